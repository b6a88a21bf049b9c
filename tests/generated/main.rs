//! Runs generated programs in every way that must give the same result.
//!
//! | variable | meaning |
//! | --- | --- |
//! | `ASRS_PROGRAMS` | how many of each kind |
//! | `ASRS_FIRST_SEED` | where to start |
//! | `ASRS_UNDER_TEST` | another `asrs`, such as the sanitised one of `fuzz/generated` |
//! | `ASRS_PEER` | a host built against the original library, for those of arithmetic |

#[path = "../common/mod.rs"]
mod common;
mod grammar;
mod program;
mod random;
#[path = "../target/mod.rs"]
mod target;

use std::ffi::OsStr;
use std::ops::Range;
use std::process::Command;

use common::{Outcome, asrs, outcome_of, scratch_file};

const PROGRAMS_PER_FILE: u64 = 250;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |number| number.parse().unwrap())
}

fn asrs_under_test(stress: &str, args: &[&OsStr]) -> Outcome {
    match std::env::var_os("ASRS_UNDER_TEST") {
        Some(other) => outcome_of(Command::new(other).args(args).env("ASRS_STRESS", stress)),
        None => asrs(stress, args),
    }
}

fn assert_same(expected: &[u8], actual: &[u8], way: &str) {
    let [expected, actual] = [expected, actual].map(String::from_utf8_lossy);
    let first = expected
        .lines()
        .zip(actual.lines().chain(["nothing"]))
        .find(|(expected, actual)| expected != actual);
    assert_eq!(first, None, "{way}: a line is a program's seed and its result");
}

/// `script` makes the text for some seeds. After a failure its file is the one at fault.
fn check(name: &str, has_peer: bool, script: impl Fn(Range<u64>) -> String) {
    let (start, count) = (setting("ASRS_FIRST_SEED", 0), setting("ASRS_PROGRAMS", 500));
    for first in (start..start + count).step_by(PROGRAMS_PER_FILE as usize) {
        let text = program::PRELUDE.to_owned() + &script(first..first + PROGRAMS_PER_FILE);
        let file = scratch_file(&format!("generated_{name}_{start}_{count}.as"), text);
        let succeed = |stress: &str, args: &[&OsStr]| {
            let Outcome { status, output, messages } = asrs_under_test(stress, args);
            let errors: Vec<_> =
                messages.lines().filter(|line| !line.contains(": warning: ")).take(30).collect();
            let is_sound = status == Some(0) && !messages.contains("runs unoptimised");
            assert!(is_sound, "{} with '{stress}': {errors:#?}", file.display());
            output
        };
        let run = |stress, file: &OsStr| succeed(stress, &["run".as_ref(), file]);
        let plain = run("no-opt,no-pools", file.as_ref());
        assert_eq!(String::from_utf8_lossy(&plain).lines().count() as u64, PROGRAMS_PER_FILE);
        assert_same(&plain, &run("no-pools", file.as_ref()), "optimised");
        // Saving has less to get wrong, so a long run does it now and then.
        if (first - start).is_multiple_of(10 * PROGRAMS_PER_FILE) {
            let saved = file.with_extension("asb");
            succeed("", &["compile".as_ref(), file.as_ref(), "-o".as_ref(), saved.as_ref()]);
            assert_same(&plain, &run("", saved.as_ref()), "saved");
        }
        if let Some(peer) = std::env::var_os("ASRS_PEER").filter(|_| has_peer) {
            assert_same(&plain, &outcome_of(Command::new(peer).arg(&file)).output, "the original");
        }
    }
}

fn programs(seeds: Range<u64>, objects: bool) -> String {
    let programs: String = seeds.clone().map(|seed| program::program(seed, objects)).collect();
    let calls: String = seeds.map(|seed| format!("p{seed}::run();\n")).collect();
    let classes = if objects { program::CLASSES } else { "" };
    format!("{classes}{programs}void main() {{\n{calls}}}\n")
}

#[test]
fn arithmetic_and_control_flow() {
    check("arithmetic", true, |seeds| programs(seeds, false));
}

#[test]
fn objects_references_and_exceptions() {
    check("objects", false, |seeds| programs(seeds, true));
}

#[test]
fn from_the_grammar() {
    check("grammar", false, grammar::script);
}
