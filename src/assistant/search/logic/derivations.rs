//! Proofs about relations: induction on a derivation, inversion, calls made for what they teach, and coinduction.

use super::Logic;
use super::backward::{Clause, Need, as_relation};
use super::unknowns::Unknowns;
use crate::assistant::counterexamples::is_plain;
use crate::assistant::search::names;
use crate::assistant::search::shapes::{as_equation, unfolded};
use crate::checker::Hypothesis;
use crate::syntax::relation::{self, InferenceRule};
use crate::trusted::calculus::*;

/// How many calls one branch may make for what they teach, and how many inversions are tried at one place.
const MOST_CALLS: usize = 8;
const MOST_INVERSIONS: usize = 3;

/// What matching a derivation against one rule binds and teaches.
struct Arm {
    rule: Name,
    variables: Vec<Var>,
    premises: Vec<Var>,
    hypotheses: Vec<Hypothesis>,
    fields: Vec<(Name, Var)>,
}

/// The domain of each arrow of a function's type, with loose indices.
pub fn domains(formula: &Formula) -> Vec<Formula> {
    let (mut rest, mut found) = (unfolded(formula), Vec::new());
    while let FormulaKind::Forall(_, inner) | FormulaKind::Arrow(_, _, inner) = rest.kind() {
        if let FormulaKind::Arrow(from, ..) = rest.kind() {
            found.push(unfolded(if let FormulaKind::Member(_, domain) = from.kind() { domain } else { from }));
        }
        rest = unfolded(inner);
    }
    found
}

impl Arm {
    fn branch(&self, body: &Term) -> Branch {
        // The printer leaves out of a rule's pattern what need not be written.
        let whole = Var::fresh(Name::ANONYMOUS, Sort::Value);
        let body =
            if self.fields.is_empty() { body.clone() } else { Term::split(Term::var(whole), &self.fields, body) };
        Branch::new(self.rule, whole, &body)
    }
}

impl Logic<'_, '_> {
    /// The hypotheses that are derivations, oldest first.
    fn derivations(&self) -> Vec<(Var, Formula)> {
        self.usable().into_iter().rev().filter(|it| as_relation(&it.1).is_some()).collect()
    }

    /// Starts an induction on the derivation with this number.
    pub(super) fn induct(&mut self, number: usize, goal: &Formula, depth: u32) -> Option<Term> {
        let (var, formula) = self.derivations().into_iter().nth(number)?;
        let arms = self.arms(&formula);
        self.subject = Some(var);
        let proof = self.invert(var, arms, goal, depth);
        self.subject = None;
        proof
    }

    pub(super) fn by_inversion(&mut self, goal: &Formula, depth: u32) -> Option<Term> {
        let mut candidates = self.derivations();
        candidates.retain(|(var, _)| !self.opened.contains(var));
        // One that leaves every rule possible teaches little, unless there are few.
        let telling = |(var, formula): (Var, Formula)| {
            let (arms, (name, args)) = (self.arms(&formula), as_relation(&formula)?);
            (arms.len() < relation::rules(name, args).len().max(3)).then_some((var, arms))
        };
        let mut candidates: Vec<_> = candidates.into_iter().filter_map(telling).collect();
        candidates.sort_by_key(|(_, arms)| arms.len());
        candidates.into_iter().take(MOST_INVERSIONS).find_map(|(var, arms)| self.invert(var, arms, goal, depth))
    }

    fn invert(&mut self, var: Var, arms: Vec<Arm>, goal: &Formula, depth: u32) -> Option<Term> {
        let (known, is_smaller) = (self.smaller.len(), self.subject == Some(var) || self.smaller.contains(&var));
        let branch = |arm: &Arm| {
            self.smaller.extend(arm.premises.iter().filter(|_| is_smaller));
            let body = self.assuming(arm.hypotheses.clone(), |this| {
                this.opened.push(var);
                this.prove(goal, depth)
            });
            self.smaller.truncate(known);
            Some(arm.branch(&body?))
        };
        let branches: Vec<Branch> = arms.iter().map(branch).collect::<Option<_>>()?;
        Some(if branches.is_empty() {
            Term::scissors()
        } else {
            Term::new(TermKind::Case(Term::var(var), branches, None))
        })
    }

    /// For the rules that the equations leave possible.
    fn arms(&mut self, formula: &Formula) -> Vec<Arm> {
        let Some((name, args)) = as_relation(formula) else { return Vec::new() };
        let possible = |rule: InferenceRule| {
            let arm = self.arm(name, rule, args);
            let mut facts = self.induction.facts(&[&self.context[..], &arm.hypotheses].concat());
            (!facts.are_absurd(self.induction)).then_some(arm)
        };
        relation::rules(name, args).into_iter().filter_map(possible).collect()
    }

    fn arm(&mut self, name: &TypeName, rule: InferenceRule, args: &[Arg]) -> Arm {
        let (variables, premises, hypotheses, fields) = Default::default();
        let mut arm = Arm { rule: rule.name, variables, premises, hypotheses, fields };
        let mut renaming: Vec<(Var, Arg)> = Vec::new();
        for variable in &rule.variables {
            let domain = variable.domain.substitute(&renaming);
            let is_free = !names::in_use(&self.context).contains(&variable.var.name)
                && arm.variables.iter().all(|it| it.name != variable.var.name);
            let var = match () {
                () if !variable.role.is_in_parentheses() => Var::fresh(Name::ANONYMOUS, Sort::Value),
                () if is_free => *arm.variables.push_mut(Var::fresh(variable.var.name, Sort::Value)),
                () => *arm.variables.push_mut(self.fresh(&domain, &arm.variables.clone())),
            };
            if var.name == Name::ANONYMOUS {
                self.induction.theory().hide(var);
            }
            renaming.push((variable.var, var.into()));
            arm.hypotheses.push(Hypothesis::Value(var, domain));
        }
        if let FormulaKind::Named(_, _, indices) = rule.conclusion.substitute(&renaming).kind() {
            for pair in args.iter().zip(indices) {
                if let (Arg::Term(ours), Arg::Term(theirs)) = pair {
                    arm.hypotheses.push(Hypothesis::Equation(Equation::equal(ours.clone(), theirs.clone())));
                }
            }
        }
        for premise in &rule.premises {
            let premise = premise.substitute(&renaming);
            let var = self.fresh(&premise, &[&arm.variables[..], &arm.premises].concat());
            arm.premises.push(var);
            arm.hypotheses.push(Hypothesis::Value(var, premise));
        }
        let labels = relation::fields(name, rule.name).unwrap_or_default().iter().map(|it| it.0);
        arm.fields = labels.zip(arm.hypotheses.iter().filter_map(Hypothesis::variable)).collect();
        arm
    }

    /// The definitions that a proof may call here, each with what must be smaller.
    pub(super) fn recursive_calls(&self) -> Vec<Clause> {
        let Some(enclosing) = &self.induction.enclosing else { return Vec::new() };
        let call = |var: Var, formula: &Formula, descent| {
            let mut clause = Clause::new(Term::var(var), formula.clone());
            clause.descent = descent;
            clause
        };
        let relations = |formula: &Formula| {
            let positions = domains(formula).into_iter().enumerate().filter(|it| as_relation(&it.1).is_some());
            positions.map(|(at, _)| Some((at, None))).collect::<Vec<_>>()
        };
        let own = match self.pass.derivation {
            _ if self.is_guarded => vec![None],
            Some(number) => relations(&enclosing.formula).into_iter().skip(number).take(1).collect(),
            None => self.descents(),
        };
        let mut calls: Vec<Clause> = own.into_iter().map(|it| call(enclosing.var, &enclosing.formula, it)).collect();
        for hypothesis in self.context.iter().filter(|_| self.pass.derivation.is_some()) {
            if let Hypothesis::Recursive(var, formula) = hypothesis
                && *var != enclosing.var
            {
                calls.extend(relations(formula).into_iter().map(|it| call(*var, formula, it)));
            }
        }
        calls
    }

    /// If there is a call whose premises are hypotheses and which teaches something new, goes on with that.
    pub(super) fn by_calls(&mut self, goal: &Formula, depth: u32) -> Option<Option<Term>> {
        let mut facts = (self.taught.len() < MOST_CALLS).then(|| self.induction.facts(&self.context))?;
        let (call, formula) = self.clauses(|_| true).iter().find_map(|clause| {
            let (way, conclusion) = clause.opened(Unknowns::default(), 0)?;
            // What concludes a relation is of more use backwards.
            (as_relation(&conclusion).is_none() && way.tasks.iter().any(|it| it.is_relation())).then_some(())?;
            let (mut found, was_cut) = (None, self.was_cut);
            self.solve(&mut facts, &way.tasks, &way.unknowns, &mut |this, facts, unknowns| {
                let conclusion = unknowns.resolve(&conclusion);
                let is_known = |it: Equation| it.holds && facts.equate(this.induction, &it.left, &it.right);
                let is_new = !unknowns.are_in(&conclusion)
                    && !this.taught.contains(&conclusion)
                    && !as_equation(&conclusion).is_some_and(is_known);
                found = is_new.then(|| (this.written(facts, unknowns, &way.proof), conclusion));
                is_new
            });
            self.was_cut = was_cut;
            found
        })?;
        if formula == Formula::bottom() {
            return Some(Some(call));
        }
        let var = self.fresh(&formula, &[]);
        self.taught.push(formula.clone());
        let body = self.assuming(vec![Hypothesis::Value(var, formula)], |this| this.prove(goal, depth + 1));
        self.taught.pop();
        Some(body.map(|body| super::named(var, call, &body)))
    }

    /// Proves a coinductive goal from its definition, in which the proof may call itself.
    pub(super) fn coinduct(&mut self, goal: &Formula, depth: u32) -> Option<Term> {
        let FormulaKind::Named(name, size, args) = goal.kind() else { return None };
        (name.fixpoint() == Fixpoint::Greatest && !is_plain(goal)).then_some(())?;
        let was_guarded = std::mem::replace(&mut self.is_guarded, true);
        let proof = match relation::is_relation(name) {
            true => self.derive(goal, depth, Need::Rule),
            false => self.prove(&name.unfold(*size, args), depth),
        };
        self.is_guarded = was_guarded;
        proof
    }
}
