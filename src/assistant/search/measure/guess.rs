//! Measures that fall at each recursive call that a function makes on samples.

use super::weights::Scale;
use crate::assistant::search::shapes::terms_of;
use crate::assistant::search::theory::{Args, Head, Id, SAMPLES, Theory, numbers, recursive_calls, types};
use crate::checker::Entry;
use crate::trusted::calculus::*;
use std::rc::Rc;

const MOST_STEPS: usize = 400;
/// How many gauges are combined with others.
const MOST_COMBINED: usize = 16;

/// A number that is read off one parameter.
#[derive(Clone)]
pub struct Gauge {
    pub parameter: usize,
    pub reading: Reading,
    /// At the caller's arguments and at the callee's, for each step.
    values: Vec<[u64; 2]>,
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

/// The arguments of a call, and those of a recursive call that it makes.
type Step = [Args; 2];

fn steps(theory: &mut Theory, function: u32, parameters: &[Formula]) -> Vec<Step> {
    let variables: Vec<Id> = parameters.iter().map(|it| theory.fresh(it)).collect();
    let columns = theory.columns(&variables);
    let mut pending: Vec<Args> = (0..SAMPLES).map(|at| columns.iter().map(|it| it.1[at]).collect()).collect();
    let (mut found, mut next) = (Vec::new(), 0);
    while let Some(before) = pending.get(next).cloned().filter(|_| found.len() < MOST_STEPS) {
        theory.refuel();
        for after in recursive_calls(theory, Head::Call(function), &before).0 {
            let step = [before.clone(), after.clone()];
            if after.iter().all(|it| theory.is_value(*it)) && !found.contains(&step) {
                found.push(step);
                pending.push(after);
            }
        }
        next += 1;
    }
    found
}

/// The total functions in scope from this type to numbers, newest first.
fn functions_on(theory: &mut Theory, simple_type: &Formula) -> Vec<(Global, Head)> {
    let (workspace, mut found) = (theory.workspace, Vec::new());
    for entry in workspace.scope().entries().iter().rev() {
        if let (Entry::Value(global), Some(formula)) = (entry, workspace.type_of(entry))
            && (workspace.scope().value(global.name) == Some(*global) && !global.unfinished)
            && terms_of(formula).is_empty()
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
fn gauges(theory: &mut Theory, parameters: &[Formula], steps: &[Step]) -> [Vec<Gauge>; 2] {
    let mut found: [Vec<Gauge>; 2] = Default::default();
    for (parameter, simple_type) in parameters.iter().enumerate() {
        let mut add = |reading: Reading, is_unusual: bool, read: &mut dyn FnMut(Id) -> Option<u64>| {
            let pair = |step: &Step| {
                Some([read(step[0][parameter])?, read(step[1][parameter])?]).filter(|it| !is_unusual || it[1] < it[0])
            };
            let values = steps.iter().map(pair).collect::<Option<Vec<_>>>();
            let values = values.filter(|values| found.iter().flatten().all(|it| it.values != *values));
            found[usize::from(is_unusual)].extend(values.map(|values| Gauge { parameter, reading, values }));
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

    fn at(&self, step: usize, side: usize) -> u64 {
        let sum = self.added.iter().fold(self.constant, |sum, it| sum.saturating_add(it.values[step][side]));
        sum.saturating_sub(self.taken.as_ref().map_or(0, |it| it.values[step][side]))
    }
}

/// The simplest first. Each is a list of components, to be ordered lexicographically.
pub fn measures(theory: &mut Theory, function: u32, parameters: &[Formula], most: usize) -> Vec<Vec<Component>> {
    let steps = steps(theory, function, parameters);
    let [mut plain, unusual] = gauges(theory, parameters, &steps);
    plain.truncate(MOST_COMBINED);
    let mut components: Vec<Component> = plain.iter().map(|it| Component::sum(vec![it.clone()])).collect();
    let singles = components.len();
    for (first, second) in plain.iter().flat_map(|a| plain.iter().map(move |b| (a, b))) {
        if first.parameter < second.parameter {
            components.push(Component::sum(vec![first.clone(), second.clone()]));
        }
        let difference = |constant| Component { added: vec![first.clone()], constant, taken: Some(second.clone()) };
        components.extend([0, 1].map(difference).into_iter().filter(|_| first.parameter != second.parameter));
    }
    components
        .push(Component::sum(plain.chunk_by(|a, b| a.parameter == b.parameter).map(|it| it[0].clone()).collect()));
    let orders = components
        .iter()
        .flat_map(|first| components[..singles].iter().map(move |second| vec![first.clone(), second.clone()]));
    let alone = components.iter().cloned().chain(unusual.into_iter().map(|it| Component::sum(vec![it])));
    let falls = |measure: &Vec<Component>| {
        let side = |step: usize, side: usize| measure.iter().map(move |it| it.at(step, side));
        !steps.is_empty() && (0..steps.len()).all(|step| side(step, 1).lt(side(step, 0)))
    };
    alone.map(|it| vec![it]).chain(orders).filter(falls).take(most).collect()
}
