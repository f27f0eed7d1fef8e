//! The steps of equational reasoning. In each context `x` and `y` are values, and `a` and `b` are any terms.

use super::build::*;
use super::*;
use crate::trusted::calculus::Effect::{Classical, Total};
use crate::trusted::calculus::*;
use Step::*;

const UNPROVED: &str = "the certificate does not prove the equation";
const CONSISTENT: &str = "the certificate reaches no contradiction";
const NO_SHAPE: &str = "not built from values";
const NO_REDUCT: &str = "the term does not reduce that way";

/// Gives `conclude` a certificate that cites the equations among the hypotheses, and then takes the steps.
fn assuming(hypotheses: &[Equation], steps: Vec<Step>, conclude: impl FnOnce(Certificate) -> Rule) -> Derivation {
    let cited = hypotheses.iter().filter(|it| it.holds).map(|it| Hypothesis(it.left.clone(), it.right.clone()));
    let body = conclude(Certificate { steps: cited.chain(steps).collect() }).into();
    let body = hypotheses.iter().rfold(body, |body, hypothesis| given(hypothesis, body));
    [x(), y(), a(), b(), k()].into_iter().fold(body, |body, var| with_variable(var, body))
}

fn prove(hypotheses: &[Equation], equation: Equation, steps: Vec<Step>) -> Derivation {
    assuming(hypotheses, steps, |certificate| Rule::Equation { equation, certificate, body: nothing() })
}

fn replay(hypotheses: &[Equation], steps: Vec<Step>) -> Derivation {
    prove(hypotheses, equal(num(0), num(0)), steps)
}

fn contradict(hypotheses: &[Equation], steps: Vec<Step>) -> Derivation {
    assuming(hypotheses, steps, Rule::Scissors)
}

fn clash((left, right): (Term, Term)) -> Derivation {
    contradict(&[equal(left.clone(), right.clone())], vec![Compare(left, right)])
}

fn reduce(hypotheses: &[Equation], term: Term, how: Contraction) -> Derivation {
    replay(hypotheses, vec![Reduce(term, vec![how])])
}

fn is_zero(scrutinee: Term) -> Term {
    Term::new(TermKind::Case(scrutinee, vec![Branch::new(Name::ZERO, f(), &num(1))], None))
}

#[test]
fn a_certificate_proves_only_what_it_reaches() {
    let known = [equal(var(a), var(x)), equal(var(x), num(0))];
    twins(UNPROVED, num(0), num(1), |it| prove(&known, equal(var(a), it), Vec::new()));
    twins(UNPROVED, true, false, |holds| prove(&known, Equation { left: var(a), right: num(0), holds }, Vec::new()));
    twins(NOT_ASSUMED, var(x), var(y), |it| replay(&known, vec![Hypothesis(var(a), it)]));
    twins(NOT_ASSUMED, true, false, |holds| {
        replay(&[Equation { left: var(a), right: var(b), holds }], vec![Hypothesis(var(a), var(b))])
    });
}

#[test]
fn only_an_inequation_is_proved_by_assuming_the_contrary() {
    let (apart, steps) =
        (equal(num(0), num(1)).negated(), || vec![Hypothesis(num(0), num(1)), Compare(num(0), num(1))]);
    twins(NOT_ASSUMED, apart.clone(), apart.negated(), |it| prove(&[], it, steps()));
    twins(NOT_ASSUMED, apart.clone(), apart.negated(), |it| Rule::Equation {
        equation: apart.clone(),
        certificate: Certificate { steps: steps() },
        body: using(it),
    });
}

#[test]
fn an_inequation_is_contradicted_by_its_own_equation() {
    let known = |other| [equal(var(a), var(b)).negated(), equal(var(a), other)];
    twins("the inequation is not contradicted", var(b), var(x), |it| {
        contradict(&known(it), vec![Apart(var(a), var(b))])
    });
    twins(NOT_ASSUMED, var(b), var(a), |it| contradict(&known(var(b)), vec![Apart(var(a), it)]));
}

#[test]
fn congruence_needs_one_head_and_equivalent_parts() {
    let throw = |stack| Term::restore(var(a), stack);

    let record = |label| Term::record(vec![(label, var(b))]);
    let triples = [
        (succ(var(a)), succ(var(b)), succ(var(y))),
        (succ(var(a)), succ(var(b)), Term::con(Name::CONS, var(b))),
        (succ(var(x)), num(1), num(2)),
        (Term::con(Name::SUCC, var(x)), num(1), Term::con(Name::CONS, num(0))),
        (Term::record(vec![(Name::FIRST, var(a))]), record(Name::FIRST), record(Name::SECOND)),
        (Term::record(vec![(Name::FIRST, var(a))]), record(Name::FIRST), pair(var(b), var(b))),
        (Term::proj(var(a), Name::FIRST), Term::proj(var(b), Name::FIRST), Term::proj(var(b), Name::SECOND)),
        (is_zero(var(a)), is_zero(var(b)), Term::new(TermKind::Case(var(b), Vec::new(), Some(num(1))))),
        (constant(var(x)), constant(num(0)), Term::lam(x(), &var(x))),
        (constant(num(0)), constant(var(x)), Term::save(k(), &var(x))),
        (
            Term::save(k(), &throw(Stack::var(k()))),
            Term::save(k(), &Term::restore(var(b), Stack::var(k()))),
            Term::save(fresh(Sort::Stack), &throw(Stack::var(k()))),
        ),
    ];
    let known = [equal(var(a), var(b)), equal(var(x), num(0))];
    for (left, like, unlike) in triples {
        twins("the terms are not congruent", like, unlike, |it| replay(&known, vec![Congruence(left.clone(), it)]));
    }
}

#[test]
fn beta_needs_a_function_and_a_value() {
    let function = constant(num(0));
    let beta = |known: &[Equation], head, argument, count| {
        reduce(known, Term::app(head, argument), Contraction::Beta(function.clone(), count))
    };
    for term in [var(a), call(), succ(var(a)), Term::restore(num(0), Stack::var(k()))] {
        twins("β needs a value", var(x), term, |it| beta(&[], function.clone(), it, 1));
    }
    twins("β needs a value", var(x), var(b), |it| beta(&[equal(var(a), it)], function.clone(), var(a), 1));
    twins("the head is not that function", var(a), var(b), |it| {
        beta(&[equal(var(a), function.clone())], it, num(0), 1)
    });
    twins("too few arguments", 1, 2, |count| beta(&[], function.clone(), num(0), count));
    twins(NO_REDUCT, function.clone(), var(x), |it| {
        reduce(&[], Term::app(it.clone(), num(0)), Contraction::Beta(it, 1))
    });
}

#[test]
fn selection_needs_the_shape_of_the_scrutinee() {
    let first = |record| Term::proj(record, Name::FIRST);
    let select =
        |term: &dyn Fn(Term) -> Term, shape: Term| reduce(&[], term(shape.clone()), Contraction::Select(shape));
    twins(NO_SHAPE, var(x), var(a), |it| select(&first, pair(num(0), it)));
    let wide = |last| Term::record((0..9).map(Name::position).zip(vec![num(0); 8].into_iter().chain([last])).collect());
    twins(NO_SHAPE, var(x), var(a), |it| replay(&[], vec![Built(wide(var(x))), Built(wide(it))]));
    twins(NO_REDUCT, pair(num(0), num(0)), Term::empty_record(), |it| select(&first, it));
    twins(NO_REDUCT, num(0), num(1), |it| select(&is_zero, it));
    let default = |scrutinee| Term::new(TermKind::Case(scrutinee, Vec::new(), Some(num(0))));
    twins(NO_REDUCT, num(1), constant(num(1)), |it| select(&default, it));
    twins("the scrutinee does not have that shape", var(a), var(b), |it| {
        reduce(&[equal(var(a), num(0))], is_zero(it), Contraction::Select(num(0)))
    });
}

#[test]
fn a_run_must_come_back_to_its_stack_and_not_hold_it() {
    let stack = fresh(Sort::Stack);
    let throw = |term| Term::restore(term, Stack::var(stack));
    let run = |body: Term, more| reduce(&[], Term::save(stack, &body), Contraction::Return(more));
    twins(NO_REDUCT, constant(num(0)), constant(throw(num(0))), |it| run(it, 0));
    twins(NO_REDUCT, 2, 1, |more| run(succ(throw(var(x))), more));
    twins(NO_REDUCT, 0, 1, |more| run(Term::app(var(x), var(a)), more));
}

#[test]
fn other_contractions_keep_the_order_of_effects() {
    twins(NO_SHAPE, var(x), var(a), |it| reduce(&[], pair(var(y), it), Contraction::SortFields));
    twins(NO_REDUCT, var(x), var(b), |it| {
        reduce(&[], Term::let_in(f(), var(a), &pair(var(f), it)), Contraction::Inline)
    });
    let recursive = Term::fix(&[f()], &[constant(var(f))]).remove(0);
    twins(NO_REDUCT, recursive, constant(num(0)), |it| reduce(&[], it, Contraction::Unfold));
}

#[test]
fn evaluation_needs_a_closed_term_whose_value_holds_no_stack() {
    let doubling = Term::lam(f(), &Term::app(var(f), var(f)));
    let escaping = |body| Term::save(k(), &constant(body));
    let others = [var(x), Term::proj(num(0), Name::FIRST), Term::app(doubling.clone(), doubling)];
    for term in others.into_iter().chain([escaping(Term::restore(num(0), Stack::var(k())))]) {
        twins("evaluation", escaping(num(0)), term, |it| replay(&[], vec![Evaluate(it)]));
    }
    twins(UNPROVED, num(1), num(0), |it| prove(&[], equal(is_zero(num(0)), it), vec![Evaluate(is_zero(num(0)))]));
}

#[test]
fn a_value_is_known_by_a_total_derivation_or_by_its_parts() {
    twins(NOT_TOTAL, Total, Classical, |effect| replay(&[], vec![Step::Total(doing(effect, unit()))]));
    twins(CONSISTENT, Formula::bottom(), unit(), |it| contradict(&[], vec![Step::Total(hole(it))]));
    twins(UNPROVED, unit(), Formula::top(), |it| {
        prove(&[], equal(call(), Term::empty_record()), vec![Step::Total(doing(Total, it))])
    });
    twins(NO_SHAPE, var(a), var(b), |it| replay(&[equal(var(a), var(x))], vec![Built(succ(it))]));
}

#[test]
fn only_values_that_are_built_differently_clash() {
    let tagged = |name, payload| Term::con(name, payload);
    twins(NO_SHAPE, var(x), var(a), |it| clash((tagged(Name::LEFT, it), tagged(Name::RIGHT, var(y)))));
    twins(NO_SHAPE, num(1), Term::scissors(), |it| clash((num(0), it)));
    let swapped = Term::record(vec![(Name::SECOND, var(y)), (Name::FIRST, var(x))]);
    let recursive = Term::fix(&[f()], &[constant(var(f))]).remove(0);
    let triples = [
        (constant(num(0)), Term::empty_record(), constant(num(1))),
        (constant(num(0)), num(0), recursive),
        (pair(var(x), var(y)), Term::record(vec![(Name::FIRST, var(x))]), swapped),
        (succ(var(x)), num(0), num(3)),
    ];
    for (left, unlike, like) in triples {
        twins(CONSISTENT, unlike, like, |it| clash((left.clone(), it)));
    }
    twins("the shapes are not equivalent", num(1), num(2), |it| {
        contradict(&[equal(num(0), num(1))], vec![Compare(num(0), it)])
    });
}

#[test]
fn data_is_injective_and_functions_are_not() {
    let inject = |wrap: fn(Term) -> Term| {
        let (left, right) = (wrap(var(x)), wrap(var(y)));
        prove(&[equal(left.clone(), right.clone())], equal(var(x), var(y)), vec![Compare(left, right)])
    };
    twins(UNPROVED, succ as fn(Term) -> Term, constant, inject);
}

#[test]
fn a_cycle_is_of_values_and_through_data() {
    let cycle = |start: Term, shape: Term| contradict(&[equal(start, shape.clone())], vec![Cycle(vec![shape])]);
    let open = "the values form no cycle";
    twins(NO_SHAPE, var(x), var(a), |it| cycle(it.clone(), succ(it)));
    twins(open, succ(var(x)), constant(var(x)), |it| cycle(var(x), it));
    twins(open, succ(var(x)), succ(var(y)), |it| cycle(var(x), it));
    let known = [equal(var(x), succ(var(y))), equal(var(y), succ(var(x)))];
    for shapes in [vec![succ(var(x))], Vec::new()] {
        twins(open, vec![succ(var(x)), succ(var(y))], shapes, |it| contradict(&known, vec![Cycle(it)]));
    }
}

#[test]
fn under_a_binder_nothing_is_known_of_the_variable() {
    let (bound, stack) = (fresh(Sort::Value), fresh(Sort::Stack));
    let (identity, zero) = (Term::lam(f(), &var(f)), constant(num(0)));
    let redex = |var: Var| Term::app(identity.clone(), Term::var(var));
    let under = |vars: &[Var], left: &Term, right: &Term| {
        let beta = Reduce(redex(bound), vec![Contraction::Beta(identity.clone(), 1)]);
        let steps = vec![Fresh(bound), Fresh(stack), beta, Under(vars.to_vec(), left.clone(), right.clone())];
        replay(&[equal(var(x), num(0))], steps)
    };
    let (expanded, misfit) = (Term::lam(f(), &redex(f())), "the variables cannot stand for the binders");
    twins("the terms are not congruent", &identity, &zero, |it| under(&[bound], &expanded, it));
    twins("the terms are not congruent", zero.clone(), Term::con(Name::LEFT, num(0)), |it| under(&[bound], &zero, &it));
    twins("something may be known of the variable", (bound, &identity), (x(), &zero), |(var, right)| {
        under(&[var], &identity, right)
    });
    twins(misfit, identity.clone(), constant(Term::var(bound)), |it| under(&[bound], &identity, &it));
    twins(misfit, vec![bound], vec![stack], |it| under(&it, &identity, &identity));
    twins(misfit, vec![bound], Vec::new(), |it| under(&it, &identity, &identity));
    let field = |kept| Term::split(var(y), &[(Name::FIRST, f()), (Name::SECOND, g())], &var(kept));
    twins(misfit, (vec![bound], identity.clone(), expanded), (vec![bound, bound], field(f), field(g)), |it| {
        under(&it.0, &it.1, &it.2)
    });
    let recursive = Term::fix(&[f()], std::slice::from_ref(&zero)).remove(0);
    twins(misfit, &zero, &recursive, |it| under(&[bound], it, it));
}

#[test]
fn a_fresh_variable_is_a_new_value_or_stack_of_one_certificate() {
    let bound = fresh(Sort::Value);
    twins("the variable is not fresh", bound, x(), |it| replay(&[], vec![Fresh(it)]));
    twins("a binder has the wrong sort", Sort::Stack, Sort::Term, |it| replay(&[], vec![Fresh(fresh(it))]));
    twins(NOT_IN_SCOPE, num(0), Term::var(bound), |it| Rule::Equation {
        equation: equal(num(0), num(0)),
        certificate: Certificate { steps: vec![Fresh(bound)] },
        body: top(it),
    });
    let (under, equation) = (Under(vec![bound], constant(num(0)), constant(num(0))), equal(num(0), num(0)));
    let inner = Rule::Equation { equation, certificate: Certificate { steps: vec![under.clone()] }, body: nothing() };
    twins("something may be known of the variable", under, Step::Total(inner.into()), |it| {
        replay(&[], vec![Fresh(bound), it])
    });
}

#[test]
fn only_a_function_is_its_own_expansion() {
    let expanded = Term::lam(x(), &Term::app(call(), var(x)));
    let eta = |premise| prove(&[], equal(call(), expanded.clone()), vec![Step::Total(premise)]);
    twins(UNPROVED, thunk(Classical, unit()), Formula::top(), |it| eta(doing(Total, it)));
    twins(NOT_TOTAL, Total, Classical, |it| eta(doing(it, thunk(Total, unit()))));
}

#[test]
fn only_what_is_evaluated_first_floats_out() {
    let bind = |body: Term| Term::let_in(f(), var(a), &body);
    let float =
        |term: Term, reduct| prove(&[], equal(term.clone(), reduct), vec![Reduce(term, vec![Contraction::Float])]);
    twins(NO_REDUCT, var(x), var(b), |it| float(pair(bind(var(f)), it.clone()), bind(pair(var(f), it))));
    twins(NO_REDUCT, var(x), var(b), |it| float(Term::app(bind(var(f)), it.clone()), bind(Term::app(var(f), it))));
    twins(NO_REDUCT, succ as fn(Term) -> Term, constant, |wrap| float(wrap(bind(var(f))), bind(wrap(var(f)))));
    let test = |result| Term::new(TermKind::Case(var(a), vec![Branch::new(Name::ZERO, f(), &result)], Some(result)));
    twins(UNPROVED, succ(var(b)), var(b), |it| float(succ(test(var(b))), test(it)));
    let throw = Term::restore(num(0), Stack::var(k()));
    twins(NO_REDUCT, throw.clone(), Term::save(k(), &throw), |it| float(succ(it.clone()), it));
}
