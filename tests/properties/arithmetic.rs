//! `arith` against brute force: it proves a random statement exactly when no numbers falsify it.

use super::Trial;
use crate::assistant::counterexamples::{self, Effort, Tested};
use crate::checker::ErrorKind;
use crate::workspace::{Source, Workspace};
use fastrand::Rng;

const VARIABLES: [&str; 3] = ["a", "b", "c"];
/// Brute force tries the numbers below this.
const RANGE: u128 = 9;

type Values = [u128; VARIABLES.len()];

/// A term's text, and what it computes. A truth value is 0 or 1.
struct Term {
    text: String,
    value: Box<dyn Fn(&Values) -> u128>,
}

fn numeral(n: u128) -> Term {
    Term { text: n.to_string(), value: Box::new(move |_| n) }
}

/// Puts the two terms in the places of `#1` and `#2`.
fn binary(pattern: &str, left: Term, right: Term, operation: fn(u128, u128) -> u128) -> Term {
    let text = format!("({})", pattern.replace("#1", &left.text).replace("#2", &right.text));
    Term { text, value: Box::new(move |values| operation((left.value)(values), (right.value)(values))) }
}

fn number(random: &mut Rng, depth: u32) -> Term {
    if depth == 0 || random.u32(..5) == 0 {
        let at = random.usize(..=VARIABLES.len());
        return match VARIABLES.get(at) {
            Some(name) => Term { text: (*name).to_owned(), value: Box::new(move |values| values[at]) },
            None => numeral(random.u128(..12)),
        };
    }
    let (left, right, small) = (number(random, depth - 1), number(random, depth - 1), numeral(random.u128(..8)));
    match random.u32(..12) {
        0..3 => binary("#1 + #2", left, right, |a, b| a + b),
        3..6 => binary("#2 * #1", left, small, |a, b| a * b),
        6 => binary("#1 - #2", left, right, u128::saturating_sub),
        7 => binary("#1 / #2", left, small, |a, b| a.checked_div(b).unwrap_or(0)),
        8 => binary("#1 % #2", left, small, |a, b| a.checked_rem(b).unwrap_or(a)),
        9 if random.bool() => binary("min #1 #2", left, right, u128::min),
        9 => binary("max #1 #2", left, right, u128::max),
        10 => binary("S[#1] * #2", left, small, |a, b| (a + 1) * b),
        _ => {
            let test = truth(random, depth - 1);
            let text = format!("(if {} then {} else {})", test.text, left.text, right.text);
            Term { text, value: Box::new(move |at| (if (test.value)(at) == 1 { &left } else { &right }.value)(at)) }
        }
    }
}

fn truth(random: &mut Rng, depth: u32) -> Term {
    if depth > 0 && random.u32(..5) == 0 {
        let (left, right) = (truth(random, depth - 1), truth(random, depth - 1));
        return match random.bool() {
            true => binary("#1 && #2", left, right, |a, b| a & b),
            false => binary("not #1 || #2", left, right, |a, b| (1 - a) | b),
        };
    }
    let (left, right) = (number(random, depth), number(random, depth));
    match random.u32(..5) {
        0 | 1 => binary("#1 ≤ #2", left, right, |a, b| (a <= b).into()),
        2 | 3 => binary("#1 < #2", left, right, |a, b| (a < b).into()),
        _ => binary("#1 =? #2", left, right, |a, b| (a == b).into()),
    }
}

fn equation(random: &mut Rng) -> Term {
    let (left, right) = match random.u32(..6) {
        0 | 1 => (number(random, 2), number(random, 2)),
        2 => (truth(random, 1), truth(random, 1)),
        _ => {
            let holds = random.bool();
            (truth(random, 2), Term { text: holds.to_string(), value: Box::new(move |_| holds.into()) })
        }
    };
    match random.u32(..4) {
        0 => binary("#1 ≢ #2", left, right, |a, b| (a != b).into()),
        _ => binary("#1 ≡ #2", left, right, |a, b| (a == b).into()),
    }
}

/// A sum of multiples within a narrow range, which has many rational solutions and few whole ones.
fn strip(random: &mut Rng) -> [Term; 2] {
    let weights: [[u128; 2]; VARIABLES.len()] = std::array::from_fn(|_| [random.u128(..24), random.u128(..24)]);
    let side = move |side: usize, constant: u128| {
        let multiples = VARIABLES.iter().zip(weights).map(|(name, weight)| format!("{} * {name} + ", weight[side]));
        let value =
            move |values: &Values| values.iter().zip(weights).map(|(it, by)| it * by[side]).sum::<u128>() + constant;
        Term { text: format!("({}{constant})", multiples.collect::<String>()), value: Box::new(value) }
    };
    let (low, high) = (random.u128(..40), random.u128(..40));
    let at_most = |lesser, greater| binary("#1 ≤ #2 ≡ true", lesser, greater, |a, b| (a <= b).into());
    [at_most(side(0, low), side(1, high)), at_most(side(1, high), side(0, low + random.u128(..6)))]
}

/// A product of sums, and what may be its expansion.
fn identity(random: &mut Rng) -> Term {
    let seeds: [u64; 4] = std::array::from_fn(|_| random.u64(..));
    let part = |at: usize| polynomial(&mut Rng::with_seed(seeds[at]), 2);
    let (plus, times) = (|a, b| binary("#1 + #2", a, b, |a, b| a + b), |a, b| binary("#1 * #2", a, b, |a, b| a * b));
    let last = if random.u32(..4) == 0 { 3 } else { 1 };
    let expanded = plus(times(part(2), part(0)), times(part(last), part(2)));
    binary("#1 ≡ #2", times(plus(part(0), part(1)), part(2)), expanded, |a, b| (a == b).into())
}

fn polynomial(random: &mut Rng, depth: u32) -> Term {
    match (depth, random.bool()) {
        (0, _) => number(random, 0),
        (_, true) => binary("#1 + #2", polynomial(random, depth - 1), polynomial(random, depth - 1), |a, b| a + b),
        (_, false) => binary("#1 * #2", polynomial(random, depth - 1), polynomial(random, depth - 1), |a, b| a * b),
    }
}

#[test]
fn arith_agrees_with_brute_force() {
    let mut workspace = Workspace::default();
    workspace.load(&Source::new("imports", "import division"), |_, _| {});
    Trial::run("arithmetic", 150, &["proved", "refuted by small numbers", "refuted by large numbers"], |trial| {
        let random = &mut trial.random;
        let kind = random.u32(..8);
        let (hypotheses, goal): (Vec<Term>, _) = match kind {
            0 => (Vec::new(), identity(random)),
            1 | 2 => (strip(random).into_iter().chain(strip(random)).collect(), equation(random)),
            _ => ((0..random.u32(..5)).map(|_| equation(random)).collect(), equation(random)),
        };
        let falsifies = |at: &Values| hypotheses.iter().all(|it| (it.value)(at) == 1) && (goal.value)(at) == 0;
        let is_false = (0..RANGE.pow(3)).any(|n| falsifies(&[n % RANGE, n / RANGE % RANGE, n / RANGE / RANGE]));
        let premises: String = hypotheses.iter().map(|it| format!(" (_ : {})", it.text)).collect();
        let text = format!("let claim (a b c : nat){premises} : {} = arith", goal.text);
        let mut result = None;
        workspace.load(&Source::new("claim", &text), |_, outcome| result = Some(outcome.result.clone()));
        let error = match result.unwrap() {
            Ok(_) if is_false => return trial.fault("proved, and false", text),
            Ok(_) => return trial.count("proved"),
            Err(refusal) => refusal.error,
        };
        // For a linear statement the search is left out, so that the counterexample is the solver's.
        let environment = workspace.environment();
        let tested =
            error.goal.as_deref().map(|goal| match goal.advice(environment, workspace.scope(), &[], 1).doubted {
                Some(at_numbers) if kind != 0 => counterexamples::test(environment, &at_numbers, Effort::Glance),
                _ => counterexamples::test(environment, goal, Effort::Quick),
            });
        let (ErrorKind::Equation, Some(Tested::False(found))) = (error.kind, tested) else {
            return trial.fault("neither proved nor refuted", format!("{text}\n{:?}", error.message.first()));
        };
        let value = |name: &str| {
            let (_, value) = found.assignment.iter().find(|(var, _)| var.name.as_str() == name)?;
            value.as_numeral()?.try_into().ok()
        };
        match (falsifies(&VARIABLES.map(|name| value(name).unwrap_or(0))), is_false) {
            (false, _) => trial.fault("a counterexample that is none", text),
            (true, true) => trial.count("refuted by small numbers"),
            (true, false) => trial.count("refuted by large numbers"),
        }
    });
}
