//! Reading the references that an object owns, while other threads may change or free it.
//!
//! What is read is only an address, which a round looks up among its own members and never follows.
//! So a stale one is harmless, and the handles of a plain script object are read with no lock.
//! A container's block must stay while it is read. Its page has a lock for that, which whoever is
//! about to move or free the block passes through, in [`Header::hide`].

use std::cell::Cell;
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicUsize, fence};

use super::host_calls::FrozenCalls;
use crate::runtime::*;
use crate::types::{Behaviour, TypeFlags};

/// How many of a container's values are read at a time.
const VALUES_PER_PART: usize = 256;

thread_local! {
    /// Where the references that the host's behaviours report go.
    static REPORTS: Cell<*mut Vec<usize>> = const { Cell::new(null_mut()) };
}

/// Gathers the references that an object owns.
pub struct Tracer<'a> {
    pub(super) references: Vec<usize>,
    /// Where in a container it starts, and where the rest starts if there is more.
    from: usize,
    rest: Option<usize>,
    /// `None` while it serves the host, which wants all of an object that it knows to stand still.
    reader: Option<Reader<'a>>,
    /// How many of the host's behaviours it has called.
    pub(super) host_calls: usize,
}

struct Reader<'a> {
    runtime: &'a Runtime,
    worker: &'a Worker,
    frozen_calls: Option<FrozenCalls<'a>>,
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        self.worker.is_reading.store(false, Release);
    }
}

impl<'a> Tracer<'a> {
    /// Other threads may have to wait while it lives.
    pub(super) fn of_collector(runtime: &'a Runtime, worker: &'a Worker) -> Tracer<'a> {
        worker.is_reading.store(true, Relaxed);
        fence(SeqCst);
        let reader = Reader { runtime, worker, frozen_calls: None };
        Tracer { reader: Some(reader), ..Tracer::of_host() }
    }

    fn of_host() -> Tracer<'a> {
        Tracer { references: Vec::new(), from: 0, rest: None, reader: None, host_calls: 0 }
    }

    /// Which of a container's values it wants to see.
    pub fn wanted_of(&mut self, count: usize) -> Range<usize> {
        let most = if self.reader.is_some() { VALUES_PER_PART } else { count };
        let end = count.min(self.from + most);
        self.rest = (end < count).then_some(end);
        self.from.min(end)..end
    }

    /// Reports the handle that lies here, which another thread may be replacing.
    ///
    /// # Safety
    /// `place` is aligned memory for a pointer.
    #[inline(always)]
    pub unsafe fn handle_at(&mut self, place: *mut u8) {
        // SAFETY: the caller's promise.
        let object = unsafe { AtomicUsize::from_ptr(place.cast()) }.load(Relaxed);
        if object != 0 {
            self.references.push(object);
        }
    }

    /// Reports an owned reference, or all that an owned value refers to.
    ///
    /// # Safety
    /// If the class is a value type, `object` is null or a live value of it.
    #[inline]
    pub unsafe fn object(&mut self, class: &Class, object: *mut u8) {
        match class.lifetime {
            _ if object.is_null() => {}
            Lifetime::Managed | Lifetime::Counted => self.references.push(object as usize),
            // SAFETY: the caller's promise.
            Lifetime::Value => unsafe { self.contents(class, object) },
            Lifetime::Primitive(_) | Lifetime::Uncounted => {}
        }
    }

    /// Reports a part of the object in this cell, if it has one. Returns where the next part starts.
    ///
    /// # Safety
    /// The cell lies in the page, which is claimed.
    #[inline(always)]
    pub(super) unsafe fn cell(
        &mut self,
        page: PageRef,
        cell: *mut u8,
        from: usize,
    ) -> Option<usize> {
        // SAFETY: whatever object the cell holds by now has room for this class's fields.
        unsafe {
            let class = Header::class_in_cell(cell)?;
            let shape = class.known_shape();
            if !shape.is_plain {
                return self.container(page, cell, class, from);
            }
            shape.managed_offsets.iter().for_each(|at| self.handle_at(cell.add(*at as usize)));
        }
        None
    }

    unsafe fn container(
        &mut self,
        page: PageRef,
        cell: *mut u8,
        class: ClassRef,
        from: usize,
    ) -> Option<usize> {
        let _stays = page.reading.lock();
        // SAFETY: an object that is not hidden is whole, and cannot be hidden without the lock.
        unsafe {
            if (*cell.cast::<Header>()).refs.is_hidden()
                || Header::class_in_cell(cell) != Some(class)
            {
                return None;
            }
            (self.from, self.rest) = (from, None);
            self.contents(&class, cell);
        }
        self.rest
    }

    /// # Safety
    /// `object` is a live object of `class`.
    pub(super) unsafe fn contents(&mut self, class: &Class, object: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            if let Some(trace) = class.hooks.trace {
                trace(object, self);
            } else if class.lifetime == Lifetime::Managed {
                for field in &class.known_shape().referring_fields {
                    let place = object.add(field.offset as usize);
                    if field.stored.is_constructed(place) {
                        field.stored.trace(place, self);
                    }
                }
            } else if class.flags.contains(TypeFlags::GC) && !self.is_being_changed(object) {
                let outer = REPORTS.replace(&raw mut self.references);
                class.call_behaviour(Behaviour::EnumRefs, object);
                REPORTS.set(outer);
                self.host_calls += 1;
            }
        }
    }

    fn is_being_changed(&mut self, object: *mut u8) -> bool {
        self.reader.as_mut().is_some_and(|Reader { runtime, worker, frozen_calls }| {
            frozen_calls.get_or_insert_with(|| FrozenCalls::new(runtime, worker)).may_change(object)
        })
    }
}

/// Takes a reference that a host's `ENUMREFS` behaviour reports.
pub fn report_reference(object: *mut u8) {
    // SAFETY: it is null or points at the waiting tracer's list.
    if let Some(reports) = unsafe { REPORTS.get().as_mut() } {
        reports.push(object as usize);
    }
}

impl Class {
    /// Makes a value or an object let go of the references through which it could be in a cycle.
    ///
    /// # Safety
    /// `object` is a live object of this class.
    pub unsafe fn release_references(&self, object: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            if let Some(clear) = self.hooks.clear {
                clear(object);
            } else if self.lifetime == Lifetime::Managed {
                for field in self.known_shape().referring_fields.iter().rev() {
                    let (stored, place) = (&field.stored, object.add(field.offset as usize));
                    if stored.is_pointer() {
                        stored.drop_at(place);
                    } else if stored.is_constructed(place) {
                        stored.class.release_references(place);
                    }
                }
            } else if self.flags.contains(TypeFlags::GC) {
                self.call_behaviour(Behaviour::ReleaseRefs, object);
            }
        }
    }

    /// Reports a value's references from inside a host's `ENUMREFS` behaviour.
    ///
    /// # Safety
    /// `value` is a live value of this class.
    pub unsafe fn forward_references(&self, value: *mut u8) {
        let mut tracer = Tracer::of_host();
        // SAFETY: the caller's promise.
        unsafe { tracer.contents(self, value) };
        tracer.references.into_iter().for_each(|object| report_reference(object as *mut u8));
    }
}
