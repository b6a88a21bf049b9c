//! Calls through libffi: structs by value, and more arguments than there are registers.

use std::ffi::c_void;

use libffi::middle::{Cif, Type};
use libffi::raw::{ffi_cif, ffi_prep_cif, ffi_type_pointer, ffi_type_void};
use smallvec::{SmallVec, smallvec};

use super::Traits;
use super::abi::Layout;
use crate::platform::abi::Style;
use crate::runtime::RESULT_SLOT;
use crate::types::Primitive;

// Declared here so that a C++ exception may pass through it, to the header's guard.
unsafe extern "C-unwind" {
    fn ffi_call(cif: *mut ffi_cif, code: usize, result: *mut c_void, arguments: *mut *mut c_void);
}

#[derive(Clone)]
pub enum Passed {
    /// The slot is the value.
    Direct(Primitive),
    /// The slot is the address of the value.
    Object(Layout, u32),
}

pub const POINTER: Primitive =
    if size_of::<usize>() == 8 { Primitive::UInt64 } else { Primitive::UInt32 };

pub struct Foreign {
    cif: Cif,
    /// Each argument's slot, and whether libffi is to read through it.
    arguments: Vec<(usize, bool)>,
    result: Passed,
}

fn scalar(primitive: Primitive) -> Type {
    match primitive {
        Primitive::Void => Type::void(),
        Primitive::Bool | Primitive::UInt8 => Type::u8(),
        Primitive::Int8 => Type::i8(),
        Primitive::Int16 => Type::i16(),
        Primitive::Int32 => Type::i32(),
        Primitive::Int64 => Type::i64(),
        Primitive::UInt16 => Type::u16(),
        Primitive::UInt32 => Type::u32(),
        Primitive::UInt64 => Type::u64(),
        Primitive::Float => Type::f32(),
        Primitive::Double => Type::f64(),
    }
}

impl Passed {
    fn ffi_type(&self) -> Type {
        match self {
            Passed::Direct(ty) | Passed::Object(Layout::Scalar(ty), _) => scalar(*ty),
            Passed::Object(Layout::Struct(members), _) => {
                Type::structure(members.iter().copied().map(scalar))
            }
            // Only a result: any struct that is too large for registers comes back as such a class does.
            Passed::Object(Layout::Indirect, _) => Type::structure([POINTER; 8].map(scalar)),
        }
    }
}

impl Foreign {
    /// No argument is `Layout::Indirect`: that is a pointer.
    pub fn new(arguments: &[(usize, Passed)], result: Passed, traits: Traits) -> Foreign {
        let types = || arguments.iter().map(|argument| argument.1.ffi_type());
        let abi = traits.style.for_libffi();
        // libffi refuses variable arguments that C would have promoted. No call with those is right.
        let variadic = traits.fixed_params.filter(|fixed| (1..=arguments.len()).contains(fixed));
        let cif = variadic
            .and_then(|fixed| Cif::try_new_variadic(types(), fixed, result.ffi_type()).ok())
            .unwrap_or_else(|| Cif::new_with_abi(types(), result.ffi_type(), abi));
        let is_object = |passed: &Passed| matches!(passed, Passed::Object(..));
        let arguments = arguments.iter().map(|(slot, passed)| (*slot, is_object(passed))).collect();
        Foreign { cif, arguments, result }
    }

    /// # Safety
    /// `code` is a function with the types that `new` was given, and `slots` has its arguments.
    pub unsafe fn call(&self, code: usize, slots: *mut u64) -> u64 {
        // SAFETY: the caller's promise. libffi may write whole registers, so a small result goes
        // through a buffer.
        unsafe {
            let mut addresses: SmallVec<[*mut c_void; 32]> = smallvec![];
            addresses.extend(self.arguments.iter().map(|(slot, through)| match through {
                true => *slots.add(*slot) as *mut c_void,
                false => slots.add(*slot).cast(),
            }));
            let mut buffer = [0u64; 4];
            let destination = *slots.add(RESULT_SLOT) as *mut u8;
            let (result, copied) = match self.result {
                Passed::Direct(_) => (buffer.as_mut_ptr().cast(), 0),
                Passed::Object(Layout::Indirect, _) | Passed::Object(_, 33..) => (destination, 0),
                Passed::Object(_, size) => (buffer.as_mut_ptr().cast(), size as usize),
            };
            ffi_call(self.cif.as_raw_ptr(), code, result.cast(), addresses.as_mut_ptr());
            if copied > 0 {
                destination.copy_from_nonoverlapping(result, copied);
            }
            buffer[0]
        }
    }
}

/// # Safety
/// `code` is a function of these pointers, or of the first few of them.
pub unsafe fn call_with_pointers(code: usize, style: Style, mut arguments: [*mut c_void; 2]) {
    let (mut cif, mut types) = (ffi_cif::default(), [&raw mut ffi_type_pointer; 2]);
    let mut addresses = arguments.each_mut().map(|argument| std::ptr::from_mut(argument).cast());
    // SAFETY: the caller's promise. No style refuses two pointers.
    unsafe {
        ffi_prep_cif(&mut cif, style.for_libffi(), 2, &raw mut ffi_type_void, types.as_mut_ptr());
        ffi_call(&mut cif, code, std::ptr::null_mut(), addresses.as_mut_ptr());
    }
}
