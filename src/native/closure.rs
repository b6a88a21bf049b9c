//! Thunks for Rust closures that capture nothing. Their parameter types say how to read the slots.

use crate::runtime::{Binding, Function, RESULT_SLOT, Thunk};

/// The unread part of a call.
pub struct Slots<'a> {
    pub binding: &'a Binding,
    first: *const u64,
    next: *const u64,
}

impl Slots<'_> {
    /// Where a value-type result is to be constructed.
    #[inline(always)]
    pub fn result_address(&self) -> *mut u8 {
        // SAFETY: every call has this slot.
        unsafe { *self.first.add(RESULT_SLOT) as *mut u8 }
    }

    /// # Safety
    /// The call has another slot.
    #[inline(always)]
    unsafe fn take(&mut self) -> u64 {
        // SAFETY: the caller's promise.
        unsafe {
            self.next = self.next.add(1);
            *self.next.sub(1)
        }
    }
}

pub trait FromSlots {
    /// # Safety
    /// The next slots hold a value of this type, which outlives its use.
    unsafe fn read(slots: &mut Slots) -> Self;
}

pub trait IntoResult {
    /// # Safety
    /// `slots` are those of a call with this result type.
    unsafe fn deliver(self, slots: *mut u64) -> u64;
}

macro_rules! scalars {
    ($($ty:ty: $from_bits:expr, $to_bits:expr;)*) => {$(
        impl FromSlots for $ty {
            #[inline(always)]
            unsafe fn read(slots: &mut Slots) -> Self {
                // SAFETY: the caller's promise.
                $from_bits(unsafe { slots.take() })
            }
        }

        impl IntoResult for $ty {
            #[inline(always)]
            unsafe fn deliver(self, _: *mut u64) -> u64 {
                $to_bits(self)
            }
        }
    )*};
}

scalars! {
    bool: |bits| bits as u8 != 0, u64::from;
    i32: |bits| bits as i32, |value| value as u64;
    u32: |bits| bits as u32, u64::from;
    i64: |bits| bits as i64, |value| value as u64;
    u64: std::convert::identity, std::convert::identity;
    f32: |bits| f32::from_bits(bits as u32), |value: f32| u64::from(value.to_bits());
    f64: f64::from_bits, f64::to_bits;
}

impl<T> FromSlots for *mut T {
    #[inline(always)]
    unsafe fn read(slots: &mut Slots) -> Self {
        // SAFETY: the caller's promise.
        unsafe { slots.take() as *mut T }
    }
}

/// What scripts can change is behind a `Cell`, so that two parameters may be the same object.
impl<T> FromSlots for &T {
    #[inline(always)]
    unsafe fn read(slots: &mut Slots) -> Self {
        // SAFETY: the caller's promise.
        unsafe { &*(slots.take() as *const T) }
    }
}

impl<T> FromSlots for Option<&T> {
    #[inline(always)]
    unsafe fn read(slots: &mut Slots) -> Self {
        // SAFETY: the caller's promise.
        unsafe { (slots.take() as *const T).as_ref() }
    }
}

/// The type that the called function is a member of; for a template, the instance. It takes no slot.
impl FromSlots for crate::runtime::ClassRef {
    #[inline(always)]
    unsafe fn read(slots: &mut Slots) -> Self {
        // SAFETY: a binding that is called belongs to a function.
        let function: &Function = unsafe { &*slots.binding.function };
        function.owner.unwrap_or(function.result.class)
    }
}

/// The argument of a `?` parameter.
#[derive(Clone, Copy)]
pub struct AnyValue {
    pub address: *mut u8,
    pub type_id: i32,
}

impl FromSlots for AnyValue {
    #[inline(always)]
    unsafe fn read(slots: &mut Slots) -> Self {
        // SAFETY: the caller's promise.
        unsafe { AnyValue { address: FromSlots::read(slots), type_id: FromSlots::read(slots) } }
    }
}

/// The arguments of a `?& ...` parameter.
pub struct Variadic {
    next: *const u64,
    remaining: u32,
}

impl FromSlots for Variadic {
    unsafe fn read(slots: &mut Slots) -> Self {
        // SAFETY: the caller's promise.
        Variadic { remaining: unsafe { FromSlots::read(slots) }, next: slots.next }
    }
}

impl Iterator for Variadic {
    type Item = AnyValue;

    fn next(&mut self) -> Option<AnyValue> {
        self.remaining = self.remaining.checked_sub(1)?;
        // SAFETY: the count said that two more slots follow.
        let [address, type_id] = unsafe { *self.next.cast::<[u64; 2]>() };
        self.next = self.next.wrapping_add(2);
        Some(AnyValue { address: address as *mut u8, type_id: type_id as i32 })
    }
}

impl IntoResult for () {
    #[inline(always)]
    unsafe fn deliver(self, _: *mut u64) -> u64 {
        0
    }
}

impl<T> IntoResult for *mut T {
    #[inline(always)]
    unsafe fn deliver(self, _: *mut u64) -> u64 {
        self as u64
    }
}

/// The error has been raised as a script exception.
impl<T: IntoResult, E> IntoResult for Result<T, E> {
    #[inline(always)]
    unsafe fn deliver(self, slots: *mut u64) -> u64 {
        // SAFETY: the caller's promise.
        self.map_or(0, |value| unsafe { value.deliver(slots) })
    }
}

/// A value type that is returned by value.
pub struct Made<T>(pub T);

impl<T> IntoResult for Made<T> {
    #[inline(always)]
    unsafe fn deliver(self, slots: *mut u64) -> u64 {
        // SAFETY: the result slot holds the address of room for it.
        unsafe { (*slots.add(RESULT_SLOT) as *mut T).write_unaligned(self.0) };
        0
    }
}

pub trait NativeClosure<Params>: Copy {
    /// A thunk that reads the parameters from slot `FIRST` on.
    fn thunk<const FIRST: usize>(self) -> Thunk;
}

macro_rules! closures {
    ($(($($param:ident)*))*) => {$(
        impl<F, R, $($param),*> NativeClosure<($($param,)*)> for F
        where
            F: Fn($($param),*) -> R + Copy,
            R: IntoResult,
            $($param: FromSlots,)*
        {
            fn thunk<const FIRST: usize>(self) -> Thunk {
                unsafe extern "C" fn thunk<const FIRST: usize, F, R, $($param),*>(
                    binding: *const Binding,
                    slots: *mut u64,
                ) -> u64
                where
                    F: Fn($($param),*) -> R + Copy,
                    R: IntoResult,
                    $($param: FromSlots,)*
                {
                    const { assert!(size_of::<F>() == 0, "the closure must capture nothing") };
                    // SAFETY: a closure without data can be made from nothing, and whoever
                    // registered it vouched for its parameters.
                    unsafe {
                        let closure: F = std::mem::zeroed();
                        let _unread = &mut Slots { binding: &*binding, first: slots, next: slots.add(FIRST) };
                        closure($($param::read(_unread)),*).deliver(slots)
                    }
                }
                thunk::<FIRST, F, R, $($param),*>
            }
        }
    )*};
}

closures! { () (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E G) (A B C D E G H) }
