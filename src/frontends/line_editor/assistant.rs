//! Completion and highlighting.

use crate::frontends::system::System;
use crate::session::{command, storage};
use crate::syntax::SYMBOLS;
use crate::syntax::words::{self, Class};
use colored::Colorize;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::{Context, Helper};
use std::borrow::Cow;

/// In bytes. Colouring draws the whole entry again, so a longer one is not coloured at every key, or at all.
const LONGEST_REDRAWN: usize = 250;
const LONGEST_COLOURED: usize = 2_000;

#[derive(Default)]
pub struct Assistant {
    /// The names that mean something at this prompt.
    pub names: Vec<String>,
    /// Whether the entry is being submitted, and so should keep no mark on a bracket.
    is_final: std::cell::Cell<bool>,
}

fn starting_with<S: AsRef<str>>(prefix: &str, words: impl IntoIterator<Item = S>, ending: &str) -> Vec<Pair> {
    let mut words: Vec<_> =
        words.into_iter().map(|it| it.as_ref().to_owned()).filter(|it| it.starts_with(prefix)).collect();
    words.sort();
    words.dedup();
    words.into_iter().map(|word| Pair { replacement: format!("{word}{ending}"), display: word }).collect()
}

/// The symbol, once the prefix can mean only one; until then, the names that it may become.
fn symbols(prefix: &str) -> Vec<Pair> {
    let exact = SYMBOLS.iter().find(|(name, _)| *name == prefix);
    let found: Vec<_> =
        exact.map_or_else(|| SYMBOLS.iter().filter(|it| it.0.starts_with(prefix)).collect(), |it| vec![it]);
    match found.first().filter(|first| found.iter().all(|other| other.1 == first.1)) {
        Some((_, symbol)) => starting_with("", [symbol], ""),
        None => found
            .iter()
            .map(|(name, it)| Pair { display: format!("\\{name} {it}"), replacement: format!("\\{name}") })
            .collect(),
    }
}

/// A command takes the rest of its line for the path, so nothing in it is escaped.
fn paths(typed: &str) -> Vec<Pair> {
    let (folder, prefix) = typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let entries = std::fs::read_dir(storage::path(&System::default(), if folder.is_empty() { "." } else { folder }));
    let names = entries.into_iter().flatten().flatten().filter_map(|entry| {
        let name = entry.file_name().into_string().ok().filter(|it| !it.starts_with('.') || prefix.starts_with('.'))?;
        Some(if entry.path().is_dir() { name + "/" } else { name })
    });
    let pairs = starting_with(prefix, names, "").into_iter();
    pairs.map(|pair| Pair { replacement: format!("{folder}{}", pair.replacement), ..pair }).collect()
}

impl Assistant {
    /// The end of the text that is to be replaced, and what may replace it.
    fn candidates<'t>(&self, text: &'t str) -> (&'t str, Vec<Pair>) {
        let line = text.rsplit('\n').next().unwrap_or_default().trim_start();
        let word = line.rsplit(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).next().unwrap_or_default();
        let word = word.trim_start_matches(['λ', 'μ', 'ν', 'Π']);
        let escape = line.rfind('\\').map(|at| &line[at..]).filter(|it| !it.contains(' '));
        let command =
            line.strip_prefix(':').map(|rest| rest.split_once(' ').map(|(name, rest)| (command::find(name), rest)));
        match (command, line.rsplit_once("import ").map(|(_, rest)| rest.trim_start())) {
            (Some(None), _) => (&line[1..], starting_with(&line[1..], command::names(), " ")),
            (Some(Some((Ok(command), rest))), _) if command.argument.contains("FILE") => {
                let typed = rest.trim_start().trim_start_matches('"');
                (typed, paths(typed))
            }
            (Some(Some((Ok(command), rest))), _) if command.name == "help" => {
                let typed = rest.trim_start().trim_start_matches(':');
                (typed, starting_with(typed, command::names().chain(command::topics()), ""))
            }
            (None, Some(rest)) if let Some(typed) = rest.strip_prefix('"') => (typed, paths(typed)),
            (None, Some(rest)) if rest == word => (word, starting_with(word, crate::workspace::libraries(), "")),
            _ if let Some(escape) = escape => (escape, symbols(&escape[1..])),
            // On an empty line, Tab indents.
            _ if line.is_empty() => (line, starting_with("", ["  "], "")),
            _ => (word, starting_with(word, self.names.iter().map(String::as_str).chain(words::KEYWORDS), "")),
        }
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (replaced, candidates) = self.candidates(&line[..cursor]);
        Ok((cursor - replaced.len(), candidates))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.len() > LONGEST_COLOURED {
            return line.into();
        }
        let start = if line.starts_with(':') { line.find(char::is_whitespace).unwrap_or(line.len()) } else { 0 };
        let (command, code) = line.split_at(start);
        let cursor = cursor.checked_sub(start).filter(|_| !self.is_final.get());
        let (mut text, mut copied) = (if start > 0 { command.bold().to_string() } else { String::new() }, 0);
        for (span, class) in words::classes(code, cursor) {
            let word = &code[span.start..span.end];
            let word = match class {
                Class::Keyword => word.magenta(),
                Class::Constructor => word.cyan(),
                Class::Connective => word.blue(),
                Class::Scissors => word.green(),
                Class::Hole => word.yellow(),
                Class::Comment => word.dimmed(),
                Class::Partner => word.bold().underline(),
            };
            text.extend([&code[copied..span.start], &word.to_string()]);
            copied = span.end;
        }
        (text + &code[copied..]).into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.is_final.set(kind == CmdKind::ForcedRefresh);
        colored::control::SHOULD_COLORIZE.should_colorize() && (line.len() <= LONGEST_REDRAWN || self.is_final.get())
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::validate::Validator for Assistant {}

impl Helper for Assistant {}
