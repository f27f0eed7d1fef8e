use super::*;
use crate::properties::terms::Generator;
use crate::trusted::calculus::{Branch, Name, Natural, Process, Sort, Stack, StackKind, Syntax, Var};

fn global(index: u32) -> Global {
    Global { index, name: Name::new(&format!("g{index}")), unfinished: false }
}

fn call<const N: usize>(index: u32, arguments: [Term; N]) -> Term {
    Term::apps(Term::global(global(index)), arguments)
}

fn lam(body: impl FnOnce(Term) -> Term) -> Term {
    let var = Var::fresh(Name::new("x"), Sort::Value);
    Term::lam(var, &body(Term::var(var)))
}

fn save(body: impl FnOnce(Stack) -> Term) -> Term {
    let var = Var::fresh(Name::new("k"), Sort::Stack);
    Term::save(var, &body(Stack::var(var)))
}

fn on_nat(scrutinee: Term, zero: Term, successor: impl FnOnce(Term) -> Term) -> Term {
    let var = Var::fresh(Name::new("n"), Sort::Value);
    let branches = vec![Branch::new(Name::ZERO, var, &zero), Branch::new(Name::SUCC, var, &successor(Term::var(var)))];
    Term::new(TermKind::Case(scrutinee, branches, None))
}

fn pair(first: Term, second: Term) -> Term {
    Term::record(vec![(Name::FIRST, first), (Name::SECOND, second)])
}

fn succ(term: Term) -> Term {
    Term::con(Name::SUCC, term)
}

fn evaluate(definitions: Vec<Term>, term: &Term) -> Result<Term, Stop> {
    Evaluator::default().run(&definitions, term, Limits { steps: 5_000_000, memory: 1 << 27 })
}

/// The value or the end that the paper's machine reaches, unless it takes too long.
fn reference(definitions: &Vec<Term>, term: &Term) -> Option<Result<Term, End>> {
    let mut process = Process { term: expand(term), stack: Stack::var(Var::fresh(Name::new("α"), Sort::Stack)) };
    let mut machine = Machine::default();
    for _ in 0..2000 {
        match machine.step(definitions, &|_, _| None, &process) {
            Ok((_, next)) if next.info().size < 100_000 => process = next,
            Ok(_) => break,
            Err(End::Final) => return Some(Ok(process.term)),
            Err(end) => return Some(Err(end)),
        }
    }
    None
}

/// The same term for both machines, which differ in their `α`, and in when they unfold a constant.
fn comparable(definitions: &Vec<Term>, term: &Term) -> Term {
    fn inline(definitions: &Vec<Term>, term: &Term) -> Term {
        match term.kind() {
            TermKind::Global(name) if !matches!(definitions[name.index as usize].kind(), TermKind::Lam(..)) => {
                inline(definitions, &reference(definitions, term).unwrap().unwrap())
            }
            TermKind::Restore(inner, stack) => Term::restore(inline(definitions, inner), frames(definitions, stack)),
            kind => Term::new(kind.map_children(|child, _| inline(definitions, child))),
        }
    }
    fn frames(definitions: &Vec<Term>, stack: &Stack) -> Stack {
        Stack::new(match stack.kind() {
            StackKind::Push(top, rest) => StackKind::Push(inline(definitions, top), frames(definitions, rest)),
            StackKind::Frame(top, rest) => StackKind::Frame(inline(definitions, top), frames(definitions, rest)),
            variable => variable.clone(),
        })
    }
    let term = inline(definitions, &expand(term));
    term.close(&term.free_vars())
}

/// `SCISSORS_SEEDS` sets the number of programs, each of which runs ten terms.
#[test]
fn the_evaluator_agrees_with_the_machine() {
    let seeds = std::env::var("SCISSORS_SEEDS").map_or(600, |count| count.parse().unwrap());
    let (mut values, mut holding_stacks, mut stuck) = (0, 0, 0);
    for seed in 0..seeds {
        let mut generator = Generator::new(seed);
        let mut definitions = vec![Term::app(lam(|x| pair(x.clone(), succ(x))), Term::nat(seed % 3))];
        generator.globals = (0..4).map(global).collect();
        definitions.extend((1..4).map(|_| generator.function(3)));
        let mut evaluator = Evaluator::default();
        for round in 0..10 {
            let bottom = Var::fresh(Name::new("k"), Sort::Stack);
            generator.scope = vec![bottom];
            let term = Term::save(bottom, &generator.term(2 + round % 4));
            let fast = evaluator.run(&definitions, &term, Limits { steps: 3000, memory: 1 << 24 });
            match (reference(&definitions, &term), fast) {
                (None, _) => {}
                (Some(Ok(expected)), Ok(found)) => {
                    assert_eq!(comparable(&definitions, &expected), comparable(&definitions, &found), "seed {seed}");
                    values += 1;
                    holding_stacks += u64::from(!found.info().is_closed());
                }
                (Some(Err(End::Stuck(_, culprit))), Err(stop)) => {
                    let is_inert = *culprit.kind() == TermKind::Scissors;
                    assert_eq!(stop, if is_inert { Stop::Inert(culprit) } else { Stop::Stuck }, "seed {seed}");
                    stuck += 1;
                }
                (expected, found) => panic!("seed {seed}: {term:?} gives {found:?} and not {expected:?}"),
            }
        }
    }
    println!("{values} values, {holding_stacks} of them with a stack; {stuck} stuck");
    assert!(values > 3 * seeds && stuck > seeds && holding_stacks > seeds / 5);
}

#[test]
fn deep_recursion_survives_collections() {
    let upto = lam(|n| on_nat(n, Term::nat(0), |k| succ(pair(lam(|_| k.clone()), call(0, [k])))));
    let length = lam(|list| on_nat(list, Term::nat(0), |cell| succ(call(1, [Term::proj(cell, Name::SECOND)]))));
    let term = call(1, [call(0, [Term::nat(200_000)])]);
    assert_eq!(evaluate(vec![upto, length], &term), Ok(Term::nat(200_000)));
}

#[test]
fn capturing_at_every_level_is_linear() {
    let count = lam(|n| on_nat(n, Term::nat(0), |m| succ(save(|k| Term::restore(call(0, [m]), k)))));
    assert_eq!(evaluate(vec![count], &call(0, [Term::nat(200_000)])), Ok(Term::nat(200_000)));
}

#[test]
fn a_stack_is_resumed_many_times() {
    // The pair holds a counter, and a function that jumps back with a new pair.
    let start = save(|k| pair(Term::nat(50_000), lam(|next| Term::restore(next, k))));
    let body = lam(|state| {
        let jump = Term::proj(state.clone(), Name::SECOND);
        on_nat(Term::proj(state, Name::FIRST), Term::nat(7), |n| Term::app(jump.clone(), pair(n, jump)))
    });
    assert_eq!(evaluate(Vec::new(), &succ(Term::app(body, start))), Ok(Term::nat(8)));
}

#[test]
fn runaways_are_told_apart() {
    let start = call(0, [Term::nat(0)]);
    assert_eq!(evaluate(vec![lam(|x| call(0, [x]))], &start), Err(Stop::Loop));
    assert_eq!(evaluate(vec![lam(|_| call(0, [pair(Term::nat(1), lam(|x| x))]))], &start), Err(Stop::Loop));
    assert_eq!(evaluate(vec![lam(|x| call(0, [succ(x)]))], &start), Err(Stop::OutOfSteps));
    assert_eq!(evaluate(vec![lam(|x| call(0, [pair(x.clone(), x)]))], &start), Err(Stop::OutOfMemory));
    assert_eq!(evaluate(vec![lam(|x| succ(call(0, [succ(x)])))], &start), Err(Stop::OutOfMemory));
}

#[test]
fn numerals_are_built_and_matched_across_the_size_of_a_word() {
    let pred = lam(|n| on_nat(n, Term::nat(0), |k| k));
    for bits in [48, 64, 96, 128, 1000] {
        for offset in 0..4_u8 {
            let n = (Natural::ONE << bits) + offset - 2_u8;
            let (below, above) = (Term::numeral(n.clone()), Term::numeral(n + 1_u8));
            assert_eq!(evaluate(Vec::new(), &Term::app(lam(succ), below.clone())), Ok(above.clone()));
            assert_eq!(evaluate(Vec::new(), &Term::app(pred.clone(), above)), Ok(below));
        }
    }
}

#[test]
fn sharing_is_kept_both_ways() {
    let full = lam(|n| on_nat(n, Term::nat(0), |k| Term::app(lam(|t| succ(pair(t.clone(), t))), call(0, [k]))));
    let height = lam(|tree| on_nat(tree, Term::nat(0), |node| succ(call(0, [Term::proj(node, Name::FIRST)]))));
    let tree = evaluate(vec![full], &call(0, [Term::nat(60)])).unwrap();
    assert_eq!(evaluate(vec![height], &call(0, [expand(&tree)])), Ok(Term::nat(60)));
}

#[test]
fn a_constant_is_computed_when_reached_and_once() {
    let never = Term::app(lam(|x| Term::app(x.clone(), x)), lam(|x| Term::app(x.clone(), x)));
    let waiting = lam(|_| call(0, []));
    assert_eq!(evaluate(vec![never], &waiting), Ok(waiting));
    let mut doubling = vec![Term::nat(0)];
    doubling.extend((0..60).map(|index| succ(Term::proj(pair(call(index, []), call(index, [])), Name::FIRST))));
    assert_eq!(evaluate(doubling, &call(60, [])), Ok(Term::nat(60)));
}

#[test]
fn a_constant_that_holds_its_stack_is_computed_on_each_stack() {
    let jump = save(|k| lam(|x| Term::restore(x, k)));
    // The second use must jump back into the second use, and so come out under `S`.
    let second = succ(Term::app(call(0, []), lam(|_| Term::nat(1))));
    let term = Term::app(lam(|_| second), call(0, []));
    assert_eq!(evaluate(vec![jump.clone()], &term), Ok(Term::nat(2)));
    assert_eq!(reference(&vec![jump], &term), Some(Ok(Term::nat(2))));
}

#[test]
fn what_is_thrown_to_a_constant_later_is_not_its_value() {
    let twice = save(|k| succ(lam(|_| Term::restore(Term::nat(0), k))));
    let again = on_nat(call(0, []), Term::nat(1), |_| Term::nat(2));
    let term = on_nat(call(0, []), again, |jump| Term::app(jump, Term::empty_record()));
    assert_eq!(reference(&vec![twice.clone()], &term), Some(Ok(Term::nat(2))));
    assert_eq!(evaluate(vec![twice], &term), Ok(Term::nat(2)));
}

#[test]
fn arguments_of_a_tail_call_may_be_permuted_and_repeated() {
    let gather = lam(|a| lam(|b| lam(|c| lam(|d| pair(pair(a, b), pair(c, d))))));
    let shuffle = lam(|a| lam(|b| call(0, [b.clone(), a.clone(), b, a])));
    let half = pair(Term::nat(2), Term::nat(1));
    assert_eq!(evaluate(vec![gather, shuffle], &call(1, [Term::nat(1), Term::nat(2)])), Ok(pair(half.clone(), half)));
}

#[test]
fn what_is_no_closed_program_is_stuck() {
    let free = Term::var(Var::fresh(Name::new("a"), Sort::Term));
    let stack_as_value = Term::new(TermKind::Save(Name::ANONYMOUS.into(), Term::bound(0)));
    let not_a_function = Term::new(TermKind::Fix(vec![(Name::ANONYMOUS.into(), Term::nat(0))].into(), 0));
    for term in [free, Term::bound(3), stack_as_value, not_a_function, Term::new(TermKind::Fix(Vec::new().into(), 1))] {
        assert_eq!(evaluate(Vec::new(), &term), Err(Stop::Stuck), "{term:?}");
    }
    assert_eq!(evaluate(Vec::new(), &call(5, [Term::nat(0)])), Err(Stop::Inert(call(5, []))));
}

#[test]
fn a_long_list_fits_in_a_frame_and_a_vast_record_is_refused() {
    let list = (0..100_000).fold(Term::empty_record(), |rest, n| Term::con(Name::CONS, pair(Term::nat(n), rest)));
    assert!(Evaluator::default().run(&Vec::new(), &list, Limits::default()) == Ok(list));
    let record = Term::record((0..70_000).map(|index| (Name::position(index), Term::nat(0))).collect());
    assert_eq!(evaluate(Vec::new(), &record), Err(Stop::TooLarge));
}

#[test]
fn all_that_a_closure_captured_survives_a_collection_at_its_entry() {
    let make = lam(|a| lam(|b| lam(|c| pair(lam(|_| pair(a, pair(b, c))), Term::nat(0)))));
    let boxed = |n| pair(Term::nat(n), Term::nat(n));
    let repeat = lam(|n| {
        lam(|f| {
            let once = Term::app(f.clone(), n.clone());
            on_nat(n, once.clone(), |m| Term::app(lam(|_| call(1, [m, f])), once))
        })
    });
    let closure = Term::proj(call(0, [boxed(1), boxed(2), boxed(3)]), Name::FIRST);
    let found = evaluate(vec![make, repeat], &call(1, [Term::nat(100_000), closure]));
    assert_eq!(found, Ok(pair(boxed(1), pair(boxed(2), boxed(3)))));
}

#[test]
fn a_base_case_is_answered_in_its_callers_frame() {
    let is_zero = |n| on_nat(n, Term::nat(1), |_| Term::nat(0));
    let second_is_zero = lam(|_| lam(is_zero));
    let twice = lam(|f| pair(Term::app(f.clone(), Term::nat(0)), Term::app(f, Term::nat(5))));
    let direct = pair(call(0, [Term::nat(5), Term::nat(0)]), call(0, [Term::nat(0), Term::nat(5)]));
    for term in [direct, Term::app(twice, lam(is_zero))] {
        assert_eq!(evaluate(vec![second_is_zero.clone()], &term), Ok(pair(Term::nat(1), Term::nat(0))));
    }
}

#[test]
fn the_calls_of_every_run_are_counted() {
    let count_down = vec![lam(|n| on_nat(n, Term::nat(0), |k| call(0, [k])))];
    let (mut evaluator, limits) = (Evaluator::default(), Limits { steps: 1000, memory: 1 << 20 });
    assert_eq!(evaluator.run(&count_down, &call(0, [Term::nat(5000)]), limits), Err(Stop::OutOfSteps));
    assert_eq!(evaluator.calls, 1000);
    assert_eq!(evaluator.run(&count_down, &call(0, [Term::nat(99)]), limits), Ok(Term::nat(0)));
    assert_eq!(evaluator.calls, 1100);
}
