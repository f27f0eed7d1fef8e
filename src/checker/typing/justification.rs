//! `t by p`: proofs that are no part of the program.

use super::{Checker, Typed};
use crate::checker::expr::{Expr, Kind};
use crate::checker::{ErrorKind, Result};
use crate::trusted::calculus::*;

/// How many equations one proof may be asked for.
const MOST_OBLIGATIONS: usize = 8;

const PURPOSE: &str = "follow `by`, where it is never run";

/// Whether the proof ends in a form that has no statement of its own, as a hole, `arith` and a `match` do.
fn needs_a_goal(mut proof: &Expr) -> bool {
    while let Kind::Let(_, _, rest) | Kind::Define(_, rest) = &proof.kind {
        proof = rest;
    }
    !proof.is_inferable() && !matches!(proof.kind, Kind::Record(_) | Kind::Lam(..))
}

impl Checker<'_> {
    /// A proof that has no statement of its own is asked for each equation that the term turns out to need.
    pub(super) fn justified(&mut self, term: &Expr, proof: &Expr, goal: &Formula) -> Result<Typed> {
        let conclude = |checker: &mut Self, typed, formula: &Formula| {
            checker.learn_proof(typed, proof, formula).and_then(|()| checker.check(term, goal))
        };
        if let Kind::Scissors = term.kind
            && let Some(typed) = self.aimed(proof, goal, conclude)
        {
            return Ok(typed);
        }
        if !needs_a_goal(proof) || self.mode.inferring {
            return self.learn_from(proof).and_then(|()| self.check(term, goal));
        }
        let (is_open, mut asked) = (proof.term.info().unfinished, Vec::new());
        let is_heard = !is_open && self.speculate(|checker| checker.learn_from(proof)).is_some();
        loop {
            // Only an error that is meant to be read has its goal.
            let check = |checker: &mut Self| checker.attempt(|checker| checker.check(term, goal));
            let error = match self.with_mode(|mode| mode.speculating = false, check) {
                Ok(typed) if is_heard || !asked.is_empty() => return Ok(typed),
                Ok(typed) => return self.learn_from(proof).map(|()| typed),
                Err(error) => error,
            };
            let is_in_scope = |var: Var| self.context.has_since(var, u64::MAX);
            let wanted = error.goal.as_ref().map(|goal| goal.formula.clone()).filter(|wanted| {
                error.kind == ErrorKind::Equation
                    && !asked.contains(wanted)
                    && wanted.free_vars().into_iter().all(is_in_scope)
            });
            let Some(wanted) = wanted.filter(|_| asked.len() < MOST_OBLIGATIONS) else { return Err(error) };
            let typed = self.scoped(|checker| checker.check(proof, &wanted))?;
            self.learn_proof(typed, proof, &wanted)?;
            asked.push(wanted);
        }
    }

    /// Puts what the proof teaches in the context. Each step of `p; q`, and each part of `(p, q)`, teaches.
    pub(super) fn learn_from(&mut self, proof: &Expr) -> Result<()> {
        deep(|| match &proof.kind {
            Kind::Let(var, first, rest) if var.name == Name::ANONYMOUS && !rest.term.mentions(*var) => {
                self.learn_from(first).and_then(|()| self.learn_from(rest))
            }
            Kind::Record(parts) => parts.iter().try_for_each(|(_, part)| self.learn_from(part)),
            Kind::Hole(..) => {
                self.check(proof, &Formula::top()).and_then(|it| self.learn_proof(it, proof, &Formula::top()))
            }
            _ => {
                let (typed, formula) = self.infer_bound(Var::fresh(Name::ANONYMOUS, Sort::Value), proof)?;
                self.learn_proof(typed, proof, &formula)
            }
        })
    }

    fn learn_proof(&mut self, typed: Typed, proof: &Expr, formula: &Formula) -> Result<()> {
        let value = self.require_value(typed, proof, formula, PURPOSE)?;
        let value = self.learn(value);
        self.remember(value);
        Ok(())
    }
}
