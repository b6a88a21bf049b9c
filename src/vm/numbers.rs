//! The scalar types and their operators. They compute what [`Constant`] computes.

use super::machine::{Accumulators, Trap};
use crate::ir::{BinaryOp, Constant, Fault, truncate};
use crate::types::Primitive;

/// What a slot can hold.
pub trait Value: Copy + PartialOrd {
    /// Zero-extended.
    fn to_bits(self) -> u64;
    fn hold(self, accumulators: &mut Accumulators);
    fn held(accumulators: &Accumulators) -> Self;
}

macro_rules! integers {
    ($($ty:ty: $unsigned:ty),*) => {$(
        impl Value for $ty {
            #[inline(always)]
            fn to_bits(self) -> u64 {
                self as $unsigned as u64
            }

            #[inline(always)]
            fn hold(self, accumulators: &mut Accumulators) {
                accumulators.integer = self.to_bits();
            }

            #[inline(always)]
            fn held(accumulators: &Accumulators) -> $ty {
                accumulators.integer as $ty
            }
        }
    )*};
}

integers!(i8: u8, u8: u8, i16: u16, u16: u16, i32: u32, u32: u32, i64: u64, u64: u64, usize: usize);

macro_rules! reals {
    ($($ty:ty: $accumulator:ident),*) => {$(
        impl Value for $ty {
            #[inline(always)]
            fn to_bits(self) -> u64 {
                <$ty>::to_bits(self).into()
            }

            #[inline(always)]
            fn hold(self, accumulators: &mut Accumulators) {
                accumulators.$accumulator = self;
            }

            #[inline(always)]
            fn held(accumulators: &Accumulators) -> $ty {
                accumulators.$accumulator
            }
        }
    )*};
}

reals!(f32: float, f64: double);

pub trait Operator<T> {
    fn apply(left: T, right: T) -> Result<T, Trap>;
}

macro_rules! operators {
    ($($name:ident { $($($ty:ty),+ => $apply:expr;)+ })*) => {$(
        pub struct $name;
        $($(
            impl Operator<$ty> for $name {
                #[inline(always)]
                fn apply(left: $ty, right: $ty) -> Result<$ty, Trap> {
                    let apply: fn($ty, $ty) -> Result<$ty, Fault> = $apply;
                    apply(left, right).map_err(Trap::Fault)
                }
            }
        )+)+
    )*};
}

#[inline(always)]
fn division_fault(is_by_zero: bool) -> Fault {
    if is_by_zero { Fault::DivideByZero } else { Fault::DivisionOverflow }
}

#[inline(never)]
fn power(ty: Primitive, base: u64, exponent: u64) -> Option<u64> {
    let result = Constant::new(ty, base).binary(BinaryOp::Power, Constant::new(ty, exponent));
    result.ok().map(|result| result.bits)
}

#[inline(always)]
fn integer_power<T: Value>(ty: Primitive, base: T, exponent: T) -> Result<u64, Fault> {
    power(ty, base.to_bits(), exponent.to_bits()).ok_or(Fault::PowerOverflow)
}

#[inline(always)]
fn finite<T: Copy + Into<f64>>(power: T) -> Result<T, Fault> {
    if power.into() == f64::INFINITY { Err(Fault::PowerOverflow) } else { Ok(power) }
}

operators! {
    Add {
        u32, i32, u64 => |a, b| Ok(a.wrapping_add(b));
        f32, f64 => |a, b| Ok(a + b);
    }
    Subtract {
        u32, u64 => |a, b| Ok(a.wrapping_sub(b));
        f32, f64 => |a, b| Ok(a - b);
    }
    Multiply {
        u32, u64 => |a, b| Ok(a.wrapping_mul(b));
        f32, f64 => |a, b| Ok(a * b);
    }
    Divide {
        i32, u32, i64, u64 => |a, b| a.checked_div(b).ok_or(division_fault(b == 0));
        f32, f64 => |a, b| if b == 0.0 { Err(Fault::DivideByZero) } else { Ok(a / b) };
    }
    Remainder {
        i32, u32, i64, u64 => |a, b| a.checked_rem(b).ok_or(division_fault(b == 0));
        f32, f64 => |a, b| if b == 0.0 { Err(Fault::DivideByZero) } else { Ok(a % b) };
    }
    Power {
        i32 => |a, b| Ok(integer_power(Primitive::Int32, a, b)? as i32);
        u32 => |a, b| Ok(integer_power(Primitive::UInt32, a, b)? as u32);
        i64 => |a, b| Ok(integer_power(Primitive::Int64, a, b)? as i64);
        u64 => |a, b| integer_power(Primitive::UInt64, a, b);
        f32, f64 => |a, b| finite(a.powf(b));
    }
    And { u32, u64 => |a, b| Ok(a & b); }
    Or { u32, u64 => |a, b| Ok(a | b); }
    Xor { u32, u64 => |a, b| Ok(a ^ b); }
    ShiftLeft { u32, u64 => |a, b| Ok(a.wrapping_shl(b as _)); }
    // Arithmetic for the signed types.
    ShiftRight { i32, u32, i64, u64 => |a, b| Ok(a.wrapping_shr(b as _)); }
}

/// How a product joins another value. Reals are rounded after each of the two operations.
pub trait Accumulate<T> {
    fn apply(product: (T, T), other: T) -> Result<T, Trap>;
}

impl<T, O: Operator<T>> Accumulate<T> for O
where
    Multiply: Operator<T>,
{
    #[inline(always)]
    fn apply((left, right): (T, T), other: T) -> Result<T, Trap> {
        <O as Operator<T>>::apply(other, <Multiply as Operator<T>>::apply(left, right)?)
    }
}

pub trait Function<From> {
    type Result: Value;

    fn apply(value: From) -> Self::Result;
}

macro_rules! functions {
    ($($name:ident { $($($from:ty),+ => $to:ty: $apply:expr;)+ })*) => {$(
        pub struct $name;
        $($(
            impl Function<$from> for $name {
                type Result = $to;

                #[inline(always)]
                fn apply(value: $from) -> $to {
                    let apply: fn($from) -> $to = $apply;
                    apply(value)
                }
            }
        )+)+
    )*};
}

#[inline(always)]
fn to_int32(value: f64) -> u64 {
    let quick = crate::platform::truncate_quickly(value);
    quick.map_or_else(|| truncate(value, Primitive::Int32), |integer| integer as u64)
}

functions! {
    Negate {
        u32 => u32: |a| a.wrapping_neg();
        u64 => u64: |a| a.wrapping_neg();
        f32 => f32: |a| -a;
        f64 => f64: |a| -a;
    }
    Not { u8 => u8: |a| (a == 0).into(); }
    SquareRoot { f32 => f32: |a| a.sqrt(); f64 => f64: |a| a.sqrt(); }
    Absolute { f32 => f32: |a| a.abs(); f64 => f64: |a| a.abs(); }
    // A narrower integer is the low bytes of this.
    ToInteger {
        i8, u8, i16, u16, i32, u32, i64, u64 => u64: |a| a as _;
        f32, f64 => u64: |a| truncate(a as _, Primitive::Int64);
    }
    ToInt32 { f32, f64 => u64: |a| to_int32(a as _); }
    ToUInt64 { f32, f64 => u64: |a| truncate(a as _, Primitive::UInt64); }
    ToFloat { i8, u8, i16, u16, i32, u32, i64, u64, f32, f64 => f32: |a| a as _; }
    ToDouble { i8, u8, i16, u16, i32, u32, i64, u64, f32, f64 => f64: |a| a as _; }
}

/// A test is the set of outcomes of a comparison for which it holds.
pub mod outcome {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    /// One of the two is not a number.
    pub const UNORDERED: u8 = 8;
    pub const ALL: u8 = 15;
}

#[inline(always)]
pub fn holds<T: PartialOrd>(outcomes: u8, left: T, right: T) -> bool {
    use outcome::*;
    let negated = outcomes & UNORDERED != 0;
    let ordered = match if negated { ALL - outcomes } else { outcomes } {
        LESS => left < right,
        EQUAL => left == right,
        GREATER => left > right,
        both if both == LESS | EQUAL => left <= right,
        _ => left >= right,
    };
    ordered != negated
}

/// Division by a constant above 1, as a multiplication by its reciprocal.
pub trait Reciprocal: Value {
    /// The factor and the shift for a divisor.
    fn reciprocal(divisor: u64) -> (i64, u32);
    fn quotient(self, factor: i64, shift: u32) -> Self;
    fn remainder(self, quotient: Self, divisor: Self) -> Self;
}

#[inline(always)]
fn high_product(a: i64, b: i64) -> i64 {
    ((i128::from(a) * i128::from(b)) >> 64) as i64
}

macro_rules! narrow_reciprocals {
    ($($ty:ty),*) => {$(
        impl Reciprocal for $ty {
            fn reciprocal(divisor: u64) -> (i64, u32) {
                (((1 << 63) / divisor + 1) as i64, 0)
            }

            #[inline(always)]
            fn quotient(self, factor: i64, _: u32) -> $ty {
                let wide = i64::from(self);
                (high_product(2 * wide, factor) - (wide >> 63)) as $ty
            }

            #[inline(always)]
            fn remainder(self, quotient: $ty, divisor: $ty) -> $ty {
                self.wrapping_sub(quotient.wrapping_mul(divisor))
            }
        }
    )*};
}

narrow_reciprocals!(i32, u32);

impl Reciprocal for i64 {
    fn reciprocal(divisor: u64) -> (i64, u32) {
        let shift = (divisor - 1).ilog2();
        (((1 << (64 + shift)) / u128::from(divisor) + 1) as i64, shift)
    }

    #[inline(always)]
    fn quotient(self, factor: i64, shift: u32) -> i64 {
        high_product(self, factor).wrapping_add(self).wrapping_shr(shift).wrapping_sub(self >> 63)
    }

    #[inline(always)]
    fn remainder(self, quotient: i64, divisor: i64) -> i64 {
        self.wrapping_sub(quotient.wrapping_mul(divisor))
    }
}

#[cfg(test)]
mod tests {
    use super::Reciprocal;

    #[test]
    fn reciprocals_divide_exactly() {
        let small = (2..200).chain([1000003, 65521, 1 << 30, i64::from(i32::MAX)]);
        for divisor in small.chain([1 << 31, u32::MAX.into(), 1 << 62, (1 << 62) + 1, i64::MAX]) {
            let edges =
                [0, divisor, -divisor, i32::MIN.into(), i32::MAX.into(), i64::MIN, i64::MAX];
            let multiples = edges.map(|edge| edge / divisor * divisor);
            for centre in edges.into_iter().chain(multiples) {
                for value in (-2..=2).map(|step| centre.wrapping_add(step)) {
                    let (factor, shift) = i64::reciprocal(divisor as u64);
                    assert_eq!(value.quotient(factor, shift), value / divisor);
                    let (factor, shift) = i32::reciprocal(divisor as u64);
                    if let Ok(divisor) = i32::try_from(divisor) {
                        assert_eq!((value as i32).quotient(factor, shift), value as i32 / divisor);
                    }
                    if let Ok(divisor) = u32::try_from(divisor) {
                        assert_eq!((value as u32).quotient(factor, shift), value as u32 / divisor);
                    }
                }
            }
        }
    }
}
