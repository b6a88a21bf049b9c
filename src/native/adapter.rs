//! The thunks for calls that need more than the call itself.
//!
//! `prepare_and_call` first puts the right objects in the `this` slot and the spare slot, and makes
//! up what the C++ function wants beyond its declaration. Afterwards it settles the result, and the
//! counts of `@+` handles.

use std::ffi::c_void;
use std::sync::Arc;

use smallvec::SmallVec;

use super::foreign::Foreign;
use super::generic::generic_thunk;
use super::matching::Answer;
use super::pointer::resolve_method;
use super::registers::Registers;
use super::{Generic, Traits};
use crate::runtime::{Binding, Passing, RESULT_SLOT, THIS_SLOT, Thunk};
use crate::types::Primitive;

#[derive(Default)]
pub enum Callee {
    #[default]
    Generic,
    /// The slots of its arguments, in the C++ order.
    Typed(Thunk, Vec<usize>),
    Registers(Registers),
    Foreign(Foreign),
}

#[derive(Default)]
pub struct Plan {
    pub callee: Callee,
    /// The slot after the arguments.
    pub spare: usize,
    /// The script's object moves to the spare slot, and the auxiliary object takes its place.
    pub calls_auxiliary: bool,
    pub composite: Option<(isize, bool)>,
    /// The target is a pointer to a member function, which no typed thunk calls.
    pub resolves_method: bool,
    pub traits: Traits,
    /// The typed thunk cannot read the slots where they are.
    pub is_rearranged: bool,
    /// Arguments that the callee may read as wider than they are.
    pub widened: Vec<(usize, Primitive)>,
    /// The zeros that surplus parameters refer to. With any, the call has two more slots.
    pub blank_bytes: u32,
    /// Catches C++ exceptions around a call that has no typed thunk.
    pub guard: Option<Thunk>,
    pub answer: Answer,
    pub settles_handles: bool,
    /// Every handle argument is released, as if it were `@+`.
    pub releases_all: bool,
    /// The slots of handles that the function never sees, and so cannot release.
    pub dropped: Vec<usize>,
}

// SAFETY: libffi only reads a prepared call interface.
unsafe impl Send for Plan {}
// SAFETY: as above.
unsafe impl Sync for Plan {}

impl Plan {
    pub fn zero_slot(&self) -> usize {
        self.spare + 1
    }

    pub fn blank_slot(&self) -> usize {
        self.spare + 2
    }
}

/// A function that no call can reach soundly.
pub struct Unsound {
    pub text: String,
    pub raise: fn(&str),
}

impl Unsound {
    pub fn into_binding(self, binding: Binding) -> Binding {
        let owner = Arc::new(self);
        let data = Arc::as_ptr(&owner).cast();
        Binding { thunk: unsound_thunk, data, owner: Some(owner), ..binding }
    }
}

unsafe extern "C" fn unsound_thunk(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: `into_binding` set the data, and these are the slots of the binding's function.
    unsafe {
        release_arguments(&Generic::new(&*binding, slots), true, &[]);
        let Unsound { text, raise } = &*(*binding).data.cast();
        raise(text);
    }
    0
}

/// The third word of the target is the spare slot.
pub unsafe extern "C" fn object_last_thunk(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: `bind` set the inner thunk, and a call has its spare slot.
    unsafe {
        *slots.add((*binding).target[2]) = *slots.add(THIS_SLOT);
        (*binding).inner.unwrap_unchecked()(binding, slots)
    }
}

pub unsafe extern "C" fn registers_thunk(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: `bind` gave the binding a plan with registers.
    unsafe {
        match &(*(*binding).data.cast::<Plan>()).callee {
            Callee::Registers(registers) => registers.call((*binding).target[0], slots),
            _ => 0,
        }
    }
}

pub unsafe extern "C-unwind" fn call_untyped(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: the binding has a plan, which describes its target and these slots.
    unsafe {
        let plan = &*(*binding).data.cast::<Plan>();
        let [target @ .., _] = (*binding).target;
        let mut code = target[0];
        if plan.resolves_method {
            let this;
            (code, this) =
                resolve_method(target, plan.traits, *slots.add(THIS_SLOT) as *mut c_void);
            *slots.add(THIS_SLOT) = this as u64;
        }
        match &plan.callee {
            Callee::Registers(registers) => registers.call(code, slots),
            Callee::Foreign(foreign) => foreign.call(code, slots),
            Callee::Generic | Callee::Typed(..) => 0,
        }
    }
}

pub unsafe extern "C" fn prepare_and_call(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: the binding has a plan, which describes its target and these slots.
    unsafe {
        let plan = &*(*binding).data.cast::<Plan>();
        let (this, object) = (slots.add(THIS_SLOT), *slots.add(THIS_SLOT));
        if let Some((offset, indirect)) = plan.composite {
            let member = (*this as *mut u8).offset(offset);
            *this = if indirect { *member.cast::<usize>() as u64 } else { member as u64 };
        }
        if plan.calls_auxiliary {
            *slots.add(plan.spare) = this.replace((*binding).auxiliary as u64);
        }
        for (slot, ty) in &plan.widened {
            *slots.add(*slot) = extended(*slots.add(*slot), *ty);
        }
        let given = match plan.blank_bytes {
            0 => call(plan, binding, slots),
            _ => call_with_fillers(plan, binding, slots),
        };
        let result = match plan.answer {
            Answer::AsGiven => given,
            Answer::This => object,
            Answer::Zero | Answer::Unusable => 0,
            Answer::Extended(ty) => extended(given, ty),
            Answer::Truth => (given as u8 != 0).into(),
            Answer::Copied(size) => fill_result(slots, given as *const u8, size),
            Answer::Zeroed(size) => fill_result(slots, std::ptr::null(), size),
        };
        if plan.settles_handles {
            settle_handles(&Generic::new(&*binding, slots), result, plan);
        }
        result
    }
}

#[inline(always)]
unsafe fn call(plan: &Plan, binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: the plan describes the binding's target and these slots.
    unsafe {
        match (&plan.callee, plan.guard) {
            (Callee::Generic, _) => generic_thunk(binding, slots),
            (Callee::Typed(thunk, order), _) => {
                let hidden = [*slots.add(RESULT_SLOT), *slots.add(THIS_SLOT)];
                let mut ordered = SmallVec::<[u64; 32]>::from_slice(&hidden);
                ordered.extend(order.iter().map(|slot| *slots.add(*slot)));
                let result = thunk(binding, ordered.as_mut_ptr());
                *slots.add(RESULT_SLOT) = ordered[RESULT_SLOT];
                result
            }
            (_, Some(guard)) => guard(binding, slots),
            (_, None) => call_untyped(binding, slots),
        }
    }
}

#[inline(never)]
unsafe fn call_with_fillers(plan: &Plan, binding: *const Binding, slots: *mut u64) -> u64 {
    let mut blank = SmallVec::<[u128; 64]>::from_elem(0, plan.blank_bytes.div_ceil(16) as usize);
    // SAFETY: a call has its slots up to the spare one, and the plan expects two more.
    unsafe {
        let given = std::slice::from_raw_parts(slots, plan.spare + 1);
        let mut longer = SmallVec::<[u64; 32]>::from_slice(given);
        longer.extend([0, blank.as_mut_ptr() as u64]);
        let result = call(plan, binding, longer.as_mut_ptr());
        *slots.add(RESULT_SLOT) = longer[RESULT_SLOT];
        result
    }
}

fn extended(bits: u64, ty: Primitive) -> u64 {
    let unused = 64 - 8 * ty.size();
    let top = bits << unused;
    if ty.is_signed() { (top as i64 >> unused) as u64 } else { top >> unused }
}

/// Makes a POD result from the value at `source`, or from zeros.
unsafe fn fill_result(slots: *mut u64, source: *const u8, size: u32) -> u64 {
    // SAFETY: the slot has room for the result, or is null after a C++ exception.
    unsafe {
        match *slots.add(RESULT_SLOT) as *mut u8 {
            place if place.is_null() => {}
            place if source.is_null() => place.write_bytes(0, size as usize),
            place => place.copy_from(source, size as usize),
        }
    }
    0
}

/// The result comes first, since it may be one of the arguments.
unsafe fn settle_handles(call: &Generic, result: u64, plan: &Plan) {
    let declared = &call.function().result;
    // SAFETY: the result is a live object or null, and the call owns its arguments.
    unsafe {
        if declared.auto_handle && declared.passing == Passing::Object && !plan.releases_all {
            declared.class.retain(result as *mut u8);
        }
        release_arguments(call, plan.releases_all, &plan.dropped);
    }
}

/// Releases `@+` handles and objects by value; other handles if `all`, or if their slot is listed.
unsafe fn release_arguments(call: &Generic, all: bool, listed: &[usize]) {
    for argument in (0..call.argument_count()).filter_map(|index| call.argument(index)) {
        if let Some(param) = argument.param.filter(|param| param.passing == Passing::Object)
            && (param.auto_handle
                || all
                || !param.ty.handle
                || listed.contains(&(param.slot as usize)))
        {
            // SAFETY: the slot holds a live object or null, and the call owns a reference.
            unsafe { param.class.release(argument.bits() as *mut u8) };
        }
    }
}
