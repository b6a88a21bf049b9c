//! One engine with the whole library, and the script that a command works on.

use std::cell::Cell;
use std::ffi::{CStr, c_int, c_void};
use std::io::{IsTerminal, Read, Write};
use std::path::Path;
use std::rc::Rc;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::Failure;
use super::arguments::{Limits, Setup};
use crate::diagnostics::{Severity, Style};
use crate::engine::{Engine, MessageInfo, Module, Outcome, Property};
use crate::ir::saved;
use crate::native::Callback;
use crate::platform::console::{self, flush, print};
use crate::platform::plugins;
use crate::runtime::{Budget, FunctionRef};
use crate::stdlib::builder::Builder;
use crate::stdlib::system::{self, Scheduler};
use crate::stdlib::text::Bytes;
use crate::stdlib::{self, Lib, Registrar};
use crate::vm::{self, Context};

type Exit<T = u8> = Result<T, Failure>;

static SCRIPT_ARGUMENTS: OnceLock<Vec<String>> = OnceLock::new();

thread_local! {
    static ERRORS: Cell<u32> = const { Cell::new(0) };
}

unsafe extern "C" fn show_message(message: *const MessageInfo, _: *mut c_void) {
    // SAFETY: the engine passes a message.
    let (text, severity) = unsafe { (CStr::from_ptr((*message).message), (*message).severity) };
    ERRORS.set(ERRORS.get() + u32::from(severity == Severity::Error as c_int));
    flush();
    let _ = std::io::stderr().write_all(text.to_bytes());
}

fn style() -> Style {
    match std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
        _ if !std::io::stderr().is_terminal() => Style::OneLine,
        false if console::enable_colors() => Style::ColoredSnippet,
        _ => Style::Snippet,
    }
}

fn register(engine: &Engine) -> Outcome {
    engine.set_property(Property::NullSafeReferences, 1)?;
    engine.set_property(Property::InitGlobalsAfterBuild, 0)?;
    stdlib::register_all(engine)?;
    system::register_coroutines(engine)?;
    system::register_sleep(engine)?;
    system::register_file(engine)?;
    system::register_file_system(engine)?;
    // A script written for a host without these may use their names for its own things.
    let extras = [
        "coroutine",
        "createCoRoutine",
        "yield",
        "sleep",
        "file",
        "filesystem",
        "getCommandLineArgs",
    ];
    engine.program().registry.replaceable_names.extend(extras.map(Into::into));
    let mut r = Registrar::new(engine);
    r.function("void collectGarbage()", |lib: Lib| {
        let runtime = &lib.engine.runtime;
        let before = runtime.collector_counts().work;
        runtime.collect_all();
        stdlib::charge((runtime.collector_counts().work - before) as usize)
    });
    r.leaf = true;
    r.function("void print(const string &in)", |text: Bytes| {
        stdlib::charge(text.length).map(|()| print(&text))
    });
    r.function("array<string>@ getCommandLineArgs()", |lib: Lib| {
        lib.0.new_string_array(SCRIPT_ARGUMENTS.get().into_iter().flatten())
    });
    r.finish()
}

pub struct Session<'a> {
    engine: &'a Engine,
    setup: &'a Setup,
}

impl Session<'_> {
    /// Makes an engine, does the work, and checks that the engine leaves nothing behind.
    pub fn with(setup: &Setup, work: impl FnOnce(&Session) -> Exit) -> Exit {
        crate::capi::publish_table();
        let owned = Engine::create();
        // SAFETY: it is released below.
        let session = Session { engine: unsafe { &*owned }, setup };
        let callback = Callback::plain(show_message as *const () as usize);
        session.engine.set_message_callback(Some(callback));
        session.engine.set_message_style(Some(style()));
        let outcome = register(session.engine)
            .map_err(|_| Failure::NotBuilt)
            .and_then(|()| setup.plugins.iter().try_for_each(|path| session.load_plugin(path)))
            .and_then(|()| work(&session));
        ERRORS.set(0);
        // SAFETY: this is the reference from `create`.
        unsafe { Engine::release(owned) };
        flush();
        outcome.and_then(|status| if ERRORS.get() == 0 { Ok(status) } else { Err(Failure::Leaked) })
    }

    fn fail<T>(&self, failure: Failure, message: &str) -> Exit<T> {
        self.engine.error(message);
        Err(failure)
    }

    fn load_plugin(&self, path: &Path) -> Exit<()> {
        type Entry = unsafe extern "C" fn(*mut Engine) -> c_int;
        // A bare name would be sought in the system's folders only.
        let local = path.exists().then(|| Path::new(".").join(path));
        // SAFETY: the user vouches for the library, which is never unloaded.
        let result = unsafe {
            plugins::load(local.as_deref().unwrap_or(path), crate::capi::find_function)
                .and_then(|library| {
                    Box::leak(Box::new(library)).get::<Entry>(b"asPlugin_Register\0")
                })
                .map(|entry| entry(self.engine.as_ptr()))
        };
        let reason = match result {
            Ok(0..) => return Ok(()),
            Ok(code) => format!("its asPlugin_Register returned {code}"),
            Err(error) => {
                std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
            }
        };
        self.fail(
            Failure::NotBuilt,
            &format!("the plug-in '{}' cannot be used: {reason}", path.display()),
        )
    }

    /// Builds a script, or loads a compiled module. No script code runs yet.
    pub fn load(&self, file: &str) -> Exit<&Module> {
        let builder = Builder::strict();
        builder.start(self.engine, "main");
        self.setup.words.iter().for_each(|word| builder.define(word));
        // A pipe can be read only once, and so is taken for a script.
        let bytes = Path::new(file)
            .is_file()
            .then(|| std::fs::read(file).ok())
            .flatten()
            .unwrap_or_default();
        let built = builder.module().and_then(|module| {
            if saved::is_saved_module(&bytes) {
                let mut rest = &bytes[..];
                module.load(&mut |room| rest.read_exact(room).is_ok())?;
            } else {
                builder.add_file(file).and_then(|_| builder.build())?;
            }
            Ok(module)
        });
        built.map_err(|_| Failure::NotBuilt)
    }

    pub fn check(&self, file: &str) -> Exit {
        self.engine.set_property(Property::Lints, 1).map_err(|_| Failure::NotBuilt)?;
        self.load(file).map(|_| 0)
    }

    pub fn compile(&self, file: &str, output: &Path, strip: bool) -> Exit {
        let bytes = self.load(file)?.save(strip).map_err(|_| Failure::NotBuilt)?;
        if output
            .canonicalize()
            .is_ok_and(|output| Path::new(file).canonicalize().is_ok_and(|file| file == output))
        {
            return self.fail(Failure::CannotWrite, "the output would replace the script itself");
        }
        match std::fs::write(output, bytes) {
            Ok(()) => Ok(0),
            Err(error) => self.fail(
                Failure::CannotWrite,
                &format!("'{}' cannot be written: {error}", output.display()),
            ),
        }
    }

    pub fn disassemble(&self, file: &str, as_ir: bool) -> Exit {
        let list = if as_ir { vm::print_ir } else { vm::disassemble };
        let units = self.load(file)?.state().units.clone();
        let functions: Vec<_> = units
            .iter()
            .flat_map(|unit| self.engine.program().registry[*unit].functions.clone())
            .collect();
        for id in functions {
            let code = list(&self.engine.runtime, id);
            if !code.is_empty() {
                let program = self.engine.program();
                let name = program.registry.show_function(&program.registry[id]);
                print(format!("{name}\n{code}\n").as_bytes());
            }
        }
        Ok(0)
    }

    fn main_function(&self, module: &Module, file: &str) -> Exit<FunctionRef> {
        let find = |declaration| module.finder().function_by_declaration(declaration, false);
        match find("void main()").or_else(|_| find("int main()")) {
            Ok(id) => Ok(self.engine.program().function(id)),
            Err(_) => self
                .fail(Failure::NotBuilt, &format!("'{file}' has no 'void main()' or 'int main()'")),
        }
    }

    pub fn run(&self, file: &str, arguments: &[String], limits: &Limits) -> Exit {
        SCRIPT_ARGUMENTS.get_or_init(|| arguments.to_vec());
        self.engine.runtime.heap.set_limit(limits.max_memory);
        let deadline = limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        self.time_left(deadline);
        let outcome = self.load(file).and_then(|module| {
            let main = self.main_function(module, file)?;
            self.time_left(deadline);
            module.reset_globals(None).map_err(|_| Failure::NotBuilt)?;
            self.schedule(&main, deadline)
        });
        // The globals' destructors are part of the run.
        self.time_left(deadline);
        self.engine.shut_down();
        match deadline.filter(|deadline| Instant::now() >= *deadline).and(limits.timeout) {
            Some(timeout) => {
                self.fail(Failure::TimedOut, &format!("the script timed out after {timeout:?}"))
            }
            None => outcome,
        }
    }

    /// Also makes it the budget of all that runs next.
    fn time_left(&self, deadline: Option<Instant>) -> Duration {
        let time = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        self.engine.runtime.settings.set_budget(Budget { time, ..Budget::default() });
        time.unwrap_or(Duration::MAX)
    }

    /// Runs `main` and its co-routines, until all have ended or one has failed.
    fn schedule(&self, main: &FunctionRef, deadline: Option<Instant>) -> Exit {
        let (scheduler, has_failed) = (Scheduler::default(), Rc::new(Cell::new(false)));
        let failed = has_failed.clone();
        scheduler.on_failure.replace(Some(Box::new(move |context: &Context| {
            failed.set(true);
            flush();
            let text = Engine::of(context.runtime()).render_exception(context, style());
            let _ = std::io::stderr().write_all(text.unwrap_or_default().as_bytes());
        })));
        let Some(context) = scheduler.add(&main.callable, true) else {
            return self.fail(Failure::Exception, "there is not enough memory to start the script");
        };
        while !self.time_left(deadline).is_zero() && scheduler.tick() > 0 && !has_failed.get() {
            let idle = Duration::from_millis(scheduler.idle_time().into());
            if !idle.is_zero() {
                flush();
                std::thread::sleep(idle.min(self.time_left(deadline)));
            }
        }
        // The destructors get only what is left.
        self.time_left(deadline);
        scheduler.abort_all();
        let status = context.return_primitive() as u8;
        // SAFETY: the scheduler left this context to us.
        unsafe { self.engine.return_context(context.as_ptr()) };
        if has_failed.get() { Err(Failure::Exception) } else { Ok(status) }
    }
}
