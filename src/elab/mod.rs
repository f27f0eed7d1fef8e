//! The checker: resolves names, compiles patterns, infers types and sizes, and proposes a derivation to the kernel.

mod report;
mod scope;

pub(crate) use report::message;
pub use report::{Error, ErrorKind, Goal, Hypothesis, Message, Piece};
pub use scope::{Entry, Operator, Scope};

use crate::calculus::{Formula, Process, Term};
use crate::kernel::Environment;
use crate::syntax::ast;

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

pub fn declare(
    environment: &mut Environment,
    scope: &Scope,
    declaration: &ast::Declaration,
) -> Result<Declared, Error> {
    todo!()
}

pub fn expression(environment: &mut Environment, scope: &Scope, term: &ast::Term) -> Result<Expression, Error> {
    todo!()
}

/// An untyped and possibly open process. A term faces `α`.
pub fn process(scope: &Scope, term: &ast::Term) -> Result<Process, Error> {
    todo!()
}
