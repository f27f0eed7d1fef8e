//! `:edit`. Whatever the editor has saved is either taken in or left in its file.

use super::{loading, path, path_of};
use crate::session::{Attempt, Failure, Session};
use crate::views::report::plural;
use crate::workspace::{Item, Passage, Source, text_of};
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

pub(super) fn edit(session: &mut Session, text: &str) -> Attempt {
    let (host, document) = (session.host(), session.workspace.document().clone());
    let last = document.items().len().checked_sub(1);
    let place = session.focused().and_then(|id| document.find(id)).map(|(place, _)| place).or(last);
    let owner = place.and_then(|place| document.items().nth(place)).and_then(|item| item.passage.file.as_ref());
    let is_as_on_disk =
        |file: &&Rc<Source>| !document.items().any(|it| it.passage.is_in(file) && it.passage.on_disk.is_some());
    let on_disk = owner.filter(is_as_on_disk).and_then(|source| path_of(source)).map(Path::to_owned);
    let Some(file) = (!text.is_empty()).then(|| path(&*host, text)).or(on_disk) else {
        return session.edit_copy(place);
    };
    let contents = || Source::read_stored(&*host, &file).map(|source| source.text.clone());
    let before = contents();
    session.bear_with(host.edit(&file), || contents() != before)?;
    loading::load(session, &file)
}

impl Session {
    /// An editor that fails may have saved first.
    fn bear_with(&mut self, ending: Result<(), String>, has_saved: impl FnOnce() -> bool) -> Attempt {
        let Err(reason) = ending else { return Ok(()) };
        if !has_saved() {
            return Err(format!("{reason}, so nothing was checked again").into());
        }
        self.say(format!("{reason}, but it had saved changes. They are taken, and `:undo` takes them back."));
        Ok(())
    }

    /// Edits a copy of the declarations that come from the same place as this one and lie next to it.
    fn edit_copy(&mut self, around: Option<usize>) -> Attempt {
        let (host, document) = (self.host(), self.workspace.document().clone());
        let items: Vec<_> = document.items().collect();
        let file = around.and_then(|place| items[place].passage.file.clone());
        let is_alike = |item: &&&Rc<Item>| item.passage.file.as_ref().map(Rc::as_ptr) == file.as_ref().map(Rc::as_ptr);
        let middle = around.unwrap_or_default();
        let range = middle - items[..middle].iter().rev().take_while(is_alike).count()
            ..middle + items[middle..].iter().take_while(is_alike).count();
        let old = text_of(&*host, &items[range.clone()], Some(Path::new("")), false);
        let copy = match self.storage.abandoned.take().filter(|(copy, of)| *of == old && host.kind(copy).is_some()) {
            Some((copy, _)) => copy,
            None => {
                host.temporary_file(old.as_bytes()).map_err(|error| format!("cannot make a file to edit: {error}"))?
            }
        };
        let (ending, new) = (host.edit(&copy), Source::read(&*host, &copy));
        let has_changed = new.as_ref().map_or(host.kind(&copy).is_some(), |new| new.text != old);
        if !has_changed {
            host.remove(&copy);
            self.bear_with(ending, || false)?;
            self.explain("Nothing has changed.");
            return Ok(());
        }
        match new.map_err(Failure::from).and_then(|new| self.take_edit(&new.text, ending, range, file)) {
            Err(Failure::Said(reason)) => {
                let message = format!("{reason}. Your text is in `{}`, which `:edit` opens again", copy.display());
                self.storage.abandoned = Some((copy, old));
                Err(message.into())
            }
            taken => taken.inspect(|()| host.remove(&copy)),
        }
    }

    fn take_edit(
        &mut self,
        text: &str,
        ending: Result<(), String>,
        range: Range<usize>,
        file: Option<Rc<Source>>,
    ) -> Attempt {
        let edited = Passage::all(&Source::new("<edited>", text), file.as_ref());
        let count = edited.len();
        if count == 0 && !text.trim().is_empty() {
            return Err("there is no declaration to carry those comments".into());
        }
        self.bear_with(ending, || true)?;
        let mut passages: Vec<_> = self.workspace.document().items().map(|item| item.passage.clone()).collect();
        passages.splice(range, edited.into_iter().map(Passage::unsaved));
        self.check_again(passages)?;
        self.say(format!("Checked {} as edited.", plural(count, "declaration")));
        Ok(())
    }
}
