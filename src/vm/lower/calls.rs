//! Calls and returns.

use smallvec::SmallVec;

use super::assembler::{Arg, carrier, kinds::*};
use super::fold::intrinsic;
use super::{Lowerer, Lowering};
use crate::ir::*;
use crate::runtime::{Dispatch, FIRST_ARGUMENT_SLOT, FunctionRef, RESULT_SLOT, THIS_SLOT};
use crate::types::Intrinsic;
use crate::types::Primitive::*;
use crate::vm::code::Variant;
use crate::vm::instructions as op;
use crate::vm::machine::Form;
use crate::vm::numbers as n;

/// How many arguments a call instruction copies from slots, and how many it writes itself.
const MOST_SLOTS: usize = 4;
const MOST_FIXED: usize = 3;

/// An argument, and the slot that it goes to.
type Passed = (Arg, u32);

macro_rules! by_count {
    ($value:expr => $name:ident in [$($count:literal),*] $body:expr) => {
        match $value {
            $($count => {
                const $name: usize = $count;
                $body
            })*
            _ => None,
        }
    };
}

fn script_call<C: op::Callee, const VARIANT: usize>(slots: usize, fixed: usize) -> Option<Form> {
    by_count!(slots => SLOTS in [0, 1, 2, 3, 4]
        by_count!(fixed => FIXED in [0, 1, 2, 3] form!(Call<C, VARIANT, SLOTS, FIXED>)))
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, call: &Call) -> Lowering {
        if let Some(intrinsic) = intrinsic(&self.program.registry, call) {
            return self.intrinsic(intrinsic, call);
        }
        let function = self.program.function(call.signature());
        let is_virtual = matches!(call.callee, Callee::Virtual(_)) && function.binding.is_none();
        let first = FIRST_ARGUMENT_SLOT + usize::from(function.decl.takes_type_info);
        self.callee_slots = self.callee_slots.max((first + call.args.len() + 1) as u32);
        if let Some(Operand::Address(local)) = call.result_address {
            self.results_in_place.push((self.assembler.record.position, local));
        }

        let type_info = function.type_info().map(|class| Operand::Const(class.as_ptr() as u64));
        let hidden = [
            (RESULT_SLOT, call.result_address),
            (THIS_SLOT, call.this.filter(|_| !is_virtual)),
            (FIRST_ARGUMENT_SLOT, type_info),
        ];
        let hidden = hidden.into_iter().filter_map(|(slot, operand)| Some((slot, operand?)));
        let (mut slots, mut fixed) =
            (SmallVec::<[Passed; 4]>::new(), SmallVec::<[Passed; 4]>::new());
        for (index, operand) in hidden.chain((first..).zip(call.args.iter().copied())) {
            let (to, ty) = (self.callee_frame + 8 * index as u32, self.scalar_of(operand));
            match self.value(operand, ty, ANY_SOURCE | FRAME_ADDRESS)? {
                arg @ (Arg::Imm(..) | Arg::FrameAddress(_)) if fixed.len() < MOST_FIXED => {
                    fixed.push((arg, to));
                }
                Arg::Slot(from)
                    if self.own_slot(operand) == Some(from) && slots.len() < MOST_SLOTS =>
                {
                    slots.push((Arg::Slot(from), to));
                }
                arg => self.load(to, arg, ty)?,
            }
        }

        macro_rules! pick {
            ($callee:ty) => {
                match self.variant {
                    Variant::Fast => script_call::<$callee, 0>(slots.len(), fixed.len()),
                    Variant::Traced => script_call::<$callee, 1>(slots.len(), fixed.len()),
                }
            };
        }
        let mut callee = SmallVec::<[Arg; 2]>::new();
        let form = match call.callee {
            Callee::Handle { function, .. } => {
                callee.push(Arg::Slot(self.in_slot(function, Scalar::Pointer)?));
                pick!(op::Handle)
            }
            _ if function.dispatch == Dispatch::Native => {
                let is_on_property = call.this.is_some_and(|this| self.is_property_of_host(this));
                return self.call_host(function, is_on_property, &slots, &fixed, call.dst);
            }
            Callee::Direct(_) => {
                callee.push(Arg::pointer(function.as_ptr()));
                pick!(op::Direct)
            }
            Callee::Virtual(id) => {
                let by_interface = function.dispatch == Dispatch::Interface;
                callee.push(Arg::Slot(self.in_slot(call.this?, Scalar::Pointer)?));
                callee.push(Arg::word(if by_interface { id.0 } else { function.decl.slot }));
                if by_interface { pick!(op::Interface) } else { pick!(op::Virtual) }
            }
        }?;
        self.emit_call(form, function, &callee, (&slots, &fixed), call.dst);
        Some(())
    }

    fn is_property_of_host(&self, object: Operand) -> bool {
        let Operand::Local(local) = object else { return false };
        let usage = &self.folding.usage[local.index()];
        let maker = usage.written_at.filter(|_| usage.is_fixed()).map(|at| self.op(at as usize));
        let Some(&Op::AddressOf { place: Place::Field { owner, index, .. }, .. }) = maker else {
            return false;
        };
        self.program.registry[owner].fields.get(index as usize).is_some_and(|it| it.host.is_some())
    }

    fn own_slot(&self, operand: Operand) -> Option<u32> {
        let Operand::Local(local) = operand else { return None };
        Some(self.slot(local))
    }

    pub(super) fn call_host(
        &mut self,
        function: FunctionRef,
        is_on_property: bool,
        slots: &[Passed],
        fixed: &[Passed],
        dst: Option<Local>,
    ) -> Lowering {
        self.callee_slots = self.callee_slots.max(function.slot_count);
        let form = by_count!(slots.len() => SLOTS in [0, 1, 2, 3, 4]
            by_count!(fixed.len() => FIXED in [0, 1, 2, 3] form!(CallHost<SLOTS, FIXED>)))?;
        let binding = function.binding.as_ref()?;
        let binding =
            binding.if_on_property.as_deref().filter(|_| is_on_property).unwrap_or(binding);
        let usage = dst.map(|dst| &self.folding.usage[dst.index()]);
        let is_unread = usage.is_none_or(|usage| usage.reads == 0 && !usage.is_addressed);
        let discarding = binding.if_result_unread.as_deref().filter(|_| is_unread);
        let binding = Arg::pointer(discarding.unwrap_or(binding));
        self.emit_call(form, function, &[binding], (slots, fixed), dst);
        Some(())
    }

    fn emit_call(
        &mut self,
        form: Form,
        function: FunctionRef,
        callee: &[Arg],
        (slots, fixed): (&[Passed], &[Passed]),
        dst: Option<Local>,
    ) {
        let mut args = SmallVec::<[Arg; 24]>::from_slice(callee);
        args.push(Arg::Slot(self.callee_frame));
        args.extend(slots.iter().flat_map(|(from, to)| [*from, Arg::Slot(*to)]));
        for (arg, to) in fixed {
            let (value, frame_mask) = match *arg {
                Arg::FrameAddress(slot) => (slot.into(), !0),
                Arg::Imm(bits, _) => (bits, 0),
                _ => (0, 0),
            };
            args.extend([Arg::Imm(value, 8), Arg::word(frame_mask), Arg::Slot(*to)]);
        }
        // A result that nobody wants goes to the callee's header.
        let result = dst.map_or(self.callee_frame - 8, |dst| self.slot(dst));
        args.push(Arg::Slot(result));
        self.assembler.record.is_call = true;
        self.assembler.emit(form, &args);
        self.assembler.record.is_call = false;
        self.assembler.remark(|| function.decl.name.to_string());
        if dst.is_some_and(|dst| !carrier(self.scalar(dst)).is_real()) {
            self.assembler.holds(result, Scalar::Pointer);
        }
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, call: &Call) -> Lowering {
        let dst = call.dst?;
        let ty = carrier(self.scalar(dst));
        match intrinsic {
            Intrinsic::Element | Intrinsic::Length => {
                let (value, slot) = (self.sequence_value(call)?, self.slot(dst));
                if value == Arg::Slot(slot) {
                    Some(())
                } else {
                    self.load(slot, value, self.scalar(dst))
                }
            }
            Intrinsic::Sqrt => by_type!(ty => T in [Float => f32, Double => f64]
                self.function::<T, n::SquareRoot>(ty, dst, *call.args.first()?)),
            Intrinsic::Abs => by_type!(ty => T in [Float => f32, Double => f64]
                self.function::<T, n::Absolute>(ty, dst, *call.args.first()?)),
            _ => None,
        }
    }

    pub(super) fn give_back(&mut self, value: Option<Operand>) -> Lowering {
        let Some(value) = value else {
            self.assembler.emit(form!(ReturnNothing)?, &[]);
            return Some(());
        };
        let ty = self.scalar_of(value);
        let value = self.value(value, ty, SLOT | IMM | FIELD)?;
        let value = self.assembler.hot(value, ty);
        let form = by_carrier!(ty => T by_kind!(value => S in [Slot, Acc, Imm, Field] form!(Return<T, S>)))?;
        self.assembler.emit(form, &[value]);
        Some(())
    }
}
