//! The context `Γ`: variables in scope, and facts about them.

use super::{Result, lets_nothing_escape, refuse, require};
use crate::trusted::calculus::{Equation, Formula, Ref, Size, Term, Var};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::cell::RefCell;

const ESCAPES: &str = "control could escape through a hypothesis";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The term is equivalent to a value of the type.
    Has(Term, Formula),
    Equation(Equation),
}

/// What comes with a variable.
#[derive(Clone, Debug)]
pub enum Binding {
    Plain,
    /// `α : ¬A`
    Stack(Formula),
    /// A size that is smaller than this one.
    Below(Size),
    /// A size that is at most `bound`, and below which `from` is included in `to`.
    Induction {
        bound: Size,
        from: Formula,
        to: Formula,
    },
    /// A member of the recursive group at this depth. It is typed only by `Recur`, so that no use goes uncounted.
    Recursive {
        depth: usize,
        index: usize,
        sizes: Vec<Var>,
        formula: Formula,
    },
}

#[derive(Clone, Debug)]
pub enum Assumption {
    Var(Var, Binding),
    Fact(Fact),
}

/// Positions in the context, in rising order.
type Positions<K> = IndexMap<K, usize, FxBuildHasher>;

pub(super) struct Context {
    assumptions: Vec<Assumption>,
    /// Where each variable is bound, and where each fact is first assumed.
    vars: Positions<Var>,
    facts: Positions<Fact>,
    /// How many assumptions were made outside the innermost `Delimit`.
    pub delimiter: usize,
    /// Large terms found well scoped, with the length of the context then. They are shared, and met many times over.
    scoped: RefCell<Positions<Term>>,
}

impl Default for Context {
    fn default() -> Context {
        /// Enough for most proofs, whose tables then never grow.
        const ROOM: usize = 28;
        Context {
            assumptions: Vec::with_capacity(ROOM),
            vars: Positions::with_capacity_and_hasher(ROOM, FxBuildHasher),
            facts: Positions::with_capacity_and_hasher(ROOM, FxBuildHasher),
            delimiter: 0,
            scoped: RefCell::default(),
        }
    }
}

fn forget_from<K>(positions: &mut Positions<K>, first: usize) {
    while positions.last().is_some_and(|(_, position)| *position >= first) {
        positions.pop();
    }
}

impl Context {
    pub fn len(&self) -> usize {
        self.assumptions.len()
    }

    pub fn since(&self, mark: usize) -> &[Assumption] {
        &self.assumptions[mark..]
    }

    /// Every formula in the context is well scoped, so a variable that is not in scope occurs nowhere in it.
    pub fn bind(&mut self, var: Var, binding: Binding) -> Result<()> {
        require(var.unknown_index().is_none(), "an unknown cannot be bound")?;
        require(!self.vars.contains_key(&var), "the variable is not fresh")?;
        self.vars.insert(var, self.len());
        self.assumptions.push(Assumption::Var(var, binding));
        Ok(())
    }

    pub fn assume(&mut self, fact: Fact) {
        let position = self.len();
        self.facts.entry(fact.clone()).or_insert(position);
        self.assumptions.push(Assumption::Fact(fact));
    }

    pub fn is_well_scoped(&self, term: &Term) -> bool {
        self.scoped.borrow().contains_key(term)
    }

    pub fn note_well_scoped(&self, term: &Term) {
        self.scoped.borrow_mut().entry(term.clone()).or_insert(self.len());
    }

    pub fn truncate(&mut self, mark: usize) {
        if mark < self.len() {
            forget_from(self.scoped.get_mut(), mark + 1);
            forget_from(&mut self.vars, mark);
            forget_from(&mut self.facts, mark);
            self.assumptions.truncate(mark);
        }
    }

    pub fn binding(&self, var: Var) -> Result<&Binding> {
        match self.vars.get(&var).map(|position| &self.assumptions[*position]) {
            Some(Assumption::Var(_, binding)) => Ok(binding),
            _ => refuse("a variable is not in scope"),
        }
    }

    /// The binding of a variable that brings a hypothesis, which delimited control cannot always take from outside.
    pub fn hypothesis(&self, var: Var) -> Result<Binding> {
        let binding = self.binding(var)?;
        let is_harmless = || matches!(binding, Binding::Recursive { formula, .. } if lets_nothing_escape(formula));
        require(self.vars[&var] >= self.delimiter || is_harmless(), ESCAPES)?;
        Ok(binding.clone())
    }

    pub fn require(&self, fact: Fact) -> Result<()> {
        let Some(position) = self.facts.get(&fact) else { return refuse("the context does not have the hypothesis") };
        let is_harmless = || if let Fact::Has(_, formula) = &fact { lets_nothing_escape(formula) } else { true };
        let is_repeated = |assumption: &Assumption| matches!(assumption, Assumption::Fact(it) if *it == fact);
        require(
            *position >= self.delimiter || is_harmless() || self.since(self.delimiter).iter().any(is_repeated),
            ESCAPES,
        )
    }

    /// The size and those that are known to be above it, up to `∞`, each with whether it is strictly above.
    pub fn above(&self, size: Size) -> impl Iterator<Item = (Size, bool)> {
        std::iter::successors(Some((size, false)), |(size, strict)| {
            let Size::Var(Ref::Free(var)) = size else { return None };
            Some(match self.binding(*var) {
                Ok(Binding::Below(parent)) => (*parent, true),
                Ok(Binding::Induction { bound, .. }) => (*bound, *strict),
                _ => (Size::Infinite, *strict),
            })
        })
    }

    pub fn is_smaller(&self, size: Size, than: Size) -> bool {
        self.above(size).any(|it| it == (than, true))
    }

    pub fn is_at_most(&self, size: Size, bound: Size) -> bool {
        self.above(size).any(|(it, _)| it == bound)
    }
}
