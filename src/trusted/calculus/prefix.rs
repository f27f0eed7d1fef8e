//! A run of λs and `let`s, bound in one pass. Binding one name at a time copies the way to each use, which is quadratic.

use super::subst::Binders;
use super::{Hint, Syntax, Term, TermKind, Var};

/// The outermost comes first. No term that it is given may have a loose index.
#[derive(Default)]
pub struct Prefix {
    binders: Binders,
    /// Each variable, and the term that a `let` gives it.
    bindings: Vec<(Var, Option<Term>)>,
}

impl Prefix {
    pub fn push(&mut self, var: Var, bound: Option<&Term>) {
        self.bindings.push((var, bound.map(|it| it.apply(&self.binders, 0))));
        self.binders.push(var);
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.bindings.iter().map(|(var, _)| *var)
    }

    pub fn around(self, body: &Term) -> Term {
        self.bindings.into_iter().rfold(body.apply(&self.binders, 0), |body, (var, bound)| {
            let hint = Hint { name: var.name, is_let: bound.is_some() };
            Term::apps(Term::new(TermKind::Lam(hint, body)), bound)
        })
    }
}
