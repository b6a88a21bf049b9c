//! Calls through libffi: structs by value, and more arguments than there are registers.

use std::ffi::c_void;

use libffi::middle::{Cif, Type};
use libffi::raw::ffi_cif;
use smallvec::{SmallVec, smallvec};

use super::abi::Layout;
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
    pub fn new(arguments: &[(usize, Passed)], result: Passed) -> Foreign {
        let cif =
            Cif::new(arguments.iter().map(|argument| argument.1.ffi_type()), result.ffi_type());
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
