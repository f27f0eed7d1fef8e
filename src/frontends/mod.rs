//! The only code that meets the outside.

#[cfg(not(feature = "terminal"))]
mod browser;
#[cfg(feature = "terminal")]
pub mod cli;
#[cfg(feature = "terminal")]
mod line_editor;
#[cfg(feature = "terminal")]
mod lsp;
#[cfg(feature = "terminal")]
mod system;
