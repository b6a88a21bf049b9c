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

/// Stands for a value or a new object: it is not known which container the call may change.
const ANY_OBJECT: usize = 0;
/// Calls that are nested more deeply count as `ANY_OBJECT`.
const LISTED_CALLS: usize = 7;
/// A collector that reads for so long is taken to wait for a lock that the calling thread has.
const PATIENCE: Duration = Duration::from_millis(250);

/// One thread's calls in progress. Only it writes them.
#[derive(Default)]
pub(super) struct HostCalls {
    depth: AtomicUsize,
    objects: [AtomicUsize; LISTED_CALLS],
}

/// The collectors that are reading the host's objects, in the low half, and how often one has begun
/// to, in the high half.
#[derive(Default)]
pub(super) struct HostReaders {
    state: AtomicU32,
    given_up_at: AtomicU32,
}

impl HostReaders {
    const BEGINNING: u32 = 1 << 16;

    #[inline(always)]
    fn are_in_the_way(&self) -> bool {
        let state = self.state.load(SeqCst);
        !state.is_multiple_of(Self::BEGINNING) && state != self.given_up_at.load(Relaxed)
    }

    #[cold]
    fn wait(&self) {
        while self.are_in_the_way() {
            let before = self.state.load(SeqCst);
            if !wait_until(PATIENCE, || self.state.load(SeqCst) != before || !self.are_in_the_way())
            {
                self.given_up_at.store(before, Relaxed);
            }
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
        let (runtime, owner) = (function.runtime(), function.owner.filter(|_| function.has_this));
        let is_known = owner.is_some_and(|owner| owner.lifetime != Lifetime::Value);
        let calls = &runtime.heap.arena().worker.host_calls;
        let depth = calls.depth.load(Relaxed);
        if let Some(listed) = calls.objects.get(depth) {
            listed
                .store(if is_known { *slots.add(THIS_SLOT) as usize } else { ANY_OBJECT }, Relaxed);
        }
        calls.depth.store(depth + 1, SeqCst);
        if runtime.collector.host_readers.are_in_the_way() {
            runtime.collector.host_readers.wait();
        }
        let result = (*binding).guarded.unwrap_unchecked().0(binding, slots);
        calls.depth.store(depth, Release);
        result
    }
}

/// While it lives, no other thread starts such a call.
pub(super) struct FrozenCalls<'a> {
    readers: &'a HostReaders,
    in_use: SmallVec<[usize; 4]>,
}

impl<'a> FrozenCalls<'a> {
    pub fn new(runtime: &'a Runtime, own: &Worker) -> FrozenCalls<'a> {
        let (readers, mut in_use) = (&runtime.collector.host_readers, SmallVec::new());
        readers.state.fetch_add(HostReaders::BEGINNING + 1, SeqCst);
        for calls in runtime.heap.other_workers(own).map(|other| &other.host_calls) {
            let listed =
                |at: usize| calls.objects.get(at).map_or(ANY_OBJECT, |it| it.load(Acquire));
            in_use.extend((0..calls.depth.load(SeqCst).min(LISTED_CALLS + 1)).map(listed));
        }
        FrozenCalls { readers, in_use }
    }

    pub fn may_change(&self, object: *mut u8) -> bool {
        self.in_use.iter().any(|listed| *listed == object as usize || *listed == ANY_OBJECT)
    }
}

impl Drop for FrozenCalls<'_> {
    fn drop(&mut self) {
        self.readers.state.fetch_sub(1, SeqCst);
    }
}
