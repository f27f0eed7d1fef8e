//! What becomes a definition, what rests on a hole, and what the environment remembers.

use super::build::*;
use super::*;
use crate::trusted::calculus::*;

fn single_proof(derivation: Derivation) -> Proof {
    Proof { claim: Claim::Single(derivation), instances: Vec::new() }
}

fn statement(term: Term, formula: Formula) -> Statement {
    Statement { name: Name::new("d"), term, formula }
}

/// Defines whatever the derivation proves.
fn define(environment: &mut Environment, derivation: impl Into<Derivation>) -> Result<Global> {
    let derivation = derivation.into();
    let Judgement { term, formula, .. } = conclusion(environment, derivation.clone())?;
    Ok(environment.define(&[statement(term, formula)], single_proof(derivation))?[0])
}

#[test]
fn the_proof_is_of_the_statement() {
    let check = |statements: Vec<_>| Environment::default().define(&statements, single_proof(top(num(0))));
    let proved = || statement(num(0), Formula::top());
    outcomes(WRONG_TERM, vec![proved()], vec![statement(num(1), Formula::top())], check);
    outcomes(WRONG_TYPE, vec![proved()], vec![statement(num(0), Formula::bottom())], check);
    outcomes("the proof is of other statements", vec![proved()], vec![proved(), proved()], check);
}

#[test]
fn a_definition_names_a_value() {
    let reason = "a definition must be total, or else classical data";
    let check = |derivation| define(&mut Environment::default(), derivation);
    let save = |formula, body| Derivation::from(Rule::Save { stack: k(), formula, body });
    let lambda = |effect, body| Derivation::from(Rule::Lambda(abstraction(x(), &unit(), effect, body)));
    let call = |effect| Derivation::from(Rule::Apply(lambda(effect, nothing()), nothing()));
    outcomes(reason, call(Effect::Classical), call(Effect::Partial), check);
    let function = save(thunk(Effect::Total, unit()), lambda(Effect::Total, nothing()));
    outcomes(reason, save(unit(), nothing()), function, check);
    // `⊤` is data, and yet a value of it can hold a stack.
    let holding = |body| save(Formula::top(), top(constant(body)));
    outcomes("evaluation", holding(num(0)), holding(Term::restore(num(0), Stack::var(k()))), check);
}

#[test]
fn a_name_is_the_one_that_was_defined() {
    let mut environment = Environment::default();
    let open = define(&mut environment, hole(Formula::bottom())).unwrap();
    let forgeries = [
        Global { unfinished: false, ..open },
        Global { index: open.index + 1, ..open },
        Global { name: Name::ANONYMOUS, ..open },
    ];
    for forged in forgeries {
        outcomes("no such definition", open, forged, |it| conclusion(&environment, Rule::Global(it).into()));
        outcomes("no such definition", open, forged, |it| conclusion(&environment, top(Term::global(it))));
    }
}

#[test]
fn a_name_that_is_declared_again_is_another_name() {
    let mut environment = Environment::default();
    let [old, new] = [0, 1].map(|n| Term::global(define(&mut environment, top(num(n))).unwrap()));
    for step in [Step::Evaluate as fn(Term) -> Step, |name| Step::Reduce(name, vec![Contraction::Unfold])] {
        outcomes("the certificate does not prove the equation", &old, &new, |name| {
            let (equation, certificate) =
                (equal(name.clone(), num(0)), Certificate { steps: vec![step(name.clone())] });
            conclusion(&environment, Rule::Equation { equation, certificate, body: nothing() }.into())
        });
    }
}

#[test]
fn a_hole_anywhere_leaves_a_definition_unfinished() {
    let mut environment = Environment::default();
    let [open, done] = [hole(unit()), nothing()].map(|it| define(&mut environment, it).unwrap());
    let aside = |premise| Rule::Know { premise, body: nothing() };
    let certified = |step| Rule::Equation {
        equation: equal(num(0), num(0)),
        certificate: Certificate { steps: vec![step] },
        body: nothing(),
    };
    let alias =
        |name| Formula::named(family(Fixpoint::None, &[], about(Term::global(name))), Size::Infinite, Vec::new());
    let uses: &[&dyn Fn(Global) -> Rule] = &[
        &|name| aside(Rule::Global(name).into()),
        &|name| aside(top(constant(Term::global(name)))),
        &|name| aside(under(x(), &alias(name), nothing())),
        &|name| certified(Step::Total(Rule::Global(name).into())),
        &|name| certified(Step::Evaluate(Term::global(name))),
    ];
    for rule in uses {
        assert!(define(&mut environment, rule(open)).unwrap().unfinished);
        assert!(!define(&mut environment, rule(done)).unwrap().unfinished);
    }
}

#[test]
fn what_the_table_of_instances_gives_is_checked() {
    let unknown = Term::var(Var::unknown(0, Name::ANONYMOUS, Sort::Value));
    let check = |instances| {
        conclusions(&Environment::default(), &Proof { claim: Claim::Single(top(unknown.clone())), instances })
    };
    let sound = || vec![num(0).into()];
    for instances in [Vec::new(), vec![var(x).into()], vec![unknown.clone().into()], vec![unit().into()]] {
        outcomes(NOT_IN_SCOPE, sound(), instances, check);
    }
    outcomes("not a value", sound(), vec![call().into()], check);
    outcomes("an index has no binder", sound(), vec![Term::bound(0).into()], check);
}

#[test]
fn what_is_remembered_is_not_used_in_another_scope() {
    let environment = Environment::default();
    let large = |leaf| (0..40).fold(leaf, |term, _| pair(term, num(0)));
    outcomes(NOT_IN_SCOPE, x(), y(), |bound| conclusion(&environment, with_variable(bound, top(large(var(x))))));
    let ill_formed = large(constant(Term::new(TermKind::Unit(num(0)))));
    for _ in 0..2 {
        let check = |term| conclusion(&environment, top(term));
        outcomes("δ and unit belong to the model", large(num(0)), ill_formed.clone(), check);
    }
}

#[test]
fn members_are_those_of_one_group_in_order() {
    let vars = [fresh(Sort::Value), fresh(Sort::Value)];
    let [ours, theirs] = [0, 1].map(|result| Term::fix(&vars, &[constant(num(result)), constant(num(result))]));
    let members = |functions: Vec<&Term>| {
        let fields: Vec<_> =
            functions.into_iter().enumerate().map(|(at, it)| (Name::position(at), it.clone())).collect();
        let formula = Formula::record(fields.iter().map(|(label, _)| (*label, Formula::top())).collect());
        let claim = Claim::Members(typed(Term::record(fields), formula));
        conclusions(&Environment::default(), &Proof { claim, instances: Vec::new() }).map(|it| it.len())
    };
    for wrong in [vec![&ours[1], &ours[0]], vec![&ours[0], &theirs[1]], vec![&ours[0]]] {
        outcomes("not the members of one group", vec![&ours[0], &ours[1]], wrong, members);
    }
}
