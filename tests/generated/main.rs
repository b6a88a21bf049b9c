//! Runs generated programs in every way that must give the same result.
//!
//! `ASRS_PROGRAMS` sets how many. With `ASRS_PEER`, a host built against the original library, those
//! of arithmetic and control flow are also compared with that.

#[path = "../common/mod.rs"]
mod common;
mod program;

use std::path::PathBuf;
use std::process::Command;

use common::{asrs, run, scratch_file};

const PROGRAMS_PER_FILE: u64 = 50;

fn files(objects: bool) -> impl Iterator<Item = PathBuf> {
    let count = std::env::var("ASRS_PROGRAMS").map_or(500, |count| count.parse().unwrap());
    (0..count).step_by(PROGRAMS_PER_FILE as usize).map(move |first: u64| {
        let seeds = first..first + PROGRAMS_PER_FILE;
        let programs: String = seeds.clone().map(|seed| program::program(seed, objects)).collect();
        let calls: String = seeds.map(|seed| format!("p{seed}::run();\n")).collect();
        let classes = if objects { program::CLASSES } else { "" };
        let name = if objects { "generated_objects.as" } else { "generated_arithmetic.as" };
        scratch_file(
            name,
            format!("{}{classes}{programs}void main() {{\n{calls}}}\n", program::PRELUDE),
        )
    })
}

fn assert_same(expected: &[u8], actual: &[u8], way: &str) {
    let [expected, actual] = [expected, actual].map(String::from_utf8_lossy);
    let first = expected
        .lines()
        .zip(actual.lines().chain(["nothing"]))
        .find(|(expected, actual)| expected != actual);
    assert_eq!(first, None, "{way}: a line is a program's seed and its result");
}

fn check(objects: bool) {
    for file in files(objects) {
        let plain = run("no-opt", &file);
        let errors: Vec<&str> =
            plain.messages.lines().filter(|line| !line.contains(": warning: ")).take(5).collect();
        assert_eq!(plain.status, Some(0), "{errors:#?}");
        let text = String::from_utf8_lossy(&plain.output);
        assert_eq!(text.lines().count() as u64, PROGRAMS_PER_FILE, "{text}");

        let saved = file.with_extension("asb");
        assert_eq!(
            asrs("", ["compile".as_ref(), file.as_os_str(), "-o".as_ref(), saved.as_os_str()])
                .status,
            Some(0)
        );
        for (way, outcome) in [("optimised", run("", &file)), ("saved", run("", &saved))] {
            assert_same(&plain.output, &outcome.output, way);
            assert_eq!(outcome.status, Some(0), "{way}");
        }
        if let Some(peer) = std::env::var_os("ASRS_PEER").filter(|_| !objects) {
            assert_same(
                &plain.output,
                &Command::new(peer).arg(&file).output().unwrap().stdout,
                "the original",
            );
        }
    }
}

#[test]
fn arithmetic_and_control_flow() {
    check(false);
}

#[test]
fn objects_references_and_exceptions() {
    check(true);
}
