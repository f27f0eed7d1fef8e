//! `scissors prove`, `:auto`, `:hint` and counterexamples.

use crate::support::{Folder, Run, answers};

fn prove(text: &str) -> Run {
    Folder::with(&[("a.snip", text)]).run(&["prove", "--timeout", "3600", "a.snip"])
}

fn check(text: &str) -> Run {
    Folder::with(&[("a.snip", text)]).run(&["check", "--json", "a.snip"])
}

/// What `prove` prints, which must be complete and pass `check`.
fn proved(text: &str) -> String {
    let run = prove(text);
    assert_eq!((run.code, check(&run.out).code), (0, 0), "{run:?}");
    run.out
}

#[test]
fn every_problem_is_proved() {
    let (definitions, statements) = include_str!("../search/problems.snip").split_once("// Statements.\n").unwrap();
    for statement in statements.lines() {
        proved(&format!("{definitions}{statement}\n"));
    }
}

#[test]
fn the_rest_of_the_file_is_kept() {
    let text =
        "// First.\nlet two =   2 ;;\n\n// About p.\n(* and\n\n more *)\nlet p (n : nat) :  n+0+0 ≡ n = ?  // Last.";
    let expected = "// First.\nlet two =   2 ;;\n\n// About p.\n(* and\n\n more *)\nlet rec p (n : nat) :  n+0+0 ≡ n = \n  \
        match n with\n  | Z → ✂\n  | S[k] → p k; ✂  // Last.";
    assert_eq!(proved(text), expected);
}

#[test]
fn lemmas_go_above_the_comment_and_take_no_name_of_the_file() {
    let out = proved("let two = 2\n\n// About p.\nlet p (n m : nat) : n + m ≡ m + n = ?\nlet add_zero = 0\n");
    assert!(out.starts_with("let two = 2\n\nlet rec add_zero_2 (n : nat) : n + 0 ≡ n =\n"), "{out}");
    assert!(out.contains("✂\n\n// About p.\nlet rec p "), "{out}");
}

#[test]
fn the_encoding_the_line_ends_and_the_spelling_are_those_of_the_file() {
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let folder = Folder::new();
    folder.write("a.snip", utf16("let p (n : nat) : n + 0 == n =\r\n  ?\r\n"));
    let expected = "let rec p (n : nat) : n + 0 == n =\r\n  match n with\r\n  | Z -> 8<\r\n  | S[k] -> p k; 8<\r\n";
    assert_eq!(folder.command(&["prove", "a.snip"]).output().unwrap().stdout, utf16(expected));
}

#[test]
fn lemmas_in_scope_are_used_and_nothing_needless_is_added() {
    let lemma = "let rec zero (n : nat) : n + 0 ≡ n = match n with 0 → ✂ | S[k] → zero k; ✂\n";
    let out = proved(&format!("{lemma}let p (a b : nat) : a * b + 0 ≡ a * b = ?\nlet q (a : nat) : 0 + a ≡ a = ?"));
    assert_eq!(
        out,
        format!("{lemma}let p (a b : nat) : a * b + 0 ≡ a * b = zero (a * b); ✂\nlet q (a : nat) : 0 + a ≡ a = ✂")
    );
}

#[test]
fn rec_is_not_added_where_it_would_capture_a_name() {
    let out = proved("let p (n : nat) : nat = n + 0\nlet p (n : nat) : p n ≡ n = ?\n");
    assert!(out.ends_with("let p (n : nat) : p n ≡ n = add_zero n; ✂\n"), "{out}");
}

#[test]
fn what_cannot_be_proved_is_left_and_explained() {
    let left = "let wrong (n m : nat) : n + m ≡ m = ?\nlet data : nat = ?\nlet absurd : A ⇒ B = ?\n";
    let run = prove(&format!("{left}let easy : 1 + 1 ≡ 2 = ?\n"));
    assert_eq!((run.code, run.out), (3, format!("{left}let easy : 1 + 1 ≡ 2 = ✂\n")));
    for said in ["a.snip:1:37: this goal is false", "false for n = 1, m = 0", "not for a proof", "filled 1 of 4 holes"]
    {
        assert!(run.err.contains(said), "{said}: {}", run.err);
    }
}

#[test]
fn a_failure_shows_the_case_that_was_left() {
    let run = prove("let p (f g : nat → nat) (h : (n : nat) → f n ≡ f S[n]) (n : nat) : f n + n ≡ g 0 + n = ?");
    assert_eq!(run.code, 3);
    assert!(run.err.contains("the search stuck on") && run.err.contains("n ≡ 0"), "{}", run.err);
}

#[test]
fn huge_terms_and_empty_types_do_not_hang_the_search() {
    let text = "type tree = Leaf | Node[tree, tree]\ntype void = More[void, void, void, void, void, void]
let rec full (n : nat) : tree = match n with 0 → Leaf | S[k] → let t = full k in Node[t, t]
let p (n : nat) : full (40 + n) ≡ full (n + 40) = ?\nlet q (v w : void) : v ≡ w = ?";
    let run = Folder::with(&[("a.snip", text)]).run(&["prove", "--timeout", "0", "a.snip"]);
    assert!([0, 3].contains(&run.code) && run.err.contains("of 2 holes"), "{run:?}");
}

#[test]
fn errors_are_reported_and_the_holes_after_them_are_filled() {
    let run = prove("let a = nothing\nlet b = (\nlet c : 1 ≡ 1 = ?\n");
    assert_eq!((run.code, run.out.as_str()), (1, "let a = nothing\nlet b = (\nlet c : 1 ≡ 1 = ✂\n"));
    assert_eq!(Folder::new().run(&["prove", "--timeout", "soon", "a.snip"]).code, 2);
    assert_eq!(Folder::new().run(&["prove", "a.snip"]).code, 2);
}

#[test]
fn check_gives_counterexamples() {
    let records =
        check("let p (n : nat) : n + n ≡ n = ✂\nlet q (n : nat) : n ≡ 0 = ?\nlet r (n : nat) : n + 0 ≡ n = ✂")
            .records();
    assert_eq!(records[0]["counterexample"], serde_json::json!({"n": "1"}));
    assert_eq!(records[1]["goals"][0]["counterexample"], serde_json::json!({"n": "1"}));
    assert!(records[2].get("counterexample").is_none());
}

#[test]
fn auto_proves_one_goal_and_may_use_a_later_lemma() {
    let out = answers(
        ":prove p (n m : nat) : n + m ≡ m + n\n:induct n\n:prove zero (n : nat) : n + 0 ≡ n\n:auto\n:auto\n:auto\n",
    );
    assert!(out.contains("Proved by:\n  zero m; ✂") && out.contains("It needs 1 lemma"), "{out}");
    assert!(out.contains("No goals remain. p is defined:"), "{out}");
}

#[test]
fn a_hint_is_the_first_move_and_changes_nothing() {
    for (statement, hint) in [
        ("p : ∀n:nat, n + 0 ≡ n", ":intro"),
        ("p (m n : nat) : n + S[m] ≡ S[n + m]", ":induct n"),
        ("p (f : ¬¬A) : A", ":save-stack k"),
        ("p (a : A) : A ∨ B", ":fill Left[a]"),
        ("p : 1 ≡ 1", "✂"),
    ] {
        let out = answers(&format!(":prove {statement}\n:hint\n"));
        assert!(out.ends_with(&format!("Try `{hint}`.\n")), "{out}");
    }
}
