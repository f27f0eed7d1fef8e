//! Reasoning under binders, when all else has failed. Each round gives the binders that it meets the same fresh
//! variables, and evaluates their bodies. Terms whose bodies turn out to be equivalent are merged.

use super::graph::{Graph, Id, Need};
use super::{Host, Target};
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Contraction, Step, reduction};
use rustc_hash::FxHashSet;

const MOST_ROUNDS: usize = 24;
/// In one round.
const MOST_OPENED: usize = 48;
const MOST_CLASSES: usize = 400;
/// The members of one class that are looked at.
const MOST_MEMBERS: usize = 24;
const REDUCTIONS: usize = 4_000;
/// A term under a binder may need to be known as a value. Each attempt starts again with those that the last one met.
const MOST_ATTEMPTS: usize = 3;
/// How many arguments two functions are given, to tell them apart.
const DEEPEST_PROBE: usize = 3;

/// A node, with variables for its binders.
struct Opened {
    node: Id,
    vars: Vec<Var>,
    parts: Vec<Id>,
}

struct Descent<'g, 'a> {
    graph: &'g mut Graph<'a>,
    target: Target,
    fuel: usize,
    fresh: Vec<Var>,
    rounds: Vec<Vec<Opened>>,
}

/// Whether the target now holds. The host is never asked about a graph that has fresh variables in it, since they
/// belong to one certificate.
pub(super) fn descend<'a>(host: &mut impl Host<'a>, target: Target) -> bool {
    let graph = host.graph();
    let classes = graph.reachable(&graph.starts(target));
    let has_binder = |class: &Id| graph.live_members(*class).any(|id| binders(graph.term(id)) > 0);
    let is_pending = |class: &Id| graph.known(*class).value.is_none();
    if !classes.iter().any(has_binder) && (graph.has_run_away() || !graph.sides(target).iter().any(is_pending)) {
        return false;
    }
    let before = graph.mark();
    let functions = graph.opaque_functions(&classes);
    let functions: Vec<_> = functions.into_iter().filter_map(|it| Some((host.function(&it)?, it))).collect();
    for _ in 0..MOST_ATTEMPTS {
        let graph = host.graph();
        let (mark, wants) = (graph.mark(), graph.wants.len());
        for (derivation, function) in &functions {
            graph.equate(function, &reduction::expand_function(function), Step::Total(derivation.clone()));
        }
        let mut descent = Descent { graph, target, fuel: REDUCTIONS, fresh: Vec::new(), rounds: Vec::new() };
        if descent.run() {
            return true;
        }
        let Descent { graph, fresh, .. } = descent;
        let mut wanted: Vec<Term> = (wants..graph.wants.len()).flat_map(|want| graph.take_want(want)).collect();
        wanted.retain(|term| !fresh.iter().any(|var| term.mentions(*var)));
        graph.rollback(mark);
        let mut supplied = false;
        for term in wanted.iter().take(MOST_OPENED) {
            if let Some((derivation, formula)) = host.totality(term) {
                host.graph().know_value(term, derivation, &formula);
                supplied = true;
            }
        }
        if !supplied {
            break;
        }
    }
    host.graph().rollback(before);
    false
}

/// How many variables the term binds in any one part.
fn binders(term: &Term) -> usize {
    match term.kind() {
        TermKind::Lam(..) | TermKind::Save(..) | TermKind::Case(..) => 1,
        TermKind::Split(_, fields, _) => fields.len(),
        _ => 0,
    }
}

/// Values to give two functions. The first two cannot be confused with anything that a program builds.
fn probes(depth: usize) -> [Term; 7] {
    let (tag, unit) = (Name::new(&format!("Argument'{depth}")), Term::empty_record);
    let tagging = Term::new(TermKind::Lam(Name::new("x").into(), Term::con(tag, Term::bound(0))));
    let [tagged, yes, no, nil] = [tag, Name::TRUE, Name::FALSE, Name::NIL].map(|name| Term::con(name, unit()));
    [tagged, tagging, Term::nat(0), Term::nat(1), yes, no, nil]
}

impl Descent<'_, '_> {
    fn run(&mut self) -> bool {
        if self.settle() {
            return true;
        }
        let (mut sides, mut starts) = (self.graph.sides(self.target), self.graph.starts(self.target));
        if matches!(self.target, Target::Absurd)
            && self.graph.reachable(&starts).into_iter().any(|class| self.probe(class, 0))
        {
            return true;
        }
        while self.rounds.len() < MOST_ROUNDS && self.fuel > 0 {
            sides.iter().for_each(|side| _ = self.graph.head_form(*side));
            if self.settle() {
                return true;
            }
            let candidates = self.candidates(&starts);
            if candidates.is_empty() {
                break;
            }
            sides = self.open(&candidates);
            starts.clone_from(&sides);
            if self.settle() {
                return true;
            }
            sides.iter().for_each(|side| self.graph.expose_class(*side));
            self.evaluate();
        }
        self.settle()
    }

    fn evaluate(&mut self) -> bool {
        self.fuel -= self.graph.saturate(Some(self.target), self.fuel, true);
        self.graph.holds(self.target)
    }

    /// Evaluates and merges until nothing changes, and says whether the target holds.
    fn settle(&mut self) -> bool {
        while !self.evaluate() && (self.leave_saves() | self.merge_alike()) {}
        self.graph.holds(self.target) || self.graph.find_cycle()
    }

    /// Looks for arguments on which the equivalent functions of a class differ.
    fn probe(&mut self, class: Id, depth: usize) -> bool {
        let functions = self.graph.lambdas(class);
        if functions.len() < 2 || depth == DEEPEST_PROBE {
            return false;
        }
        probes(depth).iter().any(|argument| {
            let results: Vec<Id> = functions.iter().filter_map(|it| self.graph.applied(*it, argument)).collect();
            self.evaluate() || (self.fuel > 0 && results.first().is_some_and(|it| self.probe(*it, depth + 1)))
        })
    }

    /// The terms with binders that have a partner. A `save` needs none, as it may turn out to return.
    fn candidates(&self, starts: &[Id]) -> Vec<Id> {
        let graph = &*self.graph;
        let members = graph.reachable(starts).into_iter().flat_map(|class| graph.live_members(class));
        let found: Vec<Id> = members.filter(|id| binders(graph.term(*id)) > 0).take(MOST_CLASSES).collect();
        let scrutinee = |id: Id| reduction::scrutinee(graph.term(id)).map(|_| graph.root(graph.nodes[id].captures[0]));
        let are_partners = |a: Id, b: Id| {
            let is_lambda = matches!(graph.term(a).kind(), TermKind::Lam(..));
            (graph.root(a) != graph.root(b) || (is_lambda && a != b))
                && graph.term(a).same_head(graph.term(b))
                && scrutinee(a) == scrutinee(b)
        };
        let is_worth_it = |id: &Id| {
            matches!(graph.term(*id).kind(), TermKind::Save(..)) || found.iter().any(|other| are_partners(*id, *other))
        };
        found.iter().copied().filter(is_worth_it).take(MOST_OPENED).collect()
    }

    fn variable(&mut self, sort: Sort) -> Var {
        let var = Var::fresh(Name::new(if sort == Sort::Stack { "k" } else { "x" }), sort);
        self.graph.event(Step::Fresh(var), Vec::new());
        self.fresh.push(var);
        var
    }

    /// Starts a round, and returns the bodies.
    fn open(&mut self, nodes: &[Id]) -> Vec<Id> {
        let most = nodes.iter().map(|id| binders(self.graph.term(*id))).max().unwrap_or(0);
        let values: Vec<Var> = (0..most).map(|_| self.variable(Sort::Value)).collect();
        let (stack, mut round) = (self.variable(Sort::Stack), Vec::new());
        for &node in nodes {
            let term = self.graph.term(node).clone();
            let vars = if let TermKind::Save(..) = term.kind() { vec![stack] } else { values[..binders(&term)].into() };
            // Equivalent functions have equivalent bodies, which congruence finds from their calls.
            if self.graph.lambdas(node).len() > 1 {
                self.graph.applied(node, &Term::var(values[0]));
            }
            round.extend(self.graph.opened(node, vars));
        }
        let bodies = round.iter().flat_map(|opened| opened.parts.clone()).collect();
        self.rounds.push(round);
        bodies
    }

    /// Where the body of a `save` has come to a term without its stack, or restores one, adds the `save` of that term,
    /// which the machine sees through.
    fn leave_saves(&mut self) -> bool {
        let (graph, mut changed) = (&mut *self.graph, false);
        for round in &mut self.rounds {
            for at in 0..round.len() {
                let (&[stack], &[body]) = (&round[at].vars[..], &round[at].parts[..]) else { continue };
                let returns = |term: &&Term| match term.kind() {
                    TermKind::Restore(result, _) if !result.mentions(stack) => true,
                    _ => !term.mentions(stack),
                };
                let result = graph.members(body).map(|id| graph.term(id)).find(returns);
                let Some(saved) = result.filter(|_| stack.sort == Sort::Stack).map(|it| Term::save(stack, it)) else {
                    continue;
                };
                let node = graph.intern(&saved);
                if round.len() < 2 * MOST_OPENED && round.iter().all(|opened| opened.node != node) {
                    graph.demand(node);
                    round.extend(graph.opened(node, vec![stack]));
                    changed = true;
                }
            }
        }
        changed
    }

    fn merge_alike(&mut self) -> bool {
        let (graph, mut changed) = (&mut *self.graph, false);
        for round in self.rounds.iter().rev() {
            for (at, this) in round.iter().enumerate() {
                for that in &round[..at] {
                    let pairs = || this.parts.iter().copied().zip(that.parts.iter().copied());
                    if graph.absurd.is_none()
                        && graph.root(this.node) != graph.root(that.node)
                        && graph.term(this.node).same_head(graph.term(that.node))
                        && pairs().all(|(a, b)| graph.root(a) == graph.root(b))
                    {
                        let (left, right) = (graph.term(this.node).clone(), graph.term(that.node).clone());
                        let needs = pairs().map(|(a, b)| Need::Same(a, b)).collect();
                        let event = graph.event(Step::Under(this.vars.clone(), left, right), needs);
                        graph.merge(this.node, that.node, event);
                        changed = true;
                    }
                }
            }
        }
        changed
    }
}

impl Graph<'_> {
    pub(super) fn members(&self, id: Id) -> impl Iterator<Item = Id> {
        let next = move |at: &Id| Some(self.nodes[*at].sibling).filter(|next| *next != id);
        std::iter::successors(Some(id), next).take(MOST_MEMBERS)
    }

    /// The members that have not been reduced to something else. A call that lacks arguments is as good as its λ.
    pub(super) fn live_members(&self, id: Id) -> impl Iterator<Item = Id> {
        self.members(id).filter(|id| {
            self.nodes[*id].status.reduct.is_none_or(|reduct| reduct == *id) || self.is_partial_call(self.term(*id))
        })
    }

    fn lambdas(&self, class: Id) -> Vec<Id> {
        self.members(class).filter(|id| matches!(self.term(*id).kind(), TermKind::Lam(..))).collect()
    }

    /// The terms that would settle the question if they were found to be equivalent.
    fn sides(&self, target: Target) -> Vec<Id> {
        let own = match target {
            Target::Equal(left, right) => vec![left, right],
            Target::Value(id) => vec![id],
            Target::Absurd => Vec::new(),
        };
        own.into_iter().chain(self.inequations.iter().flat_map(|(a, b)| [*a, *b])).take(MOST_OPENED).collect()
    }

    /// The sides, and then the newest hypotheses.
    fn starts(&self, target: Target) -> Vec<Id> {
        let assumed = self.events.iter().rev().filter_map(|event| match &event.step {
            Step::Hypothesis(left, _) => self.find(left),
            _ => None,
        });
        self.sides(target).into_iter().chain(assumed.take(MOST_OPENED)).collect()
    }

    /// A member of each class that these are built from, nearest first.
    fn reachable(&self, starts: &[Id]) -> Vec<Id> {
        let mut seen = FxHashSet::default();
        let mut classes: Vec<Id> = starts.iter().copied().filter(|id| seen.insert(self.root(*id))).collect();
        let mut at = 0;
        while at < classes.len() && classes.len() < MOST_CLASSES {
            for member in self.live_members(classes[at]) {
                classes.extend(self.outer_parts(member).iter().filter(|id| seen.insert(self.root(**id))));
            }
            at += 1;
        }
        classes
    }

    /// What lies under a binder is met once that is opened.
    fn outer_parts(&self, id: Id) -> &[Id] {
        let captures = &self.nodes[id].captures;
        match self.term(id).kind() {
            TermKind::Lam(..) | TermKind::Save(..) | TermKind::Fix(..) => &[],
            TermKind::Case(..) | TermKind::Split(..) => &captures[..1],
            _ => captures,
        }
    }

    /// The terms that may be functions with no known body, if there is a λ with which to compare them.
    fn opaque_functions(&self, classes: &[Id]) -> Vec<Term> {
        if classes.iter().all(|class| self.lambdas(*class).is_empty()) {
            return Vec::new();
        }
        let captured = classes.iter().flat_map(|class| self.lambdas(*class)).flat_map(|id| &self.nodes[id].captures);
        let mut seen = FxHashSet::default();
        let is_opaque = |id: &&Id| {
            let is_folded = matches!(self.term(**id).spine().0.kind(), TermKind::Global(_) | TermKind::Fix(..));
            self.known(**id).shape.is_none() && (!is_folded || self.is_demanded(**id)) && seen.insert(self.root(**id))
        };
        classes.iter().chain(captured).filter(is_opaque).take(MOST_OPENED).map(|id| self.term(*id).clone()).collect()
    }

    /// Merges two terms by a step that needs nothing else.
    pub(super) fn equate(&mut self, left: &Term, right: &Term, step: Step) -> Id {
        let (left, right, event) = (self.intern(left), self.intern(right), self.event(step, Vec::new()));
        self.merge(left, right, event);
        right
    }

    /// The body of a λ at a value, known to be what the call gives.
    fn applied(&mut self, function: Id, argument: &Term) -> Option<Id> {
        let function = self.term(function).clone();
        let body = reduction::beta(self.environment, &function, &[argument])?;
        let call = Term::app(function.clone(), argument.clone());
        let body = self.equate(&call, &body, Step::Reduce(call.clone(), vec![Contraction::Beta(function, 1)]));
        self.demand(body);
        Some(body)
    }

    fn opened(&mut self, node: Id, vars: Vec<Var>) -> Option<Opened> {
        let parts: Vec<Id> = reduction::opened(self.term(node), &vars)?.iter().map(|it| self.intern(it)).collect();
        parts.iter().for_each(|part| self.demand(*part));
        Some(Opened { node, vars, parts })
    }
}
