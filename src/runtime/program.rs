//! All that one engine declared, with the code and the twins of it.

use std::ptr::NonNull;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::globals::{Displaced, GlobalCell};
use super::*;
use crate::ir::saved::Archive;
use crate::ir::{Body, opt};
use crate::types::*;

/// A sparse table by id.
pub(super) struct ById<T>(Vec<Option<T>>);

impl<T> Default for ById<T> {
    fn default() -> Self {
        ById(Vec::new())
    }
}

impl<T> ById<T> {
    pub(super) fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index)?.as_ref()
    }

    pub(super) fn set(&mut self, index: usize, value: T) {
        if self.0.len() <= index {
            self.0.resize_with(index + 1, || None);
        }
        self.0[index] = Some(value);
    }

    pub(super) fn take(&mut self, index: usize) -> Option<T> {
        self.0.get_mut(index)?.take()
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter().flatten()
    }
}

#[derive(Default)]
pub struct Program {
    pub registry: Registry,
    pub(super) runtime: Option<Twin<Runtime>>,
    pub(super) bodies: ById<Arc<Body>>,
    pub(super) archives: FxHashMap<UnitId, Archive>,
    pub(super) inlinable: opt::Inlinable,
    pub(super) bindings: ById<Binding>,
    pub(super) classes: ById<ClassRef>,
    pub(super) functions: ById<FunctionRef>,
    pub(super) virtual_functions: ById<FunctionRef>,
    pub(super) globals: ById<GlobalCell>,
    pub(super) displaced: Vec<Displaced>,
    pub(super) hooks: FxHashMap<TypeId, Hooks>,
    /// The units that no module holds any more.
    pub(super) abandoned: Vec<UnitId>,
    /// How many of those there were when a sweep last had the collector take a step.
    pub(super) lingering: usize,
    /// For each unit that was asked about, the subclasses and implementers of its types.
    pub(super) subtypes: FxHashMap<UnitId, FxHashMap<TypeId, Vec<TypeId>>>,
    /// How many tallies its classes have had, and those that are free again.
    tallies: u32,
    pub(super) spare_tallies: Vec<u32>,
    /// Classes of freed units, which a collector on another thread may still have been reading.
    pub(super) doomed: Vec<Dying>,
    /// Twins whose declarations were removed while the engine lives on.
    pub(super) retired: Vec<Dying>,
}

impl Program {
    pub fn runtime<'engine>(&self) -> &'engine Runtime {
        self.runtime.expect("set by `Runtime::new`").get()
    }

    pub fn set_body(&mut self, function: FuncId, body: Arc<Body>) {
        self.bodies.set(function.index(), body);
    }

    /// Gives a loaded unit its code.
    pub fn set_archive(&mut self, unit: UnitId, code: Archive) {
        self.registry[unit].is_unproven = true;
        self.archives.insert(unit, code);
    }

    pub fn body(&mut self, function: FuncId) -> Option<Arc<Body>> {
        if self.bodies.get(function.index()).is_none() {
            let unit = self.registry.find_function(function)?.origin.unit?;
            let archive = self.archives.get_mut(&unit)?;
            let body = archive.take(&mut self.registry, function)?;
            self.set_body(function, Arc::new(body));
        }
        self.bodies.get(function.index()).cloned()
    }

    /// Call it before the function's twin is made.
    pub fn bind(&mut self, function: FuncId, binding: Binding) {
        self.bindings.set(function.index(), binding);
    }

    /// The binding of a registered function, or of the one that it is an instance of.
    pub fn binding(&self, function: FuncId) -> Option<&Binding> {
        std::iter::successors(Some(function), |id| self.registry[*id].instance_of)
            .find_map(|id| self.bindings.get(id.index()))
    }

    /// Gives a built-in type or template its hooks. Call it before the type's twin is made.
    pub fn set_hooks(&mut self, ty: TypeId, hooks: Hooks) {
        self.hooks.insert(ty, hooks);
    }

    pub(super) fn hooks_of(&self, ty: TypeId) -> Option<Hooks> {
        self.hooks.get(&ty).or_else(|| self.hooks.get(&self.registry[ty].template?)).copied()
    }

    /// Says where a registered global lies.
    pub fn set_host_global(&mut self, id: GlobalId, address: *mut u8) {
        let stored = self.stored(self.registry[id].ty);
        self.globals.set(id.index(), GlobalCell::of_host(address, stored));
    }

    /// A script's global gets zeroed memory when it is first asked for.
    pub fn global(&mut self, id: GlobalId) -> Global {
        self.existing_global(id).unwrap_or_else(|| {
            let cell = GlobalCell::zeroed(self.stored(self.registry[id].ty));
            let global = cell.global;
            self.globals.set(id.index(), cell);
            global
        })
    }

    pub(super) fn existing_global(&self, id: GlobalId) -> Option<Global> {
        self.globals.get(id.index()).map(|cell| cell.global)
    }

    /// How a field or a global holds this type.
    pub fn stored(&mut self, ty: Type) -> Stored {
        Stored::in_variable(ty, self.registry.public_type_id(ty), self.class(ty.id))
    }

    pub fn existing_class(&self, id: TypeId) -> Option<ClassRef> {
        self.classes.get(id.index()).copied()
    }

    /// The twin of a type, whose members need not be declared yet.
    pub fn class(&mut self, id: TypeId) -> ClassRef {
        self.existing_class(id).unwrap_or_else(|| self.make_class(id))
    }

    fn make_class(&mut self, id: TypeId) -> ClassRef {
        let arguments = self.registry[id].type_args.clone();
        let by_pointer = self.registry.options.elements_by_pointer;
        let arguments =
            arguments.into_iter().map(|ty| self.stored(ty).in_container(by_pointer)).collect();
        let tally = self.spare_tallies.pop().unwrap_or_else(|| {
            self.tallies += 2;
            Class::DELEGATE_TALLY + self.tallies
        });
        let decl = &self.registry[id];
        let lifetime = lifetime_of(&self.registry, id);
        let class = Twin::leak(Class {
            id,
            public_id: self.registry.public_type_id(Type::new(id)),
            lifetime,
            flags: decl.flags,
            value_size: if let Lifetime::Primitive(ty) = lifetime { ty.size() } else { decl.size },
            unit: decl.origin.unit,
            arguments,
            tally,
            hooks: self.hooks_of(id).unwrap_or_default(),
            ..Class::blank(Twin(self.runtime().into()), decl.name.clone())
        });
        self.classes.set(id.index(), class);
        class
    }

    /// The twin of a type that is wholly declared, with its shape worked out.
    pub fn shaped_class(&mut self, id: TypeId) -> ClassRef {
        let class = self.class(id);
        if !class.has_shape.load(Ordering::Acquire) {
            let shape = self.make_shape(&class);
            // SAFETY: nothing reads the shape until `has_shape` is set.
            unsafe { *class.shape.get() = shape };
            class.has_shape.store(true, Ordering::Release);
        }
        class
    }

    /// Call it when a registered type or template has gained a behaviour or an `opAssign`.
    pub fn behaviours_changed(&mut self, id: TypeId) {
        let mut affected: Vec<ClassRef> = self.existing_class(id).into_iter().collect();
        if self.registry[id].flags.contains(TypeFlags::TEMPLATE) {
            let is_instance = |class: &&ClassRef| self.registry[class.id].template == Some(id);
            affected.extend(self.classes.values().filter(is_instance));
        }
        for class in affected {
            if class.has_shape.swap(false, Ordering::AcqRel) {
                self.shaped_class(class.id);
            }
        }
    }

    fn make_shape(&mut self, class: &Class) -> Shape {
        let id = class.id;
        self.registry.complete(id);
        let mut shape = Shape::default();
        if self.registry[id].kind == TypeKind::Class {
            self.lay_out_fields(id, &mut shape);
            self.fill_method_tables(id, &mut shape);
        } else {
            shape.size = class.hooks.size.next_multiple_of(8);
            for (behaviour, function) in self.registry[id].behaviours.others.clone() {
                shape.behaviours[behaviour as usize] = Some(self.function(function));
            }
        }
        if class.lifetime == Lifetime::Managed {
            shape.collectable = self.can_be_in_cycle(id);
            shape.pool = self.runtime().heap.pool(shape.size as usize, shape.collectable);
        }
        let registry = &self.registry;
        let bases = registry.lineage(id).skip(1);
        shape.supertypes = bases.chain(registry[id].interfaces.iter().copied()).collect();
        // A container assigns a `ref` and its kin as handles.
        let as_handle = || {
            let mut operators = registry[id].members.methods("opHndlAssign");
            operators.find(|it| {
                registry[id].flags.contains(TypeFlags::ASHANDLE) && registry.takes_only(*it, id)
            })
        };
        let assignment = registry.copy_assignment(id).or_else(as_handle);
        let special = [registry.default_maker(id), registry.copy_maker(id), assignment];
        [shape.default_maker, shape.copy_maker, shape.assignment] =
            special.map(|function| Some(self.function(function?)));
        shape
    }

    fn lay_out_fields(&mut self, id: TypeId, shape: &mut Shape) {
        let (mut end, mut alignment) = (size_of::<Header>() as u32, 8);
        let mut fields = Vec::with_capacity(self.registry[id].fields.len());
        for index in 0..self.registry[id].fields.len() {
            let stored = self.stored(self.registry[id].fields[index].ty);
            // A class too large to count stays too large to allocate.
            let offset = end.min(i32::MAX as u32).next_multiple_of(stored.alignment());
            end = offset.saturating_add(stored.variable_size());
            alignment = alignment.max(stored.alignment());
            fields.push(FieldLayout { offset, stored });
        }
        shape.size = end.min(u32::MAX - 15).next_multiple_of(alignment);
        let is_managed = |field: &&FieldLayout| field.stored.class.lifetime == Lifetime::Managed;
        shape.managed_offsets = fields.iter().rev().filter(is_managed).map(|f| f.offset).collect();
        let owns_nothing = |field: &FieldLayout| {
            field.stored.holding == Holding::Plain
                || field.stored.class.lifetime == Lifetime::Uncounted
        };
        shape.is_plain = fields.iter().all(|field| is_managed(&field) || owns_nothing(field));
        shape.referring_fields =
            fields.iter().copied().filter(|it| it.stored.can_refer()).collect();
        shape.fields = fields.into();
    }

    fn fill_method_tables(&mut self, id: TypeId, shape: &mut Shape) {
        let registry = &self.registry;
        let destructor = |class: TypeId| registry[class].behaviours.get(Behaviour::Destruct);
        let destructors: Vec<FuncId> = registry.lineage(id).filter_map(destructor).collect();
        let promised = registry[id].interfaces.iter().flat_map(|of| &registry[*of].methods);
        let implemented: Vec<(FuncId, FuncId)> =
            promised.filter_map(|m| Some((*m, registry.implementation(id, *m)?))).collect();
        let methods = registry[id].methods.clone();

        shape.is_plain &= destructors.is_empty();
        shape.destructors = destructors.into_iter().map(|id| self.function(id)).collect();
        shape.methods = methods.into_iter().map(|id| self.function(id)).collect();
        let mut table = vec![None; (2 * implemented.len()).next_power_of_two()];
        for (method, implementation) in implemented {
            let probes = (method.index()..).map(|index| index % table.len());
            let free = probes.take(table.len()).find(|index| table[*index].is_none());
            table[free.unwrap_or(0)] = Some((method, self.function(implementation)));
        }
        shape.interface_methods = table.into();
    }

    pub fn existing_function(&self, id: FuncId) -> Option<FunctionRef> {
        self.functions.get(id.index()).copied()
    }

    /// The twin that calls exactly this function.
    pub fn function(&mut self, id: FuncId) -> FunctionRef {
        self.existing_function(id).unwrap_or_else(|| {
            let dispatch = match self.registry[id].kind {
                FuncKind::Script => Dispatch::Script,
                FuncKind::Host => Dispatch::Native,
                FuncKind::Interface => Dispatch::Interface,
                FuncKind::Imported(_) => Dispatch::Imported,
                FuncKind::Funcdef(_) => Dispatch::None,
            };
            let function = self.make_function(id, dispatch);
            self.functions.set(id.index(), function);
            function
        })
    }

    /// For a script class's method, the twin that calls the object's override. Else as `function`.
    pub fn virtual_function(&mut self, id: FuncId) -> FunctionRef {
        let decl = &self.registry[id];
        if decl.kind != FuncKind::Script || decl.role != Role::Method {
            return self.function(id);
        }
        self.virtual_functions.get(id.index()).copied().unwrap_or_else(|| {
            let function = self.make_function(id, Dispatch::Virtual);
            self.virtual_functions.set(id.index(), function);
            function
        })
    }

    fn make_function(&mut self, id: FuncId, dispatch: Dispatch) -> FunctionRef {
        let decl = self.registry[id].clone();
        let signature = &decl.signature;
        let mut slot = FIRST_ARGUMENT_SLOT as u32 + u32::from(decl.takes_type_info);
        let mut params = Vec::with_capacity(signature.params.len());
        for (index, param) in signature.params.iter().enumerate() {
            let passed = self.passed(param.ty, param.mode, param.auto_handle, slot);
            let is_variadic = signature.variadic && index + 1 == signature.params.len();
            slot += if passed.passing == Passing::Any && !is_variadic { 2 } else { 1 };
            params.push(passed);
        }
        let mode = if signature.returns_ref { RefMode::InOut } else { RefMode::Value };
        let result = self.passed(signature.result, mode, signature.result_auto_handle, 0);
        let is_object =
            |passed: &Passed| matches!(passed.passing, Passing::Object | Passing::Value);
        let passes_objects = params.iter().chain([&result]).any(is_object);
        let result_bytes =
            if result.passing == Passing::Value { result.class.value_size } else { 0 };
        let kept = result_bytes.min(i32::MAX as u32).next_multiple_of(8) + 8 * (slot + 1);
        let argument_sizes = (0..8)
            .zip(&params)
            .filter(|(index, param)| param.slot == FIRST_ARGUMENT_SLOT as u32 + index)
            .map(|(index, param)| u64::from(param.primitive_size) << (8 * index))
            .sum();
        let header = Header::new(self.runtime().function_class());
        let function = Twin::leak(Function {
            callable: Callable {
                header,
                target: Twin(NonNull::dangling()),
                object: std::ptr::null_mut(),
            },
            lowered: Default::default(),
            dispatch,
            id,
            slot_count: slot + 1,
            has_this: decl.has_this(),
            passes_objects,
            is_routine: !passes_objects
                && decl.kind != FuncKind::Host
                && slot as usize <= ROUTINE_SLOTS,
            argument_sizes,
            unit_bit: decl.origin.unit.map_or(0, super::occupancy::bit_of),
            table_slot: decl.slot,
            has_plain_params: !decl.takes_type_info && !signature.variadic,
            keeps_bytes: if passes_objects { kept.next_multiple_of(16) } else { 0 },
            params: params.into(),
            result,
            owner: decl.owner.map(|owner| self.class(owner)),
            type_args: decl.type_args.iter().map(|ty| self.stored(*ty)).collect(),
            binding: self.binding(id).cloned(),
            decl,
            user_data: UserData::default(),
            code: [OnceLock::new(), OnceLock::new()],
            bound: Default::default(),
        });
        // SAFETY: nothing else has the twin yet.
        let fresh = unsafe { &mut *function.as_ptr() };
        fresh.callable.target = function;
        if let Some(binding) = &mut fresh.binding {
            if !binding.is_built_in && self.may_change_references_of_host(&fresh.decl, id) {
                binding.guard_against_collectors(self.runtime());
            }
            binding.function = function.as_ptr();
            binding.if_result_unread.iter_mut().for_each(|it| it.function = function.as_ptr());
            let is_of_value = fresh.owner.is_some_and(|owner| owner.lifetime == Lifetime::Value);
            if binding.is_built_in && is_of_value && fresh.has_this && !fresh.decl.is_const() {
                binding.allow_for_properties();
            }
        }
        function
    }

    /// Whether it is a factory, or a method that is not `const`, of one of the host's collectable types.
    fn may_change_references_of_host(&self, decl: &FuncDecl, id: FuncId) -> bool {
        let Some(owner) = decl.owner.map(|owner| &self.registry[owner]) else { return false };
        let is_behaviour = owner.behaviours.others.iter().any(|(behaviour, function)| {
            *behaviour != Behaviour::List && [Some(id), decl.instance_of].contains(&Some(*function))
        });
        owner.kind == TypeKind::Host
            && owner.flags.contains(TypeFlags::GC)
            && matches!(decl.role, Role::Method | Role::Factory)
            && !decl.is_const()
            && !is_behaviour
    }

    fn passed(&mut self, ty: Type, mode: RefMode, auto_handle: bool, slot: u32) -> Passed {
        let class = self.class(ty.id);
        let passing = match class.lifetime {
            _ if ty.id == TypeId::ANY => Passing::Any,
            _ if mode != RefMode::Value => Passing::Reference,
            _ if ty.is_void() => Passing::Void,
            _ if ty.handle => Passing::Object,
            Lifetime::Primitive(_) => Passing::Primitive,
            Lifetime::Value => Passing::Value,
            _ => Passing::Object,
        };
        let size = match passing {
            Passing::Void | Passing::Primitive => class.value_size as u8,
            _ => size_of::<usize>() as u8,
        };
        let public_id = self.registry.public_type_id(ty);
        let primitive_size = if passing == Passing::Primitive { size } else { 0 };
        Passed { passing, slot, ty, mode, auto_handle, public_id, size, primitive_size, class }
    }
}

impl opt::Library for Program {
    fn registry(&self) -> &Registry {
        &self.registry
    }

    fn body(&mut self, function: FuncId) -> Option<Arc<Body>> {
        Program::body(self, function)
    }

    fn inlinable(&mut self) -> &mut opt::Inlinable {
        &mut self.inlinable
    }
}

fn lifetime_of(registry: &Registry, id: TypeId) -> Lifetime {
    let decl = &registry[id];
    match (registry.primitive(Type::new(id)), decl.kind) {
        (Some(primitive), _) | (_, TypeKind::Typedef(primitive)) => Lifetime::Primitive(primitive),
        (_, TypeKind::Class | TypeKind::Interface | TypeKind::Funcdef(_)) => Lifetime::Managed,
        _ if decl.flags.contains(TypeFlags::MANAGED) => Lifetime::Managed,
        _ if decl.is_value_type() => Lifetime::Value,
        _ if decl.is_counted() => Lifetime::Counted,
        _ => Lifetime::Uncounted,
    }
}
