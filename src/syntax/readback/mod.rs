//! From the calculus back to the surface tree, with the sugar put back and with names that do not clash.

mod arguments;
mod formula;
mod occurrence;
mod term;
#[cfg(test)]
mod tests;
mod types;

use super::Style;
use super::ast::{self, Associativity, Ident, Span, Spanned};
use super::relation::Role;
use crate::trusted::calculus::*;
use occurrence::{Occurrence, Part};
use rustc_hash::{FxHashMap, FxHashSet};

/// What the printer needs to know about the names in scope.
pub trait Notation {
    /// The operator that stands for this definition, with its associativity and level; of several, one in
    /// the spelling that is asked for.
    fn operator(&self, function: Global, ascii: bool) -> Option<(Name, Associativity, u8)>;

    fn is_defined(&self, name: Name) -> bool;

    /// Whether a later definition has taken this one's name.
    fn is_hidden(&self, _definition: Global) -> bool {
        false
    }

    fn is_hidden_type(&self, _name: &TypeName) -> bool {
        false
    }

    fn is_type(&self, _name: Name) -> bool {
        false
    }

    /// Whether the latest type that declares this constructor gives it no argument.
    fn is_constant(&self, constructor: Name) -> bool {
        [Name::ZERO, Name::NIL, Name::TRUE, Name::FALSE].contains(&constructor)
    }
}

/// Prints the parts of one message or goal. A free variable has one name in all of them, and no other has that name.
pub struct Printer<'a> {
    notation: &'a dyn Notation,
    pub style: Style,
    free: FxHashMap<Var, Name>,
    free_names: FxHashSet<Name>,
    /// The binders around the current place, innermost last.
    bound: Vec<Binder>,
    /// How many of those have each name.
    bound_names: FxHashMap<Name, usize>,
    budget: usize,
    in_process: bool,
}

impl<'a> Printer<'a> {
    pub fn new(notation: &'a dyn Notation, style: Style) -> Self {
        let (free, free_names, bound, bound_names) = Default::default();
        Printer { notation, style, free, free_names, bound, bound_names, budget: 0, in_process: false }
    }

    pub fn term(&mut self, term: &Term) -> String {
        self.style.term(&self.read_term(term))
    }

    pub fn formula(&mut self, formula: &Formula) -> String {
        self.style.formula(&self.read_formula(formula))
    }

    pub fn equation(&mut self, equation: &Equation) -> String {
        self.formula(&Formula::equation(equation.clone()))
    }

    pub fn stack(&mut self, stack: &Stack) -> String {
        self.start(Part::Stack(stack), true);
        self.style.stack(&self.stack_tree(stack))
    }

    pub fn process(&mut self, process: &Process) -> String {
        self.start(Part::Stack(&process.stack), true);
        self.start(Part::Term(&process.term), true);
        let term = self.term_tree(&process.term);
        self.budget = self.style.budget;
        self.style.process(&term, &self.stack_tree(&process.stack))
    }

    /// A term as it is written in a process, where a term variable is `$a`.
    pub fn process_term(&mut self, term: &Term) -> String {
        self.start(Part::Term(term), true);
        self.style.term(&self.term_tree(term))
    }

    pub fn read_term(&mut self, term: &Term) -> ast::Term {
        self.start(Part::Term(term), false);
        self.term_tree(term)
    }

    pub fn read_formula(&mut self, formula: &Formula) -> ast::Formula {
        self.start(Part::Formula(formula), false);
        self.formula_tree(formula)
    }

    /// The type of a top-level name, where one-letter type variables need no quantifier.
    pub fn read_signature(&mut self, formula: &Formula) -> ast::Formula {
        self.start(Part::Formula(formula), false);
        self.scoped(|this| this.signature_tree(formula))
    }

    /// The name of a free variable. Of two that were given the same name, the first asked for keeps it.
    pub fn name(&mut self, var: Var) -> Name {
        if var.unknown_index().is_some() {
            return Name::ANONYMOUS;
        }
        if let Some(name) = self.free.get(&var) {
            return *name;
        }
        let wanted = self.spelling(var.binder());
        let keeps = !self.is_taken(wanted) && (wanted == var.name || !self.notation.is_defined(wanted));
        let name = if keeps { wanted } else { self.variant(wanted) };
        self.free.insert(var, name);
        self.free_names.insert(name);
        name
    }

    fn start(&mut self, part: Part, in_process: bool) {
        (self.budget, self.in_process) = (self.style.budget, in_process);
        // Free variables choose their names before any binder does.
        part.search(|occurrence| _ = self.printed(occurrence));
    }

    /// Takes one node from the budget, if any is left.
    fn spend(&mut self) -> bool {
        let left = self.budget > 0;
        self.budget -= usize::from(left);
        left
    }

    fn ellipsis(&self) -> Name {
        Name::new(self.style.pick("…", "..."))
    }

    fn defined(&self, name: Name, is_hidden: bool) -> Name {
        if is_hidden { Name::new(&format!("{name}(*earlier*)")) } else { name }
    }

    fn binder(&self, reference: Ref) -> Binder {
        let loose = Binder { name: Name::ANONYMOUS, sort: Sort::Value };
        match reference {
            Ref::Free(var) => var.binder(),
            Ref::Bound(index) => self.bound.iter().rev().nth(index as usize).copied().unwrap_or(loose),
        }
    }

    fn reference(&mut self, reference: Ref) -> Name {
        match reference {
            Ref::Free(var) if var.sort == Sort::Size && var.name == Name::ANONYMOUS => Name::ANONYMOUS,
            Ref::Free(var) => self.name(var),
            Ref::Bound(_) => self.binder(reference).name,
        }
    }

    fn printed(&mut self, occurrence: Occurrence) -> Name {
        match occurrence {
            Occurrence::Var(reference) => self.reference(reference),
            Occurrence::Defined(name) => name,
        }
    }

    fn spelling(&self, binder: Binder) -> Name {
        Name::new(match (binder.name.as_str(), binder.sort) {
            ("_", Sort::Predicate(0)) => "X",
            ("_", Sort::Predicate(_)) => "P",
            ("_", Sort::Operator { .. }) => "F",
            ("_", Sort::Stack) => "k",
            ("_", Sort::Size) => "s",
            ("_", _) => "x",
            ("top" | "bot", Sort::Predicate(_) | Sort::Operator { .. }) if self.style.ascii => "X",
            ("top" | "bot", Sort::Term | Sort::Size) if self.style.ascii => "x",
            ("α", _) if self.style.ascii => "alpha",
            ("β", _) if self.style.ascii => "beta",
            _ => return Role::of(binder.name).map_or(binder.name, |(_, name)| name),
        })
    }

    fn is_taken(&self, name: Name) -> bool {
        self.free_names.contains(&name) || self.bound_names.get(&name).is_some_and(|count| *count > 0)
    }

    /// A name like this one that nothing has.
    fn variant(&self, name: Name) -> Name {
        let stem = name.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
        // Past a few tries it jumps over the numbers that may all be taken.
        let numbers = (1..10).chain(self.free.len() + self.bound.len()..);
        let mut candidates = numbers.map(|number| Name::new(&format!("{stem}{number}")));
        candidates.find(|name| !self.is_taken(*name) && !self.notation.is_defined(*name)).unwrap_or(name)
    }

    fn push(&mut self, binder: Binder) {
        self.bound.push(binder);
        *self.bound_names.entry(binder.name).or_default() += 1;
    }

    /// Enters a binder that is not printed.
    fn skip_binder(&mut self, sort: Sort) {
        self.push(Binder { name: Name::ANONYMOUS, sort });
    }

    /// Enters binders that scope over `bodies`. Each keeps its name unless that would capture something.
    fn bind(&mut self, binders: &[Binder], bodies: &[Part]) -> Vec<Ident> {
        let count = binders.len() as u32;
        let (mut mentioned, mut searched) = (FxHashSet::default(), true);
        for body in bodies {
            searched &= body.search(|occurrence| match occurrence {
                Occurrence::Var(Ref::Bound(index)) if index < count => {}
                Occurrence::Var(Ref::Bound(index)) => _ = mentioned.insert(self.reference(Ref::Bound(index - count))),
                _ => _ = mentioned.insert(self.printed(occurrence)),
            });
        }
        let named = |(binder, index): (&Binder, u32)| {
            let mut name = self.spelling(*binder);
            let captures = match searched && name == binder.name {
                true => mentioned.contains(&name),
                false => mentioned.contains(&name) || self.is_taken(name) || self.notation.is_defined(name),
            };
            if binder.name == Name::ANONYMOUS && !bodies.iter().any(|body| body.may_use(index)) {
                name = Name::ANONYMOUS;
            } else if captures {
                name = self.variant(name);
            }
            mentioned.insert(name);
            self.push(Binder { name, ..*binder });
            ident(name)
        };
        binders.iter().zip((0..count).rev()).map(named).collect()
    }

    fn bind_one(&mut self, name: Name, sort: Sort, body: Part) -> Ident {
        self.bind(&[Binder { name, sort }], &[body])[0]
    }

    /// Leaves, after `read`, the binders that it entered.
    fn scoped<R>(&mut self, read: impl FnOnce(&mut Self) -> R) -> R {
        let depth = self.bound.len();
        let result = deep(|| read(self));
        for binder in self.bound.drain(depth..) {
            *self.bound_names.entry(binder.name).or_default() -= 1;
        }
        result
    }
}

fn ident(name: Name) -> Ident {
    Ident { name, span: Span::default() }
}

fn node<K: Default>(kind: K) -> Spanned<K> {
    Spanned::new(kind, Span::default())
}

/// Adds a binder to those of its body, unless one of them has its name.
fn prepend(name: Ident, names: &mut Vec<Ident>) -> bool {
    let fits = names.len() < 16 && names.iter().all(|other| other.name != name.name);
    if fits {
        names.insert(0, name);
    }
    fits
}
