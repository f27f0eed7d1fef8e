//! A status line for work that lasts more than a second. A thread watches the count of steps that all long loops keep.

use crate::trusted::machine::interrupt;
use std::io::{Write, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(200);
const PATIENCE: Duration = Duration::from_secs(1);

struct Status {
    /// The count when the thread last looked, or when something was last printed.
    steps: u64,
    busy_since: Option<Instant>,
    is_shown: bool,
}

static STATUS: Mutex<Status> = Mutex::new(Status { steps: 0, busy_since: None, is_shown: false });

fn status() -> MutexGuard<'static, Status> {
    STATUS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Without a thread there is no status line, and nothing else is lost.
pub fn start() {
    _ = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(TICK);
            tick();
        }
    });
}

fn tick() {
    let (mut status, steps) = (status(), interrupt::progress());
    if std::mem::replace(&mut status.steps, steps) >= steps {
        status.busy_since = status.busy_since.filter(|_| status.is_shown);
        return;
    }
    let busy = status.busy_since.get_or_insert_with(Instant::now).elapsed() + TICK;
    if busy >= PATIENCE {
        status.is_shown = true;
        _ = write!(stderr(), "\r\x1b[Kworking: {} s (Ctrl-C stops)", busy.as_secs());
    }
}

/// Takes the line away before anything else is printed.
pub fn erase() {
    let mut status = status();
    if status.is_shown {
        _ = write!(stderr(), "\r\x1b[K");
    }
    *status = Status { steps: interrupt::progress(), busy_since: None, is_shown: false };
}
