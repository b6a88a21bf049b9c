//! `string` and the functions on it.

mod builtin;
mod format;
#[expect(clippy::let_underscore_must_use, reason = "writing to `Digits` cannot fail")]
mod number;
mod regex;
mod string;

use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;

pub use builtin::{Bytes, Text};
use number::ToText;
pub use string::{Blank, HostString, Returned, Str, StringType};

use super::containers::Array;
use super::registrar::{Lib, Out, Registrar};
use super::{Library, Raising, charge, fail};
use crate::engine::{Code, Engine, Outcome, StringFactory};
use crate::runtime::{ClassRef, Hooks};
use crate::types::{Intrinsic, TypeFlags};

fn out_of_range<T>() -> Raising<T> {
    fail("Out of range")
}

/// A negative count or position stands for the largest.
fn or_all(count: i32) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

fn find(text: &[u8], wanted: &[u8]) -> Option<usize> {
    const SHORT: usize = 128;
    match wanted {
        [byte] => memchr::memchr(*byte, text),
        // Setting up the general search costs more than this one does.
        [first, ..] if text.len() < SHORT => {
            memchr::memchr_iter(*first, text).find(|at| text[*at..].starts_with(wanted))
        }
        _ if wanted.len() > text.len() => None,
        _ => memchr::memmem::find(text, wanted),
    }
}

fn first_where(
    text: &[u8],
    start: u32,
    search: impl FnOnce(&[u8]) -> Option<usize>,
) -> Raising<i32> {
    let Some(rest) = text.get(start as usize..) else { return Ok(-1) };
    let found = search(rest);
    charge(found.unwrap_or(rest.len()))?;
    Ok(found.map_or(-1, |at| at as i32 + start as i32))
}

/// For a match of this length that begins at or before `start`.
fn last_where(
    text: &[u8],
    start: i32,
    length: usize,
    search: impl FnOnce(&[u8]) -> Option<usize>,
) -> Raising<i32> {
    let head = &text[..or_all(start).saturating_add(length).min(text.len())];
    let found = search(head);
    charge(head.len() - found.unwrap_or(0))?;
    Ok(found.map_or(-1, |at| at as i32))
}

fn compare(left: Bytes, right: Bytes) -> Raising<i32> {
    charge(left.length.min(right.length))?;
    Ok(left[..].cmp(&right) as i32)
}

fn element(this: Bytes, index: u32) -> Raising<*mut u8> {
    if index as usize >= this.length {
        out_of_range()
    } else {
        Ok(this.data.wrapping_add(index as usize).cast_mut())
    }
}

/// Has the rest of the library use a `string` that the host registered itself.
pub fn use_host_string(engine: &Engine, host: HostString) -> Outcome {
    if Library::of(engine).string_class().is_some() {
        return Ok(());
    }
    let id = engine.finder().type_by_declaration("string")?.id;
    let class = engine.program().class(id);
    if class.value_size as usize != host.size {
        return Err(Code::InvalidType);
    }
    Library::of(engine).strings.get_or_init(|| StringType { class, host: Some(host) });
    Ok(())
}

/// What `=`, `+=` and `+` of a string take.
#[derive(Clone, Copy, PartialEq)]
pub enum Operands {
    Strings,
    StringsAndPrimitives,
}

/// `host` selects the host's string type in place of the built-in one.
pub fn register_string(engine: &Engine, host: Option<HostString>, operands: Operands) -> Outcome {
    /// `asOBJ_APP_CLASS` and `asOBJ_APP_CLASS_CDAK`, which say how the host passes it by value.
    const C_STRUCT: TypeFlags = TypeFlags::from_bits_retain(1 << 8);
    const CPP_CLASS: TypeFlags = TypeFlags::from_bits_retain(0x1F << 8);
    let mut r = Registrar::new(engine);
    let class = match host {
        None => {
            r.value_type::<Text>("string", C_STRUCT | TypeFlags::RELOCATABLE, Hooks::default())?
        }
        Some(host) => {
            let id = engine.register_object_type(
                "string",
                host.size as i32,
                TypeFlags::VALUE | CPP_CLASS,
                None,
            )?;
            engine.program().class(id)
        }
    };
    r.library.strings.get_or_init(|| StringType { class, host });
    let factory = StringFactory {
        host: std::ptr::from_ref(r.library).cast_mut().cast(),
        get: make_constant,
        release: release_constant,
        is_built_in: true,
    };
    r.run(|engine| engine.register_string_factory("string", factory));
    r.members_of("string");
    r.leaf = true;
    register_operators(&mut r, operands);
    register_methods(&mut r);
    format::register(&mut r);
    r.finish()
}

type ConstantBlock = MaybeUninit<u128>;

fn constant_blocks(library: &Library) -> usize {
    library
        .strings
        .get()
        .map_or(0, |strings| strings.class.value_size as usize)
        .div_ceil(size_of::<ConstantBlock>())
}

unsafe extern "C" fn make_constant(
    library: *mut c_void,
    data: *const c_char,
    length: u32,
) -> *const c_void {
    // SAFETY: the factory was registered with the library; the blocks are room for its string.
    unsafe {
        let (library, text) =
            (&*library.cast::<Library>(), Bytes { data: data.cast(), length: length as usize });
        let mut room = Box::<[u128]>::new_uninit_slice(constant_blocks(library));
        match Blank::at(library, room.as_mut_ptr().cast()).set(&text) {
            Ok(_) => Box::into_raw(room).cast(),
            Err(_) => std::ptr::null(),
        }
    }
}

unsafe extern "C" fn release_constant(library: *mut c_void, constant: *const c_void) -> c_int {
    // SAFETY: `make_constant` made it.
    unsafe {
        let (library, room) =
            (&*library.cast::<Library>(), constant.cast_mut().cast::<ConstantBlock>());
        Str::at(library, room.cast()).destruct();
        drop(Box::from_raw(std::ptr::slice_from_raw_parts_mut(room, constant_blocks(library))));
    }
    0
}

fn register_operators(r: &mut Registrar, operands: Operands) {
    r.constructor("void f()", |this: Blank| this.set(b"").map(drop));
    r.constructor("void f(const string &in)", |this: Blank, other: Bytes| {
        this.set(&other).map(drop)
    });
    r.destructor(Str::destruct);
    r.method("string &opAssign(const string &in)", |this: Str, other: Bytes| {
        this.assign(other).map(|()| this.address())
    });
    r.method("string &opAddAssign(const string &in)", |this: Str, other: Bytes| {
        this.append(other).map(|()| this.address())
    });
    r.method("bool opEquals(const string &in) const", |this: Bytes, other: Bytes| {
        Raising::Ok(this.length == other.length && compare(this, other)? == 0)
    });
    r.method("int opCmp(const string &in) const", compare);
    r.intrinsic(Intrinsic::Concatenate)
        .method("string opAdd(const string &in) const", Returned::join);
    r.method("uint8 &opIndex(uint)", element);
    r.method("const uint8 &opIndex(uint) const", element);
    if operands == Operands::StringsAndPrimitives {
        register_mixed_operators::<f64>(r, "double");
        register_mixed_operators::<f32>(r, "float");
        register_mixed_operators::<i64>(r, "int64");
        register_mixed_operators::<u64>(r, "uint64");
        register_mixed_operators::<bool>(r, "bool");
    }
}

fn register_mixed_operators<T: ToText + crate::native::FromSlots>(r: &mut Registrar, ty: &str) {
    r.method(&format!("string &opAssign({ty})"), |this: Str, value: T| {
        value.with_text(|text| this.assign(text.into())).map(|()| this.address())
    });
    r.method(&format!("string &opAddAssign({ty})"), |this: Str, value: T| {
        value.with_text(|text| this.append(text.into())).map(|()| this.address())
    });
    r.intrinsic(Intrinsic::Concatenate)
        .method(&format!("string opAdd({ty}) const"), |out: Returned, this: Bytes, value: T| {
            value.with_text(|text| out.join(this, text.into()))
        });
    r.method(&format!("string opAdd_r({ty}) const"), |out: Returned, this: Bytes, value: T| {
        value.with_text(|text| out.join(text.into(), this))
    });
}

fn register_methods(r: &mut Registrar) {
    r.method("uint length() const", |this: Bytes| this.length as u32);
    r.method("void resize(uint)", |this: Str, length: u32| this.resize(length as usize));
    r.method("bool isEmpty() const", |this: Bytes| this.is_empty());
    r.method(
        "string substr(uint start = 0, int count = -1) const",
        |out: Returned, this: Bytes, start: u32, count: i32| {
            let rest = this.get(start as usize..).unwrap_or_default();
            out.set(&rest[..or_all(count).min(rest.len())])
        },
    );
    r.method(
        "int findFirst(const string &in, uint start = 0) const",
        |this: Bytes, wanted: Bytes, start: u32| {
            charge(wanted.length)?;
            first_where(&this, start, |rest| find(rest, &wanted))
        },
    );
    r.method(
        "int findFirstOf(const string &in, uint start = 0) const",
        |this: Bytes, set: Bytes, start: u32| {
            let is_wanted = byte_set(&set, true)?;
            first_where(&this, start, |rest| rest.iter().position(is_wanted))
        },
    );
    r.method(
        "int findFirstNotOf(const string &in, uint start = 0) const",
        |this: Bytes, set: Bytes, start: u32| {
            let is_wanted = byte_set(&set, false)?;
            first_where(&this, start, |rest| rest.iter().position(is_wanted))
        },
    );
    r.method(
        "int findLast(const string &in, int start = -1) const",
        |this: Bytes, wanted: Bytes, start: i32| {
            charge(wanted.length)?;
            last_where(&this, start, wanted.length, |head| memchr::memmem::rfind(head, &wanted))
        },
    );
    r.method(
        "int findLastOf(const string &in, int start = -1) const",
        |this: Bytes, set: Bytes, start: i32| {
            let is_wanted = byte_set(&set, true)?;
            last_where(&this, start, 1, |head| head.iter().rposition(is_wanted))
        },
    );
    r.method(
        "int findLastNotOf(const string &in, int start = -1) const",
        |this: Bytes, set: Bytes, start: i32| {
            let is_wanted = byte_set(&set, false)?;
            last_where(&this, start, 1, |head| head.iter().rposition(is_wanted))
        },
    );
    r.method(
        "void insert(uint pos, const string &in other)",
        |this: Str, at: u32, other: Bytes| {
            if at as usize > this.bytes().length {
                out_of_range()
            } else {
                this.replace(at as usize, 0, other)
            }
        },
    );
    r.method("void erase(uint pos, int count = -1)", |this: Str, at: u32, count: i32| {
        let nothing = Bytes::from(&[][..]);
        if at as usize > this.bytes().length {
            out_of_range()
        } else {
            this.replace(at as usize, or_all(count), nothing)
        }
    });
    r.method(
        "int regexFind(const string &in regex, uint start = 0, uint &out lengthOfMatch = void) const",
        |lib: Lib, this: Bytes, pattern: Bytes, start: u32, length: Out<u32>| {
            let rest = this.get(start as usize..).filter(|rest| !rest.is_empty());
            let found = rest.map_or(Ok(None), |rest| regex::find(lib.heap, &pattern, rest))?;
            length.set(found.as_ref().map_or(0, |range| range.len() as u32));
            Raising::Ok(found.map_or(-1, |range| range.start as i32 + start as i32))
        },
    );
}

/// Tests whether a byte's being in `set` equals `wanted`, in constant time.
fn byte_set(set: &[u8], wanted: bool) -> Raising<impl Fn(&u8) -> bool> {
    let mut table = [!wanted; 256];
    charge(set.len())?;
    set.iter().for_each(|byte| table[usize::from(*byte)] = wanted);
    Ok(move |byte: &u8| table[usize::from(*byte)])
}

impl Library {
    /// Looks up `array<string>` for the functions that return one.
    pub(super) fn find_string_array(&self) -> Outcome<ClassRef> {
        let id = self.engine.finder().type_by_declaration("array<string>")?.id;
        Ok(*self.string_array.get_or_init(|| self.engine.program().class(id)))
    }

    /// A new `array<string>` with one reference.
    pub fn new_string_array<T: AsRef<[u8]>>(
        &'static self,
        items: impl Iterator<Item = T>,
    ) -> Raising<*mut Array> {
        let class = self.string_array.get().copied().or_else(|| self.find_string_array().ok());
        let Some(class) = class.filter(|class| class.flags.contains(TypeFlags::MANAGED)) else {
            return fail("This needs the library's own array type");
        };
        Array::build(&class, |array| {
            items.into_iter().try_for_each(|item| {
                crate::vm::spend_steps(1)?;
                array.push_value(|room| {
                    // SAFETY: the array gives room for one of its elements, which are strings.
                    unsafe { Blank::at(self, room) }.set(item.as_ref()).map(drop)
                })
            })
        })
    }
}

/// `split` and `join`, which need the array.
pub fn register_string_utilities(engine: &Engine) -> Outcome {
    let mut r = Registrar::with_strings(engine, "RegisterStringUtilities")?;
    r.members_of("string");
    r.leaf = true;
    r.method(
        "array<string>@ split(const string &in) const",
        |lib: Lib, this: Bytes, delimiter: Bytes| {
            charge(this.length)?;
            let mut rest = Some(&this[..]);
            lib.0.new_string_array(std::iter::from_fn(|| {
                let text = rest?;
                let at = find(text, &delimiter).filter(|_| !delimiter.is_empty());
                rest = at.map(|at| &text[at + delimiter.length..]);
                Some(&text[..at.unwrap_or(text.len())])
            }))
        },
    );
    r.function(
        "string join(const array<string> &in, const string &in)",
        |out: Returned, lib: Lib, parts: &Array, delimiter: Bytes| {
            out.0.build(|joined| {
                (0..parts.length()).try_for_each(|index| {
                    crate::vm::spend_steps(1)?;
                    if index > 0 {
                        joined.append(delimiter)?;
                    }
                    // SAFETY: the array's elements are strings.
                    joined.append(unsafe { Str::at(lib.0, parts.at(index)?) }.bytes())
                })
            })
        },
    );
    r.require_own_array();
    r.finish()
}

impl Registrar<'_> {
    /// The functions that were just registered work on the library's array, and on no other.
    pub(super) fn require_own_array(&mut self) {
        let library = self.library;
        self.run(|engine| match library.find_string_array()?.flags.contains(TypeFlags::MANAGED) {
            true => Ok(()),
            false => Err(engine.reject(
                "Register",
                Code::InvalidType,
                "this part needs the library's own array",
            )),
        });
    }
}
