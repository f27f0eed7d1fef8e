//! Concrete syntax: the surface tree, its parser and its printer.

pub mod ast;
pub mod encoding;
mod lexer;
mod parser;
mod token;

pub use parser::{SyntaxError, parse_file, parse_formula, parse_process, parse_term};

use crate::calculus::{Global, Name};
use ast::Associativity;

/// What the printer needs to know about the names in scope.
pub trait Notation {
    /// The operator that stands for this definition, with its associativity and level.
    fn operator(&self, function: Global) -> Option<(Name, Associativity, u8)>;

    fn is_defined(&self, name: Name) -> bool;
}
