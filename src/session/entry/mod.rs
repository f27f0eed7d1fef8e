//! Where one entry ends and the next begins.
//!
//! A complete first line is an entry. One that has run past a line ends at an empty line, at `;;`, or when something
//! new starts in column 0 after it is complete. When several lines arrive together, the next one can be seen, and a
//! line that is indented or starts with `|` or `and` always goes on with the entry above it.

mod batches;

pub use batches::Batches;

use crate::syntax::phrase::{Opening, Progress, comments_below, opening, progress};

#[derive(Default)]
pub struct Entries {
    /// The lines so far, with the comments above them.
    pending: String,
    /// The indentation of the first line that is no comment, once there is one.
    margin: Option<usize>,
    /// A command that has run past its first line.
    command: Option<String>,
}

pub fn is_command(line: &str) -> bool {
    line.trim_start().strip_prefix(':').is_some_and(|rest| !rest.starts_with([':', '=', ' ']))
}

/// Whether this is a command that takes a term or a statement, and that can go on; and if so whether it must.
fn needs_more(line: &str) -> Option<bool> {
    let (name, argument) = line.trim().strip_prefix(':')?.split_once(char::is_whitespace)?;
    let is_cut_short = |text: &str| progress(text) == Progress::Incomplete;
    match super::command::find(name).ok()?.name {
        "prove" | "have" => Some(
            crate::assistant::moves::binding(argument).is_err()
                && is_cut_short(&format!("let {argument} "))
                && argument.contains([':', '(']),
        ),
        "fill" | "try" => Some(is_cut_short(argument)),
        _ => None,
    }
}

fn is_indented(line: &str) -> bool {
    line.starts_with([' ', '\t', '|']) && !line.trim().is_empty() && !is_command(line)
}

fn indentation(line: &str) -> usize {
    line.chars().take_while(|c| c.is_whitespace()).count()
}

/// The first of these lines that is more than comments, and what it opens.
fn next_code<'a>(lines: &[&'a str]) -> Option<(&'a str, Opening)> {
    let mut text = String::new();
    lines.iter().filter(|line| !line.trim().is_empty()).find_map(|line| {
        text.extend([line, "\n"]);
        Some((*line, opening(&text))).filter(|(_, opening)| *opening != Opening::Blank)
    })
}

impl Entries {
    /// Takes some lines, and gives the entries that they finish.
    pub fn push(&mut self, text: &str) -> Vec<String> {
        let lines: Vec<&str> = text.split('\n').map(|line| line.trim_end_matches('\r')).collect();
        let mut entries = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let ahead = &lines[index + 1..];
            if let Some(mut command) = self.command.take() {
                if !line.trim().is_empty() && !is_command(line) {
                    command.extend(["\n", line]);
                    let is_whole =
                        || needs_more(&command) == Some(false) && !ahead.first().is_some_and(|it| is_indented(it));
                    match line.contains(";;") || (lines.len() > 1 && is_whole()) {
                        true => entries.push(command),
                        false => self.command = Some(command),
                    }
                    continue;
                }
                entries.push(command);
            }
            if line.trim().is_empty() && !self.spans_gap(ahead) {
                entries.extend(self.take());
                continue;
            }
            if self.ends_before(line) {
                let comments = self.pending.split_off(comments_below(&self.pending));
                entries.extend(self.take());
                self.pending = comments;
            }
            if self.margin.is_none() && is_command(line) && progress(&self.pending) == Progress::Blank {
                self.pending.clear();
                match needs_more(line).is_some_and(|must| must || ahead.first().is_some_and(|it| is_indented(it))) {
                    true => self.command = Some(line.trim().to_owned()),
                    false => entries.push(line.trim().to_owned()),
                }
                continue;
            }
            self.pending.push_str(line);
            self.pending.push('\n');
            if self.ends_after(line, ahead) {
                entries.extend(self.take());
            }
        }
        // A pasted entry that is complete needs no empty line after it.
        if lines.len() > 1 && self.margin.is_some() && progress(&self.pending) == Progress::Ready {
            entries.extend(self.take());
        }
        entries
    }

    /// The entry so far, unless it is only comments.
    pub fn take(&mut self) -> Option<String> {
        let Entries { pending, command, .. } = std::mem::take(self);
        command.or_else(|| (progress(&pending) != Progress::Blank).then(|| pending.trim_end().to_owned()))
    }

    pub fn is_continuing(&self) -> bool {
        self.margin.is_some() || self.command.is_some() || progress(&self.pending) == Progress::InComment
    }

    /// Whether the entry goes on past an empty line, into the lines that came with it.
    fn spans_gap(&self, ahead: &[&str]) -> bool {
        let closes_comment =
            || progress(&self.pending) == Progress::InComment && ahead.iter().any(|it| it.contains("*)"));
        self.is_continued(ahead) || closes_comment()
    }

    fn is_continued(&self, ahead: &[&str]) -> bool {
        let Some(margin) = self.margin else { return false };
        next_code(ahead).is_some_and(|(line, opening)| match opening {
            _ if is_command(line) => false,
            Opening::Declaration => false,
            Opening::Let => indentation(line) > margin && progress(&self.pending) != Progress::Ready,
            _ => opening == Opening::Continuation || indentation(line) > margin,
        })
    }

    fn ends_before(&self, line: &str) -> bool {
        if self.margin.is_none_or(|margin| indentation(line) > margin) {
            return false;
        }
        let is_ready = |text: &str| progress(text) == Progress::Ready;
        match opening(line) {
            opening if opening == Opening::Declaration || is_command(line) => {
                progress(&self.pending) != Progress::InComment
            }
            // It is a local definition only if a term can stand there.
            Opening::Let => is_ready(&self.pending) || is_ready(&format!("{} let x = x in", self.pending)),
            Opening::Term => is_ready(&self.pending),
            _ => false,
        }
    }

    fn ends_after(&mut self, line: &str, ahead: &[&str]) -> bool {
        if self.margin.is_some() {
            return line.contains(";;") && progress(&self.pending) == Progress::Terminated;
        }
        let progress = progress(&self.pending);
        if progress != Progress::Blank && opening(&self.pending) != Opening::Blank {
            self.margin = Some(indentation(line));
        }
        progress == Progress::Terminated || (progress == Progress::Ready && !self.is_continued(ahead))
    }
}

#[cfg(test)]
mod tests;
