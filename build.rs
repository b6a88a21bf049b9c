//! Finds out two things about the target that decide how fast the VM can be, and sets linker flags.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(sibling_calls, has_single_threaded_flag)");
    // The tests compile C for the same target.
    println!("cargo::rustc-env=ANGELSCRIPT_RS_TARGET={}", variable("TARGET"));
    if makes_sibling_calls() {
        println!("cargo::rustc-cfg=sibling_calls");
    }
    if has_single_threaded_flag() {
        println!("cargo::rustc-cfg=has_single_threaded_flag");
    }
    if variable("CARGO_CFG_TARGET_OS") == "linux" {
        set_linker_flags();
    }
}

fn set_linker_flags() {
    // A plug-in must call the engine inside `asrs`, not a second copy of it.
    println!("cargo::rustc-link-arg-bins=-Wl,--export-dynamic-symbol=as*");
    // CMake sets it, and makes the file of that name. In cargo's own folder there is none.
    println!("cargo::rerun-if-env-changed=ANGELSCRIPT_RS_SONAME");
    if let Ok(name) = env::var("ANGELSCRIPT_RS_SONAME") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{name}");
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Whether a call at the end of an instruction's handler becomes a jump. Instrumented builds add
/// code after it.
fn makes_sibling_calls() -> bool {
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    matches!(&*variable("OPT_LEVEL"), "2" | "3")
        && matches!(&*variable("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64")
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
        && !["sanitize", "instrument", "fuzzing"].iter().any(|word| flags.contains(word))
}

/// glibc has `__libc_single_threaded` since 2.32.
fn has_single_threaded_flag() -> bool {
    if variable("HOST") != variable("TARGET") || !variable("TARGET").ends_with("linux-gnu") {
        return false;
    }
    let Ok(output) = Command::new("getconf").arg("GNU_LIBC_VERSION").output() else { return false };
    let version = String::from_utf8_lossy(&output.stdout);
    let minor = version.trim().strip_prefix("glibc 2.").and_then(|rest| rest.split('.').next());
    minor.and_then(|minor| minor.parse::<u32>().ok()).is_some_and(|minor| minor >= 32)
}
