//! The encoding of declarations.

use super::wire::{damaged, wire_by, wire_enums, wire_structs};
use crate::diagnostics::Position;
use crate::types::*;

/// Enough of a type to find or declare it. It mentions only earlier types.
pub enum TypeHead {
    /// By its fixed id.
    Builtin(u32),
    Registered {
        namespace: NamespaceId,
        name: Name,
        shape: Shape,
    },
    Instance {
        template: TypeId,
        args: Vec<Type>,
    },
    /// A child funcdef of a registered type.
    Child {
        parent: TypeId,
        name: Name,
    },
    /// A signature written in place.
    Function(Signature),
    Script(ScriptType),
}

/// What compiled code assumes about a registered type.
#[derive(PartialEq, Eq)]
pub struct Shape {
    pub flags: u32,
    pub underlying: Option<Primitive>,
}

impl Shape {
    pub fn of(registry: &Registry, id: TypeId) -> Shape {
        use TypeFlags as F;
        let assumed = F::REF
            | F::VALUE
            | F::POD
            | F::NOHANDLE
            | F::SCOPED
            | F::TEMPLATE
            | F::NOCOUNT
            | F::SCRIPT_OBJECT
            | F::FUNCDEF
            | F::ENUM;
        Shape {
            flags: (registry[id].flags & assumed).bits() as u32,
            underlying: registry.primitive(Type::new(id)),
        }
    }
}

pub struct ScriptType {
    pub kind: ScriptKind,
    pub namespace: NamespaceId,
    pub name: Name,
    pub flags: u32,
    pub parent: Option<TypeId>,
    pub external: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ScriptKind {
    Class,
    Interface,
    Enum(Primitive),
    Typedef(Primitive),
    Funcdef,
}

impl ScriptKind {
    pub fn of(kind: TypeKind) -> Option<ScriptKind> {
        Some(match kind {
            TypeKind::Class => ScriptKind::Class,
            TypeKind::Interface => ScriptKind::Interface,
            TypeKind::Enum(underlying) => ScriptKind::Enum(underlying),
            TypeKind::Typedef(target) => ScriptKind::Typedef(target),
            TypeKind::Funcdef(_) => ScriptKind::Funcdef,
            TypeKind::Builtin | TypeKind::Host | TypeKind::Parameter => return None,
        })
    }
}

/// The members of a script's type, inherited ones included.
pub struct Definition {
    pub ty: TypeId,
    pub base: Option<TypeId>,
    pub interfaces: Vec<TypeId>,
    pub fields: Vec<FieldRecord>,
    /// Each with whether a call by name can find it.
    pub methods: Vec<(FuncId, bool)>,
    pub constructors: Vec<FuncId>,
    pub factories: Vec<FuncId>,
    pub destructor: Option<FuncId>,
    pub child_funcdefs: Vec<TypeId>,
    pub enum_values: Vec<(Name, i64)>,
}

#[derive(PartialEq)]
pub struct FieldRecord {
    pub name: Name,
    pub ty: Type,
    pub owner: TypeId,
    pub modifiers: Modifiers,
}

impl FieldRecord {
    pub fn of(field: &Field) -> FieldRecord {
        FieldRecord {
            name: field.name.clone(),
            ty: field.ty,
            owner: field.owner,
            modifiers: field.modifiers,
        }
    }
}

pub enum FunctionSource {
    Registered,
    Script,
    /// A shared function that another module must provide.
    External,
    Interface,
    Imported(Name),
    Funcdef(TypeId),
}

pub struct FunctionRecord {
    pub source: FunctionSource,
    pub role: Role,
    pub owner: Option<TypeId>,
    pub namespace: NamespaceId,
    pub name: Name,
    pub type_args: Vec<Type>,
    pub signature: Signature,
    pub modifiers: Modifiers,
    pub slot: u32,
    pub generated: bool,
    pub location: Option<Location>,
}

pub struct GlobalRecord {
    pub registered: bool,
    pub namespace: NamespaceId,
    pub name: Name,
    pub ty: Type,
    pub constant: Option<u64>,
    pub initializer: Option<FuncId>,
    pub location: Option<Location>,
}

pub struct ModuleRecord {
    pub types: Vec<TypeId>,
    pub functions: Vec<FuncId>,
    pub imports: Vec<FuncId>,
    pub globals: Vec<GlobalId>,
    pub init_order: Vec<GlobalId>,
    pub usings: Vec<(NamespaceId, NamespaceId)>,
}

/// The signature of a funcdef that stands for one written in place.
pub fn nameless_signature(registry: &Registry, id: TypeId) -> Option<&Signature> {
    registry[id]
        .signature()
        .map(|function| &registry[function])
        .filter(|function| function.generated)
        .map(|function| &function.signature)
}

/// The types that a type's head mentions.
pub fn parts_of(registry: &Registry, id: TypeId) -> Vec<TypeId> {
    let decl = &registry[id];
    match (decl.template, nameless_signature(registry, id)) {
        (Some(template), _) => decl.type_args.iter().map(|arg| arg.id).chain([template]).collect(),
        (_, Some(signature)) => {
            signature.params.iter().map(|param| param.ty.id).chain([signature.result.id]).collect()
        }
        _ => decl.parent.into_iter().collect(),
    }
}

wire_by! {
    Primitive: |value, writer| writer.put(&(*value as u32)), |reader| TypeId(reader.get()?).primitive().ok_or_else(|| damaged("an unknown primitive"));
    Modifiers: |value, writer| writer.put(&u32::from(value.bits())), |reader| Ok(Modifiers::from_bits_truncate(reader.get::<u32>()? as u16));
    NamespaceId: |value, writer| writer.put(writer.registry.namespace_path(*value)), |reader| {
        let path: Name = reader.get()?;
        if path.len() > 1 << 16 {
            return Err(damaged("a namespace's name is too long"));
        }
        Ok(path.split_terminator("::").fold(NamespaceId::GLOBAL, |outer, name| reader.registry.add_namespace(outer, name)))
    };
    Type: |value, writer| {
        let bits = [value.is_const, value.handle, value.const_handle, value.rebinds(), value.is_non_null()];
        writer.put(&(value.id, bits.iter().rev().fold(u32::from(value.nullable_elements), |all, bit| all << 1 | u32::from(*bit))))
    }, |reader| {
        let (id, bits): (TypeId, u32) = reader.get()?;
        let [is_const, handle, const_handle, rebinds, non_null] = [1, 2, 4, 8, 16].map(|bit| bits & bit != 0);
        if handle && !reader.registry[id].is_reference_type() && id != TypeId::NULL {
            return Err(damaged("a handle to a value"));
        }
        let spelling = if non_null { Spelling::NonNull } else if rebinds { Spelling::Nullable } else { Spelling::Handle };
        Ok(Type { id, is_const, handle, const_handle, spelling, nullable_elements: (bits >> 5) as u8 })
    };
}

wire_structs! {
    Position { row, column }
    Location { section, position }
    Param { ty, mode, auto_handle, name, default; const_if_handle: false }
    Signature { result, returns_ref, result_auto_handle, params, variadic }
    Shape { flags, underlying }
    ScriptType { kind, namespace, name, flags, parent, external }
    Definition { ty, base, interfaces, fields, methods, constructors, factories, destructor, child_funcdefs, enum_values }
    FieldRecord { name, ty, owner, modifiers }
    FunctionRecord { source, role, owner, namespace, name, type_args, signature, modifiers, slot, generated, location }
    GlobalRecord { registered, namespace, name, ty, constant, initializer, location }
    ModuleRecord { types, functions, imports, globals, init_order, usings }
}

wire_enums! {
    RefMode { 0 => Value, 1 => In, 2 => Out, 3 => InOut, }
    Role { 0 => Global, 1 => Method, 2 => Constructor, 3 => Destructor, 4 => Factory, }
    ScriptKind { 0 => Class, 1 => Interface, 2 => Enum(underlying), 3 => Typedef(target), 4 => Funcdef, }
    FunctionSource { 0 => Registered, 1 => Script, 2 => External, 3 => Interface, 4 => Imported(module), 5 => Funcdef(funcdef), }
    TypeHead {
        0 => Builtin(id),
        1 => Registered { namespace, name, shape },
        2 => Instance { template, args },
        3 => Child { parent, name },
        4 => Function(signature),
        5 => Script(head),
    }
}
