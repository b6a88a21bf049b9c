//! The short way through `prepare` and `execute`, for the calls that a game makes most.
//!
//! A call is *routine* if it is not nested, has no budget, line callback or depth limit, and passes
//! only a few numbers and references. All such calls have one layout, so while a context makes
//! nothing else, its stack needs no setting up and no clearing. Anything unusual, also in the middle
//! of a call, clears `is_routine` and goes on in the general code.

use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed};

use super::active::Active;
use super::budget::SLICE;
use super::code::{Phase, Variant};
use super::machine::{Exit, Machine};
use super::stack::{FINISH, FrameHeader, fits};
use super::{Context, Misuse, State};
use crate::runtime::*;

impl Context {
    /// Gets ready to call a function or a delegate. Its arguments start as zeros.
    #[inline(always)]
    pub fn prepare(&self, callable: &Callable) -> Result<(), Misuse> {
        let function = callable.target.get();
        let (old, this) = (self.run.callable.get(), self.run.this.get());
        // SAFETY: after a routine call the activation holds references to both, and has its slots.
        unsafe {
            if !(self.is_routine.get() && self.state() == State::Finished && function.is_routine) {
                return self.prepare_fully(callable);
            }
            if old != callable.as_ptr() {
                if (*old).as_delegate().is_some() || !ptr::eq(function.runtime(), self.runtime()) {
                    return self.prepare_fully(callable);
                }
                callable.header.refs.increment();
                (*old).header.refs.decrement();
                self.run.callable.set(callable.as_ptr());
                self.describe_call(function);
            }
            if !this.is_null() {
                self.run.this.set(null_mut());
                if (*this).refs.decrement() == 0 {
                    return self.prepare_after_destroying(this, callable);
                }
            }
            self.run.arguments.get().cast::<[u64; ROUTINE_SLOTS]>().write([0; ROUTINE_SLOTS]);
        }
        self.requests.store(0, Relaxed);
        self.set_interrupted(false);
        self.set_state(State::Prepared);
        Ok(())
    }

    #[cold]
    unsafe fn prepare_after_destroying(
        &self,
        object: *mut Header,
        callable: &Callable,
    ) -> Result<(), Misuse> {
        // SAFETY: its count has just dropped to zero.
        unsafe { Header::destroy(object) };
        self.prepare_fully(callable)
    }

    /// Runs the prepared call, or goes on with the suspended one.
    pub fn execute(&self) -> Result<State, Misuse> {
        self.execute_routine().map_or_else(|| self.execute_fully(), Ok)
    }

    /// Runs the prepared call if it is routine.
    #[inline(always)]
    pub fn execute_routine(&self) -> Option<State> {
        let thread = Thread::current();
        if self.is_routine.get()
            && self.state() == State::Prepared
            // SAFETY: a prepared context has its callable and its slots.
            && let Some(function) = unsafe { self.routine_target(&*self.run.callable.get(), thread) }
        {
            let _active = Active::enter_first(self, thread);
            // SAFETY: as above.
            return Some(self.conclude(unsafe { self.run_routine(function) }));
        }
        None
    }

    /// Decides whether the call that has just been laid out is routine.
    #[inline]
    pub(super) fn consider_routine(&self, is_suitable: bool) {
        let is_routine = is_suitable
            && self.nesting() == 0
            && !self.runtime().stress.collects_often()
            && self.variant() == Variant::Fast
            && !self.is_metered()
            && !self.runtime().heap.arena().worker.is_pressing();
        self.is_routine.set(is_routine);
        if is_routine {
            self.renew_budget();
        }
    }

    /// The script function that runs, if nothing stands in the way of a routine call.
    ///
    /// # Safety
    /// The call's arguments stand in their slots.
    #[inline(always)]
    pub(super) unsafe fn routine_target<'unit>(
        &self,
        callable: &Callable,
        thread: &Thread,
    ) -> Option<&'unit Function> {
        if !thread.is_idle() || self.is_interrupted() || self.runtime().settings.is_restricted() {
            return None;
        }
        let (slots, mut function) = (self.run.arguments.get(), callable.target.get());
        // SAFETY: the caller's promise.
        unsafe {
            if function.has_this {
                let this = slots.add(THIS_SLOT);
                if !callable.object.is_null() {
                    *this = callable.object as u64;
                }
                function = function.resolve((*this != 0).then_some(*this as *mut u8)?)?.get();
            }
        }
        let frame_bytes = function.lowered[Variant::Fast as usize].frame_bytes.load(Acquire);
        fits(slots.cast(), frame_bytes, self.stack_end.get()).then_some(function)
    }

    /// # Safety
    /// `routine_target` gave the function, and the context is the active one.
    #[inline(always)]
    pub(super) unsafe fn run_routine(&self, function: &Function) -> State {
        let frame = self.run.arguments.get().cast();
        let entry = function.lowered[Variant::Fast as usize].entry.load(Relaxed);
        self.set_state(State::Active);
        self.note_first_entry(function);
        self.run.phase.set(Phase::During);
        self.renew_slice();
        // SAFETY: the frame has its arguments, and room for the code.
        let exit = unsafe {
            FrameHeader::of(frame).write_call(function, FINISH.address(), self.run.base.get());
            Machine::at(entry, frame, self, SLICE as isize - 1).enter()
        };
        if exit != Exit::Finished {
            return self.leave_routine(exit);
        }
        self.run.fp.set(null_mut());
        State::Finished
    }
}
