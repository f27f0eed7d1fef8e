//! Counterexamples and automatic proofs. Nothing here is trusted: what it finds is run, or checked, before it is shown.

mod budget;
mod draft;
mod fill;
mod hint;
mod induction;
mod logic;
mod names;
mod polish;
mod shapes;
mod splice;
mod testing;
mod theory;

pub use fill::{Failure, Filled, Request, fill};
pub use splice::{WIDTH, place_for_lemmas};
pub use testing::{Counterexample, Effort, Tested, test};
