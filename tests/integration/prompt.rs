//! The prompt, with piped input.

use crate::support::{Folder, answers};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

pub const LISTINGS: &str = "\
type nat = Z[] | S[nat]
let rec add n m = match n with
  | Z[]   → m
  | S[nn] → S[add nn m]
let addZeroN n:nat : (add Z[] n ≡ n) = 8<
let rec addNZero n:nat : (add n Z[] ≡ n) =
  match n with
  | Z[]   → 8<
  | S[nn] → let r = addNZero nn in 8<
";

#[test]
fn the_listings_of_the_paper_are_accepted() {
    let run = Folder::new().pipe(&["--no-prelude"], LISTINGS);
    let expected = "\
type nat = Z | S[nat]
add : nat → nat → nat
addZeroN : (n : nat) → add 0 n ≡ n
addNZero : (n : nat) → add n 0 ≡ n
";
    assert_eq!((run.code, run.out.as_str()), (0, expected));
}

#[test]
fn a_term_answers_with_its_value_and_type() {
    assert_eq!(answers("2 * 3 + 1\nlet x = 1 in [x];; true\n:quit\n0"), "7 : nat\n[1] : list(nat)\ntrue : bool\n");
}

#[test]
fn a_hole_answers_with_its_goal() {
    let out = answers("let p (n : nat) : n + 0 ≡ n = match n with Z → ✂ | S[k] → ?step");
    for line in ["1 goal remains", "goal ?step", "  k : nat", "  n ≡ S[k]", "  ⊢ n + 0 ≡ n"] {
        assert!(out.lines().any(|printed| printed == line), "{line}\n{out}");
    }
}

#[test]
fn a_refused_entry_changes_nothing() {
    let run = Folder::new().pipe(&[], "let a = 1\nlet a : bool = 2\nlet a = (\n\na");
    assert!(run.code == 1 && run.out.ends_with("\n1 : nat\n"), "{run:?}");
}

#[test]
fn commands_inspect_and_explain() {
    for (command, answer) in [
        (":type length", "length : list(A) → nat"),
        (":t 1 + 1", "1 + 1 : nat"),
        (":print lt", "// Whether `n` is less than `m`.\nlet lt (n m : nat) : bool = leq S[n] m"),
        (":print Some", "type option(A)"),
        (":print +", "infix left 6 + = add"),
        (":print lenght", "did you mean `length`?"),
        (":help", ":reload"),
        (":help load", ":load proofs.snip"),
        (":lod a", "did you mean `:load`?"),
        (":type", "write `:type TERM`"),
        (":load missing", "no such file"),
        (":step (λx. x) {} ∗ α\n:next", "push"),
    ] {
        let out = answers(command);
        assert!(out.contains(answer), "{command}\n{out}");
    }
}

#[test]
fn reload_reads_changed_files_and_keeps_what_was_typed() {
    let folder = Folder::with(&[("main file.snip", "import \"base.snip\""), ("base.snip", "let a = 1")]);
    let mut child = folder.command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |line: &str| {
        input.write_all(format!("{line}\n").as_bytes()).unwrap();
        output.next().unwrap().unwrap()
    };
    assert_eq!(ask(":load main file.snip"), "main file.snip: 1 declaration accepted");
    assert_eq!(ask("let b = a + 1;;"), "b : nat");
    folder.write("base.snip", "let a = 10");
    ask(":reload");
    assert_eq!(ask("b;;"), "11 : nat");
    std::fs::remove_file(folder.path().join("main file.snip")).unwrap();
    assert!(ask(":reload").contains("no such file"));
    assert_eq!(ask("b;;"), "11 : nat");
    drop(input);
    child.wait().unwrap();
}
