//! Runs the Python package's tests against the library that cargo has just built.

mod native;

use std::process::Command;

#[test]
fn python_package() {
    native::output_of(
        Command::new("python3")
            .args(["-m", "pytest", "-q", "-p", "no:cacheprovider"])
            .env("ANGELSCRIPT_RS_LIBRARY", native::library())
            .current_dir(native::root()),
    );
}
