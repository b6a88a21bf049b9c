//! The run-time twin of a type.

use std::cell::UnsafeCell;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::*;
use crate::types::{Behaviour, FuncId, Name, Primitive, TypeFlags, TypeId, UnitId};

/// How the values of a type come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// A primitive or an enum.
    Primitive(Primitive),
    /// It starts with a [`Header`]: a script object, a built-in container or a function.
    Managed,
    /// The host's add-ref and release behaviours count it.
    Counted,
    /// A reference type that the host keeps alive.
    Uncounted,
    /// A registered value type.
    Value,
}

/// What the objects of a built-in type can refer to, which decides if they can be in a cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Holds {
    #[default]
    Nothing,
    /// Values of its template arguments.
    Arguments,
    Anything,
}

/// How the runtime handles a built-in type. Each function takes the object's address.
#[derive(Clone, Copy, Default)]
pub struct Hooks {
    /// Of a managed type, with its header.
    pub size: u32,
    pub holds: Holds,
    /// Reports every reference that the object owns. It must accept an object that is all zeros.
    pub trace: Option<unsafe fn(*mut u8, &mut Tracer)>,
    /// Releases those references, and leaves the object usable.
    pub clear: Option<unsafe fn(*mut u8)>,
    /// If a dead or garbage container has more than `VALUES_PER_SHEDDING` values that own something,
    /// drops so many and returns true.
    pub shed: Option<unsafe fn(*mut u8) -> bool>,
    /// Frees all that a managed object owns, but not the object.
    pub finalize: Option<unsafe fn(*mut u8)>,
}

/// A member of a script class.
#[derive(Clone, Copy)]
pub struct FieldLayout {
    pub offset: u32,
    pub stored: Stored,
}

/// What is known of a type only when its declaration is complete.
#[derive(Default)]
pub struct Shape {
    /// Of a managed object.
    pub size: u32,
    pub(super) pool: Pool,
    /// Its objects can be part of a cycle.
    pub collectable: bool,
    /// Destroying an object only releases `managed_offsets`.
    pub is_plain: bool,
    /// Where a script object has managed pointers, last first.
    pub managed_offsets: Box<[u32]>,
    pub fields: Box<[FieldLayout]>,
    /// Those that the collector has to read.
    pub(super) referring_fields: Box<[FieldLayout]>,
    /// Its own, then those of its bases.
    pub destructors: Box<[FunctionRef]>,
    /// The virtual table.
    pub methods: Box<[FunctionRef]>,
    /// An open-addressed table from interface methods to their implementations. Its length is a
    /// power of two, and it has an empty entry.
    pub(super) interface_methods: Box<[Option<(FuncId, FunctionRef)>]>,
    /// Its bases and interfaces.
    pub(super) supertypes: Box<[TypeId]>,
    pub(super) behaviours: [Option<FunctionRef>; Behaviour::ReleaseRefs as usize + 1],
    pub default_maker: Option<FunctionRef>,
    pub copy_maker: Option<FunctionRef>,
    pub assignment: Option<FunctionRef>,
}

impl Shape {
    pub fn behaviour(&self, behaviour: Behaviour) -> Option<FunctionRef> {
        self.behaviours[behaviour as usize]
    }

    #[inline(always)]
    pub fn interface_method(&self, method: FuncId) -> Option<FunctionRef> {
        let mask = self.interface_methods.len().wrapping_sub(1);
        let mut index = method.index();
        loop {
            let (key, implementation) = (*self.interface_methods.get(index & mask)?)?;
            if key == method {
                return Some(implementation);
            }
            index += 1;
        }
    }
}

/// Its address is the host's `asITypeInfo*`.
#[repr(C)]
pub struct Class {
    pub(super) api: Api,
    pub id: TypeId,
    /// The host API's type id.
    pub public_id: i32,
    pub lifetime: Lifetime,
    /// As they were when the twin was made.
    pub flags: TypeFlags,
    /// Of a primitive or a value type.
    pub value_size: u32,
    pub name: Name,
    pub unit: Option<UnitId>,
    /// A template instance's arguments, as a container holds them.
    pub arguments: Box<[Stored]>,
    pub hooks: Hooks,
    /// The host's references, which keep its unit alive.
    pub refs: Count,
    pub user_data: UserData,
    /// The template's callback has accepted this instance.
    pub is_approved: AtomicBool,
    /// For a built-in type to keep what it has looked up about this instance.
    pub cache: OnceLock<Box<dyn std::any::Any + Send + Sync>>,
    /// Where each thread counts its objects on the heap. The next tally counts its pins.
    pub(super) tally: u32,
    pub(super) runtime: Twin<Runtime>,
    pub(super) has_shape: AtomicBool,
    pub(super) shape: UnsafeCell<Shape>,
}

impl Class {
    /// Those of declared types come after it.
    pub(super) const DELEGATE_TALLY: u32 = 2;

    pub(super) fn blank(runtime: Twin<Runtime>, name: Name) -> Class {
        Class {
            api: Api::default(),
            id: TypeId::UNTYPED,
            public_id: 0,
            lifetime: Lifetime::Managed,
            flags: TypeFlags::REF,
            value_size: 0,
            name,
            unit: None,
            arguments: Box::default(),
            hooks: Hooks::default(),
            refs: Count::new(0),
            user_data: UserData::default(),
            is_approved: false.into(),
            cache: OnceLock::new(),
            tally: 0,
            runtime,
            has_shape: false.into(),
            shape: UnsafeCell::default(),
        }
    }

    pub(super) fn of_functions(runtime: Twin<Runtime>) -> Box<Class> {
        Box::new(Class { has_shape: true.into(), ..Class::blank(runtime, "function".into()) })
    }

    pub(super) fn of_delegates(runtime: Twin<Runtime>) -> Box<Class> {
        let size = Delegate::HOOKS.size;
        let pool = runtime.heap.pool(size as usize, true);
        Box::new(Class {
            hooks: Delegate::HOOKS,
            tally: Class::DELEGATE_TALLY,
            has_shape: true.into(),
            shape: Shape { size, pool, collectable: true, ..Shape::default() }.into(),
            ..Class::blank(runtime, "delegate".into())
        })
    }

    #[inline(always)]
    pub fn runtime<'engine>(&self) -> &'engine Runtime {
        self.runtime.get()
    }

    #[inline(always)]
    pub fn twin(&self) -> ClassRef {
        Twin(self.into())
    }

    /// The first call takes the program's lock, and must not come while the type is being compiled.
    #[inline(always)]
    pub fn shape(&self) -> &Shape {
        if !self.has_shape.load(Ordering::Acquire) {
            self.find_shape();
        }
        self.known_shape()
    }

    #[cold]
    fn find_shape(&self) {
        self.runtime().lock().shaped_class(self.id);
    }

    /// The shape of a class that has an object, or that came from `Program::shaped_class`.
    #[inline(always)]
    pub fn known_shape(&self) -> &Shape {
        // SAFETY: it is written before `has_shape` is set, and again only by a registration.
        unsafe { &*self.shape.get() }
    }

    #[inline]
    pub fn is_pod(&self) -> bool {
        self.flags.contains(TypeFlags::POD)
    }

    pub fn live_objects(&self) -> usize {
        self.runtime().heap.live_objects(self.tally)
    }

    /// Keeps its unit alive until `unpin`. Unlike with `refs`, threads do not contend for a count.
    #[inline]
    pub fn pin(&self) {
        self.runtime().heap.arena().tally(self.tally + 1).count_made();
    }

    #[inline]
    pub fn unpin(&self) {
        self.runtime().heap.arena().tally(self.tally + 1).count_freed();
    }

    /// Whether anything but its objects keeps it.
    pub(super) fn is_held(&self) -> bool {
        self.refs.get() > 0 || self.runtime().heap.live_objects(self.tally + 1) > 0
    }

    /// False for a class that has had no object.
    pub(super) fn is_known_collectable(&self) -> bool {
        self.has_shape.load(Ordering::Acquire) && self.known_shape().collectable
    }

    /// Whether this class is `other`, inherits from it or implements it.
    #[inline]
    pub fn is_subtype_of(&self, other: TypeId) -> bool {
        self.id == other || other == TypeId::UNTYPED || self.shape().supertypes.contains(&other)
    }

    /// As `is_subtype_of`, for a class that has an object.
    #[inline(always)]
    pub fn is_known_subtype_of(&self, other: TypeId) -> bool {
        let mut is_subtype = self.id == other || other == TypeId::UNTYPED;
        // A plain loop, which is sure to stay inside an instruction's handler.
        let mut supertypes = &*self.known_shape().supertypes;
        while let (false, [first, rest @ ..]) = (is_subtype, supertypes) {
            (is_subtype, supertypes) = (*first == other, rest);
        }
        is_subtype
    }

    /// A managed object with one reference and all else zero, or null if memory is short.
    #[inline]
    pub fn new_object(&self) -> *mut Header {
        self.shape();
        self.new_object_of_known_shape()
    }

    /// As `new_object`, for a class that came from `Program::shaped_class`.
    #[inline(always)]
    pub fn new_object_of_known_shape(&self) -> *mut Header {
        let arena = self.runtime().heap.arena();
        let block = arena.take(self.known_shape().pool);
        if !block.is_null() {
            arena.tally(self.tally).count_made();
            // SAFETY: the block is fresh from this class's pool.
            unsafe { self.claim(block) };
        }
        block.cast()
    }

    /// As `new_object_of_known_shape`, but null whenever that would take a call.
    #[inline(always)]
    pub fn new_object_at_once(&self, arena: &Arena) -> *mut Header {
        let Some(tally) = arena.tally_at_once(self.tally) else { return null_mut() };
        let Some(block) = arena.take_at_once(self.known_shape().pool) else { return null_mut() };
        tally.count_made();
        // SAFETY: the block is fresh from this class's pool.
        unsafe { self.claim(block) };
        block.cast()
    }

    #[inline(always)]
    unsafe fn claim(&self, block: *mut u8) {
        // SAFETY: the block has the object's size, which is a multiple of 8.
        unsafe {
            let mut word = block.add(size_of::<Header>()).cast::<usize>();
            let end = block.add(self.known_shape().size as usize).cast();
            while word < end {
                // Volatile, so that these few words do not become a call of `memset`.
                word.write_volatile(0);
                word = word.add(1);
            }
            Header::publish(block, self.twin());
        }
    }

    /// Frees an object's memory, and nothing that it refers to.
    ///
    /// # Safety
    /// It came from this class's `new_object`, and nothing refers to it. The arena is this thread's.
    #[inline(always)]
    pub(super) unsafe fn free_object(&self, object: *mut Header, arena: &Arena) {
        let tally = self.tally;
        // SAFETY: the caller's promise.
        unsafe { arena.give_back(object.cast(), self.known_shape().pool) };
        arena.tally(tally).count_freed();
    }

    /// Zeroed memory for a value type on the heap, or null if memory is short.
    pub fn allocate_value(&self) -> *mut u8 {
        let (size, heap) = (self.value_size as usize, &self.runtime().heap);
        let arena = heap.arena();
        let value = arena.take(heap.pool(size, false));
        if !value.is_null() {
            arena.tally(self.tally).count_made();
            // SAFETY: the block has that size.
            unsafe { value.write_bytes(0, size) };
        }
        value
    }

    /// # Safety
    /// It came from this class's `allocate_value`, and holds no constructed value.
    pub unsafe fn free_value(&self, value: *mut u8) {
        let heap = &self.runtime().heap;
        let arena = heap.arena();
        // SAFETY: the caller's promise.
        unsafe { arena.give_back(value, heap.pool(self.value_size as usize, false)) };
        arena.tally(self.tally).count_freed();
    }

    /// Calls a registered behaviour that takes at most the engine. `None` if the type has none.
    ///
    /// # Safety
    /// `object` is a live object of this type.
    #[inline]
    pub unsafe fn call_behaviour(&self, behaviour: Behaviour, object: *mut u8) -> Option<u64> {
        let function = self.shape().behaviour(behaviour)?;
        let mut slots = [0, object as u64, self.runtime().engine() as u64, 0];
        // SAFETY: the slots are laid out for a method of at most one parameter.
        Some(unsafe { function.binding.as_ref()?.call(slots.as_mut_ptr()) })
    }

    /// Adds a reference, if the type is counted.
    ///
    /// # Safety
    /// `object` is null or a live object of this type.
    #[inline]
    pub unsafe fn retain(&self, object: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.lifetime {
                _ if object.is_null() => {}
                Lifetime::Managed => drop((*object.cast::<Header>()).add_ref()),
                Lifetime::Counted => drop(self.call_behaviour(Behaviour::AddRef, object)),
                _ => {}
            }
        }
    }

    /// Drops a reference; or destructs and frees a value that came from `allocate_value`.
    ///
    /// # Safety
    /// `object` is null, or the caller owns it or a reference to it.
    #[inline]
    pub unsafe fn release(&self, object: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.lifetime {
                _ if object.is_null() => {}
                Lifetime::Managed => drop(Header::release(object.cast())),
                Lifetime::Counted => drop(self.call_behaviour(Behaviour::Release, object)),
                Lifetime::Value | Lifetime::Primitive(_) => {
                    self.destruct(object);
                    self.free_value(object);
                }
                Lifetime::Uncounted => {}
            }
        }
    }

    /// Runs a value type's destructor, if it has one.
    ///
    /// # Safety
    /// A constructed value of this type lies at `value`.
    #[inline]
    pub unsafe fn destruct(&self, value: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe { self.call_behaviour(Behaviour::Destruct, value) };
    }

    /// The object's weak-reference flag, or null if its type has none. The caller gets no reference.
    ///
    /// # Safety
    /// `object` is null or a live object of this type.
    pub unsafe fn weak_flag(&self, object: *mut u8) -> *mut WeakFlag {
        // SAFETY: the caller's promise.
        unsafe {
            match self.lifetime {
                _ if object.is_null() || self.flags.contains(TypeFlags::FUNCDEF) => null_mut(),
                Lifetime::Managed => (*object.cast::<Header>()).weak_flag(),
                _ => self.call_behaviour(Behaviour::GetWeakRefFlag, object).unwrap_or(0) as *mut _,
            }
        }
    }
}

/// The alignment of a value type, which the host does not register.
pub fn value_alignment(size: u32) -> u32 {
    1 << size.trailing_zeros().min(4)
}
