//! Writes programs for the user. Nothing here is trusted: what it finds is run, or checked, before it is shown.

pub mod counterexamples;
pub mod generalising;
pub mod moves;
pub mod occurrences;
pub mod search;
