//! An independent AngelScript compiler and virtual machine, with a C ABI.
//!
//! The modules are layers: each uses only those declared above it. `docs/architecture.md` is the
//! map.

// The listings and a few queries serve `asrs` alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod constants;

mod platform;

#[forbid(unsafe_code)]
mod diagnostics;

#[forbid(unsafe_code)]
mod syntax;

#[forbid(unsafe_code)]
mod types;

#[forbid(unsafe_code)]
mod ir;

#[forbid(unsafe_code)]
mod compiler;

mod runtime;

mod native;

mod vm;

mod engine;

mod stdlib;

mod capi;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
