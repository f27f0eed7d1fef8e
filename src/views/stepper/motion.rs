//! Going forward until something happens.

use super::history::{Cause, History};
use crate::trusted::calculus::{Name, Process, Stack, StackKind, Term, TermKind};
use crate::trusted::machine::{Rule, interrupt};
use crate::workspace::Workspace;

/// One command takes no more, since a run may grow for ever without repeating a state.
pub const MOST_TRANSITIONS: u64 = 5_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The state with this number, whatever comes on the way.
    Number(u64),
    End,
    /// The result of a transition by this rule.
    After(Rule),
    /// The value of the current subterm, or of the call that is being made.
    Value,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    Arrived,
    /// There is no transition, or the run has gone round its loop.
    Ended,
    /// This name is about to be unfolded.
    Breakpoint(Name),
    /// A jump has thrown away the stack that was waiting for the value.
    Escaped,
    Interrupted,
    Limit,
}

impl History {
    pub fn travel(&mut self, workspace: &Workspace, goal: Goal, breakpoints: &[Name]) -> Halt {
        if let Goal::Number(number) = goal {
            self.approach(workspace, number);
            if self.state().number == number {
                return Halt::Arrived;
            }
        }
        let waiting = waiting_stack(&self.state().process);
        for taken in 1..=MOST_TRANSITIONS {
            if !self.forward(workspace) {
                return Halt::Ended;
            } else if let Some(halt) = self.halt(goal, &waiting, breakpoints, taken) {
                return halt;
            } else if interrupt::is_requested() {
                return Halt::Interrupted;
            } else if taken.is_multiple_of(1024) {
                interrupt::advance(1024);
            }
        }
        Halt::Limit
    }

    fn halt(&self, goal: Goal, waiting: &Stack, breakpoints: &[Name], taken: u64) -> Option<Halt> {
        let state = self.state();
        let Process { term, stack } = &state.process;
        let came_by = |rule| matches!(state.cause, Cause::Rule(taken, _) if taken == rule);
        let unfolds = self.next_rule() == Ok(Rule::Unfold);
        // A function that is about to be called is a value already, but a name for data is not one yet.
        let is_value = term.is_value() && (!unfolds || matches!(stack.kind(), StackKind::Push(..)));
        match goal {
            Goal::Number(number) => (state.number == number).then_some(Halt::Arrived),
            Goal::After(rule) if came_by(rule) => Some(Halt::Arrived),
            Goal::Value if is_value && is_same(stack, waiting) => Some(Halt::Arrived),
            Goal::Value if came_by(Rule::Restore) && !tails(stack).any(|tail| is_same(tail, waiting)) => {
                Some(Halt::Escaped)
            }
            _ => match folded_name(&state.process) {
                Some(name) if unfolds && breakpoints.contains(&name) => Some(Halt::Breakpoint(name)),
                _ => self.repetition().filter(|it| taken >= it.again - it.first).map(|_| Halt::Ended),
            },
        }
    }
}

/// The stack, and then what is under each of its frames.
pub(super) fn tails(stack: &Stack) -> impl Iterator<Item = &Stack> {
    std::iter::successors(Some(stack), |stack| match stack.kind() {
        StackKind::Var(_) => None,
        StackKind::Push(_, rest) | StackKind::Frame(_, rest) => Some(rest),
    })
}

/// Whether the top frame is an argument, and its term.
pub(super) fn top(stack: &Stack) -> Option<(bool, &Term)> {
    match stack.kind() {
        StackKind::Var(_) => None,
        StackKind::Push(value, _) => Some((true, value)),
        StackKind::Frame(function, _) => Some((false, function)),
    }
}

/// Long stacks often have equal hashes, and the sizes then spare a long comparison.
fn is_same(left: &Stack, right: &Stack) -> bool {
    left.info().size == right.info().size && left == right
}

/// The stack that will receive the value of the term or, if that is a value, of the call that it takes part in.
fn waiting_stack(process: &Process) -> Stack {
    let is_done = |stack: &&Stack| !matches!(stack.kind(), StackKind::Push(..));
    let after_call = if process.term.is_value() { tails(&process.stack).skip(1).find(is_done) } else { None };
    after_call.unwrap_or(&process.stack).clone()
}

/// The name that is being used, if any.
fn folded_name(process: &Process) -> Option<Name> {
    name_of(match process.term.kind() {
        TermKind::Proj(value, _) | TermKind::Case(value, ..) | TermKind::Unit(value) => value,
        _ => &process.term,
    })
}

pub(super) fn name_of(folded: &Term) -> Option<Name> {
    match folded.kind() {
        TermKind::Global(global) => Some(global.name),
        TermKind::Fix(group, index) => group.get(*index).map(|(hint, _)| hint.name),
        _ => None,
    }
}
