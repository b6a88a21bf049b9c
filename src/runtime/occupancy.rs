//! Which units some context may be in the middle of. Their code borrows their global objects
//! without a reference, so those must stay.
//!
//! The stack of another thread's running context cannot be read. So each context notes the units that
//! it has entered since the host last started it: at its start, and at each call whose callee is not
//! known beforehand. Any other call stays within a module, or goes to shared code, which has no globals.
//!
//! While a unit's globals are released, a context that enters it on another thread waits.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicUsize, fence};
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::{Program, Runtime, SpinLock, Thread, wait_until};
use crate::types::UnitId;

/// After so long, the destructor of a global is taken to wait for the thread that waits for it.
const PATIENCE: Duration = Duration::from_secs(2);

/// A set of units, in which several share a bit.
pub type UnitMask = usize;

pub(super) fn bit_of(unit: UnitId) -> UnitMask {
    1 << (unit.0 % UnitMask::BITS)
}

/// Where some contexts are.
#[derive(Default)]
pub struct Whereabouts {
    pub units: Vec<UnitId>,
    /// What those may be in whose stacks cannot be read.
    pub possible: UnitMask,
    /// What a finished call may have returned a reference into, which the host has yet to read.
    pub left: UnitMask,
    /// Those of `units` that come from `possible`.
    elsewhere: Vec<UnitId>,
}

/// The contexts of an engine. The VM keeps it.
#[derive(Default)]
pub struct ContextList {
    pub addresses: FxHashSet<usize>,
    /// Adds the whereabouts of the context at this address.
    pub locate: Option<unsafe fn(usize, &mut Whereabouts)>,
}

/// Keeps other threads out of the units whose globals are being released.
#[derive(Default)]
pub(super) struct Doors {
    /// Each with the address of the thread that closed them.
    closed: SpinLock<Vec<(UnitMask, usize)>>,
    count: AtomicUsize,
}

/// What the contexts were in when some units were closed. They open when this is dropped.
pub(super) struct Vacancy<'a> {
    doors: &'a Doors,
    closed: (UnitMask, usize),
    found: Whereabouts,
}

impl Vacancy<'_> {
    pub fn is_idle(&self, unit: UnitId) -> bool {
        !self.found.units.contains(&unit)
    }

    pub fn may_run_on_other_thread(&self, unit: UnitId) -> bool {
        self.found.elsewhere.contains(&unit)
    }
}

impl Drop for Vacancy<'_> {
    fn drop(&mut self) {
        let mut closed = self.doors.closed.lock();
        closed.iter().position(|it| *it == self.closed).map(|index| closed.swap_remove(index));
        self.doors.count.fetch_sub(1, SeqCst);
    }
}

pub(super) fn this_thread() -> usize {
    std::ptr::from_ref(Thread::current()) as usize
}

impl Runtime {
    /// The units that the contexts at some addresses may be in the middle of.
    pub fn units_in_use_by(&self, is_asked: impl Fn(usize) -> bool) -> Vec<UnitId> {
        self.survey(is_asked, false).units
    }

    /// Closes the units. With `counts_results`, one that has just returned a reference is not idle.
    pub(super) fn close(
        &self,
        units: impl Iterator<Item = UnitId>,
        counts_results: bool,
    ) -> Vacancy<'_> {
        let closed = (units.map(bit_of).fold(0, |all, bit| all | bit), this_thread());
        self.doors.closed.lock().push(closed);
        self.doors.count.fetch_add(1, SeqCst);
        fence(SeqCst);
        Vacancy { doors: &self.doors, closed, found: self.survey(|_| true, counts_results) }
    }

    /// For a context that has told other threads, with a fence, that it is entering these units.
    #[inline]
    pub fn wait_until_open(&self, units: UnitMask) {
        let is_open = || {
            let closed = self.doors.closed.lock();
            !closed.iter().any(|(mask, thread)| mask & units != 0 && *thread != this_thread())
        };
        if self.doors.count.load(SeqCst) != 0 {
            wait_until(PATIENCE, is_open);
        }
    }

    fn survey(&self, is_asked: impl Fn(usize) -> bool, counts_results: bool) -> Whereabouts {
        let mut found = Whereabouts::default();
        let contexts = self.contexts.lock();
        for address in contexts.addresses.iter().filter(|address| is_asked(**address)) {
            // SAFETY: a context leaves the list before it is freed.
            contexts.locate.inspect(|locate| unsafe { locate(*address, &mut found) });
        }
        drop(contexts);
        let program = self.lock();
        let Whereabouts { possible, left, .. } = found;
        let of_bits = |mask: UnitMask| {
            let units = (mask != 0).then(|| program.registry.unit_ids()).into_iter().flatten();
            units.filter(move |unit| bit_of(*unit) & mask != 0)
        };
        let has_lent =
            |unit: &UnitId| program.is_unit_in_use(*unit) && program.returns_references(*unit);
        found.units.extend(of_bits(if counts_results { left } else { 0 }).filter(has_lent));
        found.elsewhere = program.with_units_they_extend(of_bits(possible).collect());
        found.units = program.with_units_they_extend(found.units);
        found.units.extend(&found.elsewhere);
        found
    }
}

impl Program {
    fn with_units_they_extend(&self, mut units: Vec<UnitId>) -> Vec<UnitId> {
        let mut known: FxHashSet<UnitId> = units.iter().copied().collect();
        let mut searched = 0;
        while let Some(unit) = units.get(searched) {
            let addition = self.registry.find_unit(*unit).filter(|unit| unit.is_addition);
            let used = addition.into_iter().flat_map(|unit| &unit.dependencies).copied();
            let fresh: Vec<UnitId> = used.filter(|used| known.insert(*used)).collect();
            units.extend(fresh);
            searched += 1;
        }
        units
    }

    fn returns_references(&self, unit: UnitId) -> bool {
        let mut functions = self.registry[unit].functions.iter().map(|id| &self.registry[*id]);
        functions.any(|function| {
            let is_scripted = function.owner.is_none_or(|it| self.registry[it].is_script_object());
            function.signature.returns_ref && is_scripted && !function.generated
        })
    }
}
