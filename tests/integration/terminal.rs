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

/// Without colour, so that what is typed is echoed as it is.
fn plain(folder: &Folder) -> Command {
    let mut command = folder.command(&["--ascii"]);
    command.env("NO_COLOR", "1");
    command
}

#[test]
fn tab_completes_commands_names_paths_and_symbols() {
    let folder = Folder::with(&[("my notes/first.snip", "let some_number = 5")]);
    let mut terminal = Terminal::open(plain(&folder));
    terminal.ask(":loa\tmy\tf\t\r", "first.snip: 1 declaration accepted");
    terminal.ask("some_\t + 1\r", "6 : nat");
    terminal.ask("import permu\t\r", "import permutation\r\n");
    terminal.ask("let p : \\forall\tn:nat, 0 + n \\equiv\t n = \\lam\tn. \\cut\t\r", "p : (n : nat) -> 0 + n == n");
    terminal.press(":prove q (long_name : nat) : long_name == 0\r");
    terminal.expect("q (1 goal)> ");
    terminal.press(":case lon\t\r");
    terminal.expect("q (2 goals)> ");
    terminal.leave();
}

#[test]
fn a_line_can_be_edited_and_is_highlighted() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(folder.command(&[]));
    // Left twice, Backspace, then to the start and to the end.
    terminal.ask("2 + 40\x1b[D\x1b[D\x1b[D\x7f*\x011\x050\r", "4800 : nat");
    terminal.press("(fun x -> x)");
    terminal.expect("\x1b[1;4m(\x1b[0m\x1b[35mfun\x1b[0m");
    terminal.ask(" 1\r", "1 : nat");
    terminal.leave();
}

#[test]
fn work_survives_a_kill() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(plain(&folder));
    terminal.press("let two = 2\r:prove p (b : bool) : not (not b) == b\r:case b\r");
    terminal.expect("p (2 goals)> ");
    // While it lives, its work is not for another session to take.
    let mut other = Terminal::open(plain(&folder));
    other.ask(":resume\r", "no earlier session");
    other.ask("let three = 3\r", "three : nat");
    terminal.0.process_mut().kill(rexpect::process::Signal::SIGKILL).unwrap();
    other.leave();

    let mut terminal = Terminal(spawn_command(plain(&folder), Some(PATIENCE_MS)).unwrap());
    terminal.expect("1 unsaved declaration, up to three. `:resume`");
    terminal.expect("2 unsaved declarations, up to p. `:resume 2`");
    terminal.press(":resume 2\r");
    terminal.expect("p (2 goals)> ");
    terminal.ask("8<\r8<\r", "p is defined");
    terminal.ask(":resume\r", "Resumed 1 declaration");
    terminal.ask("two + three\r", "5 : nat");
    terminal.ask(":save all.snip\r", "Saved 3 declarations");
    terminal.leave();
    let mut terminal = Terminal::open(plain(&folder));
    terminal.ask(":resume\r", "no earlier session");
    terminal.leave();
}

#[test]
fn unsaved_work_that_is_damaged_or_cannot_be_kept_loses_nothing() {
    let folder = Folder::with(&[("a file", "")]);
    folder.write("data/scissors/unsaved/1.snip", b"\xFFlet a = 1");
    for (data, message) in [("data", "is damaged"), ("a file", "no earlier session")] {
        let mut command = plain(&folder);
        command.env("XDG_DATA_HOME", folder.path().join(data));
        let mut terminal = Terminal::open(command);
        terminal.ask(":resume\r", message);
        assert_eq!(terminal.ask("let b = 2\r", "b : nat").contains("Work cannot be kept"), data == "a file");
        assert!(!terminal.ask("let c = 3\r", "c : nat").contains("Work cannot be kept"));
        terminal.leave();
    }
    assert_eq!(std::fs::read(folder.path().join("data/scissors/unsaved/1.snip")).unwrap(), b"\xFFlet a = 1");
}

#[test]
fn two_sessions_share_one_history() {
    let folder = Folder::new();
    let [mut first, mut second] = [(); 2].map(|()| Terminal::open(plain(&folder)));
    first.ask("1 + 1\r", "2 : nat");
    second.ask("2 + 2\r", "4 : nat");
    first.ask("3 + 3\r", "6 : nat");
    [first, second].into_iter().for_each(Terminal::leave);
    let mut terminal = Terminal::open(plain(&folder));
    terminal.ask("\x1b[A\x1b[A\x1b[A\r", "2 : nat");
    terminal.leave();
}

#[test]
fn a_long_answer_is_broken_between_words() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(plain(&folder));
    let screen = terminal.ask(":learn 99\r", "there is no lesson");
    assert!(screen.contains(",\r\n  "), "{screen}");
    terminal.leave();
}
