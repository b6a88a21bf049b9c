//! Running `asrs`, for the tests that work on scripts.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::target;

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub output: Vec<u8>,
    pub messages: String,
}

/// `stress` is a list of the switches of `ASRS_STRESS`.
pub fn asrs<A: AsRef<OsStr>>(stress: &str, args: impl IntoIterator<Item = A>) -> Outcome {
    outcome_of(target::command(&target::asrs()).args(args).env("ASRS_STRESS", stress))
}

pub fn outcome_of(command: &mut Command) -> Outcome {
    let run = command.output().unwrap();
    Outcome {
        status: run.status.code(),
        output: run.stdout,
        messages: String::from_utf8_lossy(&run.stderr).into(),
    }
}

#[allow(dead_code, reason = "each test uses a part")]
pub fn run(stress: &str, script: &Path) -> Outcome {
    asrs(stress, ["run".as_ref(), script.as_os_str()])
}

/// Writes a file of that name, which no other test may use.
#[allow(dead_code, reason = "each test uses a part")]
pub fn scratch_file(name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let file = target::scratch().join(name);
    fs::write(&file, contents).unwrap();
    file
}
