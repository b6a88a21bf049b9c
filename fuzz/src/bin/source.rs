//! Any text builds or is refused, and what builds runs within its budget.
#![no_main]

use angelscript_rs_fuzz::Engine;

libfuzzer_sys::fuzz_target!(|source: &[u8]| Engine::default().build_and_run(source));
