//! Scissors: a proof assistant for a call-by-value ML with control operators.
//!
//! The product is the `scissors` binary, and its interface is the language, the prompt and `check --json`.

mod calculus;
mod cli;
mod course;
mod derivations;
mod elab;
mod equiv;
mod export;
#[cfg(fuzzing)]
pub mod fuzzing;
mod kernel;
mod machine;
mod proof;
#[cfg(test)]
mod properties;
mod repl;
mod report;
mod search;
mod stepper;
mod store;
mod syntax;
mod transcript;
mod workspace;

pub use cli::main;
