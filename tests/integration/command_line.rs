//! `check`, `eval` and `step`: their output and their exit status.

use crate::support::{Folder, run};
use serde_json::json;
use std::process::Stdio;

#[test]
fn eval_prints_the_value_alone() {
    for (term, value) in [
        ("2 * 3 + 1", "7"),
        ("(rev [1; 2] ++ [3], Some[2 < 1], {l = None})", "([2; 1; 3], Some[false], {l = None})"),
        ("fold_left sub 9 (filter (fun n -> not (n =? 2) && 1 <= n) [0; 1; 2; 3])", "5"),
        ("fold_right add (map length [[true]; []]) (or_else None 4)", "5"),
        ("save k -> 1 + restore k 5", "5"),
    ] {
        let run = run(&["eval", term]);
        assert_eq!((run.code, run.out.trim_end()), (0, value), "{}", run.err);
    }
}

#[test]
fn the_exit_status_is_the_worst_outcome() {
    let folder = Folder::with(&[("ok", "let a = 1"), ("open", "let a : 1 ≡ 1 = ?"), ("refused", "let a : 0 ≡ 1 = ✂")]);
    for (arguments, code) in [
        (&["check", "ok"][..], 0),
        (&["check", "ok", "open"], 3),
        (&["check", "refused", "open"], 1),
        (&["check", "missing", "refused"], 2),
        (&["check"], 2),
        (&["--unknown"], 2),
        (&["chekc", "ok"], 2),
        (&["eval", "--load", "ok", "a"], 0),
        (&["eval", "--no-prelude", "add"], 1),
        (&["eval", "(? : nat)"], 3),
        (&["step", "("], 1),
        (&["--version"], 0),
    ] {
        assert_eq!(folder.run(arguments).code, code, "{arguments:?}");
    }
}

#[test]
fn json_has_a_record_for_each_declaration() {
    let text = "let twice n = n + n\n\nlet p (n : nat) : n + 0 ≡ n = ?\nlet é =\n  λα. )\n";
    let records = Folder::with(&[("a.snip", text)]).run(&["check", "--json", "a.snip"]).records();
    assert_eq!(records[0], json!({"file": "a.snip", "line": 1, "name": "twice", "status": "ok", "type": "nat → nat"}));
    let goal = &records[1]["goals"][0];
    assert_eq!(
        (&goal["name"], &goal["goal"], &goal["context"]),
        (&json!("0"), &json!("n + 0 ≡ n"), &json!(["n : nat"]))
    );
    assert_eq!((&records[2]["name"], &records[2]["kind"]), (&json!("é"), &json!("parse")));
    assert_eq!((&records[2]["line"], &records[2]["at"]), (&json!(4), &json!({"line": 5, "column": 7})));
}

#[test]
fn an_error_quotes_its_line() {
    let run = Folder::with(&[("a.snip", "let a = 1\nlet b = [a, a]\n")]).run(&["check", "a.snip"]);
    let expected = "\
error: expected `;` or `]`, but found `,`
 --> a.snip:2:11
  |
2 | let b = [a, a]
  |           ^
  note: the items of a list or a record are separated by `;`

a.snip: 1 declaration accepted, 1 refused
";
    assert_eq!(run.out, expected);
}

#[test]
fn files_are_checked_each_by_itself() {
    let folder = Folder::with(&[("a", "let a = 1"), ("b", "let b = a")]);
    assert_eq!(folder.run(&["check", "--json", "a", "b"]).verdicts(), ["ok", "scope"]);
}

#[test]
fn ascii_output_is_ascii() {
    let folder = Folder::with(&[("a", "let p (n : nat) : n ≢ 0 ⇒ ∃m:nat, n ≡ S[m] = fun h → ?\nlet q : 0 == 1 = 8<")]);
    for arguments in [&["--ascii", "check", "a"][..], &["step", "--ascii", "μk. (λx. x ∗ k) ✂"]] {
        let run = folder.run(arguments);
        assert!(run.out.is_ascii() && run.out.lines().count() > 3, "{run:?}");
    }
}

#[test]
fn files_as_people_save_them_check_alike() {
    let clean = "let café : nat =\n  μk. 3 - 1\nlet p : café ≢ 1 = ✂\nlet wrong = café )\n";
    let pasted = "let cafe\u{301} : nat =\r\n\tµk.\u{A0}3 − 1\r\nlet p : café ≡\u{338} 1 = ✂\u{FE0F}\r\nlet wrong = cafe\u{301} )";
    let folder = Folder::new();
    let check = |bytes: Vec<u8>| {
        folder.write("a file.snip", bytes);
        folder.run(&["check", "--json", "a file.snip"])
    };
    let expected = check(clean.into());
    assert_eq!(expected.verdicts(), ["ok", "ok", "parse"]);
    assert_eq!(check(format!("\u{FEFF}{pasted}").into()).out, expected.out);
    assert_eq!(
        check(format!("\u{FEFF}{pasted}").encode_utf16().flat_map(u16::to_le_bytes).collect()).out,
        expected.out
    );
    let latin = check(b"let caf\xE9 = 1".into());
    assert!(latin.code == 2 && latin.err.contains("Latin-1"), "{latin:?}");
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let folder = Folder::new();
    let mut command = folder.command(&["step", "--limit", "1000000000", "(λx. x x) (λx. x x)"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_misspelt_subcommand_is_guessed() {
    assert!(run(&["chek", "a.snip"]).err.contains("did you mean `scissors check`?"));
}

#[test]
fn step_names_no_command_of_the_prompt() {
    assert!(run(&["step", "x y"]).out.ends_with("Blocked on the variable x.\n"));
}
