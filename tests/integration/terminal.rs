//! The prompt, through a real terminal.

use crate::prompt::LISTINGS;
use crate::support::Folder;
use rexpect::session::{PtySession, spawn_command};
use std::process::Command;

/// It only keeps a failure from hanging.
const PATIENCE_MS: u64 = 60_000;

pub struct Terminal(pub PtySession);

impl Terminal {
    pub fn open(command: Command) -> Terminal {
        let mut terminal = Terminal(spawn_command(command, Some(PATIENCE_MS)).unwrap());
        terminal.expect(">>> ");
        terminal
    }

    pub fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// What was printed before the text.
    pub fn expect(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Presses keys, and waits for the answer and for the next prompt.
    pub fn ask(&mut self, keys: &str, answer: &str) -> String {
        self.press(keys);
        self.expect(answer) + &self.expect(">>> ")
    }

    pub fn leave(mut self) {
        self.press("\x04");
        self.0.exp_eof().unwrap();
    }
}

#[test]
fn the_listings_work_typed_and_pasted() {
    let folder = Folder::new();
    for keys in [format!("{LISTINGS}\n"), format!("\x1b[200~{}\x1b[201~\n", LISTINGS.trim_end())] {
        let mut terminal = Terminal::open(folder.command(&["--ascii"]));
        let before = terminal.ask(&keys.replace('\n', "\r"), "addNZero : (n : nat) -> add n 0 == n");
        assert!(!before.contains("error"), "{before}");
        terminal.leave();
    }
}

#[test]
fn ctrl_c_drops_the_entry_or_stops_the_work() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(folder.command(&[]));
    terminal.press("let a =\r");
    terminal.expect("... ");
    terminal.ask("\x03", "\n");
    terminal.ask("let partial rec spin (n : nat) : nat = spin S[n]\r", "spin : ");
    terminal.press("6 * 7;; spin 0\r");
    // The line editor leaves bracketed paste when it hands the terminal back.
    terminal.expect("\x1b[?2004l");
    terminal.ask("\x03", "interrupted");
    terminal.ask("1 + 1\r", "2 : nat");
    terminal.leave();
}

#[test]
fn an_entry_comes_back_whole_after_a_restart() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(folder.command(&[]));
    terminal.ask("6 *\r  7\r\r", "42 : nat");
    terminal.leave();
    let mut terminal = Terminal::open(folder.command(&[]));
    terminal.ask("\x1b[A\r", "42 : nat");
    terminal.leave();
}

#[test]
fn history_that_cannot_be_kept_is_no_obstacle() {
    let folder = Folder::with(&[("a file", "")]);
    folder.write("data/scissors/history", b"#V2\n\xFF\xFE\n");
    for (variable, value) in [("HOME", "a file/below"), ("XDG_DATA_HOME", "data")] {
        let mut command = folder.command(&[]);
        command.env(variable, folder.path().join(value));
        let mut terminal = Terminal::open(command);
        terminal.ask("6 * 7\r", "42 : nat");
        terminal.leave();
    }
}

#[test]
fn colour_needs_a_terminal_and_consent() {
    let folder = Folder::new();
    for (no_color, is_coloured) in [("", true), ("1", false)] {
        let mut command = folder.command(&[]);
        command.env("NO_COLOR", no_color);
        let mut terminal = Terminal::open(command);
        assert_eq!(terminal.ask(")\r", "expected").contains("\x1b[0m"), is_coloured);
        terminal.leave();
    }
    assert!(!folder.pipe(&[], ")").out.contains('\x1b'));
}
