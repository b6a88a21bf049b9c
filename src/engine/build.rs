//! Compiling into a module, and running the initialisers of its globals.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::module::{ModuleState, new_source};
use super::{Code, Engine, Module, Outcome, Property};
use crate::compiler::{self, Output, Request};
use crate::diagnostics::{Diagnostic, Position, Severity, Source, Span};
use crate::runtime::{FunctionRef, Program};
use crate::types::*;
use crate::vm::{Context, State};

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
            let request = Request { unit, namespace, access_mask, syntax };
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
            compiler::build(registry, scope, request, &sources)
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

    pub(super) fn add_globals(&self, init_order: Vec<GlobalId>) -> Outcome {
        self.state().init_order.extend(&init_order);
        let runs_now = self.engine().config().is_on(Property::InitGlobalsAfterBuild);
        if runs_now { self.initialize(&init_order, None) } else { Ok(()) }
    }

    /// Releases the globals and runs their initialisers, in `context` if there is one.
    pub fn reset_globals(&self, context: Option<&Context>) -> Outcome {
        let globals = self.state().scope.globals.clone();
        self.engine().runtime.empty_globals(&globals);
        let order = self.state().init_order.clone();
        self.initialize(&order, context)
    }

    fn initialize(&self, order: &[GlobalId], context: Option<&Context>) -> Outcome {
        let engine = self.engine();
        let initializers: Vec<(GlobalDecl, FunctionRef)> = {
            let mut program = engine.program();
            let with_code = |id: &GlobalId| {
                let decl = program.registry[*id].clone();
                decl.initializer.map(|function| (decl, program.function(function)))
            };
            order.iter().filter_map(with_code).collect()
        };
        if initializers.is_empty() {
            return Ok(());
        }
        let requested = context.is_none().then(|| engine.request_context());
        // SAFETY: a requested context is ours until it is returned.
        let context = context.or(unsafe { requested.and_then(|context| context.as_ref()) });
        let context = context.ok_or(Code::OutOfMemory)?;
        // An initialiser may discard the module, and with it the others.
        initializers.iter().for_each(|(_, function)| _ = function.callable.header.add_ref());
        let outcome = initializers
            .iter()
            .try_for_each(|(decl, code)| engine.run_initializer(context, decl, code));
        let _ = context.unprepare();
        initializers.iter().for_each(|(_, function)| _ = function.callable.header.refs.decrement());
        if let Some(context) = requested {
            // SAFETY: it came from `request_context`.
            unsafe { engine.return_context(context) };
        }
        outcome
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

impl Engine {
    fn run_initializer(
        &self,
        context: &Context,
        global: &GlobalDecl,
        code: &FunctionRef,
    ) -> Outcome {
        let state = context.prepare(&code.callable).and_then(|()| context.execute());
        let cause = match state {
            Ok(State::Finished) => return Ok(()),
            Ok(State::Exception) => context.exception_text(),
            Ok(State::Suspended) => {
                context.abort();
                "it was suspended".into()
            }
            Ok(_) => "it was aborted".into(),
            Err(_) => "the context is busy".into(),
        };
        let message = format!("the initialisation of '{}' failed: {cause}", global.name);
        let (section, at) = global
            .location
            .as_ref()
            .map_or(("", Position::default()), |l| (&l.section, l.position));
        self.report_at(section, at, message);
        Err(Code::InitGlobalsFailed)
    }

    /// An error, with its line if the section's text is at hand.
    fn report_at(&self, section: &str, at: Position, message: String) {
        match self.source_named(section).and_then(|source| Some((source.offset(at)?, source))) {
            Some((start, source)) => {
                self.report(&Diagnostic::new(
                    Severity::Error,
                    &source,
                    Span { start, end: start },
                    message,
                ));
            }
            None => self.write_message(section, at, Severity::Error, &message),
        }
    }
}
