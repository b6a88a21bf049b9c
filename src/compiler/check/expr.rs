//! Expressions by their syntax, and giving a pending expression its default meaning.

use super::Checker;
use super::name::Named;
use crate::compiler::context::{Checked, Reported};
use crate::compiler::tree::{Expr, Kind, Node, Pending};
use crate::compiler::walk::{Syntax, maybe_variable};
use crate::diagnostics::Span;
use crate::ir::Constant;
use crate::syntax::ast::{self, BinaryOp, ExprKind};
use crate::types::{FuncId, Primitive, Symbol, Type, TypeFlags, TypeId};

impl<'a> Checker<'_, 'a> {
    /// The result may be pending: `convert` or `value` gives it a meaning.
    pub(super) fn expr(&mut self, expr: &'a ast::Expr<'a>) -> Checked<Expr<'a>> {
        self.go_on(expr.span)?;
        self.nested(|this| this.expr_by_kind(expr))
    }

    fn expr_by_kind(&mut self, expr: &'a ast::Expr<'a>) -> Checked<Expr<'a>> {
        let span = expr.span;
        match expr.kind {
            ExprKind::Error => Err(Reported),
            ExprKind::Void => Ok(self.pending(Pending::Discard, span)),
            ExprKind::Null => Ok(self.node(Kind::Null, Type::NULL, span)),
            ExprKind::Bool(value) => Ok(self.constant(Constant::bool(value), span)),
            ExprKind::Integer { value, unsigned } => {
                Ok(self.constant(integer_literal(value, unsigned), span))
            }
            ExprKind::Float(value) => {
                Ok(self.constant(Constant::real(Primitive::Float, value.into()), span))
            }
            ExprKind::Double(value) => {
                Ok(self.constant(Constant::real(Primitive::Double, value), span))
            }
            ExprKind::Text(bytes) => match self.registry().string_type {
                Some(ty) => {
                    // One in a default argument or a mixin is copied for each use.
                    self.registry().effort.keep(bytes.len());
                    Ok(self.node(Kind::Text(bytes), ty.object().with_const(true), span))
                }
                None => self.fail(span, "the host has not registered a string type"),
            },
            ExprKind::Name(ref path) => self.name(path),
            ExprKind::Member { object, ref member } => {
                let object = self.checked_value(object)?;
                self.member(object, member)
            }
            ExprKind::Call { callee, args } => self.call_syntax(callee, args, span),
            ExprKind::Construct { ty, args } => {
                let (ty, args) = (self.resolve_type(ty), self.arguments(args));
                self.construct_syntax(ty?, &args?, span)
            }
            ExprKind::Index { object, args } => self.index(object, args, span),
            ExprKind::Cast { ty, value } => {
                let (ty, value) = (self.resolve_type(ty), self.expr(value));
                self.reference_cast(value?, ty?, span)
            }
            // `@name = {…}`, which the parser cannot tell from a handle to a list of the type `name`.
            ExprKind::Unary {
                op: ast::UnaryOp::Handle,
                operand: &ast::Expr { kind: ExprKind::List { ty: Some(ty), items }, .. },
            } => self.named_list(ty, items, true, span),
            ExprKind::Unary { op, operand } => {
                let operand = self.expr(operand)?;
                self.unary(op, operand, span)
            }
            ExprKind::Binary { op, op_span, left, right } => {
                let first = self.expr(left);
                let second = match op {
                    BinaryOp::And | BinaryOp::Or => {
                        self.assuming(left, op == BinaryOp::And, [Syntax::Expr(right)], |this| {
                            this.expr(right)
                        })
                    }
                    _ => self.expr(right),
                };
                let result = self.binary(op, first?, second?, op_span)?;
                Ok(self.alloc(Node { span, ..*result }))
            }
            ExprKind::Assign { op, op_span, target, value } => {
                let (target, value) = (self.expr(target), self.expr(value));
                match op {
                    None => self.assign(target?, value?, op_span),
                    Some(op) => self.compound_assign(op, target?, value?, op_span),
                }
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise, span)
            }
            ExprKind::List { ty: None, items } => Ok(self.pending(Pending::List(items), span)),
            ExprKind::List { ty: Some(ty), items } => self.named_list(ty, items, false, span),
            ExprKind::Lambda(lambda) => Ok(self.pending(Pending::Lambda(lambda), span)),
        }
    }

    /// `name = {…}`: a new object if the name is a type's, and otherwise an assignment.
    fn named_list(
        &mut self,
        name: &'a ast::TypeExpr<'a>,
        items: &'a [Option<&'a ast::Expr<'a>>],
        by_handle: bool,
        span: Span,
    ) -> Checked<Expr<'a>> {
        let marked =
            |this: &mut Self, expr| if by_handle { this.handle_of(expr, span) } else { Ok(expr) };
        let ty = match maybe_variable(name).map(|path| self.lookup(path, false)).transpose()? {
            Some(Named::Value(target) | Named::BaseMethod(target)) => {
                let target = marked(self, target)?;
                return self.assign(target, self.pending(Pending::List(items), span), span);
            }
            Some(Named::Type(ty)) => ty,
            None => self.resolve_type(name)?,
        };
        let list = self.list(items, ty.id, span)?;
        marked(self, list)
    }

    pub(super) fn checked_value(&mut self, expr: &'a ast::Expr<'a>) -> Checked<Expr<'a>> {
        let expr = self.expr(expr)?;
        self.value(expr)
    }

    /// Calls a property's getter. Other pending expressions stay pending.
    pub(super) fn read(&mut self, expr: Expr<'a>) -> Checked<Expr<'a>> {
        let Some(Pending::Property(property)) = expr.pending() else {
            self.note_read(expr);
            return Ok(expr);
        };
        let value = self.call_getter(property, expr.span)?;
        if expr.explicit_handle { self.handle_of(value, expr.span) } else { Ok(value) }
    }

    /// The value of an expression where no type is asked for.
    pub(super) fn value(&mut self, expr: Expr<'a>) -> Checked<Expr<'a>> {
        let expr = self.read(expr)?;
        let span = expr.span;
        let (message, notes): (String, Vec<String>) = match expr.pending() {
            None | Some(Pending::Property(_)) => return Ok(expr),
            Some(Pending::Functions(&[function])) if !self.registry()[function].is_template() => {
                let funcdef = self.funcdef_for(function);
                let handle = self.function_handle(function, funcdef, span)?;
                return Ok(self.alloc(Node { explicit_handle: true, ..*handle }));
            }
            Some(Pending::Functions(functions)) => (
                "it is unclear which overload is meant; wrap it in a funcdef's name".into(),
                self.candidate_notes(functions),
            ),
            Some(Pending::Methods { methods, .. }) => {
                let name = &self.registry()[methods[0]].name;
                let note = format!("to keep it as a delegate, write 'Funcdef(object.{name})'");
                (format!("'{name}' is a method: call it with '{name}()'"), vec![note])
            }
            Some(Pending::EnumValues(values)) => {
                let spell = |symbol: &Symbol| match *symbol {
                    Symbol::EnumValue(id, index) => Some(format!(
                        "it could be '{}::{}'",
                        self.show(Type::new(id)),
                        self.registry()[id].enum_values[index as usize].0
                    )),
                    _ => None,
                };
                (
                    "several enums have a value of this name".into(),
                    values.iter().filter_map(spell).collect(),
                )
            }
            Some(Pending::Lambda(_)) => {
                ("a lambda has no type of its own; wrap it in a funcdef's name".into(), vec![])
            }
            Some(Pending::List(_)) => {
                ("a list has no type of its own; name one, as in 'array<int> = {…}'".into(), vec![])
            }
            Some(Pending::Discard) => {
                ("'void' can only be the argument for an '&out' parameter".into(), vec![])
            }
        };
        self.fail_with(span, message, notes)
    }

    /// A funcdef with the function's signature: one of the module's, or else a nameless one.
    fn funcdef_for(&mut self, function: FuncId) -> TypeId {
        let signature = self.registry()[function].signature.clone();
        let fits = |id: &TypeId| {
            self.registry().effort.spend(1);
            self.signature_of(Type::new(*id)).is_some_and(|own| own.same_as(&signature))
        };
        // The host tests the type id, so its funcdefs come first, as in the original.
        let registry = self.registry();
        let is_of_template = |id: TypeId| registry[id].flags.contains(TypeFlags::TEMPLATE);
        let is_registered = |(index, id): &(usize, TypeId)| {
            let decl = &registry[*id];
            registry.effort.spend(usize::from(index % 16 == 0));
            decl.origin.unit.is_none()
                && decl.signature().is_some_and(|function| !registry[function].generated)
                && !decl.parent.is_some_and(is_of_template)
        };
        let registered = registry.type_ids().enumerate().filter(is_registered).map(|(_, id)| id);
        let own = (self.cx.module.types.iter())
            .flat_map(|id| std::iter::once(id).chain(&registry[*id].child_funcdefs))
            .filter(|id| !self.is_shared() || registry[**id].is_shared());
        let declared = registered.chain(own.copied()).find(fits);
        declared.unwrap_or_else(|| self.cx.registry.function_type(signature))
    }

    /// `@expr`
    pub(super) fn handle_of(&mut self, expr: Expr<'a>, span: Span) -> Checked<Expr<'a>> {
        let ty = expr.ty;
        let marked =
            if ty.handle || expr.pending().is_some() || self.has_flag(ty, TypeFlags::ASHANDLE) {
                expr
            } else if self.decl(ty).has_handles() {
                self.view(expr, ty.to_handle())
            } else {
                return self.fail(
                    span,
                    format!(
                        "'{}' has no handles, so '@' does not apply",
                        self.show(ty.with_const(false))
                    ),
                );
            };
        Ok(self.alloc(Node { explicit_handle: true, span, ..*marked }))
    }

    /// The same object as a handle, as itself, or as one of its base types.
    pub(super) fn view(&self, expr: Expr<'a>, ty: Type) -> Expr<'a> {
        let node = self.bare_node(Kind::View(expr), ty, expr.span);
        self.alloc(Node { lvalue: !ty.handle, narrowed: ty.handle && expr.is_never_null(), ..node })
    }

    /// The object behind a handle; anything else as it is.
    pub(super) fn dereference(&self, expr: Expr<'a>) -> Expr<'a> {
        if expr.ty.handle && !expr.is_null() { self.view(expr, expr.ty.object()) } else { expr }
    }
}

fn integer_literal(value: u64, unsigned: bool) -> Constant {
    let ty = match (unsigned, value) {
        (false, ..=0x7FFF_FFFF) => Primitive::Int32,
        (false, ..=0x7FFF_FFFF_FFFF_FFFF) => Primitive::Int64,
        (true, ..=0xFFFF_FFFF) => Primitive::UInt32,
        _ => Primitive::UInt64,
    };
    Constant::new(ty, value)
}
