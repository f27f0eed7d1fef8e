//! Random recursion and random early exits, most of them wrong. Whatever is accepted must end, and be a value.

use super::Trial;
use super::corpus::{attempt, loaded};
use super::programs::SUPPORT;
use crate::checker::ErrorKind;
use crate::trusted::machine::Limits;
use crate::workspace::{Source, Workspace};
use fastrand::Rng;

const CORE: &str = include_str!("../../prelude/core.snip");

fn pick<'t>(random: &mut Rng, choices: &[&'t str]) -> &'t str {
    choices[random.usize(..choices.len())]
}

/// A function of two numbers and a list, which makes at most one call, so that a run is as long as its descent.
fn recursion(random: &mut Rng) -> String {
    let number = |random: &mut Rng, own: &str| {
        pick(random, &["X", "X", "(X - 1)", "(X - 1)", "(X + 1)", "(X - a)", "(X - b)", "a", "b", "0"])
            .replace('X', own)
    };
    let call = |random: &mut Rng| {
        let list = pick(random, &["l", "l", "(tail l)", "(drop (tail l))", "(a :: l)", "[]"]);
        format!("S[main {} {} {list}]", number(random, "a"), number(random, "b"))
    };
    let mut body = "0".to_owned();
    for _ in 0..random.usize(1..3) {
        let test =
            pick(random, &["0 < a", "0 < b", "a < b", "b < a", "a ≤ b", "a < 4", "not (a =? 0)", "0 < length l"]);
        body = format!("if {test} then {} else {body}", call(random));
    }
    let part = |random: &mut Rng| pick(random, &["a", "b", "a + b", "b - a", "a - b", "4 - a", "length l", "S[b] - a"]);
    let measure = match random.usize(..3) {
        0 => String::new(),
        1 => format!("{{measure {}}}", part(random)),
        _ => format!("{{measure {}, {}}}", part(random), part(random)),
    };
    format!("let rec main (a b : nat) (l : list(nat)) {measure} : nat = {body}")
}

#[test]
fn accepted_recursion_ends() {
    let helpers = "let tail (l : list(nat)) : list(nat) = match l with [] → [] | _ :: r → r
        let rec drop (l : list(nat)) : list(nat) = match l with Z :: r → drop r | _ → l";
    let mut workspace = loaded(&format!("{CORE}\n{helpers}"));
    workspace.set_limits(Limits { steps: 1_000_000, ..Limits::default() });
    Trial::run("termination", 120, &["accepted by a written measure", "accepted by default", "refused"], |trial| {
        let (text, mark) = (recursion(&mut trial.random), workspace.mark());
        match attempt(&mut workspace, &text) {
            Ok(_) => trial.count(if text.contains("measure") {
                "accepted by a written measure"
            } else {
                "accepted by default"
            }),
            Err((ErrorKind::Termination, _)) => return trial.count("refused"),
            Err((_, message)) => return trial.fault("refused for another reason", format!("{text}\n{message}")),
        }
        workspace.load(&Source::new("recursion", &text), |_, _| {});
        for (a, b, list) in (0..50).map(|at| (at % 5, at / 5 % 5, ["[]", "[1; 0; 2]"][at / 25])) {
            if !runs(&mut workspace, &format!("main {a} {b} {list}")) {
                trial.fault("does not end", format!("{text}\nat {a} {b} {list}"));
            }
        }
        workspace.rewind(mark);
    });
}

fn runs(workspace: &mut Workspace, text: &str) -> bool {
    let source = Source::new("run", text);
    workspace.expression(&source).is_ok_and(|it| workspace.evaluate(&source, &it.term).is_ok())
}

/// Types, each with a plain value and one that holds the term `E`.
const RESULTS: &[(&str, &str, &str)] = &[
    ("nat", "0", "S[E]"),
    ("positive", "1", "(E; 1)"),
    ("list(bool)", "[]", "[true; E]"),
    ("A", "x", "(E; x)"),
    ("A", "x", "hide (fun (_ : {}) → E)"),
    ("⊤", "{}", "(fun (_ : {}) → E)"),
    ("0 ≡ 0", "✂", "(fun (_ : {}) → E)"),
    ("nat ∨ ¬nat", "Left[0]", "Right[fun _ → E]"),
    ("nat ∧ ⊤", "(0, {})", "(0, fun (_ : {}) → E)"),
    ("∃X, X", "(pack[X := nat] 0)", "(pack[X := ⊤] (fun (_ : {}) → E))"),
];

/// The type of `hide`, and a function that has it when `A` is `⊤`.
const HELPERS: &[&str] = &["⊤ → A", "({} ⇒ ⊥) → A", "({} ⇒ ⊥) ⇒ A", "∀X, X → A", "A → A"];

#[test]
fn control_that_is_total_returns_a_value_without_its_stack() {
    let mut workspace = loaded(SUPPORT);
    Trial::run("escape", 150, &["total", "refused"], |trial| {
        let random = &mut trial.random;
        let ((result, plain, holder), helper) = (RESULTS[random.usize(..RESULTS.len())], pick(random, HELPERS));
        let exit = pick(random, &["restore k V", "exit V", "other {}", "(other {}; restore k V)"]).replace('V', plain);
        let (inner, given) = (holder.replace('E', &format!("({exit})")), pick(random, &["→", "⇒"]));
        let body = match exit.contains("exit") {
            true => format!("callcc (fun exit → {inner})"),
            false => format!("save k → {inner}"),
        };
        let text = format!(
            "let main (x : A) (hide : {helper}) (other : {{}} {given} ⊥ ∨ nat) : {{}} → ({result}) = fun _ → {body}"
        );
        let text = text.replace(
            "other {}",
            &format!("(match other {{}} with Left[no] → no | Right[_] → {})", "restore k V".replace('V', plain)),
        );
        let mark = workspace.mark();
        match attempt(&mut workspace, &text) {
            Ok(_) => trial.count("total"),
            Err((ErrorKind::Kernel, message)) => return trial.fault("kernel error", format!("{text}\n{message}")),
            Err(_) => return trial.count("refused"),
        }
        workspace.load(&Source::new("escape", &text), |_, _| {});
        // A total call leaves the stack around it alone, so the result is under the constructor, and holds no stack.
        let other = if given == "⇒" { "restore out Left[{}]" } else { "Right[0]" };
        let call = format!("(save out → Right[main[A := ⊤] {{}} (fun y → y) (fun _ → {other}) {{}}] : {{}} ∨ ⊤)");
        let value =
            workspace.expression(&Source::new("run", &call)).ok().map(|it| workspace.environment().value_of(&it.term));
        if !matches!(&value, Some(Ok(it)) if it.as_con().is_some_and(|(name, _)| name.as_str() == "Right")) {
            trial.fault("control escapes", format!("{text}\n{value:?}"));
        }
        workspace.rewind(mark);
    });
}
