//! Strings to try. No search by size would come upon a keyword, so those that the goal depends on go first.

use crate::checker::{Goal, Hypothesis};
use crate::syntax::quoting::CHARACTER;
use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;
use rustc_hash::FxHashSet;

/// How many nodes of the goal, and of the definitions that it mentions, are looked at.
const MOST_NODES: usize = 5_000;

pub fn is_character(formula: &Formula) -> bool {
    match formula.kind() {
        FormulaKind::Named(name, ..) => is_character(name.definition()),
        FormulaKind::Variant(cases) => matches!(&cases[..], [(only, _)] if only.as_str() == CHARACTER),
        _ => false,
    }
}

pub fn is_string(formula: &Formula) -> bool {
    let FormulaKind::Named(name, _, args) = formula.kind() else { return false };
    let is_list = matches!(name.definition().kind(), FormulaKind::Variant(cases) if field(cases, Name::CONS).is_some());
    is_list && matches!(&args[..], [Arg::Predicate(item)] if is_character(&item.body))
}

/// The character to try for a small number: `a` for 0, and so on.
pub fn letter(character: &Term) -> Term {
    match character.kind() {
        TermKind::Con(name, code) if let TermKind::Nat(n) = code.kind() => Term::con(*name, Term::numeral(n + b'a')),
        _ => character.clone(),
    }
}

fn is_literal(term: &Term) -> bool {
    let head =
        term.as_con().filter(|(name, _)| *name == Name::CONS).and_then(|(_, cell)| cell.children().first()?.as_con());
    term.is_value() && term.info().is_closed() && head.is_some_and(|(name, _)| name.as_str() == CHARACTER)
}

/// The strings that are written in the goal's equations, or in what they call.
pub fn literals(environment: &Environment, goal: &Goal) -> Vec<Term> {
    let (mut formulas, mut terms) = (vec![goal.formula.clone()], Vec::new());
    for hypothesis in &goal.hypotheses {
        match hypothesis {
            Hypothesis::Value(_, formula) => formulas.push(formula.clone()),
            Hypothesis::Equation(equation) => formulas.push(Formula::equation(equation.clone())),
            _ => {}
        }
    }
    while let Some(formula) = formulas.pop() {
        match formula.kind() {
            FormulaKind::Arrow(from, _, to) => formulas.extend([from.clone(), to.clone()]),
            FormulaKind::Forall(_, inner) | FormulaKind::Exists(_, inner) => formulas.push(inner.clone()),
            FormulaKind::Record(parts) | FormulaKind::Variant(parts) => {
                formulas.extend(parts.iter().map(|it| it.1.clone()))
            }
            FormulaKind::Restrict(_, equation) => terms.extend([equation.right.clone(), equation.left.clone()]),
            _ => {}
        }
    }
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(term) = terms.pop().filter(|_| seen.len() < MOST_NODES) {
        match term.kind() {
            _ if !seen.insert(term.clone()) => {}
            _ if is_literal(&term) => found.push(term),
            TermKind::Global(global) => terms.extend(environment.definition(*global).map(|it| it.term.clone())),
            _ => terms.extend(term.children().into_iter().rev().cloned()),
        }
    }
    found
}
