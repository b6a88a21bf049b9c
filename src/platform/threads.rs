//! Whether counts and locks may do without atomic instructions.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

#[cfg(has_single_threaded_flag)]
unsafe extern "C" {
    #[link_name = "__libc_single_threaded"]
    safe static IS_ALONE: AtomicU8;
}

/// Only glibc knows it. Elsewhere it takes a promise.
#[cfg(not(has_single_threaded_flag))]
static IS_ALONE: AtomicU8 = AtomicU8::new(0);

/// Whether one thread is known to have the library to itself. Only that thread can make it false.
#[inline(always)]
pub fn is_single_threaded() -> bool {
    IS_ALONE.load(Relaxed) != 0
}

/// Does the work as in a process of one thread, also where the system cannot tell that it is one.
///
/// # Safety
/// No other thread uses the library meanwhile, and a process calls this once.
#[cfg(feature = "cli")]
pub unsafe fn alone<R>(work: impl FnOnce() -> R) -> R {
    let set = |value| {
        if !cfg!(has_single_threaded_flag) {
            IS_ALONE.store(value, Relaxed);
        }
    };
    set(1);
    let result = work();
    set(0);
    result
}
