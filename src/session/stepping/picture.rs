//! The machine as data, for a front end that draws it.

use super::{Run, Session};
use crate::syntax::Style;
use crate::views::stepper::View;
use serde::Serialize;

/// A run is followed at least this far beyond its current state, to find its end.
const LOOKAHEAD: u64 = 2000;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Machine {
    title: String,
    state: View,
    /// The number of the last state that has been found.
    last: u64,
    goes_on: bool,
}

impl Session {
    /// Moves the last run to the state with this number, if one is given.
    pub fn machine_at(&mut self, number: Option<u64>, width: usize) -> Option<Machine> {
        let style = Style { width, sugar: self.stepping.has_sugar(), ..self.style };
        let (title, workspace) = (self.stepping.title().to_owned(), &self.workspace);
        let Run { history, viewer, .. } = self.stepping.run.as_mut()?;
        let number = number.unwrap_or(history.state().number);
        history.revisit(workspace, (number / LOOKAHEAD + 2) * LOOKAHEAD);
        let (last, goes_on) = (history.state().number, history.next_rule().is_ok());
        history.revisit(workspace, number.min(last));
        Some(Machine { title, state: viewer.view(history, workspace.scope(), style), last, goes_on })
    }
}
