//! Source text, places in it, and the messages that point at them.

mod message;
mod render;
mod source;

pub use message::{Diagnostic, Severity};
pub use render::Style;
pub use source::{Position, Source, Span};
