//! How C and C++ pass arguments here.
//!
//! The C++ ABI is not among these facts. On Windows it is the host's compiler that decides it, and one
//! build of the library serves both.

use libffi::raw::{ffi_abi, ffi_abi_FFI_DEFAULT_ABI};

/// Where arguments go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Unix on x86-64, and ARM64. Integers and reals fill registers of their own, each in order, and so
    /// do the members of a small struct.
    Banked,
    /// Windows x64. The nth argument has the nth register of its kind. A struct of an integer's size
    /// goes as that integer, and any other by its address.
    Positional,
    /// 32-bit x86, where all lie on the stack; and other processors, of which we assume no more.
    Stacked,
}

pub const FAMILY: Family = match () {
    _ if cfg!(all(windows, target_arch = "x86_64")) => Family::Positional,
    _ if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) => Family::Banked,
    _ => Family::Stacked,
};

/// The largest struct whose way may depend on the types of its members.
pub const SMALL_STRUCT_BYTES: u32 = 16;

/// Whether a class travels in the same way whatever its members are.
pub const IGNORES_MEMBERS: bool =
    cfg!(any(target_arch = "x86", all(windows, target_arch = "x86_64")));

/// The address for a result is an ordinary first argument, so either side may spell it out.
pub const RESULT_ADDRESS_IS_FIRST: bool = cfg!(any(target_arch = "x86_64", target_arch = "x86"));

/// Apple's ARM64 passes the variable arguments of a C function on the stack.
pub const HAS_OWN_VARIADICS: bool = cfg!(all(target_vendor = "apple", target_arch = "aarch64"));

/// ARM keeps a member pointer's "virtual" bit in its adjustment, since code addresses may be odd.
pub const MARKS_VIRTUAL_IN_ADJUSTMENT: bool =
    cfg!(any(target_arch = "aarch64", target_arch = "arm"));

/// Whether a plain struct of this size is small, and is passed as its bytes, where numbers would be.
pub fn passes_as_numbers(size: u32) -> bool {
    match FAMILY {
        Family::Positional => has_integer_size(size),
        Family::Banked | Family::Stacked => size <= SMALL_STRUCT_BYTES,
    }
}

/// Whether a function returns a plain struct of this size with no hidden argument.
pub fn returns_in_registers(size: u32) -> bool {
    match FAMILY {
        Family::Banked => size <= SMALL_STRUCT_BYTES,
        _ => cfg!(windows) && has_integer_size(size),
    }
}

fn has_integer_size(size: u32) -> bool {
    matches!(size, 1 | 2 | 4 | 8)
}

/// The alignment of a number of this size, as a member of a struct.
pub fn member_alignment(size: u32) -> u32 {
    size.min(align_of::<u64>() as u32)
}

/// The conventions that only 32-bit x86 tells apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Cdecl,
    /// The callee removes the arguments.
    Stdcall,
    /// So it does, and the first is in a register.
    Thiscall,
}

impl Style {
    /// libffi puts the stack back as it was, whoever was to remove the arguments.
    pub fn for_libffi(self) -> ffi_abi {
        match self {
            #[cfg(target_arch = "x86")]
            Style::Thiscall => libffi::raw::ffi_abi_FFI_THISCALL,
            _ => ffi_abi_FFI_DEFAULT_ABI,
        }
    }

    /// Whether a call as of a C function will do.
    pub fn is_like_cdecl(self) -> bool {
        self == Style::Cdecl || !cfg!(target_arch = "x86")
    }
}

/// Calls a function with six words and eight reals, of which it takes as many as it has parameters.
///
/// # Safety
/// The family is `Banked`, and `code` has such parameters and returns an `R`.
#[inline(always)]
pub unsafe fn call_banked<R>(code: usize, integers: [u64; 6], reals: [f64; 8]) -> R {
    // A variadic call says how many registers hold reals, which a variadic function must be told.
    #[cfg(target_arch = "x86_64")]
    type Code<R> = unsafe extern "C-unwind" fn(u64, u64, u64, u64, u64, u64, ...) -> R;
    #[cfg(not(target_arch = "x86_64"))]
    #[rustfmt::skip]
    type Code<R> = unsafe extern "C-unwind" fn(
        u64, u64, u64, u64, u64, u64, f64, f64, f64, f64, f64, f64, f64, f64,
    ) -> R;
    let ([a, b, c, d, e, f], [s, t, u, v, w, x, y, z]) = (integers, reals);
    // SAFETY: the caller's promise.
    unsafe { std::mem::transmute::<usize, Code<R>>(code)(a, b, c, d, e, f, s, t, u, v, w, x, y, z) }
}

/// Calls a function with six words, each of which it may take as an integer or as a real.
///
/// # Safety
/// The family is `Positional`, and `code` has such parameters and returns an `R`.
#[inline(always)]
pub unsafe fn call_positional<R>(code: usize, words: [u64; 6]) -> R {
    // A variadic call puts each real into the registers of both kinds.
    type Code<R> = unsafe extern "C-unwind" fn(f64, ...) -> R;
    let [a, b, c, d, e, f] = words.map(f64::from_bits);
    // SAFETY: the caller's promise.
    unsafe { std::mem::transmute::<usize, Code<R>>(code)(a, b, c, d, e, f) }
}
