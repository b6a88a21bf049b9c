//! Which types can be part of a reference cycle. The collector never looks at the others.

use rustc_hash::FxHashMap;

use crate::runtime::{Holds, Program};
use crate::types::{Registry, Type, TypeFlags, TypeId, TypeKind, UnitId};

/// A search that meets more types than this gives up, and says that there may be a cycle.
const SEARCH_LIMIT: usize = 64;

impl Program {
    pub(in crate::runtime) fn can_be_in_cycle(&mut self, id: TypeId) -> bool {
        let mut reached = Vec::new();
        let mut next = Some(id);
        let mut searched = 0;
        while let Some(holder) = next {
            let Some(held) = self.held_types(holder) else { return true };
            for ty in held {
                let Some(classes) = self.possible_classes(ty) else { return true };
                for class in classes {
                    if class == id || reached.len() == SEARCH_LIMIT {
                        return true;
                    }
                    if !reached.contains(&class) {
                        reached.push(class);
                    }
                }
            }
            next = reached.get(searched).copied();
            searched += 1;
        }
        false
    }

    /// The types that an object of this one holds. `None` if it may hold anything.
    fn held_types(&self, id: TypeId) -> Option<Vec<Type>> {
        let decl = &self.registry[id];
        match (decl.kind, self.hooks_of(id).map(|hooks| hooks.holds)) {
            (TypeKind::Class, _) => Some(decl.fields.iter().map(|field| field.ty).collect()),
            (_, Some(Holds::Arguments)) => Some(decl.type_args.clone()),
            (TypeKind::Funcdef(_), _) | (_, Some(Holds::Anything)) => None,
            (TypeKind::Host, None) if decl.flags.contains(TypeFlags::GC) => None,
            _ => Some(Vec::new()),
        }
    }

    /// The classes that a value of this type can have. `None` if a later module can add to them.
    fn possible_classes(&mut self, ty: Type) -> Option<Vec<TypeId>> {
        let decl = &self.registry[ty.id];
        if !decl.is_object() {
            return Some(Vec::new());
        }
        if !decl.is_script_object() || decl.flags.contains(TypeFlags::NOINHERIT) {
            return (ty.id != TypeId::UNTYPED).then(|| vec![ty.id]);
        }
        let unit = decl.origin.unit.filter(|_| !decl.is_shared())?;
        let subtypes = self.subtypes.entry(unit).or_insert_with(|| subtypes(&self.registry, unit));
        let derived = subtypes.get(&ty.id).into_iter().flatten().take(SEARCH_LIMIT + 1);
        Some(derived.copied().chain([ty.id]).collect())
    }
}

fn subtypes(registry: &Registry, unit: UnitId) -> FxHashMap<TypeId, Vec<TypeId>> {
    let mut subtypes = FxHashMap::<TypeId, Vec<TypeId>>::default();
    for &id in &registry[unit].types {
        let Some(decl) = registry.find_type(id).filter(|decl| decl.kind == TypeKind::Class) else {
            continue;
        };
        for supertype in registry.lineage(id).skip(1).chain(decl.interfaces.iter().copied()) {
            subtypes.entry(supertype).or_default().push(id);
        }
    }
    subtypes
}
