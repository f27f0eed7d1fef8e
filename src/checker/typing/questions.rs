//! The reasons for an equation, for a hole that asks for them.

use super::Checker;
use super::context::Origin;
use crate::checker::equiv::{self, Argument, Claim, Effort};
use crate::trusted::calculus::{Formula, FormulaKind};

impl Checker<'_> {
    /// Why `✂` proves the formula, if it is an equation or an inequation and it does.
    pub(super) fn argument(&mut self, formula: &Formula) -> Option<Argument> {
        let formula = self.resolve(formula);
        let FormulaKind::Restrict(_, equation) = formula.kind() else { return None };
        let (mark, left, right) = (self.context.len(), &equation.left, &equation.right);
        if !equation.holds {
            self.context.assume(equation.negated(), Origin::Program);
        }
        self.sync();
        let claim = if equation.holds { Claim::Equal(left, right) } else { Claim::Absurd };
        let found =
            equiv::examine(self, claim, Effort::FULL, |graph, proved| proved.map(|()| graph.argument(left, right)));
        self.leave(mark);
        let mut argument = found.ok()?;
        argument.map_terms(|term| self.shown_term(term));
        Some(argument)
    }
}
