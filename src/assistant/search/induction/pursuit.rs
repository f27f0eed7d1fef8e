//! Proving the laws that a proof asks for, each after those that it asks for in turn. The laws of a goal's functions
//! are few, so each gets an allowance of its own, however deep it lies.

use super::attempt::{Attempt, Found, Proof};
use super::principles;
use super::prover::{Effort, Prover, effort};
use super::rule::{Callee, Rule};
use crate::assistant::search::theory::{Id, Statement};

/// Each with the work that it may take. The first only collects wishes, and the last two may invent other lemmas.
const PLAIN: (Effort, u64) = (effort(4, 0), 400_000);
const DEEP: (Effort, u64) = (effort(6, 0), 600_000);
const INVENTIVE: (Effort, u64) = (effort(4, 2), 1_500_000);
const LAST_RESORT: (Effort, u64) = (effort(6, 1), 800_000);
const DEEPEST: usize = 7;
const MOST_ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Zeal {
    /// By other laws alone.
    Modest,
    Full,
}

impl Prover<'_> {
    pub(super) fn pursue(&mut self, attempt: &mut Attempt, zeal: Zeal) -> Option<Proof> {
        for _ in 0..MOST_ROUNDS {
            self.wishes = Some(Vec::new());
            let proof = self.try_with(attempt, PLAIN);
            let (wishes, known) = (self.wishes.take().unwrap_or_default(), self.found.len());
            if proof.is_some() {
                return proof;
            }
            self.grant(attempt, &wishes, Zeal::Modest);
            if self.found.len() > known {
                continue;
            }
            (zeal == Zeal::Full).then_some(())?;
            if let Some(proof) = [DEEP, INVENTIVE, LAST_RESORT].into_iter().find_map(|it| self.try_with(attempt, it)) {
                return Some(proof);
            }
            if self.found.len() == known {
                self.grant(attempt, &wishes, Zeal::Full);
            }
            (self.found.len() > known).then_some(())?;
        }
        None
    }

    fn try_with(&mut self, attempt: &mut Attempt, (effort, work): (Effort, u64)) -> Option<Proof> {
        self.within(work, |prover| prover.attempt(attempt, effort))
    }

    /// A law that has an easier half gets only this much `zeal`, since the half is usually enough.
    fn grant(&mut self, attempt: &Attempt, wishes: &[Statement], zeal: Zeal) {
        self.ancestors.push(attempt.statement.clone());
        for law in wishes {
            let has_half =
                law.premises.is_empty() && wishes.iter().any(|it| it != law && self.share_a_subject(law, it));
            self.pursue_law(law, if has_half { zeal } else { Zeal::Full });
        }
        self.ancestors.pop();
    }

    /// Whether a side of one conclusion is the left side of the other, but for the names of variables.
    fn share_a_subject(&self, law: &Statement, other: &Statement) -> bool {
        let is_alike =
            |a: Id, b: Id| [(a, b), (b, a)].iter().all(|it| self.theory.matches(it.0, it.1, &mut Vec::new()));
        law.conclusion.zip(other.conclusion).is_some_and(|(ours, theirs)| {
            self.theory.is_value(theirs.right) && ours.sides().into_iter().any(|side| is_alike(side, theirs.left))
        })
    }

    /// Shows the goal by how its sides look to a few observers, if a principle says that this is enough.
    pub(super) fn by_principle(&mut self, attempt: &mut Attempt) -> Option<Proof> {
        let principle = principles::of(&mut self.theory, &attempt.statement)?;
        principle.converses.iter().for_each(|law| self.pursue_law(law, Zeal::Full));
        for observation in principle.observations {
            // The last law is about the innermost call, and asks for the others.
            super::laws::about(&mut self.theory, observation)
                .last()
                .into_iter()
                .for_each(|law| self.pursue_law(law, Zeal::Full));
        }
        self.pursue_rule(principle.rule, Zeal::Full);
        self.try_with(attempt, (effort(0, 0), PLAIN.1)).or_else(|| self.pursue(attempt, Zeal::Full))
    }

    fn pursue_law(&mut self, law: &Statement, zeal: Zeal) {
        let is_circular = |it: &Statement| {
            self.theory.is_instance(it, law) || (it.premises.is_empty() && self.share_a_subject(it, law))
        };
        if !self.ancestors.iter().any(is_circular) {
            let rule = Rule::stating(&mut self.theory, Callee::Itself, law);
            self.pursue_rule(rule, zeal);
        }
    }

    fn pursue_rule(&mut self, rule: Rule, zeal: Zeal) {
        let is_open = !self.theory.budget.is_spent() && self.ancestors.len() < DEEPEST;
        if !is_open || self.is_settled(&rule.statement) || !self.pursued.insert((rule.statement.clone(), zeal)) {
            return;
        }
        let mut attempt = Attempt::of_lemma(&mut self.theory, rule.clone());
        if self.close(&attempt).is_some() {
            return self.settle(&rule.statement);
        }
        attempt.functions = Some(self.theory.concerned(rule.statement.terms()));
        match self.pursue(&mut attempt, zeal) {
            Some(proof) => self.keep(Found::alone(rule, proof, &attempt)),
            None if self.theory.budget.is_spent() => _ = self.pursued.remove(&(rule.statement, zeal)),
            None => _ = self.prove_together(&rule.statement),
        }
    }
}
