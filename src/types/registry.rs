//! The store of all declarations of one engine.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

/// A vector whose freed places are used again.
#[derive(Debug)]
struct Slots<T> {
    items: Vec<Option<T>>,
    free: Vec<u32>,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Slots { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slots<T> {
    fn insert(&mut self, item: T) -> u32 {
        let index = self.free.pop().unwrap_or_else(|| {
            self.items.push(None);
            self.items.len() as u32 - 1
        });
        self.items[index as usize] = Some(item);
        index
    }

    fn remove(&mut self, index: u32) -> Option<T> {
        let item = self.items.get_mut(index as usize)?.take()?;
        self.free.push(index);
        Some(item)
    }

    fn get(&self, index: u32) -> Option<&T> {
        self.items.get(index as usize)?.as_ref()
    }

    fn ids(&self) -> impl Iterator<Item = u32> + '_ {
        (0..).zip(&self.items).filter(|(_, item)| item.is_some()).map(|(index, _)| index)
    }

    fn get_mut(&mut self, index: u32) -> Option<&mut T> {
        self.items.get_mut(index as usize)?.as_mut()
    }
}

/// What an entry of a symbol table takes, with its share of the room to spare.
const SYMBOL_BYTES: usize = 96;

#[derive(Debug)]
struct Namespace {
    /// `a::b`
    path: Name,
    parent: Option<NamespaceId>,
    children: FxHashMap<Name, NamespaceId>,
}

/// Everything that one unit owns.
#[derive(Debug, Default)]
pub struct Unit {
    pub types: Vec<TypeId>,
    pub functions: Vec<FuncId>,
    pub globals: Vec<GlobalId>,
    /// The units whose declarations it uses, which must outlive it.
    pub dependencies: Vec<UnitId>,
    /// It was added to a module that had others, and so may use their globals. Shared code uses none.
    pub is_addition: bool,
    /// Its code need not pass the check of borrows: it has unsafe references, or it was loaded, perhaps
    /// from a file that is older than that check.
    pub is_unproven: bool,
    /// Later units have greater numbers, which ids do not promise.
    sequence: u64,
}

/// What a module's scripts can name, in the order of declaration. Shared entities may belong to
/// another module's unit.
#[derive(Clone, Debug, Default)]
pub struct ModuleScope {
    pub symbols: SymbolTable,
    /// Classes, interfaces, enums, typedefs and funcdefs.
    pub types: Vec<TypeId>,
    pub functions: Vec<FuncId>,
    pub imports: Vec<FuncId>,
    pub globals: Vec<GlobalId>,
    /// Shared entities that the module declared `external`.
    pub externals: Vec<Symbol>,
    /// Where the module's source repeats a shared function that another module declared.
    pub repeated_at: FxHashMap<FuncId, Location>,
    /// `using namespace` directives: where each stands, and what it opens. Sorted by the first.
    pub usings: Vec<(NamespaceId, NamespaceId)>,
}

#[derive(Debug)]
pub struct Registry {
    /// Of the build that is under way.
    pub effort: Effort,
    types: Slots<TypeDecl>,
    functions: Slots<Arc<FuncDecl>>,
    globals: Slots<GlobalDecl>,
    units: Slots<Unit>,
    units_made: u64,
    namespaces: Vec<Namespace>,
    pub(super) instances: FxHashMap<(TypeId, Vec<Type>), TypeId>,
    pub(super) function_instances: FxHashMap<(FuncId, Vec<Type>), FuncId>,
    /// The funcdefs that stand for signatures written in place.
    function_types: Vec<TypeId>,
    template_function_names: FxHashSet<Name>,
    /// What the host registered.
    pub host: SymbolTable,
    /// The registered names that a script may declare for itself, which hides the host's.
    pub replaceable_names: FxHashSet<Name>,
    /// The shared types and functions of all live units.
    pub shared: SymbolTable,
    /// The type of a string literal.
    pub string_type: Option<Type>,
    /// The template that `T[]` stands for.
    pub default_array: Option<TypeId>,
    pub options: LanguageOptions,
}

impl Default for Registry {
    fn default() -> Registry {
        let root = Namespace { path: Name::default(), parent: None, children: Default::default() };
        let mut registry = Registry {
            effort: Effort::default(),
            types: Slots::default(),
            functions: Slots::default(),
            globals: Slots::default(),
            units: Slots::default(),
            units_made: 0,
            namespaces: vec![root],
            instances: Default::default(),
            function_instances: Default::default(),
            function_types: Vec::new(),
            template_function_names: FxHashSet::default(),
            host: SymbolTable::default(),
            replaceable_names: FxHashSet::default(),
            shared: SymbolTable::default(),
            string_type: None,
            default_array: None,
            options: LanguageOptions::default(),
        };
        let primitives = Primitive::ALL.map(|primitive| (primitive.name(), primitive.size()));
        let special = ["null", "?", "<error>", "void[]"].map(|name| (name, 0));
        for (name, size) in primitives.into_iter().chain(special) {
            registry.add_type(TypeDecl { name: name.into(), size, ..TypeDecl::default() });
        }
        registry[TypeId::UNTYPED].flags = TypeFlags::REF | TypeFlags::MANAGED;
        // The host API reserves function id 0.
        registry.functions.items.push(None);
        registry
    }
}

impl ModuleScope {
    pub fn add_using(&mut self, within: NamespaceId, used: NamespaceId) {
        self.usings
            .insert(self.usings.partition_point(|using| using.0.0 <= within.0), (within, used));
    }
}

impl Registry {
    pub fn add_type(&mut self, decl: TypeDecl) -> TypeId {
        self.effort.keep(2 * size_of::<TypeDecl>());
        let unit = decl.origin.unit;
        let id = TypeId(self.types.insert(decl));
        if let Some(unit) = unit {
            self[unit].types.push(id);
        }
        id
    }

    pub fn add_function(&mut self, decl: FuncDecl) -> FuncId {
        self.effort.keep(size_of::<FuncDecl>() + size_of_val(decl.params()) + SYMBOL_BYTES);
        let unit = decl.origin.unit;
        if decl.is_template() {
            self.template_function_names.insert(decl.name.clone());
        }
        let id = FuncId(self.functions.insert(Arc::new(decl)));
        if let Some(unit) = unit {
            self[unit].functions.push(id);
        }
        id
    }

    pub fn add_global(&mut self, decl: GlobalDecl) -> GlobalId {
        self.effort.keep(size_of::<GlobalDecl>() + SYMBOL_BYTES);
        let unit = decl.origin.unit;
        let id = GlobalId(self.globals.insert(decl));
        if let Some(unit) = unit {
            self[unit].globals.push(id);
        }
        id
    }

    /// Declares a funcdef's type and its signature, without naming it in any scope.
    pub fn add_funcdef(&mut self, function: FuncDecl, parent: Option<TypeId>) -> TypeId {
        let mut flags = TypeFlags::REF | TypeFlags::FUNCDEF;
        flags.set(TypeFlags::SHARED, function.modifiers.contains(Modifiers::SHARED));
        let (name, namespace, origin) =
            (function.name.clone(), function.namespace, function.origin);
        let id = self.add_type(TypeDecl {
            name,
            namespace,
            flags,
            origin,
            parent,
            ..Default::default()
        });
        let signature = self.add_function(FuncDecl { kind: FuncKind::Funcdef(id), ..function });
        self[id].kind = TypeKind::Funcdef(signature);
        id
    }

    /// The one nameless funcdef with this signature, made if it is new.
    pub fn function_type(&mut self, mut signature: Signature) -> TypeId {
        let has_it = |id: &TypeId| {
            self[*id].signature().is_some_and(|f| self[f].signature.same_as(&signature))
        };
        self.effort.spend(2 * self.function_types.len());
        if let Some(known) = self.function_types.iter().copied().find(has_it) {
            return known;
        }
        for param in &mut signature.params {
            (param.name, param.default) = (None, None);
        }
        let types: Vec<TypeId> =
            signature.params.iter().map(|p| p.ty.id).chain([signature.result.id]).collect();
        let mut function =
            FuncDecl { name: "function".into(), signature, generated: true, ..Default::default() };
        function.modifiers.set(Modifiers::SHARED, types.iter().all(|id| self[*id].is_shared()));
        function.origin.unit = self.unit_for(types.into_iter());
        function.name = Name::new(&self.function_declaration(&function, DeclStyle::default()));
        let id = self.add_funcdef(function, None);
        self.function_types.push(id);
        id
    }

    /// Appends a method to its owner's table, unless it has no slot, and names it there.
    pub fn attach_method(&mut self, owner: TypeId, method: FuncId) {
        let function = self[method].clone();
        self.effort.keep(SYMBOL_BYTES);
        self[owner].methods.extend((function.slot != FuncDecl::NO_SLOT).then_some(method));
        self[owner].members.add_function(NamespaceId::GLOBAL, method, &function);
    }

    /// Puts a script method at its `slot`, in place of the method that it overrides.
    pub fn place_method(&mut self, class: TypeId, method: FuncId) {
        let function = self[method].clone();
        let Some(&overridden) = self[class].methods.get(function.slot as usize) else {
            return self.attach_method(class, method);
        };
        let base = self[overridden].clone();
        let decl = &mut self[class];
        decl.methods[function.slot as usize] = method;
        decl.members.remove_function(overridden, &base);
        decl.members.add_function(NamespaceId::GLOBAL, method, &function);
    }

    /// Whether no class can override the method. As in the original, `final` on an override does not bind.
    pub fn is_sealed(&self, method: &FuncDecl) -> bool {
        let base = method.owner.and_then(|class| self[class].base);
        method.modifiers.contains(Modifiers::FINAL)
            && base.is_none_or(|base| self[base].methods.len() <= method.slot as usize)
    }

    /// Gives a class or an interface that has no members yet all that a base has.
    pub fn inherit(&mut self, id: TypeId, base: TypeId) {
        let mut interfaces = self[base].interfaces.clone();
        if self[base].kind == TypeKind::Interface {
            interfaces.insert(0, base);
        } else {
            let (fields, methods, mut members) =
                (self[base].fields.clone(), self[base].methods.clone(), self[base].members.clone());
            self.effort
                .keep(size_of_val(&fields[..]) + (fields.len() + methods.len()) * SYMBOL_BYTES);
            // Its own funcdefs are named already.
            for funcdef in &self[id].child_funcdefs {
                let name = &self[*funcdef].name;
                self[base].members.members(name).for_each(|hidden| members.remove(name, hidden));
                members.add(NamespaceId::GLOBAL, name, Symbol::Type(*funcdef));
            }
            let decl = &mut self[id];
            (decl.base, decl.fields, decl.methods, decl.members) =
                (Some(base), fields, methods, members);
        }
        self.effort.spend(interfaces.len() * (1 + self[id].interfaces.len() / 16));
        interfaces.retain(|interface| !self[id].interfaces.contains(interface));
        self[id].interfaces.extend(interfaces);
        if self[id].kind == TypeKind::Interface {
            for method in self[base].methods.clone() {
                if self.implementation(id, method).is_none() {
                    self.attach_method(id, method);
                }
            }
        }
    }

    /// Whether the host registered a template type or function of that name, in any scope.
    pub fn is_template_name(&self, name: &str) -> bool {
        self.template_function_names.contains(name)
            || self
                .host
                .members(name)
                .filter_map(Symbol::as_type)
                .any(|id| self[id].flags.contains(TypeFlags::TEMPLATE))
    }

    pub fn attach_field(&mut self, owner: TypeId, field: Field) {
        self.effort.keep(size_of::<Field>() + SYMBOL_BYTES);
        let decl = &mut self[owner];
        decl.members.add(NamespaceId::GLOBAL, &field.name, Symbol::Field(decl.fields.len() as u32));
        decl.fields.push(field);
    }

    pub fn attach_funcdef(&mut self, owner: TypeId, funcdef: TypeId) {
        let name = self[funcdef].name.clone();
        self[owner].child_funcdefs.push(funcdef);
        self[owner].members.add(NamespaceId::GLOBAL, &name, Symbol::Type(funcdef));
    }

    /// Returns the value's symbol, which the enum's namespace names too.
    pub fn attach_enum_value(&mut self, owner: TypeId, name: Name, value: i64) -> Symbol {
        let decl = &mut self[owner];
        let symbol = Symbol::EnumValue(owner, decl.enum_values.len() as u32);
        decl.members.add(NamespaceId::GLOBAL, &name, symbol);
        decl.enum_values.push((name, value));
        symbol
    }

    /// For completing a declaration that nothing else has seen yet.
    pub fn function_mut(&mut self, id: FuncId) -> &mut FuncDecl {
        Arc::make_mut(self.functions.get_mut(id.0).expect("a live function id"))
    }

    pub fn find_type(&self, id: TypeId) -> Option<&TypeDecl> {
        self.types.get(id.0)
    }

    pub fn find_unit(&self, id: UnitId) -> Option<&Unit> {
        self.units.get(id.0)
    }

    pub fn find_function(&self, id: FuncId) -> Option<&Arc<FuncDecl>> {
        self.functions.get(id.0)
    }

    pub fn add_unit(&mut self) -> UnitId {
        self.units_made += 1;
        let (sequence, is_unproven) = (self.units_made, self.options.unsafe_references);
        UnitId(self.units.insert(Unit { sequence, is_unproven, ..Unit::default() }))
    }

    pub fn type_ids(&self) -> impl Iterator<Item = TypeId> + '_ {
        self.types.ids().map(TypeId)
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FuncId> + '_ {
        self.functions.ids().map(FuncId)
    }

    pub fn global_ids(&self) -> impl Iterator<Item = GlobalId> + '_ {
        self.globals.ids().map(GlobalId)
    }

    pub fn unit_ids(&self) -> impl Iterator<Item = UnitId> + '_ {
        (0..self.units.items.len() as u32).filter(|id| self.units.get(*id).is_some()).map(UnitId)
    }

    pub fn add_dependency(&mut self, unit: UnitId, needed: UnitId) {
        if unit != needed && !self[unit].dependencies.contains(&needed) {
            self[unit].dependencies.push(needed);
        }
    }

    /// The unit for something made of `types`: the newest of theirs, which keeps the rest alive.
    pub(super) fn unit_for(&mut self, types: impl Iterator<Item = TypeId>) -> Option<UnitId> {
        let units: Vec<UnitId> = types.filter_map(|id| self[id].origin.unit).collect();
        let newest = *units.iter().max_by_key(|unit| self[**unit].sequence)?;
        units.into_iter().for_each(|unit| self.add_dependency(newest, unit));
        Some(newest)
    }

    /// Frees a unit's declarations. Nothing may refer to them any more.
    pub fn remove_unit(&mut self, id: UnitId) {
        let Some(unit) = self.units.remove(id.0) else { return };
        unit.types.into_iter().for_each(|id| self.remove_type(id));
        unit.functions.into_iter().for_each(|id| self.remove_function(id));
        unit.globals.into_iter().for_each(|id| self.remove_global(id));
    }

    pub fn remove_type(&mut self, id: TypeId) {
        let Some(decl) = self.types.remove(id.0) else { return };
        self.shared.remove(&decl.name, Symbol::Type(id));
        if decl.signature().is_some() {
            self.function_types.retain(|other| *other != id);
        }
        if let Some(template) = decl.template {
            self.instances.remove(&(template, decl.type_args));
        }
    }

    pub fn remove_function(&mut self, id: FuncId) {
        let Some(decl) = self.functions.remove(id.0) else { return };
        self.shared.remove(&decl.name, Symbol::Function(id));
        if let Some(template) = decl.instance_of.filter(|_| decl.has_type_args) {
            self.function_instances.remove(&(template, decl.type_args.to_vec()));
        }
    }

    pub fn remove_global(&mut self, id: GlobalId) {
        self.globals.remove(id.0);
    }

    pub fn namespace_path(&self, id: NamespaceId) -> &Name {
        &self.namespaces[id.index()].path
    }

    pub fn parent_namespace(&self, id: NamespaceId) -> Option<NamespaceId> {
        self.namespaces[id.index()].parent
    }

    pub fn child_namespace(&self, parent: NamespaceId, name: &str) -> Option<NamespaceId> {
        self.namespaces[parent.index()].children.get(name).copied()
    }

    /// The child of that name, made if it is new.
    pub fn add_namespace(&mut self, parent: NamespaceId, name: &str) -> NamespaceId {
        if let Some(known) = self.child_namespace(parent, name) {
            return known;
        }
        let id = NamespaceId(self.namespaces.len() as u32);
        let path = Name::new(&self.qualify(parent, name));
        self.namespaces.push(Namespace {
            path,
            parent: Some(parent),
            children: Default::default(),
        });
        self.namespaces[parent.index()].children.insert(name.into(), id);
        id
    }

    /// The primitive that holds a value of this type: itself, or an enum's underlying type.
    pub fn primitive(&self, ty: Type) -> Option<Primitive> {
        ty.id.primitive().or_else(|| match self[ty.id].kind {
            TypeKind::Enum(underlying) => Some(underlying),
            _ => None,
        })
    }

    /// Whether a variable of this type is a registered value type's own bytes.
    pub fn is_inline_object(&self, ty: Type) -> bool {
        !ty.handle && self[ty.id].is_value_type()
    }

    /// Whether a call returns its result by constructing it at an address that the caller gives.
    pub fn returns_in_place(&self, signature: &Signature) -> bool {
        !signature.returns_ref && self.is_inline_object(signature.result)
    }

    /// Whether `derived` is `base`, inherits from it or implements it.
    pub fn is_subtype(&self, derived: TypeId, base: TypeId) -> bool {
        self.lineage(derived).any(|class| class == base) || self[derived].interfaces.contains(&base)
    }

    /// A class, then its bases.
    pub fn lineage(&self, class: TypeId) -> impl Iterator<Item = TypeId> + '_ {
        std::iter::successors(Some(class), |class| self[*class].base)
    }

    /// The method of `class` that a virtual or interface call of `method` reaches.
    pub fn implementation(&self, class: TypeId, method: FuncId) -> Option<FuncId> {
        let wanted = &self[method];
        if wanted.kind == FuncKind::Interface {
            let methods = self[class].members.methods(&wanted.name);
            self.closest(methods.filter(|id| self[*id].matches_method(wanted)), &wanted.signature)
        } else {
            self[class].methods.get(wanted.slot as usize).copied()
        }
    }

    /// Among functions that fit a signature, the one that also has its `const` on the copies.
    pub fn closest(
        &self,
        fitting: impl IntoIterator<Item = FuncId>,
        wanted: &Signature,
    ) -> Option<FuncId> {
        fitting.into_iter().min_by_key(|id| !self[*id].signature.identical_params(wanted))
    }

    /// What makes a new object: a value type's constructors, or a reference type's factories.
    pub fn makers(&self, id: TypeId) -> &[FuncId] {
        let decl = &self[id];
        if decl.is_value_type() {
            &decl.behaviours.constructors
        } else {
            &decl.behaviours.factories
        }
    }

    /// The constructor or factory without parameters.
    pub fn default_maker(&self, id: TypeId) -> Option<FuncId> {
        self.makers(id).iter().copied().find(|maker| self[*maker].params().is_empty())
    }

    /// The constructor or factory that takes one object of its own type: by reference, or else by handle.
    pub fn copy_maker(&self, id: TypeId) -> Option<FuncId> {
        let makers = || self.makers(id).iter().copied();
        let takes_handle = |maker: &FuncId| matches!(self[*maker].params(), [param] if param.ty.id == id && param.ty.handle && param.mode == RefMode::Value);
        makers().find(|maker| self.takes_only(*maker, id)).or_else(|| makers().find(takes_handle))
    }

    /// The method that assigns one object of its own type, or else of a base, by reference.
    pub fn copy_assignment(&self, id: TypeId) -> Option<FuncId> {
        let taking =
            |class| self[id].members.methods("opAssign").find(|m| self.takes_only(*m, class));
        self.whole_assignment(id).or_else(|| self.lineage(id).find_map(taking))
    }

    /// The name of the method of `whole_assignment`, which no script can spell.
    pub const WHOLE_ASSIGNMENT: &'static str = "$opAssign";

    /// For a class that only inherits a written `opAssign`: the method that calls it, and then copies
    /// the other members. Every implicit copy uses it, while `=` calls the inherited one. It has no
    /// slot, since saved modules count on the slots that a shared class has always had.
    pub fn whole_assignment(&self, id: TypeId) -> Option<FuncId> {
        self[id].members.methods(Self::WHOLE_ASSIGNMENT).find(|m| self[*m].owner == Some(id))
    }

    /// Those in the table, and then the one without a slot.
    pub fn all_methods(&self, id: TypeId) -> impl Iterator<Item = FuncId> {
        let slotless = self.whole_assignment(id).filter(|m| self[*m].slot == FuncDecl::NO_SLOT);
        self[id].methods.iter().copied().chain(slotless)
    }

    /// Whether the function's one parameter is a reference to an object of type `id`.
    pub fn takes_only(&self, function: FuncId, id: TypeId) -> bool {
        matches!(self[function].params(), [param] if param.ty.id == id
            && !param.ty.handle
            && matches!(param.mode, RefMode::In | RefMode::InOut))
    }

    /// The id by which the host API knows a type.
    pub fn public_type_id(&self, ty: Type) -> i32 {
        let decl = &self[ty.id];
        let category = match decl.kind {
            _ if ty.id == TypeId::NULL => return 0,
            _ if ty.id == TypeId::ANY => return -1,
            TypeKind::Builtin if ty.id == TypeId::UNTYPED => public_id::SCRIPT_OBJECT,
            TypeKind::Builtin | TypeKind::Enum(_) | TypeKind::Typedef(_) => 0,
            TypeKind::Class | TypeKind::Interface => public_id::SCRIPT_OBJECT,
            _ if decl.flags.contains(TypeFlags::TEMPLATE) => public_id::TEMPLATE,
            TypeKind::Host | TypeKind::Funcdef(_) | TypeKind::Parameter => public_id::APP_OBJECT,
        };
        let handle = match (ty.handle, ty.is_const) {
            (false, _) => 0,
            (true, false) => public_id::HANDLE,
            (true, true) => public_id::HANDLE | public_id::HANDLE_TO_CONST,
        };
        ty.id.0 as i32 | category | handle
    }

    pub fn type_of_public_id(&self, public: i32) -> Option<Type> {
        if public == -1 {
            return Some(Type::new(TypeId::ANY));
        }
        let id = TypeId((public & public_id::SEQUENCE) as u32);
        self.find_type(id).filter(|_| public >= 0)?;
        let handle = public & public_id::HANDLE != 0;
        let is_const = handle && public & public_id::HANDLE_TO_CONST != 0;
        Some(Type { handle, is_const, ..Type::new(id) })
    }
}

macro_rules! index_by_id {
    ($($id:ty => $store:ident: $item:ty;)*) => {$(
        impl Index<$id> for Registry {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                self.$store.get(id.0).expect("a live id")
            }
        }

        impl IndexMut<$id> for Registry {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                self.$store.get_mut(id.0).expect("a live id")
            }
        }
    )*};
}

index_by_id! {
    TypeId => types: TypeDecl;
    FuncId => functions: Arc<FuncDecl>;
    GlobalId => globals: GlobalDecl;
    UnitId => units: Unit;
}
