//! A run of the machine. Only some states are kept, and the others are found again from those.

use crate::trusted::calculus::{Arg, Process, Syntax, Term, Var};
use crate::trusted::machine::{End, Machine, Rule, expand_process};
use crate::workspace::Workspace;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const CHECKPOINT_INTERVAL: u64 = 1024;
/// Sharing can make a state far larger as a tree, and two such would take too long to compare.
const LARGEST_COMPARED: u32 = 1 << 24;

/// How a state came about.
#[derive(Clone)]
pub enum Cause {
    Start,
    /// A transition from this process.
    Rule(Rule, Process),
    /// A substitution in this process.
    Substitution(Var, Arg, Process),
}

#[derive(Clone)]
pub struct State {
    pub number: u64,
    pub cause: Cause,
    pub process: Process,
}

/// The state numbered `again` is the one numbered `first`.
#[derive(Clone, Copy)]
pub struct Repetition {
    pub first: u64,
    pub again: u64,
}

pub struct History {
    machine: Machine,
    state: State,
    /// What the machine does with the current state.
    next: Result<(Rule, Process), End>,
    /// The start, the result of each substitution, and one state in every interval.
    checkpoints: BTreeMap<u64, State>,
    furthest: u64,
    /// Since the last substitution: the first states, and the checkpoints. Long stacks often have equal hashes, so
    /// the key has the size too.
    seen: FxHashMap<(u32, Process), u64>,
    repetition: Option<Repetition>,
}

impl History {
    pub fn new(workspace: &Workspace, process: &Process) -> History {
        let state = State { number: 0, cause: Cause::Start, process: expand_process(process) };
        let (machine, checkpoints, seen) = Default::default();
        let next = Err(End::Final);
        let mut history = History { machine, state, next, checkpoints, furthest: 0, seen, repetition: None };
        history.branch(workspace, history.state.clone());
        history
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// The rule that applies to the current state, or why none does.
    pub fn next_rule(&self) -> Result<Rule, &End> {
        self.next.as_ref().map(|(rule, _)| *rule)
    }

    /// The loop that the run has been seen to enter, if the current state has been round it.
    pub fn repetition(&self) -> Option<Repetition> {
        self.repetition.filter(|repetition| repetition.again <= self.state.number)
    }

    /// Takes a transition, or the substitution that was made here before. Says whether there was one.
    pub fn forward(&mut self, workspace: &Workspace) -> bool {
        let number = self.state.number + 1;
        let recorded = if number <= self.furthest { self.checkpoints.get(&number) } else { None };
        let state = match (recorded, &self.next) {
            (Some(state), _) => state.clone(),
            (None, Ok((rule, process))) => {
                State { number, cause: Cause::Rule(*rule, self.state.process.clone()), process: process.clone() }
            }
            (None, Err(_)) => return false,
        };
        self.enter(workspace, state);
        if number > self.furthest {
            self.record(number.is_multiple_of(CHECKPOINT_INTERVAL));
        }
        true
    }

    /// Goes to the last state that is kept at or before this number, unless the current one is nearer.
    pub(super) fn approach(&mut self, workspace: &Workspace, number: u64) {
        if let Some((_, checkpoint)) = self.checkpoints.range(..=number).next_back()
            && !(checkpoint.number..=number).contains(&self.state.number)
        {
            self.enter(workspace, checkpoint.clone());
        }
    }

    /// Goes to a state that has been reached before.
    pub fn revisit(&mut self, workspace: &Workspace, number: u64) {
        self.approach(workspace, number);
        while self.state.number < number && self.forward(workspace) {}
    }

    /// Counts as a step, so that it can be taken back. Whatever came after the current state is forgotten.
    pub fn substitute(&mut self, workspace: &Workspace, var: Var, value: Arg) {
        let process = expand_process(&self.state.process.substitute(&[(var, value.clone())]));
        let cause = Cause::Substitution(var, value, self.state.process.clone());
        self.branch(workspace, State { number: self.state.number + 1, cause, process });
    }

    fn branch(&mut self, workspace: &Workspace, state: State) {
        self.checkpoints.split_off(&state.number);
        self.seen.clear();
        self.repetition = None;
        self.enter(workspace, state);
        self.record(true);
    }

    fn enter(&mut self, workspace: &Workspace, state: State) {
        let oracle = |left: &Term, right: &Term| workspace.equivalent(left, right);
        self.next = self.machine.step(workspace.environment(), &oracle, &state.process);
        self.state = state;
    }

    fn record(&mut self, is_checkpoint: bool) {
        let State { number, process, .. } = &self.state;
        self.furthest = *number;
        if is_checkpoint {
            self.checkpoints.insert(*number, self.state.clone());
        }
        let size = process.info().size;
        if self.repetition.is_none() && size <= LARGEST_COMPARED {
            let key = (size, process.clone());
            self.repetition = self.seen.get(&key).map(|first| Repetition { first: *first, again: *number });
            if is_checkpoint || (self.seen.len() as u64) < CHECKPOINT_INTERVAL {
                self.seen.insert(key, *number);
            }
        }
    }
}
