//! A call is given its arguments as they are written, so a state that each step uses twice doubles as a tree. Such a
//! term is restated with what its parts have evaluated to, and congruence equates the two.

use super::graph::{Graph, Id};
use super::skeleton;
use crate::trusted::calculus::{Term, deep};
use rustc_hash::FxHashMap;

const LARGE_TERM: u32 = 1_000;
/// An attempt may go through all the nodes, and a term may be large for good.
const MOST_IN_VAIN: u8 = 8;

impl Graph<'_> {
    /// A large term with much smaller parts. Its head stays, or evaluation could be sent back to where it began.
    pub(super) fn shrunk(&mut self, id: Id) -> Option<Id> {
        let size = self.term(id).info().size;
        if size < LARGE_TERM || self.futility.shrinkings >= MOST_IN_VAIN {
            return None;
        }
        let restated = self.with_small_parts(id, &mut FxHashMap::default());
        let smaller = (restated.info().size < size / 2).then(|| self.intern(&restated));
        let smaller = smaller.filter(|smaller| self.root(*smaller) == self.root(id));
        self.futility.shrinkings += u8::from(smaller.is_none());
        smaller
    }

    fn with_small_parts(&self, id: Id, known: &mut FxHashMap<Id, Term>) -> Term {
        let mut parts = self.nodes[id].captures.iter();
        skeleton::with_captures(self.term(id), &mut |written| match parts.next() {
            Some(part) => deep(|| self.small_form(*part, known)),
            None => written.clone(),
        })
    }

    fn small_form(&self, id: Id, known: &mut FxHashMap<Id, Term>) -> Term {
        if let Some(term) = known.get(&id) {
            return term.clone();
        }
        let written = self.term(id);
        // A part may have evaluated to the whole.
        known.insert(id, written.clone());
        let forms = [self.last_reduct(id)].into_iter().chain(self.known(id).value.map(|(witness, _)| witness));
        let form = forms.min_by_key(|form| self.term(*form).info().size).unwrap_or(id);
        let smaller = std::cmp::min_by_key(written.clone(), self.with_small_parts(form, known), |it| it.info().size);
        known.insert(id, smaller.clone());
        smaller
    }
}
