//! The standard library, registered through the engine as a host would register it.
//!
//! A function is a Rust closure beside its declaration; see `registrar`. Two rules keep scripts
//! from corrupting a container, whatever their constructors, destructors and callbacks do to it:
//! script code runs only on values that are outside the container at that moment, and a
//! dictionary's entries stay allocated for as long as the dictionary lives.
//!
//! Two more keep scripts within their budgets: long work is paid for with [`charge`] first, and
//! memory comes from the counted heap. Lints hold both for the containers and for text.

pub mod builder;
#[deny(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]
#[deny(clippy::let_underscore_must_use)]
pub mod containers;
mod host_keys;
mod math;
mod registrar;
pub mod system;
#[deny(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]
#[deny(clippy::let_underscore_must_use)]
pub mod text;

use std::sync::OnceLock;

use crate::engine::{Engine, Outcome};
use crate::runtime::{Class, ClassRef, Heap, OutOfMemory};
use crate::vm::{self, Raised};
pub use math::{register_complex, register_double_math, register_math};
pub use registrar::{Lib, Registrar};

/// A failure has been raised as a script exception, if a script is running.
pub type Raising<T = ()> = Result<T, Raised>;

#[cold]
fn fail<T>(text: &str) -> Raising<T> {
    Err(vm::raise(text))
}

#[cold]
fn out_of_memory<T>() -> Raising<T> {
    fail("Out of memory")
}

impl From<OutOfMemory> for Raised {
    fn from(_: OutOfMemory) -> Raised {
        vm::raise("Out of memory")
    }
}

/// Counts work on so many bytes against the script's budget, which would otherwise see one step in a
/// call that takes seconds. It fails once the script is being aborted.
#[inline(always)]
pub fn charge(bytes: usize) -> Raising {
    const FREE: usize = 1024;
    const PER_STEP: usize = 16;
    #[inline(never)]
    fn spend(bytes: usize) -> Raising {
        vm::spend_steps((bytes / PER_STEP) as u64)
    }
    if bytes > FREE { spend(bytes) } else { Ok(()) }
}

/// A managed object with one reference and all else zero.
fn new_object<T>(class: &Class) -> Raising<*mut T> {
    let object = class.new_object();
    if object.is_null() { out_of_memory() } else { Ok(object.cast()) }
}

/// What the library knows of one engine.
pub struct Library {
    pub engine: &'static Engine,
    heap: &'static Heap,
    strings: OnceLock<text::StringType>,
    host_strings: &'static crate::runtime::Ledger,
    /// `array<string>`
    string_array: OnceLock<ClassRef>,
    pub dictionary: OnceLock<ClassRef>,
    pub any: OnceLock<ClassRef>,
    pub file: OnceLock<ClassRef>,
    pub file_system: OnceLock<ClassRef>,
    /// The type id of `dictionaryValue`.
    dictionary_value: OnceLock<i32>,
}

impl Library {
    /// It lives as long as the engine.
    pub fn of(engine: &Engine) -> &'static Library {
        let engine = Engine::of(&engine.runtime);
        let library = engine.library.get_or_init(|| {
            Box::new(Library {
                engine,
                heap: &engine.runtime.heap,
                strings: OnceLock::new(),
                host_strings: &engine.runtime.host_strings,
                string_array: OnceLock::new(),
                dictionary: OnceLock::new(),
                any: OnceLock::new(),
                file: OnceLock::new(),
                file_system: OnceLock::new(),
                dictionary_value: OnceLock::new(),
            })
        });
        library.downcast_ref().expect("only this sets it")
    }

    pub fn string_class(&self) -> Option<ClassRef> {
        self.strings.get().map(|strings| strings.class)
    }
}

/// Every part that cannot reach outside the engine, with the built-in string.
pub fn register_all(engine: &Engine) -> Outcome {
    text::register_string(engine, None, text::Operands::StringsAndPrimitives)?;
    containers::register_array(engine, true)?;
    text::register_string_utilities(engine)?;
    containers::register_dictionary(engine)?;
    containers::register_any(engine)?;
    containers::register_ref(engine)?;
    containers::register_weak_references(engine)?;
    containers::register_grid(engine)?;
    register_math(engine)?;
    register_complex(engine)?;
    system::register_date_time(engine)?;
    system::register_exceptions(engine)
}
