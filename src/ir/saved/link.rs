//! Finding what a saved module expects of the host, and of the modules that it shares with.

use super::records::{FunctionRecord, GlobalRecord, ScriptKind, ScriptType, Shape};
use super::wire::Read;
use crate::types::*;

pub fn not_registered(what: &str) -> String {
    format!("the saved module needs {what}, which the host has not registered")
}

pub fn differs(what: &str) -> String {
    format!("the saved module's shared '{what}' differs from the one that another module compiled")
}

pub fn registered_type(
    registry: &Registry,
    namespace: NamespaceId,
    name: &str,
    shape: &Shape,
) -> Read<TypeId> {
    let full_name = || registry.qualify(namespace, name);
    let mut named = registry.host.get(namespace, name).filter_map(Symbol::as_type);
    match named.find(|id| registry[*id].template.is_none()) {
        Some(id) if Shape::of(registry, id) == *shape => Ok(id),
        Some(_) => Err(format!(
            "the type '{}' was registered as another kind of type when the module was saved",
            full_name()
        )),
        None => Err(not_registered(&format!("the type '{}'", full_name()))),
    }
}

pub fn child_funcdef(registry: &mut Registry, parent: TypeId, name: &str) -> Option<TypeId> {
    registry.complete(parent);
    registry[parent].members.members(name).find_map(Symbol::as_type)
}

/// The live shared type that a saved one stands for.
pub fn shared_type(registry: &mut Registry, head: &ScriptType) -> Option<TypeId> {
    if !TypeFlags::from_bits_retain(head.flags.into()).contains(TypeFlags::SHARED) {
        return None;
    }
    if let Some(parent) = head.parent {
        return child_funcdef(registry, parent, &head.name);
    }
    let mut named = registry.shared.get(head.namespace, &head.name).filter_map(Symbol::as_type);
    named.find(|id| ScriptKind::of(registry[*id].kind) == Some(head.kind))
}

/// The registered or shared function that a record describes.
pub fn function(registry: &mut Registry, record: &FunctionRecord, shared: bool) -> Option<FuncId> {
    let candidates: Vec<FuncId> = match record.owner {
        Some(owner) => {
            registry.complete(owner);
            let (decl, behaviours) = (&registry[owner], &registry[owner].behaviours);
            match record.role {
                // A generated `opAssign` may have lost its name and kept its slot.
                Role::Method if shared => registry.all_methods(owner).collect(),
                Role::Method => decl.members.methods(&record.name).collect(),
                _ => (behaviours.constructors.iter().chain(&behaviours.factories))
                    .chain(behaviours.others.iter().map(|other| &other.1))
                    .copied()
                    .collect(),
            }
        }
        None => {
            let table = if shared { &registry.shared } else { &registry.host };
            table
                .get(record.namespace, &record.name)
                .filter_map(
                    |symbol| if let Symbol::Function(id) = symbol { Some(id) } else { None },
                )
                .collect()
        }
    };
    let fitting = candidates.into_iter().filter_map(|mut id| {
        if registry[id].type_args.len() != record.type_args.len() {
            return None;
        }
        if registry[id].is_template() {
            id = registry.instantiate_function(id, &record.type_args);
        }
        let found = &registry[id];
        // The host gives a behaviour any name it likes.
        let same_name =
            found.name == record.name || !matches!(record.role, Role::Global | Role::Method);
        let same_const = found.is_const() == record.modifiers.contains(Modifiers::CONST);
        (same_name
            && same_const
            && found.role == record.role
            && found.signature.same_as(&record.signature))
        .then_some(id)
    });
    let fitting: Vec<FuncId> = fitting.collect();
    registry.closest(fitting, &record.signature)
}

pub fn registered_global(registry: &Registry, record: &GlobalRecord) -> Read<GlobalId> {
    let found = registry.host.get(record.namespace, &record.name).find_map(|symbol| match symbol {
        Symbol::Global(id) if registry[id].ty == record.ty => Some(id),
        _ => None,
    });
    found.ok_or_else(|| {
        not_registered(&format!(
            "the variable '{} {}'",
            registry.show(record.ty),
            registry.qualify(record.namespace, &record.name)
        ))
    })
}
