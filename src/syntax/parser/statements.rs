//! Statements and variable declarations.

use super::{List, Parsed, Parser};
use crate::syntax::ast::*;
use crate::syntax::token::Kind;

impl<'a> Parser<'a, '_> {
    pub(super) fn block(&mut self) -> Parsed<Block<'a>> {
        let (errors, open) = (self.errors, self.expect(Kind::OpenBrace, "'{'")?);
        let statements = self.statements(false);
        self.close_brace(open);
        Ok(Block { statements, span: self.since(open), damaged: self.errors != errors })
    }

    fn statements(&mut self, in_case: bool) -> &'a [Stmt<'a>] {
        let mut statements = smallvec::SmallVec::<[Stmt; 8]>::new();
        loop {
            match self.kind() {
                Kind::CloseBrace | Kind::End => break,
                Kind::Case | Kind::Default if in_case => break,
                _ => {}
            }
            let start = self.at;
            match self.statement() {
                Ok(statement) => statements.push(statement),
                Err(_) => self.recover(start),
            }
            if let Some(Stmt { kind: StmtKind::Variables(_), span }) = statements.last()
                && in_case
                && span.start == self.token(start).span.start
            {
                self.error(*span, "a variable in a 'case' needs a block of its own: add '{ }'");
            }
        }
        self.arena.alloc_slice_copy(&statements)
    }

    fn statement(&mut self) -> Parsed<Stmt<'a>> {
        let start = self.span();
        let kind = self.nested(Self::statement_kind)?;
        Ok(Stmt { kind, span: self.since(start) })
    }

    /// What an `if` or a loop controls.
    fn body(&mut self) -> Parsed<Stmt<'a>> {
        let body = self.statement()?;
        if matches!(body.kind, StmtKind::Variables(_) | StmtKind::Using(_)) {
            self.error(body.span, "a declaration cannot stand alone here: put it in '{ }'");
        }
        Ok(body)
    }

    fn stored_body(&mut self) -> Parsed<&'a Stmt<'a>> {
        Ok(self.arena.alloc(self.body()?))
    }

    fn statement_kind(&mut self) -> Parsed<StmtKind<'a>> {
        let misplaced = match self.kind() {
            Kind::OpenBrace => return self.block().map(StmtKind::Block),
            Kind::If => return self.if_chain(),
            Kind::For => return self.for_loop(),
            Kind::Foreach => return self.foreach_loop(),
            Kind::While => return self.while_loop(),
            Kind::Do => return self.do_loop(),
            Kind::Switch => return self.switch(),
            Kind::Try => return self.try_catch(),
            Kind::Using => return self.using().map(StmtKind::Using),
            Kind::Return | Kind::Break | Kind::Continue => return self.jump(),
            Kind::Else => "this 'else' has no 'if'",
            Kind::Catch => "this 'catch' has no 'try'",
            Kind::Case | Kind::Default => "this label is not directly inside a 'switch'",
            Kind::Class | Kind::Interface | Kind::Enum | Kind::Funcdef | Kind::Namespace => {
                "this cannot be declared inside a function; is a '}' missing above?"
            }
            _ => return self.simple_statement(),
        };
        Err(self.error(self.span(), misplaced))
    }

    /// Variables, an expression or nothing, with the `;`.
    fn simple_statement(&mut self) -> Parsed<StmtKind<'a>> {
        if self.eat(Kind::Semicolon) {
            return Ok(StmtKind::Empty);
        }
        if !self.at_variables()
            || self.text(self.span()) == "void" && self.peek(1) == Kind::Semicolon
        {
            let value = self.assignment()?;
            return self.semicolon().map(|()| StmtKind::Expr(value));
        }
        let ty = self.variable_type()?;
        let name = self.identifier("a variable's name")?;
        if self.kind() == Kind::OpenParen && self.at_parameters() {
            let message = "a function cannot be declared inside another; is a '}' missing above?";
            return Err(self.error(name.span, message));
        }
        Ok(StmtKind::Variables(self.variables(Modifiers::empty(), ty, name)))
    }

    /// The rest of a declaration after its first name. The names survive an error, so that their
    /// uses are not reported too.
    pub(super) fn variables(
        &mut self,
        modifiers: Modifiers,
        ty: TypeExpr<'a>,
        first: Ident<'a>,
    ) -> &'a Variables<'a> {
        let start = self.at;
        let mut declarators = List::new();
        if self.declarators(first, &mut declarators).is_err() {
            self.recover(start);
        }
        let declarators = self.arena.alloc_slice_copy(&declarators);
        self.arena.alloc(Variables { modifiers, ty, declarators })
    }

    fn declarators(&mut self, mut name: Ident<'a>, list: &mut List<Declarator<'a>>) -> Parsed<()> {
        loop {
            let init = self.reject_array_size(Some(name)).and_then(|()| self.initializer());
            let broken = || Initializer::Value(self.node(ExprKind::Error, name.span));
            list.push(Declarator { name, init: init.as_ref().map_or_else(|_| broken(), |i| *i) });
            init?;
            if !self.eat(Kind::Comma) {
                return self.semicolon();
            }
            name = self.identifier("a variable's name")?;
        }
    }

    fn initializer(&mut self) -> Parsed<Initializer<'a>> {
        if self.eat(Kind::Assign) {
            self.assignment().map(Initializer::Value)
        } else if self.kind() == Kind::OpenParen {
            self.arguments().map(Initializer::Arguments)
        } else {
            Ok(Initializer::None)
        }
    }

    pub(super) fn using(&mut self) -> Parsed<Path<'a>> {
        self.advance();
        self.expect(Kind::Namespace, "'namespace'")?;
        let path = self.path(|_, _| false)?;
        self.semicolon().map(|()| path)
    }

    fn jump(&mut self) -> Parsed<StmtKind<'a>> {
        let keyword = self.kind();
        self.advance();
        let kind = match keyword {
            Kind::Break => StmtKind::Break,
            Kind::Continue => StmtKind::Continue,
            _ if matches!(self.kind(), Kind::Semicolon | Kind::CloseBrace) => {
                StmtKind::Return(None)
            }
            _ => StmtKind::Return(Some(self.assignment()?)),
        };
        self.semicolon().map(|()| kind)
    }

    fn if_chain(&mut self) -> Parsed<StmtKind<'a>> {
        let mut branches = List::new();
        let otherwise = loop {
            let span = self.advance();
            branches.push(IfBranch { span, condition: self.in_parentheses()?, body: self.body()? });
            if !self.eat(Kind::Else) {
                break None;
            }
            if self.kind() != Kind::If {
                break Some(self.stored_body()?);
            }
        };
        Ok(StmtKind::If { branches: self.arena.alloc_slice_copy(&branches), otherwise })
    }

    fn while_loop(&mut self) -> Parsed<StmtKind<'a>> {
        self.advance();
        Ok(StmtKind::While { condition: self.in_parentheses()?, body: self.stored_body()? })
    }

    fn do_loop(&mut self) -> Parsed<StmtKind<'a>> {
        self.advance();
        let body = self.stored_body()?;
        self.expect(Kind::While, "'while'")?;
        let condition = self.in_parentheses()?;
        self.semicolon().map(|()| StmtKind::DoWhile { body, condition })
    }

    fn for_loop(&mut self) -> Parsed<StmtKind<'a>> {
        self.advance();
        self.expect(Kind::OpenParen, "'('")?;
        if let Ok(end) = self.skip_type(self.at, 0)
            && self.kind_at(end - 1) != Kind::Question
            && (self.kind_at(end), self.kind_at(end + 1)) == (Kind::Identifier, Kind::Colon)
        {
            let message = "a loop over a container is written 'foreach (T item : items)'";
            return Err(self.error(self.token(end + 1).span, message));
        }
        let start = self.span();
        let kind = self.simple_statement()?;
        let init = self.arena.alloc(Stmt { kind, span: self.since(start) });
        let condition = match self.kind() {
            Kind::Semicolon => None,
            _ => Some(self.assignment()?),
        };
        self.expect(Kind::Semicolon, "';'")?;
        let steps = match self.kind() {
            Kind::CloseParen => &[],
            _ => self.separated(Kind::Comma, Self::assignment)?,
        };
        self.expect(Kind::CloseParen, "',' or ')'")?;
        Ok(StmtKind::For { init, condition, steps, body: self.stored_body()? })
    }

    fn foreach_loop(&mut self) -> Parsed<StmtKind<'a>> {
        self.advance();
        self.expect(Kind::OpenParen, "'('")?;
        let variables = self.separated(Kind::Comma, |parser| {
            Ok((parser.variable_type()?, parser.identifier("a variable's name")?))
        })?;
        self.expect(Kind::Colon, "',' or ':'")?;
        let range = self.assignment()?;
        self.expect(Kind::CloseParen, "')'")?;
        Ok(StmtKind::Foreach { variables, range, body: self.stored_body()? })
    }

    fn switch(&mut self) -> Parsed<StmtKind<'a>> {
        self.advance();
        let value = self.in_parentheses()?;
        let open = self.expect(Kind::OpenBrace, "'{'")?;
        let mut cases = List::new();
        while !matches!(self.kind(), Kind::CloseBrace | Kind::End) {
            let start = self.span();
            let label = if self.eat(Kind::Default) {
                None
            } else {
                self.expect(Kind::Case, "'case' or 'default'")?;
                Some(self.nested(Self::conditional)?)
            };
            self.expect(Kind::Colon, "':'")?;
            cases.push(Case { label, span: self.since(start), statements: self.statements(true) });
        }
        self.close_brace(open);
        Ok(StmtKind::Switch { value, cases: self.arena.alloc_slice_copy(&cases) })
    }

    fn try_catch(&mut self) -> Parsed<StmtKind<'a>> {
        self.advance();
        let body = self.block()?;
        self.expect(Kind::Catch, "'catch'")?;
        if self.kind() == Kind::OpenParen {
            let note = "write 'catch { … }', and call getExceptionInfo() for the text".into();
            let message = "'catch' takes no parameter".into();
            return Err(self.error_with_note(self.span(), message, Some(note)));
        }
        Ok(StmtKind::Try { body, handler: self.block()? })
    }
}
