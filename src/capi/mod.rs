//! The C API: argument checks and the panic boundary, and no logic.
//!
//! `tests/header` makes `include/angelscript_rs.h` from this folder and `constants.rs`, so the doc
//! comments here are the C reference. A pointer that C lends arrives as an `Option<&T>`.

#![allow(non_snake_case, non_camel_case_types)]

// The header has this order. The blank lines keep rustfmt from sorting it.
mod boundary;

mod types;

mod global;

mod engine;
mod engine_lists;

mod registration;

mod lifetimes;

mod module;

mod context;

mod debugging;

mod generic;

mod object;

mod type_info;

mod function;

mod library;

mod containers;

mod system;

mod builder;

mod plugins;

macro_rules! functions {
    ($($name:ident,)*) => {
        pub const FUNCTIONS: &[*const ()] = &[$($name as _),*];
        /// Each is followed by a space.
        pub const NAMES: &str = concat!($(stringify!($name), " "),*);
    };
}

/// cbindgen:ignore
mod table;

pub use plugins::{find_function, publish_table};
