//! The flag by which Ctrl-C or a lack of memory asks the current work to stop. Every long loop polls it.

use crate::trusted::calculus::memory;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);
static STEPS: AtomicU64 = AtomicU64::new(0);

pub fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

pub fn clear() {
    REQUESTED.store(false, Ordering::Relaxed);
    STEPS.store(0, Ordering::Relaxed);
}

#[inline]
pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed) || memory::is_exceeded()
}

/// Records steps of evaluation, checking or search, so that another thread can show that long work is advancing.
pub fn advance(steps: u64) {
    // A step that another thread overwrites is not missed, so this needs no locked instruction.
    STEPS.store(progress().wrapping_add(steps), Ordering::Relaxed);
}

/// The steps taken since the last [`clear`].
pub fn progress() -> u64 {
    STEPS.load(Ordering::Relaxed)
}
