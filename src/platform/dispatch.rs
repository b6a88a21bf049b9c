//! How one of the interpreter's handlers gets to the next.
//!
//! Rust does not promise that a call at the end of a function becomes a jump, and each one that does
//! not would take some native stack. So a build relies on it only where `.ci/inspect-handlers` has
//! shown it in the machine code; `build.rs` knows those builds. All others check as they run.

#[derive(PartialEq, Eq)]
pub enum Handover {
    /// A call that is known to be a jump.
    Jump,
    /// A call, unless the native stack has grown. Then the handlers return to the loop.
    CheckedCall,
    /// They return to the loop each time, where their arguments do not fit in registers.
    Loop,
}

pub const HANDOVER: Handover = match () {
    _ if cfg!(inspected_handlers) => Handover::Jump,
    _ if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) => Handover::CheckedCall,
    _ => Handover::Loop,
};

/// For `Handover::CheckedCall`. The stack grows down.
#[inline(always)]
pub fn stack_pointer() -> usize {
    #[allow(unused_mut, unused_assignments, reason = "not every processor sets it")]
    let mut pointer = 0;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it reads a register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it reads a register.
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// Gives a function, or the type of one, a convention that passes a handler's arguments in registers.
/// That of Windows x64 has only four.
#[cfg(all(windows, target_arch = "x86_64"))]
macro_rules! in_registers {
    (type $($rest:tt)*) => { unsafe extern "sysv64-unwind" fn $($rest)* };
    ($(#[$attribute:meta])* $visibility:vis fn $($rest:tt)*) => {
        $(#[$attribute])*
        #[allow(improper_ctypes_definitions, reason = "only Rust calls it")]
        $visibility extern "sysv64-unwind" fn $($rest)*
    };
    ($(#[$attribute:meta])* unsafe fn $($rest:tt)*) => {
        $(#[$attribute])*
        unsafe extern "sysv64-unwind" fn $($rest)*
    };
}

#[cfg(not(all(windows, target_arch = "x86_64")))]
macro_rules! in_registers {
    (type $($rest:tt)*) => { unsafe fn $($rest)* };
    ($function:item) => { $function };
}

pub(crate) use in_registers;
