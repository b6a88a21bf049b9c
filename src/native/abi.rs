//! What a declared type is to a C compiler.

use crate::constants::*;
use crate::platform::abi::{
    IGNORES_MEMBERS, SMALL_STRUCT_BYTES, member_alignment, returns_in_registers,
};
use crate::types::{Primitive, RefMode, Registry, Type, TypeFlags, TypeId};

/// What a slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Primitive(Primitive),
    /// A handle, the object or a type info.
    Pointer,
    /// The address of a value of this type, which is `ANY` for a handle.
    Reference(TypeId),
    /// The address of an object that the declaration passes by value.
    Object(TypeId),
}

/// How an object travels by value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Layout {
    /// By its address, because copying it runs code.
    Indirect,
    Scalar(Primitive),
    Struct(Vec<Primitive>),
}

/// The kinds of argument that take their registers independently of each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bank {
    Integers,
    Reals,
    /// They use either of the others, or the stack.
    Structs,
}

impl Slot {
    pub fn of(registry: &Registry, ty: Type, mode: RefMode) -> Slot {
        match registry.primitive(ty) {
            _ if mode != RefMode::Value => {
                Slot::Reference(if ty.handle { TypeId::ANY } else { ty.id })
            }
            _ if ty.handle => Slot::Pointer,
            Some(primitive) => Slot::Primitive(primitive),
            None => Slot::Object(ty.id),
        }
    }

    pub fn is_address(self) -> bool {
        matches!(self, Slot::Pointer | Slot::Reference(_))
    }

    pub fn bank(self, registry: &Registry) -> Bank {
        match self {
            Slot::Primitive(ty) if ty.is_real() => Bank::Reals,
            Slot::Object(id) if Layout::of(registry, id) != Some(Layout::Indirect) => Bank::Structs,
            _ => Bank::Integers,
        }
    }

    pub fn describe(self, registry: &Registry) -> String {
        match self {
            Slot::Primitive(primitive) => format!("'{}'", primitive.name()),
            Slot::Pointer => "a handle or an object".into(),
            Slot::Reference(_) => "a reference".into(),
            Slot::Object(id) => format!("'{}' by value", registry.show(Type::new(id))),
        }
    }
}

impl Layout {
    fn filled(member: Primitive, size: u32) -> Layout {
        Layout::Struct(vec![member; size.div_ceil(member.size()) as usize])
    }

    pub fn integers(size: u32) -> Layout {
        Layout::filled(Primitive::integer(1 << size.trailing_zeros().min(3), false), size)
    }

    /// Whether its first register is one for reals.
    pub fn starts_real(&self) -> bool {
        match self {
            Layout::Indirect => false,
            Layout::Scalar(ty) => ty.is_real(),
            Layout::Struct(members) => match members[..] {
                [Primitive::Float, second, ..] if second.size() <= 4 => second.is_real(),
                _ => members.first().is_some_and(|first| first.is_real()),
            },
        }
    }

    /// `None` if neither the type's flags nor its properties say.
    pub fn of(registry: &Registry, id: TypeId) -> Option<Layout> {
        let decl = &registry[id];
        let (flags, size) = (decl.flags.bits(), decl.size);
        let filled = |member| Layout::filled(member, size);
        let (integers, is_large) = (|| Layout::integers(size), size > SMALL_STRUCT_BYTES);
        let real = |is_double| if is_double { Primitive::Double } else { Primitive::Float };
        Some(match () {
            _ if !decl.is_value_type() => Layout::Indirect,
            _ if flags
                & (asOBJ_APP_CLASS_DESTRUCTOR
                    | asOBJ_APP_CLASS_COPY_CONSTRUCTOR
                    | asOBJ_APP_ARRAY)
                != 0 =>
            {
                Layout::Indirect
            }
            _ if flags & asOBJ_APP_PRIMITIVE != 0 && size <= 8 && size.is_power_of_two() => {
                Layout::Scalar(Primitive::integer(size, true))
            }
            _ if flags & asOBJ_APP_FLOAT != 0 && (size == 4 || size == 8) => {
                Layout::Scalar(real(size == 8))
            }
            _ if flags & asOBJ_APP_CLASS_ALLFLOATS != 0 && size.is_multiple_of(4) => {
                filled(real(flags & asOBJ_APP_CLASS_ALIGN8 != 0 && size.is_multiple_of(8)))
            }
            _ if flags & (asOBJ_APP_CLASS_ALLINTS | asOBJ_APP_PRIMITIVE) != 0 => integers(),
            _ => match members(registry, id) {
                Some(members) => Layout::Struct(members),
                None if (is_large || IGNORES_MEMBERS) && flags & asOBJ_APP_CLASS != 0 => integers(),
                None if is_large && decl.is_pod() => integers(),
                None => return None,
            },
        })
    }
}

/// Whether a function makes a result of this type where a hidden argument points, by the rules of C
/// and of the Itanium ABI.
pub fn is_returned_in_memory(registry: &Registry, id: TypeId) -> bool {
    match Layout::of(registry, id) {
        Some(Layout::Indirect) => true,
        Some(Layout::Scalar(_)) => false,
        _ => !returns_in_registers(registry[id].size),
    }
}

/// Whether Microsoft's ABI has it so for a reason of its own: a method returns any class like that,
/// and a function any that is more than a C struct.
pub fn microsoft_returns_in_memory(registry: &Registry, id: TypeId, from_method: bool) -> bool {
    const MEMBER_FUNCTIONS: u64 = asOBJ_APP_CLASS_CONSTRUCTOR
        | asOBJ_APP_CLASS_DESTRUCTOR
        | asOBJ_APP_CLASS_ASSIGNMENT
        | asOBJ_APP_CLASS_COPY_CONSTRUCTOR
        | asOBJ_APP_CLASS_MORE_CONSTRUCTORS;
    let flags = registry[id].flags.bits();
    flags & (asOBJ_APP_PRIMITIVE | asOBJ_APP_FLOAT) == 0
        && (from_method || flags & MEMBER_FUNCTIONS != 0)
}

/// The registered properties as a C struct, if they account for all of the type.
fn members(registry: &Registry, id: TypeId) -> Option<Vec<Primitive>> {
    let decl = &registry[id];
    let mut placed = Vec::new();
    for field in decl.fields.iter().filter(|_| decl.flags.contains(TypeFlags::POD)) {
        let offset = u32::try_from(field.host?.offset).ok()?;
        placed.push((offset, registry.primitive(field.ty).filter(|_| !field.indirect)?));
    }
    placed.sort_by_key(|member| member.0);
    placed.dedup();
    let (mut end, mut alignment) = (0u32, 1);
    for (offset, member) in &placed {
        let aligned = member_alignment(member.size());
        (*offset == end.next_multiple_of(aligned)).then_some(())?;
        (end, alignment) = (offset + member.size(), alignment.max(aligned));
    }
    (end.next_multiple_of(alignment) == decl.size).then(|| placed.iter().map(|m| m.1).collect())
}
