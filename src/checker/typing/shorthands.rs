//! Shorthands that only a type can explain: `_`, flat tuples, and an inequation used as a function.

use super::application::Expected;
use super::completion::{Completion, Inferred, Place};
use super::context::{Origin, Role};
use super::subtyping::arrow_parts;
use super::{Checker, Typed};
use crate::checker::equiv::Effort;
use crate::checker::expr::{Expr, Kind};
use crate::checker::{Error, ErrorKind, Result, is_statement, message};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;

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
        let (what, advice) = (message![expr.span], message!["write the term in its place"]);
        match goal.kind() {
            FormulaKind::Member(term, inner) => {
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
                    false => message!["`_` can stand only for a term that a later type, or the goal, mentions"],
                };
                let error = Error::new(ErrorKind::Type, expr.span, message!["nothing here determines ", expr.span]);
                return Err(error.note(self.tidied(why)));
            }
        }
        Ok(Rule::Top(expr.term.clone()).into())
    }

    /// In `lemma _ _; ✂`, the goal says what is left out, or else a part of it in which its two sides differ.
    pub(super) fn last_step(&mut self, var: Var, call: &Expr, rest: &Expr, goal: &Formula) -> Option<Typed> {
        if !matches!(rest.kind, Kind::Scissors) || self.mode.inferring || !omits_an_argument(call) {
            return None;
        }
        std::iter::successors(Some(self.reveal(goal)), difference).take(MOST_DIFFERENCES).find_map(|part| {
            self.speculate(|checker| {
                let (typed, formula) = checker.application(call, Expected::Within(&part))?;
                checker.let_in(var, typed, call, &formula, rest, goal)
            })
        })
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

    /// The equation of which the formula says only that it fails.
    pub(super) fn denied(&mut self, formula: &Formula) -> Option<Equation> {
        match self.reveal(formula).kind() {
            FormulaKind::Restrict(inner, it) if !it.holds && *inner == Formula::top() => Some(it.negated()),
            _ => None,
        }
    }

    /// `ne e`, for `ne : t ≢ u` and `e : t ≡ u`. The context is then contradictory, so the call is never made.
    pub(super) fn refute(&mut self, denial: Typed, equation: Equation, stated: &Formula, call: &Expr) -> Result<Typed> {
        let Kind::App(function, argument) = &call.kind else { return Ok(denial) };
        let (denial, wanted) =
            (self.require_value(denial, function, stated, "refute an equation")?, Formula::equation(equation));
        self.scoped(|checker| {
            let proof = checker.check(argument, &wanted)?;
            let proof = checker.require_value(proof, argument, &wanted, "be refuted by an inequation")?;
            checker.learn(proof);
            checker.learn(denial);
            let bottom = Formula::bottom();
            let evidence = checker.absurdity(Effort::FULL).map_err(|why| checker.unproved(&bottom, why, call.span))?;
            Ok(Rule::Absurd { evidence, term: call.term.clone(), formula: bottom }.into())
        })
    }

    /// A proof of `t ≢ u` need not be a function, so where `t ≡ u → ⊥` is expected it is put under one.
    /// `✂` has no type to give.
    pub(super) fn as_refutation(&mut self, expr: &Expr, given: Option<&Formula>, goal: &Formula) -> Option<Typed> {
        let (count, Some(last), end) = self.arrows(goal) else { return None };
        let is_equation = matches!(self.reveal(&last).kind(), FormulaKind::Restrict(_, it) if it.holds);
        let is_denial = given.map_or(count == 1, |given| {
            let (before, _, result) = self.arrows(given);
            count == before + 1 && self.denied(&result).is_some()
        });
        if !(end == Formula::bottom() && is_equation && is_denial) {
            return None;
        }
        let typed = self.speculate(|checker| checker.check(&expr.expanded(count), goal))?;
        self.complete(Place::Node(expr.address()), Completion::Function(count));
        Some(typed)
    }

    /// How many arguments a function of this type takes, the type of the last, and its result.
    fn arrows(&mut self, formula: &Formula) -> (usize, Option<Formula>, Formula) {
        let (mut formula, mut count, mut last) = (self.reveal(formula), 0, None);
        loop {
            let rest = match (arrow_parts(&formula), formula.kind()) {
                (Some((name, domain, _, result)), _) => {
                    (count, last) = (count + 1, Some(domain));
                    name.map_or_else(|| result.clone(), |name| result.open(Var::fresh(name, Sort::Term)))
                }
                (None, FormulaKind::Forall(binder, body)) => body.open(binder.fresh()),
                _ => return (count, last, formula),
            };
            formula = self.reveal(&rest);
        }
    }
}
