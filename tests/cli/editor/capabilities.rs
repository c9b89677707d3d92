//! The server sends only what the editor has declared, and ends with the editor's process.

use super::MODEL;
use super::session::{MAIN, Session, strings};
use serde_json::{Value, json};

/// An editor that declares nothing.
fn plain(text: &str) -> Session {
    let mut session = Session::uninitialized(&[], &["--budget", "1000"]);
    session.result("initialize", json!({ "capabilities": {} }));
    session.connection.notify("initialized", json!({}));
    session.write(MAIN, text);
    session
}

fn first_diagnostics(session: &mut Session) -> Value {
    let mut message = session.receive();
    assert_eq!(message["method"], "textDocument/publishDiagnostics");
    message["params"].take()
}

fn highest_kind(items: &[Value]) -> u64 {
    items.iter().map(|item| item["kind"].as_u64().unwrap()).max().unwrap()
}

#[test]
fn diagnostics_have_a_version_and_related_places_only_on_request() {
    let script = "actions a;\nactions a;";
    let (bare, full) = (first_diagnostics(&mut plain(script)), first_diagnostics(&mut Session::with(script)));
    assert!(bare.get("version").is_none() && bare["diagnostics"][0].get("relatedInformation").is_none(), "{bare}");
    assert!(full["version"] == 1 && full["diagnostics"][0]["relatedInformation"].is_array(), "{full}");
}

#[test]
fn markdown_nested_symbols_and_later_kinds_are_sent_only_on_request() {
    for (mut session, is_declared) in [(plain(MODEL), false), (Session::with(MODEL), true)] {
        let hover = session.result("textDocument/hover", session.place(MAIN, "^further(m"));
        assert_eq!(hover["contents"]["kind"], if is_declared { "markdown" } else { "plaintext" });
        assert_eq!(hover["contents"]["value"].as_str().unwrap().contains("```"), is_declared);

        let offered = session.list("textDocument/completion", session.place(MAIN, "min(^h + 1"));
        assert_eq!(highest_kind(&offered) > 18, is_declared);
        assert_eq!(offered.iter().any(|item| item["documentation"].is_object()), is_declared);

        let symbols = session.list("textDocument/documentSymbol", session.document(MAIN));
        assert_eq!(highest_kind(&symbols) > 18, is_declared);
        let flat = symbols.iter().find(|symbol| symbol["name"] == "route");
        assert_eq!(flat.map(|symbol| &symbol["containerName"]), (!is_declared).then_some(&json!("Route")));
    }
}

#[test]
fn an_editor_that_applies_no_edits_is_offered_none_and_gets_bare_commands() {
    let mut session = Session::uninitialized(&[], &["--budget", "0"]);
    session.result("initialize", json!({ "capabilities": {} }));
    session.write(MAIN, "lemma l: 0 + 0 = 0;");
    while !first_diagnostics(&mut session).to_string().contains("not checked") {}
    assert_eq!(strings(&session.actions("0 + ^0"), "command"), ["rcnt.checkInFull"]);
    let command = json!({ "command": "rcnt.fillBy", "arguments": [session.place(MAIN, "0 + ^0")] });
    assert_eq!(session.request("workspace/executeCommand", command)["error"]["code"], -32803);
}

#[test]
fn only_the_kinds_of_action_that_are_asked_for_come() {
    let mut session = Session::with("lemma l: 0 + 0 = 0;");
    session.verdict("l");
    let mut count = |kind: &str| {
        let mut request = session.place(MAIN, "0 + ^0");
        request["range"] = json!({ "start": request["position"], "end": request["position"] });
        request["context"] = json!({ "diagnostics": [], "only": [kind] });
        session.list("textDocument/codeAction", request).len()
    };
    assert_eq!([count("refactor") > 0, count("quickfix") > 0, count("refact") > 0], [true, false, false]);
}

#[test]
#[cfg(unix)]
fn the_server_ends_with_the_process_of_its_editor() {
    for is_option in [true, false] {
        let mut editor = std::process::Command::new("sleep").arg("1000").spawn().unwrap();
        let option = format!("--clientProcessId={}", editor.id());
        let mut session = Session::uninitialized(&[], &[if is_option { &option } else { "--stdio" }]);
        session.result("initialize", json!({ "capabilities": {}, "processId": (!is_option).then_some(editor.id()) }));
        session.write(MAIN, MODEL);
        assert!(session.hover("^further(m").contains("One hop more"));
        editor.kill().unwrap();
        editor.wait().unwrap();
        // `wait` would close the input, which also ends the server.
        let _input = session.connection.server.stdin.take();
        assert_eq!(session.connection.server.wait().unwrap().code(), Some(1));
    }
}
