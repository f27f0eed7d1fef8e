//! The memory of this process.

use crate::trusted::machine::Limits;

/// What a check takes in all, for each byte of its limit: its nodes, an evaluation, the source's tokens and tree, and
/// the native stack.
const OVERHEAD: usize = 4;

/// The default, or less if the system would not give the process that much.
pub fn default_limit() -> usize {
    Limits::default().memory.min(cap() / OVERHEAD)
}

/// How many checks with this limit there is room for at once.
pub fn room_for(limits: Limits) -> usize {
    cap() / limits.memory.saturating_mul(OVERHEAD).max(1)
}

/// In bytes, as `ulimit` sets it.
fn cap() -> usize {
    cfg_select! {
        target_os = "linux" => {
            use nix::sys::resource::{Resource, getrlimit};
            let soft = |resource| usize::try_from(getrlimit(resource).ok()?.0).ok();
            [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].into_iter().filter_map(soft).min().unwrap_or(usize::MAX)
        }
        _ => usize::MAX,
    }
}

/// The allocator keeps what is freed until it is next busy. That is no use to a prompt that waits, or to a stack.
#[expect(unsafe_code, reason = "the allocator has no safe way to ask for this")]
pub fn give_back() {
    // SAFETY: it takes no pointer, and may be called at any time.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
