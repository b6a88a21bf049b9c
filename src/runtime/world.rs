//! Stopping the other threads that run scripts, so that the collector sees objects stand still.
//!
//! A thread is *inside* while it executes a script or destroys an object. The collector raises a
//! flag and waits until it is the only thread inside; the others step outside at their next poll
//! and wait there. A thread that is busy in a host function may not come, so the wait has a
//! time-out, and then the collection does not happen.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU32};
use std::time::{Duration, Instant};

use super::is_single_threaded;

/// What each thread keeps. It is one struct, since a shared library pays for every thread-local.
pub struct Thread {
    /// The world that it entered last.
    world: Cell<*const World>,
    /// The VM's executing context, and how many executions are nested.
    pub context: Cell<*const ()>,
    pub executions: Cell<u32>,
}

impl Thread {
    /// Whether it neither executes a script nor destroys an object.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.world.get().is_null()
    }

    #[inline(always)]
    pub fn current<'thread>() -> &'thread Thread {
        // SAFETY: while there is one thread, it is the one that stored this.
        let only = is_single_threaded().then(|| unsafe { ONLY_THREAD.load(Relaxed).as_ref() });
        only.flatten().unwrap_or_else(Thread::look_up)
    }

    #[inline(always)]
    fn look_up<'thread>() -> &'thread Thread {
        thread_local! {
            static THREAD: Thread = const {
                Thread { world: Cell::new(ptr::null()), context: Cell::new(ptr::null()), executions: Cell::new(0) }
            };
        }
        let thread = THREAD.with(ptr::from_ref);
        if is_single_threaded() {
            ONLY_THREAD.store(thread.cast_mut(), Relaxed);
        }
        // SAFETY: it has no destructor, so it lives as long as the thread, which it cannot leave.
        unsafe { &*thread }
    }
}

/// Saves the call that finds a thread-local, until the process starts a second thread.
static ONLY_THREAD: AtomicPtr<Thread> = AtomicPtr::new(ptr::null_mut());

#[derive(Default)]
pub struct World {
    inside: AtomicU32,
    stopping: AtomicBool,
}

/// While it lives, this thread is inside.
pub struct Inside<'a> {
    /// `None` if the thread was inside before.
    world: Option<&'a World>,
    outer: *const World,
    thread: &'a Thread,
}

/// While it lives, no other thread is inside.
pub(super) struct Stopped<'a>(&'a World);

impl World {
    #[inline]
    pub fn enter(&self) -> Inside<'_> {
        self.enter_on(Thread::current())
    }

    #[inline(always)]
    pub fn enter_on<'a>(&'a self, thread: &'a Thread) -> Inside<'a> {
        self.enter_after(thread.world.get(), thread)
    }

    /// `outer` is the world that the thread is inside now, or null.
    #[inline(always)]
    pub fn enter_after<'a>(&'a self, outer: *const World, thread: &'a Thread) -> Inside<'a> {
        thread.world.set(self);
        if ptr::eq(outer, self) {
            return Inside { world: None, outer, thread };
        }
        if is_single_threaded() {
            self.inside.store(self.inside.load(Relaxed) + 1, Relaxed);
        } else {
            self.step_inside();
        }
        Inside { world: Some(self), outer, thread }
    }

    #[inline(never)]
    fn step_inside(&self) {
        self.inside.fetch_add(1, SeqCst);
        self.poll();
    }

    /// Lets a waiting collector work. The thread is inside, and all its references are counted or
    /// borrowed from counted ones.
    #[inline]
    pub fn poll(&self) {
        while self.stopping.load(SeqCst) {
            self.inside.fetch_sub(1, SeqCst);
            wait_until(None, || !self.stopping.load(SeqCst));
            self.inside.fetch_add(1, SeqCst);
        }
    }

    /// The calling thread is inside, and the only collector.
    pub(super) fn stop(&self, patience: Duration) -> Option<Stopped<'_>> {
        let stopped = Stopped(self);
        if is_single_threaded() {
            return Some(stopped);
        }
        self.stopping.store(true, SeqCst);
        wait_until(Some(patience), || self.inside.load(SeqCst) == 1).then_some(stopped)
    }
}

/// False if the time ran out first.
#[cold]
pub(super) fn wait_until(patience: Option<Duration>, mut is_done: impl FnMut() -> bool) -> bool {
    let mut start = None;
    while !is_done() {
        let waited = start.get_or_insert_with(Instant::now).elapsed();
        if patience.is_some_and(|patience| waited > patience) {
            return false;
        }
        match waited < Duration::from_micros(500) {
            true => std::thread::yield_now(),
            false => std::thread::sleep(Duration::from_micros(50)),
        }
    }
    true
}

impl Drop for Inside<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let Some(world) = self.world else { return };
        self.thread.world.set(self.outer);
        if is_single_threaded() {
            world.inside.store(world.inside.load(Relaxed) - 1, Relaxed);
        } else {
            world.inside.fetch_sub(1, SeqCst);
        }
    }
}

impl Drop for Stopped<'_> {
    fn drop(&mut self) {
        self.0.stopping.store(false, SeqCst);
    }
}
