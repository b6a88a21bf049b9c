//! The promise of `SECURITY.md`.

mod native;
mod target;

use native::{compile, root, run, run_stressed};

#[test]
fn limits() {
    run(&compile(&root().join("c_tests/limits.c"), &[]), &[]);
}

#[test]
fn budgets() {
    run(&compile(&root().join("c_tests/budgets.cpp"), &[]), &[]);
}

#[test]
fn memory() {
    run(&compile(&root().join("c_tests/memory.c"), &[]), &[]);
}

#[test]
fn threads_collect_beside_each_other() {
    let program = compile(&root().join("c_tests/collector_threads.cpp"), &[]);
    for stress in ["", "gc", "gc-steps"] {
        run_stressed(&program, &[], stress);
    }
}

#[test]
fn no_reference_dangles() {
    for kind in ["elements", "members", "callbacks", "destructors"] {
        let script = root().join("tests/hostile").join(kind).with_extension("as");
        let output = run(&target::asrs(), &["run".as_ref(), &script]);
        assert!(output.ends_with("survived\n") && !output.contains('?'), "{kind}: {output}");
    }
}

#[test]
fn no_case_of_soundness_touches_freed_memory() {
    for entry in root().join("tests/cases/soundness").read_dir().unwrap() {
        let script = entry.unwrap().path();
        let expected = std::fs::read_to_string(script.with_extension("out"));
        if let (true, Ok(expected)) = (script.extension().is_some_and(|end| end == "as"), expected)
        {
            let output = run(&target::asrs(), &["run".as_ref(), &script]);
            assert_eq!(output, expected, "{}", script.display());
        }
    }
}
