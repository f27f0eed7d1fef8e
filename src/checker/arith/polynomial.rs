//! Polynomials with natural coefficients, over the terms that arithmetic cannot see into.

use super::linear::{Integer, Linear};
use super::omega::Constraint;
use crate::trusted::calculus::{Natural, Term};
use crate::trusted::machine::Operation;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

/// A product is expanded only if it takes no more pairs of terms than this, and has no higher degree.
const MOST_PAIRS: usize = 4_000;
const HIGHEST_DEGREE: usize = 64;

/// The numbers of its atoms, greatest first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Monomial(pub SmallVec<[usize; 2]>);

pub fn zero(form: Polynomial) -> Constraint<Monomial> {
    Constraint { form, is_equation: true }
}

pub fn at_most(lesser: &Polynomial, greater: &Polynomial) -> Constraint<Monomial> {
    Constraint { form: greater.minus(lesser), is_equation: false }
}

pub fn below(lesser: &Polynomial, greater: &Polynomial) -> Constraint<Monomial> {
    at_most(&lesser.shifted(1), greater)
}

/// The order in which a normal form is written. Multiplying by a monomial keeps it.
impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        (other.0.len(), &other.0).cmp(&(self.0.len(), &self.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Monomial {
    pub fn times(&self, other: &Monomial) -> Monomial {
        let mut atoms: SmallVec<[usize; 2]> = self.0.iter().chain(&other.0).copied().collect();
        atoms.sort_unstable_by(|a, b| b.cmp(a));
        Monomial(atoms)
    }

    /// The quotient, if the other divides this and is not all of it.
    pub fn over(&self, other: &Monomial) -> Option<Monomial> {
        let mut atoms = self.0.clone();
        for atom in &other.0 {
            atoms.remove(atoms.iter().position(|it| it == atom)?);
        }
        (!atoms.is_empty()).then_some(Monomial(atoms))
    }
}

pub type Polynomial = Linear<Monomial>;

impl Polynomial {
    pub fn atom(number: usize) -> Polynomial {
        Linear::unit(Monomial(smallvec![number]))
    }

    pub fn degree(&self) -> usize {
        self.terms.first().map_or(0, |(monomial, _)| monomial.0.len())
    }

    pub fn times_monomial(&self, factor: &Monomial) -> Polynomial {
        let terms = self.terms.iter().map(|(monomial, coefficient)| (factor.times(monomial), coefficient.clone()));
        let product = Linear { terms: terms.collect(), constant: Integer::ZERO };
        product.plus_times(&self.constant, &Linear::unit(factor.clone()))
    }

    pub fn product(&self, other: &Polynomial) -> Polynomial {
        let add = |sum: Polynomial, (monomial, coefficient): &(Monomial, Integer)| {
            sum.plus_times(coefficient, &other.times_monomial(monomial))
        };
        self.terms.iter().fold(other.times(&self.constant), add)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Atom {
    /// A total term of type `nat`.
    Unknown(Term),
    /// A difference, a quotient or a remainder.
    Applied(Operation, Polynomial, Polynomial),
    /// What the first needs to reach the second. It makes an equation of an inequality, and the solver never sees it.
    Gap(Polynomial, Polynomial),
}

#[derive(Clone, Default)]
pub struct Atoms(pub IndexSet<Atom, FxBuildHasher>);

impl Atoms {
    pub fn polynomial(&mut self, atom: Atom) -> Polynomial {
        Polynomial::atom(self.0.insert_full(atom).0)
    }

    /// Gives nothing for a product that is too large to expand.
    pub fn operate(&mut self, operation: Operation, p: &Polynomial, q: &Polynomial) -> Option<Polynomial> {
        Some(match (operation, p.as_constant().zip(q.as_constant())) {
            (Operation::Add, _) => p.plus(q),
            (Operation::Mul, _) => {
                let is_small = p.terms.len() * q.terms.len() <= MOST_PAIRS && p.degree() + q.degree() <= HIGHEST_DEGREE;
                is_small.then(|| p.product(q))?
            }
            (Operation::Sub, Some((a, b))) => Linear::constant((a - b).max(Integer::ZERO)),
            (Operation::Div, Some((a, b))) => Linear::constant(if b.is_zero() { b.clone() } else { a / b }),
            (Operation::Mod, Some((a, b))) => Linear::constant(if b.is_zero() { a.clone() } else { a % b }),
            _ => self.polynomial(Atom::Applied(operation, p.clone(), q.clone())),
        })
    }
}

/// Of a number that is not negative.
pub fn numeral(number: &Integer) -> Term {
    Term::numeral(Natural::try_from(number.clone()).unwrap_or_default())
}
