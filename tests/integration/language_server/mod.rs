//! `scissors lsp`, driven over its streams.

mod actions;
mod checking;
mod client;
mod names;
mod protocol;
