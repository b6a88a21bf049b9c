//! One thread's part of a heap, so that making and freeing a small block needs no lock.
//!
//! An arena has free cells of each size, and *credit*: bytes that the heap already counts as used.
//! A freed cell joins the arena of the thread that frees it. Both go back to the heap in bulk.

use std::cell::{Cell, UnsafeCell};
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};

use super::pages::{Link, PageRef, Run};
use super::{Heap, LISTS, PAGE_BYTES, Pool};
use crate::runtime::{SpinLock, Twin, Worker};

const RUNS_PER_LOCK: usize = 64;
const SHRINKING_GRANT_BYTES: usize = 2 * 1024;
/// What an arena with too many free cells gives back at a time, beyond the excess.
const RETURNED_BYTES: usize = 2 * PAGE_BYTES;

/// How many objects of one class a thread has made and freed. Only it writes them.
#[derive(Default)]
pub struct Tally {
    made: AtomicUsize,
    freed: AtomicUsize,
}

impl Tally {
    #[inline(always)]
    pub fn count_made(&self) {
        self.made.store(self.made.load(Relaxed).wrapping_add(1), Release);
    }

    /// The class may be freed as soon as this is done.
    #[inline(always)]
    pub fn count_freed(&self) {
        self.freed.store(self.freed.load(Relaxed).wrapping_add(1), Release);
    }
}

/// Its `Cell`s belong to the thread that owns it.
#[repr(C, align(64))]
pub struct Arena {
    /// Others only read it. It is negative after an overdraft.
    credit: AtomicIsize,
    most_credit: Cell<isize>,
    /// The bytes of cells that it has handed out since the collector last asked.
    pub(in crate::runtime) turnover: Cell<usize>,
    /// Only the owner replaces it, under `tally_lock`.
    tallies: UnsafeCell<Box<[Tally]>>,
    pub worker: Worker,
    /// A context that the VM keeps for its own calls on this thread, and frees in `vm::shut_down`.
    pub spare_context: Cell<*mut ()>,
    free: [Cell<Link>; LISTS],
    /// The credit that it has got, less what it has given back.
    drawn: Cell<isize>,
    /// The part of its balance that is not cells.
    unpooled: Cell<isize>,
    /// The bytes of cells that it has got from the store, less those that it has given back.
    borrowed: Cell<isize>,
    /// It has had too many free cells, and has needed none since.
    is_shrinking: Cell<bool>,
    /// The list that gives cells back next.
    next_list: Cell<usize>,
    heap: Twin<Heap>,
    tally_lock: SpinLock<()>,
    /// See `Thread::life`.
    pub(super) owner: SpinLock<Arc<AtomicBool>>,
    pub(super) next: *const Arena,
}

impl Arena {
    pub(super) fn new(heap: &Heap, owner: Arc<AtomicBool>, next: *const Arena) -> Arena {
        Arena {
            credit: 0.into(),
            most_credit: 0.into(),
            turnover: 0.into(),
            tallies: UnsafeCell::default(),
            worker: Worker::default(),
            spare_context: Cell::new(null_mut()),
            free: [const { Cell::new(Link::END) }; LISTS],
            drawn: 0.into(),
            unpooled: 0.into(),
            borrowed: 0.into(),
            is_shrinking: false.into(),
            next_list: 0.into(),
            // SAFETY: the heap owns its arenas.
            heap: unsafe { Twin::new(heap) },
            tally_lock: SpinLock::default(),
            owner: SpinLock::new(owner),
            next,
        }
    }

    #[inline(always)]
    pub(super) fn credit(&self) -> isize {
        self.credit.load(Relaxed)
    }

    #[inline(always)]
    pub fn is_of(&self, heap: &Heap) -> bool {
        std::ptr::eq(self.heap.get(), heap)
    }

    /// The bytes that this thread has allocated, less those that it has freed.
    pub fn balance(&self) -> isize {
        self.drawn.get().wrapping_sub(self.credit())
    }

    pub fn balance_of_cells(&self) -> isize {
        self.balance().wrapping_sub(self.unpooled.get())
    }

    /// Takes a free cell if that needs no call.
    #[inline(always)]
    pub fn take_at_once(&self, pool: Pool) -> Option<*mut u8> {
        let list = self.free.get(pool.list())?;
        let (first, credit) = (list.get(), self.credit().wrapping_sub_unsigned(pool.bytes));
        if first == Link::END || credit < 0 {
            return None;
        }
        // SAFETY: it is not the end.
        list.set(unsafe { first.next() });
        self.credit.store(credit, Relaxed);
        self.turnover.set(self.turnover.get().wrapping_add(pool.bytes));
        Some(first.cell())
    }

    /// Uninitialised memory, or null if the limit or the allocator refuses.
    #[inline(always)]
    pub fn take(&self, pool: Pool) -> *mut u8 {
        self.take_at_once(pool).unwrap_or_else(|| self.take_slowly(pool))
    }

    #[inline(never)]
    fn take_slowly(&self, pool: Pool) -> *mut u8 {
        let Some(list) = self.free.get(pool.list()) else {
            let block = self.charge(pool.bytes).then(|| self.heap.allocate_unpooled(pool));
            block.inspect(|block| self.refund(if block.is_null() { pool.bytes } else { 0 }));
            return block.unwrap_or(null_mut());
        };
        if !self.spend(pool.bytes) {
            return null_mut();
        }
        if list.get() == Link::END && !self.refill(pool) {
            self.earn(pool.bytes);
            return null_mut();
        }
        // SAFETY: it is not the end.
        list.replace(unsafe { list.get().next() }).cell()
    }

    fn refill(&self, pool: Pool) -> bool {
        // Cells of one size pile up if they are freed while others are taken.
        self.is_shrinking.set(false);
        self.return_excess_cells();
        let again = || {
            self.return_cells(usize::MAX);
            self.heap.take_cells(pool)
        };
        let Some((first, cells)) = self.heap.take_cells(pool).or_else(again) else { return false };
        if pool.is_collectable {
            // SAFETY: the cell has just left the store.
            self.worker.add_to_nursery(unsafe { PageRef::of(first.cell(), pool) });
        }
        self.borrowed.set(self.borrowed.get().wrapping_add_unsigned(cells as usize * pool.bytes));
        self.free[pool.list()].set(first);
        true
    }

    /// # Safety
    /// `block` came from `take` with this pool, in any arena of the heap.
    #[inline(always)]
    pub unsafe fn give_back(&self, block: *mut u8, pool: Pool) {
        // SAFETY: the caller's promise.
        unsafe {
            let Some(list) = self.free.get(pool.list()) else {
                return self.free_unpooled(block, pool);
            };
            list.set(list.get().behind(block));
        }
        self.earn(pool.bytes);
    }

    #[inline(never)]
    unsafe fn free_unpooled(&self, block: *mut u8, pool: Pool) {
        // SAFETY: the caller gives up such a block.
        unsafe { self.heap.free_unpooled(block, pool) };
        self.refund(pool.bytes);
    }

    /// Counts memory that is not a cell. False, and not counted, if it passes the limit.
    pub(super) fn charge(&self, bytes: usize) -> bool {
        let fits = self.spend(bytes);
        self.unpooled.set(self.unpooled.get().wrapping_add_unsigned(if fits { bytes } else { 0 }));
        fits
    }

    pub(super) fn refund(&self, bytes: usize) {
        self.unpooled.set(self.unpooled.get().wrapping_sub_unsigned(bytes));
        self.earn(bytes);
    }

    #[inline(always)]
    fn spend(&self, bytes: usize) -> bool {
        let credit = self.credit().saturating_sub_unsigned(bytes);
        if credit < 0 {
            return self.draw(credit.unsigned_abs(), true);
        }
        self.credit.store(credit, Relaxed);
        true
    }

    /// Pays what the credit lacks for a charge, and gets new credit.
    #[inline(never)]
    fn draw(&self, lacking: usize, may_probe: bool) -> bool {
        let grant = self.heap.grant();
        let reserve = || self.heap.reserve(lacking, grant, self.worker.has_leeway.get());
        let again = || {
            self.ask_for_leeway(lacking);
            // Even without it, another thread may have made room meanwhile.
            reserve()
        };
        let Some(extra) = reserve().or_else(|| may_probe.then(again)?) else { return false };
        let drawn = lacking + extra;
        self.credit.store(extra as isize, Relaxed);
        self.most_credit.set(2 * grant as isize);
        self.drawn.set(self.drawn.get().wrapping_add_unsigned(drawn));
        if self.worker.note_growth(drawn, self.heap.room()) {
            self.heap.runtime.get().inspect(|runtime| (runtime.services.request_poll)(0));
        }
        true
    }

    /// Garbage cannot be destroyed in the middle of an allocation. So if there is some, the thread
    /// may pass the limit until its next safe point, which then comes at once.
    #[cold]
    fn ask_for_leeway(&self, lacking: usize) {
        let could_fit = self.heap.limit().is_some_and(|limit| lacking <= limit);
        let has_garbage = || self.heap.runtime.get().is_some_and(|it| it.has_garbage(self));
        if could_fit && !self.worker.has_leeway.get() && has_garbage() {
            self.worker.grant_leeway();
        }
    }

    pub(super) fn overdraw(&self, bytes: usize) {
        self.unpooled.set(self.unpooled.get().wrapping_add_unsigned(bytes));
        let credit = self.credit().saturating_sub_unsigned(bytes);
        if credit >= 0 || !self.draw(credit.unsigned_abs(), false) {
            self.credit.store(credit, Relaxed);
        }
    }

    #[inline(always)]
    fn earn(&self, bytes: usize) {
        let credit = self.credit().wrapping_add_unsigned(bytes);
        self.credit.store(credit, Relaxed);
        if credit > self.most_credit.get() {
            self.settle();
        }
    }

    #[inline(never)]
    fn settle(&self) {
        // A few free cells on each page would keep all the pages, so a thread that frees much keeps none.
        self.is_shrinking.set(self.is_shrinking.get() || self.excess_cell_bytes() > 0);
        let most = if self.is_shrinking.get() { SHRINKING_GRANT_BYTES } else { usize::MAX };
        let grant = self.heap.grant().min(most);
        self.most_credit.set(2 * grant as isize);
        self.return_credit(grant);
        if self.is_shrinking.get() {
            self.return_cells(usize::MAX);
        }
    }

    pub(super) fn return_credit(&self, kept: usize) {
        let returned = usize::try_from(self.credit()).unwrap_or(0).saturating_sub(kept);
        self.credit.store(self.credit() - returned as isize, Relaxed);
        self.drawn.set(self.drawn.get().wrapping_sub_unsigned(returned));
        self.heap.shared.reserved.fetch_sub(returned, Relaxed);
        self.worker.note_shrinking(returned);
    }

    fn excess_cell_bytes(&self) -> isize {
        let spare = self.borrowed.get().wrapping_sub(self.balance_of_cells());
        spare.saturating_sub_unsigned(self.heap.most_spare_cell_bytes())
    }

    fn return_excess_cells(&self) {
        let excess = self.excess_cell_bytes();
        if excess > 0 {
            self.return_cells(excess as usize + RETURNED_BYTES);
        }
    }

    /// Hands about so many bytes of free cells to the store, which frees the pages that are then empty.
    pub(super) fn return_cells(&self, bytes: usize) {
        let (mut runs, mut returned) = (smallvec::SmallVec::<[Run; RUNS_PER_LOCK]>::new(), 0);
        for _ in 0..LISTS {
            let index = self.next_list.replace((self.next_list.get() + 1) % LISTS);
            while self.free[index].get() != Link::END && returned < bytes {
                let run = take_run(&self.free[index]);
                returned += run.cells as usize * Pool::bytes_of_list(index);
                runs.push(run);
                if runs.len() == RUNS_PER_LOCK {
                    // SAFETY: the cells have left their list.
                    unsafe { self.heap.return_runs(runs.drain(..)) };
                }
            }
            if returned >= bytes {
                break;
            }
        }
        self.borrowed.set(self.borrowed.get().wrapping_sub_unsigned(returned));
        // SAFETY: as above.
        unsafe { self.heap.return_runs(runs.drain(..)) };
    }

    #[inline(always)]
    pub fn tally_at_once(&self, index: u32) -> Option<&Tally> {
        // SAFETY: only this thread replaces the table, in `add_tallies`.
        unsafe { &*self.tallies.get() }.get(index as usize)
    }

    /// Good until the next call.
    #[inline(always)]
    pub fn tally(&self, index: u32) -> &Tally {
        self.tally_at_once(index).unwrap_or_else(|| self.add_tallies(index as usize))
    }

    #[cold]
    fn add_tallies(&self, index: usize) -> &Tally {
        let _no_reader = self.tally_lock.lock();
        // SAFETY: other threads read it under the lock, and this one has no tally in hand.
        let tallies = unsafe { &mut *self.tallies.get() };
        let mut grown = std::mem::take(tallies).into_vec();
        grown.resize_with((index + 1).next_power_of_two().max(64), Tally::default);
        *tallies = grown.into();
        &tallies[index]
    }

    /// How many it has made and freed. Any thread may ask.
    pub(super) fn read_tally(&self, index: u32) -> (usize, usize) {
        let _stays = self.tally_lock.lock();
        let tally = self.tally_at_once(index);
        tally.map_or((0, 0), |tally| (tally.made.load(Acquire), tally.freed.load(Acquire)))
    }
}

/// The cells at the front of a list that lie in one page. The list is not empty.
fn take_run(list: &Cell<Link>) -> Run {
    let page_of = |link: Link| link.cell() as usize / PAGE_BYTES;
    let mut run = Run { first: list.get(), last: list.get(), cells: 1 };
    loop {
        // SAFETY: it is a cell of the list.
        let next = unsafe { run.last.next() };
        if page_of(next) != page_of(run.first) {
            list.set(next);
            return run;
        }
        (run.last, run.cells) = (next, run.cells + 1);
    }
}
