//! `:save` and `:edit`.

use super::command::Command;
use super::files::{self, path};
use super::{Attempt, Session};
use crate::frontends::store::write_atomically;
use crate::views::report::plural;
use crate::workspace::{Document, Item, Passage, Source, real_folder, text_of};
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
        write_atomically(file, text_of(&items, Some(&real_folder(file)), true).as_bytes())
            .map_err(|error| format!("cannot write `{}`: {error}", file.display()))?;
        let source = Source::read(file)?;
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
        let old = text_of(&items[range.clone()], Some(&real_folder(Path::new(""))), false);
        let cannot = |error: std::io::Error| format!("cannot make a file to edit: {error}");
        let copy = tempfile::Builder::new().prefix("scissors-").suffix(".snip").tempfile().map_err(cannot)?;
        std::fs::write(copy.path(), &old).map_err(cannot)?;
        run_editor(copy.path())?;
        let new = Source::read(copy.path())?;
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
    let known = session.saving.written.last().or(session.files.first().filter(|_| session.files.len() == 1));
    let known = known.and_then(|source| Some(source.file.as_ref()?.path.clone()));
    let file = if text.is_empty() { known.ok_or("write `:save FILE`, as in `:save proofs.snip`")? } else { path(text) };
    if file.is_dir() {
        return Err(format!("`{}` is a folder", file.display()).into());
    }
    let now = Source::read(&file).ok();
    let is_own = |old: &Rc<Source>| now.as_ref().is_some_and(|now| now.is_same_file(old) && now.text == old.text);
    if file.symlink_metadata().is_err() || session.saving.written.iter().any(is_own) {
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
    let Some(file) = (!text.is_empty()).then(|| path(text)).or(on_disk) else { return session.edit_copy(place) };
    run_editor(&file)?;
    files::load_path(session, &file)
}

/// The variable may hold arguments too, as `code --wait` does, so the shell reads it.
fn run_editor(file: &Path) -> Result<(), String> {
    let chosen =
        ["VISUAL", "EDITOR"].into_iter().find_map(|name| std::env::var(name).ok().filter(|it| !it.trim().is_empty()));
    let editor = chosen.ok_or("set EDITOR to your editor, as in `export EDITOR=nano`, or use `:save` and `:reload`")?;
    let mut command = std::process::Command::new(if cfg!(windows) { "cmd" } else { "/bin/sh" });
    match cfg!(windows) {
        true => command.args(["/C", &editor]),
        false => command.args(["-c", &format!("{editor} \"$1\""), "sh"]),
    };
    // So that a name which starts with a dash is taken for no option.
    let status = command.arg(Path::new(".").join(file)).status();
    // Ctrl-C inside the editor was meant for the editor.
    crate::trusted::machine::interrupt::clear();
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`{editor}` failed ({status}), so nothing was checked again")),
        Err(error) => Err(format!("cannot run `{editor}`: {error}")),
    }
}
