//! Functions, control, records and variants.

use super::build::*;
use super::*;
use crate::trusted::calculus::Effect::{Classical, Partial, Total};
use crate::trusted::calculus::*;

fn arm(constructor: Name, body: Derivation) -> Arm {
    Arm { constructor, var: y(), body }
}

fn both(body: Derivation) -> Vec<Arm> {
    vec![arm(Name::TRUE, body.clone()), arm(Name::FALSE, body)]
}

fn case(scrutinee: Derivation, branches: Vec<Arm>, otherwise: Otherwise) -> Rule {
    Rule::Case { scrutinee, formula: Formula::top(), branches, otherwise }
}

fn no_default() -> Otherwise {
    Otherwise::Unreachable(Vec::new())
}

fn cases(scrutinee: Derivation, term: Term, arms: Vec<Arm>) -> Rule {
    Rule::Cases { scrutinee, term, formula: Formula::top(), arms }
}

fn split(record: Derivation, body: Derivation) -> Rule {
    Rule::Split { record, fields: vec![(Name::FIRST, x())], body }
}

const TOO_EFFECTFUL: &str = "the body has more effect than the arrow allows";

#[test]
fn an_arrow_bounds_the_effect_of_its_body() {
    let variable = Effect::var(e());
    let orders = [(Classical, Total), (Partial, Classical), (Partial, Total), (Partial, variable)];
    for (greater, less) in orders.into_iter().chain([(variable, Total), (variable, Classical), (Classical, variable)]) {
        twins(TOO_EFFECTFUL, greater, less, |arrow| {
            with_variable(e(), Rule::Lambda(abstraction(x(), &unit(), arrow, doing(greater, unit()))))
        });
    }
}

#[test]
fn every_rule_passes_on_the_effect_of_its_premises() {
    type Premise<'a> = &'a dyn Fn(Formula) -> Derivation;
    let rules: &[&dyn Fn(Premise) -> Rule] = &[
        &|it| Rule::Apply(it(thunk(Total, unit())), nothing()),
        &|it| Rule::Apply(hole(thunk(Total, unit())), it(unit())),
        &|it| Rule::Let { var: y(), bound: it(unit()), body: nothing() },
        &|it| Rule::Let { var: y(), bound: nothing(), body: it(unit()) },
        &|it| Rule::Name { var: y(), bound: it(unit()), body: axiom(y(), &unit()) },
        &|it| Rule::Record(vec![(Name::FIRST, it(unit())), (Name::SECOND, nothing())]),
        &|it| Rule::Project(it(single(unit())), Name::FIRST),
        &|it| split(hole(single(unit())), it(unit())),
        &|it| Rule::Construct { constructor: Name::TRUE, variant: boolean(), payload: it(unit()) },
        &|it| case(hole(boolean()), both(it(Formula::top())), no_default()),
        &|it| case(hole(boolean()), Vec::new(), Otherwise::Once(it(Formula::top()))),
        &|it| case(hole(boolean()), Vec::new(), Otherwise::Each(call(), both(it(Formula::top())))),
        &|it| cases(hole(boolean()), call(), both(it(Formula::top()))),
        &|it| Rule::Know { premise: nothing(), body: it(unit()) },
        &|it| Rule::Open { premise: nothing(), witness: None, body: it(unit()) },
        &|it| Rule::ForallElim(it(Formula::forall(a(), &unit())), num(0).into()),
        &|it| Rule::ExistsIntro { formula: Formula::exists(a(), &unit()), witness: num(0).into(), premise: it(unit()) },
    ];
    for rule in rules {
        twins(TOO_EFFECTFUL, Total, Classical, |effect| {
            Rule::Lambda(abstraction(f(), &unit(), Total, rule(&|formula| doing(effect, formula)).into()))
        });
    }
}

#[test]
fn control_is_an_effect_and_hides_no_other() {
    let save = |body| Derivation::from(Rule::Save { stack: k(), formula: Formula::top(), body });
    let restore = |body| Derivation::from(Rule::Restore { stack: k(), formula: unit(), body });
    let lambda = |effect, body| Rule::Lambda(abstraction(x(), &unit(), effect, body));
    twins(TOO_EFFECTFUL, Classical, Total, |arrow| lambda(arrow, save(top(num(0)))));
    twins(TOO_EFFECTFUL, Classical, Total, |arrow| with_variable(k(), lambda(arrow, restore(top(num(0))))));
    twins(TOO_EFFECTFUL, Classical, Partial, |effect| lambda(Classical, save(doing(effect, Formula::top()))));
    twins(TOO_EFFECTFUL, Classical, Partial, |effect| {
        with_variable(k(), lambda(Classical, restore(doing(effect, Formula::top()))))
    });
}

#[test]
fn a_stack_is_given_what_it_awaits() {
    twins(WRONG_TYPE, unit(), boolean(), |formula| Rule::Save { stack: k(), formula, body: nothing() });
    twins(WRONG_TYPE, top(num(0)), nothing(), |body| {
        with_variable(k(), Rule::Restore { stack: k(), formula: unit(), body })
    });
    twins("not a stack", k(), x(), |stack| {
        with_variable(stack, Rule::Restore { stack, formula: unit(), body: top(num(0)) })
    });
    twins(NOT_IN_SCOPE, k(), fresh(Sort::Stack), |stack| {
        with_variable(k(), Rule::Restore { stack, formula: unit(), body: top(num(0)) })
    });
}

#[test]
fn application_needs_an_arrow_and_its_domain() {
    twins("not an arrow", thunk(Total, unit()), Formula::top(), |it| Rule::Apply(hole(it), nothing()));
    twins(WRONG_TYPE, unit(), boolean(), |it| Rule::Apply(hole(thunk(Total, unit())), hole(it)));
}

#[test]
fn a_bound_variable_stays_out_of_the_type() {
    let rules: &[&dyn Fn(Derivation) -> Rule] = &[
        &|body| Rule::Lambda(abstraction(x(), &unit(), Total, body)),
        &|body| Rule::Let { var: x(), bound: nothing(), body },
        &|body| Rule::Name { var: x(), bound: nothing(), body },
        &|body| split(hole(single(unit())), body),
    ];
    for rule in rules {
        twins(ESCAPES, num(0), var(x), |term| rule(typed(var(x), about(term))));
    }
    twins(NOT_IN_SCOPE, num(0), var(x), |term| under(x(), &about(term), nothing()));
    twins(NOT_IN_SCOPE, num(0), var(y), |term| {
        let branches = both(hole(about(term.clone())));
        Rule::Case { scrutinee: hole(boolean()), formula: about(term), branches, otherwise: no_default() }
    });
}

#[test]
fn only_a_total_let_teaches_its_equation() {
    let body = using(equal(var(x), call()));
    for effect in [Classical, Partial, Effect::var(e())] {
        twins(NOT_ASSUMED, Total, effect, |effect| {
            with_variable(e(), Rule::Let { var: x(), bound: doing(effect, unit()), body: body.clone() })
        });
    }
}

#[test]
fn a_name_is_evaluated_first_and_once() {
    let on_unit =
        |scrutinee, body| Term::new(TermKind::Case(scrutinee, vec![Branch::new(Name::TRUE, y(), &body)], None));
    let contexts = [
        (succ(var(x)), succ(succ(var(x)))),
        (var(x), num(0)),
        (pair(var(x), num(0)), pair(var(x), var(x))),
        (pair(var(x), num(0)), pair(var(x), call())),
        (Term::app(var(x), num(0)), Term::app(var(x), call())),
        (Term::app(constant(num(0)), var(x)), Term::app(constant(var(x)), var(x))),
        (Term::proj(var(x), Name::FIRST), constant(var(x))),
        (on_unit(var(x), call()), on_unit(var(x), var(x))),
        (on_unit(var(x), call()), on_unit(call(), var(x))),
    ];
    for (first, later) in contexts {
        twins("the name is not evaluated first and once", first, later, |term| Rule::Name {
            var: x(),
            bound: doing(Classical, unit()),
            body: typed(term, unit()),
        });
    }
}

#[test]
fn a_function_is_retyped_only_by_its_own_calls() {
    let retype = |function, term| {
        let rule = Rule::Function(function, abstraction(x(), &unit(), Total, typed(term, unit())));
        with_variable(f(), rule)
    };
    let (arrow, own) = (thunk(Partial, unit()), Term::app(var(f), var(x)));
    twins("not known to be a function", arrow.clone(), Formula::top(), |it| retype(typed(var(f), it), own.clone()));
    for other in [Term::app(var(f), num(0)), Term::app(var(x), var(x))] {
        twins("not a call of the function", own.clone(), other, |it| retype(typed(var(f), arrow.clone()), it));
    }
    twins(NOT_TOTAL, Total, Classical, |effect| retype(doing(effect, arrow.clone()), Term::app(call(), var(x))));
}

#[test]
fn records_have_distinct_fields_of_their_type() {
    twins(REPEATED, Name::SECOND, Name::FIRST, |label| {
        Rule::Record(vec![(Name::FIRST, nothing()), (label, nothing())])
    });
    twins("not a record type", single(unit()), Formula::top(), |it| Rule::Project(hole(it), Name::FIRST));
    twins("the record type has no such field", Name::FIRST, Name::SECOND, |it| Rule::Project(hole(single(unit())), it));
}

#[test]
fn a_record_pattern_names_the_fields_of_a_total_term() {
    let two = Formula::record(vec![(Name::FIRST, unit()), (Name::SECOND, unit())]);
    let pattern = |fields| Rule::Split { record: hole(two.clone()), fields, body: nothing() };
    twins("a record pattern has no field", vec![(Name::FIRST, x())], Vec::new(), pattern);
    twins(REPEATED, Name::SECOND, Name::FIRST, |label| pattern(vec![(Name::FIRST, x()), (label, y())]));
    twins(NOT_TOTAL, Total, Classical, |effect| split(doing(effect, single(unit())), nothing()));
    let is_whole = using(equal(call(), Term::record(vec![(Name::FIRST, var(x))])));
    twins(NOT_ASSUMED, single(unit()), two.clone(), |record| split(doing(Total, record), is_whole.clone()));
}

#[test]
fn a_constructor_belongs_to_its_variant() {
    let construct = |constructor, variant, payload| Rule::Construct { constructor, variant, payload };
    twins("not a variant type", boolean(), unit(), |it| construct(Name::TRUE, it, nothing()));
    twins("no such constructor", Name::TRUE, Name::NIL, |it| construct(it, boolean(), nothing()));
    twins(WRONG_TYPE, nothing(), top(num(0)), |it| construct(Name::TRUE, boolean(), it));
}

#[test]
fn a_numeral_needs_zero_and_successor() {
    let numeral = |zero, step| Rule::Numeral { value: 7_u8.into(), zero, var: x(), step };
    let (zero, step) = (typed(num(0), unit()), typed(succ(var(x)), unit()));
    twins(WRONG_TERM, zero.clone(), typed(num(1), unit()), |it| numeral(it, step.clone()));
    twins(WRONG_TERM, step.clone(), typed(var(x), unit()), |it| numeral(zero.clone(), it));
    twins(WRONG_TYPE, step.clone(), top(succ(var(x))), |it| numeral(zero.clone(), it));
}

#[test]
fn a_case_analysis_is_of_a_total_variant() {
    let arms = || both(top(num(0)));
    twins(NOT_TOTAL, Total, Classical, |effect| case(doing(effect, boolean()), arms(), no_default()));
    twins(NOT_TOTAL, Total, Classical, |effect| cases(doing(effect, boolean()), num(0), arms()));
    twins("not a variant type", boolean(), Formula::top(), |it| {
        case(hole(it), Vec::new(), Otherwise::Once(top(num(0))))
    });
    twins("not a variant type", boolean(), unit(), |it| cases(hole(it), num(0), arms()));
}

#[test]
fn every_constructor_has_an_arm() {
    let (all, one) = (|| both(top(num(0))), || vec![arm(Name::TRUE, top(num(0)))]);
    let missing = "a constructor has no arm";
    twins(missing, all(), one(), |arms| case(hole(boolean()), arms, no_default()));
    twins(missing, all(), one(), |arms| case(hole(boolean()), Vec::new(), Otherwise::Each(num(0), arms)));
    twins(missing, all(), one(), |arms| cases(hole(boolean()), num(0), arms));
    twins(REPEATED, all(), [one(), all()].concat(), |arms| case(hole(boolean()), arms, no_default()));
    let omitting = |proof| case(hole(boolean()), one(), Otherwise::Unreachable(vec![arm(Name::FALSE, proof)]));
    twins(WRONG_TYPE, Formula::bottom(), Formula::top(), |it| omitting(hole(it)));
    twins("a missing branch needs a total proof of ⊥", Total, Classical, |it| omitting(doing(it, Formula::bottom())));
}

#[test]
fn arms_agree_with_the_conclusion() {
    twins(WRONG_TYPE, top(num(0)), nothing(), |it| case(hole(boolean()), both(it), no_default()));
    twins(WRONG_TYPE, top(num(0)), nothing(), |it| case(hole(boolean()), Vec::new(), Otherwise::Once(it)));
    twins(WRONG_TERM, num(0), num(1), |it| case(hole(boolean()), Vec::new(), Otherwise::Each(it, both(top(num(0))))));
    twins(WRONG_TERM, num(0), num(1), |it| cases(hole(boolean()), it, both(top(num(0)))));
}

#[test]
fn an_arm_knows_only_its_own_constructor() {
    let is_true = using(equal(Term::con(Name::TRUE, var(y)), call()));
    twins(NOT_ASSUMED, top(num(0)), is_true.clone(), |second| {
        case(doing(Total, boolean()), vec![arm(Name::TRUE, is_true.clone()), arm(Name::FALSE, second)], no_default())
    });
    let is_absurd = Derivation::from(Rule::Forget(axiom(y(), &Formula::bottom())));
    twins(NOT_ASSUMED, Name::NIL, Name::TRUE, |constructor| {
        case(hole(boolean()), vec![arm(constructor, is_absurd.clone())], Otherwise::Once(top(num(0))))
    });
}
