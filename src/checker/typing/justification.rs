//! `t by p`: proofs that are no part of the program.

use super::Checker;
use crate::checker::Result;
use crate::checker::expr::{Expr, Kind};
use crate::trusted::calculus::*;

impl Checker<'_> {
    /// Puts what the proof teaches in the context. Each step of `p; q`, and each part of `(p, q)`, teaches.
    pub(super) fn learn_from(&mut self, proof: &Expr) -> Result<()> {
        deep(|| match &proof.kind {
            Kind::Let(var, first, rest) if var.name == Name::ANONYMOUS && !rest.term.mentions(*var) => {
                self.learn_from(first).and_then(|()| self.learn_from(rest))
            }
            Kind::Record(parts) => parts.iter().try_for_each(|(_, part)| self.learn_from(part)),
            _ => {
                let (typed, formula) = self.infer_bound(Var::fresh(Name::ANONYMOUS, Sort::Value), proof)?;
                let value = self.require_value(typed, proof, &formula, "follow `by`, where it is never run")?;
                let value = self.learn(value);
                self.remember(value);
                Ok(())
            }
        })
    }
}
