//! Runs the small C++ hosts of `tests/hosts`, which are model-written, against the static library.
//!
//! `name.cpp` must build and exit with 0; a line `// flags: …` adds compiler flags. `name.sh` gets the
//! include folder and the library as its arguments, and in its environment the compiler as `CXX`, the
//! system's libraries as `LIBS`, and what runs a program as `RUN`. `HOSTS=text` picks the files with that
//! in their name.

mod native;
mod target;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use native::{output_of, root};

fn scratch() -> PathBuf {
    let folder = target::scratch().join("hosts");
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Made by the script that CMake runs. For Windows it is cargo's own.
fn static_library() -> PathBuf {
    let unsealed = target::library_folder().join("libangelscript_rs.a");
    if target::is_windows() {
        return unsealed;
    }
    let (shared, sealed) = (native::library(), scratch().join("libangelscript_rs.a"));
    let files = [&unsealed, &shared, &sealed.with_extension("o"), &sealed];
    let tools = ["LD", "NM", "OBJCOPY", "AR"].map(|it| (it, target::tool(it, &it.to_lowercase())));
    output_of(Command::new("sh").arg(root().join("cmake/seal-library")).args(files).envs(tools));

    let mut nm = Command::new(target::tool("NM", "nm"));
    let symbols = output_of(nm.args(["-gP", "--defined-only"]).arg(&sealed));
    let foreign = symbols.lines().filter(|line| !line.starts_with("as") && !line.ends_with(':'));
    assert_eq!(foreign.collect::<Vec<_>>(), [""; 0]);
    sealed
}

/// As `cmake/platform.cmake` has them.
fn system_libraries() -> &'static str {
    match target::is_windows() {
        true => "-lkernel32 -lntdll -luserenv -lws2_32 -ldbghelp",
        false => "-lpthread -lm -ldl",
    }
}

fn succeeds(command: &mut Command) -> Result<(), String> {
    let run = command.current_dir(root()).output().unwrap();
    let said = [run.stdout, run.stderr].concat();
    let complaint = || format!("{}\n{}", run.status, String::from_utf8_lossy(&said));
    run.status.success().then_some(()).ok_or_else(complaint)
}

fn judge(case: &Path, library: &Path) -> Result<(), String> {
    let compiler = target::tool("CXX", "g++");
    if case.extension().unwrap() == "sh" {
        let mut script = Command::new("bash");
        script.arg(case).arg(root().join("include")).arg(library);
        script.env("CXX", compiler).env("LIBS", system_libraries());
        script.env("RUN", target::runner().join(" "));
        script.envs(target::is_windows().then_some(("CPLUS_INCLUDE_PATH", "tests/hosts/windows")));
        return succeeds(&mut script);
    }
    let (source, program) = (fs::read_to_string(case).unwrap(), scratch().join("case.out"));
    let flags = source.lines().filter_map(|line| line.strip_prefix("// flags: "));
    succeeds(
        Command::new(compiler)
            .args(["-Wall", "-Wextra", "-Werror", "-Iinclude", "-Iinclude/angelscript"])
            .args(flags.flat_map(str::split_whitespace))
            .args([case, library])
            .args(system_libraries().split(' '))
            .args(["-Wl,--strip-debug", "-o"])
            .arg(&program),
    )?;
    succeeds(&mut target::command(&program))
}

#[test]
fn every_host_works_with_the_static_library() {
    let library = static_library();
    let wanted = std::env::var("HOSTS").unwrap_or_default();
    let files = fs::read_dir(root().join("tests/hosts")).unwrap().map(|file| file.unwrap().path());
    let cases: Vec<PathBuf> = files
        .filter(|file| file.extension().is_some_and(|end| end == "cpp" || end == "sh"))
        .filter(|file| file.file_name().unwrap().to_string_lossy().contains(&wanted))
        .collect();
    assert!(!cases.is_empty());
    let complaint = |case: &PathBuf| {
        judge(case, &library).err().map(|why| format!("FAILED {}: {why}", case.display()))
    };
    let failures: Vec<String> = cases.iter().filter_map(complaint).collect();
    assert!(failures.is_empty(), "{}\n{} hosts failed", failures.join("\n"), failures.len());
}
