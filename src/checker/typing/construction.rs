//! Checking the forms that build values: functions, constructors, numerals and records.

use super::operators::unknown_operator;
use super::subtyping::{any_value, arrow_parts, membership};
use super::unknowns::flexible;
use super::{Checker, Typed};
use crate::checker::equiv::Host;
use crate::checker::expr::{Expr, Kind, Parameter};
use crate::checker::lower::Locals;
use crate::checker::{Error, ErrorKind, Piece, Result, message};
use crate::syntax::ast::{self, Span};
use crate::syntax::closest;
use crate::syntax::relation::is_relation;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Abstraction, Derivation, Rule};
use rustc_hash::FxHashMap;

const CELLS_AT_ONCE: usize = 256;

/// What shows that a type holds every numeral. It rests on no hypothesis, so it serves for all of them.
pub struct Numbers {
    formula: Formula,
    zero: Derivation,
    var: Var,
    step: Derivation,
}

impl Numbers {
    fn of(formula: &Formula) -> Option<Numbers> {
        let FormulaKind::Named(name, Size::Infinite, args) = formula.kind() else { return None };
        let variant = args.is_empty().then(|| name.unfold(Size::Infinite, args))?;
        let FormulaKind::Variant(cases) = variant.kind() else { return None };
        let built = |constructor, payload: Rule| -> Derivation {
            let premise = Rule::Construct { constructor, variant: variant.clone(), payload: payload.into() }.into();
            Rule::Fold { formula: formula.clone(), inner: Size::Infinite, premise }.into()
        };
        let var = any_value();
        (*field(cases, Name::ZERO)? == Formula::record(Vec::new()) && field(cases, Name::SUCC)? == formula).then(|| {
            let step = built(Name::SUCC, Rule::Axiom(Term::var(var), formula.clone()));
            Numbers { formula: formula.clone(), zero: built(Name::ZERO, Rule::Record(Vec::new())), var, step }
        })
    }
}

impl Checker<'_> {
    pub(super) fn construct(&mut self, expr: &Expr, goal: &Formula) -> Result<Typed> {
        use FormulaKind::*;
        if let Some((index, terms)) = flexible(goal) {
            let shape = self.shape_of(expr);
            if !self.solve_predicate(index, terms, &shape) {
                return Err(self.explained(misfit(expr), expr, goal));
            }
            return self.check(expr, goal);
        }
        if unknown_operator(goal).is_some() {
            let shape = self.shape_of(expr);
            if self.found_operator(goal, &shape) {
                return self.check(expr, goal);
            }
        }
        match (&expr.kind, goal.kind()) {
            (Kind::Lam(..), _) if let Some(typed) = self.leading_lambdas(expr, goal)? => Ok(typed),
            (Kind::Lam(parameter, body), _) if let Some(typed) = self.lambda(parameter, body, goal)? => Ok(typed),
            (_, Forall(..)) => self.generalise(expr, goal),
            (_, Exists(binder, body)) => {
                let witness = Arg::from(self.unknown(*binder));
                let premise = self.check(expr, &body.instantiate_one(witness.clone()));
                premise.map(|it| it.map(|premise| Rule::ExistsIntro { formula: goal.clone(), witness, premise }))
            }
            (_, Member(member, inner)) => self.member(expr, member, inner),
            (Kind::Lam(..), Restrict(inner, equation)) if !equation.holds && *inner == Formula::top() => {
                // The paper's `t ≢ u` is `t ≡ u ⇒ ⊥`, so such a function is a natural proof of it.
                let refutation =
                    Formula::arrow(Formula::equation(equation.negated()), Effect::Total, Formula::bottom());
                let typed = self.check(expr, &refutation)?;
                self.subsume(typed, &refutation, expr, goal)
            }
            (_, Restrict(inner, equation)) => {
                let premise = self.check(expr, inner)?;
                self.establish(equation, expr.span)?;
                Ok(premise.map(|premise| Rule::RestrictIntro(premise, equation.clone())))
            }
            (_, Top) => self.anything(expr),
            (Kind::Con(..) | Kind::Nat(_), Named(name, ..)) if is_relation(name) => {
                let evidence = |checker: &mut Self| checker.evidence_of_value(&expr.term);
                self.folded(goal, evidence, expr.span, |checker, definition| checker.by_rule(expr, goal, definition))
            }
            (Kind::Nat(n), Named(_, size, _))
                if *n > Natural::from(2_u8)
                    && (*size == Size::Infinite || size.info().has_unknowns())
                    && let Some(typed) = self.speculate(|checker| checker.numeral(n.clone(), goal, expr.span)) =>
            {
                Ok(typed)
            }
            (_, Named(name, Size::Infinite, args))
                if cell(expr).and_then(|(_, rest)| cell(rest)).is_some()
                    && let Some(typed) = self.list(expr, goal, &name.unfold(Size::Infinite, args))? =>
            {
                Ok(typed)
            }
            (_, Named(..)) => {
                let evidence = |checker: &mut Self| checker.evidence_of_value(&expr.term);
                let check = |checker: &mut Self, definition: &Formula| checker.check(expr, definition);
                self.folded(goal, evidence, expr.span, check)
            }
            (Kind::Con(..) | Kind::Nat(_), Variant(constructors)) => self.constructor(expr, constructors, goal),
            (Kind::Record(fields), Record(expected)) if let Some(nested) = self.regrouped(expr, fields, expected) => {
                self.check(&nested, goal)
            }
            (Kind::Record(fields), Record(expected)) => self.record(expr, fields, expected, goal),
            _ => Err(misfit(expr)),
        }
        .map_err(|error| self.explained(error, expr, goal))
    }

    /// Says the error again for each type on the way out, so that it ends up naming the one that the user wrote.
    fn explained(&self, error: Error, expr: &Expr, goal: &Formula) -> Error {
        match is_misfit(&error, expr) && !self.mode.speculating {
            true => Error {
                notes: error.notes,
                ..self.error(ErrorKind::Type, expr.span, message![expr.span, form(expr), EXPECTED, goal])
            },
            false => error,
        }
    }

    pub(super) fn member(&mut self, expr: &Expr, member: &Term, inner: &Formula) -> Result<Typed> {
        let typed = self.check(expr, inner)?;
        let value = self.require_value(typed, expr, inner, "stand where a type depends on it")?;
        Ok(self
            .rewrite(Rule::MemberIntro(value.derivation).into(), membership(inner), &expr.term, member, expr.span)?
            .into())
    }

    /// Every value has type `⊤`, but one that holds a hole or is no value yet must be typed to be seen.
    fn anything(&mut self, expr: &Expr) -> Result<Typed> {
        if expr.term.is_value() && !expr.term.info().unfinished && !matches!(expr.kind, Kind::Lam(..)) {
            return Ok(Rule::Top(expr.term.clone()).into());
        }
        let typed = self.attempt(|checker| {
            let (typed, formula) = checker.infer(expr)?;
            checker.coerce(typed, &formula, &Formula::top(), expr.span)
        });
        typed.or_else(|error| match error.kind {
            ErrorKind::Type if expr.term.is_value() && !expr.term.info().unfinished => {
                Ok(Rule::Top(expr.term.clone()).into())
            }
            _ => Err(error),
        })
    }

    /// A total derivation of the term at some type, which needs nothing of the type that it is about to be given.
    fn evidence_of_value(&mut self, term: &Term) -> Option<Derivation> {
        let top = |premise| Some(Rule::Forget(Derivation::from(premise)).into());
        deep(|| match term.kind() {
            _ if term.is_value() => Some(Rule::Top(term.clone()).into()),
            TermKind::Con(constructor, payload) => {
                let variant = Formula::variant(vec![(*constructor, Formula::top())]);
                top(Rule::Construct { constructor: *constructor, variant, payload: self.evidence_of_value(payload)? })
            }
            TermKind::Record(fields) => {
                let fields = fields.iter().map(|(label, field)| Some((*label, self.evidence_of_value(field)?)));
                top(Rule::Record(fields.collect::<Option<_>>()?))
            }
            _ => Some(Rule::Forget(self.totality(term)?.0).into()),
        })
    }

    /// Binds all but the last of several parameters at once, since opening the type for each in turn is quadratic.
    fn leading_lambdas(&mut self, mut expr: &Expr, mut goal: &Formula) -> Result<Option<Typed>> {
        let (mut parameters, mut bound) = (Vec::new(), Vec::new());
        while let Kind::Lam(Parameter { var, annotation: None }, body) = &expr.kind
            && matches!(body.kind, Kind::Lam(..))
            && let Some((name, domain, effect, result)) = arrow_parts(goal)
        {
            parameters.push((*var, name, domain.instantiate(&bound), effect.instantiate(&bound)));
            bound.extend(name.map(|_| Arg::from(*var)));
            (expr, goal) = (body, result);
        }
        if parameters.is_empty() {
            return Ok(None);
        }
        let inner = self.scoped(|checker| {
            let values: Vec<_> =
                parameters.iter().map(|(var, _, domain, _)| checker.bind_unopened(*var, domain)).collect();
            for ((var, name, ..), value) in parameters.iter().zip(values) {
                checker.open(&value);
                name.iter().for_each(|name| checker.context.name(var.renamed(*name)));
            }
            checker.check(expr, &goal.instantiate(&bound))
        })?;
        Ok(Some(parameters.into_iter().rfold(inner, |inner, (var, name, domain, effect)| {
            inner.map(|body| Rule::Lambda(Abstraction { var, domain, dependent: name.is_some(), effect, body }))
        })))
    }

    fn lambda(&mut self, parameter: &Parameter, body: &Expr, goal: &Formula) -> Result<Option<Typed>> {
        let var = parameter.var;
        if let (Some(annotation), FormulaKind::Arrow(domain, ..)) = (&parameter.annotation, goal.kind())
            && let Some((index, [])) = flexible(&self.head(domain))
        {
            let stated = self.annotation(annotation)?;
            self.solve(index, stated);
        }
        let abstraction = self.abstraction(var, goal, |checker, argument, result| {
            if let Some(annotation) = &parameter.annotation {
                let (stated, expr) = (checker.annotation(annotation)?, Expr::new(Kind::Var(var), annotation.span()));
                let given = argument.formula.clone();
                checker.include(argument, &stated, expr.span).map_err(|error| match error.message.is_empty() {
                    true => checker.error(
                        error.kind,
                        expr.span,
                        message![
                            var.name,
                            " is given a value of type ",
                            &given,
                            " here, which need not have type ",
                            &stated
                        ],
                    ),
                    false => error,
                })?;
            }
            let mut typed = checker.check(body, result)?;
            checker.delimit(&mut typed, body, result);
            Ok(typed)
        })?;
        Ok(abstraction.map(|abstraction| Rule::Lambda(abstraction).into()))
    }

    /// Checks the cells of a list in a loop, since a long one would take much of the native stack.
    fn list(&mut self, mut expr: &Expr, goal: &Formula, variant: &Formula) -> Result<Option<Typed>> {
        let FormulaKind::Variant(constructors) = variant.kind() else { return Ok(None) };
        let Some(FormulaKind::Record(fields)) = field(constructors, Name::CONS).map(Formula::kind) else {
            return Ok(None);
        };
        let [(first, item), (second, tail)] = &fields[..] else { return Ok(None) };
        if (*first, *second, tail) != (Name::FIRST, Name::SECOND, goal) {
            return Ok(None);
        }
        let (mut items, mut shared) = (Vec::new(), FxHashMap::<usize, Typed>::default());
        while let Some((first, rest)) = cell(expr) {
            let typed = match shared.get(&first.address()) {
                Some(typed) => typed.clone(),
                None => self.check(first, item)?,
            };
            shared.extend(first.is_shared().then(|| (first.address(), typed.clone())));
            items.push((typed, &rest.term));
            expr = rest;
        }
        let cons = |rest: Typed, first: Typed| {
            let payload = first.and(rest, |first, rest| Rule::Record(vec![(Name::FIRST, first), (Name::SECOND, rest)]));
            let built =
                payload.map(|payload| Rule::Construct { constructor: Name::CONS, variant: variant.clone(), payload });
            built.map(|premise| Rule::Fold { formula: goal.clone(), inner: Size::Infinite, premise })
        };
        // A long tail is made a fact before the cells in front of it, so that the derivation is not as deep as the list.
        let (mut list, mut tail) = (self.check(expr, goal)?, None);
        let knowing = |tail: Option<Derivation>, body: Typed| match tail {
            Some(premise) => body.map(|body| Rule::Know { premise, body }),
            None => body,
        };
        for (count, (first, rest)) in (1_usize..).zip(items.into_iter().rev()) {
            if count.is_multiple_of(CELLS_AT_ONCE) && rest.is_value() && list.causes.is_empty() {
                tail = Some(knowing(tail, list).derivation);
                list = Rule::Axiom(rest.clone(), goal.clone()).into();
            }
            list = cons(list, first);
        }
        Ok(Some(knowing(tail, list)))
    }

    fn numeral(&mut self, value: Natural, goal: &Formula, span: Span) -> Result<Typed> {
        self.numbers = self.numbers.take().filter(|it| it.formula == *goal).or_else(|| Numbers::of(goal));
        if let Some(Numbers { zero, var, step, .. }) = &self.numbers {
            return Ok(Rule::Numeral { value, zero: zero.clone(), var: *var, step: step.clone() }.into());
        }
        let zero = self.check(&Expr::new(Kind::Nat(Natural::ZERO), span), goal)?.derivation;
        let var = any_value();
        let step = self.scoped(|checker| {
            checker.bind(var, goal);
            checker.check(&Expr::new(Kind::Con(Name::SUCC, Expr::new(Kind::Var(var), span)), span), goal)
        })?;
        Ok(Rule::Numeral { value, zero, var, step: step.derivation }.into())
    }

    fn constructor(&mut self, expr: &Expr, constructors: &[(Name, Formula)], goal: &Formula) -> Result<Typed> {
        let (constructor, payload) = match &expr.kind {
            Kind::Con(constructor, payload) => (*constructor, payload.clone()),
            Kind::Nat(n) if !n.is_zero() => (Name::SUCC, Expr::new(Kind::Nat(n - 1_u8), expr.span)),
            _ => (Name::ZERO, Expr::new(Kind::Record(Vec::new()), expr.span)),
        };
        let Some(expected) = field(constructors, constructor) else {
            let error = misfit(expr);
            return Err(match closest(constructor, constructors.iter().map(|it| it.0)) {
                Some(suggestion) => error.note(message!["did you mean ", suggestion, "?"]),
                None => error,
            });
        };
        let typed = self.check(&payload, expected).map_err(|error| {
            let (wanted, given) =
                (arity(&self.head(expected)), if let Kind::Record(fields) = &payload.kind { count(fields) } else { 1 });
            if wanted == given || error.kind != ErrorKind::Type || error.span != payload.span {
                return error;
            }
            let text = format!(" takes {wanted} argument{}, but is given {given}", if wanted == 1 { "" } else { "s" });
            Error::new(ErrorKind::Type, expr.span, message![constructor, text])
        })?;
        Ok(typed.map(|payload| Rule::Construct { constructor, variant: goal.clone(), payload }))
    }

    fn record(
        &mut self,
        expr: &Expr,
        fields: &[(Name, Expr)],
        expected: &[(Name, Formula)],
        goal: &Formula,
    ) -> Result<Typed> {
        let mut causes = Vec::new();
        if fields.iter().map(|it| it.0).eq(expected.iter().map(|it| it.0)) {
            let premise = |((label, item), (_, formula)): (&(Name, Expr), &(Name, Formula))| {
                Ok((*label, self.check(item, formula)?.premise(&mut causes)))
            };
            let premises = fields.iter().zip(expected).map(premise).collect::<Result<_>>()?;
            return Ok(Typed { derivation: Rule::Record(premises).into(), causes });
        }
        let missing =
            expected.iter().find(|(label, _)| field(fields, *label).is_none()).map(|it| ("it lacks the field ", it.0));
        let extra = fields
            .iter()
            .find(|(label, _)| field(expected, *label).is_none())
            .map(|it| ("that type has no field ", it.0));
        if let Some((text, label)) = extra.or(missing) {
            let (error, is_position) = (misfit(expr), label.as_str().starts_with(|c: char| c.is_ascii_digit()));
            return Err(if is_position { error } else { error.note(message![text, label]) });
        }
        let (mut premises, mut formulas) = (Vec::new(), Vec::new());
        for (label, item, formula) in
            fields.iter().filter_map(|(label, item)| Some((*label, item, field(expected, *label)?)))
        {
            premises.push((label, self.check(item, formula)?.premise(&mut causes)));
            formulas.push((label, formula.clone()));
        }
        let typed = Typed { derivation: Rule::Record(premises).into(), causes };
        self.coerce(typed, &Formula::record(formulas), goal, expr.span)
    }

    /// The most general type of the expression's form.
    fn shape_of(&mut self, expr: &Expr) -> Formula {
        match &expr.kind {
            Kind::Con(constructor, _) => self.variant_with(&[*constructor]),
            Kind::Nat(_) => self.variant_with(&[Name::ZERO, Name::SUCC]),
            Kind::Record(fields) => {
                Formula::record(fields.iter().map(|(label, _)| (*label, self.unknown_type())).collect())
            }
            _ => self.unknown_arrow(),
        }
    }

    pub(super) fn unknown_arrow(&mut self) -> Formula {
        Formula::arrow(self.unknown_type(), Effect::var(self.unknown_of(Sort::Effect)), self.unknown_type())
    }

    /// The latest type that declares all these constructors or fields, at unknown arguments.
    pub(super) fn suggested(&mut self, labels: &[Name]) -> Option<Formula> {
        let declares = |name: &TypeName, label: &Name| self.scope.types_declaring(*label).any(|it| it == name);
        let declares_all = |name: &&TypeName| labels.iter().skip(1).all(|label| declares(name, label));
        // Numerals and lists stay what they are when a relation borrows their constructors.
        let is_sugar = [Name::ZERO, Name::SUCC, Name::NIL, Name::CONS].contains(labels.first()?);
        let name =
            self.scope.types_declaring(labels[0]).filter(|it| !(is_sugar && is_relation(it))).find(declares_all)?;
        let args = name.parameters().iter().map(|(binder, _)| self.unknown(*binder).into()).collect();
        Some(Formula::named(name.clone(), Size::Infinite, args))
    }

    /// A type with these constructors: a declared one, or else that of the sugar which uses them.
    pub(super) fn variant_with(&mut self, constructors: &[Name]) -> Formula {
        if let Some(declared) = self.suggested(constructors) {
            return declared;
        }
        let within = |names: [Name; 2]| constructors.iter().all(|it| names.contains(it));
        let (unit, this, item) = (
            Formula::record(Vec::new()),
            Var::fresh(Name::new("X"), Sort::Predicate(0)),
            Var::fresh(Name::new("A"), Sort::Predicate(0)),
        );
        let (parameters, cases) = match () {
            () if constructors.is_empty() => return Formula::variant(Vec::new()),
            () if within([Name::TRUE, Name::FALSE]) => {
                return Formula::variant(vec![(Name::TRUE, unit.clone()), (Name::FALSE, unit)]);
            }
            () if within([Name::LEFT, Name::RIGHT]) => {
                return Formula::variant(vec![(Name::LEFT, self.unknown_type()), (Name::RIGHT, self.unknown_type())]);
            }
            () if within([Name::ZERO, Name::SUCC]) => {
                (vec![], vec![(Name::ZERO, unit), (Name::SUCC, Formula::var(this))])
            }
            () if within([Name::NIL, Name::CONS]) => {
                let cell = Formula::record(vec![(Name::FIRST, Formula::var(item)), (Name::SECOND, Formula::var(this))]);
                (vec![item], vec![(Name::NIL, unit), (Name::CONS, cell)])
            }
            () => return Formula::variant(constructors.iter().map(|it| (*it, self.unknown_type())).collect()),
        };
        let args = parameters.iter().map(|_| self.unknown_type().into()).collect();
        let names = Family::define(Fixpoint::Least, &parameters, &[(this, Formula::variant(cases))], true);
        names
            .ok()
            .and_then(|mut names| names.pop())
            .map_or_else(Formula::top, |name| Formula::named(name, Size::Infinite, args))
    }

    /// `pack[X := A] t`. The existentials that come before a named one get unknown witnesses.
    pub(super) fn pack(
        &mut self,
        instances: &[ast::Instance],
        locals: &Locals,
        inner: &Expr,
        goal: &Formula,
        span: Span,
    ) -> Result<Typed> {
        let (Some(first), goal) = (instances.first(), self.head(goal)) else { return self.check(inner, goal) };
        let mut rest = instances.to_vec();
        match goal.kind() {
            FormulaKind::Named(..) => {
                self.folded(&goal, |_| None, span, |checker, it| checker.pack(instances, locals, inner, it, span))
            }
            FormulaKind::Exists(binder, body) => {
                let witness = match rest.iter().position(|instance| instance.name.name == binder.name) {
                    Some(at) => self.given(&rest.remove(at), binder.sort, locals)?,
                    None => self.unknown(*binder).into(),
                };
                let premise = deep(|| self.pack(&rest, locals, inner, &body.instantiate_one(witness.clone()), span))?;
                Ok(premise.map(|premise| Rule::ExistsIntro { formula: goal.clone(), witness, premise }))
            }
            _ => Err(self.error(
                ErrorKind::Type,
                first.name.span,
                message!["the goal has no existential named ", first.name.name, " in front"],
            )),
        }
    }

    pub(super) fn given(&mut self, instance: &ast::Instance, sort: Sort, locals: &Locals) -> Result<Arg> {
        let given = self.lower(|lower| lower.instance(instance, sort, locals))?;
        Ok(match self.with_whole_rules_in(given, instance.value.span)? {
            Arg::Predicate(Predicate { arity, body }) => {
                Predicate { arity, body: self.with_inferred_sizes(&body) }.into()
            }
            other => other,
        })
    }
}

/// The two parts of `x :: r`.
fn cell<'e, 'x>(expr: &'e Expr<'x>) -> Option<(&'e Expr<'x>, &'e Expr<'x>)> {
    let Kind::Con(constructor, payload) = &expr.kind else { return None };
    let Kind::Record(fields) = &payload.kind else { return None };
    let [(first, item), (second, rest)] = &fields[..] else { return None };
    ([*constructor, *first, *second] == [Name::CONS, Name::FIRST, Name::SECOND]).then_some((item, rest))
}

/// How many arguments a constructor is written with, if its payload has these fields.
fn count<T>(fields: &[(Name, T)]) -> usize {
    if fields.first().is_none_or(|field| field.0 == Name::FIRST) { fields.len() } else { 1 }
}

fn arity(payload: &Formula) -> usize {
    if let FormulaKind::Record(fields) = payload.kind() { count(fields) } else { 1 }
}

const EXPECTED: &str = ", but the type expected here is ";

/// The expression's form is not one that the goal has. `explained` gives it words.
fn misfit(expr: &Expr) -> Error {
    Error::new(ErrorKind::Type, expr.span, Vec::new())
}

fn is_misfit(error: &Error, expr: &Expr) -> bool {
    let is_worded_so = matches!(&error.message[..], [_, _, Piece::Text(text), _] if text == EXPECTED);
    error.kind == ErrorKind::Type && error.span == expr.span && (error.message.is_empty() || is_worded_so)
}

fn form(expr: &Expr) -> &'static str {
    match &expr.kind {
        Kind::Lam(..) => " is a function",
        Kind::Nat(_) => " is a number",
        Kind::Con(name, _) if [Name::TRUE, Name::FALSE].contains(name) => " is a boolean",
        Kind::Con(name, _) if [Name::NIL, Name::CONS].contains(name) => " is a list",
        Kind::Con(name, _) if *name == Name::SUCC => " is a number",
        Kind::Record(fields) if fields.first().is_some_and(|it| it.0 == Name::FIRST) => " is a tuple",
        Kind::Record(_) => " is a record",
        _ => " is built by a constructor of another type",
    }
}
