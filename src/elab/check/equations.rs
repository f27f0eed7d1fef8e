//! Asking the decision procedure, and answering its questions about totality.

use super::context::{Entry, Origin, Owed};
use super::{Checker, Value};
use crate::calculus::*;
use crate::elab::expr::Expr;
use crate::elab::{Error, ErrorKind, Result, message};
use crate::equiv::{self, Claim, Effort, Graph, Host, Unproved};
use crate::kernel::{Certificate, Derivation, Rule};
use crate::syntax::ast::Span;

/// Typing a term may need an equation, whose proof may need a term typed, and so on this many times.
const DEEPEST_TOTALITY: u8 = 2;
const LARGEST_TOTAL_TERM: u32 = 10_000;

impl<'a> Host<'a> for Checker<'a> {
    fn graph(&mut self) -> &mut Graph<'a> {
        &mut self.graph
    }

    fn totality(&mut self, term: &Term) -> Option<(Derivation, Formula)> {
        if self.mode.totality_depth >= DEEPEST_TOTALITY || term.info().size > LARGEST_TOTAL_TERM {
            return None;
        }
        let mut shape = Formula::top();
        let prove = |checker: &mut Self| checker.scoped_total(|checker| checker.total_at_shape(term, &mut shape));
        let derivation = self.with_mode(|mode| mode.totality_depth += 1, |checker| checker.speculate(prove))?;
        Some((derivation, shape))
    }
}

impl Checker<'_> {
    /// Types the term at `⊤`, or at a record of `⊤`s: types that mention nothing which typing it brings into scope.
    fn total_at_shape(&mut self, term: &Term, shape: &mut Formula) -> Result<Derivation> {
        let span = Span::default();
        let not_total = || Error::new(ErrorKind::Effect, span, Vec::new());
        let value = match self.lookup(term) {
            Some(value) => value,
            None => {
                let expr = Expr::from_term(term, span).ok_or_else(not_total)?;
                let (mut typed, formula) = self.infer(&expr)?;
                if !self.is_total(&mut typed) {
                    return Err(not_total());
                }
                Value { term: term.clone(), formula, derivation: typed.derivation }
            }
        };
        let value = self.open_head(&value);
        if let FormulaKind::Record(fields) = self.reveal(&value.formula).kind() {
            *shape = Formula::record(fields.iter().map(|(label, _)| (*label, Formula::top())).collect());
        }
        self.include(value, shape, span)
    }

    /// Gives the graph the hypotheses that it has not seen. Most programs never ask it anything.
    pub(super) fn sync(&mut self) {
        for at in self.context.synced..self.context.len() {
            let mark = self.graph.mark();
            match &self.context.entries[at] {
                Entry::Equation(equation, _) => self.graph.assume(&self.unknowns.resolve(equation)),
                Entry::Typing(term) if !term.is_value() => {
                    let Some(value) = self.context.first_typing(term) else { continue };
                    self.graph.know_value(term, value.derivation, &Formula::top());
                }
                _ => continue,
            }
            self.context.marks.push((at, mark));
        }
        self.context.synced = self.context.len();
    }

    pub(super) fn prove(&mut self, claim: Claim, effort: Effort) -> std::result::Result<Certificate, Unproved> {
        if self.mode.inferring {
            return Ok(Certificate::default());
        }
        self.sync();
        equiv::prove(self, claim, if self.mode.totality_depth > 0 { Effort::QUICK } else { effort })
    }

    /// A total derivation of `⊥`.
    pub(super) fn absurdity(&mut self, effort: Effort) -> std::result::Result<Derivation, Unproved> {
        match self.context.absurd.last() {
            Some(evidence) => Ok(evidence.clone()),
            None => self.prove(Claim::Absurd, effort).map(|certificate| Rule::Scissors(certificate).into()),
        }
    }

    /// Makes the equation available to the rest of the scope.
    pub(super) fn establish(&mut self, equation: &Equation, span: Span) -> Result<()> {
        let equation = self.instantiated(equation);
        let outcome = if equation.holds {
            self.prove(Claim::Equal(&equation.left, &equation.right), Effort::FULL)
        } else {
            let mark = self.context.len();
            self.context.assume(equation.negated(), Origin::Program);
            let outcome = self.prove(Claim::Absurd, Effort::FULL);
            self.leave(mark);
            outcome
        };
        match outcome {
            Ok(certificate) => self.context.owe(Owed::Equation(equation, certificate)),
            Err(why) => return Err(self.unproved(&Formula::equation(equation), why, span)),
        }
        Ok(())
    }

    /// The equation with its unknown terms guessed from a hypothesis, or else from its two sides.
    fn instantiated(&mut self, equation: &Equation) -> Equation {
        let equation = self.resolve(equation);
        if !equation.info().has_unknowns() {
            return equation;
        }
        let hypotheses = self.context.entries.iter().rev().filter_map(|entry| match entry {
            Entry::Equation(hypothesis, Origin::Type) if hypothesis.holds == equation.holds => Some(hypothesis.clone()),
            _ => None,
        });
        if !hypotheses.collect::<Vec<_>>().iter().any(|hypothesis| self.match_equation(&equation, hypothesis))
            && equation.holds
        {
            self.match_terms(&equation.left, &equation.right);
        }
        self.resolve(&equation)
    }

    pub(super) fn unproved(&mut self, goal: &Formula, why: Unproved, span: Span) -> Error {
        if self.mode.speculating {
            return Error::new(ErrorKind::Equation, span, Vec::new());
        }
        let is_equation = matches!(goal.kind(), FormulaKind::Restrict(..));
        let mut error = match (why, is_equation) {
            (Unproved::OutOfFuel, _) => {
                self.error(ErrorKind::Limit, span, message!["evaluation was cut short before ", goal, " was proved"])
            }
            (_, true) => self.error(ErrorKind::Equation, span, message!["cannot prove ", goal]),
            (_, false) => self.error(ErrorKind::Equation, span, message!["`✂` cannot prove ", goal]).note(message![
                "`✂` proves equations, or anything if the hypotheses are contradictory, and these are not known to be"
            ]),
        };
        // Evaluating again would take as long again.
        let goal = self.goal(goal, String::new(), span, why == Unproved::Saturated);
        if let (FormulaKind::Restrict(_, written), Some(FormulaKind::Restrict(_, reduced))) =
            (goal.formula.kind(), goal.reduced.as_ref().map(Formula::kind))
        {
            for (side, written, reduced) in
                [("left", &written.left, &reduced.left), ("right", &written.right, &reduced.right)]
            {
                error = error.note(match written == reduced {
                    true => message![format!("the {side} side does not reduce")],
                    false => message![format!("the {side} side reduces to "), reduced],
                });
            }
        } else if is_equation && why == Unproved::Saturated {
            error = error.note(message!["neither side reduces"]);
        }
        if self.resolve(&goal.formula).info().has_unknowns() {
            error = error.note(message![
                "nothing determines the terms shown as `_`; give them as in `lemma[a := t]` or `pack[a := t]`"
            ]);
        }
        error.goal = Some(Box::new(goal));
        error
    }

    /// From `motive(from)` to `motive(to)`.
    pub(super) fn rewrite(
        &mut self,
        premise: Derivation,
        motive: Predicate,
        from: &Term,
        to: &Term,
        span: Span,
    ) -> Result<Derivation> {
        if self.match_terms(from, to) {
            return Ok(premise);
        }
        self.establish(&Equation::equal(from.clone(), to.clone()), span)?;
        Ok(Rule::RewriteType { premise, motive, from: from.clone(), to: to.clone() }.into())
    }

    /// Tries `use_it` on the term at the type of each other term that the equations make it equivalent to.
    pub(super) fn retype<T>(
        &mut self,
        term: &Term,
        span: Span,
        mut use_it: impl FnMut(&mut Self, Value) -> Result<T>,
    ) -> Option<T> {
        if self.mode.inferring || self.mode.retyping || self.context.assumed == 0 {
            return None;
        }
        self.sync();
        let typed = self.context.entries.iter().rev().filter_map(|entry| match entry {
            Entry::Typing(other) if other != term => Some(other.clone()),
            _ => None,
        });
        let mut others: Vec<Term> = typed.collect();
        others.dedup();
        equiv::evaluate(self, &[term], |graph| {
            others.retain(|other| graph.are_equal(term, other));
            others.extend(Some(graph.normal_form(term)).filter(|normal| normal != term));
        });
        let mut with = |checker: &mut Self, other: &Term| {
            let expr = Expr::from_term(other, span).ok_or_else(|| Error::new(ErrorKind::Type, span, Vec::new()))?;
            let (typed, formula) = checker.infer(&expr)?;
            let other = checker.require_value(typed, &expr, &formula, "")?;
            checker.establish(&Equation::equal(term.clone(), other.term), span)?;
            let derivation = Rule::RewriteTerm(other.derivation, term.clone()).into();
            use_it(checker, Value { term: term.clone(), formula, derivation })
        };
        self.with_mode(
            |mode| mode.retyping = true,
            |checker| others.iter().find_map(|other| checker.speculate(|checker| with(checker, other))),
        )
    }
}
