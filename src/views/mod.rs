//! Shows things, as data first and then as text, JSON, HTML or LaTeX.

pub mod export;
pub mod figures;
pub mod report;
pub mod stepper;
pub mod trees;
