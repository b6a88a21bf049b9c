//! The memory of global variables.

use std::cell::UnsafeCell;

use super::occupancy::{Vacancy, this_thread};
use super::{ClassRef, Holding, Program, Runtime, Stored};
use crate::platform::BlockAligned;
use crate::types::{GlobalId, UnitId};

#[derive(Default)]
#[repr(C)]
struct Aligned(UnsafeCell<[u8; 16]>, BlockAligned);

/// Where a global variable lies.
#[derive(Clone, Copy)]
pub struct Global {
    /// The variable's own memory. For the host's, the address that it registered.
    pub address: *mut u8,
    pub stored: Stored,
    pub is_host: bool,
}

impl Global {
    /// Whether a script's global has something to release.
    pub(super) fn holds_object(&self) -> bool {
        // SAFETY: a script's global lives as long as its unit.
        unsafe {
            match self.stored.holding {
                Holding::Plain => false,
                Holding::Inline => self.stored.is_constructed(self.address),
                Holding::Handle | Holding::Indirect => *self.address.cast::<usize>() != 0,
            }
        }
    }

    /// The address of the value, as the host API gives it.
    pub fn value_address(&self) -> *mut u8 {
        // SAFETY: a script's global lives as long as its unit.
        if self.is_host { self.address } else { unsafe { self.stored.value_address(self.address) } }
    }
}

/// The object of a global that was reset while its unit's code was under way.
pub(super) struct Displaced {
    pub unit: UnitId,
    class: ClassRef,
    object: usize,
    /// The one that reset it.
    thread: usize,
}

pub(super) struct GlobalCell {
    pub(super) global: Global,
    _memory: Box<[Aligned]>,
}

impl GlobalCell {
    pub(super) fn of_host(address: *mut u8, stored: Stored) -> GlobalCell {
        GlobalCell { global: Global { address, stored, is_host: true }, _memory: Box::default() }
    }

    pub(super) fn zeroed(stored: Stored) -> GlobalCell {
        let blocks = (stored.variable_size() as usize).div_ceil(size_of::<Aligned>()).max(1);
        let memory: Box<[Aligned]> = (0..blocks).map(|_| Aligned::default()).collect();
        let address = memory.as_ptr().cast_mut().cast();
        GlobalCell { global: Global { address, stored, is_host: false }, _memory: memory }
    }
}

impl Runtime {
    /// Empties these script globals, in this order, for their initialisers to run again. Code that is
    /// under way may hold the address of a global object without a reference, so such an object is
    /// set aside until no code is.
    pub fn empty_globals(&self, ids: &[GlobalId]) {
        self.release_displaced_objects(false);
        let vacancy = self.close_units_of(ids, false);
        let mut program = self.lock();
        for id in ids {
            let unit = program.registry[*id].origin.unit.filter(|unit| !vacancy.is_idle(*unit));
            if let Some((unit, global)) = unit.zip(program.existing_global(*id))
                && (global.stored.holding == Holding::Indirect
                    || global.stored.holding == Holding::Handle
                        && vacancy.may_run_on_other_thread(unit))
            {
                // SAFETY: such a global is a pointer, which owns its object.
                let object = unsafe { global.address.cast::<usize>().replace(0) };
                let (class, thread) = (global.stored.class, this_thread());
                program.displaced.push(Displaced { unit, class, object, thread });
                self.note_waiting_globals();
            }
        }
        drop(program);
        self.release_some_globals(ids, |_, _| true);
        let program = self.lock();
        let globals = ids.iter().filter_map(|id| program.existing_global(*id));
        for global in
            globals.filter(|global| !global.is_host && global.stored.holding == Holding::Plain)
        {
            // SAFETY: the variable has that many bytes, and they own nothing.
            unsafe { global.address.write_bytes(0, global.stored.size as usize) };
        }
    }

    /// Those of the globals that hold a value whose address code under way may have.
    pub fn values_in_use(&self, ids: &[GlobalId]) -> Vec<(Global, UnitId)> {
        let running = self.units_in_use_by(|_| true);
        let program = self.lock();
        let in_use = |id: &GlobalId| {
            let unit = program.registry[*id].origin.unit.filter(|unit| running.contains(unit))?;
            let global = program.existing_global(*id)?;
            (global.stored.holding == Holding::Inline && global.holds_object())
                .then_some((global, unit))
        };
        ids.iter().filter_map(in_use).collect()
    }

    /// Unless the host has asked, only the thread that reset a module runs the old destructors, which
    /// may use the new globals.
    pub(super) fn release_displaced_objects(&self, is_unasked: bool) {
        let is_wanted = |old: &Displaced, program: &Program| {
            old.thread == this_thread() || !is_unasked || program.is_abandoned(old.unit)
        };
        let units: Vec<UnitId> = {
            let program = self.lock();
            program
                .displaced
                .iter()
                .filter(|old| is_wanted(old, &program))
                .map(|old| old.unit)
                .collect()
        };
        if units.is_empty() {
            return;
        }
        let vacancy = self.close(units.iter().copied(), is_unasked);
        let is_due = |old: &mut Displaced| units.contains(&old.unit) && vacancy.is_idle(old.unit);
        let due: Vec<_> = self.lock().displaced.extract_if(.., is_due).collect();
        drop(vacancy);
        let _budget = self.share_budget();
        // SAFETY: each owned its object, or null.
        due.iter().for_each(|old| unsafe { old.class.release(old.object as *mut u8) });
    }

    /// Releases what these script globals hold, in this order, when a module goes. Their memory
    /// stays, so code that runs later finds them null or unconstructed. An object that code under
    /// way may be using stays until a later sweep.
    pub fn release_idle_globals(&self, ids: &[GlobalId]) {
        if ids.is_empty() {
            return;
        }
        let vacancy = self.close_units_of(ids, false);
        self.release_some_globals(ids, |global, unit| {
            let is_handle = global.stored.holding == Holding::Handle;
            unit.is_some_and(|unit| {
                vacancy.is_idle(unit) || is_handle && !vacancy.may_run_on_other_thread(unit)
            })
        });
    }

    /// As `release_idle_globals`, at a moment that the host has not chosen.
    pub(super) fn release_deserted_globals(&self, ids: &[GlobalId]) {
        if !ids.is_empty() {
            let vacancy = self.close_units_of(ids, true);
            self.release_some_globals(ids, |_, unit| {
                unit.is_some_and(|unit| vacancy.is_idle(unit))
            });
        }
    }

    fn close_units_of(&self, ids: &[GlobalId], counts_results: bool) -> Vacancy<'_> {
        let program = self.lock();
        let declared = ids.iter().filter(|id| program.existing_global(**id).is_some());
        let mut units: Vec<UnitId> =
            declared.filter_map(|id| program.registry[*id].origin.unit).collect();
        drop(program);
        units.dedup();
        self.close(units.into_iter(), counts_results)
    }

    fn release_some_globals(
        &self,
        ids: &[GlobalId],
        is_wanted: impl Fn(&Global, Option<UnitId>) -> bool,
    ) {
        // A destructor may free the unit, so each is looked up when its turn comes.
        let wanted = |id: &GlobalId| {
            let program = self.lock();
            let global = program.existing_global(*id).filter(|global| !global.is_host)?;
            is_wanted(&global, program.registry[*id].origin.unit).then_some(global)
        };
        let _budget = self.share_budget();
        for global in ids.iter().filter_map(wanted) {
            // SAFETY: the address is that of a script's global of this type.
            unsafe { global.stored.clear_variable(global.address) };
        }
    }
}
