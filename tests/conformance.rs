//! Runs the scripts of `tests/cases`, which are model-written.
//!
//! `name.out` is a script's exact output. A line that ends in `// compile-error` is where the first
//! error must be, and one that ends in `// throws: TEXT` where that exception must end the script.
//! One that ends in `// lint` gets a warning from `asrs check` alone.
//! `asrs` fails if any object is left at shutdown.

mod common;
mod native;
mod target;

use std::fs;
use std::path::{Path, PathBuf};

use common::{Outcome, asrs, outcome_of, run, scratch_file};

const COMPILE_ERROR: i32 = 2;
const UNCAUGHT_EXCEPTION: i32 = 3;

fn cases() -> Vec<PathBuf> {
    let entries = |folder: PathBuf| {
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
    };
    let folders = entries(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    let cases: Vec<PathBuf> = folders
        .flat_map(entries)
        .filter(|file| file.extension().is_some_and(|end| end == "as"))
        .collect();
    assert!(cases.len() > 500);
    cases
}

/// For all runs but the first.
fn sampled_cases() -> Vec<PathBuf> {
    target::sample(cases())
}

fn judge(case: &Path, outcome: &Outcome) -> Result<(), String> {
    let script = String::from_utf8_lossy(&fs::read(case).unwrap()).into_owned();
    let marker =
        (1..).zip(script.split('\n').map(str::trim_end)).find_map(|(row, line)| {
            match line.split_once("// throws: ") {
                Some((_, text)) => {
                    Some((UNCAUGHT_EXCEPTION, row, format!(": exception: {text}\n")))
                }
                None => line
                    .ends_with("// compile-error")
                    .then(|| (COMPILE_ERROR, row, ": error: ".into())),
            }
        });
    let expected = fs::read(case.with_extension("out")).unwrap_or_default();
    let report = outcome
        .messages
        .split_inclusive('\n')
        .find(|line| line.contains(": error: ") || line.contains(": exception: "));
    let ends_rightly = match &marker {
        Some((status, row, text)) => {
            outcome.status == Some(*status)
                && report.is_some_and(|line| {
                    line.contains(&format!(".as:{row}:")) && line.contains(text)
                })
        }
        None => outcome.status == Some(0) && !expected.is_empty(),
    };
    if ends_rightly && outcome.output == expected {
        return Ok(());
    }
    Err(format!(
        "{}: exit {:?}\n{}{}",
        case.display(),
        outcome.status,
        String::from_utf8_lossy(&outcome.output),
        outcome.messages
    ))
}

fn check(run: impl Fn(&Path) -> Outcome) {
    check_some(&sampled_cases(), run);
}

fn check_some(cases: &[PathBuf], run: impl Fn(&Path) -> Outcome) {
    let failures: Vec<String> =
        cases.iter().filter_map(|case| judge(case, &run(case)).err()).collect();
    assert!(failures.is_empty(), "{}\n{} cases failed", failures.join("\n"), failures.len());
}

#[test]
fn as_they_are() {
    check_some(&cases(), |case| run("", case));
}

#[test]
fn lints_are_given_only_on_request() {
    let warnings = |command: &str, case: &Path| -> Vec<String> {
        let outcome = asrs("", [command.as_ref(), case.as_os_str()]);
        outcome
            .messages
            .lines()
            .filter(|line| line.contains(": warning: "))
            .map(Into::into)
            .collect()
    };
    let mut marked = 0;
    for case in cases() {
        let script = String::from_utf8_lossy(&fs::read(&case).unwrap()).into_owned();
        let rows = (1..).zip(script.lines()).filter(|(_, line)| line.ends_with("// lint"));
        let expected: Vec<usize> = rows.map(|(row, _)| row).collect();
        if expected.is_empty() {
            continue;
        }
        let plain = warnings("run", &case);
        let row_of = |line: &String| line.split(".as:").nth(1)?.split(':').next()?.parse().ok();
        let lints = warnings("check", &case).into_iter().filter(|line| !plain.contains(line));
        let mut rows: Vec<usize> = lints.filter_map(|line| row_of(&line)).collect();
        rows.sort_unstable();
        rows.dedup();
        assert_eq!(rows, expected, "{}", case.display());
        marked += rows.len();
    }
    assert!(marked > 20);
}

#[test]
fn without_the_optimiser() {
    check(|case| run("no-opt", case));
}

#[test]
fn with_the_collector_at_every_allocation() {
    check(|case| run("gc", case));
}

#[test]
fn with_a_collection_always_under_way() {
    check(|case| run("gc-steps", case));
}

#[test]
fn saved_and_loaded_into_a_new_engine() {
    let saved = scratch_file("conformance.asb", "");
    check(|case| {
        match asrs("", ["compile".as_ref(), case.as_os_str(), "-o".as_ref(), saved.as_os_str()]) {
            Outcome { status: Some(0), .. } => run("", &saved),
            failed => failed,
        }
    });
}

fn run_in(host: &Path, case: &Path) -> Outcome {
    let Outcome { status, output, messages } = outcome_of(target::command(host).arg(case));
    let messages = String::from_utf8(target::with_plain_lines(messages.as_bytes())).unwrap();
    Outcome { status, output: target::with_plain_lines(&output), messages }
}

#[test]
fn suspended_at_every_statement() {
    let host = native::compile(&native::root().join("c_tests/stepping_host.c"), &[]);
    check(|case| run_in(&host, case));
}

/// This host leaves null-safe references off, and its strings are `std::string`.
#[test]
fn in_a_cpp_host_written_for_the_original() {
    let host = native::compile(&native::root().join("benches/hosts/script_host.cpp"), &[]);
    let mut cases = sampled_cases();
    cases.retain(|case| !case.parent().unwrap().ends_with("references"));
    check_some(&cases, |case| run_in(&host, case));
}
