//! Scissors: a proof assistant for a call-by-value ML with control operators.

pub mod calculus;
pub mod cli;
pub mod elab;
pub mod equiv;
pub mod kernel;
pub mod machine;
pub mod repl;
pub mod report;
pub mod syntax;
pub mod workspace;
