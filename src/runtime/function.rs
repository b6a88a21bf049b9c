//! The run-time twin of a function, its native binding, and delegates.

use std::any::Any;
use std::ffi::c_void;
use std::ptr::{self, null_mut};
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::*;
use crate::types::{FuncDecl, FuncId, RefMode, Type};

/// The slots of a call, which are 8 bytes each and the same for script and native functions. After
/// these two come the hidden type info, if the function takes it, then the arguments as
/// [`ir::Call`](crate::ir::Call) lists them, then one spare slot.
pub const RESULT_SLOT: usize = 0;
pub const THIS_SLOT: usize = 1;
pub const FIRST_ARGUMENT_SLOT: usize = 2;

/// The most slots that a routine call fills.
pub const ROUTINE_SLOTS: usize = 8;

/// Calls the host. A slot's value is in its low bytes, and the rest of it is arbitrary; so is the
/// result's. The thunk may overwrite the slots.
pub type Thunk = unsafe extern "C" fn(binding: *const Binding, slots: *mut u64) -> u64;

/// How to call one registered function. The runtime reads only `thunk` and the last two fields.
#[derive(Clone)]
#[repr(C)]
pub struct Binding {
    pub thunk: Thunk,
    /// A function pointer or a pointer to a member function.
    pub target: [usize; 4],
    pub auxiliary: *mut c_void,
    /// The twin that holds this copy, which for a template is the instance. Set by the runtime.
    pub function: *const Function,
    /// For thunks that wrap another.
    pub inner: Option<Thunk>,
    /// The last field that the C++ header reads.
    pub api: Api,
    /// Whatever else the thunk needs, kept alive by `owner`.
    pub data: *const c_void,
    pub owner: Option<Arc<dyn Any + Send + Sync>>,
    /// The function constructs its in-place result also when it raises a script exception.
    pub constructs_when_raising: bool,
    /// It is part of the library, which charges for its work.
    pub is_built_in: bool,
    /// The real thunk, if `thunk` keeps collectors away meanwhile, and the heap that those work on.
    pub guarded: Option<(Thunk, Twin<Heap>)>,
    /// Takes its place in a call whose result nothing reads.
    pub if_result_unread: Option<Box<Binding>>,
    /// The same where the object is one of the host's properties.
    pub if_on_property: Option<Box<Binding>>,
}

impl Binding {
    pub fn new(thunk: Thunk) -> Binding {
        Binding {
            thunk,
            target: [0; 4],
            auxiliary: null_mut(),
            function: ptr::null(),
            inner: None,
            api: Api::default(),
            data: ptr::null(),
            owner: None,
            constructs_when_raising: false,
            is_built_in: false,
            guarded: None,
            if_result_unread: None,
            if_on_property: None,
        }
    }

    /// # Safety
    /// `slots` holds this function's arguments.
    #[inline(always)]
    pub unsafe fn call(&self, slots: *mut u64) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { (self.thunk)(self, slots) }
    }
}

/// What an argument's or a result's slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Void,
    /// A primitive or an enum.
    Primitive,
    /// An address.
    Reference,
    /// The address of a value type: of the caller's copy, or where to construct the result.
    Value,
    /// A handle, or a reference type by value. If it is counted, the receiver owns the reference.
    Object,
    /// `?`: an address, and in the next slot a type id.
    Any,
}

#[derive(Clone, Copy)]
pub struct Passed {
    pub passing: Passing,
    /// For the variadic parameter, the slot of the count. Its arguments follow.
    pub slot: u32,
    pub ty: Type,
    pub mode: RefMode,
    pub auto_handle: bool,
    /// The host API's type id.
    pub public_id: i32,
    /// The bytes of the slot that have a meaning.
    pub size: u8,
    /// `size` if it is passed as a primitive, or else 0.
    pub primitive_size: u8,
    pub class: ClassRef,
}

/// How a call finds the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dispatch {
    Script,
    Native,
    /// The virtual twin of a script method: through the object's class.
    Virtual,
    Interface,
    /// Through the function that the host bound.
    Imported,
    /// A funcdef's signature, which cannot be called.
    None,
}

/// What function handles point at, and the host's `asIScriptFunction*`: the start of a [`Function`]
/// or of a [`Delegate`].
#[repr(C)]
pub struct Callable {
    pub header: Header,
    /// The function that runs. For a function, itself.
    pub target: FunctionRef,
    /// A delegate's object. Null for a function.
    pub object: *mut u8,
}

impl Callable {
    #[inline(always)]
    pub fn as_ptr(&self) -> *mut Callable {
        ptr::from_ref(self).cast_mut()
    }

    pub fn as_delegate(&self) -> Option<&Delegate> {
        let is_delegate = self.target.as_ptr().cast() != self.as_ptr();
        // SAFETY: what is not a function is a delegate.
        is_delegate.then(|| unsafe { &*self.as_ptr().cast() })
    }

    pub fn with_user_data<R>(&self, work: impl FnOnce(&UserData) -> R) -> R {
        match self.as_delegate() {
            Some(_) => self.header.with_user_data(work),
            None => work(&self.target.user_data),
        }
    }
}

/// One lowering of a script function. Only the VM knows what it points at.
#[repr(C)]
pub struct Lowered {
    pub entry: AtomicPtr<u8>,
    /// More than any stack has until the code exists, so that one test sends a call to its slow path.
    pub frame_bytes: AtomicUsize,
}

impl Lowered {
    const MISSING: usize = usize::MAX / 4;

    #[inline(always)]
    pub fn exists(&self) -> bool {
        self.frame_bytes.load(Ordering::Acquire) != Lowered::MISSING
    }
}

impl Default for Lowered {
    fn default() -> Lowered {
        Lowered { entry: AtomicPtr::default(), frame_bytes: Lowered::MISSING.into() }
    }
}

/// The program holds one reference to it. Any other keeps its unit alive.
#[repr(C)]
pub struct Function {
    pub callable: Callable,
    /// Optimised, and with statement markers.
    pub lowered: [Lowered; 2],
    pub dispatch: Dispatch,
    pub id: FuncId,
    /// The slots of a call that has no variadic arguments, with the spare one.
    pub slot_count: u32,
    pub has_this: bool,
    /// An argument or the result is an object by value or a handle.
    pub passes_objects: bool,
    /// What a context that calls it keeps beside the slots: an in-place result, and their copy.
    pub keeps_bytes: u32,
    /// It is a script's, and takes and returns no more than a few numbers and references.
    pub is_routine: bool,
    /// Byte `n` is the size of parameter `n`, if that is a primitive in the `n`th argument slot.
    pub argument_sizes: u64,
    /// Its unit's bit in a [`UnitMask`], if it has one.
    pub unit_bit: UnitMask,
    /// A method's index in the virtual table.
    pub table_slot: u32,
    /// The parameters stand for the arguments one to one: none is hidden or variadic.
    pub has_plain_params: bool,
    pub params: Box<[Passed]>,
    pub result: Passed,
    /// The type that it is a member of, which for a template's function is the instance.
    pub owner: Option<ClassRef>,
    /// A template function's arguments.
    pub type_args: Box<[Stored]>,
    pub decl: Arc<FuncDecl>,
    pub binding: Option<Binding>,
    pub user_data: UserData,
    /// What owns the `lowered` code.
    pub code: [OnceLock<Box<dyn Any + Send + Sync>>; 2],
    /// What an imported function is bound to. It owns a reference.
    pub(super) bound: AtomicPtr<Callable>,
}

impl Function {
    /// The class of a script's method, if the two are freed together.
    fn class_that_keeps_it(&self) -> Option<ClassRef> {
        self.owner.filter(|owner| owner.unit.is_some() && owner.unit == self.decl.origin.unit)
    }

    #[inline(always)]
    pub fn runtime<'engine>(&self) -> &'engine Runtime {
        self.callable.header.class.runtime()
    }

    #[inline(always)]
    pub fn twin(&self) -> FunctionRef {
        Twin(self.into())
    }

    /// What a template's constructor or factory receives before its arguments.
    #[inline(always)]
    pub fn type_info(&self) -> Option<ClassRef> {
        self.owner.filter(|_| self.decl.takes_type_info)
    }

    /// Binds or unbinds an imported function. The program's lock must not be held.
    pub fn bind_import(&self, target: Option<&Callable>) {
        let target = target.map_or(null_mut(), Callable::as_ptr);
        // SAFETY: the target is alive, and `bound` owned a reference to the old one.
        unsafe {
            Header::retain(target.cast());
            Header::release(self.bound.swap(target, Ordering::AcqRel).cast());
        }
    }

    /// Where an imported function keeps the handle of what it is bound to.
    pub fn import_cell(&self) -> &AtomicPtr<Callable> {
        &self.bound
    }

    /// What a call of this method on `object` runs. `None` if the object's class lacks the method.
    ///
    /// # Safety
    /// For a virtual or interface method, `object` is a live script object.
    #[inline(always)]
    pub unsafe fn resolve(&self, object: *mut u8) -> Option<FunctionRef> {
        // SAFETY: the caller's promise.
        let class = || unsafe { (*object.cast::<Header>()).class.get() };
        match self.dispatch {
            Dispatch::Virtual
                if Some(class().twin()) == self.owner
                    || class().is_known_subtype_of(self.owner?.id) =>
            {
                class().known_shape().methods.get(self.table_slot as usize).copied()
            }
            Dispatch::Virtual => self.namesake_in(class()),
            Dispatch::Interface => class().known_shape().interface_method(self.id),
            _ => Some(self.twin()),
        }
    }

    /// Hosts look a method up once, and call it on objects of sibling classes and of other builds.
    #[cold]
    fn namesake_in(&self, class: &Class) -> Option<FunctionRef> {
        let ours = &self.decl.signature;
        class.known_shape().methods.iter().copied().find(|method| {
            let theirs = &method.decl.signature;
            method.decl.name == self.decl.name
                && method.decl.is_const() == self.decl.is_const()
                && (theirs.result, theirs.returns_ref) == (ours.result, ours.returns_ref)
                && theirs.identical_params(ours)
        })
    }
}

/// A method bound to an object.
#[repr(C)]
pub struct Delegate {
    pub callable: Callable,
    /// As it was named, before virtual dispatch. The delegate keeps it alive.
    pub method: FunctionRef,
    pub object_class: ClassRef,
}

impl Delegate {
    pub(super) const HOOKS: Hooks = Hooks {
        size: size_of::<Delegate>() as u32,
        holds: Holds::Anything,
        trace: Some(Delegate::trace),
        clear: Some(Delegate::clear),
        shed: None,
        finalize: Some(Delegate::finalize),
    };

    /// A delegate with one reference, which adds its own to `object`. Null if memory is short or the
    /// object lacks the method. Pass a virtual twin to bind virtually.
    ///
    /// # Safety
    /// `object` is a live object of `object_class`.
    pub unsafe fn create(
        method: &Function,
        object: *mut u8,
        object_class: &Class,
    ) -> *mut Callable {
        // SAFETY: the caller's promise; the new object has a delegate's size.
        unsafe {
            let Some(target) = method.resolve(object) else { return null_mut() };
            let class = method.runtime().delegate_class();
            let delegate = class.new_object_of_known_shape().cast::<Delegate>();
            if !delegate.is_null() {
                match method.class_that_keeps_it() {
                    Some(class) => class.pin(),
                    None => _ = method.callable.header.refs.increment(),
                }
                (&raw mut (*delegate).callable.target).write(target);
                (&raw mut (*delegate).method).write(method.twin());
                (&raw mut (*delegate).object_class).write(object_class.twin());
                object_class.retain(object);
                // A collector may be looking.
                AtomicPtr::from_ptr(&raw mut (*delegate).callable.object)
                    .store(object, Ordering::Release);
            }
            delegate.cast()
        }
    }

    unsafe fn trace(delegate: *mut u8, tracer: &mut Tracer) {
        let delegate = delegate.cast::<Delegate>();
        // SAFETY: the hook's argument is a delegate, which is whole once it has its object.
        unsafe {
            let object =
                AtomicPtr::from_ptr(&raw mut (*delegate).callable.object).load(Ordering::Acquire);
            if !object.is_null() {
                tracer.object(&(*delegate).object_class, object);
            }
        }
    }

    unsafe fn clear(delegate: *mut u8) {
        let delegate = delegate.cast::<Delegate>();
        // SAFETY: the hook's argument is a delegate, which owns a reference to its object.
        unsafe {
            let object = (&raw mut (*delegate).callable.object).replace(null_mut());
            (*delegate).object_class.release(object);
        }
    }

    unsafe fn finalize(delegate: *mut u8) {
        // SAFETY: the hook's argument is a delegate.
        unsafe {
            Delegate::clear(delegate);
            let method = (*delegate.cast::<Delegate>()).method;
            match method.class_that_keeps_it() {
                Some(class) => class.unpin(),
                None => _ = method.callable.header.refs.decrement(),
            }
        }
    }
}
