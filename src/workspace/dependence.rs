//! Which holes a declaration rests on.

use super::{Accepted, Workspace};
use crate::calculus::Name;
use crate::elab::Entry;
use crate::syntax::words;
use std::rc::Rc;

impl Workspace {
    /// The declarations with goals that this one mentions, or mentions by way of others; oldest first.
    pub fn holes_under(&self, accepted: &Rc<Accepted>) -> Vec<(Name, usize)> {
        let earlier = self.declarations().rev().skip_while(|other| !Rc::ptr_eq(other, accepted)).skip(1);
        let (mut wanted, mut found) = (words::mentioned(accepted.text()), Vec::new());
        // Its own name is mentioned where it is declared, and is an earlier one's only if it is mentioned again.
        let forget_own = |wanted: &mut rustc_hash::FxHashSet<Name>, accepted: &Accepted| {
            accepted.entries.iter().flat_map(Entry::names).for_each(|name| _ = wanted.remove(&name));
        };
        forget_own(&mut wanted, accepted);
        for other in earlier.filter(|_| accepted.is_open) {
            if other.is_open && other.entries.iter().flat_map(Entry::names).any(|name| wanted.contains(&name)) {
                wanted.extend(words::mentioned(other.text()));
                found.extend(
                    other.entries.first().filter(|_| !other.goals.is_empty()).map(|it| (it.name(), other.goals.len())),
                );
            }
            forget_own(&mut wanted, other);
        }
        found.reverse();
        found
    }
}
