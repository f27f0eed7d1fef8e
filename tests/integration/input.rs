//! The same input gives the same result, however it arrives.

use crate::support::{Folder, answers};
use std::io::Write;
use std::process::Stdio;

#[test]
fn piped_input_does_not_depend_on_how_it_is_cut() {
    let input = "let n = 1\n  + 2\nn\n// About t.\ntype t = A\n\n  | B\n(* a\n\nlet b *)\nlet rec f x = g x\nand g x = x\n\
        :prove p :\n  n ≡ 3\n✂\nintros n.\n:step 1 + 1\n\n:done\n:info t\n";
    let whole = answers(input);
    assert!(
        ["3 : nat", "B", "No goals remain", "About t.", "g : ", "not a term here"].iter().all(|it| whole.contains(it)),
        "{whole}"
    );
    let folder = Folder::new();
    let mut child = folder.command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    for piece in input.as_bytes().split_inclusive(|byte| *byte == b'\n' || !byte.is_ascii()) {
        pipe.write_all(piece).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    drop(pipe);
    assert_eq!(String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap(), whole);
    assert!(["\r", "\r\n"].iter().all(|end| answers(&input.replace('\n', end)) == whole));
}

#[test]
fn a_pipe_is_answered_before_it_ends() {
    let folder = Folder::new();
    folder.converse().ask(&"6 * 7\n".repeat(3), "42 : nat");
}

#[test]
fn a_transcript_keeps_its_line_ends() {
    for end in ["\r", "\r\n"] {
        let page =
            |answer: &str| format!("# Sums\n\n```scissors\n>>> 1 +\n... 1\n{answer}```\nThe end.\n").replace('\n', end);
        let folder = Folder::with(&[("t.md", &page("3 : nat\n"))]);
        assert_eq!(folder.run(&["transcript", "t.md"]).code, 1);
        folder.run(&["transcript", "--update", "t.md"]);
        assert_eq!(std::fs::read_to_string(folder.path().join("t.md")).unwrap(), page("2 : nat\n"));
    }
}

#[test]
fn text_and_json_give_the_same_column() {
    for (before, column) in [("e\u{301}\u{200B}", 17), ("\t", 17), ("語語", 18), ("𝑥", 17)] {
        let folder = Folder::with(&[("c.snip", &format!("let a = 1\rlet b = (* {before} *) nowhere"))]);
        assert_eq!(folder.run(&["check", "--json", "c.snip"]).records()[1]["at"]["column"], column, "{before}");
        assert!(folder.run(&["check", "c.snip"]).out.contains(&format!("c.snip:2:{column}\n")), "{before}");
    }
}

#[cfg(unix)]
mod unix {
    use super::*;
    use crate::terminal::Terminal;

    #[test]
    fn imports_start_beside_the_file_and_not_beside_a_link_to_it() {
        let folder = Folder::with(&[
            ("lib/v.snip", "let v = 7"),
            ("my/v.snip", "let v = 9"),
            ("lib/m.snip", "import \"v.snip\""),
        ]);
        std::os::unix::fs::symlink("../lib/m.snip", folder.path().join("my/m.snip")).unwrap();
        for first in ["", "import \"lib/m.snip\"\n"] {
            assert!(folder.pipe(&[], &format!("{first}import \"my/m.snip\"\nv")).out.ends_with("7 : nat\n"));
        }
    }

    #[test]
    fn answers_that_are_redirected_have_no_escape_codes() {
        let folder = Folder::new();
        let mut shell = std::process::Command::new("/bin/sh");
        shell.args(["-c", "\"$0\" > log", env!("CARGO_BIN_EXE_scissors")]).current_dir(folder.path());
        shell.env_clear().env("HOME", folder.path()).env("TERM", "xterm");
        let mut terminal = Terminal::open(shell);
        terminal.ask("let a : nat = true\r", "\x1b[?2004l");
        terminal.leave();
        let log = std::fs::read_to_string(folder.path().join("log")).unwrap();
        assert!(log.contains("error") && !log.contains('\x1b'), "{log:?}");
    }

    #[test]
    fn a_long_line_is_not_drawn_again_at_every_key() {
        let folder = Folder::new();
        let mut terminal = Terminal::open(folder.command(&[]));
        let drawn = terminal.ask(&format!("length [{}]\r", ["1"; 1000].join("; ")), "1000 : nat");
        assert!(drawn.len() < 500_000, "{}", drawn.len());
        terminal.leave();
    }
}
