//! Room on the native stack, which grows by segments.

use super::memory;

/// No work between two calls of [`deep`] takes more.
const MARGIN: usize = 256 << 10;
const SEGMENT: usize = 16 << 20;

/// Runs `work` with room on the native stack. Every recursion whose depth the input decides goes through here.
#[inline]
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    if has_margin() { work() } else { on_new_segment(work) }
}

/// The same for a destructor, which must not unwind. If there is no room, what `work` owns is leaked.
#[inline]
pub fn deep_drop(work: impl FnOnce()) {
    match () {
        () if has_margin() => work(),
        () if can_grow() => stacker::grow(SEGMENT, work),
        () => std::mem::forget(work),
    }
}

#[inline]
fn has_margin() -> bool {
    stacker::remaining_stack().is_some_and(|left| left >= MARGIN)
}

/// Substitution can neither fail nor be interrupted, so work that is too deep is abandoned.
#[cold]
fn on_new_segment<R>(work: impl FnOnce() -> R) -> R {
    let Some(_counted) = memory::Segment::of(SEGMENT).filter(|_| can_grow()) else { memory::abandon() };
    stacker::grow(SEGMENT, work)
}

/// Whether the system has a segment to give, and as much again for the heap. `stacker` would panic aloud.
#[cold]
fn can_grow() -> bool {
    memmap2::MmapMut::map_anon(2 * SEGMENT).is_ok()
}
