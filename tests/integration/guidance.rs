//! What the prompt takes a name or a symbol to mean, and the advice that it gives.

use crate::support::{Folder, answers, run};

#[track_caller]
fn assert_says(entries: &str, expected: &[&str], absent: &[&str]) {
    let out = answers(entries).split_whitespace().collect::<Vec<_>>().join(" ");
    expected.iter().for_each(|text| assert!(out.contains(text), "{entries}\nshould say\n{text}\nbut says\n{out}"));
    absent.iter().for_each(|text| assert!(!out.contains(text), "{entries}\nshould not say\n{text}\nbut says\n{out}"));
}

#[test]
fn the_stepper_multiplies_what_was_assumed() {
    assert_says(":assume n m : nat\n:step n * m\n", &["mul n m ∗ α"], &["as a product"]);
    assert_says(":prove p : ∀n:nat, n ≡ n\n:intro\n:step 2 * n\n", &["mul 2 n ∗ α"], &["as a product"]);
    assert_says(":assume n m : nat\n:step n ∗ m\n", &["faces the stack variable m"], &["as a product"]);
}

#[test]
fn the_stepper_says_when_it_reads_a_product_as_a_process() {
    assert_says(":step n * m\n", &["`* m` is read as facing the stack `m`", "`:assume m : nat`"], &[]);
    assert_says(":step S[2 * k]\n", &["`* k` is read as facing the stack"], &[]);
    assert_says(":step (fun x -> x) {} * a\n:step 2 * alpha\n:step 2 * 3\n", &[], &["as a product"]);
    assert!(run(&["step", "n * m"]).err.contains("not as a product"));
}

#[test]
fn induction_inside_a_step_is_on_the_variable_of_its_statement() {
    for moves in [":intro\n:induct n", ":intro n\n:induct n", ":induct n", ":intro k\n:induct k"] {
        let start = ":prove p : ∀n:nat, n + 0 + 0 ≡ n\n:intro n\n:have h : ∀n:nat, n + 0 ≡ n";
        assert_says(&format!("{start}\n{moves}\n✂\n✂\n:use h n\n✂\n:goals\n"), &["p is defined"], &["error"]);
    }
}

#[test]
fn a_name_means_the_variable_that_the_goal_shows() {
    let start = ":prove p : ∀n:bool, 0 ≡ 0\n:intro n\n:have h : ∀n:nat, n ≡ n\n:intro k\n";
    assert_says(&format!("{start}:case n\n"), &["n ≡ true"], &["error"]);
}

const ONTO: &str = "let rec onto (l m : list(A)) : list(A) = match l with [] → m | x :: r → onto r (x :: m)\n";

#[test]
fn why_suggests_generalising() {
    let fixed = format!("import list\n{ONTO}:prove p : ∀l:list(A), onto l [] ≡ rev l\n:induct l\n✂\n:why\n");
    assert_says(&fixed, &["is about onto r [], but the goal is about onto r [x]", "Generalise"], &[":case r"]);
    let general = format!("import list\n{ONTO}:prove p : ∀l m:list(A), onto l m ≡ rev l ++ m\n:induct l\n✂\n:why\n");
    assert_says(&general, &["`:use p r (x :: m)`"], &[]);
    let second =
        "import nat\n:prove p : ∀n m:nat, double n ≡ double m ⇒ n ≡ m\n:intro\n:induct n\n:case m\n✂\n:case m\n:why\n";
    assert_says(&format!("{second}:use p k j\n✂\n"), &["`:use p k j`", "p is defined"], &["error"]);
}

#[test]
fn why_does_not_suggest_generalising_where_a_lemma_is_missing() {
    let entries = "import nat\n:prove p : ∀n m:nat, n + m ≡ m + n\n:induct n\n:use add_zero\n✂\n:why\n";
    assert_says(entries, &["Evaluation waits on"], &["eneralise"]);
}

#[test]
fn search_takes_a_pattern() {
    assert_says(":search _ + S[_]\n", &["After `import nat`", "add_succ"], &["add_zero", "add_comm"]);
    let imported = "import nat\n:search a * _ ≡ _ * a\n:search 0 ≡ _ * _\n";
    assert_says(imported, &["mul_comm :", "mul_zero :"], &["mul_succ"]);
    assert_says(":search rev (_ ++ _)\n", &["After `import list`", "rev_append"], &["rev_onto_spec"]);
    assert_says(":search nothing_at_all _\n", &["No statement has anything of the form"], &[]);
    assert_says(":search _ +\n", &["error: expected a term"], &[]);
}

#[test]
fn search_finds_words_in_comments() {
    assert_says(":search commutativity\n", &["add_comm", "mul_comm"], &["add_zero"]);
    assert_says(
        "// Doubles a number.\nlet twice n = n + n\nlet other = 0\n:search doubles\n",
        &["other : nat twice :"],
        &[],
    );
}

#[test]
fn help_has_hints_the_syntax_and_the_library() {
    assert_says(":help\n", &["`:hint` suggests", "`:help syntax`", "`:help library`"], &[]);
    assert_says(":help moves\n", &[":hint"], &[]);
    assert_says(":help library\n", &["nat The natural numbers", "sort Insertion sort"], &[]);
}

#[test]
fn the_examples_of_the_syntax_are_accepted() {
    for flags in [&[][..], &["--ascii"]] {
        let folder = Folder::new();
        let page = folder.pipe(flags, ":help syntax\n").out;
        let examples: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("  ")).collect();
        std::fs::write(folder.path().join("page.snip"), examples.join("\n")).unwrap();
        let check = folder.run(&["check", "page.snip"]);
        assert!(check.out.contains("14 declarations accepted, 1 open\n"), "{check:?}");
    }
}

fn record(program: &str) -> serde_json::Value {
    let folder = Folder::new();
    std::fs::write(folder.path().join("a.snip"), program).unwrap();
    folder.run(&["check", "--json", "a.snip"]).records().pop().unwrap()
}

#[test]
fn no_counterexample_is_in_the_checkers_variables_or_for_a_true_statement() {
    for program in [
        "let p (g : {} ⇒ nat → nat) : {f : nat → nat | f 0 ≡ 1} = g {}",
        "let p {} : {n : nat | n ≡ 0} = (save k → 0 : nat)",
        "let f (n : {m : nat | m ≢ 0}) : nat = n\nlet p : nat → nat = f",
        "let p (l : list({n : nat | n ≡ 0})) : list({n : nat | n ≡ 1}) = l",
        "let p (f : {} ⇒ nat) : {n : nat | n ≡ 1} = let y = f {} in y",
        "let p (f : {} ⇒ nat) : {n : nat | n ≡ 0} = match f {} with Z → 0 | S[k] → k",
        "type endless = More[endless]\nlet p (_ : endless) : 0 ≡ 1 = ✂",
        "type le(n m : nat) = Same : le(n, n) | Step : le(n, m) → le(n, S[m])\nlet p (n m : nat) (_ : le(n, m)) : n ≤ m ≡ true = ✂",
    ] {
        let record = record(program);
        let says_false = record["message"].as_str().is_some_and(|message| message.contains("\nfalse"));
        assert!(
            record["kind"] == "equation" && record["counterexample"].is_null() && !says_false,
            "{program}\n{record}"
        );
    }
}

#[test]
fn a_counterexample_is_in_the_variables_of_the_statement() {
    for (program, expected) in [
        ("let p : ∀n:nat, n ≡ 0 = fun _ → ✂", r#"{"n":"1"}"#),
        ("let p (l : list(nat)) : length l ≡ 0 = match l with [] → ✂ | _ → ✂", r#"{"l":"[0]"}"#),
        ("let q (n : nat) : n ≡ n = ✂\nlet p : ∀n:nat, n ≡ 0 = q", r#"{"n":"1"}"#),
    ] {
        assert_eq!(record(program)["counterexample"].to_string(), expected, "{program}");
    }
}

#[test]
fn what_proves_less_than_it_seems_draws_a_warning() {
    let lie = "let partial rec lie (n : nat) : n ≡ 0 = lie n\n";
    assert_says(lie, &["warning: `lie` proves nothing"], &[]);
    assert_says("let differ : N ≢ M = ✂\n", &["warning: `N` is a constructor here"], &[]);
    assert_says(
        "let partial rec up (n : nat) : {m : nat | m ≢ 0} = up n\nlet differ : N[] ≢ M[] = ✂\n",
        &[],
        &["warning"],
    );
    assert!(record(lie)["warnings"][0].as_str().unwrap().contains("proves nothing"));
    let folder = Folder::new();
    std::fs::write(folder.path().join("a.snip"), lie).unwrap();
    let check = folder.run(&["check", "a.snip"]);
    assert!(check.code == 0 && check.out.contains("proves nothing") && check.out.contains("a.snip:1"), "{check:?}");
}

#[test]
fn an_abbreviation_is_printed_only_for_what_it_stands_for() {
    let start = "type k = nat ⇒ nat\nlet partial rec spin (n : nat) : nat = spin n\nlet keep (f : k) : k = f\n";
    assert_says(&format!("{start}let g = keep spin\n"), &["keep : k → k", "g : nat ↝ nat"], &[]);
    assert_says(&format!("{start}type k = bool\n:type keep\n"), &["k(*earlier*) → k(*earlier*)"], &[]);
}
