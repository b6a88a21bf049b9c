//! Reading a saved module into the registry. Nothing in the file is trusted to be consistent.

use rustc_hash::{FxHashMap, FxHashSet};

use super::records::*;
use super::wire::{Read, Reader, damaged};
use super::{Archive, assumed, link};
use crate::ir::{Body, verify};
use crate::syntax::TYPE_NESTING_LIMIT;
use crate::types::*;

#[derive(Default)]
pub struct Loaded {
    pub code: Archive,
    pub init_order: Vec<GlobalId>,
    /// The template instances, which their templates' callbacks have yet to approve.
    pub instances: Vec<TypeId>,
    pub stripped: bool,
}

struct Loader<'a> {
    reader: Reader<'a>,
    module: &'a mut ModuleScope,
    origin: Origin,
    loaded: Loaded,
    /// The types that the file declares, and that no other module had.
    new_types: Vec<TypeId>,
    undefined_types: FxHashSet<TypeId>,
    bodiless_functions: FxHashSet<FuncId>,
    /// How deep each composed type nests.
    depths: FxHashMap<TypeId, u32>,
}

/// `origin` has a fresh unit. After an error the caller removes that unit and clears `module`.
pub fn load(
    registry: &mut Registry,
    module: &mut ModuleScope,
    origin: Origin,
    file: Vec<u8>,
) -> Result<Loaded, String> {
    let reader = Reader { registry, bytes: super::payload(&file)?, tables: Default::default() };
    let (loaded, new_types, undefined_types, bodiless_functions, depths) = Default::default();
    let mut loader = Loader {
        reader,
        module,
        origin,
        loaded,
        new_types,
        undefined_types,
        bodiless_functions,
        depths,
    };
    loader.loaded.stripped = loader.reader.get()?;
    for _ in 0..loader.reader.count()? {
        let name = std::str::from_utf8(loader.reader.blob()?)
            .map_err(|_| damaged("a name is not UTF-8"))?;
        loader.reader.tables.names.push(name.into());
    }
    loader.types()?;
    if super::header_word(&file, 0)? >= 2 {
        loader.each(|this, (id, (has_lists, text)): (TypeId, (bool, Name))| {
            assumed::check(this.reader.registry, id, has_lists, &text)
        })?;
    }
    loader.each(Loader::function)?;
    loader.each(Loader::definition)?;
    loader.check_classes()?;
    loader.each(Loader::global)?;
    loader.each(Loader::contents)?;
    let mut with_code = Vec::new();
    for _ in 0..loader.reader.count()? {
        with_code.extend(loader.body()?);
    }
    if !loader.bodiless_functions.is_empty() || !loader.reader.bytes.is_empty() {
        return Err(damaged("its functions and its code do not match"));
    }
    loader.publish_shared(&with_code);
    let (mut loaded, tables) = (loader.loaded, loader.reader.tables);
    loaded.code = Archive { file, tables, places: with_code.into_iter().collect() };
    Ok(loaded)
}

fn require(holds: bool, problem: &str) -> Read<()> {
    if holds { Ok(()) } else { Err(damaged(problem)) }
}

fn has_values(registry: &Registry, ty: Type) -> bool {
    registry[ty.id].is_object() && !registry.is_dependent(ty.id)
        || registry.primitive(ty).is_some() && !ty.is_void()
}

impl Loader<'_> {
    fn each<T: super::wire::Wire>(
        &mut self,
        mut take: impl FnMut(&mut Self, T) -> Read<()>,
    ) -> Read<()> {
        for _ in 0..self.reader.count()? {
            let record = self.reader.get()?;
            take(self, record)?;
        }
        Ok(())
    }

    fn is_new(&self, origin: Origin) -> bool {
        origin.unit == self.origin.unit
    }

    fn depend_on(&mut self, origin: Origin) {
        if let (Some(unit), Some(needed)) = (self.origin.unit, origin.unit) {
            self.reader.registry.add_dependency(unit, needed);
        }
    }

    /// Reads the heads and the funcdefs' signatures. A funcdef is first taken for the shared one of
    /// its name; if the signatures then differ, all is read again with that one kept apart.
    fn types(&mut self) -> Read<()> {
        let (start, mut kept_apart) = (self.reader.bytes, FxHashSet::default());
        loop {
            let known = kept_apart.len();
            self.each(|this, head| {
                let may_share = !kept_apart.contains(&this.reader.tables.types.len());
                let id = this.type_head(head, may_share)?;
                this.reader.tables.types.push(id);
                Ok(())
            })?;
            self.each(|this, (id, signature): (TypeId, Signature)| {
                let registry = &mut *this.reader.registry;
                let function =
                    registry[id].signature().ok_or_else(|| damaged("a signature of no funcdef"))?;
                if this.undefined_types.remove(&id) {
                    registry.function_mut(function).signature = signature;
                } else if !registry[function].signature.same_as(&signature) {
                    let index = this
                        .reader
                        .tables
                        .types
                        .iter()
                        .position(|other| *other == id)
                        .unwrap_or_default();
                    if registry[id].parent.is_some() || !kept_apart.insert(index) {
                        return Err(link::differs(&registry[id].name));
                    }
                }
                Ok(())
            })?;
            if kept_apart.len() == known {
                return Ok(());
            }
            self.reader.bytes = start;
            self.reader.tables.types.clear();
            self.new_types.clear();
            self.undefined_types.clear();
            self.loaded.instances.clear();
            self.module.externals.clear();
        }
    }

    fn type_head(&mut self, head: TypeHead, may_share: bool) -> Read<TypeId> {
        let registry = &mut *self.reader.registry;
        let id = match head {
            TypeHead::Builtin(id) => {
                require(
                    id <= TypeId::UNTYPED.0 && id != TypeId::ERROR.0,
                    "an unknown built-in type",
                )?;
                return Ok(TypeId(id));
            }
            TypeHead::Registered { namespace, name, shape } => {
                return link::registered_type(registry, namespace, &name, &shape);
            }
            TypeHead::Script(head) => return self.script_type(head, may_share),
            TypeHead::Child { parent, name } => {
                let missing = |registry: &Registry| {
                    link::not_registered(&format!(
                        "the funcdef '{}::{name}'",
                        registry.show(Type::new(parent))
                    ))
                };
                link::child_funcdef(registry, parent, &name).ok_or_else(|| missing(registry))?
            }
            TypeHead::Function(signature) => registry.function_type(signature),
            TypeHead::Instance { template, args } => {
                let decl = &registry[template];
                let is_template = decl.flags.contains(TypeFlags::TEMPLATE)
                    && decl.template.is_none()
                    && decl.type_args.len() == args.len();
                let takes_void = !decl.flags.contains(TypeFlags::MANAGED);
                let is_argument =
                    |arg: &Type| has_values(registry, *arg) || takes_void && arg.is_void();
                require(
                    is_template && args.iter().all(is_argument),
                    "a template has the wrong arguments",
                )?;
                let id = registry.instantiate(template, &args);
                self.loaded.instances.extend(registry[id].instantiated.map(|_| id));
                id
            }
        };
        let depth = parts_of(registry, id)
            .iter()
            .map(|part| self.depths.get(part).map_or(1, |depth| depth + 1))
            .max()
            .unwrap_or(0);
        self.depths.insert(id, depth);
        require(depth <= 2 * TYPE_NESTING_LIMIT, "types nest too deep").map(|()| id)
    }

    fn script_type(&mut self, head: ScriptType, may_share: bool) -> Read<TypeId> {
        let registry = &mut *self.reader.registry;
        require(
            head.parent.is_none_or(|parent| {
                registry[parent].kind == TypeKind::Class && head.kind == ScriptKind::Funcdef
            }),
            "a misplaced type",
        )?;
        if let Some(id) = link::shared_type(registry, &head).filter(|_| may_share) {
            let origin = registry[id].origin;
            self.depend_on(origin);
            self.module.externals.extend(head.external.then_some(Symbol::Type(id)));
            return Ok(id);
        }
        let ScriptType { kind, namespace, name, parent, external, .. } = head;
        if external {
            return Err(format!(
                "the saved module needs the shared '{}', which no module has compiled yet",
                registry.qualify(namespace, &name)
            ));
        }
        let saved = TypeFlags::from_bits_retain(head.flags.into());
        let object = TypeFlags::REF
            | TypeFlags::SCRIPT_OBJECT
            | saved & (TypeFlags::NOINHERIT | TypeFlags::ABSTRACT | TypeFlags::IMPLICIT_HANDLE);
        let (kind, flags, size) = match kind {
            ScriptKind::Class => (TypeKind::Class, object, 0),
            ScriptKind::Interface => (TypeKind::Interface, object, 0),
            ScriptKind::Enum(underlying) if underlying.is_integer() => {
                (TypeKind::Enum(underlying), TypeFlags::ENUM, underlying.size())
            }
            ScriptKind::Enum(_) => return Err(damaged("an enum of no integer type")),
            ScriptKind::Typedef(target) => {
                (TypeKind::Typedef(target), TypeFlags::TYPEDEF, target.size())
            }
            ScriptKind::Funcdef => (TypeKind::Funcdef(FuncId::default()), TypeFlags::FUNCDEF, 0),
        };
        let (origin, shared) = (self.origin, saved & TypeFlags::SHARED);
        let id = if flags == TypeFlags::FUNCDEF {
            let modifiers = if shared.is_empty() { Modifiers::empty() } else { Modifiers::SHARED };
            registry.add_funcdef(
                FuncDecl { name, namespace, modifiers, origin, ..FuncDecl::default() },
                parent,
            )
        } else {
            registry.add_type(TypeDecl {
                name,
                namespace,
                kind,
                flags: flags | shared,
                origin,
                size,
                ..TypeDecl::default()
            })
        };
        self.new_types.push(id);
        self.undefined_types.insert(id);
        Ok(id)
    }

    fn function(&mut self, record: FunctionRecord) -> Read<()> {
        let id = self.find_or_declare(record)?;
        self.reader.tables.functions.push(id);
        Ok(())
    }

    fn find_or_declare(&mut self, record: FunctionRecord) -> Read<FuncId> {
        let is_new_member = record.owner.is_some_and(|owner| self.undefined_types.contains(&owner));
        let registry = &mut *self.reader.registry;
        require(
            record.owner.is_some() != (record.role == Role::Global),
            "a function's owner does not fit it",
        )?;
        require(
            !record.signature.variadic || !record.signature.params.is_empty(),
            "a variadic function without parameters",
        )?;
        let is_shared = record.modifiers.contains(Modifiers::SHARED) && !is_new_member;
        let found = match record.source {
            FunctionSource::Registered => link::function(registry, &record, false),
            FunctionSource::Funcdef(funcdef) => registry[funcdef]
                .signature()
                .filter(|id| registry[*id].signature.same_as(&record.signature)),
            _ => is_shared.then(|| link::function(registry, &record, true)).flatten(),
        };
        if let Some(id) = found {
            let origin = registry[id].origin;
            self.depend_on(origin);
            let is_external =
                matches!(record.source, FunctionSource::External) && record.owner.is_none();
            self.module.externals.extend(is_external.then_some(Symbol::Function(id)));
            return Ok(id);
        }

        let FunctionRecord {
            source,
            role,
            owner,
            namespace,
            name,
            signature,
            modifiers,
            slot,
            generated,
            location,
            ..
        } = record;
        let mut decl = FuncDecl {
            name,
            namespace,
            role,
            owner,
            signature,
            modifiers,
            origin: self.origin,
            slot,
            generated,
            location,
            ..FuncDecl::default()
        };
        let owner_kind = owner.map(|owner| registry[owner].kind);
        decl.kind = match source {
            FunctionSource::Registered | FunctionSource::Funcdef(_) => {
                return Err(link::not_registered(&format!("'{}'", registry.show_function(&decl))));
            }
            // A shared class from an older file lacks the method without a slot. It is then this module's own.
            _ if owner.is_some() && !is_new_member && slot != FuncDecl::NO_SLOT => {
                return Err(link::differs(&registry.show_function(&decl)));
            }
            FunctionSource::External => {
                return Err(format!(
                    "the saved module needs the shared '{}', which no module has compiled yet",
                    registry.show_function(&decl)
                ));
            }
            FunctionSource::Script if matches!(owner_kind, None | Some(TypeKind::Class)) => {
                FuncKind::Script
            }
            FunctionSource::Interface
                if owner_kind == Some(TypeKind::Interface) && role == Role::Method =>
            {
                FuncKind::Interface
            }
            FunctionSource::Imported(module) if owner.is_none() => FuncKind::Imported(module),
            _ => return Err(damaged("a function's owner does not fit it")),
        };
        let has_body = decl.kind == FuncKind::Script;
        let id = registry.add_function(decl);
        self.bodiless_functions.extend(has_body.then_some(id));
        Ok(id)
    }

    fn definition(&mut self, definition: Definition) -> Read<()> {
        let (registry, id) = (&mut *self.reader.registry, definition.ty);
        if !self.undefined_types.remove(&id) {
            // The code counts on the positions of the fields, and has the enum's values built in.
            let decl = &registry[id];
            let is_same = decl.base == definition.base
                && decl.fields.iter().map(FieldRecord::of).eq(definition.fields)
                && definition.enum_values.iter().all(|value| decl.enum_values.contains(value));
            return if is_same { Ok(()) } else { Err(link::differs(&decl.name)) };
        }
        for FieldRecord { name, ty, owner, modifiers } in definition.fields {
            let is_storable = has_values(registry, ty);
            require(is_storable, "a field has no storage")?;
            let indirect = !ty.handle && registry[ty.id].is_reference_type();
            registry.attach_field(
                id,
                Field { name, ty, owner, modifiers, indirect, host: None, origin: self.origin },
            );
        }
        for (method, is_named) in definition.methods {
            if is_named {
                registry.attach_method(id, method)
            } else {
                registry[id].methods.push(method)
            }
        }
        definition
            .child_funcdefs
            .into_iter()
            .for_each(|funcdef| registry.attach_funcdef(id, funcdef));
        definition
            .enum_values
            .into_iter()
            .for_each(|(name, value)| _ = registry.attach_enum_value(id, name, value));
        let decl = &mut registry[id];
        (decl.base, decl.interfaces) = (definition.base, definition.interfaces);
        (decl.behaviours.constructors, decl.behaviours.factories) =
            (definition.constructors, definition.factories);
        decl.behaviours
            .others
            .extend(definition.destructor.map(|destructor| (Behaviour::Destruct, destructor)));
        Ok(())
    }

    /// What the runtime takes for granted when it lays out a class and its tables.
    fn check_classes(&self) -> Read<()> {
        let registry = &*self.reader.registry;
        require(self.undefined_types.is_empty(), "a type is not defined")?;
        require(
            self.new_types
                .iter()
                .all(|id| registry.lineage(*id).nth(MAX_INHERITANCE_DEPTH + 1).is_none()),
            "a class inherits from itself",
        )?;
        for &id in &self.new_types {
            let (decl, behaviours) = (&registry[id], &registry[id].behaviours);
            let is_own = |role: Role| {
                move |function: &FuncId| {
                    registry[*function].role == role && registry[*function].owner == Some(id)
                }
            };
            let is_method = |(slot, method): (usize, &FuncId)| {
                let method = &registry[*method];
                let in_place = decl.kind == TypeKind::Interface
                    || method.slot as usize == slot && method.kind == FuncKind::Script;
                method.role == Role::Method
                    && in_place
                    && method.owner.is_some_and(|owner| registry.is_subtype(id, owner))
            };
            let extends = |base: TypeId| {
                let base = &registry[base];
                base.kind == TypeKind::Class
                    && base.methods.len() <= decl.methods.len()
                    && base.fields.iter().map(FieldRecord::of).eq(decl
                        .fields
                        .iter()
                        .take(base.fields.len())
                        .map(FieldRecord::of))
            };
            let registered = decl
                .interfaces
                .iter()
                .filter(|interface| registry[**interface].origin.unit.is_none());
            let mut required = registered
                .flat_map(|interface| &registry[*interface].methods)
                .filter(|method| registry[**method].kind == FuncKind::Interface);
            if decl.kind == TypeKind::Class
                && let Some(added) =
                    required.find(|method| registry.implementation(id, **method).is_none())
            {
                let method = registry.show_function(&registry[*added]);
                return Err(format!(
                    "the host's interface has changed: the saved class '{}' lacks '{method}'",
                    decl.name
                ));
            }
            let implements = |interface: &TypeId| {
                let interface = &registry[*interface];
                interface.kind == TypeKind::Interface
                    && interface
                        .methods
                        .iter()
                        .all(|method| registry.implementation(id, *method).is_some())
            };
            let is_sound = (decl.kind == TypeKind::Class
                || decl.base.is_none() && decl.fields.is_empty())
                && decl.base.is_none_or(extends)
                && decl.interfaces.iter().all(implements)
                && decl.methods.iter().enumerate().all(is_method)
                && decl.child_funcdefs.iter().all(|funcdef| registry[*funcdef].parent == Some(id))
                && behaviours.constructors.iter().all(is_own(Role::Constructor))
                && behaviours.factories.iter().all(is_own(Role::Factory))
                && behaviours.get(Behaviour::Destruct).is_none_or(|id| {
                    is_own(Role::Destructor)(&id) && registry[id].params().is_empty()
                });
            require(is_sound, "a class does not fit its bases or its members")?;
        }
        Ok(())
    }

    fn global(&mut self, record: GlobalRecord) -> Read<()> {
        let registry = &mut *self.reader.registry;
        let id = if record.registered {
            link::registered_global(registry, &record)?
        } else {
            let GlobalRecord { namespace, name, ty, constant, initializer, location, .. } = record;
            let is_storable = has_values(registry, ty);
            let is_initializer = |id: FuncId| {
                registry[id].role == Role::Global
                    && registry[id].signature.same_as(&Signature::default())
            };
            require(
                is_storable && initializer.is_none_or(is_initializer),
                "a global does not fit its type",
            )?;
            let indirect = !ty.handle && registry[ty.id].is_reference_type();
            registry.add_global(GlobalDecl {
                name,
                namespace,
                ty,
                origin: self.origin,
                indirect,
                constant,
                initializer,
                location,
            })
        };
        self.reader.tables.globals.push(id);
        Ok(())
    }

    fn contents(&mut self, record: ModuleRecord) -> Read<()> {
        let registry = &*self.reader.registry;
        let is_sound = record.types.iter().all(|id| registry[*id].origin.unit.is_some())
            && record.functions.iter().all(|id| {
                registry[*id].kind == FuncKind::Script && registry[*id].role == Role::Global
            })
            && record.imports.iter().all(|id| matches!(registry[*id].kind, FuncKind::Imported(_)))
            && record
                .globals
                .iter()
                .chain(&record.init_order)
                .all(|id| self.is_new(registry[*id].origin));
        require(is_sound, "the module lists something that is not its own")?;

        let symbols = &mut self.module.symbols;
        for &id in &record.types {
            let decl = &registry[id];
            symbols.add(decl.namespace, &decl.name, Symbol::Type(id));
            (0..).zip(&decl.enum_values).for_each(|(index, (name, _))| {
                symbols.add(decl.namespace, name, Symbol::EnumValue(id, index))
            });
        }
        record
            .functions
            .iter()
            .chain(&record.imports)
            .for_each(|id| symbols.add_function(registry[*id].namespace, *id, &registry[*id]));
        record.globals.iter().for_each(|id| {
            symbols.add(registry[*id].namespace, &registry[*id].name, Symbol::Global(*id))
        });
        let module = &mut *self.module;
        ModuleRecord {
            types: module.types,
            functions: module.functions,
            imports: module.imports,
            globals: module.globals,
            usings: module.usings,
            init_order: self.loaded.init_order,
        } = record;
        module.usings.sort_by_key(|using| using.0.0);
        Ok(())
    }

    /// Verifies a body. Returns its function, and how many bytes before the end it starts.
    fn body(&mut self) -> Read<Option<(FuncId, usize)>> {
        let id: FuncId = self.reader.get()?;
        let place = self.reader.bytes.len();
        let body: Body = self.reader.get()?;
        // A shared function that another module has keeps that module's code.
        if !self.bodiless_functions.remove(&id) {
            return Ok(None);
        }
        let registry = &*self.reader.registry;
        verify(registry, &registry[id], &body)
            .map_err(|problem| damaged(&format!("in '{}', {problem}", registry[id].name)))?;
        Ok(Some((id, place)))
    }

    fn publish_shared(&mut self, with_code: &[(FuncId, usize)]) {
        let registry = &mut *self.reader.registry;
        for &id in &self.new_types {
            if registry[id].is_shared() && registry[id].parent.is_none() {
                let (namespace, name) = (registry[id].namespace, registry[id].name.clone());
                registry.shared.add(namespace, &name, Symbol::Type(id));
            }
        }
        for (id, _) in with_code {
            let function = registry[*id].clone();
            if function.is_shared() && function.owner.is_none() && !function.generated {
                registry.shared.add(function.namespace, &function.name, Symbol::Function(*id));
            }
        }
    }
}
