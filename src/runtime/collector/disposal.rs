//! What a round does with the garbage that it has proved, in passes like those of the search.
//!
//! It holds each object, so that none dies before its turn. Destructors run while the garbage is
//! still whole. They may revive it, so it is tried once more before its references are cut.

use super::round::{Pass, Round, Suspect, cost};
use super::suspects::{Claim, Member};
use super::worker::Turn;
use crate::runtime::*;

#[derive(Default)]
pub(super) struct Disposal {
    pub has_begun: bool,
    /// The round owns a reference to each managed suspect.
    pub holds_suspects: bool,
    /// Those that it still owns, though they have been cleared.
    revived: Vec<*mut Header>,
    awaits_destructors: bool,
    /// Something has happened that may have revived a suspect.
    needs_trial: bool,
    has_told: bool,
    /// The objects that have died, and those of them that were in no cycle.
    pub died: usize,
    pub alone: usize,
    pub destructed: usize,
}

impl Round {
    pub(super) fn begin_disposal(&mut self) {
        let has_callback = self.runtime.collector.cycle_callback().is_some();
        let disposal = &mut self.disposal;
        disposal.has_begun = true;
        let pass = match disposal {
            Disposal { holds_suspects: false, .. } => Pass::Hold,
            Disposal { has_told: false, .. } if has_callback => Pass::Tell,
            Disposal { awaits_destructors: true, .. } => Pass::Destruct,
            Disposal { needs_trial: true, .. } => Pass::Watch,
            _ => Pass::Cut,
        };
        disposal.needs_trial &= pass != Pass::Watch;
        self.begin(pass);
    }

    pub(super) fn dispose(&mut self, turn: &Turn, is_bounded: bool) {
        let worker = &turn.0.worker;
        // SAFETY: the suspects are garbage, so only this round can free them.
        let is_over = unsafe {
            match self.pass {
                Pass::Hold => self.hold(),
                Pass::Tell => self.tell(),
                Pass::Destruct => self.destruct(turn),
                Pass::Cut => self.rationed(worker, is_bounded, |round| round.cut(worker)),
                _ => self.rationed(worker, is_bounded, |round| round.release(turn.0)),
            }
        };
        if is_over {
            self.end_pass();
        }
    }

    fn end_pass(&mut self) {
        let disposal = &mut self.disposal;
        match self.pass {
            Pass::Hold => {
                disposal.holds_suspects = true;
                if std::mem::take(&mut disposal.needs_trial) {
                    return self.begin(Pass::Watch);
                }
            }
            Pass::Tell => (disposal.has_told, disposal.needs_trial) = (true, true),
            Pass::Destruct => (disposal.awaits_destructors, disposal.needs_trial) = (false, true),
            Pass::Cut => return self.begin(Pass::Release),
            // With no suspect left, that gives everything back.
            _ => return self.begin(Pass::Watch),
        }
        self.begin_disposal();
    }

    unsafe fn hold(&mut self) -> bool {
        self.for_suspects(|round, member, suspect| {
            round.budget -= cost::LOOK;
            // SAFETY: it is claimed, and a cell that has stayed watched has kept its object.
            unsafe {
                match suspect {
                    Suspect::Managed(_, object)
                        if (*object).refs.is_watched() && (*object).refs.get() > 0 =>
                    {
                        (*object).refs.increment();
                        round.disposal.awaits_destructors |= (*object).awaits_destructors();
                    }
                    Suspect::Held(held) if held.is_watched() => {
                        round.budget -= 2 * cost::HOST_CALL;
                        round.disposal.alone += usize::from(held.references() == 1);
                    }
                    // The host has found it again, through a pointer that it does not count.
                    _ => {
                        round.suspects.clear(member);
                        round.disposal.needs_trial = true;
                    }
                }
            }
            true
        })
    }

    unsafe fn tell(&mut self) -> bool {
        let Some(tell) = self.runtime.collector.cycle_callback() else { return true };
        self.for_suspects(|round, _, suspect| {
            round.budget -= cost::DESTRUCTOR;
            // SAFETY: the round holds it.
            unsafe {
                match suspect {
                    Suspect::Managed(_, object) => {
                        tell(&round.runtime, &(*object).class, object.cast())
                    }
                    // One that only the collector holds is garbage, but no cycle.
                    Suspect::Held(held) if held.references() == 1 => {}
                    Suspect::Held(held) => tell(&round.runtime, &held.class, held.object),
                }
            }
            true
        })
    }

    unsafe fn destruct(&mut self, turn: &Turn) -> bool {
        self.for_suspects(|round, _, suspect| {
            round.budget -= cost::LOOK;
            // SAFETY: the round holds it.
            unsafe {
                if let Suspect::Managed(_, object) = suspect
                    && (*object).awaits_destructors()
                {
                    Header::run_destructors(object, &turn.0.worker);
                    round.disposal.destructed += 1;
                    round.budget -= cost::DESTRUCTOR;
                    turn.note_progress();
                }
            }
            true
        })
    }

    /// Garbage may hold the last reference to a large structure, which must not die all at once.
    fn rationed(
        &mut self,
        worker: &Worker,
        is_bounded: bool,
        work: impl FnOnce(&mut Round) -> bool,
    ) -> bool {
        let ration =
            if is_bounded { (self.budget / cost::DESTROY) as usize + 1 } else { Worker::NO_RATION };
        let outer = worker.ration.replace(Some(ration));
        let is_over = work(self);
        let used = ration - worker.ration.replace(outer).unwrap_or(0);
        self.budget -= cost::DESTROY * used as isize;
        is_over
    }

    unsafe fn cut(&mut self, worker: &Worker) -> bool {
        self.for_suspects(|round, _, suspect| {
            // SAFETY: the round holds it.
            unsafe {
                match suspect {
                    _ if worker.ration.get() == Some(0) => return false,
                    Suspect::Managed(_, object) if !Header::shed(object, worker) => return false,
                    Suspect::Managed(_, object) => {
                        round.budget -= cost::TRACE + cost::REFERENCE;
                        (*object).class.release_references(object.cast());
                    }
                    Suspect::Held(held) => {
                        round.budget -= cost::DESTROY;
                        held.class.release_references(held.object);
                    }
                }
            }
            true
        })
    }

    unsafe fn release(&mut self, arena: &Arena) -> bool {
        self.for_suspects(|round, member, suspect| {
            if arena.worker.ration.get() == Some(0) {
                return false;
            }
            round.suspects.clear(member);
            round.disposal.died += 1;
            round.budget -= 2 * cost::LOOK;
            // SAFETY: the round held it, and has now forgotten it.
            unsafe {
                match suspect {
                    Suspect::Managed(_, object) => Header::release_garbage(object, arena),
                    Suspect::Held(held) => {
                        round.budget -= cost::CLAIM;
                        round.suspects.blocks[member.block as usize].claim = Claim::Ended;
                        round.runtime.collector.held.release(held);
                    }
                }
            }
            true
        })
    }

    /// Weak references find it again, unless it has been destructed.
    #[cold]
    pub(super) fn note_revival(&mut self, member: Member) {
        let Some(suspect) = self.suspect(member) else { return };
        if let Suspect::Managed(_, object) = suspect {
            self.disposal.revived.push(object);
            // SAFETY: the round holds it.
            if unsafe { (*object).has(Header::DESTRUCTED) } {
                return;
            }
        }
        self.with_weak_flag(suspect, |_, _, flag| flag.pardon());
    }

    /// That can run destructors, so it must wait until the round is not reading.
    pub(super) fn release_revived(&mut self) {
        while let Some(object) = self.disposal.revived.pop() {
            self.was_interrupted = true;
            // SAFETY: `hold` took this reference.
            unsafe { Header::release(object) };
        }
    }
}
