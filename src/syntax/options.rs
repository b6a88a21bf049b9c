//! The engine properties that change how text is read.

/// When a heredoc loses its blank first and last line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HeredocTrim {
    Never,
    #[default]
    MultiLine,
    Always,
}

/// Whether `name = value` names an argument, as `name: value` does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NamedArguments {
    #[default]
    ColonOnly,
    EqualsWithWarning,
    Equals,
}

/// The default of every field is the engine's default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// `'a'` is a number.
    pub character_literals: bool,
    pub multiline_strings: bool,
    /// Each byte of a literal is one character, in place of UTF-8.
    pub ascii_source: bool,
    pub utf16_strings: bool,
    pub heredoc_trim: HeredocTrim,
    pub unicode_identifiers: bool,
    pub named_arguments: NamedArguments,
    /// `foreach` is an ordinary name.
    pub without_foreach: bool,
    /// `class @Name`
    pub implicit_handle_types: bool,
}
