//! Scissors: a proof assistant for a call-by-value ML with control operators.

pub mod calculus;
pub mod elab;
pub mod equiv;
pub mod kernel;
pub mod machine;
pub mod syntax;
