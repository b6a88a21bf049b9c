//! Which context is executing on a thread, and how deeply executions nest on its native stack.

use std::ptr;

use super::Context;
use crate::runtime::Thread;

/// The native stack that a nested execution must find free.
const STACK_RESERVE: usize = if cfg!(debug_assertions) { 192 << 10 } else { 96 << 10 };
/// Nesting that is not worth measuring, and the most where the stack's size is unknown, as on a fibre.
const SHALLOW_NESTING: u32 = 4;
const BLIND_NESTING: u32 = 100;

/// The context that is executing on this thread.
#[inline]
pub fn active_context<'executing>() -> Option<&'executing Context> {
    // SAFETY: a context stays alive while it executes.
    unsafe { Thread::current().context.get().cast::<Context>().as_ref() }
}

/// Has the active context come to a safe point soon, and counts so many steps against its budget.
pub fn request_poll(steps: usize) {
    if let Some(context) = active_context() {
        context.meter.spend(steps as i64);
        context.set_interrupted(true);
    }
}

/// While it lives, its context is the thread's active one.
pub(super) struct Active<'a> {
    thread: &'a Thread,
    outer: *const (),
}

impl<'a> Active<'a> {
    #[inline(always)]
    pub fn enter(context: &'a Context) -> Active<'a> {
        Active::enter_on(context, Thread::current())
    }

    #[inline(always)]
    fn enter_on(context: &'a Context, thread: &'a Thread) -> Active<'a> {
        thread.executions.set(thread.executions.get() + 1);
        context.arena.set(context.runtime().heap.arena_of(thread));
        Active { thread, outer: thread.context.replace(ptr::from_ref(context).cast()) }
    }

    /// As `enter`, on a thread that is idle, so that there is nothing to save.
    #[inline(always)]
    pub fn enter_first(context: &'a Context, thread: &'a Thread) -> Active<'a> {
        thread.executions.set(1);
        context.arena.set(context.runtime().heap.arena_of(thread));
        thread.context.set(ptr::from_ref(context).cast());
        Active { thread, outer: ptr::null() }
    }

    #[inline(always)]
    pub fn is_too_deep(&self) -> bool {
        self.thread.executions.get() > SHALLOW_NESTING
            && lacks_native_stack(self.thread.executions.get())
    }
}

/// Runs a registered function from another one, unless the native stack is nearly used up. Copying
/// a dictionary of dictionaries recurses like that, with no script in between.
#[inline(always)]
pub(super) fn one_level_deeper<R>(work: impl FnOnce() -> R) -> Option<R> {
    let executions = &Thread::current().executions;
    let outer = executions.get();
    if outer >= SHALLOW_NESTING && lacks_native_stack(outer + 1) {
        return None;
    }
    executions.set(outer + 1);
    let result = work();
    executions.set(outer);
    Some(result)
}

#[inline(never)]
fn lacks_native_stack(nesting: u32) -> bool {
    match stacker::remaining_stack() {
        Some(free @ 1..0x4000_0000) => free < STACK_RESERVE,
        _ => nesting > BLIND_NESTING,
    }
}

impl Drop for Active<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.thread.context.set(self.outer);
        self.thread.executions.set(self.thread.executions.get() - 1);
    }
}
