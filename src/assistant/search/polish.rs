//! Making a proof minimal: each call and each split is left out in turn, and the checker says whether it is missed.

use super::draft::{by_arith, by_shred};
use super::shapes::sequence;
use crate::trusted::calculus::*;
use crate::trusted::machine::interrupt;
use rustc_hash::FxHashSet;

/// What the checker may refuse for one hole, as the sum of the sizes of those proofs. A refusal is slow.
const PATIENCE: usize = 6_000;
/// How often it is asked about one proof.
const MOST_CHECKS: usize = 600;
/// Fewer cases than this are easier to read than `shred`.
const FEWEST_SHREDDED: usize = 4;

/// A proof that is one step shorter.
struct Shorter {
    proof: Term,
    /// Whether the search has not already found that the step is needed.
    is_likely: bool,
}

/// The patience is shared among this many `proofs`. When it has run out, only likely steps are tried.
pub fn polished(mut proof: Term, proofs: usize, mut is_accepted: impl FnMut(&Term) -> bool) -> Term {
    let (mut next, mut has_changed, mut options) = (0, false, simpler(&proof));
    let (mut patience, mut refused) = (PATIENCE / proofs, FxHashSet::default());
    for _ in 0..MOST_CHECKS {
        let size = proof.info().size as usize;
        match options.get(next) {
            _ if interrupt::is_requested() => break,
            Some(option) if refused.contains(&option.proof) || (!option.is_likely && patience < size) => next += 1,
            Some(option) if is_accepted(&option.proof) => {
                proof = option.proof.clone();
                (options, has_changed) = (simpler(&proof), true);
            }
            Some(option) => {
                refused.insert(option.proof.clone());
                (next, patience) = (next + 1, patience.saturating_sub(size));
            }
            None if has_changed => (next, has_changed) = (0, false),
            None => break,
        }
    }
    proof
}

/// The body without its binders, if it does not use them.
fn unbound(body: &Term, binders: usize) -> Option<Term> {
    let unused = Var::fresh(Name::ANONYMOUS, Sort::Value);
    Some(body.instantiate(&vec![unused.into(); binders])).filter(|body| !body.mentions(unused))
}

fn branch_body(branch: &Branch) -> Option<Term> {
    match branch.body.kind() {
        TermKind::Split(record, fields, body) if *record == Term::bound(0) => unbound(body, fields.len() + 1),
        _ => unbound(&branch.body, 1),
    }
}

/// The parts of `step; rest`.
pub fn as_sequence(term: &Term) -> Option<(&Term, Term)> {
    let TermKind::App(function, step) = term.kind() else { return None };
    let TermKind::Lam(Hint { is_let: true, .. }, rest) = function.kind() else { return None };
    Some((step, unbound(rest, 1)?))
}

/// The calls at the start of a proof, and what follows them.
pub fn steps(term: &Term) -> (Vec<Term>, Term) {
    let (mut steps, mut last) = (Vec::new(), term.clone());
    while let Some((step, rest)) = as_sequence(&last) {
        steps.push(step.clone());
        last = rest;
    }
    (steps, last)
}

/// The case analysis with a call that several branches make put before it.
fn hoisted(subject: &Term, branches: &[Branch]) -> Vec<Term> {
    let bodies: Vec<_> = branches.iter().map(|it| unbound(&it.body, 1).as_ref().map(steps)).collect();
    let calls: Vec<&Term> = bodies.iter().flatten().flat_map(|body| &body.0).collect();
    let hoist = |call: &Term| {
        let without = |(branch, body): (&Branch, &Option<(Vec<Term>, Term)>)| match body.clone() {
            Some((steps, last)) => {
                Branch { body: sequence(steps.into_iter().filter(|it| it != call).collect(), last).shift(1), ..*branch }
            }
            None => branch.clone(),
        };
        let rest = TermKind::Case(subject.clone(), branches.iter().zip(&bodies).map(without).collect(), None);
        sequence(vec![call.clone()], Term::new(rest))
    };
    calls.iter().enumerate().filter(|(at, call)| calls[..*at].contains(call)).map(|(_, call)| hoist(call)).collect()
}

/// How many cases a proof has, if it only splits.
fn bare_cases(proof: &Term) -> Option<usize> {
    match proof.kind() {
        TermKind::Case(_, branches, None) => branches.iter().map(|it| deep(|| bare_cases(&it.body))).sum(),
        TermKind::Split(_, _, body) => bare_cases(body),
        _ => (*proof == Term::scissors() || *proof == by_arith()).then_some(1),
    }
}

/// Outermost change first.
fn simpler(proof: &Term) -> Vec<Shorter> {
    let [likely, doubtful] = [true, false].map(|is_likely| move |proof: Term| Shorter { proof, is_likely });
    let mut found: Vec<Shorter> = match proof.kind() {
        TermKind::Case(subject, branches, None) => {
            let shredded = bare_cases(proof).is_some_and(|count| count >= FEWEST_SHREDDED).then(by_shred);
            let unsplit = branches.iter().filter_map(branch_body).chain(shredded).map(doubtful);
            unsplit.chain(hoisted(subject, branches).into_iter().map(likely)).collect()
        }
        TermKind::Split(record, fields, body) => {
            unbound(body, fields.len()).filter(|_| *record != Term::bound(0)).map(doubtful).into_iter().collect()
        }
        _ if *proof == by_arith() => return vec![doubtful(Term::scissors())],
        _ if *proof == by_shred() => return Vec::new(),
        _ => {
            // A claim is often one that `arith` finds by itself, and a hypothesis is taken at every new variable.
            let is_likely = |step: &Term| match step.kind() {
                TermKind::App(function, _) => matches!(function.kind(), TermKind::Var(_)) && is_before_split(proof),
                kind => matches!(kind, TermKind::Delta(..)),
            };
            as_sequence(proof)
                .map(|(step, rest)| Shorter { proof: rest, is_likely: is_likely(step) })
                .into_iter()
                .collect()
        }
    };
    for (position, child) in proof.children().into_iter().enumerate() {
        for Shorter { proof: replacement, is_likely } in deep(|| simpler(child)) {
            let mut positions = 0..;
            let replace =
                |old: &Term, _| if positions.next() == Some(position) { replacement.clone() } else { old.clone() };
            found.push(Shorter { proof: Term::new(proof.kind().map_children(replace)), is_likely });
        }
    }
    found
}

fn is_before_split(proof: &Term) -> bool {
    matches!(steps(proof).1.kind(), TermKind::Case(..))
}
