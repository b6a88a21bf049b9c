//! `asGeneric_…`: one call of a function of the generic calling convention.

use std::ffi::{c_int, c_void};

use super::boundary::{answer, put, required, status, value};
use super::function::modifiers;
use crate::engine::{Code, Engine};
use crate::native::Generic;
use crate::runtime::{Callable, Passing};
use crate::types::RefMode;
use crate::vm;

/// 0 unless the argument is a primitive of that size.
#[inline(always)]
fn primitive(call: Option<&mut Generic>, index: u32, size: u8) -> u64 {
    match call.as_ref().and_then(|call| call.plain_primitive(index as usize, size)) {
        Some(bits) => bits,
        None => any_primitive(call, index, size),
    }
}

#[inline(never)]
extern "C" fn any_primitive(call: Option<&mut Generic>, index: u32, size: u8) -> u64 {
    answer(call, |call| {
        let argument = call.argument(index as usize)?;
        argument.param.filter(|param| param.passing == Passing::Primitive && param.size == size)?;
        Some(argument.bits())
    })
}

#[inline(always)]
fn set_primitive(call: Option<&mut Generic>, bits: u64, size: u8) -> c_int {
    status(call, |call| {
        let result = &call.function().result;
        (result.primitive_size == size).then(|| call.result = bits).ok_or(Code::InvalidType)
    })
}

/// The calling engine.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetEngine(call: Option<&mut Generic>) -> *mut Engine {
    value(call, |call| call.function().runtime().engine().cast())
}

/// The function that is being called; for a template, the instance.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetFunction(call: Option<&mut Generic>) -> *mut Callable {
    value(call, |call| call.function().callable.as_ptr())
}

/// The auxiliary pointer that the function was registered with.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetAuxiliary(call: Option<&mut Generic>) -> *mut c_void {
    value(call, |call| call.auxiliary())
}

/// A method's object, or the memory that a constructor is to fill.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetObject(call: Option<&mut Generic>) -> *mut c_void {
    value(call, |call| call.object())
}

/// That object's type id; 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetObjectTypeId(call: Option<&mut Generic>) -> c_int {
    answer(call, |call| {
        call.function()
            .owner
            .filter(|_| call.function().decl.has_this())
            .map(|owner| owner.public_id)
    })
}

/// The number of arguments, with each variadic one.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgCount(call: Option<&mut Generic>) -> c_int {
    status(call, |call| Ok(call.argument_count()))
}

/// An argument's type id, which for `?` is that of the actual value; 0 if there is no such
/// argument. `outFlags` gets asETypeModifiers.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgTypeId(
    call: Option<&mut Generic>,
    index: u32,
    outFlags: Option<&mut u32>,
) -> c_int {
    answer(call, |call| {
        let argument = call.argument(index as usize)?;
        put(
            outFlags,
            argument.param.map_or(RefMode::In as u32, |param| modifiers(param.ty, param.mode)),
        );
        Some(argument.type_id())
    })
}

/// An 8-bit argument, also a `bool`.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgByte(call: Option<&mut Generic>, index: u32) -> u8 {
    primitive(call, index, 1) as u8
}

/// A 16-bit argument.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgWord(call: Option<&mut Generic>, index: u32) -> u16 {
    primitive(call, index, 2) as u16
}

/// A 32-bit argument.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgDWord(call: Option<&mut Generic>, index: u32) -> u32 {
    primitive(call, index, 4) as u32
}

/// A 64-bit argument.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgQWord(call: Option<&mut Generic>, index: u32) -> u64 {
    primitive(call, index, 8)
}

/// A `float` argument.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgFloat(call: Option<&mut Generic>, index: u32) -> f32 {
    f32::from_bits(primitive(call, index, 4) as u32)
}

/// A `double` argument.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgDouble(call: Option<&mut Generic>, index: u32) -> f64 {
    f64::from_bits(primitive(call, index, 8))
}

/// A reference or a handle. The function owns a handle argument, unless it is declared `@+`.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgAddress(call: Option<&mut Generic>, index: u32) -> *mut c_void {
    answer(call, |call| {
        let argument = call.argument(index as usize)?;
        let is_address = matches!(argument.passing(), Passing::Reference | Passing::Any)
            || argument.param?.ty.handle;
        is_address.then(|| argument.bits() as *mut c_void)
    })
}

/// An object, however it is passed. The function owns a handle argument, unless it is declared
/// `@+`.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetArgObject(call: Option<&mut Generic>, index: u32) -> *mut c_void {
    answer(call, |call| {
        let argument = call.argument(index as usize)?;
        (argument.param?.public_id & !crate::types::public_id::SEQUENCE != 0)
            .then(|| argument.bits() as *mut c_void)
    })
}

/// Where the argument lies: the primitive, the handle or the reference, or the object that is
/// passed by value.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetAddressOfArg(call: Option<&mut Generic>, index: u32) -> *mut c_void {
    answer(call, |call| {
        let argument = call.argument(index as usize)?;
        let is_object = argument.param.is_some_and(|param| {
            matches!(param.passing, Passing::Value | Passing::Object) && !param.ty.handle
        });
        Some(if is_object { argument.bits() as *mut c_void } else { argument.slot.cast() })
    })
}

/// The result's type id. `outFlags` gets asETypeModifiers.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetReturnTypeId(
    call: Option<&mut Generic>,
    outFlags: Option<&mut u32>,
) -> c_int {
    super::function::asFunction_GetReturnTypeId(
        call.map(|call| &call.function().callable),
        outFlags,
    )
}

/// Sets an 8-bit result, also a `bool`.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnByte(call: Option<&mut Generic>, result: u8) -> c_int {
    set_primitive(call, result.into(), 1)
}

/// Sets a 16-bit result.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnWord(call: Option<&mut Generic>, result: u16) -> c_int {
    set_primitive(call, result.into(), 2)
}

/// Sets a 32-bit result.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnDWord(call: Option<&mut Generic>, result: u32) -> c_int {
    set_primitive(call, result.into(), 4)
}

/// Sets a 64-bit result.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnQWord(call: Option<&mut Generic>, result: u64) -> c_int {
    set_primitive(call, result, 8)
}

/// Sets a `float` result.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnFloat(call: Option<&mut Generic>, result: f32) -> c_int {
    set_primitive(call, result.to_bits().into(), 4)
}

/// Sets a `double` result.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnDouble(call: Option<&mut Generic>, result: f64) -> c_int {
    set_primitive(call, result.to_bits(), 8)
}

/// Sets a reference result, or a handle, whose reference the script takes over.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnAddress(
    call: Option<&mut Generic>,
    address: *mut c_void,
) -> c_int {
    status(call, |call| {
        let result = &call.function().result;
        (result.passing == Passing::Reference || result.ty.handle)
            .then(|| call.result = address as u64)
            .ok_or(Code::InvalidType)
    })
}

/// Sets an object result: a handle gets a reference of its own, and a value is copied.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_SetReturnObject(
    call: Option<&mut Generic>,
    object: *mut c_void,
) -> c_int {
    // SAFETY: the host lends null or a live object of the result's type.
    status(call, |call| unsafe {
        let (result, object) = (&call.function().result, object.cast::<u8>());
        call.result = match result.passing {
            Passing::Void | Passing::Primitive | Passing::Any => return Err(Code::InvalidType),
            Passing::Reference => object as u64,
            Passing::Object if result.ty.handle => {
                result.class.retain(object);
                object as u64
            }
            _ if object.is_null() => return required(None),
            Passing::Object => {
                vm::create_copy(&result.class, object).map_err(|_| Code::Error)? as u64
            }
            Passing::Value => {
                if std::mem::take(&mut call.constructed) {
                    result.class.destruct(call.result_location().cast());
                }
                vm::copy_construct_at(&result.class, call.result_location().cast(), object)
                    .map_err(|_| Code::Error)?;
                call.constructed = true;
                0
            }
        };
        Ok(())
    })
}

/// Where to write the result, or to construct a value type. A function that raises an exception
/// must not construct it.
#[unsafe(no_mangle)]
pub extern "C" fn asGeneric_GetAddressOfReturnLocation(call: Option<&mut Generic>) -> *mut c_void {
    value(call, Generic::result_location)
}
