//! The declarations of functions, methods and behaviours.

use std::sync::Arc;

use super::{
    Effect, FuncId, Location, Modifiers, Name, NamespaceId, Origin, RefMode, Type, TypeId,
};

#[derive(Clone, Debug, Default)]
pub struct Param {
    pub ty: Type,
    pub mode: RefMode,
    /// `@+`: the engine releases the handle after a native call.
    pub auto_handle: bool,
    /// `if_handle_then_const`, on a template's parameter.
    pub const_if_handle: bool,
    pub name: Option<Name>,
    /// The default argument's source text.
    pub default: Option<Name>,
}

impl Param {
    pub fn new(ty: Type, mode: RefMode) -> Param {
        Param { ty, mode, ..Param::default() }
    }

    /// Whether a caller could not tell the two apart. `const` on a copy concerns the callee only.
    pub fn same_as(&self, other: &Param) -> bool {
        let seen = |param: &Param| match param.mode {
            RefMode::Value => param.ty.with_read_only(false),
            _ => param.ty,
        };
        self.mode == other.mode && seen(self) == seen(other)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub result: Type,
    pub returns_ref: bool,
    /// `@+`: the engine adds the caller's reference after a native call.
    pub result_auto_handle: bool,
    pub params: Vec<Param>,
    /// The last parameter stands for any number of arguments, also none.
    pub variadic: bool,
}

impl Signature {
    pub fn same_params(&self, other: &Signature) -> bool {
        self.variadic == other.variadic
            && self.params.len() == other.params.len()
            && self.params.iter().zip(&other.params).all(|(ours, theirs)| ours.same_as(theirs))
    }

    /// As `same_params`, and also with the same `const` on the copies, which makes an overload.
    pub fn identical_params(&self, other: &Signature) -> bool {
        self.same_params(other)
            && self.params.iter().zip(&other.params).all(|(ours, theirs)| ours.ty == theirs.ty)
    }

    pub fn same_result(&self, other: &Signature) -> bool {
        let seen =
            |of: &Signature| of.result.with_read_only(of.returns_ref && of.result.is_read_only());
        self.returns_ref == other.returns_ref && seen(self) == seen(other)
    }

    pub fn same_as(&self, other: &Signature) -> bool {
        self.same_result(other) && self.same_params(other)
    }

    /// The types of the parameters, and of the result.
    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.params.iter().map(|param| param.ty).chain([self.result])
    }

    /// The parameter that receives argument `index`.
    pub fn param_for(&self, index: usize) -> Option<&Param> {
        self.params.get(index).or(self.params.last().filter(|_| self.variadic))
    }
}

/// Where a function's code is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum FuncKind {
    /// It has an IR body.
    #[default]
    Script,
    Host,
    /// An interface's method: the object's class has the code.
    Interface,
    /// Only a signature, of this funcdef.
    Funcdef(TypeId),
    /// The host binds it to a function of the named module.
    Imported(Name),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Global,
    /// Takes `this`. So do registered behaviours such as add-ref and release.
    Method,
    /// Takes the new object's memory as `this`.
    Constructor,
    Destructor,
    /// Has an owner, but takes no `this`.
    Factory,
}

/// A registered function that the optimiser and the lowering know the meaning of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// `T &opIndex(uint)` of a runtime sequence.
    Element,
    /// `uint length()` of a runtime sequence.
    Length,
    Sqrt,
    Abs,
    /// `S opAdd(x)`, which equals a copy of `this` followed by the `opAddAssign` of that parameter.
    Concatenate,
}

impl Intrinsic {
    /// Whether an instruction does the work, and the function is never called.
    pub fn is_instruction(self) -> bool {
        matches!(self, Self::Element | Self::Length | Self::Sqrt | Self::Abs)
    }
}

#[derive(Clone, Debug, Default)]
pub struct FuncDecl {
    pub name: Name,
    pub namespace: NamespaceId,
    pub kind: FuncKind,
    pub role: Role,
    pub owner: Option<TypeId>,
    pub signature: Signature,
    pub modifiers: Modifiers,
    pub origin: Origin,
    /// A script or interface method's index in its owner's `methods`, or `NO_SLOT`.
    pub slot: u32,
    /// Written by the compiler: a default constructor or `opAssign`, a lambda, an initialiser.
    pub generated: bool,
    /// A native constructor, factory or callback of a template. It receives the instance's type
    /// info before its parameters; the signature does not list that.
    pub takes_type_info: bool,
    /// What this is an instance of. The end of that chain has the native code.
    pub instance_of: Option<FuncId>,
    /// A template function's parameters, or its instance's arguments.
    pub type_args: Arc<[Type]>,
    /// `type_args` holds arguments.
    pub has_type_args: bool,
    pub intrinsic: Option<Intrinsic>,
    /// A built-in function that never runs script code, calls the host's functions or releases an
    /// object, so what its caller borrowed stays alive across it.
    pub leaf: bool,
    /// The library registered it, not the host.
    pub is_built_in: bool,
    /// What a built-in function that is no leaf promises. Others read `Registry::effect_of`.
    pub effect: Effect,
    pub location: Option<Location>,
}

impl FuncDecl {
    /// The slot of a method that has only a name in its class, and so is never called virtually.
    pub const NO_SLOT: u32 = u32::MAX;

    pub fn has_this(&self) -> bool {
        matches!(self.role, Role::Method | Role::Constructor | Role::Destructor)
    }

    pub fn is_const(&self) -> bool {
        self.modifiers.contains(Modifiers::CONST)
    }

    pub fn params(&self) -> &[Param] {
        &self.signature.params
    }

    /// Whether shared script code may call it.
    pub fn is_shared(&self) -> bool {
        self.kind == FuncKind::Host || self.modifiers.contains(Modifiers::SHARED)
    }

    /// A template function that has not been given its arguments.
    pub fn is_template(&self) -> bool {
        !self.type_args.is_empty() && !self.has_type_args
    }

    /// Whether one of the two methods would override or implement the other.
    pub fn matches_method(&self, other: &FuncDecl) -> bool {
        self.name == other.name
            && self.is_const() == other.is_const()
            && self.signature.same_as(&other.signature)
    }

    /// Whether the two could not both be declared in one scope.
    pub fn clashes_with(&self, other: &FuncDecl) -> bool {
        self.resembles(other) && self.signature.identical_params(&other.signature)
    }

    /// Whether no call could tell the two apart.
    pub fn resembles(&self, other: &FuncDecl) -> bool {
        // Conversion operators overload on their result.
        let converts = matches!(&*self.name, "opConv" | "opImplConv" | "opCast" | "opImplCast");
        self.name == other.name
            && self.is_const() == other.is_const()
            && self.type_args.len() == other.type_args.len()
            && self.signature.same_params(&other.signature)
            && (!converts || self.signature.same_result(&other.signature))
    }

    /// The property that the name would make this an accessor of.
    pub fn property_name(&self) -> Option<&str> {
        self.name.strip_prefix("get_").or_else(|| self.name.strip_prefix("set_"))
    }
}
