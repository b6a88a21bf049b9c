//! The kinds of token.

use super::ast::Primitive;
use crate::diagnostics::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Words that are keywords in some places only (`shared`, `get`, `function`) are identifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Kind {
    End,
    /// Text that the lexer has reported.
    Invalid,
    Space, Comment,
    Identifier, Integer, PrefixedInteger, Float, Double, Text, Heredoc,
    Primitive(Primitive),

    Auto, Break, Case, Cast, Catch, Class, Const, Continue, Default, Do, Else, Enum, False, For,
    Foreach, Funcdef, If, Import, In, InOut, Interface, Is, Mixin, Namespace, Null, Out, Private,
    Protected, Return, Switch, True, Try, Typedef, Using, While,

    OpenParen, CloseParen, OpenBracket, CloseBracket, OpenBrace, CloseBrace,
    Comma, Semicolon, Colon, Scope, Dot, Ellipsis, Question, At, Tilde,
    Plus, Minus, Star, Slash, Percent, Power, Increment, Decrement,
    Ampersand, Bar, Caret, ShiftLeft, Not, And, Or, Xor,
    Equal, NotEqual, NotIs, Less, LessEqual,
    /// Always a single `>`. The parser joins neighbours, because `>>` may close two templates.
    Greater,
    Assign, PlusAssign, MinusAssign, StarAssign, SlashAssign, PercentAssign, PowerAssign,
    AmpersandAssign, BarAssign, CaretAssign, ShiftLeftAssign,
}

impl Kind {
    pub fn of_word(word: &[u8]) -> Kind {
        match word {
            b"and" => Kind::And,
            b"auto" => Kind::Auto,
            b"bool" => Kind::Primitive(Primitive::Bool),
            b"break" => Kind::Break,
            b"case" => Kind::Case,
            b"cast" => Kind::Cast,
            b"catch" => Kind::Catch,
            b"class" => Kind::Class,
            b"const" => Kind::Const,
            b"continue" => Kind::Continue,
            b"default" => Kind::Default,
            b"do" => Kind::Do,
            b"double" => Kind::Primitive(Primitive::Double),
            b"else" => Kind::Else,
            b"enum" => Kind::Enum,
            b"false" => Kind::False,
            b"float" => Kind::Primitive(Primitive::Float),
            b"for" => Kind::For,
            b"foreach" => Kind::Foreach,
            b"funcdef" => Kind::Funcdef,
            b"if" => Kind::If,
            b"import" => Kind::Import,
            b"in" => Kind::In,
            b"inout" => Kind::InOut,
            b"int" | b"int32" => Kind::Primitive(Primitive::Int32),
            b"int8" => Kind::Primitive(Primitive::Int8),
            b"int16" => Kind::Primitive(Primitive::Int16),
            b"int64" => Kind::Primitive(Primitive::Int64),
            b"interface" => Kind::Interface,
            b"is" => Kind::Is,
            b"mixin" => Kind::Mixin,
            b"namespace" => Kind::Namespace,
            b"not" => Kind::Not,
            b"null" => Kind::Null,
            b"or" => Kind::Or,
            b"out" => Kind::Out,
            b"private" => Kind::Private,
            b"protected" => Kind::Protected,
            b"return" => Kind::Return,
            b"switch" => Kind::Switch,
            b"true" => Kind::True,
            b"try" => Kind::Try,
            b"typedef" => Kind::Typedef,
            b"uint" | b"uint32" => Kind::Primitive(Primitive::UInt32),
            b"uint8" => Kind::Primitive(Primitive::UInt8),
            b"uint16" => Kind::Primitive(Primitive::UInt16),
            b"uint64" => Kind::Primitive(Primitive::UInt64),
            b"using" => Kind::Using,
            b"void" => Kind::Primitive(Primitive::Void),
            b"while" => Kind::While,
            b"xor" => Kind::Xor,
            _ => Kind::Identifier,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Kind::Integer | Kind::PrefixedInteger | Kind::Float | Kind::Double)
    }

    pub fn starts_type(self) -> bool {
        matches!(
            self,
            Kind::Identifier | Kind::Primitive(_) | Kind::Const | Kind::Auto | Kind::Scope
        )
    }

    /// 1 for an opening bracket of any shape, -1 for a closing one.
    pub fn nesting(self) -> i32 {
        match self {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => -1,
            _ => 0,
        }
    }
}
