//! Scissors: a proof assistant for a call-by-value ML with control operators.

pub mod calculus;
pub mod machine;
pub mod syntax;
