//! What an editor asks about a text that is being written: its errors, goals, names and moves.
//!
//! It knows no protocol and starts no thread, and it reads files only through the workspace's host. Places are byte
//! offsets. Work that calls the checker ends early at an interruption, and leaves the buffer as it was.

mod buffer;
mod completion;
mod diagnostics;
mod edit;
mod fixes;
mod goals;
mod highlights;
mod hints;
mod hover;
mod index;
mod lines;
mod moves;
mod outline;
mod rename;

pub use buffer::Buffer;
pub use completion::{Completion, CompletionKind};
pub use diagnostics::{Diagnostic, Severity};
pub use edit::{Action, Edit, Effect};
pub use highlights::Colour;
pub use index::{Index, Reference, Target};
pub use lines::{Lines, Unit};
pub use outline::Heading;
