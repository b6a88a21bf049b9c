//! Counting the bytes in use, against the limit. Arenas draw on the count in bulk.

use std::sync::atomic::Ordering::Relaxed;

use super::{Arena, Heap, NO_LIMIT, SPARE_CELL_BYTES};

/// The credit that an arena gets at a time.
const GRANT_BYTES: usize = 32 * 1024;

impl Heap {
    /// The bytes that objects, strings, containers and stacks take now.
    pub fn used(&self) -> usize {
        self.reserved().saturating_add_signed(-self.arenas().map(Arena::credit).sum::<isize>())
    }

    /// As `used`, but quick, and up to twice `GRANT_BYTES` too high for each thread.
    #[inline(always)]
    pub fn reserved(&self) -> usize {
        self.shared.reserved.load(Relaxed)
    }

    pub fn limit(&self) -> Option<usize> {
        Some(self.limit.load(Relaxed)).filter(|limit| *limit < NO_LIMIT)
    }

    #[inline(always)]
    pub fn has_limit(&self) -> bool {
        self.limit.load(Relaxed) < NO_LIMIT
    }

    pub fn set_limit(&self, limit: Option<usize>) {
        self.limit.store(limit.unwrap_or(NO_LIMIT).min(NO_LIMIT), Relaxed);
        self.arena().return_credit(0);
    }

    /// What is left below the limit.
    pub(super) fn room(&self) -> usize {
        self.limit.load(Relaxed).saturating_sub(self.reserved())
    }

    /// Credit that other threads hold is lost to a script near the limit, so there it is small.
    pub(super) fn grant(&self) -> usize {
        if self.is_stressed { 0 } else { GRANT_BYTES.min(self.room() / 256) }
    }

    pub(super) fn most_spare_cell_bytes(&self) -> usize {
        SPARE_CELL_BYTES.min(self.limit.load(Relaxed) / 16)
    }

    /// Counts `needed` bytes, and up to `wanted` more. Returns how many more.
    pub(super) fn reserve(&self, needed: usize, wanted: usize, has_leeway: bool) -> Option<usize> {
        let (limit, mut extra) = (self.limit.load(Relaxed), 0);
        let limit = if has_leeway { (2 * limit).min(NO_LIMIT) } else { limit };
        let add = |reserved: usize| {
            extra = limit.checked_sub(reserved.checked_add(needed)?)?.min(wanted);
            Some(reserved + needed + extra)
        };
        self.shared.reserved.fetch_update(Relaxed, Relaxed, add).ok().map(|_| extra)
    }

    /// Counts memory that was allocated elsewhere. False, and not counted, if it passes the limit.
    pub fn charge(&self, bytes: usize) -> bool {
        self.arena().charge(bytes)
    }

    /// As `charge`, for what cannot fail. Past the limit, the next allocation does.
    pub fn overdraw(&self, bytes: usize) {
        self.arena().overdraw(bytes);
    }

    pub fn refund(&self, bytes: usize) {
        self.arena().refund(bytes);
    }
}
