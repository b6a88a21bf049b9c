//! `asBuilder_…`: the script builder.

use std::ffi::{c_char, c_int, c_void};
use std::rc::Rc;

use super::boundary::{CText, answer, non_null, required, status, value};
use super::types::{asINCLUDEFUNC_t, asPRAGMAFUNC_t};
use crate::engine::{Engine, Module};
use crate::runtime::Callable;
use crate::stdlib::builder::{Annotated, Builder, IncludeCallback, PragmaCallback};
use crate::types::{Name, TypeId, public_id};

fn metadata(builder: Option<&Builder>, of: Option<Annotated>, index: u32) -> *const c_char {
    answer(builder, |builder| builder.metadata(of?).get(index as usize).map(|block| block.as_ptr()))
}

fn type_of(type_id: c_int) -> TypeId {
    TypeId((type_id & public_id::SEQUENCE) as u32)
}

/// A new builder, which loads files into a module and obeys `#include`, `#if`, `#pragma` and
/// `[metadata]`. The caller owns it, and ends it with asBuilder_Destroy.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_Create() -> *mut Builder {
    Box::into_raw(Box::default())
}

/// Frees the builder and its metadata. The module stays.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_Destroy(builder: *mut Builder) {
    // SAFETY: the caller owns it.
    value(non_null(builder), |builder| drop(unsafe { Box::from_raw(builder) }));
}

/// Makes it behave as the SDK's builder does: a file or an `#include` that fails does not stop the
/// build; `..` is folded in the text of a path, not on disk; a file's bytes are not read as
/// Windows-1252; an empty file gets no warning; metadata does not go to a derived class's copy of a
/// member, and of `int a, b;` only to the first that has an initialiser, or else to the last; and a
/// build that succeeds resets the module's default namespace.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_FollowSdk(builder: Option<&Builder>) {
    value(builder, |builder| builder.follows_sdk.set(true));
}

/// Leaves `[…]` before a declaration in the sections that follow, where it is a syntax error.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_DisableMetadata(builder: Option<&Builder>) {
    value(builder, |builder| builder.leaves_metadata.set(true));
}

/// Makes an empty module of this name for the sections that follow. The defined words stay.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_StartNewModule(
    builder: Option<&Builder>,
    engine: Option<&Engine>,
    name: CText,
) -> c_int {
    status(builder.zip(engine), |(builder, engine)| {
        builder.start(engine, &name.or_empty());
        Ok(())
    })
}

/// That module, or NULL once it is discarded.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_GetModule(builder: Option<&Builder>) -> *mut Module {
    answer(builder, |builder| builder.module().ok().map(Module::as_ptr))
}

/// Makes `#if word` true.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_DefineWord(builder: Option<&Builder>, word: CText) -> c_int {
    status(builder, |builder| word.required().map(|word| builder.define(&word)))
}

/// Adds a file, in UTF-8, UTF-16 or Windows-1252, and what it includes. Returns 1, or 0 if it was
/// added before.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_AddSectionFromFile(builder: Option<&Builder>, path: CText) -> c_int {
    status(builder, |builder| builder.add_file(&path.required()?))
}

/// Adds a copy of some script, and what it includes. A `length` of 0 means up to the NUL. Returns
/// 1, or 0 if a section of this name was added before.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_AddSectionFromMemory(
    builder: Option<&Builder>,
    name: CText,
    code: CText,
    length: usize,
    lineOffset: c_int,
) -> c_int {
    status(builder, |builder| {
        builder.add_text(
            &name.or_empty(),
            required(code.sized_or_ended(length))?.to_vec(),
            lineOffset,
        )
    })
}

/// Builds the module, unless a section could not be added.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_BuildModule(builder: Option<&Builder>) -> c_int {
    status(builder, Builder::build)
}

/// Sets what resolves `#include`. Without it, the name is a file, relative to the including one.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_SetIncludeCallback(
    builder: Option<&Builder>,
    callback: asINCLUDEFUNC_t,
    param: *mut c_void,
) {
    value(builder, |builder| {
        let this = std::ptr::from_ref(builder).cast_mut();
        *builder.on_include.borrow_mut() = callback.map(|callback| -> IncludeCallback {
            // SAFETY: the host registered this function with this pointer.
            Rc::new(move |name, from| unsafe { callback(Name::new(name).as_c_str(), Name::new(from).as_c_str(), this, param) } >= 0)
        });
    });
}

/// Sets what receives each `#pragma`. Without it, a pragma is an error.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_SetPragmaCallback(
    builder: Option<&Builder>,
    callback: asPRAGMAFUNC_t,
    param: *mut c_void,
) {
    value(builder, |builder| {
        let this = std::ptr::from_ref(builder).cast_mut();
        *builder.on_pragma.borrow_mut() = callback.map(|callback| -> PragmaCallback {
            // SAFETY: the host registered this function with this pointer.
            Rc::new(move |text| unsafe { callback(Name::new(text).as_c_str(), this, param) } >= 0)
        });
    });
}

/// The number of sections that were added or included.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_GetSectionCount(builder: Option<&Builder>) -> u32 {
    value(builder, |builder| builder.section_count() as u32)
}

/// The name of one of them. The builder owns the text until it starts another module; so it does
/// those below.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_GetSectionName(builder: Option<&Builder>, index: u32) -> *const c_char {
    answer(builder, |builder| Some(builder.section_name(index as usize)?.as_c_str()))
}

/// The text of one of the `[…]` blocks before a class, an interface or an enum; NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_GetMetadataForType(
    builder: Option<&Builder>,
    typeId: c_int,
    index: u32,
) -> *const c_char {
    metadata(builder, Some(Annotated::Type(type_of(typeId))), index)
}

/// The text of one of the blocks before a function, a method or an accessor; NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_GetMetadataForFunction(
    builder: Option<&Builder>,
    function: Option<&Callable>,
    index: u32,
) -> *const c_char {
    metadata(builder, function.map(|function| Annotated::Function(function.target.id)), index)
}

/// The text of one of the blocks before the module's global of index `variable`; NULL past the
/// last.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_GetMetadataForVar(
    builder: Option<&Builder>,
    variable: u32,
    index: u32,
) -> *const c_char {
    metadata(builder, Some(Annotated::Global(variable as usize)), index)
}

/// The text of one of the blocks before a class's member of index `property`; NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn asBuilder_GetMetadataForTypeProperty(
    builder: Option<&Builder>,
    typeId: c_int,
    property: u32,
    index: u32,
) -> *const c_char {
    metadata(builder, Some(Annotated::Field(type_of(typeId), property as usize)), index)
}
