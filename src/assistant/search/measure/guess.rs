//! Measures that fall at each recursive call that a function, or a group of them, makes on samples.

use super::weights::Scale;
use crate::assistant::search::shapes::terms_of;
use crate::assistant::search::support::finished;
use crate::assistant::search::theory::{Application, Args, Head, Id, SAMPLES, Theory, numbers, recursive_calls, types};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Definition;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::rc::Rc;

const MOST_STEPS: usize = 400;
/// How many gauges are combined with others.
const MOST_COMBINED: usize = 16;

/// A number that is read off one parameter.
#[derive(Clone)]
pub struct Gauge {
    pub parameter: usize,
    pub reading: Reading,
    /// At each call of the trace. It is 0 at those of other functions.
    values: Vec<u64>,
}

#[derive(Clone)]
pub enum Reading {
    Itself,
    Function(Global),
    Weighed(Rc<Scale>, Vec<u64>),
    /// How many pairs in a list of numbers, which has this type, are out of order.
    Inversions(Formula),
}

/// A sum of gauges and a constant, less another gauge.
#[derive(Clone)]
pub struct Component {
    pub added: Vec<Gauge>,
    pub constant: u64,
    pub taken: Option<Gauge>,
}

/// Components, to be ordered lexicographically.
pub type Measure = Vec<Component>;

/// Calls on samples, and the steps from each to the recursive calls that it makes.
#[derive(Default)]
struct Trace {
    calls: IndexSet<Application<Id>, FxBuildHasher>,
    steps: Vec<[usize; 2]>,
}

impl Trace {
    fn of(theory: &mut Theory, group: &[u32]) -> Option<Trace> {
        let (mut trace, heads) = (Trace::default(), Vec::from_iter(group.iter().map(|it| Head::Call(*it))));
        let mut columns = Vec::new();
        for function in group {
            let variables: Vec<Id> = theory.parameters(*function)?.0.iter().map(|it| theory.fresh(it)).collect();
            columns.push(theory.columns(&variables));
        }
        for sample in 0..SAMPLES {
            let calls = heads.iter().zip(&columns);
            trace.calls.extend(calls.map(|(head, columns)| (*head, columns.iter().map(|it| it.1[sample]).collect())));
        }
        let mut next = 0;
        while let Some((head, args)) = trace.calls.get_index(next).cloned().filter(|_| trace.steps.len() < MOST_STEPS) {
            theory.refuel();
            for call in recursive_calls(theory, (head, &args), &heads).0 {
                if call.1.iter().all(|it| theory.is_value(*it)) {
                    trace.steps.push([next, trace.calls.insert_full(call).0]);
                }
            }
            next += 1;
        }
        Some(trace).filter(|it| !it.steps.is_empty())
    }

    fn is_of(&self, call: usize, function: u32) -> bool {
        self.calls[call].0 == Head::Call(function)
    }

    fn falls(&self, measure: &[Component]) -> bool {
        let at = |call: usize| measure.iter().map(move |it| it.at(call));
        self.steps.iter().all(|[caller, callee]| at(*callee).lt(at(*caller)))
    }
}

/// The total functions in scope from this type to numbers, newest first.
fn functions_on(theory: &mut Theory, simple_type: &Formula) -> Vec<(Global, Head)> {
    let (workspace, mut found) = (theory.workspace, Vec::new());
    for Definition { global, formula, .. } in finished(workspace).rev() {
        if terms_of(formula).is_empty()
            && types::result(&theory.simple(formula), std::slice::from_ref(simple_type))
                .is_some_and(|it| numbers::is_number(&it))
            && let Some(function) = theory.callable(*global)
        {
            found.extend((theory.function(function).arity == 1).then_some((*global, Head::Call(function))));
        }
    }
    found
}

fn inversions(theory: &Theory, mut list: Id) -> Option<u64> {
    let (mut earlier, mut count) = (Vec::new(), 0);
    while theory.head(list) == Head::Con(Name::CONS) {
        let [first, rest] = theory.args(theory.args(list)[0])[..] else { return None };
        let number = theory.as_number(first)?;
        count += earlier.iter().filter(|it| **it > number).count() as u64;
        earlier.push(number);
        list = rest;
    }
    Some(count)
}

/// The plain gauges, and those with unusual weights that fall by themselves. No two of a parameter agree.
fn gauges(theory: &mut Theory, function: u32, trace: &Trace) -> [Vec<Gauge>; 2] {
    let mut found: [Vec<Gauge>; 2] = Default::default();
    let parameters = theory.parameters(function).map_or_else(Vec::new, |it| it.0);
    for (parameter, simple_type) in parameters.iter().enumerate() {
        let mut add = |reading: Reading, is_unusual: bool, read: &mut dyn FnMut(Id) -> Option<u64>| {
            let mut values = vec![0; trace.calls.len()];
            for [caller, callee] in trace.steps.iter().copied() {
                for call in [caller, callee].into_iter().filter(|it| trace.is_of(*it, function)) {
                    let Some(value) = read(trace.calls[call].1[parameter]) else { return };
                    values[call] = value;
                }
                if is_unusual && values[callee] >= values[caller] {
                    return;
                }
            }
            if found.iter().flatten().all(|it| it.values != values) {
                found[usize::from(is_unusual)].push(Gauge { parameter, reading, values });
            }
        };
        if numbers::is_number(simple_type) {
            add(Reading::Itself, false, &mut |value| Some(theory.as_number(value)? as u64));
            continue;
        }
        for (global, head) in functions_on(theory, simple_type) {
            let mut read = |value| theory.compute(head, Args::from_slice(&[value])).and_then(|it| theory.as_number(it));
            add(Reading::Function(global), false, &mut |value| Some(read(value)? as u64));
        }
        add(Reading::Inversions(simple_type.clone()), true, &mut |value| inversions(theory, value));
        let Some(scale) = Scale::of(theory, simple_type).map(Rc::new) else { continue };
        for (at, weights) in scale.weighings().into_iter().enumerate() {
            add(Reading::Weighed(scale.clone(), weights.clone()), at > 0, &mut |value| {
                scale.weigh(theory, &weights, 0, value)
            });
        }
    }
    found
}

impl Component {
    fn sum(added: Vec<Gauge>) -> Component {
        Component { added, constant: 0, taken: None }
    }

    fn at(&self, call: usize) -> u64 {
        let sum = self.added.iter().fold(self.constant, |sum, it| sum.saturating_add(it.values[call]));
        sum.saturating_sub(self.taken.as_ref().map_or(0, |it| it.values[call]))
    }
}

/// The gauges themselves first, and then their sums and differences.
fn components(plain: &[Gauge]) -> Vec<Component> {
    let mut components: Vec<Component> = plain.iter().map(|it| Component::sum(vec![it.clone()])).collect();
    for (first, second) in plain.iter().flat_map(|a| plain.iter().map(move |b| (a, b))) {
        if first.parameter < second.parameter {
            components.push(Component::sum(vec![first.clone(), second.clone()]));
        }
        let difference = |constant| Component { added: vec![first.clone()], constant, taken: Some(second.clone()) };
        components.extend([0, 1].map(difference).into_iter().filter(|_| first.parameter != second.parameter));
    }
    components
        .push(Component::sum(plain.chunk_by(|a, b| a.parameter == b.parameter).map(|it| it[0].clone()).collect()));
    components
}

fn of_one(theory: &mut Theory, function: u32, trace: &Trace, most: usize) -> Vec<Measure> {
    let [mut plain, unusual] = gauges(theory, function, trace);
    plain.truncate(MOST_COMBINED);
    let components = components(&plain);
    let orders = components
        .iter()
        .flat_map(|first| components[..plain.len()].iter().map(move |second| vec![first.clone(), second.clone()]));
    let alone = components.iter().cloned().chain(unusual.into_iter().map(|it| Component::sum(vec![it])));
    alone.map(|it| vec![it]).chain(orders).filter(|it| trace.falls(it)).take(most).collect()
}

/// Given a component for each of the first members: nothing if one rises in a step between them, and otherwise a rank
/// for each that falls wherever the component stays level.
fn ranks(trace: &Trace, group: &[u32], chosen: &[&Component]) -> Option<Vec<u64>> {
    let member = |call: usize| group[..chosen.len()].iter().position(|it| trace.is_of(call, *it));
    let mut level = IndexSet::<_, FxBuildHasher>::default();
    for [caller, callee] in trace.steps.iter().copied() {
        let Some((ours, theirs)) = member(caller).zip(member(callee)) else { continue };
        let (before, after) = (chosen[ours].at(caller), chosen[theirs].at(callee));
        (after <= before).then(|| level.extend((after == before).then_some((ours, theirs))))?;
    }
    let mut ranks = vec![0; chosen.len()];
    while let Some((ours, theirs)) = level.iter().find(|(ours, theirs)| ranks[*ours] <= ranks[*theirs]) {
        ranks[*ours] = Some(ranks[*theirs] + 1).filter(|it| *it < chosen.len() as u64)?;
    }
    Some(ranks)
}

/// One component for each member, and after it the member's rank if that is needed.
fn of_several(theory: &mut Theory, group: &[u32], trace: &Trace, most: usize) -> Vec<Vec<Measure>> {
    let of_member = |function: &u32| {
        let [plain, _] = gauges(theory, *function, trace);
        components(&plain[..plain.len().min(MOST_COMBINED)])
    };
    let candidates: Vec<Vec<Component>> = group.iter().map(of_member).collect();
    let choices = candidates.iter().fold(vec![Vec::new()], |starts: Vec<Vec<&Component>>, own| {
        let longer = starts.iter().flat_map(|start| own.iter().map(move |it| [&start[..], &[it]].concat()));
        longer.filter(|chosen| ranks(trace, group, chosen).is_some()).take(MOST_COMBINED).collect()
    });
    let ranked = |chosen: &Vec<&Component>| {
        let ranks = ranks(trace, group, chosen)?;
        let rank = |constant: &u64| {
            ranks.contains(&1).then(|| Component { constant: *constant, ..Component::sum(Vec::new()) })
        };
        Some(
            chosen
                .iter()
                .zip(&ranks)
                .map(|(it, own)| [Component::clone(it)].into_iter().chain(rank(own)).collect())
                .collect(),
        )
    };
    choices.iter().filter_map(ranked).take(most).collect()
}

/// The simplest first. Each has a measure for every member of the group.
pub fn measures(theory: &mut Theory, group: &[u32], most: usize) -> Vec<Vec<Measure>> {
    match (Trace::of(theory, group), group) {
        (None, _) => Vec::new(),
        (Some(trace), [function]) => of_one(theory, *function, &trace, most).into_iter().map(|it| vec![it]).collect(),
        (Some(trace), _) => of_several(theory, group, &trace, most),
    }
}
