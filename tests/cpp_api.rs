//! `angelscript.h`, from the programs in `c_tests/cpp`, in every way that games build it.

mod native;
mod target;

use std::path::{Path, PathBuf};
use std::process::Command;

use native::{STRICT, can_use, is_installed, link_flags, output_of, root, run};

/// These use only the API of version 2.35.
const PORTABLE: [&str; 4] = ["native_calls", "interfaces", "mismatches", "odd_types"];

fn compile(command_line: &str, name: &str, library: &[String]) -> PathBuf {
    let program =
        target::scratch().join(format!("{name}{command_line}.out").replace([' ', '/'], ""));
    let mut words = command_line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    command.current_dir(root()).args(words).args(STRICT).arg(format!("c_tests/cpp/{name}.cpp"));
    output_of(command.arg("-o").arg(&program).args(library));
    program
}

fn programs(command_line: &str) -> impl Iterator<Item = PathBuf> {
    (PORTABLE.into_iter().chain(["beyond_the_original", "styles", "throwing_callbacks"]))
        .map(move |name| compile(&format!("{command_line} -Iinclude"), name, &link_flags()))
}

fn check_every_dialect(compiler: &str) {
    for flags in [
        "-std=c++11",
        "-std=c++20 -O2",
        "-std=c++11 -fno-exceptions -fno-rtti",
        "-std=c++20 -DAS_USE_NAMESPACE",
    ] {
        for program in programs(&format!("{compiler} {flags}")) {
            output_of(&mut target::command(&program));
        }
    }
}

#[test]
fn with_gcc() {
    check_every_dialect(&target::tool("CXX", "g++"));
}

#[test]
fn with_clang() {
    if target::other_platform().is_none() && is_installed("clang++") {
        check_every_dialect("clang++");
    }
}

#[test]
fn with_the_abi_of_microsoft() {
    if !target::is_windows() {
        return;
    }
    for level in ["-O0", "-O2"] {
        let [object, program] =
            ["microsoft.o", "microsoft.out"].map(|it| target::scratch().join(it));
        let mut clang = Command::new(root().join(".ci/clang-for"));
        clang.args(["x86_64-pc-windows-msvc", "-std=c++14", "-fno-exceptions", "-fno-rtti", level]);
        clang.args(STRICT).args(["-Iinclude", "-c", "c_tests/cpp/microsoft.cpp", "-o"]);
        output_of(clang.arg(&object));
        let mut linker = Command::new(target::tool("CC", "cc"));
        output_of(linker.arg(&object).args(link_flags()).arg("-o").arg(&program));
        output_of(&mut target::command(&program));
    }
}

#[test]
fn under_valgrind() {
    if target::other_platform().is_none() {
        programs("g++ -g").for_each(|program| _ = run(&program, &[]));
    }
}

/// This shows that the programs assert the original's behaviour, not only ours.
#[test]
fn against_the_original() {
    if target::other_platform().is_some()
        || !can_use("angelscript-dev", Path::new("/usr/include/angelscript.h").exists())
    {
        return;
    }
    for name in PORTABLE {
        let program = compile("g++ -DAS_USE_NAMESPACE", name, &["-langelscript".into()]);
        output_of(&mut Command::new(program));
    }
}
