//! The build that is tested: cargo's own, or the one for another platform that `.ci/platform` names
//! in the environment. The tests themselves always run on this machine.

#![allow(dead_code, reason = "each test uses a part")]

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// As `.ci/platform` calls it.
pub fn other_platform() -> Option<String> {
    env::var("ASRS_PLATFORM").ok()
}

pub fn is_windows() -> bool {
    other_platform().is_some_and(|name| name == "windows")
}

/// Where a test may write, apart from those of other platforms.
pub fn scratch() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(other_platform().unwrap_or_default());
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn other_build() -> Option<PathBuf> {
    env::var_os("ASRS_PLATFORM_BUILD").map(PathBuf::from)
}

/// Cargo puts the libraries beside the test's own executable.
pub fn library_folder() -> PathBuf {
    other_build().unwrap_or_else(|| env::current_exe().unwrap().parent().unwrap().into())
}

pub fn shared_library() -> PathBuf {
    match is_windows() {
        true => library_folder().join("angelscript_rs.dll"),
        false => library_folder().join(libloading::library_filename("angelscript_rs")),
    }
}

pub fn asrs() -> PathBuf {
    let name = if is_windows() { "asrs.exe" } else { "asrs" };
    other_build().map_or(env!("CARGO_BIN_EXE_asrs").into(), |folder| folder.join(name))
}

/// The other platform's tool of that name, such as `CXX` or `NM`, or else this machine's.
pub fn tool(name: &str, usual: &str) -> String {
    env::var(format!("ASRS_PLATFORM_{name}")).unwrap_or(usual.into())
}

/// The words that go before a program, to run it.
pub fn runner() -> Vec<String> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/platform");
    other_platform().map_or(vec![], |name| vec![script.into(), name, "run".into()])
}

pub fn command(program: &Path) -> Command {
    let mut words = runner().into_iter().map(PathBuf::from).chain([program.into()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    command
}

/// What a C or C++ program printed, where its C library ends lines with CR LF.
pub fn with_plain_lines(output: &[u8]) -> Vec<u8> {
    let is_added = |at: usize| is_windows() && output[at..].starts_with(b"\r\n");
    (0..output.len()).filter(|at| !is_added(*at)).map(|at| output[at]).collect()
}

/// Every nth, if `ASRS_SAMPLE` is n. An emulator is slow to start.
pub fn sample(mut cases: Vec<PathBuf>) -> Vec<PathBuf> {
    cases.sort();
    let step = env::var("ASRS_SAMPLE").map_or(1, |step| step.parse().unwrap());
    cases.into_iter().step_by(step).collect()
}
