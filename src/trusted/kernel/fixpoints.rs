//! The rules for named types, sizes and recursion.
//!
//! `μ^s` is the union of `F(μ^r)` over `r < s`, and `ν^s` the intersection of `F(ν^r)`. At `∞` each is a fixpoint.

use super::judge::Judge;
use super::termination::Calls;
use super::*;
use crate::trusted::calculus::*;

fn named(formula: &Formula) -> Result<(&TypeName, Size, &[Arg])> {
    let FormulaKind::Named(name, size, args) = formula.kind() else { return refuse("not a named type") };
    Ok((name, *size, args))
}

/// Whether the term is a λ for each arrow of the formula, up to one that is `↝`. Such a term has that type whatever
/// its body is, as far as proofs can tell, so assuming it proves nothing.
fn promises_nothing(mut term: &Term, mut formula: &Formula) -> bool {
    loop {
        match (term.kind(), formula.kind()) {
            (_, FormulaKind::Forall(_, inner)) => formula = inner,
            (TermKind::Lam(..), FormulaKind::Arrow(_, Effect::Partial, _)) => return true,
            (TermKind::Lam(_, body), FormulaKind::Arrow(_, _, result)) => (term, formula) = (body, result),
            _ => return false,
        }
    }
}

impl Member {
    /// The type outside the group, from the type inside it.
    pub fn exported(&self, formula: &Formula) -> Formula {
        let (inferred, written) = self.sizes.split_at(self.inferred.min(self.sizes.len()));
        let quantified = written.iter().rfold(formula.clone(), |formula, size| Formula::forall(*size, &formula));
        quantified.substitute(&inferred.iter().map(|size| (*size, Size::Infinite.into())).collect::<Vec<_>>())
    }
}

impl Judge<'_> {
    /// Whether `F(inner)` is among the sets of which the type at size `outer` is the union or the intersection.
    fn is_stage(&self, inner: Size, outer: Size) -> bool {
        outer == Size::Infinite || self.context.is_smaller(inner, outer)
    }

    pub fn fold(&mut self, formula: &Formula, inner: Size, premise: &Derivation) -> Result<Judgement> {
        let (formula, inner) = (self.formula(formula)?, self.arg(&inner, Sort::Size)?);
        let (name, size, args) = named(&formula)?;
        let allowed = match name.fixpoint() {
            Fixpoint::None => true,
            Fixpoint::Least => self.is_stage(inner, size),
            Fixpoint::Greatest => self.context.is_at_most(size, inner),
        };
        require(allowed, "the size does not allow folding")?;
        Ok(self.check(premise)?.expecting(&name.unfold(inner, args))?.at(formula))
    }

    pub fn unfold(&mut self, premise: &Derivation, inner: Size) -> Result<Judgement> {
        let (premise, inner) = (self.check(premise)?, self.arg(&inner, Sort::Size)?);
        let (name, size, args) = named(&premise.formula)?;
        let allowed = match name.fixpoint() {
            Fixpoint::None => true,
            Fixpoint::Least => self.context.is_at_most(size, inner),
            Fixpoint::Greatest => self.is_stage(inner, size),
        };
        require(allowed, "the size does not allow unfolding")?;
        let formula = name.unfold(inner, args);
        Ok(premise.at(formula))
    }

    /// There may be no smaller size, so the premise under one cannot be what shows that the term is a value.
    pub fn cofold(
        &mut self,
        value: &Derivation,
        formula: &Formula,
        smaller: Var,
        premise: &Derivation,
    ) -> Result<Judgement> {
        let (value, formula) = (self.total(value)?, self.formula(formula)?);
        let (name, size, args) = named(&formula)?;
        require(name.fixpoint() == Fixpoint::Greatest, "not a greatest fixpoint")?;
        self.bind(smaller, Sort::Size, Binding::Below(size))?;
        self.total(premise)?.about(&value.term)?.expecting(&name.unfold(Size::var(smaller), args))?;
        Ok(value.at(formula))
    }

    fn inclusion(&mut self, inclusion: &Inclusion, from: &Predicate, to: &Predicate) -> Result<()> {
        require(inclusion.at.len() == from.arity as usize, "an inclusion has the wrong number of terms")?;
        let terms: Vec<Term> = inclusion.at.iter().copied().map(Term::var).collect();
        let (from, to) = (&from.at(&terms), &to.at(&terms));
        require(self.read(&inclusion.from) == *from, "an inclusion starts from the wrong type")?;
        self.scoped(|judge| {
            inclusion.at.iter().try_for_each(|var| judge.bind(*var, Sort::Term, Binding::Plain))?;
            let value = judge.bind_value(inclusion.var, from.clone())?;
            judge.total(&inclusion.proof)?.about(&value)?.expecting(to).map(drop)
        })
    }

    pub fn monotone(&mut self, premise: &Derivation, formula: &Formula, inclusions: &[Inclusion]) -> Result<Judgement> {
        let (premise, formula) = (self.check(premise)?, self.formula(formula)?);
        let ((name, size, args), (wide_name, wide_size, wide_args)) = (named(&premise.formula)?, named(&formula)?);
        require(name == wide_name, "the types have different definitions")?;
        let ordered = match name.fixpoint() {
            Fixpoint::None => true,
            Fixpoint::Least => self.context.is_at_most(size, wide_size),
            Fixpoint::Greatest => self.context.is_at_most(wide_size, size),
        };
        require(ordered, "the sizes are not in order")?;
        let mut inclusions = inclusions.iter();
        for (((binder, variance), arg), wide_arg) in name.parameters().iter().zip(args).zip(wide_args) {
            let (Sort::Predicate(_), Arg::Predicate(narrow), Arg::Predicate(wide)) = (binder.sort, arg, wide_arg)
            else {
                require(arg == wide_arg, "the types have different arguments")?;
                continue;
            };
            for (needed, from, to) in [(variance.positive, narrow, wide), (variance.negative, wide, narrow)] {
                if needed {
                    let Some(inclusion) = inclusions.next() else { return refuse("an inclusion is missing") };
                    self.inclusion(inclusion, from, to)?;
                }
            }
        }
        Ok(premise.at(formula))
    }

    fn include_at(
        &mut self,
        size: Var,
        at: Size,
        from: &Formula,
        to: &Formula,
        premise: &Derivation,
    ) -> Result<Judgement> {
        let instance = [(size, at.into())];
        Ok(self.check(premise)?.expecting(&from.substitute(&instance))?.at(to.substitute(&instance)))
    }

    pub fn induction(
        &mut self,
        size: Var,
        inclusion: &Inclusion,
        to: &Formula,
        premise: &Derivation,
        at: Size,
    ) -> Result<Judgement> {
        let at = self.arg(&at, Sort::Size)?;
        let (from, to) = self.scoped(|judge| {
            judge.bind(size, Sort::Size, Binding::Plain)?;
            Ok((judge.formula(&inclusion.from)?, judge.formula(to)?))
        })?;
        self.scoped(|judge| {
            judge.bind(size, Sort::Size, Binding::Induction { bound: at, from: from.clone(), to: to.clone() })?;
            judge.inclusion(inclusion, &from.clone().into(), &to.clone().into())
        })?;
        self.include_at(size, at, &from, &to, premise)
    }

    pub fn inducted(&mut self, size: Var, premise: &Derivation, at: Size) -> Result<Judgement> {
        let Binding::Induction { from, to, .. } = self.context.hypothesis(size)? else {
            return refuse("no induction");
        };
        let at = self.arg(&at, Sort::Size)?;
        require(self.context.is_smaller(at, Size::var(size)), "the hypothesis needs a smaller size")?;
        self.include_at(size, at, &from, &to, premise)
    }

    fn bind_sizes(&mut self, member: &Member) -> Result<()> {
        member.sizes.iter().try_for_each(|size| self.bind(*size, Sort::Size, Binding::Plain))
    }

    /// The judgement about each member of the group.
    pub fn group(&mut self, group: &Group) -> Result<Vec<Judgement>> {
        let signature =
            |member| self.scoped(|judge| judge.bind_sizes(member).and_then(|()| judge.formula(&member.formula)));
        let formulas: Vec<Formula> = group.members.iter().map(signature).collect::<Result<_>>()?;
        let members = || group.members.iter().zip(&formulas).enumerate();
        let (mark, depth) = (self.context.len(), self.groups.len());
        for (index, (member, formula)) in members() {
            let (sizes, formula) = (member.sizes.clone(), formula.clone());
            self.bind(member.var, Sort::Value, Binding::Recursive { depth, index, sizes, formula })?;
        }
        self.groups.push(Calls::default());
        let mut bodies = Vec::new();
        for (index, (member, formula)) in members() {
            self.groups[depth].caller = (index, member.sizes.iter().copied().zip(0..).collect());
            let body = self.scoped(|judge| judge.bind_sizes(member).and_then(|()| judge.total(&member.body)))?;
            let body = body.expecting(formula)?.term;
            require(matches!(body.kind(), TermKind::Lam(..)), "only a function can be recursive")?;
            require(!group.partial || promises_nothing(&body, formula), "a partial function must end in ↝")?;
            bodies.push(body);
        }
        self.context.truncate(mark);
        if let Some(calls) = self.groups.pop().filter(|_| !group.partial) {
            calls.terminate()?;
        }
        let vars: Vec<Var> = group.members.iter().map(|member| member.var).collect();
        let functions = Term::fix(&vars, &bodies).into_iter().zip(members());
        Ok(functions.map(|(term, (_, (member, formula)))| Judgement::total(term, member.exported(formula))).collect())
    }

    pub fn let_rec(&mut self, group: &Group, body: &Derivation) -> Result<Judgement> {
        let functions = self.group(group)?;
        for (member, function) in group.members.iter().zip(&functions) {
            let name = self.bind_value(member.var, function.formula.clone())?;
            self.equate(name, function.term.clone());
        }
        group.members.iter().zip(functions).try_rfold(self.check(body)?, |body, (member, function)| {
            let body = body.typed_without(member.var)?;
            Ok(Judgement { term: Term::let_in(member.var, function.term, &body.term), ..body })
        })
    }

    pub fn recur(&mut self, var: Var, instance: &[Size], tag: usize) -> Result<Judgement> {
        let Binding::Recursive { depth, index, sizes, formula } = self.context.hypothesis(var)? else {
            return refuse("not a recursive name");
        };
        require(instance.len() == sizes.len(), "a recursive use has the wrong number of sizes")?;
        let instance: Vec<Size> = instance.iter().map(|size| self.arg(size, Sort::Size)).collect::<Result<_>>()?;
        let own = |(size, strict): (Size, bool)| match size {
            Size::Var(Ref::Free(var)) => Some((*self.groups[depth].caller.1.get(&var)?, strict)),
            _ => None,
        };
        let bounds = instance.iter().map(|size| self.context.above(*size).find_map(own)).collect();
        self.groups[depth].add(index, bounds, tag);
        let pairs: Vec<_> = sizes.into_iter().zip(instance.into_iter().map(Arg::Size)).collect();
        Ok(Judgement::total(Term::var(var), formula.substitute(&pairs)))
    }
}
