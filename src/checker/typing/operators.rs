//! Type operators: finding an unknown one, and comparing two uses of a variable one.

use super::signature::map_parts;
use super::subtyping::no_inclusion;
use super::unknowns::index_of;
use super::{Checker, Value};
use crate::checker::Result;
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Derivation, Rule};

/// The unknown operator at the head of the formula, and its arguments.
pub fn unknown_operator(formula: &Formula) -> Option<(usize, &[Arg])> {
    if let FormulaKind::Apply(head, args) = formula.kind() { Some((index_of(*head)?, args)) } else { None }
}

/// `F(A, t)` as an instance of the abbreviation `apply(F, X, x) = F(X, x)`, which the rules for named types compare.
fn as_abbreviation(formula: &Formula) -> Option<Formula> {
    let FormulaKind::Apply(Ref::Free(operator), args) = formula.kind() else { return None };
    let (head, parameters) = (operator.binder().fresh(), parameters(operator.sort));
    let body = Formula::applied(head, parameters.iter().copied().map(Arg::from).collect());
    let member = (Var::fresh(Name::new("apply"), Sort::Predicate(0)), body);
    let name = Family::define(Fixpoint::None, &[&[head], &parameters[..]].concat(), &[member], false).ok()?.pop()?;
    Some(Formula::named(name, Size::Infinite, [&[Arg::from(*operator)], &args[..]].concat()))
}

fn parameters(operator: Sort) -> Vec<Var> {
    operator.arguments().into_iter().flatten().map(|sort| Var::fresh(Name::ANONYMOUS, sort)).collect()
}

fn replace_type(formula: &Formula, from: &Formula, to: &Formula) -> Formula {
    if formula == from {
        return to.clone();
    }
    map_parts(formula, Variance::POSITIVE, &mut |part, _| replace_type(part, from, to))
}

/// The formula with the parameters as its last arguments, or as the result of its arrow.
fn ending_in(formula: &Formula, parameters: &[Var]) -> Option<Formula> {
    let replaced = |sorts: Vec<Sort>, args: &[Arg]| {
        let kept = sorts.len().checked_sub(parameters.len())?;
        let last = parameters.iter().copied().map(Arg::from);
        (parameters.iter().map(|it| &it.sort).eq(&sorts[kept..]))
            .then(|| args[..kept].iter().cloned().chain(last).collect())
    };
    let kind = match (formula.kind(), parameters) {
        (FormulaKind::Named(name, size, args), _) => FormulaKind::Named(
            name.clone(),
            *size,
            replaced(name.parameters().iter().map(|it| it.0.sort).collect(), args)?,
        ),
        (FormulaKind::Apply(head @ Ref::Free(var), args), _) => {
            FormulaKind::Apply(*head, replaced(var.sort.arguments()?, args)?)
        }
        (FormulaKind::Arrow(from, effect, _), [only]) => FormulaKind::Arrow(from.clone(), *effect, Formula::var(*only)),
        _ => return None,
    };
    Some(Formula::new(kind))
}

impl Checker<'_> {
    /// Solves `?F(args)` so that it may be the formula. There are many ways; this takes the one that Haskell would,
    /// or else abstracts each argument wherever it occurs.
    fn solve_operator(&mut self, index: usize, args: &[Arg], formula: &Formula) -> bool {
        let parameters = parameters(self.unknowns.table[index].var.sort);
        let (formula, args): (_, Vec<Arg>) = (self.resolve(formula), args.iter().map(|it| self.resolve(it)).collect());
        let abstracted = args.iter().zip(&parameters).fold(formula.clone(), |body, (arg, parameter)| match arg {
            Arg::Predicate(it) => replace_type(&body, &it.body, &Formula::var(*parameter)),
            Arg::Term(term) => super::signature::replace_term(&body, term, &Term::var(*parameter)),
            _ => body,
        });
        let is_open = args.iter().any(|arg| arg.info().has_unknowns());
        let fits = |body: &Formula| is_open || Predicate::new(&parameters, body).body.instantiate(&args) == formula;
        let body = match (ending_in(&formula, &parameters).filter(fits), &parameters[..]) {
            (Some(body), _) => body,
            (None, [only]) if is_open && abstracted == formula => Formula::var(*only),
            _ => abstracted,
        };
        self.solve(index, Predicate::new(&parameters, &body))
    }

    /// Solves an unknown operator that is given to a named type, where the other is given this one.
    pub(super) fn match_operators(&mut self, sort: Sort, first: &Arg, second: &Arg) {
        for (this, other) in [(first, second), (second, first)] {
            let this = self.resolve(this);
            if let (Sort::Operator { .. }, Arg::Predicate(operator)) = (sort, &this)
                && let Some((index, _)) = unknown_operator(&operator.body)
                && this == self.unknowns.table[index].var.into()
            {
                self.solve(index, other.clone());
            }
        }
    }

    /// Solves an unknown operator at the head of either type, and says whether it did.
    pub(super) fn found_operator(&mut self, first: &Formula, second: &Formula) -> bool {
        let is_one = unknown_operator(first).zip(unknown_operator(second)).is_some_and(|(a, b)| a.0 == b.0);
        !is_one
            && [(first, second), (second, first)].into_iter().any(|(this, other)| {
                unknown_operator(this).is_some_and(|(index, args)| self.solve_operator(index, args, other))
            })
    }

    /// Nothing is known of a variable operator, so its type arguments must include each other.
    pub(super) fn include_applied(&mut self, value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        let (from, to) =
            as_abbreviation(&value.formula).zip(as_abbreviation(goal)).ok_or_else(|| no_inclusion(span))?;
        let folded = value.then(from.clone(), |premise| Rule::Fold { formula: from, inner: Size::Infinite, premise });
        let premise = self.include_by_name(&folded, &to, span)?.ok_or_else(|| {
            let note = "an unknown operator may do anything with its arguments, so they must be the same";
            no_inclusion(span).note(crate::checker::message![note])
        })?;
        Ok(Rule::Unfold { premise, inner: Size::Infinite }.into())
    }
}
