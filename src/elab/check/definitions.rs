//! Definitions, local or not: inferring the ML type, generalising it, and checking the body at its best arrows.

use super::context::{Origin, Role};
use super::signature::{Arrows, Sizer, map_parts, map_terms};
use super::unknowns::flexible;
use super::{Checker, Typed};
use crate::calculus::*;
use crate::elab::expr::{Annotation, Definition, Expr, Kind};
use crate::elab::lower::function_type;
use crate::elab::{Error, ErrorKind, Goal, Result, message};
use crate::kernel::{self, Claim, Group, Member, Proof, Rule, Statement};
use crate::syntax::ast::Span;

/// What is proposed to the kernel.
pub struct Checked {
    pub statements: Vec<Statement>,
    pub proof: Proof,
    pub goals: Vec<Goal>,
}

/// What the annotations of a definition say. Each part may mention the parameters before it.
struct Stated {
    parameters: Vec<Option<Formula>>,
    result: Option<Formula>,
}

fn lambdas(mut term: &Term) -> usize {
    let mut count = 0;
    while let TermKind::Lam(_, body) = term.kind() {
        (term, count) = (body, count + 1);
    }
    count
}

fn quantify(vars: &[Var], formula: Formula) -> Formula {
    vars.iter()
        .rfold(formula, |formula, var| if formula.mentions(*var) { Formula::forall(*var, &formula) } else { formula })
}

/// The formula with `↝` as its arrow number `arrow`, unless one of the first `lambdas` is already.
fn ending_partial(formula: &Formula, arrow: usize, lambdas: usize) -> Option<Formula> {
    match formula.kind() {
        FormulaKind::Forall(binder, body) => {
            Some(Formula::new(FormulaKind::Forall(*binder, ending_partial(body, arrow, lambdas)?)))
        }
        FormulaKind::Named(name, _, args) if name.fixpoint() == Fixpoint::None => {
            ending_partial(&name.unfold(Size::Infinite, args), arrow, lambdas)
        }
        FormulaKind::Arrow(_, Effect::Partial, _) if lambdas > 0 => Some(formula.clone()),
        FormulaKind::Arrow(from, effect, to) if lambdas > 0 => {
            let later = deep(|| ending_partial(to, arrow.wrapping_sub(1), lambdas - 1));
            let here = || {
                (arrow == 1 && effect.info().has_unknowns())
                    .then(|| Formula::arrow(from.clone(), Effect::Partial, to.clone()))
            };
            later.map(|to| Formula::arrow(from.clone(), *effect, to)).or_else(here)
        }
        _ => None,
    }
}

impl Checker<'_> {
    /// A top-level `let`: one definition, or a recursive group.
    pub fn top_level(&mut self, definitions: &[Definition], recursive: bool) -> Result<Checked> {
        definitions.iter().for_each(|definition| self.allow_for(&definition.function.term));
        let (claim, parts) = match definitions {
            [definition] if !recursive => {
                let (typed, formula) = self.definition(definition, true)?;
                self.may_be_named(&typed, &formula, definition)?;
                (Claim::Single(typed.derivation), vec![(definition.function.term.clone(), formula)])
            }
            _ => {
                let group = self.group(definitions, true)?;
                let formulas = group.members.iter().map(|member| member.exported(&self.resolve(&member.formula)));
                let parts = Definition::fix(definitions).into_iter().zip(formulas).collect();
                (Claim::Group(group), parts)
            }
        };
        self.conclude(claim, definitions.iter().map(|it| it.var.name).zip(parts))
    }

    /// A term at the prompt, which may have any effect.
    pub fn expression(&mut self, expr: &Expr) -> Result<Checked> {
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
        self.conclude(Claim::Single(typed.derivation), [(Name::ANONYMOUS, (expr.term.clone(), formula))])
    }

    fn refined_inferred(&mut self, formula: &Formula, arrows: Arrows) -> Formula {
        let known = self.unknowns.table.len();
        let refined = if formula.info().has_unknowns() { self.refined(formula, arrows, 0) } else { formula.clone() };
        (known..self.unknowns.table.len()).for_each(|index| self.unknowns.bounds_mut(index).terminates = false);
        refined
    }

    fn conclude(&mut self, claim: Claim, parts: impl IntoIterator<Item = (Name, (Term, Formula))>) -> Result<Checked> {
        self.solve_sizes()?;
        let goals = self.finished_goals();
        let instances = self.unknowns.finish();
        let statements =
            parts.into_iter().map(|(name, (term, formula))| Statement { name, term, formula: self.resolve(&formula) });
        let statements = statements.collect();
        self.spend(&Formula::top(), Span::default())?;
        Ok(Checked { statements, proof: Proof { claim, instances }, goals })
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
    fn own_effect(&self, arrows: Arrows) -> Option<Var> {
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
    fn over_effect(&mut self, effect: Option<Var>, formula: &Formula) -> Formula {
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
    fn at_best_arrows<T>(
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
        for given in [Some(variable), None]
            .into_iter()
            .filter(|given| given.is_none() || !self.mode.inferring)
            .collect::<Vec<_>>()
        {
            let floors = [
                Some(Effect::Total),
                given.or(self.mode.effect).map(Effect::var),
                Some(Effect::Classical).filter(|_| given.is_none()),
                Some(Effect::Partial).filter(|_| given.is_none() && !top_level),
            ];
            for floor in floors.into_iter().flatten() {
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
        let group = self.group(definitions, false)?;
        let body = self.scoped(|checker| {
            for (member, function) in group.members.iter().zip(Definition::fix(definitions)) {
                let name = checker.bind(member.var, &member.exported(&checker.resolve(&member.formula))).term;
                checker.context.assume(Equation::equal(name, function), Origin::Program);
            }
            checker.check(body, goal)
        })?;
        Ok(body.map(|body| Rule::LetRec(group, body)))
    }

    fn group(&mut self, definitions: &[Definition], top_level: bool) -> Result<Group> {
        let (stated, _) = self.signatures(definitions, true, top_level)?;
        let partial = definitions.iter().any(|definition| definition.partial);
        self.at_best_arrows(true, top_level, |checker, arrows| {
            let own = checker.own_effect(arrows);
            let mut members = Vec::new();
            for (definition, stated) in definitions.iter().zip(&stated) {
                let refined = checker.refined(stated, arrows, lambdas(&definition.function.term));
                members.push(checker.sized(definition, &refined, partial, definitions.len() > 1));
            }
            if arrows.given.is_some_and(|effect| !members.iter().any(|member| member.formula.mentions(effect))) {
                return Ok(None);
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

    pub(super) fn inferring<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.context.len();
        let result = self.with_mode(|mode| mode.inferring = true, work);
        self.leave(mark);
        result
    }

    /// The expression's own type, with nothing forgotten unless it would escape its scope.
    fn infer_exactly(&mut self, expr: &Expr) -> Result<(Typed, Formula)> {
        let result = self.unknown_type();
        let Some((index, _)) = flexible(&result).filter(|_| expr.is_inferable()) else {
            return Ok((self.check(expr, &result)?, result));
        };
        let (typed, formula) = self.infer(expr)?;
        if self.solve(index, formula.clone()) {
            Ok((typed, result))
        } else {
            Ok((self.subsume(typed, &formula, expr, &result)?, result))
        }
    }

    /// The type of each definition, with unknowns for the arrows that nobody wrote; and whether all are total terms.
    fn signatures(
        &mut self,
        definitions: &[Definition],
        recursive: bool,
        top_level: bool,
    ) -> Result<(Vec<Formula>, bool)> {
        let (stated, implicit) = self.lower(|lower| {
            lower.implicit = top_level.then(Vec::new);
            let mut part =
                |annotation: &Option<Annotation>| annotation.as_ref().map(|it| lower.annotation(it)).transpose();
            let signature = |definition: &Definition| {
                let parameters = definition.parameters.iter().map(|it| part(&it.annotation)).collect::<Result<_>>()?;
                Ok(Stated { parameters, result: part(&definition.result)? })
            };
            let stated: Vec<Stated> = definitions.iter().map(signature).collect::<Result<_>>()?;
            Ok((stated, lower.implicit.take().unwrap_or_default()))
        })?;
        let start = self.context.tick();
        let (formulas, is_total) =
            if stated.iter().all(|it| it.result.is_some() && it.parameters.iter().all(Option::is_some)) {
                (definitions.iter().zip(&stated).map(|(definition, it)| self.assembled(definition, it)).collect(), true)
            } else {
                self.inferring(|checker| {
                    implicit.iter().for_each(|var| checker.context.quantify(*var));
                    checker.inferred(definitions, stated, recursive)
                })?
            };
        let mut signatures = Vec::new();
        for (definition, formula) in definitions.iter().zip(formulas) {
            let formula = if definition.partial { self.partial(definition, &self.resolve(&formula))? } else { formula };
            let formula = quantify(&implicit, self.generalised(&formula, start, is_total, top_level));
            self.spend(&formula, definition.name_span)?;
            signatures.push(self.with_inferred_sizes(&formula));
        }
        Ok((signatures, is_total))
    }

    fn partial(&self, definition: &Definition, formula: &Formula) -> Result<Formula> {
        let count = lambdas(&definition.function.term);
        let last = if definition.result.is_some() { definition.parameters.len() } else { count };
        ending_partial(formula, last, count).ok_or_else(|| {
            let text = message![definition.var.name, " is `partial`, so it must be a function whose last arrow is `↝`"];
            Error::new(ErrorKind::Effect, definition.name_span, text)
        })
    }

    fn assembled(&mut self, definition: &Definition, stated: &Stated) -> Formula {
        let mut formula = self.resolve(&stated.result.clone().unwrap_or_else(Formula::top));
        // Before the last parameter there is only a λ to return.
        let mut effect = Effect::var(self.unknown_of(Sort::Effect));
        for (parameter, domain) in definition.parameters.iter().zip(&stated.parameters).rev() {
            let domain = self.resolve(&domain.clone().unwrap_or_else(Formula::top));
            formula = function_type(parameter.var, domain, std::mem::replace(&mut effect, Effect::Total), formula);
        }
        formula
    }

    /// Fills in what the annotations leave out, as ML would.
    fn inferred(
        &mut self,
        definitions: &[Definition],
        mut stated: Vec<Stated>,
        recursive: bool,
    ) -> Result<(Vec<Formula>, bool)> {
        for signature in &mut stated {
            for part in signature.parameters.iter_mut().chain(recursive.then_some(&mut signature.result)) {
                part.get_or_insert_with(|| self.unknown_type());
            }
        }
        for (definition, signature) in definitions.iter().zip(&stated).filter(|_| recursive) {
            let formula = self.assembled(definition, signature);
            self.bind_unopened(definition.var, &formula);
        }
        let mut is_total = true;
        for (definition, signature) in definitions.iter().zip(&mut stated) {
            let mark = self.context.len();
            for (parameter, domain) in definition.parameters.iter().zip(signature.parameters.iter().flatten()) {
                self.bind(parameter.var, domain);
            }
            let (mut typed, result) = match signature.result.clone() {
                Some(result) => (self.check(&definition.body, &result)?, result),
                None => self.infer_exactly(&definition.body)?,
            };
            is_total &= matches!(definition.function.kind, Kind::Lam(..)) || self.is_total(&mut typed);
            self.learn_from_statement(signature, definition);
            signature.result = Some(result);
            self.leave(mark);
        }
        Ok((definitions.iter().zip(&stated).map(|(definition, it)| self.assembled(definition, it)).collect(), is_total))
    }

    /// A parameter that the proof never examines takes its type from the way that the statement uses it.
    fn learn_from_statement(&mut self, signature: &Stated, definition: &Definition) {
        if definition.parameters.iter().all(|parameter| parameter.annotation.is_some()) {
            return;
        }
        for formula in signature.parameters.iter().chain([&signature.result]).flatten() {
            map_terms(formula, &mut |term| {
                let expr = (term.info().loose == 0).then(|| Expr::from_term(term, definition.name_span)).flatten();
                expr.into_iter().for_each(|expr| drop(self.speculate(|checker| checker.infer(&expr))));
                term.clone()
            });
        }
    }

    /// Quantifies the unknown types and terms that were made since `start`, if the term is total.
    fn generalised(&mut self, formula: &Formula, start: u64, is_total: bool, top_level: bool) -> Formula {
        let formula = self.resolve(formula);
        if formula.info().size > super::LARGEST_TYPE {
            return formula;
        }
        let mut taken = Vec::new();
        names_in(&formula, &mut taken);
        let (mut vars, mut pairs) = (Vec::new(), Vec::new());
        for unknown in formula.unknowns() {
            let Some(index) = unknown.unknown_index().filter(|index| self.unknowns.table[*index].birth > start) else {
                continue;
            };
            let is_among = |noted: &[usize]| {
                noted.iter().any(|it| self.head(&Formula::var(self.unknowns.table[*it].var)) == Formula::var(unknown))
            };
            let is_only_result =
                || result_of(&formula) == &Formula::var(unknown) && !mentions_in_domains(&formula, unknown);
            let replacement = match unknown.sort {
                Sort::Effect => continue,
                Sort::Size => Size::Infinite.into(),
                Sort::Predicate(0) if is_among(&self.unknowns.maybe_top) && is_only_result() => Formula::top().into(),
                Sort::Predicate(0) if !is_total && top_level && is_among(&self.unknowns.maybe_empty) => {
                    Formula::bottom().into()
                }
                _ if !is_total => continue,
                sort => {
                    let letters = if sort == Sort::Term { 'a'..='z' } else { 'A'..='Z' };
                    let names = (0..).flat_map(|round: usize| {
                        letters.clone().map(move |c| if round == 0 { c.to_string() } else { format!("{c}{round}") })
                    });
                    let is_free = |name: &Name| !taken.contains(name) && self.scope.type_named(*name).is_none();
                    let name =
                        names.map(|name| Name::new(&name)).find(is_free).unwrap_or(self.unknowns.table[index].var.name);
                    taken.push(name);
                    vars.push(Var::fresh(name, sort));
                    Arg::from(vars[vars.len() - 1])
                }
            };
            pairs.push((unknown, replacement));
        }
        quantify(&vars, formula.substitute(&pairs))
    }
}

fn result_of(mut formula: &Formula) -> &Formula {
    while let FormulaKind::Arrow(_, _, inner) | FormulaKind::Forall(_, inner) = formula.kind() {
        formula = inner;
    }
    formula
}

fn mentions_in_domains(formula: &Formula, var: Var) -> bool {
    match formula.kind() {
        FormulaKind::Arrow(from, _, to) => from.mentions(var) || deep(|| mentions_in_domains(to, var)),
        FormulaKind::Forall(_, body) => deep(|| mentions_in_domains(body, var)),
        _ => false,
    }
}

/// The names of the formula's quantifiers and free variables.
fn names_in(formula: &Formula, names: &mut Vec<Name>) {
    match formula.kind() {
        FormulaKind::Forall(binder, _) | FormulaKind::Exists(binder, _) => names.push(binder.name),
        FormulaKind::Pred(Ref::Free(var), _) if var.unknown_index().is_none() => names.push(var.name),
        _ => {}
    }
    map_parts(formula, Variance::POSITIVE, &mut |part, _| {
        names_in(part, names);
        part.clone()
    });
}
