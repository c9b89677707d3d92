//! The main loop: the life of the server, and which part takes which message.

use super::commands::{Commands, Finished};
use super::features::diagnostics::Published;
use super::features::{actions, completion, hover, navigation};
use super::protocol::capabilities::Capabilities;
use super::protocol::client::Client;
use super::protocol::frames::{self, Malformed};
use super::protocol::{Reply, parameters, process, refusal};
use super::proving::Options;
use super::proving::verdicts::{News, Verdicts};
use super::proving::worker::without_panic;
use super::reading::workspace::Workspace;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::request::{CodeLensRefresh, RegisterCapability};
use lsp_types::{
    CodeActionParams, CodeLensParams, CompletionParams, CompletionTriggerKind, DidChangeTextDocumentParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DocumentSymbolParams, ReferenceParams, Registration,
    RegistrationParams, TextDocumentSyncKind,
};
use serde_json::{Value, json};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// Verdicts that come within this time are sent together.
const GATHERING: Duration = Duration::from_millis(30);

/// While nothing happens, the imports are read again this often, unless that takes more than a small share of the time.
const LOOK_AT_DISK: Duration = Duration::from_secs(1);
const REST_AFTER_A_LOOK: u32 = 100;
const LONGEST_REST: Duration = Duration::from_secs(10);

enum Event {
    Message(Message),
    Malformed(Malformed),
    News(News),
    Finished(Finished),
    /// Nothing is waiting, and the editor has not been told everything.
    Idle,
    TimeToLookAtDisk,
    /// Its input has ended, or its process.
    EditorGone,
}

#[derive(PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server {
    phase: Phase,
    client: Client,
    workspace: Workspace,
    verdicts: Verdicts,
    commands: Commands,
    published: Published,
    is_analysed: bool,
    /// When to tell the editor what has changed.
    due: Option<Instant>,
    /// When to see whether an import has changed on disk.
    next_look: Instant,
    events: Sender<Event>,
}

/// Serves on the standard streams until the editor ends it. Gives whether the editor asked for a shutdown first.
pub fn serve(options: Options, editor_process: Option<u32>) -> bool {
    let (sender, events) = mpsc::channel();
    let [for_news, for_edits, for_input] = [(); 3].map(|()| sender.clone());
    thread::spawn(move || read_input(&for_input));
    let mut server = Server {
        phase: Phase::Starting,
        client: Client::default(),
        workspace: Workspace::default(),
        verdicts: Verdicts::new(options, move |news| _ = for_news.send(Event::News(news))),
        commands: Commands::new(options, move |finished| _ = for_edits.send(Event::Finished(finished))),
        published: Published::default(),
        is_analysed: true,
        due: None,
        next_look: Instant::now() + LOOK_AT_DISK,
        events: sender,
    };
    editor_process.into_iter().for_each(|id| server.end_with(id));
    while !server.client.is_gone {
        match server.next(&events) {
            Event::EditorGone => break,
            Event::Message(Message::Notification(notification)) if notification.method == "exit" => break,
            event => {
                if let Err(fault) = without_panic(|| server.handle(event)) {
                    server.client.log_error(fault);
                }
            }
        }
    }
    server.phase == Phase::ShutDown
}

fn read_input(events: &Sender<Event>) {
    let mut input = std::io::stdin().lock();
    while let Ok(frame) = frames::read(&mut input) {
        _ = events.send(frame.map_or_else(Event::Malformed, Event::Message));
    }
    _ = events.send(Event::EditorGone);
}

impl Server {
    /// Waiting messages come first, so that a burst of edits is analysed once.
    fn next(&self, events: &Receiver<Event>) -> Event {
        let until = |time: Instant| events.recv_timeout(time.saturating_duration_since(Instant::now()));
        match self.due {
            _ if Instant::now() >= self.next_look => Event::TimeToLookAtDisk,
            Some(due) => until(due).unwrap_or(Event::Idle),
            None => until(self.next_look).unwrap_or(Event::TimeToLookAtDisk),
        }
    }

    fn end_with(&self, process: u32) {
        let events = self.events.clone();
        process::when_gone(process, move || _ = events.send(Event::EditorGone));
    }

    /// An editor need not tell of changes to files, and a verdict must not outlive the text that it is about.
    fn look_at_disk(&mut self) {
        let start = Instant::now();
        // Even after a panic here, the messages must get their turn.
        self.next_look = start + LOOK_AT_DISK;
        if self.workspace.has_stale_import() {
            self.outdated().forget_disk();
        }
        self.next_look = Instant::now() + (start.elapsed() * REST_AFTER_A_LOOK).clamp(LOOK_AT_DISK, LONGEST_REST);
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Message(Message::Request(request)) => {
                let id = request.id.clone();
                let answer = without_panic(|| self.answer(request));
                let answer = answer.unwrap_or_else(|fault| Err(refusal(ErrorCode::InternalError, fault)));
                if let Some(reply) = answer.transpose() {
                    self.client.reply(id, reply);
                }
            }
            Event::Message(Message::Notification(Notification { method, params })) if self.phase == Phase::Running => {
                if let Err(error) = self.take_notice(&method, params) {
                    self.client.log_error(format!("{method}: {}", error.message));
                }
            }
            Event::Message(_) | Event::EditorGone => {}
            Event::Malformed(malformed) => self.client.reject(malformed),
            Event::News(news) => {
                self.verdicts.learn(news);
                self.due.get_or_insert(Instant::now() + GATHERING);
            }
            Event::Finished(finished) => {
                self.analyse();
                self.commands.finish(finished, &self.workspace, &mut self.client);
            }
            Event::Idle => self.publish(),
            Event::TimeToLookAtDisk => self.look_at_disk(),
        }
    }

    /// `None` if the answer comes later.
    fn answer(&mut self, Request { id, method, params }: Request) -> Reply<Option<Value>> {
        match (&self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                self.client.capabilities = Capabilities::new(&params["capabilities"]);
                // From a container, the editor's process cannot be seen at all.
                let process = params["processId"].as_u64().and_then(|id| id.try_into().ok());
                if let Some(id) = process.filter(|&id| process::is_running(id) == Some(true)) {
                    self.end_with(id);
                }
                let about = json!({ "name": "rcnt", "version": env!("CARGO_PKG_VERSION") });
                Ok(Some(json!({ "capabilities": capabilities(), "serverInfo": about })))
            }
            (Phase::Starting, _) => Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first")),
            (Phase::ShutDown, _) => Err(refusal(ErrorCode::InvalidRequest, "the server has been shut down")),
            (_, "initialize") => Err(refusal(ErrorCode::InvalidRequest, "`initialize` comes only once")),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.verdicts.cancel_background();
                self.commands.abandon(ErrorCode::RequestCanceled, "the server is shutting down", &mut self.client);
                Ok(Some(Value::Null))
            }
            (_, "workspace/executeCommand") => {
                self.analyse();
                self.due = Some(Instant::now());
                self.commands.execute(&id, parameters(params)?, &self.workspace, &mut self.verdicts, &mut self.client)
            }
            _ => {
                self.analyse();
                self.query(&method, params).map(Some)
            }
        }
    }

    fn query(&self, method: &str, params: Value) -> Reply<Value> {
        let (workspace, verdicts, capabilities) = (&self.workspace, &self.verdicts, &self.client.capabilities);
        Ok(match method {
            "textDocument/hover" => {
                let (script, cursor) = workspace.cursor(&parameters(params)?)?;
                json!(hover::hover(script, cursor, verdicts).map(|hover| capabilities.hover(hover)))
            }
            "textDocument/definition" => {
                let (script, cursor) = workspace.cursor(&parameters(params)?)?;
                json!(navigation::definitions(script, cursor))
            }
            "textDocument/references" => {
                let request: ReferenceParams = parameters(params)?;
                let (script, cursor) = workspace.cursor(&request.text_document_position)?;
                json!(navigation::references(workspace, script, cursor, request.context.include_declaration))
            }
            "textDocument/documentSymbol" => {
                let request: DocumentSymbolParams = parameters(params)?;
                let (script, file) = workspace.file(&request.text_document.uri)?;
                json!(capabilities.outline(&request.text_document.uri, navigation::outline(script, file)))
            }
            "textDocument/completion" => {
                let request: CompletionParams = parameters(params)?;
                let (script, cursor) = workspace.cursor(&request.text_document_position)?;
                let trigger = request.context.map(|context| context.trigger_kind);
                let is_dot = trigger == Some(CompletionTriggerKind::TRIGGER_CHARACTER);
                let offered = completion::completions(script, cursor, is_dot).into_iter();
                json!(Vec::from_iter(offered.map(|item| capabilities.completion(item))))
            }
            "textDocument/codeAction" => {
                let request: CodeActionParams = parameters(params)?;
                let (script, file) = workspace.file(&request.text_document.uri)?;
                let [start, end] = [request.range.start, request.range.end].map(|end| script.cursor(file, end));
                let mut offered = actions::actions(script, start.min(end).to(start.max(end)), verdicts);
                offered.retain(|action| {
                    actions::is_wanted(action, request.context.only.as_deref(), capabilities.applies_edits)
                });
                json!(Vec::from_iter(offered.into_iter().filter_map(|action| capabilities.action(action))))
            }
            "textDocument/codeLens" => {
                let request: CodeLensParams = parameters(params)?;
                let (script, file) = workspace.file(&request.text_document.uri)?;
                json!(actions::lenses(script, file, verdicts))
            }
            _ => return Err(refusal(ErrorCode::MethodNotFound, format!("rcnt has no method `{method}`"))),
        })
    }

    fn take_notice(&mut self, method: &str, mut params: Value) -> Reply<()> {
        match method {
            "initialized" if self.client.capabilities.watches_files => self.watch_files(),
            "textDocument/didOpen" => {
                let document = parameters::<DidOpenTextDocumentParams>(params)?.text_document;
                self.edited().set(document.uri, document.version, &document.text)?;
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, mut content_changes } = parameters(params)?;
                let whole = content_changes.pop().filter(|change| change.range.is_none());
                let whole = whole.ok_or_else(|| refusal(ErrorCode::InvalidParams, "a change holds the whole text"))?;
                self.edited().set(text_document.uri, text_document.version, &whole.text)?;
            }
            "textDocument/didClose" => {
                let document = parameters::<DidCloseTextDocumentParams>(params)?.text_document;
                self.edited().close(&document.uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.outdated().forget_disk(),
            "$/cancelRequest" => {
                let id: RequestId = parameters(params.get_mut("id").map(Value::take).unwrap_or_default())?;
                if self.commands.is_pending(&id) {
                    self.commands.abandon(ErrorCode::RequestCanceled, "the action was cancelled", &mut self.client);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn watch_files(&mut self) {
        let registration = Registration {
            id: "imports".to_owned(),
            method: "workspace/didChangeWatchedFiles".to_owned(),
            register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.rcnt" }] })),
        };
        self.client.ask::<RegisterCapability>(RegistrationParams { registrations: vec![registration] });
    }

    /// The workspace, for a change to an open text. An action that is under way would edit the old one.
    fn edited(&mut self) -> &mut Workspace {
        self.commands.abandon(ErrorCode::ContentModified, "the text has changed", &mut self.client);
        self.outdated()
    }

    /// The workspace, for any change.
    fn outdated(&mut self) -> &mut Workspace {
        self.verdicts.cancel_background();
        self.is_analysed = false;
        self.due = Some(Instant::now());
        &mut self.workspace
    }

    fn analyse(&mut self) {
        self.look_at_disk();
        if !std::mem::replace(&mut self.is_analysed, true) {
            self.workspace.analyse();
            self.verdicts.restart(&self.workspace);
        }
    }

    fn publish(&mut self) {
        if self.phase == Phase::Running {
            self.analyse();
        }
        self.due = None;
        if self.phase != Phase::Running {
            return;
        }
        self.published.update(&self.workspace, &self.verdicts, &mut self.client);
        if self.client.capabilities.refreshes_lenses {
            self.client.ask::<CodeLensRefresh>(());
        }
    }
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::FULL, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "completionProvider": { "triggerCharacters": ["."] },
        "codeActionProvider": true,
        "codeLensProvider": { "resolveProvider": false },
        "executeCommandProvider": { "commands": actions::COMMANDS },
    })
}
