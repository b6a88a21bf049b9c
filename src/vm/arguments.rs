//! The arguments and the result of a call that the host makes.
//!
//! Between the stub frame and the arguments lie the result, if it is built in place, and a copy of
//! the argument slots, from which values passed by value are freed after the callee has run.

use std::ptr::null_mut;

use super::stack::STUB_BYTES;
use super::{Context, Misuse, State};
use crate::runtime::*;

#[cold]
unsafe fn release_replaced(object: *mut Header) {
    // SAFETY: the context owned this reference.
    unsafe { Header::release(object) };
}

impl Context {
    #[inline(always)]
    fn prepared(&self) -> Result<&Function, Misuse> {
        let callable = self.run.callable().filter(|_| self.state() == State::Prepared);
        Ok(callable.ok_or(Misuse::NotPrepared)?.target.get())
    }

    #[cold]
    fn refuse<T>(&self, misuse: Misuse) -> Result<T, Misuse> {
        self.set_state(State::Error);
        Err(misuse)
    }

    /// The parameter and its slot, if it is one that `fits`.
    #[inline(always)]
    fn parameter(
        &self,
        index: u32,
        fits: impl FnOnce(&Passed) -> bool,
    ) -> Result<(&Passed, *mut u64), Misuse> {
        match self.prepared()?.params.get(index as usize) {
            None => self.refuse(Misuse::InvalidArgument),
            Some(param) if !fits(param) => self.refuse(Misuse::InvalidType),
            Some(param) => Ok((param, self.run.arguments.get().wrapping_add(param.slot as usize))),
        }
    }

    /// Sets the object of a method. The context holds a reference to a script object.
    ///
    /// # Safety
    /// `object` is null or a live object of the method's type.
    #[inline(always)]
    pub unsafe fn set_object(&self, object: *mut u8) -> Result<(), Misuse> {
        let function = self.prepared()?;
        if !function.has_this {
            return self.refuse(Misuse::Error);
        }
        // SAFETY: the caller's promise; the call has that slot.
        unsafe {
            self.run.arguments.get().add(THIS_SLOT).write(object as u64);
            if function.dispatch != Dispatch::Native {
                Header::retain(object.cast());
                let old = self.run.this.replace(object.cast());
                if !old.is_null() {
                    release_replaced(old);
                }
            }
        }
        Ok(())
    }

    /// Sets a primitive argument of `size` bytes.
    #[inline(always)]
    pub fn set_arg_primitive(&self, index: u32, size: u8, bits: u64) -> Result<(), Misuse> {
        let (_, slot) = self.parameter(index, |param| param.primitive_size == size)?;
        // SAFETY: the call has that slot.
        unsafe { slot.write(bits) };
        Ok(())
    }

    /// Sets a reference, or a handle whose reference passes to the context.
    pub fn set_arg_address(&self, index: u32, address: *mut u8) -> Result<(), Misuse> {
        let fits = |param: &Passed| {
            param.ty.handle || matches!(param.passing, Passing::Reference | Passing::Any)
        };
        // SAFETY: the call has that slot.
        self.parameter(index, fits).map(|(_, slot)| unsafe { slot.write(address as u64) })
    }

    /// Sets an object argument: a reference is lent, a handle gets a reference, a value is copied.
    ///
    /// # Safety
    /// `object` is null or fits the parameter.
    pub unsafe fn set_arg_object(&self, index: u32, object: *mut u8) -> Result<(), Misuse> {
        let is_object = |param: &Passed| !matches!(param.class.lifetime, Lifetime::Primitive(_));
        let (param, slot) = self.parameter(index, is_object)?;
        // SAFETY: the caller's promise; the slot is null or owns what it holds.
        unsafe {
            let owned = match param.passing {
                Passing::Object if param.ty.handle || object.is_null() => {
                    param.class.retain(object);
                    object
                }
                Passing::Object | Passing::Value if !object.is_null() => {
                    super::create_copy(&param.class, object)
                        .or_else(|_| self.refuse(Misuse::Error))?
                }
                _ => {
                    slot.write(object as u64);
                    return Ok(());
                }
            };
            param.class.release(slot.replace(owned as u64) as *mut u8);
        }
        Ok(())
    }

    pub fn set_arg_var_type(
        &self,
        index: u32,
        address: *mut u8,
        type_id: i32,
    ) -> Result<(), Misuse> {
        let is_variadic = self.prepared()?.decl.signature.variadic;
        let is_last = index as usize + 1 == self.prepared()?.params.len();
        let fits = |param: &Passed| param.passing == Passing::Any && !(is_variadic && is_last);
        let (_, slot) = self.parameter(index, fits)?;
        // SAFETY: such a parameter has two slots.
        unsafe { slot.cast::<[u64; 2]>().write([address as u64, type_id as u64]) };
        Ok(())
    }

    /// The argument's slot, or null. An object put there passes to the context.
    pub fn address_of_arg(&self, index: u32) -> *mut u8 {
        let param = self.prepared().ok().and_then(|function| function.params.get(index as usize));
        param.map_or(null_mut(), |p| self.run.arguments.get().wrapping_add(p.slot as usize).cast())
    }

    fn kept_arguments(&self, function: &Function) -> *mut u64 {
        let at = STUB_BYTES + function.keeps_bytes as usize - 8 * function.slot_count as usize;
        self.run.base.get().wrapping_add(at).cast()
    }

    /// Copies the arguments to where the callee does not overwrite them. False if an object that
    /// the callee would take for granted is missing.
    pub(super) fn keep_arguments(&self, function: &Function) -> bool {
        let arguments = self.run.arguments.get();
        // SAFETY: `prepare` reserved both areas.
        unsafe {
            self.kept_arguments(function).copy_from(arguments, function.slot_count as usize - 1);
            let is_missing = |param: &Passed| {
                let is_by_value = matches!(param.passing, Passing::Value | Passing::Object);
                is_by_value && !param.ty.handle && *arguments.add(param.slot as usize) == 0
            };
            !function.params.iter().any(is_missing)
        }
    }

    pub(super) fn release_arguments(&self, function: &Function) {
        if !function.passes_objects {
            return;
        }
        let is_unstarted = self.run.owns_arguments.replace(false);
        let slots =
            if is_unstarted { self.run.arguments.get() } else { self.kept_arguments(function) };
        let variadic = usize::from(function.decl.signature.variadic);
        for param in &function.params[..function.params.len() - variadic] {
            if param.passing == Passing::Value || param.passing == Passing::Object && is_unstarted {
                // SAFETY: the slot is null or owns what it holds.
                unsafe {
                    param.class.release(slots.add(param.slot as usize).replace(0) as *mut u8)
                };
            }
        }
    }

    pub(super) fn release_result(&self, function: &Function) {
        let (base, class) = (self.run.base.get(), function.result.class);
        // SAFETY: the call has finished, so its result stands there.
        unsafe {
            match function.result.passing {
                Passing::Object => class.release(*base.cast()),
                Passing::Value => class.destruct(base.add(STUB_BYTES)),
                _ => {}
            }
        }
    }

    /// How the finished call's result is passed, and its slot.
    #[inline(always)]
    fn result(&self) -> Option<(&Passed, *mut u64)> {
        let callable = self.run.callable().filter(|_| self.state() == State::Finished)?;
        Some((&callable.target.get().result, self.run.base.get().cast()))
    }

    /// The bits of a primitive result, zero-extended from its own size. Otherwise 0.
    #[inline]
    pub fn return_primitive(&self) -> u64 {
        if self.state() != State::Finished {
            return 0;
        }
        // SAFETY: the finished call's result stands there.
        (unsafe { *self.run.base.get().cast::<u64>() }) & self.run.result_mask.get()
    }

    /// A returned reference, handle or object. Otherwise null. The context keeps its ownership.
    pub fn return_address(&self) -> *mut u8 {
        match self.result().map(|(result, slot)| (result.passing, slot)) {
            // SAFETY: the result stands there.
            Some((Passing::Reference | Passing::Object, slot)) => unsafe { *slot.cast() },
            Some((Passing::Value, slot)) => slot.wrapping_byte_add(STUB_BYTES).cast(),
            _ => null_mut(),
        }
    }

    /// The returned object, also through a reference to a handle. Otherwise null.
    pub fn return_object(&self) -> *mut u8 {
        let address = self.return_address();
        match self.result().filter(|_| !address.is_null()) {
            Some((result, _)) if matches!(result.class.lifetime, Lifetime::Primitive(_)) => {
                null_mut()
            }
            // SAFETY: the function returned the address of a handle.
            Some((result, _)) if result.passing == Passing::Reference && result.ty.handle => unsafe {
                *address.cast()
            },
            _ => address,
        }
    }

    /// The address of a returned object, or else of the returned primitive, handle or reference.
    pub fn address_of_return_value(&self) -> *mut u8 {
        match self.result() {
            Some((result, _))
                if matches!(result.passing, Passing::Value | Passing::Object)
                    && !result.ty.handle =>
            {
                self.return_address()
            }
            Some((_, slot)) => slot.cast(),
            None => null_mut(),
        }
    }
}
