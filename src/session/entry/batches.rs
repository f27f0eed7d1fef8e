//! Lines from a pipe, gathered until the next one shows that it does not go on with them.
//!
//! Only the text decides where a batch ends, so the answers do not depend on when the lines arrive.

use super::{is_command, needs_more};
use crate::syntax::phrase::{Opening, Progress, comments_below, opening, progress};

#[derive(Default)]
pub struct Batches {
    /// The lines so far, each with its end.
    text: String,
    is_in_comment: bool,
    /// Whether the last batch ended at `;;`, after which one empty line is only a gap.
    was_terminated: bool,
}

impl Batches {
    /// Gives the batches that this line ends. A reply to a question is one by itself.
    pub fn push(&mut self, line: &str, is_reply: bool) -> Vec<String> {
        let (is_blank, mut batches) = (line.trim().is_empty(), Vec::new());
        if std::mem::take(&mut self.was_terminated) && is_blank {
            return batches;
        }
        if !self.is_in_comment && !self.text.is_empty() && self.ends_before(line) {
            let start = if is_command(line) { self.text.len() } else { comments_below(&self.text) };
            let comments = self.text.split_off(start);
            batches.extend(self.take());
            self.text = comments;
        }
        let is_short_command = is_command(line) && needs_more(line).is_none();
        if self.text.is_empty() && (is_reply || is_blank || is_short_command) {
            batches.push(line.to_owned());
            return batches;
        }
        self.text.extend([line, "\n"]);
        if line.contains("*)") || !self.is_in_comment && (line.contains("(*") || line.contains(";;")) {
            let progress = progress(&self.text);
            (self.is_in_comment, self.was_terminated) =
                (progress == Progress::InComment, progress == Progress::Terminated);
            batches.extend(self.was_terminated.then(|| self.take()).flatten());
        }
        batches
    }

    /// What is waiting, if anything is.
    pub fn take(&mut self) -> Option<String> {
        std::mem::take(&mut self.text).strip_suffix('\n').map(str::to_owned)
    }

    /// In bytes.
    pub fn waiting(&self) -> usize {
        self.text.len()
    }

    fn ends_before(&self, line: &str) -> bool {
        let margin = |line: &str| line.len() - line.trim_start().len();
        let is_outdented = || {
            let first = self.text.lines().find(|line| opening(line) != Opening::Blank);
            first.is_some_and(|first| margin(line) <= margin(first))
        };
        let is_whole = || match is_command(&self.text) {
            true => needs_more(&self.text) != Some(true),
            false => progress(&self.text) == Progress::Ready,
        };
        match opening(line) {
            _ if is_command(line) => true,
            Opening::Declaration => is_outdented(),
            Opening::Let | Opening::Term => is_outdented() && is_whole(),
            Opening::Continuation | Opening::Blank => false,
        }
    }
}
