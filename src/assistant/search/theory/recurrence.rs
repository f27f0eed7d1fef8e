//! How a function calls itself.

use super::code::Code;
use super::{Args, Blocked, Domain, Head, Id, Theory, step};
use crate::trusted::calculus::*;

/// How many tests that are not in tail position are looked into.
const MOST_INNER_TESTS: usize = 32;

pub type Application<T> = (Head, Args<T>);

/// Notes each call that is built.
struct Watched<'d, D, T> {
    domain: &'d mut D,
    calls: Vec<Application<T>>,
}

impl<'a, D: Domain<'a>> Domain<'a> for Watched<'_, D, D::Item> {
    type Item = D::Item;

    fn theory(&mut self) -> &mut Theory<'a> {
        self.domain.theory()
    }

    fn build(&mut self, head: Head, args: Args<D::Item>) -> D::Item {
        self.calls.extend(matches!(head, Head::Call(_)).then(|| (head, args.clone())));
        self.domain.build(head, args)
    }

    fn shape(&self, item: D::Item) -> Option<(Head, Args<D::Item>)> {
        self.domain.shape(item)
    }
}

/// The calls of the `group` that this call makes, as far as it gets, and what it then waits for.
pub fn recursive_calls<'a, D: Domain<'a>>(
    domain: &mut D,
    (own, args): (Head, &[D::Item]),
    group: &[Head],
) -> (Vec<Application<D::Item>>, Option<D::Item>) {
    let (mut watched, mut pending) = (Watched { domain, calls: Vec::new() }, vec![(own, Args::from_slice(args))]);
    let (mut found, mut waits_for) = (Vec::new(), None);
    for _ in 0..MOST_INNER_TESTS {
        let Some((head, args)) = pending.pop() else { break };
        if let Err(Blocked::On { item, .. }) = step(&mut watched, head, &args) {
            waits_for.get_or_insert(item);
        }
        for (head, args) in std::mem::take(&mut watched.calls) {
            match head {
                _ if group.contains(&head) => found.push((head, args)),
                Head::Call(function) if watched.theory().only_passes_on(function, own) => pending.push((head, args)),
                _ => {}
            }
        }
    }
    (found, waits_for)
}

/// Whether the argument is what a pattern has taken from a variable, or builds that again, as `y :: r` does after the
/// pattern `x :: y :: r`. For each slot, `depths` says how many constructors and records lie above it.
fn is_part(argument: &Code, depths: &[u32]) -> bool {
    let slot = |code: &Code| if let Code::Slot(slot) = code { Some(*slot) } else { None };
    match argument {
        Code::Build(Head::Con(_), payload) if let [Code::Build(Head::Record(_), fields)] = &payload[..] => {
            let slots: Vec<usize> = fields.iter().map_while(slot).filter(|it| depths[*it] > 2).collect();
            slots.len() == fields.len().max(1) && slots.windows(2).all(|pair| pair[0] + 1 == pair[1])
        }
        _ => slot(argument).is_some_and(|it| depths[it] > 0),
    }
}

/// Keeps the positions at which each call of `own` passes a part.
fn keep_structural(code: &Code, own: Head, depths: &[u32], positions: &mut Vec<usize>) {
    let mut visit = |inner: &Code, bound: usize, subject: Option<&Code>| {
        let depth = if let Some(Code::Slot(slot)) = subject { depths[*slot] + 1 } else { 0 };
        deep(|| keep_structural(inner, own, &[depths, &vec![depth; bound]].concat(), positions));
    };
    match code {
        Code::Slot(_) => {}
        Code::Build(head, parts) => {
            parts.iter().for_each(|part| visit(part, 0, None));
            positions.retain(|at| *head != own || is_part(&parts[*at], depths));
        }
        Code::Let(bound, rest) => [(bound, 0), (rest, 1)].into_iter().for_each(|(it, count)| visit(it, count, None)),
        Code::Split(subject, labels, rest) => {
            visit(subject, 0, None);
            visit(rest, labels.len(), Some(subject));
        }
        Code::Case(subject, branches, otherwise) => {
            otherwise.iter().chain([subject]).for_each(|it| visit(it, 0, None));
            branches.iter().for_each(|(_, branch)| visit(branch, 1, Some(subject)));
        }
    }
}

impl Theory<'_> {
    /// Whether the function is a part of the definition of `own`: a test in it, or a member of its group that would
    /// not recur without it.
    fn only_passes_on(&self, function: u32, own: Head) -> bool {
        let (Head::Call(own), definition) = (own, self.function(function)) else { return false };
        !definition.is_named || (self.is_relay(function, own))
    }

    /// Whether no one parameter is taken apart for each of its recursive calls.
    pub fn recurs_unusually(&self, function: u32) -> bool {
        let definition = self.function(function);
        let mut positions: Vec<usize> = (0..definition.arity).collect();
        if let Some(body) = &definition.body {
            keep_structural(body, Head::Call(function), &vec![0; definition.arity], &mut positions);
        }
        let has_relay = || self.group_of(function).into_iter().any(|it| self.is_relay(it, function));
        definition.arity > 0 && (positions.is_empty() || has_relay())
    }

    /// The definitions that the function calls and that call it in turn, with itself if it is recursive.
    pub fn group_of(&self, function: u32) -> Vec<u32> {
        let mut callees = self.callees(function);
        callees.retain(|it| self.global(Head::Call(*it)).is_some() && self.callees(*it).contains(&function));
        callees.sort();
        callees
    }

    /// The functions that a proof about these terms may meet: those that they reach, and those in measures.
    pub fn concerned(&mut self, terms: impl IntoIterator<Item = Id>) -> Vec<u32> {
        let (reached, support) = (self.reachable(terms), self.support);
        let measures: Vec<&Term> =
            reached.iter().filter_map(|it| support.measure(self.global(Head::Call(*it))?)).collect();
        let measures: Vec<Id> = measures.into_iter().map(|measure| self.import(measure)).collect();
        [reached, self.reachable(measures)].concat()
    }

    /// The measure that the function was defined with, at the arguments of this call.
    pub fn measure_at(&mut self, call: Id) -> Option<Id> {
        let mut measure = self.support.measure(self.global(self.head(call))?)?.clone();
        for arg in self.args(call) {
            let TermKind::Lam(_, body) = measure.kind() else { break };
            measure = body.instantiate_one(self.export(arg, &|_, var| var));
        }
        Some(self.import(&measure)).filter(|it| !self.is_hidden(*it) && !matches!(self.head(*it), Head::Partial(_)))
    }
}
