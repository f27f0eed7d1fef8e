//! Files: loading, saving, editing, and the work that a session leaves behind.

mod editing;
mod loading;
mod merging;
mod resuming;
mod saving;
mod unsaved;

use super::Session;
use super::command::Command;
use crate::syntax::words;
use crate::workspace::host::Host;
use crate::workspace::{Document, Source};
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "load", argument: "FILE", summary: "check a file, keep its declarations, and take up its goals",
        example: ":load proofs.snip", run: |session, text| loading::load(session, &path(&*session.host(), text)) },
    Command { name: "reload", argument: "", summary: "read the loaded files again, and recheck what was typed",
        example: ":reload", run: loading::reload },
];

#[rustfmt::skip]
pub const KEEPING_COMMANDS: &[Command] = &[
    Command { name: "save", argument: "[FILE]", summary: "write the declarations, with unfinished proofs as holes",
        example: ":save proofs.snip", run: saving::save },
    Command { name: "edit", argument: "[FILE]", summary: "open the file, or the current work, in $EDITOR, and check it again",
        example: ":edit", run: editing::edit },
    Command { name: "resume", argument: "[N]", summary: "bring back the unsaved work of the last session, or of the Nth last",
        example: ":resume", run: resuming::resume },
];

#[derive(Default)]
pub struct State {
    origins: Origins,
    /// What this session has written, oldest first.
    written: Vec<Rc<Source>>,
    /// The document as it was then.
    saved: Document,
    /// The file that the user is being asked about.
    question: Option<PathBuf>,
    /// Whether the last entry was a `:save` that did not ask, to which a script may say yes all the same.
    has_not_asked: bool,
    /// An edited copy that could not be taken in, and the text that it was a copy of.
    abandoned: Option<(PathBuf, String)>,
    keeper: Option<unsaved::Keeper>,
}

/// Where the document came from. It is undone with the document.
#[derive(Clone, Default)]
pub struct Origins {
    files: Vec<Loaded>,
    /// The files of earlier sessions.
    resumed: Vec<PathBuf>,
}

#[derive(Clone)]
struct Loaded {
    /// As it was last read or written.
    source: Rc<Source>,
    /// Whether its loading was not interrupted.
    is_whole: bool,
    /// Its comments, if it had no declaration to carry them when it was read.
    preface: Rc<str>,
}

impl Loaded {
    fn new(source: Rc<Source>) -> Loaded {
        let is_bare = words::up_to_last_token(&source.text).is_empty() && !source.text.trim().is_empty();
        let preface = if is_bare { format!("{}\n\n", source.text.trim_end()) } else { String::new() };
        Loaded { source, is_whole: true, preface: preface.into() }
    }
}

impl State {
    pub fn origins(&self) -> Origins {
        self.origins.clone()
    }

    pub fn go_back_to(&mut self, origins: Origins) {
        self.origins = origins;
    }

    fn loaded(&self) -> impl Iterator<Item = &Rc<Source>> {
        self.origins.files.iter().map(|loaded| &loaded.source)
    }

    fn only_file(&self) -> Option<&Rc<Source>> {
        self.loaded().next().filter(|_| self.origins.files.len() == 1)
    }
}

impl Session {
    /// Whether the next entry is taken for the answer to a question.
    pub fn is_asking(&self) -> bool {
        self.storage.question.is_some()
    }
}

/// A file's name as it is typed: perhaps in quotes, or from `~/`.
pub fn path(host: &dyn Host, text: &str) -> PathBuf {
    let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(host.home()?.join(rest)));
    in_home.unwrap_or_else(|| PathBuf::from(text))
}

fn path_of(source: &Source) -> Option<&Path> {
    Some(&source.file.as_ref()?.path)
}
