//! Large inputs: below a limit they are accepted, and past it they are refused as a `limit`.

use crate::support::{Folder, answers, run};

fn verdicts(program: &str, flags: &[&str]) -> Vec<String> {
    Folder::with(&[("large.snip", program)]).run(&[&["check", "--json", "large.snip"], flags].concat()).verdicts()
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// `name0` is `base`, and each later type is a pair of the one before.
fn doubling(name: &str, base: &str) -> String {
    format!("type {name}0 = {base}\n") + &numbered(60, |i| format!("type {name}{} = {name}{i} ∧ {name}{i}\n", i + 1))
}

#[test]
fn a_long_list_is_checked_and_computed_with() {
    let program = format!("let l : list({{}}) = [{}]\nlet p : length l ≡ 100000 = ✂", "{}; ".repeat(100_000));
    assert_eq!(verdicts(&program, &[]), ["ok", "ok"]);
}

#[test]
fn a_long_list_is_printed() {
    let run = run(&["eval", "let rec down n = match n with Z → [] | S[k] → k :: down k in down 100000"]);
    assert!(run.out.starts_with("[99999; 99998; ") && run.out.ends_with("; 1; 0]\n"));
}

#[test]
fn a_large_numeral_is_cheap_except_in_a_pattern() {
    let program = "let n = 1000000\nlet p : n + n ≡ 2000000 = ✂\nlet f n = match n with 1000000 → 1 | _ → 0";
    assert_eq!(verdicts(program, &[]), ["ok", "ok", "limit"]);
}

#[test]
fn a_numeral_has_no_bound_but_the_memory() {
    let program = "import division
let power : pow 2 128 ≡ 340282366920938463463374607431768211456 = ✂
let assumed (n : nat) (_ : n ≡ 100000) : n * n * n / n ≡ 10000000000 = ✂
let wraps : 4294967296 * 4294967296 ≡ 0 = ✂
let too_large : pow 2 (pow 10 12) % 2 ≡ 0 = ✂";
    assert_eq!(verdicts(program, &[]), ["ok", "ok", "ok", "equation", "limit"]);
}

#[test]
fn an_abbreviation_that_doubles_is_unfolded_only_as_needed() {
    let uses = "let same (x : t60) : t60 = x
let half (x : t60) : t59 = x.1
let rec beside (x : t60) (n : nat) : nat = match n with Z → 0 | S[k] → beside x k
let everywhere (x : t60) : u60 = x";
    let verdicts = verdicts(&[&doubling("t", "nat"), &doubling("u", "⊤"), uses].concat(), &[]);
    assert_eq!(verdicts[122..], ["ok", "ok", "ok", "limit"]);
}

#[test]
fn an_inferred_type_that_doubles_is_refused() {
    let program =
        format!("let f x = {}x\nlet id x = x\nlet g = {}1", "let x = (x, x) in ".repeat(60), "id ".repeat(60));
    assert_eq!(verdicts(&program, &[]), ["limit", "ok", "limit"]);
}

#[test]
fn an_inferred_type_has_a_bounded_number_of_variables() {
    let curried = |count| format!("let f = {}x", "fun x → ".repeat(count));
    assert_eq!(verdicts(&curried(100), &[]), ["ok"]);
    assert_eq!(verdicts(&curried(10_000), &[]), ["limit"]);
}

#[test]
fn a_value_that_would_take_for_ever_is_not_computed_until_it_is_needed() {
    let program = "let rec ack m n = match m, n with Z, _ → S[n] | S[p], Z → ack p 1 | S[p], S[q] → ack p (ack m q)
let huge = ack 5 5
let itself : huge ≡ huge = ✂
let three : huge ≡ 3 = ✂";
    assert_eq!(verdicts(program, &["--fuel", "100000"]), ["ok", "ok", "ok", "limit"]);
}

#[test]
fn an_open_term_that_loops_runs_out_of_fuel() {
    let program = "let partial rec up (n : nat) : nat = up S[n]\nlet p (n : nat) : up n ≡ 0 = ✂";
    assert_eq!(verdicts(program, &[]), ["ok", "limit"]);
}

#[test]
fn a_goal_that_runs_away_stays_open() {
    let program = "let partial rec fork (n : nat) : nat = fork S[n] + fork S[S[n]]
let partial rec grow (l : list(nat)) : nat = S[grow (0 :: l)]
let p (n : nat) : fork n ≡ 0 = ?
let p : grow [] ≡ 0 = ?
let p (n : nat) : 100000 * n ≡ n * 100000 = ?";
    assert_eq!(verdicts(program, &[]), ["ok", "ok", "open", "open", "open"]);
}

#[test]
fn a_term_whose_value_is_out_of_reach_still_unfolds() {
    let program = "let partial rec up (n : nat) : nat = up S[n]
let p (n : nat) : up n ≡ up (100 + n) = ✂
let p : up 0 ≡ up 100 = ✂
let p (n : nat) : 1000000 + n ≡ S[S[999998 + n]] = ✂
let partial rec until (n : nat) : nat = if n =? 5000 then n else until S[n]
let p : until 0 ≡ 5000 = ✂
let partial rec forever (f : {} ⇒ {}) : nat = f {}; forever f
let p : (save k → forever (fun _ → restore k 1)) ≡ 1 = ✂";
    assert_eq!(verdicts(program, &[]), ["ok"; 8]);
}

#[test]
fn a_match_may_have_thousands_of_numerals() {
    let branches = numbered(3_000, |i| format!("| {} → {i} ", 2_999 - i));
    let program = format!(
        "let f (x : nat) : nat = match x with {branches}| y → y
let p : (f 0, f 2999, f 3000) ≡ (2999, 0, 3000) = ✂
let p : f 1 ≡ 1 = ✂
let g (x : nat) : nat = match x with {branches}"
    );
    assert_eq!(verdicts(&program, &[]), ["ok", "ok", "equation", "coverage"]);
}

#[test]
fn a_relation_with_many_rules_is_inverted() {
    let rules = numbered(1_000, |i| format!("| R{i} : r({i}, {}) ", i + 1));
    let program = format!(
        "type r(a b : nat) = {rules}
let p (b : nat) (_ : r(7, b)) : b ≡ 8 = ✂
let p (b : nat) (_ : r(7, b)) : b ≡ 9 = ✂"
    );
    assert_eq!(verdicts(&program, &[]), ["ok", "ok", "equation"]);
}

#[test]
fn an_error_far_along_a_line_has_its_column() {
    let program = format!("let l : list(nat) = [{}true]", "0; ".repeat(2_000));
    let run = Folder::with(&[("wide.snip", &program)]).run(&["check", "wide.snip"]);
    assert!(run.out.contains("wide.snip:1:6022\n"), "{}", run.out);
}

#[test]
fn fuel_and_memory_can_be_set() {
    let long = "let rec count n = match n with Z → 0 | S[k] → S[count k] in count 90000";
    assert_eq!(run(&["eval", long]).out, "90000\n");
    assert!(run(&["eval", "--fuel", "1000", long]).err.contains("--fuel"));
    let tall = "let rec down n = match n with Z → [] | S[k] → k :: down k in length (down 3000000)";
    assert!(run(&["eval", "--memory", "8", tall]).err.contains("--memory"));
}

#[test]
fn a_declaration_that_takes_too_much_memory_costs_only_itself() {
    let program = format!("let l : list(nat) = [{}]\nlet p : 1 + 1 ≡ 2 = ✂", "0; 1; ".repeat(10_000));
    assert_eq!(verdicts(&program, &["--memory", "2"]), ["limit", "ok"]);
}

#[test]
fn a_declaration_with_too_many_tokens_costs_only_itself() {
    let local = "let y = 0 in\nlet z = 0 in ";
    let program = format!("let l = [{}{local}y]\nlet p : 1 + 1 ≡ 2 = ✂", "0;".repeat(2_100_000));
    let run = Folder::with(&[("large.snip", &program)]).run(&["check", "--json", "--memory=4096", "large.snip"]);
    assert_eq!(run.verdicts(), ["limit", "ok"]);
    assert!(run.out.contains("more than 4000000 names and symbols"), "{}", run.out);
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_the_process_lowers_the_limit_on_memory() {
    let list = |items| format!("let l : list(nat) = [{}]\n", "0; ".repeat(items));
    let equation = format!("let q (x : nat) : length [{}] ≡ 60000 = ✂\n", "x; ".repeat(60_000));
    let program = list(250_000) + &list(1_000_000) + &equation + "let p : 1 + 1 ≡ 2 = ✂";
    let out = check_under_cap(&program, 600_000);
    assert_eq!((out.matches("needs over 146 MiB").count(), out.matches("\"ok\"").count()), (3, 1), "{out}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_declaration_is_refused_if_the_allocator_has_left_no_room_for_its_stack() {
    let program = format!("let f (x : nat) : nat = x{}\nlet p : 1 + 1 ≡ 2 = ✂", " + x".repeat(300_000));
    let out = check_under_cap(&program, 1_200_000);
    assert_eq!((out.matches("\"limit\"").count(), out.matches("\"ok\"").count()), (1, 1), "{out}");
}

#[cfg(target_os = "linux")]
fn check_under_cap(program: &str, kibibytes: usize) -> String {
    let folder = Folder::with(&[("large.snip", program)]);
    let script = format!("ulimit -v {kibibytes} && exec \"$0\" check --json large.snip");
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", &script, env!("CARGO_BIN_EXE_scissors")]).current_dir(folder.path()).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[test]
fn a_hole_does_not_wait_for_a_long_evaluation_but_scissors_does() {
    let claim = "let rec spend (n : nat) : nat = match n with Z → 7 | S[k] → spend k\nlet p : spend 3000000 ≡ 7 = ";
    let run = Folder::with(&[("long.snip", &format!("{claim}?"))]).run(&["check", "long.snip"]);
    assert!(run.code == 3 && !run.out.contains("reduces"), "{}", run.out);
    assert_eq!(verdicts(&format!("{claim}✂"), &[]), ["ok", "ok"]);
    assert!(answers(&format!("{claim}?\n:reduce spend 3000000\n")).ends_with("7\n"));
}

#[test]
fn a_word_is_suggested_only_if_it_proves_every_case_of_a_long_proof() {
    let power = "(a + b + c + d) * ".repeat(5) + "1";
    let advice = |goal: &str| {
        let program = format!("let p (a b c d : nat) (t : bool) : {goal} = ?");
        Folder::with(&[("goal.snip", &program)]).run(&["check", "--json", "goal.snip"]).out.contains("proved_by")
    };
    assert!(advice(&format!("{power} ≡ 1 * {power}")));
    assert!(!advice(&format!("(if a ≤ b then {power} else 0) ≡ 1 * {power}")));
    assert!(!advice(&format!("(if a ≤ b then 0 else {power}) ≡ 1 * {power}")));
}

#[test]
fn a_value_counts_towards_the_memory_where_it_is_compared_or_printed() {
    let defined = "let rec up (n : nat) : list(nat) = match n with Z → [] | S[k] → k :: up k
let rec twice (n : nat) : ⊤ = match n with Z → {} | S[k] → let t = twice k in (t, t)\n";
    let program = format!("{defined}let p (x : nat) : up 20000 ≡ [x] = ✂\nlet q : 1 + 1 ≡ 2 = ✂");
    assert_eq!(verdicts(&program, &["--memory", "24"]), ["ok", "ok", "limit", "ok"]);
    let folder = Folder::with(&[("defined.snip", defined)]);
    assert_eq!(folder.run(&["eval", "--load", "defined.snip", "twice 1"]).out, "({}, {})\n");
    assert!(folder.run(&["eval", "--load", "defined.snip", "twice 40"]).err.contains("too large to print"));
}

#[test]
fn a_store_does_not_double_at_each_step_of_a_derivation() {
    let command = numbered(24, |i| format!("Seq[Set[\"x\", Num[{i}]], ")) + "Skip" + &"]".repeat(24);
    let derivation = "ESeq[ESet, ".repeat(24) + "ESkip" + &"]".repeat(24);
    let ends = |last| format!("let p : ∃t:store, exec(c, zero_store, t) ∧ t \"x\" ≡ {last} = (_, {derivation}, ✂)\n");
    let program = format!("import imp\nlet c : com = {command}\n{}{}", ends(23), ends(22));
    assert_eq!(verdicts(&program, &[]), ["ok", "ok", "ok", "equation"]);
    let from_any_store = program.replace("let p :", "let p (s : store) :").replace("zero_store", "s");
    assert_eq!(verdicts(&from_any_store, &[]), ["ok", "ok", "ok", "equation"]);
}

#[test]
fn the_test_of_a_goal_about_a_loop_ends() {
    let program = r#"import imp
let countdown : com = While[AtMost[Num[1], Ref["x"]], Set["x", Minus[Ref["x"], Num[1]]]]
let p (s t : store) (_ : exec(countdown, s, t)) : t "x" ≡ 0 = ✂"#;
    assert_eq!(verdicts(program, &[]), ["ok", "ok", "equation"]);
}

#[test]
fn many_derivations_leave_room_for_the_values_in_the_first() {
    let program = "import imp\nlet p (c : com) (s t : store) (_ : exec(c, s, t)) : s \"x\" ≡ t \"x\" = ?";
    let run = Folder::with(&[("goal.snip", program)]).run(&["check", "goal.snip"]);
    assert!(run.out.contains("false for c = Set[\"x\", "), "{}", run.out);
}

#[test]
fn names_that_are_used_far_from_their_binders_take_little_memory() {
    let (names, items) = (numbered(2_000, |i| format!("x{i} ")), numbered(2_000, |i| format!("x{i}; ")));
    let lets = numbered(2_000, |i| format!("let x{i} = S[y] in "));
    let program =
        format!("let f ({names}: nat) : list(nat) = [{items}]\nlet g (y : nat) : list(nat) = {lets}[{items}]");
    assert_eq!(verdicts(&program, &["--memory", "64"]), ["ok", "ok"]);
}

#[test]
fn impossible_cases_count_towards_the_memory() {
    let (constructors, same) = (numbered(150, |i| format!("| C{i} ")), numbered(150, |i| format!("| C{i}, C{i} → @ ")));
    let program = format!(
        "type t = {constructors}
let same (a b : t) : bool = match a, b with {} | _, _ → false
let sound (a b : t) (_ : same a b ≡ true) : a ≡ b = match a, b with {}
let p : 1 + 1 ≡ 2 = ✂",
        same.replace('@', "true"),
        same.replace('@', "✂")
    );
    assert_eq!(verdicts(&program, &["--memory", "4"]), ["ok", "ok", "limit", "ok"]);
}

#[test]
fn the_last_of_many_goals_still_gets_a_counterexample() {
    let program = "let p (l : list(nat)) : rev (rev l) ≡ l = ?\n".repeat(120) + "let q (l : list(nat)) : rev l ≡ l = ?";
    let run = Folder::with(&[("many.snip", &program)]).run(&["check", "many.snip"]);
    assert_eq!((run.out.matches("no counterexample").count(), run.out.matches("false for l =").count()), (120, 1));
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| format!("let f (n : nat) : nat = {}n{}", "S[".repeat(depth), "]".repeat(depth));
    assert_eq!(verdicts(&nested(5_000), &[]), ["ok"]);
    assert_eq!(verdicts(&nested(100_000), &[]), ["limit"]);
}

#[test]
fn a_long_proof_is_not_nested() {
    let steps = numbered(30_000, |_| "{}; ".to_owned());
    assert_eq!(verdicts(&format!("let p : 0 ≡ 0 = {steps}✂"), &[]), ["ok"]);
}

#[test]
fn a_state_that_each_step_uses_twice_does_not_double() {
    let lets = numbered(80, |i| format!("let x{} = (x{i}.2, x{i}.1) in ", i + 1));
    let program = format!(
        "type s = {{a : nat; b : nat}}
let rec swap (k : nat) (x : s) : s = match k with Z → x | S[j] → swap j {{a = x.b; b = x.a}}
let even (x : s) : (swap 2000 x).a ≡ x.a = ✂
let odd (x : s) : (swap 201 x).a ≡ x.a = ✂
let rec apply (g : nat → nat) (k : nat) (x : s) : s = match k with Z → x | S[j] → apply g j {{a = g x.a; b = x.b}}
let keeps (g : nat → nat) (x : s) : (apply g 60 x).b ≡ x.b = ✂
let straight (x0 : nat ∧ nat) : nat ∧ nat = {lets} x80
let returns (a b : nat) : straight (a, b) ≡ (a, b) = ✂"
    );
    assert_eq!(verdicts(&program, &[]), ["ok", "ok", "ok", "equation", "ok", "ok", "ok", "ok"]);
}

#[test]
fn a_large_group_may_exchange_its_arguments_if_they_fall() {
    let group = |second_call: &str| {
        let member = |i| {
            let (next, far) = ((i + 1) % 400, (7 * i + 3) % 400);
            format!("f{i} (a b : nat) : nat = match a with Z → b | S[k] → f{next} b k + f{far} {second_call}")
        };
        format!("let rec {}", (0..400).map(member).collect::<Vec<_>>().join("\nand "))
    };
    assert_eq!(verdicts(&group("k b"), &[]), ["ok"]);
    for loops in ["b a", "k S[b]"] {
        assert_ne!(verdicts(&group(loops), &[]), ["ok"], "{loops}");
    }
}

#[test]
fn closed_terms_with_one_large_value_are_equal_in_little_memory() {
    let program = "let rec up (n : nat) : list(nat) = match n with Z → [] | S[k] → k :: up k
let rec rows (n : nat) : list(list(nat)) = match n with Z → [] | S[k] → append (up 100) [k] :: rows k
let p : append (rows 200) [] ≡ rows 200 = ✂
let q : append (rows 20) [[]] ≡ rows 21 = ✂";
    assert_eq!(verdicts(program, &["--memory", "24"]), ["ok", "ok", "ok", "equation"]);
}

#[test]
fn a_term_that_is_too_large_to_type_is_named_as_the_obstacle() {
    let defined = "let rec sums (n x : nat) : list(nat) = match n with Z → [] | S[k] → x :: sums k (x + x)\n";
    let is_named = |goal: &str| {
        let program = format!("{defined}let p (x : nat) : {goal} = ✂");
        Folder::with(&[("sums.snip", &program)]).run(&["check", "sums.snip"]).out.contains("a term of over 10000 nodes")
    };
    assert!(is_named("length (sums 13 x) ≡ 13") && !is_named("length (sums 3 x) ≡ 4"));
}

#[test]
fn arith_gives_up_before_an_elimination_fills_the_memory() {
    let bits = numbered(6, |i| format!(" + {0} * (x / {0} % 2)", 1 << i));
    let program = format!("import division\nlet p (x : nat) (_ : x < 64 ≡ true) : x ≡ 0{bits} = arith");
    let run = Folder::with(&[("bits.snip", &program)]).run(&["check", "bits.snip"]);
    assert!(run.out.contains("it gave up at its bound"), "{}", run.out);
}

#[test]
fn advice_on_a_hole_does_not_copy_a_large_state_under_binders() {
    let program = "let first (a b : nat) = a
let step (g : nat → nat → nat) (t : bool) (s : nat → nat) : nat → nat =
  fun i → match i with 0 → (match first (s 1) (s 1) with Z → s 0 | S[_] → (fun u → first (s 1) u) (s 2)) | 1 → s 1 | _ → s 1
let rec go (g : nat → nat → nat) (t : bool) (n : nat) (s : nat → nat) : nat → nat =
  match n with Z → s | S[k] → go g t k (step g t s)
let p (g : nat → nat → nat) (t : bool) (s : nat → nat) : go g t 16 s 1 ≡ go g t 17 s 0 = ?";
    assert_eq!(verdicts(program, &[]), ["ok", "ok", "ok", "open"]);
}

#[test]
fn a_long_index_that_repeats_nothing_is_not_evaluated_at_each_rule() {
    let derivation = "More[One, ".repeat(200) + "Done" + &"]".repeat(200);
    let program = format!(
        "type r(f : nat → nat, n a b : nat) =
  | Done : r(f, 0, a, a) | One : r(f, 1, a, f a) | More (m : nat) : r(f, 1, a, m) → r(f, n, m, b) → r(f, S[n], a, b)
let p (f : nat → nat) (a : nat) : ∃b:nat, r(f, 200, a, b) = (_, {derivation})"
    );
    assert_eq!(verdicts(&program, &[]), ["ok", "ok"]);
}
