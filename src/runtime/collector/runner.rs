//! Working on the old rounds, which lie on a shelf between steps.

use std::sync::atomic::Ordering::SeqCst;

use super::*;

/// The right to work on the old rounds, which one thread has at a time.
pub(super) struct Runner<'a> {
    runtime: &'a Runtime,
    turn: &'a Turn<'a>,
    pub round: Option<Round>,
}

impl<'a> Runner<'a> {
    pub fn take(runtime: &'a Runtime, turn: &'a Turn<'a>, waits: bool) -> Option<Runner<'a>> {
        // SAFETY: an arena lives as long as the runtime.
        let own = unsafe { Twin::new(&turn.0.worker) };
        loop {
            let mut shelf = runtime.collector.shelf.lock();
            let mut ahead = [shelf.runner, shelf.next_runner].into_iter().flatten();
            let Some(other) = ahead.find(|other| *other != own && other.is_at_work()) else {
                shelf.runner = Some(own);
                shelf.next_runner.take_if(|next| *next == own || !next.is_at_work());
                return Some(Runner { runtime, turn, round: shelf.rounds.pop() });
            };
            if waits && shelf.next_runner.is_none() {
                shelf.next_runner = Some(own);
            }
            drop(shelf);
            waits.then(|| other.await_progress())?;
            turn.note_progress();
        }
    }

    pub fn begin_round(&mut self) {
        let (runtime, collector) = (self.runtime, &self.runtime.collector);
        let (objects, load) = (runtime.objects_to_examine(), runtime.load());
        self.round = Some(Round::of_all(runtime, Purpose::Old));
        let pace = &mut collector.shelf.lock().pace;
        pace.begin_round(load, objects.saturating_mul(cost::LIVE_OBJECT as usize));
        if objects <= FEW_OBJECTS {
            pace.hurry(STEP_WORK_WITH_FEW_OBJECTS);
        }
    }

    /// Gives up the round under way, unless it has found garbage.
    pub fn abandon_search(&mut self) {
        if let Some(round) = self.round.take_if(|round| round.is_searching()) {
            round.abandon();
            self.runtime.collector.shelf.lock().pace.abandon_round();
        }
    }

    /// Works on the backlog, and then on the round if there is one. Returns how many objects died or
    /// had their destructors run, if that ended the round.
    pub fn advance(&mut self, work: usize) -> Option<usize> {
        let (runtime, collector) = (self.runtime, &self.runtime.collector);
        let weight_of_own = || {
            let held = collector.held.count() * HELD_OBJECT_BYTES;
            self.turn.0.balance().wrapping_add_unsigned(held)
        };
        let before = weight_of_own();
        let mut done = runtime.work_off_backlog(self.turn, work);
        if let Some(round) = self.round.as_mut().filter(|_| done < work) {
            done += round.advance(self.turn, if work == usize::MAX { work } else { work - done });
        }
        let change = weight_of_own().wrapping_sub(before);
        let ended = self.round.take_if(|round| round.is_done());
        let (died, alone) =
            ended.as_ref().map_or((0, 0), |it| (it.disposal.died, it.disposal.alone));
        collector.count(done, died, died.saturating_sub(alone));
        let (load, pace) = (runtime.load(), &mut collector.shelf.lock().pace);
        pace.note_step(done, change.min(0).unsigned_abs());
        pace.note_own_growth(change.max(0) as usize);
        let ended = ended.filter(|round| round.purpose == Purpose::Old);
        ended.inspect(|_| pace.end_round(load)).map(|it| it.disposal.died + it.disposal.destructed)
    }

    /// Ends the rounds that have found garbage, and gives up the others.
    fn clear_shelf(&mut self) {
        while self.round.is_some() {
            self.abandon_search();
            self.advance(usize::MAX);
            self.round = self.runtime.collector.shelf.lock().rounds.pop();
        }
    }

    pub fn collect_fully(&mut self, most_rounds: u32) {
        let (runtime, turn) = (self.runtime, self.turn);
        runtime.collector.full_requests.fetch_add(1, SeqCst);
        self.clear_shelf();
        // Freeing garbage can leave more: what it held through objects that are not examined, and
        // what its destructors made. Destructors that make garbage for ever must not hold us here,
        // and neither must other threads.
        let of_others = || turn.0.balance().wrapping_sub_unsigned(runtime.heap.used());
        let before = of_others();
        for _ in (0..most_rounds).take_while(|rounds| *rounds < FEW_ROUNDS || of_others() == before)
        {
            for other in runtime.heap.other_workers(&turn.0.worker) {
                while other.is_in_young_round() && other.is_at_work() {
                    other.await_progress();
                    turn.note_progress();
                }
            }
            runtime.work_off_backlog(turn, usize::MAX);
            self.begin_round();
            if self.advance(usize::MAX) == Some(0) && !runtime.collector.has_backlog() {
                break;
            }
        }
        runtime.collector.full_requests.fetch_sub(1, SeqCst);
        runtime.collector.shelf.lock().pace.reset(runtime.load());
    }
}

impl Drop for Runner<'_> {
    fn drop(&mut self) {
        let mut shelf = self.runtime.collector.shelf.lock();
        shelf.rounds.extend(self.round.take());
        shelf.runner.take_if(|runner| std::ptr::eq(runner.get(), &self.turn.0.worker));
        self.turn.note_progress();
    }
}
