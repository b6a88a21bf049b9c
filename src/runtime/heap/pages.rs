//! Pages of equal cells, and the store that all threads get their cells from.
//!
//! A page starts with a [`Page`]. A collectable object that is too large for one gets a *lone page*:
//! a block from the allocator with that header and one cell.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::mem::offset_of;
use std::ops::Deref;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::chunks::Chunks;
use super::{LISTS, PAGE_BYTES, Pool};
use crate::platform::BlockAligned;
use crate::runtime::{Header, SpinLock};

/// A free cell, or the end of a list of them. It is odd, and a free cell has the next one where an
/// object has its class. So the collector can tell the two apart at any moment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Link(usize);

impl Link {
    pub const END: Link = Link(1);

    #[inline(always)]
    pub fn cell(self) -> *mut u8 {
        (self.0 - 1) as *mut u8
    }

    /// # Safety
    /// It is not the end.
    #[inline(always)]
    pub unsafe fn next(self) -> Link {
        // SAFETY: the caller's promise.
        Link(unsafe { class_word(self.cell()) }.load(Relaxed))
    }

    /// Puts a cell in front of this list.
    ///
    /// # Safety
    /// The caller gives up the cell.
    #[inline(always)]
    pub unsafe fn behind(self, cell: *mut u8) -> Link {
        // SAFETY: the caller's promise.
        unsafe { class_word(cell) }.store(self.0, Relaxed);
        Link(cell as usize + 1)
    }
}

/// # Safety
/// It is a cell.
#[inline(always)]
pub(in crate::runtime) unsafe fn class_word<'cell>(cell: *mut u8) -> &'cell AtomicUsize {
    // SAFETY: every cell is large enough for a header.
    unsafe { AtomicUsize::from_ptr(cell.add(offset_of!(Header, class)).cast()) }
}

/// Free cells of one page that are linked in a row.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: Link,
    pub last: Link,
    pub cells: u32,
}

/// Its `Cell`s belong to the store's lock.
#[repr(C)]
pub struct Page {
    aligned: BlockAligned,
    /// Held while the collector reads one of its containers.
    pub reading: SpinLock<()>,
    /// A collection is using the page, so it stays even when it is empty.
    is_claimed: Cell<bool>,
    pub cells: u32,
    pool: Pool,
    free: Cell<Link>,
    free_cells: Cell<u32>,
    /// Its place in `Store::with_room`, while it has free cells.
    position: Cell<u32>,
}

/// A page that stays, because it is claimed or has a cell in use.
#[derive(Clone, Copy)]
pub struct PageRef(*const Page);

impl Deref for PageRef {
    type Target = Page;

    #[inline(always)]
    fn deref(&self) -> &Page {
        // SAFETY: see the type.
        unsafe { &*self.0 }
    }
}

impl PageRef {
    /// The offset of the first cell.
    pub const FIRST_CELL: usize = size_of::<Page>();

    /// # Safety
    /// The cell is of this pool and not in the store, and it is pooled or collectable.
    #[inline(always)]
    pub(in crate::runtime) unsafe fn of(cell: *const u8, pool: Pool) -> PageRef {
        let cell = cell as usize;
        PageRef(if pool.is_pooled() { cell & !(PAGE_BYTES - 1) } else { cell - size_of::<Page>() }
            as *const Page)
    }

    /// Lays out a page. Its cells are all the caller's, linked in the order of their addresses.
    ///
    /// # Safety
    /// The address is a blank page's, or that of a block with room for a lone page of this pool.
    pub(super) unsafe fn format(address: usize, pool: Pool) -> (PageRef, Link) {
        let room = PAGE_BYTES - size_of::<Page>();
        let cells = if pool.is_pooled() { (room / pool.bytes) as u32 } else { 1 };
        let (aligned, reading, is_claimed, free_cells, position) = Default::default();
        let free = Cell::new(Link::END);
        let page = PageRef(address as *const Page);
        // SAFETY: the caller's promise.
        unsafe {
            let header =
                Page { aligned, reading, is_claimed, cells, pool, free, free_cells, position };
            page.0.cast_mut().write(header);
            (page, (0..cells).rev().fold(Link::END, |next, index| next.behind(page.cell(index))))
        }
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn cell(self, index: u32) -> *mut u8 {
        (self.address() + size_of::<Page>() + index as usize * self.pool.bytes) as *mut u8
    }

    pub fn cell_bytes(self) -> usize {
        self.pool.bytes
    }

    pub fn is_lone(self) -> bool {
        !self.pool.is_pooled()
    }
}

pub(super) struct Store {
    pub chunks: Chunks,
    /// The pages of each pool that have free cells.
    with_room: [Vec<PageRef>; LISTS],
    /// The addresses of the pages of collectable objects.
    collectable: BTreeSet<usize>,
    pub collectable_cells: usize,
}

// SAFETY: the pages belong to the heap.
unsafe impl Send for Store {}

impl Store {
    pub fn new() -> Store {
        let (chunks, collectable, collectable_cells) = Default::default();
        Store { chunks, with_room: [const { Vec::new() }; LISTS], collectable, collectable_cells }
    }

    pub fn add_collectable(&mut self, page: PageRef) {
        self.collectable.insert(page.address());
        self.collectable_cells += page.cells as usize;
    }

    /// The pages of collectable objects from this address on. They stay while the store is locked.
    pub fn collectable_from(&self, address: usize) -> impl Iterator<Item = PageRef> {
        self.collectable.range(address..).map(|page| PageRef(*page as *const Page))
    }

    /// All the free cells of some page, and their number.
    pub fn take_cells(&mut self, pool: Pool) -> Option<(Link, u32)> {
        let page = self.with_room[pool.list()].pop()?;
        Some((page.free.replace(Link::END), page.free_cells.take()))
    }

    /// # Safety
    /// The caller gives up these cells of the page.
    pub unsafe fn return_cells(&mut self, page: PageRef, run: Run) {
        // SAFETY: the caller's promise.
        unsafe { page.free.replace(run.first).behind(run.last.cell()) };
        if page.free_cells.replace(page.free_cells.get() + run.cells) == 0 {
            let with_room = &mut self.with_room[page.pool.list()];
            page.position.set(with_room.len() as u32);
            with_room.push(page);
        }
        self.retire_if_unused(page);
    }

    /// Takes back the cell of a lone page. True if the caller is to free the page.
    #[must_use]
    pub fn return_lone_cell(&mut self, page: PageRef) -> bool {
        page.free_cells.set(1);
        self.retire_if_unused(page)
    }

    /// False if another collection has the page.
    pub fn claim(&self, page: PageRef) -> bool {
        !page.is_claimed.replace(true)
    }

    /// True if it is a lone page that the caller is to free.
    #[must_use]
    pub fn end_claim(&mut self, page: PageRef) -> bool {
        page.is_claimed.set(false);
        self.retire_if_unused(page)
    }

    fn retire_if_unused(&mut self, page: PageRef) -> bool {
        if page.free_cells.get() < page.cells || page.is_claimed.get() {
            return false;
        }
        if page.pool.is_collectable {
            self.collectable.remove(&page.address());
            self.collectable_cells -= page.cells as usize;
        }
        if !page.is_lone() {
            let (with_room, position) =
                (&mut self.with_room[page.pool.list()], page.position.get());
            with_room.swap_remove(position as usize);
            with_room.get(position as usize).inspect(|moved| moved.position.set(position));
            self.chunks.return_page(page.address());
        }
        page.is_lone()
    }
}
