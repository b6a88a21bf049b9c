//! The `asrs` command.

mod arguments;
mod session;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use session::Session;

use crate::platform::{console, threads};

/// The exit statuses that are not a script's own.
#[derive(Clone, Copy)]
enum Failure {
    NotBuilt = 2,
    Exception = 3,
    TimedOut = 4,
    Usage = 64,
    Leaked = 70,
    CannotWrite = 73,
}

/// All that the `asrs` binary does. It is not part of the library's stable interface.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    console::prepare();
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { Failure::Usage as u8 } else { 0 });
        }
    };
    let (Command::Run { setup, .. }
    | Command::Check { setup, .. }
    | Command::Disasm { setup, .. }
    | Command::Compile { setup, .. }) = &arguments.command;
    let work = || obey(&arguments.command);
    // SAFETY: only a plug-in could start a thread.
    if setup.plugins.is_empty() { unsafe { threads::alone(work) } } else { work() }
}

fn obey(command: &Command) -> ExitCode {
    let outcome = match command {
        Command::Run { setup, limits, file, arguments } => {
            Session::with(setup, |session| session.run(file, arguments, limits))
        }
        Command::Check { setup, files } => {
            let check = |file: &String| Session::with(setup, |session| session.check(file));
            let outcomes: Vec<_> = files.iter().map(check).collect();
            outcomes.into_iter().find(Result::is_err).unwrap_or(Ok(0))
        }
        Command::Disasm { setup, file, ir } => {
            Session::with(setup, |session| session.disassemble(file, *ir))
        }
        Command::Compile { setup, file, output, strip } => {
            Session::with(setup, |session| session.compile(file, output, *strip))
        }
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| failure as u8))
}
