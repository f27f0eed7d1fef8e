//! Calls that plainly have no value, on which neither the evaluator nor the graph should spend its fuel.

use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;

/// Whether the term calls a function that calls itself again, whatever its arguments are.
pub fn is_endless(environment: &Environment, term: &Term) -> bool {
    let Some((function, given)) = call(term) else { return false };
    let Some(definition) = environment.definition(function).filter(|it| may_loop(&it.formula)) else { return false };
    let (mut body, mut arity) = (&definition.term, 0);
    while let TermKind::Lam(_, inner) = body.kind() {
        (body, arity) = (inner, arity + 1);
    }
    given == arity && always_makes(body, (function, arity))
}

/// The defined name at the head of the term, and how many arguments it is given.
fn call(mut term: &Term) -> Option<(Global, usize)> {
    let mut given = 0;
    while let TermKind::App(function, _) = term.kind() {
        (term, given) = (function, given + 1);
    }
    if let TermKind::Global(function) = term.kind() { Some((*function, given)) } else { None }
}

fn may_loop(mut formula: &Formula) -> bool {
    loop {
        match formula.kind() {
            FormulaKind::Arrow(_, Effect::Partial, _) => return true,
            FormulaKind::Arrow(_, _, inner) | FormulaKind::Forall(_, inner) => formula = inner,
            _ => return false,
        }
    }
}

/// Whether the term cannot return without such a call.
fn always_makes(term: &Term, wanted: (Global, usize)) -> bool {
    let makes = |part: &Term| deep(|| always_makes(part, wanted));
    match term.kind() {
        _ if term.is_value() => false,
        TermKind::App(head, bound) if let TermKind::Lam(_, body) = head.kind() => makes(bound) || makes(body),
        TermKind::Case(scrutinee, ..) => makes(scrutinee) || term.children().into_iter().skip(1).all(makes),
        TermKind::Save(..) | TermKind::Restore(..) => false,
        _ => call(term) == Some(wanted) || term.children().into_iter().any(makes),
    }
}
