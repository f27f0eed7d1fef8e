//! A count of the bytes that this thread's programs, terms, formulas and derivations hold, which is the same on every machine,
//! and another of its native stack, which is not.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

thread_local! {
    static HELD: Cell<usize> = const { Cell::new(0) };
    static BOUND: Cell<usize> = const { Cell::new(usize::MAX) };
    static STACK_LEFT: Cell<usize> = const { Cell::new(usize::MAX) };
    static IS_EXCEEDED: Cell<bool> = const { Cell::new(false) };
}

#[inline]
pub fn take(bytes: usize) {
    HELD.set(HELD.get() + bytes);
    if HELD.get() > BOUND.get() {
        IS_EXCEEDED.set(true);
    }
}

#[inline]
pub fn give_back(bytes: usize) {
    HELD.set(HELD.get() - bytes);
}

#[inline]
pub fn is_exceeded() -> bool {
    IS_EXCEEDED.get()
}

/// So many bytes of native stack, which count until this is dropped.
pub(super) struct Segment(usize);

impl Segment {
    pub fn of(bytes: usize) -> Option<Segment> {
        STACK_LEFT.set(STACK_LEFT.get().checked_sub(bytes)?);
        Some(Segment(bytes))
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        STACK_LEFT.set(STACK_LEFT.get() + self.0);
    }
}

/// Unwinds to [`within`], for want of memory.
pub(super) fn abandon() -> ! {
    assert!(BOUND.get() < usize::MAX, "no memory is left for the stack");
    IS_EXCEEDED.set(true);
    resume_unwind(Box::new(()))
}

/// Also gives whether the work came to hold more than so many bytes, from which point it counted as interrupted, or
/// needed more stack than that. An `Err` is work that was abandoned, or that panicked.
pub fn within<T>(bytes: usize, work: impl FnOnce() -> T) -> (Result<T, Box<dyn Any + Send>>, bool) {
    let outer =
        (BOUND.replace(HELD.get().saturating_add(bytes)), STACK_LEFT.replace(bytes), IS_EXCEEDED.replace(false));
    let result = catch_unwind(AssertUnwindSafe(work));
    BOUND.set(outer.0);
    STACK_LEFT.set(outer.1);
    (result, IS_EXCEEDED.replace(outer.2))
}
