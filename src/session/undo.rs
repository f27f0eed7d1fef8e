//! `:undo` and `:redo`. A state is cheap to keep, and going back to one checks nothing again.

use super::command::Command;
use super::proving::Focus;
use super::scratch::Scratch;
use super::storage::Origins;
use super::{Attempt, Session};
use crate::workspace::Document;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "undo", argument: "[N]", summary: "take back the last N moves, declarations, loads or assumptions",
        example: ":undo", run: |session, count| travel(session, count, true) },
    Command { name: "redo", argument: "[N]", summary: "put back what was undone",
        example: ":redo", run: |session, count| travel(session, count, false) },
];

/// How much of an entry is quoted.
const LONGEST_QUOTATION: usize = 60;

struct State {
    document: Document,
    origins: Origins,
    focus: Focus,
    scratch: Scratch,
}

/// Each state comes with the entry that lies between it and the next one towards the present.
#[derive(Default)]
pub struct Timeline {
    past: Vec<(State, String)>,
    future: Vec<(State, String)>,
    /// Whether the current entry has moved along it, and so is no step of its own.
    has_travelled: bool,
}

impl Session {
    fn state(&self) -> State {
        let (document, origins) = (self.workspace.document().clone(), self.storage.origins());
        State { document, origins, focus: self.proving.focus(), scratch: self.scratch.clone() }
    }

    /// Carries out an entry. Whatever it changes is one step.
    pub(super) fn undoably(&mut self, entry: &str, work: impl FnOnce(&mut Session)) {
        let before = self.state();
        work(self);
        let has_changed = !before.document.is_same(self.workspace.document()) || before.scratch != self.scratch;
        if has_changed && !std::mem::take(&mut self.timeline.has_travelled) {
            self.timeline.past.push((before, quotation(entry)));
            self.timeline.future.clear();
        }
        self.timeline.has_travelled = false;
    }
}

fn quotation(entry: &str) -> String {
    let words = entry.split_whitespace().collect::<Vec<_>>().join(" ");
    match words.char_indices().nth(LONGEST_QUOTATION) {
        Some((end, _)) => format!("`{}…`", &words[..end]),
        None if words.is_empty() => "what the lesson declared".to_owned(),
        None => format!("`{words}`"),
    }
}

fn travel(session: &mut Session, count: &str, is_back: bool) -> Attempt {
    let (verb, done) = if is_back { ("undo", "Undid") } else { ("redo", "Redid") };
    let count = if count.is_empty() { Some(1) } else { count.parse().ok().filter(|count| *count > 0) };
    for step in 0..count.ok_or(format!("write `:{verb}`, or give a number of steps, as in `:{verb} 3`"))? {
        let present = session.state();
        let Timeline { past, future, has_travelled } = &mut session.timeline;
        let (from, to) = if is_back { (past, future) } else { (future, past) };
        let Some((State { document, origins, focus, scratch }, entry)) = from.pop() else {
            if step == 0 {
                return Err(format!("there is nothing to {verb}").into());
            }
            break;
        };
        to.push((present, entry.clone()));
        *has_travelled = true;
        session.workspace.restore(&document);
        session.storage.go_back_to(origins);
        session.proving.go_back_to(focus);
        session.scratch = scratch;
        session.explain(&format!("{done} {entry}."));
    }
    session.show_goal();
    Ok(())
}
