//! How objects die.
//!
//! Releasing an object releases its members, so a long chain would overflow the native stack.
//! Plain script objects recurse a few levels with a depth argument. Anything that runs foreign
//! code, and every few levels of plain recursion, counts as one level of a per-thread nesting. At
//! its limit objects are queued, and the deepest level destroys them in the order that recursion
//! would have.
//!
//! A release may have a *ration*: one of the collector's steps, or any if the host has set
//! `most_per_release`. The objects that die beyond it join the collector's backlog.

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::Relaxed;

use super::*;

const PLAIN_DEPTH: u32 = 16;
const NESTING_LIMIT: u32 = 40;
/// How many values a large container lets go of at a time, and what that takes of a ration, besides
/// the objects that die of it.
pub const VALUES_PER_SHEDDING: u32 = 64;
const RATION_PER_SHEDDING: usize = 16;

thread_local! {
    /// How many deferred objects led, one to the next, to the one that is being destroyed.
    static GENERATION: Cell<usize> = const { Cell::new(0) };
    /// Each with its generation.
    static DEFERRED: RefCell<Vec<(*mut Header, usize)>> = const { RefCell::new(Vec::new()) };
}

impl Header {
    /// # Safety
    /// The object's count has just dropped to zero.
    #[inline(never)]
    pub unsafe fn destroy(object: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe {
            let runtime = (*object).class.runtime();
            let _budget = runtime.share_budget();
            Header::destroy_in(object, runtime, runtime.heap.arena());
        }
    }

    /// As `destroy`, for a script that has its runtime and its thread's arena at hand.
    ///
    /// # Safety
    /// The object's count has just dropped to zero.
    #[inline(never)]
    pub unsafe fn destroy_in(object: *mut Header, runtime: &Runtime, arena: &Arena) {
        let is_rationed = arena.worker.ration.get().is_some()
            | (runtime.collector.most_per_release.load(Relaxed) != 0);
        // SAFETY: the caller's promise.
        unsafe { if is_rationed { destroy_nested(object) } else { destroy_at(object, 0, arena) } }
    }

    /// Drops the collector's reference to garbage whose own references have been cut.
    ///
    /// # Safety
    /// The caller owns a reference, and has set a ration that is not used up.
    pub(super) unsafe fn release_garbage(object: *mut Header, arena: &Arena) {
        // SAFETY: the caller's promise.
        unsafe {
            if (*object).refs.decrement() == 0 {
                destroy_at(object, 0, arena);
            }
        }
    }

    pub(super) fn awaits_destructors(&self) -> bool {
        !self.class.known_shape().destructors.is_empty() && !self.has(Header::DESTRUCTED)
    }

    /// Runs the script destructors, derived class first, unless they have run.
    ///
    /// # Safety
    /// The caller owns a reference.
    pub(super) unsafe fn run_destructors(object: *mut Header, worker: &Worker) {
        // SAFETY: the caller's promise.
        let header = unsafe { &*object };
        if !header.awaits_destructors() {
            return;
        }
        header.set_flag(Header::DESTRUCTED);
        // A destructor's own objects die promptly, unless the host has asked for limits.
        let is_limited = header.runtime().collector.most_per_release.load(Relaxed) != 0;
        let ration = (!is_limited).then(|| worker.ration.take());
        for destructor in &header.class.known_shape().destructors {
            // SAFETY: it is a destructor of the object's class or of a base.
            unsafe { (header.runtime().services.run_destructor)(destructor, object) };
        }
        ration.inspect(|ration| worker.ration.set(*ration));
    }

    /// Under a ration, has a large container let go of most of its values. False if the ration ran
    /// out first.
    ///
    /// # Safety
    /// The object is dead, or is garbage that the caller's round has claimed.
    #[inline]
    pub(super) unsafe fn shed(object: *mut Header, worker: &Worker) -> bool {
        // SAFETY: the caller's promise.
        let Some(shed) = (unsafe { (*object).class.get().hooks.shed }) else { return true };
        while worker.ration.get().is_some_and(|left| left < Worker::NO_RATION / 2) {
            // SAFETY: as above.
            if !unsafe { shed(object.cast()) } {
                break;
            }
            worker.ration.set(worker.ration.get().map(|it| it.saturating_sub(RATION_PER_SHEDDING)));
            if worker.ration.get() == Some(0) {
                return false;
            }
        }
        true
    }
}

unsafe fn destroy_at(object: *mut Header, depth: u32, arena: &Arena) {
    // SAFETY: the object is dead but whole, and its class describes its fields.
    unsafe {
        let class = (*object).class.get();
        let shape = class.known_shape();
        // A host may have passed it from one engine to another.
        let is_foreign = !arena.is_of(&class.runtime().heap);
        if !shape.is_plain
            || depth == PLAIN_DEPTH
            || (*object).has(Header::HAS_SIDE_DATA)
            || is_foreign
        {
            return destroy_nested(object);
        }
        for offset in &shape.managed_offsets {
            let member = *object.byte_add(*offset as usize).cast::<*mut Header>();
            if !member.is_null() && (*member).refs.decrement() == 0 {
                destroy_at(member, depth + 1, arena);
            }
        }
        class.free_object(object, arena);
    }
}

#[inline(never)]
unsafe fn destroy_nested(object: *mut Header) {
    // SAFETY: the object is dead but whole, and so is each deferred one.
    unsafe {
        if (*object).has(Header::HAS_SIDE_DATA) && !(*object).expire_weak_references() {
            Header::release(object);
            return;
        }
        let (thread, runtime) = (Thread::current(), (*object).class.runtime());
        let arena = runtime.heap.arena_of(thread);
        let (outer_ration, most) = (arena.worker.ration.get(), &runtime.collector.most_per_release);
        let ration = outer_ration.or_else(|| Some(most.load(Relaxed)).filter(|most| *most > 0));
        if ration == Some(0) {
            return runtime.collector.put_off(object);
        }
        arena.worker.ration.set(ration.map(|left| left - 1));
        let nesting = thread.destructions.get();
        let defer =
            |queue: &RefCell<Vec<_>>| queue.borrow_mut().push((object, GENERATION.get() + 1));
        if nesting < NESTING_LIMIT || DEFERRED.try_with(defer).is_err() {
            thread.destructions.set(nesting + 1);
            match nesting + 1 == NESTING_LIMIT {
                true => finish_with_deferred(object),
                false => finish(object, arena),
            }
            thread.destructions.set(nesting);
        }
        if outer_ration.is_none() {
            arena.worker.ration.set(None);
        }
    }
}

#[inline(never)]
unsafe fn finish_with_deferred(object: *mut Header) {
    // SAFETY: the object is dead but whole, and so is each deferred one.
    unsafe {
        // A chain that is longer than the heap could hold is made by its own destructors.
        let longest_chain = (*object).runtime().heap.reserved() / size_of::<Header>() + 1000;
        let (mut waiting, mut next, mut is_endless) = (0, Some((object, 0)), false);
        while let Some((object, generation)) = next {
            let runtime = (*object).class.runtime();
            if generation > longest_chain && !std::mem::replace(&mut is_endless, true) {
                (runtime.services.report)(
                    runtime,
                    "destructors make objects without end, and were cut off",
                );
            }
            if is_endless {
                (*object).set_flag(Header::DESTRUCTED);
            }
            GENERATION.set(generation);
            finish(object, runtime.heap.arena());
            next = next_deferred(&mut waiting);
        }
    }
}

/// The first of the objects that were deferred since the last call, or else the one due before.
fn next_deferred(waiting: &mut usize) -> Option<(*mut Header, usize)> {
    let next = DEFERRED.try_with(|queue| {
        let mut queue = queue.borrow_mut();
        queue[*waiting..].reverse();
        let next = queue.pop();
        *waiting = queue.len();
        next
    });
    next.ok()?
}

unsafe fn finish(object: *mut Header, arena: &Arena) {
    // SAFETY: the object is dead but whole, and its class describes its fields.
    unsafe {
        let class: &Class = (*object).class.get();
        let shape = class.known_shape();
        if !shape.destructors.is_empty() {
            (*object).refs.set(1);
            Header::run_destructors(object, &arena.worker);
            if (*object).refs.decrement() != 0 {
                return;
            }
        }
        if (*object).has(Header::HAS_SIDE_DATA) {
            Header::drop_side_data(object);
        }
        if shape.collectable && !shape.is_plain {
            (*object).hide_from_collectors();
        }
        if !Header::shed(object, &arena.worker) {
            return class.runtime().collector.put_off(object);
        }
        if let Some(finalize) = class.hooks.finalize {
            finalize(object.cast());
        }
        // A host's member may know its owner, and use it while it is destroyed.
        (*object).refs.set(1);
        for field in shape.fields.iter().rev().filter(|f| f.stored.holding != Holding::Plain) {
            field.stored.clear_variable(object.byte_add(field.offset as usize).cast());
        }
        if (*object).refs.decrement() == 0 {
            class.free_object(object, arena);
        }
    }
}
