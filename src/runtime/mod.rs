//! Objects and their lifetimes: layout, reference counts, memory, and the cycle collector.
//!
//! A declaration is an id in the [`Registry`](crate::types::Registry). When a script or the host
//! first needs one, it gets a *twin* with a stable address: a [`Class`] or a [`Function`]. Those
//! addresses are what the host API hands out, and what objects and lowered code point at, so
//! nothing that runs often has to take the lock around the [`Program`].
//!
//! The lock is never held while host or script code runs. Releasing an object may run either.

mod api;
mod budget;
mod class;
mod collector;
mod counted;
mod destruction;
mod function;
mod globals;
mod heap;
mod ledger;
mod list;
mod object;
mod occupancy;
mod program;
mod side_data;
mod stored;
mod sweep;
mod sync;
mod thread;

use std::ffi::c_void;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU32, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

pub use api::*;
pub use budget::*;
pub use class::*;
pub use collector::*;
pub use counted::*;
pub use destruction::*;
pub use function::*;
pub use globals::*;
pub use heap::*;
pub use ledger::Ledger;
pub use list::*;
pub use object::*;
pub use occupancy::{ContextList, UnitMask, Whereabouts};
pub use program::*;
pub use side_data::*;
pub use stored::*;
pub use sync::*;
pub use thread::*;

/// The address of a twin, or of the runtime. It is valid for as long as its unit lives.
#[repr(transparent)]
pub struct Twin<T>(NonNull<T>);

pub type ClassRef = Twin<Class>;
pub type FunctionRef = Twin<Function>;

impl<T> Twin<T> {
    /// # Safety
    /// `twin` is owned by a runtime, which frees it only when nothing refers to it.
    pub unsafe fn new(twin: &T) -> Twin<T> {
        Twin(twin.into())
    }

    #[inline(always)]
    pub fn as_ptr(self) -> *mut T {
        self.0.as_ptr()
    }

    /// The twin, borrowed for as long as the caller knows its unit to live.
    #[inline(always)]
    pub fn get<'unit>(self) -> &'unit T {
        // SAFETY: see `new`.
        unsafe { self.0.as_ref() }
    }

    fn leak(twin: T) -> Twin<T> {
        Twin(Box::leak(Box::new(twin)).into())
    }

    /// # Safety
    /// It came from `leak`, and nothing uses it again.
    unsafe fn free(self) {
        // SAFETY: the caller's promise.
        drop(unsafe { Box::from_raw(self.as_ptr()) });
    }
}

impl<T> Deref for Twin<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.get()
    }
}

impl<T> Clone for Twin<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Twin<T> {}

impl<T> PartialEq for Twin<T> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

// SAFETY: whatever changes in a twin is atomic or behind a lock.
unsafe impl<T> Send for Twin<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Twin<T> {}

/// Something with user data that is about to be freed.
#[derive(Clone, Copy)]
pub enum Dying {
    Class(ClassRef),
    /// A function or a delegate.
    Function(*mut Callable),
    Object(*mut Header),
}

/// What the layers above do for the runtime.
#[derive(Clone, Copy)]
pub struct Services {
    /// Runs one script destructor on an object, and swallows its exception.
    pub run_destructor: unsafe fn(&Function, *mut Header),
    /// Calls the host's clean-up callbacks. The user data can still be read.
    pub clean_up: unsafe fn(&Runtime, Dying),
    /// Has this thread's script come to a safe point soon, and counts so many steps against its budget.
    pub request_poll: fn(usize),
    /// Warns the host.
    pub report: fn(&Runtime, &str),
    /// Asks the string factory for a constant. Null means that it failed.
    pub get_text: unsafe fn(&Runtime, &[u8]) -> *const c_void,
    pub release_text: unsafe fn(&Runtime, *const c_void),
    /// A context from the host's pool for a call that the engine itself makes, or null if the host
    /// has no pool.
    pub request_context: unsafe fn(&Runtime) -> *mut c_void,
    pub return_context: unsafe fn(&Runtime, *mut c_void),
}

/// The engine properties that the runtime and the VM obey.
pub struct Settings {
    pub optimize: AtomicBool,
    pub auto_collect: AtomicBool,
    /// The host has context callbacks, which `Services::request_context` would call.
    pub has_context_pool: AtomicBool,
    /// Bytes of stack for one context. 0 selects the default limit.
    pub max_stack_bytes: AtomicUsize,
    /// Script calls in progress in one context. 0 sets no limit but the stack's.
    max_call_depth: AtomicU32,
    /// Executions nested in one context. 0 sets no limit but the native stack's.
    pub max_nested_calls: AtomicU32,
    /// For the contexts that have none of their own, and for the engine's own calls.
    budget: SpinLock<Budget>,
    has_budget: AtomicBool,
    /// There is a budget or a limit on the depth of calls.
    is_restricted: AtomicBool,
    pub heartbeat: SpinLock<Option<Heartbeat>>,
}

/// A host's function to call now and then while a script runs, with the context and `param`.
#[derive(Clone, Copy)]
pub struct Heartbeat {
    pub callback: extern "C" fn(*mut std::ffi::c_void, *mut std::ffi::c_void),
    pub param: usize,
}

impl Settings {
    pub fn budget(&self) -> Budget {
        *self.budget.lock()
    }

    #[inline(always)]
    pub fn has_budget(&self) -> bool {
        self.has_budget.load(Ordering::Relaxed)
    }

    pub fn set_budget(&self, budget: Budget) {
        *self.budget.lock() = budget;
        self.has_budget.store(budget.steps.is_some() || budget.time.is_some(), Ordering::Relaxed);
        self.note_restrictions();
    }

    #[inline(always)]
    pub fn max_call_depth(&self) -> u32 {
        self.max_call_depth.load(Ordering::Relaxed)
    }

    pub fn set_max_call_depth(&self, depth: u32) {
        self.max_call_depth.store(depth, Ordering::Relaxed);
        self.note_restrictions();
    }

    #[inline(always)]
    pub fn is_restricted(&self) -> bool {
        self.is_restricted.load(Ordering::Relaxed)
    }

    fn note_restrictions(&self) {
        self.is_restricted
            .store(self.has_budget() || self.max_call_depth() != 0, Ordering::Relaxed);
    }
}

/// Switches for testing, read once from the comma-separated `ASRS_STRESS` variable.
#[derive(Clone, Copy, Default)]
pub struct Stress {
    /// `no-opt`
    pub no_optimizer: bool,
    /// `gc`: a full collection at the first safe point after every allocation.
    pub collect_always: bool,
    /// `gc-steps`: a young round and a tiny step of an old one at every safe point.
    pub collect_in_steps: bool,
    /// `no-pools`: every allocation goes to the allocator, where valgrind sees it.
    pub no_pools: bool,
}

impl Stress {
    pub fn collects_often(self) -> bool {
        self.collect_always || self.collect_in_steps
    }

    fn from_environment() -> Stress {
        static SWITCHES: OnceLock<Stress> = OnceLock::new();
        *SWITCHES.get_or_init(|| {
            let words = std::env::var("ASRS_STRESS").unwrap_or_default();
            let has = |wanted| words.split(',').any(|word| word == wanted);
            Stress {
                no_optimizer: has("no-opt"),
                collect_always: has("gc"),
                collect_in_steps: has("gc-steps"),
                no_pools: has("no-pools"),
            }
        })
    }
}

/// All of one engine that running code touches.
pub struct Runtime {
    program: Mutex<Program>,
    pub collector: Collector,
    pub settings: Settings,
    pub stress: Stress,
    pub services: Services,
    /// The engine that owns this.
    pub engine: AtomicPtr<c_void>,
    /// Every context, and how to ask one whether it is in the middle of a unit's code.
    pub contexts: SpinLock<ContextList>,
    pub host_strings: Ledger,
    side_data: SideTable,
    sweeper: sweep::Sweeper,
    doors: occupancy::Doors,
    function_class: OnceLock<Box<Class>>,
    delegate_class: OnceLock<Box<Class>>,
    // Last, because the other fields give memory back to it when they are dropped.
    pub heap: Heap,
}

// SAFETY: whatever changes is atomic or behind a lock, and its raw pointers are to the host's
// objects or to memory that it owns.
unsafe impl Send for Runtime {}
// SAFETY: as above.
unsafe impl Sync for Runtime {}

impl Runtime {
    /// Twins point back at the runtime, so it must stay in its box.
    pub fn new(services: Services) -> Box<Runtime> {
        let stress = Stress::from_environment();
        let runtime = Box::new(Runtime {
            program: Mutex::default(),
            collector: Collector::default(),
            settings: Settings {
                optimize: true.into(),
                auto_collect: true.into(),
                has_context_pool: false.into(),
                max_stack_bytes: 0.into(),
                max_call_depth: 0.into(),
                max_nested_calls: 0.into(),
                budget: SpinLock::default(),
                has_budget: false.into(),
                is_restricted: false.into(),
                heartbeat: SpinLock::default(),
            },
            stress,
            services,
            engine: AtomicPtr::default(),
            contexts: SpinLock::default(),
            host_strings: Ledger::default(),
            side_data: SideTable::default(),
            sweeper: Default::default(),
            doors: Default::default(),
            function_class: OnceLock::new(),
            delegate_class: OnceLock::new(),
            heap: Heap::new(stress),
        });
        let address = Twin(NonNull::from(&*runtime));
        runtime.lock().runtime = Some(address);
        runtime.heap.runtime.get_or_init(|| address);
        runtime.function_class.get_or_init(|| Class::of_functions(address));
        runtime.delegate_class.get_or_init(|| Class::of_delegates(address));
        runtime
    }

    /// The lock is not re-entrant: let go of it before calling the host or releasing an object.
    pub fn lock(&self) -> MutexGuard<'_, Program> {
        self.program.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn engine(&self) -> *mut c_void {
        self.engine.load(Ordering::Relaxed)
    }

    pub fn optimizes(&self) -> bool {
        self.settings.optimize.load(Ordering::Relaxed) && !self.stress.no_optimizer
    }

    fn function_class(&self) -> ClassRef {
        Twin(NonNull::from(&**self.function_class.get().expect("set by `new`")))
    }

    fn delegate_class(&self) -> ClassRef {
        Twin(NonNull::from(&**self.delegate_class.get().expect("set by `new`")))
    }
}
