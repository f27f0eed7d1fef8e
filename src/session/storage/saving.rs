//! `:save`.

use super::{Loaded, path, path_of};
use crate::session::{Attempt, Failure, Session};
use crate::syntax::encoding;
use crate::trusted::machine::interrupt;
use crate::views::report::{Reporter, plural};
use crate::workspace::host::{Host, Kind, Overlay};
use crate::workspace::{Item, Source, commented_out, text_of};
use std::path::Path;

pub(super) fn save(session: &mut Session, text: &str) -> Attempt {
    let (host, storage) = (session.host(), &session.storage);
    let known = storage.written.last().or(storage.only_file()).and_then(|source| path_of(source));
    let file = match text {
        "" => known.ok_or("write `:save FILE`, as in `:save proofs.snip`")?.to_owned(),
        _ => path(&*host, text),
    };
    match host.kind(&file) {
        None => return session.write(&file),
        Some(Kind::Folder) => return Err(format!("`{}` is a folder", file.display()).into()),
        Some(Kind::Stream) => return Err(format!("`{}` is a device or a pipe, and no file", file.display()).into()),
        Some(Kind::File) => {}
    }
    if let Ok(now) = Source::read(&*host, &file) {
        if session.workspace.document().items().any(|item| item.imports(&now)) {
            return Err(format!("`{}` is imported here, and would import itself; choose another name", now.name).into());
        }
        let loaded = storage.origins.files.iter().filter(|it| it.is_whole).map(|it| &it.source);
        if storage.written.iter().chain(loaded).any(|old| now.is_same_file(old) && now.text == old.text) {
            session.storage.has_not_asked = true;
            return session.write(&file);
        }
    }
    session.say(format!("{} exists, and this session did not write what it holds.", file.display()));
    session.storage.question = Some(file);
    Ok(())
}

impl Session {
    /// Takes the entry as the answer to the pending question, and says whether it was no more than that.
    pub(in crate::session) fn take_reply(&mut self, entry: &str) -> bool {
        let (reply, has_not_asked) = (entry.trim().to_lowercase(), std::mem::take(&mut self.storage.has_not_asked));
        let Some(file) = self.storage.question.take() else {
            return has_not_asked && ["y", "yes"].contains(&reply.as_str()) && !self.names().contains(&reply);
        };
        match reply.as_str() {
            "y" | "yes" => self.attempt(|session| session.write(&file)),
            _ => self.say(format!("Nothing was saved, and {} is as it was.", file.display())),
        }
        ["y", "yes", "n", "no", ""].contains(&reply.as_str())
    }

    fn write(&mut self, file: &Path) -> Attempt {
        let (host, document) = (self.host(), self.workspace.document().clone());
        let items = document.to_keep();
        let preface: String = self.storage.origins.files.iter().map(|loaded| &*loaded.preface).collect();
        let text = preface.clone() + &text_of(&*host, &items, host.resolve(file).parent(), true);
        let (text, newly_refused) = self.without_refusals(file, text)?;
        let model = Source::read_stored(&*host, file).ok().or_else(|| self.storage.only_file().cloned());
        let text = encoding::with_line_ends_of(model.as_ref().map_or("", |model| &model.text), &text);
        let encoding = model.and_then(|model| Some(model.file.as_ref()?.encoding)).unwrap_or_default();
        host.write(file, &encoding.encode(&text))
            .map_err(|error| format!("cannot write `{}`: {error}", file.display()))?;
        let source = Source::read(&*host, file)?;
        // If the file is all that there is, then the session goes on as if it had been loaded.
        if self.storage.loaded().all(|loaded| loaded.is_same_file(&source)) {
            self.workspace.attach(&source);
            self.storage.origins.files =
                vec![Loaded { source: source.clone(), is_whole: true, preface: preface.into() }];
        }
        self.storage.written.push(source);
        self.storage.saved = document.clone();
        let count = |test: fn(&Item) -> bool| items.iter().filter(|item| test(item)).count();
        let notes = [
            (count(|it| !it.goals().is_empty()), "unfinished"),
            (count(|it| it.accepted().is_none()) + newly_refused, "refused and so commented out"),
        ];
        let notes: String =
            notes.iter().filter(|it| it.0 > 0).map(|(count, what)| format!(", {count} {what}")).collect();
        self.say(format!("Saved {} to {}{notes}.", plural(items.len(), "declaration"), file.display()));
        Ok(())
    }

    /// Checks the text as that file, and comments out what is refused there, as it may be if an import has changed.
    /// Gives how many those are too.
    fn without_refusals(&mut self, file: &Path, mut text: String) -> Result<(String, usize), Failure> {
        let overlay = Overlay::new(self.host(), Path::new(""));
        overlay.write(file, text.as_bytes()).map_err(|error| error.to_string())?;
        let (source, style) = (Source::read(&overlay, file)?, self.style);
        let (mut refused, mut first) = (Vec::new(), None);
        self.workspace.aside(|workspace| {
            workspace.load(&source, |workspace, outcome| {
                if let Err(refusal) = &outcome.result {
                    first.get_or_insert_with(|| Reporter { workspace, style }.refusal(refusal));
                    refused.push(outcome.span);
                }
            })
        });
        if interrupt::is_requested() {
            return Err("`:save` was interrupted, and wrote nothing".into());
        }
        text.clone_from(&source.text);
        for span in refused.iter().rev() {
            text.replace_range(span.start..span.end, &(commented_out(source.slice(*span)) + "\n"));
        }
        self.answers.extend(first.map(|refusal| format!("This was accepted here, but is refused now:\n{refusal}")));
        Ok((text, refused.len()))
    }
}
