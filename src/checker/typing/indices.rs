//! Guessing unknown terms up to the context's equations. As in `unify`, a guess proves nothing.

use super::Checker;
use crate::checker::equiv;
use crate::trusted::calculus::*;

/// How far a match may go on what is only likely.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    /// Only through constructors and records, where no other solution exists.
    Forced,
    /// Also through calls, which need not be injective.
    Likely,
}

fn is_data(term: &Term) -> bool {
    matches!(term.kind(), TermKind::Con(..) | TermKind::Nat(_) | TermKind::Record(_))
}

fn is_unknown(term: &Term) -> bool {
    term.as_var().is_some_and(|var| var.unknown_index().is_some())
}

/// The corresponding parts of two terms that are built alike.
fn parts(left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
    if let (Some((first, a)), Some((second, b))) = (left.as_con(), right.as_con()) {
        return (first == second).then(|| vec![(a, b)]);
    }
    match (left.kind(), right.kind()) {
        (TermKind::Record(a), TermKind::Record(b)) => {
            a.iter().map(|(label, part)| Some((part.clone(), field(b, *label)?.clone()))).collect()
        }
        (TermKind::App(..), TermKind::App(..)) => {
            let ((f, a), (g, b)) = (left.spine(), right.spine());
            let pairs = [(f, g)].into_iter().chain(a.iter().copied().zip(b.iter().copied()));
            (a.len() == b.len() && (f == g || is_unknown(f) || is_unknown(g)))
                .then(|| pairs.map(|(a, b)| (a.clone(), b.clone())).collect())
        }
        _ => None,
    }
}

impl Checker<'_> {
    /// Solves what it can of the unknowns in two terms that ought to be equivalent.
    pub(super) fn match_up_to_equations(&mut self, left: &Term, right: &Term, how: Matching) {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if !left.info().has_unknowns() && !right.info().has_unknowns() {
            return;
        }
        if is_unknown(&left) || is_unknown(&right) {
            self.match_terms(&left, &right);
            return;
        }
        let pairs = match (is_data(&left), is_data(&right)) {
            (true, true) => parts(&left, &right),
            (true, false) => self.data_form(&right).and_then(|right| parts(&left, &right)),
            (false, true) => self.data_form(&left).and_then(|left| parts(&left, &right)),
            (false, false) => None,
        };
        match pairs {
            Some(pairs) => {
                for how in [Matching::Forced, how].into_iter().take(if how == Matching::Forced { 1 } else { 2 }) {
                    pairs.iter().for_each(|(left, right)| deep(|| self.match_up_to_equations(left, right, how)));
                }
            }
            None if how == Matching::Likely => {
                _ = self.match_call(&left, &right) || self.match_call(&right, &left);
            }
            None => {}
        }
    }

    /// Matches a call that has unknowns with the other term, or with a term that is equivalent to it.
    fn match_call(&mut self, call: &Term, other: &Term) -> bool {
        if is_data(call) || !call.info().has_unknowns() {
            return false;
        }
        let candidates = [other.clone()].into_iter().chain(self.equivalents(other)).collect::<Vec<_>>();
        let is_same = |checker: &mut Self, candidate: &Term| {
            let mark = checker.unknowns.mark();
            checker.match_terms(call, candidate) || {
                checker.unknowns.rollback(mark);
                false
            }
        };
        if candidates.iter().any(|candidate| is_same(self, candidate)) {
            return true;
        }
        let Some(pairs) = candidates.iter().find_map(|candidate| parts(call, candidate)) else { return false };
        pairs.iter().for_each(|(left, right)| deep(|| self.match_up_to_equations(left, right, Matching::Likely)));
        true
    }

    /// A constructor or a record that the term is known to be.
    pub(super) fn data_form(&mut self, term: &Term) -> Option<Term> {
        self.equivalents(term).into_iter().filter(is_data).min_by_key(|it| it.info().size)
    }

    pub(super) fn normal_form(&mut self, term: &Term) -> Term {
        let term = self.resolve(term);
        self.sync();
        equiv::evaluate(self, &[&term], |graph, _| graph.normal_form(&term))
    }

    fn equivalents(&mut self, term: &Term) -> Vec<Term> {
        if self.mode.inferring || term.info().loose > 0 {
            return Vec::new();
        }
        self.sync();
        equiv::evaluate(self, &[term], |graph, _| graph.class_of(term))
    }
}
