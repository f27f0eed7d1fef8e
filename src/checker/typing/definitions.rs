//! Definitions, local or not: checking the body at its best arrows, and recursion.

use super::context::{Origin, Role};
use super::recursion::{Members, with_bounded_result};
use super::signature::{Arrows, Sizer, as_written};
use super::{Checker, Typed};
use crate::checker::expr::{Definition, Expr};
use crate::checker::{Error, ErrorKind, Goal, Result, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{self, Claim, Group, Member, Proof, Rule, Statement};

/// What is proposed to the kernel.
pub struct Checked {
    pub statements: Vec<Statement>,
    pub proof: Proof,
    pub goals: Vec<Goal>,
    /// For each statement that has annotations, the type that they give. Its free effects were left to be inferred.
    pub written: Vec<Option<Formula>>,
}

pub fn lambdas(mut term: &Term) -> usize {
    let mut count = 0;
    while let TermKind::Lam(_, body) = term.kind() {
        (term, count) = (body, count + 1);
    }
    count
}

impl Checker<'_> {
    /// A top-level `let`: one definition, or a recursive group.
    pub fn top_level(&mut self, definitions: &[Definition], recursive: bool) -> Result<Checked> {
        self.completed(
            &definitions.to_vec(),
            |completer, all| Definition::map_group(all, recursive, &mut |expr, bound| completer.expr(expr, bound)),
            |checker, all| checker.claim(all, recursive),
            |checker, (claim, parts)| checker.conclude(claim, definitions.iter().map(|it| it.var.name).zip(parts)),
        )
    }

    fn claim(&mut self, definitions: &[Definition], recursive: bool) -> Result<(Claim, Vec<(Term, Formula)>)> {
        definitions.iter().for_each(|definition| self.allow_for(&definition.function.term));
        Ok(match definitions {
            [definition] if !recursive => {
                let (typed, formula) = self.definition(definition, true)?;
                self.may_be_named(&typed, &formula, definition)?;
                (Claim::Single(typed.derivation), vec![(definition.function.term.clone(), formula)])
            }
            _ => {
                let members = self.group(definitions, true)?;
                let parts = Definition::fix(definitions).into_iter().zip(self.exported(&members)).collect();
                (members.claim(), parts)
            }
        })
    }

    /// A term at the prompt, which may have any effect.
    pub fn expression(&mut self, expr: &Expr) -> Result<Checked> {
        self.completed(
            expr,
            |completer, expr| completer.expr(expr, &[]),
            |checker, expr| checker.claim_of_expression(expr),
            |checker, (claim, part)| checker.conclude(claim, [(Name::ANONYMOUS, part)]),
        )
    }

    fn claim_of_expression(&mut self, expr: &Expr) -> Result<(Claim, (Term, Formula))> {
        self.allow_for(&expr.term);
        let mark = self.context.tick();
        let (mut formula, is_total) = self.inferring(|checker| {
            let (mut typed, formula) = checker.infer_exactly(expr)?;
            Ok((formula, checker.is_total(&mut typed)))
        })?;
        formula = self.generalised(&formula, mark, is_total, true);
        let arrows = Arrows { given: None, floor: Effect::Total, top_level: true };
        formula = self.refined_inferred(&formula, arrows);
        let typed = self.scoped(|checker| checker.check(expr, &formula))?;
        Ok((Claim::Single(typed.derivation), (expr.term.clone(), formula)))
    }

    fn refined_inferred(&mut self, formula: &Formula, arrows: Arrows) -> Formula {
        let known = self.unknowns.table.len();
        let refined = if formula.info().has_unknowns() { self.refined(formula, arrows, 0) } else { formula.clone() };
        (known..self.unknowns.table.len()).for_each(|index| self.unknowns.bounds_mut(index).terminates = false);
        refined
    }

    pub(super) fn conclude(
        &mut self,
        claim: Claim,
        parts: impl IntoIterator<Item = (Name, (Term, Formula))>,
    ) -> Result<Checked> {
        self.solve_sizes().inspect_err(|_| self.recursion.is_oversized = true)?;
        let goals = self.finished_goals();
        let instances = self.unknowns.finish();
        let statements =
            parts.into_iter().map(|(name, (term, formula))| Statement { name, term, formula: self.resolve(&formula) });
        let statements: Vec<Statement> = statements.collect();
        self.spend(&Formula::top(), Span::default())?;
        let written = self.written.iter().zip(&statements);
        let written = written.map(|(it, statement)| Some(self.as_stated(it.as_ref()?, &statement.formula))).collect();
        Ok(Checked { statements, proof: Proof { claim, instances }, goals, written })
    }

    /// What the signature promises. Nobody writes the arrow of a parameter, which may be `⇒` or better. It is read as
    /// `→` where that gives the checked type itself, since that implication is the shortest to prove.
    fn as_stated(&self, signature: &Formula, checked: &Formula) -> Formula {
        let with = |arrow| self.resolve(&as_written(signature, Some(arrow)));
        Some(with(Effect::Total)).filter(|total| total == checked).unwrap_or_else(|| with(Effect::Classical))
    }

    fn may_be_named(&mut self, typed: &Typed, formula: &Formula, definition: &Definition) -> Result<()> {
        let (effect, place) = self.worst_effect(typed);
        let name = definition.var.name;
        let why = match effect {
            Effect::Total => return Ok(()),
            Effect::Classical if kernel::is_data(&self.resolve(formula)) => return Ok(()),
            Effect::Classical => {
                message![", and the type of ", name, " has an arrow, so its value could hold that stack"]
            }
            _ => message![", so ", name, " would name no value"],
        };
        let text = [message![place, super::effects::describe(effect)], why].concat();
        let hint = message![format!(
            "give it a parameter, as in `let {}{name} {{}} = …`, to delay it",
            if effect == Effect::Partial { "partial " } else { "" }
        )];
        Err(Error::new(ErrorKind::Effect, place, text).note(hint))
    }

    pub(super) fn local_definition(&mut self, definition: &Definition) -> Result<(Typed, Formula)> {
        self.definition(definition, false)
    }

    fn definition(&mut self, definition: &Definition, top_level: bool) -> Result<(Typed, Formula)> {
        let (stated, is_total) = self.signatures(std::slice::from_ref(definition), false, top_level)?;
        let (function, lambdas) = (&definition.function, lambdas(&definition.function.term));
        if self.mode.inferring && definition.result.is_none() {
            let typed = Typed::from(Rule::Top(function.term.clone()));
            return Ok((
                typed.causing(if is_total { Effect::Total } else { Effect::Classical }, function.span),
                stated[0].clone(),
            ));
        }
        self.at_best_arrows(false, top_level, |checker, arrows| {
            let formula = checker.refined(&stated[0], arrows, lambdas);
            if arrows.given.is_some_and(|effect| !formula.mentions(effect)) {
                return Ok(None);
            }
            let own = checker.own_effect(arrows);
            let typed = checker.for_every_effect(own, function, &formula)?;
            Ok(Some((typed, checker.over_effect(own, &formula))))
        })
    }

    /// The effect variable that this definition quantifies. A local one shares that of the definition around it.
    pub(super) fn own_effect(&self, arrows: Arrows) -> Option<Var> {
        arrows.given.filter(|_| self.mode.effect.is_none())
    }

    fn for_every_effect(&mut self, effect: Option<Var>, function: &Expr, formula: &Formula) -> Result<Typed> {
        let Some(effect) = effect else { return self.scoped(|checker| checker.check(function, formula)) };
        let check = |checker: &mut Self| {
            checker.context.revive(effect);
            let typed = checker.check(function, formula)?;
            Ok(checker.require_value(typed, function, formula, "be generalised")?.derivation.into())
        };
        let typed = self.with_mode(|mode| mode.effect = Some(effect), |checker| checker.scoped(check))?;
        Ok(typed.map(|premise| Rule::ForallIntro(effect, premise)))
    }

    /// `∀effect, formula`. The arrows that may turn out to be that variable are settled first.
    pub(super) fn over_effect(&mut self, effect: Option<Var>, formula: &Formula) -> Formula {
        let Some(effect) = effect else { return formula.clone() };
        let (formula, mut pairs) = (self.resolve(formula), Vec::new());
        for unknown in formula.unknowns().into_iter().filter(|var| var.sort == Sort::Effect) {
            let birth = unknown.unknown_index().map_or(0, |index| self.unknowns.table[index].birth);
            if self.context.life(effect).is_some_and(|life| life.birth < birth) {
                let least = self.unknowns.least_effect(Effect::var(unknown));
                self.effect_within(Effect::var(unknown), least);
                pairs.push((unknown, least.into()));
            }
        }
        Formula::forall(effect, &formula.substitute(&pairs))
    }

    /// Tries ever weaker arrows until the body checks. `check` declines a guess that does not apply by giving `None`.
    pub(super) fn at_best_arrows<T>(
        &mut self,
        recursive: bool,
        top_level: bool,
        mut check: impl FnMut(&mut Self, Arrows) -> Result<Option<T>>,
    ) -> Result<T> {
        let variable = self.mode.effect.unwrap_or_else(|| {
            // It must be older than the unknowns of the refined signature, which may stand for it.
            let (mark, variable) = (self.context.len(), Var::fresh(Name::ANONYMOUS, Sort::Effect));
            self.context.declare(variable, Role::Quantified);
            self.leave(mark);
            variable
        });
        let mut failure = None;
        let as_written = [Effect::Classical].into_iter().chain((!top_level).then_some(Effect::Partial));
        let guesses: [(_, Vec<Effect>); 2] = [
            (Some(variable), vec![Effect::var(variable)]),
            (None, self.mode.effect.map(Effect::var).into_iter().chain(as_written).collect()),
        ];
        for (given, floors) in guesses.into_iter().skip(usize::from(self.mode.inferring)) {
            for floor in [Effect::Total].into_iter().chain(floors) {
                let outer_hope = std::mem::take(&mut self.unknowns.too_hopeful);
                let attempt =
                    |checker: &mut Self| checker.attempt(|checker| check(checker, Arrows { given, floor, top_level }));
                let result = self.with_mode(|mode| mode.speculating |= given.is_some(), attempt);
                let too_hopeful = self.unknowns.too_hopeful;
                self.unknowns.too_hopeful |= outer_hope;
                match result {
                    Ok(Some(checked)) => return Ok(checked),
                    Ok(None) => {}
                    // That a call may loop is this guess's doing, and no help to the user.
                    Err(_) if floor == Effect::Partial => {}
                    Err(error) => failure = Some(error),
                }
                if !(recursive && too_hopeful) {
                    break;
                }
            }
        }
        Err(failure.unwrap_or_else(|| Error::new(ErrorKind::Type, Default::default(), Vec::new())))
    }

    pub(super) fn let_rec(&mut self, definitions: &[Definition], body: &Expr, goal: &Formula) -> Result<Typed> {
        let members = self.group(definitions, false)?;
        let body = self.scoped(|checker| {
            let functions = Definition::fix(definitions).into_iter().zip(checker.exported(&members));
            for (definition, (function, formula)) in definitions.iter().zip(functions) {
                let name = checker.bind(definition.var, &formula).term;
                checker.context.assume(Equation::equal(name, function), Origin::Program);
            }
            checker.check(body, goal)
        })?;
        Ok(body.map(|body| members.around(body)))
    }

    /// Types the member as `let rec … in f`, to which it is equivalent.
    pub(super) fn fix(&mut self, definitions: &[Definition], index: usize, expr: &Expr) -> Result<(Typed, Formula)> {
        let members = self.group(definitions, false)?;
        let (name, formula) = (Term::var(definitions[index].var), self.exported(&members).swap_remove(index));
        self.establish(&Equation::equal(expr.term.clone(), Definition::let_rec(definitions, &name)), expr.span)?;
        let named = members.around(Rule::Axiom(name, formula.clone()).into()).into();
        Ok((Rule::RewriteTerm(named, expr.term.clone()).into(), formula))
    }

    fn group(&mut self, definitions: &[Definition], top_level: bool) -> Result<Members> {
        let (stated, _) = self.signatures(definitions, true, top_level)?;
        self.recursive(definitions, &stated, top_level)
    }

    /// A group for the size-change test. With a `guess`, the argument of that number also bounds each result.
    pub(super) fn by_sizes(
        &mut self,
        definitions: &[Definition],
        stated: &[Formula],
        top_level: bool,
        guess: Option<usize>,
    ) -> Result<Group> {
        let partial = definitions.iter().any(|definition| definition.partial);
        self.at_best_arrows(true, top_level, |checker, arrows| {
            let own = checker.own_effect(arrows);
            let refine = |(it, stated): (&Definition, _)| checker.refined(stated, arrows, lambdas(&it.function.term));
            let refined: Vec<Formula> = definitions.iter().zip(stated).map(refine).collect();
            if arrows.given.is_some_and(|effect| !refined.iter().any(|formula| formula.mentions(effect))) {
                return Ok(None);
            }
            let mut members = Vec::new();
            for (definition, refined) in definitions.iter().zip(refined) {
                let mut member = checker.sized(definition, &refined, partial, definitions.len() > 1);
                if let Some(guess) = guess {
                    let bounded = with_bounded_result(&member.formula, &mut member.sizes, guess);
                    member.formula = bounded.ok_or_else(|| super::subtyping::no_inclusion(definition.name_span))?;
                    member.inferred = 0;
                }
                members.push(member);
            }
            if checker.mode.inferring && definitions.iter().any(|it| it.result.is_none()) {
                return Ok(Some(Group { partial, members }));
            }
            let mark = checker.context.len();
            for Member { var, sizes, formula, .. } in &members {
                checker
                    .context
                    .declare(*var, Role::Recursive { sizes: sizes.clone(), formula: formula.clone(), effect: own });
            }
            for (member, definition) in members.iter_mut().zip(definitions) {
                let check = |checker: &mut Self| {
                    member.sizes.iter().for_each(|size| checker.context.quantify(*size));
                    checker.for_every_effect(own, &definition.function, &member.formula)
                };
                member.body =
                    checker.with_mode(|mode| mode.recursive |= !partial, |checker| checker.scoped(check))?.derivation;
            }
            checker.leave(mark);
            for member in &mut members {
                member.formula = checker.over_effect(own, &member.formula);
            }
            Ok(Some(Group { partial, members }))
        })
    }

    /// The member with its sizes in front: those that recursion needs, then those that were written.
    fn sized(&mut self, definition: &Definition, formula: &Formula, partial: bool, mutual: bool) -> Member {
        let (mut formula, mut prefix) = (formula.clone(), Vec::new());
        while let FormulaKind::Forall(binder, body) = formula.kind()
            && binder.sort != Sort::Term
        {
            prefix.push(binder.fresh());
            formula = body.open(prefix[prefix.len() - 1]);
        }
        let (written, others): (Vec<Var>, Vec<Var>) = prefix.into_iter().partition(|var| var.sort == Sort::Size);
        let mut sizer =
            Sizer { sizes: Vec::new(), before: 0, nested: mutual && !self.mode.recursive, plain: Vec::new() };
        let formula = if partial { formula } else { sizer.signature(&formula) };
        let formula = others.iter().rfold(formula, |formula, var| Formula::forall(*var, &formula));
        let (inferred, body) = (sizer.sizes.len(), Rule::Top(definition.function.term.clone()).into());
        Member { var: definition.var, sizes: [sizer.sizes, written].concat(), inferred, formula, body }
    }
}
