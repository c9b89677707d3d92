//! How soon the language server answers, with the AODV model open beside a script of its properties.

use std::fs;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::Result;
use crate::connection::{Connection, uri_of};
use crate::runner::{Runner, expect, in_repository};
use crate::table;

const MODEL: &str = "proofs/aodv_protocol.rcnt";
const PROPERTIES: &str = "proofs/aodv_properties.rcnt";
const ROUNDS: usize = 100;
/// The pause of a quick typist, in which background work gets going.
const KEYSTROKE: Duration = Duration::from_millis(50);
/// It stands first, so that it is what the background works on. It is never decided.
const LONG_LEMMA: &str = "net Count(n: 0..99999999) = ({}, tau).Count(n + 1) + ({}, tick).0;
actions tick;
lemma long: Count(0) = Count(1);
";

struct Editor {
    connection: Connection,
    uri: String,
    last_id: usize,
}

pub fn editor(runner: &mut Runner) -> Result<()> {
    let model: String = fs::read_to_string(in_repository(MODEL))?;

    let mut editor: Editor = Editor::open(&model)?;
    editor.time(runner, "from an edit of AODV to its diagnostics", |editor, round| {
        let is_faulty: bool = round.is_multiple_of(2);
        let text: String = format!("{model}net Edit{round} = {};", if is_faulty { "Missing" } else { "0" });
        let diagnostics: Value = editor.change(round + 1, &text);
        expect("the error", diagnostics.to_string().contains("unknown name `Missing`"), is_faulty)
    })?;

    let mut editor: Editor = Editor::open(&format!("{LONG_LEMMA}{model}"))?;
    let place: Value = json!({ "textDocument": { "uri": editor.uri }, "position": { "line": 2, "character": 12 } });
    editor.time(runner, "hover, while a long lemma is checked", |editor, _| {
        let hover: Value = editor.request("textDocument/hover", place.clone());
        expect("the declaration", hover.to_string().contains("net Count(n"), true)
    })?;
    let lenses: Value = editor.request("textDocument/codeLens", place);
    expect("the long lemma", &lenses[0]["command"]["title"], &json!("checking"))
}

impl Editor {
    fn open(model: &str) -> Result<Editor> {
        let connection: Connection = Connection::open(&["--budget", "1000", "--max-states", "1000000000"]);
        let mut editor: Editor = Editor { connection, uri: uri_of(&in_repository(MODEL)), last_id: 0 };
        let capabilities: Value = json!({ "textDocument": { "publishDiagnostics": { "versionSupport": true } } });
        editor.request("initialize", json!({ "capabilities": capabilities }));
        let properties: String = fs::read_to_string(in_repository(PROPERTIES))?;
        for (file, text) in [(MODEL, model), (PROPERTIES, &properties)] {
            let uri: String = uri_of(&in_repository(file));
            let document: Value = json!({ "uri": uri, "languageId": "rcnt", "version": 0, "text": text });
            editor.connection.notify("textDocument/didOpen", json!({ "textDocument": document }));
        }
        Ok(editor)
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.connection.send(json!({ "id": self.last_id, "method": method, "params": params }));
        let id: usize = self.last_id;
        self.wait_for(|message| message["id"] == id)["result"].take()
    }

    /// Gives the first diagnostics for the new text.
    fn change(&mut self, version: usize, text: &str) -> Value {
        let document: Value = json!({ "uri": self.uri, "version": version });
        let change: Value = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.connection.notify("textDocument/didChange", change);
        self.wait_for(|message| message["params"]["version"] == version)
    }

    fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message: Value = self.connection.receive();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    fn time(&mut self, runner: &Runner, name: &str, job: impl Fn(&mut Editor, usize) -> Result<()>) -> Result<()> {
        let mut times: Vec<Duration> = Vec::new();
        for round in 0..ROUNDS {
            std::thread::sleep(KEYSTROKE);
            let start: Instant = Instant::now();
            job(self, round)?;
            times.push(start.elapsed());
        }
        times.sort();
        let slowest: String = format!("the slowest took {}", table::time(times[ROUNDS - 1]));
        runner.row(name, times[ROUNDS / 2], ROUNDS, self.peak_bytes(), &slowest);
        Ok(())
    }

    /// Only Linux tells it of a process that is still running; elsewhere it is 0.
    fn peak_bytes(&self) -> u64 {
        let status: String =
            fs::read_to_string(format!("/proc/{}/status", self.connection.server.id())).unwrap_or_default();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
        kilobytes.unwrap_or(0u64) * 1024
    }
}
