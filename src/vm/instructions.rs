//! The table of instructions.
//!
//! Each is generic over the types and the kinds of its operands, so `a.x += b * c` and `i < n` need
//! no entries of their own. An instruction decodes its operands in the order in which it uses them.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::Ordering;

use super::code::{ListLocal, Phase, SwitchTable};
use super::machine::*;
use super::numbers::*;
use super::stack::{FrameHeader, fits};
use crate::ir::Fault;
use crate::platform::dispatch::in_registers;
use crate::runtime::{self, Binding, Callable, Class, Delegate, Header, ListLayout, THIS_SLOT};
use crate::types::{FuncId, TypeId};

macro_rules! instructions {
    ($(
        $(#[$doc:meta])*
        $name:ident [$($generic:ident: $bound:path),* $(; $($constant:ident: $ty:ty),*)?]
        |$machine:ident| $body:block
    )*) => {$(
        $(#[$doc])*
        pub struct $name<$($generic,)* $($(const $constant: $ty),*)?>(PhantomData<($($generic,)*)>);

        impl<$($generic: $bound,)* $($(const $constant: $ty),*)?> Instruction
            for $name<$($generic,)* $($($constant),*)?>
        {
            const NAME: &'static str = stringify!($name);

            #[inline(always)]
            #[allow(unused_unsafe, unused_mut, reason = "not every instruction needs them")]
            unsafe fn run(mut $machine: Machine) -> Exit {
                // SAFETY: the operands are those of well-formed IR: pointers are to live objects of
                // the expected classes, and what is released is owned.
                unsafe { $body }
            }
        }
    )*};
}

/// The value of a step that may trap.
macro_rules! or_trap {
    ($machine:ident, $step:expr) => {
        match $step {
            Ok(value) => value,
            Err(trap) => return $machine.trap(trap),
        }
    };
}

macro_rules! get {
    ($machine:ident, $source:ty, $ty:ty) => {
        or_trap!($machine, <$source>::get::<$ty>(&mut $machine))
    };
}

/// Writes the result, which is the last operand, and goes on.
macro_rules! finish {
    ($machine:ident, $target:ty, $value:expr) => {{
        let value = $value;
        or_trap!($machine, <$target>::put(&mut $machine, value));
        $machine.next()
    }};
}

instructions! {
    // ---- Moving values ----

    Load[T: Value, S: Source] |m| { finish!(m, Slot, get!(m, S, T)) }

    /// Loads a pointer that must not be null.
    LoadObject[S: Source] |m| { finish!(m, Slot, or_trap!(m, object::<S>(&mut m)) as usize) }

    Store[T: Value, S: Source, P: Memory] |m| {
        let value = get!(m, S, T);
        or_trap!(m, P::address::<T>(&mut m)).cast::<T>().write_unaligned(value);
        m.next()
    }

    Address[P: Memory] |m| { finish!(m, Slot, or_trap!(m, P::address::<u8>(&mut m)) as usize) }

    /// The address of a value whose "constructed" byte lies at the given distance.
    AddressIfConstructed[P: Memory] |m| {
        let address = or_trap!(m, P::address::<u8>(&mut m));
        if *address.add(m.take::<u32>() as usize) == 0 {
            return m.trap(Trap::NULL);
        }
        finish!(m, Slot, address as usize)
    }

    /// For elements of any size.
    ElementAddress[A: Source, I: Source] |m| {
        let (data, index) = or_trap!(m, Element::<A, I>::locate(&mut m));
        finish!(m, Slot, data as usize + index * m.take::<u32>() as usize)
    }

    CheckNull[S: Source] |m| {
        or_trap!(m, object::<S>(&mut m));
        m.next()
    }

    CheckShared[] |m| {
        match (get!(m, Slot, usize) as *const Header).as_ref() {
            Some(header) if header.refs.get() == 1 => m.trap(Trap::Fault(Fault::DanglingReference)),
            Some(header) if m.context.runtime().heap.is_shared() => {
                note_loose_object(m.context, header);
                m.next()
            }
            _ => m.next(),
        }
    }

    /// Copies a small value.
    CopyWords[S: Memory, D: Memory; WORDS: usize] |m| {
        let from = or_trap!(m, S::address::<u8>(&mut m)).cast::<[u32; WORDS]>();
        let to = or_trap!(m, D::address::<u8>(&mut m)).cast::<[u32; WORDS]>();
        to.write_unaligned(from.read_unaligned());
        m.next()
    }

    CopyBytes[S: Memory, D: Memory] |m| {
        let from = or_trap!(m, S::address::<u8>(&mut m));
        let to = or_trap!(m, D::address::<u8>(&mut m));
        ptr::copy(from, to, m.take::<u32>() as usize);
        m.held = Accumulators::EMPTY;
        m.next()
    }

    ClearBytes[D: Memory] |m| {
        or_trap!(m, D::address::<u8>(&mut m)).write_bytes(0, m.take::<u32>() as usize);
        m.held = Accumulators::EMPTY;
        m.next()
    }

    // ---- Arithmetic ----

    Unary[T: Value, F: Function<T>, S: Source] |m| { finish!(m, Slot, F::apply(get!(m, S, T))) }

    Binary[T: Value, O: Operator<T>, L: Source, R: Source, D: Target] |m| {
        let (left, right) = (get!(m, L, T), get!(m, R, T));
        finish!(m, D, or_trap!(m, O::apply(left, right)))
    }

    /// `other op left * right`
    WithProduct[T: Value, O: Accumulate<T>, L: Source, R: Source, S: Source] |m| {
        let (product, other) = ((get!(m, L, T), get!(m, R, T)), get!(m, S, T));
        finish!(m, Slot, or_trap!(m, O::apply(product, other)))
    }

    /// `field op= left * right`
    UpdateWithProduct[T: Value, O: Accumulate<T>, L: Source, R: Source] |m| {
        let product = (get!(m, L, T), get!(m, R, T));
        let place = or_trap!(m, <Field>::address::<T>(&mut m)).cast::<T>();
        place.write_unaligned(or_trap!(m, O::apply(product, place.read_unaligned())));
        m.next()
    }

    /// `place op= value`
    Update[T: Value, O: Operator<T>, R: Source, P: Memory] |m| {
        let right = get!(m, R, T);
        let place = or_trap!(m, P::address::<T>(&mut m)).cast::<T>();
        place.write_unaligned(or_trap!(m, O::apply(place.read_unaligned(), right)));
        m.next()
    }

    DivideByConstant[T: Reciprocal, L: Source; REMAINDER: bool] |m| {
        let left = get!(m, L, T);
        let (divisor, factor, shift) = (m.take::<T>(), m.take::<i64>(), m.take::<u32>());
        let quotient = left.quotient(factor, shift);
        finish!(m, Slot, if REMAINDER { left.remainder(quotient, divisor) } else { quotient })
    }

    Compare[T: Value, L: Source, R: Source; OUTCOMES: u8] |m| {
        finish!(m, Slot, u8::from(holds(OUTCOMES, get!(m, L, T), get!(m, R, T))))
    }

    // ---- Control ----

    Jump[] |m| {
        let distance = m.take();
        m.jump(distance)
    }

    Branch[T: Value, L: Source, R: Source; OUTCOMES: u8] |m| {
        let taken = holds(OUTCOMES, get!(m, L, T), get!(m, R, T));
        let distance = m.take();
        if taken { m.jump(distance) } else { m.next() }
    }

    /// Adds to a counter, and compares it with a limit: the end of most loops.
    Step[T: Value, O: Operator<T>, By: Source, Limit: Source; OUTCOMES: u8] |m| {
        let counter = m.slot();
        let value = or_trap!(m, O::apply(counter.cast::<T>().read(), get!(m, By, T)));
        counter.cast::<u64>().write(value.to_bits());
        value.hold(&mut m.held);
        let taken = holds(OUTCOMES, value, get!(m, Limit, T));
        let distance = m.take();
        if taken { m.jump(distance) } else { m.next() }
    }

    /// The lowest case, the number of cases, a distance for each, and one for the default.
    JumpTable[S: Source] |m| {
        let index = get!(m, S, u32).wrapping_sub(m.take()).min(m.take());
        let distance = m.end().cast::<i32>().add(index as usize).read_unaligned();
        m.jump(distance)
    }

    /// The sorted cases, a distance for each, and one for the default.
    JumpSearch[T: Value] |m| {
        let value = get!(m, Slot, T).to_bits();
        let index = (*m.take::<*const SwitchTable>()).position(value);
        let distance = m.end().cast::<i32>().add(index).read_unaligned();
        m.held = Accumulators::EMPTY;
        m.jump(distance)
    }

    Raise[] |m| {
        let fault = m.take::<&Fault>();
        m.trap(Trap::Fault(*fault))
    }

    /// A statement starts, in the code that serves a line callback.
    Statement[] |m| {
        m.call_out();
        m.context.call_line_callback();
        m.next_unless_interrupted()
    }

    /// Sees to an interruption that had to wait for a value to be marked as constructed.
    Attend[] |m| {
        m.call_out();
        m.next_unless_interrupted()
    }

    // ---- Objects ----

    Retain[S: Source] |m| {
        let object = get!(m, S, usize);
        Header::retain(object as *mut Header);
        finish!(m, Slot, object)
    }

    /// Loads a pointer, which with `CHECKED` must not be null, and keeps a reference in a second slot.
    Pin[S: Source; CHECKED: bool] |m| {
        let object = get!(m, S, usize);
        if CHECKED && object == 0 {
            return m.trap(Trap::NULL);
        }
        Header::retain(object as *mut Header);
        m.slot().cast::<u64>().write(object as u64);
        finish!(m, Slot, object)
    }

    Release[] |m| {
        let object = get!(m, Slot, usize);
        release(m, object as *mut Header)
    }

    /// Stores a handle, and releases the one that was there. With `COPIES` it adds the reference.
    Replace[S: Source, P: Memory; COPIES: bool] |m| {
        let object = get!(m, S, usize) as *mut Header;
        let place = or_trap!(m, P::address::<usize>(&mut m)).cast::<*mut Header>();
        if COPIES {
            Header::retain(object);
        }
        let old = place.read_unaligned();
        place.write_unaligned(object);
        release(m, old)
    }

    /// Stores a pointer, and gives the one that was there.
    Exchange[P: Memory] |m| {
        let object = get!(m, Slot, usize);
        let place = or_trap!(m, P::address::<usize>(&mut m)).cast::<usize>();
        let old = place.read_unaligned();
        place.write_unaligned(object);
        finish!(m, Slot, old)
    }

    /// Calls the host's add-ref or release behaviour, unless the handle is null.
    CountByHost[] |m| {
        let (object, binding, slots) = (get!(m, Slot, usize), m.take::<&Binding>(), m.slot());
        m.call_out();
        if object != 0 {
            slots.cast::<usize>().byte_add(8 * THIS_SLOT).write(object);
            binding.call(slots.cast());
        }
        m.next_unless_interrupted()
    }

    New[] |m| {
        let object = m.take::<&Class>().new_object_at_once(m.context.arena());
        m.held = Accumulators::EMPTY;
        if object.is_null() {
            return m.retry_as::<NewSlowly>();
        }
        finish!(m, Slot, object as usize)
    }

    /// What `New` turns to, so that it saves no registers itself.
    NewSlowly[] |m| {
        let object = new_object(m.take());
        m.held = Accumulators::EMPTY;
        if object.is_null() {
            return m.trap(Trap::OutOfMemory);
        }
        m.poll_soon_if_interrupted();
        finish!(m, Slot, object as usize)
    }

    NewDelegate[] |m| {
        let object = or_trap!(m, object::<Slot>(&mut m));
        let (method, class) = (m.take::<&runtime::Function>(), m.take::<&Class>());
        m.call_out();
        let delegate = new_delegate(method, object, class);
        if delegate.is_null() {
            return m.trap(Trap::OutOfMemory);
        }
        finish!(m, Slot, delegate as usize)
    }

    Cast[] |m| {
        let (object, target) = (get!(m, Slot, usize), m.take::<TypeId>());
        let header = (object as *const Header).as_ref();
        let fits = header.is_some_and(|header| header.class.is_known_subtype_of(target));
        finish!(m, Slot, if fits { object } else { 0 })
    }

    NewList[] |m| {
        let (layout, list) = (m.take::<&ListLayout>(), m.slot());
        m.held = Accumulators::EMPTY;
        if !ListLocal::create(list.cast(), layout, m.context.runtime()) {
            return m.trap(Trap::OutOfMemory);
        }
        m.next()
    }

    DropList[] |m| {
        let list = m.slot();
        m.call_out();
        ListLocal::destroy(list.cast(), m.context.runtime());
        m.next_unless_interrupted()
    }

    // ---- Calls ----
    //
    // A call's operands are its callee, the offset of the new frame, the arguments that it copies
    // there itself, and last the slot for the result, where `Return` finds it.

    Call[C: Callee; VARIANT: usize, SLOTS: usize, FIXED: usize] |m| {
        let callee = or_trap!(m, C::find(&mut m));
        let frame = m.slot();
        pass_arguments::<SLOTS, FIXED>(&mut m);
        m.take::<u32>();
        let function = C::finish(callee, frame);
        let lowered = &(*function).lowered[VARIANT];
        let (caller, return_to) = (m.fp, m.end());
        FrameHeader::of(frame).write_call(function, return_to, caller);
        if !fits(frame, lowered.frame_bytes.load(Ordering::Acquire), m.context.stack_end.get())
            || !C::IS_KNOWN && !m.context.has_entered(&*function)
        {
            return call_slowly(m.pc, m.fp, m.context, m.fuel, frame);
        }
        (m.fp, m.fuel, m.held) = (frame, m.fuel - 1, Accumulators::EMPTY);
        m.go_to_or_poll(lowered.entry.load(Ordering::Relaxed))
    }

    CallHost[; SLOTS: usize, FIXED: usize] |m| {
        let (binding, frame) = (m.take::<&Binding>(), m.slot());
        pass_arguments::<SLOTS, FIXED>(&mut m);
        m.call_out();
        m.context.run.host_function.set(binding);
        let result = binding.call(frame.cast());
        if m.context.needs_attention() {
            m.take::<u32>();
            return attend_after_host(m.end(), m.fp, m.context, m.fuel, result);
        }
        m.context.run.host_function.set(ptr::null());
        finish!(m, Slot, result)
    }

    Return[T: Value, S: Source] |m| {
        let value = get!(m, S, T).to_bits();
        return_value(m, value)
    }

    ReturnNothing[] |m| {
        let header = *FrameHeader::of(m.fp);
        m.fp = header.caller;
        m.go_to(header.return_to)
    }

    /// Where the first frame of a stack segment returns to.
    LeaveSegment[] |m| {
        m.context.leave_segment();
        let value = m.fp.cast::<u64>().read();
        return_value(m, value)
    }

    /// Where the function that the host called returns to.
    Finish[] |m| {
        m.context.fuel.set(m.fuel);
        Exit::Finished
    }
}

#[inline(always)]
unsafe fn return_value(mut m: Machine, value: u64) -> Exit {
    // SAFETY: the header is that of a call, whose last operand is the slot for the result.
    unsafe {
        let header = *FrameHeader::of(m.fp);
        let slot = header.return_to.cast::<u32>().sub(1).read_unaligned();
        header.caller.add(slot as usize).cast::<u64>().write(value);
        value.hold(&mut m.held);
        m.fp = header.caller;
        m.go_to(header.return_to)
    }
}

#[inline(always)]
unsafe fn release(mut m: Machine, object: *mut Header) -> Exit {
    m.held = Accumulators::EMPTY;
    // SAFETY: the instruction owns this reference.
    unsafe {
        if object.is_null() || (*object).refs.decrement() != 0 {
            return m.next();
        }
        destroy(m.pc, m.fp, m.context, m.fuel, object, m.end())
    }
}

in_registers! {
    /// The rest of an instruction that dropped the last reference, so that it saves no registers itself.
    #[inline(never)]
    unsafe fn destroy(
        pc: *const u8,
        fp: *mut u8,
        context: &super::Context,
        fuel: isize,
        object: *mut Header,
        next: *const u8,
    ) -> Exit {
        // SAFETY: these are the instruction's registers, and the object's count is zero.
        unsafe {
            let mut m = Machine::at(pc, fp, context, fuel);
            m.call_out();
            Header::destroy_in(object, context.runtime(), context.arena());
            if context.is_interrupted() { interrupted(context, fuel) } else { m.go_to(next) }
        }
    }
}

#[inline(never)]
fn note_loose_object(context: &super::Context, object: &Header) {
    if object.class.known_shape().collectable {
        context.arena().worker.note_loose_object(object);
    }
}

#[inline(never)]
fn new_object(class: &Class) -> *mut Header {
    class.new_object_of_known_shape()
}

#[inline(never)]
unsafe fn new_delegate(
    method: &runtime::Function,
    object: *mut u8,
    class: &Class,
) -> *mut Callable {
    // SAFETY: the object is alive and of that class.
    unsafe { Delegate::create(method, object, class) }
}

/// Copies `SLOTS` slots, then writes `FIXED` constants or addresses of slots.
#[inline(always)]
unsafe fn pass_arguments<const SLOTS: usize, const FIXED: usize>(m: &mut Machine) {
    // SAFETY: the slots are in the frame, which has room for the arguments of its calls.
    unsafe {
        for _ in 0..SLOTS {
            let value = m.slot().cast::<u64>().read();
            m.slot().cast::<u64>().write(value);
        }
        for _ in 0..FIXED {
            let value = m.take::<u64>().wrapping_add(m.fp as u64 & m.take::<i32>() as u64);
            m.slot().cast::<u64>().write(value);
        }
    }
}

/// A kind of operand that names what a call runs.
pub trait Callee {
    /// It is in the caller's unit, or in one that it depends on.
    const IS_KNOWN: bool = false;
    type Found;

    /// # Safety
    /// The machine stands at such an operand.
    unsafe fn find(machine: &mut Machine) -> Result<Self::Found, Trap>;

    /// # Safety
    /// The other arguments stand in `frame`.
    unsafe fn finish(found: Self::Found, frame: *mut u8) -> *const runtime::Function;
}

pub struct Direct;
/// The object's slot, then the index in its virtual table.
pub struct Virtual;
/// The object's slot, then the interface's method.
pub struct Interface;
/// The slot of a function handle.
pub struct Handle;

impl Callee for Direct {
    const IS_KNOWN: bool = true;
    type Found = *const runtime::Function;

    #[inline(always)]
    unsafe fn find(machine: &mut Machine) -> Result<Self::Found, Trap> {
        Ok(machine.take())
    }

    #[inline(always)]
    unsafe fn finish(found: Self::Found, _: *mut u8) -> *const runtime::Function {
        found
    }
}

#[inline(always)]
unsafe fn with_this(
    (function, this): (*const runtime::Function, *mut u8),
    frame: *mut u8,
) -> *const runtime::Function {
    // SAFETY: every frame has this slot.
    unsafe { frame.cast::<u64>().add(THIS_SLOT).write(this as u64) };
    function
}

macro_rules! bound_callees {
    ($($name:ident |$machine:ident| $find:block)*) => {$(
        impl Callee for $name {
            type Found = (*const runtime::Function, *mut u8);

            #[inline(always)]
            unsafe fn find($machine: &mut Machine) -> Result<Self::Found, Trap> {
                // SAFETY: the slot holds null or a live object of the type that the IR names.
                unsafe { $find }
            }

            #[inline(always)]
            unsafe fn finish(found: Self::Found, frame: *mut u8) -> *const runtime::Function {
                // SAFETY: the caller's promise.
                unsafe { with_this(found, frame) }
            }
        }
    )*};
}

bound_callees! {
    Virtual |m| {
        let this = object::<Slot>(m)?;
        let methods = &(*this.cast::<Header>()).class.get().known_shape().methods;
        Ok((methods.get_unchecked(m.take::<u32>() as usize).as_ptr(), this))
    }
    Interface |m| {
        let this = object::<Slot>(m)?;
        let shape = (*this.cast::<Header>()).class.get().known_shape();
        Ok((shape.interface_method(m.take::<FuncId>()).ok_or(Trap::NULL)?.as_ptr(), this))
    }
    Handle |m| {
        let callable = object::<Slot>(m).or(Err(Trap::Fault(Fault::UnboundFunction)))?;
        let callable = &*callable.cast::<Callable>();
        Ok((callable.target.as_ptr(), callable.object))
    }
}

in_registers! {
    /// The callee is not script code, is not lowered yet, or needs more stack.
    #[cold]
    #[inline(never)]
    unsafe fn call_slowly(
        pc: *const u8,
        fp: *mut u8,
        context: &super::Context,
        fuel: isize,
        frame: *mut u8,
    ) -> Exit {
        context.stop_at(pc, fp, Phase::Before, fuel - 1);
        // SAFETY: the instruction has written the arguments and the header.
        std::hint::black_box(unsafe { context.call_slowly(frame) })
    }
}

in_registers! {
    /// The rest of `CallHost`, in a context that was interrupted or has a deadline.
    #[cold]
    #[inline(never)]
    unsafe fn attend_after_host(
        after_call: *const u8,
        fp: *mut u8,
        context: &super::Context,
        fuel: isize,
        result: u64,
    ) -> Exit {
        // SAFETY: these are the call's registers, and its function has just returned this.
        unsafe {
            context.check_deadline_after(&*context.run.host_function.get());
            if context.is_interrupted() {
                context.fuel.set(fuel);
                context.settle_host_call(after_call, result);
                return std::hint::black_box(Exit::Poll);
            }
            context.run.host_function.set(ptr::null());
            let mut m = Machine::at(after_call, fp, context, fuel);
            let slot = after_call.cast::<u32>().sub(1).read_unaligned();
            fp.add(slot as usize).cast::<u64>().write(result);
            result.hold(&mut m.held);
            m.go_to(after_call)
        }
    }
}
