//! Declarations: each is lowered, checked, and handed to the kernel.

mod attempts;
mod implication;
pub mod rehearsal;

use super::lower::{Locals, Lower};
use super::typing::{Checked, Checker};
use super::{Declared, Entry, Error, ErrorKind, Expression, Operator, Result, Scope, message};
use crate::syntax::ast::{self, DeclarationKind, Span};
use crate::syntax::closest;
use crate::trusted::calculus::{Arg, Formula, Name, Process};
use crate::trusted::kernel::{self, Environment};
use crate::trusted::machine::{Stop, interrupt};
use attempts::with_any_termination;

/// Checks a declaration other than an import. The caller adds the entries to the scope.
pub fn declare(environment: &Environment, scope: &Scope, declaration: &ast::Declaration) -> Result<Declared> {
    let entries = match &declaration.kind {
        DeclarationKind::Let(bindings) => {
            let declared =
                Lower::retrying(scope, |lower| define(environment, scope, lower, bindings, declaration.span));
            environment.forget_work();
            return declared;
        }
        DeclarationKind::Type { coinductive, definitions } => {
            let selections = Default::default();
            let complete = |body: &_, bound: &_, span| {
                let whole = Checker::new(environment, scope, &selections).with_whole_rules(body, bound, span);
                whole.map_err(|error| worded(error, span))
            };
            let names = Lower::new(scope, &[]).settled(|lower| lower.types(*coinductive, definitions, &complete))?;
            names.into_iter().map(Entry::Type).collect()
        }
        DeclarationKind::Infix { associativity, level, operator, function } => {
            let Some(global) = scope.value(function.name) else {
                let error = Error::new(ErrorKind::Scope, function.span, message!["unknown name ", function.name]);
                let suggestion = closest(function.name, scope.entries().iter().map(Entry::name));
                return Err(suggestion
                    .into_iter()
                    .fold(error, |error, it| error.note(message!["did you mean ", it, "?"])));
            };
            vec![Entry::Operator(Operator {
                symbol: operator.name,
                associativity: *associativity,
                level: *level,
                function: global,
            })]
        }
        DeclarationKind::ImportLibrary(_) | DeclarationKind::ImportFile(_) => Vec::new(),
    };
    Ok(Declared { entries, goals: Vec::new() })
}

fn define(
    environment: &Environment,
    scope: &Scope,
    lower: &mut Lower,
    bindings: &ast::Bindings,
    span: Span,
) -> Result<Declared> {
    let (definitions, _) = lower.bindings(bindings, &Locals::default())?;
    let mut declared = Declared { entries: Vec::new(), goals: Vec::new() };
    for group in definitions.chunks(if bindings.recursive { definitions.len().max(1) } else { 1 }) {
        let check = |checker: &mut Checker| {
            let checked = checker.top_level(group, bindings.recursive)?;
            for (statement, written) in checked.statements.iter().zip(&checked.written) {
                written.iter().try_for_each(|it| confirm_implied(environment, &statement.formula, it, span))?;
            }
            Ok(checked)
        };
        let define = |checked: &Checked| environment.define(&checked.statements, checked.proof.clone());
        let outcome = with_any_termination(|| Checker::new(environment, scope, &lower.selections), check, define, span);
        let (Checked { goals, .. }, globals) = outcome.map_err(|failure| failure.error)?;
        declared.entries.extend(globals.into_iter().map(Entry::Value));
        declared.goals.extend(goals);
    }
    Ok(declared)
}

/// Has the kernel confirm that whatever has the checked type has the one that was written.
fn confirm_implied(environment: &Environment, checked: &Formula, written: &Formula, span: Span) -> Result<()> {
    let too_large = || Error::new(ErrorKind::Limit, span, message!["a type here is too large"]);
    let (statement, proof) = implication::implication(checked, written).ok_or_else(too_large)?;
    environment.confirm(&[statement], &proof).map(drop).map_err(|error| refusal(error, &[], span))
}

/// Checks a term at the prompt, where it may have any effect.
pub fn expression(environment: &Environment, scope: &Scope, term: &ast::Term) -> Result<Expression> {
    Lower::retrying(scope, |lower| confirmed(environment, scope, lower, term))
}

fn confirmed(environment: &Environment, scope: &Scope, lower: &mut Lower, term: &ast::Term) -> Result<Expression> {
    let expr = lower.expr(term, &Locals::default())?;
    let checker = || Checker::new(environment, scope, &lower.selections);
    let confirm = |checked: &Checked| environment.confirm(&checked.statements, &checked.proof);
    let outcome = with_any_termination(checker, |checker| checker.expression(&expr), confirm, term.span);
    environment.forget_work();
    let (Checked { mut statements, goals, .. }, _) = outcome.map_err(|failure| failure.error)?;
    let kernel::Statement { term, formula, .. } = statements.remove(0);
    Ok(Expression { term, formula, goals })
}

/// An untyped and possibly open process. A term faces `α`. The `values` are free variables that are no stacks.
pub fn process(environment: &Environment, scope: &Scope, term: &ast::Term, values: &[Name]) -> Result<Process> {
    let process = Lower::new(scope, &[]).process(term, values)?;
    // A rule runs with its variables, where a type shows what they are.
    let selections = Default::default();
    let whole =
        Checker::new(environment, scope, &selections).with_whole_rules_in(process.term.clone().into(), term.span);
    Ok(if let Ok(Arg::Term(term)) = whole { Process { term, ..process } } else { process })
}

/// Gives the error a place and words if it has none. An interruption fails whatever was being tried.
fn worded(error: Error, declaration: Span) -> Error {
    if interrupt::is_requested() {
        return Error::new(ErrorKind::Limit, declaration, message!["interrupted"]);
    }
    let span = if error.span == Span::default() { declaration } else { error.span };
    let fallback = || message![span, " does not have the type that is expected here"];
    Error { span, message: Some(error.message).filter(|it| !it.is_empty()).unwrap_or_else(fallback), ..error }
}

fn refusal(error: kernel::Error, calls: &[Span], declaration: Span) -> Error {
    let limit = |text: &str| Error::new(ErrorKind::Limit, declaration, message![text]);
    match error {
        kernel::Error::Termination(cycle) => {
            let places: Vec<Span> = cycle.iter().rev().filter_map(|tag| calls.get(*tag).copied()).collect();
            non_terminating(&places, declaration)
        }
        kernel::Error::TooManyCalls => {
            limit("the recursive calls here combine in too many ways to test their termination")
        }
        kernel::Error::Evaluation(Stop::Interrupted) => limit("interrupted"),
        kernel::Error::Evaluation(Stop::Inert(_)) => Error::new(
            ErrorKind::Effect,
            declaration,
            message!["this uses control, so it must be run to be named, but it runs into a hole"],
        ),
        kernel::Error::Evaluation(Stop::Stuck) => Error::new(
            ErrorKind::Effect,
            declaration,
            message!["the value of this holds a captured stack, so it cannot be named"],
        ),
        kernel::Error::Evaluation(_) => {
            limit("this uses control, so it must be run to be named, and that takes too long or too much memory")
        }
        kernel::Error::Refused(reason) => {
            let text = message![format!("the kernel refused the checker's derivation: {reason}")];
            Error::new(ErrorKind::Kernel, declaration, text)
                .note(message!["this is a bug in Scissors, and not in your program"])
        }
    }
}

/// A call that only a proof of totality makes has no place of its own.
fn non_terminating(cycle: &[Span], declaration: Span) -> Error {
    let written: Vec<Span> = cycle.iter().copied().filter(|span| *span != Span::default()).collect();
    let (span, text) = match written[..] {
        [] => (
            declaration,
            message!["an equation here needs a recursive call to terminate, and no argument of that call is smaller"],
        ),
        [call] => (call, message!["the recursion may not end: nothing gets smaller in the call ", call]),
        [first, ..] => {
            let calls = written.iter().flat_map(|call| message![", then ", *call]).skip(1);
            (
                first,
                message!["the recursion may not end: nothing gets smaller over the calls "]
                    .into_iter()
                    .chain(calls)
                    .collect(),
            )
        }
    };
    Error::new(ErrorKind::Termination, span, text).note(message![
        "recurse on a part that `match` has taken from an argument, give a `{measure …}` that falls, or write `let partial rec` for a function that need not terminate"
    ])
}
