//! Concrete syntax: the surface tree, its parser and its printer.

pub mod ast;
pub mod binders;
pub mod encoding;
mod format;
mod layout;
mod lexer;
pub mod lines;
pub mod occurrences;
mod parser;
pub mod phrase;
pub mod quoting;
mod readback;
pub mod relation;
mod spelling;
mod token;
pub mod words;

pub use format::formatted;
pub use layout::Style;
pub use parser::{
    SyntaxError, needs_more_than, parse_each, parse_file, parse_formula, parse_process, parse_term, parse_unknown,
};
pub use readback::{Notation, Printer};
pub use spelling::{SYMBOLS, closest};
