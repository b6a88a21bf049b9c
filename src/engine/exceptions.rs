//! An uncaught exception, as a message.

use super::Engine;
use crate::diagnostics::{Diagnostic, Position, Severity, Span, Style};
use crate::vm::{Context, Location, State};

/// A stack overflow has very many calls, and its two ends say enough.
const CALLS_AT_EACH_END: u32 = 10;

fn place(location: &Location) -> String {
    let Position { row, column } = location.position;
    format!("{}:{row}:{column}", location.section.as_deref().unwrap_or("<unknown>"))
}

impl Engine {
    /// The calls, innermost first.
    fn call_stack(&self, context: &Context) -> Vec<String> {
        let depth = context.callstack_size();
        let describe = |level: u32| {
            if (CALLS_AT_EACH_END..depth.saturating_sub(CALLS_AT_EACH_END)).contains(&level) {
                return (level == CALLS_AT_EACH_END)
                    .then(|| format!("… {} more calls", depth - 2 * CALLS_AT_EACH_END));
            }
            let (function, location) = (context.function_at(level)?, context.location_at(level)?);
            let name = self.program().registry.show_function(&function.decl);
            let verb = if level == 0 { "in" } else { "called from" };
            location.section.as_ref().map(|_| format!("{verb} {name} at {}", place(&location)))
        };
        (0..depth).filter_map(describe).collect()
    }

    /// With its line if the section's text is at hand, and with the call stack as notes.
    pub fn render_exception(&self, context: &Context, style: Style) -> Option<String> {
        let location =
            context.exception_location().filter(|_| context.state() == State::Exception)?;
        let (message, notes) = (context.exception_text(), self.call_stack(context));
        let source = location.section.as_ref().and_then(|section| self.source_named(section));
        let Some((start, source)) =
            source.and_then(|source| Some((source.offset(location.position)?, source)))
        else {
            let notes: String = notes.iter().map(|note| format!("  note: {note}\n")).collect();
            return Some(format!("{}: exception: {message}\n{notes}", place(&location)));
        };
        let span = Span { start, end: source.line_at(start).end };
        Some(
            Diagnostic { severity: Severity::Error, source, span, message, notes }
                .render_as("exception", style),
        )
    }

    /// Sends it to the message callback, for a context that the host does not see.
    pub fn report_exception(&self, context: &Context) {
        if let Some(location) =
            context.exception_location().filter(|_| context.state() == State::Exception)
        {
            let message = format!("uncaught exception: {}", context.exception_text());
            self.write_message(
                location.section.as_deref().unwrap_or_default(),
                location.position,
                Severity::Error,
                &message,
            );
        }
    }
}
