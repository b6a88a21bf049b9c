//! A value of any type: what `dictionaryValue`, `any` and `ref` hold.

use std::cell::Cell;

use crate::engine::Engine;
use crate::native::AnyValue;
use crate::runtime::{ClassRef, Holds, Hooks, Lifetime, SpinLock, Tracer, report_reference};
use crate::stdlib::{Library, Raising};
use crate::types::{Primitive, TypeFlags, public_id};
use crate::vm;

/// A primitive or an enum, at its widest.
#[derive(Clone, Copy, PartialEq)]
pub enum Number {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Real(f64),
}

impl Number {
    /// # Safety
    /// A value of that type lies at `address`.
    #[inline]
    pub unsafe fn read(ty: Primitive, address: *const u8) -> Number {
        // SAFETY: the caller's promise.
        unsafe {
            match ty {
                Primitive::Void => Number::Signed(0),
                Primitive::Bool => Number::Bool(*address != 0),
                Primitive::Int8 => Number::Signed((*address as i8).into()),
                Primitive::Int16 => Number::Signed(address.cast::<i16>().read_unaligned().into()),
                Primitive::Int32 => Number::Signed(address.cast::<i32>().read_unaligned().into()),
                Primitive::Int64 => Number::Signed(address.cast::<i64>().read_unaligned()),
                Primitive::UInt8 => Number::Unsigned((*address).into()),
                Primitive::UInt16 => {
                    Number::Unsigned(address.cast::<u16>().read_unaligned().into())
                }
                Primitive::UInt32 => {
                    Number::Unsigned(address.cast::<u32>().read_unaligned().into())
                }
                Primitive::UInt64 => Number::Unsigned(address.cast::<u64>().read_unaligned()),
                Primitive::Float => Number::Real(address.cast::<f32>().read_unaligned().into()),
                Primitive::Double => Number::Real(address.cast::<f64>().read_unaligned()),
            }
        }
    }

    #[inline]
    pub fn integer(self) -> i64 {
        match self {
            Number::Bool(value) => value.into(),
            Number::Signed(value) => value,
            Number::Unsigned(value) => value as i64,
            Number::Real(value) if value >= i64::MAX as f64 => value as u64 as i64,
            Number::Real(value) => value as i64,
        }
    }

    #[inline]
    pub fn real(self) -> f64 {
        match self {
            Number::Real(value) => value,
            Number::Unsigned(value) => value as f64,
            _ => self.integer() as f64,
        }
    }

    /// Converts it to that type.
    ///
    /// # Safety
    /// There is room for such a value at `address`.
    #[inline]
    pub unsafe fn write(self, ty: Primitive, address: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            match (ty, ty.size()) {
                (Primitive::Void, _) => {}
                (Primitive::Bool, _) => *address = (self.real() != 0.0).into(),
                (Primitive::Float, _) => address.cast::<f32>().write_unaligned(self.real() as f32),
                (Primitive::Double, _) => address.cast::<f64>().write_unaligned(self.real()),
                (_, 1) => *address = self.integer() as u8,
                (_, 2) => address.cast::<u16>().write_unaligned(self.integer() as u16),
                (_, 4) => address.cast::<u32>().write_unaligned(self.integer() as u32),
                _ => address.cast::<i64>().write_unaligned(self.integer()),
            }
        }
    }
}

impl Library {
    /// What holds a value of this type, if it is a primitive or an enum.
    #[inline]
    pub fn primitive_of(&self, type_id: i32) -> Option<Primitive> {
        match usize::try_from(type_id).ok().and_then(|id| Primitive::ALL.get(id)) {
            Some(primitive) => Some(*primitive).filter(|ty| *ty != Primitive::Void),
            None if type_id & !public_id::SEQUENCE != 0 => None,
            None => match self.engine.class_of(type_id)?.lifetime {
                Lifetime::Primitive(underlying) => Some(underlying),
                _ => None,
            },
        }
    }

    fn class_of(&self, type_id: i32) -> Option<ClassRef> {
        self.string_class()
            .filter(|class| class.public_id == type_id)
            .or_else(|| self.engine.class_of(type_id))
    }
}

/// How freely a stored value is read as another type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conversion {
    /// As a dictionary does: numbers, enums and `bool` into each other, an object into `bool`, and
    /// a handle into a null one of another type.
    Loose,
    /// As `any` does: numbers into each other.
    Strict,
}

/// It needs no alignment, because initialisation lists give it none.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
struct Contents {
    /// A primitive in its own bytes, or the pointer to an object.
    bits: u64,
    /// Of an object or a handle. The variant pins it, which keeps its module's code.
    class: Option<ClassRef>,
    /// 0 if it is empty.
    type_id: i32,
    /// The discriminant of the primitive in `bits`.
    primitive: u16,
}

/// All zeros is the empty value.
#[derive(Default)]
#[repr(C)]
pub struct Variant {
    contents: Cell<Contents>,
    /// Held while an object comes or goes, and while a collector reads it.
    lock: SpinLock<u8>,
    /// It has one size on every platform.
    _padding: [u8; 8 - size_of::<usize>()],
}

const _: () = assert!(align_of::<Variant>() == 1 && size_of::<Variant>() <= 24);

impl From<Contents> for Variant {
    #[inline(always)]
    fn from(contents: Contents) -> Variant {
        Variant {
            contents: contents.into(),
            lock: SpinLock::default(),
            _padding: Default::default(),
        }
    }
}

impl Contents {
    fn object(self) -> Option<(*mut u8, ClassRef)> {
        self.class.map(|class| (self.bits as *mut u8, class))
    }

    fn number(self) -> Option<Number> {
        let (ty, bits) = (Primitive::ALL[self.primitive as usize], self.bits);
        // SAFETY: the bits start with a value of that type.
        (ty != Primitive::Void).then(|| unsafe { Number::read(ty, (&raw const bits).cast()) })
    }

    /// # Safety
    /// `value` describes a live value.
    #[inline]
    unsafe fn copy_of(library: &Library, value: AnyValue) -> Raising<Contents> {
        let AnyValue { address, type_id } = value;
        // SAFETY: the caller's promise.
        unsafe {
            if let Some(ty) = library.primitive_of(type_id) {
                let mut bits = 0u64;
                Number::read(ty, address).write(ty, (&raw mut bits).cast());
                return Ok(Contents { bits, class: None, type_id, primitive: ty as u16 });
            }
            let class = library.class_of(type_id).filter(|_| type_id > 0 && !address.is_null());
            let Some(class) = class else { return Ok(Contents::default()) };
            let object = if type_id & public_id::HANDLE != 0 {
                address.cast::<*mut u8>().read_unaligned()
            } else if class.flags.contains(TypeFlags::FUNCDEF) {
                return Ok(Contents::shared(address, class, type_id | public_id::HANDLE));
            } else {
                let copy = vm::create_copy(&class, address)?;
                class.pin();
                return Ok(Contents {
                    bits: copy as u64,
                    class: Some(class),
                    type_id,
                    primitive: 0,
                });
            };
            Ok(Contents::shared(object, class, type_id))
        }
    }

    /// # Safety
    /// `object` is null or a live object of that reference type.
    unsafe fn shared(object: *mut u8, class: ClassRef, type_id: i32) -> Contents {
        // SAFETY: the caller's promise.
        unsafe { class.retain(object) };
        class.pin();
        Contents { bits: object as u64, class: Some(class), type_id, primitive: 0 }
    }
}

impl Drop for Variant {
    fn drop(&mut self) {
        self.clear();
    }
}

impl Variant {
    /// For a value type that is a variant.
    pub(super) const HOOKS: Hooks = Hooks {
        size: 0,
        holds: Holds::Anything,
        // SAFETY: the hook's argument is a variant.
        trace: Some(|variant, tracer| unsafe { &*variant.cast::<Variant>() }.trace(tracer)),
        // SAFETY: as above.
        clear: Some(|variant| unsafe { &*variant.cast::<Variant>() }.clear()),
        shed: None,
        finalize: None,
    };

    pub fn type_id(&self) -> i32 {
        self.contents.get().type_id
    }

    /// The object or the handle, with its type.
    pub fn object(&self) -> Option<(*mut u8, ClassRef)> {
        self.contents.get().object()
    }

    pub fn number(&self) -> Option<Number> {
        self.contents.get().number()
    }

    /// What a `?&in` parameter would receive.
    pub fn as_any(&self) -> AnyValue {
        let type_id = self.type_id();
        let address = match self.object() {
            Some((object, _)) if type_id & public_id::HANDLE == 0 => object,
            _ => self.contents.as_ptr().cast(),
        };
        AnyValue { address, type_id }
    }

    /// The old value is released last, when the variant is whole again.
    #[inline]
    fn replace(&self, contents: Contents) {
        let has_object = contents.class.or(self.contents.get().class).is_some();
        let lock = has_object.then(|| self.lock.lock());
        let old = self.contents.replace(contents);
        drop(lock);
        if let Some((object, class)) = old.object() {
            // SAFETY: the variant owned the object, or a reference to it.
            unsafe { class.release(object) };
            class.unpin();
        }
    }

    #[inline]
    pub fn clear(&self) {
        self.replace(Contents::default());
    }

    #[inline]
    pub fn put(&self, value: Variant) {
        self.replace(value.contents.take());
    }

    #[inline]
    pub fn of_integer(value: i64) -> Variant {
        let ty = Primitive::Int64;
        Variant::from(Contents {
            bits: value as u64,
            class: None,
            type_id: ty as i32,
            primitive: ty as u16,
        })
    }

    #[inline]
    pub fn of_real(value: f64) -> Variant {
        let ty = Primitive::Double;
        Variant::from(Contents {
            bits: value.to_bits(),
            class: None,
            type_id: ty as i32,
            primitive: ty as u16,
        })
    }

    /// A copy of an object or a primitive; a handle shares its object.
    ///
    /// # Safety
    /// `value` describes a live value.
    #[inline]
    pub unsafe fn copy_of(library: &Library, value: AnyValue) -> Raising<Variant> {
        // SAFETY: the caller's promise; a `dictionaryValue` is a variant.
        unsafe {
            if library.dictionary_value.get() == Some(&value.type_id) {
                return (*value.address.cast::<Variant>()).duplicate();
            }
            Contents::copy_of(library, value).map(Variant::from)
        }
    }

    /// A handle to the object, also if `value` is the object itself. Empty for null and for what
    /// has no handles.
    ///
    /// # Safety
    /// `value` describes a live value.
    pub unsafe fn handle_to(library: &Library, value: AnyValue) -> Variant {
        let AnyValue { address, type_id } = value;
        let has_handles = |class: &ClassRef| {
            !matches!(class.lifetime, Lifetime::Primitive(_) | Lifetime::Value)
                && !class.flags.intersects(TypeFlags::SCOPED | TypeFlags::NOHANDLE)
        };
        let Some(class) =
            library.class_of(type_id).filter(has_handles).filter(|_| !address.is_null())
        else {
            return Variant::default();
        };
        // SAFETY: the caller's promise.
        unsafe {
            let object = if type_id & public_id::HANDLE != 0 {
                address.cast::<*mut u8>().read_unaligned()
            } else {
                address
            };
            if object.is_null() {
                return Variant::default();
            }
            Variant::from(Contents::shared(object, class, type_id | public_id::HANDLE))
        }
    }

    /// Keeps an object of a reference type alive while its own code runs.
    fn hold(&self) -> Variant {
        match self.object() {
            Some((object, class))
                if class.lifetime != Lifetime::Value
                    && !class.flags.contains(TypeFlags::SCOPED) =>
            {
                // SAFETY: the variant owns a reference.
                Variant::from(unsafe { Contents::shared(object, class, self.type_id()) })
            }
            _ => Variant::default(),
        }
    }

    pub fn duplicate(&self) -> Raising<Variant> {
        let Some((_, class)) = self.object() else { return Ok(Variant::from(self.contents.get())) };
        let library = Library::of(Engine::of(class.runtime()));
        let held = self.hold();
        if self.type_id() & public_id::HANDLE != 0 {
            return Ok(held);
        }
        // SAFETY: it describes this variant's own value.
        unsafe { Contents::copy_of(library, self.as_any()) }.map(Variant::from)
    }

    /// Whether the value could be read as the target's type. A handle gets a reference of its own.
    ///
    /// # Safety
    /// `target` describes a primitive's or a handle's room, or a live object.
    #[inline]
    pub unsafe fn get(
        &self,
        library: &Library,
        target: AnyValue,
        conversion: Conversion,
    ) -> Raising<bool> {
        let Some(ty) = library.primitive_of(target.type_id) else {
            // SAFETY: the caller's promise.
            return unsafe { self.get_object(library, target, conversion) };
        };
        let is_plain_number =
            |id: i32| (Primitive::Int8 as i32..=Primitive::Double as i32).contains(&id);
        let converts = conversion == Conversion::Loose
            || self.type_id() == target.type_id
            || is_plain_number(self.type_id()) && is_plain_number(target.type_id);
        let as_bool = || {
            self.object().filter(|_| ty == Primitive::Bool).map(|(o, _)| Number::Bool(!o.is_null()))
        };
        let number = self.number().or_else(as_bool).filter(|_| converts);
        // What the SDK's dictionary sets to zero when it has no number to give.
        let is_zeroed = || match Primitive::ALL.get(target.type_id as usize) {
            Some(plain) => matches!(plain, Primitive::Bool | Primitive::Int64 | Primitive::Double),
            None => self.object().is_none(),
        };
        if number.is_some() || conversion == Conversion::Loose && is_zeroed() {
            // SAFETY: the caller's promise.
            unsafe { number.unwrap_or(Number::Signed(0)).write(ty, target.address) };
        }
        Ok(number.is_some())
    }

    unsafe fn get_object(
        &self,
        library: &Library,
        target: AnyValue,
        conversion: Conversion,
    ) -> Raising<bool> {
        let (stored_id, _held) = (self.type_id(), self.hold());
        // SAFETY: the caller's promise; the stored object is held.
        unsafe {
            if library.dictionary_value.get() == Some(&target.type_id) {
                (*target.address.cast::<Variant>()).put(self.duplicate()?);
                return Ok(true);
            }
            let wanted = library.class_of(target.type_id).filter(|_| !target.address.is_null());
            let (Some((object, class)), Some(wanted)) = (self.object(), wanted) else {
                return Ok(false);
            };
            if target.type_id & public_id::HANDLE == 0 {
                let fits = class == wanted
                    && !object.is_null()
                    && !class.flags.contains(TypeFlags::FUNCDEF);
                return if fits {
                    vm::assign(&class, target.address, object).map(|()| true)
                } else {
                    Ok(false)
                };
            }
            if stored_id & !target.type_id & public_id::HANDLE_TO_CONST != 0 {
                return Ok(false);
            }
            let handle = library.engine.cast(object, &class, &wanted, false);
            target.address.cast::<*mut u8>().write_unaligned(handle);
            Ok(!handle.is_null() || conversion == Conversion::Loose)
        }
    }

    /// As `trace`, for a variant inside one of the host's collectable objects.
    pub fn report_references(&self) {
        match self.object() {
            // SAFETY: the variant owns the value.
            Some((value, class)) if class.lifetime == Lifetime::Value => unsafe {
                class.forward_references(value)
            },
            Some((object, _)) if !object.is_null() => report_reference(object),
            _ => {}
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        let _stays = self.lock.lock();
        if let Some((object, class)) = self.object() {
            // SAFETY: the variant owns it.
            unsafe { tracer.object(&class, object) };
        }
    }
}

/// For the `int64&out` and `double&out` overloads.
pub(super) fn typed<T>(address: *mut T, ty: Primitive) -> AnyValue {
    AnyValue { address: address.cast(), type_id: ty as i32 }
}
