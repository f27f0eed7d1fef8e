//! Pugh's Omega test, which decides linear constraints on natural numbers, and gives a model or a refutation.
//!
//! A refutation adds facts up, rounds a sum down, and splits on whether a sum is zero. It does not record changes of
//! variables: they are unimodular, so they keep each sum and the common divisor of its coefficients.

use super::linear::{Integer, Linear, floor, gcd};
use crate::trusted::calculus::{deep, deep_drop};
use crate::trusted::machine::interrupt;
use dashu_int::ops::Abs;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The rows of one elimination are held together, and the next would have about their square.
const LARGEST_SHADOW: usize = 100_000;

/// A linear form in numbered unknowns.
pub type Form = Linear<usize>;

/// Says that its form is at least 0, or else exactly 0.
#[derive(Clone, Debug)]
pub struct Constraint<K> {
    pub form: Linear<K>,
    pub is_equation: bool,
}

#[derive(Default)]
pub struct System {
    pub unknowns: usize,
    pub constraints: Vec<Constraint<usize>>,
    /// The constraints that hold.
    pub given: Vec<usize>,
    /// Pairs of constraints of which one holds.
    pub choices: Vec<[usize; 2]>,
}

/// Something that says that a form is at least 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fact {
    Constraint(usize),
    /// An unknown is a natural number.
    Natural(usize),
    /// One of the solver's `rounded` sums.
    Rounded(usize),
    /// What an arm of a [`Refutation::Split`] assumes.
    Supposed(usize),
}

/// A weighted sum of facts, over a divisor of all its coefficients. Only an equation has a negative weight.
#[derive(Clone, Debug)]
pub struct Sum {
    pub weights: Linear<Fact>,
    pub divisor: Integer,
}

#[derive(Debug)]
pub enum Refutation {
    /// The sum is a negative constant.
    Negative(Sum),
    /// One arm for each constraint of the choice.
    Choice(usize, Vec<Refutation>),
    /// The first arm supposes that the sum is at most 0, and the second that it is at least 1.
    Split(Sum, [Fact; 2], Vec<Refutation>),
}

impl Drop for Refutation {
    fn drop(&mut self) {
        if let Refutation::Choice(_, arms) | Refutation::Split(_, _, arms) = self {
            let arms = std::mem::take(arms);
            deep_drop(|| drop(arms));
        }
    }
}

/// An unknown that has no entry is 0.
#[derive(Default)]
pub struct Model(FxHashMap<usize, Integer>);

pub enum Failure {
    /// With the constraints and the suppositions that the refutation uses.
    Refuted(Box<Refutation>, BTreeSet<Fact>),
    Exhausted,
}

type Outcome = Result<Model, Failure>;

/// `form ≥ 0`, in the current variables.
#[derive(Clone)]
struct Row {
    form: Form,
    sum: Rc<Sum>,
}

pub struct Solver<'s> {
    system: &'s System,
    /// The sums whose constant their divisor does not divide, and so was rounded down.
    pub rounded: Vec<Rc<Sum>>,
    suppositions: usize,
    /// How many more rows may be looked at.
    pub budget: usize,
}

impl Model {
    pub fn get(&self, unknown: usize) -> Integer {
        self.0.get(&unknown).cloned().unwrap_or_default()
    }

    fn value(&self, form: &Form) -> Integer {
        form.value(|unknown| self.get(*unknown))
    }

    fn satisfies(&self, constraint: &Constraint<usize>) -> bool {
        let value = self.value(&constraint.form);
        value.is_zero() || (value > Integer::ZERO && !constraint.is_equation)
    }

    /// Gives `x`, which the model leaves at 0, the least value that its bounds allow. If they allow none, the result
    /// is the positions of the two that clash.
    fn extend(&mut self, x: usize, bounds: &[Row]) -> Result<(), [usize; 2]> {
        let (mut lowers, mut uppers) = (Vec::new(), Vec::new());
        for (at, row) in bounds.iter().enumerate() {
            let limit = floor(&self.value(&row.form), &row.coefficient(x).abs());
            if row.is_lower(x) { lowers.push((-limit, at)) } else { uppers.push((limit, at)) }
        }
        let value = match (lowers.into_iter().max(), uppers.into_iter().min()) {
            (Some((least, lower)), Some((most, upper))) if least > most => return Err([lower, upper]),
            (Some((least, _)), _) => least,
            (None, most) => most.map(|it| it.0).unwrap_or_default(),
        };
        self.0.insert(x, value);
        Ok(())
    }
}

impl Row {
    fn new(form: Form, weights: Linear<Fact>) -> Row {
        Row { form, sum: Rc::new(Sum { weights, divisor: Integer::ONE }) }
    }

    fn coefficient(&self, x: usize) -> Integer {
        self.form.coefficient(&x).cloned().unwrap_or_default()
    }

    fn is_lower(&self, x: usize) -> bool {
        self.coefficient(x) > Integer::ZERO
    }

    /// `a × self + b × other`
    fn combined(&self, a: &Integer, other: &Row, b: &Integer) -> Row {
        let (mine, theirs) = (&self.sum, &other.sum);
        let weights = mine.weights.combined(&(a * &theirs.divisor), &theirs.weights, &(b * &mine.divisor));
        let divisor = &mine.divisor * &theirs.divisor;
        let common = if divisor.is_one() { Integer::ONE } else { gcd(&divisor, &weights.content()) };
        let sum = match common.is_one() {
            true => Sum { weights, divisor },
            false => Sum { weights: weights.divided(&common), divisor: divisor / common },
        };
        Row { form: self.form.combined(a, &other.form, b), sum: Rc::new(sum) }
    }

    /// What this and a bound on the other side of `x` say without `x`.
    fn eliminating(&self, x: usize, other: &Row) -> Row {
        self.combined(&other.coefficient(x).abs(), other, &self.coefficient(x).abs())
    }
}

/// Each lower bound on `x` with each upper bound.
fn pairs(x: usize, bounds: &[Row]) -> impl Iterator<Item = (&Row, &Row)> {
    let (lowers, uppers): (Vec<_>, Vec<_>) = bounds.iter().partition(|row| row.is_lower(x));
    lowers.into_iter().flat_map(move |lower| uppers.clone().into_iter().map(move |upper| (lower, upper)))
}

/// The newest of the unknowns with the smallest coefficient, and the size of that.
fn pivot(form: &Form) -> Option<(Integer, usize)> {
    form.terms.iter().rev().map(|(x, coefficient)| (coefficient.abs(), *x)).min_by(|a, b| a.0.cmp(&b.0))
}

/// The unknown whose elimination makes the fewest rows, among those that lose nothing if there are any.
fn cheapest(rows: &[Row]) -> Option<usize> {
    // For each side of an unknown, how many bounds it has, and whether one has a coefficient other than 1.
    let mut sides: BTreeMap<usize, [(usize, bool); 2]> = BTreeMap::new();
    for (x, coefficient) in rows.iter().flat_map(|row| &row.form.terms) {
        let (count, is_steep) = &mut sides.entry(*x).or_default()[usize::from(*coefficient > Integer::ZERO)];
        *count += 1;
        *is_steep |= !coefficient.abs().is_one();
    }
    let cost = |[upper, lower]: [(usize, bool); 2]| (upper.1 && lower.1, upper.0 * lower.0);
    sides.into_iter().rev().min_by_key(|(_, sides)| cost(*sides)).map(|(x, _)| x)
}

impl<'s> Solver<'s> {
    pub fn new(system: &'s System, budget: usize) -> Self {
        Solver { system, rounded: Vec::new(), suppositions: 0, budget }
    }

    pub fn solve(&mut self) -> Outcome {
        let natural = |x| Row::new(Form::unit(x), Linear::unit(Fact::Natural(x)));
        let given = self.system.given.iter().flat_map(|constraint| self.rows(*constraint));
        self.choose((0..self.system.unknowns).map(natural).chain(given).collect())
    }

    fn rows(&self, constraint: usize) -> impl Iterator<Item = Row> + use<> {
        let Constraint { form, is_equation } = &self.system.constraints[constraint];
        let weights = Linear::unit(Fact::Constraint(constraint));
        let opposite = is_equation.then(|| Row::new(form.negated(), weights.negated()));
        opposite.into_iter().chain([Row::new(form.clone(), weights)])
    }

    /// Makes a choice only when a model of the rest gets it wrong.
    fn choose(&mut self, rows: Vec<Row>) -> Outcome {
        let (model, system) = (self.conjunction(rows.clone())?, self.system);
        let is_broken = |arms: &[usize; 2]| !arms.iter().any(|arm| model.satisfies(&system.constraints[*arm]));
        let Some(choice) = system.choices.iter().position(is_broken) else { return Ok(model) };
        let arms = system.choices[choice];
        let arm = |solver: &mut Self, side: usize| {
            solver.choose(rows.iter().cloned().chain(solver.rows(arms[side])).collect())
        };
        self.either(arms.map(Fact::Constraint), arm, |arms| Refutation::Choice(choice, arms))
    }

    /// An arm that is refuted without its own fact settles both.
    fn either(
        &mut self,
        facts: [Fact; 2],
        mut arm: impl FnMut(&mut Self, usize) -> Outcome,
        join: impl FnOnce(Vec<Refutation>) -> Refutation,
    ) -> Outcome {
        let (first, mut used) = match deep(|| arm(self, 0)) {
            Err(Failure::Refuted(first, used)) if used.contains(&facts[0]) => (*first, used),
            settled => return settled,
        };
        let (second, more) = match deep(|| arm(self, 1)) {
            Err(Failure::Refuted(second, more)) if more.contains(&facts[1]) => (*second, more),
            settled => return settled,
        };
        used.extend(more);
        used.retain(|fact| !facts.contains(fact));
        let refutation = join(vec![first, second]);
        if let Refutation::Split(sum, ..) = &refutation {
            used.extend(self.support(sum));
        }
        Err(Failure::Refuted(refutation.into(), used))
    }

    fn support(&self, sum: &Sum) -> BTreeSet<Fact> {
        let (mut used, mut pending) = (BTreeSet::new(), vec![sum]);
        while let Some(sum) = pending.pop() {
            for (fact, _) in &sum.weights.terms {
                if let (true, Fact::Rounded(index)) = (used.insert(*fact), fact) {
                    pending.push(&self.rounded[*index]);
                }
            }
        }
        used
    }

    fn refuted(&self, row: &Row) -> Failure {
        Failure::Refuted(Refutation::Negative(Sum::clone(&row.sum)).into(), self.support(&row.sum))
    }

    fn spend(&mut self, rows: usize) -> Result<(), Failure> {
        interrupt::advance(1);
        self.budget = self.budget.saturating_sub(rows);
        if self.budget == 0 || interrupt::is_requested() { Err(Failure::Exhausted) } else { Ok(()) }
    }

    /// With coefficients that have no common divisor.
    fn reduced(&mut self, row: Row) -> Row {
        let content = row.form.content();
        if content.is_one() {
            return row;
        }
        let sum = Rc::new(Sum { weights: row.sum.weights.clone(), divisor: &row.sum.divisor * &content });
        let form = row.form.divided(&content);
        if &form.constant * content == row.form.constant {
            return Row { form, sum };
        }
        self.rounded.push(sum);
        Row::new(form, Linear::unit(Fact::Rounded(self.rounded.len() - 1)))
    }

    fn conjunction(&mut self, rows: Vec<Row>) -> Outcome {
        self.spend(rows.len())?;
        let mut tightest: IndexMap<Vec<(usize, Integer)>, Row, FxBuildHasher> = IndexMap::default();
        for row in rows {
            match row.form.as_constant() {
                Some(constant) if *constant < Integer::ZERO => return Err(self.refuted(&row)),
                Some(_) => continue,
                None => {}
            }
            let row = self.reduced(row);
            if tightest.get(&row.form.terms).is_none_or(|other| row.form.constant < other.form.constant) {
                tightest.insert(row.form.terms.clone(), row);
            }
        }
        let mut equations = Vec::new();
        for row in tightest.values().filter(|row| row.form.terms[0].1 < Integer::ZERO) {
            let Some(opposite) = tightest.get(&row.form.negated().terms) else { continue };
            let width = &row.form.constant + &opposite.form.constant;
            if width < Integer::ZERO {
                return Err(self.refuted(&row.combined(&Integer::ONE, opposite, &Integer::ONE)));
            }
            equations.extend(pivot(&row.form).filter(|_| width.is_zero()).map(|pivot| (pivot, [row, opposite])));
        }
        let equation = equations.into_iter().min_by(|a, b| a.0.0.cmp(&b.0.0));
        let equation = equation.map(|((_, x), sides)| (x, sides.map(Row::clone)));
        let rows: Vec<Row> = tightest.into_values().collect();
        deep(|| match equation {
            Some((x, [a, b])) if a.is_lower(x) => self.substitute(x, &a, &b, rows),
            Some((x, [a, b])) => self.substitute(x, &b, &a, rows),
            None => cheapest(&rows).map_or_else(|| Ok(Model::default()), |x| self.eliminate(x, rows)),
        })
    }

    /// The two bounds on `x` make an equation. It gives `x` if its coefficient is 1, and otherwise a change of
    /// variable makes the other coefficients smaller than that one.
    fn substitute(&mut self, x: usize, lower: &Row, upper: &Row, rows: Vec<Row>) -> Outcome {
        let coefficient = lower.coefficient(x);
        let shift = lower.form.divided(&coefficient).minus(&Form::unit(x));
        let rewrite = |row: Row| match row.form.coefficient(&x) {
            None => row,
            Some(_) if coefficient.is_one() => row.eliminating(x, if row.is_lower(x) { upper } else { lower }),
            Some(own) => Row { form: row.form.plus_times(&-own, &shift), sum: row.sum },
        };
        let mut model = self.conjunction(rows.into_iter().map(rewrite).collect())?;
        model.0.insert(x, model.get(x) - model.value(&shift));
        Ok(model)
    }

    fn eliminate(&mut self, x: usize, rows: Vec<Row>) -> Outcome {
        let (bounds, rest): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.form.coefficient(&x).is_some());
        self.narrow(x, &bounds, bounds.clone(), &rest, true)
    }

    /// Solves the real shadow of the `tight` bounds, and looks for an integer within the original `bounds`. If two of
    /// them leave none, one is either met exactly, or can be made tighter. That ends by the dark shadow at the latest.
    fn narrow(&mut self, x: usize, bounds: &[Row], mut tight: Vec<Row>, rest: &[Row], is_first: bool) -> Outcome {
        let lowers = bounds.iter().filter(|row| row.is_lower(x)).count();
        let new_rows = lowers.saturating_mul(bounds.len() - lowers);
        self.spend(if new_rows > LARGEST_SHADOW { usize::MAX } else { new_rows })?;
        let shadow = pairs(x, &tight).map(|(lower, upper)| lower.eliminating(x, upper));
        let mut model = self.conjunction(rest.iter().cloned().chain(shadow).collect())?;
        let Err([lower, upper]) = model.extend(x, bounds) else { return Ok(model) };
        if is_first && let Some(model) = self.in_dark_shadow(x, bounds, rest) {
            return Ok(model);
        }
        let at = if bounds[lower].coefficient(x) <= -bounds[upper].coefficient(x) { lower } else { upper };
        let Row { form, sum } = tight[at].clone();
        self.suppositions += 2;
        let facts = [self.suppositions - 2, self.suppositions - 1].map(Fact::Supposed);
        let arm = |solver: &mut Self, side: usize| {
            let weights = Linear::unit(facts[side]);
            if side == 0 {
                let exact = Row::new(form.negated(), weights);
                return solver.conjunction(rest.iter().chain(&tight).cloned().chain([exact]).collect());
            }
            tight[at] = Row::new(form.shifted(-1), weights);
            solver.narrow(x, bounds, std::mem::take(&mut tight), rest, false)
        };
        self.either(facts, arm, |arms| Refutation::Split(Sum::clone(&sum), facts, arms))
    }

    /// A model in which the bounds on `x` are so far apart that an integer must lie between them.
    fn in_dark_shadow(&mut self, x: usize, bounds: &[Row], rest: &[Row]) -> Option<Model> {
        let darkened = |(lower, upper): (&Row, &Row)| {
            let Row { form, sum } = lower.eliminating(x, upper);
            Row { form: form.shifted((lower.coefficient(x) - 1) * (upper.coefficient(x) + 1)), sum }
        };
        let mut model = self.conjunction(rest.iter().cloned().chain(pairs(x, bounds).map(darkened)).collect()).ok()?;
        model.extend(x, bounds).ok().map(|()| model)
    }
}
