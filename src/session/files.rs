//! `:load` and `:reload`.

use super::command::Command;
use super::{Attempt, Session};
use crate::trusted::machine::interrupt;
use crate::views::report::{Reporter, Tally};
use crate::workspace::host::Host;
use crate::workspace::{Document, Passage, Slot, Source, libraries};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "load",
        argument: "FILE",
        summary: "check a file, keep its declarations, and take up its goals",
        example: ":load proofs.snip",
        run: |session, text| load_path(session, &path(&*session.host(), text)),
    },
    Command {
        name: "reload",
        argument: "",
        summary: "read the loaded files again, and recheck what was typed",
        example: ":reload",
        run: reload,
    },
];

impl Session {
    pub fn load(&mut self, source: Rc<Source>) {
        let before = self.workspace.document().clone();
        self.files.push(source.clone());
        for passage in Passage::all(&source, Some(&source)) {
            let item = self.workspace.append(passage);
            self.answers.extend(self.reporter().problems(&item.outcome));
            if interrupt::is_requested() {
                break;
            }
        }
        self.summarise(&source);
        self.take_up_goals(&before);
    }

    fn summarise(&mut self, file: &Source) {
        let mut tally = Tally::default();
        for item in self.workspace.document().items().filter(|item| item.passage.is_in(file)) {
            tally.count(&item.outcome);
            self.status = self.status.max(item.outcome.status());
        }
        let ending = if interrupt::is_requested() { ", and then it was interrupted" } else { "" };
        self.say(tally.summary(file) + ending);
    }

    /// Goes to the first unfinished proof that was not there before, or to the new text of the one in progress.
    pub(super) fn take_up_goals(&mut self, before: &Document) {
        let name = self.focused().and_then(|id| before.find(id)).and_then(|(_, item)| item.outcome.name);
        self.settle();
        let mut new = self.unfinished();
        new.retain(|item| before.find(item.passage.id).is_none());
        new.sort_by_key(|item| item.outcome.name != name);
        new.iter().rev().for_each(|item| self.focus_on(item.passage.id, 0));
    }

    /// Checks these in place of the whole document, and reports what is wrong or open in those that were not typed.
    pub(super) fn check_again(&mut self, passages: Vec<Passage>) -> Attempt {
        let (before, mut answers) = (self.workspace.document().clone(), Vec::new());
        self.workspace.rewrite(0, passages.into_iter().map(Slot::New).collect(), |workspace, item| {
            let is_old = item.passage.file.is_none() && before.find(item.passage.id).is_some();
            if !is_old || item.accepted().is_none() {
                answers.extend(Reporter { workspace, style: self.style }.problems(&item.outcome));
            }
        })?;
        self.answers.extend(answers);
        self.take_up_goals(&before);
        Ok(())
    }
}

/// A file's name as it is typed: perhaps in quotes, or from `~/`.
pub fn path(host: &dyn Host, text: &str) -> PathBuf {
    let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(host.home()?.join(rest)));
    in_home.unwrap_or_else(|| PathBuf::from(text))
}

pub fn load_path(session: &mut Session, path: &Path) -> Attempt {
    let library = libraries().find(|library| path == Path::new(library));
    let advice = library.map(|library| format!("; `import {library}` brings the library")).unwrap_or_default();
    let source = Source::read(&*session.host(), path).map_err(|reason| reason + &advice)?;
    if session.files.iter().any(|old| old.is_same_file(&source)) {
        return reload(session, "");
    }
    session.load(source);
    Ok(())
}

/// A file that has not changed keeps the moves that were made in it.
fn reload(session: &mut Session, _: &str) -> Attempt {
    let document = session.workspace.document().clone();
    if session.files.is_empty() && document.items().len() == 0 {
        return Err("no file has been loaded; `:load FILE` loads one".into());
    }
    let mut passages: Vec<Passage> = document.items().map(|item| item.passage.clone()).collect();
    let (mut files, mut overwritten) = (Vec::new(), Vec::new());
    for old in &session.files {
        let new = old.file.as_ref().map_or(Ok(old.clone()), |file| Source::read(&*session.host(), &file.path))?;
        let is_in_file = |passage: &Passage| passage.is_in(old);
        let has_moves = passages.iter().any(|passage| is_in_file(passage) && passage.on_disk.is_some());
        if new.text != old.text || !has_moves {
            let place = passages.iter().position(is_in_file).unwrap_or(passages.len());
            passages.retain(|passage| !is_in_file(passage));
            passages.splice(place..place, Passage::all(&new, Some(&new)));
            overwritten.extend(has_moves.then(|| new.name.clone()));
        }
        files.push(new);
    }
    session.check_again(passages)?;
    files.iter().for_each(|file| session.summarise(file));
    for name in overwritten {
        session.say(format!("{name} has changed, so the moves made in it here are dropped; `:undo` brings them back."));
    }
    if files.is_empty() {
        session.explain("no file has been loaded, so only what was typed was checked again");
    }
    session.files = files;
    Ok(())
}
