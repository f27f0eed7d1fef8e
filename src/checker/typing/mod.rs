//! Type checking. It is heuristic, so all that it does is propose a derivation for the kernel to check.

mod application;
mod completion;
mod construction;
mod context;
mod control;
mod decision;
mod definitions;
mod effects;
mod equations;
mod fixpoints;
mod goals;
mod indices;
mod inference;
mod inversion;
mod justification;
mod matching;
mod operators;
mod predicates;
mod program;
mod questions;
mod recursion;
mod refutations;
mod results;
mod rules;
mod shorthands;
mod signature;
mod sizes;
mod statement;
mod subtyping;
mod unify;
mod unknowns;

pub use definitions::Checked;
pub use recursion::Termination;
pub use signature::{map_parts, underived};
pub use statement::{constants_in, partial_proposition};

use super::expr::Annotation;
use super::lower::Lower;
use super::{Error, ErrorKind, Goal, Message, Result, Scope, message};
use crate::checker::equiv::Graph;
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Derivation, Environment, Rule};
use crate::trusted::machine::interrupt;
use completion::Completions;
use context::Context;
use recursion::Recursion;
use rustc_hash::FxHashMap;
use unknowns::Unknowns;

/// Checks and inclusions tried for one declaration: so many, and so many more for each node of its term.
const STEPS: usize = 2_000_000;
const STEPS_PER_NODE: usize = 100;
/// The nodes of a type, counted as a tree.
const LARGEST_TYPE: u32 = 100_000;

pub struct Checker<'a> {
    environment: &'a Environment,
    scope: &'a Scope,
    selections: &'a FxHashMap<Term, Vec<Name>>,
    context: Context,
    graph: Graph<'a>,
    unknowns: Unknowns,
    goals: Vec<Goal>,
    completions: Completions,
    /// The place of each use of a recursive name, by its tag.
    calls: Vec<Span>,
    /// The signatures of the top-level definitions, before they are refined.
    written: Vec<Option<Formula>>,
    /// How often in a row each default branch has failed, by its address.
    failures: FxHashMap<usize, u8>,
    /// For a type of numbers, the derivations that it has `Z` and is closed under `S`.
    numbers: Option<construction::Numbers>,
    recursion: Recursion,
    mode: Mode,
    steps_left: usize,
    /// Whether the last equation needed a term to be a value that is too large to be typed.
    met_a_huge_term: bool,
}

/// What changes on the way down the program.
#[derive(Clone, Copy, Default)]
struct Mode {
    /// Only ML types are wanted: equations, sizes and effects are taken on trust, and the derivation is thrown away.
    inferring: bool,
    /// An error would be thrown away, so it need not be explained.
    speculating: bool,
    /// It is only asked whether a word would prove a goal, so arithmetic leaves a hole for a long proof.
    advising: bool,
    /// Inside a recursive definition, where sizes matter.
    recursive: bool,
    /// What `⇒` is taken to mean in the signature of the surrounding definition.
    effect: Option<Var>,
    /// How many totality questions are in progress.
    totality_depth: u8,
    retyping: bool,
    /// Inside the arguments of a call that is tried in several ways, where doing so again would multiply.
    is_aiming: bool,
    /// How many terms around this one are being checked again, to show that their control cannot escape.
    delimiters: u8,
    /// What proves the equations of the goal, if it is not `✂`.
    word: Option<super::Word>,
}

/// A derivation, and whatever keeps it from being total.
#[derive(Clone)]
struct Typed {
    derivation: Derivation,
    causes: Vec<Cause>,
}

#[derive(Clone, Copy)]
struct Cause {
    effect: Effect,
    span: Span,
}

/// A total derivation of `term : formula`.
#[derive(Clone)]
struct Value {
    term: Term,
    formula: Formula,
    derivation: Derivation,
}

impl From<Rule> for Typed {
    fn from(rule: Rule) -> Typed {
        Derivation::from(rule).into()
    }
}

impl From<Derivation> for Typed {
    fn from(derivation: Derivation) -> Typed {
        Typed { derivation, causes: Vec::new() }
    }
}

impl Typed {
    fn map(self, rule: impl FnOnce(Derivation) -> Rule) -> Typed {
        Typed { derivation: rule(self.derivation).into(), causes: self.causes }
    }

    /// Moves the causes to a list for the conclusion, and gives the derivation to be a premise.
    fn premise(mut self, causes: &mut Vec<Cause>) -> Derivation {
        if self.causes.len() > causes.len() {
            std::mem::swap(&mut self.causes, causes);
        }
        causes.append(&mut self.causes);
        self.derivation
    }

    fn and(self, other: Typed, rule: impl FnOnce(Derivation, Derivation) -> Rule) -> Typed {
        let mut causes = Vec::new();
        Typed { derivation: rule(self.premise(&mut causes), other.premise(&mut causes)).into(), causes }
    }

    fn causing(mut self, effect: Effect, span: Span) -> Typed {
        if effect != Effect::Total {
            self.causes.push(Cause { effect, span });
        }
        self
    }
}

impl Value {
    /// A fact that the context has.
    fn axiom(term: Term, formula: Formula) -> Value {
        Value { derivation: Rule::Axiom(term.clone(), formula.clone()).into(), term, formula }
    }

    /// The same term at another type.
    fn then(self, formula: Formula, rule: impl FnOnce(Derivation) -> Rule) -> Value {
        Value { term: self.term, formula, derivation: rule(self.derivation).into() }
    }
}

impl<'a> Checker<'a> {
    pub fn new(environment: &'a Environment, scope: &'a Scope, selections: &'a FxHashMap<Term, Vec<Name>>) -> Self {
        Checker {
            environment,
            scope,
            selections,
            context: Context::with_room(),
            graph: Graph::new(environment),
            unknowns: Unknowns::default(),
            goals: Vec::new(),
            completions: Completions::default(),
            calls: Vec::new(),
            written: Vec::new(),
            failures: FxHashMap::default(),
            numbers: None,
            recursion: Recursion::default(),
            mode: Mode::default(),
            steps_left: STEPS,
            met_a_huge_term: false,
        }
    }

    /// Forgets all of a pass over the program.
    fn restart(&mut self) {
        *self = Checker::new(self.environment, self.scope, self.selections).trying(self.recursion.termination);
    }

    pub fn calls(&self) -> &[Span] {
        &self.calls
    }

    fn allow_for(&mut self, term: &Term) {
        self.steps_left += STEPS_PER_NODE * term.info().size as usize;
        // A witness may mention a `_` of the program before that has been reached.
        let omitted = term.free_vars().into_iter().filter(|var| var.name == Name::ANONYMOUS);
        omitted.for_each(|omitted| self.context.declare(omitted, context::Role::Value));
    }

    fn spend(&mut self, formula: &Formula, span: Span) -> Result<()> {
        self.steps_left = self.steps_left.saturating_sub(1);
        interrupt::advance(1);
        let reason = match () {
            () if interrupt::is_requested() => "interrupted",
            () if formula.info().size > LARGEST_TYPE || self.unknowns.overflowed.get() => "a type here is too large",
            () if self.steps_left == 0 => "checking this takes too many steps",
            () => return Ok(()),
        };
        Err(Error::new(ErrorKind::Limit, span, message![reason]))
    }

    fn with_mode<T>(&mut self, change: impl FnOnce(&mut Mode), work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.mode;
        change(&mut self.mode);
        let result = work(self);
        self.mode = outer;
        result
    }

    /// Undoes what `work` did if it fails.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (unknowns, context, goals) = (self.unknowns.mark(), self.context.len(), self.goals.len());
        let completions = self.completions.noted.len();
        work(self).inspect_err(|_| {
            self.completions.noted.truncate(completions);
            self.leave(context);
            self.unknowns.rollback(unknowns);
            self.goals.truncate(goals);
        })
    }

    /// Undoes what `work` did, whatever comes of it.
    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (mut found, nestings) = (None, std::mem::take(&mut self.completions.nestings));
        let undone = self.attempt::<std::convert::Infallible>(|checker| {
            found = Some(work(checker)?);
            Err(Error::new(ErrorKind::Type, Span::default(), Vec::new()))
        });
        let Err(error) = undone;
        self.completions.nestings = nestings;
        found.ok_or(error)
    }

    /// An attempt whose error nobody will read.
    fn speculate<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        self.with_mode(|mode| mode.speculating = true, |checker| checker.attempt(work)).ok()
    }

    fn error(&self, kind: ErrorKind, span: Span, message: Message) -> Error {
        Error::new(kind, span, self.tidied(message))
    }

    fn lower<T>(&self, work: impl FnMut(&mut Lower) -> Result<T>) -> Result<T> {
        Lower::new(self.scope, &self.context.quantified).settled(work)
    }

    /// An annotation inside a body. Its `⇒` follows the signature's, and its sizes are left to be inferred.
    fn annotation(&mut self, annotation: &Annotation) -> Result<Formula> {
        let formula = self.lower(|lower| lower.annotation(annotation))?;
        let formula = self.with_whole_rules(&formula, &[], annotation.span())?;
        let formula = match self.mode.effect {
            Some(effect) => signature::with_effect(&formula, effect),
            None => formula,
        };
        Ok(self.with_inferred_sizes(&formula))
    }
}
