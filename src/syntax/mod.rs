//! Text to tree: the lexer and the parser, for scripts and for the host's declaration strings.

pub mod ast;
