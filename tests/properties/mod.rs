//! Property tests, which hold the checker and the kernel against the paper's machine. `docs/trust.md` describes them.
//!
//! Each runs a few fixed seeds. With `SCISSORS_TEST_SECONDS` it runs fresh seeds for so long, and with
//! `SCISSORS_TEST_SEED` it runs that one case of a long run again.

mod arithmetic;
mod corpus;
mod derivations;
mod equations;
mod formatting;
mod model;
mod mutation;
mod numerals;
mod observation;
mod patterns;
mod printing;
mod programs;
mod relations;
mod safety;
mod termination;
pub mod terms;
mod theorems;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::time::{Duration, Instant};

/// One run of a property: its source of chance, and what it has met so far.
struct Trial {
    seed: u64,
    random: fastrand::Rng,
    is_long: bool,
    end: Option<Instant>,
    counts: BTreeMap<&'static str, u64>,
    faults: u64,
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

impl Trial {
    /// Runs `case` once for each seed. A run that never meets one of the `expected` events has tested nothing.
    fn run(property: &str, quick_cases: u64, expected: &[&str], mut case: impl FnMut(&mut Trial)) {
        let (seconds, only) = (setting("SCISSORS_TEST_SECONDS"), setting("SCISSORS_TEST_SEED"));
        let seeds = match (only, seconds) {
            (Some(seed), _) => seed..seed + 1,
            (None, Some(_)) => u64::from(fastrand::u32(..)) << 24..u64::MAX,
            (None, None) => 0..quick_cases,
        };
        let (is_long, end) = (seconds.or(only).is_some(), seconds.map(|it| Instant::now() + Duration::from_secs(it)));
        let mut trial =
            Trial { seed: 0, random: fastrand::Rng::new(), is_long, end, counts: BTreeMap::new(), faults: 0 };
        for seed in seeds {
            if trial.is_over() {
                break;
            }
            (trial.seed, trial.random) = (seed, fastrand::Rng::with_seed(seed));
            case(&mut trial);
        }
        println!("{property}: {:#?}", trial.counts);
        assert_eq!(trial.faults, 0, "faults were found, and are printed above");
        for event in expected.iter().filter(|_| only.is_none()) {
            assert!(trial.counts.contains_key(event), "the run met no case of: {event}");
        }
    }

    fn is_over(&self) -> bool {
        self.end.is_some_and(|end| Instant::now() >= end)
    }

    fn count(&mut self, event: &'static str) {
        *self.counts.entry(event).or_default() += 1;
    }

    /// Counts an event that is no fault, but that a person should look at.
    fn remark(&mut self, event: &'static str, details: impl Display) {
        self.count(event);
        println!("--- {event} (seed {})\n{details}", self.seed);
    }

    /// The run goes on, so that one fault does not hide the next.
    fn fault(&mut self, event: &'static str, details: impl Display) {
        self.faults += 1;
        self.remark(event, details);
    }
}
