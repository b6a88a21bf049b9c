//! When a round over all objects starts, and how much of it each new byte pays for.
//!
//! A round starts when the heap has grown by 40% over the live data, and should end before it has
//! grown by another 18%. Near a memory limit both shrink, so that it is seldom reached.

/// The least growth that starts a round, for each thread. With several it is more than a young
/// round leaves, so that they do not keep taking turns at an old one.
const LEAST_GROWTH: usize = 24 * 1024;
const LEAST_GROWTH_WITH_THREADS: usize = 512 * 1024;
/// What one safe point pays of old debts.
const STEP_WORK: usize = 4 * 1024;

/// What the pace depends on. The weight is the heap's, with the host's objects.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub weight: usize,
    pub limit: usize,
    pub threads: usize,
}

#[derive(Default)]
pub(super) struct Pace {
    /// The weight that is taken to be alive.
    live: usize,
    last_weight: usize,
    /// The weight when the round under way began, and what that round has freed and done.
    start_weight: usize,
    freed: usize,
    work: usize,
    /// The work of the last round, for each byte that it began with.
    work_per_weight: f64,
    /// The work that each new byte owes.
    rate: f64,
    debt: usize,
    /// What the last growth owed, as far as there was a debt before it. It is paid at once, whereas
    /// a single large allocation is paid for over many steps.
    overdue: usize,
    has_searched_since_shrinking: bool,
    /// How often in a row the heap has grown, been searched in vain, and shrunk by itself.
    swings: u32,
}

impl Pace {
    fn room(&self, load: Load) -> usize {
        load.limit.saturating_sub(self.live).max(load.limit / 8)
    }

    pub fn is_round_due(&self, load: Load) -> bool {
        let least =
            if load.threads > 1 { load.threads * LEAST_GROWTH_WITH_THREADS } else { LEAST_GROWTH };
        let growth = (self.live / 5 * 2).max(least).min(self.room(load) / 4);
        load.weight > self.live.saturating_add(growth)
    }

    /// Whether a thread that cannot help should wait for the one that is collecting.
    pub fn is_far_behind(&self, load: Load) -> bool {
        let slack = (self.start_weight / 4).max(load.threads * LEAST_GROWTH_WITH_THREADS);
        let slack = slack.min(self.room(load) / 4);
        load.weight > self.start_weight.saturating_add(slack)
    }

    /// Whether so much has died by itself that a search under way is not worth its claims.
    pub fn has_outlived_search(&self, load: Load) -> bool {
        load.weight < self.start_weight / 2
    }

    pub fn begin_round(&mut self, load: Load, least_work: usize) {
        let expected = (self.work_per_weight * load.weight as f64).max(least_work as f64);
        let allowance = (load.weight / 8).min(self.room(load) / 4).max(1);
        // A large container has few cells, and much to read.
        self.rate = (expected / allowance as f64).max(1.0);
        (self.start_weight, self.freed, self.work) = (load.weight, 0, 0);
        (self.debt, self.overdue) = (STEP_WORK, 0);
        self.has_searched_since_shrinking = true;
    }

    /// For a round so small that it need not wait for growth. The first step does so much more.
    pub fn hurry(&mut self, first_step: usize) {
        (self.debt, self.overdue) = (usize::MAX, first_step);
    }

    pub fn note_step(&mut self, load: Load, work: usize, freed: usize) {
        (self.debt, self.overdue) = (self.debt.saturating_sub(work), 0);
        self.work = self.work.saturating_add(work);
        self.freed = self.freed.saturating_add(freed);
        self.last_weight = load.weight;
    }

    pub fn end_round(&mut self, load: Load) {
        self.work_per_weight = self.work as f64 / self.start_weight.max(1) as f64;
        self.live = self.start_weight.saturating_sub(self.freed).min(load.weight);
        if self.freed > self.start_weight / 16 {
            (self.swings, self.has_searched_since_shrinking) = (0, false);
        }
    }

    pub fn abandon_round(&mut self) {
        self.live = self.live.max(self.start_weight);
    }

    /// After a full collection.
    pub fn reset(&mut self, load: Load) {
        let (weight, work_per_weight) = (load.weight, self.work_per_weight);
        *self = Pace { live: weight, last_weight: weight, work_per_weight, ..Pace::default() };
    }

    /// Takes in the weight at a safe point. `has_work` says whether growth is to be paid for.
    pub fn observe(&mut self, load: Load, has_work: bool) {
        let growth = load.weight.saturating_sub(self.last_weight);
        self.last_weight = load.weight;
        if has_work {
            let owed = (growth as f64 * self.rate.max(1.0)) as usize;
            self.overdue = self.overdue.saturating_add(owed).min(self.debt);
            self.debt = self.debt.saturating_add(owed);
            return;
        }
        (self.debt, self.overdue) = (0, 0);
        if load.weight < self.live - self.live / 4 {
            self.swings += u32::from(std::mem::take(&mut self.has_searched_since_shrinking));
            // A script that keeps building and dropping a structure should not pay for it each time.
            if self.swings <= 1 {
                self.live = load.weight;
            }
        }
    }

    pub fn work_due(&self) -> usize {
        self.debt.min(STEP_WORK.saturating_add(self.overdue))
    }
}
