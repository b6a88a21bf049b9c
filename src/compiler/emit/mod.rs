//! Typed tree to IR.
//!
//! Every owned local that is not a variable sits on one stack of temporaries. Whoever consumes a
//! value notes the stack's height first and releases down to it afterwards, so a temporary dies as
//! soon as the primitive that was wanted from it has been read.
//!
//! An object is borrowed wherever possible. Its [`Life`] says how long the borrowed pointer is
//! good, and `pin` buys more with a reference of our own. The optimiser removes the pins that
//! nothing needed.

mod call;
mod object;
mod scalar;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::tree::{Binding, Expr, Kind};
use crate::ir::{
    Body, Inst, Label, Local, Op, Operand, Place, Scalar, SiteId, Storage, storage_of,
};
use crate::syntax::recurse;
use crate::types::{Primitive, Registry, Type, TypeFlags, TypeId, TypeKind};

/// A function's IR in the making.
#[derive(Default)]
pub struct Code {
    pub body: Body,
    pub site: SiteId,
    /// The variables that the current expression assigns before its end. Reading one takes a copy.
    pub rewritten: SmallVec<[Local; 4]>,
    /// `None` where ownership has passed on.
    temporaries: Vec<Option<Local>>,
    /// Clean-up that is already emitted, by the token that stands for it among the temporaries.
    postponed: FxHashMap<Local, Vec<Inst>>,
    bindings: Vec<Value>,
    depth: u32,
}

impl Code {
    pub fn new(body: Body) -> Code {
        Code { body, ..Code::default() }
    }

    pub fn push(&mut self, op: Op) {
        self.body.code.push(Inst { op, site: self.site });
    }

    /// Whether the last instruction leads elsewhere.
    pub fn has_left(&self) -> bool {
        matches!(self.body.code.last().map(|inst| &inst.op), Some(Op::Return(_) | Op::Jump(_)))
    }

    pub fn new_label(&mut self) -> Label {
        self.body.add_label()
    }

    pub fn new_binding(&mut self) -> Binding {
        self.bindings.push(Value::None);
        Binding(self.bindings.len() as u32 - 1)
    }
}

/// How long a borrowed address stays good.
#[derive(Clone, Copy, Debug)]
enum Life {
    /// This temporary is the object, or holds a reference to it.
    Owned(Local),
    /// To the end of the expression.
    Stable,
    /// While this counted object lives, which any call may end.
    Anchored(Operand, TypeId),
    /// Until other code runs: it lies in a container, or nobody knows where.
    Loose,
}

#[derive(Clone, Copy, Debug)]
struct Object {
    pointer: Operand,
    nullable: bool,
    life: Life,
}

#[derive(Clone, Copy, Debug)]
enum Value {
    None,
    Scalar(Operand),
    /// A primitive or a handle that has not been read yet.
    Place(Place, Life),
    /// An object, or the value of a handle.
    Object(Object),
}

/// Where the consumer would like a result.
#[derive(Clone, Copy, Debug)]
enum Target {
    Anywhere,
    /// Nobody reads it.
    Nowhere,
    /// A wish: a scalar may be computed straight into this local.
    Scalar(Local),
    /// An order: a fresh value-type object is constructed here.
    Memory(Place),
    /// Likewise, at the function's result address.
    Result(Local),
}

pub struct Emitter<'e> {
    pub code: &'e mut Code,
    pub registry: &'e Registry,
}

impl Emitter<'_> {
    /// Evaluates an expression for its effects.
    pub fn effect(&mut self, expr: Expr) {
        let mark = self.mark();
        match expr.kind {
            Kind::Assign { target, value } => self.assign(target, value, false),
            Kind::Call(call) => self.call(call, expr.ty, Target::Nowhere),
            _ => self.evaluate(expr, Target::Anywhere),
        };
        self.release(mark);
    }

    /// Evaluates an expression into an operand that `Op::Return` or a `switch` can take.
    pub fn value(&mut self, expr: Expr) -> Operand {
        let mark = self.mark();
        let value = self.transferable(expr, Target::Anywhere);
        self.hand_over(value);
        self.release(mark);
        value
    }

    /// Gives unconstructed memory its first value. An object must be fresh.
    pub fn initialize(&mut self, place: Place, value: Expr) {
        let mark = self.mark();
        match (storage_of(self.registry, value.ty), place) {
            (Storage::Value(_), _) => _ = self.evaluate(value, Target::Memory(place)),
            (Storage::Handle(_), Place::Local(dst)) => {
                let object = self.object(value);
                self.take_into(dst, object);
            }
            _ => {
                let target = if let Place::Local(dst) = place {
                    Target::Scalar(dst)
                } else {
                    Target::Anywhere
                };
                let source = self.transferable(value, target);
                self.store(place, value.ty, source);
            }
        }
        self.release(mark);
    }

    /// Constructs a fresh value-type object at the function's result address.
    pub fn initialize_result(&mut self, address: Local, value: Expr) {
        let mark = self.mark();
        self.evaluate(value, Target::Result(address));
        self.release(mark);
    }

    /// The address of what an expression names, which outlasts the expression's temporaries.
    pub fn reference(&mut self, expr: Expr) -> Operand {
        self.address_beyond_temporaries(expr, |this, pin| {
            let has_header = matches!(this.code.body.storage(pin), Storage::Handle(id)
                if this.registry[id].kind != TypeKind::Host || this.registry[id].flags.contains(TypeFlags::MANAGED));
            if has_header {
                this.code.push(Op::CheckShared(pin));
            }
        })
    }

    /// As `reference`. `secure` deals with each reference that may be the last one to an object on
    /// the way, just before that is released.
    fn address_beyond_temporaries(
        &mut self,
        expr: Expr,
        mut secure: impl FnMut(&mut Self, Local),
    ) -> Operand {
        let (mark, start) = (self.mark(), self.code.body.code.len());
        let address = match self.place(expr) {
            Value::Place(place, _) => self.address(place, false),
            value => {
                let object = self.as_object(value, expr.ty);
                self.non_null(object).pointer
            }
        };
        // The object may be known only by a reference that is about to be released.
        let address = match address {
            Operand::Local(owner) if self.code.temporaries[mark..].contains(&Some(owner)) => {
                let dst = self.code.body.add_local(Storage::POINTER);
                self.code.push(Op::Copy { dst, src: address });
                Operand::Local(dst)
            }
            address => address,
        };
        let spare = self.pins_that_no_code_ran_under(start);
        while self.mark() > mark {
            let top = self.mark() - 1;
            let is_handle =
                |local: &Local| matches!(self.code.body.storage(*local), Storage::Handle(_));
            if let Some(pin) =
                self.code.temporaries[top].filter(is_handle).filter(|pin| !spare.contains(pin))
            {
                secure(self, pin);
            }
            self.release(top);
        }
        address
    }

    /// The references taken since `start` that cannot have become the last ones. Dropping any other
    /// could free its object, or run a destructor that can free anything.
    fn pins_that_no_code_ran_under(&self, start: usize) -> FxHashSet<Local> {
        let runs_code = |inst: &Inst| match &inst.op {
            Op::Call(call) => !call.is_leaf(self.registry),
            Op::Drop(local) => match self.code.body.storage(*local) {
                Storage::Value(ty) => self.registry.destruction_runs_code(ty),
                _ => true,
            },
            op => matches!(op, Op::Replace { .. }),
        };
        (self.code.body.code[start..].iter().rev())
            .take_while(|inst| !runs_code(inst))
            .filter_map(|inst| if let Op::Retain { dst, .. } = inst.op { Some(dst) } else { None })
            .collect()
    }

    /// Evaluates an object for use by several statements. The caller drops the returned locals.
    pub fn bind_for_scope(&mut self, binding: Binding, expr: Expr) -> Vec<Local> {
        let mark = self.mark();
        let mut object = self.object(expr);
        // The statements may assign the variable that it came from.
        if let (Operand::Local(_), None) = (object.pointer, object.owner()) {
            let dst = self.code.body.add_local(Storage::POINTER);
            self.code.push(Op::Copy { dst, src: object.pointer });
            object.pointer = Operand::Local(dst);
            if self.registry.can_hold(expr.ty.id) {
                object.life = Life::Anchored(object.pointer, expr.ty.id);
            }
        }
        let object = self.non_null(object);
        let object = Object { life: Life::Stable, ..self.pin(object) };
        self.code.bindings[binding.0 as usize] = Value::Object(object);
        let mut held: Vec<Local> = self.code.temporaries.drain(mark..).flatten().collect();
        held.retain(|token| !self.catch_up(*token));
        held
    }

    fn evaluate(&mut self, expr: Expr, target: Target) -> Value {
        self.code.depth += 1;
        let value = recurse(self.code.depth, || self.evaluate_node(expr, target));
        self.code.depth -= 1;
        value
    }

    fn evaluate_node(&mut self, expr: Expr, target: Target) -> Value {
        let ty = expr.ty;
        match expr.kind {
            Kind::Null => {
                Value::Object(Object { pointer: Operand::NULL, nullable: true, life: Life::Stable })
            }
            Kind::Const(constant) => Value::Scalar(Operand::Const(constant.bits)),
            Kind::Text(bytes) => self.borrowed(|dst| Op::Text { dst, bytes: bytes.into() }),
            Kind::Function(function) => self.borrowed(|dst| Op::Function { dst, function }),
            Kind::Variable { local, by_address } => self.variable(local, by_address, ty),
            Kind::Global(id) => self.global(id, ty),
            Kind::Field { object, owner, index } => self.field(object, owner, index, ty),
            Kind::Delegate { object, method } => self.delegate(object, method, ty),
            Kind::Unary { .. }
            | Kind::Binary { .. }
            | Kind::Compare { .. }
            | Kind::Convert(_)
            | Kind::ShortCircuit { .. } => Value::Scalar(self.compute(expr, target)),
            Kind::Conditional { condition, then, otherwise } => {
                self.conditional(expr, condition, [then, otherwise], target)
            }
            Kind::View(inner) => {
                let object = self.object(inner);
                Value::Object(if ty.handle { object } else { self.non_null(object) })
            }
            Kind::Assert(inner) => {
                let object = self.object(inner);
                Value::Object(self.non_null(object))
            }
            Kind::Cast { value, strict } => self.cast(value, ty.id, strict),
            Kind::Assign { target, value } => self.assign(target, value, true),
            Kind::AssignBytes { target, value } => {
                let source = self.receiver(value);
                let destination = self.receiver(target);
                self.code.push(Op::CopyBytes {
                    ty: ty.id,
                    dst: destination.pointer,
                    src: source.pointer,
                });
                Value::Object(destination)
            }
            Kind::Call(call) => self.call(call, ty, target),
            Kind::Bytes(source) => {
                let src = source.map_or(Operand::NULL, |source| self.receiver(source).pointer);
                self.construct(ty, target, |this, dst| {
                    this.code.push(Op::CopyBytes { ty: ty.id, dst, src })
                })
            }
            Kind::NewThen { object, binding, effect } => {
                let made = self.evaluate(object, target);
                self.bind(binding, made);
                self.effect(effect);
                made
            }
            Kind::List { maker, items } => self.list(maker, items, ty, target),
            Kind::Let { binding, value, as_place, body } => {
                let mark = self.mark();
                let bound = self.hold(value, as_place);
                self.bind(binding, bound);
                let result = self.evaluate(body, target);
                if let (true, Value::Object(object)) = (body.is_fresh(), result) {
                    self.release_early(mark, object.owner());
                }
                result
            }
            Kind::Bound(binding) => self.code.bindings[binding.0 as usize],
            Kind::Then { effect, value } => {
                // `value` may name a temporary of `effect`.
                self.evaluate(effect, Target::Anywhere);
                self.evaluate(value, Target::Anywhere)
            }
            Kind::Pending(_) => unreachable!("checking resolves every pending expression"),
        }
    }

    /// Evaluates something so that it stays good while other code runs.
    fn hold(&mut self, expr: Expr, as_place: bool) -> Value {
        if as_place {
            self.place(expr)
        } else if let Some(primitive) = self.registry.primitive(expr.ty) {
            let dst = self.scalar_local(primitive);
            self.initialize(Place::Local(dst), expr);
            Value::Scalar(Operand::Local(dst))
        } else {
            let object = self.object(expr);
            Value::Object(self.pin(object))
        }
    }

    /// A binding may be read many times, so it lends what it owns.
    fn bind(&mut self, binding: Binding, value: Value) {
        self.code.bindings[binding.0 as usize] = match value {
            Value::Object(object) if object.owner().is_some() => {
                Value::Object(Object { life: Life::Stable, ..object })
            }
            other => other,
        };
    }

    fn assign(&mut self, target: Expr, value: Expr, is_read: bool) -> Value {
        let wish = match target.kind {
            Kind::Variable { local, by_address: false } if !target.ty.handle => {
                Target::Scalar(local)
            }
            _ => Target::Anywhere,
        };
        let source = match value.kind {
            // A local variable is read last, so `a[n++] = n` stores the new `n`, as in the original.
            Kind::Variable { local, by_address: false }
                if self.registry.primitive(value.ty).is_some() =>
            {
                Operand::Local(local)
            }
            _ => self.transferable(value, wish),
        };
        let stored = self.place(target);
        let Value::Place(place, life) = stored else { return stored };
        let result = match (storage_of(self.registry, target.ty), life) {
            // Releasing the old object runs its destructor, which may take the place away.
            (Storage::Handle(id), Life::Anchored(..) | Life::Loose) if is_read => {
                let life = Life::Anchored(source, id);
                let copy = self.own(Object { pointer: source, nullable: true, life }, id);
                Value::Place(Place::Local(copy), Life::Stable)
            }
            _ => stored,
        };
        self.store(place, target.ty, source);
        result
    }

    /// A primitive's value, or a reference that the consumer takes with `hand_over`.
    fn transferable(&mut self, expr: Expr, target: Target) -> Operand {
        match storage_of(self.registry, expr.ty) {
            Storage::Scalar(Scalar::Primitive(_)) => self.scalar_to(expr, target),
            Storage::Handle(id) => {
                let object = self.object(expr);
                Operand::Local(self.own(object, id))
            }
            _ => self.object(expr).pointer,
        }
    }

    fn store(&mut self, place: Place, ty: Type, source: Operand) {
        match (storage_of(self.registry, ty), place, source) {
            (Storage::Handle(_), _, Operand::Local(src)) => {
                self.hand_over(source);
                self.code.push(Op::Replace { place, src });
            }
            (_, Place::Local(dst), _) if source == Operand::Local(dst) => {}
            (_, Place::Local(dst), src) => self.code.push(Op::Copy { dst, src }),
            (Storage::Scalar(ty), ..) => self.code.push(Op::Store { ty, place, src: source }),
            _ => unreachable!("an object is constructed or assigned by a call"),
        }
    }

    fn address(&mut self, place: Place, checked: bool) -> Operand {
        match place {
            Place::Local(local) => Operand::Address(local),
            Place::Deref(pointer) => Operand::Local(pointer),
            _ => {
                let dst = self.code.body.add_local(Storage::POINTER);
                self.code.push(Op::AddressOf { dst, place, checked });
                Operand::Local(dst)
            }
        }
    }

    fn scalar_local(&mut self, primitive: Primitive) -> Local {
        self.code.body.add_local(Storage::Scalar(Scalar::Primitive(primitive)))
    }

    /// A new owned local, which the caller makes live at once.
    fn temporary(&mut self, storage: Storage) -> Local {
        let local = self.code.body.add_local(storage);
        self.code.temporaries.push(Some(local));
        local
    }

    fn mark(&self) -> usize {
        self.code.temporaries.len()
    }

    /// Forgets a temporary that an instruction consumes.
    fn hand_over(&mut self, operand: Operand) {
        let Operand::Local(local) = operand else { return };
        if !self.code.body.storage(local).is_owned() {
            return;
        }
        if let Some(entry) =
            self.code.temporaries.iter_mut().rev().find(|entry| **entry == Some(local))
        {
            *entry = None;
        }
    }

    fn release(&mut self, mark: usize) {
        while self.code.temporaries.len() > mark {
            if let Some(Some(local)) = self.code.temporaries.pop()
                && !self.catch_up(local)
            {
                self.code.push(Op::Drop(local));
            }
        }
    }

    /// Puts off what `emit` emits, and the temporaries above `mark`, until those are released.
    fn postpone(&mut self, mark: usize, emit: impl FnOnce(&mut Self)) {
        let start = self.code.body.code.len();
        emit(self);
        self.release(mark);
        let token = self.temporary(Storage::POINTER);
        self.code.postponed.insert(token, self.code.body.code.split_off(start));
    }

    /// Emits what the token stands for. Returns false if it is an ordinary temporary.
    fn catch_up(&mut self, token: Local) -> bool {
        self.code.postponed.remove(&token).map(|code| self.code.body.code.extend(code)).is_some()
    }

    /// Releases before the end of the expression, which unsafe references forbid.
    fn release_early(&mut self, mark: usize, keep: Option<Local>) {
        if self.registry.options.unsafe_references {
            return;
        }
        let kept = keep.filter(|keep| self.code.temporaries[mark..].contains(&Some(*keep)));
        if let Some(kept) = kept {
            self.hand_over(Operand::Local(kept));
        }
        self.release(mark);
        self.code.temporaries.extend(kept.map(Some));
    }
}

impl Object {
    fn owner(&self) -> Option<Local> {
        match self.life {
            Life::Owned(local) => Some(local),
            _ => None,
        }
    }
}
