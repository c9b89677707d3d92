//! An editor, as far as the tests need one.

use super::connection::{Connection, uri_of};
use crate::Folder;
use serde_json::{Value, json};
use std::collections::HashMap;

pub const MAIN: &str = "main.rcnt";
pub const ERROR: u64 = 1;
pub const WARNING: u64 = 2;
pub const INFORMATION: u64 = 3;
pub const HINT: u64 = 4;

pub struct Session {
    pub connection: Connection,
    pub folder: Folder,
    /// By URI.
    buffers: HashMap<String, (u64, String)>,
    published: HashMap<String, Value>,
    last_id: u64,
}

/// A diagnostic.
#[derive(Debug, PartialEq)]
pub struct Mark {
    pub severity: u64,
    pub text: String,
    pub message: String,
}

impl Session {
    /// With `text` open and unsaved. No lemma that ends is over the budget, however busy the machine is.
    pub fn with(text: &str) -> Session {
        let mut session = Session::start(&[], &["--budget", "1000"]);
        session.write(MAIN, text);
        session
    }

    pub fn start(on_disk: &[(&str, &str)], options: &[&str]) -> Session {
        let mut session = Session::uninitialized(on_disk, options);
        let capabilities = json!({
            "workspace": { "applyEdit": true, "workspaceEdit": { "documentChanges": true } },
            "textDocument": {
                "publishDiagnostics": { "versionSupport": true, "relatedInformation": true },
                "hover": { "contentFormat": ["markdown"] },
                "completion": {
                    "completionItem": { "documentationFormat": ["markdown"] },
                    "completionItemKind": { "valueSet": [] },
                },
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [] } },
                "codeAction": { "codeActionLiteralSupport": {}, "isPreferredSupport": true },
            },
        });
        session.result("initialize", json!({ "capabilities": capabilities }));
        session.connection.notify("initialized", json!({}));
        session
    }

    pub fn uninitialized(on_disk: &[(&str, &str)], options: &[&str]) -> Session {
        let (connection, folder) = (Connection::open(options), Folder::with(on_disk));
        Session { connection, folder, buffers: HashMap::new(), published: HashMap::new(), last_id: 0 }
    }

    pub fn uri(&self, file: &str) -> String {
        if file.starts_with("untitled:") {
            return file.to_owned();
        }
        uri_of(&self.folder.path("").canonicalize().unwrap().join(file))
    }

    pub fn text(&self, file: &str) -> String {
        let saved = || std::fs::read_to_string(self.folder.path(file)).unwrap();
        self.buffers.get(&self.uri(file)).map_or_else(saved, |(_, text)| text.clone())
    }

    /// Opens the file with this text, or changes it to that.
    pub fn write(&mut self, file: &str, text: &str) {
        let uri = self.uri(file);
        let version = self.buffers.get(&uri).map_or(1, |(version, _)| version + 1);
        if version == 1 {
            let document = json!({ "uri": uri, "languageId": "rcnt", "version": version, "text": text });
            self.connection.notify("textDocument/didOpen", json!({ "textDocument": document }));
        } else {
            let change =
                json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [{ "text": text }] });
            self.connection.notify("textDocument/didChange", change);
        }
        self.buffers.insert(uri, (version, text.to_owned()));
    }

    pub fn replace(&mut self, old: &str, new: &str) {
        let text = self.text(MAIN);
        assert!(text.contains(old), "no {old:?} in\n{text}");
        self.write(MAIN, &text.replacen(old, new, 1));
    }

    pub fn close(&mut self, file: &str) {
        self.buffers.remove(&self.uri(file));
        self.connection.notify("textDocument/didClose", self.document(file));
    }

    pub fn document(&self, file: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(file) } })
    }

    /// `context` is a piece of the file, with `^` at the cursor.
    pub fn place(&self, file: &str, context: &str) -> Value {
        let text = self.text(file);
        let start = text.find(&context.replace('^', "")).unwrap_or_else(|| panic!("no {context:?} in\n{text}"));
        let before = &text[..start + context.find('^').unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let mut place = self.document(file);
        place["position"] = json!({ "line": before.matches('\n').count(), "character": character });
        place
    }

    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.connection.send(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    pub fn response(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        loop {
            let message = self.receive();
            if message.get("method").is_none() && message["id"] == id {
                return message;
            }
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.response(id)
    }

    #[track_caller]
    pub fn result(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.request(method, params);
        assert!(response.get("result").is_some(), "{method}: {response}");
        response["result"].take()
    }

    pub fn list(&mut self, method: &str, params: Value) -> Vec<Value> {
        self.result(method, params).as_array().unwrap().clone()
    }

    pub fn hover(&mut self, context: &str) -> String {
        let hover = self.result("textDocument/hover", self.place(MAIN, context));
        hover["contents"]["value"].as_str().unwrap_or("").to_owned()
    }

    pub fn receive(&mut self) -> Value {
        let message = self.connection.receive();
        let params = &message["params"];
        if message["method"] == "textDocument/publishDiagnostics" {
            self.published.insert(params["uri"].as_str().unwrap().to_owned(), params.clone());
        } else if message["method"] == "workspace/applyEdit" {
            let change = &params["edit"]["documentChanges"][0];
            assert_eq!(change["textDocument"]["version"], self.buffers[&self.uri(MAIN)].0);
            self.apply(&change["edits"]);
            self.connection.send(json!({ "id": message["id"], "result": { "applied": true } }));
        }
        message
    }

    fn apply(&mut self, edits: &Value) {
        let mut text = self.text(MAIN);
        for edit in edits.as_array().unwrap().iter().rev() {
            text.replace_range(offsets(&text, &edit["range"]), edit["newText"].as_str().unwrap());
        }
        self.write(MAIN, &text);
    }

    /// Waits for diagnostics about the present text that meet the condition.
    pub fn marks_when(&mut self, file: &str, condition: impl Fn(&[Mark]) -> bool) -> Vec<Mark> {
        let (uri, text) = (self.uri(file), self.text(file));
        let version = json!(self.buffers.get(&uri).map(|(version, _)| version));
        let mark = |diagnostic: &Value| Mark {
            severity: diagnostic["severity"].as_u64().unwrap(),
            text: text[offsets(&text, &diagnostic["range"])].to_owned(),
            message: diagnostic["message"].as_str().unwrap().to_owned(),
        };
        loop {
            if let Some(published) = self.published.get(&uri).filter(|published| published["version"] == version) {
                let marks: Vec<Mark> = published["diagnostics"].as_array().unwrap().iter().map(mark).collect();
                if condition(&marks) {
                    return marks;
                }
            }
            self.receive();
        }
    }

    /// The first errors that are published for the present text.
    pub fn errors(&mut self, file: &str) -> Vec<Mark> {
        self.marks_when(file, |_| true).into_iter().filter(|mark| mark.severity == ERROR).collect()
    }

    /// Waits for what stands at the name of a lemma.
    pub fn verdict(&mut self, lemma: &str) -> Mark {
        let is_verdict = |mark: &Mark| mark.text == lemma && mark.message != "checking in full";
        self.marks_when(MAIN, |marks| marks.iter().any(is_verdict)).into_iter().find(is_verdict).unwrap()
    }

    pub fn actions(&mut self, context: &str) -> Vec<Value> {
        let mut request = self.place(MAIN, context);
        request["range"] = json!({ "start": request["position"], "end": request["position"] });
        request["context"] = json!({ "diagnostics": [] });
        self.list("textDocument/codeAction", request)
    }

    /// Takes the action whose title starts so. Gives the server's complaint, if it has one.
    pub fn act(&mut self, context: &str, title: &str) -> Result<(), String> {
        let actions = self.actions(context);
        let action = actions.iter().find(|action| action["title"].as_str().unwrap().starts_with(title));
        let action = action.unwrap_or_else(|| panic!("no {title:?} among {actions:?}"));
        if let Some(edit) = action.get("edit") {
            self.apply(&edit["changes"][self.uri(MAIN)]);
            return Ok(());
        }
        let response = self.request("workspace/executeCommand", action["command"].clone());
        response["error"]["message"].as_str().map_or(Ok(()), |complaint| Err(complaint.to_owned()))
    }
}

pub fn offsets(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |position: &Value| {
        let lines = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        let start: usize = lines.map(str::len).sum();
        let units: Vec<u16> =
            text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize).collect();
        start + String::from_utf16(&units).unwrap().len()
    };
    offset(&range["start"])..offset(&range["end"])
}

pub fn strings<'a>(values: &'a [Value], key: &str) -> Vec<&'a str> {
    values.iter().map(|value| value[key].as_str().unwrap()).collect()
}
