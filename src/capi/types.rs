//! The structs and callback types of the C API.

use std::ffi::{c_char, c_int, c_void};

use super::boundary::required;
use crate::diagnostics::Style;
use crate::engine::{Code, Engine, Module, Outcome};
use crate::native::{Callback, Convention, HostFunction, PointerKind, Traits};
use crate::runtime::{Callable, Class, Header, Thunk};
use crate::stdlib::builder::Builder;
use crate::vm::Context;

/// Any function. Cast to it with `asFUNCTION(f)`.
pub type asFUNCTION_t = Option<unsafe extern "C" fn()>;
pub type asALLOCFUNC_t = Option<unsafe extern "C" fn(size: usize) -> *mut c_void>;
pub type asFREEFUNC_t = Option<unsafe extern "C" fn(memory: *mut c_void)>;
pub type asCLEANENGINEFUNC_t = Option<unsafe extern "C" fn(engine: *mut Engine)>;
pub type asCLEANMODULEFUNC_t = Option<unsafe extern "C" fn(module: *mut Module)>;
pub type asCLEANCONTEXTFUNC_t = Option<unsafe extern "C" fn(context: *mut Context)>;
pub type asCLEANFUNCTIONFUNC_t = Option<unsafe extern "C" fn(function: *mut Callable)>;
pub type asCLEANTYPEINFOFUNC_t = Option<unsafe extern "C" fn(info: *mut Class)>;
pub type asCLEANSCRIPTOBJECTFUNC_t = Option<unsafe extern "C" fn(object: *mut Header)>;
pub type asREQUESTCONTEXTFUNC_t =
    Option<unsafe extern "C" fn(engine: *mut Engine, param: *mut c_void) -> *mut Context>;
pub type asRETURNCONTEXTFUNC_t =
    Option<unsafe extern "C" fn(engine: *mut Engine, context: *mut Context, param: *mut c_void)>;
pub type asCIRCULARREFFUNC_t =
    Option<unsafe extern "C" fn(info: *mut Class, object: *const c_void, param: *mut c_void)>;
/// Reads exactly `size` bytes, or returns a negative number.
pub type asREADFUNC_t =
    Option<unsafe extern "C" fn(stream: *mut c_void, bytes: *mut c_void, size: u32) -> c_int>;
/// Writes all `size` bytes, or returns a negative number.
pub type asWRITEFUNC_t =
    Option<unsafe extern "C" fn(stream: *mut c_void, bytes: *const c_void, size: u32) -> c_int>;
/// Adds the section that `#include "name"` in the section `from` means, or returns a negative number.
pub type asINCLUDEFUNC_t = Option<
    unsafe extern "C" fn(
        name: *const c_char,
        from: *const c_char,
        builder: *mut Builder,
        param: *mut c_void,
    ) -> c_int,
>;
/// Receives the text after `#pragma`. A negative result makes it an error.
pub type asPRAGMAFUNC_t = Option<
    unsafe extern "C" fn(text: *const c_char, builder: *mut Builder, param: *mut c_void) -> c_int,
>;
/// The time in milliseconds.
pub type asTIMEFUNC_t = Option<unsafe extern "C" fn() -> u32>;
/// Written by `angelscript.h`: it calls a C++ function with the arguments in `slots`.
pub type asTHUNK_t = Option<unsafe extern "C" fn(binding: *const c_void, slots: *mut u64) -> u64>;

/// A function with all that C++ knows of it. `angelscript.h` fills these in; C has no need of them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct asSNativeFunction {
    /// The bytes of a pointer to a function or to a member function, then zeros.
    pub target: [usize; 3],
    /// One of asEPointerKind, plus any of asEPointerTraits.
    pub kind: u32,
    /// The number of `types`. With asPOINTER_VARIADIC there are none, and it counts the fixed parameters.
    pub typeCount: u32,
    /// The result and then the parameters, each as a category plus its size times 256.
    pub types: *const u32,
    /// Calls `target` with its C++ type. May be NULL.
    pub thunk: asTHUNK_t,
    /// Catches C++ exceptions around a call that `thunk` cannot make. May be NULL.
    pub guard: asTHUNK_t,
}

/// Makes the objects that string literals stand for. Each function receives `object` first.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct asSStringFactory {
    pub object: *mut c_void,
    /// A string with these bytes, which stays until it is released.
    pub getStringConstant: Option<
        unsafe extern "C" fn(
            object: *mut c_void,
            data: *const c_char,
            length: u32,
        ) -> *const c_void,
    >,
    pub releaseStringConstant:
        Option<unsafe extern "C" fn(object: *mut c_void, string: *const c_void) -> c_int>,
    /// Not called, since saved modules keep the bytes themselves. May be NULL.
    pub getRawStringData: Option<
        unsafe extern "C" fn(
            object: *mut c_void,
            string: *const c_void,
            data: *mut c_char,
            length: *mut u32,
        ) -> c_int,
    >,
}

const KINDS: [PointerKind; 4] =
    [PointerKind::Unknown, PointerKind::Generic, PointerKind::Function, PointerKind::Method];

impl asSNativeFunction {
    pub(super) fn of(function: asFUNCTION_t) -> asSNativeFunction {
        asSNativeFunction::bare(
            [function.map_or(0, |code| code as usize), 0, 0],
            PointerKind::Unknown,
        )
    }

    pub(super) fn bare(target: [usize; 3], kind: PointerKind) -> asSNativeFunction {
        asSNativeFunction {
            target,
            kind: kind as u32,
            typeCount: 0,
            types: std::ptr::null(),
            thunk: None,
            guard: None,
        }
    }

    pub(super) fn read(&self) -> HostFunction<'_> {
        // SAFETY: the struct says how many types there are, and a thunk's binding is opaque to C.
        unsafe {
            let thunk = |thunk| std::mem::transmute::<asTHUNK_t, Option<Thunk>>(thunk);
            HostFunction {
                target: self.target,
                kind: KINDS.get(self.kind as usize & 0xFF).copied().unwrap_or_default(),
                traits: Traits::from_bits(self.kind, self.typeCount),
                typed_thunk: thunk(self.thunk),
                guard: thunk(self.guard),
                cpp_types: if self.types.is_null() {
                    &[]
                } else {
                    std::slice::from_raw_parts(self.types, self.typeCount as usize)
                },
            }
        }
    }
}

pub(super) fn callback(
    function: Option<&asSNativeFunction>,
    object: *mut c_void,
    convention: u32,
) -> Outcome<Callback> {
    let convention = Convention::from_value(convention).ok_or(Code::NotSupported)?;
    Ok(Callback::new(&required(function)?.read(), object, convention)?)
}

/// `None` for asSTYLE_PLAIN.
pub(super) fn style(value: c_int) -> Outcome<Option<Style>> {
    let styles = [None, Some(Style::OneLine), Some(Style::Snippet), Some(Style::ColoredSnippet)];
    required(styles.get(value as usize).copied())
}
