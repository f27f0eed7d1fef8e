//! The kernel: checks derivations, certificates and termination, and is the only maker of a definition.
//!
//! It searches for nothing and trusts nothing that it is given. `docs/logic.md` justifies each rule.

mod certificate;
mod context;
mod control;
mod derivation;
mod environment;
mod fixpoints;
mod judge;
mod logic;
mod programs;
pub mod reduction;
mod scoping;
mod termination;
#[cfg(test)]
pub mod tests;

pub use certificate::{Certificate, Contraction, Step};
pub use context::{Assumption, Binding, Fact};
pub use control::{holds_no_stack, lets_nothing_escape};
pub use derivation::{Abstraction, Arm, Derivation, Group, Inclusion, Member, Otherwise, Rule};
pub use environment::{Claim, Definition, Environment, Proof, Statement, is_data};
pub use judge::{Checked, Judgement};

use crate::trusted::machine::Stop;

#[derive(Clone, Debug)]
pub enum Error {
    /// The side condition that does not hold.
    Refused(&'static str),
    /// The tags of recursive uses that form a cycle in which no size decreases.
    Termination(Vec<usize>),
    /// There are too many ways to chain the recursive calls for the size-change test to finish.
    TooManyCalls,
    /// A term that had to be run gave no value.
    Evaluation(Stop),
}

type Result<T> = std::result::Result<T, Error>;

fn require(condition: bool, otherwise: &'static str) -> Result<()> {
    if condition { Ok(()) } else { refuse(otherwise) }
}

fn refuse<T>(reason: &'static str) -> Result<T> {
    Err(Error::Refused(reason))
}
