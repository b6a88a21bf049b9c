//! The typed intermediate form: what the compiler emits, a saved module holds, and the VM lowers.

mod body;
mod constant;
mod op;

pub use body::*;
pub use constant::*;
pub use op::*;
