//! What only another platform is tested for. `.ci/platform NAME test` runs it.

mod common;
mod native;
mod target;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::{asrs, outcome_of, run};
use native::root;

/// Those that have an expected output, by their paths from the root.
fn scripts_in(folder: &str) -> Vec<PathBuf> {
    let names = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let files = names.map(|name| Path::new(folder).join(name));
    let is_script = |file: &PathBuf| file.extension().is_some_and(|end| end == "as");
    let prints =
        |file: &PathBuf| fs::read(file.with_extension("out")).is_ok_and(|it| !it.is_empty());
    files.filter(|file| is_script(file) && prints(file)).collect()
}

#[test]
#[ignore = "it needs an optimised build"]
fn the_benchmark_programs_print_their_results() {
    let programs = [scripts_in("benches/programs"), scripts_in("benches/game")].concat();
    assert!(programs.len() >= 18);
    for program in programs {
        let (outcome, expected) = (run("", &program), fs::read(program.with_extension("out")));
        assert!(outcome.output == expected.unwrap(), "{}: {outcome:?}", program.display());
        assert_eq!(outcome.status, Some(0));
    }
}

/// Each platform saves the very bytes that this machine does, and runs them. So what one has saved
/// runs on all.
#[test]
#[ignore = "it needs a second platform"]
fn modules_are_saved_as_on_this_machine() {
    let entries = root().join("tests/cases").read_dir().unwrap().map(Result::unwrap);
    let folders = entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name());
    let cases = folders.flat_map(|name| scripts_in(&format!("tests/cases/{}", name.display())));
    let cases: Vec<PathBuf> = cases.collect();
    assert!(cases.len() > 200);
    let [ours, theirs] = ["ours.asb", "theirs.asb"].map(|name| target::scratch().join(name));
    let here = || Command::new(env!("CARGO_BIN_EXE_asrs"));
    for case in &target::sample(cases) {
        let compile = |to| [Path::new("compile"), case, Path::new("-o"), to];
        assert_eq!(outcome_of(here().args(compile(&ours))).status, Some(0));
        assert_eq!(asrs("", compile(&theirs)).status, Some(0));
        assert!(fs::read(&ours).unwrap() == fs::read(&theirs).unwrap(), "{}", case.display());

        let there = run("", &ours);
        assert_eq!(there, outcome_of(here().arg("run").arg(&theirs)), "{}", case.display());
        assert_eq!(there.output, fs::read(case.with_extension("out")).unwrap());
    }
}
