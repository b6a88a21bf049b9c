//! A function in IR: its locals, its instructions, and what a debugger needs.

use super::Op;
use crate::diagnostics::Position;
use crate::types::{FuncId, Name, Primitive, RefMode, Type, TypeId};

/// A virtual register. It may be written many times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SiteId(pub u32);

/// What fits a register. An enum is its underlying primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// Never `void`. Only the type's own bytes of the register have a meaning.
    Primitive(Primitive),
    /// An address that owns nothing.
    Pointer,
}

/// What a local holds. All kinds but `Scalar` are *owned*: at each instruction such a local is live
/// or not, the same along every path, and it is dead again at `Return`. An exception drops the live
/// ones, newest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Scalar(Scalar),
    /// One counted reference to an object of this type or a subtype, or null. As an operand it
    /// lends the pointer.
    Handle(TypeId),
    /// The bytes of a registered value type. It is used through `Operand::Address`.
    Value(TypeId),
    /// An initialisation list's buffer. As an operand it lends the buffer's address.
    List,
}

impl Storage {
    pub const POINTER: Storage = Storage::Scalar(Scalar::Pointer);

    pub fn is_owned(self) -> bool {
        !matches!(self, Storage::Scalar(_))
    }
}

/// The statement that an instruction belongs to.
#[derive(Clone, Debug)]
pub struct Site {
    /// An index into `Body::sections`: a mixin's initialiser may come from another section.
    pub section: u32,
    pub position: Position,
    /// Set by the inliner: the function that the statement is in, and the site that called it.
    pub inlined: Option<(FuncId, SiteId)>,
    pub this: InlinedThis,
}

/// The object of an inlined method, which a host may ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InlinedThis {
    /// The site is not in an inlined method.
    None,
    /// The local holds it at each instruction of the site, and of the sites inlined there.
    In(Local),
    /// None of those instructions can raise an exception or call the host.
    Unseen,
}

impl InlinedThis {
    pub fn local(self) -> Option<Local> {
        if let InlinedThis::In(local) = self { Some(local) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub site: SiteId,
}

/// A parameter or local variable, as a debugger shows it.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Option<Name>,
    pub ty: Type,
    pub mode: RefMode,
    pub local: Local,
    /// The local holds the address of the value, as for a reference or an object of reference type.
    pub indirect: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub locals: Vec<Storage>,
    /// The pointer at which a value-type result is to be constructed.
    pub result_address: Option<Local>,
    /// A pointer, never null. The caller keeps the object alive.
    pub this: Option<Local>,
    /// One for each parameter. A `Handle` among them is live on entry.
    pub params: Vec<Local>,
    pub code: Vec<Inst>,
    pub label_count: u32,
    pub sites: Vec<Site>,
    pub sections: Vec<Name>,
    /// The parameters, which are always in scope, then the variables that `Op::Enter` names.
    pub variables: Vec<Variable>,
}

impl Body {
    /// Moves everything into a body with no room to spare. This one keeps its room.
    pub fn take_fitted(&mut self) -> Body {
        fn fitted<T>(list: &mut Vec<T>) -> Vec<T> {
            let mut fitted = Vec::with_capacity(list.len());
            fitted.append(list);
            fitted
        }
        Body {
            locals: fitted(&mut self.locals),
            result_address: self.result_address.take(),
            this: self.this.take(),
            params: fitted(&mut self.params),
            code: fitted(&mut self.code),
            label_count: std::mem::take(&mut self.label_count),
            sites: fitted(&mut self.sites),
            sections: fitted(&mut self.sections),
            variables: fitted(&mut self.variables),
        }
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Body>()
            + size_of_val(&self.code[..]) * 3 / 2
            + size_of_val(&self.locals[..])
            + size_of_val(&self.sites[..])
            + size_of_val(&self.variables[..])
    }

    /// The locals that hold the objects of the inlined methods that are under way at a site.
    pub fn objects_at(&self, site: SiteId) -> impl Iterator<Item = (SiteId, Local)> {
        let of = |id: SiteId| self.sites.get(id.0 as usize);
        std::iter::successors(Some(site), move |id| Some(of(*id)?.inlined?.1))
            .filter_map(move |id| Some((id, of(id)?.this.local()?)))
    }

    pub fn add_local(&mut self, storage: Storage) -> Local {
        self.locals.push(storage);
        Local(self.locals.len() as u32 - 1)
    }

    pub fn add_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }

    pub fn storage(&self, local: Local) -> Storage {
        self.locals[local.0 as usize]
    }
}
