//! Working with objects whose type is known only at run time.

use std::ptr::null_mut;

use super::Engine;
use crate::runtime::{Callable, Class, ClassRef, FunctionRef, Header, Holding, Lifetime};
use crate::types::{FuncId, FuncKind, Type, TypeFlags, TypeId, TypeKind};
use crate::vm;

impl Engine {
    /// The twin of the type that a type id of the host API names.
    pub fn class_of(&self, public_id: i32) -> Option<ClassRef> {
        let mut program = self.program();
        let ty = program.registry.type_of_public_id(public_id)?;
        Some(program.class(ty.id))
    }

    /// Whether the function or delegate can be held by a handle of this funcdef.
    pub fn is_compatible(&self, function: &Callable, funcdef: TypeId) -> bool {
        let (registry, decl) = (&self.program().registry, &function.target.decl);
        let is_free = !decl.has_this() || function.as_delegate().is_some();
        let signature = registry.find_type(funcdef).and_then(|ty| ty.signature());
        is_free && signature.is_some_and(|id| registry[id].signature.same_as(&decl.signature))
    }

    /// A funcdef whose handles can hold the function: one that was declared, or else a nameless one.
    pub fn funcdef_for(&self, function: &Callable) -> ClassRef {
        let (mut program, decl) = (self.program(), &function.target.decl);
        let registry = &mut program.registry;
        let fits = |id: &TypeId| {
            registry[*id]
                .signature()
                .is_some_and(|f| registry[f].signature.same_as(&decl.signature))
        };
        let id = match decl.kind {
            FuncKind::Funcdef(id) => Some(id),
            _ => registry.type_ids().find(fits),
        };
        let id = id.unwrap_or_else(|| registry.function_type(decl.signature.clone()));
        program.class(id)
    }

    /// A script object whose members are default values, or uninitialised objects in their turn.
    pub fn create_uninitialized(&self, class: &Class) -> Option<*mut u8> {
        let is_class = |class: &Class| self.program().registry[class.id].kind == TypeKind::Class;
        let object = Some(class).filter(|class| is_class(class))?.new_object().cast::<u8>();
        if object.is_null() {
            return None;
        }
        for field in class.shape().fields.iter().filter(|field| !field.stored.ty.handle) {
            let (stored, place) = (field.stored, object.wrapping_add(field.offset as usize));
            // SAFETY: the object is new, and this is one of its fields. A member that cannot be made
            // stays null or unconstructed, which scripts are kept from using.
            unsafe {
                if stored.holding == Holding::Indirect {
                    let member = if is_class(&stored.class) {
                        self.create_uninitialized(&stored.class)
                    } else {
                        vm::create(&stored.class).ok()
                    };
                    place.cast::<*mut u8>().write(member.unwrap_or_default());
                } else if stored.class.lifetime == Lifetime::Value
                    && vm::construct_at(&stored.class, place).is_ok()
                {
                    stored.mark_constructed(place);
                }
            }
        }
        Some(object)
    }

    /// The object as a `to`, with a reference for the caller; or null if it is none.
    ///
    /// # Safety
    /// `object` is null or a live object of `from`.
    pub unsafe fn cast(
        &self,
        object: *mut u8,
        from: &Class,
        to: &Class,
        implicit_only: bool,
    ) -> *mut u8 {
        if object.is_null() {
            return null_mut();
        }
        // SAFETY: the caller's promise; a managed object starts with its header.
        unsafe {
            let actual = match from.lifetime {
                // The header of a built-in object that C++ made with `new` may be another engine's.
                Lifetime::Managed if !from.flags.contains(TypeFlags::FUNCDEF) => {
                    let class = (*object.cast::<Header>()).class.get();
                    if std::ptr::eq(class.runtime(), from.runtime()) { class } else { from }
                }
                _ => from,
            };
            let is_one = match from.flags.contains(TypeFlags::FUNCDEF) {
                _ if from.id == to.id => true,
                true => self.is_compatible(&*object.cast(), to.id),
                false if from.lifetime != Lifetime::Managed => false,
                false => if implicit_only { from } else { actual }.is_subtype_of(to.id),
            };
            if is_one {
                to.retain(object);
                return object;
            }
            let Some(operator) = self.cast_operator(actual, to, implicit_only) else {
                return null_mut();
            };
            let mut converted = null_mut::<u8>();
            if !operator.params.is_empty() {
                let handle_id = to.public_id | crate::types::public_id::HANDLE;
                let arguments = [&raw mut converted as u64, handle_id as u64];
                let _ = vm::call(&operator.callable, object, null_mut(), &arguments);
                return converted;
            }
            converted =
                vm::call(&operator.callable, object, null_mut(), &[]).unwrap_or(0) as *mut u8;
            if operator.decl.signature.returns_ref {
                if operator.result.ty.handle && !converted.is_null() {
                    converted = *converted.cast();
                }
                to.retain(converted);
            }
            converted
        }
    }

    /// `T@ opCast()` or its implicit form; else the one that takes `?&out`.
    fn cast_operator(&self, from: &Class, to: &Class, implicit_only: bool) -> Option<FunctionRef> {
        let mut program = self.program();
        program.registry.complete(from.id);
        let registry = &program.registry;
        if !matches!(registry[from.id].kind, TypeKind::Host | TypeKind::Class)
            || !registry[to.id].has_handles()
        {
            return None;
        }
        let names = ["opImplCast", "opCast"].into_iter().take(if implicit_only { 1 } else { 2 });
        let operators = names.flat_map(|name| registry[from.id].members.methods(name));
        let gives_it = |id: &FuncId| {
            let signature = &registry[*id].signature;
            signature.params.is_empty()
                && signature.result.id == to.id
                && (signature.result.handle || signature.returns_ref)
        };
        let takes_any = |id: &FuncId| matches!(registry[*id].params(), [p] if p.ty.object() == Type::new(TypeId::ANY));
        let operators: Vec<FuncId> = operators.collect();
        let id = operators
            .iter()
            .copied()
            .find(gives_it)
            .or(operators.iter().copied().find(takes_any))?;
        Some(program.function(id))
    }
}
