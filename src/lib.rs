//! Scissors: a proof assistant for a call-by-value ML with control operators.
//!
//! The product is the `scissors` binary, and its interface is the language, the prompt and `check --json`.

// Each front end uses only a part of the session, and the terminal uses nearly all.
#![cfg_attr(not(feature = "terminal"), allow(dead_code, unused_imports))]

mod analysis;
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

#[cfg(feature = "terminal")]
pub use frontends::cli::main;
