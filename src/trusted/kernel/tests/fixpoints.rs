//! Named types, sizes and recursion.

use super::build::*;
use super::*;
use crate::trusted::calculus::Effect::{Classical, Partial, Total};
use crate::trusted::calculus::Fixpoint::{Greatest, Least};
use crate::trusted::calculus::Size::Infinite;
use crate::trusted::calculus::*;

/// The fixpoint of `X ↦ {1 : X}`.
fn chain(fixpoint: Fixpoint, size: Size) -> Formula {
    Formula::named(family(fixpoint, &[], single(Formula::var(p()))), size, Vec::new())
}

fn size(name: fn() -> Var) -> Size {
    Size::var(name())
}

/// Checks the body where `smaller < than`, and concludes `⊤`.
fn below(smaller: Var, than: Size, body: impl Into<Derivation>) -> Derivation {
    let body = under(fresh(Sort::Value), &unit(), body);
    Rule::Open { premise: hole(chain(Least, than)), witness: Some(smaller), body }.into()
}

/// Checks the rule where `r < s`.
fn ordered(rule: Rule) -> Derivation {
    with_variable(s(), below(r(), size(s), rule))
}

fn fold(fixpoint: Fixpoint, (inner, outer): (Size, Size)) -> Derivation {
    ordered(Rule::Fold { formula: chain(fixpoint, outer), inner, premise: hole(single(chain(fixpoint, inner))) })
}

fn unfold(fixpoint: Fixpoint, (inner, outer): (Size, Size)) -> Derivation {
    ordered(Rule::Unfold { premise: hole(chain(fixpoint, outer)), inner })
}

/// A function of type `⊤` whose body has this premise.
fn member(var: Var, sizes: &[Var], premise: Derivation) -> Member {
    let body = under(fresh(Sort::Value), &unit(), premise);
    Member { var, sizes: sizes.to_vec(), inferred: 0, formula: Formula::top(), body }
}

fn group(members: Vec<Member>) -> Rule {
    Rule::LetRec(Group { partial: false, members }, nothing())
}

fn recur(var: Var, sizes: &[Size]) -> Derivation {
    Rule::Recur { var, sizes: sizes.to_vec(), tag: 0 }.into()
}

#[test]
fn a_stage_is_strictly_below_a_finite_size() {
    for unsound in [(size(s), size(s)), (size(s), size(r)), (Infinite, size(s))] {
        for sound in [(size(r), size(s)), (Infinite, Infinite)] {
            twins("the size does not allow folding", sound, unsound, |it| fold(Least, it));
            twins("the size does not allow unfolding", sound, unsound, |it| unfold(Greatest, it));
        }
    }
}

#[test]
fn going_the_other_way_loses_no_size() {
    for unsound in [(size(r), size(s)), (size(s), Infinite)] {
        for sound in [(size(s), size(s)), (Infinite, size(s))] {
            twins("the size does not allow folding", sound, unsound, |it| fold(Greatest, it));
            twins("the size does not allow unfolding", sound, unsound, |it| unfold(Least, it));
        }
    }
}

#[test]
fn folding_is_between_a_name_and_its_definition() {
    let whole = chain(Least, Infinite);
    twins(WRONG_TYPE, single(whole.clone()), whole.clone(), |it| Rule::Fold {
        formula: whole.clone(),
        inner: Infinite,
        premise: hole(it),
    });
    twins("not a named type", whole, unit(), |it| Rule::Unfold { premise: hole(it), inner: Infinite });
}

#[test]
fn only_a_least_fixpoint_gives_a_smaller_size() {
    let open = |fixpoint, body| Rule::Open { premise: hole(chain(fixpoint, Infinite)), witness: Some(r()), body };
    twins("the type has nothing to open", Least, Greatest, |it| open(it, nothing()));
    twins(ESCAPES, Infinite, size(r), |it| open(Least, hole(chain(Least, it))));
}

#[test]
fn only_a_value_of_a_greatest_fixpoint_assumes_a_smaller_size() {
    let cofold = |fixpoint, value, term, inner| {
        let premise = typed(term, single(chain(fixpoint, inner)));
        with_variable(s(), Rule::Cofold { value, formula: chain(fixpoint, size(s)), smaller: r(), premise })
    };
    twins("not a greatest fixpoint", Greatest, Least, |it| cofold(it, top(num(0)), num(0), size(r)));
    twins(NOT_TOTAL, Total, Classical, |it| cofold(Greatest, doing(it, unit()), call(), size(r)));
    twins(WRONG_TERM, num(0), num(1), |it| cofold(Greatest, top(num(0)), it, size(r)));
    twins(WRONG_TYPE, size(r), size(s), |it| cofold(Greatest, top(num(0)), num(0), it));
    twins(NOT_TOTAL, Total, Classical, |effect| Rule::Cofold {
        value: doing(Total, unit()),
        formula: chain(Greatest, Infinite),
        smaller: r(),
        premise: doing(effect, single(chain(Greatest, size(r)))),
    });
}

#[test]
fn sizes_grow_for_least_fixpoints_and_shrink_for_greatest() {
    let widen = |from, to| ordered(Rule::Monotone { premise: hole(from), formula: to, inclusions: Vec::new() });
    for (small, large) in [(size(r), size(s)), (size(s), Infinite)] {
        let reason = "the sizes are not in order";
        twins(reason, (small, large), (large, small), |(from, to)| widen(chain(Least, from), chain(Least, to)));
        twins(reason, (large, small), (small, large), |(from, to)| widen(chain(Greatest, from), chain(Greatest, to)));
    }
    twins("the types have different definitions", Greatest, Least, |it| {
        widen(chain(Greatest, Infinite), chain(it, Infinite))
    });
}

#[test]
fn parameters_vary_as_the_definition_uses_them() {
    let (parameter, wide) = (fresh(Sort::Predicate(0)), Formula::top());
    let applied = |body: &Formula, argument: &Formula| {
        Formula::named(family(Least, &[parameter], body.clone()), Infinite, vec![argument.clone().into()])
    };
    let positive = single(Formula::var(parameter));
    let negative = Formula::arrow(Formula::var(parameter), Total, unit());
    let widen = |body: &Formula, inclusions| Rule::Monotone {
        premise: hole(applied(body, &unit())),
        formula: applied(body, &wide),
        inclusions,
    };
    let inclusion = |proof| vec![Inclusion { at: Vec::new(), var: x(), from: unit(), proof }];
    let sound = || inclusion(top(var(x)));
    twins("an inclusion is missing", sound(), Vec::new(), |it| widen(&positive, it));
    twins(WRONG_TERM, sound(), inclusion(top(num(0))), |it| widen(&positive, it));
    twins(WRONG_TYPE, sound(), inclusion(axiom(x(), &unit())), |it| widen(&positive, it));
    let twice_negative = applied(&negative, &negative);
    twins("an inclusion starts from the wrong type", &twice_negative, &negative, |it| widen(it, sound()));
    let both = Formula::arrow(Formula::var(parameter), Total, Formula::var(parameter));
    twins("an inclusion is missing", &positive, &both, |it| widen(it, sound()));
}

#[test]
fn predicates_are_compared_at_fresh_terms() {
    let holder = family(Least, &[q()], single(Formula::applied(q(), vec![num(0).into()])));
    let of = |body: Formula| Formula::named(holder.clone(), Infinite, vec![Predicate::new(&[b()], &body).into()]);
    let widen =
        |inclusions| Rule::Monotone { premise: hole(of(about(var(b)))), formula: of(Formula::top()), inclusions };
    let at = |at: Vec<Var>, term| vec![Inclusion { at, var: x(), from: about(term), proof: top(var(x)) }];
    let sound = || at(vec![a()], var(a));
    twins("an inclusion is missing", sound(), Vec::new(), widen);
    twins("an inclusion starts from the wrong type", sound(), at(vec![a()], num(0)), widen);
    twins("an inclusion has the wrong number of terms", sound(), at(Vec::new(), var(a)), widen);
    twins("a binder has the wrong sort", sound(), at(vec![y()], var(y)), widen);
    let is_accepted = |outer| conclusion(&Environment::default(), with_variable(outer, widen(sound()))).is_ok();
    assert!(is_accepted(b()) && !is_accepted(a()));
}

/// `tower(a) = {1 : tower(S[a])}`, with these parameters before `a`.
fn tower(kept: &[Var]) -> Clause {
    let var = fresh(Sort::Predicate(1));
    let body = single(Formula::applied(var, vec![succ(Term::var(a())).into()]));
    Clause { var, parameters: [kept, &[a()]].concat(), body, domains: Vec::new() }
}

#[test]
fn a_family_unfolds_at_other_terms_and_the_same_types() {
    let name = Family::of_clauses(Least, &[tower(&[p()])], false).expect("it is positive").remove(0);
    let at = |kept: Formula, n| Formula::named(name.clone(), Infinite, vec![kept.into(), num(n).into()]);
    let fold = |inner| Rule::Fold { formula: at(unit(), 0), inner: Infinite, premise: hole(single(inner)) };
    twins(WRONG_TYPE, at(unit(), 1), at(unit(), 0), fold);
    twins(WRONG_TYPE, at(unit(), 1), at(boolean(), 1), fold);
}

#[test]
fn a_family_at_other_terms_is_positive_and_keeps_its_other_parameters() {
    let is_defined = |clauses: &[Clause]| Family::of_clauses(Least, clauses, false).is_ok();
    let other =
        Clause { var: fresh(Sort::Predicate(2)), parameters: vec![a(), p(), b()], body: unit(), domains: Vec::new() };
    assert!(is_defined(&[tower(&[p()]), other]));
    assert!(!is_defined(&[tower(&[p()]), tower(&[])]));
    assert!(!is_defined(&[tower(&[b()])]));
    let positive = tower(&[]);
    assert!(!is_defined(&[Clause { body: Formula::arrow(positive.body, Total, unit()), ..positive }]));
}

#[test]
fn other_parameters_do_not_vary() {
    let pairs: [(Var, Arg, Arg); 2] = [(a(), num(0).into(), num(1).into()), (e(), Total.into(), Partial.into())];
    for (parameter, first, second) in pairs {
        let applied =
            |argument: &Arg| Formula::named(family(Least, &[parameter], unit()), Infinite, vec![argument.clone()]);
        twins("the types have different arguments", &first, &second, |it| Rule::Monotone {
            premise: hole(applied(&first)),
            formula: applied(it),
            inclusions: Vec::new(),
        });
    }
}

#[test]
fn a_definition_is_positive() {
    let negated = |formula| Formula::arrow(formula, Partial, unit());
    let parameter = fresh(Sort::Predicate(0));
    let refuted = family(Least, &[parameter], negated(Formula::var(parameter)));
    let by_name = |formula: Formula| Formula::named(refuted.clone(), Infinite, vec![formula.into()]);
    let is_positive = |body| Family::define(Least, &[], &[(p(), body)], false).is_ok();
    for negate in [&negated as &dyn Fn(Formula) -> Formula, &by_name] {
        assert!(!is_positive(negate(Formula::member(num(0), Formula::forall(a(), &single(Formula::var(p())))))));
        assert!(is_positive(negate(negated(Formula::var(p())))));
    }
}

#[test]
fn the_hypothesis_of_an_induction_is_for_smaller_sizes() {
    let induction = |step: Derivation, start: Size| {
        let proof = Rule::Know { premise: step, body: typed(var(x), unit()) }.into();
        let inclusion = Inclusion { at: Vec::new(), var: x(), from: chain(Least, size(s)), proof };
        Rule::Induction {
            size: s(),
            inclusion: Box::new(inclusion),
            to: unit(),
            premise: hole(chain(Least, start)),
            at: Infinite,
        }
    };
    let inducted =
        |on, at, from| below(r(), size(s), Rule::Inducted { size: on, premise: hole(chain(Least, from)), at });
    for at in [size(s), Infinite] {
        twins("the hypothesis needs a smaller size", size(r), at, |at| induction(inducted(s(), at, at), Infinite));
    }
    twins("no induction", s(), r(), |on| induction(inducted(on, size(r), size(r)), Infinite));
    twins(WRONG_TYPE, size(r), size(s), |from| induction(inducted(s(), size(r), from), Infinite));
    let other = fresh(Sort::Size);
    twins(WRONG_TYPE, Infinite, Size::var(other), |start| with_variable(other, induction(nothing(), start)));
}

#[test]
fn a_recursive_use_is_at_a_smaller_size() {
    let other = fresh(Sort::Size);
    for at in [size(s), Infinite, Size::var(other)] {
        twins("termination", size(r), at, |at| {
            group(vec![member(f(), &[s()], below(other, Infinite, below(r(), size(s), recur(f(), &[at]))))])
        });
    }
    twins("termination", top(var(f)), recur(f(), &[]), |it| group(vec![member(f(), &[], it)]));
    twins("a recursive use has the wrong number of sizes", 1, 2, |count| {
        group(vec![member(f(), &[s()], below(r(), size(s), recur(f(), &[size(r); 2][..count])))])
    });
}

#[test]
fn every_use_of_a_recursive_name_counts() {
    let in_certificate = |premise| {
        let certificate = Certificate { steps: vec![Step::Total(premise)] };
        Rule::Equation { equation: equal(num(0), num(0)), certificate, body: nothing() }
    };
    let places: &[&dyn Fn(Derivation) -> Rule] = &[
        &|premise| Rule::Know { premise, body: nothing() },
        &in_certificate,
        &|premise| group(vec![member(g(), &[], premise)]),
        &|premise| Rule::LetRec(Group { partial: false, members: Vec::new() }, premise),
    ];
    for place in places {
        twins("termination", size(r), size(s), |at| {
            group(vec![member(f(), &[s()], below(r(), size(s), place(recur(f(), &[at]))))])
        });
    }
    let uses = |premise| group(vec![member(f(), &[s()], below(r(), size(s), premise))]);
    twins(NOT_ASSUMED, recur(f(), &[size(r)]), axiom(f(), &Formula::top()), uses);
    twins("not a recursive name", f(), x(), |var| with_variable(x(), uses(recur(var, &[size(r)]))));
}

#[test]
fn every_cycle_of_calls_makes_a_size_smaller() {
    let (other, smaller) = (fresh(Sort::Size), fresh(Sort::Size));
    let calls = |first: [Size; 2], second: [Size; 2]| {
        let both = Rule::Know { premise: recur(f(), &first), body: recur(f(), &second) };
        group(vec![member(f(), &[s(), other], below(r(), size(s), below(smaller, Size::var(other), both)))])
    };
    // A lexicographic order allows one size to grow, and not each in turn.
    twins("termination", size(s), Infinite, |it| calls([size(r), Infinite], [it, Size::var(smaller)]));
    twins("termination", Size::var(other), Infinite, |it| calls([it, size(r)], [it, size(r)]));
    twins("termination", size(r), size(s), |at| {
        let second = member(g(), &[s()], below(r(), size(s), recur(f(), &[at])));
        group(vec![member(f(), &[s()], recur(g(), &[size(s)])), second])
    });
}

#[test]
fn a_size_that_falls_in_one_cycle_excuses_no_other() {
    let both = |premise, body| below(r(), size(s), Rule::Know { premise, body });
    // The second member is reached from the first, and never leads back to it.
    twins("termination", size(r), size(s), |at| {
        let first = member(f(), &[s()], both(recur(f(), &[size(r)]), recur(g(), &[size(r)])));
        group(vec![first, member(g(), &[s()], both(recur(g(), &[at]), nothing()))])
    });
    twins("termination", size(s), Infinite, |at| {
        let first = member(f(), &[s()], both(recur(f(), &[size(r)]), recur(g(), &[size(r)])));
        group(vec![first, member(g(), &[s()], recur(f(), &[at]))])
    });
}

#[test]
fn a_recursive_definition_is_a_function_of_its_type() {
    let define = |formula, body| group(vec![Member { formula, body, ..member(f(), &[], nothing()) }]);
    twins("only a function can be recursive", constant(num(0)), succ(var(f)), |it| define(Formula::top(), top(it)));
    twins(WRONG_TYPE, Formula::top(), Formula::bottom(), |it| define(it, top(constant(num(0)))));
    twins(NOT_IN_SCOPE, num(0), var(f), |it| define(about(it.clone()), typed(constant(num(0)), about(it))));
    twins(ESCAPES, num(0), var(f), |it| {
        Rule::LetRec(Group { partial: false, members: vec![member(f(), &[], nothing())] }, hole(about(it)))
    });
}

#[test]
fn a_partial_function_promises_nothing() {
    let define = |(term, formula): (Term, Formula)| {
        let body = Rule::Know { premise: recur(f(), &[]), body: typed(term, formula.clone()) }.into();
        let members = vec![Member { formula, body, ..member(f(), &[], nothing()) }];
        with_variable(e(), Rule::LetRec(Group { partial: true, members }, nothing()))
    };
    let (once, twice) = (constant(call()), constant(constant(call())));
    let last = |effect| thunk(effect, Formula::bottom());
    let unsound = [
        (once.clone(), last(Classical)),
        (once.clone(), last(Effect::var(e()))),
        (once.clone(), thunk(Total, last(Partial))),
        (once.clone(), Formula::restrict(last(Partial), equal(num(0), num(1)))),
        (twice.clone(), thunk(Total, Formula::restrict(last(Partial), equal(num(0), num(1))))),
    ];
    for member in unsound {
        twins("a partial function must end in ↝", (twice.clone(), thunk(Total, last(Partial))), member, define);
    }
}
