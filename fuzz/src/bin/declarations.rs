//! Each line is a byte that picks a function of the API, then `OWNER|DECLARATION` or a declaration.
#![no_main]

use std::ffi::CString;

use angelscript_rs_fuzz::Engine;

libfuzzer_sys::fuzz_target!(|lines: &[u8]| {
    let engine = Engine::new(false);
    for line in lines.split(|byte| *byte == b'\n') {
        let Some((choice, rest)) = line.split_first() else { continue };
        let mut parts = rest.rsplitn(2, |byte| *byte == b'|');
        let mut next = || CString::new(parts.next().unwrap_or_default()).unwrap_or_default();
        let (text, owner) = (next(), next());
        engine.declare(*choice, &owner, &text);
    }
});
