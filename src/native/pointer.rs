//! A function as the host hands it over.

use std::ffi::c_void;

use crate::constants;
use crate::platform::abi::{MARKS_VIRTUAL_IN_ADJUSTMENT, Style};
use crate::runtime::Thunk;

/// The host API's calling conventions, with their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    Cdecl = constants::asCALL_CDECL as isize,
    Stdcall = constants::asCALL_STDCALL as isize,
    ThiscallAsGlobal = constants::asCALL_THISCALL_ASGLOBAL as isize,
    Thiscall = constants::asCALL_THISCALL as isize,
    CdeclObjectLast = constants::asCALL_CDECL_OBJLAST as isize,
    CdeclObjectFirst = constants::asCALL_CDECL_OBJFIRST as isize,
    Generic = constants::asCALL_GENERIC as isize,
    ThiscallObjectLast = constants::asCALL_THISCALL_OBJLAST as isize,
    ThiscallObjectFirst = constants::asCALL_THISCALL_OBJFIRST as isize,
}

impl Convention {
    pub fn from_value(value: u32) -> Option<Convention> {
        use Convention::*;
        let all = [
            Cdecl,
            Stdcall,
            ThiscallAsGlobal,
            Thiscall,
            CdeclObjectLast,
            CdeclObjectFirst,
            Generic,
            ThiscallObjectLast,
            ThiscallObjectFirst,
        ];
        all.into_iter().find(|convention| *convention as u32 == value)
    }

    /// The function is a method of the auxiliary object.
    pub fn calls_auxiliary(self) -> bool {
        matches!(
            self,
            Self::ThiscallAsGlobal | Self::ThiscallObjectLast | Self::ThiscallObjectFirst
        )
    }

    pub fn calls_method(self) -> bool {
        self == Self::Thiscall || self.calls_auxiliary()
    }

    /// The function receives the script's object.
    pub fn takes_object(self) -> bool {
        !matches!(self, Self::Cdecl | Self::Stdcall | Self::ThiscallAsGlobal | Self::Generic)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PointerKind {
    /// A C function, which may stand for any of the others.
    #[default]
    Unknown = constants::asPOINTER_UNKNOWN as isize,
    Generic = constants::asPOINTER_GENERIC as isize,
    Function = constants::asPOINTER_FUNCTION as isize,
    /// A C++ pointer to a member function.
    Method = constants::asPOINTER_METHOD as isize,
}

/// What the host's compiler knows of how a function is called.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    pub style: Style,
    /// It follows Microsoft's C++ ABI, not the Itanium one.
    pub is_microsoft: bool,
    /// The method's class has virtual bases, whose place the pointer does not tell.
    pub needs_thunk: bool,
    /// How many parameters stand before its `...`.
    pub fixed_params: Option<usize>,
}

impl Traits {
    /// From `asEPointerTraits`.
    pub fn from_bits(bits: u32, type_count: u32) -> Traits {
        let has = |flag: u32| bits & flag != 0;
        Traits {
            style: match () {
                _ if has(constants::asPOINTER_THISCALL) => Style::Thiscall,
                _ if has(constants::asPOINTER_STDCALL) => Style::Stdcall,
                _ => Style::Cdecl,
            },
            is_microsoft: has(constants::asPOINTER_MICROSOFT),
            needs_thunk: has(constants::asPOINTER_NEEDS_THUNK),
            fixed_params: has(constants::asPOINTER_VARIADIC).then_some(type_count as usize),
        }
    }
}

pub(super) const NEEDS_THUNK: &str =
    "a method of a class with virtual bases cannot be called so: call it from a plain function";

#[derive(Clone, Copy, Default)]
pub struct HostFunction<'a> {
    pub target: [usize; 3],
    pub kind: PointerKind,
    pub traits: Traits,
    /// Calls `target` with its C++ type. The fourth word of the binding's target tells it which
    /// slot holds the first argument.
    pub typed_thunk: Option<Thunk>,
    /// Calls the binding's `inner`, and catches C++ exceptions.
    pub guard: Option<Thunk>,
    /// The result, then the parameters, if C++ knows them. See `CppType::from_code`.
    pub cpp_types: &'a [u32],
}

impl HostFunction<'_> {
    pub fn is_null(&self) -> bool {
        self.target[..2] == [0, 0]
    }

    /// Whether it can be called in that way.
    pub fn suits(&self, convention: Convention) -> bool {
        match self.kind {
            _ if self.is_null() => true,
            PointerKind::Unknown => true,
            PointerKind::Generic => convention == Convention::Generic,
            PointerKind::Function => {
                convention != Convention::Generic && !convention.calls_method()
            }
            PointerKind::Method => convention.calls_method(),
        }
    }
}

/// The code and the `this` that a pointer to a member function selects.
///
/// # Safety
/// `object` is of the method's class.
#[inline]
pub unsafe fn resolve_method(
    target: [usize; 3],
    traits: Traits,
    object: *mut c_void,
) -> (usize, *mut c_void) {
    // SAFETY: the caller's promise.
    unsafe {
        match traits.is_microsoft {
            true => resolve_for_microsoft(target, object),
            false => resolve_for_itanium(target, object),
        }
    }
}

/// The code, which finds a virtual method by itself, is followed by up to three `int`s: an
/// adjustment, the place of the object's table of virtual bases, and an offset into that.
unsafe fn resolve_for_microsoft(target: [usize; 3], object: *mut c_void) -> (usize, *mut c_void) {
    let bytes = [target[1], target[2]].map(usize::to_ne_bytes);
    let mut fields = bytes.as_flattened().as_chunks().0.iter().map(|it| i32::from_ne_bytes(*it));
    let [adjustment, place, entry] = [(); 3].map(|()| fields.next().unwrap_or(0) as isize);
    let mut this = object;
    if entry != 0 {
        let holder = object.wrapping_byte_offset(place);
        // SAFETY: the pointer says that the object has such a table there.
        let distance = unsafe { *(*holder.cast::<*const i32>()).byte_offset(entry) };
        this = holder.wrapping_byte_offset(distance as isize);
    }
    (target[0], this.wrapping_byte_offset(adjustment))
}

unsafe fn resolve_for_itanium(target: [usize; 3], object: *mut c_void) -> (usize, *mut c_void) {
    let [pointer, adjustment, _] = target;
    let (is_virtual, table_offset, adjustment) = match MARKS_VIRTUAL_IN_ADJUSTMENT {
        true => (adjustment & 1 != 0, pointer, adjustment as isize >> 1),
        false => (pointer & 1 != 0, pointer.wrapping_sub(1), adjustment as isize),
    };
    let this = object.wrapping_byte_offset(adjustment);
    // SAFETY: an object with virtual methods starts with the address of its table.
    let code = || unsafe { *(*this.cast::<*const usize>()).byte_add(table_offset) };
    (if is_virtual { code() } else { pointer }, this)
}
