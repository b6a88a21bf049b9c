//! The header of script objects, built-in containers and functions.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU16};

use super::*;

/// The first bytes of every object that the runtime counts itself.
#[repr(C)]
pub struct Header {
    pub refs: References,
    pub class: ClassRef,
}

/// An object's count, and what the collector has to know with it.
#[repr(C)]
pub struct References {
    count: Count,
    /// Who watches the count. Whoever adds a reference clears it.
    watchers: AtomicU8,
    /// The collector must not read the object.
    is_hidden: AtomicBool,
    flags: AtomicU16,
}

impl References {
    const COLLECTOR: u8 = 1;
    const HOST: u8 = 2;

    #[inline(always)]
    fn one() -> References {
        let (watchers, is_hidden, flags) = Default::default();
        References { count: Count::new(1), watchers, is_hidden, flags }
    }

    #[inline(always)]
    pub fn get(&self) -> u32 {
        self.count.get()
    }

    #[inline(always)]
    pub(super) fn set(&self, count: u32) {
        self.count.set(count);
    }

    /// Returns the new count.
    #[inline(always)]
    pub fn increment(&self) -> u32 {
        let count = self.count.increment();
        self.watchers.store(0, Relaxed);
        count
    }

    /// Returns the new count.
    #[inline(always)]
    pub fn decrement(&self) -> u32 {
        self.count.decrement()
    }

    #[inline(always)]
    pub(super) fn watch(&self) {
        self.watchers.store(References::COLLECTOR, Relaxed);
    }

    #[inline(always)]
    pub(super) fn is_watched(&self) -> bool {
        self.watchers.load(Acquire) & References::COLLECTOR != 0
    }

    /// The flag of the SDK's add-ons. It leaves the collector's bit as it is.
    pub fn set_host_flag(&self) {
        self.watchers.fetch_or(References::HOST, Relaxed);
    }

    pub fn has_host_flag(&self) -> bool {
        self.watchers.load(Relaxed) & References::HOST != 0
    }

    pub fn clear_host_flag(&self) {
        if self.has_host_flag() {
            self.watchers.fetch_and(!References::HOST, Relaxed);
        }
    }

    #[inline(always)]
    pub(super) fn is_hidden(&self) -> bool {
        self.is_hidden.load(Acquire)
    }

    #[inline(always)]
    pub(super) fn has_side_data(&self) -> bool {
        self.flags.load(Relaxed) & Header::HAS_SIDE_DATA != 0
    }
}

/// What `array<T>` starts with, so that the VM can index it. See [`Stored`](super::Stored) for how
/// the elements lie.
#[repr(C)]
pub struct Sequence {
    pub header: Header,
    pub length: u32,
    pub capacity: u32,
    pub data: *mut u8,
}

/// While it lives, no collector reads the object.
#[must_use]
pub struct Hidden<'a>(Option<&'a References>);

impl Drop for Hidden<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.inspect(|refs| refs.is_hidden.store(false, Release));
    }
}

impl Header {
    /// The destructors have run, and the object may since have been revived.
    pub(super) const DESTRUCTED: u16 = 1;
    /// It has a weak-reference flag or user data.
    pub(super) const HAS_SIDE_DATA: u16 = 2;

    #[inline(always)]
    pub(super) fn new(class: ClassRef) -> Header {
        Header { refs: References::one(), class }
    }

    /// Makes a cell an object, whose fields are all zeros. A collector may be looking.
    ///
    /// # Safety
    /// The caller owns the cell.
    #[inline(always)]
    pub(super) unsafe fn publish(cell: *mut u8, class: ClassRef) {
        // SAFETY: the caller's promise.
        unsafe {
            cell.cast::<References>().write(References::one());
            class_word(cell).store(class.as_ptr() as usize, Release);
        }
    }

    /// The class of the object in a cell, unless that is free.
    ///
    /// # Safety
    /// It is a cell of a collectable page.
    #[inline(always)]
    pub(super) unsafe fn class_in_cell(cell: *mut u8) -> Option<ClassRef> {
        // SAFETY: the caller's promise; the word is odd or else points at a class.
        unsafe {
            let word = class_word(cell).load(Acquire);
            word.is_multiple_of(2).then(|| Twin::new(&*(word as *const Class)))
        }
    }

    #[inline(always)]
    pub fn runtime(&self) -> &Runtime {
        self.class.runtime()
    }

    #[inline(always)]
    pub(super) fn has(&self, flag: u16) -> bool {
        self.refs.flags.load(Relaxed) & flag != 0
    }

    /// Returns whether it had the flag before.
    pub(super) fn set_flag(&self, flag: u16) -> bool {
        self.refs.flags.fetch_or(flag, Relaxed) & flag != 0
    }

    pub(super) fn clear_flag(&self, flag: u16) {
        self.refs.flags.fetch_and(!flag, Relaxed);
    }

    /// For a container that is about to move or free its block, or to move references without
    /// counting them. No script may run meanwhile.
    #[inline(always)]
    pub fn hide(&self) -> Hidden<'_> {
        self.refs.watchers.store(0, Relaxed);
        let may_be_read = !is_single_threaded() && self.class.known_shape().collectable;
        Hidden((may_be_read && self.hide_from_collectors()).then_some(&self.refs))
    }

    /// False if it was hidden already.
    #[inline]
    pub(super) fn hide_from_collectors(&self) -> bool {
        if self.refs.is_hidden.load(Relaxed) {
            return false;
        }
        // SAFETY: the object is collectable.
        let page =
            unsafe { PageRef::of(std::ptr::from_ref(self).cast(), self.class.known_shape().pool) };
        let _no_reader = page.reading.lock();
        self.refs.is_hidden.store(true, Relaxed);
        true
    }

    /// Adds a reference for someone who already has or borrows one.
    ///
    /// # Safety
    /// `object` is null or alive.
    #[inline(always)]
    pub unsafe fn retain(object: *mut Header) {
        // SAFETY: the caller's promise.
        if let Some(header) = unsafe { object.as_ref() } {
            header.refs.increment();
        }
    }

    /// Adds a reference for the host, or for a weak reference whose flag is locked and not set.
    /// Returns the new count.
    #[inline]
    pub fn add_ref(&self) -> u32 {
        let count = self.refs.increment();
        if count == 1 {
            // Another thread has just dropped the last reference, and waits for the flag's lock.
            // It will find the object revived, and drop this extra one.
            self.refs.increment();
        }
        count
    }

    /// Drops a reference, and destroys the object if it was the last. Returns the new count.
    ///
    /// # Safety
    /// `object` is null, or the caller owns a reference to it.
    #[inline(always)]
    pub unsafe fn release(object: *mut Header) -> u32 {
        // SAFETY: the caller's promise.
        let Some(header) = (unsafe { object.as_ref() }) else { return 0 };
        let count = header.refs.decrement();
        if count == 0 {
            // SAFETY: that was the last reference.
            unsafe { Header::destroy(object) };
        }
        count
    }
}
