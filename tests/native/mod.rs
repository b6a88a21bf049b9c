//! Building C and C++ programs against the library that cargo has just built, and running them.

#![allow(dead_code, reason = "each test uses a part")]

use std::path::{Path, PathBuf};
use std::process::Command;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Cargo puts the shared library beside the test's own executable.
pub fn library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(libloading::library_filename("angelscript_rs"))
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
    output.into_owned()
}

/// Compiles one file as C99 or C++11, by its extension, with all warnings as errors.
pub fn compile(source: &Path, flags: &[&str]) -> PathBuf {
    let is_cpp = source.extension().unwrap() == "cpp";
    let program = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("{}.out", source.file_name().unwrap().display()));
    let target = env!("ANGELSCRIPT_RS_TARGET");
    let mut build = cc::Build::new();
    build
        .cpp(is_cpp)
        .std(if is_cpp { "c++11" } else { "c99" })
        .target(target)
        .host(target)
        .opt_level(0)
        .debug(true);
    build
        .cargo_metadata(false)
        .out_dir(env!("CARGO_TARGET_TMPDIR"))
        .includes(["include", "include/angelscript"].map(|folder| root().join(folder)));
    let mut command = build.get_compiler().to_command();
    output_of(
        command.args(STRICT).arg(source).args(flags).arg("-o").arg(&program).args(link_flags()),
    );
    program
}

pub const STRICT: [&str; 4] = ["-pedantic", "-Wall", "-Wextra", "-Werror"];

pub fn link_flags() -> Vec<String> {
    let folder = library().parent().unwrap().display().to_string();
    // The old kind of run path beats cargo's `LD_LIBRARY_PATH`, which leads to the library of the last
    // `cargo build`.
    let libraries =
        ["-Wl,--disable-new-dtags", "-langelscript_rs", "-lm", "-pthread"].map(String::from);
    [format!("-L{folder}"), format!("-Wl,-rpath,{folder}")].into_iter().chain(libraries).collect()
}

/// Runs it in an empty folder of its own, and then once more under valgrind, if that is installed.
pub fn run(program: &Path, arguments: &[&Path]) -> String {
    run_stressed(program, arguments, "")
}

/// As `run`, with these switches of `ASRS_STRESS`.
pub fn run_stressed(program: &Path, arguments: &[&Path], stress: &str) -> String {
    let run = |command: &mut Command| {
        let name = program.with_extension("folder");
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.file_name().unwrap());
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir(&folder).unwrap();
        output_of(command.args(arguments).current_dir(folder))
    };
    let output =
        run(Command::new(program).envs((!stress.is_empty()).then_some(("ASRS_STRESS", stress))));
    if is_installed("valgrind") {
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
