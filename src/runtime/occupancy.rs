//! Which units some context may be in the middle of. Their code borrows their global objects
//! without a reference, so those must stay.
//!
//! The stack of another thread's running context cannot be read. But it got into a unit by one of few
//! ways: a function that somebody holds a reference to, an object that is known by a type from outside,
//! a unit that uses this one, or a call that the library made, such as a destructor's.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

use rustc_hash::FxHashSet;

use super::{Program, Runtime};
use crate::types::{TypeId, UnitId};

/// How much is known of where a context is, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sight {
    /// Its units have been listed.
    Clear,
    /// It is in a call that the host prepared.
    FromHost,
    /// It may be anywhere.
    Lost,
}

/// The contexts of an engine. The VM keeps it.
#[derive(Default)]
pub struct ContextList {
    pub addresses: FxHashSet<usize>,
    /// Adds the units that the context at this address is running, as far as they can be seen.
    pub list_units: Option<unsafe fn(usize, &mut Vec<UnitId>) -> Sight>,
}

impl Runtime {
    /// The units that the contexts at some addresses are in the middle of, and those that they use.
    /// `None` if another thread is running one of them.
    pub fn units_in_use_by(&self, is_asked: impl Fn(usize) -> bool) -> Option<Vec<UnitId>> {
        let (units, sight) = self.survey(is_asked);
        (sight == Sight::Clear).then_some(units)
    }

    /// Whether no context is in the unit. One that enters it later sees all that was written before.
    pub(super) fn is_deserted(&self, unit: UnitId) -> bool {
        fence(SeqCst);
        let (units, sight) = self.survey(|_| true);
        if units.contains(&unit) || sight == Sight::Lost {
            return false;
        }
        let program = self.lock();
        // The host may have yet to read a reference that a finished call returned.
        let is_certain =
            sight == Sight::Clear && !program.any_user_of(unit, Program::returns_references);
        is_certain || !program.any_user_of(unit, Program::has_entrance)
    }

    fn survey(&self, is_asked: impl Fn(usize) -> bool) -> (Vec<UnitId>, Sight) {
        let (mut units, mut sight) = (Vec::new(), Sight::Clear);
        let contexts = self.contexts.lock();
        for address in contexts.addresses.iter().filter(|address| is_asked(**address)) {
            // SAFETY: a context leaves the list before it is freed.
            let seen = contexts.list_units.map(|list| unsafe { list(*address, &mut units) });
            sight = sight.max(seen.unwrap_or(Sight::Lost));
        }
        drop(contexts);
        let program = self.lock();
        let mut searched = 0;
        while let Some(unit) = units.get(searched) {
            let needed =
                program.registry.find_unit(*unit).into_iter().flat_map(|it| &it.dependencies);
            let fresh: Vec<UnitId> =
                needed.filter(|needed| !units.contains(needed)).copied().collect();
            units.extend(fresh);
            searched += 1;
        }
        (units, sight)
    }
}

impl Program {
    /// Asks about the unit, and all that use it directly or not.
    pub(super) fn any_user_of(&self, unit: UnitId, ask: fn(&Program, UnitId) -> bool) -> bool {
        let (mut users, mut searched) = (vec![unit], 0);
        while let Some(&used) = users.get(searched) {
            let is_fresh = |user: &UnitId| {
                self.registry[*user].dependencies.contains(&used) && !users.contains(user)
            };
            let fresh: Vec<UnitId> = self.registry.unit_ids().filter(is_fresh).collect();
            users.extend(fresh);
            searched += 1;
        }
        users.into_iter().any(|user| ask(self, user))
    }

    fn returns_references(&self, unit: UnitId) -> bool {
        let mut functions = self.registry[unit].functions.iter().map(|id| &self.registry[*id]);
        functions.any(|function| {
            let is_scripted = function.owner.is_none_or(|it| self.registry[it].is_script_object());
            function.signature.returns_ref && is_scripted && !function.generated
        })
    }

    /// Whether a script that knows nothing of the unit could have called into it.
    fn has_entrance(&self, id: UnitId) -> bool {
        let (registry, unit) = (&self.registry, &self.registry[id]);
        let has_foreign_supertype = |class: TypeId| {
            let interfaces = registry[class].interfaces.iter().copied();
            registry.lineage(class).chain(interfaces).any(|it| registry[it].origin.unit != Some(id))
        };
        unit.functions.iter().any(|function| self.is_function_in_use(*function))
            || unit.types.iter().any(|ty| self.is_type_in_use(*ty) && has_foreign_supertype(*ty))
    }
}
