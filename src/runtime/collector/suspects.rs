//! The objects that a round still takes for garbage, each with its references from outside.
//!
//! It is one byte for each cell, kept apart from the objects. So finding out whether an address is a
//! suspect touches no memory that another thread could free.

use rustc_hash::FxHashMap;

use super::held::Held;
use crate::runtime::{PAGE_BYTES, PageRef};

/// Tables that grow apart from each other, so that no growth is a long pause.
const TABLES: usize = 251;
const FORGOTTEN_BYTES: usize = 128 * 1024;

/// The values of a cell's byte. Those from `NONE_OUTSIDE` up to `MANY` count references.
const CLEARED: u8 = 0;
const NONE_OUTSIDE: u8 = 1;
const MANY: u8 = u8::MAX - 1;
const SURELY_OUTSIDE: u8 = u8::MAX;

/// What a round has claimed.
#[derive(Clone, Copy)]
pub(super) enum Claim {
    Page(PageRef),
    Held(Held),
    /// It had no suspect left, and was given back.
    Ended,
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    pub claim: Claim,
    /// The index of its first cell.
    pub first: u32,
    pub cells: u16,
    pub suspects: u16,
}

/// A cell of a block.
#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    pub block: u32,
    pub index: u32,
}

/// How to get from an address in a page to its cell.
#[derive(Clone, Copy)]
struct Layout {
    first: Member,
    cell_bytes: u16,
    cells: u16,
    /// Saves a division.
    reciprocal: u32,
}

#[derive(Default)]
pub(super) struct Suspects {
    pub blocks: Vec<Block>,
    outside: Vec<u8>,
    /// The counts that a byte cannot hold.
    many: FxHashMap<u32, u32>,
    pages: FxHashMap<usize, Layout>,
    /// The blocks of one object, by its address.
    loners: Vec<FxHashMap<usize, Member>>,
    /// In a trial that records them, the indexes at both ends of each reference, in order.
    pub references: Vec<(u32, u32)>,
    pub count: usize,
}

impl Suspects {
    pub fn with_room_for(cells: usize) -> Suspects {
        let mut suspects = Suspects::default();
        let _ = suspects.outside.try_reserve(cells);
        let _ = suspects.pages.try_reserve(cells / 256);
        suspects
    }

    #[inline(always)]
    pub fn has_many_loners(&self) -> bool {
        self.blocks.len() > self.pages.len() + 16 * TABLES
    }

    pub fn is_full(&self) -> bool {
        self.outside.len() > u32::MAX as usize / 2
    }

    /// Returns the block's index, or `None` if it has that object already. No cell is a suspect yet.
    pub fn add(&mut self, claim: Claim) -> Option<u32> {
        let first = Member { block: self.blocks.len() as u32, index: self.outside.len() as u32 };
        let cells = match claim {
            Claim::Page(page) if !page.is_lone() => {
                let (cell_bytes, cells) = (page.cell_bytes() as u16, page.cells as u16);
                let reciprocal = u32::MAX / u32::from(cell_bytes) + 1;
                let layout = Layout { first, cell_bytes, cells, reciprocal };
                self.pages.insert(page.address() / PAGE_BYTES, layout);
                cells
            }
            Claim::Page(page) => self.add_loner(page.cell(0) as usize, first),
            Claim::Held(held) if !self.holds(held.object) => {
                self.add_loner(held.object as usize, first)
            }
            Claim::Held(_) | Claim::Ended => return None,
        };
        self.blocks.push(Block { claim, first: first.index, cells, suspects: 0 });
        self.outside.resize(self.outside.len() + usize::from(cells), CLEARED);
        Some(first.block)
    }

    fn holds(&self, object: *mut u8) -> bool {
        let claim = self.find_loner(object as usize).map(|it| self.blocks[it.block as usize].claim);
        matches!(claim, Some(Claim::Held(_)))
    }

    /// Returns its number of cells.
    fn add_loner(&mut self, address: usize, member: Member) -> u16 {
        self.loners.resize_with(TABLES, FxHashMap::default);
        self.loners[address / 16 % TABLES].insert(address, member);
        1
    }

    fn find_loner(&self, address: usize) -> Option<Member> {
        self.loners.get(address / 16 % TABLES)?.get(&address).copied()
    }

    /// The suspect at this address, which may be any at all.
    #[inline(always)]
    pub fn find(&self, address: usize) -> Option<Member> {
        let in_page = self.pages.get(&(address / PAGE_BYTES)).and_then(|page| {
            let offset = (address % PAGE_BYTES).checked_sub(PageRef::FIRST_CELL)? as u64;
            let cell = (offset * u64::from(page.reciprocal)) >> 32;
            let is_start = cell * u64::from(page.cell_bytes) == offset && cell < page.cells.into();
            is_start.then(|| Member { index: page.first.index + cell as u32, ..page.first })
        });
        // A page that was given back may since have become a block of the allocator's.
        let is_suspect = |member: &Member| self.is_suspect(*member);
        in_page.filter(is_suspect).or_else(|| self.find_loner(address).filter(is_suspect))
    }

    #[inline(always)]
    pub fn is_suspect(&self, member: Member) -> bool {
        self.outside[member.index as usize] != CLEARED
    }

    #[inline(always)]
    pub fn has_references_from_outside(&self, member: Member) -> bool {
        match self.outside[member.index as usize] {
            MANY => self.many.get(&member.index) != Some(&0),
            count => count != NONE_OUTSIDE,
        }
    }

    /// Makes it a suspect, or starts its count again.
    #[inline(always)]
    pub fn set_references(&mut self, member: Member, count: u32) {
        let outside = &mut self.outside[member.index as usize];
        if *outside == CLEARED {
            self.blocks[member.block as usize].suspects += 1;
            self.count += 1;
        }
        *outside = count.saturating_add(NONE_OUTSIDE.into()).min(MANY.into()) as u8;
        if *outside == MANY {
            self.many.insert(member.index, count);
        }
    }

    /// One of a suspect's references comes from another suspect.
    #[inline(always)]
    pub fn subtract_reference(&mut self, member: Member) {
        let outside = &mut self.outside[member.index as usize];
        match *outside {
            MANY => _ = self.many.entry(member.index).and_modify(|it| *it = it.wrapping_sub(1)),
            NONE_OUTSIDE | SURELY_OUTSIDE => *outside = SURELY_OUTSIDE,
            _ => *outside -= 1,
        }
    }

    /// Where the recorded references of a member start.
    pub fn first_reference_of(&self, member: Member) -> usize {
        self.references.partition_point(|(from, _)| *from < member.index)
    }

    pub fn member_at(&self, index: u32) -> Member {
        let block = self.blocks.partition_point(|block| block.first <= index) as u32 - 1;
        Member { block, index }
    }

    /// Frees a part of its memory, since all of it could take a long pause. False if little is left.
    pub fn forget_some(&mut self) -> bool {
        fn shorten<T>(list: &mut Vec<T>) -> bool {
            let kept = list.len().saturating_sub(FORGOTTEN_BYTES / size_of::<T>());
            list.truncate(kept);
            list.shrink_to_fit();
            kept > 0
        }
        std::iter::from_fn(|| self.loners.pop()).any(|table| table.len() > 256)
            || shorten(&mut self.blocks)
            || shorten(&mut self.references)
            || shorten(&mut self.outside)
    }

    /// It was a suspect.
    #[inline(always)]
    pub fn clear(&mut self, member: Member) {
        self.outside[member.index as usize] = CLEARED;
        self.blocks[member.block as usize].suspects -= 1;
        self.count -= 1;
    }
}
