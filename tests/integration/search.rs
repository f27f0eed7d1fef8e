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

/// What is printed for each statement of the file.
fn each_proved(file: &str) -> Vec<String> {
    let (definitions, statements) = file.split_once("// Statements.\n").unwrap();
    statements.lines().map(|statement| proved(&format!("{definitions}{statement}\n"))).collect()
}

#[test]
fn every_problem_is_proved() {
    each_proved(include_str!("../search/problems.snip"));
}

#[test]
fn tree_sort_is_proved_by_the_invariant_of_a_search_tree() {
    let out = proved(include_str!("../search/tree_sort.snip"));
    assert!(out.contains("let rec is_tree ") && out.contains("let rec is_tree_plant "), "{out}");
}

#[test]
fn a_lemma_on_determinism_serves_where_no_hypothesis_is_a_derivation() {
    let out = proved(
        "type twice(n m : nat) = | Base : twice(0, 0) | More : twice(n, m) → twice(S[n], S[S[m]])
let rec unique (n a b : nat) (p : twice(n, a)) (q : twice(n, b)) : a ≡ b =
  match p, q with Base, Base → ✂ | More[r], More[s] → unique _ _ _ r s; ✂
let at_one (f : nat → nat) (h : (n : nat) → twice(n, f n)) : f 1 ≡ 2 = ?",
    );
    assert!(out.contains("unique 1 "), "{out}");
}

#[test]
fn sorting_is_proved_by_bounds_invariants_and_the_items_of_lists() {
    let [pivots, drains, chain, alike] = &each_proved(include_str!("../search/sorting.snip"))[..] else { panic!() };
    // The file's own `tally` and `ascends` serve, and no second copy of them is defined.
    assert!(pivots.contains("let rec eq_of_tally ") && !pivots.contains("let rec sorted"), "{pivots}");
    assert!(drains.contains("let rec is_pile ") && drains.contains("let rec is_pile_meld "), "{drains}");
    assert!(chain.contains("let rec shuffles_of_tally "), "{chain}");
    assert!(alike.contains("alike r (without x m)") && alike.contains("(fun n →"), "{alike}");
}

#[test]
fn statements_about_a_group_of_functions_are_proved_together() {
    let [invented, written] = &each_proved(include_str!("../search/groups.snip"))[..] else { panic!() };
    assert!(invented.contains("\nand holds_flip (t : test) : holds (flip t) ≡ holds t ="), "{invented}");
    assert!(written.contains("flips t; ✂") && written.matches("let rec").count() == 3, "{written}");
}

#[test]
fn the_rest_of_the_file_is_kept() {
    let text = "// First.\nlet two =   2 ;;\n\n// About p.\n(* and\n\n more *)\nlet p (l : list(A)) :  l++[] ≡ l = ?  // Last.";
    let expected = "// First.\nlet two =   2 ;;\n\n// About p.\n(* and\n\n more *)\nlet rec p (l : list(A)) :  l++[] ≡ l =\n  \
        match l with\n  | [] → ✂\n  | _ :: r → p r; ✂  // Last.";
    assert_eq!(proved(text), expected);
}

#[test]
fn lemmas_go_above_the_comment_and_take_no_name_of_the_file() {
    let out = proved("let two = 2\n\n// About p.\nlet p (l : list(A)) : rev (rev l) ≡ l = ?\nlet rev_append = 0\n");
    assert!(out.starts_with("let two = 2\n\nlet rec rev_append_cons (l : list(A)) (x : A) : "), "{out}");
    assert!(out.contains("✂\n\n// About p.\nlet rec p "), "{out}");
}

#[test]
fn the_encoding_the_line_ends_and_the_spelling_are_those_of_the_file() {
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let folder = Folder::new();
    folder.write("a.snip", utf16("let p (l : list(A)) : l ++ [] == l =\r\n  ?\r\n"));
    let expected =
        "let rec p (l : list(A)) : l ++ [] == l =\r\n  match l with\r\n  | [] -> 8<\r\n  | _ :: r -> p r; 8<\r\n";
    assert_eq!(folder.command(&["prove", "a.snip"]).output().unwrap().stdout, utf16(expected));
}

#[test]
fn lemmas_in_scope_are_used_and_nothing_needless_is_added() {
    let lemma = "let rec nil (l : list(A)) : l ++ [] ≡ l = match l with [] → ✂ | _ :: r → nil r; ✂\n";
    let statements = "let p (l : list(A)) : rev l ++ [] ≡ rev l = ?\nlet q (a : nat) : 0 + a ≡ a = ?";
    let expected = statements.replacen('?', "nil (rev l); ✂", 1).replace('?', "✂");
    assert_eq!(proved(&format!("{lemma}{statements}")), format!("{lemma}{expected}"));
}

#[test]
fn arithmetic_needs_no_induction() {
    let statement = "let p (a b c : nat) : a * (b + c) ≡ c * a + b * a = ";
    assert_eq!(proved(&format!("{statement}?")), format!("{statement}arith"));
}

#[test]
fn a_lemma_of_the_library_is_imported() {
    let statement = "let p (l m : list(A)) : rev (l ++ m) ≡ rev m ++ rev l = ";
    assert_eq!(proved(&format!("{statement}?")), format!("import list\n{statement}rev_append l m; ✂"));
}

#[test]
fn a_definition_gets_a_measure_and_a_proof_recurs_on_it() {
    let out = proved(
        "type tree = Leaf | Node[tree, tree]
let rec leaves (t : tree) : nat = match t with Leaf → 1 | Node[a, b] → leaves a + leaves b
let rec comb (t : tree) : tree = match t with Node[Node[a, b], c] → comb Node[a, Node[b, c]] | _ → t
let keeps (t : tree) : leaves (comb t) ≡ leaves t = ?",
    );
    assert!(out.contains("let rec comb (t : tree) {measure tree_size t} : tree = match t with Node["), "{out}");
    assert!(out.contains("let rec keeps (t : tree) {measure tree_size t} :"), "{out}");
}

#[test]
fn a_call_gets_a_proof_that_its_measure_falls() {
    let out = proved(
        "let rec pass (l : list(nat)) : bool * list(nat) =
  match l with
  | x :: y :: r →
    if x ≤ y then (let (swapped, s) = pass (y :: r) in (swapped, x :: s)) else let (_, s) = pass (x :: r) in (true, y :: s)
  | _ → (false, l)
let rec settle (l : list(nat)) : list(nat) = let (swapped, m) = pass l in if swapped then settle m else l",
    );
    assert!(out.contains("let rec settle (l : list(nat)) {measure inversions l} :"), "{out}");
    assert!(out.contains("if swapped then (settle m by "), "{out}");
}

#[test]
fn each_member_of_a_group_gets_a_measure() {
    let out = proved(
        "let rec up (i n : nat) : nat = if i < n then S[rest i n] else 0
and rest (j m : nat) : nat = if j < m then up S[j] m else 0",
    );
    assert!(out.contains("up (i n : nat) {measure n - i, 1} :") && out.contains("{measure m - j, 0} :"), "{out}");
}

#[test]
fn measures_for_a_group_are_suggested_in_each_member_s_own_names() {
    let out = answers(
        "let rec up (i n : nat) : nat = if i < n then down S[i] n else 0 \
         and down (i n : nat) : nat = if i < n then up S[i] n else 0\n",
    );
    assert!(out.contains("`n - i` for `up`, with `n - i` for `down`"), "{out}");
}

#[test]
fn a_proof_follows_a_recursion_through_a_group() {
    let out = proved(
        "let rec up (i n : nat) : nat = if i < n then S[down S[i] n] else 0
and down (i n : nat) : nat = if i < n then S[up S[i] n] else 0
let counts (i n : nat) : up i n ≡ n - i = ?",
    );
    assert!(out.contains("let rec counts (i n : nat) {measure n - i} :"), "{out}");
}

#[test]
fn a_definition_that_does_not_end_stays_refused() {
    let text = "let rec up (n : nat) : nat = match n with Z → 0 | S[_] → up S[n]\n";
    let run = prove(text);
    assert_eq!((run.code, run.out.as_str()), (1, text));
}

#[test]
fn relations_are_proved_by_their_rules() {
    let out = proved(include_str!("../search/relations.snip"));
    assert!(out.contains("= Two[Two[Zero]]\n") && out.contains("| Step[r] → Step[le_trans a b _ p r]\n"), "{out}");
    assert!(out.lines().all(|line| !line.ends_with(' ')), "{out}");
}

#[test]
fn auto_proves_that_an_imperative_language_is_deterministic() {
    let suite = include_str!("../suite/relations.snip");
    let language = &suite[suite.find("type state").unwrap()..suite.find("let rec deterministic").unwrap()];
    let statement = "deterministic (c : com) (s t u : state) (p : run(c, s, t)) (q : run(c, s, u)) : t ≡ u";
    let out = answers(&format!("{language}\n:prove {statement}\n:auto\n"));
    assert!(out.contains("No goals remain. deterministic is defined:"), "{out}");
}

#[test]
fn the_output_does_not_depend_on_the_jobs() {
    let text = "let a (l : list(A)) : l ++ [] ≡ l = ?\nlet wrong (n : nat) : n ≡ 0 = ?\nlet b (n : nat) : n + n ≡ 0 = ?
let c (l : list(A)) : rev l ++ [] ≡ rev l = ?\nlet rev_rev (l : list(A)) : rev (rev l) ≡ l = ?
let e (l : list(A)) (x : A) : rev (rev (l ++ [x])) ≡ l ++ [x] = ?\n";
    let [one, three] =
        ["1", "3"].map(|jobs| Folder::with(&[("a.snip", text)]).run(&["prove", "--jobs", jobs, "a.snip"]));
    assert_eq!((&one.out, &one.err), (&three.out, &three.err));
    assert!(one.err.contains("filled 4 of 6") && one.out.contains("= a (rev l); ✂\n"), "{one:?}");
}

#[test]
fn rec_is_not_added_where_it_would_capture_a_name() {
    let out = proved("let p (l : list(A)) : list(A) = l ++ []\nlet p (l : list(A)) : p l ≡ l = ?\n");
    assert!(out.ends_with("let p (l : list(A)) : p l ≡ l = append_nil l; ✂\n"), "{out}");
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
fn a_goal_that_only_the_solver_refutes_is_reported_as_false() {
    let run = prove("import division\nlet p (n : nat) (_ : n % 1009 ≡ 1000) : n < 1000 ≡ true = ?");
    assert!(run.err.contains("this goal is false") && run.err.contains("false for n = 1000"), "{}", run.err);
}

#[test]
fn the_checker_s_objection_is_given() {
    let run = prove("let em : A ∨ ¬A = ?");
    assert!(run.err.contains("does not accept the proof") && run.err.contains("only a value can have"), "{}", run.err);
}

#[test]
fn a_failure_shows_the_case_that_was_left() {
    let run = prove("let p (f : nat → nat) (h : (n : nat) → f n ≡ f S[n]) (n : nat) : n + f n ≡ n = ?");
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
fn only_the_first_large_goals_of_a_file_are_tried_with_arith() {
    let sum = ["a + b"; 12].join(" + ");
    let large = format!("let large (a b : nat) : {sum} ≡ 12 * (a + b) = ?\n");
    let records = check(&format!("{}let small (a : nat) : a + 0 ≡ a = ?", large.repeat(6))).records();
    let advised: Vec<bool> = records.iter().map(|it| it["goals"][0]["proved_by"] == "arith").collect();
    assert_eq!(advised, [true, true, true, true, true, false, true]);
}

#[test]
fn auto_proves_one_goal_and_may_use_a_later_lemma() {
    let out = answers(
        ":prove rev_append (l m : list(A)) : rev (l ++ m) ≡ rev m ++ rev l\n:induct l
:prove nil (l : list(A)) : l ++ [] ≡ l\n:auto\n:auto\n:auto\n",
    );
    assert!(out.contains("Proved by:\n  nil (rev m); ✂") && out.contains("It needs 1 lemma"), "{out}");
    assert!(out.contains("No goals remain. rev_append is defined:"), "{out}");
}

#[test]
fn a_hint_is_the_first_move_and_changes_nothing() {
    for (statement, hint) in [
        ("p : ∀n:nat, n + 0 ≡ n", ":intro"),
        ("p (m n : nat) : n + S[m] ≡ S[n + m]", "arith"),
        ("p (l : list(A)) : l ++ [] ≡ l", ":induct l"),
        ("p (f : ¬¬A) : A", ":save-stack k"),
        ("p (a : A) : A ∨ B", ":fill Left[a]"),
        ("p : 1 ≡ 1", "✂"),
    ] {
        let out = answers(&format!(":prove {statement}\n:hint\n"));
        assert!(out.ends_with(&format!("Try `{hint}`.\n")), "{out}");
    }
}
