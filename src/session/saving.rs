//! `:save` and `:edit`.

use super::command::Command;
use super::files::{self, path};
use super::{Attempt, Session};
use crate::views::report::plural;
use crate::workspace::host::Kind;
use crate::workspace::{Document, Item, Passage, Source, text_of};
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "save", argument: "[FILE]", summary: "write the declarations, with unfinished proofs as holes",
        example: ":save proofs.snip", run: save },
    Command { name: "edit", argument: "[FILE]", summary: "open the file, or the current work, in $EDITOR, and check it again",
        example: ":edit", run: edit },
];

#[derive(Default)]
pub struct State {
    /// What this session has written, oldest first.
    written: Vec<Rc<Source>>,
    /// The document as it was then.
    pub saved: Document,
    /// The file that the user is being asked about.
    pub question: Option<PathBuf>,
}

impl Session {
    /// Takes the entry as the answer to the pending question, and says whether it was no more than that.
    pub(super) fn take_reply(&mut self, entry: &str) -> bool {
        let Some(file) = self.saving.question.take() else { return false };
        let reply = entry.trim().to_lowercase();
        match reply.as_str() {
            "y" | "yes" => self.attempt(|session| session.write(&file)),
            _ => self.say(format!("Nothing was saved, and {} is as it was.", file.display())),
        }
        ["y", "yes", "n", "no", ""].contains(&reply.as_str())
    }

    fn write(&mut self, file: &Path) -> Attempt {
        let document = self.workspace.document().clone();
        let items = document.to_keep();
        let host = self.host();
        host.write(file, text_of(&*host, &items, host.resolve(file).parent(), true).as_bytes())
            .map_err(|error| format!("cannot write `{}`: {error}", file.display()))?;
        let source = Source::read(&*host, file)?;
        // If the file is all that there is, then the session goes on as if it had been loaded.
        if self.files.iter().all(|loaded| loaded.is_same_file(&source)) {
            self.workspace.attach(&source);
            self.files = vec![source.clone()];
        }
        self.saving.written.push(source);
        self.saving.saved = document.clone();
        let count = |test: fn(&Item) -> bool| items.iter().filter(|item| test(item)).count();
        let notes = [
            (count(|it| !it.goals().is_empty()), "unfinished"),
            (count(|it| it.accepted().is_none()), "refused and so commented out"),
        ];
        let notes: String =
            notes.iter().filter(|it| it.0 > 0).map(|(count, what)| format!(", {count} {what}")).collect();
        self.say(format!("Saved {} to {}{notes}.", plural(items.len(), "declaration"), file.display()));
        Ok(())
    }

    /// Edits a copy of the declarations that come from the same place as this one and lie next to it.
    fn edit_copy(&mut self, around: Option<usize>) -> Attempt {
        let document = self.workspace.document().clone();
        let items: Vec<_> = document.items().collect();
        let file = around.and_then(|place| items[place].passage.file.clone());
        let is_alike = |item: &&&Rc<Item>| item.passage.file.as_ref().map(Rc::as_ptr) == file.as_ref().map(Rc::as_ptr);
        let middle = around.unwrap_or_default();
        let range = middle - items[..middle].iter().rev().take_while(is_alike).count()
            ..middle + items[middle..].iter().take_while(is_alike).count();
        let host = self.host();
        let old = text_of(&*host, &items[range.clone()], Some(Path::new("")), false);
        let cannot = |error: std::io::Error| format!("cannot make a file to edit: {error}");
        let copy = host.temporary_file(old.as_bytes()).map_err(cannot)?;
        host.edit(&copy)?;
        let new = Source::read(&*host, &copy)?;
        host.remove(&copy);
        if new.text == old {
            self.explain("Nothing has changed.");
            return Ok(());
        }
        let edited = Passage::all(&Source::new("<edited>", &new.text), file.as_ref());
        let count = edited.len();
        let mut passages: Vec<_> = items.iter().map(|item| item.passage.clone()).collect();
        passages.splice(range, edited.into_iter().map(Passage::unsaved));
        self.check_again(passages)?;
        self.say(format!("Checked {} as edited.", plural(count, "declaration")));
        Ok(())
    }
}

fn save(session: &mut Session, text: &str) -> Attempt {
    let host = session.host();
    let known = session.saving.written.last().or(session.files.first().filter(|_| session.files.len() == 1));
    let known = known.and_then(|source| Some(source.file.as_ref()?.path.clone()));
    let file = if text.is_empty() {
        known.ok_or("write `:save FILE`, as in `:save proofs.snip`")?
    } else {
        path(&*host, text)
    };
    if host.kind(&file) == Some(Kind::Folder) {
        return Err(format!("`{}` is a folder", file.display()).into());
    }
    let now = Source::read_stored(&*host, &file).ok();
    let is_own = |old: &Rc<Source>| now.as_ref().is_some_and(|now| now.is_same_file(old) && now.text == old.text);
    if host.kind(&file).is_none() || session.saving.written.iter().any(is_own) {
        return session.write(&file);
    }
    session.say(format!("{} exists, and this session did not write what it holds.", file.display()));
    session.saving.question = Some(file);
    Ok(())
}

fn edit(session: &mut Session, text: &str) -> Attempt {
    let document = session.workspace.document().clone();
    let last = document.items().len().checked_sub(1);
    let place = session.focused().and_then(|id| document.find(id)).map(|(place, _)| place).or(last);
    let owner = place.and_then(|place| document.items().nth(place)).and_then(|item| item.passage.file.as_ref());
    let is_as_on_disk =
        |file: &&Rc<Source>| !document.items().any(|it| it.passage.is_in(file) && it.passage.on_disk.is_some());
    let on_disk = owner.filter(is_as_on_disk).and_then(|source| Some(source.file.as_ref()?.path.clone()));
    let Some(file) = (!text.is_empty()).then(|| path(&*session.host(), text)).or(on_disk) else {
        return session.edit_copy(place);
    };
    session.host().edit(&file)?;
    files::load_path(session, &file)
}
