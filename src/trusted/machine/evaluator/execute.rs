//! The register machine. Frames lie on one vector, each just above its way back: a return address and a distance.
//!
//! Capturing the stack moves its frames to the heap, from where they are copied back one at a time. So a stack can be
//! resumed many times, and capturing it again costs only the frames that are new.

use super::code::{Frame, FunctionId, Op, Program, Rare, Slot, WINDOW};
use super::heap::{Heap, Layout, Value};
use super::{Limits, Stop};
use crate::trusted::calculus::Natural;
use crate::trusted::machine::arithmetic::Answer;
use dashu_int::ops::BitTest;
use std::collections::BTreeMap;

/// The way back of the lowest frame, which leads to [`Rare::Underflow`] with the result in slot 0.
const BOTTOM: Value = Value::raw(0, 1);

/// How many slots of its frame a closure starts with.
const OPENED: usize = 3;

/// A numeral may take only a small share of the memory, so that no one operation on it is long.
const BYTES_PER_BIT: usize = 32;

#[derive(Clone, PartialEq, Eq)]
pub struct State {
    next: usize,
    /// Where the current frame starts.
    pub base: usize,
    /// How many calls may be made before the next pause.
    pub fuel: u64,
    /// The work on digits since the last pause, counted in calls.
    pub debt: u64,
    /// How long a numeral may be.
    most_bits: usize,
    stack: Frames,
    /// The frames under those of `stack`.
    below: Value,
    has_saved: bool,
    pub heap: Heap,
    /// The first result of each constant, or nothing if it held a stack.
    constants: BTreeMap<FunctionId, Option<Value>>,
}

pub enum Pause {
    Finished(Value),
    /// Fuel, stack or heap may have run short. So many slots of the current frame are in use.
    Poll(usize),
}

/// The memory of the frames, which is kept between runs.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Frames(Vec<Value>);

impl State {
    pub fn new(entry: u32, mut stack: Frames, limits: Limits) -> State {
        if stack.0.is_empty() {
            stack.0 = Value::untouched(2 * WINDOW);
        }
        stack.0[0] = BOTTOM;
        let (heap, constants, most_bits) = (Heap::default(), BTreeMap::new(), limits.memory / BYTES_PER_BIT);
        let (below, has_saved) = (Value::EMPTY_STACK, false);
        State { next: entry as usize, base: 1, fuel: 0, debt: 0, most_bits, stack, below, has_saved, heap, constants }
    }

    pub fn finish(mut self) -> (Heap, Frames) {
        self.stack.0.truncate(2 * WINDOW);
        self.stack.0.shrink_to_fit();
        (self.heap, self.stack)
    }

    pub fn make_room(&mut self) {
        let needed = self.base + WINDOW;
        if self.stack.0.len() < needed {
            self.stack.0.resize(needed + needed / 4, BOTTOM);
        }
    }

    /// Only the first `live` words of the stack are in use.
    pub fn collect(&mut self, live: usize) {
        let constants = self.constants.values_mut().flatten();
        self.heap.collect(self.stack.0[..live].iter_mut().chain([&mut self.below]).chain(constants));
    }

    pub fn snapshot(&self, live: usize) -> State {
        let stack = Frames(self.stack.0[..live].to_vec());
        State { stack, heap: self.heap.clone(), constants: self.constants.clone(), ..*self }
    }

    /// Needs some fuel, and [room](State::make_room).
    pub fn execute(&mut self, program: &Program, heap_limit: usize) -> Result<Pause, Stop> {
        loop {
            if let Some(live) = self.execute_common(program, heap_limit) {
                return Ok(Pause::Poll(live));
            } else if let Some(pause) = self.execute_rare(program)? {
                return Ok(pause);
            }
        }
    }

    /// Goes on until a poll is due, or an instruction is rare. Instructions are tested for in the order in which they
    /// tend to come, so that one turn of the loop often runs several.
    #[inline(never)]
    fn execute_common(&mut self, program: &Program, heap_limit: usize) -> Option<usize> {
        let (stack, heap, ops) = (self.stack.0.as_mut_slice(), &mut self.heap, program.ops.as_slice());
        // Only the lowest frame's way back leads to where there is no frame, and to a rare instruction.
        let (mut next, mut start, mut fuel) = (self.next, self.base.wrapping_sub(1), self.fuel);
        let mut frame = window(stack, start)?;
        let mut op = &ops[next];
        let poll = 'run: loop {
            macro_rules! slot {
                ($slot:expr) => {
                    frame[$slot as usize + 1]
                };
            }
            macro_rules! leave {
                ($poll:expr) => {{
                    std::hint::cold_path();
                    break 'run $poll;
                }};
            }
            macro_rules! go_to {
                ($next:expr) => {{
                    next = $next as usize;
                    op = &ops[next];
                }};
            }
            macro_rules! allocated {
                ($to:expr) => {
                    go_to!(next + 1);
                    if heap.size() >= heap_limit {
                        leave!(Some($to as usize + 1));
                    }
                };
            }
            macro_rules! jump {
                ($target:expr, $live:expr) => {
                    go_to!($target);
                    fuel -= 1;
                    if fuel == 0 {
                        leave!(Some($live as usize));
                    }
                };
            }
            macro_rules! call {
                ($to:expr, $back:expr, $target:expr, $live:expr) => {
                    // A base case needs no frame.
                    if let Op::Answer { scrutinee, constructor, value } = ops[$target as usize]
                        && slot!($to as usize + 1 + scrutinee as usize).is_built_with(constructor)
                    {
                        slot!($to) = value;
                        jump!(next + 1, $to as usize + 1);
                        continue;
                    }
                    (slot!($to), start) = ($back, start + $to as usize + 1);
                    jump!($target, $live);
                    let Some(callee) = window(stack, start) else { leave!(Some($live as usize)) };
                    frame = callee;
                };
            }
            macro_rules! give_back {
                ($result:expr) => {
                    let result = $result;
                    let (address, distance) = std::mem::replace(&mut frame[0], result).as_raw();
                    start = start.wrapping_sub(distance);
                    go_to!(address);
                    let Some(caller) = window(stack, start) else { leave!(None) };
                    frame = caller;
                };
            }
            macro_rules! answer {
                () => {
                    while let Op::Answer { scrutinee, constructor, value } = *op {
                        if slot!(scrutinee).is_built_with(constructor) {
                            give_back!(value);
                        } else {
                            go_to!(next + 1);
                        }
                    }
                };
            }
            answer!();
            apart();
            while let Op::Test { to, scrutinee, constructor, otherwise, pair } = *op {
                let value = slot!(scrutinee);
                if value.has_tag(pair) {
                    slot!(to) = value.bare();
                    (slot!(to as usize + 1), slot!(to as usize + 2)) = heap.head(value);
                    go_to!(next + 2);
                } else if !value.is_built_with(constructor) {
                    go_to!(otherwise);
                } else {
                    let Some(payload) = heap.payload(value) else { leave!(None) };
                    slot!(to) = payload;
                    go_to!(next + 1);
                }
            }
            apart();
            // A closure often leads to another, and a loop of their own spares them the other tests.
            if let Op::Apply { .. } | Op::TailApply { .. } = *op {
                loop {
                    while let Op::Apply { to, closure, argument, back } = *op {
                        let Some(entry) = open(heap, slot!(closure), slot!(argument), frame, to as usize + 1) else {
                            leave!(None);
                        };
                        call!(to, back, entry, OPENED);
                    }
                    apart();
                    let Op::TailApply { closure, argument } = *op else { continue 'run };
                    let Some(entry) = open(heap, slot!(closure), slot!(argument), frame, 0) else { leave!(None) };
                    jump!(entry, OPENED);
                    answer!();
                }
            }
            apart();
            if let Op::Call { to, target, ref arguments, back } = *op {
                arguments.pass(frame);
                call!(to, back, target, arguments.count);
                continue;
            }
            apart();
            if let Op::TailCall { target, ref arguments } = *op {
                arguments.pass(frame);
                jump!(target, arguments.count);
                continue;
            }
            apart();
            if let Op::Pair { to, tag, first, second } = *op {
                slot!(to) = heap.allocate_pair(tag, slot!(first), slot!(second));
                allocated!(to);
            }
            apart();
            if let Op::Construct { to, constructor, payload } = *op {
                let Some(value) = heap.construct(constructor, slot!(payload)) else { leave!(None) };
                slot!(to) = value;
                allocated!(to);
            }
            apart();
            if let Op::Return { result } = *op {
                give_back!(slot!(result));
                continue;
            }
            apart();
            match *op {
                Op::ReturnValue { value } => {
                    give_back!(value);
                }
                Op::Load { to, value } => {
                    slot!(to) = value;
                    go_to!(next + 1);
                }
                Op::Copy { to, from } => {
                    slot!(to) = slot!(from);
                    go_to!(next + 1);
                }
                Op::Block { to, tag, ref fields } => {
                    slot!(to) = heap.allocate(tag, fields.iter().map(|field| slot!(*field)));
                    allocated!(to);
                }
                Op::Unpack { to, closure } => {
                    let captured = &heap.fields(slot!(closure))[1..];
                    frame[to as usize + 1..][..captured.len()].copy_from_slice(captured);
                    go_to!(next + 1);
                }
                Op::Split { to, record, layout } if slot!(record).is(layout) => {
                    let fields = heap.fields(slot!(record));
                    frame[to as usize + 1..][..fields.len()].copy_from_slice(fields);
                    go_to!(next + 1);
                }
                Op::Split { .. } | Op::Rare(_) => leave!(None),
                _ => {}
            }
        };
        (self.next, self.base, self.fuel) = (next, start.wrapping_add(1), fuel);
        poll
    }

    /// Runs the one instruction at which [`State::execute_common`] has stopped.
    fn execute_rare(&mut self, program: &Program) -> Result<Option<Pause>, Stop> {
        let State { next, base, fuel, debt, most_bits, stack: Frames(stack), below, has_saved, heap, constants } = self;
        let frame = &mut stack[*base..];
        *next += 1;
        let numeral = |slot: Slot| heap.as_numeral(frame[slot as usize]);
        let large = match program.ops[*next - 1] {
            Op::Test { to, scrutinee, .. } => numeral(scrutinee).map(|n| (to, n - 1_u8)),
            Op::Construct { to, payload, .. } => numeral(payload).map(|n| (to, n + 1_u8)),
            Op::Rare(Rare::Numeral { to, source }) => {
                program.functions[source as usize].source.as_numeral().map(|n| (to, n.clone()))
            }
            _ => None,
        };
        if let Some((to, n)) = large {
            (frame[to as usize], *debt) = (heap.numeral(&n), 2 * words(&n));
            return Ok(Some(Pause::Poll(to as usize + 1)));
        }
        match program.ops[*next - 1] {
            Op::Rare(Rare::Compute(operation)) => {
                let Some((n, m)) = numeral(0).zip(numeral(1)) else { return Ok(None) };
                let (longer, shorter) = (words(&n).max(words(&m)), words(&n).min(words(&m)));
                let (result, length) = match operation.apply(n, m, *most_bits).ok_or(Stop::NumeralTooLarge)? {
                    Answer::Number(n) => (heap.numeral(&n), words(&n)),
                    Answer::Truth(holds) => (Value::truth(holds), 0),
                };
                // Roughly: a pass over the longest number for each few words that it is multiplied or divided by.
                let passes = 2 + shorter.max(length.saturating_sub(longer)).min(256) / 4;
                let callee = *base;
                (*next, *base) = give_back(result, stack, callee);
                *debt = longer.max(length) * passes;
                return Ok(Some(Pause::Poll(callee - *base)));
            }
            Op::Split { to, record, layout } => {
                let record = frame[record as usize];
                let found = project(program, heap, record, layout, &mut frame[to as usize..]);
                found.ok_or_else(|| stuck(program, heap, record))?;
            }
            Op::Rare(Rare::Save { to }) => {
                (*below, *has_saved) = (move_frames(&stack[..*base], *below, heap), true);
                stack.copy_within(*base..*base + to as usize, 1);
                (*base, stack[1 + to as usize]) = (1, *below);
                return Ok(Some(Pause::Poll(to as usize + 1)));
            }
            Op::Rare(Rare::Restore { stack: captured, live }) if frame[captured as usize].is(Layout::STACK) => {
                *below = frame[captured as usize];
                stack.copy_within(*base..*base + live as usize, 1);
                *base = 1;
            }
            Op::Rare(Rare::Recall { constant }) => {
                if let Some(Some(value)) = constants.get(&constant) {
                    (*next, *base) = give_back(*value, stack, *base);
                }
            }
            // A value that holds a stack is the constant's on that stack alone, and so is all that is thrown to it later.
            Op::Rare(Rare::Remember { constant, result }) => {
                let value = frame[result as usize];
                constants
                    .entry(constant)
                    .or_insert_with(|| (!(*has_saved && heap.holds_stack(value))).then_some(value));
            }
            Op::Rare(Rare::Underflow) => {
                let result = std::mem::replace(&mut stack[0], BOTTOM);
                let Some((lower, frame)) = heap.fields(*below).split_first() else {
                    return Ok(Some(Pause::Finished(result)));
                };
                stack[1..=frame.len()].copy_from_slice(frame);
                (*next, *base) = give_back(result, stack, frame.len() + 1);
                (*below, *fuel) = (*lower, *fuel - 1);
                return Ok(Some(Pause::Poll(frame.len())));
            }
            Op::Rare(Rare::Otherwise { scrutinee }) if frame[scrutinee as usize].constructor().is_some() => {}
            Op::Rare(Rare::Otherwise { scrutinee: culprit } | Rare::Stuck { culprit }) => {
                return Err(stuck(program, heap, frame[culprit as usize]));
            }
            Op::Apply { closure, .. } | Op::TailApply { closure, .. } => {
                return Err(stuck(program, heap, frame[closure as usize]));
            }
            _ => return Err(Stop::Stuck),
        }
        Ok(None)
    }
}

/// How many whole words of 64 bits the numeral fills. The count is the same on every machine.
fn words(n: &Natural) -> u64 {
    n.bit_len() as u64 / 64
}

/// The frame whose way back is at `start`, if the stack has room for it.
#[inline(always)]
fn window(stack: &mut [Value], start: usize) -> Option<&mut Frame> {
    // In this form it takes one comparison.
    if start > stack.len().checked_sub(WINDOW)? {
        return None;
    }
    stack[start..].first_chunk_mut()
}

/// Starts a closure's frame at the slot `first`, and gives its entry.
#[inline(always)]
fn open(heap: &Heap, closure: Value, argument: Value, frame: &mut Frame, first: usize) -> Option<usize> {
    if !closure.is(Layout::CLOSURE) {
        return None;
    }
    let (code, captured) = heap.head(closure);
    (frame[first + 1], frame[first + 2], frame[first + 3]) = (argument, closure, captured);
    Some(code.as_raw().1)
}

/// Leaves the frame at `base`, and gives the caller's next instruction and base.
#[inline]
fn give_back(result: Value, stack: &mut [Value], base: usize) -> (usize, usize) {
    let (address, distance) = std::mem::replace(&mut stack[base - 1], result).as_raw();
    (address, base - distance)
}

/// Puts each frame of the stack, with the way back into it, in a block on top of `below`.
fn move_frames(stack: &[Value], below: Value, heap: &mut Heap) -> Value {
    let caller = |base: &usize| (*base > 1).then(|| base - stack[base - 1].as_raw().1);
    let bases: Vec<usize> = std::iter::successors(Some(stack.len()), caller).collect();
    bases.windows(2).rfold(below, |below, pair| {
        heap.allocate(Value::EMPTY_STACK, [below].into_iter().chain(stack[pair[1]..pair[0]].iter().copied()))
    })
}

/// Finds the fields that `wanted` names in a record with another layout.
fn project(program: &Program, heap: &Heap, record: Value, wanted: Layout, slots: &mut [Value]) -> Option<()> {
    let labels = program.labels(record.layout()?)?;
    for (slot, label) in slots.iter_mut().zip(program.labels(wanted)?) {
        *slot = heap.fields(record)[labels.iter().position(|other| other == label)?];
    }
    Some(())
}

#[cold]
fn stuck(program: &Program, heap: &Heap, culprit: Value) -> Stop {
    match culprit.is(Layout::INERT) {
        true => Stop::Inert(program.functions[heap.fields(culprit)[0].as_raw().0].source.clone()),
        false => Stop::Stuck,
    }
}

/// Emits no code, but keeps the compiler from merging the tests around it into a jump table, which is slower.
#[inline(always)]
fn apart() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}
