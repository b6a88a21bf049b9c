//! Runs scripts by turns. Each script is a ring of co-routines, of which one runs until it yields.
//!
//! Scripts call back into the scheduler while it runs them, so no borrow is held across a run.

use std::cell::{Cell, RefCell};
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::OnceLock;
use std::time::Instant;

use crate::engine::{Engine, Outcome};
use crate::native::Guard;
use crate::runtime::{Callable, Header};
use crate::stdlib::registrar::Registrar;
use crate::stdlib::{Raising, fail, out_of_memory};
use crate::vm::{self, Context, State};

/// The key of a context's user data that points at its scheduler. The host API reserves it for this.
const SCHEDULER_KEY: usize = 1002;

/// The time in milliseconds, which may wrap.
pub type Clock = unsafe extern "C" fn() -> u32;

type FailureCallback = Box<dyn Fn(&Context)>;

struct Script {
    coroutines: RefCell<Vec<&'static Context>>,
    current: Cell<usize>,
    /// When it fell asleep, and for how long.
    sleep: Cell<Option<(u32, u32)>>,
    /// The host takes this context when it has ended.
    kept: *mut Context,
}

#[derive(Default)]
pub struct Scheduler {
    scripts: RefCell<Vec<Rc<Script>>>,
    running: RefCell<Option<Rc<Script>>>,
    pub clock: Cell<Option<(Clock, Guard)>>,
    /// Called in place of the report, for each context that ended without finishing.
    pub on_failure: RefCell<Option<FailureCallback>>,
}

impl Script {
    fn has(&self, context: &Context) -> bool {
        self.coroutines.borrow().iter().any(|own| std::ptr::eq(*own, context))
    }

    fn retire(&self, context: &'static Context) {
        context.user_data.set(SCHEDULER_KEY, null_mut());
        if context.as_ptr() != self.kept {
            let _ = context.unprepare();
            // SAFETY: it came from `request_context`, and has left the ring.
            unsafe { Engine::of(context.runtime()).return_context(context.as_ptr()) };
        }
    }
}

impl Scheduler {
    fn now(&self) -> u32 {
        static START: OnceLock<Instant> = OnceLock::new();
        let Some((clock, guard)) = self.clock.get() else {
            return START.get_or_init(Instant::now).elapsed().as_millis() as u32;
        };
        // SAFETY: the host gave this function.
        unsafe { guard.call(clock as usize, [null_mut(); 3]) }.map_or(0, |time| time as u32)
    }

    fn prepare(&self, function: &Callable) -> Option<&'static Context> {
        let engine = Engine::of(function.target.runtime());
        // SAFETY: a requested context is ours until it is returned.
        let context = unsafe { engine.request_context().as_ref() }?;
        if context.prepare(function).is_err() {
            // SAFETY: as above.
            unsafe { engine.return_context(context.as_ptr()) };
            return None;
        }
        context.user_data.set(SCHEDULER_KEY, std::ptr::from_ref(self).cast_mut().cast());

        Some(context)
    }

    /// The context is prepared, and its arguments can be set.
    pub fn add(&self, function: &Callable, keep: bool) -> Option<&'static Context> {
        let context = self.prepare(function)?;
        let (coroutines, kept) =
            (vec![context].into(), if keep { context.as_ptr() } else { null_mut() });
        self.scripts.borrow_mut().push(Rc::new(Script {
            coroutines,
            current: 0.into(),
            sleep: None.into(),
            kept,
        }));
        Some(context)
    }

    fn script_of(&self, context: &Context) -> Option<Rc<Script>> {
        self.running
            .borrow()
            .iter()
            .chain(self.scripts.borrow().iter())
            .find(|script| script.has(context))
            .cloned()
    }

    pub fn add_coroutine(&self, beside: &Context, function: &Callable) -> Option<&'static Context> {
        let script = self.script_of(beside)?;
        self.prepare(function).inspect(|context| script.coroutines.borrow_mut().push(context))
    }

    pub fn next_coroutine(&self) {
        if let Some(script) = &*self.running.borrow() {
            script
                .current
                .set((script.current.get() + 1) % script.coroutines.borrow().len().max(1));
        }
    }

    pub fn put_to_sleep(&self, context: &Context, milliseconds: u32) {
        if let Some(script) = self.script_of(context) {
            script.sleep.set(Some((self.now(), milliseconds)));
        }
    }

    fn remaining_sleep(&self, script: &Script) -> u32 {
        script
            .sleep
            .get()
            .map_or(0, |(start, length)| length.saturating_sub(self.now().wrapping_sub(start)))
    }

    /// The milliseconds until a script has something to do.
    pub fn idle_time(&self) -> u32 {
        self.scripts.borrow().iter().map(|script| self.remaining_sleep(script)).min().unwrap_or(0)
    }

    /// Gives each script that is awake one turn. Returns how many remain.
    pub fn tick(&self) -> usize {
        if self.running.borrow().is_none() {
            // By index, so that a script which another one starts has its first turn in this tick.
            (0..)
                .map_while(|index: usize| self.scripts.borrow().get(index).cloned())
                .filter(|script| self.remaining_sleep(script) == 0)
                .for_each(|script| self.run(script));
            self.scripts.borrow_mut().retain(|script| !script.coroutines.borrow().is_empty());
        }
        self.scripts.borrow().len()
    }

    fn run(&self, script: Rc<Script>) {
        let index = script.current.get();
        let Some(context) = script.coroutines.borrow().get(index).copied() else { return };
        script.sleep.set(None);
        self.running.replace(Some(script.clone()));
        let state = context.execute();
        self.running.take();
        if state == Ok(State::Suspended) {
            return;
        }
        match &*self.on_failure.borrow() {
            _ if state == Ok(State::Finished) => {}
            Some(callback) => callback(context),
            None if context.as_ptr() != script.kept => {
                Engine::of(context.runtime()).report_exception(context)
            }
            None => {}
        }
        let remaining = {
            let mut ring = script.coroutines.borrow_mut();
            ring.retain(|other| !std::ptr::eq(*other, context));
            ring.len()
        };
        script.current.set(if index < remaining { index } else { 0 });
        script.retire(context);
    }

    /// A script that is running leaves at the end of its turn.
    pub fn abort_all(&self) {
        let mut budget = None;
        for script in self.scripts.take() {
            for context in script.coroutines.take() {
                budget = budget.or_else(|| context.runtime().share_budget());
                context.abort();
                if context.state() != State::Active {
                    script.retire(context);
                }
            }
        }
    }
}

fn current() -> Raising<(&'static Scheduler, &'static Context)> {
    let context = vm::active_context();
    // SAFETY: a context has this pointer only while it is in that scheduler.
    let scheduler = context.and_then(|context| unsafe {
        context.user_data.get(SCHEDULER_KEY).cast::<Scheduler>().as_ref()
    });
    scheduler.zip(context).map_or_else(|| fail("This script is not run by a scheduler"), Ok)
}

pub fn register_sleep(engine: &Engine) -> Outcome {
    let mut r = Registrar::new(engine);
    r.function("void sleep(uint)", |milliseconds: u32| {
        current().map(|(scheduler, context)| {
            scheduler.put_to_sleep(context, milliseconds);
            context.suspend();
        })
    });
    r.finish()
}

pub fn register_coroutines(engine: &Engine) -> Outcome {
    let mut r = Registrar::new(engine);
    r.function("void yield()", || {
        current().map(|(scheduler, context)| {
            scheduler.next_coroutine();
            context.suspend();
        })
    });
    r.run(|engine| engine.register_funcdef("void coroutine(dictionary@)"));
    r.function(
        "void createCoRoutine(coroutine@, dictionary@)",
        |function: *mut Callable, arguments: *mut Header| {
            // SAFETY: a native function owns its handle arguments, which are null or alive.
            unsafe {
                let started: Raising = function.as_ref().map_or(Ok(()), |function| {
                    let (scheduler, context) = current()?;
                    let coroutine = scheduler
                        .add_coroutine(context, function)
                        .map_or_else(out_of_memory, Ok)?;
                    let _ = coroutine.set_arg_object(0, arguments.cast());
                    Ok(())
                });
                Header::release(function.cast());
                Header::release(arguments);
                started
            }
        },
    );
    r.finish()
}
