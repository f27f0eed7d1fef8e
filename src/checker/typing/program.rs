//! Checking a program against a goal, and inferring its type: the forms that pass the goal on to their parts.

use super::application::Expected;
use super::context::{Entry, Origin, Role};
use super::unknowns::flexible;
use super::{Checker, Typed, Value};
use crate::checker::equiv::Effort;
use crate::checker::expr::{Expr, Kind, Parameter};
use crate::checker::{ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Derivation, Rule};

impl Checker<'_> {
    /// The derivation concludes exactly the goal. What total subterms teach stays in the context, for the caller.
    pub(super) fn check(&mut self, expr: &Expr, goal: &Formula) -> Result<Typed> {
        let goal = self.head(goal);
        self.spend(&goal, expr.span)?;
        deep(|| match (&expr.kind, goal.kind()) {
            (Kind::Hole(id, name), _) => Ok(self.hole(*id, *name, &goal, expr.span)),
            (Kind::By(inner, proof), _) => self.justified(inner, proof, &goal),
            (Kind::Omitted(var), _) => self.omitted(*var, expr, &goal),
            (Kind::Scissors, _) => match self.scissors(&goal, expr.span) {
                Ok(derivation) => Ok(derivation.into()),
                Err(error) => self.as_refutation(expr, None, &goal).ok_or(error),
            },
            (Kind::Word(word), _) => self.word(*word, &goal, expr.span).map(Typed::from),
            (_, FormulaKind::Member(member, inner)) if self.is_about(member, expr) => self.member(expr, member, inner),
            (Kind::Var(_) | Kind::Global(_) | Kind::Lam(..), _) => self.check_form(expr, &goal),
            // With the `∀` introduced first its name is in scope, but only a value may have it so.
            (_, FormulaKind::Forall(..)) if goal.as_product().is_none() => {
                match self.attempt(|checker| checker.generalise(expr, &goal)) {
                    Err(error) if error.kind == ErrorKind::ValueRestriction && !expr.term.is_value() => {
                        self.speculate(|checker| checker.check_form(expr, &goal)).ok_or(error)
                    }
                    result => result,
                }
            }
            _ => self.check_form(expr, &goal),
        })
    }

    fn is_about(&mut self, member: &Term, expr: &Expr) -> bool {
        self.match_terms(member, &expr.term) || expr.is_inferable()
    }

    pub(super) fn generalise(&mut self, expr: &Expr, goal: &Formula) -> Result<Typed> {
        self.for_all(goal, |checker, body| {
            let typed = checker.check(expr, body)?;
            Ok(checker.require_value(typed, expr, body, "have a type that starts with ∀")?.derivation.into())
        })
    }

    fn check_form(&mut self, expr: &Expr, goal: &Formula) -> Result<Typed> {
        let span = expr.span;
        match &expr.kind {
            Kind::Let(var, bound, body) if let Some(typed) = self.last_step(*var, bound, body, goal) => Ok(typed),
            Kind::Let(var, bound, body) => {
                let (typed, formula) = self.infer_bound(*var, bound)?;
                self.let_in(*var, typed, bound, &formula, body, goal)
            }
            Kind::Define(definition, body) => {
                let (typed, formula) = self.local_definition(definition)?;
                self.let_in(definition.var, typed, &definition.function, &formula, body, goal)
            }
            Kind::LetRec(group, body) => self.let_rec(group, body, goal),
            Kind::Case(case) => self.case(case, goal, span),
            Kind::Split { record, fields, body } => self.split(expr, record, fields, body, goal),
            Kind::Rename(vars, body) => self.scoped(|checker| {
                checker.context.entries.extend(vars.iter().map(|var| Entry::Renamed(*var)));
                checker.check(body, goal)
            }),
            Kind::Save(stack, body) => {
                let body = self.scoped(|checker| {
                    checker.context.declare(*stack, Role::Stack(goal.clone()));
                    checker.check(body, goal)
                })?;
                Ok(body
                    .map(|body| Rule::Save { stack: *stack, formula: goal.clone(), body })
                    .causing(Effect::Classical, span))
            }
            Kind::Restore(body, stack) => {
                let Some(Role::Stack(awaited)) = self.context.role(*stack).cloned() else {
                    return Err(self.untypable(expr));
                };
                let restore = |body| Rule::Restore { stack: *stack, formula: goal.clone(), body };
                self.may_be_empty(goal);
                Ok(self.check(body, &awaited)?.map(restore).causing(Effect::Classical, span))
            }
            Kind::Pack(instances, inner) => self.pack(instances.written, &instances.locals, inner, goal, span),
            Kind::Lam(..) | Kind::Con(..) | Kind::Nat(_) | Kind::Record(_) => self.construct(expr, goal),
            // This is what `let` means, and an equation may need to know what the parameter stands for.
            Kind::App(function, bound)
                if let Kind::Lam(Parameter { var, annotation }, body) = &function.kind
                    && self.is_equational(goal) =>
            {
                let annotated = |it| Expr::new(Kind::Annotated(bound.clone(), it), bound.span);
                let bound = annotation.clone().map_or_else(|| bound.clone(), annotated);
                self.check_form(&Expr::new(Kind::Let(*var, bound, body.clone()), span), goal)
            }
            Kind::App(..) => self.call(expr, goal),
            Kind::Proj(record, label) if !is_path(record) => self.check_field(record, *label, expr, goal),
            _ if expr.is_inferable() => {
                let (typed, formula) = self.infer(expr)?;
                self.subsume(typed, &formula, expr, goal)
            }
            _ => Err(self.untypable(expr)),
        }
    }

    /// Notes that what has this type never returns.
    pub(super) fn may_be_empty(&mut self, goal: &Formula) {
        self.unknowns.maybe_empty.extend(flexible(goal).map(|(index, _)| index));
    }

    fn untypable(&self, expr: &Expr) -> crate::checker::Error {
        self.error(ErrorKind::Type, expr.span, message!["nothing here gives a type to ", &expr.term])
    }

    pub(super) fn infer(&mut self, expr: &Expr) -> Result<(Typed, Formula)> {
        let value = |value: Value| (value.derivation.into(), value.formula);
        deep(|| match &expr.kind {
            Kind::Var(var) => self.variable(*var, expr).map(value),
            Kind::Global(global) if let Some(sized) = self.sized_global(*global, expr.span) => Ok(value(sized)),
            Kind::Global(global) => {
                let definition = self.environment.definition(*global).ok_or_else(|| self.untypable(expr))?;
                Ok((Rule::Global(*global).into(), definition.formula.clone()))
            }
            Kind::App(..) => self.application(expr, Expected::Nothing),
            Kind::Proj(record, label) => match self.lookup(&expr.term) {
                Some(known) if is_path(record) => Ok(value(known)),
                _ => self.project(record, *label, expr),
            },
            Kind::Annotated(inner, annotation) => {
                let formula = self.annotation(annotation)?;
                Ok((self.scoped(|checker| checker.check(inner, &formula))?, formula))
            }
            Kind::By(inner, proof) => self.learn_from(proof).and_then(|()| self.infer(inner)),
            Kind::Instantiate(inner, instances) => self.instance(inner, instances),
            Kind::Fix(group, index) => self.fix(group, *index, expr),
            _ => {
                let formula = self.unknown_type();
                Ok((self.check(expr, &formula)?, formula))
            }
        })
    }

    pub(super) fn variable(&mut self, var: Var, expr: &Expr) -> Result<Value> {
        let Some(Role::Recursive { sizes, formula, effect }) = self.context.role(var).cloned() else {
            let known = self.lookup(&expr.term).or_else(|| self.retype(&expr.term, expr.span, |_, value| Ok(value)));
            return known.ok_or_else(|| self.untypable(expr));
        };
        self.calls.push(expr.span);
        if let Some(restricted) = self.hypothesis_of_descent(var) {
            return Ok(restricted);
        }
        let instance: Vec<Size> = sizes.iter().map(|_| Size::var(self.unknown_of(Sort::Size))).collect();
        self.unknowns.preferred_sizes.extend(instance.iter().copied().zip(sizes.iter().copied().map(Size::var)));
        let pairs: Vec<_> = sizes.into_iter().zip(instance.iter().copied().map(Arg::Size)).collect();
        let recur = Rule::Recur { var, sizes: instance, tag: self.calls.len() - 1 }.into();
        let derivation = effect.into_iter().fold(recur, |premise, it| Rule::ForallElim(premise, it.into()).into());
        Ok(Value { term: expr.term.clone(), formula: formula.substitute(&pairs), derivation })
    }

    /// The value of `t` in `t; u` is not used, so branches of `t` that prove different things need not agree.
    pub(super) fn infer_bound(&mut self, var: Var, bound: &Expr) -> Result<(Typed, Formula)> {
        if var.name != Name::ANONYMOUS || bound.is_inferable() {
            return self.infer(bound);
        }
        let goals = self.goals.len();
        match self.speculate(|checker| checker.infer(bound)) {
            Some(inferred) => Ok(inferred),
            None => {
                self.goals.truncate(goals);
                Ok((self.check(bound, &Formula::top())?, Formula::top()))
            }
        }
    }

    pub(super) fn let_in(
        &mut self,
        var: Var,
        mut bound: Typed,
        expr: &Expr,
        formula: &Formula,
        body: &Expr,
        goal: &Formula,
    ) -> Result<Typed> {
        let term = &expr.term;
        if var.name != Name::ANONYMOUS {
            self.delimit(&mut bound, expr, formula);
        }
        let body = self.scoped(|checker| {
            let mark = checker.context.len();
            let value = checker.bind(var, formula);
            let is_used =
                var.name != Name::ANONYMOUS || body.term.mentions(var) || checker.context.constrains(var, mark);
            let is_total = is_used && checker.is_total(&mut bound);
            if is_used && !is_total {
                checker.stand_in(var);
            }
            // Which proof a proof is says nothing, and evaluating the lemma would be wasted.
            let is_proof = checker.open(&value).formula == Formula::top() && checker.head(formula) != Formula::top();
            if is_total && !is_proof {
                checker.context.assume(Equation::equal(value.term, term.clone()), Origin::Program);
            }
            let Some((index, [])) = flexible(goal).filter(|_| is_total) else { return checker.check(body, goal) };
            // What the body proves about the name, it proves about the term, which outlives this scope.
            let (typed, found) = checker.infer(body)?;
            let found = checker.resolve(&found);
            if found.mentions(var) {
                checker.solve(index, found.substitute(&[(var, term.clone().into())]));
            }
            checker.subsume(typed, &found, body, goal)
        })?;
        Ok(bound.and(body, |bound, body| Rule::Let { var, bound, body }))
    }

    /// Whether the goal is made of equations, so that a value with no content can prove it.
    pub(super) fn is_equational(&mut self, goal: &Formula) -> bool {
        use FormulaKind::*;
        match self.reveal(goal).kind() {
            Top => true,
            Restrict(inner, _) | Member(_, inner) | Forall(_, inner) | Exists(_, inner) => {
                deep(|| self.is_equational(inner))
            }
            _ => false,
        }
    }

    pub(super) fn scissors(&mut self, goal: &Formula, span: Span) -> Result<Derivation> {
        let term = Term::scissors();
        let inert = Value { term: term.clone(), formula: Formula::top(), derivation: Rule::Top(term.clone()).into() };
        if self.mode.inferring {
            self.unknowns.maybe_top.extend(flexible(goal).map(|(index, _)| index));
            return Ok(inert.derivation);
        }
        if self.context.absurd.is_empty() && self.is_equational(goal) {
            return self.include(inert, goal, span).map_err(|error| match error.kind {
                ErrorKind::Type => self.unproved(goal, crate::checker::equiv::Unproved::Saturated, span),
                _ => error,
            });
        }
        let is_unknown = flexible(goal).is_some();
        match self.absurdity(if is_unknown { Effort::QUICK } else { Effort::FULL }) {
            Ok(evidence) => Ok(Rule::Absurd { evidence, term, formula: goal.clone() }.into()),
            Err(_) if is_unknown => self.include(inert, goal, span),
            Err(why) => Err(self.unproved(goal, why, span)),
        }
    }
}

/// A variable, or a field of one.
fn is_path(mut expr: &Expr) -> bool {
    while let Kind::Proj(record, _) = &expr.kind {
        expr = record;
    }
    matches!(expr.kind, Kind::Var(_))
}
