//! The checker: resolves names, compiles patterns, infers types and sizes, and proposes a derivation to the kernel.

pub mod arith;
mod declare;
pub mod equiv;
mod expr;
mod lower;
mod report;
mod scope;
mod typing;

pub use declare::rehearsal::{Rehearsal, rehearse};
pub use declare::{declare, expression, process};

pub(crate) use report::message;
pub use report::{Error, ErrorKind, Goal, Hypothesis, Message, Piece, WHY, Word, is_statement};
pub use scope::{Entry, Key, Operator, Scope};
pub use typing::{constants_in, map_parts, partial_proposition, underived};

use crate::trusted::calculus::{Formula, Term};

type Result<T> = std::result::Result<T, Error>;

/// An accepted declaration. It is open if it has goals, or an entry that is unfinished.
pub struct Declared {
    pub entries: Vec<Entry>,
    pub goals: Vec<Goal>,
}

/// A closed term that the kernel has checked, with any effect.
pub struct Expression {
    pub term: Term,
    pub formula: Formula,
    pub goals: Vec<Goal>,
}
