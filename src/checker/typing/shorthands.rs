//! Shorthands that only a type can explain: `_` and flat tuples.

use super::application::Expected;
use super::completion::{Completion, Inferred, Place};
use super::context::{Origin, Role};
use super::{Checker, Typed};
use crate::checker::expr::{Expr, Kind};
use crate::checker::{Error, ErrorKind, Result, is_statement, message};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;
use rustc_hash::FxHashMap;

/// How deep into the two sides of a goal a lemma is tried.
const MOST_DIFFERENCES: usize = 12;

fn omits_an_argument(mut call: &Expr) -> bool {
    while let Kind::App(function, argument) = &call.kind {
        if matches!(argument.kind, Kind::Omitted(_)) {
            return true;
        }
        call = function;
    }
    false
}

/// Whether the term has a tuple that a type with witnesses might nest: a long one that holds `✂`, or is an argument.
pub fn may_be_flat(term: &Term) -> bool {
    let is_long = |term: &Term| matches!(term.kind(), TermKind::Record(parts) if parts.len() > 2 && is_tuple(parts));
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        let holds_a_proof = is_long(term) && term.children().iter().any(|part| *part.kind() == TermKind::Scissors);
        if holds_a_proof || matches!(term.kind(), TermKind::App(_, argument) if is_long(argument)) {
            return true;
        }
        term.kind().each_child(|child, _| pending.push(child));
    }
    false
}

/// The equation between the only parts in which the two sides of this one differ.
fn difference(formula: &Formula) -> Option<Formula> {
    let FormulaKind::Restrict(_, Equation { left, right, holds: true }) = formula.kind() else { return None };
    let pairs: Vec<_> = left.children().into_iter().zip(right.children()).filter(|(a, b)| a != b).collect();
    let [(a, b)] = pairs[..] else { return None };
    let is_closed = a.info().loose == 0 && b.info().loose == 0;
    (left.same_head(right) && is_closed).then(|| Formula::equation(Equation::equal(a.clone(), b.clone())))
}

impl Checker<'_> {
    /// `_` is the term that its type is about. Until the next pass, a variable that equals that term stands for it.
    pub(super) fn omitted(&mut self, var: Var, expr: &Expr, goal: &Formula) -> Result<Typed> {
        let (what, advice) = (message!["`_`"], message!["write the term in its place"]);
        match goal.kind() {
            FormulaKind::Member(term, inner) => {
                // A guess of the wrong type could make the lemma contradictory, and so pass for a proof.
                if let Some(guess) = Expr::from_term(&self.resolve(term), expr.span).filter(|_| self.mode.is_aiming)
                    && !guess.term.info().has_unknowns()
                {
                    self.aside(|checker| checker.check(&guess, inner))?;
                }
                if self.context.life(var).is_none_or(|life| life.death != u64::MAX) {
                    self.context.declare(var, Role::Value);
                }
                self.context.add_typing(&expr.term, inner.clone(), inner.clone());
                self.completions.aliases.push((var, term.clone()));
                self.context.assume(Equation::equal(expr.term.clone(), term.clone()), Origin::Program);
                let term = self.with_values(term);
                self.complete(Place::Node(expr.address()), Completion::Term(Inferred { term, what, advice }));
            }
            _ if self.mode.inferring => {}
            _ => {
                let why = match is_statement(&self.reveal(goal)) {
                    true => message!["a proof is never inferred: give one of ", goal, ", such as `✂` or a hypothesis"],
                    false => {
                        message!["`_` stands for a whole argument or witness, which a later type or the goal mentions"]
                    }
                };
                let error = Error::new(ErrorKind::Type, expr.span, message!["nothing here determines `_`"]);
                return Err(error.note(self.tidied(why)));
            }
        }
        Ok(Rule::Top(expr.term.clone()).into())
    }

    /// Gives `finish` the call, with what it leaves out taken from the goal, or else from a part of the goal in which
    /// its two sides differ. The other arguments are heard first, and if that fails the goal is.
    pub(super) fn aimed(
        &mut self,
        call: &Expr,
        goal: &Formula,
        finish: impl Fn(&mut Self, Typed, &Formula) -> Result<Typed>,
    ) -> Option<Typed> {
        if self.mode.inferring || self.mode.is_aiming || !omits_an_argument(call) {
            return None;
        }
        let parts = std::iter::successors(Some(self.head(goal)), difference).take(MOST_DIFFERENCES).collect::<Vec<_>>();
        parts.iter().flat_map(|part| [Expected::Within(part), Expected::First(part)]).find_map(|expected| {
            self.speculate(|checker| {
                let (typed, formula) =
                    checker.with_mode(|mode| mode.is_aiming = true, |it| it.application(call, expected))?;
                finish(checker, typed, &formula)
            })
        })
    }

    /// `lemma _ _; ✂`
    pub(super) fn last_step(&mut self, var: Var, call: &Expr, rest: &Expr, goal: &Formula) -> Option<Typed> {
        matches!(rest.kind, Kind::Scissors).then(|| {
            self.aimed(call, goal, |checker, typed, formula| checker.let_in(var, typed, call, formula, rest, goal))
        })?
    }

    /// Whether a `_` that has been passed still stands for nothing.
    pub(super) fn has_open_omission(&self) -> bool {
        let is_open = |(var, term): &(Var, Term)| {
            var.sort == Sort::Value
                && !self.context.typings(&Term::var(*var)).is_empty()
                && (self.resolve(term).info().has_unknowns() || self.resolve(term).mentions(*var))
        };
        // An attempt that was given up leaves its aliases behind, so only the latest of each `_` counts.
        let latest: FxHashMap<Var, Term> = self.completions.aliases.iter().cloned().collect();
        latest.into_iter().any(|alias| is_open(&alias))
    }

    /// The expression with its tuple nested as the type's is, if it is a flat one for a type with witnesses.
    pub(super) fn regrouped<'x, T>(
        &mut self,
        expr: &Expr<'x>,
        written: &[(Name, T)],
        expected: &[(Name, Formula)],
    ) -> Option<Expr<'x>> {
        if written.len() <= expected.len() || !is_tuple(written) {
            return None;
        }
        let (mut fields, mut left, mut widths) = (expected.to_vec(), written.len(), Vec::new());
        while left > fields.len() {
            let [(_, first), .., (_, last)] = &fields[..] else { return None };
            let (mut last, mut has_witness) = (self.reveal(last), matches!(first.kind(), FormulaKind::Member(..)));
            while let FormulaKind::Exists(binder, body) = last.kind() {
                (last, has_witness) = (self.reveal(&body.open(binder.fresh())), true);
            }
            let FormulaKind::Record(inner) = last.kind() else { return None };
            if !(has_witness && is_tuple(&fields) && is_tuple(inner)) {
                return None;
            }
            widths.push(fields.len());
            left -= fields.len() - 1;
            fields = inner.clone();
        }
        (left == fields.len()).then(|| {
            self.completions.nestings.insert(expr.address(), widths.clone());
            expr.nested(&widths)
        })
    }
}
