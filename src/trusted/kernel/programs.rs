//! The rules for functions, control, records and variants.

use super::judge::Judge;
use super::scoping::distinct;
use super::*;
use crate::trusted::calculus::*;

fn field_type(record: &Formula, label: Name) -> Result<Formula> {
    let FormulaKind::Record(fields) = record.kind() else { return refuse("not a record type") };
    field(fields, label).cloned().ok_or(Error::Refused("the record type has no such field"))
}

fn constructors(variant: &Formula) -> Result<&[(Name, Formula)]> {
    if let FormulaKind::Variant(items) = variant.kind() { Ok(items) } else { refuse("not a variant type") }
}

impl Judge<'_> {
    pub fn axiom(&mut self, term: &Term, formula: &Formula) -> Result<Judgement> {
        let (term, formula) = (self.read(term), self.read(formula));
        self.context.require(Fact::Has(term.clone(), formula.clone()))?;
        Ok(Judgement::total(term, formula))
    }

    pub fn global(&mut self, global: Global) -> Result<Judgement> {
        let Some(definition) = self.environment.definition(global) else { return refuse("no such definition") };
        Ok(Judgement::total(Term::global(global), definition.formula.clone()))
    }

    /// The innermost body's term, and the arrows. The body of each other abstraction is the λ of the next.
    fn abstractions(&mut self, outer: &[&Abstraction], innermost: &Abstraction) -> Result<(Term, Formula)> {
        let mut parameters = Vec::new();
        for Abstraction { var, domain, dependent, effect, .. } in outer.iter().chain([&innermost]) {
            let (domain, effect) = (self.formula(domain)?, self.arg(effect, Sort::Effect)?);
            self.bind_value(*var, domain.clone())?;
            parameters.push(Parameter { var: *var, domain, effect, dependent: *dependent });
        }
        let body = self.check(&innermost.body)?;
        require(
            body.effect.is_within(parameters[outer.len()].effect),
            "the body has more effect than the arrow allows",
        )?;
        let arrows = Judgement::total(body.term, Formula::function(&parameters, &body.formula));
        let arrows = parameters.iter().try_fold(arrows, |arrows, parameter| arrows.typed_without(parameter.var))?;
        Ok((arrows.term, arrows.formula))
    }

    /// Nested λs are taken together, since closing the type over one variable at a time is quadratic.
    pub fn lambda(&mut self, mut innermost: &Abstraction) -> Result<Judgement> {
        let mut outer = Vec::new();
        while let (Rule::Lambda(inner), None) = (innermost.body.rule(), &self.record) {
            outer.push(std::mem::replace(&mut innermost, inner));
        }
        let (body, arrows) = self.abstractions(&outer, innermost)?;
        let mut prefix = Prefix::default();
        outer.iter().chain([&innermost]).for_each(|it| prefix.push(it.var, None));
        Ok(Judgement::total(prefix.around(&body), arrows))
    }

    pub fn function(&mut self, function: &Derivation, abstraction: &Abstraction) -> Result<Judgement> {
        let function = self.total(function)?;
        require(reduction::is_function(&function.formula), "not known to be a function")?;
        let (call, arrow) = self.abstractions(&[], abstraction)?;
        require(call == Term::app(function.term.clone(), Term::var(abstraction.var)), "not a call of the function")?;
        Ok(function.at(arrow))
    }

    pub fn apply(&mut self, function: &Derivation, argument: &Derivation) -> Result<Judgement> {
        let function = self.check(function)?;
        let FormulaKind::Arrow(from, effect, to) = function.formula.kind() else { return refuse("not an arrow") };
        let argument = self.check(argument)?.expecting(from)?;
        let effect = effect.join(function.effect).join(argument.effect);
        Ok(Judgement { term: Term::app(function.term, argument.term), formula: to.clone(), effect })
    }

    /// Nested `let`s are taken together too.
    pub fn let_in<'d>(
        &mut self,
        mut var: Var,
        mut bound: &'d Derivation,
        mut body: &'d Derivation,
    ) -> Result<Judgement> {
        let (mut prefix, mut effect) = (Prefix::default(), Effect::Total);
        loop {
            let value = self.check(bound)?;
            let name = self.bind_value(var, value.formula)?;
            prefix.push(var, Some(&value.term));
            effect = effect.join(value.effect);
            if value.effect == Effect::Total {
                self.equate(name, value.term);
            }
            let (Rule::Let { var: x, bound: t, body: u }, None) = (body.rule(), &self.record) else { break };
            (var, bound, body) = (*x, t, u);
        }
        let body = prefix.vars().try_fold(self.check(body)?, Judgement::typed_without)?;
        Ok(Judgement { term: prefix.around(&body.term), effect: body.effect.join(effect), ..body })
    }

    pub fn name(&mut self, var: Var, bound: &Derivation, body: &Derivation) -> Result<Judgement> {
        let bound = self.check(bound)?;
        self.bind_value(var, bound.formula)?;
        let body = self.check(body)?.typed_without(var)?;
        let Some(term) = reduction::plug(&body.term, var, bound.term) else {
            return refuse("the name is not evaluated first and once");
        };
        Ok(Judgement { term, effect: body.effect.join(bound.effect), ..body })
    }

    pub fn save(&mut self, stack: Var, formula: &Formula, body: &Derivation) -> Result<Judgement> {
        let formula = self.formula(formula)?;
        self.bind(stack, Sort::Stack, Binding::Stack(formula.clone()))?;
        let body = self.check(body)?.expecting(&formula)?;
        Ok(Judgement { term: Term::save(stack, &body.term), formula, effect: body.effect.join(Effect::Classical) })
    }

    pub fn restore(&mut self, stack: Var, formula: &Formula, body: &Derivation) -> Result<Judgement> {
        let Binding::Stack(awaited) = self.context.hypothesis(stack)? else { return refuse("not a stack") };
        let body = self.check(body)?.expecting(&awaited)?;
        let (term, effect) = (Term::restore(body.term, Stack::var(stack)), body.effect.join(Effect::Classical));
        Ok(Judgement { term, formula: self.formula(formula)?, effect })
    }

    pub fn record(&mut self, fields: &[(Name, Derivation)]) -> Result<Judgement> {
        distinct(fields.iter().map(|field| field.0))?;
        let (mut terms, mut formulas, mut effect) = (Vec::new(), Vec::new(), Effect::Total);
        for (label, derivation) in fields {
            let field = self.check(derivation)?;
            terms.push((*label, field.term));
            formulas.push((*label, field.formula));
            effect = effect.join(field.effect);
        }
        Ok(Judgement { term: Term::record(terms), formula: Formula::record(formulas), effect })
    }

    pub fn project(&mut self, record: &Derivation, label: Name) -> Result<Judgement> {
        let Judgement { term, formula, effect } = self.check(record)?;
        Ok(Judgement { term: Term::proj(term, label), formula: field_type(&formula, label)?, effect })
    }

    pub fn split(&mut self, record: &Derivation, fields: &[(Name, Var)], body: &Derivation) -> Result<Judgement> {
        require(!fields.is_empty(), "a record pattern has no field")?;
        distinct(fields.iter().map(|field| field.0))?;
        let record = self.total(record)?;
        let mut names = Vec::new();
        for (label, var) in fields {
            let name = self.bind_value(*var, field_type(&record.formula, *label)?)?;
            self.equate(name.clone(), Term::proj(record.term.clone(), *label));
            names.push((*label, name));
        }
        if matches!(record.formula.kind(), FormulaKind::Record(all) if all.len() == fields.len()) {
            self.equate(record.term.clone(), Term::record(names));
        }
        let body = fields.iter().try_fold(self.check(body)?, |body, (_, var)| body.typed_without(*var))?;
        Ok(Judgement { term: Term::split(record.term, fields, &body.term), ..body })
    }

    pub fn construct(&mut self, constructor: Name, variant: &Formula, payload: &Derivation) -> Result<Judgement> {
        let formula = self.formula(variant)?;
        let Some(expected) = field(constructors(&formula)?, constructor) else { return refuse("no such constructor") };
        let payload = self.check(payload)?.expecting(expected)?;
        Ok(Judgement { term: Term::con(constructor, payload.term), formula, effect: payload.effect })
    }

    pub fn numeral(&mut self, value: &Natural, zero: &Derivation, var: Var, step: &Derivation) -> Result<Judgement> {
        let formula = self.total(zero)?.about(&Term::nat(0))?.formula;
        let predecessor = self.bind_value(var, formula.clone())?;
        self.total(step)?.about(&Term::con(Name::SUCC, predecessor))?.expecting(&formula)?;
        Ok(Judgement::total(Term::numeral(value.clone()), formula))
    }

    /// A constructor that the scrutinee's type lacks has a payload of type `⊥`: the type is contained in that wider one.
    fn arm(&mut self, scrutinee: &Judgement, arm: &Arm, formula: &Formula) -> Result<Judgement> {
        let payload = field(constructors(&scrutinee.formula)?, arm.constructor).cloned();
        self.scoped(|judge| {
            let name = judge.bind_value(arm.var, payload.unwrap_or_else(Formula::bottom))?;
            judge.equate(Term::con(arm.constructor, name), scrutinee.term.clone());
            judge.check(&arm.body)?.expecting(formula)
        })
    }

    /// The effect of arms that all prove `formula`, of `term` if it is given.
    fn uniform(&mut self, of: &Judgement, arms: &[Arm], term: Option<&Term>, formula: &Formula) -> Result<Effect> {
        arms.iter().try_fold(Effect::Total, |effect, arm| {
            let body = self.arm(of, arm, formula)?;
            Ok(effect.join(if let Some(term) = term { body.about(term)? } else { body }.effect))
        })
    }

    pub fn case(
        &mut self,
        scrutinee: &Derivation,
        formula: &Formula,
        arms: &[Arm],
        otherwise: &Otherwise,
    ) -> Result<Judgement> {
        let (scrutinee, formula) = (self.total(scrutinee)?, self.formula(formula)?);
        constructors(&scrutinee.formula)?;
        distinct(arms.iter().map(|arm| arm.constructor))?;
        let (mut branches, mut effect) = (Vec::new(), Effect::Total);
        for arm in arms {
            let body = self.arm(&scrutinee, arm, &formula)?;
            branches.push(Branch::new(arm.constructor, arm.var, &body.term));
            effect = effect.join(body.effect);
        }
        let (default, more) = match otherwise {
            Otherwise::Once(body) => {
                let body = self.check(body)?.expecting(&formula)?;
                (Some(body.term), body.effect)
            }
            Otherwise::Each(term, rest) => {
                let term = self.term(term)?;
                covered(&scrutinee, arms, rest)?;
                let effect = self.uniform(&scrutinee, rest, Some(&term), &formula)?;
                (Some(term), effect)
            }
            Otherwise::Unreachable(rest) => {
                covered(&scrutinee, arms, rest)?;
                let effect = self.uniform(&scrutinee, rest, None, &Formula::bottom())?;
                require(effect == Effect::Total, "a missing branch needs a total proof of ⊥")?;
                (None, effect)
            }
        };
        let term = Term::new(TermKind::Case(scrutinee.term, branches, default));
        Ok(Judgement { term, formula, effect: effect.join(more) })
    }

    pub fn cases(&mut self, scrutinee: &Derivation, term: &Term, formula: &Formula, arms: &[Arm]) -> Result<Judgement> {
        let (scrutinee, term, formula) = (self.total(scrutinee)?, self.term(term)?, self.formula(formula)?);
        covered(&scrutinee, arms, &[])?;
        let effect = self.uniform(&scrutinee, arms, Some(&term), &formula)?;
        Ok(Judgement { term, formula, effect })
    }
}

fn covered(scrutinee: &Judgement, arms: &[Arm], rest: &[Arm]) -> Result<()> {
    let named: rustc_hash::FxHashSet<Name> = arms.iter().chain(rest).map(|arm| arm.constructor).collect();
    require(constructors(&scrutinee.formula)?.iter().all(|(name, _)| named.contains(name)), "a constructor has no arm")
}
