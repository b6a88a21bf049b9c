//! `asObject_…`: the objects of script classes.

use std::ffi::{c_char, c_int, c_void};

use super::boundary::{answer, non_null, required, status, value};
use crate::engine::{Code, Engine};
use crate::runtime::{Class, FieldLayout, Header, WeakFlag};
use crate::vm;

fn field(object: &Header, index: u32) -> Option<FieldLayout> {
    object.class.known_shape().fields.get(index as usize).copied()
}

/// Adds a reference, and returns the new count.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_AddRef(object: Option<&Header>) -> c_int {
    status(object, |object| Ok(object.add_ref()))
}

/// Drops a reference, and returns the new count. The last one destroys the object.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_Release(object: *const Header) -> c_int {
    // SAFETY: the caller owns a reference.
    status(non_null(object.cast_mut()), |object| Ok(unsafe { Header::release(object) }))
}

/// The flag that is set when the object dies.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetWeakRefFlag(object: Option<&Header>) -> *mut WeakFlag {
    value(object, Header::weak_flag)
}

/// The type id of the object's class.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetTypeId(object: Option<&Header>) -> c_int {
    status(object, |object| Ok(object.class.public_id))
}

/// The object's class.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetObjectType(object: Option<&Header>) -> *mut Class {
    value(object, |object| object.class.as_ptr())
}

/// The number of members, with the inherited ones first.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetPropertyCount(object: Option<&Header>) -> u32 {
    value(object, |object| object.class.known_shape().fields.len() as u32)
}

/// A member's type id.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetPropertyTypeId(object: Option<&Header>, index: u32) -> c_int {
    status(object, |object| Ok(required(field(object, index))?.stored.public_id))
}

/// A member's name. The class owns the text.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetPropertyName(object: Option<&Header>, index: u32) -> *const c_char {
    answer(object, |object| {
        Some(
            object.runtime().lock().registry[object.class.id]
                .fields
                .get(index as usize)?
                .name
                .as_c_str(),
        )
    })
}

/// The address of a member's primitive, handle or object; NULL for an object that is not
/// constructed.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetAddressOfProperty(object: *const Header, index: u32) -> *mut c_void {
    // SAFETY: the host lends a live object, whose class says where its fields lie.
    answer(non_null(object.cast_mut()), |object| unsafe {
        let FieldLayout { offset, stored } = field(&*object, index)?;
        let place = object.cast::<u8>().add(offset as usize);
        stored.is_constructed(place).then(|| stored.value_address(place).cast())
    })
}

/// The object's engine.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetEngine(object: Option<&Header>) -> *mut Engine {
    value(object, |object| object.runtime().engine().cast())
}

/// Assigns another object of the same class to this one, as `=` in a script does.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_CopyFrom(object: *mut Header, other: *const Header) -> c_int {
    // SAFETY: the host lends two live objects.
    status(non_null(object).zip(non_null(other.cast_mut())), |(object, other)| unsafe {
        let class = (*object).class;
        if class != (*other).class {
            return Err(Code::InvalidType);
        }
        vm::assign(&class, object.cast(), other.cast()).map_err(|_| Code::Error)
    })
}

/// Stores a pointer of the host's under `key`, and returns the old one.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_SetUserData(
    object: Option<&Header>,
    data: *mut c_void,
    key: usize,
) -> *mut c_void {
    value(object, |object| object.with_user_data(|user_data| user_data.set(key, data)))
}

/// The pointer under `key`.
#[unsafe(no_mangle)]
pub extern "C" fn asObject_GetUserData(object: Option<&Header>, key: usize) -> *mut c_void {
    value(object, |object| object.with_user_data(|user_data| user_data.get(key)))
}
