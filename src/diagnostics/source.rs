//! A script section, and the mapping from its byte offsets to rows and columns.

use std::sync::Arc;

/// A range of bytes in one section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A row and a column as hosts see them: both count from 1, and the column counts bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub row: i32,
    pub column: i32,
}

/// One section of script. The text is bytes: comments and literals need not be UTF-8.
#[derive(Debug)]
pub struct Source {
    pub name: Arc<str>,
    pub text: Box<[u8]>,
    line_offset: i32,
    line_starts: Vec<u32>,
}

impl Source {
    /// `line_offset` is added to every row.
    pub fn new(name: &str, text: impl Into<Box<[u8]>>, line_offset: i32) -> Arc<Source> {
        let text = text.into();
        let breaks = text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
        let line_starts = std::iter::once(0).chain(breaks.map(|(at, _)| at as u32 + 1)).collect();
        Arc::new(Source { name: name.into(), text, line_offset, line_starts })
    }

    /// For a message about no place in particular, which is on row 0.
    pub fn as_a_whole(&self) -> Arc<Source> {
        Source::new(&self.name, [], -1)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|start| *start <= offset);
        let column = offset - self.line_starts[line - 1] + 1;
        Position { row: (line as i32).saturating_add(self.line_offset), column: column as i32 }
    }

    /// The offset that `position` stands for, if this text has that row.
    pub fn offset(&self, position: Position) -> Option<u32> {
        let line = usize::try_from(position.row.checked_sub(self.line_offset)? - 1).ok()?;
        let start = *self.line_starts.get(line)?;
        Some((start + position.column.max(1) as u32 - 1).min(self.line_at(start).end))
    }

    /// The line that `offset` is in, without its line break.
    pub fn line_at(&self, offset: u32) -> Span {
        let line = self.line_starts.partition_point(|start| *start <= offset);
        let start = self.line_starts[line - 1];
        let end = self.line_starts.get(line).map_or(self.text.len() as u32, |next| next - 1);
        Span { start, end: end - u32::from(self.slice(Span { start, end }).ends_with(b"\r")) }
    }

    pub fn slice(&self, span: Span) -> &[u8] {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}
