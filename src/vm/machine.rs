//! The interpreter's registers, and how one instruction hands over to the next.
//!
//! Code is a byte string. An instruction is the address of its handler, then its operands, with no
//! padding. A handler ends by calling the next one, which an optimised build turns into a jump, so
//! the registers stay in the processor's. [`Handover`] says what keeps that from filling the native
//! stack. A handler must not let the address of a local escape, or its call stays a call.
//!
//! Besides its slot, a result is left in an *accumulator*, one for integers and pointers and one for
//! each real type. The instructions that follow read it from there, which saves the wait for a store
//! to reach a load. The assembler knows which slot each accumulator mirrors.
//!
//! `fuel` counts down on backward jumps and calls. When it runs out, the handler returns to the
//! outer loop, which looks at requests, budgets and the collector.

use super::Context;
use super::code::Phase;
use super::numbers::Value;
use crate::ir::Fault;
use crate::platform::dispatch::{HANDOVER, Handover, in_registers, stack_pointer};
use crate::runtime::Sequence;

/// The native stack that checked calls of handlers may use up, before they return to the loop.
const CALL_ALLOWANCE: usize = 4096;

/// Why the handlers returned to the outer loop. The context knows where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Exit {
    Finished,
    /// Nothing is wrong: go on from the context's position.
    Continue,
    /// The fuel is used up, or there is a request or an exception.
    Poll,
}

/// An exception that an instruction raises by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    Fault(Fault),
    OutOfBounds,
    OutOfMemory,
    StackOverflow,
}

impl Trap {
    pub const NULL: Trap = Trap::Fault(Fault::NullPointer);

    pub fn text(self) -> &'static str {
        match self {
            Trap::Fault(fault) => fault.text(),
            Trap::OutOfBounds => "Index out of bounds",
            Trap::OutOfMemory => "Out of memory",
            Trap::StackOverflow => "Stack overflow",
        }
    }
}

#[derive(Clone, Copy)]
pub struct Accumulators {
    pub integer: u64,
    pub double: f64,
    pub float: f32,
}

impl Accumulators {
    /// Set before a call, so that the old values need not be saved across it.
    pub const EMPTY: Accumulators = Accumulators { integer: 0, double: 0.0, float: 0.0 };
}

pub type Handler = in_registers!(type (
    pc: *const u8,
    fp: *mut u8,
    context: &Context,
    fuel: isize,
    integer: u64,
    double: f64,
    float: f32,
) -> Exit);

pub trait Instruction {
    const NAME: &'static str;

    /// # Safety
    /// The machine stands at such an instruction, which the assembler made for its frame.
    unsafe fn run(machine: Machine) -> Exit;
}

/// One instruction with one kind for each operand.
#[derive(Clone, Copy)]
pub struct Form {
    pub handler: Handler,
    pub name: &'static str,
}

impl Form {
    pub const fn of<I: Instruction>() -> Form {
        Form { handler: handle::<I>, name: I::NAME }
    }
}

in_registers! {
    #[inline(never)]
    unsafe fn handle<I: Instruction>(
        pc: *const u8,
        fp: *mut u8,
        context: &Context,
        fuel: isize,
        integer: u64,
        double: f64,
        float: f32,
    ) -> Exit {
        let held = Accumulators { integer, double, float };
        // SAFETY: this function's address stands at the start of such an instruction.
        unsafe { I::run(Machine { pc, read: size_of::<Handler>(), fp, context, fuel, held }) }
    }
}

/// The registers, while one instruction runs. Its methods trust the code that `pc` points at.
pub struct Machine<'a> {
    pub pc: *const u8,
    /// The bytes of the instruction that have been decoded. It is a constant after inlining.
    read: usize,
    pub fp: *mut u8,
    pub context: &'a Context,
    pub fuel: isize,
    pub held: Accumulators,
}

impl<'a> Machine<'a> {
    /// # Safety
    /// These are the registers of an instruction that is running.
    #[inline(always)]
    pub unsafe fn at(pc: *const u8, fp: *mut u8, context: &'a Context, fuel: isize) -> Machine<'a> {
        Machine { pc, read: size_of::<Handler>(), fp, context, fuel, held: Accumulators::EMPTY }
    }

    /// Runs this instruction from its start with another handler, which has the same operands.
    #[inline(always)]
    pub fn retry_as<I: Instruction>(self) -> Exit {
        let Accumulators { integer, double, float } = self.held;
        // SAFETY: the operands are the same.
        unsafe { handle::<I>(self.pc, self.fp, self.context, self.fuel, integer, double, float) }
    }

    /// Runs from the context's position until a handler returns.
    ///
    /// # Safety
    /// The position is the start of an instruction, with its frame.
    #[inline(always)]
    pub unsafe fn start(context: &Context) -> Exit {
        let (pc, fp) = (context.run.pc.get(), context.run.fp.get());
        Machine { pc, read: 0, fp, context, fuel: context.fuel.get(), held: context.held.get() }
            .enter()
    }

    /// Runs from this instruction, where no handler called it, until a handler returns.
    #[inline(always)]
    pub fn enter(self) -> Exit {
        let (pc, context) = (self.pc, self.context);
        if HANDOVER != Handover::CheckedCall {
            return self.call_handler(pc);
        }
        let outer = context.native_floor.replace(stack_pointer().saturating_sub(CALL_ALLOWANCE));
        let exit = self.call_handler(pc);
        context.native_floor.set(outer);
        exit
    }

    #[inline(always)]
    fn call_handler(self, pc: *const u8) -> Exit {
        let Accumulators { integer, double, float } = self.held;
        // SAFETY: an instruction starts with its handler.
        unsafe {
            let handler = pc.cast::<Handler>().read_unaligned();
            handler(pc, self.fp, self.context, self.fuel, integer, double, float)
        }
    }

    /// Decodes the next operand word.
    #[inline(always)]
    pub fn take<T: Copy>(&mut self) -> T {
        let at = self.end();
        self.read += size_of::<T>();
        // SAFETY: the assembler wrote what the handler decodes.
        unsafe { at.cast::<T>().read_unaligned() }
    }

    /// Decodes the offset of a slot, and returns its address.
    #[inline(always)]
    pub fn slot(&mut self) -> *mut u8 {
        self.fp.wrapping_add(self.take::<u32>() as usize)
    }

    /// Just past what has been decoded.
    #[inline(always)]
    pub fn end(&self) -> *const u8 {
        self.pc.wrapping_add(self.read)
    }

    #[inline(always)]
    pub fn next(self) -> Exit {
        let next = self.end();
        self.go_to(next)
    }

    #[inline(always)]
    pub fn go_to(self, pc: *const u8) -> Exit {
        let Accumulators { integer, double, float } = self.held;
        match HANDOVER {
            Handover::Loop => self.stop_before(pc),
            Handover::CheckedCall if stack_pointer() < self.context.native_floor.get() => {
                back_to_loop(pc, self.fp, self.context, self.fuel, integer, double, float)
            }
            _ => self.call_handler(pc),
        }
    }

    #[inline(always)]
    fn stop_before(self, pc: *const u8) -> Exit {
        self.context.held.set(self.held);
        self.context.stop_at(pc, self.fp, Phase::Before, self.fuel);
        Exit::Continue
    }

    /// Jumps by a distance from this instruction's second byte, so that a jump to itself is
    /// negative too. Going back costs fuel.
    #[inline(always)]
    pub fn jump(mut self, distance: i32) -> Exit {
        let target = self.pc.wrapping_offset(distance as isize + 1);
        self.fuel += (distance >> 31) as isize;
        self.go_to_or_poll(target)
    }

    #[inline(always)]
    pub fn go_to_or_poll(self, pc: *const u8) -> Exit {
        if self.fuel < 0 {
            return out_of_fuel(pc, self.fp, self.context, self.fuel);
        }
        self.go_to(pc)
    }

    #[inline(always)]
    pub fn trap(self, trap: Trap) -> Exit {
        raise_trap(self.pc, self.fp, self.context, self.fuel, trap)
    }

    /// Tells the context where it is, before code runs that may look at it or nest a call.
    #[inline(always)]
    pub fn call_out(&mut self) {
        self.context.run.pc.set(self.pc);
        self.context.run.fp.set(self.fp);
        self.held = Accumulators::EMPTY;
    }

    /// For an instruction that cannot stop where it is: ends the slice at the next call or turn of a
    /// loop. The fuel that it drops is not counted as steps.
    #[inline(always)]
    pub fn poll_soon_if_interrupted(&mut self) {
        if self.context.is_interrupted() && self.fuel > 0 {
            self.context.meter.spend(-self.fuel as i64);
            self.fuel = 0;
        }
    }

    /// Goes on after `call_out`, unless the callee raised an exception or asked for a stop.
    #[inline(always)]
    pub fn next_unless_interrupted(self) -> Exit {
        if self.context.is_interrupted() {
            return interrupted(self.context, self.fuel);
        }
        self.next()
    }
}

in_registers! {
    #[cold]
    #[inline(never)]
    fn back_to_loop(
        pc: *const u8,
        fp: *mut u8,
        context: &Context,
        fuel: isize,
        integer: u64,
        double: f64,
        float: f32,
    ) -> Exit {
        let held = Accumulators { integer, double, float };
        std::hint::black_box(Machine { pc, read: 0, fp, context, fuel, held }.stop_before(pc))
    }
}

in_registers! {
    #[cold]
    #[inline(never)]
    fn out_of_fuel(pc: *const u8, fp: *mut u8, context: &Context, fuel: isize) -> Exit {
        context.stop_at(pc, fp, Phase::Before, fuel);
        std::hint::black_box(Exit::Poll)
    }
}

in_registers! {
    #[cold]
    #[inline(never)]
    fn raise_trap(pc: *const u8, fp: *mut u8, context: &Context, fuel: isize, trap: Trap) -> Exit {
        context.stop_at(pc, fp, Phase::Before, fuel);
        context.raise(trap.text().as_bytes(), true);
        // Hidden, or the compiler returns the constant from the handler and makes this a real call.
        std::hint::black_box(Exit::Poll)
    }
}

in_registers! {
    /// Leaves the handlers after an instruction that called out, and that is complete.
    #[cold]
    #[inline(never)]
    pub fn interrupted(context: &Context, fuel: isize) -> Exit {
        context.run.phase.set(Phase::After);
        context.fuel.set(fuel);
        std::hint::black_box(Exit::Poll)
    }
}

/// A kind of operand that gives a value.
pub trait Source {
    fn get<T: Value>(machine: &mut Machine) -> Result<T, Trap>;
}

/// A kind of operand that names memory. Its `T` decides the size of an element.
pub trait Memory {
    fn address<T>(machine: &mut Machine) -> Result<*mut u8, Trap>;
}

/// A kind of operand that takes a result.
pub trait Target {
    fn put<T: Value>(machine: &mut Machine, value: T) -> Result<(), Trap>;
}

/// Memory in the frame. As a target it is a whole slot, and the accumulator gets the value too.
pub struct Slot;
/// The accumulator of the value's type.
pub struct Acc;
/// A constant in the instruction.
pub struct Imm;
/// An offset from a pointer, which is tested for null.
pub struct Field<Base = Slot>(Base);
pub struct Global;
/// An element of a sequence, which is tested for null and for its bounds.
pub struct Element<Array, Index>(Array, Index);

impl<M: Memory> Source for M {
    #[inline(always)]
    fn get<T: Value>(machine: &mut Machine) -> Result<T, Trap> {
        // SAFETY: the IR reads only memory that holds a value of this type.
        Ok(unsafe { M::address::<T>(machine)?.cast::<T>().read_unaligned() })
    }
}

impl Source for Acc {
    #[inline(always)]
    fn get<T: Value>(machine: &mut Machine) -> Result<T, Trap> {
        Ok(T::held(&machine.held))
    }
}

impl Source for Imm {
    #[inline(always)]
    fn get<T: Value>(machine: &mut Machine) -> Result<T, Trap> {
        Ok(machine.take())
    }
}

impl Memory for Slot {
    #[inline(always)]
    fn address<T>(machine: &mut Machine) -> Result<*mut u8, Trap> {
        Ok(machine.slot())
    }
}

impl Memory for Global {
    #[inline(always)]
    fn address<T>(machine: &mut Machine) -> Result<*mut u8, Trap> {
        Ok(machine.take::<u64>() as *mut u8)
    }
}

/// Reads a pointer that must not be null.
#[inline(always)]
pub fn object<S: Source>(machine: &mut Machine) -> Result<*mut u8, Trap> {
    Some(S::get::<usize>(machine)? as *mut u8).filter(|object| !object.is_null()).ok_or(Trap::NULL)
}

impl<Base: Source> Memory for Field<Base> {
    #[inline(always)]
    fn address<T>(machine: &mut Machine) -> Result<*mut u8, Trap> {
        Ok(object::<Base>(machine)?.wrapping_offset(machine.take::<i32>() as isize))
    }
}

impl<Array: Source, Index: Source> Element<Array, Index> {
    /// The first element's address, and an index that is in bounds.
    #[inline(always)]
    pub fn locate(machine: &mut Machine) -> Result<(*mut u8, usize), Trap> {
        let sequence = object::<Array>(machine)?.cast::<Sequence>();
        let index = Index::get::<u32>(machine)?;
        // SAFETY: the intrinsic is registered only for types that start with a `Sequence`.
        let (length, data) = unsafe { ((*sequence).length, (*sequence).data) };
        if index < length { Ok((data, index as usize)) } else { Err(Trap::OutOfBounds) }
    }
}

impl<Array: Source, Index: Source> Memory for Element<Array, Index> {
    #[inline(always)]
    fn address<T>(machine: &mut Machine) -> Result<*mut u8, Trap> {
        let (data, index) = Self::locate(machine)?;
        Ok(data.wrapping_add(index * size_of::<T>()))
    }
}

impl Target for Slot {
    #[inline(always)]
    fn put<T: Value>(machine: &mut Machine, value: T) -> Result<(), Trap> {
        // Whole, so that a later copy of all eight bytes need not wait for the store to finish.
        // SAFETY: the slot is in the frame.
        unsafe { machine.slot().cast::<u64>().write(value.to_bits()) };
        value.hold(&mut machine.held);
        Ok(())
    }
}

impl<Base: Source> Target for Field<Base> {
    #[inline(always)]
    fn put<T: Value>(machine: &mut Machine, value: T) -> Result<(), Trap> {
        // SAFETY: the IR writes only memory that holds a value of this type.
        unsafe { Self::address::<T>(machine)?.cast::<T>().write_unaligned(value) };
        Ok(())
    }
}
