//! `weakref<T>` and `const_weakref<T>`.

use std::cell::Cell;
use std::ptr::null_mut;

use super::boxes::AS_HANDLE;
use crate::engine::{Engine, Outcome};
use crate::runtime::{Class, ClassRef, Hooks, Lifetime, WeakFlag};
use crate::stdlib::registrar::{Out, Registrar};
use crate::stdlib::{Raising, out_of_memory};
use crate::types::Effect;
use crate::types::{Behaviour, TypeFlags};

#[derive(Clone, Copy, PartialEq)]
#[repr(C, packed)]
struct Target {
    object: *mut u8,
    /// Owned, and set when the object dies.
    flag: *mut WeakFlag,
}

/// With what the allocator adds.
const FLAG_BYTES: usize = size_of::<WeakFlag>() + 16;

/// All zeros is a null reference.
#[repr(C, packed)]
pub struct WeakReference {
    target: Cell<Target>,
    /// The instance of the template, for the C++ class.
    pub instance: *const Class,
}

impl WeakReference {
    fn cell(&self) -> &Cell<Target> {
        &self.target
    }

    pub fn new(instance: &Class) -> WeakReference {
        WeakReference {
            target: Cell::new(Target { object: null_mut(), flag: null_mut() }),
            instance,
        }
    }

    fn replace(&self, target: Target) {
        // SAFETY: the new flag is alive, and the reference owned the old one.
        unsafe {
            target.flag.as_ref().map(WeakFlag::add_ref);
            let old = self.cell().replace(target).flag;
            if !old.is_null() {
                WeakFlag::release(old);
            }
            // A flag outlives its object, and then only its references can pay for it.
            match (self.instance.as_ref(), old.is_null(), target.flag.is_null()) {
                (Some(class), true, false) => class.runtime().heap.overdraw(FLAG_BYTES),
                (Some(class), false, true) => class.runtime().heap.refund(FLAG_BYTES),
                _ => {}
            }
        }
    }

    /// # Safety
    /// `object` is null or a live object of the instance's argument type.
    pub unsafe fn set(&self, instance: &Class, object: *mut u8) {
        // SAFETY: the caller's promise.
        let flag = unsafe { instance.arguments[0].class.weak_flag(object) };
        self.replace(Target { object: if flag.is_null() { null_mut() } else { object }, flag });
    }

    pub fn clear(&self) {
        self.replace(Target { object: null_mut(), flag: null_mut() });
    }

    pub fn assign(&self, other: &WeakReference) -> *mut WeakReference {
        self.replace(other.cell().get());
        std::ptr::from_ref(self).cast_mut()
    }

    fn flag(&self) -> Option<&WeakFlag> {
        // SAFETY: the reference owns its flag.
        unsafe { self.cell().get().flag.as_ref() }
    }

    /// The object with a reference for the caller, or null if it has died.
    pub fn upgrade(&self, instance: &Class) -> *mut u8 {
        let Some(flag) = self.flag() else { return null_mut() };
        flag.lock();
        let object = self.living_object();
        // SAFETY: an object cannot die while its flag is locked and not set.
        unsafe { instance.arguments[0].class.retain(object) };
        flag.unlock();
        object
    }

    fn living_object(&self) -> *mut u8 {
        if self.flag().is_some_and(|flag| !flag.get()) {
            self.cell().get().object
        } else {
            null_mut()
        }
    }

    /// As in the original, one whose object has died is not null, though it gives null.
    pub fn refers_to(&self, object: *mut u8) -> bool {
        if object.is_null() { self.flag().is_none() } else { self.living_object() == object }
    }

    pub fn equals(&self, other: &WeakReference) -> bool {
        self.cell().get() == other.cell().get()
    }
}

fn accepts_target(instance: &Class) -> bool {
    let (target, class) = (&instance.arguments[0], instance.arguments[0].class);
    let is_managed =
        class.lifetime == Lifetime::Managed && !class.flags.contains(TypeFlags::FUNCDEF);
    !target.ty.handle
        && (is_managed || class.shape().behaviour(Behaviour::GetWeakRefFlag).is_some())
}

/// Takes over the reference of a handle argument.
fn with_handle<R>(instance: &Class, object: *mut u8, work: impl FnOnce() -> R) -> R {
    let result = work();
    // SAFETY: a native function owns its handle arguments.
    unsafe { instance.arguments[0].class.release(object) };
    result
}

fn bind(instance: &Class, this: &WeakReference, object: *mut u8) -> Raising<*mut WeakReference> {
    with_handle(instance, object, || {
        // SAFETY: the argument is a handle of the instance's argument type.
        unsafe { this.set(instance, object) };
        // An object's first weak reference takes memory, whatever the limit says.
        if !instance.runtime().heap.charge(0) {
            this.clear();
            return out_of_memory();
        }
        Ok(std::ptr::from_ref(this).cast_mut())
    })
}

pub fn register_weak_references(engine: &Engine) -> Outcome {
    let mut r = Registrar::new(engine);
    r.effect = Effect::RunsCodeLast;
    for (ty, handle) in [("weakref<T>", "T@"), ("const_weakref<T>", "const T@")] {
        r.value_type::<WeakReference>(ty, AS_HANDLE, Hooks::default())?;
        r.template_callback(accepts_target);
        r.constructor("void f(int&in)", |this: Out<WeakReference>, instance: &Class| {
            this.set(WeakReference::new(instance))
        });
        r.constructor(
            &format!("void f(int&in, {handle}) explicit"),
            |this: Out<WeakReference>, instance: &Class, object: *mut u8| {
                let reference = WeakReference::new(instance);
                bind(instance, &reference, object).map(|_| this.set(reference))
            },
        );
        r.destructor(WeakReference::clear);
        let upgrade = |instance: ClassRef, this: &WeakReference| this.upgrade(&instance);
        r.method(&format!("{handle} opImplCast() const"), upgrade);
        r.method(&format!("{handle} get() const"), upgrade);
        r.method(&format!("{ty} &opHndlAssign(const {ty} &in)"), WeakReference::assign);
        r.method(&format!("{ty} &opAssign(const {ty} &in)"), WeakReference::assign);
        r.method(&format!("bool opEquals(const {ty} &in) const"), WeakReference::equals);
        r.method(
            &format!("{ty} &opHndlAssign({handle})"),
            |instance: ClassRef, this: &WeakReference, object: *mut u8| {
                bind(&instance, this, object)
            },
        );
        r.method(
            "bool opEquals(const T@) const",
            |instance: ClassRef, this: &WeakReference, object: *mut u8| {
                with_handle(&instance, object, || this.refers_to(object))
            },
        );
    }
    r.method("const_weakref<T> &opHndlAssign(const weakref<T> &in)", WeakReference::assign);
    r.method("bool opEquals(const weakref<T> &in) const", WeakReference::equals);
    r.finish()
}
