//! The paper's terms, stacks and formulas, and substitution.
//!
//! Syntax is locally nameless: a bound variable is a de Bruijn index and a free one is a [`Var`], so `==` is
//! α-equivalence and substitution cannot capture. All sorts of variable share one index space.

#[cfg(not(target_arch = "wasm32"))]
mod depth;
mod family;
mod formula;
mod functions;
mod info;
pub mod memory;
mod name;
mod prefix;
mod stack;
mod subst;
mod term;
#[cfg(test)]
mod tests;
mod var;

#[cfg(target_arch = "wasm32")]
pub use deep as deep_drop;
#[cfg(not(target_arch = "wasm32"))]
pub use depth::{deep, deep_drop};
pub use family::{Clause, Family, Fixpoint, NotPositive, TypeName, Variance};
pub use formula::{Effect, Equation, Formula, FormulaKind, Parameter, Predicate, Size};
pub use functions::Functions;
pub use info::Info;
pub use name::Name;
pub use prefix::Prefix;
pub use stack::{Process, Stack, StackKind};
pub use subst::{Arg, Substitution, Syntax};
pub use term::{Branch, Global, Hint, Natural, Term, TermKind};
pub use var::{Binder, Ref, Sort, Var};

/// A browser's stack cannot grow. The page starts a new worker when one runs out.
#[cfg(target_arch = "wasm32")]
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// The item with this label, among the fields of a record or the constructors of a variant.
pub fn field<T>(fields: &[(Name, T)], label: Name) -> Option<&T> {
    fields.iter().find(|(name, _)| *name == label).map(|(_, item)| item)
}

/// Whether the labels are those of a tuple.
pub fn is_tuple<T>(fields: &[(Name, T)]) -> bool {
    fields.len() > 1 && fields.iter().enumerate().all(|(index, (label, _))| *label == Name::position(index))
}
