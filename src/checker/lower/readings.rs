//! Whether the argument in `F(a)` is a type or a term, when `F` is a variable.
//!
//! An argument that reads both ways is taken for a term. If the rest of the signature shows that it is a type, the
//! signature is read again.

use super::formulas::{constant, is_one_letter};
use super::{Local, Locals, Lower};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::{self, FormulaKind as F, Ident, Span};
use crate::trusted::calculus::*;
use rustc_hash::FxHashSet;

const TYPE: Sort = Sort::Predicate(0);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Type,
    Term,
    /// With its name, if it is one.
    Either(Option<Name>),
}

/// A variable, and the position of one of its arguments.
type Place = (Var, usize);

struct Guess {
    span: Span,
    place: Place,
    name: Option<Name>,
    /// Whether it is a letter that means nothing as a term, and that the signature would quantify as a type.
    is_free: bool,
}

#[derive(Default)]
pub(super) struct Readings {
    /// The arguments that earlier readings have shown to be types.
    types: FxHashSet<Span>,
    guesses: Vec<Guess>,
    /// The places that have been given something that can only be a term.
    terms: FxHashSet<Place>,
}

impl Readings {
    fn revise(&mut self, is_type: impl Fn(&Guess) -> bool) {
        self.types.extend(self.guesses.iter().filter(|guess| is_type(guess)).map(|guess| guess.span));
    }

    /// Notes that a variable, which may have been taken for something else, is used at this sort.
    pub fn used_at(&mut self, var: Var, sort: Sort) {
        let sorts = sort.arguments().unwrap_or_default();
        self.revise(|Guess { place: (head, at), name, .. }| {
            (sort == TYPE && *name == Some(var.name)) || (*head == var && sorts.get(*at) == Some(&TYPE))
        });
    }
}

impl Lower<'_> {
    /// Runs `work`, which reads a signature or a definition, until it learns nothing more of the arguments in it.
    pub fn settled<T>(&mut self, mut work: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        loop {
            let known = self.readings.types.len();
            let result = work(self);
            let terms = std::mem::take(&mut self.readings.terms);
            self.readings.revise(|guess| guess.is_free && !terms.contains(&guess.place));
            self.readings.guesses.clear();
            let clashes = std::mem::take(&mut self.clashes);
            if self.readings.types.len() == known {
                return result.and_then(|lowered| clashes.check().map(|()| lowered));
            }
        }
    }

    /// The variable of this name with these arguments, if there is one.
    pub(super) fn applied_variable(
        &mut self,
        ident: Ident,
        arguments: &[ast::Argument],
        locals: &Locals,
    ) -> Result<Option<Formula>> {
        let readings: Vec<Reading> = arguments.iter().map(|argument| self.reading(argument, locals)).collect();
        let written: Vec<Sort> =
            readings.iter().map(|it| if *it == Reading::Type { TYPE } else { Sort::Term }).collect();
        let known = self.decided_variable(ident.name, locals).and_then(|var| var.sort.arguments());
        let sorts = known.filter(|sorts| sorts.len() == arguments.len()).unwrap_or_else(|| written.clone());
        let too_many =
            || Error::new(ErrorKind::Limit, ident.span, message!["a type operator has at most 32 arguments"]);
        let sort = match Sort::taking(&sorts) {
            None if !locals.0.contains_key(&ident.name) && self.scope.type_named(ident.name).is_some() => {
                return Ok(None);
            }
            sort => sort.ok_or_else(too_many)?,
        };
        let Some(var) = self.sorted(ident, sort, locals)? else { return Ok(None) };
        let mut args = Vec::new();
        for (at, (argument, sort)) in arguments.iter().zip(sorts).enumerate() {
            if sort == Sort::Term {
                self.read_as_term((var, at), argument.span, readings[at]);
            }
            self.spend(argument.span)?;
            args.push(self.argument(argument, sort, locals)?);
        }
        Ok(Some(Formula::applied(var, args)))
    }

    fn read_as_term(&mut self, place: Place, span: Span, reading: Reading) {
        match reading {
            Reading::Term => _ = self.readings.terms.insert(place),
            Reading::Type => self.readings.revise(|guess| guess.place == place),
            Reading::Either(name) => {
                let is_free =
                    |name: Name| name.is_capitalised() && is_one_letter(name) && !self.scope.is_constructor(name);
                let is_free = self.implicit.is_some() && name.is_some_and(is_free);
                self.readings.guesses.push(Guess { span, place, name, is_free });
            }
        }
    }

    /// The variable of this name, if its sort is known already.
    fn decided_variable(&self, name: Name, locals: &Locals) -> Option<Var> {
        match locals.0.get(&name) {
            Some(Local::Undecided(slot)) => slot.get().copied(),
            _ => self.local(name, Sort::Term, locals),
        }
    }

    fn reading(&self, argument: &ast::Argument, locals: &Locals) -> Reading {
        match (&argument.formula, &argument.term) {
            (None, _) => Reading::Term,
            (Some(formula), Some(_)) if !self.readings.types.contains(&argument.span) => self.by_names(formula, locals),
            _ => Reading::Type,
        }
    }

    fn by_names(&self, formula: &ast::Formula, locals: &Locals) -> Reading {
        match &*formula.kind {
            F::Named { name, size: None, arguments } if arguments.is_empty() => self.by_name(name.name, locals),
            // A constructor is never applied like a function.
            F::Named { name, .. } if name.name.is_capitalised() => Reading::Type,
            F::Named { name, .. } => self.by_name(name.name, locals),
            F::Product(factors) => {
                let mut readings = factors.iter().map(|factor| deep(|| self.by_names(factor, locals)));
                readings.find(|it| !matches!(it, Reading::Either(_))).unwrap_or(Reading::Either(None))
            }
            _ => Reading::Either(None),
        }
    }

    fn by_name(&self, name: Name, locals: &Locals) -> Reading {
        if let Some(var) = self.decided_variable(name, locals) {
            return if var.sort.arguments().is_some() { Reading::Type } else { Reading::Term };
        }
        let is_bound = locals.0.contains_key(&name);
        let is_type = self.scope.type_named(name).is_some() || constant(name).is_some();
        let is_term = self.scope.value(name).is_some() || self.scope.is_constructor(name);
        match (is_bound, name.is_capitalised()) {
            (true, true) => Reading::Type,
            (false, _) if is_type && !is_term => Reading::Type,
            (false, false) if !is_type => Reading::Term,
            _ => Reading::Either(Some(name)),
        }
    }
}
