//! Arithmetic, comparisons and branches.

use std::sync::Arc;

use super::assembler::{Arg, carrier, kinds::*};
use super::operands::UINT;
use super::{Lowerer, Lowering};
use crate::ir::*;
use crate::types::Primitive::{self, *};
use crate::vm::code::SwitchTable;
use crate::vm::instructions as op;
use crate::vm::machine::{Form, Slot};
use crate::vm::numbers::outcome::*;
use crate::vm::numbers::{self as n, Operator, Reciprocal, Value};

const BOOL: Scalar = Scalar::Primitive(Bool);

/// A table may have this many entries for each case.
const TABLE_SPARSENESS: u64 = 4;

/// Evaluates `$body` with `$name` as a constant, if the value is a listed one.
macro_rules! by_outcomes {
    ($value:expr => $name:ident in [$($outcomes:expr),*] $body:expr) => {
        $(if $value == $outcomes {
            const $name: u8 = $outcomes;
            $body
        } else)* { None }
    };
}

/// Evaluates `$body` for the type and the test of a comparison.
macro_rules! by_test {
    ($ty:expr, $outcomes:expr => $alias:ident, $name:ident $body:expr) => {
        if $ty.is_real() {
            by_type!($ty => $alias in [Float => f32, Double => f64] by_outcomes!($outcomes => $name in [
                EQUAL, LESS, GREATER, LESS | EQUAL, GREATER | EQUAL,
                ALL - EQUAL, ALL - LESS, ALL - GREATER, GREATER | UNORDERED, LESS | UNORDERED
            ] $body))
        } else if $outcomes == EQUAL || $outcomes == ALL - EQUAL {
            by_type!($ty.size() => $alias in [1 => u8, 4 => u32, 8 => u64]
                by_outcomes!($outcomes => $name in [EQUAL, ALL - EQUAL] $body))
        } else {
            by_type!($ty => $alias in [Int32 => i32, UInt32 => u32, Int64 => i64, UInt64 => u64]
                by_outcomes!($outcomes => $name in [LESS, GREATER, LESS | EQUAL, GREATER | EQUAL] $body))
        }
    };
}

/// The operators that most code is made of take every kind of operand.
fn is_common(op: BinaryOp, ty: Primitive) -> bool {
    matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply)
        || op == BinaryOp::Divide && ty.is_real()
}

fn common_form<T: Value, O: Operator<T>>(left: Arg, right: Arg, dst: Arg) -> Option<Form> {
    by_kind!(left => L in [Slot, Acc, Imm, Field] by_kind!(right => R in [Slot, Acc, Imm, Field]
        by_kind!(dst => D in [Slot, Field] form!(Binary<T, O, L, R, D>))))
}

fn rare_form<T: Value, O: Operator<T>>(left: Arg, right: Arg) -> Option<Form> {
    by_kind!(left => L in [Slot, Acc]
        by_kind!(right => R in [Slot, Imm] form!(Binary<T, O, L, R, Slot>)))
}

fn binary_form(op: BinaryOp, ty: Primitive, left: Arg, right: Arg, dst: Arg) -> Option<Form> {
    macro_rules! common {
        ($operator:ty) => {
            by_type!(carrier(Scalar::Primitive(ty)) => T in
                [UInt32 => u32, UInt64 => u64, Float => f32, Double => f64]
                common_form::<T, $operator>(left, right, dst))
        };
    }
    macro_rules! any_number {
        ($operator:ty) => {
            by_type!(ty => T in
                [Int32 => i32, UInt32 => u32, Int64 => i64, UInt64 => u64, Float => f32, Double => f64]
                rare_form::<T, $operator>(left, right))
        };
    }
    macro_rules! bits {
        ($operator:ty, $narrow:ty, $wide:ty) => {
            by_type!(ty.size() => T in [4 => $narrow, 8 => $wide] rare_form::<T, $operator>(left, right))
        };
    }
    match op {
        BinaryOp::Add => common!(n::Add),
        BinaryOp::Subtract => common!(n::Subtract),
        BinaryOp::Multiply => common!(n::Multiply),
        BinaryOp::Divide if ty == Float => common_form::<f32, n::Divide>(left, right, dst),
        BinaryOp::Divide if ty == Double => common_form::<f64, n::Divide>(left, right, dst),
        BinaryOp::Divide => any_number!(n::Divide),
        BinaryOp::Remainder => any_number!(n::Remainder),
        BinaryOp::Power => any_number!(n::Power),
        BinaryOp::And => bits!(n::And, u32, u64),
        BinaryOp::Or => bits!(n::Or, u32, u64),
        BinaryOp::Xor => bits!(n::Xor, u32, u64),
        BinaryOp::ShiftLeft => bits!(n::ShiftLeft, u32, u64),
        BinaryOp::ShiftRightLogical => bits!(n::ShiftRight, u32, u64),
        BinaryOp::ShiftRightArithmetic => bits!(n::ShiftRight, i32, i64),
    }
}

fn outcomes(relation: Relation, when: bool, ty: Primitive) -> u8 {
    let holds = match relation {
        Relation::Equal => EQUAL,
        Relation::NotEqual => ALL - EQUAL,
        Relation::Less => LESS,
        Relation::LessEqual => LESS | EQUAL,
        Relation::Greater => GREATER,
        Relation::GreaterEqual => GREATER | EQUAL,
    };
    let outcomes = if when { holds } else { ALL - holds };
    if ty.is_real() || outcomes == ALL - EQUAL { outcomes } else { outcomes & !UNORDERED }
}

/// The test with its operands exchanged.
fn mirrored(outcomes: u8) -> u8 {
    outcomes & (EQUAL | UNORDERED) | (outcomes & LESS) << 2 | (outcomes & GREATER) >> 2
}

/// A comparison that is ready to be emitted.
struct Test {
    ty: Primitive,
    outcomes: u8,
    left: Arg,
    right: Arg,
}

impl Lowerer<'_> {
    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        ty: Primitive,
        dst: Local,
        src: Operand,
    ) -> Lowering {
        match op {
            UnaryOp::Complement => {
                self.binary(BinaryOp::Xor, ty, Arg::Slot(self.slot(dst)), src, Operand::Const(!0))
            }
            UnaryOp::Not => self.function::<u8, n::Not>(Bool, dst, src),
            UnaryOp::Negate => by_type!(carrier(Scalar::Primitive(ty)) => T in
                [UInt32 => u32, UInt64 => u64, Float => f32, Double => f64]
                self.function::<T, n::Negate>(ty, dst, src)),
        }
    }

    pub(super) fn function<T: Value, F: n::Function<T>>(
        &mut self,
        from: Primitive,
        dst: Local,
        src: Operand,
    ) -> Lowering {
        let pick = |src| by_kind!(src => S in [Slot, Acc, Field] form!(Unary<T, F, S>));
        self.apply(from, dst, src, pick)
    }

    fn apply(
        &mut self,
        from: Primitive,
        dst: Local,
        src: Operand,
        pick: fn(Arg) -> Option<Form>,
    ) -> Lowering {
        let src = self.value(src, Scalar::Primitive(from), SLOT | FIELD)?;
        let src = self.assembler.hot(src, Scalar::Primitive(from));
        self.assembler.emit_result(pick(src)?, &[src, Arg::Slot(self.slot(dst))], self.scalar(dst));
        Some(())
    }

    pub(super) fn convert(
        &mut self,
        from: Primitive,
        to: Primitive,
        dst: Local,
        src: Operand,
    ) -> Lowering {
        macro_rules! from_number {
            ($function:ty) => {
                by_type!(from => T in [
                    Int8 => i8, UInt8 | Bool => u8, Int16 => i16, UInt16 => u16, Int32 => i32, UInt32 => u32,
                    Int64 => i64, UInt64 => u64, Float => f32, Double => f64
                ] self.function::<T, $function>(from, dst, src))
            };
        }
        macro_rules! from_real {
            ($function:ty) => {
                by_type!(from => T in [Float => f32, Double => f64]
                    self.function::<T, $function>(from, dst, src))
            };
        }
        // A load leaves the rest of its slot zero.
        let is_load =
            self.deferred(src).is_some_and(|load| matches!(self.op(load), Op::Load { .. }));
        if is_load
            && from.is_unsigned()
            && to.is_integer()
            && from.size() == carrier(self.scalar_of(src)).size()
        {
            let value = self.value(src, Scalar::Primitive(from), ANY_SOURCE)?;
            return self.load(self.slot(dst), value, Scalar::Primitive(from));
        }
        match to {
            Float => from_number!(n::ToFloat),
            Double => from_number!(n::ToDouble),
            UInt64 if from.is_real() => from_real!(n::ToUInt64),
            Int64 | UInt32 => from_number!(n::ToInteger),
            _ if from.is_real() => from_real!(n::ToInt32),
            _ => from_number!(n::ToInteger),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        ty: Primitive,
        dst: Arg,
        left: Operand,
        right: Operand,
    ) -> Lowering {
        let scalar = Scalar::Primitive(ty);
        if let (BinaryOp::Divide | BinaryOp::Remainder, Operand::Const(divisor)) = (op, right)
            && matches!(ty, Int32 | UInt32 | Int64)
            && Constant::new(ty, divisor).as_integer() > 1
        {
            return self.divide_by_constant(op == BinaryOp::Remainder, ty, dst, left, divisor);
        }
        if self.with_product(op, ty, dst, left, right)? {
            return Some(());
        }
        let is_common = is_common(op, ty);
        let (left_kinds, right_kinds) =
            if is_common { (SLOT | IMM | FIELD, SLOT | IMM | FIELD) } else { (SLOT, SLOT | IMM) };
        let is_shift = matches!(
            op,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRightLogical | BinaryOp::ShiftRightArithmetic
        );
        let left = self.value(left, scalar, left_kinds)?;
        // A count is read at the width of the value, of which only the low bits matter.
        let right_kinds =
            if is_shift && ty.size() == 8 { right_kinds & !SLOT } else { right_kinds };
        let right = self.value(right, scalar, right_kinds)?;
        let left = self.assembler.hot(left, scalar);
        let right = if is_common { self.assembler.hot(right, scalar) } else { right };
        let form = binary_form(op, ty, left, right, dst)?;
        self.assembler.emit_result(form, &[left, right, dst], scalar);
        self.assembler.remark(|| format!("{op:?} {}", ty.name()));
        Some(())
    }

    /// The factors of a product that waits for its sum, with a constant one on the right.
    fn product(&self, operand: Operand) -> Option<(Operand, Operand)> {
        match *self.op(self.deferred(operand)?) {
            Op::Binary {
                op: BinaryOp::Multiply, left: left @ Operand::Const(_), right, ..
            } => Some((right, left)),
            Op::Binary { op: BinaryOp::Multiply, left, right, .. } => Some((left, right)),
            _ => None,
        }
    }

    /// The factors, with the one that an accumulator holds on the left.
    fn hot_factors(&self, (left, right): (Arg, Arg), ty: Scalar) -> (Arg, Arg) {
        if self.assembler.hot(right, ty) == Arg::Acc {
            (Arg::Acc, left)
        } else {
            (self.assembler.hot(left, ty), right)
        }
    }

    /// Emits a sum and its product as one. False, with nothing emitted, if it has none.
    fn with_product(
        &mut self,
        op: BinaryOp,
        ty: Primitive,
        dst: Arg,
        left: Operand,
        right: Operand,
    ) -> Lowering<bool> {
        let ((a, b), other) = match (self.product(left), self.product(right)) {
            _ if dst.kind() != SLOT => return Some(false),
            (_, Some(factors)) => (factors, left),
            (Some(factors), None) => (factors, right),
            (None, None) => return Some(false),
        };
        let scalar = Scalar::Primitive(ty);
        let other = self.value(other, scalar, SLOT | IMM | FIELD)?;
        let factors =
            (self.value(a, scalar, SLOT | FIELD)?, self.value(b, scalar, SLOT | IMM | FIELD)?);
        let ((a, b), other) =
            (self.hot_factors(factors, scalar), self.assembler.hot(other, scalar));
        let form = by_type!(carrier(scalar) => T in [UInt32 => u32, Float => f32, Double => f64]
            by_type!(op => O in [BinaryOp::Add => n::Add, BinaryOp::Subtract => n::Subtract]
                by_kind!(a => L in [Slot, Acc, Field] by_kind!(b => R in [Slot, Imm, Field]
                    by_kind!(other => S in [Slot, Acc, Imm, Field] form!(WithProduct<T, O, L, R, S>))))))?;
        self.assembler.emit_result(form, &[a, b, other, dst], scalar);
        self.assembler.remark(|| format!("{op:?} {}", ty.name()));
        Some(true)
    }

    fn divide_by_constant(
        &mut self,
        remainder: bool,
        ty: Primitive,
        dst: Arg,
        left: Operand,
        divisor: u64,
    ) -> Lowering {
        let scalar = Scalar::Primitive(ty);
        let left = self.value(left, scalar, SLOT | FIELD | GLOBAL)?;
        let left = self.assembler.hot(left, scalar);
        let (form, (factor, shift)) = by_type!(ty => T in [Int32 => i32, UInt32 => u32, Int64 => i64] {
            let form = by_kind!(left => L in [Slot, Acc, Field, Global] match remainder {
                true => form!(DivideByConstant<T, L, true>),
                false => form!(DivideByConstant<T, L, false>),
            });
            form.zip(Some(T::reciprocal(Constant::new(ty, divisor).bits)))
        })?;
        let (divisor, factor) = (Arg::Imm(divisor, ty.size() as u8), Arg::Imm(factor as u64, 8));
        self.assembler.emit_result(form, &[left, divisor, factor, Arg::word(shift), dst], scalar);
        self.assembler.remark(|| if remainder { "Remainder" } else { "Divide" }.into());
        Some(())
    }

    /// Computes straight into memory. False, with nothing emitted, if no instruction does that.
    pub(super) fn binary_into(
        &mut self,
        op: BinaryOp,
        ty: Primitive,
        (place, memory): (Place, Arg),
        left: Operand,
        right: Operand,
    ) -> Lowering<bool> {
        let scalar = Scalar::Primitive(ty);
        let is_update = matches!(op, BinaryOp::Add | BinaryOp::Subtract)
            && memory.kind() & (FIELD | GLOBAL) != 0
            && self.deferred(left).is_some_and(
                |load| matches!(self.op(load), Op::Load { place: loaded, .. } if *loaded == place),
            );
        if let Some((a, b)) = self.product(right).filter(|_| is_update && memory.kind() == FIELD) {
            let factors =
                (self.value(a, scalar, SLOT | FIELD)?, self.value(b, scalar, SLOT | IMM | FIELD)?);
            let (a, b) = self.hot_factors(factors, scalar);
            let form = by_type!(carrier(scalar) => T in [UInt32 => u32, Float => f32, Double => f64]
                by_type!(op => O in [BinaryOp::Add => n::Add, BinaryOp::Subtract => n::Subtract]
                    by_kind!(a => L in [Slot, Acc, Field] by_kind!(b => R in [Slot, Imm, Field]
                        form!(UpdateWithProduct<T, O, L, R>)))))?;
            self.assembler.emit(form, &[a, b, memory]);
            self.assembler.remark(|| format!("{op:?} {}", ty.name()));
            return Some(true);
        }
        if is_update {
            let right = self.value(right, scalar, SLOT | IMM)?;
            let (right, memory) =
                (self.assembler.hot(right, scalar), self.assembler.hot_memory(memory));
            let form = by_type!(carrier(scalar) => T in
                [UInt32 => u32, UInt64 => u64, Float => f32, Double => f64]
                by_type!(op => O in [BinaryOp::Add => n::Add, BinaryOp::Subtract => n::Subtract]
                    by_kind!(right => R in [Slot, Acc, Imm]
                        by_kind!(memory => P in [Field, AccField, Global] form!(Update<T, O, R, P>)))))?;
            self.assembler.emit(form, &[right, memory]);
            self.assembler.remark(|| format!("{op:?} {}", ty.name()));
            return Some(true);
        }
        let fits = is_common(op, ty) && memory.kind() == FIELD;
        if fits {
            self.binary(op, ty, memory, left, right)?;
        }
        Some(fits)
    }

    fn test(&mut self, test: Comparison, when: bool, is_branch: bool) -> Lowering<Test> {
        let ty = if let Scalar::Primitive(ty) = test.ty { ty } else { carrier(test.ty) };
        let (mut left, mut right) = (test.left, test.right);
        let mut outcomes = outcomes(test.relation, when, ty);
        if matches!(left, Operand::Const(_)) {
            (left, right, outcomes) = (right, left, mirrored(outcomes));
        }
        if ty == Bool && matches!(right, Operand::Const(bits) if bits as u8 != 0) {
            (right, outcomes) = (Operand::Const(0), ALL - outcomes);
        } else if ty == Bool && !matches!(right, Operand::Const(_)) {
            let (left, right) = (self.negated(left)?, self.negated(right)?);
            return Some(Test { ty, outcomes, left, right });
        }
        let left_kinds = match (is_branch, right) {
            (true, Operand::Const(_)) if !ty.is_real() => SLOT | FIELD | GLOBAL | ELEMENT,
            (true, _) => SLOT | FIELD,
            (false, _) => SLOT,
        };
        let left = self.value(left, test.ty, left_kinds)?;
        let right =
            self.value(right, test.ty, if is_branch { SLOT | IMM | FIELD } else { SLOT | IMM })?;
        Some(Test { ty, outcomes, left, right })
    }

    /// A `bool` from the host may be any byte, and its negation is 0 or 1.
    fn negated(&mut self, operand: Operand) -> Lowering<Arg> {
        let (value, result) = (self.value(operand, BOOL, SLOT)?, Arg::Slot(self.scratch()));
        self.assembler.emit_result(form!(Unary<u8, n::Not, Slot>)?, &[value, result], BOOL);
        Some(result)
    }

    pub(super) fn compare(&mut self, dst: Local, comparison: Comparison) -> Lowering {
        let Test { ty, outcomes, left, right } = self.test(comparison, true, false)?;
        let form = by_test!(ty, outcomes => T, OUTCOMES
            by_kind!(right => R in [Slot, Imm] form!(Compare<T, Slot, R, OUTCOMES>)))?;
        self.assembler.emit_result(form, &[left, right, Arg::Slot(self.slot(dst))], BOOL);
        self.assembler.remark(|| format!("{:?} {}", comparison.relation, ty.name()));
        Some(())
    }

    pub(super) fn branch(&mut self, comparison: Comparison, when: bool, target: Label) -> Lowering {
        let Test { ty, mut outcomes, left, right } = self.test(comparison, when, true)?;
        let hot = |arg| self.assembler.hot(arg, comparison.ty);
        let (mut left, mut right) = (hot(left), right);
        if left != Arg::Acc && hot(right) == Arg::Acc {
            (left, right, outcomes) = (Arg::Acc, left, mirrored(outcomes));
        }
        let form = if left.kind() & (GLOBAL | ELEMENT) != 0 {
            by_kind!(left => L in [Global, Element] constant_branch::<L>(ty, outcomes))
        } else {
            by_test!(ty, outcomes => T, OUTCOMES by_kind!(left => L in [Slot, Acc, Field]
                by_kind!(right => R in [Slot, Imm, Field] form!(Branch<T, L, R, OUTCOMES>))))
        }?;
        self.assembler.emit_pure(form, &[left, right, Arg::Label(target)]);
        let word = if when { "if" } else { "unless" };
        self.assembler.remark(|| format!("{word} {:?} {}", comparison.relation, ty.name()));
        Some(())
    }

    /// Emits `i += k` and the branch on `i` that follows it as one, if that is what the two are.
    pub(super) fn loop_step(&mut self, first: usize, second: usize) -> Lowering<bool> {
        let (&Op::Binary { op, ty, dst, left, right: by }, &Op::Branch { test, when, target }) =
            (self.op(first), self.op(second))
        else {
            return Some(false);
        };
        let by = match (op, by) {
            (BinaryOp::Add, _) => by,
            (BinaryOp::Subtract, Operand::Const(bits)) => Operand::Const(bits.wrapping_neg()),
            _ => return Some(false),
        };
        let Scalar::Primitive(compared @ (Int32 | UInt32)) = test.ty else { return Some(false) };
        if !matches!(ty, Int32 | UInt32)
            || [left, test.left] != [Operand::Local(dst); 2]
            || self.deferred(by).is_some()
            || !self.is_independent(test.right)
        {
            return Some(false);
        }
        self.move_to(second);
        let by = self.value(by, UINT, SLOT | IMM)?;
        let limit = self.value(test.right, UINT, SLOT | IMM | FIELD)?;
        let outcomes = outcomes(test.relation, when, compared);
        let form = by_type!(compared => T in [Int32 => i32, UInt32 => u32]
            by_outcomes!(outcomes => OUTCOMES in [EQUAL, ALL - EQUAL, LESS, GREATER, LESS | EQUAL, GREATER | EQUAL]
                by_kind!(by => B in [Slot, Imm]
                    by_kind!(limit => L in [Slot, Imm, Field] form!(Step<T, n::Add, B, L, OUTCOMES>)))))?;
        let counter = self.slot(dst);
        self.assembler.emit_pure(form, &[Arg::Slot(counter), by, limit, Arg::Label(target)]);
        self.assembler.holds(counter, UINT);
        Some(true)
    }

    /// Whether the loads that wait for the operand may come before a counter's step.
    fn is_independent(&self, operand: Operand) -> bool {
        match self.deferred(operand).map(|index| self.op(index)) {
            None => true,
            // A handler could see that the step has not happened.
            Some(_) if self.has_try => false,
            Some(Op::Load { place: Place::Global(_), .. }) => true,
            Some(Op::Load { place: Place::Field { object, .. }, .. }) => {
                self.is_independent(*object)
            }
            Some(Op::Call(call)) => {
                call.args.is_empty() && call.this.is_some_and(|this| self.is_independent(this))
            }
            Some(_) => false,
        }
    }

    pub(super) fn switch(
        &mut self,
        ty: Primitive,
        value: Operand,
        cases: &[(u64, Label)],
        default: Label,
    ) -> Lowering {
        let scalar = Scalar::Primitive(ty);
        let value = self.value(value, scalar, SLOT)?;
        let mut cases = cases.to_vec();
        let number = |bits: u64| Constant::new(ty, bits).as_integer();
        cases.sort_unstable_by_key(|case| number(case.0));
        let lowest = cases.first().map_or(0, |case| number(case.0));
        let length = cases.last().map_or(0, |case| number(case.0) - lowest + 1);
        if ty.size() == 4 && length <= i128::from(TABLE_SPARSENESS * cases.len() as u64 + 16) {
            let value = self.assembler.hot(value, scalar);
            let mut args = vec![value, Arg::word(lowest as u32), Arg::word(length as u32)];
            args.resize(args.len() + length as usize + 1, Arg::Label(default));
            for (bits, label) in cases {
                args[3 + (number(bits) - lowest) as usize] = Arg::Label(label);
            }
            self.assembler.emit(by_kind!(value => S in [Slot, Acc] form!(JumpTable<S>))?, &args);
            return Some(());
        }
        cases.iter_mut().for_each(|case| case.0 = Constant::new(carrier(scalar), case.0).bits);
        cases.sort_unstable_by_key(|case| case.0);
        let table = self.keep(SwitchTable(cases.iter().map(|case| case.0).collect()));
        let labels = cases.iter().map(|case| case.1).chain([default]).map(Arg::Label);
        let args: Vec<Arg> =
            [value, Arg::pointer(Arc::as_ptr(&table))].into_iter().chain(labels).collect();
        let form = by_type!(ty.size() => T in [4 => u32, 8 => u64] form!(JumpSearch<T>))?;
        self.assembler.emit(form, &args);
        Some(())
    }
}

/// A branch on how an integer in memory compares with a constant.
fn constant_branch<L: crate::vm::machine::Source>(ty: Primitive, outcomes: u8) -> Option<Form> {
    use crate::vm::machine::Imm;
    if outcomes == EQUAL || outcomes == ALL - EQUAL {
        by_type!(ty.size() => T in [1 => u8, 4 => u32, 8 => u64] by_outcomes!(
            outcomes => OUTCOMES in [EQUAL, ALL - EQUAL] Some(Form::of::<op::Branch<T, L, Imm, OUTCOMES>>())
        ))
    } else {
        by_type!(ty => T in [Int32 => i32, UInt32 => u32, Int64 => i64, UInt64 => u64] by_outcomes!(
            outcomes => OUTCOMES in [LESS, GREATER, LESS | EQUAL, GREATER | EQUAL]
            Some(Form::of::<op::Branch<T, L, Imm, OUTCOMES>>())
        ))
    }
}
