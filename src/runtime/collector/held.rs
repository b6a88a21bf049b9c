//! The host's collectable objects. The collector holds a reference to each, as the manual documents.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::runtime::{Class, ClassRef, SpinLock};
use crate::types::Behaviour;

/// What one of them is taken to weigh.
pub(super) const HELD_OBJECT_BYTES: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct Held {
    pub object: *mut u8,
    pub class: ClassRef,
    /// Its place in the table.
    pub slot: u32,
    /// Its count when it was last watched.
    pub count: u32,
}

impl Held {
    /// # Safety
    /// It is claimed. So it is for the other methods.
    pub unsafe fn references(self) -> u32 {
        // SAFETY: the collector holds the object.
        unsafe { self.class.call_behaviour(Behaviour::GetRefCount, self.object) }.unwrap_or(0)
            as u32
    }

    /// The host clears the flag when the count changes.
    pub unsafe fn watch(self) {
        // SAFETY: the collector holds the object.
        unsafe { self.class.call_behaviour(Behaviour::SetGcFlag, self.object) };
    }

    pub unsafe fn is_watched(self) -> bool {
        // SAFETY: the collector holds the object.
        let flag = unsafe { self.class.call_behaviour(Behaviour::GetGcFlag, self.object) };
        // The usual add-ref clears the flag before it counts, and a watch may begin between the two.
        // SAFETY: as above.
        flag.is_none_or(|flag| flag as u8 != 0) && unsafe { self.references() } <= self.count
    }
}

#[derive(Clone, Copy)]
struct Entry {
    object: usize,
    class: ClassRef,
    sequence: u32,
    /// A collection is using it.
    is_claimed: bool,
}

#[derive(Default)]
struct Table {
    slots: Vec<Option<Entry>>,
    free_slots: Vec<u32>,
    /// The slots that were filled lately. Most of their objects are temporaries.
    recent: std::collections::VecDeque<u32>,
    arrivals: u32,
}

impl Table {
    fn claim(&mut self, slot: u32) -> Option<Held> {
        let entry = self.slots.get_mut(slot as usize)?.as_mut().filter(|it| !it.is_claimed)?;
        entry.is_claimed = true;
        Some(Held { object: entry.object as *mut u8, class: entry.class, slot, count: 0 })
    }
}

#[derive(Default)]
pub(super) struct HeldObjects {
    table: SpinLock<Table>,
    /// Written under the lock.
    count: AtomicUsize,
}

impl HeldObjects {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count.load(Relaxed)
    }

    /// Returns its sequence number.
    ///
    /// # Safety
    /// `object` is a live object of `class`, which has the collector's behaviours.
    pub unsafe fn add(&self, object: *mut u8, class: &Class) -> u32 {
        // SAFETY: the caller's promise.
        unsafe { class.retain(object) };
        class.pin();
        let table = &mut *self.table.lock();
        let sequence = table.arrivals;
        table.arrivals = sequence.wrapping_add(1);
        let slot = table.free_slots.pop().unwrap_or_else(|| {
            table.slots.push(None);
            table.slots.len() as u32 - 1
        });
        let (object, class) = (object as usize, class.twin());
        table.slots[slot as usize] = Some(Entry { object, class, sequence, is_claimed: false });
        if table.recent.len() < table.slots.len() {
            table.recent.push_back(slot);
        }
        self.count.store(self.count() + 1, Relaxed);
        sequence
    }

    /// Claims what it can of so many slots. Returns where to go on, or `None` at the end.
    pub fn claim(&self, from: u32, count: u32, claimed: &mut impl Extend<Held>) -> Option<u32> {
        let mut table = self.table.lock();
        let end = table.slots.len() as u32;
        let next = from.saturating_add(count).min(end);
        claimed.extend((from..next).filter_map(|slot| table.claim(slot)));
        (next < end).then_some(next)
    }

    pub fn recent_count(&self) -> usize {
        self.table.lock().recent.len()
    }

    /// Claims what it can of the oldest so many among the recent ones.
    pub fn claim_recent(&self, count: usize, claimed: &mut impl Extend<Held>) {
        let mut table = self.table.lock();
        for _ in 0..count {
            let slot = table.recent.pop_front();
            claimed.extend(slot.and_then(|slot| table.claim(slot)));
        }
    }

    pub fn end_claim(&self, held: Held) {
        if let Some(entry) = &mut self.table.lock().slots[held.slot as usize] {
            entry.is_claimed = false;
        }
    }

    /// # Safety
    /// It is claimed, and is not used again.
    pub unsafe fn release(&self, held: Held) {
        let mut table = self.table.lock();
        table.slots[held.slot as usize] = None;
        table.free_slots.push(held.slot);
        self.count.store(self.count() - 1, Relaxed);
        drop(table);
        // SAFETY: `add` took this reference.
        unsafe { held.class.release(held.object) };
        held.class.unpin();
    }

    /// Gives up the room that a spike has left.
    pub fn trim(&self) {
        let table = &mut *self.table.lock();
        let used = table.slots.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        if used < table.slots.len() / 2 {
            table.slots.truncate(used);
            table.slots.shrink_to_fit();
            table.free_slots.retain(|slot| (*slot as usize) < used);
            table.free_slots.shrink_to_fit();
            table.recent = Default::default();
        }
    }

    /// The object at this place among them, with its class and sequence number.
    pub fn nth(&self, index: usize) -> Option<(*mut u8, ClassRef, u32)> {
        let entry = self.table.lock().slots.iter().flatten().nth(index).copied()?;
        Some((entry.object as *mut u8, entry.class, entry.sequence))
    }

    pub fn by_class(&self) -> Vec<(ClassRef, usize)> {
        let mut counts = BTreeMap::new();
        for entry in self.table.lock().slots.iter().flatten() {
            counts.entry(entry.class.id).or_insert((entry.class, 0)).1 += 1;
        }
        counts.into_values().collect()
    }
}
