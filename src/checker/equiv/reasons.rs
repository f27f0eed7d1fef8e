//! Why the graph believes what it does, as chains of equations that a person can follow.

use super::graph::{Graph, Id, Need};
use crate::trusted::calculus::{Term, TermKind};
use crate::trusted::kernel::Step;

/// Nobody reads more chains than this.
const MOST_CHAINS: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct Argument {
    /// The first is the claim, or what leads to the contradiction. The others show what earlier ones were given.
    pub chains: Vec<Chain>,
    pub clash: Option<Clash>,
}

#[derive(Clone, Debug)]
pub struct Chain {
    pub start: Term,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub to: Term,
    pub reason: Reason,
    /// The equations on which the reason relies.
    pub given: Vec<(Term, Term)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Hypothesis,
    Congruence,
    /// One side evaluates to the other.
    Evaluation,
    /// The two sides are parts of equivalent values.
    Injectivity,
    /// A record is made of its fields.
    Fields,
}

/// What is impossible about the first chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    /// Its ends are built differently.
    Shapes,
    /// Its ends are assumed to be inequivalent.
    Apart,
    /// With the chains after it, it makes a value a part of itself.
    Cycle,
}

impl Argument {
    pub fn map_terms(&mut self, mut map: impl FnMut(&Term) -> Term) {
        for Chain { start, links } in &mut self.chains {
            *start = map(start);
            for Link { to, given, .. } in links.iter_mut() {
                *to = map(to);
                *given = given.iter().map(|(a, b)| (map(a), map(b))).filter(|(a, b)| a != b).collect();
            }
            let mut last = start.clone();
            links.retain(|link| std::mem::replace(&mut last, link.to.clone()) != link.to);
        }
    }
}

impl Graph<'_> {
    /// Why the context is contradictory, if it is; and otherwise why the terms are equivalent, if they are.
    pub fn argument(&mut self, left: &Term, right: &Term) -> Argument {
        let (clash, mut claims) = match self.absurd {
            None => (None, vec![(self.intern(left), self.intern(right))]),
            Some(event) => match self.events[event].step {
                Step::Apart(..) => (Some(Clash::Apart), self.given(event)),
                Step::Cycle(_) => (Some(Clash::Cycle), self.given(event)),
                _ => (Some(Clash::Shapes), self.given(event)),
            },
        };
        let mut chains = Vec::new();
        while let Some(&(from, to)) = claims.get(chains.len()).filter(|_| chains.len() < MOST_CHAINS) {
            let path = self.path(from, to);
            for (a, b) in path.iter().flat_map(|(_, event)| self.grounds(*event)) {
                let is_assumed = matches!(self.path(a, b)[..], [(_, only)] if self.reason(only) == Reason::Hypothesis);
                if !is_assumed && !claims.contains(&(a, b)) && !claims.contains(&(b, a)) {
                    claims.push((a, b));
                }
            }
            chains.push(Chain { start: self.term(from).clone(), links: self.links(&path) });
        }
        Argument { chains, clash }
    }

    /// An evaluation is not shown halfway through a `match`.
    fn links(&self, path: &[(Id, usize)]) -> Vec<Link> {
        let mut links: Vec<Link> = Vec::new();
        for (to, event) in path {
            let reason = self.reason(*event);
            let is_halfway = |last: &mut Link| {
                (last.reason, reason) == (Reason::Evaluation, Reason::Evaluation)
                    && matches!(last.to.kind(), TermKind::Case(..) | TermKind::Split(..))
            };
            let mut given = links.pop_if(is_halfway).map(|last| last.given).unwrap_or_default();
            for pair in self.grounds(*event).into_iter().map(|(a, b)| (self.term(a).clone(), self.term(b).clone())) {
                given.extend((!given.contains(&pair)).then_some(pair));
            }
            links.push(Link { to: self.term(*to).clone(), reason, given });
        }
        links
    }

    fn reason(&self, event: usize) -> Reason {
        match self.events[event].step {
            Step::Hypothesis(..) => Reason::Hypothesis,
            Step::Congruence(..) | Step::Under(..) => Reason::Congruence,
            Step::Compare(..) => Reason::Injectivity,
            Step::Total(_) => Reason::Fields,
            _ => Reason::Evaluation,
        }
    }

    /// What a link is given. A part of a part is taken from the whole in one step.
    fn grounds(&self, mut event: usize) -> Vec<(Id, Id)> {
        loop {
            let given = self.given(event);
            match given.first().map(|(a, b)| self.path(*a, *b)).as_deref() {
                Some(&[(_, only)]) if [event, only].iter().all(|it| self.reason(*it) == Reason::Injectivity) => {
                    event = only
                }
                _ => return given,
            }
        }
    }

    /// The equations that an event needs, without those that only show some term to be a value.
    fn given(&self, event: usize) -> Vec<(Id, Id)> {
        let event = &self.events[event];
        let pairs =
            event.needs.iter().filter_map(|need| if let Need::Same(a, b) = need { Some((*a, *b)) } else { None });
        match &event.step {
            Step::Compare(..) | Step::Apart(..) => pairs.take(1).collect(),
            Step::Reduce(_, how) => {
                let is_used = |id: Id| {
                    use crate::trusted::kernel::Contraction::{Beta, Select};
                    how.iter().any(|it| matches!(it, Select(term) | Beta(term, _) if term == self.term(id)))
                };
                pairs.filter(|(a, b)| a != b && is_used(*b)).collect()
            }
            _ => pairs.filter(|(a, b)| a != b).collect(),
        }
    }
}
