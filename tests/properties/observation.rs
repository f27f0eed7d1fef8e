//! What the paper's machine shows of a term, and whether that tells two terms apart.

use super::terms::Generator;
use crate::trusted::calculus::{Name, Process, Sort, Stack, StackKind, Syntax, Term, TermKind, Var, deep, field};
use crate::trusted::kernel::Environment;
use crate::trusted::machine::{End, Limits, Machine, Stop, expand_process};

const TRANSITIONS: usize = 1_500;
const LARGEST_STATE: u32 = 20_000;
/// For a closed term that outlasts the paper's machine.
const LONG_RUN: Limits = Limits { steps: 3_000_000, memory: 1 << 26 };

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// `v ∗ α`
    Final(Term, Stack),
    Stuck,
    Loops,
    /// The run was cut short, or needs a free variable.
    Unknown,
}

pub struct Observer<'a> {
    pub environment: &'a Environment,
    pub generator: Generator,
    machine: Machine,
}

pub fn fresh_stack() -> Var {
    Var::fresh(Name::new("α"), Sort::Stack)
}

impl<'a> Observer<'a> {
    pub fn new(environment: &'a Environment, seed: u64) -> Self {
        Observer { environment, generator: Generator::new(seed), machine: Machine::default() }
    }

    pub fn run(&mut self, term: &Term, stack: &Stack) -> Outcome {
        let mut process = expand_process(&Process { term: term.clone(), stack: stack.clone() });
        for _ in 0..TRANSITIONS {
            match self.machine.step(self.environment, &|_, _| None, &process) {
                Ok((_, next)) if next.info().size <= LARGEST_STATE => process = next,
                Ok(_) => break,
                Err(End::Final) => return Outcome::Final(process.term, process.stack),
                Err(End::Stuck(..)) => return Outcome::Stuck,
                Err(_) => return Outcome::Unknown,
            }
        }
        self.run_at_length(term, stack)
    }

    /// The first value to face the stack, if that comes soon.
    pub fn returned(&mut self, term: &Term, stack: &Stack) -> Option<Term> {
        let start = expand_process(&Process { term: term.clone(), stack: stack.clone() });
        let stack = start.stack.clone();
        let next = |process: &Process| Some(self.machine.step(self.environment, &|_, _| None, process).ok()?.1);
        let mut states = std::iter::successors(Some(start), next).take(TRANSITIONS / 5);
        states.find(|process| process.term.is_value() && process.stack == stack).map(|process| process.term)
    }

    /// The evaluator takes a closed term, so the stack is wrapped round the term and its variable is bound.
    fn run_at_length(&mut self, term: &Term, stack: &Stack) -> Outcome {
        let (mut whole, mut rest) = (term.clone(), stack);
        while let StackKind::Push(top, below) | StackKind::Frame(top, below) = rest.kind() {
            let is_argument = matches!(rest.kind(), StackKind::Push(..));
            whole = if is_argument { Term::app(whole, top.clone()) } else { Term::app(top.clone(), whole) };
            rest = below;
        }
        if !whole.info().is_closed() {
            return Outcome::Unknown;
        }
        match self.environment.evaluate_within(&whole, LONG_RUN) {
            Ok(value) if value.info().size <= LARGEST_STATE => Outcome::Final(value, rest.clone()),
            Err(Stop::Stuck | Stop::Inert(_)) => Outcome::Stuck,
            Err(Stop::Loop) => Outcome::Loops,
            _ => Outcome::Unknown,
        }
    }

    /// The value to which the term is surely equivalent: it comes back to a fresh stack, and does not hold it.
    pub fn value(&mut self, term: &Term) -> Option<Term> {
        let bottom = fresh_stack();
        match self.run(term, &Stack::var(bottom)) {
            Outcome::Final(value, stack) if stack == Stack::var(bottom) && !value.mentions(bottom) => Some(value),
            _ => None,
        }
    }

    /// The value without a defined name at its head, unless that names a λ.
    pub fn forced(&mut self, value: &Term) -> Option<Term> {
        if let TermKind::Global(_) = value.kind() { self.value(value) } else { Some(value.clone()) }
    }

    pub fn surely_equivalent(&mut self, left: &Term, right: &Term) -> bool {
        left == right || self.value(left).is_some_and(|value| self.value(right) == Some(value))
    }

    /// Whether the terms behave differently on this stack. Functions are tried on random values, so many deep.
    pub fn differ(&mut self, left: &Term, right: &Term, stack: &Stack, calls: u32) -> bool {
        match (self.run(left, stack), self.run(right, stack)) {
            (Outcome::Final(v, here), Outcome::Final(w, there)) => here != there || self.values_differ(&v, &w, calls),
            (Outcome::Final(..), other) | (other, Outcome::Final(..)) => other != Outcome::Unknown,
            _ => false,
        }
    }

    pub fn values_differ(&mut self, left: &Term, right: &Term, calls: u32) -> bool {
        let (Some(left), Some(right)) = (self.forced(left), self.forced(right)) else { return false };
        deep(|| match (left.kind(), right.kind(), left.as_con(), right.as_con()) {
            _ if left == right => false,
            (TermKind::Nat(_), TermKind::Nat(_), ..) => true,
            (.., Some((first, a)), Some((second, b))) => first != second || self.values_differ(&a, &b, calls),
            (TermKind::Record(a), TermKind::Record(b), ..) => {
                let differs =
                    |(label, v): &(Name, Term)| field(b, *label).is_none_or(|w| self.values_differ(v, w, calls));
                a.len() != b.len() || a.iter().any(differs)
            }
            (TermKind::Record(_), ..) | (_, TermKind::Record(_), ..) | (.., Some(_), _) | (.., Some(_)) => true,
            _ if calls == 0 => false,
            _ => {
                let argument = self.generator.value(1);
                let call = |function: &Term| Term::app(function.clone(), argument.clone());
                self.differ(&call(&left), &call(&right), &Stack::var(fresh_stack()), calls - 1)
            }
        })
    }
}
