//! The functions that belong to no object, and the lockable shared `bool`.

use std::ffi::{c_char, c_int, c_void};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use super::boundary::{non_null, status, value};
use super::plugins::publish_table;
use super::types::{asALLOCFUNC_t, asFREEFUNC_t};
use crate::engine::{Code, Engine, locked};
use crate::runtime::{MemoryFunctions, WeakFlag};
use crate::vm::{self, Context};

/// The lock that the API offers to hosts. Its count is the readers, or -1 for a writer.
pub struct ThreadManager {
    holders: Mutex<i32>,
    released: Condvar,
}

static THREAD_MANAGER: ThreadManager =
    ThreadManager { holders: Mutex::new(0), released: Condvar::new() };

impl ThreadManager {
    /// Waits until `next` gives a new count.
    fn change(&self, next: impl Fn(i32) -> Option<i32>) {
        let waiting =
            self.released.wait_while(locked(&self.holders), |holders| next(*holders).is_none());
        let mut holders = waiting.unwrap_or_else(PoisonError::into_inner);
        *holders = next(*holders).unwrap_or(0);
        self.released.notify_all();
    }
}

/// A new engine, or NULL if `version` is not of the 2.x API. The caller owns it, and ends it with
/// asEngine_ShutDownAndRelease.
#[unsafe(no_mangle)]
pub extern "C" fn asCreateScriptEngine(version: u32) -> *mut Engine {
    publish_table();
    value((version / 10000 == 2).then_some(()), |()| Engine::create())
}

/// The version of the AngelScript API that this library offers.
#[unsafe(no_mangle)]
pub extern "C" fn asGetLibraryVersion() -> *const c_char {
    c"2.38.0".as_ptr()
}

/// What asGetLibraryVersion stands for in a host that selects ANGELSCRIPT_VERSION 23900.
#[unsafe(no_mangle)]
pub extern "C" fn asGetLibraryVersion239() -> *const c_char {
    c"2.39.0".as_ptr()
}

/// Words that describe this build, each between spaces. `AS_RS` is always among them.
#[unsafe(no_mangle)]
pub extern "C" fn asGetLibraryOptions() -> *const c_char {
    crate::platform::LIBRARY_OPTIONS.as_ptr()
}

/// The context that is running on this thread, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn asGetActiveContext() -> *mut Context {
    vm::active_context().map_or(std::ptr::null_mut(), Context::as_ptr)
}

/// Threads need no preparation. Fails only for a manager of another copy of the library.
#[unsafe(no_mangle)]
pub extern "C" fn asPrepareMultithread(external: *mut ThreadManager) -> c_int {
    if external.is_null() || external == asGetThreadManager() {
        0
    } else {
        Code::InvalidArgument as c_int
    }
}

/// Has nothing to undo.
#[unsafe(no_mangle)]
pub extern "C" fn asUnprepareMultithread() {}

/// The library's one thread manager.
#[unsafe(no_mangle)]
pub extern "C" fn asGetThreadManager() -> *mut ThreadManager {
    (&raw const THREAD_MANAGER).cast_mut()
}

/// Takes a process-wide lock that is there for the host's use, alone. It is not re-entrant.
#[unsafe(no_mangle)]
pub extern "C" fn asAcquireExclusiveLock() {
    THREAD_MANAGER.change(|holders| (holders == 0).then_some(-1));
}

/// Ends asAcquireExclusiveLock.
#[unsafe(no_mangle)]
pub extern "C" fn asReleaseExclusiveLock() {
    THREAD_MANAGER.change(|holders| Some(holders.max(0)));
}

/// Takes that lock together with other readers.
#[unsafe(no_mangle)]
pub extern "C" fn asAcquireSharedLock() {
    THREAD_MANAGER.change(|holders| (holders >= 0).then_some(holders + 1));
}

/// Ends asAcquireSharedLock.
#[unsafe(no_mangle)]
pub extern "C" fn asReleaseSharedLock() {
    THREAD_MANAGER.change(|holders| Some(holders - i32::from(holders > 0)));
}

fn add_atomically(number: *mut c_int, amount: c_int) -> c_int {
    value(non_null(number), |number| {
        // SAFETY: the host lends an `int`.
        unsafe { AtomicI32::from_ptr(number) }
            .fetch_add(amount, Ordering::AcqRel)
            .wrapping_add(amount)
    })
}

/// Adds 1 atomically, and returns the sum.
#[unsafe(no_mangle)]
pub extern "C" fn asAtomicInc(number: *mut c_int) -> c_int {
    add_atomically(number, 1)
}

/// Subtracts 1 atomically, and returns the difference.
#[unsafe(no_mangle)]
pub extern "C" fn asAtomicDec(number: *mut c_int) -> c_int {
    add_atomically(number, -1)
}

/// A thread frees its data when it ends. Returns asCONTEXT_ACTIVE while a script runs on this one.
#[unsafe(no_mangle)]
pub extern "C" fn asThreadCleanup() -> c_int {
    if vm::active_context().is_some() { Code::ContextActive as c_int } else { 0 }
}

/// Sets where engines made from now on get the memory of objects, strings, containers and stacks.
/// Blocks must be aligned as malloc aligns them.
#[unsafe(no_mangle)]
pub extern "C" fn asSetGlobalMemoryFunctions(allocate: asALLOCFUNC_t, free: asFREEFUNC_t) -> c_int {
    status(allocate.zip(free), |(allocate, free)| {
        MemoryFunctions::install(Some(MemoryFunctions { allocate, free }));
        Ok(())
    })
}

/// Returns to malloc and free, for engines made from now on.
#[unsafe(no_mangle)]
pub extern "C" fn asResetGlobalMemoryFunctions() -> c_int {
    MemoryFunctions::install(None);
    0
}

/// Memory from the global memory functions. The caller owns it, and frees it with asFreeMem.
#[unsafe(no_mangle)]
pub extern "C" fn asAllocMem(size: usize) -> *mut c_void {
    // SAFETY: it is `malloc`, or the host's stand-in.
    unsafe { (MemoryFunctions::current().allocate)(size) }
}

/// Frees memory from asAllocMem.
#[unsafe(no_mangle)]
pub extern "C" fn asFreeMem(memory: *mut c_void) {
    // SAFETY: it came from the matching function.
    value(non_null(memory), |memory| unsafe { (MemoryFunctions::current().free)(memory) });
}

/// A new flag, false, for a type's asBEHAVE_GET_WEAKREF_FLAG. The caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asCreateLockableSharedBool() -> *mut WeakFlag {
    publish_table();
    WeakFlag::create()
}

/// Adds a reference, and returns the new count.
#[unsafe(no_mangle)]
pub extern "C" fn asLockableSharedBool_AddRef(flag: Option<&WeakFlag>) -> c_int {
    status(flag, |flag| Ok(flag.add_ref()))
}

/// Drops a reference, and returns the new count.
#[unsafe(no_mangle)]
pub extern "C" fn asLockableSharedBool_Release(flag: *const WeakFlag) -> c_int {
    // SAFETY: the caller owns a reference.
    status(non_null(flag.cast_mut()), |flag| Ok(unsafe { WeakFlag::release(flag) }))
}

/// The value. An object's flag is true once the object has died.
#[unsafe(no_mangle)]
pub extern "C" fn asLockableSharedBool_Get(flag: Option<&WeakFlag>) -> bool {
    value(flag, WeakFlag::get)
}

/// Sets the value.
#[unsafe(no_mangle)]
pub extern "C" fn asLockableSharedBool_Set(flag: Option<&WeakFlag>, to: bool) {
    value(flag, |flag| flag.set(to));
}

/// Takes the flag's lock, which keeps its object from dying. It is not re-entrant.
#[unsafe(no_mangle)]
pub extern "C" fn asLockableSharedBool_Lock(flag: Option<&WeakFlag>) {
    value(flag, WeakFlag::lock);
}

/// Ends asLockableSharedBool_Lock.
#[unsafe(no_mangle)]
pub extern "C" fn asLockableSharedBool_Unlock(flag: Option<&WeakFlag>) {
    value(flag, WeakFlag::unlock);
}
