//! Arithmetic on `nat`: refutes what the graph knows about numbers, or finds numbers that satisfy it.
//!
//! Nothing here is trusted. A refutation becomes instances of the laws in `laws.snip`, which the kernel has checked,
//! and certificates that chain them.

mod linear;
mod omega;
mod polynomial;
mod proof;
mod reading;
mod ring;
mod theory;

pub use linear::{Integer, Linear};
pub use omega::Constraint;
pub use polynomial::{Monomial, Polynomial, at_most, below, numeral, zero};
pub use proof::{alternatives, by_cases};
pub use reading::Shape;
pub use ring::{certified, equation_of};
pub use theory::{Law, Laws, Meaning, Theory};

use crate::checker::equiv::{Id, Survey};
use crate::trusted::calculus::Term;
use crate::trusted::kernel::{Certificate, Derivation, Step};
use crate::trusted::machine::Operation;
use indexmap::IndexSet;
use omega::{Fact, Failure, Solver, System};
use proof::Prover;
use reading::Reading;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// How many multiples of statements are tried when products stand in the way, and how many rows that may take.
const MOST_MULTIPLES: usize = 40;
const ROWS_FOR_MULTIPLES: usize = 20_000;

/// What arithmetic asks of the checker.
pub trait Surroundings {
    /// A total derivation of `term : nat`.
    fn number(&mut self, term: &Term) -> Option<Derivation>;

    /// For two terms of one class.
    fn equal(&mut self, left: &Term, right: &Term) -> Option<Certificate>;

    /// The step that contradicts this inequation of the context.
    fn apart(&mut self, left: &Term, right: &Term) -> Step;

    /// How many instances of laws a proof may have.
    fn longest_proof(&self) -> usize;

    /// What will do for a longer one, if it is only asked whether there is one.
    fn stand_in(&mut self) -> Option<Derivation>;
}

pub enum Verdict {
    /// A derivation of `✂ : ⊥`.
    Refuted(Derivation),
    /// A value for each class of numbers. A product of unknowns was taken for one more unknown.
    Satisfied(FxHashMap<Id, Integer>),
    Exhausted,
}

/// The statements as the solver takes them, with a number for each monomial and each constraint.
#[derive(Default)]
struct Numbering {
    system: System,
    monomials: IndexSet<Monomial, FxBuildHasher>,
    /// For each constraint, the statement that has it, and its form.
    sources: Vec<(usize, Polynomial)>,
}

impl Numbering {
    fn new<'s>(statements: impl Iterator<Item = &'s Vec<Constraint<Monomial>>> + Clone) -> Numbering {
        let mut numbering = Numbering::default();
        let Numbering { system, monomials, sources } = &mut numbering;
        let forms = statements.clone().flatten().map(|it| &it.form);
        monomials.extend(forms.flat_map(|form| &form.terms).map(|(monomial, _)| monomial.clone()));
        // The solver eliminates its newest unknown first, and gives small values to the oldest.
        monomials.sort_by(|a, b| b.cmp(a));
        system.unknowns = monomials.len();
        for (at, statement) in statements.enumerate() {
            let first = sources.len();
            for Constraint { form, is_equation } in statement {
                let number =
                    |(monomial, it): &(Monomial, Integer)| Some((monomials.get_index_of(monomial)?, it.clone()));
                let terms = form.terms.iter().rev().filter_map(number).collect();
                let numbered = Linear { terms, constant: form.constant.clone() };
                system.constraints.push(Constraint { form: numbered, is_equation: *is_equation });
                sources.push((at, form.clone()));
            }
            match statement.len() {
                1 => system.given.push(first),
                _ => system.choices.push([first, first + 1]),
            }
        }
        numbering
    }

    fn statement(&self, fact: Fact) -> Option<usize> {
        if let Fact::Constraint(index) = fact { Some(self.sources[index].0) } else { None }
    }

    /// Of a fact that the solver started from.
    fn form(&self, fact: Fact) -> Polynomial {
        match fact {
            Fact::Constraint(index) => self.sources[index].1.clone(),
            Fact::Natural(unknown) => Linear::unit(self.monomials[unknown].clone()),
            Fact::Rounded(_) | Fact::Supposed(_) => Linear::constant(0),
        }
    }
}

/// What the solver makes of some statements, with no proof.
pub enum Solution {
    None,
    Found(FxHashMap<Monomial, Integer>),
    Unknown,
}

/// Each statement is one constraint that holds, or two to choose from.
pub fn satisfy<'s>(
    statements: impl Iterator<Item = &'s Vec<Constraint<Monomial>>> + Clone,
    budget: &mut usize,
) -> Solution {
    let numbering = Numbering::new(statements);
    let mut solver = Solver::new(&numbering.system, *budget);
    let outcome = solver.solve();
    *budget = solver.budget;
    match outcome {
        Ok(model) => Solution::Found(numbering.monomials.iter().cloned().zip((0..).map(|it| model.get(it))).collect()),
        Err(Failure::Refuted(..)) => Solution::None,
        Err(Failure::Exhausted) => Solution::Unknown,
    }
}

/// Whether the constraints say all that there is to know of the operation, whatever its operands are.
pub fn is_linear(operation: Operation) -> bool {
    !matches!(operation, Operation::Mul | Operation::Div | Operation::Mod | Operation::Pow)
}

/// `budget` is how many more rows the solver may look at.
pub fn examine(survey: &Survey, laws: Laws, surroundings: &mut impl Surroundings, budget: &mut usize) -> Verdict {
    let mut reading = Reading::new(survey, laws, surroundings);
    let verdict = solve(survey, &reading, laws, surroundings, budget);
    if matches!(verdict, Verdict::Satisfied(_))
        && reading.multiply(MOST_MULTIPLES)
        && let refuted @ Verdict::Refuted(_) = solve(survey, &reading, laws, surroundings, &mut { ROWS_FOR_MULTIPLES })
    {
        return refuted;
    }
    verdict
}

fn solve(
    survey: &Survey,
    reading: &Reading,
    laws: Laws,
    surroundings: &mut impl Surroundings,
    budget: &mut usize,
) -> Verdict {
    let numbering = Numbering::new(reading.statements.iter().map(|it| &it.constraints));
    let mut solver = Solver::new(&numbering.system, *budget);
    let outcome = solver.solve();
    *budget = solver.budget;
    match outcome {
        Ok(model) => {
            let value = |monomial: &Monomial| numbering.monomials.get_index_of(monomial).map(|it| model.get(it));
            Verdict::Satisfied(reading.values(|monomial| value(monomial).unwrap_or_default()))
        }
        Err(Failure::Refuted(refutation, _)) => {
            let prover = Prover::new((survey, reading, &numbering), &solver.rounded, laws, surroundings);
            let proof = prover.and_then(|mut prover| prover.refute(&refutation));
            proof.or_else(|| surroundings.stand_in()).map_or(Verdict::Exhausted, Verdict::Refuted)
        }
        Err(Failure::Exhausted) => Verdict::Exhausted,
    }
}
