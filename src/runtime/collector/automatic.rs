//! What the collector does unasked: at a thread's safe points, and at the memory limit.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::*;

/// A young round that has not found its garbage by then leaves it to an old one.
const YOUNG_WORK_PER_CELL: usize = 4 * cost::LIVE_OBJECT as usize;
/// A step under `Stress::collect_in_steps`.
const TINY_WORK: usize = 3;

impl Runtime {
    /// Does the automatic collection that is due. The caller can bear destructors running.
    /// It fails if the thread was let past the memory limit, and the garbage has not made up for it.
    #[inline(always)]
    pub fn collect_if_due(&self, arena: &Arena) -> Result<(), OutOfMemory> {
        if arena.worker.is_due.get() { self.collect_automatically(arena) } else { Ok(()) }
    }

    #[inline(never)]
    fn collect_automatically(&self, arena: &Arena) -> Result<(), OutOfMemory> {
        let growth = arena.worker.note_safe_point();
        let Some(turn) = Turn::take(arena) else { return Ok(()) };
        let _budget = self.share_budget();
        if arena.worker.has_leeway.get() {
            return self.make_up_for_leeway(&turn);
        }
        if !self.settings.auto_collect.load(Relaxed) {
            return Ok(());
        }
        if self.stress.collect_always {
            Runner::take(self, &turn, false).as_mut().map(Runner::collect_fully);
        } else {
            self.collect_young(&turn, growth);
            self.release_unused_arrivals(&turn, usize::MAX);
            self.keep_pace(&turn);
        }
        Ok(())
    }

    fn make_up_for_leeway(&self, turn: &Turn) -> Result<(), OutOfMemory> {
        // Other threads may make more garbage meanwhile.
        let attempts = if self.heap.is_shared() { 4 } else { 1 };
        let fits = (0..attempts).any(|_| {
            Runner::take(self, turn, true).as_mut().map(Runner::collect_fully);
            self.heap.limit().is_none_or(|limit| self.heap.used() <= limit)
        });
        turn.0.worker.has_leeway.set(false);
        fits.then_some(()).ok_or(OutOfMemory)
    }

    /// `growth` is the thread's since its last safe point. A round takes time in proportion to it.
    fn collect_young(&self, turn: &Turn, growth: usize) {
        let worker = &turn.0.worker;
        if !worker.is_young_round_due(growth) && !self.stress.collect_in_steps {
            return;
        }
        worker.is_in_young_round.store(true, SeqCst);
        if self.collector.full_requests.load(SeqCst) == 0 {
            let mut round = Round::of_pages(self, &worker.take_nursery(growth));
            let (objects, mut work) = (round.suspects.count, round.cells);
            let most_work = YOUNG_WORK_PER_CELL * round.cells + STEP_WORK;
            while !round.is_done() && (work < most_work || !round.is_searching()) {
                work += round.advance(turn, most_work);
            }
            let died = round.disposal.died;
            round.abandon();
            worker.note_young_round(died > objects / 8);
            self.collector.count(work, died, died);
        }
        worker.is_in_young_round.store(false, SeqCst);
    }

    /// Starts an old round if one is due, and pays the debts of growth.
    fn keep_pace(&self, turn: &Turn) {
        let (collector, load) = (&self.collector, self.load());
        let has_backlog = collector.has_backlog();
        let mut shelf = collector.shelf.lock();
        let has_round = !shelf.rounds.is_empty() || shelf.runner.is_some_and(|it| it.is_at_work());
        shelf.pace.observe(load, has_round || has_backlog);
        let pace = &shelf.pace;
        let is_outlived = has_round && pace.has_outlived_search(load);
        let waits = has_round && pace.is_far_behind(load);
        let is_idle = pace.work_due() == 0 && (has_round || !pace.is_round_due(load));
        drop(shelf);
        if is_idle && !is_outlived && !self.stress.collect_in_steps {
            return;
        }
        let Some(mut runner) = Runner::take(self, turn, waits) else { return };
        let pace = |ask: fn(&Pace, Load) -> bool| ask(&collector.shelf.lock().pace, self.load());
        if pace(Pace::has_outlived_search) {
            runner.abandon_search();
        }
        if runner.round.is_none() && (pace(Pace::is_round_due) || self.stress.collect_in_steps) {
            runner.begin_round();
        }
        let work = collector.shelf.lock().pace.work_due();
        runner.advance(if self.stress.collect_in_steps { TINY_WORK } else { work });
        let has_debt = collector.shelf.lock().pace.work_due() > 0;
        turn.0.worker.is_due.set(has_debt || self.stress.collect_in_steps);
    }

    /// Whether a collection would free something. An allocation is about to fail, and no
    /// destructor may run in the middle of that.
    pub(in crate::runtime) fn has_garbage(&self, arena: &Arena) -> bool {
        let is_wanted = self.settings.auto_collect.load(Relaxed);
        let Some(turn) = Turn::take(arena).filter(|_| is_wanted) else { return false };
        let mut others = self.heap.other_workers(&arena.worker);
        if self.collector.has_backlog() || others.any(Worker::is_at_work) {
            return true;
        }
        let Some(mut runner) = Runner::take(self, &turn, false) else { return true };
        runner.abandon_search();
        if runner.round.is_some() {
            return true;
        }
        let mut probe = Round::of_all(self, Purpose::Probe);
        let work = probe.advance(&turn, usize::MAX);
        let has_garbage = !probe.is_done();
        probe.abandon();
        (self.services.request_poll)(work / cost::LIVE_OBJECT as usize);
        has_garbage
    }
}
