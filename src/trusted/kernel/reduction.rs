//! The equations between terms that a certificate may use. The caller sees to it that what must be a value is one.

use super::Environment;
use crate::trusted::calculus::*;
use crate::trusted::machine::{Machine, expand};
use std::cell::RefCell;

/// A run here is for seeing through a `save`, and not for computing.
const MOST_TRANSITIONS: usize = 200;
const LARGE_BODY: u32 = 200;
const RECENT_CALLS: usize = 8;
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
    let arguments: Vec<Arg> = arguments.iter().map(|argument| Arg::Term((*argument).clone())).collect();
    if body.info().size < LARGE_BODY || arguments.iter().any(|it| it.info().size >= LARGE_BODY) {
        return Some(body.instantiate(&arguments));
    }
    // Each case of a proof may reduce the same call, which would copy a large body each time.
    thread_local!(static RECENT: RefCell<Vec<(Term, Vec<Arg>, Term)>> = const { RefCell::new(Vec::new()) });
    RECENT.with_borrow_mut(|recent| {
        let known = recent.iter().position(|(other, given, _)| other == body && *given == arguments);
        let call = known
            .map_or_else(|| (body.clone(), arguments.clone(), body.instantiate(&arguments)), |at| recent.remove(at));
        recent.truncate(RECENT_CALLS);
        Some(recent.insert_mut(0, call).2.clone())
    })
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

/// Whether every value of the type is a λ.
pub fn is_function(mut formula: &Formula) -> bool {
    while let FormulaKind::Forall(_, inner) = formula.kind() {
        formula = inner;
    }
    matches!(formula.kind(), FormulaKind::Arrow(..))
}

/// `λx. f x`
pub fn expand_function(function: &Term) -> Term {
    let var = Var::fresh(Name::new("x"), Sort::Value);
    Term::lam(var, &Term::app(function.clone(), Term::var(var)))
}

/// The parts of the term, with the first of these variables for its binders. They must be distinct, of the binders'
/// sort, and new to the term.
pub fn opened(term: &Term, vars: &[Var]) -> Option<Vec<Term>> {
    let sort = match term.kind() {
        TermKind::Fix(..) => return None,
        TermKind::Save(..) => Sort::Stack,
        _ => Sort::Value,
    };
    let fits = |(at, var): (usize, &Var)| var.sort == sort && !term.mentions(*var) && !vars[..at].contains(var);
    let (args, mut parts): (Vec<Arg>, _) = (vars.iter().copied().map(Arg::from).collect(), Vec::new());
    term.kind().each_child(|child, binders| parts.push(args.get(..binders as usize).map(|it| child.instantiate(it))));
    parts.into_iter().collect::<Option<_>>().filter(|_| vars.iter().enumerate().all(fits))
}

/// Which part the term evaluates before it does anything else, among those of which `waits` holds or that are no value.
fn first_evaluated(term: &Term, waits: impl Fn(&Term) -> bool) -> Option<usize> {
    match term.kind() {
        TermKind::Con(..) | TermKind::Proj(..) | TermKind::Case(..) | TermKind::Split(..) => Some(0),
        TermKind::Record(_) | TermKind::App(..) => term.children().iter().rposition(|it| waits(it) || !it.is_value()),
        _ => None,
    }
}

/// `E[argument]`, if `body` is `E[var]` for an `E` that evaluates its hole before it does anything else.
/// For such an `E`, `(λx. E[x]) t` is what the notation `E[t]` means, whatever `t` does.
pub fn plug(body: &Term, var: Var, argument: Term) -> Option<Term> {
    let is_hole = |part: &Term| part.as_var() == Some(var);
    if is_hole(body) {
        return Some(argument);
    }
    let hole = first_evaluated(body, is_hole)?;
    let fits = |(at, part): (usize, &Term)| if at == hole { is_hole(part) } else { !part.mentions(var) };
    body.children().into_iter().enumerate().all(fits).then(|| body.substitute(&[(var, argument.into())]))
}

/// For the term `E[t]`, where `t` is the part that it evaluates first: `E` under a binder for its hole, and `t`.
pub fn frame(term: &Term) -> Option<(Term, &Term)> {
    let (hole, mut places) = (first_evaluated(term, |_| false)?, 0..);
    let frame =
        term.kind().map_children(|part, _| if places.next() == Some(hole) { Term::bound(0) } else { part.clone() });
    Some((Term::new(frame), term.children()[hole]))
}

/// `let x = t in E[u]` for `E[let x = t in u]`, and likewise for a case analysis, a record pattern and a `restore`.
pub fn float(term: &Term) -> Option<Term> {
    let (frame, inner) = frame(term)?;
    let within = |term: &Term, skipped: usize| {
        let mut places = 0..;
        Term::new(term.kind().map_children(|part, _| {
            if places.next() < Some(skipped) { part.clone() } else { frame.instantiate_one(part.clone()) }
        }))
    };
    match inner.kind() {
        TermKind::Restore(..) => Some(inner.clone()),
        TermKind::Case(..) | TermKind::Split(..) => Some(within(inner, 1)),
        TermKind::App(head, bound) if matches!(head.kind(), TermKind::Lam(..)) => {
            Some(Term::app(within(head, 0), bound.clone()))
        }
        _ => None,
    }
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
