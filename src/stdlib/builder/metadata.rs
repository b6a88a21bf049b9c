//! Finds the declaration that each `[metadata]` block stands before.

use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::preprocess::{Block, Metadata};
use crate::diagnostics::{Position, Source};
use crate::engine::{Engine, Module};
use crate::syntax::Parser;
use crate::syntax::ast::{Initializer, Item};
use crate::types::{FuncId, TypeId};

/// What the host asks about.
#[derive(Clone, Copy)]
pub enum Annotated {
    Type(TypeId),
    Function(FuncId),
    /// By its index in the module.
    Global(usize),
    Field(TypeId, usize),
}

struct Entry {
    blocks: Vec<Block>,
    /// Where a function's declaration starts and ends, which tells overloads apart.
    extent: (Arc<str>, Position, Position),
}

/// By the qualified name of the declaration.
#[derive(Default)]
pub(super) struct Index(FxHashMap<String, Vec<Entry>>);

struct Walk<'a> {
    index: &'a mut Index,
    source: &'a Source,
    blocks: &'a [Metadata],
    follows_sdk: bool,
    /// The blocks before this one are used.
    next: usize,
    /// The virtual property of the last function, and its blocks.
    last_accessor: Option<(String, usize)>,
}

impl Walk<'_> {
    /// Takes the blocks that stand before `offset`, and returns the last.
    fn take_before(&mut self, offset: u32) -> Option<usize> {
        let first = self.next;
        self.next += self.blocks[first..].partition_point(|block| block.target <= offset);
        (self.next > first).then(|| self.next - 1)
    }

    fn record(&mut self, name: String, blocks: Option<usize>, start: u32, end: u32) {
        if let Some(blocks) = blocks.map(|index| &self.blocks[index]) {
            let extent = (
                self.source.name.clone(),
                self.source.position(start.min(blocks.target)),
                self.source.position(end),
            );
            let blocks = blocks.blocks.clone();
            self.index.0.entry(name).or_default().push(Entry { blocks, extent });
        }
    }

    fn items(&mut self, items: &[Item], scope: &str) {
        for item in items {
            let name = match item {
                Item::Namespace { path, items } => {
                    self.take_before(path[0].span.start);
                    self.items(
                        items,
                        &path.iter().fold(scope.to_owned(), |scope, name| scope + name.text + "::"),
                    );
                    continue;
                }
                Item::Function(function)
                | Item::Funcdef(function)
                | Item::Import { function, .. } => {
                    // Both accessors of `[m] int x { get; set; }` have its metadata.
                    let is_accessor =
                        self.source.slice(function.name.span) != function.name.text.as_bytes();
                    let property = function
                        .name
                        .text
                        .get(4..)
                        .filter(|_| is_accessor)
                        .map(|name| scope.to_owned() + name);
                    let shared =
                        self.last_accessor.take().filter(|last| Some(&last.0) == property.as_ref());
                    let blocks =
                        self.take_before(function.name.span.start).or(shared.map(|last| last.1));
                    self.last_accessor = property.zip(blocks);
                    self.record(
                        scope.to_owned() + function.name.text,
                        blocks,
                        function.span.start,
                        function.name.span.end,
                    );
                    self.take_before(function.span.end - 1);
                    continue;
                }
                Item::Variables(variables) => {
                    let blocks = self.take_before(variables.ty.span.start);
                    let mut annotated = variables.declarators;
                    if self.follows_sdk {
                        // Only the first that has an initialiser, or else the last.
                        let first =
                            annotated.iter().position(|one| !matches!(one.init, Initializer::None));
                        let at = first.unwrap_or(annotated.len().saturating_sub(1));
                        annotated = annotated.get(at..=at).unwrap_or_default();
                    }
                    for one in annotated {
                        self.record(scope.to_owned() + one.name.text, blocks, 0, 0);
                    }
                    continue;
                }
                Item::Class(class) => class.name,
                Item::Enum(enumeration) => enumeration.name,
                Item::Typedef { name, .. } => *name,
                Item::Using(_) => continue,
            };
            let blocks = self.take_before(name.span.start);
            self.record(scope.to_owned() + name.text, blocks, 0, 0);
            if let Item::Class(class) = item {
                self.items(class.members.unwrap_or_default(), &format!("{scope}{}::", name.text));
            }
        }
    }
}

impl Index {
    pub(super) fn add(
        &mut self,
        module: &Module,
        source: &Arc<Source>,
        blocks: Vec<Metadata>,
        follows_sdk: bool,
    ) {
        if blocks.is_empty() {
            return;
        }
        let (arena, engine) = (Bump::new(), module.engine());
        let options = engine.config().syntax;
        let registry = &engine.program().registry;
        let is_template = |name: &str| registry.is_template_name(name);
        // The build reports the errors.
        let items = Parser::new(&arena, source, options, &is_template, &mut Vec::new()).script();
        Walk { index: self, source, blocks: &blocks, follows_sdk, next: 0, last_accessor: None }
            .items(items, "");
    }

    /// Types and functions may outlive the module.
    pub(super) fn find(
        &self,
        engine: &Engine,
        module: Option<&Module>,
        of: Annotated,
        follows_sdk: bool,
    ) -> Option<Vec<Block>> {
        let global =
            if let Annotated::Global(index) = of { module?.global_id(index) } else { None };
        let repeated = match (of, module) {
            (Annotated::Function(id), Some(module)) => {
                module.state().scope.repeated_at.get(&id).cloned()
            }
            _ => None,
        };
        let registry = &engine.program().registry;
        let type_name =
            |id| registry.find_type(id).map(|ty| registry.qualify(ty.namespace, &ty.name));
        let (name, location) = match of {
            Annotated::Type(id) => (type_name(id)?, None),
            Annotated::Global(_) => {
                (registry.qualify(registry[global?].namespace, &registry[global?].name), None)
            }
            Annotated::Field(id, index) => {
                let field = registry.find_type(id)?.fields.get(index)?;
                if follows_sdk && field.owner != id {
                    return None;
                }
                (format!("{}::{}", type_name(field.owner)?, field.name), None)
            }
            Annotated::Function(id) => {
                let decl = registry.find_function(id)?;
                let owner =
                    decl.owner.and_then(type_name).map(|owner| format!("{owner}::{}", decl.name));
                (
                    owner.unwrap_or_else(|| registry.qualify(decl.namespace, &decl.name)),
                    repeated.as_ref().or(decl.location.as_ref()),
                )
            }
        };
        let key = |at: Position| (at.row, at.column);
        let is_there = |entry: &&Entry| {
            let (section, start, end) = &entry.extent;
            location.is_none_or(|at| {
                *at.section == **section && (key(*start)..=key(*end)).contains(&key(at.position))
            })
        };
        self.0.get(&name)?.iter().find(is_there).map(|entry| entry.blocks.clone())
    }
}
