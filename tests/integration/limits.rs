//! Large inputs: below a limit they are accepted, and past it they are refused as a `limit`.

use crate::support::{Folder, run};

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
