//! Where memory comes from: the C library, or the host's functions.

use std::ffi::c_void;
use std::sync::Mutex;

unsafe extern "C" {
    fn malloc(size: usize) -> *mut c_void;
    pub(super) fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
}

/// Blocks must be aligned as `malloc` aligns them. They are the host's code, so no lock is held
/// while they run.
#[derive(Clone, Copy)]
pub struct MemoryFunctions {
    pub allocate: unsafe extern "C" fn(usize) -> *mut c_void,
    pub free: unsafe extern "C" fn(*mut c_void),
}

static HOST_MEMORY: Mutex<Option<MemoryFunctions>> = Mutex::new(None);

impl MemoryFunctions {
    pub(super) const SYSTEM: MemoryFunctions = MemoryFunctions { allocate: malloc, free };

    /// Sets the functions for engines made from now on. `None` is the C library's.
    pub fn install(functions: Option<MemoryFunctions>) {
        if let Ok(mut installed) = HOST_MEMORY.lock() {
            *installed = functions;
        }
    }

    pub fn current() -> MemoryFunctions {
        Self::of_host().unwrap_or(Self::SYSTEM)
    }

    pub(super) fn of_host() -> Option<MemoryFunctions> {
        HOST_MEMORY.lock().ok().and_then(|installed| *installed)
    }
}
