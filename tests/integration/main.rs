//! Tests that drive the binary, as a person would.

mod command_line;
mod course;
mod formatting;
mod guidance;
mod imports;
mod input;
mod keeping;
mod language_server;
mod layers;
mod library;
mod limits;
mod metatheory;
mod mistakes;
mod prompt;
mod proving;
mod search;
mod stepper;
mod suite;
mod support;
#[cfg(unix)]
mod terminal;
mod transcripts;
