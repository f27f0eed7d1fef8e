//! Why the search gave no proof.

use super::Reporter;
use super::goal::Printed;
use crate::assistant::search::Failure;
use crate::checker::{Goal, Hypothesis};

impl Reporter<'_> {
    pub fn unproved(self, goal: &Goal, failure: &Failure) -> String {
        let (reason, shown) = match failure {
            Failure::False => ("this goal is false", Some(goal)),
            Failure::NotAProof => ("this hole stands for a value, and not for a proof", None),
            Failure::Stuck(None) => ("no proof was found of", Some(goal)),
            Failure::Stuck(stuck) => ("no proof was found; the search stuck on", stuck.as_deref()),
            Failure::OutOfTime(stuck) => ("time ran out; the search had got to", stuck.as_deref().or(Some(goal))),
            Failure::Interrupted => ("the search was interrupted", None),
            Failure::Refused(_) => ("the checker does not accept the proof that the search found for", Some(goal)),
        };
        let sequent = shown.map(|goal| Printed::new(self, &mut self.printer(), goal).sequent(self.style));
        let has_parameter = goal.hypotheses.iter().any(|it| matches!(it, Hypothesis::Value(..)));
        let note = (matches!(failure, Failure::Refused(_)) && !has_parameter).then(|| {
            "  note: a proof that uses `save` needs a parameter to delay it, as in `name {} : formula`".into()
        });
        let cause = if let Failure::Refused(Some(refusal)) = failure { Some(self.refusal(refusal)) } else { None };
        [reason.to_owned()].into_iter().chain(sequent).chain(cause).chain(note).collect::<Vec<_>>().join("\n")
    }
}
