//! The life of the server, and what it does with messages that are wrong.

use super::MODEL;
use super::session::{MAIN, Session};
use crate::{piped, rcnt};
use serde_json::{Value, json};

fn framed(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

#[test]
fn requests_are_served_only_between_initialize_and_shutdown() {
    let mut session = Session::uninitialized(&[], &["--stdio"]);
    assert_eq!(session.request("textDocument/hover", json!({}))["error"]["code"], -32002);
    assert_eq!(session.result("initialize", json!({ "capabilities": {} }))["serverInfo"]["name"], "rcnt");
    assert_eq!(session.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(session.result("shutdown", Value::Null), Value::Null);
    assert_eq!(session.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    session.connection.notify("exit", Value::Null);
    assert_eq!(session.connection.server.wait().unwrap().code(), Some(0));
}

#[test]
fn the_server_ends_with_its_input() {
    assert_eq!(rcnt(&["lsp"]).expect(1, "").all(), "");
    piped(&["lsp"], "Content-Length: 100\r\n\r\n{\"id\"").expect(1, "the message is not JSON");
    rcnt(&["lsp", "--budget", "soon"]).expect(2, "a number of seconds");
    rcnt(&["lsp", "-o", "/dev/stdout"]).expect(2, "leave out `-o`");
}

#[test]
fn bad_requests_get_an_error_and_the_server_goes_on() {
    let mut session = Session::with(MODEL);
    let place = session.place(MAIN, "^locations");
    let closed = json!({ "textDocument": { "uri": session.uri("closed.rcnt") }, "position": place["position"] });
    for (method, params, code) in [
        ("textDocument/teleport", json!({}), -32601),
        ("textDocument/hover", json!([1]), -32602),
        ("textDocument/hover", session.document(MAIN), -32602),
        ("textDocument/hover", closed, -32602),
        ("workspace/executeCommand", json!({ "command": "rcnt.fly" }), -32602),
        ("workspace/executeCommand", json!({ "command": "rcnt.fillBy" }), -32602),
        ("workspace/executeCommand", json!({ "command": "rcnt.checkInFull", "arguments": [place] }), -32803),
    ] {
        assert_eq!(session.request(method, params)["error"]["code"], code, "{method}");
    }
    for (bytes, id, code) in [
        (framed(b"{not json"), Value::Null, -32700),
        (framed(b"\xff\xfe"), Value::Null, -32700),
        (framed(b"[]"), Value::Null, -32600),
        (framed(br#"{"id": "x", "method": 7}"#), json!("x"), -32600),
        (framed(br#"{"id": 1.5, "method": "shutdown"}"#), json!(1.5), -32600),
        (b"Content-Length: 99999999999999\r\n\r\n".to_vec(), Value::Null, -32700),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), Value::Null, -32700),
    ] {
        session.connection.send_bytes(&bytes);
        assert_eq!(session.response(id)["error"]["code"], code, "{}", String::from_utf8_lossy(&bytes));
    }
    session.connection.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    session.connection.notify("$/unheardOf", json!({}));
    assert!(session.hover("^further(m").contains("One hop more"));
}

#[test]
fn every_request_is_answered_anywhere_in_damaged_text() {
    let mut session = Session::start(&[], &["--budget", "0.01"]);
    let mut random = fastrand::Rng::with_seed(16);
    let model: Vec<char> = format!("{MODEL}lemma c: 0 = 0 proof 0 = (0) by Br = 0 qed // é𝔸\n").chars().collect();
    let noise: Vec<char> = "().,;:{}[]=\"/*\n\r\0𝔸\u{2028}\u{1a}".chars().collect();
    for _ in 0..150 {
        let mut text = model.clone();
        let start = random.usize(..text.len());
        let end = if random.u8(..4) == 0 { text.len() } else { (start + random.usize(..12)).min(text.len()) };
        text.splice(start..end, random.choice(&noise).copied());
        let line = text[..start].iter().filter(|&&character| character == '\n').count();
        session.write(MAIN, &String::from_iter(text));
        for _ in 0..3 {
            let mut request = session.document(MAIN);
            request["position"] = json!({ "line": line + random.usize(..2), "character": random.usize(..70) });
            request["range"] = json!({ "start": request["position"], "end": { "line": line, "character": u32::MAX } });
            request["context"] = json!({ "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 });
            for method in ["hover", "definition", "references", "completion", "codeAction", "documentSymbol"] {
                let response = session.request(&format!("textDocument/{method}"), request.clone());
                assert!(response.get("result").is_some(), "{method} {request}: {response}\n{}", session.text(MAIN));
            }
        }
    }
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    let mut session = Session::with(&format!("actions a;\nproc P = {}P;", "a.".repeat(100_000)));
    assert!(session.hover("a.^P;").starts_with("```rcnt\nproc P = a.a."));
}
