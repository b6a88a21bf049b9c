//! The typed intermediate form: what the compiler emits, a saved module holds, and the VM lowers.

mod body;
mod constant;
mod op;
pub mod saved;
mod verify;

pub use body::*;
pub use constant::*;
pub use op::*;
pub use verify::{parameter_storage, storage_of, verify};
