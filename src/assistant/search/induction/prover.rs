//! Proving one statement: splits, and lemmas for the cases that stick.

use super::attempt::{Attempt, Found, Proof};
use super::conjecture::{self, observations};
use super::generalise::generalisations;
use super::pursuit::Zeal;
use super::recursion;
use super::rule::{Callee, Rule};
use super::saturate::{Case, Reach, Saturated};
use super::splits::{self, INDUCTION, Split};
use crate::assistant::search::theory::{Head, Id, Literal, Statement, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// What the splits along one branch may cost, and how far lemmas may rest on further new lemmas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effort {
    splits: u32,
    lemmas: u32,
}

pub const fn effort(splits: u32, lemmas: u32) -> Effort {
    Effort { splits, lemmas }
}

/// How many splits that cost nothing there may be along one branch.
const MOST_FACTS: usize = 14;
const MOST_ALTERNATIVES: usize = 3;
const MOST_CONJECTURES: usize = 6;
const MOST_LAWS: usize = 3;

pub struct Prover<'a> {
    pub theory: Theory<'a>,
    /// The library's lemmas, and then those that were found.
    pub rules: Vec<Rc<Rule>>,
    pub found: Vec<Found>,
    /// What is being proved, outermost first. None of it is of use as a lemma.
    pub ancestors: Vec<Statement>,
    /// The conjectures that were tried: with what effort and work, and when this many lemmas had been found.
    tried: FxHashMap<Statement, (u32, u64, usize)>,
    generalised: FxHashMap<Statement, Vec<Statement>>,
    /// The laws about each term.
    fitted: FxHashMap<Id, Vec<Statement>>,
    linked: FxHashMap<[Head; 2], Vec<Statement>>,
    /// While a proof is being pursued: the laws that its stuck cases ask for.
    pub wishes: Option<Vec<Statement>>,
    pub pursued: FxHashSet<(Statement, Zeal)>,
}

impl<'a> Prover<'a> {
    pub fn new(theory: Theory<'a>, rules: Vec<Rc<Rule>>) -> Self {
        let (found, ancestors, tried, generalised, fitted, linked, wishes, pursued) = Default::default();
        Prover { theory, rules, found, ancestors, tried, generalised, fitted, linked, wishes, pursued }
    }

    /// Does the work within an allowance.
    pub fn within<T>(&mut self, allowance: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.theory.budget.narrow(allowance);
        let result = work(self);
        self.theory.budget.restore(outer);
        result
    }

    /// Without a split or a new lemma.
    pub fn close(&mut self, attempt: &Attempt) -> Option<Proof> {
        let saturated = self.saturate(attempt, &attempt.root);
        saturated.is_proved.then(|| Proof::Leaf(attempt.root.clone().into(), saturated.calls))
    }

    pub fn attempt(&mut self, attempt: &mut Attempt, effort: Effort) -> Option<Proof> {
        let depth = self.ancestors.len();
        attempt.splits = effort.splits;
        self.ancestors.extend(attempt.recursion.as_ref().map(|recursion| recursion.rule.statement.clone()));
        let parameters: Vec<Id> = attempt.root.parts.iter().map(|parts| parts[0]).collect();
        let is_free = attempt.recursion.as_ref().is_some_and(|it| it.order.is_empty())
            && !attempt.root.has_descended()
            && effort.splits > 0;
        let guides =
            if is_free { recursion::guides(&mut self.theory, &attempt.statement, &parameters) } else { Vec::new() };
        let proof = guides.into_iter().map(Some).chain([None]).find_map(|guide| {
            attempt.recursion.iter_mut().for_each(|recursion| recursion.guide = guide);
            // A guide, or a match that the user has written, has started the induction already.
            let has_begun = guide.is_some() || (attempt.root.has_descended() && effort.splits < 4);
            let effort =
                Effort { splits: effort.splits.saturating_sub(if has_begun { INDUCTION } else { 0 }), ..effort };
            let share = self.theory.budget.left() / 3 * if guide.is_some() { 2 } else { 3 };
            self.within(share, |prover| prover.solve(attempt, &attempt.root.clone(), effort))
        });
        self.ancestors.truncate(depth);
        proof
    }

    /// Tries to make the conjecture a lemma. `Some(false)` if it follows at once from those that there are.
    pub fn establish(&mut self, conjecture: &Statement, most: Effort) -> Option<bool> {
        let now = (most.lemmas * 100 + most.splits, self.theory.budget.left(), self.found.len());
        let is_worth_it = |then: &(u32, u64, usize)| now.0 > then.0 || now.1 / 4 > then.1 || now.2 > then.2;
        if self.theory.budget.is_spent() || !self.tried.get(conjecture).is_none_or(is_worth_it) {
            return None;
        }
        let rule = Rule::stating(&mut self.theory, Callee::Itself, conjecture);
        let mut attempt = Attempt::of_lemma(&mut self.theory, rule.clone());
        if self.close(&attempt).is_some() {
            self.settle(conjecture);
            return Some(false);
        }
        self.tried.insert(conjecture.clone(), now);
        let mut efforts =
            vec![effort(INDUCTION, 0), effort(3, 0), effort(3, most.lemmas), effort(most.splits, 0), most];
        efforts = efforts.iter().enumerate().filter(|(at, it)| !efforts[..*at].contains(it)).map(|it| *it.1).collect();
        match efforts.into_iter().find_map(|effort| self.attempt(&mut attempt, effort)) {
            Some(proof) => self.keep(Found::alone(rule, proof, &attempt)),
            None => (most.lemmas > 0 && self.prove_together(conjecture)).then_some(())?,
        }
        Some(true)
    }

    /// Makes a lemma of what has been proved.
    pub fn keep(&mut self, found: Found) {
        let rule = Rule::clone(&found.rule);
        let rule = Rc::new(rule.called_as(&mut self.theory, Callee::Found(self.found.len())));
        // A lemma of which the new one is a generalisation would only be a second name for it.
        let is_superseded = |old: &Rule| {
            let is_comparable = matches!(old.callee, Callee::Found(_)) && rule.universal.is_empty();
            is_comparable && self.theory.is_instance(&rule.statement, &old.statement)
        };
        self.rules.retain(|old| !is_superseded(old));
        self.rules.push(rule.clone());
        self.settle(&rule.statement);
        self.found.push(Found { rule, ..found });
    }

    /// Notes that the statement is a lemma, or follows at once from those that there are.
    pub fn settle(&mut self, statement: &Statement) {
        self.tried.insert(statement.clone(), (u32::MAX, u64::MAX, usize::MAX));
    }

    pub fn is_settled(&self, statement: &Statement) -> bool {
        self.tried.get(statement).is_some_and(|then| then.0 == u32::MAX)
    }

    pub fn saturate(&mut self, attempt: &Attempt, case: &Case) -> Saturated {
        let is_relevant = |rule: &&Rc<Rule>| attempt.functions.as_ref().is_none_or(|it| rule.speaks_only_of(it));
        let rules: Vec<_> = attempt.assumed.iter().chain(self.rules.iter().filter(is_relevant)).cloned().collect();
        let reach = if attempt.splits > 4 { Reach::FAR } else { Reach::NEAR };
        case.saturate(&mut self.theory, &rules, attempt.recursion.as_ref(), reach)
    }

    pub fn solve(&mut self, attempt: &mut Attempt, case: &Case, effort: Effort) -> Option<Proof> {
        if self.theory.budget.is_spent() || case.graph.is_overgrown() {
            return None;
        }
        let saturated = self.saturate(attempt, case);
        if saturated.is_proved {
            return Some(Proof::Leaf(case.clone().into(), saturated.calls));
        }
        if let Some(proof) = self.by_universal(attempt, case, &saturated, effort) {
            return Some(proof);
        }
        let depth = case.facts.len() - attempt.root.facts.len();
        if let Some(on) = attempt.guide().filter(|_| depth < MOST_FACTS).and_then(|it| it.split(case, &mut self.theory))
        {
            return self.split(attempt, case, Split::free(on), effort);
        }
        let mut splits = splits::candidates(&mut self.theory, case, &saturated);
        splits.retain(|split| split.cost <= effort.splits && depth < MOST_FACTS);
        if depth == 0 && !case.has_descended() && attempt.guide().is_none() {
            // An induction is more likely to be wanted than a split on a test, and either more than a lemma.
            splits.sort_by_key(|split| self.theory.as_var(split.on).is_none());
            let share = |prover: &Self| prover.theory.budget.left() / 2;
            let direct = splits.into_iter().take(MOST_ALTERNATIVES + 2).find_map(|mut split| {
                if self.theory.as_var(split.on).is_some() {
                    split.cost = split.cost.max(INDUCTION).min(effort.splits);
                }
                self.within(share(self), |prover| prover.split(attempt, case, split, effort))
            });
            return direct.or_else(|| self.with_lemmas(attempt, case, saturated, effort));
        }
        if let Some(split) = splits.first().filter(|split| split.cost == 0) {
            return self.split(attempt, case, *split, effort);
        }
        let proof = self.with_lemmas(attempt, case, saturated, effort).or_else(|| {
            splits.iter().take(MOST_ALTERNATIVES).find_map(|split| self.split(attempt, case, *split, effort))
        });
        if proof.is_none()
            && effort.lemmas > 0
            && attempt.stuck.as_ref().is_none_or(|it| it.facts.len() > case.facts.len())
        {
            attempt.stuck = Some(case.clone());
        }
        proof
    }

    fn split(&mut self, attempt: &mut Attempt, case: &Case, split: Split, effort: Effort) -> Option<Proof> {
        let effort = Effort { splits: effort.splits - split.cost, ..effort };
        let simple_type = self.theory.type_of(split.on);
        let ordered = attempt.recursion.as_ref().map_or(0, |recursion| recursion.order.len());
        let patterns = self.theory.patterns(&simple_type);
        let branch = |pattern: Id| {
            let mut case = case.clone();
            case.facts.push(Literal::equal(split.on, pattern));
            case.graph.assume(&mut self.theory, Literal::equal(split.on, pattern));
            if let Some(parameter) = case.descend(&self.theory, split.on, pattern)
                && let Some(recursion) = attempt.recursion.as_mut().filter(|it| !it.order.contains(&parameter))
            {
                recursion.order.push(parameter);
            }
            let variables = self.theory.variables_of([pattern]);
            Some((pattern, self.solve_with_instances(attempt, case, &variables, effort)?))
        };
        let branches: Option<Vec<_>> = patterns.into_iter().map(branch).collect();
        if let Some(recursion) = attempt.recursion.as_mut().filter(|_| branches.is_none()) {
            recursion.order.truncate(ordered);
        }
        Some(Proof::Split(split.on, branches?))
    }

    /// Closes the case with lemmas that it suggests. Any that is proved is kept, whether or not that succeeds.
    fn with_lemmas(&mut self, attempt: &Attempt, case: &Case, mut state: Saturated, effort: Effort) -> Option<Proof> {
        if let Some(wishes) = &mut self.wishes {
            let laws = conjecture::laws(&mut self.theory, case, &state, &mut self.fitted);
            for law in conjecture::links(&mut self.theory, &state, &mut self.linked).into_iter().chain(laws) {
                wishes.extend((!wishes.contains(&law)).then_some(law));
            }
        }
        let inner = Effort { splits: attempt.splits.clamp(3, 4), lemmas: effort.lemmas.checked_sub(1)? };
        for _ in 0..3 {
            let conjectures = self.conjectures(case, &state);
            let mut is_new = |conjecture: &Statement| {
                self.within(self.theory.budget.left() / 2, |prover| prover.establish(conjecture, inner)) == Some(true)
            };
            conjectures.iter().find(|conjecture| is_new(conjecture))?;
            state = self.saturate(attempt, case);
            if state.is_proved {
                return Some(Proof::Leaf(case.clone().into(), state.calls));
            }
        }
        None
    }

    pub fn conjectures(&mut self, case: &Case, saturated: &Saturated) -> Vec<Statement> {
        let (theory, mut conjectures) = (&mut self.theory, Vec::new());
        if theory.budget.is_spent() {
            return conjectures;
        }
        let outer = theory.budget.narrow(theory.budget.left() / 2);
        let mut laws = conjecture::laws(theory, case, saturated, &mut self.fitted);
        laws.retain(|law| !self.ancestors.iter().any(|it| theory.is_instance(it, law)));
        for observed in observations(theory, case, saturated) {
            if theory.budget.is_spent() {
                break;
            }
            let key = theory.canonical(&observed);
            for general in self.generalised.entry(key).or_insert_with(|| generalisations(theory, &observed)).iter() {
                if !conjectures.contains(general) && !self.ancestors.iter().any(|it| theory.is_instance(it, general)) {
                    conjectures.push(general.clone());
                }
            }
        }
        theory.budget.restore(outer);
        conjectures.retain(|it| !laws.contains(it));
        for (list, most) in [(&mut laws, MOST_LAWS), (&mut conjectures, MOST_CONJECTURES)] {
            list.retain(|it| !self.is_settled(it));
            list.sort_by_key(|conjecture| self.theory.weight(conjecture));
            list.truncate(most);
        }
        // The smallest that the case itself suggests goes first.
        conjectures.splice(conjectures.len().min(1)..conjectures.len().min(1), laws);
        conjectures
    }
}
