//! Concrete syntax: the surface tree, its parser and its printer.

pub mod ast;
