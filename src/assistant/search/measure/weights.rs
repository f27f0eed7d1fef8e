//! Sizes that weigh constructors and their fields, and the functions that compute them.

use crate::assistant::search::draft::Lemma;
use crate::assistant::search::names::Names;
use crate::assistant::search::theory::{Head, Id, Theory, numbers};
use crate::trusted::calculus::*;

const MOST_TYPES: usize = 4;
/// How many weights may differ from the plain count, and how many weighings are tried.
const MOST_CHANGES: usize = 3;
const MOST_WEIGHINGS: usize = 1_500;

/// The constructors of a type and of the types inside it. A weighing has a number for each of their `knobs`.
#[derive(Clone)]
pub struct Scale {
    types: Vec<(Formula, Vec<Constructor>)>,
    /// The weight in the plain count, and the other that is tried.
    knobs: Vec<[u64; 2]>,
}

#[derive(Clone)]
struct Constructor {
    name: Name,
    /// A payload that is no record is one field, without a label.
    fields: Vec<(Option<Name>, Option<Part>)>,
    knob: usize,
}

/// A field that counts: a number, or a value of one of the scale's types.
#[derive(Clone, Copy)]
struct Part {
    of_type: Option<usize>,
    knob: usize,
}

impl Scale {
    pub fn of(theory: &mut Theory, simple_type: &Formula) -> Option<Scale> {
        let mut scale = Scale { types: Vec::new(), knobs: Vec::new() };
        scale.add(theory, simple_type, &mut Vec::new()).map(|_| scale)
    }

    fn knob(&mut self, weights: [u64; 2]) -> usize {
        self.knobs.push(weights);
        self.knobs.len() - 1
    }

    /// Gives the type's number. One that lies on the `path` to here is left out, so no two functions call each other.
    fn add(&mut self, theory: &mut Theory, simple_type: &Formula, path: &mut Vec<Formula>) -> Option<usize> {
        let (cases, known) = (theory.cases(simple_type), self.types.iter().position(|it| it.0 == *simple_type));
        if path.contains(simple_type) || cases.iter().all(|it| it.1 == Formula::record(Vec::new())) {
            return None;
        } else if known.is_some() || self.types.len() == MOST_TYPES {
            return known;
        }
        let own = self.types.len();
        self.types.push((simple_type.clone(), Vec::new()));
        path.push(simple_type.clone());
        for (name, payload) in cases.iter() {
            let labelled: Vec<(Option<Name>, Formula)> = match payload.kind() {
                FormulaKind::Record(fields) => fields.iter().map(|it| (Some(it.0), it.1.clone())).collect(),
                _ => vec![(None, payload.clone())],
            };
            let knob = self.knob(if labelled.iter().any(|it| it.1 == *simple_type) { [1, 2] } else { [0, 1] });
            let part = |(label, inner): (Option<Name>, Formula)| {
                let counted = match () {
                    () if inner == *simple_type => Some((Some(own), [1, 2])),
                    () if numbers::is_number(&inner) => Some((None, [0, 1])),
                    () => self.add(theory, &inner, path).map(|it| (Some(it), [0, 1])),
                };
                (label, counted.map(|(of_type, weights)| Part { of_type, knob: self.knob(weights) }))
            };
            let fields = labelled.into_iter().map(part).collect();
            self.types[own].1.push(Constructor { name: *name, fields, knob });
        }
        path.pop();
        Some(own)
    }

    /// The plain count first, and then those that differ from it least.
    pub fn weighings(&self) -> Vec<Vec<u64>> {
        let (mut all, mut next) = (vec![(self.knobs.iter().map(|it| it[0]).collect::<Vec<_>>(), 0, 0)], 0);
        while let Some((weights, first, changes)) = all.get(next).cloned().filter(|_| all.len() < MOST_WEIGHINGS) {
            for knob in (first..self.knobs.len()).filter(|_| changes < MOST_CHANGES) {
                let mut changed = weights.clone();
                changed[knob] = self.knobs[knob][1];
                all.push((changed, knob + 1, changes + 1));
            }
            next += 1;
        }
        all.into_iter().map(|it| it.0).collect()
    }

    pub fn weigh(&self, theory: &Theory, weights: &[u64], of_type: usize, value: Id) -> Option<u64> {
        let constructor = self.types[of_type].1.iter().find(|it| theory.head(value) == Head::Con(it.name))?;
        let (payload, mut total) = (theory.args(value)[0], weights[constructor.knob]);
        for (at, (label, part)) in constructor.fields.iter().enumerate() {
            let Some(part) = part.filter(|it| weights[it.knob] > 0) else { continue };
            let value = if label.is_some() { *theory.args(payload).get(at)? } else { payload };
            let size = match part.of_type {
                Some(inner) => deep(|| self.weigh(theory, weights, inner, value))?,
                None => theory.as_number(value)? as u64,
            };
            total = total.checked_add(size.checked_mul(weights[part.knob])?)?;
        }
        Some(total)
    }

    /// Adds the function that weighs the type, after those that it calls, and gives its name.
    pub fn define(&self, weights: &[u64], of_type: usize, writer: &mut Writer) -> Var {
        let (simple_type, constructors) = &self.types[of_type];
        if let Some(known) = writer.functions.iter().find(|it| it.parameters[0].1 == *simple_type) {
            return known.var;
        }
        let title = match simple_type.kind() {
            FormulaKind::Named(name, ..) => format!("{}_size", name.name()),
            _ => "size".to_owned(),
        };
        let (var, whole) =
            (Var::fresh(writer.names.lemma(&[title]), Sort::Value), writer.names.variable(simple_type, None, &[]));
        let branch = |constructor: &Constructor| {
            let (mut taken, mut vars, mut summands) = (vec![whole.name], Vec::new(), Vec::new());
            for (label, part) in &constructor.fields {
                let field = writer.names.spelled("abcde", Sort::Value, &taken);
                taken.push(field.name);
                vars.push((label.unwrap_or(Name::ANONYMOUS), field));
                let Some(part) = part.filter(|it| weights[it.knob] > 0) else { continue };
                let function =
                    part.of_type.map(|it| if it == of_type { var } else { self.define(weights, it, writer) });
                let size = function.map_or(Term::var(field), |it| Term::app(Term::var(it), Term::var(field)));
                summands.extend(vec![size; weights[part.knob] as usize]);
            }
            let sum = summands.into_iter().reduce(|a, b| Term::apps(Term::global(writer.add), [a, b]));
            let body =
                (0..weights[constructor.knob]).fold(sum.unwrap_or(Term::nat(0)), |it, _| Term::con(Name::SUCC, it));
            let payload = Var::fresh(Name::ANONYMOUS, Sort::Value);
            match constructor.fields[..] {
                [] => Branch::new(constructor.name, payload, &body),
                [(None, _)] => Branch::new(constructor.name, vars[0].1, &body),
                _ => Branch::new(constructor.name, payload, &Term::split(Term::var(payload), &vars, &body)),
            }
        };
        let body = Term::new(TermKind::Case(Term::var(whole), constructors.iter().map(branch).collect(), None));
        let (parameters, conclusion) = (vec![(whole, simple_type.clone())], writer.number.clone());
        writer.functions.push(Lemma { var, parameters, measure: None, conclusion, body, group: None });
        var
    }
}

pub struct Writer<'w> {
    pub names: &'w mut Names,
    pub add: Global,
    pub number: Formula,
    pub functions: Vec<Lemma>,
}
