//! Evaluation, and the fixed pseudo-random values on which conjectures are tested.

use super::types::is_recursive;
use super::{Args, Domain, Head, Id, Literal, Statement, Theory, step};
use crate::trusted::calculus::*;
use fastrand::Rng;
use std::rc::Rc;

/// How many values each variable takes.
pub const SAMPLES: usize = 320;
/// A statement that has held this often is believed.
const CONVINCING: usize = 100;
const FUEL: u32 = 1500;
const LARGEST_VALUE: u32 = 500;
/// How far types may be nested in a sample.
const DEEPEST_SAMPLE: u32 = 8;
/// From here on only the smallest values are taken.
const CLOSING_DEPTH: u32 = 4;
const MOST_PARTS: u32 = 100;

/// Each variable, and its value in each sample.
pub type Columns = Vec<(Id, Rc<[Id]>)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    False,
    /// In this many samples that satisfy the premises.
    Held(usize),
}

struct Dice {
    rng: Rng,
    /// How many more parts the current sample may have before it must close off.
    room: u32,
}

impl Dice {
    fn new(seed: u64) -> Dice {
        Dice { rng: Rng::with_seed(seed), room: MOST_PARTS }
    }
}

/// Building a call evaluates it as far as it goes, and the result is remembered.
impl<'a> Domain<'a> for Theory<'a> {
    type Item = Id;

    fn theory(&mut self) -> &mut Theory<'a> {
        self
    }

    fn build(&mut self, head: Head, args: Args) -> Id {
        let term = self.make(head, args);
        match self.facts[term.0 as usize].normal {
            Some(normal) => return normal,
            None if !head.computes() || self.fuel == 0 => return term,
            None => self.fuel -= 1,
        }
        let args = self.args(term);
        let normal = match (head, args.first().map(|first| self.head(*first))) {
            (Head::Apply, Some(Head::Random(result, seed))) => {
                let mut random = Dice::new(u64::from(seed) << 32 | u64::from(args[1].0));
                self.sample(&self.result_types[result as usize].clone(), 2, 1, &mut random)
            }
            _ => deep(|| step(self, head, &args)).unwrap_or(term),
        };
        self.facts[term.0 as usize].normal = (self.fuel > 0).then_some(normal);
        normal
    }

    fn shape(&self, term: Id) -> Option<(Head, Args)> {
        let head = self.head(term);
        (!head.computes() && !matches!(head, Head::Var(_))).then(|| (head, self.args(term)))
    }
}

impl Theory<'_> {
    /// Evaluates a term whose arguments are evaluated. One that takes too long is left as it is, from then on.
    pub fn reduce(&mut self, head: Head, args: Args) -> Id {
        self.refuel();
        let normal = self.build(head, args.clone());
        if self.fuel > 0 {
            return normal;
        }
        let term = self.make(head, args);
        self.facts[term.0 as usize].normal = Some(term);
        term
    }

    /// Lets [`Domain::build`] evaluate.
    pub fn refuel(&mut self) {
        self.fuel = FUEL;
    }

    pub fn normalise(&mut self, term: Id) -> Id {
        let args = self.args(term).into_iter().map(|arg| deep(|| self.normalise(arg))).collect();
        self.reduce(self.head(term), args)
    }

    /// The result on arguments that are values, unless it is too costly.
    pub fn compute(&mut self, head: Head, args: Args) -> Option<Id> {
        Some(self.reduce(head, args)).filter(|value| self.is_value(*value) && self.size(*value) <= LARGEST_VALUE)
    }

    pub fn value(&mut self, term: Id, columns: &Columns, sample: usize) -> Option<Id> {
        match self.head(term) {
            _ if self.is_value(term) => Some(term),
            Head::Var(_) => columns.iter().find(|column| column.0 == term).map(|column| column.1[sample]),
            head => {
                let args: Option<Args> =
                    deep(|| self.args(term).into_iter().map(|arg| self.value(arg, columns, sample)).collect());
                self.compute(head, args?)
            }
        }
    }

    pub fn columns(&mut self, variables: &[Id]) -> Columns {
        let types: Vec<Formula> = variables.iter().map(|variable| self.type_of(*variable)).collect();
        let column = |(at, simple_type): (usize, &Formula)| {
            let key = (simple_type.clone(), types[..at].iter().filter(|it| *it == simple_type).count());
            if !self.columns.contains_key(&key) {
                let mut random = Dice::new(self.columns.len() as u64);
                let largest = |sample: usize| [3, 2, 4, 1, 3, 2, 5, 3][sample % 8];
                let value = |sample: usize| {
                    random.room = MOST_PARTS;
                    self.sample(simple_type, largest(sample), 0, &mut random)
                };
                let values = (0..SAMPLES).map(value).collect();
                self.columns.insert(key.clone(), values);
            }
            (variables[at], self.columns[&key].clone())
        };
        types.iter().enumerate().map(column).collect()
    }

    /// A value of any size up to `largest`, for a type that lies `depth` deep in another.
    fn sample(&mut self, simple_type: &Formula, largest: u32, depth: u32, random: &mut Dice) -> Id {
        random.room = random.room.saturating_sub(1);
        let depth = if random.room == 0 { depth.max(CLOSING_DEPTH) } else { depth };
        let size = if depth >= CLOSING_DEPTH { 0 } else { random.rng.u32(0..=largest) };
        self.sized(simple_type, size, depth, random)
    }

    fn sized(&mut self, simple_type: &Formula, size: u32, depth: u32, random: &mut Dice) -> Id {
        let cases = self.cases(simple_type);
        match simple_type.kind() {
            _ if depth > DEEPEST_SAMPLE => self.record(Vec::new()),
            FormulaKind::Record(fields) => {
                let fields = fields.iter().map(|(label, it)| (*label, self.sample(it, 3, depth + 1, random))).collect();
                self.record(fields)
            }
            FormulaKind::Arrow(_, _, to) => {
                let (result, _) = self.result_types.insert_full(to.clone());
                self.make(Head::Random(result as u32, random.rng.u32(..)), Args::new())
            }
            _ if cases.is_empty() => {
                let nothing = self.record(Vec::new());
                (0..size).fold(self.construct(Name::ZERO, nothing), |number, _| self.construct(Name::SUCC, number))
            }
            _ => {
                let fields = |payload: &Formula| match payload.kind() {
                    FormulaKind::Record(fields) => fields.iter().map(|field| field.1.clone()).collect(),
                    _ => vec![payload.clone()],
                };
                let recurs = |payload: &Formula| fields(payload).iter().any(|it| it == simple_type);
                let nests = |payload: &Formula| depth >= CLOSING_DEPTH && fields(payload).iter().any(is_recursive);
                let is_fit = |case: &&(Name, Formula)| recurs(&case.1) == (size > 0) && !nests(&case.1);
                let mut fit: Vec<_> = cases.iter().filter(is_fit).collect();
                if fit.is_empty() && depth >= CLOSING_DEPTH {
                    // The type has no small value, and may have none at all.
                    return self.record(Vec::new());
                } else if fit.is_empty() {
                    fit = cases.iter().collect();
                }
                let (constructor, payload) = fit[random.rng.u32(0..fit.len() as u32) as usize];
                let branches = fields(payload).iter().filter(|it| *it == simple_type).count();
                let mut part = |theory: &mut Self, inner: &Formula| match size.checked_sub(1) {
                    Some(rest) if inner == simple_type && branches == 1 => theory.sized(inner, rest, depth, random),
                    Some(rest) if inner == simple_type => theory.sample(inner, rest, depth, random),
                    _ => theory.sample(inner, 3, depth + 1, random),
                };
                let payload = match payload.kind() {
                    FormulaKind::Record(fields) => {
                        let fields = fields.iter().map(|(label, inner)| (*label, part(self, inner))).collect();
                        self.record(fields)
                    }
                    _ => part(self, payload),
                };
                self.construct(*constructor, payload)
            }
        }
    }

    pub fn holds(&mut self, literal: Literal, columns: &Columns, sample: usize) -> Option<bool> {
        let left = self.value(literal.left, columns, sample)?;
        Some((left == self.value(literal.right, columns, sample)?) == literal.holds)
    }

    pub fn satisfies(&mut self, premises: &[Literal], columns: &Columns, sample: usize) -> bool {
        premises.iter().all(|premise| self.holds(*premise, columns, sample) == Some(true))
    }

    pub fn test(&mut self, statement: &Statement) -> Verdict {
        let columns = self.columns(&self.variables_of(statement.terms()));
        let mut held = 0;
        for sample in 0..SAMPLES {
            if held < CONVINCING && self.satisfies(&statement.premises, &columns, sample) {
                match statement.conclusion.map_or(Some(false), |it| self.holds(it, &columns, sample)) {
                    Some(false) => return Verdict::False,
                    Some(true) => held += 1,
                    None => {}
                }
            }
        }
        Verdict::Held(held)
    }
}
