//! Lowering what is given for a predicate: `fun a b → formula`, or a name with its first arguments.

use super::{Locals, Lower, distinct};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, FormulaKind as F, Ident, Span};
use crate::trusted::calculus::*;

impl Lower<'_> {
    /// A variable of each sort, and what the formula says of them.
    pub(super) fn abstraction(
        &mut self,
        formula: &ast::Formula,
        sorts: &[Sort],
        locals: &Locals,
    ) -> Result<(Vec<Var>, Formula)> {
        match &*formula.kind {
            _ if sorts.is_empty() => Ok((Vec::new(), self.formula(formula, locals)?)),
            F::Lambda(names, body) if names.len() <= sorts.len() => {
                distinct(names, "parameter")?;
                let vars: Vec<Var> = names.iter().zip(sorts).map(|(it, sort)| Var::fresh(it.name, *sort)).collect();
                let inside = vars.iter().fold(locals.clone(), |locals, var| locals.with(*var));
                let (more, body) = deep(|| self.abstraction(body, &sorts[names.len()..], &inside))?;
                Ok(([vars, more].concat(), body))
            }
            F::Named { name, size, arguments } if self.takes(*name, arguments.len() + sorts.len()) => {
                // These names cannot be written, so they hide nothing.
                let var = |(at, sort): (usize, &Sort)| Var::fresh(Name::new(&format!("'{at}")), *sort);
                let vars: Vec<Var> = sorts.iter().enumerate().map(var).collect();
                let inside = vars.iter().fold(locals.clone(), |locals, var| locals.with(*var));
                let rest = vars.iter().map(|var| mention(*var, formula.span));
                let arguments = arguments.iter().cloned().chain(rest).collect();
                let whole = ast::Formula::new(F::Named { name: *name, size: *size, arguments }, formula.span);
                Ok((vars, self.formula(&whole, &inside)?))
            }
            _ => Err(not_a_predicate(formula.span, sorts)),
        }
    }

    /// False only for a declared type with another number of parameters.
    fn takes(&self, ident: Ident, count: usize) -> bool {
        self.scope.type_named(ident.name).is_none_or(|name| name.parameters().len() == count)
            || ident.name.is_capitalised()
    }
}

fn mention(var: Var, span: Span) -> ast::Argument {
    let named = F::Named { name: Ident { name: var.name, span }, size: None, arguments: Vec::new() };
    let term = (var.sort == Sort::Term).then(|| ast::Term::new(ast::TermKind::Var(var.name), span));
    ast::Argument { formula: term.is_none().then(|| ast::Formula::new(named, span)), term, span }
}

pub(super) fn not_a_predicate(span: Span, sorts: &[Sort]) -> Error {
    let name = |(letter, sort): (char, &Sort)| if *sort == Sort::Term { letter } else { letter.to_ascii_uppercase() };
    let names: Vec<String> = ('a'..='z').zip(sorts).map(name).map(String::from).collect();
    let (arity, what) =
        (sorts.len(), if sorts.iter().all(|it| *it == Sort::Term) { "predicate" } else { "type operator" });
    let text = format!("a {what} of {arity} argument{} is expected here", if arity == 1 { "" } else { "s" });
    let note = format!("write `fun {} → …`, or a name that lacks just so many arguments", names.join(" "));
    Error::new(ErrorKind::Type, span, message![text]).note(message![note])
}
