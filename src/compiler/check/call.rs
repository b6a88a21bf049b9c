//! Building calls. Functions, methods, operators, accessors and constructors all end up here.

use smallvec::SmallVec;

use super::Checker;
use super::convert::Strength;
use super::name::Named;
use super::overload::{Given, place_arguments};
use crate::compiler::context::{Checked, Home, Reported};
use crate::compiler::tree::{Argument, Call, Dispatch, Expr, Kind, Node, Pass, Pending};
use crate::compiler::walk::plain_name;
use crate::diagnostics::{Severity, Span};
use crate::syntax::ast::{self, ExprKind};
use crate::types::*;

impl<'a> Checker<'_, 'a> {
    /// `callee(args)`
    pub(super) fn call_syntax(
        &mut self,
        callee: &'a ast::Expr<'a>,
        args: &'a [ast::Argument<'a>],
        span: Span,
    ) -> Checked<Expr<'a>> {
        if plain_name(callee) == Some("super")
            && self.function.role == Role::Constructor
            && self.this.is_some_and(|this| {
                self.decl(this.ty).base.is_some() || !self.names_a_function(callee)
            })
        {
            let given = self.arguments(args);
            return self.call_super(given.as_deref().map_err(|reported| *reported), span);
        }
        let (named, name_span) = match &callee.kind {
            ExprKind::Name(path) => (self.lookup(path, true), path.span),
            ExprKind::Member { object, member } => {
                let member_of = |this: &mut Self| {
                    let object = this.checked_value(object)?;
                    this.member_for(object, member, true)
                };
                (member_of(self).map(Named::Value), member.name.span)
            }
            _ => (self.expr(callee).map(Named::Value), callee.span),
        };
        let given = self.arguments(args);
        let (named, mut given) = (named?, given?);
        // As `f(void)` declares no parameters, a lone argument without a value is none.
        let effect = given
            .first()
            .map(|only| only.value)
            .filter(|only| given.len() == 1 && only.ty.is_void() && only.pending().is_none());
        given.truncate(if effect.is_some() { 0 } else { given.len() });
        let call = match named {
            Named::Type(ty) => self.construct_syntax(ty, &given, name_span)?,
            Named::Value(callee) => self.call_value(callee, &given, name_span)?,
            Named::BaseMethod(callee) => {
                let call = self.call_value(callee, &given, name_span)?;
                if matches!(callee.pending(), Some(Pending::Methods { .. })) {
                    self.redirect(call, Dispatch::Direct)
                } else {
                    call
                }
            }
        };
        let kind = effect.map_or(call.kind, |effect| Kind::Then { effect, value: call });
        Ok(self.alloc(Node { kind, span, quiet: call.quiet && effect.is_none(), ..*call }))
    }

    fn names_a_function(&self, callee: &ast::Expr) -> bool {
        let name = plain_name(callee).unwrap_or_default();
        [&self.cx.module.symbols, &self.registry().host]
            .iter()
            .any(|table| table.methods(name).next().is_some())
    }

    fn call_value(
        &mut self,
        callee: Expr<'a>,
        given: &[Given<'a>],
        span: Span,
    ) -> Checked<Expr<'a>> {
        let callee = match callee.pending() {
            Some(Pending::Functions(functions)) => {
                return self.call_overload(functions, None, given, span);
            }
            Some(Pending::Methods { object, methods }) => {
                return self.call_overload(methods, Some(object), given, span);
            }
            _ => self.value(callee)?,
        };
        if let Some(signature) = self.decl(callee.ty).signature() {
            let signature = self.select(&[signature], given, None, span)?;
            let args = self.pass_arguments(signature, given, callee.quiet, span)?;
            let call = self.finish_call(signature, None, &args, false, span)?;
            return Ok(self.redirect(call, Dispatch::Handle(callee)));
        }
        let operators = self.methods(callee.ty, "opCall");
        if operators.is_empty() {
            return self
                .fail(span, format!("this is {}, which cannot be called", self.quoted(callee)));
        }
        self.call_overload(&operators, Some(callee), given, span)
    }

    /// The same call with another dispatch.
    pub(super) fn redirect(&self, expr: Expr<'a>, dispatch: Dispatch<'a>) -> Expr<'a> {
        let Kind::Call(call) = expr.kind else { return expr };
        self.alloc(Node {
            kind: Kind::Call(self.cx.arena.alloc(Call { dispatch, ..*call })),
            quiet: false,
            ..*expr
        })
    }

    pub(super) fn call_overload(
        &mut self,
        candidates: &[FuncId],
        object: Option<Expr<'a>>,
        given: &[Given<'a>],
        span: Span,
    ) -> Checked<Expr<'a>> {
        let function = self.select(candidates, given, object, span)?;
        self.call(function, object, given, span)
    }

    /// Calls a function that the arguments are known to fit. A constructor without `object` makes one.
    pub(super) fn call(
        &mut self,
        function: FuncId,
        object: Option<Expr<'a>>,
        given: &[Given<'a>],
        span: Span,
    ) -> Checked<Expr<'a>> {
        let args =
            self.pass_arguments(function, given, object.is_none_or(|object| object.quiet), span)?;
        self.finish_call(function, object, &args, false, span)
    }

    /// Calls an operator whose object is its left operand, and so runs first.
    pub(super) fn call_from_left(
        &mut self,
        function: FuncId,
        mut left: Expr<'a>,
        right: Expr<'a>,
        span: Span,
    ) -> Checked<Expr<'a>> {
        let args = self.pass_arguments(function, &[Given::positional(right)], true, span)?;
        let is_lent = self.options().unsafe_references && !self.is_element(left);
        let mut is_first = true;
        if args.iter().any(|arg| !arg.value.quiet) && !is_lent {
            let operator = &self.registry()[function];
            // One that gives a new value is taken to lack `const` by oversight.
            let only_reads =
                !operator.signature.returns_ref && !operator.signature.result.is_void();
            if operator.is_const() || only_reads && self.is_loose(left) {
                left = self.shield(left)?;
            }
            // What is not copied must not be found before the code that could free it has run.
            is_first = !self.is_loose(left);
        }
        self.finish_call(function, Some(left), &args, is_first, span)
    }

    /// Whether it is a value at an address that nothing can keep good.
    fn is_loose(&self, mut value: Expr<'a>) -> bool {
        while self.registry().is_inline_object(value.ty) {
            let container = self.container_of(value);
            match container.kind {
                _ if container.is_fresh() => break,
                Kind::Variable { .. }
                | Kind::Global(_)
                | Kind::Field { .. }
                | Kind::Text(_)
                | Kind::Bound(_) => break,
                Kind::Call(&Call { function, object: Some(object), .. })
                    if self.registry().returns_its_object(function) =>
                {
                    value = object
                }
                _ => return true,
            }
        }
        false
    }

    pub(super) fn check_callable(&mut self, id: FuncId, span: Span) -> Checked<()> {
        self.check_shared_function(id, span)?;
        self.inaccessible_function(id).map_or(Ok(()), |message| self.fail(span, message))
    }

    pub(super) fn check_shared_function(&mut self, id: FuncId, span: Span) -> Checked<()> {
        let function = &self.registry()[id];
        let is_signature = matches!(function.kind, FuncKind::Funcdef(_) | FuncKind::Interface);
        if self.is_shared() && !function.is_shared() && !is_signature && !function.generated {
            let name = self.registry().show_function(function);
            return self
                .fail(span, format!("shared code cannot use '{name}', which is not shared"));
        }
        Ok(())
    }

    pub(super) fn finish_call(
        &mut self,
        id: FuncId,
        object: Option<Expr<'a>>,
        args: &[Argument<'a>],
        object_first: bool,
        span: Span,
    ) -> Checked<Expr<'a>> {
        self.check_callable(id, span)?;
        let function = &self.registry()[id];
        let Signature { result, returns_ref, .. } = function.signature;
        let made = function.owner.map_or(Type::VOID, Type::new);
        let (dispatch, ty) = match (function.role, object) {
            (Role::Constructor, None) => (Dispatch::Construct, made),
            (Role::Factory, _) => {
                (Dispatch::Direct, made.with_const(result.is_const && result.handle))
            }
            (Role::Method, Some(object)) if self.may_be_overridden(function, object.ty.id) => {
                (Dispatch::Virtual, result)
            }
            _ if returns_ref => (Dispatch::Direct, result),
            // The host hands over a scoped object by handle.
            _ if self.has_flag(result, TypeFlags::SCOPED) => {
                (Dispatch::Direct, Type::new(result.id))
            }
            _ => (Dispatch::Direct, result),
        };
        let element =
            object.and_then(|object| Some((object.ty, self.decl(object.ty).type_args.last()?)));
        let ty = element
            .filter(|(_, element)| element.id == ty.id)
            .map_or(ty, |(container, _)| ty.held_by(container));
        let call = Call {
            function: id,
            dispatch,
            object,
            object_first,
            args: self.cx.arena.alloc_slice_copy(args),
        };
        let node = self.bare_node(Kind::Call(self.cx.arena.alloc(call)), ty, span);
        Ok(self.alloc(Node { lvalue: returns_ref, ..node }))
    }

    fn may_be_overridden(&self, method: &FuncDecl, class: TypeId) -> bool {
        let decl = &self.registry()[class];
        match method.kind {
            FuncKind::Interface => true,
            FuncKind::Script
                if self.registry().is_sealed(method)
                    || decl.flags.contains(TypeFlags::NOINHERIT) =>
            {
                false
            }
            // All subclasses are known only for a class of this compilation that is not shared.
            FuncKind::Script => {
                decl.is_shared()
                    || decl.origin.unit != Some(self.cx.request.unit)
                    || self.cx.overridden.contains(&(class, method.slot))
            }
            _ => false,
        }
    }

    /// Converts the arguments, and adds the defaults. `quiet_after`: nothing that runs between the
    /// arguments and the call has effects.
    fn pass_arguments(
        &mut self,
        id: FuncId,
        given: &[Given<'a>],
        mut quiet_after: bool,
        span: Span,
    ) -> Checked<SmallVec<[Argument<'a>; 4]>> {
        let function = self.registry()[id].clone();
        let placed = place_arguments(&function.signature, given).map_err(|_| Reported)?;
        let mut args = SmallVec::new();
        // The first argument runs last.
        for (index, value) in placed.into_iter().enumerate() {
            let param = function.signature.param_for(index).ok_or(Reported)?;
            let arg = match value {
                Some(value) => self.pass(value, param, id, quiet_after)?,
                None => self.default_argument(id, index, span, |this, value| {
                    this.pass(value, param, id, quiet_after)
                })?,
            };
            quiet_after &= arg.value.quiet;
            args.push(arg);
        }
        Ok(args)
    }

    /// Compiles a default where the function was declared. As in the original, an error is reported
    /// in the default's own section first, and then at the call.
    fn default_argument(
        &mut self,
        id: FuncId,
        index: usize,
        span: Span,
        pass: impl FnOnce(&mut Self, Expr<'a>) -> Checked<Argument<'a>>,
    ) -> Checked<Argument<'a>> {
        let function = self.registry()[id].clone();
        let text = function.params()[index].default.clone().unwrap_or_default();
        self.registry().effort.spend(text.len() / 4);
        let (parsed, source) = self.cx.parse_default(&text);
        let unusable =
            || format!("this call cannot use the default argument '{text}' of '{}'", function.name);
        let Some(parsed) = parsed.filter(|_| !self.open_defaults.contains(&(id, index))) else {
            let problem = if parsed.is_none() { "is not an expression" } else { "needs itself" };
            let message = format!("the default argument '{text}' {problem}");
            self.cx.report(
                Severity::Error,
                source,
                Span { start: 0, end: text.len() as u32 },
                message,
            );
            return self.fail(span, unusable());
        };
        let namespace =
            function.owner.map_or(function.namespace, |owner| self.registry()[owner].namespace);
        // It sees what the caller opened, and has the caller's access to members.
        let scope = Scope { namespace, second_namespace: None, ..self.scope.clone() };
        let outer = (
            std::mem::replace(&mut self.scope, scope),
            self.this.take(),
            self.home,
            self.scopes.hidden,
        );
        (self.home, self.scopes.hidden) = (Home { source, namespace }, true);
        self.open_defaults.push((id, index));
        let first_message = self.cx.output.diagnostics.len();

        // A constant, as in `int &out count = 0`, makes an output optional.
        let is_output = function.params()[index].mode == RefMode::Out;
        let argument = self.expr(parsed).and_then(|value| {
            let is_literal = matches!(value.kind, Kind::Const(_) | Kind::Text(_));
            let value = if is_output && is_literal {
                self.pending(Pending::Discard, value.span)
            } else {
                value
            };
            pass(self, value)
        });

        self.open_defaults.pop();
        (self.scope, self.this, self.home, self.scopes.hidden) = outer;
        let mut messages = self.cx.output.diagnostics[first_message..].iter();
        if messages.any(|message| message.severity == Severity::Error) {
            return self.fail(span, unusable());
        }
        for warning in &mut self.cx.output.diagnostics[first_message..] {
            warning.notes.push(format!("in the default argument '{text}' of '{}'", function.name));
        }
        argument
    }

    fn pass(
        &mut self,
        value: Expr<'a>,
        param: &Param,
        callee: FuncId,
        quiet_after: bool,
    ) -> Checked<Argument<'a>> {
        let with_type = param.ty.id == TypeId::ANY;
        if param.mode == RefMode::Out {
            return self.pass_output(value, param, callee);
        }
        let value = match value.pending() {
            Some(Pending::Property(property))
                if param.mode == RefMode::InOut && self.primitive(value.ty).is_some() =>
            {
                let read = self.read(value)?;
                if !read.lvalue && !param.ty.is_read_only() {
                    self.lint(
                        value.span,
                        format!(
                            "the function gets a copy of '{}', so a change is lost",
                            property.name
                        ),
                    );
                }
                read
            }
            _ => value,
        };
        let by_location = param.mode == RefMode::InOut
            && value.lvalue
            && (with_type || (value.ty.id, value.ty.handle) == (param.ty.id, param.ty.handle));
        if by_location
            && (self.primitive(value.ty).is_some()
                || value.ty.handle && (!with_type || value.explicit_handle))
        {
            self.note_write(value);
            return Ok(Argument { value, pass: Pass::Location, with_type });
        }
        if param.mode == RefMode::InOut
            && !param.ty.is_read_only()
            && (value.constant().is_some() || with_type && value.is_null())
        {
            return self.fail(
                value.span,
                "the function may change this argument, so it must be a variable",
            );
        }
        if param.mode == RefMode::InOut && with_type && value.ty.handle && !self.stays_handle(value)
        {
            return Ok(Argument { value: self.value(value)?, pass: Pass::Pointer, with_type });
        }
        let mut value =
            if with_type { self.any_value(value)? } else { self.convert(value, param.ty)? };
        if self.decl(value.ty).is_object() && !value.ty.handle {
            value = match param.mode {
                RefMode::Value => self.for_parameter(value)?,
                RefMode::In if self.gets_a_copy(callee, param, value) => {
                    self.for_parameter(value)?
                }
                RefMode::InOut if self.could_be_freed_in(callee, value) => {
                    let message = "the function could free this while it holds it; pass a variable";
                    return self.fail(value.span, message);
                }
                RefMode::InOut if param.ty.is_const && self.could_move_in(callee, value) => {
                    self.shield(value)?
                }
                RefMode::In if is_member_of_variable(value) => value,
                RefMode::In if !(quiet_after && self.cannot_disturb(callee, value)) => {
                    self.shield(value)?
                }
                _ => value,
            };
        }
        Ok(Argument {
            value,
            pass: if param.mode == RefMode::Value { Pass::Value } else { Pass::Reference },
            with_type,
        })
    }

    /// What a `?` receives: an object, unless it was written with `@` or is a function.
    pub(super) fn any_value(&mut self, value: Expr<'a>) -> Checked<Expr<'a>> {
        let value = self.value(value)?;
        if value.ty.is_void() {
            return self.fail(value.span, "this has no value");
        }
        if self.options().disallow_value_assign_for_ref_types && self.decl(value.ty).has_handles() {
            return self.handle_of(value, value.span);
        }
        Ok(if self.stays_handle(value) { value } else { self.dereference(value) })
    }

    fn stays_handle(&self, value: Expr) -> bool {
        value.explicit_handle
            || self.options().disallow_value_assign_for_ref_types
            || self.rebinds(value.ty)
            || self.decl(value.ty).signature().is_some()
    }

    /// Whether an `&in` parameter gets an object of its own, which the callee may change or keep.
    fn gets_a_copy(&mut self, callee: FuncId, param: &Param, value: Expr<'a>) -> bool {
        let (callee, decl) = (&self.registry()[callee], self.decl(value.ty));
        if param.ty.is_const
            || decl.signature().is_some()
            || decl.flags.contains(TypeFlags::NOHANDLE)
        {
            return false;
        }
        let is_any = param.ty.id == TypeId::ANY;
        let makes_one = callee.owner == Some(value.ty.id)
            && (callee.role != Role::Method || &*callee.name == "opAssign");
        if !is_any && !makes_one {
            return true;
        }
        // A copy would be made by the callee itself, or else the library makes its own.
        let is_copier = makes_one && callee.params().iter().skip(1).all(|it| it.default.is_some());
        let is_abstract =
            decl.flags.contains(TypeFlags::ABSTRACT) || decl.kind == TypeKind::Interface;
        !is_copier && !callee.is_built_in && !is_abstract && self.can_copy(value)
    }

    /// Whether the callee is known not to change or free a value that it only reads.
    fn cannot_disturb(&self, callee: FuncId, value: Expr) -> bool {
        let owner = self.registry()[callee].owner;
        match self.registry().effect_of(callee) {
            Effect::None | Effect::RunsCodeLast | Effect::RunsCodeThenWrites => true,
            Effect::MovesElements => {
                owner.is_some_and(|owner| self.registry()[owner].is_value_type())
                    || matches!(self.container_of(value).kind, Kind::Global(_) | Kind::Field { .. })
            }
            Effect::RunsCode => false,
        }
    }

    /// The outermost value that holds this one inline.
    fn container_of<'e>(&self, mut value: Expr<'e>) -> Expr<'e> {
        loop {
            match value.kind {
                Kind::Field { object, .. } | Kind::View(object)
                    if self.registry().is_inline_object(object.ty) =>
                {
                    value = object
                }
                Kind::Then { value: last, .. } => value = last,
                _ => return value,
            }
        }
    }

    /// For a box such as `ref`, which alone among value types is lent by `&inout` without unsafe references.
    fn could_be_freed_in(&self, callee: FuncId, value: Expr) -> bool {
        !self.options().unsafe_references
            && self.registry()[callee].kind != FuncKind::Host
            && self.registry().is_inline_object(value.ty)
            && self.is_element(value)
            && !value.is_fresh()
    }

    /// Whether the value is a POD element, which moves if the script function grows its container.
    fn could_move_in(&self, callee: FuncId, value: Expr) -> bool {
        let (registry, element) = (self.registry(), self.container_of(value));
        let Kind::Call(call) = element.kind else { return false };
        let is_container = |owner: TypeId| {
            registry[owner].is_reference_type()
                && registry[owner].flags.contains(TypeFlags::TEMPLATE)
        };
        registry[callee].kind != FuncKind::Host
            && !registry[callee].signature.returns_ref
            && self.decl(element.ty).is_pod()
            && registry[call.function].owner.is_some_and(is_container)
    }

    /// Whether the value lies where a call's returned reference points.
    pub(super) fn is_element(&self, value: Expr) -> bool {
        !matches!(
            self.container_of(value).kind,
            Kind::Variable { .. } | Kind::Global(_) | Kind::Field { .. }
        )
    }

    /// A value-type object that other code cannot change or free: this one, or a copy.
    pub(super) fn shield(&mut self, value: Expr<'a>) -> Checked<Expr<'a>> {
        let container = self.container_of(value);
        // What is not listed here is copied. Whoever binds a value has shielded it.
        let is_private = container.is_fresh()
            || matches!(container.kind, Kind::Variable { .. } | Kind::Text(_) | Kind::Bound(_));
        if is_private || !self.registry().is_inline_object(value.ty) || !self.can_copy(value) {
            return Ok(value);
        }
        self.fresh(value)
    }

    fn pass_output(
        &mut self,
        target: Expr<'a>,
        param: &Param,
        callee: FuncId,
    ) -> Checked<Argument<'a>> {
        let (span, with_type) = (target.span, param.ty.id == TypeId::ANY);
        let unwanted = target.is_placeholder();
        let ty = match with_type {
            false => param.ty.with_read_only(false),
            true if unwanted && target.constant().is_none() => Type::NULL,
            true if target.ty.handle && self.stays_handle(target) => {
                Type::handle_to(target.ty.id).with_const(target.ty.is_const)
            }
            true => Type::new(target.ty.id),
        };
        let (mut argument, output) = self.output_argument(ty, false, span)?;
        argument.with_type = with_type;
        if unwanted {
            return Ok(argument);
        }
        let is_property = matches!(target.pending(), Some(Pending::Property(_)));
        if !is_property
            && (!target.lvalue && !target.ty.handle
                || target.ty.is_read_only() && ty.handle == target.ty.handle)
        {
            return self.fail(span, "this cannot be assigned, so it cannot receive an '&out' value; pass a variable, or 'void'");
        }
        let rebinds = match self.has_flag(target.ty, TypeFlags::ASHANDLE) {
            true => ty.handle || target.explicit_handle,
            false => ty.handle && target.ty.handle && !self.is_set_by_value(target),
        };
        let target = self.alloc(Node { explicit_handle: rebinds, ..*target });
        let output = if self.primitive(ty).and(self.primitive(target.ty)).is_some() {
            self.convert_as(output, target.ty, Strength::Explicit)?
        } else {
            output
        };
        let assignment = self.write_back(callee, target, output)?;
        if let Pass::Out { write_back, .. } = &mut argument.pass {
            *write_back = Some(assignment);
        }
        Ok(argument)
    }

    /// The assignment may call an operator or a setter, which may have an `&out` parameter in turn.
    fn write_back(
        &mut self,
        callee: FuncId,
        target: Expr<'a>,
        output: Expr<'a>,
    ) -> Checked<Expr<'a>> {
        self.go_on(target.span)?;
        self.registry().effort.spend(self.open_outputs.len());
        if self.open_outputs.contains(&callee) {
            let name = &self.registry()[callee].name;
            let message = format!(
                "the '&out' argument of '{name}' would be assigned by '{name}' itself, without end"
            );
            return self.fail(target.span, message);
        }
        self.open_outputs.push(callee);
        let assignment = self.nested(|this| this.assign(target, output, target.span));
        self.open_outputs.pop();
        assignment
    }

    /// An `&out` argument that starts as the type's default, and the name of its value after the call.
    pub(super) fn output_argument(
        &mut self,
        ty: Type,
        kept: bool,
        span: Span,
    ) -> Checked<(Argument<'a>, Expr<'a>)> {
        let value = self.default_value(Type { spelling: Spelling::Handle, ..ty }, span)?;
        let binding = self.code.new_binding();
        let argument = Argument {
            value,
            pass: Pass::Out { binding, write_back: None, kept },
            with_type: true,
        };
        Ok((argument, self.lvalue(Kind::Bound(binding), ty, span)))
    }
}

/// Whether it is a member of an object that a variable is, or `this`, with no handle on the way. Such
/// an object outlives any call.
fn is_member_of_variable(mut value: Expr) -> bool {
    while let Kind::Field { object, .. } | Kind::View(object) = value.kind {
        if object.ty.handle {
            return false;
        }
        value = object;
    }
    matches!(value.kind, Kind::Variable { .. })
}
