//! Applications and explicit instances.

use super::context::{Role, abbreviated, teaches};
use super::operators::unknown_operator;
use super::unify::Guess;
use super::unknowns::flexible;
use super::{Checker, Typed, Value};
use crate::checker::expr::{Expr, Instances, Kind};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::trusted::calculus::*;
use crate::trusted::kernel::Rule;

/// One step along a function's type.
enum Elimination<'e, 'x> {
    Instance(Arg),
    Unfold(Size),
    Argument { call: &'e Expr<'x>, argument: &'e Expr<'x>, domain: Formula, effect: Effect, typed: Option<Typed> },
}

/// What is known of the type that a call should have.
#[derive(Clone, Copy)]
pub enum Expected<'g> {
    Nothing,
    /// The result must be included in this.
    Within(&'g Formula),
    /// A result that is a type variable is this, whatever the arguments suggest.
    Exactly(&'g Formula),
    /// The terms in the result are those of this, whatever the arguments suggest.
    First(&'g Formula),
}

/// Arguments that can tell their own type go first, and those that need the most from the others go last.
fn turn(argument: &Expr) -> u8 {
    match argument.kind {
        _ if argument.is_inferable() => 0,
        Kind::Lam(..) => 2,
        Kind::Scissors | Kind::Word(_) | Kind::Hole(..) | Kind::Omitted(_) => 3,
        _ => 1,
    }
}

impl Checker<'_> {
    pub(super) fn call(&mut self, expr: &Expr, goal: &Formula) -> Result<Typed> {
        let mut result = None;
        let first = self.attempt(|checker| {
            let (typed, formula) = checker.application(expr, Expected::Within(goal))?;
            checker.subsume(typed, result.insert(formula), expr, goal)
        });
        first.or_else(|error| {
            let again = result.and_then(|misfit| self.call_again(expr, &misfit, goal));
            let fit = |checker: &mut Self, typed, formula: &Formula| checker.subsume(typed, formula, expr, goal);
            again.or_else(|| self.aimed(expr, goal, fit)).or_else(|| self.call_on_a_name(expr, goal)).ok_or(error)
        })
    }

    /// The witness that a call with control returns is in scope once its result has a name.
    fn call_on_a_name(&mut self, expr: &Expr, goal: &Formula) -> Option<Typed> {
        let Kind::App(function, argument) = &expr.kind else { return None };
        if !self.returns_a_witness(argument) {
            return None;
        }
        let var = Var::fresh(Name::new("result"), Sort::Value);
        let named = Expr::new(Kind::App(function.clone(), Expr::new(Kind::Var(var), argument.span)), expr.span);
        self.speculate(|checker| {
            let (bound, formula) = checker.infer(argument)?;
            let body = checker.scoped(|checker| {
                checker.bind(var, &formula);
                checker.check(&named, goal)
            })?;
            Ok(bound.and(body, |bound, body| Rule::Name { var, bound, body }))
        })
    }

    /// For a call whose arguments fit, but made choices that leave its result outside the goal.
    fn call_again(&mut self, expr: &Expr, result: &Formula, goal: &Formula) -> Option<Typed> {
        // The arguments give a type variable its ML type, but the goal may need it to keep a restriction.
        let exactly = |checker: &mut Self| {
            let (typed, formula) = checker.application(expr, Expected::Exactly(goal))?;
            checker.subsume(typed, &formula, expr, goal)
        };
        if flexible(result).is_some()
            && let Some(typed) = self.speculate(exactly)
        {
            return Some(typed);
        }
        // A type variable can stand for what an abbreviation quantifies only if that `∀` is introduced first.
        if abbreviated(goal).is_none() || !matches!(self.reveal(goal).kind(), FormulaKind::Forall(..)) {
            return None;
        }
        self.speculate(|checker| checker.folded(goal, |_| None, expr.span, |checker, it| checker.check(expr, it)))
    }

    pub(super) fn application(&mut self, expr: &Expr, expected: Expected) -> Result<(Typed, Formula)> {
        let (mut head, mut calls) = (expr, Vec::new());
        while let Kind::App(function, argument) = &head.kind {
            calls.push((head, argument));
            head = function;
        }
        let prepared: Vec<_> = calls.iter().filter_map(|(_, it)| Some((it.address(), self.prepared(it)?))).collect();
        let (mut typed, mut formula) = self.infer(head)?;
        if let Kind::Var(var) = head.kind
            && let (Some(Role::Recursive { .. }), Some(place)) = (self.context.role(var), self.calls.last_mut())
        {
            *place = expr.span;
        }
        let (mut callee, mut may_loop) = (head, false);
        while !calls.is_empty() {
            let steps = self.eliminations(&mut formula, &mut calls, expr)?;
            if steps.is_empty()
                && let Some(equation) = self.denied(&formula)
                && let Some((call, _)) = calls.pop()
            {
                (typed, formula, callee) = (self.refute(typed, equation, &formula, call)?, Formula::bottom(), call);
            } else if steps.is_empty() {
                (typed, formula) = self.as_function(typed, &formula, callee, head)?;
            }
            let expected = if calls.is_empty() { expected } else { Expected::Nothing };
            for step in self.arguments(steps, &prepared, &formula, expected)? {
                typed = match step {
                    Elimination::Instance(instance) => typed.map(|premise| Rule::ForallElim(premise, instance)),
                    Elimination::Unfold(inner) => typed.map(|premise| Rule::Unfold { premise, inner }),
                    Elimination::Argument { typed: None, .. } => typed,
                    Elimination::Argument { call, effect, typed: Some(argument), .. } => {
                        (callee, may_loop) = (call, may_loop || effect == Effect::Partial);
                        let mut applied = typed.and(argument, Rule::Apply).causing(effect, call.span);
                        if self.context.assumed > 0
                            && !self.mode.inferring
                            && self.unknowns.least_effect(effect) == Effect::Classical
                        {
                            self.try_down(&mut applied, &call.term);
                        }
                        applied
                    }
                };
            }
        }
        self.note_call(expr);
        if may_loop && let Some(known) = self.known_result(expr, &formula) {
            return Ok((known, formula));
        }
        Ok((typed, formula))
    }

    /// Follows the type for as many arguments as it shows arrows for.
    fn eliminations<'e, 'x>(
        &mut self,
        formula: &mut Formula,
        calls: &mut Vec<(&'e Expr<'x>, &'e Expr<'x>)>,
        expr: &Expr,
    ) -> Result<Vec<Elimination<'e, 'x>>> {
        let mut steps = Vec::new();
        while let Some(&(call, argument)) = calls.last() {
            let current = self.head(formula);
            self.spend(&current, expr.span)?;
            let is_written = !matches!(argument.kind, Kind::Omitted(_));
            let step;
            (step, *formula) = match current.kind() {
                FormulaKind::Forall(binder, body) if !teaches(&current) => {
                    let is_about_argument = matches!(body.kind(), FormulaKind::Arrow(from, ..) if matches!(from.kind(), FormulaKind::Member(member, _) if *member == Term::bound(0)));
                    let instance = if is_about_argument && is_written {
                        argument.term.clone().into()
                    } else {
                        Arg::from(self.unknown(*binder))
                    };
                    (Elimination::Instance(instance.clone()), body.instantiate_one(instance))
                }
                FormulaKind::Named(name, size, args) if name.fixpoint() != Fixpoint::Least => {
                    let inner = self.stage_of(*size, call.span)?;
                    (Elimination::Unfold(inner), name.unfold(inner, args))
                }
                FormulaKind::Arrow(domain, effect, result) => {
                    calls.pop();
                    if let FormulaKind::Member(member, _) = domain.kind()
                        && is_written
                    {
                        self.match_terms(member, &argument.term);
                    }
                    (
                        Elimination::Argument { call, argument, domain: domain.clone(), effect: *effect, typed: None },
                        result.clone(),
                    )
                }
                _ => break,
            };
            steps.push(step);
        }
        Ok(steps)
    }

    fn arguments<'e, 'x>(
        &mut self,
        mut steps: Vec<Elimination<'e, 'x>>,
        prepared: &[(usize, Value)],
        result: &Formula,
        expected: Expected,
    ) -> Result<Vec<Elimination<'e, 'x>>> {
        // The goal knows the types inside the result best, but an argument knows best a type that is the whole result.
        let (goal, goes_first) = match expected {
            Expected::Nothing => (None, false),
            Expected::Within(goal) => (Some(goal), flexible(&self.head(result)).is_none()),
            Expected::Exactly(goal) => (Some(goal), true),
            Expected::First(goal) => {
                self.guess(result, goal, Guess::Terms);
                (Some(goal), true)
            }
        };
        if let Some(goal) = goal.filter(|_| goes_first) {
            self.guess(result, goal, Guess::Types);
        }
        for now in 0..4 {
            if let Some(goal) = goal.filter(|_| now == 1) {
                self.guess(result, goal, Guess::Terms);
                self.guess(result, goal, Guess::Types);
            }
            for step in &mut steps {
                let Elimination::Argument { argument, domain, typed: typed @ None, .. } = step else { continue };
                // An operator is better found from another argument than guessed from this one's type.
                let own_turn = turn(argument).max(unknown_operator(&self.head(domain)).is_some().into());
                if own_turn <= now || (turn(argument) < 3 && !domain.info().has_unknowns()) {
                    *typed = Some(match prepared.iter().find(|(address, _)| *address == argument.address()) {
                        Some((_, it)) if self.is_as_prepared(argument, domain) => {
                            self.subsume(it.derivation.clone().into(), &it.formula, argument, domain)?
                        }
                        _ => self.check(argument, domain)?,
                    });
                }
            }
        }
        Ok(steps)
    }

    /// An argument that brings a witness or a size into scope is typed before the unknowns that may stand for that are made.
    fn prepared(&mut self, argument: &Expr) -> Option<Value> {
        if self.returns_a_witness(argument) { self.learn_call(argument) } else { self.unfolded_early(argument) }
    }

    /// A variable has been unfolded only for a parameter whose type has another definition.
    fn is_as_prepared(&mut self, argument: &Expr, domain: &Formula) -> bool {
        let Some(own) = self.lookup(&argument.term).filter(|_| matches!(argument.kind, Kind::Var(_))) else {
            return true;
        };
        match (self.head(&own.formula).kind(), self.reveal(domain).kind()) {
            (_, FormulaKind::Member(_, inner)) => self.is_as_prepared(argument, inner),
            (FormulaKind::Named(own, ..), FormulaKind::Named(other, ..)) => own != other,
            (_, wanted) => matches!(wanted, FormulaKind::Variant(_)),
        }
    }

    /// Finds an arrow in a type that does not show one.
    fn as_function(
        &mut self,
        mut typed: Typed,
        formula: &Formula,
        callee: &Expr,
        head: &Expr,
    ) -> Result<(Typed, Formula)> {
        let formula = self.head(formula);
        let arrow = self.unknown_arrow();
        if let Some((index, terms)) = flexible(&formula)
            && self.solve_predicate(index, terms, &arrow)
        {
            return Ok((typed, formula));
        }
        if self.is_total(&mut typed) {
            let value =
                Value { term: callee.term.clone(), formula: formula.clone(), derivation: typed.derivation.clone() };
            let function = self.exposed(value, callee.span)?;
            if matches!(function.formula.kind(), FormulaKind::Arrow(..) | FormulaKind::Forall(..))
                || flexible(&function.formula).is_some()
            {
                return Ok((Typed { derivation: function.derivation, causes: typed.causes }, function.formula));
            }
        }
        match self.speculate(|checker| checker.subsume(typed, &formula, callee, &arrow)) {
            Some(typed) => Ok((typed, arrow)),
            None => Err(self.not_a_function(&formula, callee, head)),
        }
    }

    fn not_a_function(&self, formula: &Formula, callee: &Expr, head: &Expr) -> Error {
        let error = self.error(
            ErrorKind::Type,
            callee.span,
            message![callee.span, " has type ", formula, ", so it cannot be applied to an argument"],
        );
        if callee.span == head.span {
            return error;
        }
        error.note(message![head.span, " is given too many arguments; is a `;` or a pair of parentheses missing?"])
    }

    /// `t[X := A]`. The quantifiers that come before a named one are taken at unknowns.
    pub(super) fn instance(&mut self, inner: &Expr, instances: &Instances) -> Result<(Typed, Formula)> {
        let (mut typed, whole) = self.infer(inner)?;
        let (mut formula, mut rest) = (whole.clone(), instances.written.iter().collect::<Vec<_>>());
        while let Some(first) = rest.first() {
            let current = self.head(&formula);
            (typed, formula) = match current.kind() {
                FormulaKind::Forall(binder, body) => {
                    let instance = match rest.iter().position(|instance| instance.name.name == binder.name) {
                        Some(at) => self.given(rest.remove(at), binder.sort, &instances.locals)?,
                        None => self.unknown(*binder).into(),
                    };
                    let formula = body.instantiate_one(instance.clone());
                    (typed.map(|premise| Rule::ForallElim(premise, instance)), formula)
                }
                FormulaKind::Named(name, _, args) if name.fixpoint() == Fixpoint::None => {
                    let inner = Size::Infinite;
                    (typed.map(|premise| Rule::Unfold { premise, inner }), name.unfold(inner, args))
                }
                _ => {
                    let text = message![
                        inner.span,
                        " has type ",
                        &whole,
                        ", which has no ∀ named ",
                        first.name.name,
                        " in front"
                    ];
                    return Err(self.error(ErrorKind::Type, first.name.span, text));
                }
            };
        }
        Ok((typed, formula))
    }
}
