//! Counts the strings of the host's type against the memory limit.
//!
//! Their text lies in the host's memory, and the host may make or change one unseen. So the ledger
//! notes, by its address, the most that the library has put in each string, and gives back exactly
//! that when the string ends. It works only while there is a limit.
//!
//! A string that is a property of one of the host's types ends unseen. Its charge would stay for ever, so
//! a short one gets none.

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use super::{Binding, Heap, SpinLock, THIS_SLOT};

/// Every C++ library keeps this many bytes in the string itself.
const INLINE_BYTES: usize = 15;
/// For the entry here, and for the allocator's header.
const OVERHEAD: usize = 48;
const LONGEST_UNCOUNTED_PROPERTY: usize = 4096;

#[derive(Default)]
pub struct Ledger {
    charges: SpinLock<FxHashMap<usize, usize>>,
    has_charges: AtomicBool,
}

impl Ledger {
    /// False if the string may not grow to this length.
    #[inline(always)]
    pub fn count(&self, heap: &Heap, string: *const c_void, length: usize) -> bool {
        length <= INLINE_BYTES
            || length < i32::MAX as usize
                && (!heap.has_limit() || self.charge(heap, string, length))
    }

    #[inline(never)]
    fn charge(&self, heap: &Heap, string: *const c_void, length: usize) -> bool {
        let mut charges = self.charges.lock();
        let before = charges.get(&string.addr()).copied().unwrap_or(0);
        let more = length.saturating_add(OVERHEAD).saturating_sub(before);
        let is_allowed = more == 0 || heap.charge(more);
        if is_allowed {
            charges.insert(string.addr(), before + more);
            self.has_charges.store(true, Relaxed);
        }
        is_allowed
    }

    #[inline(always)]
    pub fn forget(&self, heap: &Heap, string: *const c_void) {
        if self.has_charges.load(Relaxed) {
            self.refund(heap, string);
        }
    }

    #[inline(never)]
    fn refund(&self, heap: &Heap, string: *const c_void) {
        if let Some(bytes) = self.charges.lock().remove(&string.addr()) {
            heap.refund(bytes);
        }
    }
}

impl Binding {
    /// Gives a library's method a binding for an object that is one of the host's properties.
    pub(super) fn allow_for_properties(&mut self) {
        let binding = Binding { thunk: call_on_property, ..self.clone() };
        self.if_on_property = Some(Box::new(binding));
    }
}

unsafe extern "C" fn call_on_property(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: these are the slots of a call of the binding's method.
    unsafe {
        let (function, string) = (&*(*binding).function, *slots.add(THIS_SLOT) as usize);
        let result = function.binding.as_ref().map_or(0, |plain| plain.call(slots));
        let (ledger, heap) = (&function.runtime().host_strings, &function.runtime().heap);
        let is_short = |bytes: &usize| *bytes <= LONGEST_UNCOUNTED_PROPERTY;
        if ledger.has_charges.load(Relaxed)
            && ledger.charges.lock().get(&string).is_some_and(is_short)
        {
            ledger.refund(heap, string as *const c_void);
        }
        result
    }
}
