//! Scissors: a proof assistant for a call-by-value ML with control operators.
//!
//! The product is the `scissors` binary, and its interface is the language, the prompt and `check --json`.

mod assistant;
mod checker;
mod frontends;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(test)]
#[path = "../tests/properties/mod.rs"]
mod properties;
mod session;
mod syntax;
mod trusted;
mod views;
mod workspace;

pub use frontends::cli::main;
