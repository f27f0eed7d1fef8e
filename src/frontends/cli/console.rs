//! The standard streams: colour, width, and readers that go away.

use super::progress;
use crate::views::report::complaint;
use std::io::{BufWriter, ErrorKind, IsTerminal, Stdout, Write, stderr, stdout};
use textwrap::core::display_width;
use textwrap::{Options, WordSeparator, WordSplitter, WrapAlgorithm};

/// The width of output that is not for a terminal.
const PAGE_WIDTH: usize = 100;

pub struct Console {
    out: BufWriter<Stdout>,
    is_terminal: bool,
    /// Why output has stopped.
    failure: Option<ErrorKind>,
}

impl Console {
    pub fn new() -> Console {
        let is_terminal = stdout().is_terminal();
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let is_refused = is_dumb || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        colored::control::set_override(is_terminal && stderr().is_terminal() && !is_refused);
        if stderr().is_terminal() && !is_dumb {
            progress::start();
        }
        Console { out: BufWriter::new(stdout()), is_terminal, failure: None }
    }

    pub fn width(&self) -> usize {
        let size = terminal_size::terminal_size().filter(|_| self.is_terminal);
        size.map_or(PAGE_WIDTH, |(width, _)| usize::from(width.0).max(20))
    }

    /// Prints a line of the result.
    pub fn say(&mut self, line: &str) {
        if self.is_terminal {
            progress::erase();
        }
        self.attempt(|out| writeln!(out, "{line}"));
        if self.is_terminal {
            self.flush();
        }
    }

    /// The same for an answer at the prompt. A terminal would break a long line in the middle of a word.
    pub fn say_folded(&mut self, text: &str) {
        let width = if self.is_terminal { self.width() } else { usize::MAX };
        self.say(&text.split('\n').map(|line| folded(line, width)).collect::<Vec<_>>().join("\n"));
    }

    /// Prints the result exactly as it is.
    pub fn write(&mut self, bytes: &[u8]) {
        self.attempt(|out| out.write_all(bytes));
    }

    /// Prints a line that is not part of the result.
    pub fn warn(&mut self, line: &str) {
        self.flush();
        // If this stream is gone too, there is nobody left to tell.
        _ = writeln!(stderr(), "{line}");
    }

    pub fn flush(&mut self) {
        progress::erase();
        self.attempt(Write::flush);
    }

    pub fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    /// Whether output was lost. A reader that has seen enough and left is no loss.
    pub fn has_failed(&self) -> bool {
        self.failure.is_some_and(|kind| kind != ErrorKind::BrokenPipe)
    }

    fn attempt(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> std::io::Result<()>) {
        if let Some(Err(error)) = (!self.is_closed()).then(|| write(&mut self.out)) {
            self.failure = Some(error.kind());
            if self.has_failed() {
                self.warn(&complaint(&format!("cannot write the output: {error}")));
            }
        }
    }
}

/// The further lines are indented, so that a declaration can still be pasted back.
fn folded(line: &str, width: usize) -> String {
    if display_width(line) <= width || line.contains("//") {
        return line.to_owned();
    }
    let margin = " ".repeat((line.len() - line.trim_start().len() + 2).min(width / 2));
    let options = Options::new(width).subsequent_indent(&margin).wrap_algorithm(WrapAlgorithm::FirstFit);
    let options = options.word_separator(WordSeparator::AsciiSpace).word_splitter(WordSplitter::NoHyphenation);
    textwrap::fill(line, options.break_words(false))
}
