//! Counterexamples: small values for a goal's variables at which every hypothesis holds and the goal does not.

mod plan;
mod strings;
#[cfg(test)]
mod tests;
mod truth;
mod values;

use crate::checker::Goal;
use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;
use plan::{Plan, Step};
use std::ops::ControlFlow;
use truth::Judge;
pub(super) use values::is_plain;

/// Planning is quadratic in the hypotheses, and with more than these no small case would satisfy them all.
const MOST_HYPOTHESES: usize = 200;

#[derive(Clone, Copy)]
pub enum Effort {
    /// Before a search, which tests as it goes.
    Glance,
    /// For every goal that is shown.
    Quick,
    /// For when the user asks.
    Thorough,
}

pub enum Tested {
    False(Counterexample),
    /// The goal held in this many cases, at least one, that satisfy the hypotheses.
    Passed(usize),
    /// No case was found in which the hypotheses hold and the goal can be run.
    Untested,
}

pub struct Counterexample {
    pub assignment: Vec<(Var, Term)>,
    /// The values of the two sides, if the goal is an equation or an inequation.
    pub sides: Option<(Term, Term)>,
}

/// Tries the smallest cases first. The work is bounded by a count, so the answer is the same on every machine.
pub fn test(environment: &Environment, goal: &Goal, effort: Effort) -> Tested {
    if goal.contradictory || goal.hypotheses.len() > MOST_HYPOTHESES {
        return Tested::Untested;
    }
    let (budget, largest) = match effort {
        Effort::Glance => (1_500, 64),
        Effort::Quick => (40_000, 64),
        Effort::Thorough => (2_000_000, 1024),
    };
    let plan = Plan::new(goal);
    if values::is_plain(&plan.conclusion) && plan.conclusion != Formula::bottom() {
        return Tested::Untested;
    }
    let mut trial = Trial { judge: Judge::new(environment, budget), plan: &plan, assignment: Vec::new(), passed: 0 };
    trial.judge.values.strings = strings::literals(environment, goal);
    match (0..=largest).try_for_each(|size| trial.follow(&plan.steps, size)) {
        ControlFlow::Break(Some(counterexample)) => Tested::False(counterexample),
        _ if trial.passed > 0 => Tested::Passed(trial.passed),
        _ => Tested::Untested,
    }
}

struct Trial<'a> {
    judge: Judge<'a>,
    plan: &'a Plan,
    assignment: Vec<(Var, Arg)>,
    passed: usize,
}

/// It breaks with nothing when the budget is spent.
type Flow = ControlFlow<Option<Counterexample>>;

impl Trial<'_> {
    /// Goes through the cases in which the sizes of the values still to be chosen add up to `size`.
    fn follow(&mut self, steps: &[Step], size: usize) -> Flow {
        let chooses = |steps: &[Step]| steps.iter().any(|step| matches!(step, Step::Choose(..)));
        let before = self.assignment.len();
        match steps.split_first() {
            _ if !self.judge.spend(1) => return Flow::Break(None),
            _ if size > 0 && !chooses(steps) => {}
            None => self.conclude()?,
            Some((Step::Require(condition), rest)) => {
                if self.judge.holds(&condition.substitute(&self.assignment)) == Some(true) {
                    deep(|| self.follow(rest, size))?;
                }
            }
            Some((Step::Compute { pattern, term }, rest)) => {
                if let Some(value) = self.judge.run(&term.substitute(&self.assignment)) {
                    self.bind(pattern, &value);
                    deep(|| self.follow(rest, size))?;
                }
            }
            Some((Step::Choose(var, formula), rest)) => {
                for own in (if chooses(rest) { 0 } else { size }..=size).rev() {
                    for value in self.judge.candidates(formula, own).iter() {
                        self.assignment.push((*var, value.clone().into()));
                        deep(|| self.follow(rest, size - own))?;
                        self.assignment.pop();
                    }
                }
            }
        }
        self.assignment.truncate(before);
        Flow::Continue(())
    }

    /// Gives values to the pattern's new variables. The equation is tested afterwards, like any other.
    fn bind(&mut self, pattern: &Term, value: &Term) {
        match (pattern.kind(), value.kind(), value.as_con()) {
            (TermKind::Var(Ref::Free(var)), ..) if self.assignment.iter().all(|(known, _)| known != var) => {
                self.assignment.push((*var, value.clone().into()))
            }
            (TermKind::Con(_, inner), _, Some((_, payload))) => deep(|| self.bind(inner, &payload)),
            (TermKind::Record(patterns), TermKind::Record(fields), _) => {
                for (label, inner) in patterns {
                    field(fields, *label).into_iter().for_each(|part| deep(|| self.bind(inner, part)));
                }
            }
            _ => {}
        }
    }

    fn conclude(&mut self) -> Flow {
        let conclusion = self.plan.conclusion.substitute(&self.assignment);
        let truth = self.judge.holds(&conclusion);
        self.passed += usize::from(truth == Some(true));
        if truth != Some(false) {
            return Flow::Continue(());
        }
        let sides = match conclusion.kind() {
            FormulaKind::Restrict(inner, equation) if *inner == Formula::top() => {
                self.judge.run(&equation.left).zip(self.judge.run(&equation.right))
            }
            _ => None,
        };
        let valued = |var: &Var| (*var, Term::var(*var).substitute(&self.assignment));
        Flow::Break(Some(Counterexample { assignment: self.plan.variables.iter().map(valued).collect(), sides }))
    }
}
