//! Chooses how a registered function is called.
//!
//! The common cases get a thunk that does nothing but call. The rest share `prepare_and_call`,
//! which first puts the right objects in the `this` slot and the spare slot, and afterwards settles
//! the counts of `@+` handles.

use std::ffi::c_void;
use std::sync::Arc;

use smallvec::SmallVec;

use super::abi::{Fit, Layout, Slot, describe_cpp_type};
use super::foreign::{self, Foreign};
use super::generic::generic_thunk;
use super::pointer::resolve_method;
use super::registers::Registers;
use super::{Convention, Generic, HostFunction, PointerKind};
use crate::runtime::{Binding, FIRST_ARGUMENT_SLOT, Passing, RESULT_SLOT, THIS_SLOT, Thunk};
use crate::types::{FuncDecl, Primitive, RefMode, Registry, Type, TypeId};

/// Why a function cannot be registered, and how to mend that.
#[derive(Debug)]
pub enum Refusal {
    Unsupported(String),
    WrongConvention(String),
    Argument(String),
    /// The C++ type does not fit the declaration.
    Mismatch(String),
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

enum Callee {
    Generic,
    /// The slots of its arguments, in the C++ order.
    Typed(Thunk, Vec<usize>),
    Registers(Registers),
    Foreign(Foreign),
}

struct Plan {
    callee: Callee,
    /// The slot after the arguments.
    spare: usize,
    /// The script's object moves to the spare slot, and the auxiliary object takes its place.
    calls_auxiliary: bool,
    composite: Option<(isize, bool)>,
    /// The target is a pointer to a member function, which no typed thunk calls.
    resolves_method: bool,
    /// Arguments that the callee may read as wider than they are.
    widened: Vec<(usize, Primitive)>,
    /// Catches C++ exceptions around a call that has no typed thunk.
    guard: Option<Thunk>,
    /// The declaration returns its object, and the C++ assignment operator returns nothing.
    returns_this: bool,
    /// The declaration returns a number, and the C++ function nothing.
    returns_zero: bool,
    settles_handles: bool,
    /// Every handle argument is released, as if it were `@+`.
    releases_all: bool,
}

// SAFETY: libffi only reads a prepared call interface.
unsafe impl Send for Plan {}
// SAFETY: as above.
unsafe impl Sync for Plan {}

/// `unbound` stands in for a null pointer, which tools that only compile scripts register.
/// With `legacy_generic`, the engine releases all handles that a generic function receives.
pub fn bind(
    registry: &Registry,
    decl: &FuncDecl,
    request: &Request,
    legacy_generic: bool,
    unbound: Thunk,
) -> Result<Binding, Refusal> {
    check_convention(decl, request)?;
    let Request { function, convention, auxiliary, .. } = *request;
    let [first, second, third] = function.target;
    let mut binding = Binding::new(unbound);
    binding.target = [first, second, third, FIRST_ARGUMENT_SLOT];
    binding.auxiliary = auxiliary;
    if function.is_null() {
        return Ok(binding);
    }
    binding.constructs_when_raising = true;
    let plan = Plan::new(registry, decl, request, legacy_generic)?;
    let needs_care = plan.calls_auxiliary
        || plan.composite.is_some()
        || plan.settles_handles
        || plan.returns_this
        || plan.returns_zero;
    let is_bare = !needs_care && !plan.resolves_method && plan.widened.is_empty();
    binding.inner = function.typed_thunk.filter(|_| function.kind == PointerKind::Generic);
    binding.thunk = match plan.callee {
        Callee::Generic if !needs_care => return Ok(Binding { thunk: generic_thunk, ..binding }),
        Callee::Typed(typed, _) if !needs_care && convention == Convention::CdeclObjectLast => {
            binding.target[2] = plan.spare;
            return Ok(Binding { thunk: object_last_thunk, inner: Some(typed), ..binding });
        }
        Callee::Typed(typed, _) if !needs_care => {
            binding.target[3] -= usize::from(convention == Convention::CdeclObjectFirst);
            return Ok(Binding { thunk: typed, ..binding });
        }
        Callee::Registers(_) if is_bare && plan.guard.is_none() => registers_thunk,
        _ => prepare_and_call,
    };
    if plan.guard.is_some() {
        type Unwinding = unsafe extern "C-unwind" fn(*const Binding, *mut u64) -> u64;
        // SAFETY: only the C++ guard calls it, and that expects exceptions.
        binding.inner = Some(unsafe { std::mem::transmute::<Unwinding, Thunk>(call_untyped) });
    }
    let plan = Arc::new(plan);
    Ok(Binding { data: Arc::as_ptr(&plan).cast(), owner: Some(plan), ..binding })
}

/// Whether the declaration returns a number and the C++ function nothing. Hosts get by with that in
/// the original, as long as no script uses the result.
pub fn lacks_result(registry: &Registry, decl: &FuncDecl, request: &Request) -> bool {
    let signature = &decl.signature;
    !signature.returns_ref
        && !signature.result.is_void()
        && registry.primitive(signature.result).is_some()
        && request.convention != Convention::Generic
        && matches!(request.function.cpp_types, [super::cpp_type::VOID, _, ..])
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

/// A factory may receive the auxiliary pointer where a method would receive its object.
fn takes_auxiliary_object(decl: &FuncDecl, request: &Request) -> bool {
    matches!(request.convention, Convention::CdeclObjectFirst | Convention::CdeclObjectLast)
        && decl.owner.is_some()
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

impl Plan {
    fn new(
        registry: &Registry,
        decl: &FuncDecl,
        request: &Request,
        legacy_generic: bool,
    ) -> Result<Plan, Refusal> {
        let (signature, convention) = (&decl.signature, request.convention);
        let mut arguments = argument_slots(registry, decl);
        let is_generic = convention == Convention::Generic;
        let releases_all = is_generic && legacy_generic;
        let is_released = |param: &crate::types::Param| {
            let is_object = param.mode == RefMode::Value && !registry[param.ty.id].is_value_type();
            let by_value = !param.ty.handle && registry.primitive(param.ty).is_none();
            is_object && (param.auto_handle || releases_all || by_value)
        };
        let is_composite = request.composite_offset != 0 || request.composite_indirect;
        let mut plan = Plan {
            callee: Callee::Generic,
            spare: FIRST_ARGUMENT_SLOT + arguments.len(),
            calls_auxiliary: convention.calls_auxiliary() || takes_auxiliary_object(decl, request),
            composite: is_composite
                .then_some((request.composite_offset as isize, request.composite_indirect)),
            resolves_method: false,
            widened: Vec::new(),
            guard: None,
            returns_this: false,
            returns_zero: lacks_result(registry, decl, request),
            settles_handles: signature.result_auto_handle
                || signature.params.iter().any(is_released),
            releases_all,
        };
        if is_generic {
            return Ok(plan);
        }
        match convention {
            Convention::CdeclObjectFirst => arguments.insert(0, (THIS_SLOT, Slot::Pointer)),
            Convention::CdeclObjectLast => arguments.push((THIS_SLOT, Slot::Pointer)),
            Convention::ThiscallObjectFirst => arguments.insert(0, (plan.spare, Slot::Pointer)),
            Convention::ThiscallObjectLast => arguments.push((plan.spare, Slot::Pointer)),
            _ => {}
        }
        let mode = if signature.returns_ref { RefMode::InOut } else { RefMode::Value };
        plan.returns_this = signature.returns_ref
            && decl.owner == Some(signature.result.id)
            && decl.name.ends_with("Assign")
            && matches!(request.function.cpp_types, [super::cpp_type::VOID, _, ..]);
        let result = match plan.returns_this || plan.returns_zero {
            true => Slot::Primitive(Primitive::Void),
            false => Slot::of(registry, signature.result, mode),
        };
        match fitting_thunk(registry, &request.function, &arguments, result)? {
            Some(thunk) => {
                plan.callee = Callee::Typed(thunk, arguments.iter().map(|a| a.0).collect())
            }
            None => {
                if convention.calls_method() {
                    arguments.insert(0, (THIS_SLOT, Slot::Pointer));
                }
                plan.resolves_method = request.function.kind == PointerKind::Method;
                plan.guard = request.function.guard;
                plan.choose_untyped(registry, &arguments, result)?;
            }
        }
        Ok(plan)
    }

    fn choose_untyped(
        &mut self,
        registry: &Registry,
        arguments: &[(usize, Slot)],
        result: Slot,
    ) -> Result<(), Refusal> {
        let passed = |slot: Slot, is_result: bool| match slot {
            Slot::Primitive(primitive) => Ok(foreign::Passed::Direct(primitive)),
            Slot::Pointer => Ok(foreign::Passed::Direct(foreign::POINTER)),
            Slot::Object(id) => match Layout::of(registry, id) {
                Some(Layout::Indirect) if !is_result => {
                    Ok(foreign::Passed::Direct(foreign::POINTER))
                }
                Some(layout) => Ok(foreign::Passed::Object(layout, registry[id].size)),
                None => Err(Refusal::Unsupported(format!(
                    "how '{}' is passed by value is not known: register all its properties first, \
                     or give it asOBJ_APP_CLASS with asOBJ_APP_CLASS_ALLINTS or _ALLFLOATS",
                    registry.show(Type::new(id))
                ))),
            },
        };
        let arguments = arguments.iter().map(|(at, slot)| Ok((*at, passed(*slot, false)?)));
        let (arguments, result) =
            (arguments.collect::<Result<Vec<_>, _>>()?, passed(result, true)?);
        let direct = |passed: &foreign::Passed| match passed {
            foreign::Passed::Direct(primitive) => Some(*primitive),
            foreign::Passed::Object(..) => None,
        };
        let scalars: Option<Vec<_>> =
            arguments.iter().map(|(at, p)| Some((*at, direct(p)?))).collect();
        let registers =
            scalars.as_ref().zip(direct(&result)).and_then(|(s, r)| Registers::new(s, r));
        self.callee = match registers {
            Some(registers) => {
                self.widened =
                    scalars.into_iter().flatten().filter(|(_, ty)| ty.size() < 4).collect();
                Callee::Registers(registers)
            }
            None => Callee::Foreign(Foreign::new(&arguments, result)),
        };
        Ok(())
    }
}

/// The typed thunk, unless the function has to be called as a bare pointer would be.
fn fitting_thunk(
    registry: &Registry,
    function: &HostFunction,
    arguments: &[(usize, Slot)],
    result: Slot,
) -> Result<Option<Thunk>, Refusal> {
    let (Some(thunk), [cpp_result, cpp_params @ ..]) = (function.typed_thunk, function.cpp_types)
    else {
        return Ok(None);
    };
    // Hosts erase a function's type by casting it to `void()`.
    if function.cpp_types == [super::cpp_type::VOID] {
        return Ok(
            (arguments.is_empty() && result == Slot::Primitive(Primitive::Void)).then_some(thunk)
        );
    }
    // A function that has no use for its object may leave that last parameter out.
    let omits_object =
        matches!(arguments.last(), Some((THIS_SLOT, _))) && cpp_params.len() + 1 == arguments.len();
    if cpp_params.len() != arguments.len() && !omits_object {
        return Err(Refusal::Mismatch(format!(
            "the C++ function takes {} parameters, but this declaration and calling convention pass {}",
            cpp_params.len(),
            arguments.len()
        )));
    }
    let params = arguments.iter().map(|argument| argument.1).zip(cpp_params);
    let mut worst = Fit::Exact;
    for (index, (slot, cpp)) in [(result, cpp_result)].into_iter().chain(params).enumerate() {
        worst = worst.max(slot.fit(registry, *cpp, index == 0));
        if worst == Fit::Impossible {
            let part = if index == 0 { "the result".into() } else { format!("parameter {index}") };
            let declared = match slot {
                Slot::Primitive(primitive) => format!("'{}'", primitive.name()),
                Slot::Pointer => "a reference or a handle".into(),
                Slot::Object(id) => format!("'{}' by value", registry.show(Type::new(id))),
            };
            let cpp = describe_cpp_type(*cpp);
            let message =
                format!("{part} of the C++ function is {cpp}, but is declared as {declared}");
            return Err(Refusal::Mismatch(message));
        }
    }
    Ok((worst == Fit::Exact).then_some(thunk))
}

/// The third word of the target is the spare slot.
unsafe extern "C" fn object_last_thunk(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: `bind` set the inner thunk, and a call has its spare slot.
    unsafe {
        *slots.add((*binding).target[2]) = *slots.add(THIS_SLOT);
        (*binding).inner.unwrap_unchecked()(binding, slots)
    }
}

unsafe extern "C" fn registers_thunk(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: `bind` gave the binding a plan with registers.
    unsafe {
        match &(*(*binding).data.cast::<Plan>()).callee {
            Callee::Registers(registers) => registers.call((*binding).target[0], slots),
            _ => 0,
        }
    }
}

unsafe extern "C-unwind" fn call_untyped(binding: *const Binding, slots: *mut u64) -> u64 {
    // SAFETY: the binding has a plan, which describes its target and these slots.
    unsafe {
        let plan = &*(*binding).data.cast::<Plan>();
        let [mut code, adjustment, ..] = (*binding).target;
        if plan.resolves_method {
            let this;
            (code, this) = resolve_method([code, adjustment], *slots.add(THIS_SLOT) as *mut c_void);
            *slots.add(THIS_SLOT) = this as u64;
        }
        for (slot, ty) in &plan.widened {
            let (slot, unused) = (slots.add(*slot), 64 - 8 * ty.size());
            let top = *slot << unused;
            *slot = if ty.is_signed() { (top as i64 >> unused) as u64 } else { top >> unused };
        }
        match &plan.callee {
            Callee::Registers(registers) => registers.call(code, slots),
            Callee::Foreign(foreign) => foreign.call(code, slots),
            Callee::Generic | Callee::Typed(..) => 0,
        }
    }
}

unsafe extern "C" fn prepare_and_call(binding: *const Binding, slots: *mut u64) -> u64 {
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
        let result = match (&plan.callee, plan.guard) {
            (Callee::Generic, _) => generic_thunk(binding, slots),
            (Callee::Typed(thunk, order), _) => {
                let mut ordered =
                    SmallVec::<[u64; 32]>::from_slice(&[*slots.add(RESULT_SLOT), *this]);
                ordered.extend(order.iter().map(|slot| *slots.add(*slot)));
                let result = thunk(binding, ordered.as_mut_ptr());
                *slots.add(RESULT_SLOT) = ordered[RESULT_SLOT];
                result
            }
            (_, Some(guard)) => guard(binding, slots),
            (_, None) => call_untyped(binding, slots),
        };
        if plan.settles_handles {
            settle_handles(&Generic::new(&*binding, slots), result, plan.releases_all);
        }
        match (plan.returns_this, plan.returns_zero) {
            (true, _) => object,
            (_, true) => 0,
            _ => result,
        }
    }
}

/// The result comes first, since it may be one of the arguments.
unsafe fn settle_handles(call: &Generic, result: u64, releases_all: bool) {
    let declared = &call.function().result;
    // SAFETY: these slots hold live objects or null, and the call owns a reference to each argument.
    unsafe {
        if declared.auto_handle && declared.passing == Passing::Object && !releases_all {
            declared.class.retain(result as *mut u8);
        }
        for argument in (0..call.argument_count()).filter_map(|index| call.argument(index)) {
            if let Some(param) = argument.param.filter(|param| param.passing == Passing::Object)
                && (param.auto_handle || releases_all || !param.ty.handle)
            {
                param.class.release(argument.bits() as *mut u8);
            }
        }
    }
}
