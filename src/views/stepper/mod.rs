//! Watching the paper's machine: a run that can be walked both ways, and its states made readable.

mod explain;
mod history;
mod marks;
mod motion;
mod reading;
#[cfg(test)]
mod tests;
mod text;
mod view;

pub use history::History;
pub use marks::{Marks, Span};
pub use motion::{Goal, Halt, MOST_TRANSITIONS};
pub use reading::{possible_factor, read_as_stack};
pub use view::{View, Viewer};
