//! Guessing unknown terms up to the context's equations. As in `unify`, a guess proves nothing.

use super::Checker;
use crate::checker::equiv::{self, Effort};
use crate::trusted::calculus::*;
use crate::trusted::kernel::reduction;

/// An index with fewer nodes is kept as its rule has it.
const LARGE_INDEX: u32 = 200;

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

/// The corresponding parts of two constructors or records that are built alike. Two numerals are not taken apart.
pub fn data_parts(left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
    let are_numerals = left.as_numeral().and(right.as_numeral()).is_some();
    (is_data(left) && !are_numerals).then(|| reduction::components(left, right))?
}

/// The same, also for two calls.
fn parts(left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
    match (left.kind(), right.kind()) {
        (TermKind::App(..), TermKind::App(..)) => {
            let ((f, a), (g, b)) = (left.spine(), right.spine());
            let pairs = [(f, g)].into_iter().chain(a.iter().copied().zip(b.iter().copied()));
            (a.len() == b.len() && (f == g || is_unknown(f) || is_unknown(g)))
                .then(|| pairs.map(|(a, b)| (a.clone(), b.clone())).collect())
        }
        _ => data_parts(left, right),
    }
}

impl Checker<'_> {
    /// Like `match_terms`, but terms that are not alike as written are first matched up to the equations.
    pub(super) fn match_closely(&mut self, left: &Term, right: &Term) -> bool {
        self.match_wholly(left, right) || {
            self.match_up_to_equations(left, right, Matching::Likely);
            self.match_terms(left, right)
        }
    }

    /// Makes the terms the same, or changes nothing.
    fn match_wholly(&mut self, left: &Term, right: &Term) -> bool {
        let mark = self.unknowns.mark();
        let is_same = self.match_terms(left, right);
        if !is_same {
            self.unknowns.rollback(mark);
        }
        is_same
    }

    /// Solves what it can of the unknowns in two terms that ought to be equivalent.
    pub(super) fn match_up_to_equations(&mut self, left: &Term, right: &Term, how: Matching) {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if !left.info().has_unknowns() && !right.info().has_unknowns() {
            return;
        }
        if is_unknown(&left) || is_unknown(&right) {
            let (left, right) = (self.shortened(&left), self.shortened(&right));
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

    /// A large term, with each call in it computed if that is shorter. An index such as `set s x (value s a)` has the one
    /// before it twice, and so would double at each rule of a derivation.
    fn shortened(&mut self, term: &Term) -> Term {
        let (TermKind::App(..), LARGE_INDEX..) = (term.kind(), term.info().size) else { return term.clone() };
        let (function, arguments) = term.spine();
        let shorter = arguments.iter().map(|it| self.shorter_result(it, &arguments).unwrap_or((*it).clone()));
        Term::apps(function.clone(), shorter)
    }

    /// An open call is costly to evaluate, so it must repeat a large one of the arguments `beside` it.
    fn shorter_result(&mut self, call: &Term, beside: &[&Term]) -> Option<Term> {
        let is_repeated = |argument: &&Term| argument.info().size >= LARGE_INDEX / 4 && beside.contains(argument);
        let info = call.info();
        match call.kind() {
            _ if self.mode.inferring || info.has_unknowns() || info.loose > 0 => None,
            TermKind::App(..) if info.is_closed() => {
                self.environment.value_of(call).ok().filter(|it| is_data(it) && it.info().size < info.size)
            }
            TermKind::App(..) if call.spine().1.iter().any(is_repeated) => {
                Some(self.normal_form(call)).filter(|it| it.info().size < info.size / 2)
            }
            _ => None,
        }
    }

    /// Matches a call that has unknowns with the other term, or with a term that is equivalent to it.
    fn match_call(&mut self, call: &Term, other: &Term) -> bool {
        if is_data(call) || !call.info().has_unknowns() {
            return false;
        }
        let candidates = [other.clone()].into_iter().chain(self.equivalents(other)).collect::<Vec<_>>();
        if candidates.iter().any(|candidate| self.match_wholly(call, candidate)) {
            return true;
        }
        let alike = candidates.iter().find_map(|candidate| parts(call, candidate));
        let evaluated = || Some(vec![(self.evaluated(call).filter(is_data)?, other.clone())]);
        let Some(pairs) = alike.or_else(evaluated) else { return false };
        pairs.iter().for_each(|(left, right)| deep(|| self.match_up_to_equations(left, right, Matching::Likely)));
        true
    }

    /// What the call gives if its unknowns are values, as `S[S[_]]` for `2 + _`.
    fn evaluated(&mut self, call: &Term) -> Option<Term> {
        let pairs: Vec<_> = call.unknowns().into_iter().map(|var| (var, Var::fresh(var.name, Sort::Value))).collect();
        let there: Vec<_> = pairs.iter().map(|(unknown, value)| (*unknown, Arg::from(*value))).collect();
        let back: Vec<_> = pairs.iter().map(|(unknown, value)| (*value, Arg::from(*unknown))).collect();
        let may_run = !self.mode.inferring && call.info().loose == 0;
        may_run.then(|| self.normal_form(&call.substitute(&there)).substitute(&back))
    }

    /// The term with each variable that has no value replaced by the data that it is known to be, if any.
    pub(super) fn with_values(&mut self, term: &Term) -> Term {
        let (term, mut pairs) = (self.resolve(term), Vec::new());
        for var in term.free_vars().into_iter().filter(|var| var.sort == Sort::Term && var.unknown_index().is_none()) {
            if self.context.typings(&Term::var(var)).is_empty() {
                pairs.extend(self.data_form(&Term::var(var)).map(|data| (var, Arg::from(data))));
            }
        }
        term.substitute(&pairs)
    }

    /// A constructor or a record that the term is known to be.
    pub(super) fn data_form(&mut self, term: &Term) -> Option<Term> {
        self.equivalents(term).into_iter().filter(is_data).min_by_key(|it| it.info().size)
    }

    pub(super) fn normal_form(&mut self, term: &Term) -> Term {
        let term = self.resolve(term);
        self.sync();
        equiv::evaluate(self, &[&term], Effort::QUICK, |graph, _| graph.normal_form(&term))
    }

    fn equivalents(&mut self, term: &Term) -> Vec<Term> {
        if self.mode.inferring || term.info().loose > 0 {
            return Vec::new();
        }
        self.sync();
        equiv::evaluate(self, &[term], Effort::QUICK, |graph, _| graph.class_of(term))
    }
}
