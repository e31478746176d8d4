//! Diagnostics as text for people, or as JSON for tools.

use std::fmt::Write;
use std::io::IsTerminal;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::Diagnostic;
use crate::source::{SourceFile, Span};

/// A line of more bytes is not shown. Trimming it would take time and memory in its length.
const MAX_LINE: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Format {
    Plain,
    Coloured,
    /// One JSON object a line.
    Json,
}

impl Format {
    /// Coloured if standard error is a terminal that wants colour.
    pub fn for_stderr() -> Format {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        if std::io::stderr().is_terminal() && !refused { Format::Coloured } else { Format::Plain }
    }
}

/// The text of `errors`, ending with a line break. The first location in each is the error's own.
pub fn render(errors: &[Diagnostic], format: Format) -> String {
    let (texts, separator): (Vec<_>, _) = match format {
        Format::Plain => (errors.iter().map(|e| human(e, &Renderer::plain())).collect(), "\n"),
        Format::Coloured => (errors.iter().map(|e| human(e, &Renderer::styled())).collect(), "\n"),
        Format::Json => (errors.iter().map(json).collect(), ""),
    };
    texts.join(separator)
}

fn human(error: &Diagnostic, renderer: &Renderer) -> String {
    let mut group = Group::with_title(Level::ERROR.primary_title(&error.title));
    let labels = error.labels.iter().map(|(span, text)| (*span, Some(text.as_str())));
    let marks: Vec<_> = std::iter::once((error.span, None)).chain(labels).collect();
    let mut files = Vec::new();
    for (span, _) in &marks {
        let Some(file) = span.file.get().filter(|_| !files.contains(&span.file)) else { continue };
        files.push(span.file);
        let here = marks.iter().filter(|(other, _)| other.file == span.file);
        if here.clone().any(|&(span, _)| is_on_a_long_line(file, span)) {
            let (line, column) = span.line_and_column().unwrap_or_default();
            group = group.element(Origin::path(&file.name).line(line).char_column(column));
            continue;
        }
        let annotations = here.map(|&(span, text)| match text {
            None => AnnotationKind::Primary.span(shown(file, span)),
            Some(text) => AnnotationKind::Context.span(shown(file, span)).label(text),
        });
        group =
            group.element(Snippet::source(&*file.text).path(&file.name).annotations(annotations));
    }
    let notes = error.notes.iter().map(|note| Level::NOTE.message(note));
    let help = error.help.iter().map(|help| Group::with_title(Level::HELP.secondary_title(help)));
    let report: Vec<_> = std::iter::once(group.elements(notes)).chain(help).collect();
    renderer.render(&report) + "\n"
}

fn is_on_a_long_line(file: &SourceFile, span: Span) -> bool {
    let (before, after) = file.text.split_at(file.text.floor_char_boundary(span.start as usize));
    let start = before.rfind('\n').unwrap_or(0);
    before.len() - start + after.find('\n').unwrap_or(after.len()) > MAX_LINE
}

/// The part of `span` to underline: its first line.
fn shown(file: &SourceFile, span: Span) -> Range<usize> {
    let text = &*file.text;
    let start = text.floor_char_boundary(span.start as usize);
    let end = text.floor_char_boundary(span.end as usize).max(start);
    start..start + text[start..end].split('\n').next().unwrap_or_default().trim_end().len()
}

fn json(error: &Diagnostic) -> String {
    let labels = error.labels.iter().filter(|(span, _)| span.file.get().is_some());
    let labels: Vec<_> = labels
        .map(|(span, text)| format!("{{\"message\":{},{}}}", quoted(text), location(*span)))
        .collect();
    let notes: Vec<_> = error.notes.iter().map(|note| quoted(note)).collect();
    format!(
        "{{\"severity\":\"error\",\"message\":{},{},\"labels\":[{}],\"notes\":[{}],\"help\":{},\
         \"rendered\":{}}}\n",
        quoted(&error.title),
        location(error.span),
        labels.join(","),
        notes.join(","),
        error.help.as_deref().map_or("null".to_owned(), quoted),
        quoted(&human(error, &Renderer::plain())),
    )
}

fn location(span: Span) -> String {
    let end = Span { start: span.end, ..span };
    match (span.file.get(), span.line_and_column(), end.line_and_column()) {
        (Some(file), Some((line, column)), Some((end_line, end_column))) => format!(
            "\"file\":{},\"line\":{line},\"column\":{column},\"end_line\":{end_line},\
             \"end_column\":{end_column}",
            quoted(&file.name)
        ),
        _ => "\"file\":null,\"line\":null,\"column\":null,\"end_line\":null,\"end_column\":null"
            .into(),
    }
}

/// `text` as a JSON string.
pub fn quoted(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            '\n' => json.push_str("\\n"),
            '\0'..' ' => drop(write!(json, "\\u{:04x}", u32::from(character))),
            _ => json.push(character),
        }
    }
    json + "\""
}
