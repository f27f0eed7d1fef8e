//! Terms that are not known to be values, in the order of their evaluation.
//!
//! Such a term has a *head form*: `let x = t in u` for a `t` that cannot be taken further apart, a case analysis or a
//! record pattern of a value, or a `restore`. Terms that do the same things in the same order have head forms that
//! agree under their binders, however they are nested.

use super::graph::{Graph, Id};
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Contraction, Step, reduction};
use crate::trusted::machine::Definitions;

/// A hypothesis can make a term a part of itself.
const DEEPEST_FRAME: usize = 32;
/// A frame is copied into each branch, and what it shares is then under a binder, where each use is a part of one node.
const LARGEST_TERM: u32 = 20_000;

fn is_let(term: &Term) -> bool {
    matches!(term.kind(), TermKind::App(function, _) if matches!(function.kind(), TermKind::Lam(..)))
}

fn has_bodies(term: &Term) -> bool {
    is_let(term) || matches!(term.kind(), TermKind::Case(..) | TermKind::Split(..) | TermKind::Restore(..))
}

fn identity() -> Term {
    Term::new(TermKind::Lam(Name::new("x").into(), Term::bound(0)))
}

impl Graph<'_> {
    /// Adds the head form to the node's class. A value has none.
    pub(super) fn head_form(&mut self, id: Id) -> Option<Term> {
        self.head_form_within(id, DEEPEST_FRAME)
    }

    fn head_form_within(&mut self, id: Id, depth: usize) -> Option<Term> {
        if self.known(id).value.is_some() || self.absurd.is_some() {
            return None;
        }
        let term = self.most_telling(id);
        if term.info().size > LARGEST_TERM {
            return None;
        }
        let first = reduction::frame(&term).filter(|_| depth > 0).and_then(|(frame, part)| {
            let part = self.intern(part);
            Some((frame, self.head_form_within(part, depth - 1)?))
        });
        match first {
            Some((_, inner)) if is_let(&term) && *inner.children()[0] == identity() => Some(term),
            Some((frame, inner)) => {
                let nested = frame.instantiate_one(inner);
                let floated = reduction::float(&nested).filter(|it| it.info().size <= LARGEST_TERM)?;
                self.equate(&nested, &floated, Step::Reduce(nested.clone(), vec![Contraction::Float]));
                Some(floated)
            }
            None if has_bodies(&term) => Some(term),
            None if self.is_partial_call(&term) => None,
            None => {
                let named = Term::app(identity(), term.clone());
                self.equate(&named, &term, Step::Reduce(named.clone(), vec![Contraction::Inline]));
                Some(named)
            }
        }
    }

    /// The member that shows most of what the class does. A recursive call stays folded, or there would be no end.
    fn most_telling(&mut self, id: Id) -> Term {
        let recursive = self.live_members(id).find(|member| self.is_recursive_call(self.term(*member)));
        if recursive.is_none() {
            self.expose_class(id);
        }
        let shows_bodies = |member: &Id| has_bodies(self.term(*member));
        let member = recursive.or_else(|| self.live_members(id).find(shows_bodies)).or(self.live_members(id).next());
        self.term(member.unwrap_or(id)).clone()
    }

    fn is_recursive_call(&self, term: &Term) -> bool {
        match term.spine().0.kind() {
            TermKind::Fix(..) => true,
            TermKind::Global(global) => {
                let mut pending: Vec<&Term> = self.environment.body(*global).into_iter().collect();
                while let Some(part) = pending.pop() {
                    if matches!(part.kind(), TermKind::Global(other) if other.index >= global.index) {
                        return true;
                    }
                    pending.extend(part.children());
                }
                false
            }
            _ => false,
        }
    }

    pub(super) fn is_partial_call(&self, term: &Term) -> bool {
        let (head, arguments) = term.spine();
        self.arity(head) > arguments.len()
    }
}
