//! Compiling into a module.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::module::{ModuleState, new_source};
use super::{Code, Engine, Module, Outcome};
use crate::compiler::{self, Output, Request};
use crate::diagnostics::{Diagnostic, Severity, Source, Span};
use crate::runtime::{FunctionRef, Program};
use crate::types::*;

/// One build at a time: the callbacks that it runs see half-made declarations.
pub(super) struct Building<'a>(&'a Engine);

impl Drop for Building<'_> {
    fn drop(&mut self) {
        self.0.is_building.store(false, Ordering::Release);
    }
}

impl Engine {
    pub(super) fn start_building(&self) -> Outcome<Building<'_>> {
        if self.is_building.swap(true, Ordering::Acquire) {
            return Err(Code::BuildInProgress);
        }
        let building = Building(self);
        self.check_configuration().map(|()| building)
    }

    /// The engine's budget and memory limit may be meant for one frame of a small script, so a build
    /// always gets enough for ordinary work.
    fn build_budget(&self) -> BuildBudget {
        const LEAST_MEMORY: usize = 32 << 20;
        const LEAST_TIME_IF_SUSPENDING: Duration = Duration::from_secs(5);
        let (heap, mut budget) = (&self.runtime.heap, self.runtime.settings.budget().with_grace());
        if budget.suspends {
            budget.time = budget.time.map(|time| time.max(LEAST_TIME_IF_SUSPENDING));
        }
        let memory = heap.limit().map(|limit| limit.saturating_sub(heap.used()).max(LEAST_MEMORY));
        BuildBudget { deadline: budget.start().deadline, memory }
    }

    /// Asks the template's callback, once, whether this instance may exist.
    pub(super) fn approve_instance(&self, id: TypeId) -> Result<(), String> {
        let (class, callback) = {
            let mut program = self.program();
            let template = program.registry[id].template.unwrap_or(id);
            check_members(&program.registry, template, id)?;
            let callback = program.registry[template].behaviours.get(Behaviour::TemplateCallback);
            let Some(callback) = callback else { return Ok(()) };
            (program.class(id), program.function(callback))
        };
        let Some(binding) = callback.binding.as_ref() else { return Ok(()) };
        if binding.target[0] == 0 && binding.data.is_null()
            || class.is_approved.load(Ordering::Acquire)
        {
            return Ok(());
        }
        let mut needs_no_collector = 0u64;
        let mut slots = [0, 0, class.as_ptr() as u64, &raw mut needs_no_collector as u64, 0];
        // SAFETY: registration checked that the callback takes these two addresses.
        let is_approved = unsafe { binding.call(slots.as_mut_ptr()) } as u8 != 0;
        let registry = &mut self.program().registry;
        if !is_approved {
            let name = registry.show(Type::new(id));
            return Err(format!("the template '{}' does not accept '{name}'", class.name));
        }
        if needs_no_collector != 0 {
            registry[id].flags.remove(TypeFlags::GC);
        }
        class.is_approved.store(true, Ordering::Release);
        Ok(())
    }
}

impl Module {
    /// Runs the compiler on a new unit, and keeps the result if it has no error.
    fn compile(
        &self,
        compiler: impl FnOnce(&mut Registry, &mut ModuleScope, &Request) -> Output,
    ) -> Outcome<(UnitId, Output)> {
        let engine = self.engine();
        let (unit, before, mut output) = {
            let mut state = self.state();
            let (syntax, mut program) = (engine.config().syntax, engine.program());
            let ModuleState { namespace, access_mask, .. } = *state;
            let (unit, before) = (program.registry.add_unit(), state.scope.clone());
            program.registry[unit].is_addition = !state.units.is_empty();
            let request =
                Request { unit, namespace, access_mask, syntax, budget: engine.build_budget() };
            let mut output = compiler(&mut program.registry, &mut state.scope, &request);
            for (function, body) in output.bodies.drain(..).filter(|_| !output.failed) {
                program.set_body(function, body);
            }
            state.units.push(unit);
            (unit, before, output)
        };
        output.diagnostics.iter().for_each(|diagnostic| engine.report(diagnostic));
        if !output.failed {
            output.failed = !self.approve_instances(&output.instances);
        }
        if output.failed {
            self.state().scope = before;
            self.disown(unit);
            engine.runtime.sweep();
            return Err(Code::Error);
        }
        Ok((unit, output))
    }

    fn approve_instances(&self, instances: &[(TypeId, Arc<Source>, Span)]) -> bool {
        let mut asked = rustc_hash::FxHashSet::default();
        let mut all_approved = true;
        for (id, source, span) in instances.iter().filter(|instance| asked.insert(instance.0)) {
            if let Err(reason) = self.engine().approve_instance(*id) {
                self.engine().report(&Diagnostic::new(Severity::Error, source, *span, reason));
                all_approved = false;
            }
        }
        all_approved
    }

    fn disown(&self, unit: UnitId) {
        self.state().units.retain(|own| *own != unit);
        self.engine().program().abandon_unit(unit);
    }

    /// Replaces the module's contents with what its pending sections declare.
    pub fn build(&self) -> Outcome {
        let engine = self.engine();
        self.clear();
        let building = engine.start_building()?;
        let sources = std::mem::take(&mut self.state().pending);
        if sources.is_empty() {
            return Ok(());
        }
        let (unit, output) = self.compile(|registry, scope, request| {
            // The default namespace is for look-ups and additions, not for whole sections.
            let request = Request { namespace: NamespaceId::GLOBAL, ..*request };
            compiler::build(registry, scope, &request, &sources)
        })?;
        drop(building);
        if is_empty(&engine.program(), unit, &output)
            && self.state().scope.symbols.names().next().is_none()
        {
            engine.error("the module's sections declare nothing");
            self.clear();
            return Err(Code::Error);
        }
        self.state().sources = sources;
        self.add_globals(output.init_order)
    }

    /// The function has a reference for the caller.
    pub fn compile_function(
        &self,
        section: &str,
        text: &[u8],
        line_offset: i32,
        add_to_module: bool,
    ) -> Outcome<FunctionRef> {
        let (engine, source) = (self.engine(), new_source(section, text, line_offset)?);
        engine.runtime.sweep();
        let _building = engine.start_building()?;
        let (unit, output) = self.compile(|registry, scope, request| {
            compiler::compile_function(registry, scope, request, &source, add_to_module)
        })?;
        let function = engine.program().function(output.function.ok_or(Code::Error)?);
        function.callable.header.add_ref();
        if !add_to_module {
            self.disown(unit);
        }
        Ok(function)
    }

    pub fn compile_global(&self, section: &str, text: &[u8], line_offset: i32) -> Outcome {
        let source = new_source(section, text, line_offset)?;
        let building = self.engine().start_building()?;
        let (_, output) = self.compile(|registry, scope, request| {
            compiler::compile_global(registry, scope, request, &source)
        })?;
        drop(building);
        self.add_globals(output.init_order)
    }
}

/// A template's `T@` needs an argument that has handles, and so does its `T&inout`.
fn check_members(registry: &Registry, template: TypeId, instance: TypeId) -> Result<(), String> {
    let pairs = registry[template].type_args.iter().zip(&registry[instance].type_args);
    let has_no_handles = |arg: &Type| {
        !registry[arg.id].has_handles() && !registry[arg.id].flags.contains(TypeFlags::ASHANDLE)
    };
    for (param, arg) in pairs.filter(|(_, arg)| has_no_handles(arg)) {
        let needs_handles = |ty: Type, mode| {
            ty.id == param.id
                && (ty.handle || mode == RefMode::InOut && !registry.options.unsafe_references)
        };
        let is_impossible = |method: &&FuncId| {
            let signature = &registry[**method].signature;
            needs_handles(signature.result, RefMode::Value)
                || signature.params.iter().any(|p| needs_handles(p.ty, p.mode))
        };
        if let Some(method) = registry[template].methods.iter().find(is_impossible) {
            let (method, arg) = (registry.show_function(&registry[*method]), registry.show(*arg));
            return Err(format!("'{method}' needs a type that has handles, and '{arg}' has none"));
        }
    }
    Ok(())
}

fn is_empty(program: &Program, unit: UnitId, output: &Output) -> bool {
    let unit = &program.registry[unit];
    unit.types.is_empty() && unit.functions.is_empty() && output.init_order.is_empty()
}
