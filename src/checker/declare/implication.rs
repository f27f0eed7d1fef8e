//! The proof that a definition's refined type implies the one that was written, for the kernel to check.
//!
//! Refining changes only arrows, the order of the first quantifiers, and whether an abbreviation is unfolded. So the two
//! types are walked in step, and nothing is searched for.

use crate::trusted::calculus::*;
use crate::trusted::kernel::{Abstraction, Arm, Claim, Derivation, Inclusion, Proof, Rule, Statement};
use crate::trusted::machine::interrupt;

/// An abbreviation is unfolded at each of its uses, and there can be exponentially many.
const MOST_STEPS: usize = 400_000;

/// `λx. x : checked → written`, and its proof. Each effect that is free in `written` is an arrow that was left to be
/// inferred, and is read off `checked`. There is no proof if the types are too large.
pub fn implication(checked: &Formula, written: &Formula) -> Option<(Statement, Proof)> {
    let mut walk = Walk { steps_left: MOST_STEPS, blanks: written.free_vars(), filled: Vec::new() };
    let mut written = written.clone();
    if !walk.blanks.is_empty() {
        walk.identity(checked, &written);
        let unmet = std::mem::take(&mut walk.blanks).into_iter().map(|blank| (blank, Effect::Classical.into()));
        written = written.substitute(&walk.filled.drain(..).chain(unmet).collect::<Vec<_>>());
    }
    let proof = Proof { claim: Claim::Single(walk.identity(checked, &written)), instances: Vec::new() };
    let (var, formula) = (value_var(), Formula::arrow(checked.clone(), Effect::Total, written));
    let statement = Statement { name: Name::ANONYMOUS, term: Term::lam(var, &Term::var(var)), formula };
    (walk.steps_left > 0).then_some((statement, proof))
}

struct Walk {
    steps_left: usize,
    blanks: Vec<Var>,
    filled: Vec<(Var, Arg)>,
}

fn value_var() -> Var {
    Var::fresh(Name::new("x"), Sort::Value)
}

fn axiom(term: &Term, formula: &Formula) -> Derivation {
    Rule::Axiom(term.clone(), formula.clone()).into()
}

/// The quantifier over a type, a size or an effect that the formula starts with.
fn scheme(formula: &Formula) -> Option<(Binder, &Formula)> {
    let FormulaKind::Forall(binder, body) = formula.kind() else { return None };
    (binder.sort != Sort::Term).then_some((*binder, body))
}

impl Walk {
    /// A recursive function has its sizes first, and the checker's effect stands for the `⇒` that was written.
    fn identity(&mut self, checked: &Formula, written: &Formula) -> Derivation {
        let (mut to, mut vars) = (written.clone(), Vec::new());
        while let Some((binder, body)) = scheme(&to) {
            vars.push(binder.fresh());
            to = body.open(vars[vars.len() - 1]);
        }
        let (var, mut unused) = (value_var(), vars.clone());
        let (mut from, mut premise) = (checked.clone(), axiom(&Term::var(var), checked));
        while let Some((binder, body)) = scheme(&from) {
            let instance: Arg = match unused.iter().position(|var| var.sort == binder.sort) {
                _ if binder.sort == Sort::Effect => Effect::Classical.into(),
                Some(at) => unused.remove(at).into(),
                None => break,
            };
            (from, premise) = (body.instantiate_one(instance.clone()), Rule::ForallElim(premise, instance).into());
        }
        let body = self.weaken(premise, &Term::var(var), &from, &to);
        let body = vars.into_iter().rfold(body, |body, var| Rule::ForallIntro(var, body).into());
        Rule::Lambda(Abstraction { var, domain: checked.clone(), dependent: false, effect: Effect::Total, body }).into()
    }

    /// From a total `term : from` to `term : to`. Where the types have different shapes, the kernel will object.
    fn weaken(&mut self, premise: Derivation, term: &Term, from: &Formula, to: &Formula) -> Derivation {
        self.steps_left = if interrupt::is_requested() { 0 } else { self.steps_left.saturating_sub(1) };
        if from == to || self.steps_left == 0 {
            return premise;
        }
        deep(|| self.step(&premise, term, from, to)).map_or(premise, Derivation::from)
    }

    fn assumed(&mut self, term: &Term, from: &Formula, to: &Formula) -> Derivation {
        self.weaken(axiom(term, from), term, from, to)
    }

    fn step(&mut self, premise: &Derivation, term: &Term, from: &Formula, to: &Formula) -> Option<Rule> {
        use FormulaKind::*;
        let (premise, inner) = (premise.clone(), Size::Infinite);
        Some(match (from.kind(), to.kind()) {
            (Named(name, _, narrow), Named(other, _, wide)) if name == other => {
                Rule::Monotone { premise, formula: to.clone(), inclusions: self.inclusions(name, narrow, wide) }
            }
            (_, Named(name, _, args)) if name.fixpoint() == Fixpoint::None => {
                let (premise, from) = unfolded(premise, from);
                let premise = self.weaken(premise, term, &from, &name.unfold(inner, args));
                Rule::Fold { formula: to.clone(), inner, premise }
            }
            (Named(name, ..), _) if name.fixpoint() == Fixpoint::None => {
                let (premise, from) = unfolded(premise, from);
                self.weaken(premise, term, &from, to).rule().clone()
            }
            (Forall(binder, narrow), Forall(_, wide)) => {
                let var = binder.fresh();
                let instance = Rule::ForallElim(premise, var.into()).into();
                Rule::ForallIntro(var, self.weaken(instance, term, &narrow.open(var), &wide.open(var)))
            }
            (Exists(binder, narrow), Exists(_, wide)) => {
                let var = binder.fresh();
                let inside = self.assumed(term, &narrow.open(var), &wide.open(var));
                let body = Rule::ExistsIntro { formula: to.clone(), witness: var.into(), premise: inside }.into();
                Rule::Open { premise, witness: Some(var), body }
            }
            (Member(member, narrow), Member(_, wide)) => {
                let inside = Rule::MemberIntro(self.assumed(term, narrow, wide)).into();
                let motive = Predicate { arity: 1, body: Formula::member(Term::bound(0), wide.clone()) };
                let body = Rule::RewriteType { premise: inside, motive, from: term.clone(), to: member.clone() }.into();
                Rule::Open { premise, witness: None, body }
            }
            (Restrict(narrow, equation), Restrict(wide, _)) => {
                let body = Rule::RestrictIntro(self.assumed(term, narrow, wide), equation.clone()).into();
                Rule::Open { premise, witness: None, body }
            }
            (Record(narrow), Record(wide)) => {
                let part = |((label, from), (_, to)): (&(Name, Formula), &(Name, Formula))| {
                    (*label, self.assumed(&Term::proj(term.clone(), *label), from, to))
                };
                let record = Rule::Record(narrow.iter().zip(wide).map(part).collect()).into();
                Rule::Open { premise, witness: None, body: Rule::RewriteTerm(record, term.clone()).into() }
            }
            (Variant(narrow), Variant(wide)) => {
                let arm = |((constructor, from), (_, payload)): (&(Name, Formula), &(Name, Formula))| {
                    let (constructor, var) = (*constructor, value_var());
                    let payload = self.assumed(&Term::var(var), from, payload);
                    let built = Rule::Construct { constructor, variant: to.clone(), payload }.into();
                    Arm { constructor, var, body: Rule::RewriteTerm(built, term.clone()).into() }
                };
                let arms = narrow.iter().zip(wide).map(arm).collect();
                Rule::Cases { scrutinee: premise, term: term.clone(), formula: to.clone(), arms }
            }
            (Arrow(needed, own, given), Arrow(domain, effect, promised)) => {
                self.fill(*own, *effect);
                let (var, result) = (value_var(), value_var());
                let (argument, value) = (Term::var(var), Term::var(result));
                let bound = Rule::Apply(axiom(term, from), self.assumed(&argument, domain, needed)).into();
                let call = Rule::Name { var: result, bound, body: self.assumed(&value, given, promised) }.into();
                let abstraction =
                    Abstraction { var, domain: domain.clone(), dependent: false, effect: *effect, body: call };
                Rule::Know { premise, body: Rule::Function(axiom(term, from), abstraction).into() }
            }
            _ => return None,
        })
    }

    fn inclusions(&mut self, name: &TypeName, narrow: &[Arg], wide: &[Arg]) -> Vec<Inclusion> {
        let mut inclusions = Vec::new();
        for (((binder, variance), narrow), wide) in name.parameters().iter().zip(narrow).zip(wide) {
            let (Sort::Predicate(arity), Arg::Predicate(narrow), Arg::Predicate(wide)) = (binder.sort, narrow, wide)
            else {
                continue;
            };
            for (is_needed, from, to) in [(variance.positive, narrow, wide), (variance.negative, wide, narrow)] {
                if is_needed {
                    let at: Vec<Var> = (0..arity).map(|_| Var::fresh(Name::ANONYMOUS, Sort::Term)).collect();
                    let (var, terms) = (value_var(), at.iter().copied().map(Term::var).collect::<Vec<_>>());
                    let proof = self.assumed(&Term::var(var), &from.at(&terms), &to.at(&terms));
                    inclusions.push(Inclusion { at, var, from: from.at(&terms), proof });
                }
            }
        }
        inclusions
    }

    fn fill(&mut self, first: Effect, second: Effect) {
        for (this, other) in [(first, second), (second, first)] {
            if let Some(at) = self.blanks.iter().position(|blank| Effect::var(*blank) == this) {
                self.filled.push((self.blanks.swap_remove(at), other.into()));
            }
        }
    }
}

/// The premise at the definition of its type, if that is an abbreviation.
fn unfolded(premise: Derivation, formula: &Formula) -> (Derivation, Formula) {
    match formula.kind() {
        FormulaKind::Named(name, _, args) if name.fixpoint() == Fixpoint::None => {
            (Rule::Unfold { premise, inner: Size::Infinite }.into(), name.unfold(Size::Infinite, args))
        }
        _ => (premise, formula.clone()),
    }
}
