//! A count of the bytes that this thread's programs, terms, formulas and derivations hold, which is the same on every machine.

use std::cell::Cell;

thread_local! {
    static HELD: Cell<usize> = const { Cell::new(0) };
    static BOUND: Cell<usize> = const { Cell::new(usize::MAX) };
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

/// Also gives whether the work came to hold more than so many bytes, from which point it counted as interrupted.
pub fn within<T>(bytes: usize, work: impl FnOnce() -> T) -> (T, bool) {
    let outer = (BOUND.replace(HELD.get().saturating_add(bytes)), IS_EXCEEDED.replace(false));
    let result = work();
    BOUND.set(outer.0);
    (result, IS_EXCEEDED.replace(outer.1))
}
