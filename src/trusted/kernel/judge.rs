//! Checking a derivation: the context goes up to the premises, and the judgement comes back down.

use super::context::Context;
use super::scoping::Scoping;
use super::termination::Calls;
use super::*;
use crate::trusted::calculus::*;
use crate::trusted::machine::{Stop, interrupt};

/// `term : formula`, with what evaluating the term may do. All three are well scoped.
#[derive(Clone, Debug)]
pub struct Judgement {
    pub term: Term,
    pub formula: Formula,
    pub effect: Effect,
}

/// A judgement that the kernel checked, with everything that it checked on the way.
#[derive(Debug)]
pub struct Checked {
    pub derivation: Derivation,
    /// What this premise assumes beyond its conclusion's context.
    pub assumed: Vec<Assumption>,
    pub judgement: Judgement,
    pub premises: Vec<Checked>,
}

impl Drop for Checked {
    fn drop(&mut self) {
        let premises = std::mem::take(&mut self.premises);
        deep_drop(|| drop(premises));
    }
}

pub(super) struct Judge<'a> {
    pub environment: &'a Environment,
    instances: Instances<'a>,
    pub context: Context,
    /// The calls of each recursive group that surrounds the current rule.
    pub groups: Vec<Calls>,
    /// Whether anything so far mentions a hole.
    pub unfinished: bool,
    /// In a replay, the premises of the current rule that are done, and the length of its context.
    pub record: Option<(Vec<Checked>, usize)>,
}

/// The table for which a derivation's numbered unknowns stand. Nothing rests on it: what it yields is checked.
struct Instances<'a>(&'a [Arg]);

impl Substitution for Instances<'_> {
    fn touches(&self, info: Info, _: u32) -> bool {
        info.has_unknowns()
    }

    fn replace(&self, occurrence: Ref, _: u32) -> Option<Arg> {
        let Ref::Free(var) = occurrence else { return None };
        self.0.get(var.unknown_index()?).cloned()
    }
}

impl Judgement {
    pub(super) fn total(term: Term, formula: Formula) -> Judgement {
        Judgement { term, formula, effect: Effect::Total }
    }

    pub(super) fn at(self, formula: Formula) -> Judgement {
        Judgement { formula, ..self }
    }

    pub(super) fn expecting(self, formula: &Formula) -> Result<Judgement> {
        require(self.formula == *formula, "a premise has the wrong type")?;
        Ok(self)
    }

    pub(super) fn about(self, term: &Term) -> Result<Judgement> {
        require(self.term == *term, "a premise is about the wrong term")?;
        Ok(self)
    }

    /// For a variable that the term binds.
    pub(super) fn typed_without(self, var: Var) -> Result<Judgement> {
        require(!self.formula.mentions(var) && !self.effect.mentions(var), "a variable escapes in the type")?;
        Ok(self)
    }

    pub(super) fn without(self, var: Var) -> Result<Judgement> {
        require(!self.term.mentions(var), "a variable escapes in the term")?;
        self.typed_without(var)
    }
}

impl<'a> Judge<'a> {
    pub fn new(environment: &'a Environment, instances: &'a [Arg]) -> Self {
        let (instances, context) = (Instances(instances), Context::default());
        Judge { environment, instances, context, groups: Vec::new(), unfinished: false, record: None }
    }

    pub fn check(&mut self, derivation: &Derivation) -> Result<Judgement> {
        if self.record.is_some() { self.check_and_record(derivation) } else { self.conclusion(derivation) }
    }

    fn conclusion(&mut self, derivation: &Derivation) -> Result<Judgement> {
        let mark = self.context.len();
        let judgement = deep(|| self.rule(derivation.rule()))?;
        if interrupt::is_requested() {
            return Err(Error::Evaluation(Stop::Interrupted));
        }
        self.context.truncate(mark);
        self.unfinished |= judgement.term.info().unfinished || judgement.formula.info().unfinished;
        Ok(judgement)
    }

    /// Out of line, so that its variables take no room on the stack of a deep derivation.
    #[inline(never)]
    fn check_and_record(&mut self, derivation: &Derivation) -> Result<Judgement> {
        let (mut siblings, mark) = self.record.replace((Vec::new(), self.context.len())).unwrap_or_default();
        let judgement = self.conclusion(derivation)?;
        let (premises, assumed) = (self.record.take().unwrap_or_default().0, self.context.since(mark).to_vec());
        siblings.push(Checked { derivation: derivation.clone(), assumed, judgement: judgement.clone(), premises });
        self.record = Some((siblings, mark));
        Ok(judgement)
    }

    pub fn total(&mut self, derivation: &Derivation) -> Result<Judgement> {
        let judgement = self.check(derivation)?;
        require(judgement.effect == Effect::Total, "a premise is not total")?;
        Ok(judgement)
    }

    /// Forgets afterwards what `work` assumes. The last premise of a rule needs none: `check` does it.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.context.len();
        let result = work(self)?;
        self.context.truncate(mark);
        Ok(result)
    }

    /// Reads something from the derivation that is about to be looked up in the context.
    pub fn read<S: Syntax>(&mut self, syntax: &S) -> S {
        let syntax = syntax.apply(&self.instances, 0);
        self.unfinished |= syntax.info().unfinished;
        syntax
    }

    fn read_checked<S: Syntax>(&mut self, syntax: &S, check: impl FnOnce(&mut Scoping, &S) -> Result<()>) -> Result<S> {
        let syntax = self.read(syntax);
        check(&mut Scoping::new(self.environment, &self.context), &syntax)?;
        Ok(syntax)
    }

    pub fn term(&mut self, term: &Term) -> Result<Term> {
        self.read_checked(term, |scoping, term| scoping.term(term))
    }

    pub fn formula(&mut self, formula: &Formula) -> Result<Formula> {
        let is_memorable = formula.info().size > 32 && formula.info().is_closed();
        if is_memorable && self.environment.checked_formulas.borrow().contains(formula) {
            // Another proof may have checked it, so this one has yet to note its holes.
            return Ok(self.read(formula));
        }
        let formula = self.read_checked(formula, |scoping, formula| scoping.formula(formula))?;
        self.environment.checked_formulas.borrow_mut().extend(is_memorable.then(|| formula.clone()));
        Ok(formula)
    }

    pub fn equation(&mut self, equation: &Equation) -> Result<Equation> {
        self.read_checked(equation, |scoping, equation| scoping.equation(equation))
    }

    pub fn arg<S: Syntax + Into<Arg>>(&mut self, arg: &S, sort: Sort) -> Result<S> {
        self.read_checked(arg, |scoping, arg| scoping.arg(&arg.clone().into(), sort))
    }

    pub fn bind(&mut self, var: Var, sort: Sort, binding: Binding) -> Result<()> {
        require(var.sort == sort, "a binder has the wrong sort")?;
        self.context.bind(var, binding)
    }

    /// Assumes `var : formula`, and returns the variable as a term.
    pub fn bind_value(&mut self, var: Var, formula: Formula) -> Result<Term> {
        self.bind(var, Sort::Value, Binding::Plain)?;
        let term = Term::var(var);
        self.context.assume(Fact::Has(term.clone(), formula));
        Ok(term)
    }

    pub fn equate(&mut self, left: Term, right: Term) {
        self.context.assume(Fact::Equation(Equation::equal(left, right)));
    }

    fn rule(&mut self, rule: &Rule) -> Result<Judgement> {
        match rule {
            Rule::Axiom(term, formula) => self.axiom(term, formula),
            Rule::Global(global) => self.global(*global),
            Rule::Hole(id, formula) => Ok(Judgement::total(Term::new(TermKind::Hole(*id)), self.formula(formula)?)),
            Rule::Lambda(abstraction) => self.lambda(abstraction),
            Rule::Function(function, abstraction) => self.function(function, abstraction),
            Rule::Apply(function, argument) => self.apply(function, argument),
            Rule::Let { var, bound, body } => self.let_in(*var, bound, body),
            Rule::Name { var, bound, body } => self.name(*var, bound, body),
            Rule::Save { stack, formula, body } => self.save(*stack, formula, body),
            Rule::Restore { stack, formula, body } => self.restore(*stack, formula, body),
            Rule::Delimit(premise) => self.delimit(premise),
            Rule::Record(fields) => self.record(fields),
            Rule::Project(record, label) => self.project(record, *label),
            Rule::Split { record, fields, body } => self.split(record, fields, body),
            Rule::Construct { constructor, variant, payload } => self.construct(*constructor, variant, payload),
            Rule::Numeral { value, zero, var, step } => self.numeral(value, zero, *var, step),
            Rule::Case { scrutinee, formula, branches, otherwise } => {
                self.case(scrutinee, formula, branches, otherwise)
            }
            Rule::Cases { scrutinee, term, formula, arms } => self.cases(scrutinee, term, formula, arms),
            Rule::Top(term) => self.top(term),
            Rule::Forget(premise) => Ok(self.total(premise)?.at(Formula::top())),
            Rule::Absurd { evidence, term, formula } => self.absurd(evidence, term, formula),
            Rule::MemberIntro(premise) => self.member_intro(premise),
            Rule::RestrictIntro(premise, equation) => self.restrict_intro(premise, equation),
            Rule::ForallIntro(var, premise) => self.forall_intro(*var, premise),
            Rule::ForallElim(premise, instance) => self.forall_elim(premise, instance),
            Rule::ExistsIntro { formula, witness, premise } => self.exists_intro(formula, witness, premise),
            Rule::Know { premise, body } => self.know(premise, body),
            Rule::Open { premise, witness, body } => self.open(premise, *witness, body),
            Rule::Down(premise, certificate) => self.down(premise, certificate),
            Rule::Equation { equation, certificate, body } => self.discharge(equation, certificate, body),
            Rule::Scissors(certificate) => self.scissors(certificate),
            Rule::RewriteTerm(premise, term) => self.rewrite_term(premise, term),
            Rule::RewriteType { premise, motive, from, to } => self.rewrite_type(premise, motive, from, to),
            Rule::Fold { formula, inner, premise } => self.fold(formula, *inner, premise),
            Rule::Unfold { premise, inner } => self.unfold(premise, *inner),
            Rule::Cofold { value, formula, smaller, premise } => self.cofold(value, formula, *smaller, premise),
            Rule::Monotone { premise, formula, inclusions } => self.monotone(premise, formula, inclusions),
            Rule::Induction { size, inclusion, to, premise, at } => self.induction(*size, inclusion, to, premise, *at),
            Rule::Inducted { size, premise, at } => self.inducted(*size, premise, *at),
            Rule::LetRec(group, body) => self.let_rec(group, body),
            Rule::Recur { var, sizes, tag } => self.recur(*var, sizes, *tag),
        }
    }
}
