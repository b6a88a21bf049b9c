//! Which units some context may be in the middle of. Their code borrows their global objects
//! without a reference, so those must stay.
//!
//! The stack of another thread's running context cannot be read. So each context notes the units that
//! it has entered since the host last started it: at its start, and at each call whose callee is not
//! known beforehand. Any other call stays within a unit and those that it depends on.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

use rustc_hash::FxHashSet;

use super::{Program, Runtime};
use crate::types::UnitId;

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
}

/// The contexts of an engine. The VM keeps it.
#[derive(Default)]
pub struct ContextList {
    pub addresses: FxHashSet<usize>,
    /// Adds the whereabouts of the context at this address.
    pub locate: Option<unsafe fn(usize, &mut Whereabouts)>,
}

impl Runtime {
    /// The units that the contexts at some addresses may be in the middle of, and those that they use.
    pub fn units_in_use_by(&self, is_asked: impl Fn(usize) -> bool) -> Vec<UnitId> {
        self.survey(is_asked, false).units
    }

    /// Tells the units that no context is in. It knows of none while another thread runs a script,
    /// which could enter one at any moment.
    pub(super) fn idle_units(&self) -> impl Fn(UnitId) -> bool + use<> {
        let found = self.survey(|_| true, false);
        move |unit| found.possible == 0 && !found.units.contains(&unit)
    }

    /// Whether no context is in the unit, or has just returned a reference from it. One that enters it
    /// later sees all that was written before.
    pub(super) fn is_deserted(&self, unit: UnitId) -> bool {
        fence(SeqCst);
        !self.survey(|_| true, true).units.contains(&unit)
    }

    fn survey(&self, is_asked: impl Fn(usize) -> bool, counts_results: bool) -> Whereabouts {
        let mut found = Whereabouts::default();
        let contexts = self.contexts.lock();
        for address in contexts.addresses.iter().filter(|address| is_asked(**address)) {
            // SAFETY: a context leaves the list before it is freed.
            contexts.locate.inspect(|locate| unsafe { locate(*address, &mut found) });
        }
        drop(contexts);
        let (Whereabouts { mut units, possible, left }, program) = (found, self.lock());
        let left = if counts_results { left } else { 0 };
        if possible | left != 0 {
            let may_be_in = |unit: &UnitId| {
                let has_left = bit_of(*unit) & left != 0 && program.is_unit_in_use(*unit);
                bit_of(*unit) & possible != 0 || has_left && program.returns_references(*unit)
            };
            units.extend(program.registry.unit_ids().filter(may_be_in));
        }
        let mut known: FxHashSet<UnitId> = units.iter().copied().collect();
        let mut searched = 0;
        while let Some(unit) = units.get(searched) {
            let needed =
                program.registry.find_unit(*unit).into_iter().flat_map(|it| &it.dependencies);
            let fresh: Vec<UnitId> =
                needed.copied().filter(|needed| known.insert(*needed)).collect();
            units.extend(fresh);
            searched += 1;
        }
        Whereabouts { units, possible, left }
    }
}

impl Program {
    /// Whether anything refers to the unit, or to one that uses it directly or not.
    pub(super) fn can_be_entered(&self, unit: UnitId) -> bool {
        let (mut users, mut searched) = (vec![unit], 0);
        while let Some(&used) = users.get(searched) {
            let is_fresh = |user: &UnitId| {
                self.registry[*user].dependencies.contains(&used) && !users.contains(user)
            };
            let fresh: Vec<UnitId> = self.registry.unit_ids().filter(is_fresh).collect();
            users.extend(fresh);
            searched += 1;
        }
        users.into_iter().any(|user| self.is_unit_in_use(user))
    }

    fn returns_references(&self, unit: UnitId) -> bool {
        let mut functions = self.registry[unit].functions.iter().map(|id| &self.registry[*id]);
        functions.any(|function| {
            let is_scripted = function.owner.is_none_or(|it| self.registry[it].is_script_object());
            function.signature.returns_ref && is_scripted && !function.generated
        })
    }
}
