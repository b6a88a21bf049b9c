//! Runs the scripts in the manual. `// prints: TEXT` gives a line of output, and `// error` marks
//! a line that must not compile.

mod common;
mod target;

use std::fs;
use std::path::Path;

const PAGES: [&str; 3] = ["docs/library.md", "docs/language.md", "docs/references.md"];

fn check(name: &str, script: &str) {
    let run = common::run("", &common::scratch_file(&format!("{name}.as"), script));
    let errors = run.messages;
    if let Some(index) = script.lines().position(|line| line.ends_with("// error")) {
        let first = errors.lines().next().unwrap_or_default();
        assert!(
            first.contains(&format!(".as:{}:", index + 1)) && first.contains(" error: "),
            "{name}: {errors}"
        );
        return;
    }
    let lines = script.lines().filter_map(|line| line.split_once("// prints: "));
    let expected: String = lines.map(|(_, text)| format!("{text}\n")).collect();
    assert!(!expected.is_empty(), "{name} checks nothing");
    assert_eq!(
        (String::from_utf8_lossy(&run.output).as_ref(), errors.as_str()),
        (expected.as_str(), ""),
        "{name}"
    );
}

#[test]
fn the_examples_do_what_they_say() {
    for page in PAGES {
        let page = Path::new(env!("CARGO_MANIFEST_DIR")).join(page);
        let text = fs::read_to_string(&page).unwrap();
        let scripts: Vec<&str> = text
            .split("```angelscript\n")
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap())
            .collect();
        assert!(!scripts.is_empty(), "{} has no examples", page.display());
        for (index, script) in scripts.into_iter().enumerate() {
            check(&format!("{}_{index}", page.file_stem().unwrap().display()), script);
        }
    }
}
