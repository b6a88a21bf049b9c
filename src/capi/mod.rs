//! The C API: argument checks and the panic boundary, and no logic.
//!
//! `tests/header.rs` makes `include/angelscript_rs.h` from this folder and `preamble.h`, so the doc
//! comments here are the C reference. A pointer that C lends arrives as an `Option<&T>`.

#![allow(non_snake_case, non_camel_case_types)]

mod boundary;
mod builder;
mod containers;
mod context;
mod debugging;
mod engine;
mod function;
mod generic;
mod global;
mod library;
mod module;
mod object;
mod objects;
mod registration;
mod system;
mod type_info;
mod types;
