//! The typed tree: an expression with every name, overload and conversion decided.
//!
//! Checking builds it without emitting anything, so overloads can be tried and arguments reordered
//! freely. Emitting then cannot fail. Compound forms are spelled with `Let` and `Bound`, so that
//! `a[i] += x`, `obj.prop += x` and an `&out` write-back are all the ordinary assignment.

use crate::diagnostics::Span;
use crate::ir::{BinaryOp, Constant, ListItem, Local, Relation, UnaryOp};
use crate::syntax::ast;
use crate::types::{Effect, FuncId, GlobalId, Registry, Symbol, Type, TypeFlags, TypeId};

pub type Expr<'a> = &'a Node<'a>;

#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub kind: Kind<'a>,
    pub ty: Type,
    pub span: Span,
    /// It names memory that could be assigned, were it not `const`.
    pub lvalue: bool,
    /// Written with `@`.
    pub explicit_handle: bool,
    /// A handle that a test has shown not to be null.
    pub narrowed: bool,
    /// Evaluating it changes nothing and frees nothing, so earlier borrowed pointers stay good.
    pub quiet: bool,
}

/// Names a value that the emitter has already computed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Binding(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    Null,
    Const(Constant),
    Text(&'a [u8]),
    /// With `by_address`, the local points at the variable.
    Variable {
        local: Local,
        by_address: bool,
    },
    Global(GlobalId),
    Field {
        object: Expr<'a>,
        owner: TypeId,
        index: u32,
    },
    Function(FuncId),
    Delegate {
        object: Expr<'a>,
        method: FuncId,
    },

    Unary {
        op: UnaryOp,
        operand: Expr<'a>,
    },
    Binary {
        op: BinaryOp,
        left: Expr<'a>,
        right: Expr<'a>,
    },
    Compare {
        relation: Relation,
        left: Expr<'a>,
        right: Expr<'a>,
    },
    /// `&&` stops at `false`, and `||` at `true`.
    ShortCircuit {
        stops_at: bool,
        left: Expr<'a>,
        right: Expr<'a>,
    },
    Conditional {
        condition: Expr<'a>,
        then: Expr<'a>,
        otherwise: Expr<'a>,
    },

    /// To another numeric type.
    Convert(Expr<'a>),
    /// The same object under another type. From a handle to its object, it raises on null.
    View(Expr<'a>),
    /// Raises on null.
    Assert(Expr<'a>),
    /// A run-time test of the class. A mismatch gives null, or raises if `strict`.
    Cast {
        value: Expr<'a>,
        strict: bool,
    },

    /// Of a primitive or a handle. The value runs first.
    Assign {
        target: Expr<'a>,
        value: Expr<'a>,
    },
    /// Of a POD value.
    AssignBytes {
        target: Expr<'a>,
        value: Expr<'a>,
    },
    Call(&'a Call<'a>),
    /// A new POD value: a copy, or zeros.
    Bytes(Option<Expr<'a>>),
    /// A new object, on which `effect` runs as `binding`.
    NewThen {
        object: Expr<'a>,
        binding: Binding,
        effect: Expr<'a>,
    },
    List {
        maker: FuncId,
        items: &'a [(ListItem, Option<Expr<'a>>)],
    },

    /// Evaluates `value` once, for `body` to use. With `as_place` it stays assignable.
    Let {
        binding: Binding,
        value: Expr<'a>,
        as_place: bool,
        body: Expr<'a>,
    },
    Bound(Binding),
    Then {
        effect: Expr<'a>,
        value: Expr<'a>,
    },

    /// Has no meaning until its use is known, and so never reaches the emitter.
    Pending(Pending<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Pending<'a> {
    /// `void`, for an `&out` value that nobody wants.
    Discard,
    Property(&'a Property<'a>),
    /// The overloads of a global function.
    Functions(&'a [FuncId]),
    Methods {
        object: Expr<'a>,
        methods: &'a [FuncId],
    },
    /// Values of several enums.
    EnumValues(&'a [Symbol]),
    Lambda(&'a ast::Lambda<'a>),
    List(&'a [Option<&'a ast::Expr<'a>>]),
}

/// A virtual property, or `[]` through accessors.
#[derive(Clone, Copy, Debug)]
pub struct Property<'a> {
    pub name: &'a str,
    pub object: Option<Expr<'a>>,
    pub getters: &'a [FuncId],
    pub setters: &'a [FuncId],
    /// The accessors take an index before the value.
    pub indexed: bool,
    pub index: Option<Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Dispatch<'a> {
    Direct,
    Virtual,
    Handle(Expr<'a>),
    /// A constructor, on a new object.
    Construct,
}

#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub function: FuncId,
    pub dispatch: Dispatch<'a>,
    pub object: Option<Expr<'a>>,
    /// The object runs before the arguments, as the left operand of an operator does.
    pub object_first: bool,
    /// In the order of the parameters. They run last to first.
    pub args: &'a [Argument<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    pub value: Expr<'a>,
    pub pass: Pass<'a>,
    /// The parameter is `?`, so the value's type goes along.
    pub with_type: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Pass<'a> {
    /// A primitive, a handle or a new object, which the callee may keep or change.
    Value,
    /// An object's address, or the address of a copy of a primitive or a handle.
    Reference,
    /// The address of a handle's object, or null.
    Pointer,
    /// The address of the primitive or handle itself.
    Location,
    /// As `Reference`. After the call, `write_back` reads the value as `binding`; if it is
    /// `kept`, so does the enclosing `Then`.
    Out { binding: Binding, write_back: Option<Expr<'a>>, kept: bool },
}

impl<'a> Node<'a> {
    pub fn constant(&self) -> Option<Constant> {
        match self.kind {
            Kind::Const(constant) => Some(constant),
            _ => None,
        }
    }

    pub fn pending(&self) -> Option<Pending<'a>> {
        match self.kind {
            Kind::Pending(pending) => Some(pending),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.kind, Kind::Null)
    }

    /// `void`, `null` or `0`: what stands for an `&out` value that nobody wants.
    pub fn is_placeholder(&self) -> bool {
        match self.kind {
            Kind::Const(constant) => constant.bits == 0 && self.ty == Type::INT,
            Kind::Null | Kind::Pending(Pending::Discard) => true,
            _ => false,
        }
    }

    /// For an object: it is new and nobody else has it, so it can be taken rather than copied.
    pub fn is_fresh(&self) -> bool {
        !self.ty.handle
            && !self.lvalue
            && match self.kind {
                Kind::Call(_) | Kind::Bytes(_) | Kind::NewThen { .. } | Kind::List { .. } => true,
                Kind::Conditional { then, otherwise, .. } => {
                    then.is_fresh() && otherwise.is_fresh()
                }
                Kind::Let { body, .. } => body.is_fresh(),
                _ => false,
            }
    }

    pub fn is_never_null(&self) -> bool {
        !self.ty.handle || self.ty.is_non_null() || self.narrowed
    }
}

impl Call<'_> {
    /// A built-in box such as `ref` runs scripts while it is assigned, and those could move or free
    /// one that lies in a container. So the call goes to an empty stand-in, which then changes places
    /// with the target. The old value dies with that temporary.
    pub fn goes_to_stand_in(&self, registry: &Registry, is_read: bool) -> bool {
        let (function, Some(object)) = (&registry[self.function], self.object) else {
            return false;
        };
        let is_assignment = function.signature.returns_ref
            && !function.leaf
            && registry[object.ty.id].flags.contains(TypeFlags::RELOCATABLE);
        let is_harmless =
            matches!(object.kind, Kind::Variable { .. } | Kind::Global(_) | Kind::Bound(_))
                || function.effect == Effect::RunsCodeLast && !is_read;
        is_assignment && !is_harmless
    }
}
