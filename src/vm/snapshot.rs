//! Saving and restoring a suspended context, which the host does piece by piece.
//!
//! A frame is its function and one number, from which its layout follows. Lowering is deterministic,
//! so the number holds for the same script, library version and optimiser setting. The host then
//! copies the variables, and the temporaries that are no variables.

use std::ptr;

use super::code::{Content, Phase, Variant};
use super::inspect::Level;
use super::lower::code_of;
use super::stack::{FINISH, Frame, FrameHeader, STUB_BYTES};
use super::{Context, Misuse, State};
use crate::ir::{Local, Scalar};
use crate::runtime::*;
use crate::types::{Primitive, Type};

/// The position of a level whose function is inlined in the next one's frame.
const INLINED: u32 = u32::MAX;

/// One call on the stack.
pub struct SavedCall {
    pub function: FunctionRef,
    /// Its instruction, how far that has come, and which lowering it belongs to.
    pub position: u32,
}

/// One of the host's calls into the context.
pub struct SavedState {
    /// The registered function that it is calling.
    pub host_function: Option<FunctionRef>,
    /// What it was prepared with, or null.
    pub initial: *mut Callable,
}

/// A value in a frame that is not among its variables.
pub struct Temporary {
    pub ty: Type,
    /// It is a bare address, of whatever type.
    pub is_reference: bool,
    pub address: *mut u8,
}

impl Context {
    pub fn saved_call(&self, level: u32) -> Result<SavedCall, Misuse> {
        if matches!(self.level(level), Some(Level::Pushed(..))) {
            return Err(Misuse::NoFunction);
        }
        let position = self.own_frame(level)?.map_or(INLINED, |frame| {
            (frame.index as u32) << 3 | (frame.phase as u32) << 1 | frame.variant as u32
        });
        Ok(SavedCall { function: self.function_at(level).ok_or(Misuse::Error)?, position })
    }

    /// The current state at level 0, or the one that is pushed at this level.
    pub fn saved_state(&self, level: u32) -> Result<SavedState, Misuse> {
        let outer = self.outer.borrow();
        let activation = match self.level(level).ok_or(Misuse::InvalidArgument)? {
            Level::Pushed(index, _) => &outer[index],
            _ if level == 0 => &self.run,
            _ => return Err(Misuse::NoFunction),
        };
        let (host_function, initial) =
            (activation.called_host_function(), activation.callable.get());
        Ok(SavedState { host_function, initial })
    }

    pub fn temporaries(&self, level: u32) -> Result<Vec<Temporary>, Misuse> {
        let Some(frame) = self.own_frame(level)? else { return Ok(Vec::new()) };
        let is_variable =
            |local| frame.code.variables.iter().any(|info| info.variable.local == local);
        let temporaries = (0..).map(Local).zip(&frame.code.homes).filter_map(|(local, home)| {
            // The result's address and the object are restored with the frame.
            if home.slot < 8 * FIRST_ARGUMENT_SLOT as u32 || is_variable(local) {
                return None;
            }
            let is_live = frame.code.sets.contains(frame.live(), local);
            let is_held = frame.has_reached(home) && home.span.end > frame.record().position + 1;
            let (ty, is_reference) = match home.content {
                Content::Scalar(Scalar::Primitive(ty)) if is_held => (Type::of(ty), false),
                Content::Scalar(Scalar::Pointer) if is_held => (Type::of(Primitive::UInt8), true),
                Content::Handle(class) if is_live => (Type::handle_to(class.id), false),
                _ => return None,
            };
            Some(Temporary { ty, is_reference, address: frame.slot(home.slot) })
        });
        Ok(temporaries.collect())
    }

    pub fn start_deserialization(&self) -> Result<(), Misuse> {
        self.unprepare()?;
        self.max_depth.set(0);
        self.set_state(State::Deserialization);
        Ok(())
    }

    fn restoring(&self) -> Result<(), Misuse> {
        if self.state() == State::Deserialization { Ok(()) } else { Err(Misuse::NotPrepared) }
    }

    /// Names the next call, outermost first. `restore_call` then gives it its frame.
    ///
    /// # Safety
    /// `object` is null or a live object of the method's class.
    pub unsafe fn push_function(&self, callable: &Callable, object: *mut u8) -> Result<(), Misuse> {
        self.restoring()?;
        if !ptr::eq(callable.target.runtime(), self.runtime()) {
            return Err(Misuse::InvalidArgument);
        }
        let object = if callable.object.is_null() { object } else { callable.object };
        // SAFETY: the caller's promise.
        let resolved = (!object.is_null()).then(|| unsafe { callable.target.resolve(object) });
        let function = resolved.flatten().unwrap_or(callable.target);
        self.restored_call.set(Some((function, object)));
        Ok(())
    }

    /// Builds the frame of the function that was pushed last, with all its values zero.
    pub fn restore_call(&self, level: u32, position: u32) -> Result<(), Misuse> {
        self.restoring().or(Err(Misuse::ContextActive))?;
        if level != 0 {
            return Err(Misuse::InvalidArgument);
        }
        let (function, object) = self.restored_call.take().ok_or(Misuse::NoFunction)?;
        if position == INLINED {
            return Ok(());
        }
        let variant = if position & 1 == 0 { Variant::Fast } else { Variant::Traced };
        let code = code_of(function.get(), variant).or(Err(Misuse::InvalidArgument))?;
        let (index, phases) =
            (position as usize >> 3, [Phase::Before, Phase::During, Phase::After]);
        let phase = *phases.get(position as usize >> 1 & 3).ok_or(Misuse::InvalidArgument)?;
        code.records
            .get(index + usize::from(phase == Phase::After))
            .ok_or(Misuse::InvalidArgument)?;

        let (frame, return_to, caller, result) = match self.run.innermost_frame() {
            Some(caller) => Self::frame_above(&caller, &function).ok_or(Misuse::InvalidArgument)?,
            None => {
                self.lay_out_first_frame(&function, object)?;
                let base = self.run.base.get();
                (
                    self.run.arguments.get().cast(),
                    FINISH.address(),
                    base,
                    base.wrapping_add(STUB_BYTES),
                )
            }
        };
        // SAFETY: the header and the arguments lie in the caller's frame, and `fit_frame` makes room
        // for the rest.
        unsafe {
            FrameHeader::of(frame).write_call(function.get(), return_to, caller);
            let bytes = code.frame_bytes as usize;
            let frame = self.fit_frame(frame, &function, bytes).or(Err(Misuse::OutOfMemory))?;
            frame.write_bytes(0, bytes);
            frame.cast::<[u64; 2]>().write([result as u64, object as u64]);
            self.stop_at(code.address(code.records[index].offset), frame, phase, 0);
        }
        function.callable.header.refs.increment();
        self.pinned.borrow_mut().push(function.callable.as_ptr());
        self.note_entry(&function);
        Ok(())
    }

    /// The callee's frame, where it returns to, the caller's frame, and the address for the result.
    fn frame_above(
        caller: &Frame,
        callee: &Function,
    ) -> Option<(*mut u8, *const u8, *mut u8, *mut u8)> {
        let (code, record) = (caller.code, caller.record());
        let has_room = code.callee_frame + 8 * callee.slot_count <= code.frame_bytes;
        let next = code.records.get(caller.index + 1).filter(|_| record.is_call && has_room)?;
        let result = match code.results_in_place.iter().find(|(at, _)| *at == record.position) {
            Some((_, local)) => caller.slot(code.homes[local.index()].slot),
            // SAFETY: every frame has this slot. The call passes on its own result's address.
            None => unsafe { *caller.fp.cast() },
        };
        Some((caller.slot(code.callee_frame), code.address(next.offset), caller.fp, result))
    }

    fn lay_out_first_frame(&self, function: &Function, object: *mut u8) -> Result<(), Misuse> {
        let kept = function.keeps_bytes as usize;
        self.lay_out_call(function, kept).or(Err(Misuse::OutOfMemory))?;
        function.callable.header.refs.increment();
        self.run.callable.set(function.callable.as_ptr());
        // SAFETY: those bytes were just laid out, and a script method's object has a header.
        unsafe {
            self.run.base.get().add(STUB_BYTES).write_bytes(0, kept);
            Header::retain(object.cast());
        }
        self.run.this.set(object.cast());
        self.describe_call(function);
        Ok(())
    }

    /// Restores which registered function a pushed state was calling.
    pub fn restore_state(
        &self,
        level: u32,
        host_function: Option<FunctionRef>,
    ) -> Result<(), Misuse> {
        self.restoring().or(Err(Misuse::ContextActive))?;
        if level > 0 && level >= self.callstack_size() {
            return Err(Misuse::InvalidArgument);
        }
        let binding = host_function.and_then(|function| function.get().binding.as_ref());
        if let (Some(binding), Some(pushed)) = (binding, self.outer.borrow().last()) {
            pushed.host_function.set(binding);
        }
        Ok(())
    }

    pub fn finish_deserialization(&self) -> Result<(), Misuse> {
        self.restoring()?;
        if self.run.fp.get().is_null() || self.run.phase.get() == Phase::During {
            return Err(Misuse::NotPrepared);
        }
        *self.is_parked.lock() = true;
        self.set_state(State::Suspended);
        Ok(())
    }
}
