//! The size-change test of Lee, Jones and Ben-Amram: every cycle of calls must make some size smaller.

use super::{Error, Result};
use crate::trusted::calculus::{Size, Var};
use rustc_hash::FxHashSet;

/// The closure of the calls can be exponential in the number of sizes; this bounds the entries computed.
const MOST_WORK: usize = 200_000_000;
const MOST_GRAPHS: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Change {
    Unknown,
    Same,
    Smaller,
}

/// For each size of the callee, how it compares with each size of the caller.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Graph {
    caller: usize,
    callee: usize,
    caller_sizes: usize,
    changes: Vec<Vec<Change>>,
}

#[derive(Default)]
pub(super) struct Calls {
    /// The member whose body is being checked, and its sizes.
    pub caller: (usize, Vec<Var>),
    calls: Vec<(Graph, usize)>,
}

impl Graph {
    fn then(&self, next: &Graph) -> Graph {
        let through = |middle: &[Change], start: usize| {
            let links = middle.iter().zip(&self.changes).map(|(second, first)| (first[start], *second));
            let known = links.filter(|(first, second)| *first.min(second) != Change::Unknown);
            known.map(|(first, second)| first.max(second)).max().unwrap_or(Change::Unknown)
        };
        let row = |middle: &Vec<Change>| (0..self.caller_sizes).map(|start| through(middle, start)).collect();
        Graph { callee: next.callee, changes: next.changes.iter().map(row).collect(), ..*self }
    }

    fn may_loop(&self) -> bool {
        self.caller == self.callee
            && self.changes.iter().enumerate().all(|(size, row)| row[size] != Change::Smaller)
            && self.then(self) == *self
    }
}

impl Calls {
    pub fn add(&mut self, callee: usize, instance: &[Size], tag: usize, compare: impl Fn(Size, Size) -> Change) {
        let (caller, sizes) = &self.caller;
        let row = |to: &Size| sizes.iter().map(|from| compare(Size::var(*from), *to)).collect();
        let changes = instance.iter().map(row).collect();
        self.calls.push((Graph { caller: *caller, callee, caller_sizes: sizes.len(), changes }, tag));
    }

    /// Breadth first, so that the cycle in an error is a shortest one.
    pub fn terminate(mut self) -> Result<()> {
        let mut seen = FxHashSet::default();
        self.calls.retain(|(graph, _)| seen.insert(graph.clone()));
        // Each path is its graph, the tag of its last call, and the path that this call extends.
        let mut paths: Vec<_> = self.calls.iter().map(|(graph, tag)| (graph.clone(), *tag, None)).collect();
        let (mut at, mut work) = (0, 0);
        while let Some((path, ..)) = paths.get(at).cloned() {
            if path.may_loop() {
                let backwards = std::iter::successors(Some(at), |path| paths[*path].2);
                return Err(Error::Termination(backwards.map(|path| paths[path].1).collect()));
            }
            for (call, tag) in self.calls.iter().filter(|(call, _)| call.caller == path.callee) {
                work += 1 + path.caller_sizes * call.caller_sizes * call.changes.len();
                if work > MOST_WORK || paths.len() > MOST_GRAPHS {
                    return Err(Error::TooManyCalls);
                }
                let longer = path.then(call);
                if seen.insert(longer.clone()) {
                    paths.push((longer, *tag, Some(at)));
                }
            }
            at += 1;
        }
        Ok(())
    }
}
