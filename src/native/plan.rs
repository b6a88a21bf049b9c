//! Chooses how a registered function is called.
//!
//! The common cases get a thunk that does nothing but call. The rest share
//! [`prepare_and_call`], which follows a [`Plan`].

use std::ffi::c_void;
use std::sync::Arc;

use super::abi::{Layout, Slot, is_returned_in_memory, microsoft_returns_in_memory};
use super::adapter::*;
use super::cpp_type::{Category, CppType, Route};
use super::foreign::{Foreign, POINTER, Passed};
use super::generic::generic_thunk;
use super::matching::{Answer, Declared, Match};
use super::pointer::NEEDS_THUNK;
use super::registers::Registers;
use super::{Convention, HostFunction, PointerKind};
use crate::constants::asCPP_VOID;
use crate::platform::abi::{HAS_OWN_VARIADICS, Style};
use crate::runtime::{Binding, FIRST_ARGUMENT_SLOT, RESULT_SLOT, THIS_SLOT, Thunk};
use crate::types::{FuncDecl, Param, Primitive, RefMode, Registry, Type, TypeId};

/// Room for whatever a surplus reference refers to, whose size is not known.
const BLANK_BYTES: u32 = 1024;

const CALLEE_DESTROYS: &str = "with Microsoft's ABI, a class with a destructor or a copy constructor is passed \
     by value only to a function of just the declared type: take a reference instead";

/// Why a function cannot be registered, and how to mend that.
#[derive(Debug)]
pub enum Refusal {
    Unsupported(String),
    WrongConvention(String),
    Argument(String),
}

impl Refusal {
    pub(super) fn wrong_convention(kind: PointerKind) -> Refusal {
        let advice = match kind {
            PointerKind::Generic => "a function of one asIScriptGeneric* needs asCALL_GENERIC",
            PointerKind::Method => "a C++ method needs one of the asCALL_THISCALL conventions",
            _ => "a plain function needs one of the asCALL_CDECL conventions",
        };
        Refusal::WrongConvention(advice.into())
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub function: HostFunction<'a>,
    pub convention: Convention,
    pub auxiliary: *mut c_void,
    /// The method belongs to a member of the object, at this offset.
    pub composite_offset: i32,
    /// That member is a pointer.
    pub composite_indirect: bool,
}

/// What the engine brings to every binding.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// The engine releases all handles that a generic function receives.
    pub legacy_generic: bool,
    /// Stands in for a null pointer, which tools that only compile scripts register.
    pub unbound: Thunk,
    /// Raises a script exception.
    pub raise: fn(&str),
}

/// The binding, and a warning if the C++ type does not match the declaration.
pub fn bind(
    registry: &Registry,
    decl: &FuncDecl,
    request: &Request,
    surroundings: Surroundings,
) -> Result<(Binding, Option<String>), Refusal> {
    check_convention(decl, request)?;
    let Request { function, convention, auxiliary, .. } = *request;
    let [first, second, third] = function.target;
    let mut binding = Binding::new(surroundings.unbound);
    binding.target = [first, second, third, FIRST_ARGUMENT_SLOT];
    binding.auxiliary = auxiliary;
    if function.is_null() {
        return Ok((binding, None));
    }
    let mut plan = Plan::new(registry, decl, request, surroundings.legacy_generic);
    if convention == Convention::Generic {
        binding.inner = function.typed_thunk.filter(|_| function.kind == PointerKind::Generic);
        return Ok((plan.into_binding(binding, convention), None));
    }

    let declared = declare(registry, decl, request, plan.spare);
    let refusing = |mismatch: &str| {
        let text = format!("'{}' cannot be called: {mismatch}", registry.show_function(decl));
        Unsound { text, raise: surroundings.raise }.into_binding(binding.clone())
    };
    let unsound = |mismatch: String| {
        Ok((refusing(&mismatch), Some(format!("{mismatch}, so a call raises an exception"))))
    };
    let mut found = match pair(&declared, &function) {
        Ok(found) => found,
        Err(mismatch) => return unsound(mismatch),
    };
    match plan.follow(&declared, &mut found, &function) {
        // Only a C host has nothing but the flags to go by, and is refused for want of them.
        Err(Refusal::Unsupported(advice)) if function.guard.is_some() => return unsound(advice),
        outcome => outcome?,
    }
    let calling = plan.into_binding(binding.clone(), convention);
    Ok(match found.warning {
        Some(mismatch) if found.answer == Answer::Unusable => (
            Binding { if_result_unread: Some(Box::new(calling)), ..refusing(&mismatch) },
            Some(format!("{mismatch}, so a call that uses the result raises an exception")),
        ),
        warning => (calling, warning),
    })
}

fn check_convention(decl: &FuncDecl, request: &Request) -> Result<(), Refusal> {
    let Request { function, convention, auxiliary, .. } = request;
    let unsupported = |advice: &str| Err(Refusal::Unsupported(advice.into()));
    if !function.suits(*convention) {
        return Err(Refusal::wrong_convention(function.kind));
    }
    let is_composite = request.composite_offset != 0 || request.composite_indirect;
    if is_composite && *convention != Convention::Thiscall {
        return Err(Refusal::Argument("a composite offset needs asCALL_THISCALL".into()));
    }
    match (convention, decl.has_this(), convention.takes_object()) {
        (Convention::Generic, ..) => Ok(()),
        _ if decl.signature.variadic => unsupported("a variadic function needs asCALL_GENERIC"),
        _ if decl.is_template() => unsupported("a template function needs asCALL_GENERIC"),
        (_, true, false) => unsupported(
            "this takes an object: use asCALL_THISCALL, asCALL_CDECL_OBJFIRST or asCALL_CDECL_OBJLAST",
        ),
        (_, false, true) if !takes_auxiliary_object(decl, request) => {
            unsupported("this takes no object: use asCALL_CDECL or asCALL_THISCALL_ASGLOBAL")
        }
        _ if convention.calls_auxiliary() && auxiliary.is_null() => {
            Err(Refusal::Argument("this calling convention needs the auxiliary object".into()))
        }
        _ => Ok(()),
    }
}

/// A factory or a global function may receive the auxiliary pointer where a method would receive its object.
fn takes_auxiliary_object(decl: &FuncDecl, request: &Request) -> bool {
    matches!(request.convention, Convention::CdeclObjectFirst | Convention::CdeclObjectLast)
        && !decl.has_this()
        && !request.auxiliary.is_null()
}

/// What each slot from `FIRST_ARGUMENT_SLOT` on holds.
fn argument_slots(registry: &Registry, decl: &FuncDecl) -> Vec<(usize, Slot)> {
    let mut slots = vec![Slot::Pointer; decl.takes_type_info.into()];
    for param in decl.params() {
        slots.push(Slot::of(registry, param.ty, param.mode));
        slots.extend((param.ty.id == TypeId::ANY).then_some(Slot::Primitive(Primitive::Int32)));
    }
    (FIRST_ARGUMENT_SLOT..).zip(slots).collect()
}

fn declare<'a>(
    registry: &'a Registry,
    decl: &FuncDecl,
    request: &Request,
    spare: usize,
) -> Declared<'a> {
    let convention = request.convention;
    let mut arguments = argument_slots(registry, decl);
    let object = (if convention.calls_auxiliary() { spare } else { THIS_SLOT }, Slot::Pointer);
    match convention {
        Convention::CdeclObjectFirst | Convention::ThiscallObjectFirst => {
            arguments.insert(0, object)
        }
        Convention::CdeclObjectLast | Convention::ThiscallObjectLast => arguments.push(object),
        _ => {}
    }
    let mode = if decl.signature.returns_ref { RefMode::InOut } else { RefMode::Value };
    Declared {
        registry,
        ends_with_object: arguments.last() == Some(&object),
        arguments,
        result: Slot::of(registry, decl.signature.result, mode),
        owner: decl.owner.filter(|_| decl.has_this()),
        is_assignment: decl.name.ends_with("Assign"),
        calls_method: convention.calls_method(),
        is_microsoft: request.function.traits.is_microsoft,
    }
}

fn pair(declared: &Declared, function: &HostFunction) -> Result<Match, String> {
    // Hosts erase a function's type by casting it to `void()`.
    let is_erased = function.cpp_types == [asCPP_VOID]
        && !(declared.arguments.is_empty() && declared.result == Slot::Primitive(Primitive::Void));
    let types: Vec<CppType> = function.cpp_types.iter().copied().map(CppType::from_code).collect();
    match types.split_first().filter(|_| !is_erased) {
        Some((result, params)) => declared.pair_with(*result, params),
        None => Ok(Match { follows_declaration: true, ..Match::default() }),
    }
}

/// One argument of the call that is made.
struct Argument {
    slot: usize,
    holds: Slot,
    cpp: Option<CppType>,
}

impl Plan {
    fn new(registry: &Registry, decl: &FuncDecl, request: &Request, legacy_generic: bool) -> Plan {
        let (signature, convention) = (&decl.signature, request.convention);
        let releases_all = convention == Convention::Generic && legacy_generic;
        let is_released = |param: &Param| {
            let is_object = param.mode == RefMode::Value && !registry[param.ty.id].is_value_type();
            let by_value = !param.ty.handle && registry.primitive(param.ty).is_none();
            is_object && (param.auto_handle || releases_all || by_value)
        };
        let is_composite = request.composite_offset != 0 || request.composite_indirect;
        Plan {
            spare: FIRST_ARGUMENT_SLOT + argument_slots(registry, decl).len(),
            calls_auxiliary: convention.calls_auxiliary() || takes_auxiliary_object(decl, request),
            composite: is_composite
                .then_some((request.composite_offset as isize, request.composite_indirect)),
            settles_handles: signature.result_auto_handle
                || signature.params.iter().any(is_released),
            releases_all,
            traits: request.function.traits,
            ..Plan::default()
        }
    }

    /// Chooses the callee, and what is done before and after it.
    fn follow(
        &mut self,
        declared: &Declared,
        found: &mut Match,
        function: &HostFunction,
    ) -> Result<(), Refusal> {
        let mut arguments = self.arguments(declared, found);
        let dropped = found.dropped.iter().map(|index| declared.arguments[*index]);
        let is_handle =
            |(slot, holds): &(usize, Slot)| *holds == Slot::Pointer && *slot != THIS_SLOT;
        self.dropped = dropped.filter(is_handle).map(|argument| argument.0).collect();
        self.settles_handles |= !self.dropped.is_empty();
        self.answer = found.answer;

        if let Some(thunk) = function.typed_thunk.filter(|_| !found.follows_declaration) {
            let order: Vec<usize> = arguments.iter().map(|argument| argument.slot).collect();
            let natural = declared.arguments.iter().map(|argument| argument.0).take(order.len());
            self.is_rearranged = !natural.eq(order.iter().copied());
            self.callee = Callee::Typed(thunk, order);
            return Ok(());
        }
        if self.traits.needs_thunk {
            return Err(Refusal::Unsupported(NEEDS_THUNK.into()));
        }
        if declared.calls_method {
            arguments.insert(0, Argument { slot: THIS_SLOT, holds: Slot::Pointer, cpp: None });
        }
        self.resolves_method = function.kind == PointerKind::Method;
        self.guard = function.guard;
        let cpp_result = function.cpp_types.first().filter(|code| **code != asCPP_VOID);
        let cpp_result = cpp_result.copied().map(CppType::from_code);
        let result = match (found.taken_result.unwrap_or(declared.result), cpp_result) {
            // x86 leaves it on a stack, which must be emptied.
            (Slot::Primitive(Primitive::Void), Some(cpp)) if cpp.category == Category::Real => {
                Slot::Primitive(Primitive::Double)
            }
            (result, _) => result,
        };
        let result_address = self.place_of_result_address(declared, result);
        let mut passed = |holds, cpp| passing(declared.registry, holds, cpp, &mut found.warning);
        let result = match result_address {
            Some(_) => Passed::Direct(Primitive::Void),
            None => passed(result, cpp_result)?,
        };
        let mut passings = Vec::new();
        for Argument { slot, holds, cpp } in arguments {
            let passing = passed(holds, cpp)?;
            let is_indirect = matches!(passing, Passed::Object(Layout::Indirect, _));
            let is_given_away = match cpp.filter(|cpp| cpp.category != Category::Opaque) {
                Some(cpp) => cpp.category == Category::Class,
                None => is_indirect,
            };
            if is_given_away && self.traits.is_microsoft {
                return Err(Refusal::Unsupported(CALLEE_DESTROYS.into()));
            }
            passings.push((slot, if is_indirect { Passed::Direct(POINTER) } else { passing }));
        }
        if let Some(place) = result_address {
            passings.insert(place, (RESULT_SLOT, Passed::Direct(POINTER)));
        }
        self.choose_untyped(&passings, result);
        Ok(())
    }

    /// Which argument is the address for the result, where that is not as a C function has it.
    fn place_of_result_address(&self, declared: &Declared, result: Slot) -> Option<usize> {
        let (Slot::Object(id), registry) = (result, declared.registry) else { return None };
        if self.traits.is_microsoft {
            let from_method = declared.calls_method;
            return microsoft_returns_in_memory(registry, id, from_method)
                .then_some(from_method.into());
        }
        (self.traits.style == Style::Thiscall && is_returned_in_memory(registry, id)).then_some(0)
    }

    /// In the order of the C++ parameters, and then those that are only declared.
    fn arguments(&mut self, declared: &Declared, found: &Match) -> Vec<Argument> {
        let mut left: Vec<_> = declared.arguments.iter().copied().map(Some).collect();
        found.dropped.iter().for_each(|index| left[*index] = None);
        let mut arguments = Vec::new();
        for (cpp, source) in &found.params {
            let source = source.and_then(|(index, route)| Some((left[index].take()?, route)));
            let (slot, holds) = match source {
                Some(((slot, Slot::Primitive(narrow)), Route::Widened)) => {
                    self.widened.push((slot, Primitive::integer(narrow.size(), false)));
                    (slot, Slot::Primitive(Primitive::integer(cpp.size, false)))
                }
                Some((argument, _)) => argument,
                None => self.filler(*cpp),
            };
            arguments.push(Argument { slot, holds, cpp: Some(*cpp) });
        }
        let only_declared = left.into_iter().flatten();
        arguments.extend(only_declared.map(|(slot, holds)| Argument { slot, holds, cpp: None }));
        arguments
    }

    /// What a parameter gets that no declared argument reaches: zero, or the address of zeros.
    fn filler(&mut self, cpp: CppType) -> (usize, Slot) {
        self.blank_bytes = self.blank_bytes.max(cpp.size).max(BLANK_BYTES);
        match cpp.primitive() {
            Some(primitive) => (self.zero_slot(), Slot::Primitive(primitive)),
            None => (self.blank_slot(), Slot::Pointer),
        }
    }

    fn choose_untyped(&mut self, arguments: &[(usize, Passed)], result: Passed) {
        let direct = |passed: &Passed| match passed {
            Passed::Direct(primitive) => Some(*primitive),
            Passed::Object(..) => None,
        };
        let scalars: Option<Vec<_>> =
            arguments.iter().map(|(at, p)| Some((*at, direct(p)?))).collect();
        let registers =
            scalars.as_ref().zip(direct(&result)).and_then(|(s, r)| Registers::new(s, r));
        let is_plain = !(HAS_OWN_VARIADICS && self.traits.fixed_params.is_some());
        let Some(registers) = registers.filter(|_| is_plain) else {
            self.callee = Callee::Foreign(Foreign::new(arguments, result, self.traits));
            return;
        };
        self.callee = Callee::Registers(registers);
        for (slot, ty) in scalars.into_iter().flatten() {
            match ty.size() {
                ..4 => self.widened.push((slot, ty)),
                // C++ hosts hide a parameter of 64 bits behind a cast.
                4 if self.guard.is_some() => self.widened.push((slot, Primitive::UInt32)),
                _ => {}
            }
        }
    }

    fn into_binding(self, mut binding: Binding, convention: Convention) -> Binding {
        binding.constructs_when_raising = true;
        let is_bare = !self.calls_auxiliary
            && self.composite.is_none()
            && !self.settles_handles
            && self.answer == Answer::AsGiven
            && !self.is_rearranged
            && self.blank_bytes == 0
            && !self.resolves_method
            && self.widened.is_empty();
        binding.thunk = match self.callee {
            Callee::Generic if is_bare => return Binding { thunk: generic_thunk, ..binding },
            Callee::Typed(typed, _) if is_bare && convention == Convention::CdeclObjectLast => {
                binding.target[2] = self.spare;
                return Binding { thunk: object_last_thunk, inner: Some(typed), ..binding };
            }
            Callee::Typed(typed, _) if is_bare => {
                binding.target[3] -= usize::from(convention == Convention::CdeclObjectFirst);
                return Binding { thunk: typed, ..binding };
            }
            Callee::Registers(_) if is_bare && self.guard.is_none() => registers_thunk,
            _ => prepare_and_call,
        };
        if self.guard.is_some() {
            type Unwinding = unsafe extern "C-unwind" fn(*const Binding, *mut u64) -> u64;
            // SAFETY: only the C++ guard calls it, and that expects exceptions.
            binding.inner = Some(unsafe { std::mem::transmute::<Unwinding, Thunk>(call_untyped) });
        }
        let plan = Arc::new(self);
        Binding { data: Arc::as_ptr(&plan).cast(), owner: Some(plan), ..binding }
    }
}

/// How a slot travels without a thunk. Where the flags do not say, the C++ type may.
fn passing(
    registry: &Registry,
    holds: Slot,
    cpp: Option<CppType>,
    warning: &mut Option<String>,
) -> Result<Passed, Refusal> {
    let id = match holds {
        Slot::Primitive(primitive) => return Ok(Passed::Direct(primitive)),
        Slot::Pointer | Slot::Reference(_) => return Ok(Passed::Direct(POINTER)),
        Slot::Object(id) => id,
    };
    let decl = &registry[id];
    let advice = || {
        format!(
            "how '{}' is passed by value is not known: register all its properties first, \
             or give it asOBJ_APP_CLASS with asOBJ_APP_CLASS_ALLINTS or _ALLFLOATS",
            registry.show(Type::new(id))
        )
    };
    let by_address = |cpp: CppType| matches!(cpp.category, Category::Class | Category::Reference);
    let layout = match (Layout::of(registry, id), cpp) {
        (None, Some(cpp)) if by_address(cpp) => Layout::Indirect,
        (_, Some(CppType { category: Category::Class, .. })) => Layout::Indirect,
        (Some(layout), _) => layout,
        (None, None) => return Err(Refusal::Unsupported(advice())),
        (None, Some(cpp)) => match cpp.primitive().filter(|_| cpp.size == decl.size) {
            Some(scalar) => Layout::Scalar(scalar),
            None => {
                warning.get_or_insert_with(advice);
                if decl.is_pod() { Layout::integers(decl.size) } else { Layout::Indirect }
            }
        },
    };
    Ok(Passed::Object(layout, decl.size))
}
