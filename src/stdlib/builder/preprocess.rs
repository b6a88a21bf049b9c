//! Takes directives and metadata out of a section. They are overwritten with spaces, so that every
//! row and column stays what it was.

use std::ops::Range;

use crate::syntax::{Options, TokenClass, first_token};

pub enum Directive {
    Include(String),
    /// The text after `#pragma`.
    Pragma(String),
    Mistake(String),
}

/// The `[…]` blocks before one declaration.
pub struct Metadata {
    /// The offset of the declaration's first token.
    pub target: u32,
    pub blocks: Vec<String>,
}

#[derive(Default)]
pub struct Found {
    /// Each with the offset of its `#`.
    pub directives: Vec<(u32, Directive)>,
    pub metadata: Vec<Metadata>,
}

struct Preprocessor<'a> {
    text: &'a mut [u8],
    options: Options,
    is_defined: &'a dyn Fn(&str) -> bool,
    /// The offsets of the open `#if`s.
    conditions: Vec<usize>,
    /// How many `#if`s were open outside the one that excludes this text.
    excluded_from: Option<usize>,
    found: Found,
}

pub fn preprocess(text: &mut [u8], options: Options, is_defined: &dyn Fn(&str) -> bool) -> Found {
    let (conditions, found) = Default::default();
    let mut pass =
        Preprocessor { text, options, is_defined, conditions, excluded_from: None, found };
    pass.run();
    pass.found
}

impl Preprocessor<'_> {
    fn token(&self, at: usize) -> (TokenClass, usize) {
        // With multi-line strings off, a stray quote must not hide the lines below it.
        let (class, length) = first_token(&self.text[at..], self.options);
        let is_plain_string = class == TokenClass::Value && !self.text[at..].starts_with(b"\"\"\"");
        match is_plain_string && !self.options.multiline_strings {
            true => (class, self.line_end(at, at + length)),
            false => (class, at + length),
        }
    }

    fn line_end(&self, start: usize, limit: usize) -> usize {
        let length = self.text[start..limit].iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        length.map_or(limit, |length| start + length)
    }

    fn blank(&mut self, range: Range<usize>) {
        self.text[range].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }

    fn string(&self, range: Range<usize>) -> String {
        String::from_utf8_lossy(&self.text[range]).into_owned()
    }

    fn run(&mut self) {
        let (mut at, mut between_declarations, mut blocks) = (0, true, Vec::new());
        while let Some(&first) = self.text.get(at) {
            let (class, mut end) = self.token(at);
            if first == b'#' {
                end = self.directive(at);
                self.blank(at..end);
            } else if self.excluded_from.is_some() {
                self.blank(at..end);
            } else if first == b'[' && between_declarations {
                end = self.metadata_end(at);
                blocks.push(self.string(at + 1..(end - 1).max(at + 1)));
                self.blank(at..end);
            } else if !matches!(class, TokenClass::Comment | TokenClass::Whitespace) {
                between_declarations = matches!(first, b';' | b'{' | b'}');
                if !blocks.is_empty() {
                    let blocks = std::mem::take(&mut blocks);
                    self.found.metadata.push(Metadata { target: at as u32, blocks });
                }
            }
            at = end;
        }
        if let Some(open) = self.conditions.pop() {
            self.mistake(open, "this '#if' has no '#endif'");
        }
    }

    fn mistake(&mut self, at: usize, message: &str) {
        self.found.directives.push((at as u32, Directive::Mistake(message.into())));
    }

    fn metadata_end(&mut self, start: usize) -> usize {
        let (mut at, mut depth) = (start, 0);
        while let Some(&first) = self.text.get(at) {
            depth += i32::from(first == b'[') - i32::from(first == b']');
            at = self.token(at).1;
            if depth == 0 {
                return at;
            }
        }
        self.mistake(start, "this metadata has no closing ']'");
        at
    }

    /// The token after `at` on the same line, which may be empty.
    fn argument(&self, at: usize) -> (TokenClass, Range<usize>) {
        let start = at + self.text[at..].iter().take_while(|b| matches!(b, b' ' | b'\t')).count();
        let (class, end) = self.token(start);
        (class, start..end)
    }

    /// Acts on the directive at `start`, and returns its end.
    fn directive(&mut self, start: usize) -> usize {
        let name_end = self.token(start + 1).1;
        let (class, argument) = self.argument(name_end);
        let line_end = |pass: &Self| pass.line_end(start, pass.text.len());
        let directive = match &self.text[start + 1..name_end] {
            b"if" => {
                let holds = (self.is_defined)(&self.string(argument.clone()));
                if self.excluded_from.is_none() && !holds {
                    self.excluded_from = Some(self.conditions.len());
                }
                self.conditions.push(start);
                if class == TokenClass::Identifier {
                    return argument.end;
                }
                Directive::Mistake("'#if' takes one word, which the host defines or not".into())
            }
            b"endif" if self.conditions.pop().is_some() => {
                self.excluded_from.take_if(|depth| *depth == self.conditions.len());
                return name_end;
            }
            _ if self.excluded_from.is_some() => return start + 1,
            [b'!', ..] => return line_end(self),
            b"endif" => Directive::Mistake("this '#endif' has no '#if'".into()),
            b"pragma" => Directive::Pragma(self.string(name_end..line_end(self))),
            b"include" => match self.text[argument.clone()] {
                [open @ (b'"' | b'\''), _, .., close] if open == close => {
                    let name = self.string(argument.start + 1..argument.end - 1);
                    self.found.directives.push((start as u32, Directive::Include(name)));
                    return argument.end;
                }
                _ => Directive::Mistake("'#include' takes a file's name in quotes".into()),
            },
            _ => Directive::Mistake(
                "unknown directive; there are '#include', '#if', '#endif' and '#pragma'".into(),
            ),
        };
        self.found.directives.push((start as u32, directive));
        line_end(self)
    }
}
