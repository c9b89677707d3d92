//! The commands that actions and lenses name. One that edits the text is answered when its work ends.

use super::features::actions::{CHECK_IN_FULL, COMMANDS, EDITING, FILL_BY, STOP_FULL_CHECK};
use super::protocol::client::Client;
use super::protocol::{Reply, parameters, refusal};
use super::proving::Options;
use super::proving::edits::{self, Edits};
use super::proving::verdicts::Verdicts;
use super::proving::worker::{Cancellation, Job, Ticket, Worker, without_panic};
use super::reading::step::Step;
use super::reading::workspace::Workspace;
use lsp_server::{ErrorCode, RequestId};
use lsp_types::request::ApplyWorkspaceEdit;
use lsp_types::{
    ApplyWorkspaceEditParams, DocumentChanges, ExecuteCommandParams, OneOf, OptionalVersionedTextDocumentIdentifier,
    TextDocumentEdit, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};
use serde_json::Value;
use std::sync::Arc;

/// The result of an editing command, on its way to the main thread.
pub struct Finished {
    edits: Edits,
    cancellation: Cancellation,
}

pub struct Commands {
    worker: Worker,
    send: Arc<dyn Fn(Finished) + Send + Sync>,
    /// The first edit would outdate any other, so there is one at a time.
    pending: Option<(RequestId, Uri, Ticket)>,
}

impl Commands {
    pub fn new(options: Options, send: impl Fn(Finished) + Send + Sync + 'static) -> Commands {
        Commands { worker: Worker::new(options.settings), send: Arc::new(send), pending: None }
    }

    /// `None` if the answer comes later.
    pub fn execute(
        &mut self,
        id: &RequestId,
        request: ExecuteCommandParams,
        workspace: &Workspace,
        verdicts: &mut Verdicts,
        client: &mut Client,
    ) -> Reply<Option<Value>> {
        let name = request.command.as_str();
        if !COMMANDS.contains(&name) {
            return Err(refusal(ErrorCode::InvalidParams, format!("there is no command `{name}`")));
        } else if EDITING.contains(&name) && !client.capabilities.applies_edits {
            return Err(refusal(ErrorCode::RequestFailed, "this editor has not declared that it applies edits"));
        }
        let place: TextDocumentPositionParams = parameters(request.arguments.into_iter().next().unwrap_or_default())?;
        let (script, cursor) = workspace.cursor(&place)?;
        let snapshot = Arc::clone(&script.snapshot);
        let missing = |what: &str| refusal(ErrorCode::RequestFailed, format!("there is no {what} at that position"));
        if name == FILL_BY {
            let step = Step::at(&script.inspection, cursor).ok_or_else(|| missing("step of an equation"))?;
            self.start(id, place, client, move |job| edits::fill_by(&snapshot, &step, job));
            return Ok(None);
        }
        let lemma = snapshot.lemma_around(cursor).ok_or_else(|| missing("lemma"))?.clone();
        match name {
            CHECK_IN_FULL => verdicts.check_in_full(script, &lemma),
            STOP_FULL_CHECK => verdicts.stop_full_check(&lemma),
            _ => {
                self.start(id, place, client, move |job| edits::write_out(&snapshot, &lemma, job));
                return Ok(None);
            }
        }
        Ok(Some(Value::Null))
    }

    fn start(
        &mut self,
        id: &RequestId,
        place: TextDocumentPositionParams,
        client: &mut Client,
        work: impl FnOnce(&Job) -> Edits + Send + 'static,
    ) {
        self.abandon(ErrorCode::RequestCanceled, "another action was started", client);
        let send = Arc::clone(&self.send);
        let ticket = self.worker.start(move |job| {
            let edits = without_panic(|| work(job)).flatten();
            send(Finished { edits, cancellation: job.cancellation.clone() });
        });
        self.pending = Some((id.clone(), place.text_document.uri, ticket));
    }

    pub fn is_pending(&self, id: &RequestId) -> bool {
        self.pending.as_ref().is_some_and(|(own, ..)| own == id)
    }

    pub fn abandon(&mut self, code: ErrorCode, why: &str, client: &mut Client) {
        if let Some((id, ..)) = self.pending.take() {
            client.reply(id, Err(refusal(code, why)));
        }
    }

    pub fn finish(&mut self, finished: Finished, workspace: &Workspace, client: &mut Client) {
        if finished.cancellation.is_cancelled() {
            return;
        }
        let Some((id, uri, _)) = self.pending.take() else { return };
        let reply = apply(finished.edits, uri, workspace, client);
        client.reply(id, reply.map(|()| Value::Null));
    }
}

fn apply(edits: Edits, uri: Uri, workspace: &Workspace, client: &mut Client) -> Reply<()> {
    let edits = edits.map_err(|why| refusal(ErrorCode::RequestFailed, why))?;
    let (script, _) = workspace.file(&uri)?;
    let document = workspace.buffers().find(|document| document.uri == uri);
    let line_ending = if document.is_some_and(|document| document.has_crlf) { "\r\n" } else { "\n" };
    let edits = edits.iter().map(|(span, text)| TextEdit::new(script.range(*span), text.replace('\n', line_ending)));
    let edit = if client.capabilities.takes_versioned_edits {
        let version = document.map(|document| document.version);
        let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
        let change = TextDocumentEdit { text_document, edits: edits.map(OneOf::Left).collect() };
        WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(vec![change])), ..WorkspaceEdit::default() }
    } else {
        WorkspaceEdit::new([(uri, edits.collect())].into())
    };
    client.ask::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: None, edit });
    Ok(())
}
