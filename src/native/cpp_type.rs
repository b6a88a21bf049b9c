//! What the C++ header says of a result or a parameter, and how that suits its declaration.

use std::fmt;

use super::abi::{Bank, Layout, Slot};
use crate::constants::*;
use crate::platform::abi::{SMALL_STRUCT_BYTES, passes_as_numbers, returns_in_registers};
use crate::types::{Primitive, Registry, TypeId};

const POINTER_BYTES: u32 = size_of::<usize>() as u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Void,
    /// Without a sign, it comes from a thunk that extends its result by itself.
    Integer {
        is_signed: Option<bool>,
    },
    Real,
    Pointer,
    Reference,
    /// A class that travels as its bytes.
    TrivialClass,
    /// A class that travels by its address.
    Class,
    /// A type that C++ could not look into. Only the declaration says how it travels.
    Opaque,
}

use Category::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CppType {
    pub category: Category,
    pub size: u32,
}

/// How an argument reaches a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The thunk reads it rightly.
    Thunk,
    /// So it does once the slot's other bytes are zero, as the original makes them.
    Widened,
    /// It is another type in the same registers, so the call must follow the declaration.
    Declared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fit {
    pub route: Route,
    /// The host hardly means it.
    pub is_doubtful: bool,
}

impl Route {
    fn doubtful_if(self, is_doubtful: bool) -> Option<Fit> {
        Some(Fit { route: self, is_doubtful })
    }

    fn plainly(self) -> Option<Fit> {
        self.doubtful_if(false)
    }
}

impl CppType {
    /// From one of `asECppCategory`, plus the size times 256.
    pub fn from_code(code: u32) -> CppType {
        #[allow(non_upper_case_globals)]
        let category = match code & 0xFF {
            asCPP_VOID => Void,
            asCPP_INTEGER => Integer { is_signed: None },
            asCPP_SIGNED => Integer { is_signed: Some(true) },
            asCPP_UNSIGNED => Integer { is_signed: Some(false) },
            asCPP_REAL => Real,
            asCPP_POINTER => Pointer,
            asCPP_REFERENCE => Reference,
            asCPP_TRIVIAL_CLASS => TrivialClass,
            asCPP_CLASS => Class,
            _ => Opaque,
        };
        CppType { category, size: code >> 8 }
    }

    pub fn is_address(self) -> bool {
        matches!(self.category, Pointer | Reference)
    }

    /// As a parameter, it is a small struct that lies where numbers would.
    pub fn is_passed_as_numbers(self) -> bool {
        self.category == TrivialClass && passes_as_numbers(self.size)
    }

    pub fn is_class(self) -> bool {
        matches!(self.category, Class | TrivialClass)
    }

    pub fn is_returned_in_registers(self) -> bool {
        self.category == TrivialClass && returns_in_registers(self.size)
    }

    /// As a result, it is made where a hidden argument points.
    pub fn is_returned_in_memory(self) -> bool {
        self.is_class() && !self.is_returned_in_registers()
    }

    /// The words that a parameter takes on the stack.
    pub fn words(self) -> u32 {
        if self.category == Class { 1 } else { self.size.div_ceil(POINTER_BYTES) }
    }

    pub fn bank(self) -> Bank {
        match self.category {
            Real => Bank::Reals,
            TrivialClass | Opaque => Bank::Structs,
            _ => Bank::Integers,
        }
    }

    /// Whether it is the very type that a declared reference refers to, and no wrapped pointer.
    pub fn is_referent_of(self, registry: &Registry, slot: Slot) -> bool {
        let Slot::Reference(id) = slot else { return false };
        let is_real = || Layout::of(registry, id).is_some_and(|layout| layout.starts_real());
        self.category == TrivialClass
            && registry[id].is_value_type()
            && registry[id].size == self.size
            && (self.size != POINTER_BYTES || is_real())
    }

    /// How this parameter receives the slot. `None` if no call could be sound.
    /// With `may_spread`, the function has more parameters than are declared.
    pub fn receiving(self, registry: &Registry, slot: Slot, may_spread: bool) -> Option<Fit> {
        match (slot, self.category) {
            (_, Opaque) => Route::Declared.plainly(),
            (Slot::Object(id), _) => self.receiving_object(registry, id, may_spread),
            _ if self.is_referent_of(registry, slot) => Route::Thunk.doubtful_if(true),
            _ if self.is_passed_as_numbers() => {
                Route::Declared.doubtful_if(self.size > POINTER_BYTES)
            }
            (Slot::Primitive(real), _) if real.is_real() => {
                Route::Thunk.plainly().filter(|_| self.category == Real && self.size == real.size())
            }
            (Slot::Primitive(integer), Integer { .. } | Pointer) => {
                let is_wider = self.size > integer.size();
                let route = if is_wider { Route::Widened } else { Route::Thunk };
                route.doubtful_if(is_wider && self.category == Pointer)
            }
            (Slot::Primitive(integer), Reference | Class) if integer.size() == POINTER_BYTES => {
                Route::Declared.doubtful_if(true)
            }
            (Slot::Primitive(_), _) => None,
            (_, Pointer | Reference) => Route::Thunk.plainly(),
            (_, Integer { .. }) => Route::Thunk.doubtful_if(self.size < POINTER_BYTES),
            (_, Class) => Route::Declared.plainly(),
            _ => None,
        }
    }

    fn receiving_object(self, registry: &Registry, id: TypeId, may_spread: bool) -> Option<Fit> {
        let (decl, layout) = (&registry[id], Layout::of(registry, id));
        let has = |flags: u64| decl.flags.bits() & flags != 0;
        let is_small = decl.size <= SMALL_STRUCT_BYTES && layout != Some(Layout::Indirect);
        let in_registers = is_small && passes_as_numbers(decl.size);
        let starts_real = layout.as_ref().map(Layout::starts_real);
        // The address that the function takes is then the object's first member.
        let wraps_address = has(asOBJ_APP_PRIMITIVE)
            || has(asOBJ_APP_CLASS_ALLINTS)
                && in_registers
                && self.category == Pointer
                && (decl.size == POINTER_BYTES || may_spread && decl.size > POINTER_BYTES);
        let as_declared = Route::Declared.doubtful_if(self.size != decl.size);
        match self.category {
            // The registers that it leaves belong to the next parameters.
            TrivialClass
                if may_spread
                    && is_small
                    && self.size.div_ceil(POINTER_BYTES) < decl.size.div_ceil(POINTER_BYTES) =>
            {
                as_declared.filter(|_| in_registers)
            }
            TrivialClass | Class => Route::Thunk.doubtful_if(self.size > decl.size),
            Pointer | Reference if wraps_address => {
                as_declared.filter(|_| decl.size >= POINTER_BYTES)
            }
            Pointer | Reference => Route::Thunk.doubtful_if(has(asOBJ_APP_FLOAT)),
            Real => as_declared.filter(|_| in_registers && starts_real != Some(false)),
            _ if layout == Some(Layout::Indirect) => {
                as_declared.filter(|_| self.size == POINTER_BYTES)
            }
            _ => as_declared.filter(|_| in_registers && starts_real != Some(true)),
        }
    }

    /// The primitive that has its register, if it is a number.
    pub fn primitive(self) -> Option<Primitive> {
        match self.category {
            Real => Some(if self.size == 4 { Primitive::Float } else { Primitive::Double }),
            Integer { is_signed } => Some(Primitive::integer(self.size, is_signed == Some(true))),
            Pointer => Some(Primitive::integer(POINTER_BYTES, false)),
            _ => None,
        }
    }
}

impl fmt::Display for CppType {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.category {
            Void => write!(out, "void"),
            Integer { .. } => write!(out, "an integer of {} bits", self.size * 8),
            Real if self.size == 4 => write!(out, "a float"),
            Real => write!(out, "a double"),
            Pointer => write!(out, "a pointer"),
            Reference => write!(out, "a reference"),
            Opaque => write!(out, "a class by value"),
            TrivialClass | Class => write!(out, "a class of {} bytes by value", self.size),
        }
    }
}
