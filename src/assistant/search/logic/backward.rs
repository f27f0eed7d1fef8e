//! Rules and lemmas applied backwards, with their variables left unknown until unification finds them.

use super::unknowns::{Unifier, Unknowns};
use super::{Logic, witnessed};
use crate::assistant::counterexamples::is_plain;
use crate::assistant::search::draft::{by_arith, shown_by_arith};
use crate::assistant::search::induction::Facts;
use crate::assistant::search::shapes::{as_equation, is_disjunction, sequence, unfolded};
use crate::assistant::search::support::finished;
use crate::syntax::relation::{self, InferenceRule, Role};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Definition;
use crate::workspace::Workspace;
use std::mem::discriminant;

/// A formula to prove, and the unknown that stands for its proof.
#[derive(Clone)]
pub struct Task {
    proof: Var,
    formula: Formula,
    depth: u32,
    need: Need,
    has_waited: bool,
}

/// What kind of proof will do.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Any,
    /// A part of the derivation on which the proof recurs.
    Smaller,
    /// One that starts with a rule, and so guards the recursive calls in it.
    Rule,
    /// `arith` alone.
    Arithmetic,
}

/// A proof in which unknowns stand for the proofs of further tasks.
pub struct Way {
    pub proof: Term,
    pub tasks: Vec<Task>,
    pub unknowns: Unknowns,
}

/// Something that can be called: a lemma, a hypothesis or the enclosing definition.
#[derive(Clone)]
pub struct Clause {
    function: Term,
    formula: Formula,
    /// The position of the argument that must be smaller, and the part that it must be if that is data.
    pub descent: Option<(usize, Option<Var>)>,
}

/// A clause of the library.
pub struct Known {
    clause: Clause,
    conclusion: Formula,
    /// Those of its premises.
    relations: Vec<TypeName>,
}

/// The lemmas in scope that say more than equations can, newest first.
pub fn library(workspace: &Workspace) -> Vec<Known> {
    let clause = |Definition { global, formula, .. }: &Definition| {
        let clause = Clause::new(Term::global(*global), formula.clone());
        let (way, conclusion) = clause.opened(Unknowns::default(), 0)?;
        let is_telling = |it: &Formula| as_equation(it).is_none() && *it != Formula::bottom() && !is_plain(it);
        let is_about_something = !matches!(conclusion.kind(), FormulaKind::Pred(..));
        let is_statement = !is_plain(&conclusion) || conclusion == Formula::bottom();
        let says_more = way.tasks.iter().map(|task| &task.formula).chain([&conclusion]).any(is_telling);
        (is_about_something && is_statement && says_more).then_some(())?;
        let relations = way.tasks.iter().filter_map(|task| relation_of(&task.formula)).collect();
        Some(Known { clause, conclusion, relations })
    };
    finished(workspace).rev().filter_map(clause).collect()
}

fn relation_of(formula: &Formula) -> Option<TypeName> {
    as_relation(&unfolded(formula)).map(|(name, _)| name.clone())
}

impl Known {
    /// False only if its conclusion cannot be unified with the goal.
    fn may_fit(&self, goal: &Formula) -> bool {
        match (self.conclusion.kind(), goal.kind()) {
            (FormulaKind::Named(ours, ..), FormulaKind::Named(theirs, ..)) => ours == theirs,
            (ours, theirs) => matches!(theirs, FormulaKind::Pred(..)) || discriminant(ours) == discriminant(theirs),
        }
    }

    /// Whether it fits every equation, as a lemma on determinism does, and none of these relations starts it off.
    fn is_blind(&self, assumed: &[TypeName]) -> bool {
        as_equation(&self.conclusion).is_some_and(|it| it.left.as_var().and(it.right.as_var()).is_some())
            && !self.relations.is_empty()
            && !self.relations.iter().any(|it| assumed.contains(it))
    }
}

impl Task {
    pub fn new(formula: Formula, depth: u32, unknowns: &mut Unknowns) -> Task {
        Task { proof: unknowns.term(), formula, depth, need: Need::Any, has_waited: false }
    }

    pub fn is_relation(&self) -> bool {
        as_relation(&unfolded(&self.formula)).is_some()
    }
}

pub fn as_relation(formula: &Formula) -> Option<(&TypeName, &[Arg])> {
    let FormulaKind::Named(name, _, args) = formula.kind() else { return None };
    relation::is_relation(name).then_some((name, args))
}

impl Clause {
    pub fn new(function: Term, formula: Formula) -> Clause {
        Clause { function, formula, descent: None }
    }

    /// The call at unknown arguments, and what it proves.
    pub fn opened(&self, unknowns: Unknowns, depth: u32) -> Option<(Way, Formula)> {
        let mut way = Way { proof: self.function.clone(), tasks: Vec::new(), unknowns };
        let (mut rest, mut position) = (unfolded(&self.formula), 0);
        loop {
            let (domain, effect, body) = match (rest.as_product(), rest.kind()) {
                (Some((_, domain, effect, body)), _) => (domain, effect, body.clone()),
                (_, FormulaKind::Arrow(from, effect, to)) => (from.clone(), *effect, to.shift(1)),
                (_, FormulaKind::Forall(binder, body)) => {
                    rest = unfolded(&body.open(way.unknowns.fresh(*binder)));
                    continue;
                }
                _ => return Some((way, rest)),
            };
            let (mut task, descent) =
                (Task::new(domain, depth, &mut way.unknowns), self.descent.filter(|it| it.0 == position));
            let argument = descent.and_then(|it| it.1).unwrap_or(task.proof);
            task.need = if descent.is_some() { Need::Smaller } else { Need::Any };
            let is_data = is_plain(&task.formula) && !task.is_relation() && body.info().loose > 0;
            way.tasks.extend((!is_data && argument == task.proof).then_some(task));
            way.proof = Term::app(way.proof, Term::var(argument));
            (rest, position) = (unfolded(&body.open(argument)), position + 1);
            (effect != Effect::Partial).then_some(())?;
        }
    }
}

/// The rule at unknown variables, and what it proves.
fn by_rule(rule: InferenceRule, mut unknowns: Unknowns, depth: u32) -> (Way, Formula) {
    let renaming: Vec<(Var, Arg)> = rule.variables.iter().map(|it| (it.var, unknowns.term().into())).collect();
    let premise = |formula: &Formula| Task::new(formula.substitute(&renaming), depth, &mut unknowns);
    let tasks: Vec<Task> = rule.premises.iter().map(premise).collect();
    let holds_data = rule.variables.iter().any(|it| it.role == Role::Data);
    let written = rule.variables.iter().filter(|it| holds_data && it.role.is_in_parentheses());
    let parts =
        written.map(|it| Term::var(it.var).substitute(&renaming)).chain(tasks.iter().map(|it| Term::var(it.proof)));
    let proof = Term::con(rule.name, tuple(parts.collect()));
    (Way { proof, tasks, unknowns }, rule.conclusion.substitute(&renaming))
}

fn tuple(mut parts: Vec<Term>) -> Term {
    match parts.len() {
        1 => parts.remove(0),
        _ => Term::record(parts.into_iter().enumerate().map(|(at, it)| (Name::position(at), it)).collect()),
    }
}

impl Logic<'_, '_> {
    pub(super) fn derive(&mut self, goal: &Formula, depth: u32, need: Need) -> Option<Term> {
        let (mut unknowns, mut found) = (Unknowns::default(), None);
        let (mut facts, task) =
            (self.induction.facts(&self.context), Task::new(goal.clone(), depth + 1, &mut unknowns));
        let proof = Term::var(task.proof);
        self.solve(&mut facts, &[Task { need, ..task }], &unknowns, &mut |this, facts, unknowns| {
            found = Some(this.written(facts, unknowns, &proof));
            true
        });
        found
    }

    /// The proof with its unknowns filled in, and `_` for each term that is not known or that the user cannot name.
    pub(super) fn written(&mut self, facts: &mut Facts, unknowns: &Unknowns, proof: &Term) -> Term {
        match proof
            .as_var()
            .filter(|_| unknowns.are_in(proof))
            .map(|var| (unknowns.proof_of(var), unknowns.resolve(proof)))
        {
            None => Term::new(proof.kind().map_children(|part, _| deep(|| self.written(facts, unknowns, part)))),
            Some((Some(inner), _)) => deep(|| self.written(facts, unknowns, inner)),
            Some((None, term)) => {
                let term = (!unknowns.are_in(&term)).then(|| facts.nameable(self.induction, &term));
                term.flatten().unwrap_or_else(|| Term::var(Var::unknown(0, Name::ANONYMOUS, Sort::Term)))
            }
        }
    }

    /// Tries each way to do all the tasks, until one is accepted.
    pub(super) fn solve(
        &mut self,
        facts: &mut Facts,
        tasks: &[Task],
        unknowns: &Unknowns,
        accept: &mut dyn FnMut(&mut Self, &mut Facts, &Unknowns) -> bool,
    ) -> bool {
        let Some((task, rest)) = tasks.split_first() else { return accept(self, facts, unknowns) };
        let budget = &mut self.induction.theory().budget;
        budget.spend(40);
        let formula = unfolded(&unknowns.resolve(&task.formula));
        if budget.is_spent() {
            return false;
        } else if unknowns.are_in(&formula) && !task.is_relation() && !task.has_waited && !rest.is_empty() {
            // The other premises are more likely to settle what this one is about.
            let later = [rest, &[Task { has_waited: true, ..task.clone() }]].concat();
            return self.solve(facts, &later, unknowns, accept);
        }
        self.ways(facts, task, &formula, unknowns).into_iter().any(|mut way| {
            way.unknowns.prove(task.proof, way.proof);
            deep(|| self.solve(facts, &[&way.tasks, rest].concat(), &way.unknowns, accept))
        })
    }

    fn ways(&mut self, facts: &mut Facts, task: &Task, goal: &Formula, unknowns: &Unknowns) -> Vec<Way> {
        let done = |proof: Term| Way { proof, tasks: Vec::new(), unknowns: unknowns.clone() };
        let is_settled = !unknowns.are_in(goal);
        let mut known = self.usable();
        known.retain(|(var, _)| task.need != Need::Smaller || self.smaller.contains(var));
        let mut offers: Vec<(Way, Formula)> = known.into_iter().map(|(var, it)| (done(Term::var(var)), it)).collect();
        let mut ways = Vec::new();
        match (as_equation(goal), task.depth.checked_sub(1)) {
            _ if task.need == Need::Smaller => {}
            _ if task.need == Need::Arithmetic => {
                let proof = is_settled.then(|| self.by_equations(goal, &[])).flatten();
                return proof.filter(|it| *it == by_arith()).map(done).into_iter().collect();
            }
            (Some(_), _) if is_settled && let Some(proof) = self.by_equations(goal, &[]) => return vec![done(proof)],
            (Some(Equation { left, right, holds: true }), _) if !is_settled => {
                let mut unifier = Unifier { unknowns: unknowns.clone(), facts, induction: self.induction };
                ways.extend(
                    unifier.terms(&left, &right).then(|| Way { unknowns: unifier.unknowns, ..done(Term::scissors()) }),
                );
            }
            (_, None) => self.was_cut |= task.depth == 0 && as_equation(goal).is_none(),
            (_, Some(depth)) => {
                // So far the offers are the hypotheses.
                let assumed: Vec<TypeName> = offers.iter().filter_map(|it| relation_of(&it.1)).collect();
                let rules = as_relation(goal).map_or_else(Vec::new, |(name, args)| relation::rules(name, args));
                offers.extend(rules.into_iter().map(|rule| by_rule(rule, unknowns.clone(), depth)));
                // A blind search takes long, so it waits for the pass after induction.
                let is_late = self.pass.is_recursive;
                let is_wanted = |it: &Known| it.may_fit(goal) && (is_late || !it.is_blind(&assumed));
                let clauses = if task.need == Need::Rule { Vec::new() } else { self.clauses(is_wanted) };
                offers.extend(clauses.iter().filter_map(|clause| clause.opened(unknowns.clone(), depth)));
                if is_settled && matches!(goal.kind(), FormulaKind::Arrow(..) | FormulaKind::Forall(..)) {
                    ways.extend(self.prove(goal, depth).map(done));
                }
            }
        }
        let (mut all, mut calculated) = (Vec::new(), Vec::new());
        for (mut way, conclusion) in offers {
            let mut unifier = Unifier { unknowns: way.unknowns, facts, induction: self.induction };
            if unifier.formulas(&conclusion, goal) {
                all.push(Way { unknowns: unifier.unknowns, ..way });
            } else if let Some(sides) = (task.need == Need::Any && self.pass.is_calculating)
                .then(|| unifier.up_to_arithmetic(&conclusion, goal))
                .flatten()
            {
                let (mut unknowns, [left, right]) = (unifier.unknowns, sides.clone());
                let claim = Task::new(Formula::equation(Equation::equal(left, right)), 0, &mut unknowns);
                way.tasks.push(Task { need: Need::Arithmetic, ..claim });
                calculated.push(Way { proof: sequence(vec![shown_by_arith(sides)], way.proof), unknowns, ..way });
            }
        }
        all.extend(ways.into_iter().chain(introductions(goal, task.depth, unknowns)).chain(calculated));
        all
    }

    /// The recursive calls that may be made here, the hypotheses that are functions, and the lemmas that are wanted.
    pub(super) fn clauses(&mut self, is_wanted: impl Fn(&Known) -> bool) -> Vec<Clause> {
        let is_function = |it: &(Var, Formula)| matches!(it.1.kind(), FormulaKind::Arrow(..) | FormulaKind::Forall(..));
        let assumed = self.usable().into_iter().filter(|it| is_function(it) && !is_plain(&it.1));
        let assumed = assumed.map(|(var, formula)| Clause::new(Term::var(var), formula));
        let workspace = self.induction.theory().workspace;
        let lemmas = self.library.get_or_init(|| library(workspace)).iter().filter(|it| is_wanted(it));
        self.recursive_calls().into_iter().chain(assumed).chain(lemmas.map(|it| it.clause.clone())).collect()
    }
}

/// The ways to build a pair, an alternative or a witness.
fn introductions(goal: &Formula, depth: u32, unknowns: &Unknowns) -> Vec<Way> {
    let way = |parts: &[Formula], mut unknowns: Unknowns, build: &dyn Fn(Vec<Term>) -> Term| {
        let tasks: Vec<Task> = parts.iter().map(|part| Task::new(part.clone(), depth, &mut unknowns)).collect();
        Way { proof: build(tasks.iter().map(|it| Term::var(it.proof)).collect()), tasks, unknowns }
    };
    match goal.kind() {
        _ if is_plain(goal) => Vec::new(),
        FormulaKind::Record(fields) => {
            let (labels, parts): (Vec<Name>, Vec<Formula>) = fields.iter().cloned().unzip();
            vec![way(&parts, unknowns.clone(), &|proofs| Term::record(labels.iter().copied().zip(proofs).collect()))]
        }
        FormulaKind::Variant(cases) if is_disjunction(goal) => {
            let side = |(name, part): &(Name, Formula)| {
                way(std::slice::from_ref(part), unknowns.clone(), &|it| Term::con(*name, tuple(it)))
            };
            cases.iter().map(side).collect()
        }
        FormulaKind::Exists(_, body) if let Some((_, claim)) = witnessed(body) => {
            let mut unknowns = unknowns.clone();
            let witness = unknowns.term();
            vec![way(&[claim.open(witness)], unknowns, &|it| tuple([vec![Term::var(witness)], it].concat()))]
        }
        _ => Vec::new(),
    }
}
