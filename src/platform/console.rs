//! The output of `asrs`. It goes through the C library, whose buffer plug-ins share, which keeps the order.

use std::io::{IsTerminal, Write};
use std::sync::LazyLock;

/// The exit status when nobody reads the output any more, as a shell reports `SIGPIPE`.
const BROKEN_PIPE: i32 = 141;

/// A Windows console takes characters, where all else takes bytes.
static WANTS_CHARACTERS: LazyLock<bool> =
    LazyLock::new(|| cfg!(windows) && std::io::stdout().is_terminal());

fn c_stdout() -> *mut libc::FILE {
    unsafe extern "C" {
        #[cfg(windows)]
        safe fn __acrt_iob_func(index: u32) -> *mut libc::FILE;
        #[cfg(not(windows))]
        #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stdoutp")]
        safe static stdout: *mut libc::FILE;
    }
    #[cfg(windows)]
    return __acrt_iob_func(1);
    #[cfg(not(windows))]
    return stdout;
}

/// Has every byte go out as it is, and a script that prints into a closed pipe end.
pub fn prepare() {
    #[cfg(unix)]
    // SAFETY: it restores the default.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
    }
    #[cfg(windows)]
    {
        unsafe extern "C" {
            safe fn _setmode(file: i32, mode: i32) -> i32;
        }
        if !*WANTS_CHARACTERS {
            _setmode(1, libc::O_BINARY);
        }
    }
}

/// Whether the terminal shows colours, which Windows does on request.
pub fn enable_colors() -> bool {
    anstyle_query::windows::enable_ansi_colors().unwrap_or(true)
}

pub fn print(text: &[u8]) {
    if *WANTS_CHARACTERS {
        flush();
        return print_characters(text);
    }
    // SAFETY: it writes these bytes to the C library's stream.
    let written = unsafe { libc::fwrite(text.as_ptr().cast(), 1, text.len(), c_stdout()) };
    if written < text.len() && cfg!(windows) {
        std::process::exit(BROKEN_PIPE);
    }
}

/// Rust's stream converts UTF-8, and refuses other bytes.
fn print_characters(text: &[u8]) {
    let mut console = std::io::stdout().lock();
    for chunk in text.utf8_chunks() {
        let _ = console.write_all(chunk.valid().as_bytes());
        if !chunk.invalid().is_empty() {
            let _ = console.write_all("\u{FFFD}".as_bytes());
        }
    }
    let _ = console.flush();
}

pub fn flush() {
    // SAFETY: it is the C library's stream.
    unsafe { libc::fflush(c_stdout()) };
}
