//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

const EXIT_STATUS: &str = "\
Exit status: 0, or the result of 'int main()'; 2 if the script could not be built; 3 for an
uncaught exception; 4 for a timeout; 64 for a wrong command line.";

#[derive(Parser)]
#[command(name = "asrs", version, about = "Runs, checks and compiles AngelScript", after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run 'void main()' or 'int main()' of a script or a compiled module
    Run {
        #[command(flatten)]
        setup: Setup,
        #[command(flatten)]
        limits: Limits,
        file: String,
        /// What getCommandLineArgs() returns; put '--' before any that start with '-'
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Report the errors in scripts, and run nothing
    Check {
        #[command(flatten)]
        setup: Setup,
        #[arg(required = true)]
        files: Vec<String>,
    },
    /// Show the instructions that the virtual machine runs
    Disasm {
        #[command(flatten)]
        setup: Setup,
        file: String,
        /// Show the optimised intermediate form instead
        #[arg(long)]
        ir: bool,
    },
    /// Save a script as a module, which loads without being compiled again
    Compile {
        #[command(flatten)]
        setup: Setup,
        file: String,
        /// The file to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// Leave out line numbers and the names of local variables
        #[arg(long)]
        strip: bool,
    },
}

#[derive(Args)]
pub struct Setup {
    /// Load a shared library, whose 'int asPlugin_Register(asIScriptEngine *)' registers functions
    #[arg(long = "plugin", value_name = "LIB")]
    pub plugins: Vec<PathBuf>,
    /// Make '#if WORD' true
    #[arg(short = 'D', long = "define", value_name = "WORD")]
    pub words: Vec<String>,
}

#[derive(Args)]
pub struct Limits {
    /// Raise 'Out of memory' beyond so many bytes, such as 500K, 64M or 2G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// Stop the script after so many seconds, such as 2, 0.5 or 100ms
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub timeout: Option<Duration>,
}

fn number_and_unit(text: &str) -> Option<(f64, String)> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number: f64 = number.trim().parse().ok()?;
    (number > 0.0).then(|| (number, unit.to_lowercase()))
}

fn size(text: &str) -> Result<usize, &'static str> {
    let bytes = |(number, unit): (f64, String)| {
        let power = ["", "k", "m", "g"]
            .iter()
            .position(|known| *known == unit.trim_end_matches(['b', 'i']))?;
        Some((number * 1024f64.powi(power as i32)).ceil() as usize)
    };
    number_and_unit(text)
        .and_then(bytes)
        .ok_or("write a number of bytes, with K, M or G if you like")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let time = |(number, unit): (f64, String)| match &*unit {
        "" | "s" => Duration::try_from_secs_f64(number).ok(),
        "ms" => Duration::try_from_secs_f64(number / 1000.0).ok(),
        _ => None,
    };
    number_and_unit(text)
        .and_then(time)
        .ok_or("write a number of seconds, or of milliseconds with 'ms'")
}
