//! Lowering stacks, and the untyped, open processes that the stepper takes.

use super::{Locals, Lower, scope_error};
use crate::checker::expr::{Expr, Kind};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, Ident};
use crate::trusted::calculus::*;

impl Lower<'_> {
    pub fn process(&mut self, term: &ast::Term, values: &[Name]) -> Result<Process> {
        let vars: Vec<Var> = values.iter().map(|name| Var::fresh(*name, Sort::Value)).collect();
        let locals = vars.iter().fold(Locals::default(), |locals, var| locals.with(*var));
        self.free = Some(vars);
        let term = self.term(term, &locals)?;
        if let TermKind::Restore(term, stack) = term.kind() {
            return Ok(Process { term: term.clone(), stack: stack.clone() });
        }
        let alpha = Name::new("α");
        let stack = self.free_var(alpha, Sort::Stack).unwrap_or_else(|| Var::fresh(alpha, Sort::Stack));
        Ok(Process { term, stack: Stack::var(stack) })
    }

    /// In a process, the free variable of this name and sort.
    pub(super) fn free_var(&mut self, name: Name, sort: Sort) -> Option<Var> {
        let free = self.free.as_mut()?;
        if !free.iter().any(|var| (var.name, var.sort) == (name, sort)) {
            free.push(Var::fresh(name, sort));
        }
        free.iter().find(|var| (var.name, var.sort) == (name, sort)).copied()
    }

    pub(super) fn restore<'a>(&mut self, body: Expr<'a>, stack: &ast::Stack, locals: &Locals) -> Result<Kind<'a>> {
        let stack = self.stack(stack, locals)?;
        Ok(match stack.kind() {
            StackKind::Var(Ref::Free(var)) => Kind::Restore(body, *var),
            _ => Kind::Untyped(Term::restore(body.term.clone(), stack)),
        })
    }

    fn stack(&mut self, stack: &ast::Stack, locals: &Locals) -> Result<Stack> {
        let kind = match &*stack.kind {
            ast::StackKind::Var(name) => {
                let ident = Ident { name: *name, span: stack.span };
                let unknown = || scope_error(stack.span, message!["no `save` binds the stack ", *name]);
                return match self.local(*name, Sort::Term, locals) {
                    Some(var) if var.sort == Sort::Stack => Ok(Stack::var(var)),
                    Some(var) if self.free.iter().all(|free| !free.contains(&var)) => {
                        Err(Self::wrong_sort(ident, var, Sort::Stack))
                    }
                    _ => self.free_var(*name, Sort::Stack).map(Stack::var).ok_or_else(unknown),
                };
            }
            _ if self.free.is_none() => {
                return Err(scope_error(stack.span, message!["in a program, a stack is a name that `save` binds"]));
            }
            ast::StackKind::Push(top, rest) => {
                StackKind::Push(self.value(top, locals)?, deep(|| self.stack(rest, locals))?)
            }
            ast::StackKind::Frame(top, rest) => {
                StackKind::Frame(self.term(top, locals)?, deep(|| self.stack(rest, locals))?)
            }
        };
        Ok(Stack::new(kind))
    }

    fn value(&mut self, written: &ast::Term, locals: &Locals) -> Result<Term> {
        let term = self.term(written, locals)?;
        if !term.is_value() {
            let text = message!["only a value can stand here, and ", written.span, " is not one"];
            return Err(Error::new(ErrorKind::ValueRestriction, written.span, text));
        }
        Ok(term)
    }

    /// `$a`, `δ(v, w)` or `unit(v)`.
    pub(super) fn model_term(&mut self, term: &ast::Term, locals: &Locals) -> Result<Term> {
        let outside =
            || scope_error(term.span, message![term.span, " exists only in the processes that the stepper takes"]);
        match &*term.kind {
            _ if self.free.is_none() => Err(outside()),
            ast::TermKind::TermVar(name) => self.free_var(*name, Sort::Term).map(Term::var).ok_or_else(outside),
            ast::TermKind::Delta(v, w) => {
                Ok(Term::new(TermKind::Delta(self.value(v, locals)?, self.value(w, locals)?)))
            }
            ast::TermKind::Unit(v) => Ok(Term::new(TermKind::Unit(self.value(v, locals)?))),
            _ => Err(outside()),
        }
    }
}
