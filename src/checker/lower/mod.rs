//! From the surface tree to the calculus: scopes, operators, sugar and patterns. No type is inferred here.

mod clashes;
mod formulas;
mod operators;
mod patterns;
mod predicates;
mod process;
mod readings;
mod rules;
mod strings;
mod terms;
mod types;

use super::{Entry, Error, ErrorKind, Result, Scope, message};
use crate::syntax::ast::{Ident, Span};
use crate::syntax::closest;
use crate::trusted::calculus::{Name, Sort, Term, Var};
use crate::trusted::machine::interrupt;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// Compiling patterns copies branches, and can do so exponentially often.
const MOST_NODES: usize = 2_000_000;

#[derive(Clone)]
enum Local {
    Var(Var),
    /// Bound by a quantifier or as a type's parameter: the first use decides the sort.
    Undecided(Rc<OnceCell<Var>>),
    /// A type that is being defined, and its parameters.
    Member(Var, Rc<types::Header>, types::Recursion),
    /// Bound by a `∀` of the goal, so known only to the checker.
    InGoal,
    /// Bound by a pattern that is a parameter. To the rest of the signature it is this field of the argument, if any.
    Part(Option<(Term, Name)>),
}

/// The names that binders have put in scope at some place.
#[derive(Clone, Default)]
pub struct Locals(
    rpds::RedBlackTreeMap<Name, Local>,
    /// Those that may be types, whether or not a term has hidden them.
    rpds::RedBlackTreeMap<Name, Local>,
);

impl Locals {
    fn set(&self, name: Name, local: Local) -> Locals {
        match local {
            _ if name == Name::ANONYMOUS => self.clone(),
            Local::Var(Var { sort: Sort::Value | Sort::Term | Sort::Stack, .. }) | Local::InGoal => {
                Locals(self.0.insert(name, local), self.1.clone())
            }
            _ => Locals(self.0.insert(name, local.clone()), self.1.insert(name, local)),
        }
    }

    pub fn with(&self, var: Var) -> Locals {
        self.set(var.name, Local::Var(var))
    }
}

pub struct Lower<'s> {
    scope: &'s Scope,
    /// What the quantifiers of the goals around an annotation have bound, oldest first.
    quantified: &'s [Var],
    /// In a top-level signature, the type and size variables that are quantified implicitly.
    pub implicit: Option<Vec<Var>>,
    /// In a process, the free variables.
    free: Option<Vec<Var>>,
    /// The labels that the program selects from each term, to suggest its type when nothing else does.
    pub selections: FxHashMap<Term, Vec<Name>>,
    readings: readings::Readings,
    clashes: clashes::Clashes,
    nodes: usize,
    /// Whether the term is part of a formula or a process, and so will not be type checked.
    is_untyped: bool,
    /// How many copies the surrounding decision trees make of the current term.
    copies: usize,
    /// Whether every `match` is to be a decision tree, and whether one was not.
    only_trees: bool,
    has_tested_in_turn: bool,
}

fn scope_error(span: Span, message: super::Message) -> Error {
    Error::new(ErrorKind::Scope, span, message)
}

/// Lowering alone may reach the limit on memory.
fn unless_interrupted(span: Span) -> Result<()> {
    if interrupt::is_requested() { Err(Error::new(ErrorKind::Limit, span, message!["interrupted"])) } else { Ok(()) }
}

fn distinct<'i>(names: impl IntoIterator<Item = &'i Ident>, what: &str) -> Result<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    match names.into_iter().find(|ident| ident.name != Name::ANONYMOUS && !seen.insert(ident.name)) {
        Some(ident) => Err(scope_error(ident.span, message![format!("the {what} "), ident.name, " appears twice"])),
        None => Ok(()),
    }
}

impl<'s> Lower<'s> {
    pub fn new(scope: &'s Scope, quantified: &'s [Var]) -> Self {
        Lower {
            scope,
            quantified,
            implicit: None,
            free: None,
            selections: FxHashMap::default(),
            readings: Default::default(),
            clashes: Default::default(),
            nodes: 0,
            is_untyped: false,
            copies: 1,
            only_trees: false,
            has_tested_in_turn: false,
        }
    }

    fn spend(&mut self, span: Span) -> Result<()> {
        self.spend_on(1, span)
    }

    fn spend_on(&mut self, nodes: usize, span: Span) -> Result<()> {
        self.nodes += nodes;
        unless_interrupted(span)?;
        if self.nodes > MOST_NODES {
            return Err(Error::new(
                ErrorKind::Limit,
                span,
                message!["this declaration is too large once its patterns are compiled"],
            ));
        }
        Ok(())
    }

    /// The variable of this name, if a binder or the goal has one. An undecided one takes the `wanted` sort.
    fn local(&self, name: Name, wanted: Sort, locals: &Locals) -> Option<Var> {
        match locals.0.get(&name) {
            Some(Local::Var(var) | Local::Member(var, ..)) => Some(*var),
            Some(Local::Undecided(slot)) => Some(*slot.get_or_init(|| Var::fresh(name, wanted))),
            Some(Local::Part(_)) => None,
            Some(Local::InGoal) | None => {
                self.implicit.iter().flatten().chain(self.quantified.iter().rev()).find(|var| var.name == name).copied()
            }
        }
    }

    fn unknown_name(&self, ident: Ident, is_type: bool, locals: &Locals) -> Error {
        let declared = self.scope.entries().iter().filter(|entry| matches!(entry, Entry::Type(_)) == is_type);
        let candidates = locals.0.keys().copied().chain(declared.rev().map(Entry::name));
        let (what, other) = match is_type {
            true => ("unknown type ", self.scope.value(ident.name).map(|_| " is a value, and not a type")),
            false => ("unknown name ", self.scope.type_named(ident.name).map(|_| " is a type, and not a value")),
        };
        let error = scope_error(ident.span, message![what, ident.name]);
        match (other, closest(ident.name, candidates)) {
            (Some(other), _) => error.note(message![ident.name, other]),
            (None, Some(suggestion)) => error.note(message!["did you mean ", suggestion, "?"]),
            (None, None) => error,
        }
    }

    fn wrong_sort(ident: Ident, var: Var, wanted: Sort) -> Error {
        let describe = |sort: Sort| match sort {
            Sort::Value | Sort::Term => "a term".to_owned(),
            Sort::Stack => "a stack".to_owned(),
            Sort::Predicate(0) => "a type".to_owned(),
            Sort::Predicate(1) => "a predicate of 1 term".to_owned(),
            Sort::Predicate(arity) => format!("a predicate of {arity} terms"),
            Sort::Operator { .. } => {
                let word = |sort| if sort == Sort::Term { "a term" } else { "a type" };
                let words: Vec<_> = sort.arguments().into_iter().flatten().map(word).collect();
                format!("an operator that takes {}", words.join(" and "))
            }
            Sort::Size => "a size".to_owned(),
            Sort::Effect => "an effect".to_owned(),
        };
        let text = format!(" is {}, but is used here as {}", describe(var.sort), describe(wanted));
        let error = scope_error(ident.span, message![ident.name, text]);
        match var.sort {
            Sort::Stack => {
                error.note(message![format!("to give a value to a stack, write `restore {} …`", ident.name)])
            }
            _ => error,
        }
    }
}
