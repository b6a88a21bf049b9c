//! Making, counting and dropping objects.

use std::sync::Arc;

use super::assembler::{Arg, kinds::*};
use super::fold::intrinsic;
use super::{Lowerer, Lowering};
use crate::ir::*;
use crate::runtime::{ClassRef, Holding, Lifetime, ListLayout, THIS_SLOT};
use crate::types::{Behaviour, FuncId, Intrinsic, TypeId};
use crate::vm::code::Content;
use crate::vm::machine::Slot;

const POINTER: Scalar = Scalar::Pointer;

impl Lowerer<'_> {
    fn class_of_handle(&self, local: Local) -> Lowering<ClassRef> {
        match self.homes[local.index()].content {
            Content::Handle(class) => Some(class),
            _ => None,
        }
    }

    /// Calls the host's add-ref or release behaviour, if the class has it.
    fn count_by_host(&mut self, class: ClassRef, behaviour: Behaviour, slot: u32) -> Lowering {
        let function = self.program.shaped_class(class.id).known_shape().behaviour(behaviour);
        if let Some(binding) = function.and_then(|function| function.get().binding.as_ref()) {
            self.callee_slots = self.callee_slots.max(function?.slot_count);
            let args = [Arg::Slot(slot), Arg::pointer(binding), Arg::Slot(self.callee_frame)];
            self.assembler.emit(form!(CountByHost)?, &args);
        }
        Some(())
    }

    pub(super) fn retain(&mut self, dst: Local, src: Operand) -> Lowering {
        let (class, slot) = (self.class_of_handle(dst)?, self.slot(dst));
        if class.lifetime != Lifetime::Managed || src == Operand::NULL {
            self.copy(slot, src, POINTER)?;
            if class.lifetime == Lifetime::Counted && src != Operand::NULL {
                self.count_by_host(class, Behaviour::AddRef, slot)?;
            }
            return Some(());
        }
        let object = self.value(src, POINTER, ANY_SOURCE)?;
        let object = self.assembler.hot(object, POINTER);
        let form =
            by_kind!(object => S in [Slot, Acc, Imm, Field, Global, Element] form!(Retain<S>))?;
        self.assembler.emit_result(form, &[object, Arg::Slot(slot)], POINTER);
        Some(())
    }

    fn is_managed(&self, local: Local) -> bool {
        self.class_of_handle(local).is_some_and(|class| class.lifetime == Lifetime::Managed)
    }

    /// Emits a `Retain` and the `Replace` that consumes it as one, if that is what the two are.
    pub(super) fn assign(&mut self, first: usize, second: usize) -> Lowering<bool> {
        let (&Op::Retain { dst, src }, &Op::Replace { place, src: stored }) =
            (self.op(first), self.op(second))
        else {
            return Some(false);
        };
        if stored != dst || !self.is_managed(dst) || !self.folding.usage[dst.index()].is_carrier() {
            return Some(false);
        }
        // A load that can fail does so at its own site, and first.
        let object = self.value(src, POINTER, SLOT | IMM)?;
        let before = self.assembler.record.before;
        self.move_to(second);
        self.assembler.record.before = before;
        let memory = self.place(place)?;
        let object = self.assembler.hot(object, POINTER);
        let form = by_kind!(object => S in [Slot, Acc, Imm]
            by_kind!(memory => P in [Slot, Field, Global, Element] form!(Replace<S, P, true>)))?;
        self.assembler.emit(form, &[object, memory]);
        Some(true)
    }

    /// Emits the load of a pointer together with the null check and the `Retain` that follow it.
    pub(super) fn load_object(&mut self, first: usize, second: usize) -> Lowering<Option<usize>> {
        let (op, site) = (self.op(first), self.folding.site(first));
        let pointer = match op {
            Op::Load { dst, .. } => *dst,
            Op::Call(call)
                if intrinsic(&self.program.registry, call) == Some(Intrinsic::Element)
                    && self.element_of(call)?.holding == Holding::Indirect =>
            {
                call.dst?
            }
            _ => return Some(None),
        };
        let check = (*self.op(second) == Op::CheckNull(Operand::Local(pointer))
            && self.folding.site(second) == site)
            .then_some(second);
        let pin =
            check.map_or(Some(second), |check| self.following(check)).and_then(|index| match *self
                .op(index)
            {
                Op::Retain { dst, src }
                    if src == Operand::Local(pointer) && self.is_managed(dst) =>
                {
                    Some((index, dst))
                }
                _ => None,
            });
        let Some(last) = pin.map(|(index, _)| index).or(check) else { return Some(None) };
        let (source, is_checked) = match op {
            Op::Call(call) => (self.element(call)?, true),
            _ => (self.place(*op.place()?)?, check.is_some()),
        };
        let (source, result) = (self.assembler.hot_memory(source), Arg::Slot(self.slot(pointer)));
        let form = by_kind!(source => S in [Slot, Field, AccField, Global, Element] match (pin, is_checked) {
            (None, _) => form!(LoadObject<S>),
            (Some(_), true) => form!(Pin<S, true>),
            (Some(_), false) => form!(Pin<S, false>),
        })?;
        match pin {
            Some((_, owner)) => self.assembler.emit_result(
                form,
                &[source, result, Arg::Slot(self.slot(owner))],
                POINTER,
            ),
            None => self.assembler.emit_result(form, &[source, result], POINTER),
        }
        Some(Some(last))
    }

    pub(super) fn replace(&mut self, place: Place, src: Local) -> Lowering {
        let (class, object) = (self.class_of_handle(src)?, Arg::Slot(self.slot(src)));
        let memory = self.place(place)?;
        if class.lifetime == Lifetime::Managed {
            let form = by_kind!(memory => P in [Slot, Field, Global, Element] form!(Replace<Slot, P, false>))?;
            self.assembler.emit(form, &[object, memory]);
            return Some(());
        }
        let old = self.scratch();
        let form = by_kind!(memory => P in [Slot, Field, Global, Element] form!(Exchange<P>))?;
        self.assembler.emit(form, &[object, memory, Arg::Slot(old)]);
        if class.lifetime == Lifetime::Counted {
            self.count_by_host(class, Behaviour::Release, old)?;
        }
        Some(())
    }

    pub(super) fn drop(&mut self, local: Local) -> Lowering {
        let slot = self.slot(local);
        match self.homes[local.index()].content {
            Content::Handle(class) if class.lifetime == Lifetime::Managed => {
                self.assembler.emit(form!(Release)?, &[Arg::Slot(slot)]);
            }
            Content::Handle(class) if class.lifetime == Lifetime::Counted => {
                self.count_by_host(class, Behaviour::Release, slot)?;
            }
            Content::Value(class) => {
                let class = self.program.shaped_class(class.id);
                if let Some(destructor) = class.known_shape().behaviour(Behaviour::Destruct) {
                    let this = (Arg::FrameAddress(slot), self.callee_frame + 8 * THIS_SLOT as u32);
                    self.call_host(destructor, false, &[], &[this], None)?;
                }
            }
            Content::List => self.assembler.emit(form!(DropList)?, &[Arg::Slot(slot)]),
            Content::Handle(_) | Content::Scalar(_) => {}
        }
        Some(())
    }

    pub(super) fn new_list(&mut self, dst: Local, items: &[ListItem]) -> Lowering {
        let layout = ListLayout::new(self.program, items);
        let layout = self.keep(layout);
        let args = [Arg::pointer(Arc::as_ptr(&layout)), Arg::Slot(self.slot(dst))];
        self.assembler.emit(form!(NewList)?, &args);
        self.lists.insert(dst, layout);
        Some(())
    }

    pub(super) fn cast(&mut self, dst: Local, src: Operand, target: TypeId) -> Lowering {
        let object = Arg::Slot(self.in_slot(src, POINTER)?);
        let args = [object, Arg::word(target.0), Arg::Slot(self.slot(dst))];
        self.assembler.emit_result(form!(Cast)?, &args, POINTER);
        Some(())
    }

    pub(super) fn delegate(
        &mut self,
        dst: Local,
        method: FuncId,
        object: Operand,
        object_type: TypeId,
    ) -> Lowering {
        let args = [
            Arg::Slot(self.in_slot(object, POINTER)?),
            Arg::pointer(self.program.virtual_function(method).as_ptr()),
            Arg::pointer(self.program.class(object_type).as_ptr()),
            Arg::Slot(self.slot(dst)),
        ];
        self.assembler.emit(form!(NewDelegate)?, &args);
        Some(())
    }
}
