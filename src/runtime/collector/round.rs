//! One collection, as a series of passes that can each stop anywhere and go on later.
//!
//! A *trial* is three passes over the suspects. The first *watches* each and notes its count. The
//! second subtracts the references that suspects hold. The third clears each one that has a
//! reference left, or has gained one since it was watched, and all that it reaches.
//!
//! A trial that clears nobody is a proof: all counts were read before any reference was, and nobody
//! has gained one since, so nothing outside refers to the suspects. Any other trial is only a
//! guess, which scripts may have spoilt, and is followed by another over the suspects that remain.
//! So the only barrier is that adding a reference, or moving a container's, ends the watch.
//!
//! Weak references can revive one suspect after another, and so spoil every trial. The third therefore
//! *records* the references that it subtracts, and clears along those. Whatever a script gets at
//! later, it gets along them from somebody who is cleared. So that trial is a proof for those who remain.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

use smallvec::SmallVec;

use super::held::Held;
use super::suspects::{Claim, Member, Suspects};
use super::worker::Turn;
use crate::runtime::*;

/// The work of each kind of action. A unit is meant to take about 10 ns.
pub(super) mod cost {
    pub const CLAIM: isize = 16;
    pub const LOOK: isize = 1;
    pub const TRACE: isize = 1;
    pub const REFERENCE: isize = 1;
    /// In no order, so that the object is seldom in the processor's cache.
    pub const REACH: isize = 8;
    pub const HOST_CALL: isize = 8;
    pub const DESTROY: isize = 8;
    pub const DESTRUCTOR: isize = 32;
    /// An object that has no page, and so needs an entry in a table.
    pub const LONER: isize = 48;
    /// What it adds to each visit of such an object, and to each search among many of them.
    pub const MISS: isize = 8;
    pub const FORGET: isize = 4 * 1024;
    /// A round over a live object with one reference.
    pub const LIVE_OBJECT: isize = 2 * LOOK + TRACE + 2 * REFERENCE + REACH;
}

const CLAIMS_PER_LOCK: usize = 4;
/// The most work for which other threads may have to wait.
const WORK_PER_SLICE: isize = 8 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// Claims pages from this address on, and watches their objects.
    GatherPages(usize),
    /// The same for the host's objects, from this slot on.
    GatherHeld(u32),
    Watch,
    Subtract,
    Check,
    // The passes of `disposal`.
    Hold,
    Tell,
    Destruct,
    Cut,
    Release,
    /// Frees the round's own memory.
    Forget,
    Done,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// All objects.
    Old,
    /// Some pages. It does not read large containers to their end.
    Young,
    /// It only finds out whether there is garbage, and changes nothing.
    Probe,
}

pub(super) struct Round {
    pub runtime: Twin<Runtime>,
    pub purpose: Purpose,
    pub pass: Pass,
    pub suspects: Suspects,
    /// The block, and the cell in it, that the pass has come to.
    next: (u32, u16),
    /// The work that is left of this step.
    pub budget: isize,
    /// Cleared objects whose references are yet to be followed.
    reached: Vec<Member>,
    /// Containers that were read in part, each with where the rest starts.
    partly_read: Vec<(Member, usize)>,
    /// This trial has cleared somebody.
    is_guess: bool,
    /// The guesses since the last proof.
    guesses: u32,
    /// Its first trial records, and so needs no other.
    pub records_at_once: bool,
    /// Other code may have run since this trial began.
    pub was_interrupted: bool,
    /// What the suspects' weak references go by.
    verdict: Option<Verdict>,
    pub disposal: super::disposal::Disposal,
    /// The cells that it has looked at.
    pub cells: usize,
}

// SAFETY: what it points at is claimed, and one thread has it at a time.
unsafe impl Send for Round {}

/// The object in a suspect's cell.
#[derive(Clone, Copy)]
pub(super) enum Suspect {
    Managed(PageRef, *mut Header),
    Held(Held),
}

impl Round {
    pub fn of_all(runtime: &Runtime, purpose: Purpose) -> Round {
        let cells = runtime.heap.collectable_cells() + runtime.collector.held.count();
        Round::new(runtime, purpose, Pass::GatherPages(0), cells)
    }

    pub fn of_pages(runtime: &Runtime, addresses: &[usize]) -> Round {
        let pages = runtime.heap.claim_pages_at(addresses);
        let cells = pages.iter().map(|page| page.cells as usize).sum();
        let mut round = Round::new(runtime, Purpose::Young, Pass::Subtract, cells);
        pages.into_iter().for_each(|page| round.add_page(page));
        round
    }

    fn new(runtime: &Runtime, purpose: Purpose, pass: Pass, cells: usize) -> Round {
        Round {
            // SAFETY: the runtime's collector owns the round.
            runtime: unsafe { Twin::new(runtime) },
            purpose,
            pass,
            suspects: Suspects::with_room_for(cells),
            next: (0, 0),
            budget: 0,
            reached: Vec::new(),
            partly_read: Vec::new(),
            is_guess: false,
            guesses: 0,
            records_at_once: false,
            was_interrupted: false,
            verdict: None,
            disposal: Default::default(),
            cells: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.pass == Pass::Done
    }

    fn is_recording(&self) -> bool {
        self.records_at_once || self.guesses >= 2
    }

    /// Whether it has yet to prove that there is garbage.
    pub fn is_searching(&self) -> bool {
        !self.disposal.has_begun && !self.is_done()
    }

    /// Does about so much work, or all that is left. Returns how much it did.
    pub fn advance(&mut self, turn: &Turn, work: usize) -> usize {
        let mut done = 0;
        while done < work && !self.is_done() {
            let slice = (work - done).min(WORK_PER_SLICE as usize) as isize;
            self.budget = slice;
            let was_destructing = self.pass == Pass::Destruct;
            match self.pass {
                Pass::GatherPages(from) => self.gather_pages(from),
                Pass::GatherHeld(from) => self.gather_held(from),
                Pass::Watch => self.watch_again(turn),
                Pass::Subtract => self.subtract(turn),
                Pass::Check => self.check(turn),
                Pass::Forget if self.suspects.forget_some() => self.budget -= cost::FORGET,
                Pass::Forget => self.pass = Pass::Done,
                _ if self.purpose == Purpose::Probe => break,
                _ => self.dispose(turn, work < usize::MAX),
            }
            self.release_revived();
            if was_destructing && self.runtime.heap.has_limit() {
                self.runtime.collect_between_destructors(turn);
            }
            done += (slice - self.budget).max(1) as usize;
            turn.note_progress();
        }
        self.was_interrupted = true;
        done
    }

    /// Ends a round that is searching, or a probe.
    pub fn abandon(self) {
        self.suspects.blocks.iter().for_each(|block| self.give_back(block.claim));
    }

    fn give_back(&self, claim: Claim) {
        match claim {
            Claim::Page(page) => self.runtime.heap.end_claim(page),
            Claim::Held(held) => self.runtime.collector.held.end_claim(held),
            Claim::Ended => {}
        }
    }

    pub fn begin(&mut self, pass: Pass) {
        (self.pass, self.next) = (pass, (0, 0));
        if pass == Pass::Watch {
            self.was_interrupted = false;
            self.suspects.references.clear();
        } else if pass == Pass::Check {
            (self.is_guess, self.verdict) = (false, None);
        }
    }

    #[inline(always)]
    pub fn suspect(&self, member: Member) -> Option<Suspect> {
        let block = &self.suspects.blocks[member.block as usize];
        match block.claim {
            Claim::Page(page) => {
                Some(Suspect::Managed(page, page.cell(member.index - block.first).cast()))
            }
            Claim::Held(held) => Some(Suspect::Held(held)),
            Claim::Ended => None,
        }
    }

    /// Visits the suspects from where the pass stands, while there is work left. One for which
    /// `visit` gives false is visited again. True at the end of the pass.
    #[inline(always)]
    pub fn for_suspects(
        &mut self,
        mut visit: impl FnMut(&mut Round, Member, Suspect) -> bool,
    ) -> bool {
        while let Some(&block) = self.suspects.blocks.get(self.next.0 as usize) {
            let cells = if block.suspects > 0 { self.next.1..block.cells } else { 0..0 };
            for cell in cells {
                let member = Member { block: self.next.0, index: block.first + u32::from(cell) };
                let suspect = self.suspects.is_suspect(member).then(|| self.suspect(member));
                let Some(suspect) = suspect.flatten() else { continue };
                if self.budget <= 0 || !visit(self, member, suspect) {
                    self.next.1 = cell;
                    return false;
                }
            }
            self.next = (self.next.0 + 1, 0);
            self.budget -= if block.suspects > 0 { cost::MISS } else { cost::LOOK };
            if self.budget <= 0 {
                return false;
            }
        }
        true
    }

    /// Gives back the blocks that have no suspect, from where the pass stands. `visit` gets the
    /// others. True at the end of the pass.
    pub fn for_blocks(&mut self, turn: &Turn, mut visit: impl FnMut(&mut Round, u32)) -> bool {
        while let Some(&block) = self.suspects.blocks.get(self.next.0 as usize) {
            if self.budget <= 0 {
                return false;
            }
            if block.suspects > 0 {
                visit(self, self.next.0);
            }
            let block = &mut self.suspects.blocks[self.next.0 as usize];
            if block.suspects == 0 {
                let claim = std::mem::replace(&mut block.claim, Claim::Ended);
                self.end_claim(turn, claim);
            }
            self.next.0 += 1;
            self.budget -= cost::LOOK;
        }
        true
    }

    fn end_claim(&mut self, turn: &Turn, claim: Claim) {
        // The thread's next objects will fill the cells that were free or are garbage.
        if let Claim::Page(page) = claim
            && (self.purpose == Purpose::Young || self.disposal.has_begun)
            && is_sparse(page)
        {
            turn.0.worker.add_to_nursery(page);
        }
        self.budget -= match claim {
            Claim::Page(page) if page.is_lone() => cost::LONER,
            Claim::Page(_) | Claim::Held(_) => cost::CLAIM,
            Claim::Ended => 0,
        };
        self.give_back(claim);
    }

    fn gather_pages(&mut self, from: usize) {
        let mut pages = SmallVec::<[PageRef; CLAIMS_PER_LOCK]>::new();
        let next = self.runtime.heap.claim_pages(from, CLAIMS_PER_LOCK, &mut pages);
        pages.into_iter().for_each(|page| self.add_page(page));
        self.budget -= cost::CLAIM;
        self.pass = next
            .filter(|_| !self.suspects.is_full())
            .map_or(Pass::GatherHeld(0), Pass::GatherPages);
    }

    fn add_page(&mut self, page: PageRef) {
        if let Some(block) = self.suspects.add(Claim::Page(page)) {
            self.cells += page.cells as usize;
            self.budget -= if page.is_lone() { cost::LONER } else { cost::CLAIM };
            self.watch_page(block, page, true);
        }
    }

    fn gather_held(&mut self, from: u32) {
        let (table, mut claimed) =
            (&self.runtime.get().collector.held, SmallVec::<[Held; 64]>::new());
        let next = table.claim(from, claimed.inline_size() as u32, &mut claimed);
        self.budget -= cost::CLAIM;
        for held in claimed {
            self.cells += 1;
            self.budget -= cost::LONER;
            match self.suspects.add(Claim::Held(held)) {
                Some(block) => self.watch_held(block, held),
                // SAFETY: the host announced it twice, and one reference is enough.
                None => unsafe { table.release(held) },
            }
        }
        match next.filter(|_| !self.suspects.is_full()) {
            Some(next) => self.pass = Pass::GatherHeld(next),
            None => self.begin(Pass::Subtract),
        }
    }

    fn watch_again(&mut self, turn: &Turn) {
        let is_over = self.for_blocks(turn, |round, block| {
            match round.suspects.blocks[block as usize].claim {
                Claim::Page(page) => round.watch_page(block, page, false),
                Claim::Held(held) => round.watch_held(block, held),
                Claim::Ended => {}
            }
        });
        if is_over {
            self.begin(if self.suspects.count == 0 { Pass::Forget } else { Pass::Subtract });
        }
    }

    /// Watches the page's suspects, or if it is new all its objects.
    fn watch_page(&mut self, block: u32, page: PageRef, is_new: bool) {
        let first = self.suspects.blocks[block as usize].first;
        let member = |cell: u32| Member { block, index: first + cell };
        // SAFETY: any cell of a claimed page has room for a header, and a free one has no use for
        // the part that is the counts.
        let counts = |cell: u32| unsafe { &(*page.cell(cell).cast::<Header>()).refs };
        for cell in (0..page.cells).filter(|cell| is_new || self.suspects.is_suspect(member(*cell)))
        {
            counts(cell).watch();
        }
        // Whoever adds a reference that is not counted below must end the watch.
        fence(SeqCst);
        let own = u32::from(self.disposal.holds_suspects);
        for cell in 0..page.cells {
            let was_suspect = self.suspects.is_suspect(member(cell));
            if is_new || was_suspect {
                // SAFETY: the page is claimed.
                let is_object = unsafe { Header::class_in_cell(page.cell(cell)) }.is_some();
                // An object without references is being destroyed.
                match if is_object { counts(cell).get() } else { 0 } {
                    0 if was_suspect => self.suspects.clear(member(cell)),
                    0 => {}
                    count => self.suspects.set_references(member(cell), count - own),
                }
            }
        }
        self.budget -= cost::MISS + cost::LOOK * page.cells as isize;
    }

    fn watch_held(&mut self, block: u32, held: Held) {
        let member = Member { block, index: self.suspects.blocks[block as usize].first };
        // SAFETY: it is claimed.
        let count = unsafe {
            held.watch();
            fence(SeqCst);
            held.references()
        };
        self.suspects.blocks[block as usize].claim = Claim::Held(Held { count, ..held });
        self.suspects.set_references(member, count.saturating_sub(1));
        self.budget -= 2 * cost::HOST_CALL;
    }

    /// Reads a part of an object, and hands each suspect that it refers to to `found`.
    #[inline(always)]
    fn follow(
        &mut self,
        tracer: &mut Tracer,
        (member, from): (Member, usize),
        mut found: impl FnMut(&mut Round, Member),
    ) {
        // SAFETY: the page or the object is claimed.
        let rest = unsafe {
            match self.suspect(member) {
                Some(Suspect::Managed(page, object)) => tracer.cell(page, object.cast(), from),
                Some(Suspect::Held(held)) => {
                    tracer.contents(&held.class, held.object);
                    None
                }
                None => None,
            }
        };
        if let Some(rest) = rest {
            self.budget -= cost::LOOK * (rest - from) as isize;
            self.partly_read.extend((self.purpose != Purpose::Young).then_some((member, rest)));
        }
        let search = cost::REFERENCE + if self.suspects.has_many_loners() { cost::MISS } else { 0 };
        self.budget -= search * tracer.references.len() as isize
            + cost::HOST_CALL * std::mem::take(&mut tracer.host_calls) as isize;
        for address in tracer.references.drain(..) {
            if let Some(target) = self.suspects.find(address) {
                found(self, target);
            }
        }
    }

    fn subtract(&mut self, turn: &Turn) {
        let tracer = &mut Tracer::of_collector(self.runtime.get(), &turn.0.worker);
        let has_seen_all = self.subtract_parts(tracer, None)
            && self.for_suspects(|round, member, _| {
                round.subtract_parts(tracer, Some((member, 0)));
                true
            });
        if has_seen_all {
            self.begin(Pass::Check);
        }
    }

    /// Goes on with an object, or with the one that was read in part. False if the work ran out first.
    #[inline(always)]
    fn subtract_parts(&mut self, tracer: &mut Tracer, mut next: Option<(Member, usize)>) -> bool {
        while let Some(part) = next.take().or_else(|| self.partly_read.pop()) {
            self.budget -= cost::TRACE;
            self.follow(tracer, part, |round, target| {
                round.suspects.subtract_reference(target);
                if round.is_recording() {
                    round.suspects.references.push((part.0.index, target.index));
                }
            });
            if self.budget <= 0 {
                return self.partly_read.is_empty();
            }
        }
        true
    }

    fn check(&mut self, turn: &Turn) {
        let tracer = &mut Tracer::of_collector(self.runtime.get(), &turn.0.worker);
        let has_seen_all = self.spread(tracer)
            && self.for_suspects(|round, member, suspect| {
                round.budget -= cost::LOOK;
                if round.suspects.has_references_from_outside(member) || !round.is_watched(suspect)
                {
                    round.clear(member);
                    round.spread(tracer);
                }
                true
            });
        if !has_seen_all {
            return;
        }
        for other in self.runtime.get().heap.other_workers(&turn.0.worker) {
            for address in other.loose_objects.lock().iter() {
                self.suspects.find(*address).into_iter().for_each(|member| self.clear(member));
            }
        }
        while self.spread(tracer) {
            let is_proof = !self.is_guess || self.is_recording();
            let verdict = self.verdict.as_ref().filter(|_| is_proof);
            let appeals = verdict.map(Verdict::pronounce).unwrap_or_default();
            if appeals.is_empty() {
                return self.end_trial(is_proof);
            }
            for address in appeals {
                self.suspects.find(address).into_iter().for_each(|member| self.clear(member));
            }
        }
    }

    /// Whether it has gained no reference. From here on a weak reference to it must ask the verdict.
    #[inline(always)]
    fn is_watched(&mut self, suspect: Suspect) -> bool {
        if (!self.is_guess || self.is_recording()) && self.purpose != Purpose::Probe {
            self.with_weak_flag(suspect, |round, object, flag| {
                flag.put_on_trial(object, round.verdict.get_or_insert_default());
            });
        }
        // SAFETY: the page or the object is claimed.
        unsafe {
            match suspect {
                Suspect::Managed(_, object) => (*object).refs.is_watched(),
                Suspect::Held(held) => {
                    self.budget -= 2 * cost::HOST_CALL;
                    held.is_watched()
                }
            }
        }
    }

    #[inline(always)]
    pub fn with_weak_flag(
        &mut self,
        suspect: Suspect,
        work: impl FnOnce(&mut Round, usize, &WeakFlag),
    ) {
        // SAFETY: the page or the object is claimed.
        unsafe {
            match suspect {
                Suspect::Managed(_, object) if (*object).refs.has_side_data() => {
                    self.budget -= cost::LONER;
                    let object = object as usize;
                    self.runtime.get().with_weak_flag_at(object, |flag| work(self, object, flag));
                }
                Suspect::Managed(..) => {}
                Suspect::Held(held) => {
                    if let Some(flag) = held.class.weak_flag(held.object).as_ref() {
                        self.budget -= cost::CLAIM;
                        work(self, held.object as usize, flag);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self, member: Member) {
        self.suspects.clear(member);
        self.reached.push(member);
        self.is_guess = true;
        // Any other trial's verdict is never pronounced now.
        if self.is_recording()
            && self.verdict.is_some()
            && let Some(suspect) = self.suspect(member)
        {
            self.with_weak_flag(suspect, |_, _, flag| flag.acquit());
        }
        if self.disposal.holds_suspects {
            self.note_revival(member);
        }
    }

    /// Clears what the cleared objects reach. False if the work ran out first.
    #[inline(always)]
    fn spread(&mut self, tracer: &mut Tracer) -> bool {
        loop {
            // Their references matter only while there is somebody to clear.
            if self.suspects.count == 0 {
                self.reached.clear();
                self.partly_read.clear();
            }
            if self.budget <= 0 {
                return self.reached.is_empty() && self.partly_read.is_empty();
            }
            let whole = self.reached.pop().map(|member| (member, 0));
            let Some(part) = whole.or_else(|| self.partly_read.pop()) else { return true };
            self.budget -= cost::REACH;
            match self.is_recording() {
                true => self.follow_recorded(part),
                false => self.follow(tracer, part, Round::clear),
            }
        }
    }

    /// As `follow` with `clear`, along the references as they were subtracted.
    fn follow_recorded(&mut self, (member, from): (Member, usize)) {
        for at in self.suspects.first_reference_of(member) + from.. {
            let reference = self.suspects.references.get(at).filter(|it| it.0 == member.index);
            let Some(target) = reference.map(|it| self.suspects.member_at(it.1)) else { return };
            if self.suspects.is_suspect(target) {
                self.clear(target);
            }
            self.budget -= cost::REACH;
            if self.budget <= 0 {
                let done = at + 1 - self.suspects.first_reference_of(member);
                return self.partly_read.push((member, done));
            }
        }
    }

    fn end_trial(&mut self, is_proof: bool) {
        if self.suspects.count == 0 {
            self.begin(Pass::Watch);
        } else if is_proof {
            self.guesses = 0;
            self.begin_disposal();
        } else if !self.was_interrupted && is_single_threaded() {
            // Nothing can have spoilt the guess, so only the weak references are left to settle.
            self.begin(Pass::Check);
        } else {
            self.guesses += 1;
            self.begin(Pass::Watch);
        }
    }
}

/// Whether most of a claimed page's cells are free.
fn is_sparse(page: PageRef) -> bool {
    // SAFETY: the page is claimed.
    let is_free = |cell: &u32| unsafe { Header::class_in_cell(page.cell(*cell)) }.is_none();
    let samples = (0..page.cells).step_by(8);
    2 * samples.clone().filter(is_free).count() >= samples.len()
}
