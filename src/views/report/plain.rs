//! Errors and goals for a display that shows the source by itself.

use super::Reporter;
use super::diagnostic::Worded;
use super::goal::{Printed, has_equal_sides};
use crate::checker::Goal;
use crate::workspace::{Position, Refusal};

impl Reporter<'_> {
    /// The sentence of an error with its goal, and then its notes.
    pub fn explanation(self, refusal: &Refusal) -> (String, Vec<String>) {
        let Worded { mut message, mut notes, goal } = self.worded(refusal);
        message.extend(goal.map(|goal| format!("\n{}", goal.sequent(self.style))));
        notes.extend(refusal.cause.iter().map(|cause| {
            let Position { line, column } = cause.source.position(cause.error.span.start);
            format!("{}:{line}:{column}: {}", cause.source.name, self.worded(cause).message)
        }));
        (message, notes)
    }

    /// If the goal is evident, `✂` is known to prove it.
    pub fn sequent(self, goal: &Goal, is_evident: bool) -> String {
        Printed::tested(self, &mut self.printer(), goal, is_evident || has_equal_sides(goal)).sequent(self.style)
    }
}
