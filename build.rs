//! Finds out two things about the target that decide how fast the VM can be, and sets linker flags.

use std::env;
use std::process::Command;

/// The targets and compilers for which `.ci/inspect-handlers` shows that each of the interpreter's handlers
/// ends in a jump. See `src/platform/dispatch.rs`.
const INSPECTED: [(&str, &str); 2] =
    [("x86_64-unknown-linux-gnu", "rustc 1.95.0 "), ("x86_64-pc-windows-gnu", "rustc 1.96.0 ")];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(inspected_handlers, has_single_threaded_flag)");
    if has_inspected_handlers() {
        println!("cargo::rustc-cfg=inspected_handlers");
    }
    if has_single_threaded_flag() {
        println!("cargo::rustc-cfg=has_single_threaded_flag");
    }
    set_linker_flags();
}

fn set_linker_flags() {
    let is_apple = variable("CARGO_CFG_TARGET_VENDOR") == "apple";
    // A plug-in must call the engine inside `asrs`, not a second copy of it.
    if is_apple {
        println!("cargo::rustc-link-arg-bins=-Wl,-exported_symbol,_as*");
    } else if variable("CARGO_CFG_TARGET_OS") == "linux" {
        println!("cargo::rustc-link-arg-bins=-Wl,--export-dynamic-symbol=as*");
    }
    // CMake sets it, and makes the file of that name. In cargo's own folder there is none.
    println!("cargo::rerun-if-env-changed=ANGELSCRIPT_RS_SONAME");
    let name = env::var("ANGELSCRIPT_RS_SONAME").ok();
    if is_apple {
        // The linker's own choice is the path in the build folder.
        let name = name.as_deref().unwrap_or("libangelscript_rs.dylib");
        println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/{name}");
    } else if let Some(name) = name.filter(|_| env::var_os("CARGO_CFG_UNIX").is_some()) {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{name}");
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Whether this is a build whose machine code `.ci/inspect-handlers` has read: our own `release`
/// profile, unchanged, with a compiler of `INSPECTED`.
fn has_inspected_handlers() -> bool {
    let version = Command::new(variable("RUSTC")).arg("--version").output();
    let version = version.map(|output| output.stdout).unwrap_or_default();
    let is_listed = |(target, compiler): &(&str, &str)| {
        variable("TARGET") == *target && version.starts_with(compiler.as_bytes())
    };
    let is_tuned = env::vars_os()
        .any(|(name, _)| name.to_string_lossy().starts_with("CARGO_PROFILE_RELEASE_"));
    // `PROFILE` says "release" also for those that inherit from it.
    let is_release = variable("OUT_DIR").replace('\\', "/").contains("/release/build/");
    INSPECTED.iter().any(is_listed)
        && option_env!("CARGO_PRIMARY_PACKAGE").is_some()
        && is_release
        && variable("OPT_LEVEL") == "3"
        && variable("CARGO_ENCODED_RUSTFLAGS").is_empty()
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
        && !is_tuned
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
