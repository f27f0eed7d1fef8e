//! What the graph can tell a person about a term that it has evaluated.

use super::graph::{Graph, Id};
use crate::trusted::calculus::{Term, TermKind, deep};
use rustc_hash::FxHashSet;

/// A normal form is for reading, so it stops growing after this many nodes.
const MOST_NODES: usize = 2_000;

impl Graph<'_> {
    pub fn is_contradictory(&self) -> bool {
        self.absurd.is_some()
    }

    pub fn are_equal(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.intern(left), self.intern(right));
        self.root(left) == self.root(right)
    }

    /// Some of the terms that are known to be equivalent to this one, first its last reduct.
    pub fn class_of(&mut self, term: &Term) -> Vec<Term> {
        let id = self.intern(term);
        let first = self.last_reduct(id);
        let ring = std::iter::successors(Some(first), |at| Some(self.nodes[*at].sibling).filter(|next| *next != first));
        ring.take(MOST_NODES).map(|member| self.term(member).clone()).collect()
    }

    /// The term as far as it evaluates. Blocked calls and functions stay folded.
    pub fn normal_form(&mut self, term: &Term) -> Term {
        let id = self.intern(term);
        self.read(id, &mut Vec::new(), &mut { MOST_NODES })
    }

    /// The terms on whose shape the evaluation of this one waits, innermost first.
    pub fn blockers(&mut self, term: &Term) -> Vec<Term> {
        let (mut pending, mut seen, mut found) = (vec![self.intern(term)], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop().map(|id| self.last_reduct(id)).filter(|_| seen.len() < MOST_NODES) {
            if self.is_function(id) || !seen.insert(id) {
                continue;
            }
            if let TermKind::App(..) | TermKind::Con(..) | TermKind::Record(_) = self.term(id).kind() {
                pending.extend(self.nodes[id].captures.iter().rev());
            }
            if let Some(blocker) = self.nodes[id].status.blocker.map(|blocker| self.last_reduct(blocker)) {
                pending.push(blocker);
                if !self.blocks_on_a_variable(blocker) {
                    found.push(blocker);
                }
            }
        }
        // Each may hold all the later ones, so they share one budget.
        let (mut terms, mut budget) = (Vec::new(), MOST_NODES);
        for blocker in found {
            let term = self.read(blocker, &mut Vec::new(), &mut budget);
            if budget > 0 && !terms.contains(&term) {
                terms.push(term);
            }
        }
        terms
    }

    /// Whether the node is blocked on something that a further unfolding would not name more simply.
    fn blocks_on_a_variable(&self, id: Id) -> bool {
        self.nodes[id].status.blocker.is_some_and(|blocker| self.term(blocker).as_var().is_some())
    }

    fn is_function(&self, id: Id) -> bool {
        matches!(self.term(id).kind(), TermKind::Lam(..) | TermKind::Fix(..))
    }

    pub(super) fn last_reduct(&self, id: Id) -> Id {
        let step = |at: &Id| self.nodes[*at].status.reduct.filter(|reduct| !self.is_function(*reduct));
        std::iter::successors(Some(id), step).take(self.nodes.len()).last().unwrap_or(id)
    }

    /// The data that the class is known to be, unless that is only `{l = t.l; …}`.
    fn informative_shape(&self, id: Id) -> Option<Id> {
        let is_field = |part: &Id| matches!(self.term(*part).kind(), TermKind::Proj(..));
        self.known(id).shape.filter(|shape| match self.term(*shape).kind() {
            TermKind::Record(fields) => fields.is_empty() || !self.nodes[*shape].captures.iter().all(is_field),
            _ => !self.is_function(*shape),
        })
    }

    fn read(&self, start: Id, inside: &mut Vec<Id>, budget: &mut usize) -> Term {
        let mut id = self.last_reduct(start);
        if *budget == 0 || inside.contains(&id) {
            return self.term(start).clone();
        }
        *budget -= 1;
        let depth = inside.len();
        inside.push(id);
        if !matches!(self.term(id).kind(), TermKind::Con(..) | TermKind::Record(_)) {
            id = self.informative_shape(id).unwrap_or(id);
        }
        let node = &self.nodes[id];
        let evaluated = match node.term.kind() {
            TermKind::App(..) | TermKind::Con(..) | TermKind::Record(_) | TermKind::Proj(..) => node.captures.len(),
            TermKind::Case(..) | TermKind::Split(..) => 1,
            _ => 0,
        };
        let mut parts = node.captures[..evaluated].iter();
        let kind = node.term.kind().map_children(|child, _| match parts.next() {
            Some(part) => deep(|| self.read(*part, inside, budget)),
            None => child.clone(),
        });
        inside.truncate(depth);
        Term::new(kind)
    }
}
