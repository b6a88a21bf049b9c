//! Running the initialisers of a module's globals.

use super::{Code, Engine, Module, Outcome, Property};
use crate::diagnostics::{Diagnostic, Position, Severity, Span};
use crate::runtime::{FunctionRef, Global};
use crate::types::*;
use crate::vm::{self, Context, State};

impl Module {
    pub(super) fn add_globals(&self, init_order: Vec<GlobalId>) -> Outcome {
        self.state().init_order.extend(&init_order);
        let runs_now = self.engine().config().is_on(Property::InitGlobalsAfterBuild);
        if runs_now { self.initialize(&init_order, None) } else { Ok(()) }
    }

    /// Releases the globals and runs their initialisers, in `context` if there is one.
    pub fn reset_globals(&self, context: Option<&Context>) -> Outcome {
        let globals = self.state().scope.globals.clone();
        let runtime = &self.engine().runtime;
        let in_use = runtime.values_in_use(&globals);
        runtime.empty_globals(&globals);
        let order = self.state().init_order.clone();
        let outcome = self.initialize(&order, context);
        for (global, unit) in in_use {
            // SAFETY: the unit is under way, so its globals still have their memory.
            if unsafe { !refill(global) } {
                vm::abort_users_of(runtime, unit);
            }
        }
        outcome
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
        let _budget = engine.runtime.share_budget_with_grace();
        let outcome = initializers
            .iter()
            .try_for_each(|(decl, code)| engine.run_initializer(context, decl, code));
        // The host reads the cause of a failure from its own context, and any outcome from its pool's.
        if outcome.is_ok() && requested.is_none() {
            let _ = context.unprepare();
        }
        initializers.iter().for_each(|(_, function)| _ = function.callable.header.refs.decrement());
        if let Some(context) = requested {
            // SAFETY: it came from `request_context`.
            unsafe { engine.return_context(context) };
        }
        outcome
    }
}

/// Puts a default value in a global that a failed initialiser left empty, since running code may
/// hold its address. False if there can be none.
///
/// # Safety
/// It is a script's global of a value type.
unsafe fn refill(Global { address, stored, .. }: Global) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        if !stored.is_constructed(address)
            && stored.class.shape().default_maker.is_some()
            && vm::construct_at(&stored.class, address).is_ok()
        {
            stored.mark_constructed(address);
        }
        stored.is_constructed(address)
    }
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
