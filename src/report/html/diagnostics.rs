//! A diagnostic for the page, with the lines of the script that it points at.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::source::Sources;
use serde_json::{Value as Json, json};

/// In bytes. Generated scripts have very long lines.
const MOST_AROUND: usize = 200;
const MOST_MARKED: usize = 1_500;

pub fn diagnostic(sources: &Sources, diagnostic: &Diagnostic) -> Json {
    let places: Vec<Json> = diagnostic.places.iter().map(|(span, label)| place(sources, *span, label)).collect();
    json!({
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.message,
        "places": places,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
    })
}

fn place(sources: &Sources, span: Span, label: &str) -> Json {
    let source = sources.file(span.file);
    let (line, column) = source.position(span.start);
    let before = &source.text[source.line(span.start).1..span.start as usize];
    let after = source.text[span.end as usize..].split('\n').next().unwrap_or("");
    json!({
        "file": source.name,
        "line": line,
        "column": column,
        "before": end_of(before, MOST_AROUND),
        "marked": start_of(sources.text(span), MOST_MARKED),
        "after": start_of(after, MOST_AROUND),
        "label": label,
    })
}

pub fn start_of(text: &str, most: usize) -> String {
    if text.len() <= most { text.to_owned() } else { format!("{}…", &text[..text.floor_char_boundary(most)]) }
}

fn end_of(text: &str, most: usize) -> String {
    if text.len() <= most {
        text.to_owned()
    } else {
        format!("…{}", &text[text.ceil_char_boundary(text.len() - most)..])
    }
}
