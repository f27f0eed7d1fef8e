//! The decision procedure: congruence closure with evaluation, over equations and inequations.
//!
//! Nothing here is trusted. Each merge keeps its reason, and the reasons that a claim needs become a certificate.
//! Running out of fuel is "unknown", never a proof or a contradiction.

mod binders;
mod endless;
mod evaluation;
mod explain;
mod graph;
mod reasons;
mod sequencing;
mod shrinking;
mod skeleton;
mod survey;
mod trail;
mod view;

pub use graph::{Folding, Graph, Id, Mark};
pub use reasons::{Argument, Chain, Clash, Link, Reason};
pub use survey::Survey;

use crate::trusted::calculus::{Equation, Formula, Term};
use crate::trusted::kernel::{Certificate, Derivation, Environment};
use crate::trusted::machine::interrupt;

/// Reductions between two looks at the terms that wait to be known as values.
const SLICE: usize = 2_000;
const SMALL_TERM: u32 = 64;

/// What can be asked. To prove `t ≢ u`, assume `t ≡ u` and ask for `Absurd`.
#[derive(Clone, Copy)]
pub enum Claim<'t> {
    Equal(&'t Term, &'t Term),
    Value(&'t Term),
    Absurd,
}

#[derive(Clone, Copy)]
enum Target {
    Equal(Id, Id),
    Value(Id),
    Absurd,
}

#[derive(Clone, Copy)]
pub struct Effort {
    pub reductions: usize,
    /// How many times to look inside what is blocked.
    pub exposures: usize,
    pub opens_binders: bool,
    /// Once terms with so many nodes in all have turned out not to be total, only small ones are tried. A term that
    /// grows as it runs would be typed again at each size.
    pub nodes_in_vain: u32,
    /// Whether a closed term that takes long is run to its end.
    pub is_patient: bool,
}

impl Effort {
    pub const FULL: Effort =
        Effort { reductions: 100_000, exposures: 3, opens_binders: true, nodes_in_vain: 30_000, is_patient: true };
    /// For a question whose answer is likely to be no.
    pub const QUICK: Effort = Effort { reductions: 4_000, exposures: 0, opens_binders: false, ..Effort::FULL };
    /// For showing the goal of a hole, on which nothing rests.
    pub const GLANCE: Effort = Effort { nodes_in_vain: 3_000, is_patient: false, ..Effort::QUICK };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unproved {
    /// Nothing more follows.
    Saturated,
    OutOfFuel,
}

/// Whoever owns the graph. It is asked for totality only between reductions, so it may ask questions in turn.
pub trait Host<'a> {
    fn graph(&mut self) -> &mut Graph<'a>;

    /// A total derivation for the term, and its type.
    fn totality(&mut self, term: &Term) -> Option<(Derivation, Formula)>;

    /// A total derivation for the term, at an arrow.
    fn function(&mut self, _: &Term) -> Option<Derivation> {
        None
    }
}

impl<'a> Host<'a> for Graph<'a> {
    fn graph(&mut self) -> &mut Graph<'a> {
        self
    }

    fn totality(&mut self, _: &Term) -> Option<(Derivation, Formula)> {
        None
    }
}

/// Leaves the graph as it was.
pub fn prove<'a>(host: &mut impl Host<'a>, claim: Claim, effort: Effort) -> Result<Certificate, Unproved> {
    if let Claim::Equal(left, right) = claim
        && effort.is_patient
        && let Some(certificate) = host.graph().same_large_value(left, right)
    {
        return Ok(certificate);
    }
    let first_event = host.graph().events.len();
    examine(host, claim, effort, |graph, outcome| outcome.map(|()| graph.certificate(claim, first_event)))
}

/// A quick `prove`, after which what has been worked out stays in the graph.
pub fn advance<'a>(host: &mut impl Host<'a>, claim: Claim) -> Option<Certificate> {
    let (first_event, target) = (host.graph().events.len(), host.graph().target(claim));
    pursue(host, target, Effort::QUICK).ok().map(|()| host.graph().certificate(claim, first_event))
}

/// Works on the claim, lets `inspect` see the graph in which that ended, and leaves the graph as it was.
pub fn examine<'a, T>(
    host: &mut impl Host<'a>,
    claim: Claim,
    effort: Effort,
    inspect: impl FnOnce(&mut Graph<'a>, Result<(), Unproved>) -> T,
) -> T {
    let mark = host.graph().mark();
    let target = host.graph().target(claim);
    let outcome = pursue(host, target, effort);
    let result = inspect(host.graph(), outcome);
    host.graph().rollback(mark);
    result
}

/// Evaluates the terms as far as the context allows, and lets `inspect` see the result and whether fuel ran out.
pub fn evaluate<'a, T>(
    host: &mut impl Host<'a>,
    terms: &[&Term],
    effort: Effort,
    inspect: impl FnOnce(&mut Graph<'a>, bool) -> T,
) -> T {
    let mark = host.graph().mark();
    terms.iter().for_each(|term| host.graph().watch(term));
    let result =
        examine(host, Claim::Absurd, effort, |graph, outcome| inspect(graph, outcome == Err(Unproved::OutOfFuel)));
    host.graph().rollback(mark);
    result
}

fn pursue<'a>(host: &mut impl Host<'a>, target: Target, mut effort: Effort) -> Result<(), Unproved> {
    // The wants below `seen` are in `waiting` or dealt with. The newest go first, since they are the claim's own.
    let (mut waiting, mut seen) = (Vec::new(), 0);
    let mut searched = 0;
    loop {
        interrupt::advance(1);
        let graph = host.graph();
        effort.reductions -= graph.saturate(Some(target), effort.reductions.min(SLICE), effort.is_patient);
        if graph.holds(target) {
            return Ok(());
        }
        if effort.reductions == 0 || interrupt::is_requested() {
            return if graph.find_cycle() { Ok(()) } else { Err(Unproved::OutOfFuel) };
        }
        if seen < graph.wants.len() {
            waiting.push(seen..graph.wants.len());
            seen = graph.wants.len();
        }
        if supply_a_value(host, &mut waiting, &mut effort.nodes_in_vain) {
            effort.reductions -= 1;
            continue;
        }
        let graph = host.graph();
        // The search for a cycle goes through all the nodes, so a long evaluation has it only as they double.
        if graph.is_idle() || graph.nodes.len() > 2 * searched {
            searched = graph.nodes.len();
            if graph.find_cycle() {
                return Ok(());
            }
        }
        if graph.is_idle() {
            if effort.exposures == 0 || !graph.expose() {
                let why = if graph.gave_up { Unproved::OutOfFuel } else { Unproved::Saturated };
                return if effort.opens_binders && binders::descend(host, target) { Ok(()) } else { Err(why) };
            }
            effort.exposures -= 1;
        }
    }
}

fn supply_a_value<'a>(
    host: &mut impl Host<'a>,
    waiting: &mut Vec<std::ops::Range<usize>>,
    may_waste: &mut u32,
) -> bool {
    while let Some(range) = waiting.last_mut() {
        let Some(want) = range.next_back() else {
            waiting.pop();
            continue;
        };
        for term in host.graph().take_want(want) {
            let size = term.info().size;
            if size > SMALL_TERM && *may_waste == 0 {
                continue;
            }
            if let Some((derivation, formula)) = host.totality(&term) {
                host.graph().know_value(&term, derivation, &formula);
                return true;
            }
            *may_waste = may_waste.saturating_sub(size);
        }
    }
    false
}

/// Whether two terms are equivalent, whatever their free variables stand for; `None` if that is not decided.
pub fn compare_values(environment: &Environment, left: &Term, right: &Term) -> Option<bool> {
    let mut graph = Graph::new(environment);
    if prove(&mut graph, Claim::Equal(left, right), Effort::FULL).is_ok() {
        return Some(true);
    }
    graph.assume(&Equation::equal(left.clone(), right.clone()));
    prove(&mut graph, Claim::Absurd, Effort::FULL).ok().map(|_| false)
}
