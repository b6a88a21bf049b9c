//! Compares the C ABI with `tests/abi.txt`: each export with its parameter types, each constant,
//! each callback type, each struct's layout, and each function's place in the table.
//! A released line must never change.
//! `UPDATE_ABI=1 cargo test --test abi` adds new lines, and removes none.

mod native;
mod target;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use native::{compile, library, output_of, root};

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn last_word(text: &str) -> &str {
    text.trim_end_matches(|c| !is_word(c)).rsplit(|c| !is_word(c)).next().unwrap()
}

/// The name in `int name[3]` or `int (*name)(void)`.
fn declared_name(declaration: &str) -> &str {
    last_word(declaration.split(['[', ')']).next().unwrap())
}

/// Drops the parameters' names, which are no part of the ABI.
fn without_names(declaration: &str) -> String {
    let pieces = declaration.split_inclusive([',', ')']).map(|piece| {
        let name = last_word(piece);
        let is_kept = !piece.ends_with([',', ')'])
            || name == "void"
            || piece.ends_with(&format!("(*{name})"));
        match piece.rsplit_once(name) {
            Some((before, after)) if !is_kept => format!("{}{after}", before.trim_end()),
            _ => piece.to_owned(),
        }
    });
    pieces.collect()
}

fn current_abi() -> BTreeSet<String> {
    let path = root().join("include/angelscript_rs.h");
    let header = fs::read_to_string(&path).unwrap();
    let plain = output_of(Command::new("cc").args(["-E", "-P", "-x", "c"]).arg(&path));
    let plain = plain.split_whitespace().collect::<Vec<_>>().join(" ");
    let symbols = output_of(Command::new("nm").args(["-D", "--defined-only"]).arg(library()));
    let exports: BTreeSet<&str> = symbols.lines().map(last_word).collect();

    let mut lines = BTreeSet::new();
    for declaration in plain.split(';').map(str::trim) {
        let name = last_word(declaration.split('(').next().unwrap());
        let is_callback = declaration.starts_with("typedef") && declaration.contains("(*as");
        if is_callback || exports.contains(name) {
            lines.insert(without_names(declaration));
        }
    }

    // The C compiler says what the constants and the layouts are.
    let mut probe =
        "#include <angelscript_rs/table.h>\n#include <stdio.h>\nint main(void) {\n".to_owned();
    let mut show = |expression: &str| {
        writeln!(probe, "printf(\"{expression} = %lld\\n\", (long long)({expression}));").unwrap();
    };
    let macros = header.lines().filter(|line| line.contains("UINT64_C("));
    macros.for_each(|line| show(line.split(' ').nth(1).unwrap()));
    plain.split(" = ").map(last_word).filter(|name| name.starts_with("as")).for_each(&mut show);
    for definition in plain.split("typedef struct asS").skip(1).filter(|it| !it.starts_with("Api "))
    {
        let (name, rest) = definition.split_once(" {").unwrap();
        show(&format!("sizeof(asS{name})"));
        for field in rest.split_once("; }").unwrap().0.split(';') {
            show(&format!("offsetof(asS{name}, {})", declared_name(field)));
            lines.insert(format!("asS{name} has {}", without_names(field.trim())));
        }
    }
    let table = fs::read_to_string(root().join("include/angelscript_rs/table.h")).unwrap();
    for entry in table.lines().filter(|line| line.contains("(*as")) {
        show(&format!("offsetof(asSApi, {})", declared_name(entry)));
    }
    let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join("abi.c");
    fs::write(&source, probe + "return 0;\n}\n").unwrap();
    lines.extend(output_of(&mut Command::new(compile(&source, &[]))).lines().map(String::from));
    lines
}

#[test]
fn the_abi_only_grows() {
    let (path, current) = (root().join("tests/abi.txt"), current_abi());
    let mut listed: BTreeSet<String> =
        fs::read_to_string(&path).unwrap().lines().map(String::from).collect();
    if std::env::var_os("UPDATE_ABI").is_some() {
        listed.extend(current.iter().cloned());
        fs::write(&path, listed.iter().map(|line| format!("{line}\n")).collect::<String>())
            .unwrap();
    }
    let broken: Vec<_> = listed.difference(&current).collect();
    assert!(broken.is_empty(), "this breaks hosts that are already built: {broken:#?}");
    let added: Vec<_> = current.difference(&listed).collect();
    assert!(added.is_empty(), "run `UPDATE_ABI=1 cargo test --test abi` to list {added:#?}");
}
