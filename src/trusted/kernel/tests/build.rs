//! Short ways to write terms, formulas and derivations by hand.

use crate::trusted::calculus::*;
use crate::trusted::kernel::*;

/// Each is the same variable at every call.
macro_rules! variables {
    ($($name:ident: $sort:expr),*) => {$(
        pub fn $name() -> Var {
            thread_local!(static VAR: Var = Var::fresh(Name::new(stringify!($name)), $sort));
            VAR.with(|var| *var)
        }
    )*};
}

variables! {
    x: Sort::Value, y: Sort::Value, f: Sort::Value, g: Sort::Value, a: Sort::Term, b: Sort::Term, k: Sort::Stack,
    p: Sort::Predicate(0), q: Sort::Predicate(1), r: Sort::Size, s: Sort::Size, e: Sort::Effect
}

pub fn fresh(sort: Sort) -> Var {
    Var::fresh(Name::new("v"), sort)
}

pub fn var(name: fn() -> Var) -> Term {
    Term::var(name())
}

pub fn num(n: u64) -> Term {
    Term::nat(n)
}

pub fn succ(term: Term) -> Term {
    Term::con(Name::SUCC, term)
}

pub fn pair(first: Term, second: Term) -> Term {
    Term::record(vec![(Name::FIRST, first), (Name::SECOND, second)])
}

pub fn constant(result: Term) -> Term {
    Term::lam(fresh(Sort::Value), &result)
}

pub fn equal(left: Term, right: Term) -> Equation {
    Equation::equal(left, right)
}

/// `{}`
pub fn unit() -> Formula {
    Formula::record(Vec::new())
}

pub fn boolean() -> Formula {
    Formula::variant(vec![(Name::TRUE, unit()), (Name::FALSE, unit())])
}

/// `{1 : A}`
pub fn single(first: Formula) -> Formula {
    Formula::record(vec![(Name::FIRST, first)])
}

/// `{} → A`, with that effect.
pub fn thunk(effect: Effect, result: Formula) -> Formula {
    Formula::arrow(unit(), effect, result)
}

/// A formula that mentions the term.
pub fn about(term: Term) -> Formula {
    Formula::member(term, Formula::top())
}

/// A type with one member, which its body calls `p`.
pub fn family(fixpoint: Fixpoint, parameters: &[Var], body: Formula) -> TypeName {
    Family::define(fixpoint, parameters, &[(p(), body)], false).expect("it is positive").remove(0)
}

pub fn top(value: Term) -> Derivation {
    Rule::Top(value).into()
}

/// `{} : {}`
pub fn nothing() -> Derivation {
    Rule::Record(Vec::new()).into()
}

pub fn axiom(var: Var, formula: &Formula) -> Derivation {
    Rule::Axiom(Term::var(var), formula.clone()).into()
}

/// A total premise of any type.
pub fn hole(formula: Formula) -> Derivation {
    Rule::Hole(0, formula).into()
}

/// A total premise about any term.
pub fn typed(term: Term, formula: Formula) -> Derivation {
    Rule::Absurd { evidence: hole(Formula::bottom()), term, formula }.into()
}

/// A premise of any type and any effect. Its term is [`call`].
pub fn doing(effect: Effect, formula: Formula) -> Derivation {
    Rule::Apply(hole(thunk(effect, formula)), nothing()).into()
}

pub fn call() -> Term {
    Term::app(Term::new(TermKind::Hole(0)), Term::empty_record())
}

/// Is accepted only where the context has the equation, and has type `⊤`.
pub fn using(equation: Equation) -> Derivation {
    Rule::Forget(Rule::RestrictIntro(nothing(), equation).into()).into()
}

pub fn abstraction(var: Var, domain: &Formula, effect: Effect, body: Derivation) -> Abstraction {
    Abstraction { var, domain: domain.clone(), dependent: false, effect, body }
}

/// Checks the body, with any effect, under `var : domain`, and concludes `⊤`.
pub fn under(var: Var, domain: &Formula, body: impl Into<Derivation>) -> Derivation {
    let abstraction = Abstraction { dependent: true, ..abstraction(var, domain, Effect::Partial, body.into()) };
    Rule::Forget(Rule::Lambda(abstraction).into()).into()
}

/// Checks the body under a hypothesis.
pub fn given(hypothesis: &Equation, body: impl Into<Derivation>) -> Derivation {
    let (proof, formula) = (fresh(Sort::Value), Formula::equation(hypothesis.clone()));
    under(proof, &formula, Rule::Open { premise: axiom(proof, &formula), witness: None, body: body.into() })
}

/// Checks the body with the variable in scope, and concludes `⊤`.
pub fn with_variable(var: Var, body: impl Into<Derivation>) -> Derivation {
    let body = under(fresh(Sort::Value), &Formula::top(), body);
    match var.sort {
        Sort::Value => under(var, &Formula::top(), body),
        Sort::Stack => under(fresh(Sort::Value), &unit(), Rule::Save { stack: var, formula: Formula::top(), body }),
        _ => {
            // The body's term may mention the variable, which the conclusion's must not.
            let body = Rule::Know { premise: body, body: nothing() }.into();
            Rule::Forget(Rule::ForallIntro(var, body).into()).into()
        }
    }
}
