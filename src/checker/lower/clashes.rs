//! Names that a reader would take for one thing and the grammar for another. Each is refused.

use super::{Local, Locals, Lower, scope_error};
use crate::checker::{Error, Result, message};
use crate::syntax::ast::{self, Ident, TermKind as T};
use crate::trusted::calculus::*;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::rc::Rc;

/// Whether a constructor clashes with a binder is known only when the whole formula has been read.
#[derive(Default)]
pub(super) struct Clashes {
    /// The variables that have been used as types, predicates or operators.
    pub types: FxHashSet<Var>,
    /// Constructors that have the name of a binder, which is harmless only if that binds a type.
    beside_binders: Vec<(Ident, Rc<OnceCell<Var>>)>,
    /// The names that the signature quantifies implicitly, and its bare constructors that no type declares.
    pub implicit: Vec<Name>,
    undeclared: Vec<Ident>,
}

impl Clashes {
    pub fn check(&self) -> Result<()> {
        let is_type = |slot: &OnceCell<Var>| slot.get().is_some_and(|var| self.types.contains(var));
        if let Some((ident, _)) = self.beside_binders.iter().find(|(_, slot)| !is_type(slot)) {
            return Err(not_the_binder(*ident));
        }
        self.undeclared.iter().find(|it| self.implicit.contains(&it.name)).map_or(Ok(()), |it| Err(not_the_type(*it)))
    }
}

fn not_the_binder(Ident { name, span }: Ident) -> Error {
    let text = message![name, " is capitalised, so here it would be a constructor, and not the variable of that name"];
    let lower = Name::new(&name.as_str().to_lowercase());
    scope_error(span, text).note(message!["a variable that stands for a term has a lower-case name, such as ", lower])
}

fn not_the_type(Ident { name, span }: Ident) -> Error {
    scope_error(span, message![name, " is a type, but is used here as a term"])
}

impl Lower<'_> {
    /// A constructor in a term must not be mistaken for a variable that is in scope.
    pub(super) fn use_constructor(&mut self, ident: Ident, locals: &Locals) -> Result<()> {
        let is_bare = ident.span.end - ident.span.start == ident.name.as_str().len();
        let is_unheard_of = is_bare && !self.scope.is_constructor(ident.name);
        match locals.0.get(&ident.name) {
            Some(Local::Var(Var { sort: Sort::Value | Sort::Term, .. })) => return Err(not_the_binder(ident)),
            Some(Local::Var(_)) if is_unheard_of => return Err(not_the_type(ident)),
            Some(Local::Undecided(_)) if is_unheard_of => return Err(not_the_binder(ident)),
            Some(Local::Undecided(slot)) => self.clashes.beside_binders.push((ident, slot.clone())),
            None if is_unheard_of && self.implicit.is_some() => self.clashes.undeclared.push(ident),
            _ => {}
        }
        Ok(())
    }

    /// `type either(A, B) = A | B` looks like a union of the parameters.
    pub(super) fn declare_constructors(&mut self, constructors: &[(Ident, ast::Formula)], locals: &Locals) {
        for (ident, _) in constructors.iter().filter(|(ident, payload)| ident.span == payload.span) {
            if let Some(Local::Undecided(slot)) = locals.0.get(&ident.name) {
                self.clashes.beside_binders.push((*ident, slot.clone()));
            }
        }
    }

    /// A term variable does not hide a declared type, and so must not uncover one by hiding a type variable.
    pub(super) fn refuse_hidden_type(&self, ident: Ident, locals: &Locals) -> Result<()> {
        let is_type = |var: &Var| var.sort.arguments().is_some();
        let is_hidden = match locals.1.get(&ident.name) {
            Some(Local::Undecided(slot)) => slot.get().is_none_or(is_type),
            Some(_) => true,
            None => self.quantified.iter().any(|var| var.name == ident.name && is_type(var)),
        };
        if !is_hidden {
            return Ok(());
        }
        let text = message![ident.name, " is a term here, which hides the type variable of the same name"];
        Err(scope_error(ident.span, text).note(message!["give one of the two another name"]))
    }

    /// In ASCII `*` joins formulas as well as numbers, and beside an equation it is read as part of a term.
    pub(super) fn refuse_product_with_type(&self, equation: &ast::Equation, locals: &Locals) -> Result<()> {
        let is_times = |link: &&(Ident, ast::Term)| link.0.name.as_str() == "*";
        let before = match &*equation.left.kind {
            T::Chain(first, links) if matches!(*first.kind, T::Con(..)) => {
                links.first().filter(is_times).map(|_| first)
            }
            _ => None,
        };
        let after = match &*equation.right.kind {
            T::Chain(_, links) => &links[..],
            _ => &[],
        };
        let after = after.iter().filter(is_times).map(|link| &link.1);
        let Some(operand) = before.into_iter().chain(after).find(|it| self.looks_like_type(it, locals)) else {
            return Ok(());
        };
        let text = message![operand.span, " looks like a type, but beside an equation `*` multiplies terms"];
        Err(scope_error(operand.span, text).note(message!["for a conjunction, write `∧` or `/\\`"]))
    }

    fn looks_like_type(&self, term: &ast::Term, locals: &Locals) -> bool {
        let is_type = |name: &Name, has_arguments: bool| {
            let declared = self.scope.type_named(*name).filter(|_| !locals.0.contains_key(name));
            declared.is_some_and(|it| it.parameters().is_empty() != has_arguments)
        };
        match &*term.kind {
            T::Con(name, arguments) if arguments.is_empty() => {
                !self.scope.is_constructor(*name) || locals.0.contains_key(name) || is_type(name, false)
            }
            T::Var(name) => is_type(name, false),
            T::App(function, arguments) => {
                matches!((&*function.kind, &arguments[..]), (T::Var(name), [only])
                    if function.span.end == only.span.start && is_type(name, true))
            }
            _ => false,
        }
    }
}
