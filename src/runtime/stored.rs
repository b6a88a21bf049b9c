//! How a value lies in a variable or a container, and how to let go of it there.

use std::ptr::null_mut;

use super::{ClassRef, Lifetime, Tracer, value_alignment};
use crate::types::{Type, TypeFlags};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holding {
    /// Bytes that own nothing: a primitive, an enum or a POD value.
    Plain,
    /// A handle, which may be null.
    Handle,
    /// A pointer to an object that stands for the value: a reference type, or in a container a value
    /// type that must not move.
    Indirect,
    /// A value type that is not POD, in place. In a field or a global, the byte after it says
    /// whether it is constructed.
    Inline,
}

#[derive(Clone, Copy)]
pub struct Stored {
    pub ty: Type,
    /// The host API's type id.
    pub public_id: i32,
    pub class: ClassRef,
    pub holding: Holding,
    /// The bytes that it takes, without the "constructed" byte.
    pub size: u32,
}

impl Stored {
    /// As a field or a global holds it.
    pub fn in_variable(ty: Type, public_id: i32, class: ClassRef) -> Stored {
        let (holding, size) = match class.lifetime {
            _ if ty.handle => (Holding::Handle, size_of::<usize>() as u32),
            Lifetime::Primitive(_) => (Holding::Plain, class.value_size),
            Lifetime::Value if class.is_pod() => (Holding::Plain, class.value_size),
            Lifetime::Value => (Holding::Inline, class.value_size),
            _ => (Holding::Indirect, size_of::<usize>() as u32),
        };
        Stored { ty, public_id, class, holding, size }
    }

    /// As a container holds it, which moves its elements when it grows. With `by_pointer`, no object
    /// moves, even one that could.
    pub fn in_container(self, by_pointer: bool) -> Stored {
        let can_move =
            self.holding == Holding::Plain || self.class.flags.contains(TypeFlags::RELOCATABLE);
        let is_value = !self.ty.handle && self.class.lifetime == Lifetime::Value;
        if is_value && (by_pointer || !can_move) {
            return Stored { holding: Holding::Indirect, size: size_of::<usize>() as u32, ..self };
        }
        self
    }

    pub fn alignment(&self) -> u32 {
        value_alignment(self.size)
    }

    /// The bytes that a field or a global takes.
    pub fn variable_size(&self) -> u32 {
        self.size.saturating_add((self.holding == Holding::Inline).into())
    }

    /// Whether it is a primitive, an enum or a handle.
    pub fn is_scalar(&self) -> bool {
        self.ty.handle || matches!(self.class.lifetime, Lifetime::Primitive(_))
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.holding, Holding::Handle | Holding::Indirect)
    }

    /// The address that a reference to the value has: of a handle, or of an object itself.
    ///
    /// # Safety
    /// Such a value lies at `place`.
    #[inline]
    pub unsafe fn value_address(&self, place: *mut u8) -> *mut u8 {
        // SAFETY: the caller's promise.
        if self.holding == Holding::Indirect { unsafe { *place.cast() } } else { place }
    }

    /// Releases or destructs the value. A pointer is set to null first.
    ///
    /// # Safety
    /// Such a value lies at `place`, constructed if it is inline.
    #[inline]
    pub unsafe fn drop_at(&self, place: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.holding {
                Holding::Plain => {}
                Holding::Inline => self.class.destruct(place),
                Holding::Handle | Holding::Indirect => {
                    let object = place.cast::<*mut u8>().read_unaligned();
                    place.cast::<*mut u8>().write_unaligned(null_mut());
                    self.class.release(object);
                }
            }
        }
    }

    /// Whether the field or global at `place` holds a value that can be used.
    ///
    /// # Safety
    /// `place` is a field or a global of this type.
    pub unsafe fn is_constructed(&self, place: *mut u8) -> bool {
        // SAFETY: the caller's promise.
        self.holding != Holding::Inline || unsafe { *place.add(self.size as usize) != 0 }
    }

    /// Records that the field or global at `place` now holds a constructed value.
    ///
    /// # Safety
    /// As for `is_constructed`.
    pub unsafe fn mark_constructed(&self, place: *mut u8) {
        if self.holding == Holding::Inline {
            // SAFETY: the caller's promise.
            unsafe { *place.add(self.size as usize) = 1 };
        }
    }

    /// Drops a field's or a global's value, if it has one, and leaves it without.
    ///
    /// # Safety
    /// As for `is_constructed`.
    #[inline]
    pub unsafe fn clear_variable(&self, place: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            if self.holding != Holding::Inline || place.add(self.size as usize).replace(0) != 0 {
                self.drop_at(place);
            }
        }
    }

    /// Whether the value can own a reference.
    pub fn can_refer(&self) -> bool {
        match self.class.lifetime {
            Lifetime::Managed | Lifetime::Counted => true,
            Lifetime::Value => {
                self.class.flags.contains(TypeFlags::GC) || self.class.hooks.trace.is_some()
            }
            Lifetime::Primitive(_) | Lifetime::Uncounted => false,
        }
    }

    /// Reports the references that the value owns.
    ///
    /// # Safety
    /// As for `drop_at`, and it `can_refer`.
    #[inline]
    pub unsafe fn trace(&self, place: *mut u8, tracer: &mut Tracer) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.holding {
                Holding::Plain | Holding::Inline => tracer.object(&self.class, place),
                _ if self.class.lifetime == Lifetime::Value => {
                    tracer.object(&self.class, *place.cast())
                }
                Holding::Handle | Holding::Indirect => tracer.handle_at(place),
            }
        }
    }
}
