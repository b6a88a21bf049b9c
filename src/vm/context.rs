//! A context: one thread of script execution, and the life cycle of its calls.

use std::cell::{Cell, RefCell};
use std::mem::offset_of;
use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize};

use super::budget::Meter;
use super::code::{Phase, Variant};
use super::inspect::Level;
use super::machine::{Accumulators, Trap};
use super::stack::{Frame, HEADER_BYTES, STUB_BYTES, Segment};
use super::unwind::Exception;
use crate::constants;
use crate::native::Callback;
use crate::runtime::*;

/// The host API's `asEXECUTION_*`, with their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum State {
    Finished = constants::asEXECUTION_FINISHED as u8,
    Suspended = constants::asEXECUTION_SUSPENDED as u8,
    Aborted = constants::asEXECUTION_ABORTED as u8,
    Exception = constants::asEXECUTION_EXCEPTION as u8,
    Prepared = constants::asEXECUTION_PREPARED as u8,
    Uninitialized = constants::asEXECUTION_UNINITIALIZED as u8,
    Active = constants::asEXECUTION_ACTIVE as u8,
    Error = constants::asEXECUTION_ERROR as u8,
    Deserialization = constants::asEXECUTION_DESERIALIZATION as u8,
}

/// Why a context refused, with the host API's return codes as values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub enum Misuse {
    Error = constants::asERROR as i8,
    ContextActive = constants::asCONTEXT_ACTIVE as i8,
    NotPrepared = constants::asCONTEXT_NOT_PREPARED as i8,
    InvalidArgument = constants::asINVALID_ARG as i8,
    NoFunction = constants::asNO_FUNCTION as i8,

    InvalidType = constants::asINVALID_TYPE as i8,
    OutOfMemory = constants::asOUT_OF_MEMORY as i8,
}

pub(super) mod request {
    pub const ABORT: u8 = 1;
    pub const SUSPEND: u8 = 2;
    /// The budget ran out where the script could not be suspended.
    pub const OVERDUE: u8 = 4;
}

/// One byte, so that a call of the host tests both at once.
mod attention {
    /// Something needs the outer loop before the next poll.
    pub const INTERRUPT: u8 = 1;
    /// There is a deadline.
    pub const CLOCK: u8 = 2;
}

macro_rules! activation {
    ($($(#[$doc:meta])* $field:ident: $ty:ty = $initial:expr,)*) => {
        /// One call from the host into a script. Nested calls stack them up.
        #[repr(C)]
        pub(super) struct Activation {
            $($(#[$doc])* pub $field: Cell<$ty>,)*
        }

        impl Activation {
            #[inline(always)]
            fn new() -> Activation {
                Activation { $($field: Cell::new($initial),)* }
            }

            #[inline(always)]
            fn replace(&self, other: Activation) -> Activation {
                Activation { $($field: Cell::new(self.$field.replace(other.$field.into_inner())),)* }
            }
        }
    };
}

activation! {
    /// With pointers of 32 bits, `asSCallWindow` has a gap here.
    _gap: [u8; 8 - size_of::<usize>()] = [0; 8 - size_of::<usize>()],
    /// The slots of the call.
    arguments: *mut u64 = null_mut(),
    argument_sizes: u64 = 0,
    /// The stub frame below the call, which takes the result.
    base: *mut u8 = null_mut(),
    /// The bits of the result's slot that are a primitive.
    result_mask: u64 = 0,
    /// The current instruction.
    pc: *const u8 = ptr::null(),
    /// Its frame, or null while no script function has started.
    fp: *mut u8 = null_mut(),
    /// The registered function that is being called.
    host_function: *const Binding = ptr::null(),
    /// What the host called. The activation owns a reference to it, except during a call of the engine's.
    callable: *mut Callable = null_mut(),
    arguments_end: *mut u8 = null_mut(),
    /// Where the stack was free when the activation began.
    floor: *mut u8 = null_mut(),
    floor_segment: *mut Segment = null_mut(),
    depth_below: usize = 0,
    /// The script object that the host set, with a reference.
    this: *mut Header = null_mut(),
    /// The last one, which stays for `catch` blocks and the host to read.
    exception: Option<Box<Exception>> = None,
    phase: Phase = Phase::During,
    /// The exception is on its way.
    is_raising: bool = false,
    /// The locals of the innermost frame are being dropped.
    is_unwinding: bool = false,
    /// The callee has not yet taken over the handles among the arguments.
    owns_arguments: bool = false,
    /// The engine made the call, and cannot have it suspended.
    is_internal: bool = false,
    /// The library's function has called one of the host's.
    has_left_library: bool = false,
}

impl Activation {
    pub fn callable<'held>(&self) -> Option<&'held Callable> {
        // SAFETY: the activation or its maker holds a reference.
        unsafe { self.callable.get().as_ref() }
    }

    pub fn innermost_frame<'stack>(&self) -> Option<Frame<'stack>> {
        // SAFETY: the two are set together.
        unsafe { Frame::at(self.pc.get(), self.fp.get(), self.phase.get()) }
    }

    pub fn frames<'stack>(&self) -> impl Iterator<Item = Frame<'stack>> + use<'stack> {
        std::iter::successors(self.innermost_frame(), Frame::caller)
    }
}

/// Its address is the host's `asIScriptContext*`. Only `abort`, `suspend` and `state` may be called
/// from another thread than the one that uses it.
#[repr(C)]
pub struct Context {
    // What the instructions use comes first, where short offsets reach it. `WINDOW_OFFSETS` fixes
    // some of these places for ever.
    api: Api,
    state: AtomicU8,
    /// The bits of [`attention`].
    attention: AtomicU8,
    pub(super) requests: AtomicU8,
    pub(super) has_large_stack: Cell<bool>,
    pub(super) run: Activation,
    pub(super) stack_end: Cell<usize>,
    /// A [`UnitMask`]. See `note_entry`.
    pub(super) entered_units: AtomicUsize,
    /// That of the thread that executes it, or did last.
    pub(super) arena: Cell<*const Arena>,
    /// Its next poll makes up for the collection that an earlier execution could not end with.
    pub(super) has_just_begun: Cell<bool>,
    /// The current call is as [`routine`](super::routine) wants it.
    pub(super) is_routine: Cell<bool>,
    pub(super) max_depth: Cell<u32>,
    pub(super) line_callback: Cell<Option<Callback>>,
    pub(super) exception_callback: Cell<Option<Callback>>,
    /// The registers, while no handler runs.
    pub(super) fuel: Cell<isize>,
    pub(super) held: Cell<Accumulators>,
    pub(super) segment: Cell<*mut Segment>,
    pub(super) first_segment: Cell<*mut Segment>,
    /// The activations below the current one.
    pub(super) outer: RefCell<Vec<Activation>>,
    pub(super) meter: Meter,
    /// Imported functions that were called, each with a reference: the host may unbind them mid-call.
    pub(super) pinned: RefCell<Vec<*mut Callable>>,
    /// It is suspended, and other threads may read its stack while they hold this.
    pub(super) is_parked: SpinLock<bool>,
    /// Whether it has pushed states, for other threads.
    pub(super) is_nested: AtomicBool,
    /// The call stack as the host counts it, while it stands still.
    pub(super) levels: RefCell<Vec<Level>>,
    /// What the address of a handle that is not live points at.
    pub(super) null_handle: Cell<usize>,
    /// The function and the object of the frame that the host is restoring.
    pub(super) restored_call: Cell<Option<(FunctionRef, *mut u8)>>,
    /// The exception of the call that was released last. Hosts read it after `unprepare`.
    pub(super) past_exception: Cell<Option<Box<Exception>>>,
    /// Checked calls of handlers end where the native stack has grown below this.
    pub(super) native_floor: Cell<usize>,
    runtime: Twin<Runtime>,
    pub refs: Count,
    pub user_data: UserData,
}

impl Context {
    /// Where the fields lie that the C++ header reads, in the order of `asSCallWindow`.
    pub const WINDOW_OFFSETS: [usize; 5] = [
        offset_of!(Context, state),
        offset_of!(Context, run.arguments),
        offset_of!(Context, run.argument_sizes),
        offset_of!(Context, run.base),
        offset_of!(Context, run.result_mask),
    ];

    /// A context with one reference. The runtime must outlive it.
    pub fn create(runtime: &Runtime) -> *mut Context {
        let context = Box::into_raw(Box::new(Context {
            api: Api::default(),
            stack_end: Cell::new(0),
            attention: 0.into(),
            requests: 0.into(),
            state: (State::Uninitialized as u8).into(),
            has_large_stack: Cell::new(false),
            is_routine: Cell::new(false),
            arena: Cell::new(ptr::null()),
            has_just_begun: Cell::new(false),
            max_depth: Cell::new(0),
            run: Activation::new(),
            line_callback: Cell::new(None),
            exception_callback: Cell::new(None),
            fuel: Cell::new(0),
            native_floor: Cell::new(0),
            held: Cell::new(Accumulators::EMPTY),
            segment: Cell::new(null_mut()),
            first_segment: Cell::new(null_mut()),
            outer: RefCell::default(),
            meter: Meter::default(),
            pinned: RefCell::default(),
            is_parked: SpinLock::default(),
            is_nested: AtomicBool::new(false),
            entered_units: AtomicUsize::new(0),
            levels: RefCell::default(),
            null_handle: Cell::new(0),
            restored_call: Cell::new(None),
            past_exception: Cell::new(None),
            // SAFETY: the caller's promise.
            runtime: unsafe { Twin::new(runtime) },
            refs: Count::new(1),
            user_data: UserData::default(),
        }));
        runtime.heap.overdraw(size_of::<Context>());
        let mut contexts = runtime.contexts.lock();
        contexts.addresses.insert(context as usize);
        contexts.locate = Some(super::inspect::locate);
        context
    }

    /// Releases all that the context holds, also if it is suspended, and frees it.
    ///
    /// # Safety
    /// It came from `create`, is not executing, and is not used again.
    pub unsafe fn destroy(context: *mut Context) {
        // SAFETY: the caller's promise.
        let this = unsafe { &*context };
        // Destructors may add and drop references to the active context.
        this.refs.set(1);
        this.clear_all();
        this.free_stack();
        this.runtime().heap.refund(size_of::<Context>());
        this.runtime().contexts.lock().addresses.remove(&(context as usize));
        // SAFETY: the caller's promise.
        drop(unsafe { Box::from_raw(context) });
    }

    pub(super) fn clear_all(&self) {
        self.clear();
        while self.nesting() > 0 {
            self.pop_activation();
            self.set_state(State::Aborted);
            self.clear();
        }
    }

    #[inline(always)]
    pub fn runtime<'engine>(&self) -> &'engine Runtime {
        self.runtime.get()
    }

    /// It is the active context.
    #[inline(always)]
    pub(super) fn arena<'engine>(&self) -> &'engine Arena {
        // SAFETY: becoming active has set it.
        unsafe { &*self.arena.get() }
    }

    #[inline]
    pub fn as_ptr(&self) -> *mut Context {
        ptr::from_ref(self).cast_mut()
    }

    #[inline]
    pub fn state(&self) -> State {
        // SAFETY: only `set_state` writes it.
        unsafe { std::mem::transmute(self.state.load(Acquire)) }
    }

    #[inline]
    pub(super) fn set_state(&self, state: State) {
        self.state.store(state as u8, Release);
    }

    /// Whether a call is executing or suspended, and so cannot be replaced.
    #[inline]
    pub(super) fn is_busy(&self) -> bool {
        matches!(self.state(), State::Active | State::Suspended) || self.run.is_raising.get()
    }

    #[inline(always)]
    pub(super) fn is_interrupted(&self) -> bool {
        self.attention.load(Relaxed) & attention::INTERRUPT != 0
    }

    /// Whether there is more to do after a call of the host than to go on.
    #[inline(always)]
    pub(super) fn needs_attention(&self) -> bool {
        self.attention.load(Relaxed) != 0
    }

    pub(super) fn watch_host_calls(&self, watches: bool) {
        if watches != (self.attention.load(Relaxed) & attention::CLOCK != 0) {
            self.attention.fetch_xor(attention::CLOCK, Relaxed);
        }
    }

    #[inline]
    pub(super) fn set_interrupted(&self, is_interrupted: bool) {
        let clock = self.attention.load(Relaxed) & attention::CLOCK;
        self.attention.store(clock | u8::from(is_interrupted), Relaxed);
    }

    #[inline(always)]
    pub(super) fn has_entered(&self, function: &Function) -> bool {
        function.unit_bit & !self.entered_units.load(Relaxed) == 0
    }

    /// Tells other threads that it may be in the function's unit, before it reads a global there.
    #[inline(always)]
    pub(super) fn note_entry(&self, function: &Function) {
        if !self.has_entered(function) {
            self.announce_units(self.entered_units.load(Relaxed), function);
        }
    }

    /// As `note_entry`, where no call is under way. Other threads have just learnt that it is active.
    #[inline(always)]
    pub(super) fn note_first_entry(&self, function: &Function) {
        let runtime = self.runtime();
        let may_be_closed =
            runtime.has_waiting_globals() || self.run.is_internal.get() && runtime.heap.is_shared();
        if self.entered_units.load(Relaxed) != function.unit_bit || may_be_closed {
            self.announce_units(0, function);
        }
    }

    #[inline(never)]
    fn announce_units(&self, kept: UnitMask, function: &Function) {
        self.entered_units.swap(kept | function.unit_bit, SeqCst);
        self.runtime().wait_until_open(function.unit_bit);
    }

    #[inline(always)]
    pub(super) fn stop_at(&self, pc: *const u8, fp: *mut u8, phase: Phase, fuel: isize) {
        self.run.pc.set(pc);
        self.run.fp.set(fp);
        self.run.phase.set(phase);
        self.fuel.set(fuel);
    }

    pub(super) fn request(&self, request: u8) {
        self.requests.fetch_or(request, Release);
        self.attention.fetch_or(attention::INTERRUPT, Relaxed);
    }

    /// Ends the execution when the current host function returns, or within a few thousand steps.
    pub fn abort(&self) {
        let (suspended, aborted) = (State::Suspended as u8, State::Aborted as u8);
        if self.state.compare_exchange(suspended, aborted, Release, Relaxed).is_err() {
            self.request(request::ABORT);
        }
    }

    pub fn suspend(&self) {
        self.request(request::SUSPEND);
    }

    /// Takes full effect from the next call that the host starts. In one that is under way, the
    /// callback comes every few thousand steps.
    pub fn set_line_callback(&self, callback: Option<Callback>) {
        self.line_callback.set(callback);
        self.is_routine.set(false);
    }

    pub fn set_exception_callback(&self, callback: Option<Callback>) {
        self.exception_callback.set(callback);
    }

    #[inline]
    pub(super) fn variant(&self) -> Variant {
        if self.line_callback.get().is_some() { Variant::Traced } else { Variant::Fast }
    }

    #[inline(never)]
    pub(super) fn call_line_callback(&self) {
        if let Some(callback) = self.line_callback.get() {
            // SAFETY: a line callback takes the context.
            if unsafe { callback.call(self.as_ptr().cast()) }.is_err() {
                self.abort();
            }
            if self.needs_attention() {
                self.check_deadline();
            }
        }
    }

    #[inline(always)]
    pub(super) fn describe_call(&self, function: &Function) {
        self.run.argument_sizes.set(function.argument_sizes);
        let unused = 64 - 8 * u32::from(function.result.primitive_size);
        self.run.result_mask.set(u64::MAX.checked_shr(unused).unwrap_or(0));
    }

    #[inline(never)]
    pub(super) fn prepare_fully(&self, callable: &Callable) -> Result<(), Misuse> {
        let function = callable.target.get();
        if self.is_busy() {
            return Err(Misuse::ContextActive);
        }
        let is_same = self.run.callable.get() == callable.as_ptr();
        if !is_same {
            if !ptr::eq(function.runtime(), self.runtime()) {
                return Err(Misuse::InvalidArgument);
            }
            callable.header.refs.increment();
        }
        self.release_call();
        self.past_exception.set(None);
        if !is_same {
            // SAFETY: the activation owned that reference.
            unsafe { Header::release(self.run.callable.replace(callable.as_ptr()).cast()) };
        }
        if self.nesting() == 0 {
            self.requests.store(0, Relaxed);
            self.set_interrupted(false);
            self.max_depth.set(self.runtime().settings.max_call_depth());
        }
        self.lay_out_call(function, function.keeps_bytes as usize).or(Err(Misuse::OutOfMemory))?;
        if let Some(class) = function.type_info() {
            // SAFETY: the call has that slot.
            unsafe {
                self.run.arguments.get().add(FIRST_ARGUMENT_SLOT).write(class.as_ptr() as u64)
            };
        }
        self.describe_call(function);
        self.consider_routine(function.is_routine);
        self.run.owns_arguments.set(true);
        self.set_state(State::Prepared);
        Ok(())
    }

    /// Lays out the stub frame, `kept` bytes for the context's own use, and the zeroed arguments.
    #[inline(always)]
    pub(super) fn lay_out_call(&self, function: &Function, kept: usize) -> Result<(), Trap> {
        self.use_segment(self.run.floor_segment.get());
        let slots = (function.slot_count as usize).max(ROUTINE_SLOTS + 1).next_multiple_of(2);
        let arguments_at = STUB_BYTES + kept + HEADER_BYTES;
        let base = self.reserve(self.run.floor.get(), arguments_at + 8 * slots)?;
        if self.run.floor.get().is_null() {
            self.run.floor.set(base);
            self.run.floor_segment.set(self.segment.get());
        }
        // SAFETY: all of this was just reserved.
        unsafe {
            let arguments = base.add(arguments_at).cast::<u64>();
            for slot in 0..function.slot_count as usize - 1 {
                // Volatile, so that these few words do not become a call of `memset`.
                arguments.add(slot).write_volatile(0);
            }
            base.cast::<u64>().write(0);
            arguments.add(RESULT_SLOT).write(base.add(STUB_BYTES) as u64);
            self.run.base.set(base);
            self.run.arguments.set(arguments);
            self.run.arguments_end.set(arguments.add(slots).cast());
        }
        Ok(())
    }

    /// Releases the arguments, the result, and whatever an exception or an abort left on the stack.
    pub fn unprepare(&self) -> Result<(), Misuse> {
        if self.is_busy() {
            return Err(Misuse::ContextActive);
        }
        self.clear();
        Ok(())
    }

    pub(super) fn clear(&self) {
        self.release_call();
        // SAFETY: the activation owned that reference.
        unsafe { Header::release(self.run.callable.replace(null_mut()).cast()) };
    }

    /// Releases all that the current call holds but its function.
    #[inline]
    fn release_call(&self) {
        self.is_routine.set(false);
        let state = self.state();
        let Some(callable) = self.run.callable() else {
            return self.set_state(State::Uninitialized);
        };
        if state != State::Finished || callable.target.passes_objects {
            self.release_call_slowly(&callable.target, state);
        }
        self.run.is_internal.set(false);
        self.set_state(State::Uninitialized);
        self.run.arguments_end.set(null_mut());
        // SAFETY: the activation owned that reference.
        unsafe { Header::release(self.run.this.replace(null_mut())) };
        if self.has_leftovers() {
            self.drop_leftovers();
        }
    }

    #[inline(never)]
    fn release_call_slowly(&self, function: &Function, state: State) {
        if state == State::Uninitialized {
            return;
        }
        if state != State::Finished {
            *self.is_parked.lock() = false;
        }
        self.unwind_all();
        if self.run.is_internal.get() {
            // The engine has seen to the arguments and the result of its call on a pooled context.
            return;
        }
        // A destructor must not prepare the context, whose stack is still being read.
        self.set_state(State::Suspended);
        self.release_arguments(function);
        if state == State::Finished {
            self.release_result(function);
        }
    }

    #[inline(always)]
    pub(super) fn has_leftovers(&self) -> bool {
        // SAFETY: only this thread touches these, and no borrow is under way.
        unsafe {
            (*self.run.exception.as_ptr()).is_some()
                || !(*self.pinned.as_ptr()).is_empty()
                || self.has_large_stack.get()
        }
    }

    #[cold]
    pub(super) fn drop_leftovers(&self) {
        if let Some(exception) = self.run.exception.take().filter(|_| !self.run.is_internal.get()) {
            self.past_exception.set(Some(exception));
        }
        if self.nesting() == 0 {
            for pin in self.pinned.take() {
                // SAFETY: the context owned that reference.
                unsafe { Header::release(pin.cast()) };
            }
            if self.has_large_stack.get() {
                self.free_stack();
            }
        }
    }

    /// The number of states that are pushed.
    #[inline]
    pub fn nesting(&self) -> usize {
        // SAFETY: only this thread touches it, and no borrow is under way that could change it.
        unsafe { (*self.outer.as_ptr()).len() }
    }

    /// Sets the executing call aside, so that the host can make another.
    pub fn push_state(&self) -> Result<(), Misuse> {
        let state = self.state();
        if !matches!(state, State::Active | State::Deserialization) {
            return Err(Misuse::Error);
        }
        if self.is_nested_too_deeply() {
            self.raise(b"Too many nested calls", true);
            return Err(Misuse::Error);
        }
        self.push_activation();
        self.set_state(if state == State::Active { State::Uninitialized } else { state });
        Ok(())
    }

    pub(super) fn is_nested_too_deeply(&self) -> bool {
        let limit = self.runtime().settings.max_nested_calls.load(Relaxed) as usize;
        limit != 0 && self.nesting() >= limit
    }

    pub fn pop_state(&self) -> Result<(), Misuse> {
        if self.nesting() == 0 || self.state() == State::Active || self.run.is_raising.get() {
            return Err(Misuse::Error);
        }
        self.clear();
        self.pop_activation();
        self.set_state(State::Active);
        self.set_interrupted(self.requests.load(Relaxed) != 0);
        Ok(())
    }

    #[inline]
    pub(super) fn push_activation(&self) {
        self.is_routine.set(false);
        let fresh = Activation::new();
        fresh.floor.set(self.top());
        fresh.floor_segment.set(self.segment.get());
        if self.max_depth.get() != 0 {
            let fp = self.run.fp.get();
            // SAFETY: it is a frame, and the depth is kept.
            let depth = (!fp.is_null()).then(|| unsafe { super::stack::FrameHeader::of(fp).depth });
            fresh.depth_below.set(depth.unwrap_or(self.run.depth_below.get()));
        }
        self.is_nested.store(true, Release);
        self.outer.borrow_mut().push(self.run.replace(fresh));
    }

    #[inline]
    pub(super) fn pop_activation(&self) {
        self.use_segment(self.run.floor_segment.get());
        if let Some(outer) = self.outer.borrow_mut().pop() {
            self.run.replace(outer);
        }
        self.is_nested.store(self.nesting() > 0, Release);
        self.forget_levels();
    }
}
