//! When a round over all objects starts, and how much of it each new byte pays for.
//!
//! A round starts when the heap has grown by 40% over the live data, and should end before it has
//! grown by another 18%. Near a memory limit both shrink, so that it is seldom reached.
//!
//! Garbage also arises without growth, as when a game drops a scene. So the *turnover*, all that is
//! allocated whether or not it is freed again, starts and drives rounds too, though slowly.

/// The least growth that starts a round, for each thread. With several it is more than a young
/// round leaves, so that they do not keep taking turns at an old one.
const LEAST_GROWTH: usize = 24 * 1024;
const LEAST_GROWTH_WITH_THREADS: usize = 512 * 1024;
/// The turnover that starts a round, in times the weight. It doubles while rounds find little.
const TURNOVER_PER_WEIGHT: usize = 2;
const MOST_DOUBLINGS: u32 = 4;
const LEAST_TURNOVER: usize = 4 << 20;
/// Large blocks are made in no time, so only this much of them is paid for at once, unless the round
/// has fallen far behind.
const PROMPTLY_PAID_BYTES: usize = 16 * 1024;
/// What one safe point pays of old debts.
const STEP_WORK: isize = 4 * 1024;
/// What the end of an execution pays of them, if the round has fallen far behind.
const CATCH_UP_WORK: isize = 128 * 1024;

/// What the pace depends on. The weight is the heap's, with the host's objects.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub weight: usize,
    pub limit: usize,
    pub threads: usize,
}

/// What a thread has done in cells since its last safe point, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Activity {
    pub turnover: usize,
    pub growth: usize,
    pub is_mid_execution: bool,
}

/// The round under way, or else the last.
#[derive(Default)]
struct Course {
    start_weight: usize,
    freed: usize,
    work: usize,
    /// The work that a byte of growth owes, once the heap has grown enough to need the round.
    growth_rate: f64,
    is_needed: bool,
    turnover_rate: f64,
    extra_work: isize,
}

#[derive(Default)]
pub(super) struct Pace {
    /// The weight that is taken to be alive.
    live: usize,
    /// The highest weight that has been paid for. What comes and goes below it is free.
    paid_weight: usize,
    /// Since the last round.
    turnover: usize,
    doublings: u32,
    course: Course,
    /// The work of the last round, for each byte that it began with.
    work_per_weight: f64,
    /// It is negative if the host has given the collector time.
    debt: isize,
    /// What the last growth owed, as far as there was a debt before it. It is paid at once.
    overdue: isize,
    has_searched_since_shrinking: bool,
    /// How often in a row the heap has grown, been searched in vain, and shrunk by itself.
    swings: u32,
    /// The top of those swings. A script that keeps building and dropping a structure should not pay
    /// for it each time, so growth up to here only counts if it outlasts the execution.
    swing_weight: usize,
}

fn room_above(live: usize, load: Load) -> usize {
    load.limit.saturating_sub(live).max(load.limit / 8)
}

fn has_outgrown(live: usize, load: Load) -> bool {
    let least =
        if load.threads > 1 { load.threads * LEAST_GROWTH_WITH_THREADS } else { LEAST_GROWTH };
    let growth = (live / 5 * 2).max(least).min(room_above(live, load) / 4);
    load.weight > live.saturating_add(growth)
}

impl Pace {
    pub fn is_round_due(&self, load: Load, is_mid_execution: bool) -> bool {
        let live = if is_mid_execution { self.live.max(self.swing_weight) } else { self.live };
        let turnover = load.weight.saturating_mul(TURNOVER_PER_WEIGHT).max(LEAST_TURNOVER);
        has_outgrown(live, load) || self.turnover >> self.doublings > turnover
    }

    /// Whether a thread that cannot help should wait for the one that is collecting.
    pub fn is_far_behind(&self, load: Load) -> bool {
        let start = self.course.start_weight;
        let slack = (start / 4).max(load.threads * LEAST_GROWTH_WITH_THREADS);
        let slack = slack.min(room_above(self.live, load) / 4);
        self.course.is_needed && load.weight > start.saturating_add(slack)
    }

    /// Whether so much has died by itself that a search under way is not worth its claims.
    pub fn has_outlived_search(&self, load: Load) -> bool {
        load.weight < self.course.start_weight / 2
    }

    pub fn begin_round(&mut self, load: Load, least_work: usize) {
        let expected = (self.work_per_weight * load.weight as f64).max(least_work as f64);
        let allowance = (load.weight / 8).min(room_above(self.live, load) / 4).max(1);
        let is_needed = has_outgrown(self.live, load);
        self.course = Course {
            start_weight: load.weight,
            // A large container has few cells, and much to read.
            growth_rate: (expected / allowance as f64).max(1.0),
            turnover_rate: expected / load.weight.max(1) as f64 / TURNOVER_PER_WEIGHT as f64,
            is_needed,
            ..Course::default()
        };
        (self.debt, self.overdue, self.paid_weight) = (STEP_WORK, 0, load.weight);
        self.has_searched_since_shrinking |= is_needed;
    }

    /// For a round so small that it need not wait for growth. Each step does so much more.
    pub fn hurry(&mut self, work: usize) {
        (self.debt, self.course.extra_work) = (isize::MAX, work as isize);
    }

    pub fn note_step(&mut self, work: usize, freed: usize) {
        (self.debt, self.overdue) = (self.debt.saturating_sub_unsigned(work), 0);
        self.course.work = self.course.work.saturating_add(work);
        self.course.freed = self.course.freed.saturating_add(freed);
        self.paid_weight = self.paid_weight.saturating_sub(freed);
    }

    /// What destructors have allocated is not owed at once, or each step would ask for a longer one.
    pub fn note_own_growth(&mut self, bytes: usize) {
        self.paid_weight = self.paid_weight.saturating_add(bytes);
        self.debt = self.debt.saturating_add((bytes as f64 * self.course.growth_rate) as isize);
    }

    pub fn end_round(&mut self, load: Load) {
        let Course { start_weight, freed, work, .. } = self.course;
        self.work_per_weight = work as f64 / start_weight.max(1) as f64;
        self.live = start_weight.saturating_sub(freed).min(load.weight);
        (self.turnover, self.debt, self.course.extra_work) = (0, 0, 0);
        self.doublings = (self.doublings + u32::from(!self.course.is_needed)).min(MOST_DOUBLINGS);
        if freed > start_weight / 16 {
            (self.doublings, self.swings, self.swing_weight) = (0, 0, 0);
            self.has_searched_since_shrinking = false;
        }
    }

    pub fn abandon_round(&mut self) {
        self.live = self.live.max(self.course.start_weight);
        self.turnover = 0;
    }

    /// After a full collection.
    pub fn reset(&mut self, load: Load) {
        let (weight, work_per_weight) = (load.weight, self.work_per_weight);
        *self = Pace { live: weight, paid_weight: weight, work_per_weight, ..Pace::default() };
    }

    /// For each safe point.
    pub fn observe(&mut self, load: Load, cells: Activity, has_round: bool, has_backlog: bool) {
        self.turnover = self.turnover.saturating_add(cells.turnover);
        if has_round || has_backlog {
            return self.charge(load, cells, has_backlog);
        }
        (self.debt, self.overdue, self.paid_weight) = (0, 0, load.weight);
        if load.weight < self.live - self.live / 4 {
            self.swings += u32::from(std::mem::take(&mut self.has_searched_since_shrinking));
            if self.swings > 1 {
                self.swing_weight = self.swing_weight.max(self.live);
            }
            self.live = load.weight;
        }
    }

    fn charge(&mut self, load: Load, cells: Activity, has_backlog: bool) {
        let growth = load.weight.saturating_sub(self.paid_weight);
        self.paid_weight += growth;
        self.course.is_needed |= has_outgrown(self.live, load);
        let least_rate = f64::from(u8::from(has_backlog));
        let rate = if self.course.is_needed { self.course.growth_rate } else { 0.0 };
        let price = |bytes: usize| (bytes as f64 * rate.max(least_rate)) as isize;
        // Within an execution, large blocks may well be temporary.
        let may_last = !cells.is_mid_execution || load.weight / 2 > self.course.start_weight;
        let prompt = if may_last && self.is_far_behind(load) {
            growth
        } else {
            cells.growth + PROMPTLY_PAID_BYTES
        };
        let (owed, owed_now) = (price(growth), price(growth.min(prompt)));
        // A round may also start far behind, if the destructors of the last have made much garbage.
        let has_doubled = has_outgrown(self.live.saturating_add(self.live / 2), load);
        let has_lasted = !cells.is_mid_execution && (has_doubled || self.is_far_behind(load));
        let owed_now = if has_lasted { owed_now.max(CATCH_UP_WORK) } else { owed_now };
        self.overdue = self.overdue.saturating_add(owed_now).min(self.debt).max(0);
        let slowly_owed =
            (cells.turnover as f64 * self.course.turnover_rate.max(least_rate / 4.0)) as isize;
        self.debt = self.debt.saturating_add(owed.max(slowly_owed));
    }

    pub fn work_due(&self) -> usize {
        self.debt.clamp(0, (STEP_WORK + self.course.extra_work).saturating_add(self.overdue))
            as usize
    }
}
