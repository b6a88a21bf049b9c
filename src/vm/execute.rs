//! The outer loop: starting a call, and all that happens when the handlers return.

use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed};

use super::active::Active;
use super::budget::{SLICE, is_turn};
use super::code::{Borrows, Phase, Variant};
use super::context::request;
use super::lower::code_of;
use super::machine::{Accumulators, Exit, Machine, Trap};
use super::stack::{FINISH, FrameHeader};
use super::{Context, Misuse, State};
use crate::ir::Fault;
use crate::runtime::*;

/// A script that waits in a loop of suspensions allocates nothing, yet may be waiting for a
/// destructor.
const SUSPENSIONS_PER_COLLECTION_STEP: u32 = 1024;

impl Context {
    /// Runs the prepared call, or goes on with the suspended one.
    #[inline(never)]
    pub fn execute_fully(&self) -> Result<State, Misuse> {
        self.is_routine.set(false);
        let before = self.state();
        if !matches!(before, State::Prepared | State::Suspended) {
            return Err(Misuse::NotPrepared);
        }
        if before == State::Suspended {
            *self.is_parked.lock() = false;
        }
        let active = Active::enter(self);
        self.set_state(State::Active);
        if self.nesting() == 0 {
            self.renew_budget();
        }
        if self.arena().worker.is_pressing() {
            self.has_just_begun.set(self.nesting() == 0);
            self.set_interrupted(true);
        }
        let state = match self.run.callable().filter(|_| before == State::Prepared) {
            Some(callable) => self.start(callable, &active),
            None => self.resume(&active),
        };
        self.settle_budget();
        Ok(self.conclude(state))
    }

    /// Ends an execution that the host started.
    #[inline(always)]
    pub(super) fn conclude(&self, state: State) -> State {
        if state == State::Finished {
            // Past the memory limit, it is the next allocation that fails.
            let _ = self.runtime().collect_if_due(self.arena(), self.nesting() > 0);
        } else {
            self.arena().worker.postpone_safe_point();
            if state != State::Suspended {
                self.arena().worker.forget_loose_objects();
            }
        }
        if state == State::Aborted {
            self.requests.store(0, Relaxed);
        } else if state == State::Suspended {
            if is_turn(&self.meter.suspensions, SUSPENSIONS_PER_COLLECTION_STEP)
                && self.runtime().settings.auto_collect.load(Relaxed)
            {
                self.runtime().collect_step();
            }
            *self.is_parked.lock() = true;
        }
        self.set_state(state);
        state
    }

    /// Goes on with a routine call whose first slice ended before the call did.
    #[inline(never)]
    pub(super) fn leave_routine(&self, exit: Exit) -> State {
        self.is_routine.set(false);
        self.run.owns_arguments.set(false);
        self.meter.spend(SLICE - 1 - self.fuel.get() as i64);
        self.interpret(exit == Exit::Poll)
    }

    #[inline(never)]
    fn resume(&self, active: &Active) -> State {
        self.forget_levels();
        if active.is_too_deep() {
            self.raise(Trap::StackOverflow.text().as_bytes(), true);
        }
        self.interpret(self.is_interrupted() || self.run.phase.get() == Phase::After)
    }

    /// Calls the function, whose arguments have been laid out.
    #[inline(always)]
    pub(super) fn start(&self, callable: &Callable, active: &Active) -> State {
        let (slots, base) = (self.run.arguments.get(), self.run.base.get());
        // SAFETY: the call was laid out for this function, with room for its header.
        unsafe {
            let entered = match self.find_target(callable, slots) {
                _ if active.is_too_deep() => Err(Trap::StackOverflow.text()),
                Err(trap) => Err(trap.text()),
                Ok(function)
                    if function.passes_objects
                        && !self.run.is_internal.get()
                        && !self.keep_arguments(function) =>
                {
                    Err(Trap::NULL.text())
                }
                Ok(function) if function.dispatch == Dispatch::Native => {
                    return self.start_host(function);
                }
                Ok(function) => {
                    if self.nesting() == 0 {
                        self.note_first_entry(function);
                    }
                    FrameHeader::of(slots.cast()).write_call(function, FINISH.address(), base);
                    self.enter(slots.cast(), function)
                }
            };
            if let Err(text) = entered {
                return self.fail_to_start(text);
            }
        }
        self.run.owns_arguments.set(false);
        self.meter.spend(1);
        self.interpret(self.is_interrupted() || self.meter.steps_to_poll.get() <= 0)
    }

    #[cold]
    pub(super) fn fail_to_start(&self, text: &str) -> State {
        self.raise(text.as_bytes(), true);
        self.run.is_raising.set(false);
        State::Exception
    }

    /// The script or registered function that a call runs. It sets the object of a delegate.
    #[inline(always)]
    unsafe fn find_target<'unit>(
        &self,
        mut callable: &Callable,
        slots: *mut u64,
    ) -> Result<&'unit Function, Trap> {
        // SAFETY: the slots are those of a call of this signature.
        unsafe {
            if callable.target.dispatch == Dispatch::Imported {
                callable = self.pin_import(&callable.target)?;
            }
            let (function, this) = (callable.target.get(), slots.add(THIS_SLOT));
            if !callable.object.is_null() {
                *this = callable.object as u64;
            }
            match function.dispatch {
                _ if function.has_this && *this == 0 => Err(Trap::NULL),
                Dispatch::Script | Dispatch::Native => Ok(function),
                Dispatch::Virtual | Dispatch::Interface => {
                    Ok(function.resolve(*this as *mut u8).ok_or(Trap::NULL)?.get())
                }
                Dispatch::Imported | Dispatch::None => Err(Trap::Fault(Fault::UnboundFunction)),
            }
        }
    }

    #[inline(never)]
    fn pin_import<'pinned>(&self, import: &Function) -> Result<&'pinned Callable, Trap> {
        // SAFETY: the import owns a reference to what it is bound to.
        let bound = unsafe { import.import_cell().load(Acquire).as_ref() };
        let bound = bound.ok_or(Trap::Fault(Fault::UnboundFunction))?;
        let mut pinned = self.pinned.borrow_mut();
        if !pinned.contains(&bound.as_ptr()) {
            self.unpin_finished_imports(&mut pinned);
            bound.header.refs.increment();
            pinned.push(bound.as_ptr());
        }
        Ok(bound)
    }

    /// Lets go of the functions of discarded modules that no frame runs, so that a long execution
    /// does not keep every version of a module that is reloaded.
    fn unpin_finished_imports(&self, pinned: &mut Vec<*mut Callable>) {
        let outer = self.outer.borrow();
        let is_finished = |pin: &mut *mut Callable| {
            // SAFETY: the context holds a reference to it.
            let function = unsafe { (**pin).target };
            let mut frames = outer.iter().chain([&self.run]).flat_map(|it| it.frames());
            function.as_ptr() == pin.cast()
                && function
                    .decl
                    .origin
                    .unit
                    .is_some_and(|it| self.runtime().lock().is_abandoned(it))
                && function.dispatch == Dispatch::Script
                && !function.decl.signature.returns_ref
                && frames.all(|frame| frame.function.twin() != function)
        };
        for pin in pinned.extract_if(.., is_finished) {
            // SAFETY: that was the context's reference, and the program holds another.
            unsafe { (*pin).header.refs.decrement() };
        }
    }

    /// Moves to the start of a script function, whose frame has its header and arguments.
    #[inline(always)]
    unsafe fn enter(&self, frame: *mut u8, function: &Function) -> Result<(), &'static str> {
        self.note_entry(function);
        let variant = self.variant();
        let lowered = &function.lowered[variant as usize];
        if !lowered.exists() {
            code_of(function, variant)?;
        }
        let frame_bytes = lowered.frame_bytes.load(Acquire);
        // SAFETY: the caller's promise.
        let frame = unsafe { self.fit_frame(frame, function, frame_bytes) }.map_err(Trap::text)?;
        self.run.pc.set(lowered.entry.load(Relaxed));
        self.run.fp.set(frame);
        self.run.phase.set(Phase::Before);
        Ok(())
    }

    #[inline(never)]
    unsafe fn start_host(&self, function: &Function) -> State {
        let Some(binding) = &function.binding else {
            return self.fail_to_start(Fault::UnboundFunction.text());
        };
        self.run.owns_arguments.set(false);
        self.run.host_function.set(binding);
        // SAFETY: the call was laid out for this function.
        unsafe {
            let result = binding.call(self.run.arguments.get());
            self.run.base.get().cast::<u64>().write(result);
            self.settle_result(self.run.arguments.get(), result);
        }
        match self.run.is_raising.replace(false) {
            true if self.state() == State::Exception => State::Exception,
            true => State::Aborted,
            false => State::Finished,
        }
    }

    /// Makes a call that its instruction could not. The context stands before that instruction.
    ///
    /// # Safety
    /// `frame` has its header and arguments.
    pub(super) unsafe fn call_slowly(&self, frame: *mut u8) -> Exit {
        // SAFETY: the caller's promise; a call's last operand is the slot for its result.
        unsafe {
            let header = FrameHeader::of(frame);
            let return_to = header.return_to;
            let entered = match self.find_target(&(*header.function).callable, frame.cast()) {
                Err(trap) => Err(trap.text()),
                Ok(Function { binding: Some(binding), .. }) => {
                    let fuel = self.fuel.get();
                    self.run.phase.set(Phase::During);
                    self.run.host_function.set(binding);
                    let result = binding.call(frame.cast());
                    self.check_deadline_after(binding);
                    self.fuel.set(fuel);
                    self.settle_host_call(return_to, result);
                    // A poll may run other code, so the accumulator is set after it.
                    if self.is_interrupted() || fuel < 0 {
                        return Exit::Poll;
                    }
                    self.go_on_after_call(return_to);
                    Ok(())
                }
                Ok(function) => {
                    header.function = function;
                    self.enter(frame, function)
                }
            };
            match entered {
                Ok(()) if self.fuel.get() >= 0 => return Exit::Continue,
                Ok(()) => {}
                Err(text) => self.raise(text.as_bytes(), true),
            }
        }
        Exit::Poll
    }

    unsafe fn result_slot(&self, after_call: *const u8) -> *mut u64 {
        // SAFETY: the caller passes the end of a call instruction of the current frame.
        unsafe {
            self.run.fp.get().add(after_call.cast::<u32>().sub(1).read_unaligned() as usize).cast()
        }
    }

    unsafe fn go_on_after_call(&self, after_call: *const u8) {
        // SAFETY: the caller passes the end of a call instruction of the current frame.
        let integer = unsafe { self.result_slot(after_call).read() };
        self.held.set(Accumulators { integer, ..Accumulators::EMPTY });
        self.run.pc.set(after_call);
        self.run.phase.set(Phase::Before);
    }

    /// Finishes a script's call of a registered function, which may have raised an exception.
    ///
    /// # Safety
    /// The function has just returned this result.
    pub(super) unsafe fn settle_host_call(&self, after_call: *const u8, result: u64) {
        let raising = self.run.is_raising.get().then(|| self.run.innermost_frame()).flatten();
        let slots = raising.map_or(null_mut(), |frame| frame.slot(frame.code.callee_frame));
        // SAFETY: the caller's promise.
        unsafe {
            self.settle_result(slots.cast(), result);
            // The slot may be a variable's, which a `catch` block still sees.
            if raising.is_none() {
                self.result_slot(after_call).write(result);
            }
        }
        self.run.phase.set(if self.run.is_raising.get() { Phase::During } else { Phase::After });
    }

    /// Drops the result of the registered function that has just returned, if it raised.
    unsafe fn settle_result(&self, slots: *mut u64, result: u64) {
        let binding = self.run.host_function.replace(ptr::null());
        if self.run.is_raising.get() {
            // SAFETY: the caller passes that call's slots and result.
            unsafe { super::nested::drop_result(&*binding, slots, result) };
        }
    }

    /// Runs instructions until the call finishes or stops.
    #[inline(always)]
    fn interpret(&self, mut polls: bool) -> State {
        loop {
            if polls && let Some(state) = self.poll() {
                return state;
            }
            let fuel = self.meter.steps_to_poll.get().max(1) as isize - 1;
            self.fuel.set(fuel);
            let exit = loop {
                self.run.phase.set(Phase::During);
                // SAFETY: the context stands at the start of an instruction.
                match unsafe { Machine::start(self) } {
                    Exit::Continue => {}
                    exit => break exit,
                }
            };
            self.meter.spend((fuel - self.fuel.get()) as i64);
            if exit == Exit::Finished {
                self.run.fp.set(null_mut());
                return State::Finished;
            }
            polls = true;
        }
    }

    /// Sees to whatever needs the outer loop. Returns the state to stop in, or else moves to the
    /// instruction to go on at.
    #[inline(never)]
    fn poll(&self) -> Option<State> {
        self.set_interrupted(false);
        if self.run.is_raising.get() {
            let is_aborted = self.requests.load(Acquire) & request::ABORT != 0;
            self.run.is_raising.set(false);
            if is_aborted {
                return Some(State::Aborted);
            }
            if !self.catch() {
                return Some(State::Exception);
            }
        }
        if self.is_about_to_mark_value() {
            self.set_interrupted(true);
            self.leave_instruction();
            return None;
        }
        if self.must_wait_for_borrows() {
            self.put_off_poll();
            return None;
        }
        if self.meter.steps_to_poll.get() <= 0 || self.arena().worker.is_pressing() {
            self.end_slice();
            if self.run.is_raising.get() {
                return self.poll();
            }
        }
        let requests = self.requests.load(Acquire);
        if requests & request::ABORT != 0 {
            return Some(State::Aborted);
        }
        let honoured = match (self.run.is_internal.get(), self.nesting()) {
            (true, _) => 0,
            (false, 0) => request::SUSPEND | request::OVERDUE,
            (false, _) => request::SUSPEND,
        };
        if requests & honoured != 0 {
            self.requests.fetch_and(!honoured, Relaxed);
            return Some(State::Suspended);
        }
        self.leave_instruction();
        None
    }

    fn is_about_to_mark_value(&self) -> bool {
        self.run.phase.get() == Phase::After
            && self
                .run
                .innermost_frame()
                .is_some_and(|it| it.code.records[it.index + 1].marks_value)
    }

    /// Whether destructors, or the host during a suspension, could free what the script uses next.
    fn must_wait_for_borrows(&self) -> bool {
        let is_complete = self.run.phase.get() == Phase::After;
        let frame = is_complete.then(|| self.run.innermost_frame()).flatten();
        let urgent = match frame.map_or(Borrows::None, |frame| frame.record().borrows) {
            Borrows::None => return false,
            Borrows::AcrossTheHost => request::ABORT | request::SUSPEND,
            Borrows::InUse => request::ABORT,
        };
        self.requests.load(Acquire) & urgent == 0
    }

    /// Goes on, to poll again at the next call or turn of a loop.
    fn put_off_poll(&self) {
        self.meter.steps_to_poll.set(0);
        self.set_interrupted(self.requests.load(Acquire) != 0);
        self.leave_instruction();
    }

    /// Moves on to the next instruction, if this one is complete.
    fn leave_instruction(&self) {
        let is_complete = self.run.phase.get() == Phase::After;
        if let Some(frame) = is_complete.then(|| self.run.innermost_frame()).flatten() {
            let next = frame.code.address(frame.code.records[frame.index + 1].offset);
            if frame.record().is_call {
                // SAFETY: that is the end of the call.
                unsafe { self.go_on_after_call(next) };
            }
            self.run.pc.set(next);
        }
    }

    fn end_slice(&self) {
        self.check_budget();
        let is_mid_execution = !self.has_just_begun.take();
        if self.runtime().collect_if_due(self.arena(), is_mid_execution).is_err() {
            return self.raise(Trap::OutOfMemory.text().as_bytes(), true);
        }
        let runs_untraced =
            || self.run.innermost_frame().is_some_and(|f| f.variant == Variant::Fast);
        if self.variant() == Variant::Traced && runs_untraced() {
            self.call_line_callback();
        }
    }
}
