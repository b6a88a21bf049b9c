//! Emitting calls: of functions, methods, operators, accessors, constructors and list factories.

use smallvec::SmallVec;

use super::{Emitter, Life, Object, Target, Value};
use crate::compiler::tree::{Argument, Call, Dispatch, Expr, Kind, Pass};
use crate::ir::storage_of;
use crate::ir::{self, Callee, ListItem, Op, Operand, Place, Scalar, Storage};
use crate::types::{FuncId, FuncKind, Role, Type, TypeKind};

impl Emitter<'_> {
    pub(super) fn call(&mut self, call: &Call, ty: Type, target: Target) -> Value {
        let mark = self.mark();
        let signature = &self.registry[call.function].signature;
        let stand_in = self.needs_stand_in(call, target);
        let receiver = |this: &mut Self| match stand_in {
            Some((maker, object)) => Some(this.empty_value(maker, object.ty)),
            None => call.object.map(|object| this.receiver(object).pointer),
        };

        let early = if call.object_first { receiver(self) } else { None };
        let first_argument = self.mark();
        // The original lends a local number itself, so that is read after everything else.
        let is_late = |this: &Self, index: usize| {
            let arg = &call.args[index];
            matches!((arg.pass, arg.value.kind), (Pass::Reference, Kind::Variable { local, .. }) if this.code.rewritten.contains(&local))
                && this.registry.primitive(arg.value.ty).is_some()
                && signature.param_for(index).is_some_and(|param| param.ty.is_const)
        };
        let passed: SmallVec<[Option<Operand>; 8]> = (call.args.iter().enumerate().rev())
            .map(|(index, arg)| (!is_late(self, index)).then(|| self.argument(arg)))
            .collect();
        // The object dies first, then the arguments in the order in which they were made.
        self.code.temporaries[first_argument..].reverse();
        self.code.temporaries[mark..].rotate_left(first_argument - mark);
        let this = if call.object_first { early } else { receiver(self) };
        let callee = match call.dispatch {
            Dispatch::Direct | Dispatch::Construct => Callee::Direct(call.function),
            Dispatch::Virtual => Callee::Virtual(call.function),
            Dispatch::Handle(handle) => {
                let function = self.object(handle);
                Callee::Handle { function: self.pin(function).pointer, signature: call.function }
            }
        };

        let mut args = Vec::with_capacity(passed.len());
        let tail = signature.variadic.then(|| signature.params.len() - 1);
        let count = |tail: usize| Operand::Const((call.args.len() - tail) as u64);
        for (index, (arg, operand)) in call.args.iter().zip(passed.into_iter().rev()).enumerate() {
            let operand = operand.unwrap_or_else(|| self.argument(arg));
            args.extend(tail.filter(|tail| *tail == index).map(count));
            if let Pass::Value = arg.pass {
                self.hand_over(operand);
            }
            args.push(operand);
            let ty =
                if let Pass::Pointer = arg.pass { arg.value.ty.object() } else { arg.value.ty };
            args.extend(arg.with_type.then_some(Operand::TypeId(ty)));
        }
        args.extend(tail.filter(|tail| *tail == call.args.len()).map(count));

        let write_backs = call.args.iter().rev().filter_map(|arg| match arg.pass {
            Pass::Out { write_back, .. } => write_back,
            _ => None,
        });
        let target = match target {
            // The result is assigned after the `&out` arguments.
            Target::Scalar(_) if write_backs.clone().next().is_some() => Target::Anywhere,
            other => other,
        };
        let op = ir::Call { callee, result_address: None, this, args, dst: None };
        let result = match call.dispatch {
            Dispatch::Construct => self.invoke_constructor(op, ty, target),
            _ => self.invoke(op, call.function, ty, target),
        };
        let result = match stand_in.zip(this) {
            Some(((_, object), value)) => self.exchange(object, value),
            None => result,
        };
        let has_write_backs = write_backs.clone().next().is_some();
        let write_back = |this: &mut Self| write_backs.for_each(|effect| this.effect(effect));
        if signature.returns_ref
            && has_write_backs
            && self.registry[call.function].role != Role::Factory
        {
            // A setter or a destructor could free what the reference points at, so that is used first.
            self.postpone(mark, write_back);
        } else {
            write_back(self);
        }
        let is_read_later =
            call.args.iter().any(|arg| matches!(arg.pass, Pass::Out { kept: true, .. }));
        if !is_read_later && !signature.returns_ref
            || self.registry[call.function].role == Role::Factory
        {
            self.release_early(
                mark,
                if let Value::Object(object) = result { object.owner() } else { None },
            );
        }
        result
    }

    /// The stand-in's constructor, and the target.
    fn needs_stand_in<'e>(&self, call: &Call<'e>, target: Target) -> Option<(FuncId, Expr<'e>)> {
        let is_read = !matches!(target, Target::Nowhere);
        let object = call.object.filter(|_| call.goes_to_stand_in(self.registry, is_read))?;
        Some((self.registry.default_maker(object.ty.id)?, object))
    }

    fn empty_value(&mut self, maker: FuncId, ty: Type) -> Operand {
        let callee = Callee::Direct(maker);
        let op = ir::Call { callee, result_address: None, this: None, args: Vec::new(), dst: None };
        let value = self.invoke_constructor(op, ty, Target::Anywhere);
        self.as_object(value, ty).pointer
    }

    /// The target's old value dies with the temporary that `value` points at.
    fn exchange(&mut self, target: Expr, value: Operand) -> Value {
        let (ty, object) = (target.ty.id, self.receiver(target));
        let spare = Operand::Address(self.code.body.add_local(Storage::Value(ty)));
        for (dst, src) in [(spare, object.pointer), (object.pointer, value), (value, spare)] {
            self.code.push(Op::CopyBytes { ty, dst, src });
        }
        Value::Object(object)
    }

    fn argument(&mut self, arg: &Argument) -> Operand {
        let ty = arg.value.ty;
        match arg.pass {
            Pass::Value => self.transferable(arg.value, Target::Anywhere),
            Pass::Pointer => {
                let object = self.object(arg.value);
                self.pin(object).pointer
            }
            Pass::Location => match self.place(arg.value) {
                Value::Place(place, _) => self.address(place, false),
                _ => unreachable!("only an lvalue is passed by location"),
            },
            Pass::Reference | Pass::Out { .. } => {
                let (address, value) = if self.is_scalar_or_handle(ty) {
                    let local = self.code.body.add_local(storage_of(self.registry, ty));
                    self.initialize(Place::Local(local), arg.value);
                    if self.code.body.storage(local).is_owned() {
                        self.code.temporaries.push(Some(local));
                    }
                    (Operand::Address(local), Value::Place(Place::Local(local), Life::Stable))
                } else {
                    let object = self.receiver(arg.value);
                    (object.pointer, Value::Object(object))
                };
                if let Pass::Out { binding, .. } = arg.pass {
                    self.bind(binding, value);
                }
                address
            }
        }
    }

    fn push_call(&mut self, op: ir::Call) {
        self.code.push(Op::Call(Box::new(op)));
    }

    fn invoke_constructor(&mut self, op: ir::Call, ty: Type, target: Target) -> Value {
        if self.registry[ty.id].kind != TypeKind::Class {
            return self.construct(ty, target, |this, address| {
                this.push_call(ir::Call { this: Some(address), ..op })
            });
        }
        let dst = self.code.body.add_local(Storage::Handle(ty.id));
        self.code.push(Op::New { dst, class: ty.id });
        self.push_call(ir::Call { this: Some(Operand::Local(dst)), ..op });
        Value::Object(self.adopt(dst, false))
    }

    fn invoke(&mut self, op: ir::Call, function: FuncId, ty: Type, target: Target) -> Value {
        let decl = &self.registry[function];
        if decl.signature.result.is_void() {
            self.push_call(op);
            return Value::None;
        }
        if self.registry.returns_in_place(&decl.signature) {
            let build = |this: &mut Self, address| {
                this.push_call(ir::Call { result_address: Some(address), ..op })
            };
            return self.construct(ty, target, build);
        }
        let returns_ref = decl.signature.returns_ref;
        let storage = if returns_ref { Storage::POINTER } else { storage_of(self.registry, ty) };
        let dst = match (storage, target) {
            (Storage::Scalar(Scalar::Primitive(_)), Target::Scalar(local)) => local,
            _ => self.code.body.add_local(storage),
        };
        self.push_call(ir::Call { dst: Some(dst), ..op });

        let pointer = Operand::Local(dst);
        let may_be_null = decl.kind != FuncKind::Script && decl.intrinsic.is_none();
        match storage {
            Storage::Scalar(Scalar::Primitive(_)) => Value::Scalar(pointer),
            _ if returns_ref && self.is_scalar_or_handle(ty) => {
                Value::Place(Place::Deref(dst), Life::Loose)
            }
            _ if returns_ref => Value::Object(Object {
                pointer,
                nullable: may_be_null,
                life: self.life_of_unknown(pointer, ty.id),
            }),
            _ => Value::Object(self.adopt(dst, ty.handle || may_be_null)),
        }
    }

    pub(super) fn list(
        &mut self,
        maker: FuncId,
        items: &[(ListItem, Option<Expr>)],
        ty: Type,
        target: Target,
    ) -> Value {
        let mark = self.mark();
        let list = self.temporary(Storage::List);
        self.code.push(Op::NewList { dst: list, items: items.iter().map(|item| item.0).collect() });
        for (index, (_, value)) in (0..).zip(items) {
            if let Some(value) = value {
                self.initialize(Place::Item { list, index }, value);
            }
        }
        let args = vec![Operand::Local(list)];
        let op = ir::Call {
            callee: Callee::Direct(maker),
            result_address: None,
            this: None,
            args,
            dst: None,
        };
        let result = match self.registry[maker].role {
            Role::Constructor => self.invoke_constructor(op, ty, target),
            _ => self.invoke(op, maker, ty, target),
        };
        self.release_early(
            mark,
            if let Value::Object(object) = result { object.owner() } else { None },
        );
        result
    }
}
