//! The outer loop: starting a call, and all that happens when the handlers return.

use std::cell::Cell;
use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::time::{Duration, Instant};

use super::code::{Phase, Variant};
use super::context::request;
use super::lower::code_of;
use super::machine::{Accumulators, Exit, Machine, Trap};
use super::stack::{FINISH, FrameHeader};
use super::{Context, Misuse, State};
use crate::ir::Fault;
use crate::runtime::*;

/// The steps between two polls. A step is a call or a turn of a loop.
pub(super) const SLICE: i64 = 2048;
const SLICES_PER_HEARTBEAT: u32 = 64;
/// A script that waits in a loop of suspensions allocates nothing, yet may be waiting for a
/// destructor.
const SUSPENSIONS_PER_COLLECTION_STEP: u32 = 1024;

/// What a destructor or a callback may still use once the budget is spent, since it cannot be
/// suspended.
const GRACE_STEPS: u64 = 10_000_000;
const GRACE_TIME: Duration = Duration::from_millis(250);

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

/// While it lives, its context is the thread's active one.
pub(super) struct Active<'a> {
    thread: &'a Thread,
    outer: *const (),
    _inside: Inside<'a>,
}

impl<'a> Active<'a> {
    #[inline(always)]
    pub fn enter(context: &'a Context) -> Active<'a> {
        Active::enter_on(context, Thread::current())
    }

    #[inline(always)]
    fn enter_on(context: &'a Context, thread: &'a Thread) -> Active<'a> {
        thread.executions.set(thread.executions.get() + 1);
        Active {
            thread,
            outer: thread.context.replace(ptr::from_ref(context).cast()),
            _inside: context.runtime().world.enter_on(thread),
        }
    }

    /// As `enter`, on a thread that is idle, so that there is nothing to save.
    #[inline(always)]
    pub fn enter_first(context: &'a Context, thread: &'a Thread) -> Active<'a> {
        thread.executions.set(1);
        thread.context.set(ptr::from_ref(context).cast());
        Active {
            thread,
            outer: ptr::null(),
            _inside: context.runtime().world.enter_after(ptr::null(), thread),
        }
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

/// What is left of a context's budget.
#[derive(Default)]
pub(super) struct Meter {
    /// `None` follows the engine's.
    own: Cell<Option<Budget>>,
    is_limited: Cell<bool>,
    is_in_grace: Cell<bool>,
    is_spent: Cell<bool>,
    steps_left: Cell<i64>,
    /// Counted over nested executions too, which may each be short.
    steps_to_poll: Cell<i64>,
    deadline: Cell<Option<Instant>>,
    slices: Cell<u32>,
    suspensions: Cell<u32>,
}

/// Counts, and says whether this is every `period`th time.
fn is_turn(count: &Cell<u32>, period: u32) -> bool {
    count.set((count.get() + 1) % period);
    count.get() == 0
}

impl Meter {
    fn start(&self, steps: Option<u64>, time: Option<Duration>) {
        let steps = steps.map_or(i64::MAX, |steps| steps.clamp(1, i64::MAX as u64) as i64);
        self.steps_left.set(steps);
        self.steps_to_poll.set(steps.min(SLICE));
        self.deadline.set(time.and_then(|time| Instant::now().checked_add(time)));
    }

    #[inline(always)]
    fn spend(&self, steps: i64) {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        self.steps_to_poll.set(self.steps_to_poll.get().saturating_sub(steps));
    }

    fn has_run_out(&self) -> bool {
        self.steps_left.get() <= 0 || self.deadline.get().is_some_and(|end| Instant::now() >= end)
    }
}

impl Context {
    /// Sets what each `execute` may use, from the next one on. `None` follows the engine's budget.
    pub fn set_budget(&self, budget: Option<Budget>) {
        self.meter.own.set(budget);
        self.is_routine.set(false);
    }

    pub fn budget(&self) -> Budget {
        self.meter.own.get().unwrap_or_else(|| self.runtime().settings.budget())
    }

    /// Whether it was the budget that suspended or aborted the last `execute`.
    pub fn is_out_of_budget(&self) -> bool {
        self.meter.is_spent.get()
    }

    pub(super) fn note_spent_budget(&self, is_spent: bool) {
        self.meter.is_spent.set(is_spent || self.is_out_of_budget());
    }

    /// Starts a slice, in a context that has had no budget since it was last renewed.
    #[inline(always)]
    pub(super) fn renew_slice(&self) {
        self.meter.steps_to_poll.set(SLICE);
    }

    #[inline(always)]
    pub(super) fn renew_budget(&self) {
        let meter = &self.meter;
        let is_limited = self.is_metered();
        meter.is_limited.set(is_limited);
        meter.is_in_grace.set(false);
        meter.is_spent.set(false);
        meter.steps_to_poll.set(self.slice());
        if is_limited {
            let budget = self.budget();
            meter.start(budget.steps, budget.time);
        }
    }

    #[inline]
    fn slice(&self) -> i64 {
        if self.runtime().stress.collect_always { 1 } else { SLICE }
    }

    /// Starts the next slice, and turns a spent budget into a request.
    pub(super) fn check_budget(&self) {
        let meter = &self.meter;
        let slice = self.slice();
        meter.steps_to_poll.set(slice);
        if is_turn(&meter.slices, SLICES_PER_HEARTBEAT) {
            let heartbeat = *self.runtime().settings.heartbeat.lock();
            if let Some(heartbeat) = heartbeat {
                let context = std::ptr::from_ref(self).cast_mut().cast();
                (heartbeat.callback)(context, heartbeat.param as *mut _);
            }
        }
        if !meter.is_limited.get() {
            return;
        }
        if !meter.has_run_out() {
            return meter.steps_to_poll.set(slice.min(meter.steps_left.get()));
        }
        meter.is_spent.set(true);
        let budget = self.budget();
        if budget.suspends && !meter.is_in_grace.replace(true) {
            meter.start(
                budget.steps.map(|s| s.max(GRACE_STEPS)),
                budget.time.map(|t| t.max(GRACE_TIME)),
            );
            self.request(request::OVERDUE);
        } else {
            meter.steps_to_poll.set(0);
            self.request(request::ABORT);
        }
    }

    /// Counts work that a library function does. False if the execution is to be aborted.
    pub fn spend_steps(&self, steps: u64) -> bool {
        self.meter.spend(steps.min(i64::MAX as u64) as i64);
        if self.meter.steps_to_poll.get() <= 0 {
            self.check_budget();
        }
        self.requests.load(Relaxed) & request::ABORT == 0
    }

    /// Runs the prepared call, or goes on with the suspended one.
    #[inline(never)]
    pub fn execute_fully(&self) -> Result<State, Misuse> {
        self.is_routine.set(false);
        let before = self.state();
        if !matches!(before, State::Prepared | State::Suspended) {
            return Err(Misuse::NotPrepared);
        }
        let active = Active::enter(self);
        self.set_state(State::Active);
        if self.nesting() == 0 {
            self.renew_budget();
        }
        let state = match self.run.callable().filter(|_| before == State::Prepared) {
            Some(callable) => self.start(callable, &active),
            None => self.resume(&active),
        };
        Ok(self.conclude(state))
    }

    /// Ends an execution that the host started.
    #[inline(always)]
    pub(super) fn conclude(&self, state: State) -> State {
        if state == State::Finished {
            self.runtime().collect_if_due();
        } else if state == State::Aborted {
            self.requests.store(0, Relaxed);
        } else if state == State::Suspended
            && is_turn(&self.meter.suspensions, SUSPENSIONS_PER_COLLECTION_STEP)
            && self.runtime().settings.auto_collect.load(Relaxed)
        {
            self.runtime().collect_step();
        }
        self.set_state(state);
        state
    }

    /// Whether a budget has to be counted.
    #[inline(always)]
    pub(super) fn is_metered(&self) -> bool {
        self.meter.own.get().is_some() | self.runtime().settings.has_budget()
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
            bound.header.refs.increment();
            pinned.push(bound.as_ptr());
        }
        Ok(bound)
    }

    /// Moves to the start of a script function, whose frame has its header and arguments.
    #[inline(always)]
    unsafe fn enter(&self, frame: *mut u8, function: &Function) -> Result<(), &'static str> {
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
        if self.run.is_raising.replace(false) { State::Exception } else { State::Finished }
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
        if self.meter.steps_to_poll.get() <= 0 {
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
        if self.run.phase.get() == Phase::After {
            let frame = self.run.innermost_frame()?;
            let next = frame.code.address(frame.code.records[frame.index + 1].offset);
            if frame.record().is_call {
                // SAFETY: that is the end of the call.
                unsafe { self.go_on_after_call(next) };
            }
            self.run.pc.set(next);
        }
        None
    }

    fn end_slice(&self) {
        self.check_budget();
        self.runtime().world.poll();
        self.runtime().collect_if_due();
        let runs_untraced =
            || self.run.innermost_frame().is_some_and(|f| f.variant == Variant::Fast);
        if self.variant() == Variant::Traced && runs_untraced() {
            self.call_line_callback();
        }
    }
}
