//! From what the search found to programs, with names for their variables and their lemmas.

use super::attempt::{Attempt, Found, Proof};
use super::conjecture::Forms;
use super::prover::Prover;
use super::rule::{Callee, Parameter};
use super::saturate::{Call, Case};
use super::titles::titles;
use crate::assistant::search::draft::{Lemma, by_arith, shown_by_arith};
use crate::assistant::search::names::{self, Names};
use crate::assistant::search::shapes::{as_equation, sequence};
use crate::assistant::search::theory::{Head, Id, Theory, numbers};
use crate::checker::{Goal, Hypothesis};
use crate::trusted::calculus::*;
use std::collections::BTreeMap;

pub struct Writer {
    names: Names,
    /// The names of the lemmas, from when they are begun.
    begun: BTreeMap<usize, Var>,
    /// Those that have been written, by their number.
    pub lemmas: BTreeMap<usize, Lemma>,
}

/// The variables in scope at a place in a proof.
#[derive(Clone, Default)]
struct Locals {
    bound: Vec<(Id, Var)>,
    taken: Vec<Name>,
    itself: Option<Var>,
    /// The quantified premises of the lemma.
    premises: Vec<Var>,
    /// The number of the first lemma of its group.
    group: usize,
}

impl Locals {
    fn of(context: &[Hypothesis], itself: Option<Var>) -> Locals {
        Locals { taken: names::in_use(context), itself, ..Locals::default() }
    }

    fn var(&self, variable: Id, otherwise: Var) -> Var {
        self.bound.iter().find(|bound| bound.0 == variable).map_or(otherwise, |bound| bound.1)
    }

    fn term(&self, theory: &Theory, term: Id) -> Term {
        theory.export(term, &|variable, var| self.var(variable, var))
    }
}

impl Writer {
    pub fn new(names: Names) -> Writer {
        Writer { names, begun: BTreeMap::new(), lemmas: BTreeMap::new() }
    }

    pub fn proof(&mut self, prover: &mut Prover, context: &[Hypothesis], proof: &Proof, itself: Option<Var>) -> Term {
        self.term(prover, proof, &Locals::of(context, itself))
    }

    /// Names parameters, or the parts that a pattern takes from a `whole`.
    fn bind(&self, theory: &mut Theory, variables: &[Id], whole: Option<Id>, locals: &mut Locals) -> Vec<Var> {
        let whole = whole.map(|term| theory.type_of(term));
        let named = |variable: &Id| {
            let var = self.names.variable(&theory.type_of(*variable), whole.as_ref(), &locals.taken);
            locals.taken.push(var.name);
            locals.bound.push((*variable, var));
            var
        };
        variables.iter().map(named).collect()
    }

    fn term(&mut self, prover: &mut Prover, proof: &Proof, locals: &Locals) -> Term {
        let (subject, cases) = match proof {
            Proof::Split(on, cases) => (*on, cases),
            Proof::After(calls, rest) => {
                let steps = calls.iter().map(|call| self.call(prover, call, locals)).collect();
                return sequence(steps, self.term(prover, rest, locals));
            }
            Proof::Leaf(case, calls) => {
                return self.leaf(prover, case, calls, locals);
            }
        };
        let (on, mut branches) = (locals.term(&prover.theory, subject), Vec::new());
        for (pattern, proof) in cases {
            let (mut locals, parts) = (locals.clone(), prover.theory.variables_of([*pattern]));
            let vars = self.bind(&mut prover.theory, &parts, Some(subject), &mut locals);
            let body = self.term(prover, proof, &locals);
            let theory = &prover.theory;
            let split = |record: Term, labels: u32| {
                Term::split(record, &theory.labels(labels).iter().copied().zip(vars.clone()).collect::<Vec<_>>(), &body)
            };
            let whole = Var::fresh(Name::ANONYMOUS, Sort::Value);
            branches.push(match (theory.head(*pattern), theory.head(theory.args(*pattern)[0])) {
                (Head::Con(name), _) if vars.is_empty() => Branch::new(name, whole, &body),
                (Head::Con(name), Head::Record(labels)) => Branch::new(name, whole, &split(Term::var(whole), labels)),
                (Head::Con(name), _) => Branch::new(name, vars[0], &body),
                (Head::Record(labels), _) => return split(on, labels),
                _ => unreachable!("a pattern is a constructor or a record"),
            });
        }
        Term::new(TermKind::Case(on, branches, None))
    }

    fn leaf(&mut self, prover: &mut Prover, case: &Case, calls: &[Call], locals: &Locals) -> Term {
        let (calls, mut steps) = (case.needed(&mut prover.theory, calls), Vec::new());
        let is_calculated = |call: &Call| matches!(call.rule.callee, Callee::Arithmetic);
        let is_last = |call: &Call| is_calculated(call) && call.rule.statement.conclusion == case.goal;
        for call in calls.iter().filter(|call| !is_last(call)) {
            // At a computed number it may take evaluation to see that the measure falls, which `show` also tries.
            let (parts, theory) = (prover.theory.subterms(call.arguments.clone()), &mut prover.theory);
            let is_computed = |part: &Id| theory.head(*part).computes() && numbers::is_number(&theory.type_of(*part));
            let descent = (parts.iter().any(is_computed) && theory.support.has_arith).then_some(call.descent).flatten();
            steps.extend(descent.map(|it| shown_by_arith(it.sides().map(|side| locals.term(&prover.theory, side)))));
            steps.push(self.call(prover, call, locals));
        }
        sequence(steps, if calls.iter().any(is_calculated) { by_arith() } else { Term::scissors() })
    }

    fn call(&mut self, prover: &mut Prover, call: &Call, locals: &Locals) -> Term {
        let function = match &call.rule.callee {
            Callee::Known(term) => term.clone(),
            Callee::Found(number) => Term::var(self.lemma(prover, *number)),
            Callee::Itself => Term::var(locals.itself.expect("only a definition is recursive")),
            Callee::Member(at) => Term::var(self.lemma(prover, locals.group + at)),
            Callee::Premise(at) => Term::var(locals.premises[*at]),
            Callee::Arithmetic => {
                let fact = call.rule.statement.conclusion.expect("only a goal is `⊥`");
                return shown_by_arith(fact.sides().map(|side| locals.term(&prover.theory, side)));
            }
        };
        let argument = |parameter: &Parameter| match parameter {
            Parameter::Variable(at) => {
                let (theory, term) = (&mut prover.theory, call.arguments[*at]);
                let shortest = std::cmp::min_by_key(term, theory.normalise(term), |it| theory.cost(*it));
                locals.term(theory, shortest)
            }
            Parameter::Premise => Term::scissors(),
            Parameter::Universal(at) => {
                let (mut locals, (variable, proof)) = (locals.clone(), &call.reasons[*at]);
                let var = self.bind(&mut prover.theory, &[*variable], None, &mut locals)[0];
                Term::lam(var, &self.term(prover, proof, &locals))
            }
            Parameter::Unchanged(var) => Term::var(*var),
        };
        Term::apps(function, call.rule.parameters.iter().map(argument))
    }

    fn lemma(&mut self, prover: &mut Prover, number: usize) -> Var {
        if let Some(var) = self.begun.get(&number) {
            return *var;
        }
        let Found { rule, proof, measure, group } = prover.found[number].clone();
        let theory = &mut prover.theory;
        let var = Var::fresh(self.names.lemma(&titles(theory, &rule)), Sort::Value);
        self.begun.insert(number, var);
        let mut locals = Locals { itself: Some(var), group: group.unwrap_or(number), ..Locals::default() };
        let vars = self.bind(theory, &rule.variables, None, &mut locals);
        let mut parameters: Vec<_> =
            vars.into_iter().zip(&rule.variables).map(|(var, it)| (var, theory.type_of(*it))).collect();
        for premise in &rule.statement.premises {
            let formula = theory.export_literal(Some(*premise), &|variable, var| locals.var(variable, var));
            let var = self.names.variable(&formula, None, &locals.taken);
            locals.taken.push(var.name);
            parameters.push((var, formula));
        }
        for premise in &rule.universal {
            let mut inner = locals.clone();
            let bound = self.bind(theory, &premise.variables, None, &mut inner)[0];
            let claim = theory.export_literal(premise.statement.conclusion, &|variable, var| inner.var(variable, var));
            let var = self.names.variable(&claim, None, &locals.taken);
            locals.taken.push(var.name);
            locals.premises.push(var);
            parameters.push((var, Formula::product(bound, theory.type_of(premise.variables[0]), Effect::Total, claim)));
        }
        let conclusion = theory.export_literal(rule.statement.conclusion, &|variable, var| locals.var(variable, var));
        let measure = measure.map(|it| locals.term(&prover.theory, it));
        let body = deep(|| self.term(prover, &proof, &locals));
        self.lemmas.insert(number, Lemma { var, parameters, measure, conclusion, body, group });
        var
    }

    /// A case that is left, as the goal that the user would see after making its splits.
    pub fn subgoal(&self, theory: &mut Theory, context: &[Hypothesis], attempt: &Attempt, case: &Case) -> Goal {
        let (mut locals, mut hypotheses) = (Locals::of(context, None), context.to_vec());
        for split in &case.facts[attempt.root.facts.len()..] {
            let parts = theory.variables_of([split.right]);
            let vars = self.bind(theory, &parts, Some(split.left), &mut locals);
            hypotheses.extend(vars.into_iter().zip(parts).map(|(var, it)| Hypothesis::Value(var, theory.type_of(it))));
            let formula = theory.export_literal(Some(*split), &|variable, var| locals.var(variable, var));
            hypotheses.extend(as_equation(&formula).map(Hypothesis::Equation));
        }
        let forms = Forms::new(theory, &case.graph);
        let [formula, reduced] = [case.goal, case.goal.map(|goal| forms.literal(theory, goal))]
            .map(|literal| theory.export_literal(literal, &|variable, var| locals.var(variable, var)));
        let (name, span, blocked_on, cut_short, contradictory, has_stand_in, argument) = Default::default();
        Goal {
            name,
            span,
            hypotheses,
            formula,
            reduced: Some(reduced),
            blocked_on,
            cut_short,
            contradictory,
            has_stand_in,
            argument,
        }
    }
}
