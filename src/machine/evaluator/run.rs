//! The register machine. Frames lie on one vector, each just above its way back: a return address and a distance.
//!
//! Capturing the stack moves its frames to the heap, from where they are copied back one at a time. So a stack can be
//! resumed many times, and capturing it again costs only the frames that are new.

use super::code::{FunctionId, Op, Program};
use super::heap::{Heap, Layout, Value};
use super::{Limits, Stop};
use crate::machine::interrupt;
use std::collections::BTreeMap;

/// The way back of the lowest frame, which leads to [`Op::Underflow`] with the result in slot 0.
const BOTTOM: Value = Value::raw(0, 1);
const STEPS_BETWEEN_POLLS: u64 = 1 << 15;
/// In words: how much is allocated at least between two collections.
const NURSERY: usize = 1 << 15;
/// In words: the largest state that is compared with an earlier one.
const SMALL_STATE: usize = 1 << 11;

#[derive(Clone, PartialEq, Eq)]
struct State {
    next: usize,
    /// Where the current frame starts.
    base: usize,
    stack: Vec<Value>,
    /// The frames under those of `stack`.
    below: Value,
    heap: Heap,
    constants: BTreeMap<FunctionId, Value>,
}

enum Pause {
    Finished(Value),
    /// Steps, stack or heap have run short. So many words of the stack are in use.
    Poll(usize),
}

pub fn run(program: &Program, main: FunctionId, limits: Limits) -> Result<(Heap, Value), Stop> {
    // An address has 32 bits.
    let most_words = (limits.memory / size_of::<Value>()).min(1 << 31);
    let next = program.functions[main as usize].entry as usize;
    let (heap, constants) = Default::default();
    let mut state = State { next, base: 1, stack: vec![BOTTOM], below: Value::EMPTY_STACK, heap, constants };
    let (mut steps, mut live, mut kept, mut heap_limit) = (limits.steps, 1, 0, NURSERY);
    let (mut polls, mut earlier) = (0_u64, None);
    loop {
        let needed = live + room(program);
        if state.stack.len() < needed {
            state.stack.resize(needed + needed / 4, Value::EMPTY_RECORD);
        }
        // Whatever other pauses come between, the fuel runs out at regular intervals.
        let granted = steps.min(STEPS_BETWEEN_POLLS - (limits.steps - steps) % STEPS_BETWEEN_POLLS);
        let mut fuel = granted;
        live = match state.execute(program, &mut fuel, heap_limit)? {
            Pause::Finished(value) => return Ok((state.heap, value)),
            Pause::Poll(live) => live,
        };
        steps -= granted - fuel;
        interrupt::advance(granted - fuel);
        if fuel == 0 && live + kept <= SMALL_STATE || state.heap.size() >= heap_limit {
            let roots = state.stack[..live].iter_mut().chain([&mut state.below]).chain(state.constants.values_mut());
            state.heap.collect(roots);
            kept = state.heap.size();
            heap_limit = 2 * kept + live / 2 + NURSERY;
        }
        // Brent's method. Collecting has put the heap in a form that depends only on its contents.
        if fuel == 0 && live + state.heap.size() <= SMALL_STATE {
            state.stack.truncate(live);
            if earlier.as_ref() == Some(&state) {
                return Err(Stop::Loop);
            }
            polls += 1;
            if polls.is_power_of_two() {
                earlier = Some(state.clone());
            }
        }
        match () {
            () if interrupt::is_requested() => return Err(Stop::Interrupted),
            () if steps == 0 => return Err(Stop::OutOfSteps),
            // The heap may double before the next collection, which copies it.
            () if 2 * live + 4 * kept > most_words => return Err(Stop::OutOfMemory),
            () => {}
        }
    }
}

/// The words that must be free when a function is entered: for its frame, and for the start of a callee's.
fn room(program: &Program) -> usize {
    2 * program.largest_frame + 2
}

impl State {
    fn execute(&mut self, program: &Program, steps: &mut u64, heap_limit: usize) -> Result<Pause, Stop> {
        let State { stack, below, heap, constants, .. } = self;
        let (stack, ops, functions) = (stack.as_mut_slice(), program.ops.as_slice(), program.functions.as_slice());
        let (mut next, mut base, mut fuel) = (self.next, self.base, *steps);
        let highest_base = stack.len() - room(program);

        macro_rules! slot {
            ($slot:expr) => {
                stack[base + $slot as usize]
            };
        }
        macro_rules! pause {
            ($live:expr) => {{
                (self.next, self.base, *steps) = (next, base, fuel);
                return Ok(Pause::Poll(base + $live as usize));
            }};
        }
        /// Has the current instruction run again after a collection, if the heap is full.
        macro_rules! make_room {
            ($live:expr) => {
                if heap.size() >= heap_limit {
                    next -= 1;
                    pause!($live)
                }
            };
        }
        macro_rules! count_step {
            ($live:expr) => {
                if fuel <= 1 || base > highest_base {
                    fuel = fuel.saturating_sub(1);
                    pause!($live)
                }
                fuel -= 1;
            };
        }
        macro_rules! push_frame {
            ($to:expr) => {
                slot!($to) = Value::raw(next as u32, $to + 1);
                base += $to as usize + 1;
            };
        }
        macro_rules! give_back {
            ($result:expr) => {{
                let result = $result;
                let (address, distance) = std::mem::replace(&mut stack[base - 1], result).as_raw();
                (next, base) = (address, base - distance);
            }};
        }
        macro_rules! enter_closure {
            ($closure:expr, $argument:expr) => {
                if !$closure.is(Layout::CLOSURE) {
                    return Err(stuck(program, heap, $closure));
                }
                let fields = heap.fields($closure);
                (slot!(0), slot!(1)) = ($argument, $closure);
                for position in 1..fields.len() {
                    slot!(position + 1) = fields[position];
                }
                next = functions[fields[0].as_raw().0].entry as usize;
                count_step!(fields.len() + 1);
            };
        }

        loop {
            next += 1;
            match ops[next - 1] {
                Op::Load { to, value } => slot!(to) = value,
                Op::Copy { to, from } => slot!(to) = slot!(from),
                Op::Construct { to, constructor, payload } => {
                    make_room!(to);
                    let Some(value) = heap.construct(constructor, slot!(payload)) else { return Err(Stop::TooLarge) };
                    slot!(to) = value;
                }
                Op::Block { to, tag, ref fields } => {
                    make_room!(to);
                    let frame = &stack[base..];
                    slot!(to) = heap.allocate(tag, fields.iter().map(|field| frame[*field as usize]));
                }
                Op::Split { to, record, layout } => {
                    let record = slot!(record);
                    if record.is(layout) {
                        for (position, field) in heap.fields(record).iter().enumerate() {
                            slot!(to as usize + position) = *field;
                        }
                    } else if project(program, heap, record, layout, &mut stack[base + to as usize..]).is_none() {
                        return Err(stuck(program, heap, record));
                    }
                }
                Op::Case { to, scrutinee, ref arms } => {
                    let value = slot!(scrutinee);
                    match arms.iter().find(|(constructor, _)| value.is_built_with(*constructor)) {
                        Some((_, target)) => next = *target as usize,
                        None if value.constructor().is_none() => return Err(stuck(program, heap, value)),
                        None => {}
                    }
                    slot!(to) = heap.payload(value);
                }
                Op::Call { to, function, ref arguments } => {
                    for (position, argument) in arguments.iter().enumerate() {
                        slot!(to as usize + 1 + position) = slot!(*argument);
                    }
                    push_frame!(to);
                    next = functions[function as usize].entry as usize;
                    count_step!(arguments.len());
                }
                Op::TailCall { function, ref arguments } => {
                    for (position, argument) in arguments.iter().enumerate() {
                        slot!(position) = slot!(*argument);
                    }
                    next = functions[function as usize].entry as usize;
                    count_step!(arguments.len());
                }
                Op::Apply { to, closure, argument } => {
                    let (closure, argument) = (slot!(closure), slot!(argument));
                    push_frame!(to);
                    enter_closure!(closure, argument);
                }
                Op::TailApply { closure, argument } => {
                    let (closure, argument) = (slot!(closure), slot!(argument));
                    enter_closure!(closure, argument);
                }
                Op::Return { result } => give_back!(slot!(result)),
                Op::Save { to } => {
                    make_room!(to);
                    *below = move_frames(&stack[..base], *below, heap);
                    stack.copy_within(base..base + to as usize, 1);
                    base = 1;
                    slot!(to) = *below;
                }
                Op::Restore { stack: captured, live } => {
                    *below = slot!(captured);
                    if !below.is(Layout::STACK) {
                        return Err(Stop::Stuck);
                    }
                    stack.copy_within(base..base + live as usize, 1);
                    base = 1;
                }
                Op::Recall { constant } => {
                    if let Some(value) = constants.get(&constant) {
                        give_back!(*value);
                    }
                }
                Op::Remember { constant, result } => drop(constants.insert(constant, slot!(result))),
                Op::Underflow => {
                    let result = std::mem::replace(&mut stack[0], BOTTOM);
                    let Some((lower, frame)) = heap.fields(*below).split_first() else {
                        return Ok(Pause::Finished(result));
                    };
                    stack[1..=frame.len()].copy_from_slice(frame);
                    (*below, base) = (*lower, frame.len() + 1);
                    give_back!(result);
                    count_step!(frame.len());
                }
                Op::Stuck { culprit } => return Err(stuck(program, heap, slot!(culprit))),
            }
        }
    }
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
#[inline(never)]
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
