//! The host's message, line and exception callbacks.

use std::ffi::c_void;
use std::ptr::null_mut;

use super::foreign::call_with_pointers;
use super::pointer::{NEEDS_THUNK, resolve_method};
use super::{Convention, Guard, HostFunction, PointerKind, Refusal, Threw, Traits};
use crate::platform::abi::Style;

/// A function of one pointer, bound to an object of the host's.
#[derive(Clone, Copy)]
pub struct Callback {
    pub target: [usize; 3],
    pub kind: PointerKind,
    traits: Traits,
    pub object: *mut c_void,
    pub convention: Convention,
    pub guard: Guard,
}

// SAFETY: the host answers for its callback on the threads where it lets the engine run.
unsafe impl Send for Callback {}
// SAFETY: as above.
unsafe impl Sync for Callback {}

impl Callback {
    pub fn new(
        function: &HostFunction,
        object: *mut c_void,
        convention: Convention,
    ) -> Result<Callback, Refusal> {
        if convention == Convention::Generic || convention.calls_auxiliary() {
            return Err(Refusal::Unsupported("a callback is a plain function or a method".into()));
        }
        if function.is_null() || convention.takes_object() && object.is_null() {
            return Err(Refusal::Argument("the callback or its object is null".into()));
        }
        if !function.suits(convention) {
            return Err(Refusal::wrong_convention(function.kind));
        }
        let HostFunction { target, kind, mut traits, .. } = *function;
        if traits.needs_thunk {
            return Err(Refusal::Unsupported(NEEDS_THUNK.into()));
        }
        if convention == Convention::Stdcall && traits.style == Style::Cdecl {
            traits.style = Style::Stdcall;
        }
        Ok(Callback { target, kind, traits, object, convention, guard: Guard::offered() })
    }

    /// A C function that needs no object, and does not throw.
    pub fn plain(code: usize) -> Callback {
        Callback {
            target: [code, 0, 0],
            kind: PointerKind::Function,
            traits: Traits::default(),
            object: null_mut(),
            convention: Convention::Cdecl,
            guard: Guard::default(),
        }
    }

    /// # Safety
    /// `argument` is what the host's function expects.
    #[inline]
    pub unsafe fn call(self, argument: *mut c_void) -> Result<(), Threw> {
        // SAFETY: the host registered a function of these two pointers.
        unsafe {
            let (code, object) = match self.kind {
                PointerKind::Method => resolve_method(self.target, self.traits, self.object),
                _ => (self.target[0], self.object),
            };
            let (first, second) = match self.convention {
                Convention::Thiscall | Convention::CdeclObjectFirst => (object, argument),
                _ => (argument, object),
            };
            if self.traits.style.is_like_cdecl() {
                return self.guard.call(code, [first, second, null_mut()]).map(drop);
            }
            let mut callee = (code, self.traits.style);
            let words = [first, second, (&raw mut callee).cast()];
            self.guard.call(call_in_style as *const () as usize, words).map(drop)
        }
    }
}

/// A guard can only call a C function, which this is.
unsafe extern "C-unwind" fn call_in_style(
    first: *mut c_void,
    second: *mut c_void,
    callee: &(usize, Style),
) -> usize {
    // SAFETY: `Callback::call` passes the host's function and its arguments.
    unsafe { call_with_pointers(callee.0, callee.1, [first, second]) };
    0
}
