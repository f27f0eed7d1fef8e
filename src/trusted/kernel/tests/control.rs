//! Control that cannot escape.

use super::build::*;
use super::*;
use crate::trusted::calculus::Effect::{Classical, Partial, Total};
use crate::trusted::calculus::Fixpoint::{Greatest, Least};
use crate::trusted::calculus::*;

const HOLDS_A_STACK: &str = "the result could hold a stack";
const THROUGH_A_HYPOTHESIS: &str = "control could escape through a hypothesis";

/// Delimits a premise that also gives `{}`.
fn delimited(premise: impl Into<Derivation>) -> Derivation {
    let unused = Rule::Let { var: fresh(Sort::Value), bound: premise.into(), body: nothing() };
    Rule::Delimit(unused.into()).into()
}

/// `F(A)`, for the definition that `body` makes of its parameter.
fn applied(fixpoint: Fixpoint, body: impl Fn(Formula) -> Formula, argument: Formula) -> Formula {
    let parameter = fresh(Sort::Predicate(0));
    let name = family(fixpoint, &[parameter], body(Formula::var(parameter)));
    Formula::named(name, Size::Infinite, vec![argument.into()])
}

fn sequence(fixpoint: Fixpoint, item: Formula) -> Formula {
    applied(fixpoint, |item| Formula::variant(vec![(Name::NIL, item), (Name::CONS, Formula::var(p()))]), item)
}

#[test]
fn delimited_control_is_total_unless_it_may_loop() {
    for effect in [Partial, Effect::var(e())] {
        twins("a term that may loop proves nothing", Classical, effect, |it| {
            with_variable(e(), Rule::MemberIntro(Rule::Delimit(doing(it, boolean())).into()))
        });
    }
}

#[test]
fn the_result_holds_no_stack() {
    let (item, hidden) = (fresh(Sort::Predicate(0)), fresh(Sort::Predicate(0)));
    let holds = equal(num(0), num(0));
    let pairs = [
        (unit(), Formula::top()),
        (unit(), thunk(Total, unit())),
        (Formula::restrict(unit(), holds.clone()), Formula::equation(holds)),
        (Formula::member(num(0), boolean()), about(num(0))),
        (Formula::exists(a(), &unit()), Formula::exists(hidden, &Formula::var(hidden))),
        (Formula::forall(a(), &unit()), Formula::forall(hidden, &Formula::var(hidden))),
        (single(Formula::var(item)), single(Formula::top())),
        (sequence(Least, unit()), sequence(Least, Formula::top())),
        (sequence(Least, unit()), sequence(Greatest, unit())),
        (applied(Least, single, unit()), applied(Least, |_| single(Formula::top()), unit())),
    ];
    for (data, other) in pairs {
        twins(HOLDS_A_STACK, data, other, |it| with_variable(item, Rule::Delimit(doing(Classical, it))));
    }
}

#[test]
fn a_hypothesis_from_outside_restores_no_stack_and_hands_none_back() {
    let (item, bound) = (fresh(Sort::Predicate(0)), fresh(Sort::Predicate(0)));
    let to_item = |from| Formula::arrow(from, Total, Formula::var(item));
    let polymorphic = |to| Formula::forall(bound, &Formula::arrow(Formula::var(bound), Total, to));
    let tested = |argument| applied(Least, |it| Formula::arrow(it, Total, unit()), argument);
    let mut pairs = vec![
        (to_item(Formula::var(item)), to_item(Formula::top())),
        (to_item(unit()), to_item(thunk(Total, unit()))),
        (to_item(unit()), to_item(Formula::equation(equal(num(0), num(0))))),
        (polymorphic(Formula::var(bound)), polymorphic(Formula::var(item))),
        (tested(Formula::var(item)), tested(single(to_item(unit())))),
        (sequence(Greatest, Formula::top()), sequence(Least, thunk(Classical, unit()))),
        (Formula::arrow(thunk(Total, unit()), Total, unit()), Formula::arrow(thunk(Classical, unit()), Total, unit())),
    ];
    pairs.extend([Classical, Partial, Effect::var(e())].map(|it| (thunk(Total, unit()), thunk(it, unit()))));
    for (harmless, other) in pairs {
        twins(THROUGH_A_HYPOTHESIS, harmless, other, |it| {
            with_variable(e(), with_variable(item, under(f(), &it, delimited(axiom(f(), &it)))))
        });
    }
}

#[test]
fn a_hypothesis_from_inside_may_be_anything() {
    let formula = thunk(Classical, unit());
    let known = |body| Rule::Know { premise: typed(var(f), formula.clone()), body }.into();
    let used = || axiom(f(), &formula);
    twins(THROUGH_A_HYPOTHESIS, delimited(known(used())), known(delimited(used())), |it| under(f(), &formula, it));
    let in_certificate = |premise| {
        let certificate = Certificate { steps: vec![Step::Total(premise)] };
        under(
            f(),
            &formula,
            delimited(Rule::Equation { equation: equal(num(0), num(0)), certificate, body: nothing() }),
        )
    };
    twins(THROUGH_A_HYPOTHESIS, top(var(f)), used(), in_certificate);
}

#[test]
fn no_stack_from_outside_is_restored() {
    let save = |body| Derivation::from(Rule::Save { stack: k(), formula: unit(), body });
    let restore = || Derivation::from(Rule::Restore { stack: k(), formula: unit(), body: nothing() });
    twins(THROUGH_A_HYPOTHESIS, delimited(save(restore())), save(delimited(restore())), |it| it);
    let after_an_inner = |body| Rule::Know { premise: delimited(nothing()), body };
    twins(THROUGH_A_HYPOTHESIS, nothing(), restore(), |it| save(delimited(after_an_inner(it))));
}

#[test]
fn an_induction_from_outside_is_a_hypothesis_too() {
    twins(THROUGH_A_HYPOTHESIS, Total, Classical, |effect| {
        let formula = thunk(effect, unit());
        let call = delimited(Rule::Recur { var: f(), sizes: Vec::new(), tag: 0 });
        let caller = Rule::Know { premise: call, body: typed(constant(num(0)), formula.clone()) }.into();
        let member = |var, body| Member { var, sizes: Vec::new(), inferred: 0, formula: formula.clone(), body };
        let members = vec![member(f(), typed(constant(num(0)), formula.clone())), member(g(), caller)];
        Rule::LetRec(Group { partial: false, members }, nothing())
    });
    let at = |size| Formula::named(family(Least, &[], single(Formula::var(p()))), size, Vec::new());
    let inducted = || Rule::Inducted { size: s(), premise: hole(at(Size::var(r()))), at: Size::var(r()) }.into();
    twins(THROUGH_A_HYPOTHESIS, inducted(), delimited(inducted()), |it| {
        let body = Rule::Know { premise: it, body: typed(var(x), unit()) }.into();
        let proof = Rule::Open { premise: axiom(x(), &at(Size::var(s()))), witness: Some(r()), body }.into();
        let inclusion = Inclusion { at: Vec::new(), var: x(), from: at(Size::var(s())), proof };
        Rule::Induction {
            size: s(),
            inclusion: Box::new(inclusion),
            to: unit(),
            premise: hole(at(Size::Infinite)),
            at: Size::Infinite,
        }
    });
}
