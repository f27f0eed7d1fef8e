//! A thread that interrupts the work when its time is up.

use crate::trusted::machine::interrupt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Off,
    Set(Instant),
    Rung,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

pub struct Alarm(Arc<Shared>);

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let mut state = self.state();
        loop {
            state = match *state {
                State::Set(time) if Instant::now() >= time => {
                    *state = State::Rung;
                    interrupt::request();
                    state
                }
                State::Set(time) => {
                    let left = time.saturating_duration_since(Instant::now());
                    self.changed.wait_timeout(state, left).unwrap_or_else(PoisonError::into_inner).0
                }
                State::Off | State::Rung => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }
}

impl Alarm {
    pub fn new() -> Alarm {
        let shared = Arc::new(Shared::default());
        let watched = shared.clone();
        std::thread::spawn(move || watched.watch());
        Alarm(shared)
    }

    pub fn set(&self, delay: Option<Duration>) {
        if let Some(delay) = delay {
            *self.0.state() = State::Set(Instant::now() + delay);
            self.0.changed.notify_one();
        }
    }

    /// Says whether it has rung.
    pub fn stop(&self) -> bool {
        std::mem::take(&mut *self.0.state()) == State::Rung
    }
}
