//! A text to check, and where it came from.

use super::host::{Host, Kind};
use crate::syntax::ast::Span;
use crate::syntax::encoding::{self, Encoding};
use serde::Serialize;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// What messages call text that was typed.
pub(super) const TYPED: &str = "<prompt>";

#[derive(Clone)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
    pub file: Option<File>,
    line_starts: Vec<usize>,
}

#[derive(Clone)]
pub struct File {
    /// As it was given.
    pub path: PathBuf,
    /// The same for every path to the file.
    pub identity: PathBuf,
    /// Where its imports start: beside the file itself, and not beside a link to it. It is spelt as shortly as `path`.
    folder: PathBuf,
    pub encoding: Encoding,
}

/// Both count from 1, and a column is a character.
#[derive(Clone, Copy, Serialize)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Rc<Source> {
        Source::with_file(name.to_owned(), text.to_owned(), None)
    }

    pub fn typed(text: &str) -> Rc<Source> {
        Source::new(TYPED, text)
    }

    /// Another text, whose imports start where this one's do.
    pub fn excerpt(&self, name: &str, text: &str) -> Rc<Source> {
        Source::with_file(name.to_owned(), text.to_owned(), self.file.clone())
    }

    /// A source that was read from no file is known by its name.
    pub fn is_same_file(&self, other: &Source) -> bool {
        match (&self.file, &other.file) {
            (Some(mine), Some(theirs)) => mine.identity == theirs.identity,
            (None, None) => self.name == other.name,
            _ => false,
        }
    }

    /// The error is a sentence that names the file.
    pub fn read(host: &dyn Host, path: &Path) -> Result<Rc<Source>, String> {
        let name = path.display().to_string();
        let cannot = |reason: &dyn std::fmt::Display| format!("cannot read `{name}`: {reason}");
        let bytes = host.read(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => cannot(&"there is no such file"),
            ErrorKind::IsADirectory => cannot(&"it is a folder"),
            _ => cannot(&error),
        })?;
        let (text, encoding) = encoding::decode(&bytes).map_err(|error| cannot(&error))?;
        let (identity, given) = (host.resolve(path), path.parent().unwrap_or(Path::new("")));
        let elsewhere =
            identity.parent().filter(|real| *real != host.resolve(given) && host.kind(path) == Some(Kind::File));
        let folder = elsewhere.map_or(given, |real| real.strip_prefix(host.resolve(Path::new(""))).unwrap_or(real));
        let file = File { path: path.to_owned(), folder: folder.to_owned(), identity, encoding };
        Ok(Source::with_file(name, text, Some(file)))
    }

    /// The same for a file that will be read again, and so cannot be a pipe, which might also never answer.
    pub fn read_stored(host: &dyn Host, path: &Path) -> Result<Rc<Source>, String> {
        match host.kind(path) {
            Some(Kind::Stream) => Err(format!("cannot read `{}`: it is a device or a pipe", path.display())),
            _ => Source::read(host, path),
        }
    }

    /// Another text under the same name and path.
    pub fn with_text(&self, text: String) -> Rc<Source> {
        Source::with_file(self.name.clone(), text, self.file.clone())
    }

    /// Where its imports start.
    pub fn folder(&self) -> &Path {
        self.file.as_ref().map_or(Path::new(""), |file| &file.folder)
    }

    fn with_file(name: String, text: String, file: Option<File>) -> Rc<Source> {
        let breaks = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
        let line_starts = [0].into_iter().chain(breaks.map(|(at, _)| at + 1)).collect();
        Rc::new(Source { name, text, file, line_starts })
    }

    /// Whether it is one of the libraries inside the binary.
    pub fn is_library(&self) -> bool {
        self.file.is_none() && self.name.starts_with("prelude/")
    }

    /// All but the space at its ends.
    pub fn trimmed(&self) -> Span {
        Span { start: self.text.len() - self.text.trim_start().len(), end: self.text.trim_end().len() }
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start..span.end).unwrap_or_default()
    }

    /// On one line.
    pub fn quoted(&self, span: Span) -> String {
        self.slice(span).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line(offset);
        let before = self.slice(Span { start: self.line_starts[line - 1], end: offset });
        Position { line, column: before.chars().filter(|c| !encoding::is_invisible(*c)).count() + 1 }
    }

    /// The whole lines on which the span lies, without the last line break.
    pub fn lines_around(&self, span: Span) -> Span {
        let start = self.line_starts[self.line(span.start) - 1];
        let end = self.line_starts.get(self.line(span.end)).copied().unwrap_or(self.text.len());
        let end = start + self.slice(Span { start, end }).trim_end_matches(['\n', '\r']).len();
        Span { start, end }
    }
}
