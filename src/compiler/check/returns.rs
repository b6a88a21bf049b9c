//! `return`, and the rules that keep a returned reference from dangling.

use rustc_hash::FxHashSet;

use super::Checker;
use super::convert::Strength;
use crate::compiler::context::Checked;
use crate::compiler::tree::{Argument, Call, Dispatch, Expr, Kind, Node, Pass};
use crate::diagnostics::Span;
use crate::ir::{Fault, Inst, Local, Op, Operand, Place, storage_of};
use crate::syntax::ast::{self, Stmt, StmtKind};
use crate::types::{RefMode, Type, TypeFlags};

/// What keeps the memory of an lvalue alive.
#[derive(Clone, Copy)]
enum Root {
    /// A global, or `this`.
    Lasting,
    Variable(Local),
    /// Something that the expression itself makes, and cleans up.
    Temporary,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn return_statement(
        &mut self,
        value: Option<&'a ast::Expr<'a>>,
        span: Span,
    ) -> Checked<()> {
        let (ty, by_reference) =
            (self.function.signature.result, self.function.signature.returns_ref);
        let result = match value {
            None if ty.is_void() => {
                self.lint_return_before_super(span);
                None
            }
            None => {
                return self.fail(span, format!("this function must return a '{}'", self.show(ty)));
            }
            Some(value) if ty.is_void() => {
                return self.fail(value.span, "a 'void' function cannot return a value");
            }
            Some(value) if by_reference => return self.return_reference(value, ty, span),
            Some(value) => {
                let value = self.expr(value)?;
                let value = self.convert(value, ty)?;
                self.result(value, ty)?
            }
        };
        self.leave_function(result);
        Ok(())
    }

    /// Where the original would return whatever lies in its register.
    pub(super) fn return_nothing(&mut self, span: Span) {
        let ty = self.function.signature.result;
        if self.decl(ty).is_object() && !ty.handle || ty.is_non_null() {
            return self.code.push(Op::Raise(Fault::NullPointer));
        }
        let result = self.default_value(ty, span).ok().map(|zero| self.emitter().value(zero));
        self.leave_function(result);
    }

    /// Evaluates a result so that it survives the clean-up of the variables.
    fn result(&mut self, value: Expr<'a>, ty: Type) -> Checked<Option<Operand>> {
        if ty.handle || !self.decl(ty).is_object() {
            return Ok(Some(self.emitter().value(value)));
        }
        let mut value = self.for_result(value)?;
        let Some(address) = self.code.body.result_address else {
            return Ok(Some(self.emitter().value(value)));
        };
        // Nothing would destroy the result if a write-back raised after it was constructed.
        if is_made_before_write_backs(value) && self.can_copy(value) {
            let local = self.code.body.add_local(crate::ir::Storage::Value(ty.id));
            let copy = self.fresh(self.lvalue(
                Kind::Variable { local, by_address: false },
                value.ty,
                value.span,
            ))?;
            self.emitter().initialize(Place::Local(local), std::mem::replace(&mut value, copy));
            self.emitter().initialize_result(address, value);
            self.code.push(Op::Drop(local));
            return Ok(None);
        }
        self.emitter().initialize_result(address, value);
        Ok(None)
    }

    fn return_reference(
        &mut self,
        written: &'a ast::Expr<'a>,
        ty: Type,
        span: Span,
    ) -> Checked<()> {
        self.scopes.named_objects = Some(Vec::new());
        let value = self.checked_value(written);
        let named = self.scopes.named_objects.take().unwrap_or_default();
        let mut value = self.referent(value?, ty)?;
        let unchecked = self.options().unsafe_references;
        let problem = match self.root_of(value) {
            Root::Lasting => None,
            Root::Temporary => Some(
                "it depends on a temporary, or on an argument that is cleaned up after the call"
                    .to_owned(),
            ),
            Root::Variable(local) => {
                let is_member = !matches!(value.kind, Kind::Variable { .. })
                    && !matches!(value.kind, Kind::View(inner) if matches!(inner.kind, Kind::Variable { .. }));
                match self.scopes.holding(local).map_or(RefMode::Value, |variable| variable.mode) {
                    RefMode::InOut if is_member => None,
                    RefMode::In | RefMode::Out | RefMode::InOut if unchecked => None,
                    RefMode::Value if unchecked && is_member && self.is_handle_parameter(local) => {
                        None
                    }
                    _ if self.code.body.params.contains(&local) => {
                        Some("it is a parameter, or part of one".to_owned())
                    }
                    _ => Some("it is a local variable, or part of one".to_owned()),
                }
            }
        };
        if !named.is_empty() {
            value = self.with_numbers_computed(value);
        }
        // The code is put behind the clean-up, once it shows which parameters have to wait for it.
        let start = self.code.body.code.len();
        // Their temporaries then die before the address is taken.
        let value = self.with_numbers_computed(value);
        let address = self.emitter().reference(value);
        let code = self.code.body.code.split_off(start);
        let mut used = FxHashSet::default();
        for inst in
            code.iter().chain([&Inst { op: Op::Return(Some(address)), site: self.code.site }])
        {
            inst.op.locals(|local, _| _ = used.insert(local));
        }
        used.retain(|local| named.iter().any(|(_, named)| named == local));
        let can_wait = |local| {
            self.code.body.params.contains(&local)
                && (unchecked || !used.contains(&local) || self.dies_quietly(local))
        };
        let uses_local = named.iter().find(|(_, local)| !can_wait(*local)).map(|(name, _)| {
            format!("the expression uses '{}', which is destroyed before it runs", name.text)
        });
        if let Some(problem) = problem.or(uses_local) {
            let note = "a reference may be returned to a global, to a member of 'this', or to a member of an '&inout' parameter";
            return self.fail_with(
                span,
                format!("cannot return a reference to this: {problem}"),
                [note.to_owned()],
            );
        }
        self.clean_up_where(|local| !used.contains(&local));
        self.code.body.code.extend(code);
        self.clean_up_where(|local| used.contains(&local));
        self.code.push(Op::Return(Some(address)));
        Ok(())
    }

    fn is_handle_parameter(&self, local: Local) -> bool {
        self.code.body.params.contains(&local)
            && self.scopes.holding(local).is_some_and(|variable| variable.ty.handle)
    }

    /// Whether destroying the variable runs no script, and so frees nothing else.
    fn dies_quietly(&self, local: Local) -> bool {
        self.scopes.holding(local).is_some_and(|variable| {
            let decl = self.decl(variable.ty);
            decl.is_value_type()
                && decl.template.is_none()
                && !decl.flags.intersects(TypeFlags::GC | TypeFlags::ASHANDLE)
        })
    }

    /// Evaluates now the numbers that the calls on the way to a reference take, such as an index.
    fn with_numbers_computed(&mut self, expr: Expr<'a>) -> Expr<'a> {
        let kind = self.nested(|this| match expr.kind {
            Kind::View(inner) => Kind::View(this.with_numbers_computed(inner)),
            Kind::Field { object, owner, index } => {
                Kind::Field { object: this.with_numbers_computed(object), owner, index }
            }
            Kind::Call(call) => {
                let args = this.cx.arena.alloc_slice_copy(call.args);
                for Argument { value, pass, .. } in args.iter_mut().rev() {
                    if matches!(pass, Pass::Value)
                        && this.primitive(value.ty).is_some()
                        && !matches!(value.kind, Kind::Const(_) | Kind::Variable { .. })
                    {
                        let local =
                            this.code.body.add_local(storage_of(this.cx.registry, value.ty));
                        this.emitter().initialize(Place::Local(local), value);

                        *value = this.node(
                            Kind::Variable { local, by_address: false },
                            value.ty,
                            value.span,
                        );
                    }
                }
                let object = call.object.map(|object| this.with_numbers_computed(object));
                Kind::Call(this.cx.arena.alloc(Call { object, args, ..*call }))
            }
            other => other,
        });
        self.alloc(Node { kind, ..*expr })
    }

    /// The memory that a reference of type `ty` to the value would point at.
    fn referent(&mut self, mut value: Expr<'a>, ty: Type) -> Checked<Expr<'a>> {
        if let (Kind::Const(_), Some(&global)) = (value.kind, self.named_globals.last())
            && self.home.source.slice(value.span).ends_with(self.registry()[global].name.as_bytes())
        {
            value = self.lvalue(Kind::Global(global), value.ty, value.span);
        }
        let is_object = !ty.handle && self.decl(ty).is_object();
        let fits = match is_object {
            true => {
                self.registry().is_subtype(value.ty.id, ty.id)
                    || self.decl(ty).has_handles()
                        && self.plan(value, ty, Strength::Direct).is_some()
            }
            false => value.ty.with_read_only(false) == ty.with_read_only(false),
        };
        if !fits {
            return self.fail(
                value.span,
                format!(
                    "cannot return a reference to {} as '{}&'",
                    self.quoted(value),
                    self.show(ty)
                ),
            );
        }
        if is_object {
            value = self.convert_as(value, ty, Strength::Direct)?;
        } else if !value.lvalue {
            return self.fail(
                value.span,
                "cannot return a reference to this: it is a value, not a variable",
            );
        }
        if value.ty.is_read_only() && !ty.is_read_only() {
            let wanted = self.show(ty.with_read_only(true));
            return self.fail(
                value.span,
                format!("this is read-only, so the function must return a '{wanted}&'"),
            );
        }
        Ok(value)
    }

    /// Whether the memory that an lvalue names is still there once its own temporaries are gone.
    pub(super) fn outlives_its_temporaries(&mut self, expr: Expr<'a>) -> bool {
        !matches!(self.root_of(expr), Root::Temporary)
    }

    fn root_of(&mut self, expr: Expr<'a>) -> Root {
        self.nested(|this| match expr.kind {
            Kind::Global(_) | Kind::Text(_) => Root::Lasting,
            Kind::Variable { local, .. } if this.code.body.this == Some(local) => Root::Lasting,
            Kind::Variable { local, .. } => Root::Variable(local),
            Kind::Field { object: inner, .. }
            | Kind::View(inner)
            | Kind::Assert(inner)
            | Kind::Cast { value: inner, .. } => this.root_of(inner),
            Kind::Assign { target, .. } | Kind::AssignBytes { target, .. } => this.root_of(target),
            Kind::Let { value, as_place: true, .. } if expr.lvalue => this.root_of(value),
            Kind::Let { body, .. } if expr.lvalue => this.root_of(body),
            Kind::Conditional { then, otherwise, .. } if expr.lvalue => {
                weakest([this.root_of(then), this.root_of(otherwise)], this)
            }
            Kind::Call(call) if call.goes_to_stand_in(this.registry(), true) => Root::Temporary,
            Kind::Call(call) if expr.lvalue => {
                let handle =
                    if let Dispatch::Handle(handle) = call.dispatch { Some(handle) } else { None };
                let mut roots: Vec<Root> = call
                    .object
                    .into_iter()
                    .chain(handle)
                    .map(|object| this.root_of(object))
                    .collect();
                for (index, arg) in call.args.iter().enumerate() {
                    let mode = this.registry()[call.function]
                        .signature
                        .param_for(index)
                        .map_or(RefMode::Value, |param| param.mode);
                    roots.extend(this.root_of_argument(arg, mode));
                }
                weakest(roots, this)
            }
            _ => Root::Temporary,
        })
    }

    /// What a callee's returned reference may depend on through this argument, if anything.
    fn root_of_argument(&mut self, arg: &Argument<'a>, mode: RefMode) -> Option<Root> {
        let is_object = self.decl(arg.value.ty).is_object();
        match (arg.pass, mode) {
            (Pass::Out { .. }, _) => Some(Root::Temporary),
            (_, RefMode::InOut) => Some(self.root_of(arg.value)),
            _ if !is_object || arg.value.ty.handle && mode == RefMode::Value => None,
            (_, RefMode::Value) => Some(Root::Temporary),
            _ => matches!(self.root_of(arg.value), Root::Temporary).then_some(Root::Temporary),
        }
    }
}

/// Whether a call with `&out` arguments may be what constructs the fresh value.
fn is_made_before_write_backs(value: Expr) -> bool {
    let has_output = |call: &Call| call.args.iter().any(|arg| matches!(arg.pass, Pass::Out { .. }));
    let mut pending = vec![value];
    while let Some(value) = pending.pop() {
        match value.kind {
            Kind::Call(call) if has_output(call) => return true,
            Kind::Conditional { then, otherwise, .. } => pending.extend([then, otherwise]),
            Kind::Let { body, .. } => pending.push(body),
            _ => {}
        }
    }
    false
}

/// Whether all paths return, if a `break` that does not stand directly in its `case` is overlooked,
/// as it is by the original.
pub fn seems_to_return(statements: &[Stmt]) -> bool {
    let returns = |statement: &Stmt| seems_to_return(std::slice::from_ref(statement));
    let breaks = |statement: &Stmt| matches!(statement.kind, StmtKind::Break);
    let by_kind = |statement: &Stmt| match statement.kind {
        StmtKind::Return(_) => true,
        StmtKind::Block(block) => seems_to_return(block.statements),
        StmtKind::If { branches, otherwise: Some(otherwise) } => {
            branches.iter().all(|branch| returns(&branch.body)) && returns(otherwise)
        }
        StmtKind::Try { body, handler } => {
            seems_to_return(body.statements) && seems_to_return(handler.statements)
        }
        StmtKind::Switch { cases: [cases @ .., last], .. } if last.label.is_none() => {
            let never_leaves = |case: &ast::Case| match case.statements.iter().position(breaks) {
                Some(end) => seems_to_return(&case.statements[..end]),
                None => true,
            };
            cases.iter().all(never_leaves)
                && last.statements.iter().take_while(|statement| !breaks(statement)).any(returns)
        }
        _ => false,
    };
    crate::syntax::recurse(u32::MAX, || statements.iter().any(by_kind))
}

/// The root that ends first.
fn weakest(roots: impl IntoIterator<Item = Root>, checker: &Checker) -> Root {
    let rank = |root: &Root| match *root {
        Root::Temporary => 0,
        Root::Variable(local)
            if checker
                .scopes
                .holding(local)
                .is_none_or(|variable| variable.mode != RefMode::InOut) =>
        {
            1
        }
        Root::Variable(_) => 2,
        Root::Lasting => 3,
    };
    roots.into_iter().min_by_key(rank).unwrap_or(Root::Lasting)
}
