//! `:load` and `:reload`.

use super::{Loaded, path_of};
use crate::session::{Attempt, Session};
use crate::trusted::machine::interrupt;
use crate::views::report::{Reporter, Tally};
use crate::workspace::{Document, Passage, Slot, Source, libraries};
use std::path::Path;
use std::rc::Rc;

impl Session {
    pub fn load(&mut self, source: Rc<Source>) {
        let before = self.workspace.document().clone();
        for passage in Passage::all(&source, Some(&source)) {
            let item = self.workspace.append(passage);
            self.answers.extend(self.reporter().remarks(&item.outcome));
            if interrupt::is_requested() {
                break;
            }
        }
        self.summarise(&source);
        self.storage.origins.files.push(Loaded { is_whole: !interrupt::is_requested(), ..Loaded::new(source) });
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
                answers.extend(Reporter { workspace, style: self.style }.remarks(&item.outcome));
            }
        })?;
        self.answers.extend(answers);
        self.take_up_goals(&before);
        Ok(())
    }

    /// Puts each source in place of the loaded file with that index. One that has not changed keeps its moves.
    fn take_again(&mut self, sources: Vec<(usize, Rc<Source>)>) -> Attempt {
        let mut passages: Vec<_> = self.workspace.document().items().map(|item| item.passage.clone()).collect();
        let (mut files, mut overwritten) = (self.storage.origins.files.clone(), Vec::new());
        for (index, new) in &sources {
            let old = files[*index].source.clone();
            let is_in_file = |passage: &Passage| passage.is_in(&old);
            let has_moves = passages.iter().any(|passage| is_in_file(passage) && passage.on_disk.is_some());
            if new.text != old.text || !has_moves {
                let place = passages.iter().position(is_in_file).unwrap_or(passages.len());
                passages.retain(|passage| !is_in_file(passage));
                passages.splice(place..place, Passage::all(new, Some(new)));
                overwritten.extend(has_moves.then(|| new.name.clone()));
                files[*index] = Loaded::new(new.clone());
            } else {
                passages.iter_mut().filter(|passage| is_in_file(passage)).for_each(|passage| passage.move_to(new));
                files[*index].source = new.clone();
            }
        }
        self.check_again(passages)?;
        self.storage.origins.files = files;
        sources.iter().for_each(|(_, source)| self.summarise(source));
        for name in overwritten {
            self.say(format!(
                "{name} has changed, so the moves made in it here are dropped; `:undo` brings them back."
            ));
        }
        Ok(())
    }
}

pub(super) fn load(session: &mut Session, path: &Path) -> Attempt {
    let (host, library) = (session.host(), libraries().find(|library| path == Path::new(library)));
    let advice = library.map(|library| format!("; `import {library}` brings the library")).unwrap_or_default();
    let source = Source::read_stored(&*host, path).map_err(|reason| reason + &advice)?;
    let was_renamed =
        |old: &Rc<Source>| old.text == source.text && path_of(old).is_some_and(|it| host.kind(it).is_none());
    let same = session.storage.loaded().position(|old| old.is_same_file(&source));
    match same.or_else(|| session.storage.loaded().position(was_renamed)) {
        Some(index) => session.take_again(vec![(index, source)])?,
        None => session.load(source),
    }
    Ok(())
}

pub(super) fn reload(session: &mut Session, _: &str) -> Attempt {
    let (host, loaded) = (session.host(), session.storage.loaded().cloned().collect::<Vec<_>>());
    if loaded.is_empty() && session.workspace.document().items().len() == 0 {
        return Err("no file has been loaded; `:load FILE` loads one".into());
    }
    let mut sources = Vec::new();
    for (index, old) in loaded.iter().enumerate() {
        match path_of(old).map_or(Ok(old.clone()), |path| Source::read_stored(&*host, path)) {
            Ok(new) => sources.push((index, new)),
            Err(reason) => session.attempt(|_| Err(format!("{reason}; its declarations stay as they were").into())),
        }
    }
    session.take_again(sources)?;
    if loaded.is_empty() {
        session.explain("no file has been loaded, so only what was typed was checked again");
    }
    Ok(())
}
