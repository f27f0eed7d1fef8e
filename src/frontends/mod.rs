//! The only code that meets the outside.

pub mod cli;
mod line_editor;
pub mod store;
