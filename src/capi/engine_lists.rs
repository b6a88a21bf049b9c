//! The living engines that have an add-on, for those of its C++ calls that name no engine.

use std::ffi::c_void;
use std::sync::Mutex;

use crate::engine::{Cleaned, Engine, locked};

/// Their addresses, in the order in which they registered it.
pub(super) struct EngineList(Mutex<Vec<usize>>);

/// Those with a type that C++ makes with `new`.
pub(super) static FOR_NEW: EngineList = EngineList(Mutex::new(Vec::new()));
pub(super) static WITH_DICTIONARY: EngineList = EngineList(Mutex::new(Vec::new()));

unsafe extern "C" fn forget(engine: *mut c_void) {
    for list in [&FOR_NEW, &WITH_DICTIONARY] {
        locked(&list.0).retain(|address| *address != engine as usize);
    }
}

impl EngineList {
    pub(super) fn add(&self, engine: &Engine) {
        let key = &raw const FOR_NEW as usize;
        locked(&self.0).push(engine.as_ptr() as usize);
        engine.user_data.set(key, engine.as_ptr().cast());
        engine.set_clean_up(Cleaned::Engine, key, Some(forget));
    }

    /// Counted from the last. Null past the end.
    pub(super) fn recent(&self, index: usize) -> *mut Engine {
        locked(&self.0).iter().rev().nth(index).map_or(0, |address| *address) as *mut Engine
    }
}
