//! Building C and C++ programs against the library that is tested, and running them.

#![allow(dead_code, reason = "each test uses a part")]

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::target;
#[allow(unused_imports, reason = "each test uses a part")]
pub use crate::target::shared_library as library;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Whether a test can use this optional tool. `.ci/run` installs them all, and lets none be missed.
pub fn can_use(tool: &str, is_there: bool) -> bool {
    assert!(is_there || std::env::var_os("ASRS_ALL_TOOLS").is_none(), "{tool} is missing");
    is_there
}

pub fn is_installed(program: &str) -> bool {
    can_use(program, Command::new(program).arg("--version").output().is_ok())
}

/// The standard output of a command that must succeed.
pub fn output_of(command: &mut Command) -> String {
    let run = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let (output, messages) =
        (String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr));
    assert!(run.status.success(), "{command:?}: {}\n{output}{messages}", run.status);
    String::from_utf8(target::with_plain_lines(output.as_bytes())).unwrap()
}

/// Compiles one file as C99 or C++11, by its extension, with all warnings as errors.
pub fn compile(source: &Path, flags: &[&str]) -> PathBuf {
    let is_cpp = source.extension().unwrap() == "cpp";
    let program = target::scratch().join(format!("{}.out", source.file_name().unwrap().display()));
    let (compiler, standard) = match is_cpp {
        true => (target::tool("CXX", "c++"), "-std=c++11"),
        false => (target::tool("CC", "cc"), "-std=c99"),
    };
    let includes = ["include", "include/angelscript"].map(|folder| root().join(folder));
    let mut command = Command::new(compiler);
    command.args([standard, "-g", "-fPIC"]).args(STRICT);
    command.args(includes.iter().map(|folder| format!("-I{}", folder.display())));
    output_of(command.arg(source).args(flags).arg("-o").arg(&program).args(link_flags()));
    program
}

pub const STRICT: [&str; 4] = ["-pedantic", "-Wall", "-Wextra", "-Werror"];

pub fn link_flags() -> Vec<String> {
    let folder = target::library_folder().display().to_string();
    let mut flags = vec![format!("-L{folder}")];
    flags.extend(["-langelscript_rs", "-lm", "-pthread"].map(String::from));
    if !target::is_windows() {
        // The old kind of run path beats cargo's `LD_LIBRARY_PATH`, which leads to the library of the
        // last `cargo build`.
        flags.push(format!("-Wl,--disable-new-dtags,-rpath,{folder}"));
    }
    flags
}

/// Runs it in an empty folder of its own, and then once more under valgrind, where that can be.
pub fn run(program: &Path, arguments: &[&Path]) -> String {
    run_stressed(program, arguments, "")
}

/// As `run`, with these switches of `ASRS_STRESS`.
pub fn run_stressed(program: &Path, arguments: &[&Path], stress: &str) -> String {
    let run = |command: &mut Command| {
        let name = program.with_extension("folder");
        let folder = target::scratch().join(name.file_name().unwrap());
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir(&folder).unwrap();
        output_of(command.args(arguments).current_dir(folder))
    };
    let output =
        run(target::command(program).envs((!stress.is_empty()).then_some(("ASRS_STRESS", stress))));
    if target::other_platform().is_none() && is_installed("valgrind") {
        let checks = [
            "-q",
            "--error-exitcode=99",
            "--leak-check=full",
            "--errors-for-leak-kinds=definite,indirect",
            "--show-leak-kinds=definite,indirect",
            "--fair-sched=yes",
        ];
        assert_eq!(
            run(Command::new("valgrind")
                .args(checks)
                .arg(program)
                .env("ASRS_STRESS", format!("no-pools,{stress}"))),
            output
        );
    }
    output
}
