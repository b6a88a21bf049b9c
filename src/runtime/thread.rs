//! What each thread keeps. It is one struct, since a shared library pays for every thread-local.

use std::cell::Cell;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr};

use super::{Arena, is_single_threaded};

pub struct Thread {
    /// The heap that it used last, and its arena there.
    pub(super) heap_id: Cell<usize>,
    pub(super) arena: Cell<*const Arena>,
    /// The VM's executing context, and how many executions are nested.
    pub context: Cell<*const ()>,
    pub executions: Cell<u32>,
    /// How many destructions are nested.
    pub(super) destructions: Cell<u32>,
    /// Stands in for its `Life` once that is gone.
    afterlife: Cell<Option<&'static Arc<AtomicBool>>>,
}

/// Saves the call that finds a thread-local, until the process starts a second thread.
static ONLY_THREAD: AtomicPtr<Thread> = AtomicPtr::new(ptr::null_mut());

/// True until its thread ends. Other threads may then take over its arenas.
struct Life(Arc<AtomicBool>);

impl Drop for Life {
    fn drop(&mut self) {
        Thread::current().heap_id.set(0);
        self.0.store(false, Release);
    }
}

impl Thread {
    /// Whether it executes nothing.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.executions.get() == 0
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
                Thread {
                    heap_id: Cell::new(0),
                    arena: Cell::new(ptr::null()),
                    context: Cell::new(ptr::null()),
                    executions: Cell::new(0),
                    destructions: Cell::new(0),
                    afterlife: Cell::new(None),
                }
            };
        }
        let thread = THREAD.with(ptr::from_ref);
        if is_single_threaded() {
            ONLY_THREAD.store(thread.cast_mut(), Relaxed);
        }
        // SAFETY: it has no destructor, so it lives as long as the thread, which it cannot leave.
        unsafe { &*thread }
    }

    /// A flag that names this thread, and is true while it may use its arenas.
    pub(super) fn life(&self) -> Arc<AtomicBool> {
        thread_local!(static LIFE: Life = Life(Arc::new(true.into())));
        // A game's static destructors release objects after the thread-locals are gone.
        LIFE.try_with(|life| life.0.clone()).unwrap_or_else(|_| {
            let life =
                self.afterlife.get().unwrap_or_else(|| Box::leak(Box::new(Arc::new(true.into()))));
            self.afterlife.set(Some(life));
            life.clone()
        })
    }
}
