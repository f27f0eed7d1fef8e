//! Scissors: a proof assistant for a call-by-value ML with control operators.

pub mod calculus;
pub mod cli;
pub mod course;
pub mod derivations;
pub mod elab;
pub mod equiv;
pub mod export;
#[cfg(fuzzing)]
pub mod fuzzing;
pub mod kernel;
pub mod machine;
pub mod proof;
#[cfg(test)]
mod properties;
pub mod repl;
pub mod report;
pub mod search;
pub mod stepper;
pub mod store;
pub mod syntax;
pub mod transcript;
pub mod workspace;
