//! Recursion beyond the sizes that `match` gives: sizes of results, and measures. None of it needs a rule of the
//! kernel, as an induction can prove `f ∈ A` of a function that has been defined already.

mod counting;
mod defaults;
mod descent;
mod obligation;
mod result_counts;
mod result_sizes;
mod telescope;

use super::definitions::Checked;
use super::{Checker, Value};
use crate::checker::arith::Laws;
use crate::checker::expr::{Definition, Expr, Kind};
use crate::checker::{Error, ErrorKind, Goal, Message, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Claim, Derivation, Group, Rule};
use descent::Descent;
pub(super) use result_sizes::with_bounded_result;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// How hard to try. Nearly every definition needs only the first, so a declaration is checked again for each other.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Termination {
    #[default]
    Structural,
    /// A function whose result is no larger than an argument gets a type that says so.
    SizesOfResults,
    /// Also the number of constructors in the parameters.
    DefaultMeasures,
}

/// The definitions that have been made on the side for one declaration.
#[derive(Default)]
struct Lemmas {
    sized: FxHashMap<Global, Option<result_sizes::Sized>>,
    bounded: FxHashMap<Global, Option<result_counts::Bounded>>,
    counters: FxHashMap<TypeName, Option<Global>>,
}

#[derive(Default)]
pub(super) struct Recursion {
    pub termination: Termination,
    lemmas: Rc<RefCell<Lemmas>>,
    /// The type of each measured function inside its group, which only allows calls that lower the measure.
    hypotheses: FxHashMap<Var, Formula>,
    /// The definitions whose sizes are being proved, each with the recursive name that stands for that proof.
    assumed_sized: FxHashMap<Global, Var>,
    /// The calls whose measures are being compared.
    obligations: Vec<Equation>,
    surveys: Vec<defaults::Survey>,
    advice: Vec<Advice>,
    /// Whether the constraints on sizes had no solution.
    pub is_oversized: bool,
}

/// What is known of a group that no default measure suits.
struct Advice {
    group: Span,
    note: Message,
    goal: Option<Box<Goal>>,
}

/// A recursive group that has been checked.
pub(super) enum Members {
    Sized(Group),
    Measured(Descent),
}

impl Members {
    /// `let rec … in`, around a derivation that may use the members.
    pub fn around(self, body: Derivation) -> Rule {
        match self {
            Members::Sized(group) => Rule::LetRec(group, body),
            Members::Measured(descent) => descent.around(body),
        }
    }

    pub fn claim(self) -> Claim {
        match self {
            Members::Sized(group) => Claim::Group(group),
            Members::Measured(descent) => descent.claim(),
        }
    }
}

/// From a total proof of `member ∈ formula` to `member : formula`.
fn extracted(proof: Derivation, term: Term, member: &Term, formula: &Formula) -> Derivation {
    let body = Rule::RewriteTerm(Rule::Axiom(term, formula.clone()).into(), member.clone()).into();
    Rule::Open { premise: proof, witness: None, body }.into()
}

impl<'a> Checker<'a> {
    pub fn trying(mut self, termination: Termination) -> Self {
        self.recursion.termination = termination;
        self
    }

    /// Whether the error came from sizes that do not fit, so that another kind of termination may do.
    pub fn is_oversized(&self) -> bool {
        self.recursion.is_oversized
    }

    /// Adds to an error of termination what the search for a measure has found.
    pub fn advised(&mut self, mut error: Error) -> Error {
        let around = self
            .recursion
            .advice
            .drain(..)
            .filter(|it| it.group.start <= error.span.start && error.span.end <= it.group.end);
        if let Some(Advice { note, goal, .. }) = around.min_by_key(|it| it.group.end - it.group.start) {
            error.notes.insert(0, note);
            error.goal = goal;
        }
        error
    }

    fn arithmetic(&self) -> Laws<'a> {
        Laws { environment: self.environment, theory: self.scope.theory() }
    }

    /// The type of each member outside its group.
    pub(super) fn exported(&self, members: &Members) -> Vec<Formula> {
        match members {
            Members::Sized(group) => group.members.iter().map(|it| it.exported(&self.resolve(&it.formula))).collect(),
            Members::Measured(descent) => descent.formulas().map(|it| self.resolve(it)).collect(),
        }
    }

    /// Checks a recursive group at these signatures, by whatever shows that it terminates.
    pub(super) fn recursive(&mut self, group: &[Definition], stated: &[Formula], top_level: bool) -> Result<Members> {
        let written = group.iter().find_map(|it| it.measure.first());
        let partial = group.iter().any(|it| it.partial);
        if let Some(measure) = written.filter(|_| partial) {
            let text = message!["a `partial` function need not terminate, so it takes no measure"];
            return Err(Error::new(ErrorKind::Termination, measure.span, text));
        }
        if self.mode.inferring || partial {
            return self.by_sizes(group, stated, top_level, None).map(Members::Sized);
        }
        if written.is_some() {
            return self.by_written_measures(group, stated, top_level).map(Members::Measured);
        }
        if !top_level && let Some(sized) = self.with_sized_results(group, stated) {
            return Ok(Members::Sized(sized));
        }
        if self.recursion.termination == Termination::DefaultMeasures
            && let Some(descent) = self.by_default_measures(group, stated, top_level)
        {
            return Ok(Members::Measured(descent));
        }
        self.by_sizes(group, stated, top_level, None).map(Members::Sized)
    }

    fn by_written_measures(&mut self, group: &[Definition], stated: &[Formula], top_level: bool) -> Result<Descent> {
        if let Some(bare) = group.iter().find(|it| it.measure.is_empty()) {
            let text = message![bare.var.name, " has no measure, but a function that is defined with it has one"];
            let note = message!["every call in a group compares two measures, so each member needs its own"];
            return Err(Error::new(ErrorKind::Termination, bare.name_span, text).note(note));
        }
        let measures: Vec<_> = group.iter().map(|it| it.measure.clone()).collect();
        self.by_measures(group, stated, top_level, &measures).map_err(|error| {
            let is_read = error.kind == ErrorKind::Termination && !self.mode.speculating && !self.scope.is_terse.get();
            let better = is_read.then(|| self.measure_that_would_do(group, stated, top_level)).flatten();
            better.into_iter().fold(error, Error::note)
        })
    }

    /// A use of a measured function inside its group.
    pub(super) fn hypothesis_of_descent(&self, var: Var) -> Option<Value> {
        Some(Value::axiom(Term::var(var), self.recursion.hypotheses.get(&var)?.clone()))
    }

    /// A variable at the definition of its type, with the smaller size that comes with that.
    pub(super) fn unfolded_early(&mut self, argument: &Expr) -> Option<Value> {
        if self.recursion.termination == Termination::Structural || !matches!(argument.kind, Kind::Var(_)) {
            return None;
        }
        let value = self.lookup(&argument.term)?;
        let formula = self.head(&value.formula);
        let FormulaKind::Named(name, Size::Var(_), _) = formula.kind() else { return None };
        (name.fixpoint() == Fixpoint::Least).then(|| self.unfolded(Value { formula, ..value }, argument.span).ok())?
    }

    /// Checks a definition apart from this declaration, and has the kernel make it.
    fn lemma(&self, check: impl FnOnce(&mut Checker<'a>) -> Result<Checked>) -> Option<Vec<Global>> {
        let mut checker = Checker::new(self.environment, self.scope, self.selections);
        checker.recursion.termination = Termination::SizesOfResults;
        checker.recursion.lemmas = self.recursion.lemmas.clone();
        checker.mode.speculating = true;
        let Checked { statements, proof, .. } = deep(|| check(&mut checker)).ok()?;
        self.environment.define(&statements, proof).ok()
    }
}
