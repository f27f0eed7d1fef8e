//! Taking values apart: case analysis with its coverage, record patterns and projection.

use super::context::Origin;
use super::equations::any_term;
use super::subtyping::no_inclusion;
use super::unknowns::flexible;
use super::{Cause, Checker, Typed, Value};
use crate::checker::equiv::Effort;
use crate::checker::expr::{Case, CaseBranch, Expr, Kind};
use crate::checker::{Error, ErrorKind, Result, message};
use crate::syntax::ast::Span;
use crate::syntax::closest;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Arm, Otherwise, Rule};
use rustc_hash::FxHashSet;

/// A recursive type whose definition starts with itself has no shape, however often it is unfolded.
const MOST_UNFOLDINGS: usize = 64;
/// A default branch that keeps failing is no longer tried in two ways, or a mistake under many would double each time.
const MOST_FAILURES: u8 = 4;

fn unit() -> Formula {
    Formula::record(Vec::new())
}

impl Checker<'_> {
    /// The value at a type that shows its shape, if it has one. A function keeps its `∀`s.
    pub(super) fn exposed(&mut self, mut value: Value, span: Span) -> Result<Value> {
        for _ in 0..MOST_UNFOLDINGS {
            value = self.open_head(&value);
            value = self.revealed(value);
            value = match value.formula.kind() {
                FormulaKind::Named(..) => self.unfolded(value, span)?,
                FormulaKind::Forall(..) if value.formula.as_product().is_none() => self.instantiate(value),
                _ => break,
            };
        }
        Ok(value)
    }

    /// The value at a variant or a record type. If its type is not known yet, it is that of `suggest`.
    fn shaped(
        &mut self,
        value: Value,
        span: Span,
        fits: fn(&FormulaKind) -> bool,
        suggest: impl Fn(&mut Self) -> Formula + Copy,
    ) -> Result<Value> {
        let value = self.exposed(value, span)?;
        match value.formula.kind() {
            kind if fits(kind) => Ok(value),
            _ if let Some((index, terms)) = flexible(&value.formula) => {
                let shape = suggest(self);
                if self.solve_predicate(index, terms, &shape) {
                    self.exposed(value, span)
                } else {
                    Err(no_inclusion(span))
                }
            }
            FormulaKind::Bottom => {
                let (formula, term) = (suggest(self), value.term.clone());
                self.exposed(value.then(formula.clone(), |evidence| Rule::Absurd { evidence, term, formula }), span)
            }
            _ => self
                .retype(&value.term, span, |checker, it| checker.shaped(it, span, fits, suggest))
                .ok_or_else(|| no_inclusion(span)),
        }
    }

    /// Gives `work` the scrutinee as a value. One that is not total is named first, as the paper's sugar does.
    fn examine(&mut self, scrutinee: &Expr, work: impl FnOnce(&mut Self, Value) -> Result<Typed>) -> Result<Typed> {
        let (mut typed, formula) = self.infer(scrutinee)?;
        if self.is_total_or_delimited(&mut typed, scrutinee, &formula) {
            let value = Value { term: scrutinee.term.clone(), formula, derivation: typed.derivation };
            let result = self.scoped(|checker| work(checker, value))?;
            return Ok(Typed { causes: [typed.causes, result.causes].concat(), ..result });
        }
        let var = self.stand_in(Var::fresh(Name::ANONYMOUS, Sort::Value));
        let body = self.scoped(|checker| {
            let value = checker.bind_unopened(var, &formula);
            work(checker, value)
        })?;
        Ok(typed.and(body, |bound, body| Rule::Name { var, bound, body }))
    }

    pub(super) fn case(&mut self, case: &Case, goal: &Formula, span: Span) -> Result<Typed> {
        self.suggest_from_branches(case, goal);
        self.examine(&case.scrutinee, |checker, value| {
            let (stated, named) = (value.formula.clone(), case.branches.iter().map(|it| it.constructor).collect::<Vec<_>>());
            let is_variant = |kind: &FormulaKind| matches!(kind, FormulaKind::Variant(_));
            let value = checker.shaped(value, span, is_variant, |checker| checker.variant_with(&named));
            let value = value.map_err(|error| checker.wrong_pattern(error, case.branches.first(), &stated))?;
            let FormulaKind::Variant(constructors) = value.formula.kind() else { return Err(no_inclusion(span)) };
            let (mut causes, mut branches) = (Vec::new(), Vec::new());
            for branch in &case.branches {
                let of_rule = checker.branch_of_rule(branch, constructors, &stated)?;
                let branch = of_rule.as_ref().unwrap_or(branch);
                let payload = checker.payload(branch, constructors, &stated, &case.scrutinee)?;
                let splits = matches!(&branch.body.kind, Kind::Split { record, .. } if record.term.as_var() == Some(branch.payload));
                let prove = |checker: &mut Self| checker.check(&branch.body, goal);
                branches.push(checker.arm(&value, (branch.constructor, branch.payload), &payload, !splits, &mut causes, prove)?);
            }
            let named: FxHashSet<Name> = named.into_iter().collect();
            let rest: Vec<_> = constructors.iter().filter(|(name, _)| !named.contains(name)).collect();
            let otherwise = checker.otherwise(case, &value, &rest, goal, &mut causes, span)?;
            let derivation = Rule::Case { scrutinee: value.derivation.clone(), formula: goal.clone(), branches, otherwise }.into();
            Ok(Typed { derivation, causes })
        })
    }

    /// Branches that build constructors which no type declares have the type with all of them.
    fn suggest_from_branches(&mut self, case: &Case, goal: &Formula) {
        let Some((index, [])) = flexible(goal) else { return };
        let bodies = |case: &'_ Case<'_>| -> Vec<Term> {
            case.branches.iter().map(|it| &it.body).chain(&case.otherwise).map(|it| it.term.clone()).collect()
        };
        let (mut pending, mut built) = (bodies(case), Vec::new());
        while let Some(term) = pending.pop() {
            match term.kind() {
                TermKind::Case(..) | TermKind::Split(..) => {
                    pending.extend(term.children().into_iter().skip(1).cloned())
                }
                TermKind::Con(constructor, _) if !built.contains(constructor) => built.insert(0, *constructor),
                _ => {}
            }
        }
        if built.len() > 1 && built.iter().all(|it| self.scope.types_declaring(*it).next().is_none()) {
            let variant = self.variant_with(&built);
            self.solve_shape(index, &variant);
        }
    }

    fn wrong_pattern(&self, error: Error, branch: Option<&CaseBranch>, stated: &Formula) -> Error {
        match branch {
            _ if !error.message.is_empty() => error,
            Some(branch) if [Name::TRUE, Name::FALSE].contains(&branch.constructor) => self.error(
                ErrorKind::Type,
                branch.span,
                message!["a boolean is tested here, but what is given has type ", stated],
            ),
            Some(branch) => self.error(
                ErrorKind::Type,
                branch.span,
                message!["the pattern ", branch.span, " cannot match a value of type ", stated],
            ),
            None => self.error(
                ErrorKind::Type,
                error.span,
                message!["a value of type ", stated, " has no constructors to match"],
            ),
        }
    }

    /// A constructor that a named type lacks is a mistake. One that a bare variant type lacks is a dead branch.
    fn payload(
        &mut self,
        branch: &CaseBranch,
        constructors: &[(Name, Formula)],
        stated: &Formula,
        scrutinee: &Expr,
    ) -> Result<Formula> {
        let Some(payload) = field(constructors, branch.constructor) else {
            if matches!(self.head(stated).kind(), FormulaKind::Variant(_))
                && (self.is_dead(branch) || matches!(scrutinee.kind, Kind::Con(..)))
            {
                return Ok(Formula::bottom());
            }
            let error = self.wrong_pattern(no_inclusion(branch.span), Some(branch), stated);
            return Err(match closest(branch.constructor, constructors.iter().map(|it| it.0)) {
                Some(suggestion) => error.note(message!["did you mean ", suggestion, "?"]),
                None => error,
            });
        };
        let revealed = self.reveal(payload);
        if branch.bare
            && let Some((index, [])) = flexible(&revealed)
        {
            self.solve(index, unit());
        } else if branch.bare
            && matches!(
                revealed.kind(),
                FormulaKind::Named(..) | FormulaKind::Variant(_) | FormulaKind::Arrow(..) | FormulaKind::Record(_)
            )
            && revealed != unit()
        {
            let text =
                message![branch.constructor, " holds a value of type ", payload, ", and this pattern gives it none"];
            return Err(self
                .error(ErrorKind::Type, branch.span, text)
                .note(message![format!("write `{}[_]` to ignore it", branch.constructor)]));
        }
        Ok(payload.clone())
    }

    fn is_dead(&self, branch: &CaseBranch) -> bool {
        matches!(branch.body.kind, Kind::Scissors)
            || self.scope.types_declaring(branch.constructor).next().is_some()
            || [Name::LEFT, Name::RIGHT].contains(&branch.constructor)
    }

    fn arm(
        &mut self,
        scrutinee: &Value,
        (constructor, var): (Name, Var),
        payload: &Formula,
        open: bool,
        causes: &mut Vec<Cause>,
        prove: impl FnOnce(&mut Self) -> Result<Typed>,
    ) -> Result<Arm> {
        let body = self.scoped(|checker| {
            let payload = if open { checker.bind(var, payload) } else { checker.bind_unopened(var, payload) };
            checker
                .context
                .assume(Equation::equal(Term::con(constructor, payload.term), scrutinee.term.clone()), Origin::Program);
            prove(checker)
        })?;
        Ok(Arm { constructor, var, body: body.premise(causes) })
    }

    fn otherwise(
        &mut self,
        case: &Case,
        scrutinee: &Value,
        rest: &[&(Name, Formula)],
        goal: &Formula,
        causes: &mut Vec<Cause>,
        span: Span,
    ) -> Result<Otherwise> {
        // A program's default branch seldom needs to know the constructor, and checking it for each would multiply.
        if let Some(body) = case.otherwise.as_ref().filter(|_| rest.len() > 1) {
            let failures = self.failures.entry(body.address()).or_default();
            *failures = failures.saturating_add(1);
            if *failures <= MOST_FAILURES
                && let Some(typed) = self.speculate(|checker| checker.scoped(|checker| checker.check(body, goal)))
            {
                self.failures.remove(&body.address());
                return Ok(Otherwise::Once(typed.premise(causes)));
            }
        }
        if let Some(body) = case.otherwise.as_ref().filter(|_| rest.is_empty()) {
            self.complete_unreachable(body);
        }
        let Some(body) = &case.otherwise else {
            let var = Var::fresh(Name::ANONYMOUS, Sort::Value);
            let arm = |(constructor, payload): &&(Name, Formula)| {
                self.impossible_arm(case, scrutinee, (*constructor, var), payload, span)
            };
            return rest.iter().map(arm).collect::<Result<_>>().map(Otherwise::Unreachable);
        };
        let mut arms = Vec::new();
        for (constructor, payload) in rest {
            let (var, prove) = (Var::fresh(Name::ANONYMOUS, Sort::Value), |it: &mut Self| it.check(body, goal));
            arms.push(self.arm(scrutinee, (*constructor, var), payload, true, causes, prove)?);
        }
        self.failures.remove(&body.address());
        Ok(Otherwise::Each(body.term.clone(), arms))
    }

    fn impossible_arm(
        &mut self,
        case: &Case,
        scrutinee: &Value,
        pattern: (Name, Var),
        payload: &Formula,
        span: Span,
    ) -> Result<Arm> {
        // Each branch of a `match` on two values may have an arm for every constructor, and few need its payload.
        let quickly = |checker: &mut Self| {
            let prove =
                |it: &mut Self| it.contradiction(Effort::QUICK).map(Typed::from).ok_or_else(|| no_inclusion(span));
            checker.arm(scrutinee, pattern, payload, false, &mut Vec::new(), prove)
        };
        if *payload == unit()
            && let Some(arm) = self.speculate(quickly)
        {
            return Ok(arm);
        }
        let prove =
            |it: &mut Self| it.absurdity(Effort::FULL).map(Typed::from).map_err(|_| it.missing_branch(case, span));
        self.arm(scrutinee, pattern, payload, true, &mut Vec::new(), prove)
    }

    fn missing_branch(&self, case: &Case, span: Span) -> Error {
        let mut text = message!["this `match` has no branch for "];
        for (at, subject) in case.subjects.iter().enumerate() {
            text.extend((at > 0).then(|| ", ".into()));
            text.push((&self.pattern_of(subject)).into());
        }
        let mut error = Error::new(ErrorKind::Coverage, span, text);
        if let [only] = &case.branches[..]
            && only.constructor == Name::TRUE
            && only.span == case.scrutinee.span
        {
            error = error.note(message!["the test ", only.span, " may fail, and no later branch takes over"]);
        }
        let is_bare = |var: &&Var| var.sort == Sort::Term && self.context.typings(&Term::var(**var)).is_empty();
        self.context.quantified.iter().find(is_bare).into_iter().fold(error, |error, var| error.note(any_term(*var)))
    }

    /// A record type with these fields: a declared one, or else one with just them.
    fn record_with(&mut self, labels: &[Name]) -> Formula {
        self.suggested(labels).unwrap_or_else(|| {
            let mut labels = labels.to_vec();
            if labels.iter().any(|label| [Name::FIRST, Name::SECOND].contains(label)) {
                labels.extend([Name::FIRST, Name::SECOND]);
            }
            labels.sort();
            labels.dedup();
            Formula::record(labels.into_iter().map(|label| (label, self.unknown_type())).collect())
        })
    }

    fn as_record(&mut self, value: Value, labels: &[Name], span: Span) -> Result<(Value, Vec<(Name, Formula)>)> {
        let value = self.shaped(
            value,
            span,
            |kind| matches!(kind, FormulaKind::Record(_)),
            |checker| checker.record_with(labels),
        )?;
        let FormulaKind::Record(fields) = value.formula.kind().clone() else { return Err(no_inclusion(span)) };
        Ok((value, fields))
    }

    pub(super) fn split(
        &mut self,
        expr: &Expr,
        record: &Expr,
        fields: &[(Name, Var)],
        body: &Expr,
        goal: &Formula,
    ) -> Result<Typed> {
        let span = expr.span;
        let labels: Vec<Name> = fields.iter().map(|it| it.0).collect();
        self.examine(record, |checker, value| {
            let stated = value.formula.clone();
            let unfit = |checker: &Self| {
                checker.error(
                    ErrorKind::Type,
                    span,
                    message!["the pattern ", span, " does not have the parts of a value of type ", &stated],
                )
            };
            let (value, formulas) = checker.as_record(value, &labels, span).map_err(|_| unfit(checker))?;
            if let Some(nested) = checker.regrouped(expr, fields, &formulas) {
                return checker.check(&nested, goal);
            }
            let is_whole = formulas.len() == fields.len();
            let parts: Option<Vec<&Formula>> = labels.iter().map(|label| field(&formulas, *label)).collect();
            let parts = parts.filter(|_| is_whole || labels[0] != Name::FIRST).ok_or_else(|| unfit(checker))?;
            let body = checker.scoped(|checker| {
                let names: Vec<_> =
                    fields.iter().zip(parts).map(|((label, var), it)| (*label, checker.bind(*var, it).term)).collect();
                if is_whole {
                    checker.context.assume(Equation::equal(value.term.clone(), Term::record(names)), Origin::Program);
                } else {
                    for (label, name) in names {
                        checker
                            .context
                            .assume(Equation::equal(name, Term::proj(value.term.clone(), label)), Origin::Program);
                    }
                }
                checker.check(body, goal)
            })?;
            Ok(body.map(|body| Rule::Split { record: value.derivation, fields: fields.to_vec(), body }))
        })
    }

    fn select(&mut self, value: Value, record: &Expr, label: Name, span: Span) -> Result<Value> {
        let stated = value.formula.clone();
        let labels = self.selections.get(&record.term).cloned().unwrap_or_else(|| vec![label]);
        let found = self.as_record(value, &labels, span).ok();
        let Some((mut value, fields, formula)) =
            found.and_then(|(value, fields)| field(&fields, label).cloned().map(|formula| (value, fields, formula)))
        else {
            let text = message![record.span, " has type ", &stated, ", which has no field ", label];
            return Err(self.error(ErrorKind::Type, span, text));
        };
        // One field of a dependent pair speaks of the witness, and only the other says what that is.
        if fields.iter().any(|(_, formula)| self.is_refined(formula)) {
            value = self.learn(value);
        }
        let derivation = Rule::Project(value.derivation, label).into();
        Ok(Value { term: Term::proj(value.term, label), formula, derivation })
    }

    /// With a goal, a field of a record that is no value may have a type that depends on the other fields.
    pub(super) fn check_field(&mut self, record: &Expr, label: Name, expr: &Expr, goal: &Formula) -> Result<Typed> {
        let (typed, formula) = self.infer(record)?;
        if !self.is_refined(goal) || self.worst_effect(&typed).0 == Effect::Total {
            let (typed, formula) = self.field_of((typed, formula), record, label, expr)?;
            return self.subsume(typed, &formula, expr, goal);
        }
        let var = self.stand_in(Var::fresh(Name::new("result"), Sort::Value));
        let body = self.scoped(|checker| {
            let value = checker.bind(var, &formula);
            let field = checker.select(value, record, label, expr.span)?;
            let named = Expr::new(Kind::Proj(Expr::new(Kind::Var(var), record.span), label), expr.span);
            checker.subsume(field.derivation.into(), &field.formula, &named, goal)
        })?;
        Ok(typed.and(body, |bound, body| Rule::Name { var, bound, body }))
    }

    pub(super) fn project(&mut self, record: &Expr, label: Name, expr: &Expr) -> Result<(Typed, Formula)> {
        let inferred = self.infer(record)?;
        self.field_of(inferred, record, label, expr)
    }

    fn field_of(
        &mut self,
        inferred: (Typed, Formula),
        record: &Expr,
        label: Name,
        expr: &Expr,
    ) -> Result<(Typed, Formula)> {
        let (mut typed, formula) = inferred;
        if self.is_total(&mut typed) {
            let mut value = Value { term: record.term.clone(), formula, derivation: typed.derivation };
            if self.is_refined(&value.formula) {
                value = self.learn(value);
            }
            let field = self.select(value, record, label, expr.span)?;
            return Ok((Typed { derivation: field.derivation, causes: typed.causes }, field.formula));
        }
        // What opening the record brings into scope must not be in the field's type.
        let (var, result) = (Var::fresh(Name::ANONYMOUS, Sort::Value), self.unknown_type());
        let body = self.scoped_total(|checker| {
            let value = checker.bind_unopened(var, &formula);
            let field = checker.select(value, record, label, expr.span)?;
            if let Some((index, _)) = flexible(&result) {
                checker.solve(index, field.formula.clone());
            }
            checker.include(field, &result, expr.span)
        })?;
        Ok((typed.map(|bound| Rule::Name { var, bound, body }), result))
    }
}
