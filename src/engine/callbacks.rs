//! The host's callbacks, and how the runtime reaches them.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use super::{Engine, locked};
use crate::diagnostics::Style;
use crate::native::{Callback, Guard, Mark};
use crate::runtime::{Class, Dying, Runtime, Services, UserData};
use crate::vm::{self, Context};

/// Makes the objects that string literals stand for. Each function receives `host` first.
#[derive(Clone, Copy)]
pub struct StringFactory {
    pub host: *mut c_void,
    pub get: unsafe extern "C" fn(*mut c_void, *const c_char, u32) -> *const c_void,
    pub release: unsafe extern "C" fn(*mut c_void, *const c_void) -> c_int,
    /// It is the standard library's, and `host` means nothing to the host.
    pub is_built_in: bool,
}

#[derive(Clone, Copy)]
pub struct ContextPool {
    pub request: unsafe extern "C" fn(*mut Engine, *mut c_void) -> *mut Context,
    pub give_back: unsafe extern "C" fn(*mut Engine, *mut Context, *mut c_void),
    pub host: *mut c_void,
    pub guard: Guard,
}

#[derive(Clone, Copy)]
pub struct CycleCallback {
    pub report: unsafe extern "C" fn(*mut Class, *const c_void, *mut c_void),
    pub host: *mut c_void,
    pub guard: Guard,
}

/// What user data can be attached to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cleaned {
    Engine,
    Module,
    Context,
    Function,
    Type,
    Object,
}

pub type CleanUp = unsafe extern "C" fn(*mut c_void);

#[derive(Default)]
pub(super) struct Callbacks {
    pub message: Option<Callback>,
    pub message_style: Option<Style>,
    pub message_threw_at: Option<Mark>,
    pub string_factory: Option<StringFactory>,
    string_guard: Guard,
    context_pool: Option<ContextPool>,
    translate_exception: Option<Callback>,
    cycle: Option<CycleCallback>,
    /// Each with the key of its user data.
    clean_ups: Vec<(Cleaned, usize, CleanUp, Guard)>,
}

pub(super) const SERVICES: Services = Services {
    run_destructor: vm::run_destructor,
    clean_up: clean_up_dying,
    request_poll: vm::request_poll,
    report: |runtime, text| Engine::of(runtime).warn(text),
    get_text: |runtime, bytes| {
        let Some((factory, guard)) = Engine::of(runtime).guarded_string_factory() else {
            return null();
        };
        // Hosts rely on a NUL after the text.
        let mut ended = smallvec::SmallVec::<[u8; 64]>::from_slice(bytes);
        ended.push(0);
        let words = [factory.host, ended.as_mut_ptr().cast(), bytes.len() as *mut c_void];
        // SAFETY: the host registered this function with this pointer.
        unsafe { guard.call(factory.get as usize, words) }.unwrap_or_default()
    },
    release_text: |runtime, text| {
        if let Some((factory, guard)) = Engine::of(runtime).guarded_string_factory() {
            let words = [factory.host, text.cast_mut(), null_mut()];
            // SAFETY: the factory made this constant.
            let _ = unsafe { guard.call(factory.release as usize, words) };
        }
    },
    request_context: |runtime| Engine::of(runtime).pooled_context().unwrap_or(null_mut()).cast(),
    // SAFETY: the runtime got it from `request_context`.
    return_context: |runtime, context| unsafe {
        Engine::of(runtime).return_context(context.cast())
    },
};

unsafe fn clean_up_dying(runtime: &Runtime, dying: Dying) {
    // SAFETY: what is dying is still whole.
    let (kind, address, keys) = unsafe {
        match dying {
            Dying::Class(class) => (Cleaned::Type, class.as_ptr().cast(), class.user_data.keys()),
            Dying::Function(f) => {
                (Cleaned::Function, f.cast(), (*f).with_user_data(UserData::keys))
            }
            Dying::Object(o) => (Cleaned::Object, o.cast(), (*o).with_user_data(UserData::keys)),
        }
    };
    Engine::of(runtime).clean_up(kind, address, keys);
}

impl Engine {
    pub fn string_factory(&self) -> Option<StringFactory> {
        locked(&self.callbacks).string_factory
    }

    pub fn guard_string_factory(&self, guard: Guard) {
        locked(&self.callbacks).string_guard = guard;
    }

    fn guarded_string_factory(&self) -> Option<(StringFactory, Guard)> {
        let callbacks = locked(&self.callbacks);
        Some((callbacks.string_factory?, callbacks.string_guard))
    }

    pub fn set_clean_up(&self, kind: Cleaned, key: usize, callback: Option<CleanUp>) {
        let clean_ups = &mut locked(&self.callbacks).clean_ups;
        clean_ups.retain(|entry| (entry.0, entry.1) != (kind, key));
        clean_ups.extend(callback.map(|callback| (kind, key, callback, Guard::offered())));
    }

    /// Calls the clean-up callbacks for the user data that the thing at `address` has under `keys`.
    pub fn clean_up(&self, kind: Cleaned, address: *mut c_void, keys: Vec<usize>) {
        for key in keys {
            let is_wanted =
                |entry: &&(Cleaned, usize, CleanUp, Guard)| (entry.0, entry.1) == (kind, key);
            let found = locked(&self.callbacks).clean_ups.iter().find(is_wanted).copied();
            if let Some((.., callback, guard)) = found {
                // SAFETY: the host registered it for this kind of thing.
                let _ = unsafe { guard.call(callback as usize, [address, null_mut(), null_mut()]) };
            }
        }
    }

    pub fn set_exception_translator(&self, callback: Option<Callback>) {
        locked(&self.callbacks).translate_exception = callback;
    }

    pub fn exception_translator(&self) -> Option<Callback> {
        locked(&self.callbacks).translate_exception
    }

    pub fn set_cycle_callback(&self, callback: Option<CycleCallback>) {
        fn forward(runtime: &Runtime, class: &Class, object: *mut u8) {
            let callback = locked(&Engine::of(runtime).callbacks).cycle;
            if let Some(CycleCallback { report, host, guard }) = callback {
                let words = [class.twin().as_ptr().cast(), object.cast(), host];
                // SAFETY: the host registered this function with this pointer.
                let _ = unsafe { guard.call(report as usize, words) };
            }
        }
        locked(&self.callbacks).cycle = callback;
        self.runtime.collector.set_cycle_callback(callback.map(|_| forward as _));
    }

    pub fn set_context_pool(&self, pool: Option<ContextPool>) {
        locked(&self.callbacks).context_pool = pool;
        self.runtime
            .settings
            .has_context_pool
            .store(pool.is_some(), std::sync::atomic::Ordering::Relaxed);
    }

    fn pooled_context(&self) -> Option<*mut Context> {
        let pool = locked(&self.callbacks).context_pool?;
        let words = [self.as_ptr().cast(), pool.host, null_mut()];
        // SAFETY: the host registered this function with this pointer.
        Some(unsafe { pool.guard.call(pool.request as usize, words) }.unwrap_or_default().cast())
    }

    /// A new context with one reference, which keeps the engine alive.
    pub fn create_context(&self) -> *mut Context {
        let context = Context::create(&self.runtime);
        if !context.is_null() {
            self.add_ref();
        }
        context
    }

    /// Returns the new count.
    ///
    /// # Safety
    /// The caller owns a reference to a context from `create_context`.
    pub unsafe fn release_context(context: *mut Context) -> u32 {
        // SAFETY: the caller's promise; the context owns a reference to its engine.
        unsafe {
            let engine = Engine::of((*context).runtime());
            let count = (*context).refs.decrement();
            if count == 0 {
                engine.clean_up(Cleaned::Context, context.cast(), (*context).user_data.keys());
                Context::destroy(context);
                Engine::release(engine.as_ptr());
            }
            count
        }
    }

    /// A context from the host's pool, or else a new one.
    pub fn request_context(&self) -> *mut Context {
        self.pooled_context().unwrap_or_else(|| self.create_context())
    }

    /// # Safety
    /// `context` came from `request_context`.
    pub unsafe fn return_context(&self, context: *mut Context) {
        let pool = locked(&self.callbacks).context_pool;
        // SAFETY: the caller's promise.
        unsafe {
            match pool {
                Some(pool) => {
                    let words = [self.as_ptr().cast(), context.cast(), pool.host];
                    let _ = pool.guard.call(pool.give_back as usize, words);
                }
                None => _ = Engine::release_context(context),
            }
        }
    }
}
