//! One engine's memory: size-class pools, and the accounting behind its limit.
//!
//! Small blocks are cells of pages. A thread takes them from its own [`Arena`], and only goes to the
//! shared store for a page's worth. Objects that can be part of a cycle have pools of their own, and
//! the collector finds them by walking those pages. So being collectable costs an object nothing
//! when it is made or freed. A page that becomes empty can serve any size again, and a chunk of such
//! pages goes back to the allocator.
//!
//! A block is aligned to the largest power of two that divides its size, from 8 to 16.

mod arena;
mod chunks;
mod limit;
mod memory;
mod pages;

use std::ffi::c_void;
use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Arc, OnceLock};

pub use arena::Arena;
pub use memory::MemoryFunctions;
use pages::{Link, Page, Run, Store};
pub(super) use pages::{PageRef, class_word};

use super::{Header, Runtime, SpinGuard, SpinLock, Stress, Thread, Twin};

const GRAIN: usize = 8;
const SMALLEST: usize = size_of::<Header>();
const LARGEST_POOLED: usize = 384;
const SIZE_CLASSES: usize = LARGEST_POOLED / GRAIN + 1;
const LISTS: usize = 2 * SIZE_CLASSES;
pub(super) const PAGE_BYTES: usize = 8 * 1024;
const NO_LIMIT: usize = isize::MAX as usize;
/// What the pools may take under any limit: a page of each, and some more.
const SPARE_POOL_BYTES: usize = 1 << 20;
/// The free cells that an arena may keep.
const SPARE_CELL_BYTES: usize = 512 * 1024;
/// The empty chunks that stay, so that a heap that swings does not go to the allocator each time.
const SPARE_CHUNK_BYTES: usize = 8 << 20;

/// A size class, for collectable objects or for everything else.
#[derive(Clone, Copy, Default)]
pub struct Pool {
    bytes: usize,
    /// Past the free lists for a block that comes straight from the allocator.
    list: u32,
    is_collectable: bool,
}

impl Pool {
    fn bytes_of_list(list: usize) -> usize {
        list % SIZE_CLASSES * GRAIN
    }

    #[inline(always)]
    fn list(self) -> usize {
        self.list as usize
    }

    #[inline(always)]
    fn is_pooled(self) -> bool {
        self.list() < LISTS
    }
}

pub struct Heap {
    /// No other heap has ever had it.
    id: usize,
    largest_pooled: usize,
    is_stressed: bool,
    memory: MemoryFunctions,
    is_system_memory: bool,
    limit: AtomicUsize,
    /// The newest. An arena lives as long as the heap.
    arenas: AtomicPtr<Arena>,
    is_shared: AtomicBool,
    pub(super) runtime: OnceLock<Twin<Runtime>>,
    shared: Shared,
}

/// What several threads write, in cache lines of its own.
#[repr(align(64))]
struct Shared {
    /// The bytes in use, and the arenas' credit.
    reserved: AtomicUsize,
    store: SpinLock<Store>,
}

impl Heap {
    /// It must not move once it has been used.
    pub(super) fn new(stress: Stress) -> Heap {
        static LAST_ID: AtomicUsize = AtomicUsize::new(0);
        let host = MemoryFunctions::of_host();
        Heap {
            id: LAST_ID.fetch_add(1, Relaxed) + 1,
            largest_pooled: if stress.no_pools { 0 } else { LARGEST_POOLED },
            is_stressed: stress.collects_often(),
            memory: host.unwrap_or(MemoryFunctions::SYSTEM),
            is_system_memory: host.is_none(),
            limit: NO_LIMIT.into(),
            arenas: AtomicPtr::default(),
            is_shared: false.into(),
            runtime: OnceLock::new(),
            shared: Shared { reserved: 0.into(), store: SpinLock::new(Store::new()) },
        }
    }

    #[inline(always)]
    pub(super) fn pool(&self, size: usize, is_collectable: bool) -> Pool {
        let bytes = size.clamp(SMALLEST, isize::MAX as usize).next_multiple_of(GRAIN);
        let list = match bytes <= self.largest_pooled {
            true => (bytes / GRAIN + usize::from(is_collectable) * SIZE_CLASSES) as u32,
            false => u32::MAX,
        };
        Pool { bytes, list, is_collectable }
    }

    // ---- Arenas ----

    /// The calling thread's.
    #[inline(always)]
    pub fn arena(&self) -> &Arena {
        self.arena_of(Thread::current())
    }

    #[inline(always)]
    pub fn arena_of(&self, thread: &Thread) -> &Arena {
        if thread.heap_id.get() != self.id {
            self.find_arena(thread);
        }
        // SAFETY: it is an arena of the heap with that id, and those live as long as it does.
        unsafe { &*thread.arena.get() }
    }

    #[cold]
    fn find_arena(&self, thread: &Thread) {
        let life = thread.life();
        let own = self.arenas().find(|arena| Arc::ptr_eq(&arena.owner.lock(), &life));
        let adopted = || self.arenas().find(|arena| adopt(arena, &life));
        let arena = own.or_else(adopted).map(ptr::from_ref).unwrap_or_else(|| {
            let _one_at_a_time = self.store();
            let arena = Arena::new(self, life.clone(), self.arenas.load(Acquire));
            let arena = Box::into_raw(Box::new(arena));
            self.is_shared.store(!self.arenas.swap(arena, Release).is_null(), Relaxed);
            arena
        });
        thread.heap_id.set(self.id);
        thread.arena.set(arena);
    }

    /// Of another thread's, only the parts that are atomic or locked may be used.
    #[inline]
    pub fn arenas(&self) -> impl Iterator<Item = &Arena> + Clone {
        // SAFETY: an arena lives as long as the heap.
        unsafe {
            std::iter::successors(self.arenas.load(Acquire).as_ref(), |arena| arena.next.as_ref())
        }
    }

    /// Whether two threads have ever used it at one time.
    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        self.is_shared.load(Relaxed)
    }

    /// The objects that are counted under this index. It is 0 only if there was a moment with none.
    pub(super) fn live_objects(&self, tally: u32) -> usize {
        let sum = |part: fn((usize, usize)) -> usize| {
            self.arenas().map(|arena| part(arena.read_tally(tally))).fold(0, usize::wrapping_add)
        };
        let freed = sum(|(_, freed)| freed);
        sum(|(made, _)| made).wrapping_sub(freed)
    }

    // ---- Blocks ----

    /// Uninitialised memory, or null if the limit or the allocator refuses.
    #[inline]
    pub fn allocate(&self, size: usize) -> *mut u8 {
        self.arena().take(self.pool(size, false))
    }

    /// # Safety
    /// `block` came from this heap with this size.
    #[inline]
    pub unsafe fn free(&self, block: *mut u8, size: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.arena().give_back(block, self.pool(size, false)) }
    }

    /// Moves a block's bytes to one of another size. On failure it returns null, and the old block
    /// stays.
    ///
    /// # Safety
    /// `block` is null with `old_size` 0, or came from this heap with that size.
    pub unsafe fn reallocate(&self, block: *mut u8, old_size: usize, new_size: usize) -> *mut u8 {
        let (old, new) = (self.pool(old_size, false).bytes, self.pool(new_size, false).bytes);
        if self.is_system_memory && self.largest_pooled > 0 && LARGEST_POOLED < old && old <= new {
            if !self.charge(new - old) {
                return null_mut();
            }
            // SAFETY: a block of this size came from `malloc`.
            let moved = unsafe { memory::realloc(block.cast(), new) };
            if moved.is_null() {
                self.refund(new - old);
            }
            return moved.cast();
        }
        let moved = self.allocate(new_size);
        if !moved.is_null() && !block.is_null() {
            // SAFETY: both blocks hold at least that many bytes.
            unsafe {
                ptr::copy_nonoverlapping(block, moved, old_size.min(new_size));
                self.free(block, old_size);
            }
        }
        moved
    }

    fn allocate_unpooled(&self, pool: Pool) -> *mut u8 {
        let header = if pool.is_collectable { size_of::<Page>() } else { 0 };
        // SAFETY: the allocator takes any size.
        let block = unsafe { (self.memory.allocate)(header + pool.bytes) };
        if block.is_null() || !pool.is_collectable {
            return block.cast();
        }
        // SAFETY: the block has room for a lone page.
        let (page, cell) = unsafe { PageRef::format(block as usize, pool) };
        self.store().add_collectable(page);
        cell.cell()
    }

    unsafe fn free_unpooled(&self, block: *mut u8, pool: Pool) {
        // SAFETY: the caller gives up a block from `allocate_unpooled`.
        unsafe {
            if !pool.is_collectable {
                return self.free_to_allocator(block as usize);
            }
            let page = PageRef::of(Link::END.behind(block).cell(), pool);
            let is_unclaimed = self.store().return_lone_cell(page);
            if is_unclaimed {
                self.free_to_allocator(page.address());
            }
        }
    }

    unsafe fn free_to_allocator(&self, address: usize) {
        // SAFETY: the caller gives up a block that came straight from the allocator.
        unsafe { (self.memory.free)(address as *mut c_void) }
    }

    // ---- Pages ----

    fn store(&self) -> SpinGuard<'_, Store> {
        self.shared.store.lock()
    }

    /// A list of free cells that lie in one page, and their number.
    fn take_cells(&self, pool: Pool) -> Option<(Link, u32)> {
        let mut store = self.store();
        if let Some(cells) = store.take_cells(pool) {
            return Some(cells);
        }
        // One live cell keeps a whole page, so the pages have a limit too.
        let pooled = store.chunks.bytes_in_use().saturating_sub(SPARE_POOL_BYTES);
        if pooled / 2 >= self.limit.load(Relaxed) {
            return None;
        }
        let address = loop {
            if let Some(address) = store.chunks.take_page() {
                break address;
            }
            let size = store.chunks.next_size();
            drop(store);
            // SAFETY: the allocator takes any size.
            let chunk = ptr::NonNull::new(unsafe { (self.memory.allocate)(size) })?;
            store = self.store();
            store.chunks.add(chunk.as_ptr() as usize, size);
        };
        drop(store);
        // SAFETY: the page is blank.
        let (page, cells) = unsafe { PageRef::format(address, pool) };
        if pool.is_collectable {
            self.store().add_collectable(page);
        }
        Some((cells, page.cells))
    }

    /// # Safety
    /// The caller gives up these pooled cells.
    unsafe fn return_runs(&self, runs: impl Iterator<Item = Run>) {
        let mut store = self.store();
        for run in runs {
            // SAFETY: the caller's promise; all pooled cells find their page in the same way.
            unsafe { store.return_cells(PageRef::of(run.first.cell(), Pool::default()), run) };
        }
        self.free_spare_chunks(store, SPARE_CHUNK_BYTES);
    }

    fn free_spare_chunks<'a>(&'a self, mut store: SpinGuard<'a, Store>, kept: usize) {
        while let Some(chunk) = store.chunks.take_surplus(kept) {
            drop(store);
            // SAFETY: none of its pages is in use.
            unsafe { self.free_to_allocator(chunk) };
            store = self.store();
        }
    }

    /// Gives nearly all spare memory back to the allocator. What other living threads keep stays.
    pub fn trim(&self) {
        let (own, life) = (self.arena(), Thread::current().life());
        own.return_cells(usize::MAX);
        for arena in self.arenas().filter(|arena| adopt(arena, &life)) {
            arena.return_credit(0);
            arena.return_cells(usize::MAX);
            *arena.owner.lock() = Arc::default();
        }
        self.free_spare_chunks(self.store(), SPARE_CELL_BYTES);
    }

    // ---- For the collector ----

    pub(super) fn collectable_cells(&self) -> usize {
        self.store().collectable_cells
    }

    /// Claims what it can of so many pages from an address on, so that no other collection has them.
    /// Returns where to go on, or `None` at the end.
    pub(super) fn claim_pages(
        &self,
        from: usize,
        count: usize,
        claimed: &mut impl Extend<PageRef>,
    ) -> Option<usize> {
        let store = self.store();
        let mut pages = store.collectable_from(from);
        claimed.extend(pages.by_ref().take(count).filter(|page| store.claim(*page)));
        pages.next().map(PageRef::address)
    }

    /// As `claim_pages`, for those of the addresses that are still pages of collectable objects.
    pub(super) fn claim_pages_at(&self, addresses: &[usize]) -> Vec<PageRef> {
        let store = self.store();
        let find = |at: &usize| store.collectable_from(*at).next().filter(|it| it.address() == *at);
        addresses.iter().filter_map(find).filter(|page| store.claim(*page)).collect()
    }

    pub(super) fn end_claim(&self, page: PageRef) {
        let mut store = self.store();
        if store.end_claim(page) {
            drop(store);
            // SAFETY: the lone page's object has been freed.
            unsafe { self.free_to_allocator(page.address()) };
        } else {
            self.free_spare_chunks(store, SPARE_CHUNK_BYTES);
        }
    }

    /// Asks about each cell of the collectable pages, until there is an answer.
    pub(super) fn find_in_collectable_cells<R>(
        &self,
        mut ask: impl FnMut(*mut u8) -> Option<R>,
    ) -> Option<R> {
        let store = self.store();
        let mut pages = store.collectable_from(0);
        pages.find_map(|page| (0..page.cells).find_map(|index| ask(page.cell(index))))
    }
}

/// Takes over an arena if its thread has ended.
fn adopt(arena: &Arena, life: &Arc<AtomicBool>) -> bool {
    let mut owner = arena.owner.lock();
    let is_orphan = !owner.load(Acquire);
    if is_orphan {
        *owner = life.clone();
    }
    is_orphan
}

impl Drop for Heap {
    fn drop(&mut self) {
        let store = std::mem::replace(&mut *self.store(), Store::new());
        let lone = store.collectable_from(0).filter(|page| page.is_lone()).map(PageRef::address);
        // SAFETY: the engine is gone, and with it all that lived in its pages and used its arenas.
        unsafe {
            lone.chain(store.chunks.addresses()).for_each(|block| self.free_to_allocator(block));
            let mut arena = self.arenas.load(Acquire);
            while !arena.is_null() {
                arena = Box::from_raw(arena).next.cast_mut();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_live_cells_cannot_keep_pages_without_bound() {
        const LIMIT: usize = 1 << 20;
        let (heap, mut kept) = (Heap::new(Stress::default()), Vec::new());
        heap.set_limit(Some(LIMIT));
        // SAFETY: each block came from this heap with that size.
        let free = |(block, size)| unsafe { heap.free(block, size) };
        for size in (SMALLEST.next_multiple_of(GRAIN)..=LARGEST_POOLED).step_by(GRAIN) {
            let take = || Some((heap.allocate(size), size)).filter(|taken| !taken.0.is_null());
            let blocks: Vec<_> = std::iter::from_fn(take).collect();
            for page in blocks.chunks(PAGE_BYTES / size) {
                kept.push(page[0]);
                page[1..].iter().copied().for_each(free);
            }
        }
        assert!(heap.store().chunks.bytes_in_use() <= 2 * LIMIT + SPARE_POOL_BYTES);
        kept.into_iter().for_each(free);
        assert!(!heap.allocate(LARGEST_POOLED).is_null());
    }

    #[test]
    fn the_arena_of_a_thread_that_has_ended_serves_the_next() {
        struct Shared(Heap);
        // SAFETY: a heap is made for several threads.
        unsafe impl Sync for Shared {}
        let shared = &Shared(Heap::new(Stress::default()));
        for _ in 0..20 {
            // SAFETY: the block came from this heap with that size.
            let use_heap = |shared: &Shared| unsafe { shared.0.free(shared.0.allocate(32), 32) };
            let work = move || use_heap(shared);
            std::thread::scope(|scope| scope.spawn(work).join().unwrap());
        }
        assert_eq!((shared.0.arenas().count(), shared.0.used()), (1, 0));
    }
}
