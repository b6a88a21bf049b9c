//! The C API, from the programs in `c_tests/` and `examples/`.

mod native;
mod target;

use std::collections::BTreeSet;
use std::ffi::{c_char, c_int, c_void};
use std::fs;
use std::process::Command;

use native::{compile, library, output_of, root, run};

macro_rules! programs {
    ($($name:ident: $file:literal,)*) => {
        const PROGRAMS: &[&str] = &[$($file),*];
        $(
            #[test]
            fn $name() {
                run(&compile(&root().join("c_tests").join($file), &[]), &[]);
            }
        )*
    };
}

programs! {
    engine: "engine.c",
    registration: "registration.c",
    conventions: "conventions.c",
    modules: "modules.c",
    contexts: "contexts.c",
    reflection: "reflection.c",
    objects: "objects.c",
    containers: "containers.c",
    system: "system.c",
    table: "table.c",
    threads: "threads.c",
    collector: "collector.c",
    interpreter: "interpreter.c",
    references: "references.c",
    add_ons: "addons.cpp",
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

fn exports() -> Vec<String> {
    let listing = |tool: &str, usual: &str, flags: &[&str]| {
        output_of(Command::new(target::tool(tool, usual)).args(flags).arg(library()))
    };
    let text = match target::is_windows() {
        true => listing("OBJDUMP", "objdump", &["-p"]),
        false => listing("NM", "nm", &["-D", "--defined-only"]),
    };
    let lines = text.rsplit("[Ordinal/Name Pointer] Table\n").next().unwrap().lines();
    let names = lines.map_while(|line| line.split_whitespace().last());
    names.map(String::from).collect()
}

#[test]
fn every_export_is_declared_and_tested() {
    let exports = exports();
    assert!(
        exports.len() > 400 && exports.iter().all(|name| name.starts_with("as")),
        "{exports:?}"
    );

    let read = |file: &&str| fs::read_to_string(root().join("c_tests").join(file)).unwrap();
    let tests: String = PROGRAMS.iter().chain(&["check.h"]).map(read).collect();
    let header = read(&"../include/angelscript_rs.h");
    for text in [tests, header] {
        let named: BTreeSet<&str> = words(&text).collect();
        let missing: Vec<_> =
            exports.iter().filter(|name| !named.contains(name.as_str())).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}

#[test]
fn the_library_can_be_loaded_at_run_time() {
    if target::other_platform().is_some() {
        return;
    }
    type Pointer = *mut c_void;
    // SAFETY: each function has the type that the header declares.
    unsafe {
        let library = libloading::Library::new(library()).unwrap();
        macro_rules! call {
            ($name:ident($($argument:expr => $ty:ty),*) -> $result:ty) => {
                library.get::<unsafe extern "C" fn($($ty),*) -> $result>(stringify!($name)).unwrap()($($argument),*)
            };
        }
        let (name, code) = (c"m".as_ptr(), c"int answer = 6 * 7;".as_ptr());
        let engine = call!(asCreateScriptEngine(23800 => u32) -> Pointer);
        let module = call!(asEngine_GetModule(engine => Pointer, name => *const c_char, 2 => c_int) -> Pointer);
        call!(asModule_AddScriptSection(module => Pointer, name => *const c_char, code => *const c_char, 0 => usize, 0 => c_int) -> c_int);
        assert_eq!(call!(asModule_Build(module => Pointer) -> c_int), 0);
        assert_eq!(
            *call!(asModule_GetAddressOfGlobalVar(module => Pointer, 0 => u32) -> *const i32),
            42
        );
        assert_eq!(call!(asEngine_ShutDownAndRelease(engine => Pointer) -> c_int), 0);
    }
}

fn example(file: &str, script: &str) -> String {
    let examples = root().join("examples");
    run(&compile(&examples.join(file), &[]), &[&examples.join(script)])
}

#[test]
fn the_hello_examples_greet() {
    assert_eq!(example("hello.c", ""), "Hello, world 42\n");
    if target::other_platform().is_some() {
        return;
    }
    let python =
        output_of(Command::new("python3").arg(root().join("examples/hello.py")).arg(library()));
    assert_eq!(python, "Hello, world 42\n");
}

#[test]
fn the_games_play_to_their_end() {
    let expected = "tick 10: the wolf catches Dolly\ntick 32: the wolf catches Shaun\ntick 66: the wolf catches Timmy\ngame over\n";
    assert_eq!(example("game.c", "game.as"), expected);
    assert!(example("arena.cpp", "arena.as").ends_with("Druid hits Knight for 20\nDruid wins\n"));
}

/// The plug-in links the shared library too, and must still reach the engine inside `asrs`.
#[test]
fn asrs_loads_a_plugin() {
    let plugin = compile(&root().join("examples/plugin.c"), &["-shared"]);
    let script = plugin.with_extension("as");
    fs::write(&script, "void main() { print('' + gcd(12, 18)); try { gcd(0, 0); } catch { print(' ' + getExceptionInfo()); } }").unwrap();
    let output = output_of(
        target::command(&target::asrs()).args(["run", "--plugin"]).arg(plugin).arg(script),
    );
    assert_eq!(output, "6 gcd(0, 0) is not defined");
}

#[test]
fn the_examples_in_the_manual_run() {
    run_page("README.md");
    run_page("docs/embedding.md");
}

/// The C blocks of a page are one program, and its `// prints:` comments are the output.
fn run_page(page: &str) {
    let guide = fs::read_to_string(root().join(page)).unwrap();
    let code: String =
        guide.split("```c\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let expected: String = code
        .lines()
        .filter_map(|line| line.split_once("// prints: "))
        .map(|line| format!("{}\n", line.1))
        .collect();
    let source = target::scratch().join("embedding.c");
    fs::write(&source, code).unwrap();
    assert!(!expected.is_empty());
    assert_eq!(run(&compile(&source, &[]), &[]), expected);
}
