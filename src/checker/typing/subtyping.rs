//! Subtyping, as typing: from one type of a value to another, with the term unchanged.

use super::context::{Origin, abbreviated, teaches};
use super::unify::Guess;
use super::unknowns::flexible;
use super::{Checker, Typed, Value};
use crate::checker::equiv::Effort;
use crate::checker::expr::Expr;
use crate::checker::{Error, ErrorKind, Result, is_statement, message};
use crate::syntax::ast::Span;
use crate::trusted::calculus::*;
use crate::trusted::kernel::{Abstraction, Arm, Derivation, Rule, reduction};

/// An inclusion fails deep inside two types; `subsume` says so in terms of the whole of each.
pub fn no_inclusion(span: Span) -> Error {
    Error::new(ErrorKind::Type, span, Vec::new())
}

/// A variable for "any value of the type", which the user never wrote.
pub fn any_value() -> Var {
    Var::fresh(Name::new("x"), Sort::Value)
}

/// `x ∈ formula`, as a predicate of `x`.
pub fn membership(formula: &Formula) -> Predicate {
    Predicate { arity: 1, body: Formula::member(Term::bound(0), formula.clone()) }
}

/// The domain, the effect and the result of an arrow. That of a `Π` comes with a name, whose binder it is still under.
pub fn arrow_parts(formula: &Formula) -> Option<(Option<Name>, Formula, Effect, &Formula)> {
    match (formula.as_product(), formula.kind()) {
        (Some((binder, domain, effect, result)), _) => Some((Some(binder.name), domain, effect, result)),
        (None, FormulaKind::Arrow(domain, effect, result)) => Some((None, domain.clone(), *effect, result)),
        _ => None,
    }
}

fn is_function(mut formula: &Formula) -> bool {
    while let FormulaKind::Forall(_, inner) = formula.kind() {
        formula = inner;
    }
    matches!(formula.kind(), FormulaKind::Arrow(..))
}

/// Whether the type says only that equations hold.
fn is_proposition(formula: &Formula) -> bool {
    match formula.kind() {
        FormulaKind::Restrict(inner, _) => deep(|| is_proposition(inner)),
        kind => *kind == FormulaKind::Top,
    }
}

impl Checker<'_> {
    /// From the type that an expression has to the one that is expected of it.
    pub(super) fn subsume(
        &mut self,
        mut typed: Typed,
        formula: &Formula,
        expr: &Expr,
        goal: &Formula,
    ) -> Result<Typed> {
        // Asking whether it is total would commit to that, so ask only if something comes of it.
        let matters =
            typed.causes.is_empty() || self.mode.inferring || self.is_refined(formula) || self.is_refined(goal);
        let is_total = matters && self.is_total(&mut typed);
        let result = if is_total {
            let value = Value { term: expr.term.clone(), formula: formula.clone(), derivation: typed.derivation };
            self.subsume_value(value, goal, expr.span).map(|derivation| Typed { derivation, causes: typed.causes })
        } else {
            self.attempt(|checker| checker.coerce(typed, formula, goal, expr.span))
        };
        result.or_else(|error| {
            let refutation = if is_total { self.as_refutation(expr, Some(formula), goal) } else { None };
            refutation.ok_or_else(|| self.not_included(error, expr.span, formula, goal))
        })
    }

    /// What the value's type teaches stays in the context, whether or not the goal asks for it.
    fn subsume_value(&mut self, mut value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        let revealed = self.reveal(&value.formula);
        let is_conjunction = matches!(revealed.kind(), FormulaKind::Record(it) if !it.is_empty());
        if teaches(&revealed) || (is_conjunction && is_proposition(&self.reveal(goal))) {
            value = self.learn(value);
        }
        let (term, given) = (value.term.clone(), value.clone());
        let included = self.attempt(|checker| checker.include(value, goal, span)).or_else(|error| match error.kind {
            ErrorKind::Type => self.retype(&term, span, |checker, it| checker.include(it, goal, span)).ok_or(error),
            _ => Err(error),
        });
        included.or_else(|error| self.by_what_it_proves(given, goal, span).ok_or(error))
    }

    /// A proof that contradicts the context proves anything, and a derivation proves what inverting it shows.
    fn by_what_it_proves(&mut self, proof: Value, goal: &Formula, span: Span) -> Option<Derivation> {
        let (stated, wanted) = (self.reveal(&proof.formula), self.reveal(goal));
        let may_help = match wanted.kind() {
            FormulaKind::Bottom => true,
            _ => is_proposition(&wanted) && matches!(stated.kind(), FormulaKind::Named(..) | FormulaKind::Variant(_)),
        };
        if self.mode.inferring || !may_help || !is_statement(&stated) || is_function(&stated) {
            return None;
        }
        self.speculate(|checker| {
            checker.scoped_total(|checker| {
                let proof = checker.remember(proof);
                if is_proposition(&wanted) {
                    return checker.include(proof, goal, span);
                }
                let evidence = checker.absurdity(Effort::FULL).map_err(|_| no_inclusion(span))?;
                Ok(Rule::Absurd { evidence, term: proof.term, formula: goal.clone() }.into())
            })
        })
    }

    fn not_included(&mut self, error: Error, span: Span, formula: &Formula, goal: &Formula) -> Error {
        if error.message.is_empty() && !self.mode.speculating {
            let text = message![span, " has type ", formula, ", but the type expected here is ", goal];
            return Error { notes: error.notes, goal: error.goal, ..self.error(error.kind, span, text) };
        }
        if error.kind == ErrorKind::Equation && is_function(&self.reveal(formula)) && is_proposition(goal) {
            let note = message![span, " teaches nothing until it has all its arguments; it has type ", formula];
            return Error { notes: vec![self.tidied(note)], ..error };
        }
        error
    }

    pub(super) fn is_refined(&mut self, goal: &Formula) -> bool {
        teaches(&self.reveal(goal))
    }

    /// Subtyping for a term with any effect: about whichever value it returns.
    pub(super) fn coerce(&mut self, typed: Typed, from: &Formula, to: &Formula, span: Span) -> Result<Typed> {
        if self.are_same(from, to) {
            return Ok(typed);
        }
        let var = self.stand_in(Var::fresh(Name::new("result"), Sort::Value));
        let body = self.scoped_total(|checker| {
            let value = checker.bind_unopened(var, from);
            checker.include(value, to, span)
        })?;
        Ok(typed.map(|bound| Rule::Name { var, bound, body }))
    }

    pub(super) fn are_same(&self, a: &Formula, b: &Formula) -> bool {
        let may_be = std::mem::discriminant(self.head(a).kind()) == std::mem::discriminant(self.head(b).kind());
        a == b || (may_be && (a.info().has_unknowns() || b.info().has_unknowns()) && self.resolve(a) == self.resolve(b))
    }

    pub(super) fn include(&mut self, mut value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        let goal = self.head(goal);
        value.formula = self.head(&value.formula);
        self.spend(&goal, span)?;
        self.spend(&value.formula, span)?;
        if self.are_same(&value.formula, &goal) {
            return Ok(value.derivation);
        }
        deep(|| self.include_logical(value, &goal, span))
    }

    /// The connectives that leave no trace in the value. Those that bind variables go before those that make unknowns.
    fn include_logical(&mut self, value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        use FormulaKind::*;
        let from = value.formula.clone();
        if let Some((index, terms)) = flexible(goal) {
            return self.include_in_unknown(value, index, terms, goal, span);
        }
        if let Some(derivation) = self.include_by_name(&value, goal, span)? {
            return Ok(derivation);
        }
        if let Some((index, [])) = flexible(&from)
            && !matches!(goal.kind(), Top | Member(..))
            && self.solve_shape(index, goal)
        {
            return self.include(value, goal, span);
        }
        // An operator is found from a type's name, so before that is unfolded.
        let is_named = [&from, goal].iter().any(|it| matches!(it.kind(), Named(..)));
        if is_named && !self.is_refined(&from) && self.found_operator(&from, goal) {
            return self.include(value, goal, span);
        }
        self.guess(&from, goal, Guess::Terms);
        if let Some(definition) = abbreviated(goal) {
            let premise = self.include(value, &definition, span)?;
            return Ok(Rule::Fold { formula: goal.clone(), inner: Size::Infinite, premise }.into());
        }
        let revealed = self.reveal(&from);
        match (revealed.kind(), goal.kind()) {
            (_, Top) => Ok(Rule::Forget(value.derivation).into()),
            (Bottom, _) => {
                let Value { term, derivation: evidence, .. } = self.revealed(value);
                Ok(Rule::Absurd { evidence, term, formula: goal.clone() }.into())
            }
            _ if teaches(&revealed) => {
                let opened = self.open_head(&value);
                self.include(opened, goal, span)
            }
            _ if revealed != from => {
                let value = self.revealed(value);
                self.include(value, goal, span)
            }
            (_, Forall(..) | Arrow(..))
                if is_function(&from) && (goal.as_product().is_some() || matches!(goal.kind(), Arrow(..))) =>
            {
                self.include_function(value, goal, span)
            }
            (_, Forall(..)) if flexible(&from).is_none() => {
                let value = self.know(value);
                Ok(self.for_all(goal, |checker, body| checker.include(value, body, span).map(Typed::from))?.derivation)
            }
            (Forall(..), _)
                if !is_function(&from)
                    && !matches!(goal.kind(), Exists(_, body) if matches!(body.kind(), Forall(..))) =>
            {
                let value = self.instantiate(value);
                self.include(value, goal, span)
            }
            (_, Exists(binder, body)) if flexible(&from).is_none() || binder.sort == Sort::Term => {
                let witness = Arg::from(self.unknown(*binder));
                let premise = self.include(value, &body.instantiate_one(witness.clone()), span)?;
                Ok(Rule::ExistsIntro { formula: goal.clone(), witness, premise }.into())
            }
            (_, Member(member, inner)) => {
                let term = value.term.clone();
                self.match_terms(member, &term);
                let premise = Rule::MemberIntro(self.include(value, inner, span)?).into();
                self.rewrite(premise, membership(inner), &term, member, span)
            }
            (_, Restrict(inner, equation)) if flexible(&from).is_none() || !is_proposition(goal) => {
                // A function into `⊥` may be what refutes the equation.
                let value = if !equation.holds && is_function(&from) { self.remember(value) } else { value };
                let premise = self.include(value, inner, span)?;
                self.establish(equation, span)?;
                Ok(Rule::RestrictIntro(premise, equation.clone()).into())
            }
            _ => self.include_structural(value, goal, span),
        }
    }

    fn include_structural(&mut self, value: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        use FormulaKind::*;
        let from = value.formula.clone();
        if let Some((index, terms)) = flexible(&from) {
            let solved = self.solve_predicate(index, terms, goal);
            return if solved { self.include(value, goal, span) } else { Err(no_inclusion(span)) };
        }
        match (from.kind(), goal.kind()) {
            (Named(..), _) | (_, Named(..)) => self.include_fixpoint(value, goal, span),
            (Forall(..), _) => {
                let value = self.instantiate(value);
                self.include(value, goal, span)
            }
            _ if self.found_operator(&from, goal) => self.include(value, goal, span),
            (Apply(p, _), Apply(q, _)) if p == q => self.include_applied(value, goal, span),
            (Variant(narrow), Variant(wide)) => self.include_variant(value, narrow, wide, goal, span),
            (Record(narrow), Record(wide)) => self.include_record(value, narrow, wide, span),
            (Pred(p, terms), Pred(q, wanted)) if p == q => {
                let build = |args: Vec<Term>| Formula::new(Pred(*p, args));
                self.rewrite_each(value.derivation, terms, wanted, build, span)
            }
            _ => Err(no_inclusion(span)),
        }
    }

    /// From `build(terms)` to `build(wanted)`, one term at a time.
    pub(super) fn rewrite_each(
        &mut self,
        mut premise: Derivation,
        terms: &[Term],
        wanted: &[Term],
        build: impl Fn(Vec<Term>) -> Formula,
        span: Span,
    ) -> Result<Derivation> {
        for (at, (from, to)) in terms.iter().zip(wanted).enumerate() {
            let body = build([&wanted[..at], &[Term::bound(0)], &terms[at + 1..]].concat());
            premise = self.rewrite(premise, Predicate { arity: 1, body }, from, to, span)?;
        }
        Ok(premise)
    }

    /// Takes the outermost `∀` at an unknown.
    pub(super) fn instantiate(&mut self, value: Value) -> Value {
        let FormulaKind::Forall(binder, body) = value.formula.kind().clone() else { return value };
        let instance = Arg::from(self.unknown(binder));
        value.then(body.instantiate_one(instance.clone()), |premise| Rule::ForallElim(premise, instance))
    }

    /// Proves a `∀` from a total proof of its body.
    pub(super) fn for_all(
        &mut self,
        goal: &Formula,
        body: impl FnOnce(&mut Self, &Formula) -> Result<Typed>,
    ) -> Result<Typed> {
        let FormulaKind::Forall(binder, inner) = goal.kind() else { return body(self, goal) };
        let var = binder.fresh();
        let premise = self.scoped(|checker| {
            checker.context.quantify(var);
            body(checker, &inner.open(var))
        })?;
        Ok(premise.map(|premise| Rule::ForallIntro(var, premise)))
    }

    /// An unknown type takes the ML part of the value's type, since other values may have to fit it too.
    fn include_in_unknown(
        &mut self,
        value: Value,
        index: usize,
        terms: &[Term],
        goal: &Formula,
        span: Span,
    ) -> Result<Derivation> {
        let from = self.resolve(&value.formula);
        // Solving the predicate as an unknown type would make it ignore its arguments.
        if let (Some((plain, [])), [_, ..]) = (flexible(&from), terms)
            && self.solve(plain, goal.clone())
        {
            return Ok(value.derivation);
        }
        let is_scheme = matches!(from.kind(), FormulaKind::Forall(binder, _) if binder.sort != Sort::Term);
        if is_scheme && !teaches(&from) {
            let value = self.instantiate(value);
            return self.include(value, goal, span);
        }
        let revealed = self.reveal(&from);
        if matches!(revealed.kind(), FormulaKind::Bottom) && terms.is_empty() {
            self.unknowns.maybe_empty.push(index);
            let Value { term, derivation: evidence, .. } = self.revealed(value);
            return Ok(Rule::Absurd { evidence, term, formula: goal.clone() }.into());
        }
        let is_refinement = match revealed.kind() {
            FormulaKind::Member(..) => true,
            FormulaKind::Restrict(..) => !is_proposition(&revealed),
            FormulaKind::Exists(_, body) => matches!(body.kind(), FormulaKind::Member(..)),
            _ => false,
        };
        if (!is_refinement || !terms.is_empty()) && self.solve_predicate(index, terms, &from) {
            return self.include(value, goal, span);
        }
        if teaches(&revealed) && !matches!(revealed.kind(), FormulaKind::Bottom) {
            let opened = self.open_head(&value);
            return self.include(opened, goal, span);
        }
        self.spend(&from, span)?;
        let why = match from.mentions(self.unknowns.table[index].var) {
            true => message!["the type would have to contain itself"],
            false => message![&from, " mentions a variable that is not in scope where this type is needed"],
        };
        Err(no_inclusion(span).note(self.tidied(why)))
    }

    /// Binds the argument of a function whose type is the goal, and proves the result.
    pub(super) fn abstraction(
        &mut self,
        var: Var,
        goal: &Formula,
        body: impl FnOnce(&mut Self, Value, &Formula) -> Result<Typed>,
    ) -> Result<Option<Abstraction>> {
        let Some((named, domain, effect, result)) = arrow_parts(goal) else { return Ok(None) };
        let result = if named.is_some() { result.open(var) } else { result.clone() };
        let typed = self.scoped(|checker| {
            let argument = checker.bind(var, &domain);
            named.into_iter().for_each(|name| checker.context.name(var.renamed(name)));
            body(checker, argument, &result)
        })?;
        let body = self.confine(typed, effect)?.derivation;
        Ok(Some(Abstraction { var, domain, dependent: named.is_some(), effect, body }))
    }

    fn include_function(&mut self, function: Value, goal: &Formula, span: Span) -> Result<Derivation> {
        let function = self.know(function);
        let named = goal.as_product().map(|(binder, ..)| Var::fresh(binder.name, Sort::Value));
        let var = named.unwrap_or_else(|| self.stand_in(any_value()));
        let call =
            |checker: &mut Self, argument, result: &Formula| checker.include_call(&function, argument, result, span);
        let abstraction = self.abstraction(var, goal, call).map_err(|error| match error.kind {
            ErrorKind::Effect => Error::new(ErrorKind::Effect, span, Vec::new())
                .note(message!["its arrow allows more than the expected one: `→` is contained in `⇒`, and `⇒` in `↝`"]),
            _ => error,
        })?;
        Ok(Rule::Function(function.derivation, abstraction.ok_or_else(|| no_inclusion(span))?).into())
    }

    /// The call of a function on one value.
    fn include_call(&mut self, function: &Value, argument: Value, result: &Formula, span: Span) -> Result<Typed> {
        // The function's own `∀`s may have to be taken at what the result quantifies, which only a total call allows.
        if matches!(function.formula.kind(), FormulaKind::Forall(binder, _) if binder.sort != Sort::Effect)
            && matches!(result.kind(), FormulaKind::Forall(..))
            && result.as_product().is_none()
            && let Some(typed) = self.speculate(|checker| {
                checker.for_all(result, |checker, body| {
                    let typed = deep(|| checker.include_call(function, argument.clone(), body, span))?;
                    checker.confine(typed, Effect::Total)
                })
            })
        {
            return Ok(typed);
        }
        let mut callee = function.clone();
        while let FormulaKind::Forall(..) = callee.formula.kind() {
            callee = self.instantiate(callee);
        }
        let FormulaKind::Arrow(from, effect, to) = callee.formula.kind() else { return Err(no_inclusion(span)) };
        let term = Term::app(function.term.clone(), argument.term.clone());
        let argument = self.include(argument, from, span)?;
        // What a function promises of its result may be what another one needs.
        if let Some((index, [])) = flexible(&self.head(result))
            && self.is_refined(to)
            && self.head(to) != Formula::bottom()
        {
            self.solve_shape(index, to);
        }
        let mut typed = Typed::from(Rule::Apply(callee.derivation.clone(), argument)).causing(*effect, span);
        // Asking whether the call is total would commit to that, and only a result about the call needs it.
        if !typed.causes.is_empty() || self.are_same(to, result) {
            match self.attempt(|checker| checker.coerce(typed.clone(), to, result, span)) {
                Err(error) if error.kind == ErrorKind::Equation && self.is_total(&mut typed) => {}
                coerced => return coerced,
            }
        }
        Ok(self.include(Value { term, formula: to.clone(), derivation: typed.derivation }, result, span)?.into())
    }

    fn include_variant(
        &mut self,
        value: Value,
        narrow: &[(Name, Formula)],
        wide: &[(Name, Formula)],
        goal: &Formula,
        span: Span,
    ) -> Result<Derivation> {
        let mut arms = Vec::new();
        for (constructor, formula) in narrow {
            let (constructor, var, term) = (*constructor, self.stand_in(any_value()), value.term.clone());
            let body = self.scoped_total(|checker| {
                let payload = checker.bind(var, formula);
                checker.context.assume(
                    Equation::equal(Term::con(constructor, payload.term.clone()), term.clone()),
                    Origin::Program,
                );
                let Some(expected) = field(wide, constructor) else {
                    let evidence = if checker.mode.inferring && checker.context.assumed == 0 {
                        None
                    } else {
                        checker.absurdity(Effort::QUICK).ok()
                    };
                    return Ok(Rule::Absurd {
                        evidence: evidence.ok_or_else(|| no_inclusion(span))?,
                        term,
                        formula: goal.clone(),
                    }
                    .into());
                };
                let payload = checker.include(payload, expected, span)?;
                Ok(Rule::RewriteTerm(Rule::Construct { constructor, variant: goal.clone(), payload }.into(), term)
                    .into())
            })?;
            arms.push(Arm { constructor, var, body });
        }
        Ok(Rule::Cases { scrutinee: value.derivation, term: value.term, formula: goal.clone(), arms }.into())
    }

    fn include_record(
        &mut self,
        value: Value,
        narrow: &[(Name, Formula)],
        wide: &[(Name, Formula)],
        span: Span,
    ) -> Result<Derivation> {
        let formulas = wide.iter().map(|(label, _)| field(narrow, *label)).collect::<Option<Vec<_>>>();
        let Some(formulas) = formulas.filter(|_| narrow.len() == wide.len()) else { return Err(no_inclusion(span)) };
        let value = self.know(value);
        self.open_record(&value, narrow, &mut 0);
        let mut fields = Vec::new();
        for ((label, expected), formula) in wide.iter().zip(formulas) {
            let part = Value::axiom(Term::proj(value.term.clone(), *label), formula.clone());
            fields.push((*label, self.include(part, expected, span)?));
        }
        if !narrow.iter().map(|it| it.0).eq(wide.iter().map(|it| it.0)) {
            self.establish(&Equation::equal(value.term.clone(), reduction::expand_record(&value.term, wide)), span)?;
        }
        Ok(Rule::RewriteTerm(Rule::Record(fields).into(), value.term).into())
    }
}
