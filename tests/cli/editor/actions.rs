//! The two actions that write a proof. What they leave must check on the command line.

use super::ENDLESS;
use super::session::{MAIN, Session, strings};
use crate::{HEADER, piped, read};
use serde_json::json;

const FILL: &str = "Fill in the `by` list";

#[test]
fn a_by_list_is_filled_in() {
    let mut session = Session::with(HEADER);
    for (before, after) in [
        ("lemma l: ^0 ||_ 0 = (0);", "lemma l: 0 ||_ 0 = (0) by LM3;"),
        ("lemma l: 0 ||_ 0 = 0 by^;", "lemma l: 0 ||_ 0 = 0 by LM3;"),
        ("lemma l: 0 ||_ 0 = 0 by ^S3, Oops;", "lemma l: 0 ||_ 0 = 0 by LM3;"),
        ("net N = 0; lemma l: ^0 | 0 = N // a name\n;", "net N = 0; lemma l: 0 | 0 = N by S3 // a name\n;"),
        ("lemma l: 0 + 0 = 0; // ^free", "lemma l: 0 + 0 = 0 by Ch1, Ch2, Ch3, Ch4; // free"),
        (
            "lemma l: forall x, p: Loc . ^0 ||_ (x || [[0]]@p) = 0;",
            "lemma l: forall x, p: Loc . 0 ||_ (x || [[0]]@p) = 0 by LM3;",
        ),
        (
            "lemma l: 0 ||_ 0 + 0 | 0 = 0 proof 0 ||_ 0 + 0 | 0\n = ((0 | 0))  // ^this\n = 0\nqed",
            "lemma l: 0 ||_ 0 + 0 | 0 = 0 proof 0 ||_ 0 + 0 | 0\n = ((0 | 0)) by LM3  // this\n = 0\nqed",
        ),
        (
            "lemma l: 0 ||_ 0 + 0 | 0 = 0 proof 0 ||_ 0 + 0 | 0\n = 0 | 0\n^ = 0\nqed",
            "lemma l: 0 ||_ 0 + 0 | 0 = 0 proof 0 ||_ 0 + 0 | 0\n = 0 | 0\n = 0 by S3\nqed",
        ),
        (
            "net N = ({}, a).N; net M = ({}, a).({}, a).M; lemma c: N = M; lemma l: N + 0 ||_ 0 = M by ^c;",
            "net N = ({}, a).N; net M = ({}, a).({}, a).M; lemma c: N = M; lemma l: N + 0 ||_ 0 = M by LM3, c;",
        ),
    ] {
        session.write(MAIN, &format!("{HEADER}{}", before.replace('^', "")));
        session.act(before, FILL).unwrap();
        assert_eq!(session.text(MAIN), format!("{HEADER}{after}"));
        piped(&["check", "-"], session.text(MAIN)).expect(0, "proved");
    }
}

#[test]
fn a_false_step_gets_no_list() {
    let text = format!("{HEADER}lemma l: 0 = 0 proof 0 = ({{}}, a).0 = 0 qed");
    let mut session = Session::with(&text);
    assert_eq!(session.act("^({}, a).0", FILL), Err("this step is false, so no rules prove it".to_owned()));
    assert_eq!(session.text(MAIN), text);
}

#[test]
fn by_gives_way_to_the_derivation() {
    let mut session = Session::with(&format!("{HEADER}lemma l:  0||_0  + 0|0 = 0 by LM, S; // kept\r\nnet Broken = ;"));
    session.verdict("l");
    session.act("by ^LM", "Replace `by` with the derivation").unwrap();
    let text = session.text(MAIN);
    assert!(text.contains("lemma l:  0||_0  + 0|0 = 0\r\nproof\r\n") && text.contains("qed // kept"), "{text}");
    piped(&["check", "-"], text.replace("net Broken = ;", "")).expect(0, "1 proved");
}

#[test]
fn the_facts_of_a_derivation_go_above_the_lemma_and_its_comment() {
    let model = "locations A, B; messages m; actions a;\nproc P = snd(m).0;\nproc Q = rcv(m).a.0;\n";
    let claim = "encap(Msg, [[P]]@A || [[Q]]@B) = ({A -> B}, nsnd(m, A)).encap(Msg, [[0]]@A || [[a.0]]@B)
        + ({A -/> B}, nsnd(m, A)).encap(Msg, [[0]]@A || [[Q]]@B)";
    let mut session = Session::with(&format!("{model}// The first step.\nlemma first: {claim};\n"));
    session.verdict("first");
    session.act("lemma ^first", "Write out the derivation").unwrap();
    let text = session.text(MAIN);
    assert!(text.starts_with(&format!("{model}lemma first_1:")), "{text}");
    assert!(text.contains(&format!("\n\n// The first step.\nlemma first: {claim}\nproof\n")), "{text}");
    piped(&["check", "-"], text).expect(0, "3 proved");
}

#[test]
fn only_actions_that_can_work_are_offered() {
    let mut session = Session::with(&read("proofs/sender_receiver.rcnt"));
    session.verdict("delivery");
    for (context, titles) in [
        ("lemma ^delivery", &[][..]),
        ("lemma ^pair_as_printed", &[]),
        ("proc ^P", &[]),
        ("by ^Dep7", &[]),
        ("lemma ^pair:", &[FILL, "Write out the derivation"]),
    ] {
        assert_eq!(strings(&session.actions(context), "title"), titles, "{context}");
    }
}

#[test]
fn an_action_ends_when_it_is_cancelled_or_the_text_changes() {
    let mut session = Session::start(&[], &["--budget", "0", "--max-states", "1000000000"]);
    session.write(MAIN, ENDLESS);
    let command = json!({ "command": "rcnt.fillBy", "arguments": [session.place(MAIN, "^endless")] });
    let id = session.ask("workspace/executeCommand", command.clone());
    session.connection.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(session.response(id)["error"]["code"], -32800);
    let id = session.ask("workspace/executeCommand", command);
    session.replace("G(0) = G(1)", "0 | 0 = 0");
    assert_eq!(session.response(id)["error"]["code"], -32801);
    session.act("^endless", FILL).unwrap();
    assert!(session.text(MAIN).ends_with("0 | 0 = 0 by S3;\n"));
}
