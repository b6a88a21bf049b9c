//! Calls whose arguments all fit in registers.
//!
//! On the 64-bit platforms an argument's register follows from its kind and its place, and the caller
//! cleans up. So one function type with every register in it can call any such function.

use crate::platform::abi::{FAMILY, Family, call_banked, call_positional};
use crate::types::Primitive;

const INTEGER_REGISTERS: usize = 6;
const REAL_REGISTERS: usize = 8;

/// The slot for each register. An unused register gets slot 0.
#[derive(Default)]
pub struct Registers {
    /// Where arguments go by their position, the reals are among them.
    integers: [u8; INTEGER_REGISTERS],
    reals: [u8; REAL_REGISTERS],
    has_reals: bool,
    returns_real: bool,
}

impl Registers {
    /// Each argument is its slot and its type. `None` if they do not fit.
    pub fn new(arguments: &[(usize, Primitive)], result: Primitive) -> Option<Registers> {
        let mut registers = Registers { returns_real: result.is_real(), ..Registers::default() };
        let (mut integers, mut reals) = (registers.integers.iter_mut(), registers.reals.iter_mut());
        for (slot, ty) in arguments {
            let is_real = ty.is_real() && FAMILY == Family::Banked;
            let register = if is_real { reals.next()? } else { integers.next()? };
            *register = u8::try_from(*slot).ok()?;
        }
        registers.has_reals = registers.returns_real || reals.len() < REAL_REGISTERS;
        (FAMILY != Family::Stacked).then_some(registers)
    }

    /// # Safety
    /// `code` is a function with the types that `new` was given, and `slots` has its arguments.
    #[inline(always)]
    pub unsafe fn call(&self, code: usize, slots: *const u64) -> u64 {
        type Integers = unsafe extern "C-unwind" fn(u64, u64, u64, u64, u64, u64) -> u64;
        // SAFETY: the caller's promise. A `float` is the low half of its register, as of its slot.
        unsafe {
            let words = self.integers.map(|slot| *slots.add(slot.into()));
            let reals = || self.reals.map(|slot| *slots.add(slot.into()).cast::<f64>());
            match FAMILY {
                Family::Positional if self.returns_real => {
                    call_positional::<f64>(code, words).to_bits()
                }
                Family::Positional => call_positional(code, words),
                _ if !self.has_reals => {
                    let [a, b, c, d, e, f] = words;
                    std::mem::transmute::<usize, Integers>(code)(a, b, c, d, e, f)
                }
                _ if self.returns_real => call_banked::<f64>(code, words, reals()).to_bits(),
                _ => call_banked(code, words, reals()),
            }
        }
    }
}
