//! Creating, copying and assigning objects of any type, by calling what the type has for that.

use std::ptr::{self, null_mut};

use super::machine::Trap;
use super::nested::{Raised, call, raise};
use crate::ir::Fault;
use crate::runtime::*;
use crate::types::TypeFlags;

fn lacks(class: &Class, what: &str) -> Raised {
    raise(&format!("The type '{}' has no {what}", class.name))
}

/// Calls a factory, which must give an object.
#[inline]
unsafe fn manufacture(factory: FunctionRef, arguments: &[u64]) -> Result<*mut u8, Raised> {
    // SAFETY: the arguments fit the factory.
    match unsafe { call(&factory.callable, null_mut(), null_mut(), arguments) }? {
        0 => Err(raise(Fault::NullPointer.text())),
        object => Ok(object as *mut u8),
    }
}

/// A value on the heap, which `construct` is to construct.
unsafe fn boxed(
    class: &Class,
    construct: impl FnOnce(*mut u8) -> Result<(), Raised>,
) -> Result<*mut u8, Raised> {
    let value = class.allocate_value();
    if value.is_null() {
        return Err(raise(Trap::OutOfMemory.text()));
    }
    // SAFETY: a constructor that fails leaves nothing behind.
    construct(value).inspect_err(|_| unsafe { class.free_value(value) })?;
    Ok(value)
}

fn is_value(class: &Class) -> bool {
    matches!(class.lifetime, Lifetime::Value | Lifetime::Primitive(_))
}

fn is_plain(class: &Class) -> bool {
    class.is_pod() || matches!(class.lifetime, Lifetime::Primitive(_))
}

/// A default-constructed object, which `Class::release` frees.
///
/// # Safety
/// The program's lock is not held.
#[inline]
pub unsafe fn create(class: &Class) -> Result<*mut u8, Raised> {
    // SAFETY: the memory is for this class, and the factory takes no arguments.
    unsafe {
        if is_value(class) {
            return boxed(class, |value| construct_at(class, value));
        }
        manufacture(
            class.shape().default_maker.ok_or_else(|| lacks(class, "default factory"))?,
            &[],
        )
    }
}

/// A copy of an object, which `Class::release` frees.
///
/// # Safety
/// `source` is a live object of this class.
pub unsafe fn create_copy(class: &Class, source: *mut u8) -> Result<*mut u8, Raised> {
    // SAFETY: the caller's promise.
    unsafe {
        if is_value(class) {
            return boxed(class, |value| copy_construct_at(class, value, source));
        }
        if let Some(factory) = class.shape().copy_maker {
            if factory.decl.params()[0].ty.handle {
                class.retain(source);
            }
            return manufacture(factory, &[source as u64]);
        }
        let object = create(class)?;
        assign(class, object, source).inspect_err(|_| class.release(object))?;
        Ok(object)
    }
}

/// Default-constructs a value type. A POD value without a constructor is zeroed.
///
/// # Safety
/// `place` has room for it, and holds no value.
pub unsafe fn construct_at(class: &Class, place: *mut u8) -> Result<(), Raised> {
    // SAFETY: the caller's promise.
    unsafe {
        match class.shape().default_maker {
            Some(constructor) => call(&constructor.callable, place, null_mut(), &[]).map(drop),
            None if is_plain(class) => {
                place.write_bytes(0, class.value_size as usize);
                Ok(())
            }
            None => Err(lacks(class, "default constructor")),
        }
    }
}

/// # Safety
/// `place` has room for a value of this type and holds none, and `source` is one.
pub unsafe fn copy_construct_at(
    class: &Class,
    place: *mut u8,
    source: *mut u8,
) -> Result<(), Raised> {
    // SAFETY: the caller's promise.
    unsafe {
        let shape = class.shape();
        match shape.copy_maker {
            Some(maker) => call(&maker.callable, place, null_mut(), &[source as u64]).map(drop),
            None if is_plain(class) && shape.assignment.is_none() => assign(class, place, source),
            None => {
                construct_at(class, place)?;
                assign(class, place, source).inspect_err(|_| class.destruct(place))
            }
        }
    }
}

/// Assigns one object to another, with the type's `opAssign` or else byte by byte.
///
/// # Safety
/// Both are live objects of this class.
pub unsafe fn assign(class: &Class, target: *mut u8, source: *mut u8) -> Result<(), Raised> {
    // SAFETY: the caller's promise; a result is dropped as its passing says.
    unsafe {
        let Some(mut operator) = class.shape().assignment else {
            if !is_plain(class) {
                return Err(lacks(class, "assignment operator"));
            }
            ptr::copy(source, target, class.value_size as usize);
            return Ok(());
        };
        if class.flags.contains(TypeFlags::SCRIPT_OBJECT) {
            let methods = &(*target.cast::<Header>()).class.get().known_shape().methods;
            operator = methods.get(operator.decl.slot as usize).copied().unwrap_or(operator);
        }
        let returned = operator.result;
        let assign_into = |result| call(&operator.callable, target, result, &[source as u64]);
        let result = match returned.passing {
            Passing::Value => boxed(&returned.class, |result| assign_into(result).map(drop))?,
            Passing::Object => assign_into(null_mut())? as *mut u8,
            _ => return assign_into(null_mut()).map(drop),
        };
        returned.class.release(result);
        Ok(())
    }
}
