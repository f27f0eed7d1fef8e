//! Counterexamples: small values for a goal's variables at which every hypothesis holds and the goal does not.

mod derivations;
mod plan;
mod strings;
#[cfg(test)]
mod tests;
mod truth;
mod values;

use crate::checker::Goal;
use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;
use derivations::Problem;
use plan::{Plan, Question, Step};
use std::ops::ControlFlow;
use truth::Judge;
pub(super) use values::is_plain;

/// Planning is quadratic in the hypotheses, and with more than these no small case would satisfy them all.
const MOST_HYPOTHESES: usize = 200;
/// How many unfinished derivations of one size are taken further.
const MOST_DERIVATIONS: usize = 60;

#[derive(Clone, Copy)]
pub enum Effort {
    /// For each of very many goals.
    Least,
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
    if goal.contradictory || goal.has_stand_in || goal.hypotheses.len() > MOST_HYPOTHESES {
        return Tested::Untested;
    }
    let (budget, largest) = match effort {
        Effort::Least => (600, 64),
        Effort::Glance => (3_000, 64),
        Effort::Quick => (60_000, 64),
        Effort::Thorough => (5_000_000, 1024),
    };
    let question = Question::new(goal);
    if values::is_plain(&question.conclusion) && question.conclusion != Formula::bottom() {
        return Tested::Untested;
    }
    let mut trial = Trial { judge: Judge::new(environment, budget), assignment: Vec::new(), passed: 0 };
    trial.judge.values.strings = strings::literals(environment, goal);
    match trial.by_size(&question, largest) {
        ControlFlow::Break(Some(mut counterexample)) => {
            // The user has no name for what a `_` stands for, unless the goal shows it.
            let is_unnamed =
                |var: Var| var.name == Name::ANONYMOUS && goal.hypotheses.iter().any(|it| it.variable() == Some(var));
            counterexample.assignment.retain(|(var, _)| !is_unnamed(*var) || goal.formula.mentions(*var));
            Tested::False(counterexample)
        }
        _ if trial.passed > 0 => Tested::Passed(trial.passed),
        _ => Tested::Untested,
    }
}

/// The same, and then at the numbers that the solver doubts. Small ones are easier to follow, so they are tried first.
pub fn test_doubting(
    environment: &Environment,
    goal: &Goal,
    effort: Effort,
    doubted: impl FnOnce() -> Option<Goal>,
) -> Tested {
    let tested = test(environment, goal, effort);
    let at_numbers = if let Effort::Quick = effort { Effort::Glance } else { effort };
    if !matches!(tested, Tested::False(_))
        && let Some(refuted @ Tested::False(_)) = doubted().map(|it| test(environment, &it, at_numbers))
    {
        return refuted;
    }
    tested
}

struct Trial<'a> {
    judge: Judge<'a>,
    assignment: Vec<(Var, Arg)>,
    passed: usize,
}

/// It breaks with nothing when the budget is spent.
type Flow = ControlFlow<Option<Counterexample>>;

impl Trial<'_> {
    /// Each use of a rule counts towards the size of a case.
    fn by_size(&mut self, question: &Question, largest: usize) -> Flow {
        let (mut plans, mut problems) = (Vec::new(), Vec::from_iter(question.problem(&mut self.judge)));
        // Derivations get ever more, and must leave some of the budget for the values in the first ones.
        let mut for_derivations = self.judge.budget / 3;
        for size in 0..=largest {
            let (solved, open): (Vec<_>, Vec<_>) = problems.into_iter().partition(Problem::is_solved);
            plans.extend(solved.into_iter().map(|problem| (size, question.plan(problem))));
            plans.iter().try_for_each(|(rules, plan)| self.follow(plan, &plan.steps, size - rules))?;
            let (before, most) =
                (self.judge.budget, if for_derivations > 0 || plans.is_empty() { MOST_DERIVATIONS } else { 0 });
            problems = open.into_iter().take(most).flat_map(|it| it.refinements(&mut self.judge)).collect();
            for_derivations = for_derivations.saturating_sub(before - self.judge.budget);
        }
        Flow::Continue(())
    }

    /// Goes through the cases in which the sizes of the values still to be chosen add up to `size`.
    fn follow(&mut self, plan: &Plan, steps: &[Step], size: usize) -> Flow {
        let chooses = |steps: &[Step]| steps.iter().any(|step| matches!(step, Step::Choose(..)));
        let before = self.assignment.len();
        match steps.split_first() {
            _ if !self.judge.spend(1) => return Flow::Break(None),
            _ if size > 0 && !chooses(steps) => {}
            None => self.conclude(plan)?,
            Some((Step::Require(condition), rest)) => {
                if self.judge.holds(&condition.substitute(&self.assignment)) == Some(true) {
                    deep(|| self.follow(plan, rest, size))?;
                }
            }
            Some((Step::Compute { pattern, term }, rest)) => {
                if let Some(value) = self.judge.run(&term.substitute(&self.assignment)) {
                    self.bind(pattern, &value);
                    deep(|| self.follow(plan, rest, size))?;
                }
            }
            Some((Step::Choose(var, formula), rest)) => {
                for own in (if chooses(rest) { 0 } else { size }..=size).rev() {
                    for value in self.judge.candidates(formula, own).iter() {
                        self.assignment.push((*var, value.clone().into()));
                        deep(|| self.follow(plan, rest, size - own))?;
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

    fn conclude(&mut self, plan: &Plan) -> Flow {
        let conclusion = plan.conclusion.substitute(&self.assignment);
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
        let valued = |(var, term): &(Var, Term)| {
            let term = term.substitute(&self.assignment);
            (*var, if term.is_value() { term } else { self.judge.run(&term).unwrap_or(term) })
        };
        Flow::Break(Some(Counterexample { assignment: plan.variables.iter().map(valued).collect(), sides }))
    }
}
