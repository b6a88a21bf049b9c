//! Arithmetic on constants. The VM computes exactly the same at run time.

use super::{BinaryOp, Fault, Relation, UnaryOp};
use crate::types::Primitive;

/// A primitive value. A signed integer is sign-extended to 64 bits, anything else zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constant {
    pub ty: Primitive,
    pub bits: u64,
}

impl Constant {
    /// Keeps the low bits that fit the type.
    pub fn new(ty: Primitive, bits: u64) -> Constant {
        let unused = 64 - 8 * ty.size().max(1);
        let high = bits << unused;
        let bits = if ty.is_signed() { ((high as i64) >> unused) as u64 } else { high >> unused };
        Constant { ty, bits }
    }

    pub fn bool(value: bool) -> Constant {
        Constant { ty: Primitive::Bool, bits: value.into() }
    }

    /// Rounds to the real type `ty`.
    pub fn real(ty: Primitive, value: f64) -> Constant {
        let bits =
            if ty == Primitive::Float { (value as f32).to_bits().into() } else { value.to_bits() };
        Constant { ty, bits }
    }

    pub fn as_real(self) -> f64 {
        match self.ty {
            Primitive::Float => f32::from_bits(self.bits as u32).into(),
            Primitive::Double => f64::from_bits(self.bits),
            _ => self.as_integer() as f64,
        }
    }

    pub fn as_integer(self) -> i128 {
        if self.ty.is_signed() { (self.bits as i64).into() } else { self.bits.into() }
    }

    pub fn convert(self, to: Primitive) -> Constant {
        match (self.ty.is_real(), to) {
            (false, Primitive::Float) => Constant::real(to, (self.as_integer() as f32).into()),
            (_, Primitive::Float | Primitive::Double) => Constant::real(to, self.as_real()),
            (true, _) => Constant::new(to, truncate(self.as_real(), to)),
            (false, _) => Constant::new(to, self.bits),
        }
    }

    pub fn unary(self, op: UnaryOp) -> Constant {
        match op {
            UnaryOp::Negate if self.ty.is_real() => Constant::real(self.ty, -self.as_real()),
            UnaryOp::Negate => Constant::new(self.ty, self.bits.wrapping_neg()),
            UnaryOp::Complement => Constant::new(self.ty, !self.bits),
            UnaryOp::Not => Constant::bool(self.bits == 0),
        }
    }

    pub fn binary(self, op: BinaryOp, right: Constant) -> Result<Constant, Fault> {
        if self.ty.is_real() {
            return self.real_binary(op, right.as_real());
        }
        let (a, b) = (self.bits, right.bits);
        let width = 8 * self.ty.size();
        let count = b as u32 % width;
        let with_sign = |signed| Constant::new(Primitive::integer(self.ty.size(), signed), a).bits;
        let bits = match op {
            BinaryOp::Add => a.wrapping_add(b),
            BinaryOp::Subtract => a.wrapping_sub(b),
            BinaryOp::Multiply => a.wrapping_mul(b),
            BinaryOp::Divide | BinaryOp::Remainder => {
                let (a, b) = (self.as_integer(), right.as_integer());
                let quotient = a.checked_div(b).ok_or(Fault::DivideByZero)?;
                let quotient = self.exactly(quotient).ok_or(Fault::DivisionOverflow)?;
                if op == BinaryOp::Divide { quotient } else { (a % b) as u64 }
            }
            BinaryOp::Power => integer_power(self.as_integer(), right.as_integer())
                .and_then(|power| self.exactly(power))
                .ok_or(Fault::PowerOverflow)?,
            BinaryOp::And => a & b,
            BinaryOp::Or => a | b,
            BinaryOp::Xor => a ^ b,
            BinaryOp::ShiftLeft => a << count,
            BinaryOp::ShiftRightLogical => with_sign(false) >> count,
            BinaryOp::ShiftRightArithmetic => (with_sign(true) as i64 >> count) as u64,
        };
        Ok(Constant::new(self.ty, bits))
    }

    // A `float` result rounds twice, which for `+ - * /` gives the same as rounding once.
    fn real_binary(self, op: BinaryOp, b: f64) -> Result<Constant, Fault> {
        let a = self.as_real();
        let value = match op {
            BinaryOp::Divide | BinaryOp::Remainder if b == 0.0 => return Err(Fault::DivideByZero),
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a * b,
            BinaryOp::Divide => a / b,
            BinaryOp::Remainder => a % b,
            _ if self.ty == Primitive::Float => (a as f32).powf(b as f32).into(),
            _ => a.powf(b),
        };
        if op == BinaryOp::Power && value == f64::INFINITY {
            return Err(Fault::PowerOverflow);
        }
        Ok(Constant::real(self.ty, value))
    }

    pub fn compare(self, relation: Relation, right: Constant) -> bool {
        let order = if self.ty.is_real() {
            self.as_real().partial_cmp(&right.as_real())
        } else {
            Some(self.as_integer().cmp(&right.as_integer()))
        };
        order.map_or(relation == Relation::NotEqual, |order| match relation {
            Relation::Equal => order.is_eq(),
            Relation::NotEqual => order.is_ne(),
            Relation::Less => order.is_lt(),
            Relation::LessEqual => order.is_le(),
            Relation::Greater => order.is_gt(),
            Relation::GreaterEqual => order.is_ge(),
        })
    }

    /// The bits of `value`, if this constant's type can hold it.
    fn exactly(self, value: i128) -> Option<u64> {
        let held = Constant::new(self.ty, value as u64);
        (held.as_integer() == value).then_some(held.bits)
    }
}

/// Real to integer, toward zero. Out of range it gives what x86 gives, on every platform: the
/// lowest signed value, and an unsigned target wraps a negative one.
#[inline(always)]
pub fn truncate(value: f64, to: Primitive) -> u64 {
    const TWO_TO_63: f64 = 9_223_372_036_854_775_808.0;
    match to {
        Primitive::UInt64 if value >= TWO_TO_63 => value as u64,
        Primitive::UInt64 | Primitive::Int64 | Primitive::UInt32 => {
            (if value < TWO_TO_63 { value as i64 } else { i64::MIN }) as u64
        }
        _ => (if value < 2_147_483_648.0 { value as i32 } else { i32::MIN }) as u64,
    }
}

fn integer_power(base: i128, exponent: i128) -> Option<i128> {
    match (base, exponent) {
        (0, ..=0) => None,
        (_, ..0) => Some(0),
        (0 | 1, _) => Some(base),
        (-1, _) => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}
