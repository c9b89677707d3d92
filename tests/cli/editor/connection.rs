//! The standard streams of a running `rcnt lsp`. The benchmark uses this too.

use lsp_server::Message;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Only there so that a server that never answers does not hang the run.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Connection {
    pub server: Child,
    incoming: Receiver<Value>,
}

impl Connection {
    pub fn open(options: &[&str]) -> Connection {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rcnt"));
        let mut server = command.arg("lsp").args(options).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            while let Some(message) = read(&mut output) {
                _ = sender.send(message);
            }
        });
        Connection { server, incoming }
    }

    pub fn send(&mut self, message: Value) {
        let mut frame = Vec::new();
        serde_json::from_value::<Message>(message).unwrap().write(&mut frame).unwrap();
        self.send_bytes(&frame);
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub fn receive(&mut self) -> Value {
        self.incoming.recv_timeout(PATIENCE).expect("the server sends a message")
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

/// As plain JSON, since `Message` has no room for a null id.
fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    output.read_line(&mut header).ok()?;
    let length: u64 = header.strip_prefix("Content-Length: ")?.trim_end().parse().ok()?;
    serde_json::from_reader(Read::take(output, length)).ok()
}

pub fn uri_of(path: &Path) -> String {
    let escaped = |byte: u8| match byte {
        b'/' | b'\\' => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b".-_:".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let path: String = path.to_str().unwrap().bytes().map(escaped).collect();
    format!("file:///{}", path.trim_start_matches('/'))
}
