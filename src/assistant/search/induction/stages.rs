//! The methods that are tried on a goal, the cheapest first.

use super::attempt::{Attempt, Proof};
use super::closed_forms;
use super::explore::Explorer;
use super::prover::{Effort, Prover, effort};
use super::pursuit::Zeal;
use super::rule::Callee;
use crate::assistant::search::theory::Statement;

enum Stage {
    Prove(Effort),
    /// Prove what can be proved of the conjectures of the next size.
    Explore,
    /// Prove what the goal's functions of numbers are, as polynomials or comparisons.
    Solve,
    /// Prove the laws that the proof asks for.
    Pursue,
    /// Prove a principle that gives the goal, and its premises.
    Observe,
    /// Prove the goal by a mutual induction with its analogues.
    Together,
}

/// Each with the work that it may take, in thousands.
const STAGES: [(Stage, u64); 23] = [
    (Stage::Prove(effort(2, 0)), 50),
    (Stage::Prove(effort(3, 0)), 100),
    (Stage::Together, 1_000),
    (Stage::Solve, 2_000),
    (Stage::Prove(effort(3, 1)), 300),
    (Stage::Prove(effort(3, 2)), 300),
    (Stage::Observe, 30_000),
    (Stage::Pursue, 2_000),
    (Stage::Explore, 100),
    (Stage::Explore, 300),
    (Stage::Explore, 1_000),
    (Stage::Prove(effort(4, 0)), 100),
    (Stage::Prove(effort(3, 3)), 600),
    (Stage::Pursue, 30_000),
    (Stage::Prove(effort(4, 2)), 1_500),
    (Stage::Explore, 5_000),
    (Stage::Prove(effort(6, 0)), 1_500),
    (Stage::Prove(effort(4, 3)), 4_000),
    (Stage::Explore, 12_000),
    (Stage::Prove(effort(5, 3)), 6_000),
    (Stage::Explore, 12_000),
    (Stage::Prove(effort(8, 1)), 2_000),
    (Stage::Prove(effort(6, 4)), 9_000),
];

/// The work that one small conjecture may take.
const CONJECTURE_WORK: u64 = 120_000;

impl Prover<'_> {
    pub fn prove(&mut self, attempt: &mut Attempt) -> Option<Proof> {
        let proof = self.in_stages(attempt)?;
        let has_lemmas = !self.found.is_empty();
        let direct =
            (has_lemmas && !self.recurs(&proof)).then(|| self.within(CONJECTURE_WORK, |it| it.directly(attempt)));
        Some(direct.flatten().unwrap_or(proof))
    }

    fn recurs(&mut self, proof: &Proof) -> bool {
        match proof {
            Proof::Split(_, branches) => branches.iter().any(|(_, proof)| self.recurs(proof)),
            Proof::After(_, rest) => self.recurs(rest),
            Proof::Leaf(case, calls) => {
                let by_lemmas: Vec<_> =
                    calls.iter().filter(|it| !matches!(it.rule.callee, Callee::Itself)).cloned().collect();
                !case.follows(&mut self.theory, &by_lemmas, &[])
            }
        }
    }

    /// Where the lemmas do all the work, a split only stands in for a small one, such as that `[]` is neutral.
    fn directly(&mut self, attempt: &Attempt) -> Option<Proof> {
        let saturated = self.saturate(attempt, &attempt.root);
        let mut conjectures =
            if saturated.is_proved { Vec::new() } else { self.conjectures(&attempt.root, &saturated) };
        conjectures.retain(|conjecture| self.theory.weight(conjecture) < self.theory.weight(&attempt.statement));
        conjectures.first().into_iter().for_each(|conjecture| _ = self.establish(conjecture, effort(3, 0)));
        self.close(attempt)
    }

    fn in_stages(&mut self, attempt: &mut Attempt) -> Option<Proof> {
        let (mut explorer, mut postponed) = (None, Vec::new());
        STAGES.iter().find_map(|(stage, work)| {
            self.within(work * 1000, |prover| match stage {
                _ if prover.theory.budget.is_spent() => None,
                Stage::Prove(effort) => prover.attempt(attempt, *effort),
                Stage::Pursue => prover.pursue(attempt, Zeal::Full),
                Stage::Together => prover.prove_together(&attempt.statement).then(|| prover.close(attempt))?,
                Stage::Observe => prover.by_principle(attempt),
                Stage::Solve => {
                    let conjectures = closed_forms::conjectures(&mut prover.theory, &attempt.statement);
                    let mut is_new = |it: &Statement| {
                        let is_the_goal =
                            prover.theory.is_instance(&attempt.statement, it) && attempt.recursion.is_some();
                        !is_the_goal
                            && prover.within(work * 400, |prover| prover.establish(it, effort(4, 1))) == Some(true)
                    };
                    let proved = conjectures.iter().filter(|it| is_new(it)).count();
                    (proved > 0).then(|| prover.close(attempt).or_else(|| prover.attempt(attempt, effort(3, 0))))?
                }
                Stage::Explore => {
                    let explorer =
                        explorer.get_or_insert_with(|| Explorer::new(&mut prover.theory, &attempt.statement));
                    let conjectures = prover.within(work * 500, |prover| explorer.grow(&mut prover.theory));
                    prover.explore(attempt, conjectures, &mut postponed)
                }
            })
        })
    }

    /// Tries the new conjectures and then those that were left over, and the goal again after each success.
    fn explore(&mut self, attempt: &mut Attempt, new: Vec<Statement>, left: &mut Vec<Statement>) -> Option<Proof> {
        let earlier = std::mem::take(left);
        let mut pending: Vec<Statement> = new.into_iter().chain(earlier).collect();
        for _ in 0..2 {
            for conjecture in std::mem::take(&mut pending) {
                match self.within(CONJECTURE_WORK, |prover| prover.establish(&conjecture, effort(3, 1))) {
                    Some(true) => {
                        let proof = self.within(CONJECTURE_WORK, |prover| prover.attempt(attempt, effort(3, 0)));
                        if proof.is_some() {
                            return proof;
                        }
                    }
                    Some(false) => {}
                    None => pending.push(conjecture),
                }
            }
        }
        pending.truncate(20);
        *left = pending;
        None
    }
}
