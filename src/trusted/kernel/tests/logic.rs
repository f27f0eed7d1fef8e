//! Quantifiers, membership, restriction, and the rules that use equations.

use super::build::*;
use super::*;
use crate::trusted::calculus::Effect::{Classical, Partial, Total};
use crate::trusted::calculus::*;

fn open(premise: Derivation, witness: Option<Var>, body: Derivation) -> Rule {
    Rule::Open { premise, witness, body }
}

/// This is the value restriction.
#[test]
fn what_treats_a_term_as_a_value_needs_it_total() {
    let rules: &[&dyn Fn(Derivation) -> Rule] = &[
        &Rule::Forget,
        &Rule::MemberIntro,
        &|premise| Rule::ForallIntro(p(), premise),
        &|premise| Rule::Know { premise, body: nothing() },
        &|premise| open(premise, None, nothing()),
        &|premise| Rule::RewriteTerm(premise, num(0)),
    ];
    for rule in rules {
        for effect in [Classical, Partial, Effect::var(e())] {
            twins(NOT_TOTAL, Total, effect, |effect| {
                with_variable(e(), given(&equal(call(), num(0)), rule(doing(effect, unit()))))
            });
        }
    }
}

#[test]
fn only_a_value_is_in_top() {
    for term in [call(), var(a), succ(var(a)), pair(num(0), call()), Term::save(k(), &num(0))] {
        twins("not a value", constant(term.clone()), term, |it| with_variable(a(), top(it)));
    }
}

#[test]
fn absurdity_needs_a_value_of_bottom() {
    let absurd = |evidence| Rule::Absurd { evidence, term: num(0), formula: unit() };
    twins(NOT_TOTAL, Total, Partial, |effect| absurd(doing(effect, Formula::bottom())));
    twins(NOT_TOTAL, Total, Classical, |effect| absurd(doing(effect, Formula::bottom())));
    twins(WRONG_TYPE, Formula::bottom(), Formula::top(), |formula| absurd(hole(formula)));
}

#[test]
fn a_hypothesis_is_used_as_it_was_assumed() {
    twins(NOT_ASSUMED, unit(), boolean(), |formula| under(x(), &unit(), axiom(x(), &formula)));
    twins(NOT_ASSUMED, x(), y(), |var| with_variable(y(), under(x(), &unit(), axiom(var, &unit()))));
    let hypothesis = equal(num(0), num(1));
    for other in [hypothesis.negated(), equal(num(0), num(2))] {
        twins(NOT_ASSUMED, hypothesis.clone(), other, |it| given(&hypothesis, using(it)));
    }
}

#[test]
fn a_hypothesis_ends_with_its_premise() {
    let hypothesis = equal(num(0), num(1));
    let beside = |second| Rule::Record(vec![(Name::FIRST, given(&hypothesis, nothing())), (Name::SECOND, second)]);
    twins(NOT_ASSUMED, nothing(), using(hypothesis.clone()), beside);
    // What is assumed twice outlives the inner assumption, and not the outer one.
    let inside = given(&hypothesis, beside(using(hypothesis.clone())));
    twins(NOT_ASSUMED, nothing(), using(hypothesis.clone()), |body| Rule::Know { premise: inside.clone(), body });
}

#[test]
fn a_generalised_variable_is_fresh_and_not_in_the_term() {
    for var in [a(), p(), s(), e()] {
        let generalise = |inner| with_variable(var, Rule::ForallIntro(inner, nothing()));
        twins("the variable is not fresh", fresh(var.sort), var, generalise);
    }
    twins("a variable escapes in the term", num(0), var(a), |it| Rule::ForallIntro(a(), top(constant(it))));
    for sort in [Sort::Value, Sort::Stack] {
        twins("this sort cannot be quantified", Sort::Term, sort, |it| Rule::ForallIntro(fresh(it), nothing()));
    }
}

#[test]
fn an_instance_has_the_sort_of_its_quantifier() {
    let instances: [(Var, Arg); 5] = [
        (a(), call().into()),
        (p(), unit().into()),
        (q(), Predicate::new(&[b()], &about(var(b))).into()),
        (s(), Size::Infinite.into()),
        (e(), Partial.into()),
    ];
    for ((var, sound), (_, unsound)) in instances.iter().zip(instances.iter().cycle().skip(1)) {
        let reason = "an instance has the wrong sort";
        twins(reason, sound, unsound, |it| Rule::ForallElim(hole(Formula::forall(*var, &unit())), it.clone()));
        twins(reason, sound, unsound, |it| Rule::ExistsIntro {
            formula: Formula::exists(*var, &unit()),
            witness: it.clone(),
            premise: nothing(),
        });
    }
}

#[test]
fn quantifiers_are_not_confused() {
    let (all, some) = (Formula::forall(a(), &about(var(a))), Formula::exists(a(), &about(var(a))));
    let pack =
        |formula, witness: Term| Rule::ExistsIntro { formula, witness: witness.into(), premise: hole(about(num(0))) };
    twins("not a ∀", all.clone(), some.clone(), |it| Rule::ForallElim(hole(it), num(0).into()));
    twins("not an ∃", some.clone(), all.clone(), |it| pack(it, num(0)));
    twins(WRONG_TYPE, num(0), num(1), |it| pack(some.clone(), it));
    twins("the type has nothing to open", some.clone(), all, |it| open(hole(it), Some(b()), nothing()));
    twins("the type has nothing to open", Some(b()), None, |it| open(hole(some.clone()), it, nothing()));
}

#[test]
fn a_witness_is_fresh_and_does_not_escape() {
    let unpack = |bound, witness, body| open(hole(Formula::exists(bound, &unit())), Some(witness), body);
    twins("the variable is not fresh", b(), a(), |it| with_variable(a(), unpack(a(), it, nothing())));
    twins("a binder has the wrong sort", a(), x(), |it| unpack(a(), it, nothing()));
    twins(ESCAPES, unit(), Formula::var(p()), |it| unpack(p(), p(), hole(it)));
    twins(ESCAPES, Partial, Effect::var(e()), |it| unpack(e(), e(), doing(it, unit())));
    twins("a variable escapes in the term", num(0), var(a), |it| unpack(a(), a(), top(constant(it))));
}

#[test]
fn down_needs_a_value_and_a_premise_that_cannot_loop() {
    let down = |effect, other: Term| {
        let certificate = Certificate { steps: vec![Step::Hypothesis(call(), other.clone())] };
        let rule =
            given(&equal(call(), other), Rule::MemberIntro(Rule::Down(doing(effect, unit()), certificate).into()));
        with_variable(a(), with_variable(e(), rule))
    };
    for effect in [Partial, Effect::var(e())] {
        twins("a term that may loop proves nothing", Classical, effect, |it| down(it, num(0)));
    }
    twins("the term is not shown to be a value", num(0), var(a), |it| down(Classical, it));
}

#[test]
fn rewriting_needs_its_equation() {
    let known = equal(num(0), num(1));
    twins(NOT_ASSUMED, num(1), num(2), |it| given(&known, Rule::RewriteTerm(top(num(0)), it)));
    twins(NOT_ASSUMED, known.clone(), known.negated(), |it| given(&it, Rule::RewriteTerm(top(num(0)), num(1))));
    let rewrite = |arity, start, to| {
        let motive = Predicate { arity, body: about(Term::bound(0)) };
        given(&known, Rule::RewriteType { premise: hole(about(start)), motive, from: num(0), to })
    };
    twins(NOT_ASSUMED, num(1), num(2), |it| rewrite(1, num(0), it));
    twins(WRONG_TYPE, num(0), num(2), |it| rewrite(1, it, num(1)));
    twins("an instance has the wrong sort", 1, 2, |it| rewrite(it, num(0), num(1)));
}
