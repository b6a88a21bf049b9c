//! Any text builds or is refused, and what builds runs within its budget.
#![no_main]

use angelscript_rs_fuzz::with_engine;

libfuzzer_sys::fuzz_target!(|source: &[u8]| with_engine(|engine| engine.build_and_run(source)));
