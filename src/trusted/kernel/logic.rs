//! The rules for quantifiers, membership, restriction and equations. None of them adds to the term.

use super::judge::Judge;
use super::scoping::quantifiable;
use super::*;
use crate::trusted::calculus::*;

impl Judge<'_> {
    pub fn top(&mut self, term: &Term) -> Result<Judgement> {
        let term = self.term(term)?;
        require(term.is_value(), "not a value")?;
        Ok(Judgement::total(term, Formula::top()))
    }

    pub fn absurd(&mut self, evidence: &Derivation, term: &Term, formula: &Formula) -> Result<Judgement> {
        self.total(evidence)?.expecting(&Formula::bottom())?;
        Ok(Judgement::total(self.term(term)?, self.formula(formula)?))
    }

    pub fn member_intro(&mut self, premise: &Derivation) -> Result<Judgement> {
        let Judgement { term, formula, .. } = self.total(premise)?;
        Ok(Judgement::total(term.clone(), Formula::member(term, formula)))
    }

    pub fn restrict_intro(&mut self, premise: &Derivation, equation: &Equation) -> Result<Judgement> {
        let equation = self.read(equation);
        self.context.require(Fact::Equation(equation.clone()))?;
        let premise = self.check(premise)?;
        Ok(Judgement { formula: Formula::restrict(premise.formula, equation), ..premise })
    }

    pub fn forall_intro(&mut self, var: Var, premise: &Derivation) -> Result<Judgement> {
        quantifiable(var.sort)?;
        self.context.bind(var, Binding::Plain)?;
        let premise = self.total(premise)?;
        let formula = Formula::forall(var, &premise.formula);
        premise.at(formula).without(var)
    }

    pub fn forall_elim(&mut self, premise: &Derivation, instance: &Arg) -> Result<Judgement> {
        let premise = self.check(premise)?;
        let FormulaKind::Forall(binder, body) = premise.formula.kind() else { return refuse("not a ∀") };
        let formula = body.instantiate_one(self.arg(instance, binder.sort)?);
        Ok(premise.at(formula))
    }

    pub fn exists_intro(&mut self, formula: &Formula, witness: &Arg, premise: &Derivation) -> Result<Judgement> {
        let formula = self.formula(formula)?;
        let FormulaKind::Exists(binder, body) = formula.kind() else { return refuse("not an ∃") };
        let instance = body.instantiate_one(self.arg(witness, binder.sort)?);
        Ok(self.check(premise)?.expecting(&instance)?.at(formula))
    }

    pub fn know(&mut self, premise: &Derivation, body: &Derivation) -> Result<Judgement> {
        let Judgement { term, formula, .. } = self.total(premise)?;
        self.context.assume(Fact::Has(term, formula));
        self.check(body)
    }

    pub fn open(&mut self, premise: &Derivation, witness: Option<Var>, body: &Derivation) -> Result<Judgement> {
        let Judgement { term, formula, .. } = self.total(premise)?;
        match (formula.kind(), witness) {
            (FormulaKind::Member(member, inner), None) => {
                self.equate(term.clone(), member.clone());
                self.context.assume(Fact::Has(term, inner.clone()));
            }
            (FormulaKind::Restrict(inner, equation), None) => {
                self.context.assume(Fact::Equation(equation.clone()));
                self.context.assume(Fact::Has(term, inner.clone()));
            }
            (FormulaKind::Record(fields), None) => {
                for (label, field) in fields {
                    self.context.assume(Fact::Has(Term::proj(term.clone(), *label), field.clone()));
                }
                self.equate(term.clone(), reduction::expand_record(&term, fields));
            }
            (FormulaKind::Exists(binder, inner), Some(var)) => {
                self.bind(var, binder.sort, Binding::Plain)?;
                self.context.assume(Fact::Has(term, inner.open(var)));
            }
            (FormulaKind::Named(name, size, args), Some(var)) if name.fixpoint() == Fixpoint::Least => {
                self.bind(var, Sort::Size, Binding::Below(*size))?;
                self.context.assume(Fact::Has(term, name.unfold(Size::var(var), args)));
            }
            _ => return refuse("the type has nothing to open"),
        }
        witness.into_iter().try_fold(self.check(body)?, Judgement::without)
    }

    pub fn down(&mut self, premise: &Derivation, certificate: &Certificate) -> Result<Judgement> {
        let premise = self.check(premise)?;
        require(premise.effect.is_within(Effect::Classical), "a term that may loop proves nothing")?;
        let classes = self.replay(certificate)?;
        require(classes.absurd || classes.is_value(&premise.term), "the term is not shown to be a value")?;
        Ok(Judgement { effect: Effect::Total, ..premise })
    }

    pub fn discharge(&mut self, equation: &Equation, proof: &Certificate, body: &Derivation) -> Result<Judgement> {
        let equation = self.equation(equation)?;
        let classes = self.scoped(|judge| {
            if !equation.holds {
                judge.context.assume(Fact::Equation(equation.negated()));
            }
            judge.replay(proof)
        })?;
        let proved = classes.absurd || (equation.holds && classes.same(&equation.left, &equation.right));
        require(proved, "the certificate does not prove the equation")?;
        self.context.assume(Fact::Equation(equation));
        self.check(body)
    }

    pub fn scissors(&mut self, certificate: &Certificate) -> Result<Judgement> {
        require(self.replay(certificate)?.absurd, "the certificate reaches no contradiction")?;
        Ok(Judgement::total(Term::scissors(), Formula::bottom()))
    }

    pub fn rewrite_term(&mut self, premise: &Derivation, term: &Term) -> Result<Judgement> {
        let (premise, term) = (self.total(premise)?, self.read(term));
        let known = |left: &Term, right: &Term| {
            self.context.require(Fact::Equation(Equation::equal(left.clone(), right.clone())))
        };
        known(&term, &premise.term).or_else(|_| known(&premise.term, &term))?;
        Ok(Judgement::total(term, premise.formula))
    }

    pub fn rewrite_type(
        &mut self,
        premise: &Derivation,
        motive: &Predicate,
        from: &Term,
        to: &Term,
    ) -> Result<Judgement> {
        let (motive, from, to) = (self.arg(motive, Sort::Predicate(1))?, self.read(from), self.read(to));
        self.context.require(Fact::Equation(Equation::equal(from.clone(), to.clone())))?;
        Ok(self.check(premise)?.expecting(&motive.at(&[from]))?.at(motive.at(&[to])))
    }
}
