//! What the collector does unasked: at a thread's safe points, and at the memory limit.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::*;

/// A young round that has not found its garbage by then leaves it to an old one. One that has not
/// destroyed it goes on the shelf.
const YOUNG_WORK_PER_CELL: usize = 6 * cost::LIVE_OBJECT as usize;
const TURNOVER_PER_LOOK: usize = 256 * 1024;
/// A step under `Stress::collect_in_steps`.
const TINY_WORK: usize = 3;

impl Runtime {
    /// Does the automatic collection that is due. The caller can bear destructors running.
    /// It fails if the thread was let past the memory limit, and the garbage has not made up for it.
    #[inline(always)]
    pub fn collect_if_due(&self, arena: &Arena, is_mid_execution: bool) -> Result<(), OutOfMemory> {
        if arena.worker.is_due.get() | (arena.turnover.get() > TURNOVER_PER_LOOK) {
            return self.collect_automatically(arena, is_mid_execution);
        }
        Ok(())
    }

    #[inline(never)]
    fn collect_automatically(
        &self,
        arena: &Arena,
        is_mid_execution: bool,
    ) -> Result<(), OutOfMemory> {
        let (worker, turnover) = (&arena.worker, arena.turnover.take());
        worker.note_safe_point();
        let Some(turn) = Turn::take(arena) else { return Ok(()) };
        let _budget = self.share_budget();
        if worker.has_leeway.get() {
            return self.make_up_for_leeway(&turn);
        }
        // What the failed script held is likely to be garbage by now.
        if !is_mid_execution && worker.is_overdrawn.get() {
            let _ = self.make_up_for_leeway(&turn);
            worker.is_overdrawn.set(false);
        }
        if !self.settings.auto_collect.load(Relaxed) {
            return Ok(());
        }
        self.retry_waiting_globals_briefly(&turn);
        if self.stress.collect_always {
            if let Some(mut runner) = Runner::take(self, &turn, false) {
                runner.collect_fully(MOST_ROUNDS);
            }
            return Ok(());
        }
        let growth = arena.balance_of_cells().wrapping_sub(worker.cells_before.get());
        let cells = Activity { turnover, growth: growth.max(0) as usize, is_mid_execution };
        let before = arena.balance();
        self.collect_young(&turn, cells.growth);
        let by_destructors = arena.balance().wrapping_sub(before).max(0) as usize;
        if by_destructors > 0 {
            self.collector.shelf.lock().pace.note_own_growth(by_destructors);
        }
        self.release_unused_arrivals(&turn, usize::MAX);
        self.keep_pace(&turn, cells);
        // The next young round must cover what the destructors made.
        let unseen = arena.turnover.get();
        worker.cells_before.set(arena.balance_of_cells().wrapping_sub_unsigned(unseen));
        Ok(())
    }

    fn make_up_for_leeway(&self, turn: &Turn) -> Result<(), OutOfMemory> {
        // Other threads may make more garbage meanwhile.
        let attempts = if self.heap.is_shared() { 4 } else { 1 };
        let work_before = self.collector_counts().work;
        let fits = (0..attempts).any(|_| {
            self.retry_waiting_globals(true);
            self.work_off_backlog(turn, usize::MAX);
            if self.settings.auto_collect.load(Relaxed)
                && let Some(mut runner) = Runner::take(self, turn, true)
            {
                // A script can ask for this at will, so its destructors must not draw it out.
                runner.collect_fully(FEW_ROUNDS);
            }
            self.heap.limit().is_none_or(|limit| self.heap.used() <= limit)
        });
        let work = self.collector_counts().work - work_before;
        (self.services.request_poll)(work as usize / cost::LIVE_OBJECT as usize);
        turn.0.worker.has_leeway.set(false);
        turn.0.worker.is_overdrawn.set(!fits);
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
            worker.forget_young_growth();
            // That saves a second trial, but it costs where most objects are alive.
            round.records_at_once = worker.expects_garbage() && !is_single_threaded();
            let (objects, mut work) = (round.suspects.count, round.cells);
            let most_work = YOUNG_WORK_PER_CELL * round.cells + STEP_WORK;
            work += round.advance(turn, most_work);
            let is_unfinished = !round.is_done() && !round.is_searching();
            let died = if is_unfinished { 0 } else { round.disposal.died };
            worker.note_young_round(is_unfinished || died > objects / 8);
            self.collector.count(work, died, died);
            match is_unfinished {
                true => self.collector.shelf.lock().rounds.push(round),
                false => round.abandon(),
            }
        }
        worker.is_in_young_round.store(false, SeqCst);
    }

    /// Collects what a round's destructors have just dropped, so that the next ones have room.
    pub(super) fn collect_between_destructors(&self, turn: &Turn) {
        let worker = &turn.0.worker;
        if !worker.has_much_young_growth() || worker.is_between_destructors.replace(true) {
            return;
        }
        let was_in_young_round = worker.is_in_young_round.swap(true, SeqCst);
        let mut round = Round::of_pages(self, &worker.take_nursery(usize::MAX / 4));
        worker.forget_young_growth();
        let work = round.cells + round.advance(turn, usize::MAX);
        self.collector.count(work, round.disposal.died, round.disposal.died);
        worker.is_in_young_round.store(was_in_young_round, SeqCst);
        worker.is_between_destructors.set(false);
    }

    /// Starts an old round if one is due, and pays the debts of growth.
    fn keep_pace(&self, turn: &Turn, cells: Activity) {
        let is_mid_execution = cells.is_mid_execution;
        let (collector, load) = (&self.collector, self.load());
        let has_backlog = collector.has_backlog();
        let mut shelf = collector.shelf.lock();
        let has_round = !shelf.rounds.is_empty() || shelf.runner.is_some_and(|it| it.is_at_work());
        // No pace was set for a young round, so it is paid for like the backlog.
        let has_young = shelf.rounds.iter().any(|round| round.purpose == Purpose::Young);
        shelf.pace.observe(load, cells, has_round, has_backlog || has_young);
        let pace = &shelf.pace;
        let is_outlived = has_round && pace.has_outlived_search(load);
        let waits = has_round && pace.is_far_behind(load);
        let is_idle =
            pace.work_due() == 0 && (has_round || !pace.is_round_due(load, is_mid_execution));
        // The end of the execution may be stricter, and another thread may leave a debt.
        turn.0
            .worker
            .is_due
            .set(pace.work_due() > 0 || !has_round && pace.is_round_due(load, false));
        drop(shelf);
        if is_idle && !is_outlived && !self.stress.collect_in_steps {
            return;
        }
        let Some(mut runner) = Runner::take(self, turn, waits) else { return };
        let load = self.load();
        let is_outlived = collector.shelf.lock().pace.has_outlived_search(load);
        if is_outlived {
            runner.abandon_search();
        }
        let is_due = collector.shelf.lock().pace.is_round_due(load, is_mid_execution);
        if runner.round.is_none() && (is_due || self.stress.collect_in_steps) {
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
        // If this is a destructor of garbage, its round holds more.
        let Some(turn) = Turn::take(arena) else { return true };
        if self.has_waiting_globals() {
            return true;
        }
        if !self.settings.auto_collect.load(Relaxed) {
            return self.collector.has_backlog();
        }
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
