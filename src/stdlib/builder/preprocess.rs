//! Takes directives and metadata out of a section. They are overwritten with spaces, so that every
//! row and column stays what it was.
//!
//! The SDK's builder knows only `#if WORD` and `#endif`. It takes what follows the word for code, and
//! lets the end of the section close an `#if`. Scripts that lean on that keep their meaning.

use std::ffi::{CStr, CString};
use std::ops::Range;
use std::rc::Rc;

use super::condition::{self, Cursor};
use crate::syntax::{Options, TokenClass, first_token};

pub enum Directive {
    Include(String),
    /// The text after `#pragma`.
    Pragma(String),
    Mistake(String),
    /// A mistake that the SDK's builder overlooks.
    Doubt(String),
}

/// The text between `[` and `]`, in the encoding of its section.
pub type Block = Rc<CStr>;

/// The `[…]` blocks before one declaration.
pub struct Metadata {
    /// The offset of the declaration's first token.
    pub target: u32,
    pub blocks: Vec<Block>,
}

/// What the directives of one section act on.
pub trait Host {
    fn is_defined(&self, word: &str) -> bool;
    fn set_defined(&self, word: String, is_defined: bool);
    /// `at` is the offset of the directive's `#`.
    fn obey(&self, at: u32, directive: &Directive);
}

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Kept,
    /// No condition has held so far.
    Waiting,
    /// An earlier branch was kept.
    Done,
    /// The whole `#if` stands in excluded text, where nothing is a mistake.
    Unread,
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    start: usize,
    branch: Branch,
    has_else: bool,
    /// So far it is an `#if WORD` of the SDK's builder.
    is_plain: bool,
    /// They are mistakes unless it stays plain.
    doubts: Vec<(usize, String)>,
}

struct Preprocessor<'a> {
    text: &'a mut [u8],
    options: Options,
    host: &'a dyn Host,
    takes_metadata: bool,
    open: Vec<Conditional>,
    /// Directives wait until the end of the section, or until a word is tested or defined.
    waiting: Vec<(u32, Directive)>,
    /// The last token that was kept could be followed by a binary operator.
    follows_operand: bool,
}

pub fn preprocess(
    text: &mut [u8],
    options: Options,
    takes_metadata: bool,
    host: &dyn Host,
) -> Vec<Metadata> {
    let (open, waiting, follows_operand) = Default::default();
    let mut pass =
        Preprocessor { text, options, host, takes_metadata, open, waiting, follows_operand };
    let metadata = pass.run();
    while let Some(mut conditional) = pass.open.pop() {
        if conditional.branch != Branch::Unread {
            conditional.doubts.push((conditional.start, "this '#if' has no '#endif'".into()));
        }
        pass.close(conditional);
    }
    pass.catch_up();
    metadata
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

    fn after_space(&self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_ascii_start().len()
    }

    fn blank(&mut self, range: Range<usize>) {
        self.text[range].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }

    fn string(&self, range: Range<usize>) -> String {
        String::from_utf8_lossy(&self.text[range]).into_owned()
    }

    fn block(&self, range: Range<usize>) -> Block {
        let bytes: Vec<u8> =
            self.text[range].iter().copied().take_while(|byte| *byte != 0).collect();
        CString::new(bytes).unwrap_or_default().into()
    }

    fn is_excluded(&self) -> bool {
        self.open.last().is_some_and(|conditional| conditional.branch != Branch::Kept)
    }

    fn run(&mut self) -> Vec<Metadata> {
        let (mut metadata, mut blocks) = (Vec::new(), Vec::new());
        let (mut at, mut between_declarations) = (0, true);
        while let Some(&first) = self.text.get(at) {
            let (class, mut end) = self.token(at);
            if let Some(removed_end) = self.apply_conditions(at, end) {
                end = removed_end;
            } else if first == b'#' {
                end = self.directive(at);
                self.blank(at..end);
            } else if first == b'[' && between_declarations && self.takes_metadata {
                end = self.metadata_end(at);
                blocks.push(self.block(at + 1..(end - 1).max(at + 1)));
                self.blank(at..end);
            } else if !matches!(class, TokenClass::Comment | TokenClass::Whitespace) {
                between_declarations = matches!(first, b';' | b'{' | b'}');
                self.follows_operand = class != TokenClass::Keyword
                    || matches!(&self.text[at..end], b")" | b"]" | b"true" | b"false" | b"null");
                if !blocks.is_empty() {
                    let blocks = std::mem::take(&mut blocks);
                    metadata.push(Metadata { target: at as u32, blocks });
                }
            }
            at = end;
        }
        metadata
    }

    fn metadata_end(&mut self, start: usize) -> usize {
        let (mut at, mut depth) = (start, 0);
        while let Some(&first) = self.text.get(at) {
            let end = self.token(at).1;
            at = self.apply_conditions(at, end).unwrap_or_else(|| {
                depth += i32::from(first == b'[') - i32::from(first == b']');
                end
            });
            if depth == 0 {
                return at;
            }
        }
        self.mistake(start, "this metadata has no closing ']'");
        at
    }

    /// Reports a mistake in the directive at `start`, and returns the end of its line.
    fn mistake(&mut self, start: usize, message: impl Into<String>) -> usize {
        self.waiting.push((start as u32, Directive::Mistake(message.into())));
        self.line_end(start, self.text.len())
    }

    /// Pragmas come before includes, as in the SDK's builder: one may define a word for them.
    fn catch_up(&mut self) {
        self.waiting.sort_by_key(|(_, directive)| matches!(directive, Directive::Include(_)));
        self.waiting.drain(..).for_each(|(at, directive)| self.host.obey(at, &directive));
    }

    /// The name of the directive at `start`, and its end.
    fn name(&self, start: usize) -> (String, usize) {
        let mut cursor = Cursor::new(self.text, start + 1);
        (cursor.word().unwrap_or_default(), cursor.at)
    }

    /// Removes the token at `start` if it is excluded, or the directive there if it is `#if` or its
    /// kin. Returns the end of what it removed.
    fn apply_conditions(&mut self, start: usize, token_end: usize) -> Option<usize> {
        let directive_end = if self.text[start] == b'#' { self.conditional(start) } else { None };
        let end = directive_end.or(self.is_excluded().then_some(token_end))?;
        self.blank(start..end);
        Some(end)
    }

    fn conditional(&mut self, start: usize) -> Option<usize> {
        let (name, name_end) = self.name(start);
        match &*name {
            "if" | "ifdef" | "ifndef" => {
                let branch = if self.is_excluded() { Branch::Unread } else { Branch::Waiting };
                let (is_plain, doubts) = (name == "if", Vec::new());
                self.open.push(Conditional { start, branch, has_else: false, is_plain, doubts });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {}
            "elseif" | "elsif" if self.is_excluded() => {
                let innermost = self.open.last_mut().filter(|it| it.branch != Branch::Unread)?;
                innermost.doubts.push((start, format!("'#{name}' is spelled '#elif'")));
                return None;
            }
            _ => return None,
        }
        let Some(mut conditional) = self.open.pop() else {
            return Some(self.mistake(start, format!("this '#{name}' has no '#if'")));
        };
        if name == "endif" {
            self.close(conditional);
            return Some(name_end);
        }
        conditional.is_plain &= name == "if";
        let mut end = name_end;
        match conditional.branch {
            Branch::Unread => {}
            _ if conditional.has_else => {
                end = self.mistake(start, format!("this '#{name}' comes after the '#else'"));
                conditional.branch = Branch::Done;
            }
            Branch::Kept | Branch::Done => conditional.branch = Branch::Done,
            Branch::Waiting if name == "else" => conditional.branch = Branch::Kept,
            Branch::Waiting => {
                self.catch_up();
                let holds;
                (holds, end) = self.test(&name, name_end, &mut conditional).unwrap_or_else(|why| {
                    (false, self.mistake(start, format!("in the condition of '#{name}': {why}")))
                });
                conditional.branch = if holds { Branch::Kept } else { Branch::Waiting };
            }
        }
        conditional.has_else |= name == "else";
        self.open.push(conditional);
        Some(end)
    }

    fn close(&mut self, conditional: Conditional) {
        let verdict = if conditional.is_plain { Directive::Doubt } else { Directive::Mistake };
        let doubts = conditional.doubts.into_iter();
        self.waiting.extend(doubts.map(|(at, message)| (at as u32, verdict(message))));
    }

    /// Whether the condition after the directive's name holds, and its end.
    fn test(
        &self,
        name: &str,
        name_end: usize,
        conditional: &mut Conditional,
    ) -> Result<(bool, usize), String> {
        const OPERATORS: &str = "'&&', '||' or the end of the line";
        let is_defined = |word: &str| self.host.is_defined(word);
        let mut cursor = Cursor::new(self.text, name_end);
        if name.ends_with("def") {
            let word = cursor.word().ok_or_else(|| cursor.expected("a word"))?;
            return match cursor.can_end_condition() {
                true => Ok((is_defined(&word) != name.ends_with("ndef"), cursor.at)),
                false => Err(cursor.expected("the end of the line after one word")),
            };
        }
        let holds = condition::evaluate(&mut cursor, &is_defined);
        if name == "if"
            && let Some((word, rest)) = self.lone_word(name_end, holds.is_ok().then_some(&cursor))
        {
            let is_operator = rest.rest().first().is_some_and(|byte| b"&|^=<>!)".contains(byte));
            if is_operator && !self.follows_operand && !rest.can_end_condition() {
                let message = format!("in the condition of '#if': {}", rest.expected(OPERATORS));
                conditional.doubts.push((conditional.start, message));
            }
            return Ok((is_defined(&word), rest.at));
        }
        conditional.is_plain = false;
        let holds = holds?;
        if cursor.can_end_condition() {
            Ok((holds, cursor.at))
        } else {
            Err(cursor.expected(OPERATORS))
        }
    }

    /// The word of an `#if WORD` as the SDK's builder reads it, unless a longer condition is meant.
    /// `whole` is the end of the longest condition that could be read.
    fn lone_word(&self, name_end: usize, whole: Option<&Cursor>) -> Option<(String, Cursor<'_>)> {
        let start = self.after_space(name_end);
        let mut rest = Cursor::new(self.text, start);
        let word = rest.word().filter(|_| self.token(start).0 == TokenClass::Identifier)?;
        if self.text[name_end..start].contains(&b'\n') {
            return rest.is_at_line_end().then_some((word, rest));
        }
        let is_lone = if [condition::AND, condition::OR].iter().any(|it| rest.clone().accept(it)) {
            // In `a #if WORD && b #endif` the operator belongs to the script.
            let heads_a_branch = whole.is_some_and(|whole| {
                let next = &self.text[self.after_space(whole.at)..];
                whole.is_at_line_end() && !next.starts_with(b"#endif")
            });
            self.follows_operand && !heads_a_branch
        } else {
            word != "defined" || rest.is_at_line_end()
        };
        is_lone.then_some((word, rest))
    }

    /// Acts on a directive in text that is kept, and returns its end.
    fn directive(&mut self, start: usize) -> usize {
        let (name, name_end) = self.name(start);
        let line_end = self.line_end(start, self.text.len());
        let (directive, end) = match &*name {
            _ if self.text[start..].starts_with(b"#!") => return line_end,
            "define" | "undef" => return self.define(start, &name, name_end),
            "pragma" => {
                (Directive::Pragma(self.string(name_end..line_end.max(name_end))), line_end)
            }
            "include" => {
                let quote = self.after_space(name_end);
                let end = self.token(quote).1;
                match self.text[quote..end] {
                    [open @ (b'"' | b'\''), _, .., close] if open == close => {
                        (Directive::Include(self.string(quote + 1..end - 1)), end)
                    }
                    _ => return self.mistake(start, "'#include' takes a file's name in quotes"),
                }
            }
            _ => {
                let known = "'#include', '#define', '#undef', '#if', '#ifdef', '#ifndef', '#elif', \
                             '#else', '#endif' and '#pragma'";
                return self.mistake(start, format!("unknown directive; there are {known}"));
            }
        };
        self.waiting.push((start as u32, directive));
        end
    }

    fn define(&mut self, start: usize, name: &str, name_end: usize) -> usize {
        let mut cursor = Cursor::new(self.text, name_end);
        let Some(word) = cursor.word().filter(|_| cursor.is_at_line_end()) else {
            return self.mistake(start, format!("'#{name}' takes one word; there are no macros"));
        };
        let end = cursor.at;
        self.catch_up();
        self.host.set_defined(word, name == "define");
        end
    }
}
