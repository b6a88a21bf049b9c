//! Source text, places in it, and the messages that point at them.

mod message;
mod source;

pub use message::{Diagnostic, Note, Severity};
pub use source::{Position, Source, Span};
