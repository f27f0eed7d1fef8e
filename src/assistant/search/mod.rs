//! Automatic proofs, which are emitted as source text.

mod budget;
mod draft;
mod fill;
mod hint;
mod imports;
mod induction;
mod logic;
mod measure;
mod names;
mod polish;
mod shapes;
mod splice;
mod support;
mod theory;

pub use fill::{Failure, Filled, Request, fill, fill_trusting};
pub use measure::mend;
pub use splice::{WIDTH, place_for_lemmas};
