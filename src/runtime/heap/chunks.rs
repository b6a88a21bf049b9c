//! Blank pages. They must be aligned, and an allocator's blocks are not, so they are cut from chunks.

use std::collections::{BTreeMap, BTreeSet};

use super::PAGE_BYTES;

const FEWEST_PAGES: usize = 2;
const MOST_PAGES: usize = u32::BITS as usize;

struct Chunk {
    pages: u32,
    /// A bit for each page.
    blank: u32,
}

impl Chunk {
    fn is_blank(&self) -> bool {
        self.blank.count_ones() == self.pages
    }
}

/// A chunk is known by the address that the allocator gave.
#[derive(Default)]
pub(super) struct Chunks {
    all: BTreeMap<usize, Chunk>,
    partly_blank: BTreeSet<usize>,
    wholly_blank: BTreeSet<usize>,
    pages: usize,
    pages_in_use: usize,
    pages_in_blank_chunks: usize,
}

impl Chunks {
    pub fn bytes_in_use(&self) -> usize {
        self.pages_in_use * PAGE_BYTES
    }

    /// How much to ask of the allocator next. A small heap gets small chunks.
    pub fn next_size(&self) -> usize {
        ((self.pages / 2).clamp(FEWEST_PAGES, MOST_PAGES) + 1) * PAGE_BYTES
    }

    /// `size` came from `next_size`.
    pub fn add(&mut self, address: usize, size: usize) {
        let pages = (size / PAGE_BYTES - 1) as u32;
        self.all.insert(address, Chunk { pages, blank: u32::MAX >> (u32::BITS - pages) });
        self.wholly_blank.insert(address);
        self.pages += pages as usize;
        self.pages_in_blank_chunks += pages as usize;
    }

    /// Fills the lowest chunks first, so that the others can become blank.
    pub fn take_page(&mut self) -> Option<usize> {
        let address = *self.partly_blank.first().or(self.wholly_blank.first())?;
        let chunk = self.all.get_mut(&address)?;
        if chunk.is_blank() {
            self.wholly_blank.remove(&address);
            self.partly_blank.insert(address);
            self.pages_in_blank_chunks -= chunk.pages as usize;
        }
        let index = chunk.blank.trailing_zeros();
        chunk.blank &= !(1 << index);
        if chunk.blank == 0 {
            self.partly_blank.remove(&address);
        }
        self.pages_in_use += 1;
        Some(address.next_multiple_of(PAGE_BYTES) + index as usize * PAGE_BYTES)
    }

    pub fn return_page(&mut self, page: usize) {
        let Some((&address, chunk)) = self.all.range_mut(..=page).next_back() else { return };
        if chunk.blank == 0 {
            self.partly_blank.insert(address);
        }
        chunk.blank |= 1 << ((page - address) / PAGE_BYTES);
        self.pages_in_use -= 1;
        if chunk.is_blank() {
            self.partly_blank.remove(&address);
            self.wholly_blank.insert(address);
            self.pages_in_blank_chunks += chunk.pages as usize;
        }
    }

    /// Gives up a blank chunk, if those have more than `kept` bytes.
    pub fn take_surplus(&mut self, kept: usize) -> Option<usize> {
        let has_surplus = self.pages_in_blank_chunks * PAGE_BYTES > kept;
        let address = has_surplus.then(|| self.wholly_blank.pop_last())??;
        let pages = self.all.remove(&address)?.pages as usize;
        self.pages -= pages;
        self.pages_in_blank_chunks -= pages;
        Some(address)
    }

    pub fn addresses(&self) -> impl Iterator<Item = usize> {
        self.all.keys().copied()
    }
}
