//! Writing a module, with everything that its code can reach.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::assumed::assumptions;
use super::records::*;
use super::wire::{Wire, Writer};
use crate::ir::{Body, Site, SiteId};
use crate::types::*;

/// One of the file's tables while it grows.
#[derive(Default)]
struct Table {
    count: u32,
    bytes: Vec<u8>,
}

impl Table {
    fn add(&mut self, writer: &mut Writer, record: &impl Wire) {
        std::mem::swap(&mut writer.bytes, &mut self.bytes);
        writer.put(record);
        std::mem::swap(&mut writer.bytes, &mut self.bytes);
        self.count += 1;
    }
}

struct Saver<'a> {
    registry: &'a Registry,
    module: &'a ModuleScope,
    strip: bool,
}

/// The same module gives the same bytes.
pub fn save(
    registry: &Registry,
    module: &ModuleScope,
    init_order: &[GlobalId],
    body_of: &dyn Fn(FuncId) -> Option<Arc<Body>>,
    strip_debug_info: bool,
) -> Result<Vec<u8>, String> {
    let saver = Saver { registry, module, strip: strip_debug_info };
    let (names, types, functions, globals) = Default::default();
    let writer = &mut Writer { registry, bytes: Vec::new(), names, types, functions, globals };
    let [
        mut heads,
        mut funcdefs,
        mut functions,
        mut definitions,
        mut globals,
        mut contents,
        mut bodies,
    ] = <[Table; 7]>::default();

    let ModuleScope { types, functions: own, imports, globals: variables, usings, .. } =
        module.clone();
    contents.add(
        writer,
        &ModuleRecord {
            types,
            functions: own,
            imports,
            globals: variables,
            init_order: init_order.into(),
            usings,
        },
    );
    // Writing a record numbers what it mentions, until nothing new turns up.
    loop {
        if let Some(&id) = writer.types.keys.get(heads.count as usize) {
            let head = saver.type_head(id)?;
            heads.add(writer, &head);
            match (head, registry[id].signature()) {
                (TypeHead::Script(_), Some(function)) => {
                    funcdefs.add(writer, &(id, saver.signature(&registry[function].signature)))
                }
                (TypeHead::Script(_), None) => definitions.add(writer, &saver.definition(id)),
                _ => {}
            }
        } else if let Some(&id) = writer.functions.keys.get(functions.count as usize) {
            let record = saver.function(id);
            functions.add(writer, &record);
            if let FunctionSource::Script = record.source {
                let body = body_of(id).ok_or_else(|| {
                    format!("'{}' has no code to save", registry.show_function(&registry[id]))
                })?;
                bodies.add(writer, &(id, saver.body(&body)));
            }
        } else if let Some(&id) = writer.globals.keys.get(globals.count as usize) {
            globals.add(writer, &saver.global(id));
        } else {
            break;
        }
    }

    let mut assumed = Table::default();
    let called: FxHashSet<FuncId> = writer.functions.keys.iter().copied().collect();
    for id in writer.types.keys.clone() {
        let decl = &registry[id];
        let is_hosts = decl.kind == TypeKind::Host
            || decl.signature().is_some_and(|function| !registry[function].generated)
                && registry[decl.parent.and_then(|parent| registry[parent].template).unwrap_or(id)]
                    .origin
                    .unit
                    .is_none();
        let has_lists =
            decl.behaviours.get(Behaviour::List).is_some_and(|maker| called.contains(&maker));
        let text =
            is_hosts.then(|| assumptions(registry, id, has_lists)).filter(|text| !text.is_empty());
        if let Some(text) = text {
            assumed.add(writer, &(id, (has_lists, Name::new(&text))));
        }
    }

    writer.put(&strip_debug_info);
    let names = std::mem::take(&mut writer.names.keys);
    writer.unsigned(names.len() as u64);
    names.iter().for_each(|name| writer.blob(name.as_bytes()));
    for table in [heads, funcdefs, assumed, functions, definitions, globals, contents, bodies] {
        writer.put(&table.count);
        writer.bytes.extend(table.bytes);
    }
    super::with_header(&writer.bytes)
}

impl Saver<'_> {
    fn is_external(&self, symbol: Symbol) -> bool {
        self.module.externals.contains(&symbol)
    }

    fn type_head(&self, id: TypeId) -> Result<TypeHead, String> {
        let (registry, decl) = (self.registry, &self.registry[id]);
        let (namespace, name) = (decl.namespace, decl.name.clone());
        if let Some(signature) = nameless_signature(registry, id) {
            return Ok(TypeHead::Function(signature.clone()));
        }
        Ok(match (decl.kind, decl.template, decl.parent, ScriptKind::of(decl.kind)) {
            (TypeKind::Builtin, ..) => TypeHead::Builtin(id.0),
            (TypeKind::Parameter, ..) => {
                return Err(format!("the template parameter '{name}' cannot be saved"));
            }
            (_, Some(template), ..) => {
                TypeHead::Instance { template, args: decl.type_args.clone() }
            }
            (_, _, Some(parent), _) if registry[parent].kind == TypeKind::Host => {
                TypeHead::Child { parent, name }
            }
            (_, _, parent, Some(kind)) if decl.origin.unit.is_some() => {
                let flags = (decl.flags - TypeFlags::GC).bits() as u32;
                TypeHead::Script(ScriptType {
                    kind,
                    namespace,
                    name,
                    flags,
                    parent,
                    external: self.is_external(Symbol::Type(id)),
                })
            }
            _ => TypeHead::Registered { namespace, name, shape: Shape::of(registry, id) },
        })
    }

    fn definition(&self, id: TypeId) -> Definition {
        let decl = &self.registry[id];
        let is_named = |method: &FuncId| {
            decl.members.methods(&self.registry[*method].name).any(|named| named == *method)
        };
        Definition {
            ty: id,
            base: decl.base,
            interfaces: decl.interfaces.clone(),
            fields: decl.fields.iter().map(FieldRecord::of).collect(),
            methods: self
                .registry
                .all_methods(id)
                .map(|method| (method, is_named(&method)))
                .collect(),
            constructors: decl.behaviours.constructors.clone(),
            factories: decl.behaviours.factories.clone(),
            destructor: decl.behaviours.get(Behaviour::Destruct),
            child_funcdefs: decl.child_funcdefs.clone(),
            enum_values: decl.enum_values.clone(),
        }
    }

    fn signature(&self, signature: &Signature) -> Signature {
        let mut signature = signature.clone();
        signature.params.iter_mut().filter(|_| self.strip).for_each(|param| param.name = None);
        signature
    }

    fn function(&self, id: FuncId) -> FunctionRecord {
        let function = &*self.registry[id];
        let is_external =
            self.is_external(function.owner.map_or(Symbol::Function(id), Symbol::Type));
        let is_registered =
            function.owner.is_some_and(|owner| self.registry[owner].origin.unit.is_none());
        let source = match &function.kind {
            FuncKind::Funcdef(funcdef) => FunctionSource::Funcdef(*funcdef),
            FuncKind::Host => FunctionSource::Registered,
            _ if is_registered => FunctionSource::Registered,
            // The module that provides the class may be too old to have the method without a slot.
            FuncKind::Script if is_external && function.slot != FuncDecl::NO_SLOT => {
                FunctionSource::External
            }
            FuncKind::Script => FunctionSource::Script,
            FuncKind::Interface => FunctionSource::Interface,
            FuncKind::Imported(module) => FunctionSource::Imported(module.clone()),
        };
        FunctionRecord {
            source,
            role: function.role,
            owner: function.owner,
            namespace: function.namespace,
            name: function.name.clone(),
            type_args: function.type_args.to_vec(),
            signature: self.signature(&function.signature),
            modifiers: function.modifiers,
            slot: function.slot,
            generated: function.generated,
            location: function.location.clone().filter(|_| !self.strip),
        }
    }

    fn global(&self, id: GlobalId) -> GlobalRecord {
        let GlobalDecl { name, namespace, ty, origin, constant, initializer, location, .. } =
            self.registry[id].clone();
        GlobalRecord {
            registered: origin.unit.is_none(),
            namespace,
            name,
            ty,
            constant,
            initializer,
            location: location.filter(|_| !self.strip),
        }
    }

    fn body(&self, body: &Body) -> Body {
        let mut body = body.clone();
        if self.strip {
            body.sections = vec![Name::default()];
            body.sites = vec![Site {
                section: 0,
                position: Default::default(),
                inlined: None,
                this: crate::ir::InlinedThis::None,
            }];
            body.code.iter_mut().for_each(|inst| inst.site = SiteId(0));
            body.variables.iter_mut().for_each(|variable| variable.name = None);
        }
        body
    }
}
