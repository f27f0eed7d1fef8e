//! Proofs by moves, the scratch context, and keeping work; with piped input.

use crate::support::{Folder, answers};

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

/// The program that the entries leave behind. None may be refused, and the program must pass `check`.
fn proved(entries: &str) -> String {
    let folder = Folder::new();
    let run = folder.pipe(&[], &format!("{entries}\n:save out.snip\n"));
    assert_eq!(run.code, 0, "{entries}\n{}", run.out);
    let check = folder.run(&["check", "out.snip"]);
    assert_eq!(check.code, 0, "{check:?}");
    read(&folder, "out.snip").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_says(entries: &str, expected: &str) {
    let out = answers(entries);
    assert!(out.contains(expected), "{entries}\nshould say\n{expected}\nbut says\n{out}");
}

#[test]
fn the_proofs_of_the_transcripts_use_commands_alone_and_pass_check() {
    for (transcript, name) in [
        (include_str!("../../transcripts/add-comm.md"), "let rec add_comm"),
        (include_str!("../../transcripts/rev-rev.md"), "let rec rev_rev"),
        (include_str!("../../transcripts/peirce.md"), "let peirce"),
    ] {
        let lines = transcript.split("```scissors fresh").next().unwrap().lines();
        let entries: Vec<_> =
            lines.filter_map(|line| Some(line.split_once(">>> ").or(line.split_once(")> "))?.1)).collect();
        assert!(entries.iter().all(|entry| entry.starts_with(':') || *entry == "✂"), "{entries:?}");
        assert!(proved(&entries.join("\n")).contains(name));
    }
}

#[test]
fn moves_write_what_a_person_would() {
    let tree = "type tree = Leaf | Node[tree, tree]\nlet rec flip t = match t with Leaf → Leaf | Node[a, b] → Node[flip b, flip a]";
    for (entries, program) in [
        // The hypothesis is not needed, and so neither is the recursion.
        (
            ":prove p : ∀n:nat, 0 + n ≡ n\n:induct n\n8<\n8<",
            "let p (n : nat) : 0 + n ≡ n = match n with | Z → ✂ | S[k] → ✂",
        ),
        (
            &format!("{tree}\n:prove p (t : tree) : flip (flip t) ≡ t\n:induct t as l r\n8<\n8<"),
            "Node[l, r] → p l; p r; ✂",
        ),
        // The goal waits on nothing, but a hypothesis does; and one branch is impossible.
        (":prove p (n : nat) : n ≤ 0 ≡ true → n ≡ 0\n:intro\n:case\n8<", "fun h → match n with | Z → ✂ | S[k] → ✂"),
        // The recursive call is at other arguments than `ih`, and has a premise.
        (
            ":prove p : ∀n m:nat, n ≤ m ≡ true ⇒ n - m ≡ 0\n:intro\n:induct n\n8<\n:case m\n:use p\n8<",
            "S[j] → p k j ✂; ✂",
        ),
        (
            ":prove p (q : nat ∧ nat) : q.1 + 0 ≡ q.1\n:case q as a b\n:induct a\n8<\n8<",
            "let rec lemma (a : nat) : a + 0 ≡ a",
        ),
        (":prove p : 5 * 1 ≡ 5\n:have h (n : nat) : n * 1 ≡ n\n:induct n\n8<\n8<\n8<", "let rec h (n : nat)"),
        (":prove p (h : ∃m:nat, m ≡ 2) : ∃m:nat, m ≡ 3\n:case h\n:fill (S[m], ?)\n8<", "let (m, h1) = h in (S[m], ✂)"),
        (":prove p : A ∨ B ⇒ B ∨ A\n:intro s\n:case s\n:fill Right[x]\n:fill Left[?]\n:use x", "| Right[x] → Left[x]"),
        (
            ":prove p : ¬¬A ⇒ A\n:intro A f\n:save-stack\n:use f\n:intro\n:restore k x",
            "fun f → save k → f (fun x → restore k x)",
        ),
        (":prove p (h : ⊥) : 0 ≡ 1\n:case h", "match h with"),
        (":prove p (b : bool) :\n  not (not b) ≡ b\n:fill match b with\n  | true → ✂\n  | false → ?\n✂", "| false → ✂"),
        // A lemma moves above the proof, also one from a library that has the proof's name too.
        (":prove add_comm (n : nat) : n + 0 ≡ 0 + n\nimport nat\n:use add_zero\n8<", "import nat let add_comm"),
        ("let p : 1 ≡ 1 = ?\nlet p : 1 ≡ 1 = ✂", "let p : 1 ≡ 1 = ✂"),
    ] {
        let saved = proved(entries);
        assert!(saved.contains(program), "{entries}\n{saved}");
    }
}

#[test]
fn every_name_in_a_goal_can_be_typed_back() {
    let hidden = "let p (n : nat) : n ≡ n = match n with Z → ✂ | S[_] → (fun n → ?) true";
    assert_says(hidden, "  n1 ≡ S[x]\n");
    assert!(proved(&format!("{hidden}\n:have h : n1 ≡ S[x]\n8<\n8<")).contains("let p (n1 : nat) : n1 ≡ n1"));
    let unnamed = "let p : ∀n:nat, n + 0 ≡ n = fun _ → ?";
    assert!(proved(&format!("{unnamed}\n:induct n\n8<\n8<")).contains("match n with"));
    let covered = "let p (n : nat) : n ≡ n = match n with Z → ✂ | _ → ?";
    assert!(proved(&format!("{covered}\n:have h : n ≡ S[x]\n8<\n8<")).contains("| _ → match n with | S[x] →"));
    let shared = "let p (n m : nat) : n ≡ n = match n, m with Z, Z → ✂ | _, _ → ?";
    assert_says(&format!("{shared}\n:goal"), "one hole stands for 2 cases");
    proved(&format!("{shared}\n:case n\n:have h : m ≡ S[x]\n8<\n8<\n8<"));
}

#[test]
fn a_refused_move_says_why_and_changes_nothing() {
    let start = ":prove p (n m : nat) : n + m ≡ n\nlet q : 1 + 1 ≡ 1 = p 1 1\nlet swap (a b : nat) : a + 0 ≡ b + 0 = ?\n:prove p";
    for (entry, message) in [
        ("8<", "false for n = 0, m = 1"),
        (":intro", "nothing to introduce"),
        (":case n + true", "1 | n + true\n"),
        (":case add n", "has no constructors"),
        (":case n as a b", "nothing left to call `b`"),
        (":case n as 1", "`1` cannot be the name"),
        (":induct n + m", "induction is on a variable"),
        (":use p", "nothing gets smaller"),
        (":use q", "comes after this proof"),
        (":use swap", "give its arguments, as in `:use swap a b`"),
        (":use add_zero", "`import nat`"),
        (":use lenght", "did you mean `length`?"),
        (":fill ✂) + (1", "error"),
        (":restore k", "no stack has been saved"),
        (":goal 4", "p has ?0"),
        ("induction n.", "`:induct n`"),
        (":rewrite h", "`:use lemma`"),
    ] {
        let out = answers(&format!("{start}\n{entry}\n:proof"));
        assert!(out.contains(message) && out.ends_with("let p (n m : nat) : n + m ≡ n = ?0\n"), "{entry}\n{out}");
    }
    assert_says(
        "import nat\n:prove p (n m : nat) : n + 0 ≡ m + 0\n:use add_zero",
        "  :use add_zero n\n  :use add_zero m",
    );
}

#[test]
fn what_rested_on_a_proof_stops_being_open() {
    let start = "let p : 1 ≡ 1 = ?\nlet q : 1 ≡ 1 = p\nlet r : 1 ≡ 1 = q\nlet other = 3";
    assert_says(&format!("{start}\n:info r"), "it rests on the unfinished proof of p (1 goal)");
    assert_says(&format!("{start}\n8<"), "no longer open: q, r.");
    assert_says(&format!("{start}\n:abort"), "q is now refused");
    // What was proved of a hole's place must hold of what fills it.
    assert_says("let n : nat = ?\nlet m = n + 1\n:fill 2\nm", "3 : nat");
    // A later redefinition does not reach back into the proof.
    assert_says("let a = 1\n:prove p : a ≡ 1\nlet a = 2\n8<\na", "p is defined:\nlet p : a ≡ 1 = ✂\n2 : nat");
}

#[test]
fn everything_can_be_undone_and_redone() {
    let folder = Folder::with(&[("a.snip", "let x = 3")]);
    let entries = "let x = 1\nlet x = 2\n:load a.snip\n:assume n : nat\n:prove p : 0 ≡ 0\n8<";
    for (travel, expected) in [
        (":undo\n:proof", "let p : 0 ≡ 0 = ?0\n"),
        (":undo 3\n:context", "Nothing is assumed.\n"),
        (":undo 4\nx", "2 : nat\n"),
        (":undo 5\nx", "1 : nat\n"),
        (":undo 99\n:undo", "nothing to undo\n"),
        (":undo 6\n:redo 6\n:type p", "p : 0 ≡ 0\n"),
        (":undo 5\nlet y = 0\n:redo", "nothing to redo\n"),
        ("let bad : nat = true\nx\n:undo\n:abort\n:undo\n:proof", "let p : 0 ≡ 0 = ?0\n"),
    ] {
        let out = folder.pipe(&[], &format!("{entries}\n{travel}")).out;
        assert!(out.ends_with(expected), "{travel}\n{out}");
    }
}

#[test]
fn a_saved_file_checks_alike_and_its_goals_resume() {
    let work = "// Title.\n\nimport \"base.snip\"\n// Doc.\nlet p (b : bool) : b ≡ b = (* why *) ? // end\nlet bad : nat = true\n// Last.\n";
    let folder = Folder::with(&[("in/work.snip", work), ("in/base.snip", "let one = 1"), ("out/keep", "")]);
    folder.pipe(&["in/work.snip"], ":case b\n8<\nlet q : one ≡ 1 = p true; ✂\n:save out/all.snip");
    let saved = read(&folder, "out/all.snip");
    for part in
        ["// Title.\n\nimport \"../in/base.snip\"\n// Doc.\n", "(* why *)", "// end\n", "// let bad", "// Last."]
    {
        assert!(saved.contains(part), "{part}\n{saved}");
    }
    assert_eq!(folder.run(&["check", "--json", "out/all.snip"]).verdicts(), ["ok", "open", "open"]);
    assert_eq!(folder.pipe(&[], ":load out/all.snip\n8<\n:save\nyes").code, 0);
    assert_eq!(folder.run(&["check", "out/all.snip"]).code, 0);
    assert_eq!(read(&folder, "in/work.snip"), work);
}

#[test]
fn saving_asks_before_it_replaces_another_s_file() {
    let folder = Folder::with(&[("mine.snip", "precious")]);
    for reply in ["n\n", "\n", "1 + 1\n", ""] {
        let out = folder.pipe(&[], &format!("let a = 1\n:save mine.snip\n{reply}")).out;
        assert!(out.contains("Nothing was saved") && read(&folder, "mine.snip") == "precious", "{out}");
    }
    let out = folder.pipe(&[], "let a = 1\n:save mine.snip\ny\nlet b = 2\n:save\n:save no/such.snip").out;
    assert_eq!(read(&folder, "mine.snip"), "let a = 1\n\nlet b = 2\n");
    assert!(out.matches("exists").count() == 1 && out.contains("cannot write `no/such.snip`"), "{out}");
}

#[cfg(unix)]
#[test]
fn edit_opens_the_file_or_a_copy_of_the_work() {
    let folder = Folder::with(&[("a b.snip", "let x = 1\n"), ("editor.sh", "echo 'let x = 7' >> \"$1\"")]);
    let edit = |editor: &str, input: &str| {
        folder.write("input", input);
        let input = std::fs::File::open(folder.path().join("input")).unwrap();
        let output = folder.command(&[]).env("EDITOR", editor).stdin(input).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert!(edit("/bin/sh editor.sh", "let x = 2\n:edit\nx\n:undo\nx").ends_with("7 : nat\nUndid `:edit`.\n2 : nat\n"));
    assert!(edit("/bin/sh editor.sh", ":load a b.snip\n:edit\nx").ends_with("7 : nat\n"));
    assert_eq!(read(&folder, "a b.snip"), "let x = 1\nlet x = 7\n");
    assert!(edit("false", "let x = 2\n:edit\nx").ends_with("so nothing was checked again\n2 : nat\n"));
    assert!(edit("", ":edit").contains("set EDITOR"));
}

#[test]
fn questions_are_answered_under_the_context() {
    let scratch = ":assume n m : nat\n:assume n ≡ S[m]\n:assume m ≢ 0";
    for (question, answer) in [
        (":equiv n ≢ 1", "proved"),
        (":equiv n ≡ 1\n:why", "But m ≢ 0 is assumed."),
        (":equiv n ≡ m\n:why", "a proper part of itself"),
        (":equiv m ≡ 1", "unknown\n  false for"),
        (":equiv m * 0 ≡ 0\n:why", "`:case m`"),
        ("n + 2", "S[m + 2]"),
        (":type [n]", "[n] : list(nat)"),
        (":assume n ≡ 1", "The context is contradictory"),
        (":assume n : bool", "assumed already"),
        (":forget 2\n:equiv n ≡ 0", "unknown"),
        (":forget m\n:context", "  1. n : nat\n  1. n : nat\n"),
        (":assume 0 ≡ 1\nlet p : 0 ≡ 1 = ✂", "cannot prove `0 ≡ 1`"),
        (":prove p (n : nat) : n ≡ n\n:equiv n ≡ 0", "unknown"),
        (":prove p (n : nat) : n ≡ n\n:case n\n:equiv n + n ≡ 0\n:why", "by evaluation, since n ≡ 0"),
    ] {
        assert_says(&format!("{scratch}\n{question}"), answer);
    }
}

#[test]
fn the_stack_that_is_shown_does_tell_the_values_apart() {
    let pairs = [
        ("0", "1"),
        ("100", "101"),
        ("[1; 2]", "[1; 3]"),
        ("{a = 1}", "{a = 1; b = 2}"),
        ("{}", "(λx. x)"),
        ("(1, 2)", "Some[1]"),
    ];
    for (left, right) in pairs {
        let out = answers(&format!(":equiv {left} ≡ {right}\n:why"));
        let stack =
            out.lines().find_map(|line| line.strip_prefix("  π = ")).expect(&out).replace('Ω', "(λx. x x) (λx. x x)");
        let ends = |value: &str| {
            let run = Folder::new().run(&["step", "--json", "--limit", "300", &format!("{value} ∗ {stack}")]);
            run.records().last().expect(&run.err)["end"] == "final"
        };
        let (passes, fails) =
            if out.contains(&format!(": {left} ∗ π gives")) { (left, right) } else { (right, left) };
        assert!(ends(passes) && !ends(fails), "{out}");
    }
}

#[test]
fn goals_can_be_left_untested_until_that_is_asked_for() {
    let out = Folder::new().pipe(&["--no-counterexamples"], ":prove p (n : nat) : n ≡ 0\n:test").out;
    assert!(out.ends_with("⊢ n ≡ 0\nfalse for n = 1: the left is 1, the right is 0\n"), "{out}");
}

#[test]
fn ascii_proofs_stay_ascii() {
    let proof = ":prove p : ~~A => A\n:intro f\n:save-stack\n:use f\n:intro\n:restore\n:proof\n:use x";
    let questions = ":help moves\n:equiv [1] == [2]\n:why\n:search rev append\nrefl\n:prove q (n : nat) : n + 0 == n\n:induct n\n:why\n:search";
    let out = Folder::new().pipe(&["--ascii"], &format!("{proof}\n{questions}")).out;
    assert!(out.is_ascii() && out.contains("fun f -> save k -> f (fun x -> restore k x)"), "{out}");
}

#[test]
fn things_can_be_found() {
    for (entries, answer) in [
        (":search fold", "fold_left : "),
        (":search rev append", "After `import list`:\n  rev_append"),
        ("import nat\n:search + *", "mul_add : "),
        ("import nat\n:prove p : ∀n:nat, (n + 0) * 2 ≡ n * 2\n:search", "  :use add_zero n\n"),
        (":search nothing_at_all", "Nothing is called"),
        ("// Twice.\nlet twice n = n + n\n:info twice", "twice : nat → nat\n  Twice.\n"),
        (":info add_comm", "`import nat` brings it"),
        (":info lenght", "did you mean `length`?"),
        (":prove p (n : nat) : n + 0 = n", "an equation is written with `≡`"),
    ] {
        assert_says(entries, answer);
    }
}

#[test]
fn a_goal_names_the_weakest_word_that_proves_it() {
    assert_says("let p (n : nat) : n + 0 ≡ n = ✂", "`arith` proves this");
    assert_says("let p (l : list(nat)) (_ : length l ≡ 0) : l ≡ [] = ?", "`shred` proves this");
    assert_says("let arith = 0\nlet p (n : nat) : n + 0 ≡ n = ?", "`shred` proves this");
}

#[test]
fn a_word_is_a_move() {
    assert_says(":prove p : ∀n m:nat, n + m ≡ m + n\n:arith", "let p (n m : nat) : n + m ≡ m + n = arith");
    assert_says(":prove p (a b : bool) : a && b ≡ b && a\nshred", "No goals remain");
}

#[test]
fn only_a_refused_proof_is_said_to_lack_a_step() {
    let statement = "let p (l : list(nat)) : l ++ [] ≡ l =";
    assert_says(&format!("{statement} ✂"), "a step is probably missing");
    let out = answers(&format!("{statement} ?\n:goals\n:equiv l ++ [] ≡ l\n:test"));
    assert!(out.matches("no counterexample").count() == 4 && !out.contains("missing"), "{out}");
}

#[test]
fn every_goal_that_scissors_prove_says_so() {
    let out = answers(":prove p (n : nat) : n + 0 ≡ n\n:induct n\n:goals");
    assert_eq!(out.split_once("2 goals remain").unwrap().1.matches("`✂` proves this").count(), 2, "{out}");
}

#[test]
fn a_term_with_scissors_or_a_hole_fills_the_goal() {
    let program = proved(":prove p (n : nat) : n + 0 ≡ n\nmatch n with Z → ✂ | S[k] → ?\np k; 8<");
    assert!(program.ends_with("| S[k] → p k; ✂"), "{program}");
}

#[test]
fn a_found_proof_is_written_in_words() {
    assert!(proved(":prove p : ((A ⇒ B) ⇒ A) ⇒ A\n:auto").ends_with("fun f → save k → f (fun a → restore k a)"));
}

#[test]
fn a_slip_is_answered_with_what_to_type() {
    for (entries, advice) in [
        (":prove p : ∀n:nat, 0 + n ≡ n\n8<", "`:intro` names them"),
        (":prove p : n + 0 ≡ n", "`:prove p (n : nat) : …`"),
        (":prove p :", "a statement has a name and a formula"),
        (":prove p : ∀n m:nat, n + m ≡ m + n\n:induct n m", "`:induct n`"),
        (":prove p : A ∨ ¬A\n:auto", "needs a parameter"),
        (":test 1 + 0 = 1", "an equation is written with `≡`"),
        (":assume 1 < 2", "`b ≡ true`"),
        ("auto", "the command is `:auto`"),
        ("prove p : 1 ≡ 1", "the command is `:prove`"),
        ("let goal = 1\ngoal", "1 : nat"),
        (":import list", "`import list`"),
        (":load list", "`import list`"),
        (":info sort", "`import sort` brings"),
        (":help ✂", "closes a goal"),
        (":search n + 0", "add_zero (n : nat)"),
        ("4 / 2", "`import division`"),
        (":save nowhere/a.snip", "there is no such folder"),
        (":record nowhere/a.md", "there is no such folder"),
        (":step 1\n:export nowhere/a.tex", "there is no such folder"),
    ] {
        assert_says(entries, advice);
    }
}

#[test]
fn several_things_can_be_assumed_at_once_or_none() {
    for assumptions in ["n : nat, l : list(nat), n ≡ length l", "(n : nat) (l : list(nat)) (n ≡ length l)"] {
        assert_says(&format!(":assume {assumptions}"), "  1. n : nat\n  2. l : list(nat)\n  3. n ≡ length l\n");
    }
    assert_says(":assume n : nat, m : unknown\n:context", "Nothing is assumed.");
}

#[test]
fn a_stack_that_could_not_be_restored_is_refused_when_it_is_saved() {
    assert_says(":prove em : A ∨ ¬A\n:save-stack k", "as in `:prove em {} : …`");
    assert_says(":prove dn : ¬¬A ⇒ A\n:save-stack k", "`:intro` first");
    assert_says(":prove em {} : A ∨ ¬A\n:save-stack k", "(* a stack *)");
    assert_says(":prove five : nat\n:save-stack k\n:restore k 5", "five is defined");
}

#[test]
fn a_hint_for_an_existential_gives_the_witness() {
    assert_says(":prove half : ∃m:nat, m + m ≡ 6\n:hint", "Try `:fill (3, ?)`.");
}

#[test]
fn a_loop_is_named_and_not_unrolled() {
    let looping = "let partial rec up (n : nat) : nat = up S[n]\nlet partial rec spin (n : nat) : nat = spin n";
    for question in [":equiv up n ≡ 0\n:why", ":equiv spin 0 ≡ 0\n:why", ":reduce up n"] {
        let out = answers(&format!("{looping}\n:assume n : nat\n{question}"));
        assert!(out.contains("cut short") && !out.contains("S[S["), "{out}");
    }
}
