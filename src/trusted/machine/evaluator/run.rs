//! Runs a program within its limits: collects garbage, grows the stack, and watches for loops and interruption.

use super::code::Program;
use super::execute::{Pause, State};
use super::heap::Value;
use super::{Limits, Stop};
use crate::trusted::machine::interrupt;

const STEPS_BETWEEN_POLLS: u64 = 1 << 15;
/// In words: how much is allocated at least between two collections. Tests collect all the time.
const NURSERY: usize = if cfg!(test) { 1 } else { 1 << 17 };
/// In words: the largest state that is compared with an earlier one.
const SMALL_STATE: usize = 1 << 11;

/// Takes the state's fuel from the steps of the limits.
pub fn run(program: &Program, state: &mut State, Limits { steps, memory }: &mut Limits) -> Result<Value, Stop> {
    // An address has 32 bits.
    let most_words = (*memory / size_of::<Value>()).min(1 << 31);
    let (mut live, mut kept, mut heap_limit) = (1, 0, NURSERY);
    let (mut polls, mut earlier) = (0_u64, None);
    loop {
        *steps = steps.checked_sub(std::mem::take(&mut state.debt)).ok_or(Stop::OutOfSteps)?;
        if state.fuel == 0 {
            state.fuel = STEPS_BETWEEN_POLLS.min(*steps);
            *steps -= state.fuel;
            interrupt::advance(state.fuel);
        }
        match () {
            () if interrupt::is_requested() => return Err(Stop::Interrupted),
            () if state.fuel == 0 => return Err(Stop::OutOfSteps),
            // The heap may double before the next collection, which copies it.
            () if 2 * live + 4 * kept > most_words => return Err(Stop::OutOfMemory),
            () => state.make_room(),
        }
        live = match state.execute(program, heap_limit)? {
            Pause::Finished(value) => return Ok(value),
            Pause::Poll(slots) => state.base + slots,
        };
        let may_repeat = state.fuel == 0 && live + kept <= SMALL_STATE;
        if may_repeat || state.heap.size() >= heap_limit {
            state.collect(live);
            kept = state.heap.size();
            heap_limit = 2 * kept + live / 2 + NURSERY;
        }
        // Brent's method. Collecting has put the heap in a form that depends only on its contents.
        if may_repeat && kept <= SMALL_STATE {
            let now = Some(state.snapshot(live));
            polls += 1;
            if now == earlier {
                return Err(Stop::Loop);
            } else if polls.is_power_of_two() {
                earlier = now;
            }
        }
    }
}
