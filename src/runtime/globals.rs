//! The memory of global variables.

use std::cell::UnsafeCell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use super::{ClassRef, Holding, Runtime, Stored};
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
        self.release_displaced_objects();
        let is_idle = self.idle_units();
        let mut program = self.lock();
        for id in ids {
            let unit = program.registry[*id].origin.unit.filter(|unit| !is_idle(*unit));
            if let Some((unit, global)) = unit.zip(program.existing_global(*id))
                && global.stored.holding == Holding::Indirect
            {
                // SAFETY: such a global is a pointer, which owns its object.
                let object = unsafe { global.address.cast::<usize>().replace(0) };
                program.displaced.push(Displaced { unit, class: global.stored.class, object });
            }
        }
        let has_displaced = !program.displaced.is_empty();
        drop(program);
        if has_displaced {
            self.note_waiting_globals();
            self.retry_waiting_globals(true);
        }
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
        let is_idle = self.idle_units();
        let program = self.lock();
        let in_use = |id: &GlobalId| {
            let unit = program.registry[*id].origin.unit.filter(|unit| !is_idle(*unit))?;
            let global = program.existing_global(*id)?;
            (global.stored.holding == Holding::Inline && global.holds_object())
                .then_some((global, unit))
        };
        ids.iter().filter_map(in_use).collect()
    }

    pub(super) fn release_displaced_objects(&self) {
        if self.lock().displaced.is_empty() {
            return;
        }
        self.release_displaced(self.idle_units());
    }

    fn release_displaced(&self, is_idle: impl Fn(UnitId) -> bool) {
        let due: Vec<_> = self.lock().displaced.extract_if(.., |old| is_idle(old.unit)).collect();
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
        let is_idle = self.idle_units();
        self.release_some_globals(ids, |global, unit| {
            global.stored.holding == Holding::Handle || unit.is_some_and(&is_idle)
        });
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

    /// Releases those global objects of an abandoned unit that no code can be using. Other threads
    /// may enter the unit meanwhile. The caller is the sweeper.
    pub(super) fn release_deserted_globals(&self, unit: UnitId) {
        if !self.is_deserted(unit) {
            return;
        }
        let ids = self.lock().registry[unit].globals.clone();
        for id in ids {
            let mut program = self.lock();
            let Some(global) = program.existing_global(id).filter(Global::holds_object) else {
                continue;
            };
            if global.stored.holding != Holding::Inline {
                // SAFETY: such a global is a pointer, which owns its object.
                let object =
                    unsafe { AtomicUsize::from_ptr(global.address.cast()) }.swap(0, SeqCst);
                program.displaced.push(Displaced { unit, class: global.stored.class, object });
                drop(program);
                if !self.release_displaced_objects_of(unit) {
                    return;
                }
            } else if !self.heap.is_shared() || !program.can_be_entered(unit) {
                // A value cannot be set aside, so no other thread must have any way in.
                drop(program);
                // SAFETY: the address is that of a script's global of this type.
                unsafe { global.stored.clear_variable(global.address) };
            }
        }
        self.release_displaced_objects_of(unit);
    }

    /// False if they must stay.
    pub(super) fn release_displaced_objects_of(&self, unit: UnitId) -> bool {
        let is_deserted = self.is_deserted(unit);
        self.release_displaced(|old| is_deserted && old == unit);
        is_deserted
    }
}
