//! The members that a class gets without declaring them.

use rustc_hash::FxHashSet;

use super::class::Draft;
use super::names::WrittenClass;
use crate::compiler::context::{Compiler, Home, Job, Work};
use crate::diagnostics::Span;
use crate::syntax::ast::Item;
use crate::types::*;

impl<'a> Compiler<'a> {
    /// Whether the function has the form of one that the compiler generates.
    pub(super) fn could_be_generated(&self, function: &FuncDecl) -> bool {
        let copies = matches!(function.params(), [param] if Some(param.ty.id) == function.owner && !param.ty.handle && param.mode != RefMode::Value);
        match function.role {
            Role::Constructor => copies || function.params().is_empty(),
            _ => copies && &*function.name == "opAssign",
        }
    }

    pub(super) fn can_be_deleted(&self, function: &FuncDecl) -> bool {
        let copies = matches!(function.params(), [param] if Some(param.ty.id) == function.owner);
        self.could_be_generated(function)
            || copies && (function.role == Role::Constructor || &*function.name == "opAssign")
    }

    /// Adds a constructor, with the factory through which the host calls it.
    pub(super) fn add_constructor(
        &mut self,
        constructor: FuncDecl,
        home: Home<'a>,
        span: Span,
    ) -> FuncId {
        let class = constructor.owner.unwrap_or_default();
        let factory = (!self.registry[class].flags.contains(TypeFlags::ABSTRACT)).then(|| {
            let signature =
                Signature { result: Type::handle_to(class), ..constructor.signature.clone() };
            FuncDecl { role: Role::Factory, signature, ..constructor.clone() }
        });
        let id = self.registry.add_function(constructor);
        self.registry[class].behaviours.constructors.push(id);
        if let Some(factory) = factory {
            let function = self.registry.add_function(factory);
            self.registry[class].behaviours.factories.push(function);
            self.jobs.push_back(Job { function, home, span, work: Work::Factory(id) });
        }
        id
    }

    /// Adds the default constructor and `opAssign`. Says whether a copy constructor is due as well,
    /// which depends on other classes.
    pub(super) fn generate_members(&mut self, class: &WrittenClass<'a>, draft: &Draft<'a>) -> bool {
        let options = self.registry.options;
        let wanted = |mode: Generate, by_rule: bool| {
            mode == Generate::Always || mode == Generate::ByLanguageRule && by_rule
        };
        let is_deleted = |role: Role, count: usize| {
            draft
                .deleted
                .iter()
                .any(|(function, _)| function.role == role && function.params().len() == count)
        };
        let constructors = self.registry[class.id].behaviours.constructors.clone();
        let taking =
            |count: usize| constructors.iter().any(|id| self.registry[*id].params().len() == count);
        let (has_default, has_unary) = (taking(0), taking(1));
        let has_copy = constructors.iter().any(|id| self.registry.takes_only(*id, class.id));
        self.check_deleted(class, draft);

        if !has_default
            && !self.broken_names.contains(class.class.name.text)
            && !is_deleted(Role::Constructor, 0)
            && wanted(options.default_constructor, constructors.is_empty())
        {
            self.generate_constructor(class, Vec::new(), Work::DefaultConstructor);
        }
        self.generate_assignment(class, is_deleted(Role::Method, 1));
        !has_copy
            && !is_deleted(Role::Constructor, 1)
            && wanted(options.copy_constructor, !has_unary)
    }

    pub(super) fn generate_copy_constructors(&mut self, classes: &[(WrittenClass<'a>, bool)]) {
        let mut copied: FxHashSet<TypeId> =
            classes.iter().filter(|(_, is_due)| *is_due).map(|(class, _)| class.id).collect();
        // A class is copied member by member, so one that cannot be copied spoils its owners.
        loop {
            let spoiled: Vec<TypeId> =
                copied.iter().copied().filter(|id| !self.can_copy_members(*id, &copied)).collect();
            self.registry.effort.spend(8 * copied.len());
            let gives_up = |(class, _): &(WrittenClass, bool)| {
                self.go_on(class.home, class.class.name.span, None).is_err()
            };
            if classes.first().is_some_and(gives_up) {
                return;
            }
            if spoiled.is_empty() {
                break;
            }
            spoiled.iter().for_each(|id| _ = copied.remove(id));
        }
        for (class, _) in classes.iter().filter(|(class, _)| copied.contains(&class.id)) {
            self.generate_constructor(class, vec![original(class.id)], Work::CopyConstructor);
        }
    }

    fn check_deleted(&mut self, class: &WrittenClass, draft: &Draft) {
        for (deleted, span) in &draft.deleted {
            let decl = &self.registry[class.id];
            let mut own = decl
                .behaviours
                .constructors
                .iter()
                .chain(&decl.methods)
                .map(|id| &self.registry[*id]);
            if let Some(both) =
                own.find(|own| own.owner == Some(class.id) && deleted.clashes_with(own))
            {
                let message =
                    format!("'{}' is both defined and deleted", self.registry.show_function(both));
                // The later of the two is the one in conflict.
                let row = both.location.as_ref().map_or(0, |location| location.position.row);
                let definitions =
                    class.class.members.unwrap_or_default().iter().filter_map(|item| {
                        if let Item::Function(function) = item { Some(function.span) } else { None }
                    });
                let later = definitions
                    .filter(|other| other.start > span.start)
                    .find(|other| class.home.source.position(other.start).row == row);
                self.error(class.home, later.unwrap_or(*span), message);
            }
        }
    }

    fn generated(
        &mut self,
        class: &WrittenClass<'a>,
        name: Name,
        role: Role,
        signature: Signature,
    ) -> FuncDecl {
        let mut modifiers = Modifiers::empty();
        modifiers.set(Modifiers::SHARED, self.registry[class.id].is_shared());
        let (namespace, location) =
            (class.home.namespace, Some(self.location(class.home, class.class.name.span)));
        FuncDecl {
            name,
            namespace,
            role,
            owner: Some(class.id),
            signature,
            modifiers,
            origin: self.origin(),
            generated: true,
            location,
            ..FuncDecl::default()
        }
    }

    fn generate_constructor(
        &mut self,
        class: &WrittenClass<'a>,
        params: Vec<Param>,
        work: Work<'a>,
    ) {
        let decl = self.generated(
            class,
            self.registry[class.id].name.clone(),
            Role::Constructor,
            Signature { params, ..Signature::default() },
        );
        let (home, span) = (class.home, class.class.name.span);
        let function = self.add_constructor(decl, home, span);
        self.jobs.push_back(Job { function, home, span, work });
    }

    /// A generated `opAssign` overrides its base's, so that assigning through a base handle copies
    /// the whole object.
    fn generate_assignment(&mut self, class: &WrittenClass<'a>, is_deleted: bool) {
        let registry = &*self.registry;
        let operators: Vec<FuncId> = registry[class.id].members.methods("opAssign").collect();
        let inherited = operators.iter().copied().find(|id| registry[*id].generated);
        let written = || operators.iter().copied().filter(|id| !registry[*id].generated);
        let is_wanted = match registry.options.copy_assignment {
            Generate::ByLanguageRule => !written().any(|id| registry[id].params().len() == 1),
            Generate::Always => !written().any(|id| registry.takes_only(id, class.id)),
            Generate::Never => false,
        };
        let (home, span) = (class.home, class.class.name.span);
        if is_deleted || !is_wanted {
            if let Some(inherited) = inherited {
                self.registry[class.id].members.remove("opAssign", Symbol::Function(inherited));
            }
            if !is_deleted && self.only_inherits_assignment(class.id) {
                let mut decl = self.assignment(class, Registry::WHOLE_ASSIGNMENT);
                decl.slot = FuncDecl::NO_SLOT;
                decl.modifiers |= Modifiers::FINAL;
                let function = self.registry.add_function(decl);
                self.registry.attach_method(class.id, function);
                self.jobs.push_back(Job { function, home, span, work: Work::WholeAssignment });
            }
            return;
        }
        let decl = self.assignment(class, "opAssign");
        let function = self.add_method(decl, inherited);
        self.jobs.push_back(Job { function, home, span, work: Work::CopyAssignment });
    }

    fn only_inherits_assignment(&self, class: TypeId) -> bool {
        let registry = &*self.registry;
        registry.copy_assignment(class).is_some_and(|id| registry[id].owner != Some(class))
    }

    fn assignment(&mut self, class: &WrittenClass<'a>, name: &str) -> FuncDecl {
        let signature = Signature {
            result: Type::new(class.id),
            returns_ref: true,
            params: vec![original(class.id)],
            ..Signature::default()
        };
        self.generated(class, name.into(), Role::Method, signature)
    }

    fn can_copy_members(&mut self, class: TypeId, copied: &FxHashSet<TypeId>) -> bool {
        let members: Vec<TypeId> = self.registry[class]
            .fields
            .iter()
            .filter(|field| !field.ty.handle)
            .map(|field| field.ty.id)
            .collect();
        members.iter().for_each(|id| self.registry.complete(*id));
        let registry = &*self.registry;
        let is_usable = |id: &FuncId| {
            !registry[*id]
                .modifiers
                .intersects(Modifiers::PRIVATE | Modifiers::PROTECTED | Modifiers::EXPLICIT)
        };
        let has_copy = |id: TypeId| {
            copied.contains(&id) || registry.copy_maker(id).filter(is_usable).is_some()
        };
        let has_default = |id: TypeId| registry.default_maker(id).filter(is_usable).is_some();
        let can_copy = |id: &TypeId| {
            !registry[*id].is_object()
                || registry[*id].is_pod()
                || has_copy(*id)
                || has_default(*id) && registry.copy_assignment(*id).filter(is_usable).is_some()
        };
        let can_make_base = |base: TypeId| {
            let mut constructors = registry[base]
                .behaviours
                .constructors
                .iter()
                .filter(|id| !registry[**id].modifiers.contains(Modifiers::PRIVATE));
            copied.contains(&base)
                || constructors.any(|id| match registry[*id].params() {
                    [param] => {
                        param.ty.id == base
                            && (param.ty.is_const && param.ty.handle
                                || param.mode != RefMode::Value)
                    }
                    params => params.is_empty(),
                })
        };
        members.iter().all(can_copy) && registry[class].base.is_none_or(can_make_base)
    }

    /// An object that holds itself by value could never be constructed.
    pub(super) fn check_containment(&mut self, classes: &[(WrittenClass<'a>, bool)]) {
        let (mut cleared, mut open) = (FxHashSet::default(), FxHashSet::default());
        for (class, _) in classes {
            let mut path = vec![(class.id, 0)];
            while let Some((id, next)) = path.pop().filter(|(id, _)| !cleared.contains(id)) {
                open.insert(id);
                let Some(field) = self.registry[id].fields.get(next) else {
                    cleared.insert(id);
                    continue;
                };
                path.push((id, next + 1));
                if field.ty.handle
                    || !self.classes.contains_key(&field.ty.id)
                    || cleared.contains(&field.ty.id)
                {
                    continue;
                }
                if !open.contains(&field.ty.id) {
                    path.push((field.ty.id, 0));
                } else if let Some((owner, _)) =
                    classes.iter().find(|(owner, _)| owner.id == field.ty.id)
                {
                    let (name, member) = (owner.class.name, &field.name);
                    let message = format!(
                        "a '{0}' would contain itself for ever; make '{member}' a handle: '{0}@'",
                        name.text
                    );
                    self.error(owner.home, name.span, message);
                }
            }
        }
    }
}

fn original(class: TypeId) -> Param {
    Param {
        name: Some("other".into()),
        ..Param::new(Type::new(class).with_const(true), RefMode::InOut)
    }
}
