//! What the decision procedure proves or refutes about open terms passes the kernel, and agrees with the machine.
//!
//! A case picks what its variables stand for first, and then hypotheses that are true of that, so that every claim
//! which follows from them can be run.

use super::Trial;
use super::corpus::loaded;
use super::observation::{Observer, Outcome, fresh_stack};
use super::programs::SUPPORT;
use crate::checker::equiv::{self, Claim, Effort, Graph};
use crate::trusted::calculus::*;
use crate::trusted::kernel::tests::{build, conclusion};
use crate::trusted::kernel::{Certificate, Contraction, Environment, Rule, Step, reduction};

const STACKS: u32 = 6;

struct Case<'a> {
    observer: Observer<'a>,
    /// Each may stand for something that mentions those before it.
    variables: Vec<(Var, Arg)>,
    hypotheses: Vec<Equation>,
}

/// In a program a stack is a variable, and only functions are recursive.
fn is_program(term: &Term) -> bool {
    let is_well_formed = match term.kind() {
        TermKind::Restore(_, stack) => matches!(stack.kind(), StackKind::Var(_)),
        TermKind::Fix(group, _) => group.iter().all(|(_, body)| matches!(body.kind(), TermKind::Lam(..))),
        _ => true,
    };
    is_well_formed && term.children().into_iter().all(is_program)
}

impl<'a> Case<'a> {
    fn new(environment: &'a Environment, globals: &[Global], seed: u64) -> Self {
        let mut case =
            Case { observer: Observer::new(environment, seed), variables: Vec::new(), hypotheses: Vec::new() };
        case.observer.generator.globals = globals.to_vec();
        case.observer.generator.control = case.random().u32(0..3) > 0;
        let stack = Var::fresh(Name::new("k"), Sort::Stack);
        let meaning = case.observer.generator.stack(fresh_stack(), 1);
        case.declare(stack, meaning.into());
        for (name, sort) in [("x", Sort::Value), ("y", Sort::Value), ("a", Sort::Term), ("z", Sort::Value)] {
            let (var, depth) = (Var::fresh(Name::new(name), sort), case.random().u32(0..3));
            let meaning = loop {
                let term = case.term(depth);
                if sort == Sort::Term || term.is_value() {
                    break term;
                }
            };
            if case.random().u32(0..3) == 0 {
                case.hypotheses.push(Equation::equal(Term::var(var), meaning.clone()));
            }
            case.declare(var, meaning.into());
        }
        for _ in 0..case.random().u32(0..4) {
            let hypothesis = case.true_equation();
            case.hypotheses.extend(hypothesis.filter(|it| is_program(&it.right)));
        }
        case
    }

    fn declare(&mut self, var: Var, meaning: Arg) {
        self.variables.push((var, meaning.substitute(&self.variables)));
        self.observer.generator.scope.push(var);
    }

    fn random(&mut self) -> &mut fastrand::Rng {
        &mut self.observer.generator.random
    }

    fn term(&mut self, depth: u32) -> Term {
        std::iter::repeat_with(|| self.observer.generator.term(depth)).find(is_program).expect("there is no end")
    }

    fn meaning(&self, term: &Term) -> Term {
        term.substitute(&self.variables)
    }

    fn true_equation(&mut self) -> Option<Equation> {
        let (left, right) = (self.term(1), self.term(1));
        let (t, u) = (self.meaning(&left), self.meaning(&right));
        match () {
            () if self.observer.surely_equivalent(&t, &u) => Some(Equation::equal(left, right)),
            () if self.random().bool() => self
                .observer
                .value(&t)
                .filter(|value| value.info().is_closed())
                .map(|value| Equation::equal(left, value)),
            () => self.differ(&left, &right).then_some(Equation { left, right, holds: false }),
        }
    }

    fn differ(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.meaning(left), self.meaning(right));
        let scope = std::mem::take(&mut self.observer.generator.scope);
        let differ = (0..STACKS).any(|round| {
            let bottom = fresh_stack();
            let stack = if round == 0 { Stack::var(bottom) } else { self.observer.generator.stack(bottom, 2) };
            self.observer.differ(&left, &right, &stack, 2)
        });
        self.observer.generator.scope = scope;
        differ
    }

    /// The term with one part rewritten by a law that may or may not hold there.
    fn rewritten(&mut self, term: &Term) -> Term {
        let count = term.children().len();
        if count > 0 && self.random().u32(0..3) > 0 {
            let (chosen, mut position) = (self.random().usize(..count), 0);
            return Term::new(term.kind().map_children(|child, _| {
                position += 1;
                if position == chosen + 1 { self.rewritten(child) } else { child.clone() }
            }));
        }
        let (x, k) = (Var::fresh(Name::new("w"), Sort::Value), Var::fresh(Name::new("j"), Sort::Stack));
        let known = self.hypotheses.iter().find(|it| it.left == *term).map(|it| it.right.clone());
        let contracted = match term.kind() {
            TermKind::App(function, argument) => reduction::beta(self.observer.environment, function, &[argument]),
            TermKind::Record(fields) => Some(Term::record(fields.iter().rev().cloned().collect())),
            TermKind::Save(_, body) => Some(body.open(k)).filter(|body| !body.mentions(k)),
            _ => reduction::scrutinee(term).and_then(|shape| reduction::select(term, shape)),
        };
        match (known.or(contracted), self.random().u32(0..10)) {
            (Some(result), 0..8) => result,
            (_, 0..3) => Term::let_in(x, self.term(1), term),
            (_, 3) => Term::let_in(x, term.clone(), &Term::var(x)),
            (_, 4) => Term::lam(x, &Term::app(term.clone(), Term::var(x))),
            (_, 5) => {
                Term::proj(Term::record(vec![(Name::FIRST, term.clone()), (Name::SECOND, self.term(1))]), Name::FIRST)
            }
            (_, 6) => Term::save(k, &Term::restore(term.clone(), Stack::var(k))),
            (_, 7) => Term::con(Name::SUCC, term.clone()),
            _ => self.term(0),
        }
    }

    /// Has the kernel check the certificate, in a context with the variables and the hypotheses.
    fn certify(&self, equation: Equation, certificate: Certificate) -> Result<(), crate::trusted::kernel::Error> {
        let body = Rule::Equation { equation, certificate, body: build::top(Term::scissors()) }.into();
        let assumed = self.hypotheses.iter().rfold(body, |body, hypothesis| build::given(hypothesis, body));
        let closed = self.variables.iter().rfold(assumed, |body, (var, _)| build::with_variable(*var, body));
        conclusion(self.observer.environment, closed).map(drop)
    }

    fn describe(&self, claim: &Equation) -> String {
        format!("{claim:?}\nunder {:?}\nwhere {:?}", self.hypotheses, self.variables)
    }
}

fn test(trial: &mut Trial, case: &mut Case) {
    let mut graph = Graph::new(case.observer.environment);
    case.hypotheses.iter().for_each(|hypothesis| graph.assume(hypothesis));
    let depth = case.random().u32(1..4);
    let left = case.term(depth);
    let right = match case.random().u32(0..6) {
        0 => equiv::evaluate(&mut graph, &[&left], Effort::QUICK, |graph, _| graph.normal_form(&left)),
        1 => case.term(depth),
        rewrites => (1..rewrites.min(4)).fold(left.clone(), |term, _| case.rewritten(&term)),
    };
    if left == right || !is_program(&right) {
        return;
    }
    trial.count("pairs");
    let effort = Effort { reductions: 2_000, ..Effort::FULL };
    let equation = Equation::equal(left.clone(), right.clone());
    let mut judge = |case: &mut Case, event, claim: Equation, certificate, is_wrong: bool| {
        trial.count(event);
        if is_wrong {
            trial.fault("the machine disagrees", case.describe(&claim));
        }
        if let Err(error) = case.certify(claim.clone(), certificate) {
            trial.fault("the kernel refuses a certificate", format!("{error:?}\n{}", case.describe(&claim)));
        }
    };
    if let Ok(certificate) = equiv::prove(&mut graph, Claim::Equal(&left, &right), effort) {
        let is_wrong = case.differ(&left, &right);
        judge(case, "proved equivalent", equation.clone(), certificate, is_wrong);
    }
    let (t, u) = (case.meaning(&left), case.meaning(&right));
    if let Ok(mut certificate) = equiv::prove(&mut graph, Claim::Value(&left), effort)
        && !left.is_value()
    {
        let bottom = Stack::var(fresh_stack());
        let is_wrong = match case.observer.run(&t, &bottom) {
            Outcome::Final(_, stack) => stack != bottom,
            outcome => outcome != Outcome::Unknown,
        };
        // Only a value can be dropped.
        let constant = Term::lam(Var::fresh(Name::ANONYMOUS, Sort::Value), &Term::nat(0));
        let call = Term::app(constant.clone(), left.clone());
        certificate.steps.push(Step::Reduce(call.clone(), vec![Contraction::Beta(constant, 1)]));
        judge(case, "proved to be a value", Equation::equal(call, Term::nat(0)), certificate, is_wrong);
    }
    graph.assume(&equation);
    if let Ok(certificate) = equiv::prove(&mut graph, Claim::Absurd, effort) {
        // Two terms that never reach their stack are equivalent.
        let bottom = Stack::var(fresh_stack());
        let diverge = [&t, &u].map(|term| matches!(case.observer.run(term, &bottom), Outcome::Stuck | Outcome::Loops));
        let is_wrong = diverge == [true, true] || case.observer.surely_equivalent(&t, &u);
        judge(case, "proved apart", equation.negated(), certificate, is_wrong);
    }
}

#[test]
fn decided_equations_agree_with_the_machine() {
    let workspace = loaded(SUPPORT);
    let names = ["id", "not", "callcc", "add", "map", "spin"];
    let globals = names.map(|name| workspace.scope().value(Name::new(name)).unwrap());
    Trial::run("equations", 150, &["proved equivalent", "proved to be a value", "proved apart"], |trial| {
        let globals = &globals[..if trial.random.bool() { globals.len() } else { 0 }];
        let mut case = Case::new(workspace.environment(), globals, trial.random.u64(..));
        (0..4).for_each(|_| test(trial, &mut case));
        workspace.environment().forget_work();
    });
}
