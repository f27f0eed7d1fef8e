//! All that a theorem rests on, and nothing else.

pub mod calculus;
pub mod kernel;
pub mod machine;
