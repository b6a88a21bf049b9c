//! Runs, checks and compiles scripts.

fn main() -> std::process::ExitCode {
    angelscript_rs::run_command_line()
}
