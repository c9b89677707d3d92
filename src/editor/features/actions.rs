//! What the user is offered to do: code actions, and the lens above each lemma.

use super::diagnostics::convert;
use crate::editor::proving::Standing;
use crate::editor::proving::verdicts::Verdicts;
use crate::editor::reading::analysis::Analysis;
use crate::editor::reading::snapshot::LemmaPlace;
use crate::editor::reading::step::Step;
use crate::script::Status;
use crate::support::diagnostic::Span;
use crate::trusted::syntax::ast::{ItemKind, Proof};
use lsp_types::{CodeAction, CodeActionKind, CodeLens, Command, DiagnosticSeverity, TextEdit, WorkspaceEdit};
use serde_json::json;

/// Each takes one argument: a document and a position, as in a request for hover.
pub const CHECK_IN_FULL: &str = "rcnt.checkInFull";
pub const STOP_FULL_CHECK: &str = "rcnt.stopFullCheck";
pub const FILL_BY: &str = "rcnt.fillBy";
pub const WRITE_OUT: &str = "rcnt.writeOutProof";
pub const COMMANDS: [&str; 4] = [CHECK_IN_FULL, STOP_FULL_CHECK, FILL_BY, WRITE_OUT];
/// These ask the editor to apply an edit.
pub const EDITING: [&str; 2] = [FILL_BY, WRITE_OUT];

/// Editors ask at each move of the cursor, so what takes proving is offered as a command.
pub fn actions(script: &Analysis, selection: Span, verdicts: &Verdicts) -> Vec<CodeAction> {
    let mut actions = respellings(script, selection);
    let cursor = Span { end: selection.start, ..selection };
    let mut offer = |kind: CodeActionKind, title: String, name: &str, place: Span| {
        let command = Some(command(script, title.clone(), name, place));
        actions.push(CodeAction { title, kind: Some(kind), command, ..CodeAction::default() });
    };
    let lemma = lemma_on_line(script, cursor);
    let outcome = lemma.and_then(|lemma| verdicts.of(lemma));
    let standing = outcome.map(|outcome| outcome.standing);
    if let Some(lemma) = lemma {
        if verdicts.is_checking_in_full(lemma) {
            offer(
                CodeActionKind::QUICKFIX,
                format!("Stop checking `{}`", lemma.name),
                STOP_FULL_CHECK,
                lemma.name_span,
            );
        } else if outcome.is_some_and(|outcome| outcome.is_cut_short) {
            offer(CodeActionKind::QUICKFIX, format!("Check `{}` in full", lemma.name), CHECK_IN_FULL, lemma.name_span);
        }
    }
    if let Some(step) = Step::at(&script.inspection, cursor) {
        let title = "Fill in the `by` list".to_owned();
        match standing {
            Some(Standing::Checked(Status::Proved)) if !step.by.is_empty() => {}
            Some(Standing::Checked(Status::Refuted)) => {}
            Some(Standing::Checked(Status::Unproved)) => offer(CodeActionKind::QUICKFIX, title, FILL_BY, cursor),
            _ => offer(CodeActionKind::REFACTOR_REWRITE, title, FILL_BY, cursor),
        }
    }
    if let Some(lemma) = lemma
        && outcome.is_some_and(|outcome| outcome.has_chain)
        && let Some(ItemKind::Lemma(written)) = script.inspection.item_from(lemma.span).map(|item| &item.kind)
    {
        let title = match written.proof {
            Proof::By(_) => "Replace `by` with the derivation",
            Proof::Automatic => "Write out the derivation",
            Proof::Chain(..) => return actions,
        };
        offer(CodeActionKind::REFACTOR_REWRITE, title.to_owned(), WRITE_OUT, lemma.name_span);
    }
    actions
}

/// Whether the editor can carry it out, and has asked for its kind.
pub fn is_wanted(action: &CodeAction, only: Option<&[CodeActionKind]>, applies_edits: bool) -> bool {
    let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
    let covers = |wanted: &CodeActionKind| {
        let rest = kind.strip_prefix(wanted.as_str());
        wanted.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    let edits = action.command.as_ref().is_some_and(|command| EDITING.contains(&command.command.as_str()));
    (applies_edits || !edits) && only.is_none_or(|only| only.iter().any(covers))
}

/// The lemma around the cursor, or the one that ends on its line.
fn lemma_on_line(script: &Analysis, cursor: Span) -> Option<&LemmaPlace> {
    let item = script.inspection.item_from(cursor)?.span;
    let is_near = item.holds(cursor) || !script.text(Span { start: item.end, ..cursor }).contains('\n');
    script.snapshot.lemma_around(item).filter(|_| is_near)
}

/// "Did you mean", for the errors on the selected lines.
fn respellings(script: &Analysis, selection: Span) -> Vec<CodeAction> {
    let selected = script.range(selection);
    let mut actions = Vec::new();
    for error in &script.inspection.diagnostics {
        let (Some(name), Some(span)) = (error.suggestion(), error.span()) else { continue };
        let Some(place) = script.location(span).filter(|_| span.file == selection.file) else { continue };
        if (selected.start.line..=selected.end.line).contains(&place.range.start.line) {
            let edit = TextEdit::new(place.range, name.to_owned());
            actions.push(CodeAction {
                title: format!("Change `{}` to `{name}`", script.text(span)),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![convert(script, DiagnosticSeverity::ERROR, error)]),
                edit: Some(WorkspaceEdit::new([(place.uri, vec![edit])].into())),
                is_preferred: Some(true),
                ..CodeAction::default()
            });
        }
    }
    actions
}

pub fn lenses(script: &Analysis, file: u32, verdicts: &Verdicts) -> Vec<CodeLens> {
    let lens = |lemma: &LemmaPlace| {
        let clickable = |title: String, name: &str| command(script, title, name, lemma.name_span);
        let label = |title: &str| Command::new(title.to_owned(), String::new(), None);
        let command = match verdicts.of(lemma) {
            _ if verdicts.is_checking_in_full(lemma) => clickable("checking in full: stop".to_owned(), STOP_FULL_CHECK),
            Some(outcome) if outcome.is_cut_short => {
                clickable(format!("{}: check in full", outcome.summary), CHECK_IN_FULL)
            }
            Some(outcome) => label(&outcome.summary),
            None => label("checking"),
        };
        CodeLens { range: script.range(lemma.name_span), command: Some(command), data: None }
    };
    script.snapshot.lemmas.iter().filter(|lemma| lemma.span.file == file).map(lens).collect()
}

fn command(script: &Analysis, title: String, name: &str, place: Span) -> Command {
    let location = script.location(place);
    let argument = location.map(|at| json!({ "textDocument": { "uri": at.uri }, "position": at.range.start }));
    Command::new(title, name.to_owned(), Some(Vec::from_iter(argument)))
}
