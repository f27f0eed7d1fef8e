use super::*;

/// More than a node's filter has bits, and than there are shared occurrences.
fn many_variables() -> Vec<Var> {
    (0..200).map(|_| Var::fresh(Name::new("x"), Sort::Value)).collect()
}

#[test]
fn variables_that_share_a_bit_or_a_place_are_told_apart() {
    let vars = many_variables();
    let (inside, outside): (Vec<Var>, Vec<Var>) = vars.iter().partition(|var| var.id() % 3 == 0);
    let term = Term::apps(Term::scissors(), inside.iter().copied().map(Term::var));
    let formula = Formula::member(term.clone(), Formula::top());
    assert_eq!(formula.free_vars(), inside);
    assert!(inside.iter().all(|var| formula.mentions(*var) && term.close(&[*var]).info().loose == 1));
    assert!(outside.iter().all(|var| !formula.mentions(*var) && term.close(&[*var]) == term));
    let args: Vec<Arg> = vars.iter().copied().map(Arg::from).collect();
    assert_eq!(formula.close(&vars).instantiate(&args), formula);
}

#[test]
fn an_occurrence_keeps_its_name_and_its_sort() {
    let first = Var::unknown(0, Name::new("a"), Sort::Term);
    for var in [first, first.renamed(Name::new("b")), Var::unknown(0, Name::new("b"), Sort::Value)] {
        assert_eq!(Term::var(var).as_var().map(|it| (it, it.name)), Some((var, var.name)));
    }
}

#[test]
fn work_that_needs_too_much_stack_is_abandoned() {
    fn descend(levels: usize) -> usize {
        let room = std::hint::black_box([1_u8; 1 << 12]);
        if levels == 0 { 0 } else { deep(|| descend(levels - 1)) + usize::from(room[levels % room.len()]) }
    }
    let (too_deep, is_exceeded) = memory::within(32 << 20, || descend(1 << 14));
    assert!(too_deep.is_err() && is_exceeded);
    let (shallower, is_exceeded) = memory::within(32 << 20, || descend(1 << 11));
    assert_eq!((shallower.ok(), is_exceeded), (Some(1 << 11), false));
}
