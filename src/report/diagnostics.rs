//! Drawing diagnostics, with ariadne.

use crate::support::diagnostic::{Diagnostic, Severity, Span};
use crate::trusted::source::Sources;
use ariadne::{Cache, Color, Config, IndexType, Label, Report, ReportKind, Source};
use rustc_hash::FxHashMap;
use std::fmt::{Debug, Display};
use std::ops::Range;

/// ariadne draws whole lines, which generated scripts make very long.
const LONGEST_LINE: usize = 400;
const EXCERPT: usize = 40;

pub struct Renderer {
    color: bool,
    files: FxHashMap<u32, Source<String>>,
}

struct Files<'a> {
    sources: &'a Sources,
    files: &'a mut FxHashMap<u32, Source<String>>,
}

impl Cache<u32> for Files<'_> {
    type Storage = String;

    fn fetch(&mut self, file: &u32) -> Result<&Source<String>, impl Debug> {
        Ok::<_, ()>(
            &*self.files.entry(*file).or_insert_with(|| Source::from(printable(&self.sources.file(*file).text))),
        )
    }

    fn display<'a>(&self, file: &'a u32) -> Option<impl Display + 'a> {
        Some(printable(&self.sources.file(*file).name))
    }
}

/// Control characters would reach the terminal as commands. Each gives way to one of the same length.
fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\n' | '\t' => character,
        '\u{80}'..='\u{9f}' => '¤',
        _ if character.is_control() => '?',
        _ => character,
    };
    text.chars().map(replace).collect()
}

impl Renderer {
    /// One renderer serves one set of sources.
    pub fn new(color: bool) -> Renderer {
        Renderer { color, files: FxHashMap::default() }
    }

    pub fn render(&mut self, sources: &Sources, diagnostic: &Diagnostic) -> String {
        let is_drawable = |(span, _): &(Span, String)| {
            let (text, line) = (&sources.file(span.file).text, line_of(sources, *span));
            !text.is_empty() && line.len() <= LONGEST_LINE
        };
        let Some(main) = diagnostic.span().filter(|_| diagnostic.places.iter().all(is_drawable)) else {
            return plain(sources, diagnostic);
        };
        // A span over several lines is marked on its first.
        let range = |span: Span| (span.file, span.start as usize..line_of(sources, span).end.min(span.end as usize));
        let (kind, color) = match diagnostic.severity {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
        };
        let config = Config::default().with_color(self.color).with_index_type(IndexType::Byte);
        let mut report =
            Report::build(kind, range(main)).with_config(config).with_message(printable(&diagnostic.message));
        let mut places: Vec<&(Span, String)> = diagnostic.places.iter().collect();
        // ariadne starts a new excerpt whenever a label goes back a line.
        places.sort_by_key(|(span, _)| (span.file != main.file, *span));
        for (span, text) in places {
            report.add_label(Label::new(range(*span)).with_message(printable(text)).with_color(if *span == main {
                color
            } else {
                Color::Blue
            }));
        }
        report.with_notes(diagnostic.notes.iter().map(|note| printable(note)));
        report.with_helps(diagnostic.help.iter().map(|help| printable(help)));
        let mut bytes = Vec::new();
        match report.finish().write(Files { sources, files: &mut self.files }, &mut bytes) {
            Ok(()) => String::from_utf8_lossy(&bytes).lines().map(|line| format!("{}\n", line.trim_end())).collect(),
            Err(_) => plain(sources, diagnostic),
        }
    }
}

fn line_of(sources: &Sources, span: Span) -> Range<usize> {
    let source = sources.file(span.file);
    let start = source.line(span.start).1;
    start..source.text[start..].find('\n').map_or(source.text.len(), |length| start + length)
}

/// For a diagnostic with no place, or with one on a very long line.
fn plain(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let mut text = format!(
        "{}: {}\n",
        if diagnostic.severity == Severity::Error { "Error" } else { "Warning" },
        diagnostic.message
    );
    for (span, label) in &diagnostic.places {
        let source = sources.file(span.file);
        let (line, column) = source.position(span.start);
        let excerpt: String =
            source.text[span.start as usize..].chars().take_while(|&next| next != '\n').take(EXCERPT).collect();
        text += &format!("  {}:{line}:{column}: {excerpt}\n    {label}\n", source.name);
    }
    text.extend(diagnostic.notes.iter().map(|note| format!("  Note: {note}\n")));
    text.extend(diagnostic.help.iter().map(|help| format!("  Help: {help}\n")));
    printable(&text)
}
