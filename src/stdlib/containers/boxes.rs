//! `any`, which holds one value, and `ref`, which holds one handle of any type.

use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::variant::{Conversion, Number, Variant, typed};
use crate::engine::{Engine, Outcome};
use crate::native::AnyValue;
use crate::runtime::{Class, ClassRef, Header, Holds, Hooks, Tracer};
use crate::stdlib::registrar::{In, Lib, Out, Registrar};
use crate::stdlib::{Raising, new_object};
use crate::types::Effect;
use crate::types::{Primitive, TypeFlags};

#[repr(C)]
pub struct AnyBox {
    pub header: Header,
    pub value: Variant,
    /// Null, unless it serves another engine than the one whose memory it lies in.
    served: AtomicPtr<Engine>,
}

impl AnyBox {
    const HOOKS: Hooks = Hooks {
        size: 0,
        holds: Holds::Anything,
        trace: Some(AnyBox::trace),
        clear: Some(AnyBox::clear),
        shed: None,
        finalize: Some(AnyBox::clear),
    };

    unsafe fn trace(any: *mut u8, tracer: &mut Tracer) {
        // SAFETY: the hook's argument is an `any`.
        let any = unsafe { &*any.cast::<AnyBox>() };
        if any.served.load(Relaxed).is_null() {
            any.value.trace(tracer);
        }
    }

    /// The engine whose types it holds.
    pub fn engine(&self) -> *mut Engine {
        let served = self.served.load(Relaxed);
        if served.is_null() { self.header.runtime().engine().cast() } else { served }
    }

    /// Also empties it.
    pub fn serve(&self, engine: &Engine) {
        self.value.clear();
        let is_home = std::ptr::eq(self.header.runtime(), &raw const *engine.runtime);
        self.served.store(if is_home { std::ptr::null_mut() } else { engine.as_ptr() }, Relaxed);
    }

    unsafe fn clear(any: *mut u8) {
        // SAFETY: the hook's argument is an `any`.
        unsafe { &*any.cast::<AnyBox>() }.value.clear();
    }

    pub fn create(class: &Class, value: Variant) -> Raising<*mut AnyBox> {
        // SAFETY: it was just made, and a zeroed variant is empty.
        new_object::<AnyBox>(class).inspect(|any| unsafe { &**any }.value.put(value))
    }
}

/// A `?&in` argument, copied.
pub(super) fn copy_argument(lib: Lib, value: AnyValue) -> Raising<Variant> {
    // SAFETY: a `?&in` argument describes a live value.
    unsafe { Variant::copy_of(&lib, value) }
}

/// Fills a `?&out` argument.
pub(super) fn fill_argument(
    lib: Lib,
    value: &Variant,
    target: AnyValue,
    conversion: Conversion,
) -> Raising<bool> {
    // SAFETY: a `?&out` argument describes room for its type.
    unsafe {
        let is_filled = value.get(&lib, target, conversion)?;
        // The script reads the room in either case.
        if !is_filled
            && conversion == Conversion::Loose
            && let Some(ty) = lib.primitive_of(target.type_id)
        {
            Number::Signed(0).write(ty, target.address);
        }
        Ok(is_filled)
    }
}

pub fn register_any(engine: &Engine) -> Outcome {
    let mut r = Registrar::new(engine);
    let class = r.managed_type::<AnyBox>("any", TypeFlags::GC, AnyBox::HOOKS)?;
    r.library.any.get_or_init(|| class);
    r.factory("any@ f()", |class: ClassRef| new_object::<AnyBox>(&class));
    r.factory("any@ f(?&in) explicit", |lib: Lib, class: ClassRef, value: AnyValue| {
        AnyBox::create(&class, copy_argument(lib, value)?)
    });
    r.factory("any@ f(const int64&in) explicit", |class: ClassRef, In(value): In<i64>| {
        AnyBox::create(&class, Variant::of_integer(value))
    });
    r.factory("any@ f(const double&in) explicit", |class: ClassRef, In(value): In<f64>| {
        AnyBox::create(&class, Variant::of_real(value))
    });
    r.method("any &opAssign(any&in)", |this: &AnyBox, other: &AnyBox| {
        this.value.put(other.value.duplicate()?);
        Raising::Ok(std::ptr::from_ref(this).cast_mut())
    });
    r.method("void store(?&in)", |lib: Lib, this: &AnyBox, value: AnyValue| {
        copy_argument(lib, value).map(|copy| this.value.put(copy))
    });
    r.method("void store(const int64&in)", |this: &AnyBox, In(value): In<i64>| {
        this.value.put(Variant::of_integer(value))
    });
    r.method("void store(const double&in)", |this: &AnyBox, In(value): In<f64>| {
        this.value.put(Variant::of_real(value))
    });
    let retrieve = |lib: Lib, this: &AnyBox, target: AnyValue| {
        fill_argument(lib, &this.value, target, Conversion::Strict)
    };
    r.method("bool retrieve(?&out) const", retrieve);
    r.method("bool retrieve(int64&out) const", move |lib: Lib, this: &AnyBox, to: *mut i64| {
        retrieve(lib, this, typed(to, Primitive::Int64))
    });
    r.method("bool retrieve(double&out) const", move |lib: Lib, this: &AnyBox, to: *mut f64| {
        retrieve(lib, this, typed(to, Primitive::Double))
    });
    r.finish()
}

/// A value type that stands for a handle. `asOBJ_APP_CLASS_CDAK` says how C++ passes it by value.
pub(super) const AS_HANDLE: TypeFlags =
    TypeFlags::from_bits_retain(0x1F << 8).union(TypeFlags::ASHANDLE).union(TypeFlags::RELOCATABLE);

pub fn register_ref(engine: &Engine) -> Outcome {
    fn handle(lib: Lib, ref_type: ClassRef, value: AnyValue) -> Variant {
        // SAFETY: a `?&in` argument describes a live value, and a `ref` is a variant.
        unsafe {
            let is_ref = value.type_id & !crate::types::public_id::HANDLE == ref_type.public_id;
            Variant::handle_to(
                &lib,
                if is_ref { (*value.address.cast::<Variant>()).as_any() } else { value },
            )
        }
    }
    fn address(handle: &Variant) -> *mut u8 {
        handle.object().map_or(std::ptr::null_mut(), |(object, _)| object)
    }
    fn rebind(this: &Variant, to: Variant) -> *mut Variant {
        this.put(to);
        std::ptr::from_ref(this).cast_mut()
    }
    let mut r = Registrar::new(engine);
    r.value_type::<Variant>("ref", AS_HANDLE | TypeFlags::GC, Variant::HOOKS)?;
    r.leaf = true;
    r.constructor("void f()", |this: Out<Variant>| this.set(Variant::default()));
    r.constructor("void f(const ref &in)", |this: Out<Variant>, other: &Variant| {
        other.duplicate().map(|copy| this.set(copy))
    });
    (r.leaf, r.effect) = (false, Effect::RunsCodeLast);
    r.constructor(
        "void f(const ?&in)",
        |lib: Lib, ty: ClassRef, this: Out<Variant>, value: AnyValue| {
            this.set(handle(lib, ty, value))
        },
    );
    r.destructor(Variant::clear);
    r.method("void opCast(?&out)", |lib: Lib, this: &Variant, target: AnyValue| {
        fill_argument(lib, this, target, Conversion::Strict).map(drop)
    });
    r.method("ref &opHndlAssign(const ref &in)", |this: &Variant, other: &Variant| {
        other.duplicate().map(|copy| rebind(this, copy))
    });
    r.method(
        "ref &opHndlAssign(const ?&in)",
        |lib: Lib, ty: ClassRef, this: &Variant, value: AnyValue| {
            rebind(this, handle(lib, ty, value))
        },
    );
    r.method("bool opEquals(const ref &in) const", |this: &Variant, other: &Variant| {
        address(this) == address(other)
    });
    r.method(
        "bool opEquals(const ?&in) const",
        |lib: Lib, ty: ClassRef, this: &Variant, value: AnyValue| {
            address(this) == address(&handle(lib, ty, value))
        },
    );
    r.finish()
}
