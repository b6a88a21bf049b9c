//! Freeing the units that nothing uses any more, and at last the whole runtime.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use rustc_hash::FxHashSet;

use super::*;
use crate::types::{FuncId, GlobalId, Type, TypeId, UnitId};

const UNITS_PER_COLLECTION_STEP: usize = 4;
/// How often the collector passes over the globals that wait, before it tries them again.
const FEWEST_PASSES: usize = 8;

/// One thread sweeps at a time, and no destructor starts another sweep.
#[derive(Default)]
pub(super) struct Sweeper {
    is_busy: AtomicBool,
    /// A sweep was turned away.
    is_wanted: AtomicBool,
    /// An abandoned unit still has global objects, or a reset has set some aside.
    has_waiting_globals: AtomicBool,
    /// Since the last sweep.
    passes: AtomicUsize,
}

impl Sweeper {
    fn work<R>(&self, work: impl FnOnce() -> R) -> Option<R> {
        let result = (!self.is_busy.swap(true, Acquire)).then(work)?;
        self.is_busy.store(false, Release);
        Some(result)
    }
}

impl Program {
    /// Says that no module holds the unit. `Runtime::sweep` frees it once nothing else does.
    pub fn abandon_unit(&mut self, unit: UnitId) {
        if !self.abandoned.contains(&unit) {
            self.abandoned.push(unit);
        }
    }

    pub fn is_abandoned(&self, unit: UnitId) -> bool {
        self.abandoned.contains(&unit)
    }

    /// Whether the host, a context or an object still refers to something in the unit.
    pub fn is_unit_in_use(&self, unit: UnitId) -> bool {
        let unit = &self.registry[unit];
        unit.types.iter().any(|id| self.is_type_in_use(*id))
            || unit.functions.iter().any(|id| self.is_function_in_use(*id))
    }

    pub fn is_type_in_use(&self, id: TypeId) -> bool {
        self.existing_class(id).is_some_and(|class| class.is_held() || class.live_objects() > 0)
    }

    pub fn is_function_in_use(&self, id: FuncId) -> bool {
        let twins = [self.functions.get(id.index()), self.virtual_functions.get(id.index())];
        twins.into_iter().flatten().any(|twin| twin.callable.header.refs.get() > 1)
    }

    /// Removes a type's declaration. Its twin stays valid until the runtime is dropped.
    pub fn remove_type(&mut self, id: TypeId) {
        self.retired.extend(self.classes.take(id.index()).map(Dying::Class));
        self.hooks.remove(&id);
        self.registry.remove_type(id);
    }

    /// Removes a function's declaration. Its twin stays valid until the runtime is dropped.
    pub fn remove_function(&mut self, id: FuncId) {
        let twins = self.take_function(id);
        self.retired.extend(twins);
        self.registry.remove_function(id);
    }

    /// Removes a registered global's declaration.
    pub fn remove_global(&mut self, id: GlobalId) {
        self.globals.take(id.index());
        self.registry.remove_global(id);
    }

    fn take_function(&mut self, id: FuncId) -> impl Iterator<Item = Dying> + use<> {
        self.bodies.take(id.index());
        self.inlinable.forget(id);
        self.bindings.take(id.index());
        let twins = [self.functions.take(id.index()), self.virtual_functions.take(id.index())];
        twins.into_iter().flatten().map(|twin| Dying::Function(twin.as_ptr().cast()))
    }

    /// Those of the abandoned units that still have an object in one.
    fn abandoned_globals(&self) -> Vec<GlobalId> {
        let waiting = self.abandoned.iter().filter(|unit| self.has_live_globals(**unit));
        waiting.flat_map(|unit| self.registry[*unit].globals.iter().copied()).collect()
    }

    fn has_live_globals(&self, unit: UnitId) -> bool {
        let mut globals =
            self.registry[unit].globals.iter().filter_map(|id| self.existing_global(*id));
        globals.any(|global| global.holds_object())
            || self.displaced.iter().any(|old| old.unit == unit)
    }

    /// The abandoned units that are not in use, and that no unit which stays depends on.
    fn unused_units(&self) -> Vec<UnitId> {
        let mut unused: FxHashSet<UnitId> = self
            .abandoned
            .iter()
            .copied()
            .filter(|unit| !self.is_unit_in_use(*unit) && !self.has_live_globals(*unit))
            .collect();
        if unused.is_empty() {
            return Vec::new();
        }
        let mut staying: Vec<UnitId> =
            self.registry.unit_ids().filter(|unit| !unused.contains(unit)).collect();
        while let Some(unit) = staying.pop() {
            staying.extend(self.registry[unit].dependencies.iter().filter(|on| unused.remove(on)));
        }
        self.abandoned.iter().copied().filter(|unit| unused.contains(unit)).collect()
    }

    fn twins_of(&self, unit: UnitId) -> impl Iterator<Item = Dying> {
        let unit = &self.registry[unit];
        let functions = unit.functions.iter().flat_map(|id| {
            [self.functions.get(id.index()), self.virtual_functions.get(id.index())]
        });
        let classes = unit.types.iter().filter_map(|id| self.existing_class(*id));
        let functions = functions.flatten().map(|twin| Dying::Function(twin.as_ptr().cast()));
        functions.chain(classes.map(Dying::Class))
    }

    fn all_twins(&self) -> Vec<Dying> {
        let functions = self.functions.values().chain(self.virtual_functions.values());
        let functions = functions.map(|twin| Dying::Function(twin.as_ptr().cast()));
        let classes = self.classes.values().copied().map(Dying::Class);
        functions.chain(classes).chain(self.retired.iter().copied()).collect()
    }

    fn take_unit(&mut self, id: UnitId, twins: &mut Vec<Dying>) {
        let unit = &mut self.registry[id];
        let (types, functions) = (unit.types.clone(), unit.functions.clone());
        for global in unit.globals.clone() {
            self.globals.take(global.index());
        }
        for function in functions {
            twins.extend(self.take_function(function));
        }
        for class in types.iter().filter_map(|ty| self.classes.take(ty.index())) {
            self.spare_tallies.push(class.tally);
            twins.push(Dying::Class(class));
        }
        self.archives.remove(&id);
        self.subtypes.remove(&id);
        self.registry.remove_unit(id);
    }
}

impl Runtime {
    /// Frees the abandoned units that nothing refers to. The program's lock must not be held.
    pub fn sweep(&self) {
        self.sweep_fully();
        // A unit weighs far more than the garbage cycles that may be all that holds it.
        let mut program = self.lock();
        program.lingering = program.lingering.min(program.abandoned.len());
        let is_due = program.abandoned.len() >= program.lingering + UNITS_PER_COLLECTION_STEP;
        if is_due && self.settings.auto_collect.load(Relaxed) {
            program.lingering = program.abandoned.len();
            drop(program);
            self.collect_step();
            self.sweep_fully();
        }
    }

    fn sweep_fully(&self) {
        let sweeper = &self.sweeper;
        sweeper.passes.store(0, Relaxed);
        sweeper.has_waiting_globals.store(true, Relaxed);
        sweeper.is_wanted.store(true, SeqCst);
        let sweep = || {
            sweeper.is_wanted.store(false, SeqCst);
            while self.sweep_once() {}
        };
        while sweeper.work(sweep).is_some() && sweeper.is_wanted.load(SeqCst) {}
    }

    pub(super) fn note_waiting_globals(&self) {
        self.sweeper.has_waiting_globals.store(true, Relaxed);
    }

    #[inline(always)]
    pub fn has_waiting_globals(&self) -> bool {
        self.sweeper.has_waiting_globals.load(Relaxed)
    }

    /// Tries again to release the global objects that a sweep had to leave. That looks at all
    /// contexts, so unless it is urgent it happens less often the more there are.
    pub(super) fn retry_waiting_globals(&self, is_urgent: bool) {
        if self.has_waiting_globals() {
            let passes = self.sweeper.passes.fetch_add(1, Relaxed);
            let interval = FEWEST_PASSES + self.contexts.lock().addresses.len() / 4;
            if is_urgent || passes.is_multiple_of(interval) {
                self.sweeper.work(|| self.release_waiting_globals());
            }
        }
    }

    fn release_waiting_globals(&self) {
        self.release_displaced_objects(true);
        let globals = self.lock().abandoned_globals();
        self.release_deserted_globals(&globals);
        self.note_whether_globals_wait();
    }

    fn note_whether_globals_wait(&self) {
        let program = self.lock();
        let waits = !program.displaced.is_empty() || !program.abandoned_globals().is_empty();
        self.sweeper.has_waiting_globals.store(waits, Relaxed);
    }

    fn sweep_once(&self) -> bool {
        // Code that outlived its module may have stored objects in the globals again.
        self.release_displaced_objects(false);
        let globals = self.lock().abandoned_globals();
        self.release_idle_globals(&globals);
        self.note_whether_globals_wait();

        let (units, twins) = {
            let mut program = self.lock();
            let units = program.unused_units();
            program.abandoned.retain(|unit| !units.contains(unit));
            let twins: Vec<Dying> = units.iter().flat_map(|unit| program.twins_of(*unit)).collect();
            (units, twins)
        };
        // The host's callbacks may still ask about the declarations.
        twins.into_iter().for_each(|twin| self.let_go(twin));
        let mut twins = Vec::new();
        let mut program = self.lock();
        units.iter().for_each(|unit| program.take_unit(*unit, &mut twins));
        twins.append(&mut program.doomed);
        if !twins.is_empty() && self.heap.has_readers() {
            program.doomed.extend(twins.extract_if(.., |it| matches!(it, Dying::Class(_))));
        }
        drop(program);
        // SAFETY: nothing refers to the units.
        twins.into_iter().for_each(|twin| unsafe { free(twin) });
        !units.is_empty()
    }

    /// Releases what a twin holds of the host's and of other units.
    fn let_go(&self, twin: Dying) {
        if let Dying::Function(function) = twin {
            let function = function.cast::<Function>();
            // SAFETY: it is a twin, and nothing runs its code any more.
            unsafe {
                (*function).bind_import(None);
                (*function).lowered = Default::default();
                (*function).code = Default::default();
            }
        }
        self.clean_up_user_data(twin);
    }

    /// Runs the clean-up callbacks of all types and functions, which stay usable.
    pub fn clean_up_declarations(&self) {
        let twins = self.lock().all_twins();
        twins.into_iter().for_each(|twin| self.clean_up_user_data(twin));
    }

    fn clean_up_user_data(&self, twin: Dying) {
        let user_data = match twin {
            Dying::Class(class) => &class.get().user_data,
            // SAFETY: it is a twin.
            Dying::Function(function) => unsafe { &(*function.cast::<Function>()).user_data },
            Dying::Object(_) => return,
        };
        let keys = user_data.keys();
        if !keys.is_empty() {
            // SAFETY: the twin is still whole.
            unsafe { (self.services.clean_up)(self, twin) };
            keys.into_iter().for_each(|key| _ = user_data.set(key, std::ptr::null_mut()));
        }
    }

    /// The last step before the runtime is dropped, while the engine still answers the host: runs the
    /// clean-up callbacks of all twins, and returns the string constants. No script may be running.
    pub fn shut_down(&self) {
        let twins = self.lock().all_twins();
        twins.into_iter().for_each(|twin| self.let_go(twin));
    }

    /// The declarations of the script functions and types that the host still holds.
    pub fn held_declarations(&self) -> Vec<String> {
        let program = self.lock();
        let (registry, units) =
            (&program.registry, program.abandoned.iter().map(|unit| &program.registry[*unit]));
        let is_held =
            |id: &&TypeId| program.existing_class(**id).is_some_and(|class| class.is_held());
        let types = units.clone().flat_map(|unit| &unit.types).filter(is_held);
        let functions =
            units.flat_map(|unit| &unit.functions).filter(|id| program.is_function_in_use(**id));
        let functions = functions.map(|id| registry.show_function(&registry[*id]));
        functions.chain(types.map(|id| registry.show(Type::new(*id)))).collect()
    }

    /// The same for all types and functions, registered ones too. The host may release those as late
    /// as in the clean-up callbacks of `shut_down`.
    pub fn declarations_held_to_the_end(&self) -> Vec<String> {
        let program = self.lock();
        let registry = &program.registry;
        let is_held =
            |id: &TypeId| program.existing_class(*id).is_some_and(|class| class.is_held());
        let types = registry.type_ids().filter(is_held).map(|id| registry.show(Type::new(id)));
        let functions = registry.function_ids().filter(|id| program.is_function_in_use(*id));
        functions.map(|id| registry.show_function(&registry[id])).chain(types).collect()
    }

    /// The types that still have objects, each with their number. If the host holds any, the runtime
    /// must be leaked and not dropped.
    pub fn live_objects(&self) -> Vec<(String, usize)> {
        let held = self.collector.held_objects();
        let program = self.lock();
        let name = |class: &Class| match program.registry.find_type(class.id) {
            Some(_) if class.id != TypeId::UNTYPED => program.registry.show(Type::new(class.id)),
            _ => class.name.to_string(),
        };
        let classes = program.classes.values().copied().chain([self.delegate_class()]);
        let counts = classes.map(|class| (class, class.live_objects())).chain(held);
        counts.filter(|(_, count)| *count > 0).map(|(class, count)| (name(&class), count)).collect()
    }
}

unsafe fn free(twin: Dying) {
    // SAFETY: the caller took the twin out of the program.
    unsafe {
        match twin {
            Dying::Class(class) => class.free(),
            Dying::Function(function) => (*function).target.free(),
            Dying::Object(_) => {}
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: the runtime is going, and with it all that could refer to a twin.
        self.all_twins().iter().chain(&self.doomed).for_each(|twin| unsafe { free(*twin) });
    }
}
