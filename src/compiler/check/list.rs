//! Initialisation lists: matching `{…}` against a type's list pattern.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::compiler::context::{Checked, Reported};
use crate::compiler::tree::{Argument, Expr, Kind};
use crate::diagnostics::Span;
use crate::ir::ListItem;
use crate::syntax::ast;
use crate::types::{Behaviour, ListPattern, Type, TypeFlags, TypeId};

type Slot<'a> = Option<&'a ast::Expr<'a>>;

#[derive(Default)]
struct Buffer<'a> {
    items: Vec<(ListItem, Option<Expr<'a>>)>,
    /// The length that each `repeat_same` had the first time.
    lengths: FxHashMap<*const ListPattern, usize>,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn list(
        &mut self,
        slots: &'a [Slot<'a>],
        id: TypeId,
        span: Span,
    ) -> Checked<Expr<'a>> {
        let behaviours = &self.complete(id).behaviours;
        let (Some(maker), Some(pattern)) =
            (behaviours.get(Behaviour::List), behaviours.list_pattern.clone())
        else {
            return self.fail(
                span,
                format!("a '{}' cannot be made from a list", self.show(Type::new(id))),
            );
        };
        let mut buffer = Buffer::default();
        let parts = match &*pattern {
            ListPattern::Group(parts) => parts,
            other => std::slice::from_ref(other),
        };
        self.nested(|this| this.list_group(parts, slots, span, &mut buffer))?;
        let items = self.cx.arena.alloc_slice_copy(&buffer.items);
        Ok(self.node(Kind::List { maker, items }, Type::new(id), span))
    }

    fn list_group(
        &mut self,
        parts: &[ListPattern],
        mut slots: &[Slot<'a>],
        span: Span,
        buffer: &mut Buffer<'a>,
    ) -> Checked<()> {
        if let ([rest @ .., None], true) = (slots, self.options().disallow_empty_list_elements) {
            slots = rest;
        }
        let mut outcome = Ok(());
        for part in parts {
            let (pattern, count) = match part {
                ListPattern::Repeat { same, item } => {
                    let first = *buffer.lengths.entry(part).or_insert(slots.len());
                    if *same && first != slots.len() {
                        return self.fail(
                            span,
                            format!(
                                "this list must be as long as the first one: {first}, not {}",
                                slots.len()
                            ),
                        );
                    }
                    buffer.items.push((ListItem::Count(slots.len() as u32), None));
                    (&**item, slots.len())
                }
                _ if slots.is_empty() => {
                    return self.fail(
                        span,
                        format!("this list is too short: it needs {} values", parts.len()),
                    );
                }
                _ => (part, 1),
            };
            for slot in &slots[..count] {
                outcome = self.list_slot(pattern, *slot, span, buffer).and(outcome);
            }
            slots = &slots[count..];
        }
        match slots.first() {
            Some(extra) => self.fail(
                extra.map_or(span, |extra| extra.span),
                format!("this list is too long: it takes {} values", parts.len()),
            ),
            None => outcome,
        }
    }

    fn list_slot(
        &mut self,
        pattern: &ListPattern,
        slot: Slot<'a>,
        list_span: Span,
        buffer: &mut Buffer<'a>,
    ) -> Checked<()> {
        let span = slot.map_or(list_span, |slot| slot.span);
        if slot.is_none() && self.options().disallow_empty_list_elements {
            return self.fail(span, "the host does not allow empty slots in lists");
        }
        let ty =
            match (pattern, slot.map(|slot| slot.kind)) {
                (ListPattern::Value(ty), _) => ty.with_read_only(false),
                (ListPattern::Group(parts), Some(ast::ExprKind::List { ty: None, items })) => {
                    return self.list_group(parts, items, span, buffer);
                }
                (_, None) => return self.fail(
                    span,
                    "an empty slot, such as after a trailing comma, cannot stand for a '{…}' list",
                ),
                (_, Some(ast::ExprKind::Error)) => return Err(Reported),
                (_, Some(_)) => return self.fail(span, "expected a list in '{…}' here"),
            };
        let value = slot.map(|slot| self.expr(slot)).transpose()?;
        if ty.id != TypeId::ANY {
            let value = match value {
                Some(value) => self.list_element(ty, value)?,
                None => self.default_value(ty, span)?,
            };
            buffer.items.push((ListItem::Value(ty), Some(value)));
            return Ok(());
        }
        // Unlike an argument, a handle stays one without an `@`.
        let stored = |value| match self.value(value)? {
            handle if handle.ty.handle => Ok(handle),
            object if self.is_listed_by_handle(slot, object) => self.handle_of(object, span),
            other => self.any_value(other),
        };
        let value = value.map(stored).transpose()?.filter(|value| !value.is_null());
        let ty = value.map_or(Type::NULL, |value| value.ty.with_read_only(false));
        let value = value.map(|value| self.initialize_from(ty, value)).transpose()?;
        buffer.items.extend([(ListItem::TypeId(ty), None), (ListItem::Value(ty), value)]);
        Ok(())
    }

    /// As in `T x = value;`, an `opAssign` that takes the value as it is beats a constructor.
    fn list_element(&mut self, ty: Type, value: Expr<'a>) -> Checked<Expr<'a>> {
        if value.ty.id != ty.id
            && self.registry().is_inline_object(ty)
            && !self.has_flag(ty, TypeFlags::ASHANDLE)
            && let Some(operator) = self.assignment_of_foreign(ty, "opAssign", value)
            && self.registry()[operator].params().first().is_some_and(|it| it.ty.id != ty.id)
        {
            return self.initialize_by(operator, ty, value);
        }
        self.initialize_from(ty, value)
    }

    /// Whether an object goes into a `?` slot as a handle. The results of `T(…)` and `?:` do, but
    /// for a conversion, and for a choice between two variables that 2.35 would copy.
    fn is_listed_by_handle(&mut self, slot: Slot<'a>, object: Expr<'a>) -> bool {
        use ast::ExprKind::{Call, Construct};
        self.decl(object.ty).has_handles()
            && match (object.kind, slot.map(|slot| slot.kind)) {
                (Kind::Conditional { .. }, _) => !object.lvalue || !self.can_copy(object),
                (Kind::Call(call), Some(Call { args, .. } | Construct { args, .. })) => {
                    self.is_constructed(object) && !is_conversion(args, call.args, object.ty)
                }
                _ => false,
            }
    }
}

/// Whether `T(…)` hands one value, which is not already a writable `T`, to a constructor with one
/// parameter.
fn is_conversion(written: &[ast::Argument], passed: &[Argument], ty: Type) -> bool {
    use ast::ExprKind::{List, Null, Void};
    let ([ast::Argument { name: None, value }], [passed]) = (written, passed) else { return false };
    let mut source = passed.value;
    while let Kind::View(viewed) = source.kind {
        source = viewed;
    }
    !matches!(value.kind, Null | Void | List { ty: None, .. })
        && (source.ty.id != ty.id || source.ty.is_const)
}
