//! `:auto`, and `:hint` outside an exercise.

use super::command::Command;
use super::course::AUTO;
use super::{Attempt, Failure, Session};
use crate::assistant::search::{self, Filled, Request};
use crate::checker::ErrorKind;
use crate::syntax::Style;
use crate::views::report::plural;
use crate::workspace::{Item, Slot, Source, Status};
use std::rc::Rc;
use std::time::Duration;

pub const COMMANDS: &[Command] = &[Command {
    name: "auto",
    argument: "",
    summary: "search for a proof of the goal, or for a measure after a termination error",
    example: ":auto",
    run: auto,
}];

/// A guard for a very slow machine. It is the count of work that ends a search.
const TIMEOUT: Duration = Duration::from_secs(60);

impl Session {
    pub(super) fn note_termination(&mut self, item: &Item) {
        let is_unended = item.outcome.result.as_ref().is_err_and(|it| it.error.kind == ErrorKind::Termination);
        self.unended = is_unended.then(|| item.passage.text().to_owned());
    }

    /// The text whose words no lemma may take, the style of proofs, and the deadline.
    fn search_setting(&self) -> (String, Style, Option<Duration>) {
        let texts: Vec<&str> = self.workspace.document().items().map(|item| item.passage.text()).collect();
        (texts.join("\n"), Style { width: search::WIDTH, ..self.style }, self.host().now().checked_add(TIMEOUT))
    }

    /// Searches for a proof of the current goal, and changes nothing. If there is none, it says why.
    fn search(&mut self) -> Result<Option<Filled>, Failure> {
        let (text, goal) = self.hole().map(|hole| (hole.text, hole.goal))?;
        if self.rules().forbids(AUTO) {
            return Err("this exercise forbids the search; the proof is yours to find".into());
        }
        let (document, (surroundings, style, deadline)) = (self.workspace.document().clone(), self.search_setting());
        let Some((place, item)) = self.focused().and_then(|id| document.find(id)) else { return Ok(None) };
        // What has been proved since may serve as a lemma, unless it has taken one of the goal's names.
        let may_serve = |later: &&Rc<Item>| {
            let declared = later.declared();
            later.outcome.status() == Status::Proved && !declared.iter().any(|it| item.passage.mentioned().contains(it))
        };
        let later =
            document.items().skip(place + 1).take_while(|it| it.outcome.status() != Status::Proved || may_serve(it));
        self.workspace.rewrite(place, later.filter(may_serve).cloned().map(Slot::Kept).collect(), |_, _| {})?;
        let request =
            Request { declaration: &text, hole: goal.span.start, surroundings: &surroundings, style, deadline };
        let result = search::fill(&mut self.workspace, request);
        self.workspace.restore(&document);
        Ok(result.map_err(|failure| self.say(self.reporter().unproved(&goal, &failure))).ok())
    }
}

/// Gives a measure to the definition that was refused for termination, and declares it.
fn mend(session: &mut Session, text: &str) -> Attempt {
    let (surroundings, style, deadline) = session.search_setting();
    let request = Request { declaration: text, hole: 0, surroundings: &surroundings, style, deadline };
    let mended = search::mend(&mut session.workspace, request).map_err(|_| "no measure was found".to_owned())?;
    let text = [mended.lemmas, vec![mended.declaration]].concat().join("\n\n");
    session.say(format!("It ends, by a measure:\n{text}\n"));
    session.declare(&Source::typed(&text));
    Ok(())
}

fn auto(session: &mut Session, _: &str) -> Attempt {
    if let Some(text) = session.unended.take() {
        return mend(session, &text);
    }
    let Some(filled) = session.search()? else { return Ok(()) };
    let lemmas = filled.lemmas.join("\n\n");
    if !lemmas.is_empty() {
        session.say(format!("It needs {}:\n{lemmas}\n", plural(filled.lemmas.len(), "lemma")));
    }
    if session.current().is_some_and(|(item, _)| item.goals().len() > 1) {
        session.say(format!("Proved by:\n  {}\n", filled.text.replace('\n', "\n  ")));
    }
    session.advance(&lemmas, filled.declaration)
}

pub(super) fn hint(session: &mut Session) -> Attempt {
    if let Some(filled) = session.search()? {
        session.say(format!("Try `{}`.", filled.first_move(&session.workspace, session.style)));
    }
    Ok(())
}
