//! The virtual machine: lowering, the interpreter, and contexts.
//!
//! `lower` turns a function's IR into [`code`] on its first call. The [`instructions`] run on the
//! [`machine`]'s registers and a context's [`stack`], until one of them returns to the outer loop in
//! [`execute`]. Script calls never use the native stack; calls from the host back into scripts do,
//! and are in [`nested`].

mod active;
mod arguments;
mod budget;
mod code;
mod context;
mod execute;
mod inspect;
mod instructions;
mod lower;
mod machine;
mod nested;
mod numbers;
mod routine;
mod snapshot;
mod stack;
mod unwind;
mod values;

pub use active::{active_context, request_poll};
pub use context::{Context, Misuse, State};
pub use inspect::Location;
pub use nested::*;
pub use values::*;

use crate::runtime::{Dispatch, Runtime};
use crate::types::{FuncId, UnitId};

/// Aborts the contexts that are in the middle of code that uses the unit.
pub fn abort_users_of(runtime: &Runtime, unit: UnitId) {
    let contexts = runtime.contexts.lock().addresses.clone();
    for address in contexts {
        let units = runtime.units_in_use_by(|other| other == address);
        let contexts = runtime.contexts.lock();
        if units.contains(&unit) && contexts.addresses.contains(&address) {
            // SAFETY: a context leaves the list before it is freed.
            unsafe { &*(address as *const Context) }.abort();
        }
    }
}

/// A script function's instructions as text, each after the row of its statement.
pub fn disassemble(runtime: &Runtime, function: FuncId) -> String {
    let function = runtime.lock().function(function);
    if function.dispatch != Dispatch::Script {
        return String::new();
    }
    lower::listing(&function).unwrap_or_else(|refusal| format!("{refusal}\n"))
}

/// A script function's optimised IR as text.
pub fn print_ir(runtime: &Runtime, function: FuncId) -> String {
    let function = runtime.lock().function(function);
    let body = lower::prepared_body(&function, code::Variant::Fast).ok().map(|(body, _)| body);
    body.map(|body| body.print(&runtime.lock().registry)).unwrap_or_default()
}
