//! Small questions about formulas and proofs that every part of the search asks.

use crate::checker::{Goal, Hypothesis};
use crate::trusted::calculus::*;

/// With the abbreviations at its head replaced by what they stand for. A type with constructors keeps its name.
pub fn unfolded(formula: &Formula) -> Formula {
    let mut formula = formula.clone();
    while let FormulaKind::Named(name, size, args) = formula.kind()
        && name.fixpoint() == Fixpoint::None
        && (!matches!(name.definition().kind(), FormulaKind::Variant(_)) || is_disjunction(name.definition()))
    {
        formula = name.unfold(*size, args);
    }
    formula
}

pub fn is_disjunction(formula: &Formula) -> bool {
    matches!(formula.kind(), FormulaKind::Variant(cases) if cases.iter().map(|it| it.0).eq([Name::LEFT, Name::RIGHT]))
}

pub fn as_equation(formula: &Formula) -> Option<Equation> {
    match unfolded(formula).kind() {
        FormulaKind::Restrict(inner, equation) if *inner.kind() == FormulaKind::Top => Some(equation.clone()),
        _ => None,
    }
}

/// The equations that follow from `value : formula`, as from a restriction, a subset or a conjunction.
pub fn taught(value: &Term, formula: &Formula) -> Vec<Equation> {
    use FormulaKind::*;
    deep(|| match unfolded(formula).kind() {
        Restrict(inner, equation) => [vec![equation.clone()], taught(value, inner)].concat(),
        Member(term, inner) if term == value => taught(value, inner),
        Exists(_, body) if matches!(body.kind(), Member(term, _) if *term == Term::bound(0)) => {
            taught(value, &body.instantiate_one(value.clone()))
        }
        Record(fields) => {
            fields.iter().flat_map(|(label, it)| taught(&Term::proj(value.clone(), *label), it)).collect()
        }
        _ => Vec::new(),
    })
}

/// The sides of the formula's equations. They may have loose indices.
pub fn terms_of(formula: &Formula) -> Vec<Term> {
    use FormulaKind::*;
    let (mut found, mut pending) = (Vec::new(), vec![formula.clone()]);
    while let Some(formula) = pending.pop() {
        match unfolded(&formula).kind() {
            Top | Bottom | Pred(..) | Apply(..) | Named(..) => {}
            Arrow(from, _, to) => pending.extend([from.clone(), to.clone()]),
            Forall(_, inner) | Exists(_, inner) | Member(_, inner) => pending.push(inner.clone()),
            Record(items) | Variant(items) => pending.extend(items.iter().map(|item| item.1.clone())),
            Restrict(inner, equation) => {
                found.extend([equation.left.clone(), equation.right.clone()]);
                pending.push(inner.clone());
            }
        }
    }
    found
}

/// `first; second; …; last`, where all may have loose indices.
pub fn sequence(steps: Vec<Term>, last: Term) -> Term {
    let hint = Hint { name: Name::ANONYMOUS, is_let: true };
    steps.into_iter().rfold(last, |rest, step| Term::app(Term::new(TermKind::Lam(hint, rest.shift(1))), step))
}

/// The defined names that the terms mention.
pub fn globals_of(terms: &[Term]) -> Vec<Global> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(terms.iter().rev()));
    while let Some(term) = pending.pop() {
        match term.kind() {
            TermKind::Global(global) => found.push(*global),
            _ => pending.extend(term.children().into_iter().rev()),
        }
    }
    found
}

/// The sides of the equations in a goal and in its hypotheses.
pub fn terms_of_goal(goal: &Goal) -> Vec<Term> {
    let mut terms = terms_of(&goal.formula);
    for hypothesis in &goal.hypotheses {
        match hypothesis {
            Hypothesis::Value(_, formula) => terms.extend(terms_of(formula)),
            Hypothesis::Equation(equation) => terms.extend([equation.left.clone(), equation.right.clone()]),
            _ => {}
        }
    }
    terms
}
