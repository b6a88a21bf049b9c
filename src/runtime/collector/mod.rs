//! The cycle collector.
//!
//! It finds garbage by *trial deletion*: take a set of objects, and subtract from each one's count
//! the references that come from inside the set. Whatever keeps a count is referred to from outside,
//! and so is all that it reaches. The rest is garbage. That is sound for any set at all, and needs
//! no roots. A [`Round`] does it in bounded steps, while scripts and the host go on, on any thread.
//! No thread is ever stopped, so none has to come to a safe point.
//!
//! A round *claims* the pages that it examines, and so several can run side by side. A *young* one
//! takes the pages that a thread has just filled, and that thread runs it at once: most cycles die
//! young, and this scales with the threads. An *old* one takes all the rest, with the host's objects.
//! It lies on a shelf between steps, and whoever allocates takes it down and works off a debt.
//!
//! Dead objects whose destruction was put off wait in a backlog, which the same steps work off.

mod automatic;
mod cycles;
mod disposal;
mod held;
mod host_calls;
mod pace;
mod round;
mod runner;
mod suspects;
mod tracer;
mod worker;

use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::time::{Duration, Instant};

use held::{HELD_OBJECT_BYTES, Held, HeldObjects};
use pace::{Activity, Load, Pace};
use round::{Purpose, Round, cost};
use runner::Runner;
use smallvec::SmallVec;
pub use tracer::{Tracer, report_reference};
use worker::Turn;
pub use worker::Worker;

use super::*;

/// A step that the host asks for. Few objects stay in the processor's cache, so it can do more of them.
const STEP_WORK: usize = 8 * 1024;
const STEP_WORK_WITH_FEW_OBJECTS: usize = 48 * 1024;
const FEW_OBJECTS: usize = 4 * 1024;
/// The rounds of a full collection, while each finds more.
const MOST_ROUNDS: u32 = 100;
const FEW_ROUNDS: u32 = 3;
/// The work between two looks at the clock.
const TIMED_WORK: usize = 1024;
/// The host's new objects that make a safe point worth its while.
const ARRIVALS_PER_LOOK: u32 = 64;

pub type CycleCallback = fn(&Runtime, &Class, *mut u8);

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// The objects that could be part of a cycle.
    pub tracked: usize,
    pub destroyed: u64,
    /// The objects that were found in garbage cycles.
    pub detected: u64,
    /// In the units of [`cost`].
    pub work: u64,
}

/// How a request to collect ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// It has been through all objects.
    Finished,
    /// More steps remain, or another collection was in the way.
    Unfinished,
}

#[derive(Default)]
struct Shelf {
    /// An old round. There are more only if one was stuck in a destructor, or a young one had much
    /// to destroy.
    rounds: Vec<Round>,
    /// The thread that is working on one.
    runner: Option<Twin<Worker>>,
    /// One that waits for that, and that a thread which collects without pause must let in.
    next_runner: Option<Twin<Worker>>,
    pace: Pace,
    statistics: Statistics,
    on_cycle: Option<CycleCallback>,
}

#[derive(Default)]
pub struct Collector {
    /// The most objects that one release destroys, or 0 for all.
    pub most_per_release: AtomicUsize,
    /// How many threads want a full collection, which young rounds would get in the way of.
    full_requests: AtomicU32,
    /// The addresses of dead objects.
    backlog: SpinLock<Vec<usize>>,
    held: HeldObjects,
    /// How many threads are reading the host's objects.
    host_readers: AtomicU32,
    shelf: SpinLock<Shelf>,
}

impl Collector {
    /// Sets what is told of each object in a garbage cycle, before the cycle is broken.
    pub fn set_cycle_callback(&self, callback: Option<CycleCallback>) {
        self.shelf.lock().on_cycle = callback;
    }

    fn cycle_callback(&self) -> Option<CycleCallback> {
        self.shelf.lock().on_cycle
    }

    pub(super) fn held_objects(&self) -> Vec<(ClassRef, usize)> {
        self.held.by_class()
    }

    /// Takes an object whose count has dropped to zero, to destroy it in a later step.
    pub(super) fn put_off(&self, object: *mut Header) {
        self.backlog.lock().push(object as usize);
    }

    fn has_backlog(&self) -> bool {
        !self.backlog.lock().is_empty()
    }

    fn count(&self, work: usize, destroyed: usize, detected: usize) {
        let statistics = &mut self.shelf.lock().statistics;
        statistics.work += work as u64;
        statistics.destroyed += destroyed as u64;
        statistics.detected += detected as u64;
    }
}

impl Runtime {
    /// Frees all garbage cycles, then the units that only they kept alive, and spare memory.
    pub fn collect_all(&self) -> Progress {
        let _budget = self.share_budget();
        let turn = Turn::take(self.heap.arena());
        let runner = turn.as_ref().and_then(|turn| Runner::take(self, turn, true));
        let progress = runner.map(|mut runner| runner.collect_fully(MOST_ROUNDS));
        drop(turn);
        self.sweep();
        self.collector.held.trim();
        self.heap.trim();
        progress.map_or(Progress::Unfinished, |()| Progress::Finished)
    }

    /// Does a bounded amount of work.
    pub fn collect_step(&self) -> Progress {
        self.collect_while(self.step_work(), || false)
    }

    /// Works until the time is up or a round ends.
    pub fn collect_for(&self, time: Duration) -> Progress {
        let start = Instant::now();
        self.collect_while(TIMED_WORK, || start.elapsed() < time)
    }

    fn collect_while(&self, work: usize, goes_on: impl Fn() -> bool) -> Progress {
        let _budget = self.share_budget();
        let Some(turn) = Turn::take(self.heap.arena()) else { return Progress::Unfinished };
        self.retry_waiting_globals_briefly(&turn);
        let Some(mut runner) = Runner::take(self, &turn, false) else {
            return Progress::Unfinished;
        };
        let mut has_ended_round = false;
        loop {
            if runner.round.is_none() && !has_ended_round && !self.collector.has_backlog() {
                runner.begin_round();
            }
            self.release_unused_arrivals(&turn, work / 4);
            has_ended_round |= runner.advance(work).is_some();
            if has_ended_round && !self.collector.has_backlog() {
                return Progress::Finished;
            }
            if !goes_on() {
                return Progress::Unfinished;
            }
        }
    }

    /// What does not die within a step joins the backlog.
    fn retry_waiting_globals_briefly(&self, turn: &Turn) {
        let outer = turn.0.worker.ration.replace(Some(STEP_WORK / cost::DESTROY as usize));
        self.retry_waiting_globals(false);
        turn.0.worker.ration.set(outer);
    }

    /// One of the host's counts several times, since it takes calls to examine.
    fn objects_to_examine(&self) -> usize {
        self.heap.collectable_cells() + 10 * self.collector.held.count()
    }

    fn step_work(&self) -> usize {
        if self.objects_to_examine() <= FEW_OBJECTS {
            STEP_WORK_WITH_FEW_OBJECTS
        } else {
            STEP_WORK
        }
    }

    fn load(&self) -> Load {
        Load {
            weight: self.heap.used() + self.collector.held.count() * HELD_OBJECT_BYTES,
            limit: self.heap.limit().map_or(usize::MAX, |limit| {
                limit.saturating_add(self.collector.held.count() * HELD_OBJECT_BYTES)
            }),
            threads: self.heap.arenas().count(),
        }
    }

    /// Destroys dead objects for about so much work. Returns how much it did.
    fn work_off_backlog(&self, turn: &Turn, work: usize) -> usize {
        let (worker, next) = (&turn.0.worker, || self.collector.backlog.lock().pop());
        let ration =
            if work == usize::MAX { Worker::NO_RATION } else { work / cost::DESTROY as usize + 1 };
        let outer = worker.ration.replace(Some(ration));
        while let Some(object) = (worker.ration.get() != Some(0)).then(next).flatten() {
            // SAFETY: its count dropped to zero, and it has left the backlog.
            unsafe { Header::destroy(object as *mut Header) };
            turn.note_progress();
        }
        (ration - worker.ration.replace(outer).unwrap_or(0)) * cost::DESTROY as usize
    }

    /// Lets go of the host's new objects that nothing else refers to, which needs no round.
    fn release_unused_arrivals(&self, turn: &Turn, work: usize) {
        const COST: usize = (cost::HOST_CALL + cost::DESTROY) as usize;
        let (table, mut claimed) = (&self.collector.held, SmallVec::<[Held; 64]>::new());
        let count = if table.count() == 0 { 0 } else { table.recent_count().min(work / COST) };
        let mut released = 0;
        let outer =
            turn.0.worker.ration.replace(Some(STEP_WORK / cost::DESTROY as usize + 16 * count));
        for start in (0..count).step_by(claimed.inline_size()) {
            table.claim_recent(claimed.inline_size().min(count - start), &mut claimed);
            for held in claimed.drain(..) {
                // SAFETY: it is claimed.
                unsafe {
                    if held.references() == 1 {
                        table.release(held);
                        released += 1;
                    } else {
                        table.end_claim(held);
                    }
                }
            }
            turn.note_progress();
        }
        turn.0.worker.ration.set(outer);
        if count > 0 {
            self.collector.count(count * COST, released, 0);
        }
    }

    /// Takes a reference to one of the host's collectable objects. Returns its sequence number.
    ///
    /// # Safety
    /// `object` is a live object of `class`, which has the collector's behaviours.
    pub unsafe fn hold_for_collector(&self, object: *mut u8, class: &Class) -> u32 {
        let worker = &self.heap.arena().worker;
        worker.host_calls.note_new_object(object);
        // SAFETY: the caller's promise.
        let sequence = unsafe { self.collector.held.add(object, class) };
        if sequence.is_multiple_of(ARRIVALS_PER_LOOK) || self.stress.collects_often() {
            worker.is_due.set(true);
        }
        sequence
    }

    pub fn collector_statistics(&self) -> Statistics {
        let program = self.lock();
        let classes = program.classes.values().copied().chain([self.delegate_class()]);
        let collectable = classes.filter(|class| class.is_known_collectable());
        let managed: usize = collectable.map(|class| class.live_objects()).sum();
        Statistics { tracked: managed + self.collector.held.count(), ..self.collector_counts() }
    }

    /// As `collector_statistics`, without `tracked`.
    pub fn collector_counts(&self) -> Statistics {
        self.collector.shelf.lock().statistics
    }

    /// One of the objects that could be part of a cycle, with its class and sequence number.
    pub fn tracked_object(&self, index: usize) -> Option<(*mut u8, ClassRef, u32)> {
        let Some(mut ahead) = index.checked_sub(self.collector.held.count()) else {
            return self.collector.held.nth(index);
        };
        self.heap.find_in_collectable_cells(|cell| {
            // SAFETY: it is a cell. An object with no reference is dead, and waits in the backlog.
            let class = unsafe {
                Header::class_in_cell(cell).filter(|_| (*cell.cast::<Header>()).refs.get() > 0)
            }?;
            ahead = ahead.wrapping_sub(1);
            (ahead == usize::MAX).then_some((cell, class, index as u32))
        })
    }
}
