//! Which holes a declaration rests on.

use super::{Accepted, Namespace};
use crate::checker::Entry;
use crate::syntax::words;
use crate::trusted::calculus::Name;

/// The names of declarations, each with the number of its goals.
pub type Holes = Vec<(Name, usize)>;

/// No message lists more.
const MOST_LISTED: usize = 20;

/// The holes of these declarations, and those on which they rest.
pub fn holes_of<'a>(declarations: impl Iterator<Item = &'a Accepted>) -> Holes {
    let mut holes = Holes::new();
    for accepted in declarations {
        let own = accepted.entries.first().filter(|_| !accepted.goals.is_empty());
        for hole in accepted.rests_on.iter().copied().chain(own.map(|entry| (entry.name(), accepted.goals.len()))) {
            holes.extend((holes.len() < MOST_LISTED && !holes.contains(&hole)).then_some(hole));
        }
    }
    holes
}

impl Namespace {
    /// For the text of a new declaration, with these entries. It goes by the names that the text mentions.
    pub(super) fn holes_under(&self, text: &str, own: &[Entry]) -> Holes {
        let meanings = |name: Name| {
            let (value, operator) = (self.scope.value(name), self.scope.operator_named(name));
            [
                value.map(Entry::Value),
                operator.map(Entry::Operator),
                self.scope.type_named(name).cloned().map(Entry::Type),
            ]
        };
        let mut wanted = words::mentioned(text);
        wanted.retain(|name| {
            own.iter().all(|it| it.name() != *name) && meanings(*name).iter().flatten().any(Entry::is_unfinished)
        });
        let mut found = Vec::new();
        for accepted in self.log.iter().rev().map(|logged| &*logged.accepted) {
            let before = wanted.len();
            if before == 0 {
                break;
            }
            accepted.entries.iter().for_each(|entry| _ = wanted.remove(&entry.name()));
            found.extend((wanted.len() < before).then_some(accepted));
        }
        holes_of(found.into_iter().rev())
    }
}
