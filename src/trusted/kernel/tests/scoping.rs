//! Whatever a derivation brings in is well formed.

use super::build::*;
use super::*;
use crate::trusted::calculus::*;

const WRONG_SORT: &str = "a variable has the wrong sort";

fn term(term: Term) -> Derivation {
    with_variable(k(), typed(term, unit()))
}

#[test]
fn a_binder_is_fresh_and_of_its_sort() {
    twins("the variable is not fresh", y(), x(), |it| with_variable(x(), under(it, &unit(), nothing())));
    twins("a binder has the wrong sort", x(), a(), |it| under(it, &unit(), nothing()));
    twins("a binder has the wrong sort", k(), x(), |stack| Rule::Save { stack, formula: unit(), body: nothing() });
    twins("an unknown cannot be bound", x(), Var::unknown(0, Name::ANONYMOUS, Sort::Value), |it| {
        under(it, &unit(), nothing())
    });
}

#[test]
fn every_variable_is_in_scope() {
    let alias = family(Fixpoint::None, &[], unit());
    let mentions = [
        (a(), about(var(a))),
        (a(), Formula::equation(equal(num(0), constant(var(a))))),
        (k(), about(Term::restore(num(0), Stack::var(k())))),
        (p(), Formula::arrow(single(Formula::var(p())), Effect::Total, unit())),
        (e(), thunk(Effect::var(e()), unit())),
        (s(), Formula::named(alias, Size::var(s()), Vec::new())),
    ];
    for (var, formula) in mentions {
        twins(NOT_IN_SCOPE, var, fresh(var.sort), |bound| with_variable(bound, hole(formula.clone())));
    }
    twins("an index has no binder", constant(num(0)), Term::bound(0), term);
}

#[test]
fn every_variable_is_used_at_its_sort() {
    let lambda = |body| Term::new(TermKind::Lam(Name::ANONYMOUS.into(), body));
    let save = |body| Term::new(TermKind::Save(Name::ANONYMOUS.into(), body));
    let throw = Term::restore(num(0), Stack::new(StackKind::Var(Ref::Bound(0))));
    twins("not a term", lambda(Term::bound(0)), save(Term::bound(0)), term);
    twins(WRONG_SORT, save(throw.clone()), lambda(throw), term);
    twins(WRONG_SORT, 1, 2, |count| {
        with_variable(q(), hole(Formula::new(FormulaKind::Pred(Ref::Free(q()), vec![num(0); count]))))
    });
    twins("this sort cannot be quantified", Sort::Term, Sort::Value, |sort| {
        hole(Formula::new(FormulaKind::Forall(fresh(sort).binder(), unit())))
    });
}

#[test]
fn labels_are_distinct() {
    let branch = |name| Branch::new(name, x(), &num(0));
    let formulas: &[&dyn Fn(Name) -> Formula] = &[
        &|it| about(Term::record(vec![(Name::FIRST, num(0)), (it, num(1))])),
        &|it| about(Term::new(TermKind::Case(num(0), vec![branch(Name::FIRST), branch(it)], None))),
        &|it| Formula::record(vec![(Name::FIRST, unit()), (it, unit())]),
        &|it| Formula::variant(vec![(Name::FIRST, unit()), (it, unit())]),
    ];
    for formula in formulas {
        twins(REPEATED, Name::SECOND, Name::FIRST, |it| hole(formula(it)));
    }
}

#[test]
fn terms_are_those_of_programs() {
    let throw = |stack| term(Term::restore(num(0), stack));
    let frame = Stack::new(StackKind::Push(num(0), Stack::var(k())));
    twins("a program's stack must be a variable", Stack::var(k()), frame, throw);
    for model in [TermKind::Delta(num(0), num(1)), TermKind::Unit(num(0))] {
        twins("δ and unit belong to the model", num(0), Term::new(model), term);
    }
    let fix = |(body, index)| term(Term::new(TermKind::Fix(vec![(Name::ANONYMOUS.into(), body)].into(), index)));
    for unsound in [(succ(Term::bound(0)), 0), (constant(num(0)), 1)] {
        twins("only a function can be recursive", (constant(num(0)), 0), unsound, fix);
    }
    let fields = [(Name::FIRST, x())];
    twins("a record pattern has no field", 1, 0, |count| term(Term::split(num(0), &fields[..count], &num(0))));
}

#[test]
fn a_named_type_is_closed_and_given_its_arguments() {
    let named = |parameter, args| {
        hole(Formula::named(family(Fixpoint::None, &[parameter], about(var(a))), Size::Infinite, args))
    };
    twins(NOT_IN_SCOPE, a(), b(), |it| with_variable(a(), named(it, vec![num(0).into()])));
    twins("a type has the wrong number of arguments", 1, 2, |count| named(a(), vec![num(0).into(); count]));
    twins("an instance has the wrong sort", num(0).into(), unit().into(), |it| named(a(), vec![it]));
    twins("this sort cannot be quantified", a(), x(), |it| {
        hole(Formula::named(family(Fixpoint::None, &[it], unit()), Size::Infinite, vec![num(0).into()]))
    });
}
