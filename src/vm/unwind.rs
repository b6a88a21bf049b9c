//! Exceptions: raising one, finding its handler, and dropping what the frames between own.

use std::ffi::c_char;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;

use super::active::Active;
use super::code::{Content, ListLocal, Phase, TryRegion};
use super::machine::Trap;
use super::stack::Frame;
use super::{Context, Location, Misuse, State};
use crate::ir::Live;
use crate::runtime::{Counted, FunctionRef, Heap, RESULT_SLOT};

/// A text up to this long is not counted, so that `Out of memory` can always be raised.
const UNCOUNTED_TEXT: usize = 256;

/// With a NUL after it.
enum ExceptionText {
    Short(Vec<u8>),
    Long(Counted<'static, u8>),
}

impl ExceptionText {
    fn new(heap: &'static Heap, text: &[u8]) -> ExceptionText {
        if text.len() <= UNCOUNTED_TEXT {
            return ExceptionText::Short([text, b"\0"].concat());
        }
        let mut long = Counted::new(heap);
        let filled = long.reserve(text.len() + 1).and_then(|()| long.extend(text));
        match filled.and_then(|()| long.push(0)) {
            Ok(()) => ExceptionText::Long(long),
            Err(_) => ExceptionText::new(heap, Trap::OutOfMemory.text().as_bytes()),
        }
    }
}

pub(super) struct Exception {
    text: ExceptionText,
    function: Option<FunctionRef>,
    location: Location,
    pub can_be_caught: bool,
}

impl Exception {
    pub fn text(&self) -> &[u8] {
        let ended: &[u8] = match &self.text {
            ExceptionText::Short(text) => text,
            ExceptionText::Long(text) => text,
        };
        &ended[..ended.len() - 1]
    }
}

impl Context {
    /// Raises a script exception from a host function that this context is calling.
    pub fn set_exception(&self, text: &[u8], can_be_caught: bool) -> Result<(), Misuse> {
        if self.state() != State::Active && !self.run.is_raising.get() {
            return Err(Misuse::Error);
        }
        self.raise(text, can_be_caught);
        Ok(())
    }

    #[cold]
    pub(super) fn raise(&self, text: &[u8], can_be_caught: bool) {
        self.forget_levels();
        let (function, location) = self.innermost_location();
        let text = ExceptionText::new(&self.runtime().heap, text);
        self.run.exception.set(Some(Box::new(Exception {
            text,
            function,
            location,
            can_be_caught,
        })));
        self.run.is_raising.set(true);
        self.set_state(State::Exception);
        // Taken out meanwhile, so that it can replace the exception without being called again.
        if let Some(callback) = self.exception_callback.take() {
            let fuel = self.fuel.get();
            // SAFETY: an exception callback takes the context.
            if unsafe { callback.call(self.as_ptr().cast()) }.is_err() {
                // No `catch` of the script's may keep the C++ exception from the host.
                let last = |it: Box<Exception>| Box::new(Exception { can_be_caught: false, ..*it });
                self.run.exception.set(self.run.exception.take().map(last));
            }
            self.fuel.set(fuel);
            self.exception_callback.set(self.exception_callback.get().or(Some(callback)));
        }
        self.set_interrupted(true);
    }

    fn exception<T>(&self, read: impl FnOnce(&Exception) -> T) -> Option<T> {
        let exception = self.run.exception.take();
        let answer = exception.as_deref().map(read);
        self.run.exception.set(exception);
        answer
    }

    pub(super) fn copy_of_exception(&self) -> Option<Box<Exception>> {
        self.exception(|it| {
            let text = ExceptionText::new(&self.runtime().heap, it.text());
            Box::new(Exception { text, location: it.location.clone(), ..*it })
        })
    }

    /// Also once its call is released, when its function may be gone.
    fn last_exception<T>(&self, read: impl Fn(&Exception) -> T) -> Option<T> {
        let past = self.past_exception.take();
        let answer = self.exception(&read).or_else(|| past.as_deref().map(read));
        self.past_exception.set(past);
        answer
    }

    /// The last exception's text, also once it is caught. Valid until the next exception or call.
    pub fn exception_c_str(&self) -> Option<*const c_char> {
        self.last_exception(|exception| exception.text().as_ptr().cast())
    }

    pub fn last_exception_location(&self) -> Option<Location> {
        self.last_exception(|exception| exception.location.clone())
    }

    /// Lends the last exception's text, which is empty if there was none. `read` may raise another.
    pub fn with_exception_bytes<T>(&self, read: impl FnOnce(&[u8]) -> T) -> T {
        let exception = self.run.exception.take();
        let answer = read(exception.as_deref().map_or(&[], Exception::text));
        self.run.exception.set(self.run.exception.take().or(exception));
        answer
    }

    /// For a message, so a huge one is cut short.
    pub fn exception_text(&self) -> String {
        const LONGEST: usize = 64 << 10;
        self.with_exception_bytes(|text| match text.split_at_checked(LONGEST) {
            Some((start, [_, ..])) => format!("{}…", String::from_utf8_lossy(start)),
            _ => String::from_utf8_lossy(text).into_owned(),
        })
    }

    pub fn exception_function(&self) -> Option<FunctionRef> {
        self.exception(|exception| exception.function)?
    }

    pub fn exception_location(&self) -> Option<Location> {
        self.exception(|exception| exception.location.clone())
    }

    /// Whether the exception on its way will reach a `catch` of the current call.
    pub fn will_exception_be_caught(&self) -> bool {
        self.run.is_raising.get() && self.find_handler().is_some()
    }

    fn find_handler<'stack>(&self) -> Option<(Frame<'stack>, &'stack TryRegion)> {
        self.exception(|exception| exception.can_be_caught).filter(|can| *can)?;
        self.run.frames().find_map(|frame| {
            let (sets, live) = (&frame.code.sets, frame.live());
            // A jump out of a `try` may already have dropped a local that its handler expects.
            let is_intact = |region: &TryRegion| sets.difference(region.live, live).is_empty();
            let covers = |region: &&TryRegion| region.positions.contains(&frame.record().position);
            let region = frame.code.tries.iter().rev().filter(covers).find(|r| is_intact(r))?;
            Some((frame, region))
        })
    }

    /// Unwinds to the exception's handler. False, with the stack left as it is, if it has none.
    pub(super) fn catch(&self) -> bool {
        let Some((frame, region)) = self.find_handler() else { return false };
        self.unwind(frame.fp, region.live);
        self.run.pc.set(frame.code.address(region.handler));
        self.run.phase.set(Phase::Before);
        true
    }

    /// Drops all the frames that an exception, an abort or a suspension left.
    pub(super) fn unwind_all(&self) {
        if self.run.fp.get().is_null() {
            return;
        }
        // The callbacks may be what aborted the script, and would abort its destructors too.
        let callbacks = (self.line_callback.take(), self.exception_callback.take());
        let _active = Active::enter(self);
        let was_spent = self.is_out_of_budget();
        if self.nesting() == 0 {
            self.requests.store(0, Relaxed);
            self.renew_budget();
        }
        self.unwind(null_mut(), Live::default());
        self.run.fp.set(null_mut());
        self.settle_budget();
        self.note_spent_budget(was_spent);
        self.line_callback.set(callbacks.0);
        self.exception_callback.set(callbacks.1);
    }

    /// Drops the frames above `last`, and those of its locals that are not in `kept`.
    fn unwind(&self, last: *mut u8, kept: Live) {
        let exception = self.run.exception.take();
        self.forget_levels();
        self.set_state(State::Active);
        self.run.is_unwinding.set(true);
        for frame in self.run.frames() {
            self.run.pc.set(frame.pc());
            self.run.fp.set(frame.fp);
            self.run.phase.set(frame.phase);
            let is_last = frame.fp == last;
            let kept = if is_last { kept } else { Live::default() };
            for local in frame.code.sets.difference(frame.live(), kept) {
                let home = &frame.code.homes[local.index()];
                let slot = frame.slot(home.slot);
                // SAFETY: the local is live, so it owns what its slot holds.
                unsafe {
                    match home.content {
                        Content::Handle(class) => class.release(*slot.cast()),
                        Content::Value(class) => class.destruct(slot),
                        Content::List => ListLocal::destroy(slot.cast(), self.runtime()),
                        Content::Scalar(_) => {}
                    }
                }
                // An exception from one of the host's destructors is swallowed.
                self.run.is_raising.set(false);
                self.set_state(State::Active);
            }
            let result = &frame.function.result.class;
            if frame.code.has_result(frame.index, frame.phase) && !result.is_pod() {
                // SAFETY: it is constructed, and the caller owns it only after a return.
                unsafe { result.destruct(*frame.slot(8 * RESULT_SLOT as u32).cast()) };
                self.run.is_raising.set(false);
                self.set_state(State::Active);
            }
            if is_last {
                break;
            }
            if frame.starts_segment() {
                self.leave_segment();
            }
        }
        self.run.is_unwinding.set(false);
        self.run.exception.set(exception);
    }
}
