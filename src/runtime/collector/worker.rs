//! What the collector keeps for each thread, and how threads that collect keep clear of each other.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, fence};
use std::time::Duration;

use super::host_calls::HostCalls;
use crate::runtime::{Arena, Header, Heap, PAGE_BYTES, PageRef, SpinLock, wait_until};

/// The pages that one young round examines: as many as hold twice the latest growth, within these.
const FEWEST_NURSERY_PAGES: usize = 8;
const NURSERY_PAGES: usize = 64;
/// The least growth between two young rounds, and how often that doubles while they find little.
const YOUNG_BYTES: usize = 32 * 1024;
const MOST_DOUBLINGS: u32 = 6;
/// The growth at which a script is stopped for the collector, before its slice ends.
const PRESSING_BYTES: usize = 256 * 1024;
/// A collecting thread that gets nowhere for so long is taken to wait in a destructor.
const PATIENCE: Duration = Duration::from_millis(50);

/// Its `Cell`s belong to the thread that owns its arena.
#[derive(Default)]
#[repr(C)]
pub struct Worker {
    /// There is something to see to at the next safe point.
    pub(super) is_due: Cell<bool>,
    /// That point should come soon.
    is_pressing: Cell<bool>,
    /// The thread may pass the memory limit until then, since there is garbage to make up for it.
    pub(in crate::runtime) has_leeway: Cell<bool>,
    /// The garbage did not make up for it.
    pub(super) is_overdrawn: Cell<bool>,
    /// How many more objects the release under way may destroy. The others join the backlog.
    pub(in crate::runtime) ration: Cell<Option<usize>>,
    pub(super) is_between_destructors: Cell<bool>,
    unseen_growth: Cell<usize>,
    young_growth: Cell<usize>,
    /// Its arena's balance of cells after the last safe point.
    pub(super) cells_before: Cell<isize>,
    doublings: Cell<u32>,
    /// The pages that its new objects are likely to lie in. Some may be gone.
    nursery: RefCell<Vec<usize>>,
    /// Odd while the thread collects. It grows as the thread gets on.
    progress: AtomicU32,
    /// The progress at which another thread stopped waiting for this one.
    given_up_at: AtomicU32,
    pub(super) is_in_young_round: AtomicBool,
    /// It is reading objects that others may free, so their classes must stay.
    pub(super) is_reading: AtomicBool,
    pub(super) host_calls: HostCalls,
    /// See `note_loose_object`.
    pub(super) loose_objects: SpinLock<Vec<usize>>,
}

/// While it lives, its thread is collecting.
pub(super) struct Turn<'a>(pub &'a Arena);

impl<'a> Turn<'a> {
    /// `None` inside a destructor or a callback of this thread's own collection.
    pub fn take(arena: &'a Arena) -> Option<Turn<'a>> {
        (!arena.worker.is_collecting()).then(|| {
            arena.worker.add_progress(1);
            Turn(arena)
        })
    }

    pub fn note_progress(&self) {
        self.0.worker.add_progress(2);
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let worker = &self.0.worker;
        worker.add_progress(1);
        // A destructor may have got it.
        worker.is_due.set(worker.is_due.get() || worker.has_leeway.get());
    }
}

impl Heap {
    pub(super) fn other_workers<'a>(
        &'a self,
        own: &'a Worker,
    ) -> impl Iterator<Item = &'a Worker> + Clone {
        self.arenas().map(|arena| &arena.worker).filter(move |worker| !ptr::eq(*worker, own))
    }

    /// Whether a collector could still be reading an object that was freed before the call.
    pub(in crate::runtime) fn has_readers(&self) -> bool {
        fence(SeqCst);
        self.arenas().any(|arena| arena.worker.is_reading.load(Acquire))
    }
}

impl Worker {
    /// A ration that never runs out, whatever the engine's is.
    pub(in crate::runtime) const NO_RATION: usize = usize::MAX;

    pub(super) fn is_in_young_round(&self) -> bool {
        self.is_in_young_round.load(SeqCst)
    }

    fn add_progress(&self, step: u32) {
        self.progress.store(self.progress.load(Relaxed).wrapping_add(step), Release);
    }

    pub(super) fn is_collecting(&self) -> bool {
        self.progress.load(Acquire) % 2 == 1
    }

    /// Whether it is collecting, and is expected to get on.
    pub(super) fn is_at_work(&self) -> bool {
        let progress = self.progress.load(Acquire);
        progress % 2 == 1 && progress != self.given_up_at.load(Relaxed)
    }

    /// Waits until another thread's collection gets on, or gives up on it until it does.
    pub(super) fn await_progress(&self) {
        let before = self.progress.load(Acquire);
        if self.is_at_work() && !wait_until(PATIENCE, || self.progress.load(Acquire) != before) {
            self.given_up_at.store(before, Relaxed);
        }
    }

    /// True if the script should be stopped for the collector. `room` is what the limit leaves.
    pub(in crate::runtime) fn note_growth(&self, bytes: usize, room: usize) -> bool {
        self.is_due.set(true);
        self.young_growth.set(self.young_growth.get().saturating_add(bytes));
        self.unseen_growth.set(self.unseen_growth.get().saturating_add(bytes));
        self.is_pressing.set(self.unseen_growth.get() >= PRESSING_BYTES.min(room / 8));
        self.is_pressing.get()
    }

    pub(in crate::runtime) fn note_shrinking(&self, bytes: usize) {
        self.is_due.set(true);
        self.young_growth.set(self.young_growth.get().saturating_sub(bytes));
        self.unseen_growth.set(self.unseen_growth.get().saturating_sub(bytes));
    }

    #[inline(always)]
    pub fn is_pressing(&self) -> bool {
        self.is_pressing.get()
    }

    pub(super) fn note_safe_point(&self) {
        self.is_due.set(false);
        self.is_pressing.set(false);
        self.forget_loose_objects();
        self.unseen_growth.set(0);
    }

    pub(in crate::runtime) fn grant_leeway(&self) {
        self.has_leeway.set(true);
        self.is_due.set(true);
    }

    /// An execution has stopped where it cannot collect, so the next one should start with that.
    pub fn postpone_safe_point(&self) {
        self.is_due.set(self.is_due.get() || self.is_overdrawn.get());
        self.is_pressing.set(self.is_due.get());
    }

    /// A function is about to release this object, and to return a reference into it. If a cycle is
    /// then all that holds it, other threads must still spare it until this one's next safe point.
    pub fn note_loose_object(&self, object: &Header) {
        let (mut loose, address) = (self.loose_objects.lock(), ptr::from_ref(object) as usize);
        if loose.last() != Some(&address) {
            loose.push(address);
        }
        self.is_due.set(true);
    }

    pub fn forget_loose_objects(&self) {
        self.loose_objects.lock().clear();
    }

    pub(in crate::runtime) fn add_to_nursery(&self, page: PageRef) {
        let mut nursery = self.nursery.borrow_mut();
        if !page.is_lone() {
            if nursery.len() == 2 * NURSERY_PAGES {
                nursery.drain(..NURSERY_PAGES);
            }
            nursery.push(page.address());
        }
    }

    fn young_pages(&self, growth: usize) -> usize {
        let wanted = (growth / PAGE_BYTES * 2).clamp(FEWEST_NURSERY_PAGES, NURSERY_PAGES);
        wanted.min(self.nursery.borrow().len())
    }

    pub(super) fn is_young_round_due(&self, growth: usize) -> bool {
        let pages = self.young_pages(growth);
        let interval = YOUNG_BYTES.max(pages * PAGE_BYTES / 4) << self.doublings.get();
        pages > 0 && self.young_growth.get() >= interval
    }

    pub(super) fn has_much_young_growth(&self) -> bool {
        self.young_growth.get() >= NURSERY_PAGES * PAGE_BYTES / 4
    }

    /// Its newest pages. One may come twice.
    pub(super) fn take_nursery(&self, growth: usize) -> Vec<usize> {
        let count = self.young_pages(growth);
        let mut nursery = self.nursery.borrow_mut();
        let start = nursery.len() - count;
        let mut pages = nursery.split_off(start);
        pages.sort_unstable();
        pages
    }

    pub(super) fn expects_garbage(&self) -> bool {
        self.doublings.get() == 0
    }

    pub(super) fn forget_young_growth(&self) {
        self.young_growth.set(0);
    }

    pub(super) fn note_young_round(&self, was_worthwhile: bool) {
        let doublings = if was_worthwhile { 0 } else { self.doublings.get() + 1 };
        self.doublings.set(doublings.min(MOST_DOUBLINGS));
    }
}
