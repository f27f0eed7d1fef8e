//! The size-change test of Lee, Jones and Ben-Amram: every cycle of calls must make some size smaller.

use super::{Error, Result};
use crate::trusted::calculus::Var;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The closure of the calls can be exponential in the number of sizes; this bounds the entries computed.
const MOST_WORK: usize = 20_000_000;
const MOST_GRAPHS: usize = 200_000;

/// The size of the caller that bounds a size of the callee, and whether strictly. Sizes form a tree, so there is at
/// most one.
pub(super) type Bound = Option<(usize, bool)>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Graph {
    caller: usize,
    callee: usize,
    bounds: Vec<Bound>,
}

#[derive(Default)]
pub(super) struct Calls {
    /// The member whose body is being checked, and the position of each of its sizes.
    pub caller: (usize, FxHashMap<Var, usize>),
    calls: Vec<(Graph, usize)>,
}

impl Graph {
    fn then(&self, next: &Graph) -> Graph {
        let through =
            |(middle, strict): (usize, bool)| self.bounds[middle].map(|(size, first)| (size, first || strict));
        Graph { callee: next.callee, bounds: next.bounds.iter().map(|it| it.and_then(through)).collect(), ..*self }
    }

    fn may_loop(&self) -> bool {
        self.caller == self.callee
            && self.bounds.iter().enumerate().all(|(size, bound)| *bound != Some((size, true)))
            && self.then(self) == *self
    }
}

type Index<'c> = FxHashMap<usize, Vec<&'c (Graph, usize)>>;

/// A size that no call raises, for the member and for each that leads to it, if there is one with this as the member's.
fn thread(by_callee: &Index, member: usize, size: usize) -> Option<FxHashMap<usize, usize>> {
    let (mut sizes, mut pending) = (FxHashMap::from_iter([(member, size)]), vec![member]);
    while let Some(callee) = pending.pop() {
        for (call, _) in by_callee.get(&callee).into_iter().flatten() {
            let (size, _) = call.bounds[sizes[&callee]]?;
            match sizes.insert(call.caller, size) {
                None => pending.push(call.caller),
                Some(other) if other != size => return None,
                Some(_) => {}
            }
        }
    }
    Some(sizes)
}

impl Calls {
    pub fn add(&mut self, callee: usize, bounds: Vec<Bound>, tag: usize) {
        self.calls.push((Graph { caller: self.caller.0, callee, bounds }, tag));
    }

    fn index(&self, member: fn(&Graph) -> usize) -> Index<'_> {
        let mut index = Index::default();
        self.calls.iter().for_each(|call| index.entry(member(&call.0)).or_default().push(call));
        index
    }

    pub fn terminate(mut self) -> Result<()> {
        let mut seen = FxHashSet::default();
        self.calls.retain(|(graph, _)| seen.insert(graph.clone()));
        while !self.calls.is_empty() && (self.drop_uncalled() || self.drop_descending()) {}
        match self.close() {
            Err(Error::TooManyCalls) if self.of_one_member().close().is_ok() => Ok(()),
            outcome => outcome,
        }
    }

    /// The calls as if all the members were one. Every chain of calls is among its chains, with the same sizes.
    fn of_one_member(&self) -> Calls {
        let reach = |(call, _): &(Graph, usize)| {
            call.bounds.iter().flatten().fold(call.bounds.len(), |most, it| most.max(it.0 + 1))
        };
        let sizes = self.calls.iter().map(reach).max().unwrap_or(0);
        let merged = |(call, _): &(Graph, usize)| {
            (Graph { caller: 0, callee: 0, bounds: (0..sizes).map(|at| *call.bounds.get(at)?).collect() }, 0)
        };
        let calls: IndexSet<_, FxBuildHasher> = self.calls.iter().map(merged).collect();
        Calls { calls: calls.into_iter().collect(), ..Calls::default() }
    }

    /// A member that nothing calls is in no cycle.
    fn drop_uncalled(&mut self) -> bool {
        let by_caller = self.index(|call| call.caller);
        let mut uses: FxHashMap<_, _> = self.index(|call| call.callee).iter().map(|(at, it)| (*at, it.len())).collect();
        let mut pending: Vec<usize> = by_caller.keys().copied().filter(|member| !uses.contains_key(member)).collect();
        let found = !pending.is_empty();
        while let Some(member) = pending.pop() {
            for (call, _) in by_caller.get(&member).into_iter().flatten() {
                let left = uses.entry(call.callee).and_modify(|count| *count -= 1).or_default();
                pending.extend((*left == 0).then_some(call.callee));
            }
        }
        self.calls.retain(|(call, _)| uses.get(&call.caller).is_some_and(|left| *left > 0));
        found
    }

    /// No chain comes back to the members of a thread once it has left them, so it lowers the thread finitely often.
    fn drop_descending(&mut self) -> bool {
        let by_callee = self.index(|call| call.callee);
        let lowered = self.calls.iter().flat_map(|(call, _)| {
            let strict = call.bounds.iter().enumerate().filter(|(_, bound)| matches!(bound, Some((_, true))));
            strict.map(|(size, _)| (call.callee, size))
        });
        let lowered: IndexSet<_, FxBuildHasher> = lowered.collect();
        let Some(sizes) = lowered.into_iter().find_map(|(member, size)| thread(&by_callee, member, size)) else {
            return false;
        };
        self.calls
            .retain(|(call, _)| !matches!(sizes.get(&call.callee).map(|at| call.bounds[*at]), Some(Some((_, true)))));
        true
    }

    /// Breadth first, so that the cycle in an error is a shortest one.
    fn close(&self) -> Result<()> {
        let by_caller = self.index(|call| call.caller);
        let mut seen: FxHashSet<Graph> = self.calls.iter().map(|(graph, _)| graph.clone()).collect();
        // Each path is its graph, the tag of its last call, and the path that this call extends.
        let mut paths: Vec<_> = self.calls.iter().map(|(graph, tag)| (graph.clone(), *tag, None)).collect();
        let (mut at, mut work) = (0, 0);
        while let Some((path, ..)) = paths.get(at).cloned() {
            if path.may_loop() {
                let backwards = std::iter::successors(Some(at), |path| paths[*path].2);
                return Err(Error::Termination(backwards.map(|path| paths[path].1).collect()));
            }
            for (call, tag) in by_caller.get(&path.callee).into_iter().flatten() {
                work += 1 + call.bounds.len();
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
