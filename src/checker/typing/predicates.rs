//! Comparing the predicates that are given to two instances of one named type.

use super::Checker;
use super::signature::{map_terms, replace_term};
use super::subtyping::no_inclusion;
use super::unify::Guess;
use super::unknowns::flexible;
use crate::checker::Result;
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::Derivation;

fn terms_of(predicate: &Predicate) -> Vec<Term> {
    let mut terms = Vec::new();
    map_terms(&predicate.body, &mut |term| {
        terms.push(term.clone());
        term.clone()
    });
    terms
}

/// The largest subterms without a bound variable at which two predicates that are built alike differ.
fn differences(first: &Predicate, second: &Predicate) -> Vec<(Term, Term)> {
    let (mut pending, mut found): (Vec<_>, _) =
        (terms_of(first).into_iter().zip(terms_of(second)).collect(), Vec::new());
    while let Some((a, b)) = pending.pop() {
        if a != b && a.info().loose == 0 && b.info().loose == 0 {
            found.push((a, b));
        } else if a != b && a.same_head(&b) {
            pending.extend(a.children().into_iter().cloned().zip(b.children().into_iter().cloned()));
        }
    }
    found
}

impl Checker<'_> {
    /// Solves an unknown predicate as the other one, or else the unknowns inside the two.
    pub(super) fn match_predicates(&mut self, first: &Predicate, second: &Predicate) {
        let (first, second) = (self.resolve(first), self.resolve(second));
        for (this, other) in [(&first, &second), (&second, &first)].into_iter().filter(|_| first != second) {
            if let Some((index, _)) = flexible(&this.body)
                && Arg::from(this.clone()) == self.unknowns.table[index].var.into()
                && self.solve(index, other.clone())
            {
                return;
            }
        }
        // No unknown can be solved with these variables, which are in no scope.
        let any: Vec<_> = (0..first.arity).map(|_| Term::var(Var::fresh(Name::ANONYMOUS, Sort::Term))).collect();
        let (first, second) = (first.at(&any), second.at(&any));
        self.guess(&first, &second, Guess::Terms);
        self.guess(&first, &second, Guess::Types);
        self.guess(&second, &first, Guess::Types);
    }

    /// From `build(from)` to `build(to)`, if the predicates differ only in terms that are equivalent.
    pub(super) fn rewrite_predicate(
        &mut self,
        mut premise: Derivation,
        (from, to): (&Predicate, &Predicate),
        build: impl Fn(Predicate) -> Formula,
        span: Span,
    ) -> Result<Derivation> {
        let (mut from, to) = (self.resolve(from), self.resolve(to));
        for (old, new) in differences(&from, &to) {
            let var = Var::fresh(Name::ANONYMOUS, Sort::Term);
            let general = Predicate { body: replace_term(&from.body, &old, &Term::var(var)), ..from };
            from = general.substitute(&[(var, new.clone().into())]);
            premise = self.rewrite(premise, Predicate::new(&[var], &build(general)), &old, &new, span)?;
        }
        if self.resolve(&from) == self.resolve(&to) { Ok(premise) } else { Err(no_inclusion(span)) }
    }
}
