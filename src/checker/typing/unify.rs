//! Guessing unknowns by comparing syntax. A guess proves nothing: the inclusion is still to be shown.

use super::Checker;
use super::context::abbreviated;
use super::unknowns::flexible;
use crate::trusted::calculus::*;

/// Which unknowns a comparison may solve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    Types,
    Terms,
}

/// A comparison is a heuristic, so it gives up after this many nodes.
const MOST_NODES: usize = 2_000;

/// The definition of a recursive type, with nothing in place of its own family.
pub fn without_recursion(name: &TypeName, args: &[Arg]) -> Formula {
    name.body(args, name.siblings().map(|it| Predicate { arity: it.arity(), body: Formula::bottom() }))
}

impl Checker<'_> {
    pub(super) fn guess(&mut self, found: &Formula, expected: &Formula, what: Guess) {
        let mut pending = vec![(found.clone(), expected.clone())];
        for _ in 0..MOST_NODES {
            let Some((found, expected)) = pending.pop() else { return };
            if found.info().has_unknowns() || expected.info().has_unknowns() {
                self.guess_head(&self.head(&found), &self.head(&expected), what, &mut pending);
            }
        }
    }

    fn guess_head(&mut self, found: &Formula, expected: &Formula, what: Guess, pending: &mut Vec<(Formula, Formula)>) {
        use FormulaKind::*;
        let mut next = |a: &Formula, b: &Formula| pending.push((a.clone(), b.clone()));
        match (found.kind(), expected.kind()) {
            _ if let Some((index, terms)) = flexible(found) => {
                _ = what == Guess::Types && self.solve_predicate(index, terms, expected);
            }
            _ if flexible(expected).is_some() => {}
            (Arrow(a, _, b), Arrow(c, _, d)) => {
                next(b, d);
                if what == Guess::Terms {
                    next(a, c);
                }
            }
            (Forall(binder, a), Forall(other, b)) | (Exists(binder, a), Exists(other, b)) if binder == other => {
                // No unknown can be solved with this variable, which is in no scope.
                let var = binder.fresh();
                next(&a.open(var), &b.open(var));
            }
            (Record(a), Record(b)) | (Variant(a), Variant(b)) => {
                a.iter().filter_map(|(label, a)| Some((a, field(b, *label)?))).for_each(|(a, b)| next(a, b))
            }
            (Member(t, a), Member(u, b)) => {
                next(a, b);
                self.guess_terms([(t, u)], what);
            }
            (Restrict(a, first), Restrict(b, second)) => {
                next(a, b);
                if what == Guess::Terms && first.holds == second.holds && !self.match_equation(first, second) {
                    self.guess_terms([(&first.left, &second.left), (&first.right, &second.right)], what);
                }
            }
            (Pred(p, a), Pred(q, b)) if p == q => self.guess_terms(a.iter().zip(b), what),
            (Apply(p, a), Apply(q, b)) if p == q => {
                for pair in a.iter().zip(b) {
                    match pair {
                        (Arg::Term(a), Arg::Term(b)) => self.guess_terms([(a, b)], what),
                        (Arg::Predicate(a), Arg::Predicate(b)) => next(&a.body, &b.body),
                        _ => {}
                    }
                }
            }
            (Named(p, _, a), Named(q, _, b)) if p == q || (p.name() == q.name() && !p.is_anonymous()) => {
                for (((binder, variance), a), b) in p.parameters().iter().zip(a).zip(b) {
                    self.match_operators(binder.sort, a, b);
                    match (a, b) {
                        (Arg::Term(a), Arg::Term(b)) => self.guess_terms([(a, b)], what),
                        (Arg::Predicate(a), Arg::Predicate(b))
                            if a.arity == 0 && (what == Guess::Terms || variance.positive) =>
                        {
                            next(&a.body, &b.body)
                        }
                        // Like a term, a predicate is known best by the arguments, which are checked before this.
                        (Arg::Predicate(a), Arg::Predicate(b))
                            if matches!(binder.sort, Sort::Predicate(1..)) && what == Guess::Terms =>
                        {
                            self.match_predicates(a, b)
                        }
                        _ => {}
                    }
                }
            }
            (Named(p, _, a), Named(q, _, b)) if p.fixpoint() != Fixpoint::None && p.fixpoint() == q.fixpoint() => {
                next(&without_recursion(p, a), &without_recursion(q, b))
            }
            _ if let Some(definition) = abbreviated(found) => next(&definition, expected),
            _ if let Some(definition) = abbreviated(expected) => next(found, &definition),
            (Restrict(a, _) | Member(_, a), _) => next(a, expected),
            (_, Restrict(b, _) | Member(_, b)) => next(found, b),
            _ => {}
        }
    }

    fn guess_terms<'t>(&mut self, pairs: impl IntoIterator<Item = (&'t Term, &'t Term)>, what: Guess) {
        for (left, right) in pairs.into_iter().filter(|_| what == Guess::Terms) {
            self.match_closely(left, right);
        }
    }

    /// Solves `?P(terms)` as the formula, abstracting each of the terms wherever it occurs.
    pub(super) fn solve_predicate(&mut self, index: usize, terms: &[Term], formula: &Formula) -> bool {
        if terms.is_empty() {
            return self.solve_shape(index, formula);
        }
        if let FormulaKind::Pred(Ref::Free(other), arguments) = self.head(formula).kind()
            && arguments.len() == terms.len()
            && terms.iter().zip(arguments).all(|(term, argument)| self.match_terms(term, argument))
        {
            return self.solve(index, *other);
        }
        let (mut body, mut parameters) = (self.resolve(formula), Vec::new());
        for term in terms {
            let parameter = Var::fresh(Name::new("x"), Sort::Term);
            body = super::signature::replace_term(&body, &self.resolve(term), &Term::var(parameter));
            parameters.push(parameter);
        }
        self.solve(index, Predicate::new(&parameters, &body))
    }

    /// Makes the terms equal as far as unknowns allow, and says whether they then are.
    pub(super) fn match_terms(&mut self, left: &Term, right: &Term) -> bool {
        if !left.info().has_unknowns() && !right.info().has_unknowns() {
            return left == right;
        }
        let solved = |term: &Term| if term.as_var().is_some() { self.resolve(term) } else { term.clone() };
        let (left, right) = (solved(left), solved(right));
        let unknown = |term: &Term| term.as_var().and_then(Var::unknown_index);
        match (unknown(&left), unknown(&right), left.as_con().zip(right.as_con())) {
            _ if left == right => true,
            (Some(index), _, _) if self.solve(index, right.clone()) => true,
            (_, Some(index), _) => self.solve(index, left),
            (_, _, Some(((first, a), (second, b)))) => first == second && deep(|| self.match_terms(&a, &b)),
            _ if left.same_head(&right) => {
                let pairs = left.children().into_iter().zip(right.children());
                pairs.fold(true, |all, (a, b)| deep(|| self.match_terms(a, b)) & all)
            }
            _ => false,
        }
    }

    /// Makes the equations the same, either way round, or changes nothing.
    pub(super) fn match_equation(&mut self, first: &Equation, second: &Equation) -> bool {
        [(&second.left, &second.right), (&second.right, &second.left)].into_iter().any(|(left, right)| {
            let mark = self.unknowns.mark();
            let matched = self.match_terms(&first.left, left) && self.match_terms(&first.right, right);
            if !matched {
                self.unknowns.rollback(mark);
            }
            matched
        })
    }
}
