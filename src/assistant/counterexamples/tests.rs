use super::Effort;
use crate::syntax::Style;
use crate::views::report::Reporter;
use crate::workspace::{Source, Workspace};

const DEFINITIONS: &str = "
type bool = True[] | False[]
type nat = Z[] | S[nat]
type list(A) = Nil[] | Cons[A, list(A)]
let rec add (n m : nat) : nat = match n with 0 → m | S[k] → S[add k m]
let rec app (l r : list(A)) : list(A) = match l with [] → r | x :: t → x :: app t r
let rec map (f : A → B) (l : list(A)) : list(B) = match l with [] → [] | x :: t → f x :: map f t
type even(n : nat) = Zero : even(0) | Two : even(n) → even(S[S[n]])
type le(n m : nat) = Same : le(n, n) | Step : le(n, m) → le(n, S[m])
type sum(l : list(nat), n : nat) = Empty : sum([], 0) | More (x : nat) : sum(l, n) → sum(x :: l, add x n)
let partial rec spin (n : nat) : nat = spin n
";

/// What is said of the declaration's last goal.
fn verdict(declaration: &str) -> String {
    let (mut workspace, mut goals) = (Workspace::default(), Vec::new());
    workspace.load(&Source::new("test", &format!("{DEFINITIONS}{declaration}")), |_, outcome| match &outcome.result {
        Ok(accepted) => goals.extend(accepted.goals.clone()),
        Err(refusal) => goals.push(*refusal.error.goal.clone().expect("only ✂ fails")),
    });
    let reporter = Reporter { workspace: &workspace, style: Style::default() };
    reporter.tested(goals.last().expect("a goal"), Effort::Quick).unwrap_or_default()
}

#[test]
fn false_goals_get_their_smallest_counterexample() {
    for (declaration, expected) in [
        ("let p (n m : nat) : add n m ≡ m = ?", "false for n = 1, m = 0: the left is 1, the right is 0"),
        ("let p : ∀n m:nat, add n m ≡ m = ?", "false for n = 1, m = 0: the left is 1, the right is 0"),
        ("let p (n : nat) : add n n ≡ n = ✂", "false for n = 1: the left is 2, the right is 1"),
        ("let p (n : nat) : add n n ≢ 4 = ?", "false for n = 2: both sides are 4"),
        ("let p : add 1 1 ≡ 3 = ?", "false: the left is 2, the right is 3"),
        ("let p (n : nat) (h : n ≡ 500) : ⊥ = ?", "false for n = 500"),
        ("let p (n : nat) : n ≡ 0 ∨ n ≡ 1 = ?", "false for n = 2"),
        ("let p (n : nat) : n ≢ 0 → n ≡ n ∧ n ≡ 1 = ?", "false for n = 2"),
        ("let p (n : {x : nat | x ≢ 0}) : n ≡ 1 = ?", "false for n = 2"),
        ("let p (n : nat) : n ≡ 0 = match n with 0 → ✂ | S[k] → ?", "false for n = 1, k = 0"),
        ("let p (l r : list(A)) : app l r ≡ app r l = ?", "false for l = [1], r = [0]"),
        ("let p (f : A → A) (l : list(A)) : map f l ≡ l = ?", "false for f = "),
    ] {
        let verdict = verdict(declaration);
        assert!(verdict.starts_with(expected), "{declaration}: {verdict}");
    }
}

#[test]
fn true_goals_lack_a_step() {
    for declaration in
        ["let p (l : list(A)) : app l [] ≡ l = ✂", "let p (l r : list(A)) (h : app l r ≡ r) : l ≡ [] = ?"]
    {
        assert!(verdict(declaration).starts_with("no counterexample in "), "{declaration}");
    }
    assert_eq!(verdict("let p (n : nat) : add n 0 ≡ n = ✂"), "`arith` proves this");
}

#[test]
fn nothing_is_said_of_what_cannot_be_run() {
    for declaration in [
        "let p (n : nat) : nat = ?",
        "let p (n : nat) : spin n ≡ 0 = ?",
        "let p (n : nat) (h : spin n ≡ 0) : n ≡ 1 = ?",
        "let p (n : nat) (h : ∀m:nat, add m n ≡ m) : n ≡ 1 = ?",
        "let p (a : A) (h : ¬A) : 0 ≡ 1 = ?",
        "let p : (fun (x : nat) → add x 0) ≡ (fun (x : nat) → x) = ?",
    ] {
        assert_eq!(verdict(declaration), "", "{declaration}");
    }
}

#[test]
fn derivations_are_generated_and_sought() {
    for (declaration, expected) in [
        ("let p (n : nat) (h : even(n)) : n ≢ 40 = ?", "false for n = 40"),
        ("let p (n m : nat) (h : le(n, m)) : le(m, n) = ?", "false for n = 0, m = 1"),
        ("let p (n : nat) : even(add n n) → even(n) = ?", "false for n = 1"),
        ("let p (l : list(nat)) (h : sum(l, 2)) : l ≡ [2] = ?", "false for l = ["),
        ("let p (n : nat) : ∃m:nat, le(S[m], n) = ?", "false for n = 0"),
        ("let p : even(7) = ?", "this goal is false"),
        ("let p (n m : nat) (a : even(n)) (b : even(m)) : even(add n m) = ?", "no counterexample in "),
        ("let p (a b c : nat) (p : le(a, b)) (q : le(b, c)) : le(a, c) = ?", "no counterexample in "),
        ("let p (n : nat) : ∃m:nat, le(S[n], m) = ?", "no counterexample in "),
    ] {
        let verdict = verdict(declaration);
        assert!(verdict.starts_with(expected), "{declaration}: {verdict}");
    }
}
