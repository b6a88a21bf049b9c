//! Keeping the collector out of the host's containers while scripts on other threads change them.
//!
//! The SDK's add-ons do not lock their `ENUMREFS`. So once an engine has a second thread, a call of
//! a collectable host type lists its object while it runs. Before a collector reads such objects it
//! has new calls wait, and it leaves out what is listed. That only keeps things alive for a round.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::time::Duration;

use smallvec::SmallVec;

use crate::runtime::*;

/// Stands for a value: it is not known which container the call may change.
const ANY_OBJECT: usize = 0;
/// Stands for what a factory is making, until it announces that to the collector.
const NEW_OBJECT: usize = 1;
/// Calls that are nested more deeply count as `ANY_OBJECT`.
const LISTED_CALLS: usize = 7;
/// A collector that reads for so long is taken to wait for a lock that the calling thread has.
const PATIENCE: Duration = Duration::from_millis(250);

/// One thread's calls in progress.
#[derive(Default)]
pub(super) struct HostCalls {
    depth: AtomicUsize,
    objects: [AtomicUsize; LISTED_CALLS],
    /// Odd while the thread has the others' calls wait.
    freezes: AtomicU32,
    /// The one during which another thread stopped waiting.
    given_up_at: AtomicU32,
}

impl HostCalls {
    pub fn note_new_object(&self, object: *mut u8) {
        let innermost = self.objects.get(self.depth.load(Relaxed).wrapping_sub(1));
        if let Some(listed) = innermost.filter(|listed| listed.load(Relaxed) == NEW_OBJECT) {
            listed.store(object as usize, Release);
        }
    }
}

/// Waits for the collectors that began to read before this thread listed its call. Later ones see it.
#[cold]
fn wait_for_readers(heap: &Heap, own: &Worker) {
    for other in heap.other_workers(own).map(|other| &other.host_calls) {
        let before = other.freezes.load(SeqCst);
        let is_reading = before % 2 == 1 && before != other.given_up_at.load(Relaxed);
        if is_reading && !wait_until(PATIENCE, || other.freezes.load(Acquire) != before) {
            other.given_up_at.store(before, Relaxed);
        }
    }
}

impl Binding {
    /// For a method or a factory of a collectable host type.
    pub(in crate::runtime) fn guard_against_collectors(&mut self, runtime: &Runtime) {
        // SAFETY: the runtime owns the heap, and outlives its functions.
        let heap = unsafe { Twin::new(&runtime.heap) };
        self.guarded = Some((std::mem::replace(&mut self.thunk, guarded_thunk as Thunk), heap));
    }
}

unsafe extern "C" fn guarded_thunk(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: this thunk stands in for `guarded`, in a function's twin.
    unsafe {
        let (thunk, heap) = (*binding).guarded.unwrap_unchecked();
        if heap.is_shared() { call_listed(binding, slots) } else { thunk(binding, slots) }
    }
}

#[inline(never)]
unsafe extern "C" fn call_listed(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: as for `guarded_thunk`.
    unsafe {
        let function = &*(*binding).function;
        let runtime = function.runtime();
        let object = match function.owner {
            _ if !function.has_this => NEW_OBJECT,
            Some(owner) if owner.lifetime != Lifetime::Value => *slots.add(THIS_SLOT) as usize,
            _ => ANY_OBJECT,
        };
        let worker = &runtime.heap.arena().worker;
        let calls = &worker.host_calls;
        let depth = calls.depth.load(Relaxed);
        if let Some(listed) = calls.objects.get(depth) {
            listed.store(object, Relaxed);
        }
        calls.depth.store(depth + 1, SeqCst);
        if runtime.collector.host_readers.load(SeqCst) > 0 {
            wait_for_readers(&runtime.heap, worker);
        }
        let result = (*binding).guarded.unwrap_unchecked().0(binding, slots);
        calls.depth.store(depth, Release);
        result
    }
}

/// While it lives, no other thread starts such a call.
pub(super) struct FrozenCalls<'a> {
    readers: &'a AtomicU32,
    own: &'a HostCalls,
    in_use: SmallVec<[usize; 4]>,
}

impl<'a> FrozenCalls<'a> {
    pub fn new(runtime: &'a Runtime, own: &'a Worker) -> FrozenCalls<'a> {
        let (readers, mut in_use) = (&runtime.collector.host_readers, SmallVec::new());
        own.host_calls.freezes.fetch_add(1, SeqCst);
        readers.fetch_add(1, SeqCst);
        for calls in runtime.heap.other_workers(own).map(|other| &other.host_calls) {
            let listed =
                |at: usize| calls.objects.get(at).map_or(ANY_OBJECT, |it| it.load(Acquire));
            in_use.extend((0..calls.depth.load(SeqCst).min(LISTED_CALLS + 1)).map(listed));
        }
        FrozenCalls { readers, own: &own.host_calls, in_use }
    }

    pub fn may_change(&self, object: *mut u8) -> bool {
        self.in_use.iter().any(|listed| *listed == object as usize || *listed == ANY_OBJECT)
    }
}

impl Drop for FrozenCalls<'_> {
    fn drop(&mut self) {
        self.readers.fetch_sub(1, SeqCst);
        self.own.freezes.fetch_add(1, SeqCst);
    }
}
