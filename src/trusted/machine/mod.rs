//! Running terms: the paper's transitions one by one, and a fast evaluator.

mod arithmetic;
mod evaluator;
mod expand;
pub mod interrupt;
#[cfg(test)]
mod tests;
mod transition;

pub use arithmetic::Operation;
pub use evaluator::{Evaluator, Limits, Stop};
pub use expand::{expand, expand_process};
pub use transition::{Elimination, End, Machine, Rule};

use crate::trusted::calculus::{Global, Term, TermKind};

/// What defined names stand for. An index is never used for two definitions.
pub trait Definitions {
    /// A closed term: a λ, which may mention its own name, or any total term. A name without a body is inert.
    fn body(&self, global: Global) -> Option<&Term>;
}

impl Definitions for Vec<Term> {
    fn body(&self, global: Global) -> Option<&Term> {
        self.get(global.index as usize)
    }
}

/// Identifies a shared node for as long as it lives.
pub fn address(term: &Term) -> *const TermKind {
    term.kind()
}
