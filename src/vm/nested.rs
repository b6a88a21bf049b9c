//! Calls that the engine and its library make: destructors, callbacks, constructors.
//!
//! They run on top of the active context's stack, so they share its budget, its callbacks and its
//! call stack. When no context of the engine is active, one is borrowed.

use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::Relaxed;

use super::active::{Active, one_level_deeper};
use super::context::request;
use super::machine::Trap;
use super::{Context, State, active_context};
use crate::native::Mark;
use crate::runtime::*;

/// A script exception or an abort is on its way, and the active context knows of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raised;

/// Raises a script exception in the active context, if there is one.
pub fn raise(text: &str) -> Raised {
    raise_bytes(text.as_bytes())
}

pub fn raise_bytes(text: &[u8]) -> Raised {
    if let Some(context) = active_context() {
        let _ = context.set_exception(text, true);
    }
    Raised
}

pub fn is_raising() -> bool {
    active_context().is_some_and(|context| context.run.is_raising.get())
}

/// Counts a library function's work against the active context's budget, before it is done. After
/// an error the function must fail, as if it had raised an exception.
pub fn spend_steps(steps: u64) -> Result<(), Raised> {
    if active_context().is_none_or(|context| context.spend_steps(steps)) {
        Ok(())
    } else {
        Err(Raised)
    }
}

/// As `spend_steps`, in the middle of long work that has been counted.
#[cold]
pub fn check_budget() -> Result<(), Raised> {
    active_context().inspect(|context| context.check_budget());
    spend_steps(0)
}

/// Frees the contexts that the runtime keeps for the engine's own calls. No other thread uses it.
pub fn shut_down(runtime: &Runtime) {
    let spares = runtime.heap.arenas().map(|arena| arena.spare_context.replace(null_mut()));
    // SAFETY: each was taken out, so nothing else uses it.
    spares.filter(|spare| !spare.is_null()).for_each(|it| unsafe { Context::destroy(it.cast()) });
}

/// How a nested call ended, if it did not finish.
enum Failure {
    Exception(Box<super::unwind::Exception>),
    Aborted,
}

/// A call's object, the address for its result, and its arguments.
#[derive(Clone, Copy)]
struct Inputs<'a>(*mut u8, *mut u8, &'a [u64]);

impl Inputs<'_> {
    #[inline(always)]
    unsafe fn write(self, function: &Function, slots: *mut u64) {
        let Inputs(this, result_address, arguments) = self;
        // SAFETY: the caller passes the slots of a call of this function.
        unsafe {
            slots.add(RESULT_SLOT).write(result_address as u64);
            slots.add(THIS_SLOT).write(this as u64);
            if let Some(class) = function.type_info() {
                slots.add(FIRST_ARGUMENT_SLOT).write(class.as_ptr() as u64);
            }
            let first = slots.add(FIRST_ARGUMENT_SLOT + usize::from(function.decl.takes_type_info));
            arguments.iter().enumerate().for_each(|(at, slot)| first.add(at).write_volatile(*slot));
        }
    }
}

#[inline(always)]
unsafe fn call_script(callable: &Callable, inputs: Inputs) -> Result<u64, Failure> {
    let runtime = callable.target.runtime();
    // SAFETY: the inputs fit the function; each context is this thread's alone meanwhile.
    unsafe {
        let thread = Thread::current();
        let active = thread.context.get().cast::<Context>().as_ref();
        if let Some(context) = active.filter(|active| ptr::eq(active.runtime(), runtime)) {
            return context.call_on_top(callable, inputs);
        }
        let has_pool = runtime.settings.has_context_pool.load(Relaxed);
        let pooled = if has_pool {
            (runtime.services.request_context)(runtime).cast::<Context>()
        } else {
            null_mut()
        };
        if let Some(context) = pooled.as_ref() {
            let result = context.call_as_pooled(callable, inputs);
            (runtime.services.return_context)(runtime, pooled.cast());
            return result;
        }
        let kept = &runtime.heap.arena_of(thread).spare_context;
        let spare = kept.replace(null_mut()).cast::<Context>();
        let spare = if spare.is_null() { Context::create(runtime) } else { spare };
        let result = (*spare).call_as_spare(callable, inputs, thread);
        let other = kept.replace(spare.cast()).cast::<Context>();
        if !other.is_null() {
            Context::destroy(other);
        }
        result
    }
}

impl Context {
    #[inline(always)]
    fn leave_library<R>(&self, call_host: impl FnOnce() -> R) -> R {
        let before = self.run.has_left_library.replace(true);
        let result = call_host();
        self.run.has_left_library.set(before);
        if self.needs_attention() {
            self.check_deadline();
        }
        result
    }

    /// Makes a call on the runtime's own context, which stays laid out for a routine one.
    #[inline(always)]
    unsafe fn call_as_spare(
        &self,
        callable: &Callable,
        inputs: Inputs,
        thread: &Thread,
    ) -> Result<u64, Failure> {
        let declared = callable.target.get();
        let fits = declared.slot_count as usize <= ROUTINE_SLOTS;
        // SAFETY: the caller's promise; a routine layout has that many slots.
        unsafe {
            if fits && self.is_routine.get() {
                inputs.write(declared, self.run.arguments.get());
                if let Some(function) = self.routine_target(callable, thread) {
                    let _active = Active::enter_first(self, thread);
                    self.run.callable.set(callable.as_ptr());
                    self.run.is_internal.set(true);
                    return match self.run_routine(function) {
                        State::Finished => self.end_afresh(Ok(*self.run.base.get().cast())),
                        state => self.end_afresh(Err(self.abandon_call(declared, inputs, state))),
                    };
                }
            }
            let result = self.call_afresh(callable, inputs);
            self.requests.store(0, Relaxed);
            self.set_interrupted(false);
            let is_laid_out = fits && self.lay_out_call(declared, 0).is_ok();
            self.consider_routine(is_laid_out);
            result
        }
    }

    #[inline(always)]
    fn end_afresh(&self, result: Result<u64, Failure>) -> Result<u64, Failure> {
        self.run.is_internal.set(false);
        self.run.callable.set(null_mut());
        self.set_state(State::Uninitialized);
        if !self.is_routine.get() && self.has_leftovers() {
            self.drop_leftovers();
        }
        result
    }

    /// Makes a call on a context that is not executing.
    #[inline(never)]
    unsafe fn call_afresh(&self, callable: &Callable, inputs: Inputs) -> Result<u64, Failure> {
        if self.state() != State::Uninitialized || self.nesting() != 0 {
            // SAFETY: the caller's promise.
            return unsafe { self.call_on_top(callable, inputs) };
        }
        self.begin_afresh();
        // SAFETY: the caller's promise.
        let result = unsafe { self.call_here(callable, inputs) };
        self.settle_budget();
        self.end_afresh(result)
    }

    fn begin_afresh(&self) {
        self.requests.store(0, Relaxed);
        self.set_interrupted(false);
        self.max_depth.set(self.runtime().settings.max_call_depth());
        self.renew_budget();
        self.is_routine.set(false);
        self.run.is_internal.set(true);
    }

    /// Makes a call on a context of the host's pool, and leaves the state, the exception and the call
    /// stack for the pool to read, until the context is unprepared or used again.
    #[inline(never)]
    unsafe fn call_as_pooled(&self, callable: &Callable, inputs: Inputs) -> Result<u64, Failure> {
        // SAFETY: the caller's promise.
        unsafe {
            if self.nesting() != 0 || self.unprepare().is_err() {
                return self.call_on_top(callable, inputs);
            }
            self.past_exception.set(None);
            self.begin_afresh();
            callable.header.add_ref();
            let state = {
                let active = Active::enter(self);
                self.run_here(callable, inputs, &active)
            };
            self.settle_budget();
            if state == State::Finished {
                self.describe_call(&callable.target);
                self.set_state(state);
                return Ok(self.run.base.get().cast::<u64>().read());
            }
            let exception = self.copy_of_exception().filter(|_| state == State::Exception);
            // The place of a result does not outlast this call, and unwinding may destroy one there.
            if !inputs.1.is_null() {
                self.unwind_all();
            }
            if self.run.owns_arguments.replace(false) {
                release_arguments(&callable.target, inputs);
            }
            self.set_state(state);
            Err(exception.map_or(Failure::Aborted, Failure::Exception))
        }
    }

    #[inline(never)]
    unsafe fn call_on_top(&self, callable: &Callable, inputs: Inputs) -> Result<u64, Failure> {
        let (state, fuel, was_interrupted) = (self.state(), self.fuel.get(), self.is_interrupted());
        self.push_activation();
        self.run.is_internal.set(true);
        // A destructor gets a slice to do its work in, also when an abort is waiting.
        self.set_interrupted(false);
        // SAFETY: the caller's promise.
        let result = unsafe { self.call_here(callable, inputs) };
        self.pop_activation();
        self.set_state(state);
        self.fuel.set(fuel);
        self.set_interrupted(was_interrupted || self.requests.load(Relaxed) != 0);
        result
    }

    #[inline(always)]
    unsafe fn call_here(&self, callable: &Callable, inputs: Inputs) -> Result<u64, Failure> {
        let (function, active) = (callable.target.get(), Active::enter(self));
        // SAFETY: the inputs fit the function.
        unsafe {
            let state = self.run_here(callable, inputs, &active);
            if state == State::Finished {
                return Ok(self.run.base.get().cast::<u64>().read());
            }
            Err(self.abandon_call(function, inputs, state))
        }
    }

    #[inline(always)]
    unsafe fn run_here(&self, callable: &Callable, inputs: Inputs, active: &Active) -> State {
        let function = callable.target.get();
        self.run.callable.set(callable.as_ptr());
        self.run.owns_arguments.set(true);
        self.set_state(State::Active);
        match self.lay_out_call(function, 0) {
            // SAFETY: the inputs fit the function.
            Ok(()) => unsafe {
                inputs.write(function, self.run.arguments.get());
                self.start(callable, active)
            },
            Err(trap) => self.fail_to_start(trap.text()),
        }
    }

    #[cold]
    unsafe fn abandon_call(&self, function: &Function, inputs: Inputs, state: State) -> Failure {
        let exception = self.run.exception.take().filter(|_| state == State::Exception);
        self.unwind_all();
        if self.run.owns_arguments.replace(false) {
            // SAFETY: the caller's promise.
            unsafe { release_arguments(function, inputs) };
        }
        exception.map_or(Failure::Aborted, Failure::Exception)
    }
}

/// For a call that never started.
unsafe fn release_arguments(function: &Function, inputs: Inputs) {
    for param in function.params.iter().filter(|param| param.passing == Passing::Object) {
        let argument = inputs.2.get(param.slot as usize - FIRST_ARGUMENT_SLOT);
        // SAFETY: the call consumes this reference, also if it never starts.
        unsafe { param.class.release(argument.map_or(0, |slot| *slot) as *mut u8) };
    }
}

/// Drops the result of a registered function that has raised an exception.
pub(super) unsafe fn drop_result(binding: &Binding, slots: *mut u64, result: u64) {
    // SAFETY: the caller passes the slots and the result of a call of this function.
    unsafe {
        let (returned, place) = (&(*binding.function).result, *slots.add(RESULT_SLOT) as *mut u8);
        match returned.passing {
            Passing::Object => returned.class.release(result as *mut u8),
            Passing::Value if binding.constructs_when_raising && !place.is_null() => {
                returned.class.destruct(place);
            }
            _ => {}
        }
    }
}

/// Calls any function or delegate to its end. Its exception passes on to the active context.
///
/// # Safety
/// The arguments are as [`Call`](crate::ir::Call) lists them, without a hidden type info. `this`
/// and `result_address` are valid if the function needs them.
#[inline]
pub unsafe fn call(
    callable: &Callable,
    this: *mut u8,
    result_address: *mut u8,
    arguments: &[u64],
) -> Result<u64, Raised> {
    // SAFETY: the caller's promise.
    unsafe {
        if let Some(binding) = &callable.target.binding {
            let this = if callable.object.is_null() { this } else { callable.object };
            return call_host(binding, Inputs(this, result_address, arguments));
        }
        call_script(callable, Inputs(this, result_address, arguments)).map_err(pass_on)
    }
}

#[cold]
fn pass_on(failure: Failure) -> Raised {
    match (active_context(), failure) {
        (Some(context), Failure::Aborted) => {
            context.request(request::ABORT);
            context.fail_library_call();
        }
        (Some(context), Failure::Exception(exception)) => {
            let _ = context.set_exception(exception.text(), exception.can_be_caught);
        }
        (None, _) => {}
    }
    Raised
}

unsafe fn call_host(binding: &Binding, inputs: Inputs) -> Result<u64, Raised> {
    // SAFETY: the inputs fit the function, and the slots have room for them and the hidden ones.
    unsafe {
        let function = &*binding.function;
        if function.has_this && inputs.0.is_null() {
            return Err(raise(Trap::NULL.text()));
        }
        let count = (function.slot_count as usize).max(FIRST_ARGUMENT_SLOT + inputs.2.len() + 2);
        let mut slots = smallvec::SmallVec::<[u64; 8]>::from_elem(0, count);
        inputs.write(function, slots.as_mut_ptr());
        let context = active_context().filter(|context| !context.run.is_raising.get());
        if context.is_some_and(|context| !context.spend_steps(1)) {
            release_arguments(function, inputs);
            return Err(Raised);
        }
        let mark = Mark::now();
        let mut call = || one_level_deeper(|| binding.call(slots.as_mut_ptr()));
        let result = match context.filter(|_| !binding.is_built_in) {
            Some(context) => context.leave_library(call),
            None => call(),
        };
        let Some(result) = result else {
            release_arguments(function, inputs);
            return Err(raise(Trap::StackOverflow.text()));
        };
        if context.map_or_else(|| mark.has_thrown_since(), |context| context.run.is_raising.get()) {
            drop_result(binding, slots.as_mut_ptr(), result);
            return Err(Raised);
        }
        Ok(result)
    }
}

/// Runs one script destructor, and swallows its exception.
///
/// # Safety
/// It is a destructor of the object's class or of a base.
pub unsafe fn run_destructor(destructor: &Function, object: *mut Header) {
    // SAFETY: the caller's promise.
    let _ = unsafe { call_script(&destructor.callable, Inputs(object.cast(), null_mut(), &[])) };
}
