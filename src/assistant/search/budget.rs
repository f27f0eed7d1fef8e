//! Work is counted, so that a search ends in the same way on every machine. The clock is only a guard.

use crate::trusted::machine::interrupt;
use crate::workspace::host::Host;
use std::rc::Rc;
use std::time::Duration;

const WORK_BETWEEN_POLLS: u64 = 20_000;
/// The clock is not looked at before this much work, so that an easy goal is proved however late it comes.
const GRACE: u64 = 100_000;

pub struct Budget {
    spent: u64,
    limit: u64,
    clock: Rc<dyn Host>,
    deadline: Option<Duration>,
    next_poll: u64,
    is_stopped: bool,
}

/// The limit that held before [`Budget::narrow`].
#[must_use]
pub struct Outer(u64);

impl Budget {
    pub fn new(limit: u64, clock: Rc<dyn Host>, deadline: Option<Duration>) -> Budget {
        Budget { spent: 0, limit, clock, deadline, next_poll: 0, is_stopped: false }
    }

    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.spent += work as u64;
        if self.spent >= self.next_poll {
            self.poll();
        }
    }

    fn poll(&mut self) {
        self.next_poll = self.spent + WORK_BETWEEN_POLLS;
        interrupt::advance(WORK_BETWEEN_POLLS);
        let is_late = self.spent > GRACE && self.deadline.is_some_and(|deadline| self.clock.now() >= deadline);
        self.is_stopped |= is_late || interrupt::is_requested();
    }

    pub fn left(&self) -> u64 {
        if self.is_stopped { 0 } else { self.limit.saturating_sub(self.spent) }
    }

    pub fn is_spent(&self) -> bool {
        self.left() == 0
    }

    /// Whether the clock or Ctrl-C has ended the search.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Allows at most this much more work until [`Budget::restore`].
    pub fn narrow(&mut self, allowance: u64) -> Outer {
        let outer = Outer(self.limit);
        self.limit = self.limit.min(self.spent + allowance);
        outer
    }

    pub fn restore(&mut self, outer: Outer) {
        self.limit = outer.0;
    }
}
