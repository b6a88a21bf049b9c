//! All that differs from one platform to another. No other folder asks which one it is built for.

pub mod abi;
pub mod clock;
#[cfg(feature = "cli")]
pub mod console;
pub mod dispatch;
pub mod paths;
#[cfg(feature = "cli")]
pub mod plugins;
pub mod threads;

use std::ffi::CStr;

/// The original's words for this platform, and ours, each between spaces.
pub const LIBRARY_OPTIONS: &CStr = {
    let (linux, mac) = (cfg!(target_os = "linux"), cfg!(target_os = "macos"));
    let (x64, arm64, x86) =
        (cfg!(target_arch = "x86_64"), cfg!(target_arch = "aarch64"), cfg!(target_arch = "x86"));
    match () {
        _ if linux && x64 => c" AS_RS AS_64BIT_PTR AS_LINUX AS_X64_GCC ",
        _ if linux && arm64 => c" AS_RS AS_64BIT_PTR AS_LINUX AS_ARM64 ",
        _ if linux && x86 => c" AS_RS AS_LINUX AS_X86 ",
        _ if mac && x64 => c" AS_RS AS_64BIT_PTR AS_MAC AS_X64_GCC ",
        _ if mac && arm64 => c" AS_RS AS_64BIT_PTR AS_MAC AS_ARM64 ",
        _ if cfg!(windows) && x86 => c" AS_RS AS_WIN AS_X86 ",
        _ if cfg!(windows) && x64 && cfg!(target_env = "msvc") => {
            c" AS_RS AS_64BIT_PTR AS_WIN AS_X64_MSVC "
        }
        _ if cfg!(windows) && x64 => c" AS_RS AS_64BIT_PTR AS_WIN AS_X64_MINGW ",
        _ if cfg!(target_pointer_width = "64") => c" AS_RS AS_64BIT_PTR ",
        _ => c" AS_RS ",
    }
};

/// Aligns the struct that holds it as `malloc` aligns a block.
#[derive(Clone, Copy, Default)]
#[cfg_attr(not(all(windows, target_arch = "x86")), repr(C, align(16)))]
#[cfg_attr(all(windows, target_arch = "x86"), repr(C, align(8)))]
pub struct BlockAligned([u8; 0]);

/// `value as i32`, where the processor has an instruction that gives `i32::MIN` out of range.
#[inline(always)]
pub fn truncate_quickly(value: f64) -> Option<i32> {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return Some(unsafe {
        use std::arch::x86_64::{_mm_cvttsd_si32, _mm_set_sd};
        _mm_cvttsd_si32(_mm_set_sd(value))
    });
    #[cfg(not(target_arch = "x86_64"))]
    {
        let _ = value;
        None
    }
}
