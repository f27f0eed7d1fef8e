//! From the reasons of merges to a certificate, cut to the steps that the claim uses.

use super::Claim;
use super::graph::{Graph, Id, Need};
use crate::trusted::kernel::{Certificate, Step};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// Enough for most paths and most certificates, whose tables then never grow.
const ROOM: usize = 14;

impl Graph<'_> {
    /// For a claim that holds, and whose own events start at `first_event`.
    pub(super) fn certificate(&mut self, claim: Claim, first_event: usize) -> Certificate {
        let fresh = (first_event..self.events.len()).filter(|event| matches!(self.events[*event].step, Step::Fresh(_)));
        let mut needs: Vec<Need> = fresh.map(Need::Event).collect();
        match (self.absurd, claim) {
            (Some(event), _) => needs.push(Need::Event(event)),
            (None, Claim::Equal(left, right)) => needs.push(Need::Same(self.intern(left), self.intern(right))),
            (None, Claim::Value(term)) => {
                let id = self.intern(term);
                self.value_needs(id, &mut needs);
            }
            (None, Claim::Absurd) => {}
        }
        let mut used = FxHashSet::with_capacity_and_hasher(ROOM, FxBuildHasher);
        while let Some(need) = needs.pop() {
            match need {
                Need::Same(a, b) => needs.extend(self.path(a, b).into_iter().map(|(_, event)| Need::Event(event))),
                Need::Event(event) if used.insert(event) => needs.extend(&self.events[event].needs),
                Need::Event(_) => {}
            }
        }
        let mut used: Vec<usize> = used.into_iter().collect();
        used.sort_unstable();
        let steps: Vec<_> = used.into_iter().map(|event| self.events[event].step.clone()).collect();
        steps.iter().for_each(|step| self.cite(step));
        Certificate { steps }
    }

    /// The way from one member of a class to another: each node after the first, with the event that leads to it.
    pub(super) fn path(&self, from: Id, to: Id) -> Vec<(Id, usize)> {
        if from == to {
            return Vec::new();
        }
        let edge = |a: Id, b| self.nodes[a].edge.filter(|(next, _)| *next == b);
        if let Some((_, event)) = edge(from, to).or(edge(to, from)) {
            return vec![(to, event)];
        }
        // Climb from both ends in turn, so that the cost is that of the path and not of the tree.
        let mut climbs: [SmallVec<[Id; ROOM]>; 2] = [smallvec![from], smallvec![to]];
        let mut heights = FxHashMap::with_capacity_and_hasher(ROOM, FxBuildHasher);
        heights.extend([(from, 0), (to, 0)]);
        'climbing: loop {
            let mut moved = false;
            for side in 0..2 {
                let Some((next, _)) = climbs[side].last().and_then(|top| self.nodes[*top].edge) else { continue };
                climbs[side].push(next);
                moved = true;
                if let Some(height) = heights.insert(next, climbs[side].len() - 1) {
                    climbs[1 - side].truncate(height + 1);
                    break 'climbing;
                }
            }
            if !moved {
                return Vec::new();
            }
        }
        let [up, down] = climbs;
        let rising = up[..up.len() - 1].iter().filter_map(|id| self.nodes[*id].edge);
        let falling = down.iter().rev().skip(1).filter_map(|id| self.nodes[*id].edge.map(|(_, event)| (*id, event)));
        rising.chain(falling).collect()
    }
}
