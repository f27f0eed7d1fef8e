//! Counterexamples and automatic proofs. Nothing here is trusted: what it finds is run, or checked, before it is shown.

mod testing;

pub use testing::{Counterexample, Effort, Tested, test};
