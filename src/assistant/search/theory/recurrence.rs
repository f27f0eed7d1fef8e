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

/// Keeps the positions at which each call of `own` passes what a pattern has taken from a variable.
fn keep_structural(code: &Code, own: Head, is_part: &[bool], positions: &mut Vec<usize>) {
    let mut visit = |inner: &Code, bound: usize, subject: Option<&Code>| {
        let more = vec![matches!(subject, Some(Code::Slot(_))); bound];
        deep(|| keep_structural(inner, own, &[is_part, &more].concat(), positions));
    };
    match code {
        Code::Slot(_) => {}
        Code::Build(head, parts) => {
            parts.iter().for_each(|part| visit(part, 0, None));
            positions.retain(|at| *head != own || matches!(parts[*at], Code::Slot(slot) if is_part[slot]));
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
            keep_structural(body, Head::Call(function), &vec![false; definition.arity], &mut positions);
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
