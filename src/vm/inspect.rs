//! The call stack as the host sees it: functions, lines and variables.
//!
//! Level 0 is the innermost call. An inlined call has a level like any other, and its object, but no
//! variables.

use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering::Acquire;

use super::code::{Content, Home, Phase};
use super::context::Activation;
use super::stack::Frame;
use super::{Context, Misuse, State, active_context};
use crate::diagnostics::Position;
use crate::ir::{InlinedThis, Local, Site, SiteId};
use crate::runtime::{ClassRef, Dispatch, FunctionRef, THIS_SLOT, Whereabouts, is_single_threaded};
use crate::types::{Name, RefMode, Type};

/// A place in a script. Row 0 and no section stand for code that has none.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// Its text lives as long as the function's code.
    pub section: Option<Name>,
    pub position: Position,
}

/// A parameter, a variable, or a temporary object, which has no name.
pub struct VariableView {
    pub name: Option<Name>,
    pub ty: Type,
    pub mode: RefMode,
    /// The frame holds the object's address, not the object.
    pub is_on_heap: bool,
    /// Distinct for the variables of a function: up to 0 for parameters, and positive for the rest.
    pub stack_offset: i32,
    pub is_in_scope: bool,
    pub(super) local: Local,
    indirect: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Level {
    /// A frame, and the site in it: its own function's, or that of a function inlined there.
    Script(Frame<'static>, SiteId),
    /// A function that is prepared or finished, or is not a script's.
    Frameless(FunctionRef),
    /// The index of a pushed activation, and the registered function that it was calling.
    Pushed(usize, Option<FunctionRef>),
}

impl Activation {
    pub fn called_host_function(&self) -> Option<FunctionRef> {
        // SAFETY: a binding lies in its function.
        unsafe { self.host_function.get().as_ref().map(|binding| (*binding.function).twin()) }
    }

    fn levels(&self) -> impl Iterator<Item = Level> + use<> {
        let frameless = self.callable().filter(|_| self.fp.get().is_null());
        let unwound = self.is_unwinding.get().then(|| self.fp.get());
        let frames = self.frames().flat_map(move |frame| {
            let outer =
                move |site: &SiteId| Some(frame.code.sites.get(site.0 as usize)?.inlined?.1);
            let sites = std::iter::successors(Some(frame.record().site), outer);
            // A method is never shown without its object. The poll of a loop can borrow the site of
            // one that has returned, and unwinding releases the object along with the method's locals.
            let is_over = move |site: &Site| match site.this {
                InlinedThis::None => false,
                InlinedThis::In(_) => unwound == Some(frame.fp),
                InlinedThis::Unseen => true,
            };
            let sites =
                sites.filter(move |id| !frame.code.sites.get(id.0 as usize).is_some_and(is_over));
            sites.map(move |site| Level::Script(frame, site))
        });
        frameless.map(|callable| Level::Frameless(callable.target)).into_iter().chain(frames)
    }
}

impl Context {
    /// Works on the levels, innermost first.
    fn with_levels<R>(&self, work: impl FnOnce(&mut dyn Iterator<Item = Level>) -> R) -> R {
        let outer = self.outer.borrow();
        let pushed = outer.iter().enumerate().rev().flat_map(|(index, activation)| {
            let mark = Level::Pushed(index, activation.called_host_function());
            std::iter::once(mark).chain(activation.levels())
        });
        work(&mut self.run.levels().chain(pushed))
    }

    /// Lists the levels once if the stack stands still, since a host may walk a very deep one.
    fn has_listed_levels(&self) -> bool {
        let stands_still =
            matches!(self.state(), State::Suspended | State::Exception | State::Aborted)
                && !self.run.fp.get().is_null();
        if stands_still && self.levels.borrow().is_empty() {
            self.levels.replace(self.with_levels(|levels| levels.collect()));
        }
        stands_still
    }

    #[inline]
    pub(super) fn forget_levels(&self) {
        if !self.levels.borrow().is_empty() {
            self.levels.take();
        }
    }

    pub(super) fn level(&self, level: u32) -> Option<Level> {
        if level > 0 && self.has_listed_levels() {
            return self.levels.borrow().get(level as usize).copied();
        }
        self.with_levels(|levels| levels.nth(level as usize))
    }

    pub fn callstack_size(&self) -> u32 {
        match self.has_listed_levels() {
            true => self.levels.borrow().len() as u32,
            false => self.with_levels(|levels| levels.count() as u32),
        }
    }

    /// The number of levels, and the calls at the first and the last `count` of them, each with its
    /// level. It takes no memory for those between.
    pub fn callstack_ends(
        &self,
        count: usize,
    ) -> (usize, Vec<(usize, Option<FunctionRef>, Location)>) {
        let depth = self.with_levels(|levels| levels.count());
        let is_at_an_end = |(index, _): &(usize, Level)| *index < count || index + count >= depth;
        let ends: Vec<_> =
            self.with_levels(|levels| levels.enumerate().filter(is_at_an_end).collect());
        let describe = |(index, level)| (index, self.function_of(level), self.location_of(level));
        (depth, ends.into_iter().map(describe).collect())
    }

    /// At the level of a pushed state: the registered function that made the nested call, if any.
    pub fn function_at(&self, level: u32) -> Option<FunctionRef> {
        self.function_of(self.level(level)?)
    }

    fn function_of(&self, level: Level) -> Option<FunctionRef> {
        match level {
            Level::Script(frame, site) => {
                match frame.code.sites.get(site.0 as usize).and_then(|s| s.inlined) {
                    Some((inlined, _)) => {
                        frame.code.inlined.iter().find(|twin| twin.id == inlined).copied()
                    }
                    None => Some(frame.function.twin()),
                }
            }
            Level::Frameless(function) => Some(function),
            Level::Pushed(_, function) => function,
        }
    }

    pub fn location_at(&self, level: u32) -> Option<Location> {
        Some(self.location_of(self.level(level)?))
    }

    fn location_of(&self, level: Level) -> Location {
        match level {
            Level::Script(frame, site) => frame.code.sites.get(site.0 as usize).map(|site| {
                let section = frame.code.sections.get(site.section as usize).cloned();
                Location { section, position: site.position }
            }),
            Level::Frameless(function) if function.dispatch == Dispatch::Script => {
                let body = self.runtime().lock().body(function.id).unwrap_or_default();
                let first =
                    body.code.iter().find(|inst| matches!(inst.op, crate::ir::Op::Statement));
                first.and_then(|inst| body.sites.get(inst.site.0 as usize)).map(|site| Location {
                    section: body.sections.get(site.section as usize).cloned(),
                    position: site.position,
                })
            }
            Level::Frameless(_) | Level::Pushed(..) => None,
        }
        .unwrap_or_default()
    }

    /// Where an exception raised now is reported. Code that the compiler wrote, and that has no line,
    /// leaves that to its caller.
    pub(super) fn innermost_location(&self) -> (Option<FunctionRef>, Location) {
        let describe = |level| (self.function_of(level), self.location_of(level));
        let placed = self.run.levels().map(describe).take(4).find(|(_, at)| at.position.row != 0);
        placed.or_else(|| self.run.levels().next().map(describe)).unwrap_or_default()
    }

    /// The registered function that is being called.
    pub fn system_function(&self) -> Option<FunctionRef> {
        self.run.called_host_function()
    }

    /// The frame of a level that is not inlined.
    pub(super) fn own_frame(&self, level: u32) -> Result<Option<Frame<'static>>, Misuse> {
        Ok(match self.level(level).ok_or(Misuse::InvalidArgument)? {
            Level::Script(frame, site) => {
                let site = frame.code.sites.get(site.0 as usize);
                site.is_none_or(|site| site.inlined.is_none()).then_some(frame)
            }
            Level::Frameless(_) | Level::Pushed(..) => None,
        })
    }

    pub fn variable_count(&self, level: u32) -> Result<u32, Misuse> {
        let count = |frame: Frame| frame.code.variables.len() + frame.code.temporary_values.len();
        Ok(self.own_frame(level)?.map_or(0, count) as u32)
    }

    pub fn variable(&self, index: u32, level: u32) -> Result<VariableView, Misuse> {
        self.own_frame(level)?
            .and_then(|frame| frame.variable(index as usize))
            .ok_or(Misuse::InvalidArgument)
    }

    /// The address of a variable's value, or null if it has none now. With `dont_dereference`, the
    /// place in the frame of an object's address.
    pub fn address_of_variable(
        &self,
        index: u32,
        level: u32,
        dont_dereference: bool,
        also_uninitialized: bool,
    ) -> *mut u8 {
        let Ok(Some(frame)) = self.own_frame(level) else { return null_mut() };
        let Some(view) = frame.variable(index as usize) else { return null_mut() };
        let home = &frame.code.homes[view.local.index()];
        let holds_value = match home.content {
            Content::Scalar(_) => {
                view.is_in_scope && frame.has_reached(home) || !view.indirect && !view.ty.handle
            }
            _ => frame.code.sets.contains(frame.live(), view.local),
        };
        let is_placed = home.slot != u32::MAX;
        let slot = frame.slot(home.slot);
        match (is_placed && holds_value, view.indirect && !dont_dereference) {
            // SAFETY: the slot holds the value's address.
            (true, true) => unsafe { *slot.cast() },
            (true, false) => slot,
            (false, true) => null_mut(),
            (false, false) if is_placed && also_uninitialized => slot,
            (false, false) if matches!(home.content, Content::Value(_)) => null_mut(),
            (false, false) => {
                self.null_handle.set(0);
                self.null_handle.as_ptr().cast()
            }
        }
    }

    /// The class that declares the method at this level.
    pub fn this_class(&self, level: u32) -> Option<ClassRef> {
        let is_pushed = matches!(self.level(level)?, Level::Pushed(..));
        self.function_at(level).filter(|function| function.has_this && !is_pushed)?.owner
    }

    pub fn this_pointer(&self, level: u32) -> *mut u8 {
        let slot = match self.level(level).filter(|_| self.this_class(level).is_some()) {
            Some(Level::Frameless(_)) if level == 0 && self.state() == State::Prepared => {
                Some(self.run.arguments.get().wrapping_add(THIS_SLOT))
            }
            Some(Level::Script(frame, site)) => {
                let inlined =
                    frame.code.sites.get(site.0 as usize).and_then(|site| site.this.local());
                let home = inlined.map(|this| frame.code.homes[this.index()].slot);
                Some(frame.slot(home.unwrap_or(8 * THIS_SLOT as u32)).cast())
            }
            _ => None,
        };
        // SAFETY: the slot holds the method's object.
        slot.map_or(null_mut(), |slot| unsafe { *slot.cast() })
    }
}

impl Frame<'_> {
    /// Whether the frame is within the stretch of code that keeps the local's slot for it.
    pub(super) fn has_reached(&self, home: &Home) -> bool {
        let position = self.record().position;
        home.span.contains(&position)
            && (home.span.start == 0 || home.span.start < position || self.phase == Phase::After)
    }

    pub(super) fn variable(&self, index: usize) -> Option<VariableView> {
        let params = self.function.params.len();
        let stack_offset =
            if index < params { -(index as i32) } else { (index - params) as i32 + 1 };
        let Some(info) = self.code.variables.get(index) else {
            let local = *self.code.temporary_values.get(index - self.code.variables.len())?;
            let home = &self.code.homes[local.index()];
            let Content::Value(class) = home.content else { return None };
            return Some(VariableView {
                name: None,
                ty: Type::new(class.id),
                mode: RefMode::Value,
                is_on_heap: false,
                stack_offset,
                is_in_scope: home.span.contains(&self.record().position),
                local,
                indirect: false,
            });
        };
        let variable = &info.variable;
        Some(VariableView {
            name: variable.name.clone(),
            ty: variable.ty,
            mode: variable.mode,
            is_on_heap: variable.indirect && variable.mode == RefMode::Value,
            stack_offset,
            is_in_scope: info.scope.contains(&self.record().position),
            local: variable.local,
            indirect: variable.indirect,
        })
    }
}

/// # Safety
/// `address` is that of a context.
pub(super) unsafe fn locate(address: usize, found: &mut Whereabouts) {
    // SAFETY: the caller's promise.
    let context = unsafe { &*(address as *const Context) };
    let is_ours =
        is_single_threaded() || active_context().is_some_and(|ours| ptr::eq(ours, context));
    let (is_parked, state) = (context.is_parked.lock(), context.state());
    let entered = context.entered_units.load(Acquire);
    // It is still active while it collects at the end of its call.
    if state == State::Finished
        || is_ours && state == State::Active && context.run.fp.get().is_null()
    {
        found.left |= entered;
    }
    match state {
        State::Suspended if is_ours || *is_parked => {}
        _ if is_ours && (context.is_busy() || context.nesting() > 0) => {}
        State::Active | State::Suspended => return found.possible |= entered,
        // These may be the states of a nested call.
        _ if !is_ours && context.is_nested.load(Acquire) => return found.possible |= entered,
        _ => return,
    }
    let outer = context.outer.borrow();
    let running = outer.iter().chain([&context.run]).flat_map(Activation::frames);
    // An imported function may have returned a reference to one of its module's globals.
    let pinned = context.pinned.borrow();
    // SAFETY: the context holds references to these.
    let imported = pinned.iter().map(|callable| unsafe { (**callable).target.get() });
    let imported = imported.filter(|function| function.decl.signature.returns_ref);
    for unit in
        running.map(|frame| frame.function).chain(imported).filter_map(|f| f.decl.origin.unit)
    {
        if !found.units.contains(&unit) {
            found.units.push(unit);
        }
    }
}
