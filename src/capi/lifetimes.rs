//! The engine's functions that create, copy, cast and release objects of any type, and the collector.

use std::ffi::{c_int, c_void};

use super::boundary::{answer, non_null, put, required, status, value};
use super::types::asCIRCULARREFFUNC_t;
use crate::constants::asGC_FULL_CYCLE;
use crate::engine::{Code, CycleCallback, Engine};
use crate::native::Guard;
use crate::runtime::{Callable, Class, Delegate, Lifetime, Progress, WeakFlag, report_reference};
use crate::types::{Behaviour, TypeFlags};
use crate::vm;

/// An object with its type, both of this engine.
fn typed<'a>(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&'a Class>,
) -> Option<(*mut u8, &'a Class)> {
    non_null(object.cast()).zip(own(engine, info))
}

fn own<'a>(engine: Option<&Engine>, info: Option<&'a Class>) -> Option<&'a Class> {
    info.filter(|class| {
        engine.is_some_and(|engine| std::ptr::eq(class.runtime(), &*engine.runtime))
    })
}

/// A new object from the type's default constructor or factory. The caller owns it, and ends it
/// with asEngine_ReleaseScriptObject.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_CreateScriptObject(
    engine: Option<&Engine>,
    info: Option<&Class>,
) -> *mut c_void {
    // SAFETY: the type is wholly declared once the host has it.
    answer(own(engine, info), |class| Some(unsafe { vm::create(class) }.ok()?.cast()))
}

/// A copy of an object. The caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_CreateScriptObjectCopy(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&Class>,
) -> *mut c_void {
    answer(typed(engine, object, info), |(object, class)| {
        // SAFETY: the host says that it is a live object of that type.
        Some(unsafe { vm::create_copy(class, object) }.ok()?.cast())
    })
}

/// An object of a script class on which no script code has run, for a deserialiser to fill in. The
/// caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_CreateUninitializedScriptObject(
    engine: Option<&Engine>,
    info: Option<&Class>,
) -> *mut c_void {
    answer(engine.zip(own(engine, info)), |(engine, class)| {
        Some(engine.create_uninitialized(class)?.cast())
    })
}

/// A function handle that calls the method on `object`, and holds a reference to it. The caller
/// owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_CreateDelegate(
    engine: Option<&Engine>,
    method: Option<&Callable>,
    object: *mut c_void,
) -> *mut Callable {
    answer(method.filter(|method| method.as_delegate().is_none()), |method| {
        let (function, object) = (method.target, non_null(object)?);
        let class = own(engine, function.owner.map(|owner| owner.get()))
            .filter(|_| function.decl.role == crate::types::Role::Method)?;
        let has_handles = class.flags.contains(TypeFlags::REF)
            && !class.flags.intersects(TypeFlags::SCOPED | TypeFlags::NOHANDLE);
        // SAFETY: the host says that it is a live object of the method's type.
        has_handles.then(|| unsafe { Delegate::create(&function, object.cast(), class) })
    })
}

/// Copies one object's value into another of the same type.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_AssignScriptObject(
    engine: Option<&Engine>,
    target: *mut c_void,
    source: *mut c_void,
    info: Option<&Class>,
) -> c_int {
    status(typed(engine, target, info).zip(non_null(source)), |((target, class), source)| {
        let engine = Engine::of(class.runtime());
        if class.flags.contains(TypeFlags::REF)
            && engine.program().registry.options.disallow_value_assign_for_ref_types
        {
            vm::raise("Cannot do value assignment");
            return Err(Code::NotSupported);
        }
        // Only a container assigns a `ref` as a handle.
        if class.shape().assignment.is_some_and(|operator| &*operator.decl.name == "opHndlAssign") {
            return Err(Code::NotSupported);
        }
        // SAFETY: the host says that both are live objects of that type.
        unsafe { vm::assign(class, target, source.cast()) }.map_err(|_| Code::NotSupported)
    })
}

/// Drops a reference to an object, or destroys and frees a value that the engine created.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_ReleaseScriptObject(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&Class>,
) {
    // SAFETY: the host says that it owns such an object.
    value(typed(engine, object, info), |(object, class)| unsafe { class.release(object) });
}

/// Adds a reference to an object of a counted type.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_AddRefScriptObject(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&Class>,
) {
    // SAFETY: the host says that it is a live object of that type.
    value(typed(engine, object, info), |(object, class)| unsafe { class.retain(object) });
}

/// Casts as scripts do. `outObject` gets NULL if the object is no `to`; else the caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_RefCastObject(
    engine: Option<&Engine>,
    object: *mut c_void,
    from: Option<&Class>,
    to: Option<&Class>,
    outObject: Option<&mut *mut c_void>,
    implicitOnly: bool,
) -> c_int {
    status(engine.zip(outObject), |(this, result)| {
        *result = std::ptr::null_mut();
        let (from, to) = required(own(engine, from).zip(own(engine, to)))?;
        // SAFETY: the host says that it is null or a live object of that type.
        *result = unsafe { this.cast(object.cast(), from, to, implicitOnly) }.cast();
        Ok(())
    })
}

/// The flag that is set when the object dies, or NULL if its type has none.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_GetWeakRefFlagOfScriptObject(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&Class>,
) -> *mut WeakFlag {
    // SAFETY: the host says that it is a live object of that type.
    value(typed(engine, object, info), |(object, class)| unsafe { class.weak_flag(object) })
}

/// Frees garbage cycles: all of them with asGC_FULL_CYCLE, else in `iterations` bounded steps.
/// Returns 0 when a round is complete, and else 1.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_GarbageCollect(
    engine: Option<&Engine>,
    flags: u32,
    iterations: u32,
) -> c_int {
    status(engine, |engine| {
        let is_done = |progress| progress == Progress::Finished;
        Ok(!match flags & asGC_FULL_CYCLE {
            0 => (0..iterations).any(|_| is_done(engine.runtime.collect_step())),
            _ => is_done(engine.runtime.collect_all()),
        })
    })
}

/// Collects for about so long, as a game may in each frame. The automatic steps have that much less
/// to do. Returns 0 when a round is complete, which ends the call early, and else 1.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_GarbageCollectFor(engine: Option<&Engine>, microseconds: u32) -> c_int {
    let time = std::time::Duration::from_micros(microseconds.into());
    status(engine, |engine| Ok(engine.runtime.collect_for(time) != Progress::Finished))
}

/// Has one release destroy only about so many objects, and leave the rest of a large structure to the
/// collector's steps. With 0, the default, everything dies at once.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_SetDestructionLimit(engine: Option<&Engine>, objects: u32) -> c_int {
    status(engine, |engine| {
        let most = (objects as usize).min(i32::MAX as usize / 2);
        engine.runtime.collector.most_per_release.store(most, std::sync::atomic::Ordering::Relaxed);
        Ok(())
    })
}

/// All the work that the collector has done, in units that each take about 10 ns. With one thread it
/// is the same on every run.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_GetGCWork(engine: Option<&Engine>) -> u64 {
    value(engine, |engine| engine.runtime.collector_counts().work)
}

/// The objects that could be in a cycle, those that the collector has destroyed, and those that it
/// found in cycles. It has no generations, so the last two are 0.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_GetGCStatistics(
    engine: Option<&Engine>,
    outCurrentSize: Option<&mut u32>,
    outDestroyed: Option<&mut u32>,
    outDetected: Option<&mut u32>,
    outNewObjects: Option<&mut u32>,
    outNewDestroyed: Option<&mut u32>,
) {
    value(engine, |engine| {
        let statistics = engine.runtime.collector_statistics();
        put(outCurrentSize, statistics.tracked as u32);
        put(outDestroyed, statistics.destroyed as u32);
        put(outDetected, statistics.detected as u32);
        put(outNewObjects, 0);
        put(outNewDestroyed, 0);
    });
}

/// Hands the collector a new object of an asOBJ_GC type, to which it adds a reference. Returns its
/// sequence number.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_NotifyGarbageCollectorOfNewObject(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&Class>,
) -> c_int {
    let is_collectable = |class: &Class| {
        class.lifetime == Lifetime::Counted
            && class.shape().behaviour(Behaviour::GetRefCount).is_some()
    };
    // SAFETY: the host says that it is a live object of that type.
    status(
        typed(engine, object, info).filter(|(_, class)| is_collectable(class)),
        |(object, class)| Ok(unsafe { class.runtime().hold_for_collector(object, class) }),
    )
}

/// One of the objects that could be in a cycle.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_GetObjectInGC(
    engine: Option<&Engine>,
    index: u32,
    outSequence: Option<&mut u32>,
    outObject: Option<&mut *mut c_void>,
    outType: Option<&mut *mut Class>,
) -> c_int {
    status(engine, |engine| {
        let found = engine.runtime.tracked_object(index as usize);
        put(outSequence, found.map_or(0, |found| found.2));
        put(outObject, found.map(|found| found.0.cast()).unwrap_or_default());
        put(outType, found.map(|found| found.1.as_ptr()).unwrap_or_default());
        required(found).map(drop)
    })
}

/// Reports one owned reference, from inside asBEHAVE_ENUMREFS.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_GCEnumCallback(engine: Option<&Engine>, reference: *mut c_void) {
    value(engine.zip(non_null(reference)), |(_, object)| report_reference(object.cast()));
}

/// Reports the references of an owned value type, from inside asBEHAVE_ENUMREFS.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_ForwardGCEnumReferences(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&Class>,
) {
    // SAFETY: the host says that it is a live value of that type.
    value(typed(engine, object, info), |(object, class)| unsafe {
        class.forward_references(object)
    });
}

/// Has an owned value type release its references, from inside asBEHAVE_RELEASEREFS.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_ForwardGCReleaseReferences(
    engine: Option<&Engine>,
    object: *mut c_void,
    info: Option<&Class>,
) {
    let is_value = |(_, class): &(_, &Class)| class.lifetime == Lifetime::Value;
    // SAFETY: the host says that it is a live value of that type.
    value(typed(engine, object, info).filter(is_value), |(object, class)| unsafe {
        class.release_references(object)
    });
}

/// Sets what is told of each object in a garbage cycle, before the cycle is broken.
#[unsafe(no_mangle)]
pub extern "C" fn asEngine_SetCircularRefDetectedCallback(
    engine: Option<&Engine>,
    callback: asCIRCULARREFFUNC_t,
    param: *mut c_void,
) {
    value(engine, |engine| {
        engine.set_cycle_callback(callback.map(|report| CycleCallback {
            report,
            host: param,
            guard: Guard::offered(),
        }))
    });
}
