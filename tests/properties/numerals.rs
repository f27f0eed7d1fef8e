//! The operations that are computed in their digits give what their definitions give.

use super::Trial;
use crate::trusted::calculus::*;
use crate::trusted::kernel::Environment;
use crate::trusted::machine::{Definitions, End, Machine, Operation, Stop, expand};
use crate::workspace::{Source, Status, Workspace};

const LIBRARY: [(&str, Operation); 10] = [
    ("add", Operation::Add),
    ("sub", Operation::Sub),
    ("mul", Operation::Mul),
    ("div", Operation::Div),
    ("mod", Operation::Mod),
    ("pow", Operation::Pow),
    ("min", Operation::Min),
    ("max", Operation::Max),
    ("leq", Operation::Leq),
    ("eq", Operation::Eq),
];

fn loaded(text: &str) -> Workspace {
    let mut workspace = Workspace::with_prelude(std::rc::Rc::new(crate::workspace::host::Isolated)).ok().unwrap();
    assert_eq!(workspace.load(&Source::new("numerals", text), |_, _| {}), Status::Proved);
    workspace
}

fn global(workspace: &mut Workspace, name: &str) -> Global {
    let term = workspace.expression(&Source::new("name", name)).ok().unwrap().term;
    let TermKind::Global(global) = term.kind() else { panic!("{name} is no defined name") };
    *global
}

/// What the paper's machine makes of a closed term, in unary: a value, or nothing if it is stuck.
fn by_transitions(environment: &Environment, term: &Term) -> Option<Term> {
    let mut process = Process { term: expand(term), stack: Stack::var(Var::fresh(Name::ANONYMOUS, Sort::Stack)) };
    let mut machine = Machine::default();
    loop {
        match machine.step(environment, &|_, _| None, &process) {
            Ok((_, next)) => process = next,
            Err(end) => return matches!(end, End::Final).then_some(process.term),
        }
    }
}

#[test]
fn operations_are_known_by_their_equations_alone() {
    let mut workspace = loaded(
        "import division
         let rec reordered n m = match n with S[k] → S[reordered k m] | _ → m
         let rec on_the_right n m = match m with Z → n | S[k] → S[on_the_right n k]
         let rec product n m = match n with Z → 0 | S[k] → on_the_right (product k m) m
         let rec forgetful n m = match n with Z → 0 | S[k] → S[forgetful k m]
         let rec unsound_product n m = match n with Z → 0 | S[k] → forgetful m (unsound_product k m)
         let partial rec idle (n m : nat) : nat = match n with Z → (let _ = idle n m in m) | S[k] → S[idle k m]
         let rec with_control n m = match n with Z → (save k → m) | S[j] → S[with_control j m]",
    );
    let copies = [("reordered", Operation::Add), ("on_the_right", Operation::Add), ("product", Operation::Mul)];
    let known = LIBRARY.into_iter().chain(copies).map(|(name, operation)| (name, Some(operation)));
    let others = ["forgetful", "unsound_product", "idle", "with_control", "gcd", "lt"].map(|name| (name, None));
    for (name, expected) in known.chain(others) {
        let global = global(&mut workspace, name);
        assert_eq!(workspace.environment().operation(global), expected, "{name}");
    }
}

#[test]
fn small_operands_give_what_the_machine_gives() {
    let mut workspace = loaded("import division");
    let functions = LIBRARY.map(|(name, _)| Term::global(global(&mut workspace, name)));
    Trial::run("small operands", 600, &["a value", "a value of an operand that is no number", "stuck"], |trial| {
        let mut operand = || {
            let strange =
                [Term::empty_record(), Term::con(Name::NIL, Term::nat(0)), Term::con(Name::ZERO, Term::nat(1))];
            let base = strange.get(trial.random.usize(..9)).cloned().unwrap_or(Term::nat(0));
            (0..trial.random.usize(..5)).fold(base, |below, _| Term::con(Name::SUCC, below))
        };
        let operands = [operand(), operand()];
        let call = Term::apps(functions[trial.random.usize(..functions.len())].clone(), operands.clone());
        match (by_transitions(workspace.environment(), &call), workspace.environment().evaluate(&call)) {
            (Some(slow), Ok(fast)) if slow == fast => match operands.iter().all(|it| it.as_numeral().is_some()) {
                true => trial.count("a value"),
                false => trial.count("a value of an operand that is no number"),
            },
            (None, Err(Stop::Stuck)) => trial.count("stuck"),
            results => trial.fault("the two differ", format!("{call:?} gives {results:?}")),
        }
    });
}

/// Unary arithmetic cannot reach these, so each result is held to one unfolding of its definition.
#[test]
fn large_operands_satisfy_the_definitions() {
    let mut workspace = loaded("import division");
    let functions = LIBRARY.map(|(name, operation)| (global(&mut workspace, name), operation));
    let environment = workspace.environment();
    Trial::run("large operands", 3000, &["agreed"], |trial| {
        let (function, operation) = functions[trial.random.usize(..functions.len())];
        let mut operand = |lengths: &[usize]| {
            let power = Natural::ONE << lengths[trial.random.usize(..lengths.len())];
            Term::numeral(power + trial.random.u8(..5) - 2_u8)
        };
        let lengths = [1, 16, 24, 32, 47, 48, 49, 63, 64, 65, 96, 128, 4096];
        let operands = [operand(&lengths), operand(if operation == Operation::Pow { &[1, 3, 6] } else { &lengths })];
        let run = |function: Term| environment.evaluate(&Term::apps(function, operands.clone()));
        match (run(Term::global(function)), run(environment.body(function).unwrap().clone())) {
            (Ok(direct), Ok(unfolded)) if direct == unfolded => trial.count("agreed"),
            results => trial.fault("the two differ", format!("{operation:?} {operands:?} gives {results:?}")),
        }
    });
}
