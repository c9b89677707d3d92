//! What is underlined: errors, warnings, and the verdict on each lemma.

use crate::editor::protocol::client::Client;
use crate::editor::proving::verdicts::Verdicts;
use crate::editor::proving::{Outcome, Standing};
use crate::editor::reading::analysis::Analysis;
use crate::editor::reading::snapshot::LemmaPlace;
use crate::editor::reading::workspace::Workspace;
use crate::script::Status;
use crate::support::diagnostic::{Diagnostic, Severity, Span};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams};
use std::collections::BTreeMap;

/// What the editor has been told, by URI.
#[derive(Default)]
pub struct Published(BTreeMap<String, PublishDiagnosticsParams>);

impl Published {
    /// Sends what has changed.
    pub fn update(&mut self, workspace: &Workspace, verdicts: &Verdicts, client: &mut Client) {
        let mut current = BTreeMap::new();
        for document in workspace.buffers() {
            let empty = PublishDiagnosticsParams::new(document.uri.clone(), Vec::new(), Some(document.version));
            current.insert(document.uri.to_string(), empty);
        }
        for script in workspace.scripts() {
            for (severity, diagnostic) in of_script(workspace, script, verdicts) {
                let span = diagnostic.span().unwrap_or_default();
                let Some(place) = script.location(span).filter(|_| workspace.speaks_of(script, span.file)) else {
                    continue;
                };
                let empty = || PublishDiagnosticsParams::new(place.uri.clone(), Vec::new(), None);
                let shown = &mut current.entry(place.uri.to_string()).or_insert_with(empty).diagnostics;
                // Scripts that share an import find the same errors in it.
                let converted = convert(script, severity, &diagnostic);
                if !shown.iter().any(|other| other.range == converted.range && other.message == converted.message) {
                    shown.push(converted);
                }
            }
        }
        for (name, old) in &self.0 {
            if !current.contains_key(name) {
                client.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(old.uri.clone(), Vec::new(), None));
            }
        }
        for (name, new) in &current {
            if self.0.get(name) != Some(new) {
                client.notify::<PublishDiagnostics>(client.capabilities.diagnostics(new.clone()));
            }
        }
        self.0 = current;
    }
}

fn of_script(workspace: &Workspace, script: &Analysis, verdicts: &Verdicts) -> Vec<(DiagnosticSeverity, Diagnostic)> {
    let mut plain = script.inspection.diagnostics.clone();
    plain.extend(faulty_imports(script));
    plain.extend(verdicts.warnings(script).iter().filter_map(|warning| script.snapshot.locate(warning)));
    let mut all: Vec<_> = plain.into_iter().map(with_severity).collect();
    let files = 0..script.snapshot.files.iter().count() as u32;
    let is_shown: Vec<bool> = files.map(|file| workspace.shows_verdicts(script, file)).collect();
    for lemma in script.snapshot.lemmas.iter().filter(|lemma| is_shown[lemma.span.file as usize]) {
        if verdicts.is_checking_in_full(lemma) {
            all.push((
                DiagnosticSeverity::INFORMATION,
                Diagnostic::warning("checking in full").at(lemma.name_span, ""),
            ));
        } else if let Some(outcome) = verdicts.of(lemma) {
            all.extend(of_lemma(script, lemma, outcome));
        }
    }
    all
}

fn with_severity(diagnostic: Diagnostic) -> (DiagnosticSeverity, Diagnostic) {
    match diagnostic.severity {
        Severity::Error => (DiagnosticSeverity::ERROR, diagnostic),
        Severity::Warning => (DiagnosticSeverity::WARNING, diagnostic),
    }
}

/// The verdict stands at the name. It is only a hint if there is nothing to mend, or an error shows where.
fn of_lemma(script: &Analysis, lemma: &LemmaPlace, outcome: &Outcome) -> Vec<(DiagnosticSeverity, Diagnostic)> {
    let own: Vec<Diagnostic> = outcome.diagnostics.iter().filter_map(|own| script.snapshot.locate(own)).collect();
    let is_inside = |own: &Diagnostic| own.is_error() && own.span().is_some_and(|span| lemma.span.holds(span));
    let mut verdict = Diagnostic::warning(&outcome.summary).at(lemma.name_span, "");
    let severity = match outcome.standing {
        Standing::OverBudget => DiagnosticSeverity::INFORMATION,
        Standing::Checked(Status::Proved) | Standing::Skipped => DiagnosticSeverity::HINT,
        Standing::Checked(_) if own.iter().any(is_inside) => DiagnosticSeverity::HINT,
        Standing::Checked(_) => {
            if let Some(cause) = own.iter().find(|own| own.is_error()) {
                verdict.message += &format!(": {}", cause.message);
                verdict.places.extend(cause.places.first().cloned());
            }
            DiagnosticSeverity::ERROR
        }
    };
    std::iter::once((severity, verdict)).chain(own.into_iter().map(with_severity)).collect()
}

/// The file with the error may not be open, so each `import` that leads to it is marked too.
fn faulty_imports(script: &Analysis) -> Vec<Diagnostic> {
    let errors = script.inspection.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let mut causes: BTreeMap<u32, (Span, &str)> = BTreeMap::new();
    for error in errors {
        if let Some(span) = error.span() {
            causes.entry(span.file).or_insert((span, &error.message));
        }
    }
    // The imports of a file come before those of its importer.
    let mut marks = Vec::new();
    for &(path, file) in &script.imports {
        if let Some(&(span, message)) = causes.get(&file).filter(|(span, _)| span.file != path.file) {
            marks
                .push(Diagnostic::error(format!("this import has an error: {message}")).at(path, "").at(span, message));
            causes.entry(path.file).or_insert((span, message));
        }
    }
    marks
}

pub fn convert(script: &Analysis, severity: DiagnosticSeverity, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let mut message = diagnostic.message.clone();
    for note in &diagnostic.notes {
        message += &format!("\nNote: {note}");
    }
    if let Some(help) = &diagnostic.help {
        message += &format!("\nHelp: {help}");
    }
    let mut related = Vec::new();
    for (span, label) in diagnostic.places.iter().filter(|(_, label)| !label.is_empty()) {
        let location = script.location(*span);
        related.extend(location.map(|location| DiagnosticRelatedInformation { location, message: label.clone() }));
    }
    lsp_types::Diagnostic {
        range: script.range(diagnostic.span().unwrap_or_default()),
        severity: Some(severity),
        source: Some("rcnt".to_owned()),
        message,
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..lsp_types::Diagnostic::default()
    }
}
