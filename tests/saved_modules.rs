//! Files of every format version keep loading. Never write those in `tests/saved` again.

mod common;
mod target;

use std::fs;
use std::path::Path;

use common::{run, scratch_file};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/saved");

#[test]
fn every_version_loads_and_runs() {
    let mut count = 0;
    for version in fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path()) {
        let expected = fs::read(version.join("tour.out")).unwrap();
        for name in ["tour.asb", "tour-stripped.asb"] {
            let outcome = run("", &version.join(name));
            assert!(outcome.status == Some(0) && outcome.output == expected, "{outcome:?}");
            count += 1;
        }
    }
    assert!(count >= 2);
}

#[test]
fn a_spoilt_file_is_refused_with_the_cause() {
    let whole = fs::read(Path::new(FOLDER).join("1/tour.asb")).unwrap();
    let changed = |at: usize| [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
    for (bytes, cause) in [
        (whole[..12].to_vec(), "too short"),
        (whole[..whole.len() - 1].to_vec(), "cut short"),
        (changed(whole.len() / 2), "damaged"),
        (changed(8), "upgrade"),
    ] {
        let outcome = run("", &scratch_file("spoilt.asb", bytes));
        assert!(outcome.status == Some(2) && outcome.messages.contains(cause), "{outcome:?}");
    }
}
