//! Messages as text: one line for tools, or with the source underlined for people.

use std::fmt::Write;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Diagnostic, Severity, Span};

/// How much of a very long line is kept on each side of the place that a message points at.
const CONTEXT_BYTES: usize = 400;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// `FILE:LINE:COLUMN: error: text`, and each note on an indented line.
    #[default]
    OneLine,
    Snippet,
    ColoredSnippet,
}

impl Severity {
    pub fn label(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "info",
        }
    }
}

impl Diagnostic {
    /// The text ends with a line break.
    pub fn render(&self, style: Style) -> String {
        self.render_as(self.severity.label(), style)
    }

    /// With another word, such as `exception`, in place of the severity.
    pub fn render_as(&self, label: &str, style: Style) -> String {
        let position = self.source.position(self.span.start);
        let renderer = match style {
            Style::Snippet if position.row > 0 => Renderer::plain(),
            Style::ColoredSnippet if position.row > 0 => Renderer::styled(),
            _ => {
                let (name, row, column) = (&self.source.name, position.row, position.column);
                let mut text = format!("{name}:{row}:{column}: {label}: {}\n", self.message);
                for note in &self.notes {
                    let _ = writeln!(text, "  note: {note}");
                }
                return text;
            }
        };
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Information => Level::INFO,
        };
        let (line, marked) = self.marked_line();
        let snippet = Snippet::source(&line)
            .line_start(position.row as usize)
            .path(&*self.source.name)
            .annotation(AnnotationKind::Primary.span(marked));
        let notes = self.notes.iter().map(|note| Level::NOTE.message(note));
        let report = level.with_name(label).primary_title(&self.message).element(snippet);
        renderer.render(&[report.elements(notes)]) + "\n"
    }

    /// The first line of the span as valid text, and the span's range in it.
    fn marked_line(&self) -> (String, std::ops::Range<usize>) {
        let line = self.source.line_at(self.span.start);
        let start = self.span.start.clamp(line.start, line.end);
        let end = self.span.end.clamp(start, line.end.min(start + CONTEXT_BYTES as u32));
        let piece = |start, end| String::from_utf8_lossy(self.source.slice(Span { start, end }));
        let before = piece(line.start.max(start.saturating_sub(CONTEXT_BYTES as u32)), start);
        let (marked, after) =
            (piece(start, end), piece(end, line.end.min(end + CONTEXT_BYTES as u32)));
        (format!("{before}{marked}{after}"), before.len()..before.len() + marked.len())
    }
}
