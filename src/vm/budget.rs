//! Counting a context's steps and time, in slices between which the outer loop polls.
//!
//! A slice is short only if its steps are. So the library charges for long work, and a context
//! with a deadline looks at the clock after each call of the host.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::Context;
use super::context::request;
use crate::platform::clock::coarse_tick;
use crate::runtime::{Binding, Budget};

/// The steps between two polls. A step is a call or a turn of a loop.
pub(super) const SLICE: i64 = 2048;
const SLICES_PER_HEARTBEAT: u32 = 64;
/// What the library does not charge for takes microseconds at most.
const LIBRARY_CALLS_PER_LOOK: u32 = 64;

/// What is left of a context's budget.
#[derive(Default)]
pub(super) struct Meter {
    /// `None` follows the engine's.
    own: Cell<Option<Budget>>,
    is_limited: Cell<bool>,
    is_in_grace: Cell<bool>,
    is_spent: Cell<bool>,
    steps_left: Cell<i64>,
    /// The steps that it started with, if they came from a shared budget.
    drawn: Cell<Option<i64>>,
    /// Counted over nested executions too, which may each be short.
    pub steps_to_poll: Cell<i64>,
    deadline: Cell<Option<Instant>>,
    /// A tick of the coarse clock during which the deadline cannot pass.
    safe_tick: Cell<Option<Duration>>,
    slices: Cell<u32>,
    library_calls: Cell<u32>,
    pub suspensions: Cell<u32>,
}

/// Counts, and says whether this is every `period`th time.
#[inline(always)]
pub(super) fn is_turn(count: &Cell<u32>, period: u32) -> bool {
    count.set((count.get() + 1) % period);
    count.get() == 0
}

/// The longest that the coarse clock stands still.
const LONGEST_TICK: Duration = Duration::from_millis(20);

impl Meter {
    #[inline(always)]
    pub fn spend(&self, steps: i64) {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        self.steps_to_poll.set(self.steps_to_poll.get().saturating_sub(steps));
    }

    fn has_run_out(&self) -> bool {
        self.steps_left.get() <= 0 || self.deadline.get().is_some_and(|end| Instant::now() >= end)
    }

    fn is_past_deadline(&self) -> bool {
        let Some(deadline) = self.deadline.get() else { return false };
        if self.safe_tick.get().is_some_and(|safe| coarse_tick() == Some(safe)) {
            return false;
        }
        let left = deadline.saturating_duration_since(Instant::now());
        self.safe_tick.set(if left > LONGEST_TICK { coarse_tick() } else { None });
        left.is_zero()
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

    /// `settle_budget` must follow the execution.
    #[inline(always)]
    pub(super) fn renew_budget(&self) {
        let meter = &self.meter;
        let is_limited = self.is_metered();
        let was_limited = meter.is_limited.replace(is_limited);
        meter.is_in_grace.set(false);
        meter.is_spent.set(false);
        meter.steps_to_poll.set(self.slice());
        if is_limited || was_limited {
            self.start_meter(is_limited.then(|| self.budget()));
        }
    }

    #[inline(never)]
    fn start_meter(&self, budget: Option<Budget>) {
        self.settle_budget();
        let (meter, wanted) = (&self.meter, budget.unwrap_or_default().start());
        let may_share = budget.is_some() && meter.own.get().is_none();
        let drawn = may_share.then(|| self.runtime().draw_on_shared_budget(wanted)).flatten();
        let allowed = drawn.unwrap_or(wanted);
        meter.drawn.set(drawn.map(|drawn| drawn.steps));
        meter.steps_left.set(allowed.steps);
        meter.steps_to_poll.set(allowed.steps.min(self.slice()));
        meter.deadline.set(allowed.deadline);
        meter.safe_tick.set(None);
        self.watch_host_calls(allowed.deadline.is_some());
    }

    /// Tells a shared budget what was used of it.
    #[inline(always)]
    pub(super) fn settle_budget(&self) {
        if let Some(drawn) = self.meter.drawn.get().filter(|_| self.nesting() == 0) {
            self.meter.drawn.set(None);
            self.runtime().spend_shared_steps(drawn.saturating_sub(self.meter.steps_left.get()));
        }
    }

    #[inline]
    fn slice(&self) -> i64 {
        if self.runtime().stress.collects_often() { 1 } else { SLICE }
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
        if meter.has_run_out() {
            self.run_out();
        } else {
            meter.steps_to_poll.set(slice.min(meter.steps_left.get()));
        }
    }

    fn run_out(&self) {
        let (meter, budget) = (&self.meter, self.budget());
        meter.is_spent.set(true);
        // A destructor or a callback cannot be suspended, so it may go on for a while.
        if budget.suspends && !meter.is_in_grace.replace(true) {
            self.start_meter(Some(budget.with_grace()));
            self.request(request::OVERDUE);
        } else {
            meter.steps_to_poll.set(0);
            self.request(request::ABORT);
        }
    }

    /// Turns a deadline that has passed during the host's code into a request.
    #[inline(never)]
    pub(super) fn check_deadline(&self) {
        if self.meter.is_past_deadline() {
            self.run_out();
        }
    }

    /// As `check_deadline`, after this function.
    #[inline(always)]
    pub(super) fn check_deadline_after(&self, binding: &Binding) {
        if !binding.is_built_in || is_turn(&self.meter.library_calls, LIBRARY_CALLS_PER_LOOK) {
            self.check_deadline();
        }
    }

    /// Counts work that a library function is about to do. False if it must fail instead, since
    /// the execution is being aborted.
    #[inline]
    #[must_use]
    pub(super) fn spend_steps(&self, steps: u64) -> bool {
        self.meter.spend(steps.min(i64::MAX as u64) as i64);
        if self.meter.steps_to_poll.get() <= 0 {
            self.check_budget();
        }
        self.requests.load(Relaxed) & request::ABORT == 0 || !self.fail_library_call()
    }

    /// Has an abort pass through the library's functions as an exception would. What the host asks
    /// of the library is left to finish, since a game does not expect that to fail.
    #[cold]
    pub(super) fn fail_library_call(&self) -> bool {
        // SAFETY: it is null, or the function that is being called.
        let callee = unsafe { self.run.host_function.get().as_ref() };
        let may_fail = callee.is_some_and(|it| it.is_built_in) && !self.run.has_left_library.get();
        if may_fail {
            self.run.is_raising.set(true);
            self.set_interrupted(true);
        }
        may_fail
    }

    /// Whether a budget has to be counted.
    #[inline(always)]
    pub(super) fn is_metered(&self) -> bool {
        self.meter.own.get().is_some() | self.runtime().settings.has_budget()
    }
}
