//! Runs the Python package's tests against the library that cargo has just built.

mod native;
mod target;

use std::path::Path;
use std::process::Command;

/// `python3`, with pytest. Where the machine has none, pip puts one into cargo's build folder.
fn python_with_pytest() -> Command {
    let has_pytest = |mut python: Command| {
        python.args(["-c", "import pytest"]).output().is_ok_and(|run| run.status.success())
    };
    if has_pytest(Command::new("python3")) {
        return Command::new("python3");
    }
    let packages = Path::new(env!("CARGO_TARGET_TMPDIR")).join("python-packages");
    let python = || {
        let mut python = Command::new("python3");
        python.env("PYTHONPATH", &packages);
        python
    };
    if !has_pytest(python()) {
        let install = ["-m", "pip", "install", "--quiet", "--upgrade", "pytest", "--target"];
        native::output_of(Command::new("python3").args(install).arg(&packages));
    }
    python()
}

#[test]
fn python_package() {
    native::output_of(
        python_with_pytest()
            .args(["-m", "pytest", "-q", "-p", "no:cacheprovider"])
            .env("ANGELSCRIPT_RS_LIBRARY", native::library())
            .current_dir(native::root()),
    );
}
