//! Lowering type definitions, and the fixpoints that `μ` and `ν` write in place.

use super::formulas::decided;
use super::{Local, Locals, Lower, distinct, scope_error};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, Ident, Span};
use crate::trusted::calculus::*;
use std::cell::OnceCell;
use std::rc::Rc;

fn not_positive(name: Name, span: Span) -> Error {
    let text =
        message![name, " occurs in its own definition to the left of an arrow, so the definition is not positive"];
    Error::new(ErrorKind::Positivity, span, text)
        .note(message!["such a type would let a program loop without recursion, and so prove anything"])
}

impl Lower<'_> {
    pub fn types(&mut self, coinductive: bool, definitions: &[ast::TypeDefinition]) -> Result<Vec<TypeName>> {
        distinct(definitions.iter().map(|definition| &definition.name), "type")?;
        let Some(first) = definitions.first() else { return Ok(Vec::new()) };
        let slots: Rc<[_]> = first.parameters.iter().map(|_| Rc::new(OnceCell::new())).collect();
        let vars: Vec<Var> = definitions.iter().map(|it| Var::fresh(it.name.name, Sort::Predicate(0))).collect();
        let group =
            vars.iter().fold(Locals::default(), |locals, var| locals.set(var.name, Local::Member(*var, slots.clone())));
        let mut members = Vec::new();
        for (definition, var) in definitions.iter().zip(&vars) {
            distinct(&definition.parameters, "parameter")?;
            if definition.parameters.len() != slots.len() {
                let text = message!["types that are defined together must have the same parameters"];
                return Err(Error::new(ErrorKind::Positivity, definition.name.span, text));
            }
            let parameters = definition.parameters.iter().zip(slots.iter());
            let inside = parameters
                .fold(group.clone(), |locals, (it, slot)| locals.set(it.name, Local::Undecided(slot.clone())));
            let body = match self.abbreviated_name(&definition.body) {
                Some(formula) => formula,
                None => self.formula(&definition.body, &inside)?,
            };
            members.push((*var, body));
        }
        let parameters: Vec<Var> =
            slots.iter().zip(&first.parameters).map(|(slot, it)| decided(slot, it.name)).collect();
        let fixpoint = if coinductive { Fixpoint::Greatest } else { Fixpoint::Least };
        Family::define(fixpoint, &parameters, &members, false).map_err(|NotPositive(name)| {
            not_positive(name, definitions.iter().find(|it| it.name.name == name).unwrap_or(first).name.span)
        })
    }

    /// `type t = Nat` reads as one constructor, but means the type `Nat` if there is one.
    fn abbreviated_name(&self, body: &ast::Formula) -> Option<Formula> {
        let ast::FormulaKind::Variant(constructors) = &*body.kind else { return None };
        let (only, _) = constructors.first().filter(|(name, _)| name.span == body.span)?;
        let name = self.scope.type_named(only.name).filter(|name| name.parameters().is_empty())?;
        Some(Formula::named(name.clone(), Size::Infinite, Vec::new()))
    }

    pub(super) fn same_parameters(
        &self,
        member: Var,
        parameters: &[Rc<OnceCell<Var>>],
        arguments: &[ast::Argument],
        locals: &Locals,
        span: Span,
    ) -> Result<()> {
        let is_parameter = |(argument, slot): (&ast::Argument, &Rc<OnceCell<Var>>)| {
            let name = match (argument.formula.as_ref().map(|it| &*it.kind), argument.term.as_ref().map(|it| &*it.kind))
            {
                (Some(ast::FormulaKind::Named { name, size: None, arguments }), _) if arguments.is_empty() => name.name,
                (_, Some(ast::TermKind::Var(name))) => *name,
                _ => return false,
            };
            matches!(locals.0.get(&name), Some(Local::Undecided(found)) if Rc::ptr_eq(found, slot))
        };
        if arguments.len() != parameters.len() || !arguments.iter().zip(parameters).all(is_parameter) {
            let text = message!["inside its definition, ", member.name, " must be given exactly its own parameters"];
            return Err(Error::new(ErrorKind::Positivity, span, text));
        }
        Ok(())
    }

    /// A family is closed, so whatever the body mentions becomes a parameter.
    pub(super) fn anonymous_fixpoint(
        &mut self,
        fixpoint: Fixpoint,
        name: Ident,
        body: &ast::Formula,
        locals: &Locals,
    ) -> Result<Formula> {
        let member = Var::fresh(name.name, Sort::Predicate(0));
        let lowered = self.formula(body, &locals.with(member))?;
        let captured: Vec<Var> = lowered.free_vars().into_iter().filter(|var| *var != member).collect();
        if let Some(stack) = captured.iter().find(|var| var.sort == Sort::Stack) {
            return Err(scope_error(body.span, message!["a recursive type cannot mention the stack ", stack.name]));
        }
        let parameter = |var: &Var| if var.sort == Sort::Value { Var::fresh(var.name, Sort::Term) } else { *var };
        let parameters: Vec<Var> = captured.iter().map(parameter).collect();
        let renaming: Vec<_> = captured.iter().zip(&parameters).map(|(var, to)| (*var, Arg::from(*to))).collect();
        match Family::define(fixpoint, &parameters, &[(member, lowered.substitute(&renaming))], true) {
            Ok(mut names) => {
                Ok(Formula::named(names.remove(0), Size::Infinite, captured.into_iter().map(Arg::from).collect()))
            }
            Err(_) => Err(not_positive(name.name, name.span)),
        }
    }
}
