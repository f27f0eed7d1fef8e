//! Linear forms with integer coefficients.

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

pub type Integer = IBig;

/// The terms are sorted by their keys, and no coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear<K> {
    pub terms: Vec<(K, Integer)>,
    pub constant: Integer,
}

impl<K: Ord + Clone> Linear<K> {
    pub fn constant(constant: impl Into<Integer>) -> Self {
        Linear { terms: Vec::new(), constant: constant.into() }
    }

    pub fn unit(key: K) -> Self {
        Linear { terms: vec![(key, Integer::ONE)], constant: Integer::ZERO }
    }

    pub fn as_constant(&self) -> Option<&Integer> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, key: &K) -> Option<&Integer> {
        self.terms.binary_search_by(|(other, _)| other.cmp(key)).ok().map(|at| &self.terms[at].1)
    }

    /// `self + factor × other`
    pub fn plus_times(&self, factor: &Integer, other: &Self) -> Self {
        self.combined(&Integer::ONE, other, factor)
    }

    /// `a × self + b × other`
    pub fn combined(&self, a: &Integer, other: &Self, b: &Integer) -> Self {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let (mut i, mut j) = (0, 0);
        loop {
            let (key, coefficient) = match (self.terms.get(i), other.terms.get(j)) {
                (Some((x, p)), Some((y, q))) if x == y => {
                    (i, j) = (i + 1, j + 1);
                    (x, scaled(a, p) + scaled(b, q))
                }
                (Some((x, p)), theirs) if theirs.is_none_or(|(y, _)| x < y) => {
                    i += 1;
                    (x, scaled(a, p))
                }
                (_, Some((y, q))) => {
                    j += 1;
                    (y, scaled(b, q))
                }
                _ => return Linear { terms, constant: scaled(a, &self.constant) + scaled(b, &other.constant) },
            };
            if !coefficient.is_zero() {
                terms.push((key.clone(), coefficient));
            }
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.plus_times(&Integer::ONE, other)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_times(&Integer::NEG_ONE, other)
    }

    pub fn times(&self, factor: &Integer) -> Self {
        Linear::constant(0).plus_times(factor, self)
    }

    pub fn negated(&self) -> Self {
        self.times(&Integer::NEG_ONE)
    }

    pub fn shifted(&self, by: impl Into<Integer>) -> Self {
        Linear { terms: self.terms.clone(), constant: &self.constant + by.into() }
    }

    /// The greatest common divisor of the coefficients, or 1 if there is none.
    pub fn content(&self) -> Integer {
        let magnitudes = self.terms.iter().map(|(_, coefficient)| coefficient.unsigned_abs());
        magnitudes.reduce(|a, b| if a.is_one() { a } else { a.gcd(b) }).unwrap_or(UBig::ONE).into()
    }

    /// Divides each coefficient and the constant by a positive number, rounding down.
    pub fn divided(&self, divisor: &Integer) -> Self {
        let terms = self.terms.iter().map(|(key, coefficient)| (key.clone(), floor(coefficient, divisor)));
        Linear { terms: terms.filter(|(_, it)| !it.is_zero()).collect(), constant: floor(&self.constant, divisor) }
    }

    /// The two forms with no negative coefficient, and no key in common, of which this is the difference.
    pub fn sides(&self) -> (Self, Self) {
        let terms = self.terms.iter().filter(|(_, coefficient)| *coefficient > Integer::ZERO).cloned().collect();
        let positive = Linear { terms, constant: self.constant.clone().max(Integer::ZERO) };
        let negative = positive.minus(self);
        (positive, negative)
    }

    pub fn is_natural(&self) -> bool {
        self.terms.iter().map(|term| &term.1).chain([&self.constant]).all(|it| *it >= Integer::ZERO)
    }

    pub fn value(&self, value_of: impl Fn(&K) -> Integer) -> Integer {
        self.terms.iter().fold(self.constant.clone(), |sum, (key, coefficient)| sum + coefficient * value_of(key))
    }
}

/// Most factors are 1.
#[inline]
fn scaled(factor: &Integer, number: &Integer) -> Integer {
    if factor.is_one() { number.clone() } else { factor * number }
}

/// The quotient by a positive number, rounded down.
pub fn floor(number: &Integer, divisor: &Integer) -> Integer {
    dashu_int::ops::DivEuclid::div_euclid(number, divisor)
}

pub fn gcd(a: &Integer, b: &Integer) -> Integer {
    a.unsigned_abs().gcd(b.unsigned_abs()).into()
}
