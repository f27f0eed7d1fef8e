//! What a function of numbers is, in the terms that `arith` knows: a polynomial, a comparison, or for each constructor
//! that it gives, a linear equation about the number in that. Each is found from the function's
//! values on a grid, and is only a conjecture.

use super::generalise::is_plausible;
use crate::assistant::search::support::Word;
use crate::assistant::search::theory::{Args, Head, Id, Literal, Statement, Theory, numbers};

/// By the number of parameters: the highest power of each that a polynomial may have.
const DEGREES: [usize; 6] = [0, 4, 2, 2, 1, 1];

/// On how many samples the outcomes of a function are looked at.
const OUTCOMES: usize = 80;

/// One for each function of the goal that has one, each after those that it calls.
pub fn conjectures(theory: &mut Theory, goal: &Statement) -> Vec<Statement> {
    let mut functions = theory.reachable(goal.terms());
    functions.retain(|it| theory.function(*it).is_named && theory.operation(Head::Call(*it)).is_none());
    functions.sort_by_key(|it| theory.global(Head::Call(*it)).map(|global| global.index));
    let mut found: Vec<Statement> = functions.into_iter().filter_map(|it| closed_form(theory, it)).flatten().collect();
    found.retain(|conjecture| is_plausible(theory, conjecture));
    found
}

fn closed_form(theory: &mut Theory, function: u32) -> Option<Vec<Statement>> {
    let (parameters, rest) = theory.parameters(function)?;
    (theory.support.has_arith && parameters.iter().all(numbers::is_number)).then_some(())?;
    let variables: Args = parameters.iter().enumerate().map(|(at, it)| theory.numbered(it, at)).collect();
    let call = theory.make(Head::Call(function), variables);
    match () {
        () if numbers::is_number(&rest) => polynomial(theory, call).map(|it| vec![it.into()]),
        () if numbers::is_truth(&rest) => comparison(theory, call).map(|it| vec![it]),
        () => Some(theory.patterns(&rest).into_iter().filter_map(|it| of_outcome(theory, call, it)).collect()),
    }
}

/// As for a signed difference: `diff n m ≡ Positive[k] → n ≡ m + k`.
fn of_outcome(theory: &mut Theory, call: Id, pattern: Id) -> Option<Statement> {
    let ([payload], variables) = (<[Id; 1]>::try_from(theory.variables_of([pattern])).ok()?, theory.args(call));
    (numbers::is_number(&theory.type_of(payload)) && variables.len() <= 3).then_some(())?;
    let (columns, mut rows) = (theory.columns(&variables), Vec::new());
    for sample in 0..OUTCOMES {
        let (result, mut bound) = (theory.value(call, &columns, sample)?, Vec::new());
        if theory.matches(pattern, result, &mut bound) {
            let values = columns.iter().map(|column| theory.as_number(column.1[sample]));
            rows.push((theory.as_number(bound.first()?.1)?, values.collect::<Option<Vec<i64>>>()?));
        }
    }
    (0..3_i64.pow(variables.len() as u32)).find_map(|choice| {
        let signs: Vec<i64> = (0..variables.len()).map(|at| choice / 3_i64.pow(at as u32) % 3 - 1).collect();
        let excess =
            |(result, values): &(i64, Vec<i64>)| result - values.iter().zip(&signs).map(|(a, b)| a * b).sum::<i64>();
        let constant = rows.first().map(excess).filter(|first| rows.iter().all(|row| excess(row) == *first))?;
        let with_sign = |sign| variables.iter().zip(&signs).filter(move |it| *it.1 == sign).map(|it| (1, *it.0));
        let [added, taken]: [Vec<_>; 2] = [with_sign(1).collect(), with_sign(-1).chain([(1, payload)]).collect()];
        let sides =
            Literal::equal(theory.sum(&added, constant.max(0) as u64)?, theory.sum(&taken, (-constant).max(0) as u64)?);
        Some(Statement { premises: vec![Literal::equal(call, pattern)], conclusion: Some(sides) })
    })
}

fn comparison(theory: &mut Theory, call: Id) -> Option<Statement> {
    let [n, m] = theory.args(call)[..] else { return None };
    [(0, n, m), (1, n, m), (0, m, n), (1, m, n)].into_iter().find_map(|(gap, lesser, greater)| {
        let lesser = theory.successors(gap, lesser);
        let statement = Literal::equal(call, theory.word(Word::Leq, lesser, greater)?).into();
        is_plausible(theory, &statement).then_some(statement)
    })
}

/// From a polynomial's values at `0, 1, …, d` to its coefficients, multiplied by `d!`, by Newton's differences.
fn interpolate(values: &[i64]) -> Vec<i64> {
    let degree = values.len() - 1;
    let (mut differences, mut falling, mut coefficients) = (values.to_vec(), vec![1], vec![0; values.len()]);
    for order in 0..=degree {
        let weight = differences[0] * (order as i64 + 1..=degree as i64).product::<i64>();
        coefficients.iter_mut().zip(&falling).for_each(|(sum, part)| *sum += weight * part);
        differences = differences.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let (raised, kept) = ([0].iter().chain(&falling), falling.iter().chain(&[0]));
        falling = raised.zip(kept).map(|(raised, kept)| raised - order as i64 * kept).collect();
    }
    coefficients
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// `c × call + p ≡ q`, for polynomials `p` and `q`.
fn polynomial(theory: &mut Theory, call: Id) -> Option<Literal> {
    let variables = theory.args(call);
    let base = DEGREES.get(variables.len())? + 1;
    let strides: Vec<usize> = (0..variables.len()).map(|at| base.pow(at as u32)).collect();
    let digits = |point: usize| strides.iter().map(move |stride| point / stride % base);
    let value = |point: usize| {
        let args = digits(point).map(|digit| theory.numeral(digit as u64)).collect();
        theory.compute(theory.head(call), args).and_then(|value| theory.as_number(value))
    };
    let mut grid: Vec<i64> = (0..base.pow(variables.len() as u32)).map(value).collect::<Option<_>>()?;
    let mut scale = 1;
    for stride in &strides {
        for start in (0..grid.len()).filter(|point| (point / stride).is_multiple_of(base)) {
            let line: Vec<i64> = grid[start..].iter().step_by(*stride).take(base).copied().collect();
            grid[start..].iter_mut().step_by(*stride).zip(interpolate(&line)).for_each(|(old, new)| *old = new);
        }
        scale *= (1..base as i64).product::<i64>();
    }
    let common = grid.iter().copied().fold(scale, gcd);
    let mut sides = [vec![((scale / common) as u64, call)], Vec::new()];
    let mut monomials: Vec<_> = grid.iter().enumerate().skip(1).filter(|it| *it.1 != 0).collect();
    monomials.sort_by_key(|(point, _)| std::cmp::Reverse(digits(*point).sum::<usize>()));
    for (point, coefficient) in monomials {
        let factors: Vec<Id> = digits(point).zip(&variables).flat_map(|(power, it)| vec![*it; power]).collect();
        let factor = Some(coefficient.unsigned_abs() / common as u64).filter(|it| *it < 50)?;
        sides[usize::from(*coefficient > 0)].push((factor, theory.joined(Word::Mul, &factors)?));
    }
    Some(Literal::equal(theory.sum(&sides[0], 0)?, theory.sum(&sides[1], (grid[0] / common) as u64)?))
}

#[cfg(test)]
#[test]
fn a_polynomial_is_found_from_its_values() {
    assert_eq!(interpolate(&[0, 1, 3]), [0, 1, 1]);
    assert_eq!(interpolate(&[5, 6, 13, 32]), [30, 0, 0, 6]);
}
