//! The equations between terms that a certificate may use. The caller sees to it that what must be a value is one.

use super::Environment;
use crate::trusted::calculus::*;
use crate::trusted::machine::{Machine, expand};

/// A run here is for seeing through a `save`, and not for computing.
const MOST_TRANSITIONS: usize = 200;
const LARGEST_STATE: u32 = 100_000;

/// What a defined name or a local recursive function stands for.
pub fn unfold(environment: &Environment, term: &Term) -> Option<Term> {
    match term.kind() {
        TermKind::Global(global) => Some(environment.definition(*global)?.term.clone()),
        _ => term.unroll(),
    }
}

/// β for several values at once. The function may still be folded.
pub fn beta(environment: &Environment, function: &Term, arguments: &[&Term]) -> Option<Term> {
    let unfolded = unfold(environment, function);
    let mut body = unfolded.as_ref().unwrap_or(function);
    for _ in arguments {
        let TermKind::Lam(_, inner) = body.kind() else { return None };
        body = inner;
    }
    Some(body.instantiate(&arguments.iter().map(|argument| Arg::Term((*argument).clone())).collect::<Vec<_>>()))
}

/// The term that a case analysis, a projection or a record pattern takes apart.
pub fn scrutinee(term: &Term) -> Option<&Term> {
    match term.kind() {
        TermKind::Case(scrutinee, ..) | TermKind::Proj(scrutinee, _) | TermKind::Split(scrutinee, ..) => {
            Some(scrutinee)
        }
        _ => None,
    }
}

/// What the term reduces to when its scrutinee is `shape`, whose components are values.
pub fn select(term: &Term, shape: &Term) -> Option<Term> {
    match (term.kind(), shape.kind()) {
        (TermKind::Proj(_, label), TermKind::Record(fields)) => field(fields, *label).cloned(),
        (TermKind::Split(_, labels, body), TermKind::Record(fields)) => {
            let parts = labels.iter().map(|(label, _)| field(fields, *label).cloned().map(Arg::Term));
            Some(body.instantiate(&parts.collect::<Option<Vec<_>>>()?))
        }
        (TermKind::Case(_, branches, otherwise), _) => {
            let (constructor, payload) = shape.as_con()?;
            let branch = branches.iter().find(|branch| branch.constructor == constructor);
            branch.map(|branch| branch.body.instantiate_one(payload)).or_else(|| otherwise.clone())
        }
        _ => None,
    }
}

/// A record of values with its fields in order, since only effects can tell the order.
pub fn sort_fields(term: &Term) -> Option<Term> {
    let TermKind::Record(fields) = term.kind() else { return None };
    let mut sorted = fields.clone();
    sorted.sort_by_key(|field| field.0);
    Some(Term::record(sorted))
}

/// `{l = t.l; …}`
pub fn expand_record(term: &Term, fields: &[(Name, Formula)]) -> Term {
    Term::record(fields.iter().map(|(label, _)| (*label, Term::proj(term.clone(), *label))).collect())
}

/// `E[argument]`, if `body` is `E[var]` for an `E` that evaluates its hole before it does anything else.
/// For such an `E`, `(λx. E[x]) t` is what the notation `E[t]` means, whatever `t` does.
pub fn plug(body: &Term, var: Var, argument: Term) -> Option<Term> {
    let children = body.children();
    let hole = match body.kind() {
        TermKind::Var(_) => return (body.as_var() == Some(var)).then_some(argument),
        TermKind::Con(..) | TermKind::Proj(..) | TermKind::Case(..) | TermKind::Split(..) => 0,
        TermKind::Record(_) | TermKind::App(..) => children.iter().position(|child| child.as_var() == Some(var))?,
        _ => return None,
    };
    let strict = matches!(body.kind(), TermKind::Record(_) | TermKind::App(..));
    let fits = |(at, child): (usize, &&Term)| match at == hole {
        true => child.as_var() == Some(var),
        false => !child.mentions(var) && (child.is_value() || !strict),
    };
    children.iter().enumerate().all(fits).then(|| body.substitute(&[(var, argument.into())]))
}

/// `E[t]`, for `(λx. E[x]) t`.
pub fn inline(term: &Term) -> Option<Term> {
    let TermKind::App(function, argument) = term.kind() else { return None };
    let TermKind::Lam(hint, body) = function.kind() else { return None };
    let var = Var::fresh(hint.name, Sort::Value);
    plug(&body.open(var), var, argument.clone())
}

/// Runs the term against a fresh stack `α`. After each transition it gives `u` if the state is `u ∗ α` and `α` is not in
/// `u`: then the term takes every stack `π` to `u ∗ π`.
pub fn returns(environment: &Environment, term: &Term) -> impl Iterator<Item = Option<Term>> {
    let (alpha, mut machine) = (Var::fresh(Name::ANONYMOUS, Sort::Stack), Machine::default());
    let start = Process { term: expand(term), stack: Stack::var(alpha) };
    let step = move |state: &Process| Some(machine.step(environment, &|_, _| None, state).ok()?.1);
    let states = std::iter::successors(Some(start), step).take_while(|state| state.info().size <= LARGEST_STATE);
    let returned = move |Process { term, stack }| (stack == Stack::var(alpha) && !term.mentions(alpha)).then_some(term);
    states.skip(1).take(MOST_TRANSITIONS).map(returned)
}

/// The components of two values that are built alike, or `None` if no stack could confuse them.
/// Two functions have no components: nothing follows from their being equivalent.
pub fn components(left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
    use TermKind::*;
    match (left.kind(), right.kind()) {
        (Nat(_), Nat(_)) => (left == right).then(Vec::new),
        (Record(a), Record(b)) if a.len() == b.len() => {
            a.iter().map(|(label, part)| Some((part.clone(), field(b, *label)?.clone()))).collect()
        }
        (Lam(..) | Fix(..), Lam(..) | Fix(..)) => Some(Vec::new()),
        _ => {
            let ((first, a), (second, b)) = left.as_con().zip(right.as_con())?;
            (first == second).then(|| vec![(a, b)])
        }
    }
}
