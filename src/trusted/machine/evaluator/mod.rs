//! The fast evaluator: closed terms are compiled for a register machine, run, and read back.
//!
//! The kernel trusts it. If `t ∗ α` reduces to `v ∗ α` and `v` is closed, then `t ∗ π` reduces to `v ∗ π` for every
//! `π`, so `t ≡ v`. No type is assumed: every operation checks what it is given.

mod code;
mod compile;
mod execute;
mod heap;
mod read_back;
mod run;

use super::{Definitions, End, Machine, expand, interrupt};
use crate::trusted::calculus::{Name, Process, Sort, Stack, Term, Var};
use code::Program;
use execute::{Frames, State};
use read_back::Unread;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// How many calls may be made.
    pub steps: u64,
    /// How many bytes the stack, the heap and the result may take.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 200_000_000, memory: 1 << 29 }
    }
}

/// Why there is no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A value was misused, or the term is not a closed program.
    Stuck,
    /// `✂`, a hole or a name without a body was applied, projected or matched.
    Inert(Term),
    /// A state came back, so there is no value.
    Loop,
    OutOfSteps,
    OutOfMemory,
    /// The result or the program is too large.
    TooLarge,
    NumeralTooLarge,
    Interrupted,
}

/// Keeps the code of the names that it has met, so it must always be given the same definitions, or more.
#[derive(Default)]
pub struct Evaluator {
    program: Program,
    frames: Frames,
    /// How many calls all its runs have made.
    pub calls: u64,
}

impl Evaluator {
    /// Runs a closed term against a fresh stack `α`. The value mentions `α` exactly if it holds a captured stack.
    pub fn run(&mut self, definitions: &impl Definitions, term: &Term, limits: Limits) -> Result<Term, Stop> {
        // Taken, so that code is kept only if it is whole.
        let mut program = std::mem::take(&mut self.program);
        let entry = compile::compile(&mut program, definitions, term)?;
        let bottom = Stack::var(Var::fresh(Name::new("α"), Sort::Stack));
        let mut state = State::new(entry, std::mem::take(&mut self.frames), limits);
        let mut left = limits;
        let value = run::run(&program, &mut state, &mut left).map_err(Unread::Stop);
        self.calls = self.calls.saturating_add(limits.steps - left.steps - state.fuel);
        let (heap, frames) = state.finish();
        self.frames = frames;
        let result = value.and_then(|value| read_back::read_back(&program, &heap, value, &bottom, limits));
        if program.is_worth_keeping() {
            self.program = program;
        }
        result.or_else(|unread| match unread {
            Unread::Stop(stop) => Err(stop),
            Unread::Frames => replay(definitions, Process { term: expand(term), stack: bottom }, limits),
        })
    }
}

/// Compiled frames do not say which of the paper's stacks they are, so a value that holds some is found again by the
/// paper's machine.
fn replay(definitions: &impl Definitions, mut process: Process, limits: Limits) -> Result<Term, Stop> {
    const BYTES_PER_TRANSITION: usize = 128;
    let mut machine = Machine::default();
    for _ in 0..limits.memory / BYTES_PER_TRANSITION {
        match machine.step(definitions, &|_, _| None, &process) {
            _ if interrupt::is_requested() => return Err(Stop::Interrupted),
            Ok((_, next)) => process = next,
            Err(End::Final) => return Ok(process.term),
            Err(_) => return Err(Stop::Stuck),
        }
    }
    Err(Stop::TooLarge)
}
