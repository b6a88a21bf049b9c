//! What a terminal shows for the common mistakes in `tests/mistakes`.
//!
//! After a deliberate change, `INSTA_UPDATE=always cargo test --test messages` writes them anew.

use std::fs::File;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::path::Path;
use std::process::Command;
use std::ptr::{null, null_mut};

fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mistakes"))
}

fn on_a_terminal(script: &Path, no_color: &str) -> String {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: `openpty` fills in two descriptors, which nothing else owns.
    let (mut screen, terminal) = unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut terminal, null_mut(), null(), null()), 0);
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(terminal))
    };
    let mut child = Command::new(env!("CARGO_BIN_EXE_asrs"))
        .arg("run")
        .arg(script.file_name().unwrap())
        .current_dir(folder())
        .env("NO_COLOR", no_color)
        .stderr(terminal)
        .spawn()
        .unwrap();
    let mut shown = Vec::new();
    // Reading ends with an error when the other side closes.
    let _ = screen.read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap().replace("\r\n", "\n")
}

#[test]
fn common_mistakes_are_explained() {
    let scripts: Vec<_> = (folder().read_dir().unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some_and(|end| end == "as"))
        .collect();
    assert!(scripts.len() >= 30);
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(folder());
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| {
        for script in &scripts {
            let name = script.file_stem().unwrap().to_str().unwrap();
            insta::assert_snapshot!(name, on_a_terminal(script, "1"));
        }
    });

    assert!(on_a_terminal(&scripts[0], "").contains("\x1b["), "colour is the default");
}
