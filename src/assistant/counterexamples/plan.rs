//! The order in which a goal's variables get their values, so that each hypothesis is tested as early as it can be.

use super::derivations::{Problem, has_derivations};
use super::truth::Judge;
use super::values::is_plain;
use crate::checker::{Goal, Hypothesis};
use crate::syntax::relation::is_relation;
use crate::trusted::calculus::*;

pub enum Step {
    /// Try the small values of the type.
    Choose(Var, Formula),
    /// Run the term, and match its value against the pattern.
    Compute {
        pattern: Term,
        term: Term,
    },
    Require(Formula),
}

pub struct Plan {
    pub steps: Vec<Step>,
    /// Those of the question, each in terms of the variables of the steps.
    pub variables: Vec<(Var, Term)>,
    pub conclusion: Formula,
}

/// A goal, as what must be found for it to be false.
pub struct Question {
    /// The variables that get a value, in the order of the context.
    typed: Vec<(Var, Formula)>,
    conditions: Vec<Formula>,
    /// The goal, without the quantifiers and premises that have become variables and conditions.
    pub conclusion: Formula,
}

#[derive(Default)]
struct Context {
    typed: Vec<(Var, Formula)>,
    conditions: Vec<Formula>,
}

fn term_variables(syntax: &impl Syntax) -> impl Iterator<Item = Var> {
    syntax.free_vars().into_iter().filter(|var| matches!(var.sort, Sort::Value | Sort::Term))
}

/// Whether matching gives every variable of the term that is not yet `known` a value.
fn is_pattern(term: &Term, known: &[Var]) -> bool {
    match term.kind() {
        TermKind::Var(_) => true,
        TermKind::Con(..) | TermKind::Record(_) => term.children().iter().all(|it| deep(|| is_pattern(it, known))),
        _ => term_variables(term).all(|var| known.contains(&var)),
    }
}

/// Both readings of a condition that is an equation.
fn sides(condition: &Formula) -> Vec<(&Term, &Term)> {
    match condition.kind() {
        FormulaKind::Restrict(_, Equation { left, right, holds: true }) => vec![(left, right), (right, left)],
        _ => Vec::new(),
    }
}

impl Context {
    fn declare(&mut self, var: Var, mut formula: Formula) {
        loop {
            formula = match formula.kind() {
                FormulaKind::Restrict(inner, equation) => {
                    self.conditions.push(Formula::equation(equation.clone()));
                    inner.clone()
                }
                FormulaKind::Member(term, inner) => {
                    self.conditions.push(Formula::equation(Equation::equal(Term::var(var), term.clone())));
                    inner.clone()
                }
                _ => return self.typed.push((var, formula)),
            }
        }
    }

    /// Any term may stand for a variable that has no type, so numbers will do.
    fn quantify(&mut self, var: Var) {
        if matches!(var.sort, Sort::Value | Sort::Term) {
            self.typed.push((var, Formula::var(Var::fresh(Name::ANONYMOUS, Sort::Predicate(0)))));
        }
    }

    fn assume(&mut self, formula: &Formula) {
        self.declare(Var::fresh(Name::ANONYMOUS, Sort::Value), formula.clone());
    }

    fn introduce(&mut self, mut goal: Formula) -> Formula {
        loop {
            goal = match (goal.as_product(), goal.kind()) {
                (Some((binder, domain, effect, body)), _) if effect != Effect::Partial => {
                    let var = binder.fresh();
                    self.declare(var, domain);
                    body.open(var)
                }
                (_, FormulaKind::Forall(binder, body)) => {
                    let var = binder.fresh();
                    self.quantify(var);
                    body.open(var)
                }
                (_, FormulaKind::Arrow(from, effect, to)) if *effect != Effect::Partial => {
                    self.assume(from);
                    to.clone()
                }
                (_, FormulaKind::Named(name, size, args))
                    if name.fixpoint() == Fixpoint::None && !is_relation(name) =>
                {
                    name.unfold(*size, args)
                }
                _ => return goal,
            }
        }
    }
}

impl Question {
    pub fn new(goal: &Goal) -> Question {
        let mut context = Context::default();
        for hypothesis in &goal.hypotheses {
            match hypothesis {
                Hypothesis::Value(var, formula) => context.declare(*var, formula.clone()),
                Hypothesis::Quantified(var) => context.quantify(*var),
                Hypothesis::Unnamed(formula) => context.assume(formula),
                Hypothesis::Equation(equation) => context.conditions.push(Formula::equation(equation.clone())),
                Hypothesis::Stack(_, formula) => {
                    context.conditions.push(Formula::arrow(formula.clone(), Effect::Total, Formula::bottom()))
                }
                // If this fails on smaller arguments, then what is being proved is false all the same.
                Hypothesis::Recursive(..) => {}
            }
        }
        let conclusion = context.introduce(goal.formula.clone());
        let Context { typed, mut conditions } = context;
        let formulas = conditions.iter().chain(typed.iter().map(|it| &it.1)).chain([&conclusion]);
        let mentioned: Vec<Var> = formulas.flat_map(term_variables).collect();
        let (typed, unmentioned): (Vec<_>, Vec<_>) = typed.into_iter().partition(|(var, _)| mentioned.contains(var));
        conditions.extend(unmentioned.into_iter().map(|(_, formula)| formula));
        Question { typed, conditions, conclusion }
    }

    /// None if the hypotheses are seen to have no derivations.
    pub fn problem(&self, judge: &mut Judge) -> Option<Problem> {
        let mut problem = Problem::default();
        let (derived, typed): (Vec<_>, _) = self.typed.iter().cloned().partition(|(_, it)| has_derivations(it));
        let (judgements, conditions): (Vec<_>, _) = self.conditions.iter().cloned().partition(has_derivations);
        (problem.typed, problem.conditions) = (typed, conditions);
        derived.iter().for_each(|(var, formula)| problem.require(Some(Term::var(*var)), formula));
        judgements.iter().for_each(|formula| problem.require(None, formula));
        if derived.is_empty() && judgements.is_empty() { Some(problem) } else { problem.settled(judge) }
    }

    /// For a problem in which every derivation has been built.
    pub fn plan(&self, Problem { typed, conditions, solved, .. }: Problem) -> Plan {
        let variables = self.typed.iter().map(|(var, _)| (*var, Term::var(*var).substitute(&solved))).collect();
        Plan { variables, steps: schedule(typed, conditions), conclusion: self.conclusion.substitute(&solved) }
    }
}

fn schedule(mut waiting: Vec<(Var, Formula)>, mut conditions: Vec<Formula>) -> Vec<Step> {
    let (mut steps, mut known) = (Vec::new(), Vec::new());
    loop {
        let ready = conditions.extract_if(.., |it| term_variables(it).all(|var| known.contains(&var)));
        steps.extend(ready.filter(|it| *it != Formula::top()).map(Step::Require));
        let computes = |(pattern, term): &(&Term, &Term)| {
            term_variables(*term).all(|var| known.contains(&var)) && is_pattern(pattern, &known)
        };
        if let Some((pattern, term)) = conditions.iter().flat_map(sides).find(computes) {
            let (pattern, term) = (pattern.clone(), term.clone());
            known.extend(term_variables(&pattern));
            let computed = waiting.extract_if(.., |(var, _)| known.contains(var));
            conditions.extend(computed.map(|(var, formula)| Formula::member(Term::var(var), formula)));
            steps.push(Step::Compute { pattern, term });
        } else if waiting.is_empty() {
            // What is left mentions a variable that has no value, and so it will not be found to hold.
            return steps.into_iter().chain(conditions.into_iter().map(Step::Require)).collect();
        } else {
            let defined: Vec<Var> = conditions.iter().flat_map(sides).filter_map(|(side, _)| side.as_var()).collect();
            let (var, formula) = waiting.remove(waiting.iter().position(|it| !defined.contains(&it.0)).unwrap_or(0));
            conditions.extend((!is_plain(&formula)).then(|| Formula::member(Term::var(var), formula.clone())));
            known.push(var);
            steps.push(Step::Choose(var, formula));
        }
    }
}
