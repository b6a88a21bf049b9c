//! `asLibrary_…`, which registers the standard library, and `asString_…`.

use std::ffi::{c_char, c_int, c_void};

use super::boundary::{CText, answer, non_null, put, required, status, value};
use super::engine_lists::{FOR_NEW, WITH_DICTIONARY};
use crate::engine::{Code, Engine, Outcome};
use crate::runtime::{Class, Header};
use crate::stdlib::text::{self, Blank, HostString, Str};
use crate::stdlib::{self, Library, Raising, containers, system};

/// The built-in `string`. All zeros is the empty string, and it may be moved with memcpy. A
/// registered function returns one that asString_Construct made, and must not change one that it
/// receives by value.
#[repr(C)]
pub struct asSString {
    pub opaque: [u64; 3],
}

const _: () = assert!(size_of::<asSString>() == size_of::<text::Text>());

/// How the library works on the host's own string type. `scriptstdstring.h` fills this in for
/// `std::string`. A function that returns false ran out of memory. The bytes that it receives may
/// lie in the string itself.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct asSHostString {
    pub size: usize,
    /// Where a string keeps the address of its bytes, or -1 if only `view` knows.
    pub dataOffset: isize,
    /// Where a string keeps its length as a size_t, or -1.
    pub lengthOffset: isize,
    pub view: Option<unsafe extern "C" fn(string: *const c_void, length: *mut usize) -> *const u8>,
    /// Constructs the two parts joined.
    pub construct: Option<
        unsafe extern "C" fn(
            room: *mut c_void,
            first: *const u8,
            firstLength: usize,
            second: *const u8,
            secondLength: usize,
        ) -> bool,
    >,
    pub destruct: Option<unsafe extern "C" fn(string: *mut c_void)>,
    pub append:
        Option<unsafe extern "C" fn(string: *mut c_void, bytes: *const u8, length: usize) -> bool>,
    pub replace: Option<
        unsafe extern "C" fn(
            string: *mut c_void,
            start: usize,
            count: usize,
            bytes: *const u8,
            length: usize,
        ) -> bool,
    >,
    pub resize: Option<unsafe extern "C" fn(string: *mut c_void, length: usize) -> bool>,
}

impl asSHostString {
    pub(super) fn read(&self) -> Option<HostString> {
        let offset = |offset: isize| {
            usize::try_from(offset).ok().filter(|at| at + size_of::<usize>() <= self.size)
        };
        Some(HostString {
            size: self.size,
            offsets: offset(self.dataOffset).zip(offset(self.lengthOffset)),
            view: self.view?,
            construct: self.construct?,
            destruct: self.destruct?,
            append: self.append?,
            replace: self.replace?,
            resize: self.resize?,
        })
    }
}

/// A failure has also been raised, if a script is running.
pub(super) fn raised<T>(result: Raising<T>) -> Outcome<T> {
    result.map_err(|_| Code::Error)
}

/// The library, if it has a string type.
fn with_strings(engine: Option<&Engine>) -> Option<&'static Library> {
    engine.map(Library::of).filter(|library| library.string_class().is_some())
}

fn string(engine: Option<&Engine>, string: *const c_void) -> Option<Str> {
    // SAFETY: the host lends a string of this engine.
    Some(unsafe { Str::at(with_strings(engine)?, non_null(string.cast_mut())?.cast()) })
}

/// Registers every part that cannot reach outside the engine: string, array, dictionary, any, ref,
/// weakref, grid, the maths functions, complex, datetime, `throw` and `getExceptionInfo`.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterAll(engine: Option<&Engine>) -> c_int {
    status(engine, |engine| {
        stdlib::register_all(engine)?;
        WITH_DICTIONARY.add(engine);
        FOR_NEW.add(engine);
        Ok(())
    })
}

/// Registers the built-in `string`, with formatting and parsing, as the type of literals.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterString(engine: Option<&Engine>) -> c_int {
    status(engine, |engine| {
        text::register_string(engine, None, text::Operands::StringsAndPrimitives)
    })
}

/// As asLibrary_RegisterString, with the host's string type. The struct is copied.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterHostString(
    engine: Option<&Engine>,
    string: Option<&asSHostString>,
) -> c_int {
    status(engine.zip(string), |(engine, host)| {
        text::register_string(
            engine,
            Some(required(host.read())?),
            text::Operands::StringsAndPrimitives,
        )
    })
}

/// As asLibrary_RegisterHostString, but `=`, `+=` and `+` take no number or `bool`.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterStrictHostString(
    engine: Option<&Engine>,
    string: Option<&asSHostString>,
) -> c_int {
    status(engine.zip(string), |(engine, host)| {
        text::register_string(engine, Some(required(host.read())?), text::Operands::Strings)
    })
}

/// Has the library's other parts use a `string` that the host has registered itself. Does nothing
/// if the library has a string type.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_UseHostString(
    engine: Option<&Engine>,
    string: Option<&asSHostString>,
) -> c_int {
    status(engine.zip(string), |(engine, host)| {
        text::use_host_string(engine, required(host.read())?)
    })
}

/// Registers `split` and `join`. It needs string and array.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterStringUtilities(engine: Option<&Engine>) -> c_int {
    status(engine, text::register_string_utilities)
}

/// Registers `array<T>`; with `asDefault`, also as `T[]`.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterArray(engine: Option<&Engine>, asDefault: bool) -> c_int {
    status(engine, |engine| containers::register_array(engine, asDefault))
}

/// Registers `dictionary`. It needs string and array.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterDictionary(engine: Option<&Engine>) -> c_int {
    status(engine, |engine| {
        containers::register_dictionary(engine).map(|()| WITH_DICTIONARY.add(engine))
    })
}

/// Registers `any`.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterAny(engine: Option<&Engine>) -> c_int {
    status(engine, |engine| containers::register_any(engine).map(|()| FOR_NEW.add(engine)))
}

/// Registers `ref`.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterRef(engine: Option<&Engine>) -> c_int {
    status(engine, containers::register_ref)
}

/// Registers `weakref<T>` and `const_weakref<T>`.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterWeakRef(engine: Option<&Engine>) -> c_int {
    status(engine, containers::register_weak_references)
}

/// Registers `grid<T>`.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterGrid(engine: Option<&Engine>) -> c_int {
    status(engine, containers::register_grid)
}

/// Registers the maths functions.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterMath(engine: Option<&Engine>) -> c_int {
    status(engine, stdlib::register_math)
}

/// Registers the maths functions for `double`. Call it in place of asLibrary_RegisterMath.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterDoubleMath(engine: Option<&Engine>) -> c_int {
    status(engine, stdlib::register_double_math)
}

/// Registers `complex`, which is two floats.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterComplex(engine: Option<&Engine>) -> c_int {
    status(engine, stdlib::register_complex)
}

/// Registers `datetime`, which is an int64_t of seconds since 1970.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterDateTime(engine: Option<&Engine>) -> c_int {
    status(engine, system::register_date_time)
}

/// Registers `throw` and `getExceptionInfo`. It needs string.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterExceptionRoutines(engine: Option<&Engine>) -> c_int {
    status(engine, system::register_exceptions)
}

/// Registers `yield` and `createCoRoutine`, for scripts that an asIScheduler runs. It needs
/// dictionary.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterCoRoutines(engine: Option<&Engine>) -> c_int {
    status(engine, system::register_coroutines)
}

/// Registers `sleep`, for scripts that an asIScheduler runs.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterSleep(engine: Option<&Engine>) -> c_int {
    status(engine, system::register_sleep)
}

/// Registers `file`, with which scripts read and write any file that the process may. It needs
/// string.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterFile(engine: Option<&Engine>) -> c_int {
    status(engine, |engine| system::register_file(engine).map(|()| FOR_NEW.add(engine)))
}

/// Registers `filesystem`, with which scripts list, move and delete files. It needs string, array
/// and datetime.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_RegisterFileSystem(engine: Option<&Engine>) -> c_int {
    status(engine, |engine| system::register_file_system(engine).map(|()| FOR_NEW.add(engine)))
}

/// For the `new` of the C++ add-ons, which names no engine: one of the living engines that have
/// `any`, `file` or `filesystem`, counted from the one that registered it last. NULL past the end.
#[unsafe(no_mangle)]
pub extern "C" fn asLibrary_GetRecentEngine(index: u32) -> *mut Engine {
    FOR_NEW.recent(index as usize)
}

/// Makes a string in `room`, such as an asSString. The caller owns it: return it from a registered
/// function, or end it with asString_Destruct.
#[unsafe(no_mangle)]
pub extern "C" fn asString_Construct(
    engine: Option<&Engine>,
    room: *mut c_void,
    bytes: CText,
    length: usize,
) -> c_int {
    status(with_strings(engine).zip(non_null(room)), |(library, room)| {
        // SAFETY: the host lends room for a string of this engine.
        unsafe { Blank::at(library, room.cast()) }
            .set(required(bytes.sized(length))?)
            .map(drop)
            .map_err(|_| Code::OutOfMemory)
    })
}

/// Frees what a string from asString_Construct holds.
#[unsafe(no_mangle)]
pub extern "C" fn asString_Destruct(engine: Option<&Engine>, text: *mut c_void) {
    value(string(engine, text), Str::destruct);
}

/// Replaces a string's bytes.
#[unsafe(no_mangle)]
pub extern "C" fn asString_Assign(
    engine: Option<&Engine>,
    text: *mut c_void,
    bytes: CText,
    length: usize,
) -> c_int {
    status(string(engine, text), |text| {
        text.assign(required(bytes.sized(length))?.into()).map_err(|_| Code::OutOfMemory)
    })
}

/// A string's bytes, which a NUL follows. They are valid until the string changes or moves.
#[unsafe(no_mangle)]
pub extern "C" fn asString_GetData(
    engine: Option<&Engine>,
    text: *const c_void,
    outLength: Option<&mut usize>,
) -> *const c_char {
    let bytes = answer(string(engine, text), |text| Some(Some(text.bytes())));
    put(outLength, bytes.map_or(0, |bytes| bytes.length));
    bytes.map_or(std::ptr::null(), |bytes| bytes.data.cast())
}

fn header(object: *const c_void) -> Option<*mut Header> {
    non_null(object.cast_mut().cast())
}

/// Adds a reference to an asIArray, asIDictionary, asIGrid, asIAny, asIFile or asIFileSystem, and
/// returns the new count.
#[unsafe(no_mangle)]
pub extern "C" fn asBuiltIn_AddRef(object: *const c_void) -> c_int {
    // SAFETY: the host lends such an object, which starts with its header.
    status(header(object), |object| Ok(unsafe { (*object).add_ref() }))
}

/// Drops a reference to one of those, and returns the new count.
#[unsafe(no_mangle)]
pub extern "C" fn asBuiltIn_Release(object: *const c_void) -> c_int {
    // SAFETY: the host owns a reference to such an object.
    status(header(object), |object| unsafe {
        (*object).refs.clear_host_flag();
        Ok(Header::release(object))
    })
}

/// Sets a flag on one of those, which tells later that it has gained no reference since.
#[unsafe(no_mangle)]
pub extern "C" fn asBuiltIn_SetFlag(object: *const c_void) {
    // SAFETY: the host lends such an object.
    value(header(object), |object| unsafe { (*object).refs.set_host_flag() });
}

/// Whether that flag is still set. Any new reference clears it, and so does asBuiltIn_Release. A
/// change of a container's size, or a round of the collector, may clear it too.
#[unsafe(no_mangle)]
pub extern "C" fn asBuiltIn_GetFlag(object: *const c_void) -> bool {
    // SAFETY: the host lends such an object.
    value(header(object), |object| unsafe { (*object).refs.has_host_flag() })
}

/// The number of references to one of those.
#[unsafe(no_mangle)]
pub extern "C" fn asBuiltIn_GetRefCount(object: *const c_void) -> c_int {
    // SAFETY: the host lends such an object.
    status(header(object), |object| Ok(unsafe { (*object).refs.get() }))
}

/// The type of one of those, as in `array<int>`.
#[unsafe(no_mangle)]
pub extern "C" fn asBuiltIn_GetType(object: *const c_void) -> *mut Class {
    // SAFETY: the host lends such an object.
    value(header(object), |object| unsafe { (*object).class.as_ptr() })
}
