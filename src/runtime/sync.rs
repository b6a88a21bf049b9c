//! Counts and locks that cost almost nothing until the process starts a second thread.

use std::cell::UnsafeCell;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::time::{Duration, Instant};

pub use crate::platform::threads::is_single_threaded;

/// A reference count.
#[derive(Default)]
#[repr(transparent)]
pub struct Count(AtomicU32);

impl Count {
    #[inline(always)]
    pub const fn new(count: u32) -> Count {
        Count(AtomicU32::new(count))
    }

    #[inline(always)]
    pub fn get(&self) -> u32 {
        self.0.load(Acquire)
    }

    #[inline(always)]
    pub fn set(&self, count: u32) {
        self.0.store(count, Release);
    }

    /// Returns the new count.
    #[inline(always)]
    pub fn increment(&self) -> u32 {
        self.add(1)
    }

    /// Returns the new count.
    #[inline(always)]
    pub fn decrement(&self) -> u32 {
        self.add(u32::MAX)
    }

    #[inline(always)]
    fn add(&self, step: u32) -> u32 {
        if is_single_threaded() {
            let count = self.0.load(Relaxed).wrapping_add(step);
            self.0.store(count, Relaxed);
            count
        } else {
            self.0.fetch_add(step, AcqRel).wrapping_add(step)
        }
    }
}

/// A lock for a few instructions' work.
#[derive(Default)]
pub struct SpinLock<T> {
    taken: AtomicBool,
    value: UnsafeCell<T>,
}

// SAFETY: the lock hands the value to one thread at a time.
unsafe impl<T: Send> Sync for SpinLock<T> {}

pub struct SpinGuard<'a, T>(&'a SpinLock<T>);

impl<T> SpinLock<T> {
    pub const fn new(value: T) -> SpinLock<T> {
        SpinLock { taken: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    /// Not re-entrant. The holder must not start a thread.
    #[inline(always)]
    pub fn lock(&self) -> SpinGuard<'_, T> {
        if !is_single_threaded() && self.taken.swap(true, Acquire) {
            self.wait();
        }
        SpinGuard(self)
    }

    #[cold]
    fn wait(&self) {
        let mut spins = 0u32;
        while self.taken.load(Relaxed) || self.taken.swap(true, Acquire) {
            spins = spins.saturating_add(1);
            match spins {
                ..64 => std::hint::spin_loop(),
                64..1024 => std::thread::yield_now(),
                // A yield does not help a holder of lower priority.
                _ => std::thread::sleep(Duration::from_micros(50)),
            }
        }
    }
}

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: this guard is the only one.
        unsafe { &*self.0.value.get() }
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this guard is the only one.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.taken.store(false, Release);
    }
}

/// False if the time ran out first.
#[cold]
pub fn wait_until(patience: Duration, mut is_done: impl FnMut() -> bool) -> bool {
    let mut start = None;
    while !is_done() {
        let waited = start.get_or_insert_with(Instant::now).elapsed();
        if waited > patience {
            return false;
        }
        match waited < Duration::from_micros(500) {
            true => std::thread::yield_now(),
            false => std::thread::sleep(Duration::from_micros(50)),
        }
    }
    true
}
