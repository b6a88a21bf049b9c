//! Compiling one function: names, overloads, conversions and statements.
//!
//! Four mechanisms serve every feature, so that features combine by construction: `convert` both
//! ranks and applies conversions; `call` builds every call, whatever its syntax; `assign` writes to
//! every kind of place; and `scope` owns the clean-up of variables on every exit.

mod access;
mod arithmetic;
mod assign;
mod call;
mod conditional;
mod construct;
mod constructor;
mod convert;
mod elision;
mod exits;
mod expr;
mod function;
mod generated;
mod list;
mod loops;
mod member;
mod name;
mod narrow;
mod operator;
mod overload;
mod returns;
mod scope;
mod stmt;
mod variables;

use std::sync::Arc;

pub use self::function::{compile_initializer, compile_job, evaluate_enum_value};
pub use self::scope::Names;
use self::scope::Scopes;
use super::context::{Checked, Compiler, Home, Reported};
use super::emit::{Code, Emitter};
use super::tree::{Dispatch, Expr, Kind, Node, Pass, Pending};
use crate::diagnostics::{Severity, Span};
use crate::ir::{Constant, Op, Site, SiteId};
use crate::syntax::{ast, recurse};
use crate::types::*;

struct Checker<'c, 'a> {
    cx: &'c mut Compiler<'a>,
    code: Code,
    function: Arc<FuncDecl>,
    home: Home<'a>,
    /// Where global names are looked up.
    scope: Scope,
    /// `None` outside methods, and in a default argument.
    this: Option<Expr<'a>>,
    scopes: Scopes<'a>,
    exits: exits::Exits,
    assignments: narrow::Assignments<'a>,
    construction: constructor::Construction,
    /// The enum whose value is being computed. Its values win over those of other enums.
    own_enum: Option<TypeId>,
    /// The script's globals that the function names. An initialiser waits for them.
    named_globals: Vec<GlobalId>,
    /// The defaults being compiled, which must not need themselves.
    open_defaults: Vec<(FuncId, usize)>,
    /// The functions whose `&out` argument is being assigned to its target.
    open_outputs: Vec<FuncId>,
    /// See `implicitly`.
    is_implicit_call: bool,
    /// Where the name starts that `[` follows. Only there does an indexed property hide a member.
    indexed_name: Option<u32>,
}

impl<'c, 'a> Checker<'c, 'a> {
    fn new(cx: &'c mut Compiler<'a>, function: Arc<FuncDecl>, home: Home<'a>) -> Self {
        let scope = cx.scope(home.namespace, function.owner);
        Checker {
            code: Code::new(std::mem::take(&mut cx.spare_body)),
            cx,
            function,
            home,
            scope,
            this: None,
            scopes: Scopes::default(),
            exits: Default::default(),
            assignments: Default::default(),
            construction: Default::default(),
            own_enum: None,
            named_globals: Vec::new(),
            open_defaults: Vec::new(),
            open_outputs: Vec::new(),
            is_implicit_call: false,
            indexed_name: None,
        }
    }

    fn registry(&self) -> &Registry {
        self.cx.registry
    }

    fn options(&self) -> &LanguageOptions {
        &self.cx.registry.options
    }

    fn decl(&self, ty: Type) -> &TypeDecl {
        &self.cx.registry[ty.id]
    }

    /// A type's declaration with all its members.
    fn complete(&mut self, id: TypeId) -> &TypeDecl {
        self.cx.registry.complete(id);
        &self.cx.registry[id]
    }

    fn primitive(&self, ty: Type) -> Option<Primitive> {
        self.cx.registry.primitive(ty)
    }

    fn has_flag(&self, ty: Type, flag: TypeFlags) -> bool {
        self.decl(ty).flags.contains(flag)
    }

    fn show(&self, ty: Type) -> String {
        self.cx.registry.show(ty)
    }

    /// What a message calls an expression's type.
    fn describe(&self, expr: Expr) -> String {
        match expr.pending() {
            Some(Pending::Discard) => "void".into(),
            Some(Pending::Functions([only])) => {
                self.registry().show_function(&self.registry()[*only])
            }
            Some(Pending::Functions(_)) => "an overloaded function".into(),
            Some(Pending::Methods { .. }) => "a method".into(),
            Some(Pending::EnumValues(_)) => "an ambiguous enum value".into(),
            Some(Pending::Lambda(_)) => "a lambda".into(),
            Some(Pending::List(_)) => "a list".into(),
            _ if matches!(expr.kind, Kind::Const(_) | Kind::Text(_)) => {
                self.show(expr.ty.with_const(false))
            }
            _ => self.show(expr.ty),
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.cx.error(self.home, span, message)
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        Err(self.error(span, message))
    }

    fn fail_with<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        notes: impl IntoIterator<Item = String>,
    ) -> Checked<T> {
        self.error(span, message);
        notes.into_iter().for_each(|note| self.cx.note(note));
        Err(Reported)
    }

    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.cx.report(Severity::Warning, self.home.source, span, message.into());
    }

    fn lint(&mut self, span: Span, message: impl Into<String>) {
        self.cx.lint(self.home, span, message);
    }

    /// Runs `work`, and makes lints of its warnings.
    fn leniently<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.cx.output.diagnostics.len();
        let result = work(self);
        for diagnostic in &mut self.cx.output.diagnostics[first..] {
            diagnostic.is_lint |= diagnostic.severity == Severity::Warning;
        }
        result
    }

    fn resolve<T>(&mut self, work: impl FnOnce(&mut Resolver) -> T) -> T {
        self.cx.resolve(&self.scope, self.home.source, work)
    }

    fn try_resolve<T>(
        &mut self,
        work: impl FnOnce(&mut Resolver) -> Result<T, ResolveError>,
    ) -> Checked<T> {
        self.cx.try_resolve(&self.scope, self.home, work)
    }

    fn resolve_type(&mut self, written: &ast::TypeExpr) -> Checked<Type> {
        let ty = self.try_resolve(|resolver| resolver.ty(written))?;
        self.check_shared_type(ty, written.span)?;
        Ok(ty)
    }

    fn is_shared(&self) -> bool {
        self.function.modifiers.contains(Modifiers::SHARED)
    }

    fn check_shared_type(&mut self, ty: Type, span: Span) -> Checked<()> {
        if self.is_shared() { self.cx.check_shared(ty, self.home, span) } else { Ok(()) }
    }

    fn go_on(&mut self, span: Span) -> Checked<()> {
        self.cx.go_on(self.home, span, Some(&self.code.body))
    }

    /// Runs one more level of recursion, on a bigger native stack if need be.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.cx.depth += 1;
        let result = recurse(self.cx.depth, || work(self));
        self.cx.depth -= 1;
        result
    }

    fn emitter(&mut self) -> Emitter<'_> {
        Emitter { code: &mut self.code, registry: self.cx.registry }
    }

    /// Charges the code that follows to this place in the source.
    fn locate(&mut self, span: Span) {
        let name = self.cx.section_name(self.home.source);
        let body = &mut self.code.body;
        let section = body.sections.iter().position(|known| *known == name).unwrap_or_else(|| {
            body.sections.push(name);
            body.sections.len() - 1
        });
        let position = self.home.source.position(span.start);
        self.code.site = SiteId(body.sites.len() as u32);
        body.sites.push(Site {
            section: section as u32,
            position,
            inlined: None,
            this: crate::ir::InlinedThis::None,
        });
    }

    fn begin_statement(&mut self, span: Span) {
        self.locate(span);
        self.code.rewritten.clear();
        self.code.push(Op::Statement);
    }

    fn node(&self, kind: Kind<'a>, ty: Type, span: Span) -> Expr<'a> {
        self.alloc(self.bare_node(kind, ty, span))
    }

    fn lvalue(&self, kind: Kind<'a>, ty: Type, span: Span) -> Expr<'a> {
        self.alloc(Node { lvalue: true, ..self.bare_node(kind, ty, span) })
    }

    fn bare_node(&self, kind: Kind<'a>, ty: Type, span: Span) -> Node<'a> {
        let quiet = self.is_quiet(&kind);
        Node { kind, ty, span, lvalue: false, explicit_handle: false, narrowed: false, quiet }
    }

    fn alloc(&self, node: Node<'a>) -> Expr<'a> {
        self.cx.arena.alloc(node)
    }

    fn pending(&self, pending: Pending<'a>, span: Span) -> Expr<'a> {
        self.node(Kind::Pending(pending), Type::VOID, span)
    }

    fn constant(&self, constant: Constant, span: Span) -> Expr<'a> {
        self.node(Kind::Const(constant), Type::of(constant.ty), span)
    }

    /// Evaluates `value` once, and lets `body` use it.
    fn with(
        &mut self,
        value: Expr<'a>,
        as_place: bool,
        body: impl FnOnce(&mut Self, Expr<'a>) -> Checked<Expr<'a>>,
    ) -> Checked<Expr<'a>> {
        let binding = self.code.new_binding();
        // A bound object may be read again, so it must not count as fresh.
        let bound = self.alloc(Node {
            kind: Kind::Bound(binding),
            quiet: true,
            lvalue: as_place && value.lvalue || !value.ty.handle && self.decl(value.ty).is_object(),
            ..*value
        });
        let body = body(self, bound)?;
        Ok(self.alloc(Node {
            kind: Kind::Let { binding, value, as_place, body },
            quiet: value.quiet && body.quiet,
            ..*body
        }))
    }

    /// Whether the end of the call's result counts as running code.
    fn leaves_object_to_release(&self, call: &super::tree::Call) -> bool {
        let (registry, function) = (self.registry(), &self.registry()[call.function]);
        let made = match call.dispatch {
            Dispatch::Construct => function.owner,
            _ => (!function.signature.returns_ref).then_some(function.signature.result.id),
        };
        made.is_some_and(|id| registry[id].is_counted() || registry.destruction_runs_code(id))
    }

    fn is_quiet(&self, kind: &Kind) -> bool {
        match *kind {
            Kind::Null | Kind::Const(_) | Kind::Text(_) | Kind::Function(_) | Kind::Bound(_) => {
                true
            }
            Kind::Variable { .. } | Kind::Global(_) | Kind::Bytes(None) => true,
            Kind::Field { object: inner, .. }
            | Kind::Unary { operand: inner, .. }
            | Kind::Convert(inner)
            | Kind::View(inner)
            | Kind::Assert(inner)
            | Kind::Cast { value: inner, .. }
            | Kind::Bytes(Some(inner)) => inner.quiet,
            Kind::Binary { left, right, .. }
            | Kind::Compare { left, right, .. }
            | Kind::ShortCircuit { left, right, .. } => left.quiet && right.quiet,
            Kind::Conditional { condition, then, otherwise } => {
                condition.quiet && then.quiet && otherwise.quiet
            }
            Kind::Call(call) => {
                let function = &self.registry()[call.function];
                let reads_only = function.is_const()
                    || function.role != Role::Method
                    || function.intrinsic == Some(Intrinsic::Element);
                self.registry().effect_of(call.function) == Effect::None
                    && reads_only
                    && !self.leaves_object_to_release(call)
                    && !matches!(call.dispatch, Dispatch::Handle(_))
                    && call.object.is_none_or(|object| object.quiet)
                    && call.args.iter().all(|arg| {
                        arg.value.quiet && matches!(arg.pass, Pass::Value | Pass::Reference)
                    })
            }
            _ => false,
        }
    }
}
