//! What the C++ headers need beside the API itself: the table of all functions, and the way back
//! for C++ exceptions. `native/thrown.rs` describes that way.

use std::ffi::c_void;
use std::sync::atomic::AtomicUsize;

use super::boundary::{answer, put, value};
use super::table::{FUNCTIONS, NAMES};
use super::types::{asFREEFUNC_t, asFUNCTION_t};
use crate::engine::{self, Engine};
use crate::native::{Guard, GuardFunction, Mark, Thrown};
use crate::runtime::{Api, ApiHead, Binding};
use crate::vm;

#[repr(C)]
pub struct asSApi {
    head: ApiHead,
    functions: [*const (); FUNCTIONS.len()],
}

// SAFETY: the addresses of functions never change.
unsafe impl Sync for asSApi {}

static TABLE: asSApi = asSApi {
    head: ApiHead { function_count: FUNCTIONS.len(), throws: AtomicUsize::new(0) },
    functions: *FUNCTIONS.first_chunk().unwrap(),
};

/// Written by `angelscript.h`: it calls `code` with three words, and returns its result. If that
/// throws, it passes the exception to asHostThrew and returns the complement of `api`.
pub type asGUARD_t = Option<
    unsafe extern "C" fn(
        first: *mut c_void,
        second: *mut c_void,
        third: *mut c_void,
        code: asFUNCTION_t,
        api: *const asSApi,
    ) -> usize,
>;

/// Comes before anything is made that starts with the table's address.
pub fn publish_table() {
    Api(&TABLE.head).publish();
}

/// The C function of that name.
pub fn find_function(name: &[u8]) -> Option<*const ()> {
    Some(FUNCTIONS[NAMES.split_terminator(' ').position(|known| known.as_bytes() == name)?])
}

/// The table of all these functions, which `angelscript_rs/table.h` declares. A plug-in that links
/// nothing finds it from any object instead.
#[unsafe(no_mangle)]
pub extern "C" fn asGetApi() -> *const asSApi {
    publish_table();
    &TABLE
}

/// For angelscript.h: the callbacks that this thread sets from now on are called through `guard`.
/// NULL ends that.
#[unsafe(no_mangle)]
pub extern "C" fn asGuardCallbacks(guard: asGUARD_t) {
    // SAFETY: the two types differ only in what they call their pointers.
    Guard(unsafe { std::mem::transmute::<asGUARD_t, Option<GuardFunction>>(guard) }).offer();
}

/// For angelscript.h, inside the `catch` block around a registered function, or without `binding`
/// around a callback. The library takes `exception` over. It becomes a script exception, or waits
/// for asTakeHostException.
#[unsafe(no_mangle)]
pub extern "C" fn asHostThrew(
    binding: *const c_void,
    exception: *mut c_void,
    release: asFREEFUNC_t,
) {
    value(Some(Thrown { exception, release }), |thrown| {
        // SAFETY: a thunk passes the binding that it was called with.
        match unsafe { binding.cast::<Binding>().as_ref().and_then(|it| it.function.as_ref()) } {
            Some(function) => engine::function_threw(function, thrown),
            None => thrown.keep(),
        }
    });
}

/// For angelscript.h: the first exception that waits on this thread from after the table's `throws`
/// was `since`, or NULL. The caller owns it, and ends it with `outRelease`.
#[unsafe(no_mangle)]
pub extern "C" fn asTakeHostException(
    since: usize,
    outRelease: Option<&mut asFREEFUNC_t>,
) -> *mut c_void {
    answer(Some(Mark(since)), |since| {
        let mut thrown = Thrown::take(since)?;
        put(outRelease, thrown.release.take());
        Some(thrown.exception)
    })
}

/// As asHostThrew for a registered function, where the exception is only to become a script's.
#[unsafe(no_mangle)]
pub extern "C" fn asNativeCallThrew() {
    value(vm::active_context(), |context| {
        Engine::of(context.runtime()).translate_exception(context)
    });
}
