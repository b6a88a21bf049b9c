//! Keeping the collector out of the host's containers while scripts on other threads change them.
//!
//! The SDK's add-ons do not lock their `ENUMREFS`. So once an engine has a second thread, a call of
//! a collectable host type lists its object while it runs. A collector holds the other threads'
//! lists while it reads, and leaves out what they name. That only keeps things alive for a round.

use crate::runtime::{Binding, Heap, Lifetime, SpinGuard, THIS_SLOT, Thunk, Worker};

/// Stands for a value or a new object: it is not known which container the call may change.
const ANY_OBJECT: usize = 0;

impl Binding {
    /// For a method or a factory of a collectable host type.
    pub(in crate::runtime) fn guard_against_collectors(&mut self) {
        self.guarded = Some(std::mem::replace(&mut self.thunk, guarded_thunk as Thunk));
    }
}

unsafe extern "C" fn guarded_thunk(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: this thunk stands in for `guarded`, in a function's twin.
    unsafe {
        let (thunk, function) = ((*binding).guarded.unwrap_unchecked(), &*(*binding).function);
        let heap = &function.runtime().heap;
        if !heap.is_shared() {
            return thunk(binding, slots);
        }
        let is_known =
            function.has_this && function.owner.is_some_and(|it| it.lifetime != Lifetime::Value);
        let object = if is_known { *slots.add(THIS_SLOT) as usize } else { ANY_OBJECT };
        call_listed(thunk, binding, slots, heap, object)
    }
}

#[inline(never)]
unsafe fn call_listed(
    thunk: Thunk,
    binding: *const Binding,
    slots: *mut u64,
    heap: &Heap,
    object: usize,
) -> u64 {
    let in_use = &heap.arena().worker.host_objects_in_use;
    in_use.lock().push(object);
    // SAFETY: the caller passes a call's thunk, binding and slots.
    let result = unsafe { thunk(binding, slots) };
    in_use.lock().pop();
    result
}

/// While it lives, no other thread starts or ends such a call.
pub(super) struct HostCalls<'a>(Vec<SpinGuard<'a, Vec<usize>>>);

impl<'a> HostCalls<'a> {
    pub fn freeze(heap: &'a Heap, own: &'a Worker) -> HostCalls<'a> {
        HostCalls(heap.other_workers(own).map(|other| other.host_objects_in_use.lock()).collect())
    }

    pub fn may_change(&self, object: *mut u8) -> bool {
        let mut in_use = self.0.iter().flat_map(|list| list.iter());
        in_use.any(|listed| *listed == object as usize || *listed == ANY_OBJECT)
    }
}
