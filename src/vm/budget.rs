//! Counting a context's steps and time, in slices between which the outer loop polls.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::Context;
use super::context::request;
use crate::runtime::Budget;

/// The steps between two polls. A step is a call or a turn of a loop.
pub(super) const SLICE: i64 = 2048;
const SLICES_PER_HEARTBEAT: u32 = 64;

/// What a destructor or a callback may still use once the budget is spent, since it cannot be
/// suspended.
const GRACE_STEPS: u64 = 10_000_000;
const GRACE_TIME: Duration = Duration::from_millis(250);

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
    pub steps_to_poll: Cell<i64>,
    deadline: Cell<Option<Instant>>,
    slices: Cell<u32>,
    pub suspensions: Cell<u32>,
}

/// Counts, and says whether this is every `period`th time.
pub(super) fn is_turn(count: &Cell<u32>, period: u32) -> bool {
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
    pub fn spend(&self, steps: i64) {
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

    /// Whether a budget has to be counted.
    #[inline(always)]
    pub(super) fn is_metered(&self) -> bool {
        self.meter.own.get().is_some() | self.runtime().settings.has_budget()
    }
}
