//! Errors and warnings as one types.

use super::session::{ERROR, MAIN, Session, WARNING};
use crate::{HEADER, files_in, piped, read};
use serde_json::json;

#[test]
fn a_misspelling_is_marked_in_utf16_and_mended_by_a_quick_fix() {
    for line_ending in ["\n", "\r\n"] {
        let text =
            "\u{feff}locations 𝔸, É; // one\u{2028}actions a;\nproc Sender = a.0;\nnet N = ⟦Sender⟧@𝔸 ∥ ⟦Sendr⟧@É;\n";
        let mut session = Session::with(&text.replace('\n', line_ending));
        let errors = session.errors(MAIN);
        assert_eq!(errors.len(), 1, "{errors:?}");
        assert_eq!(errors[0].text, "Sendr");
        assert_eq!(errors[0].message, "unknown name `Sendr`\nHelp: did you mean `Sender`?");
        session.act("Se^ndr", "Change `Sendr` to `Sender`").unwrap();
        assert_eq!(session.text(MAIN), text.replace("Sendr", "Sender").replace('\n', line_ending));
        assert_eq!(session.errors(MAIN), []);
    }
}

#[test]
fn keywords_axioms_fields_and_assumptions_have_quick_fixes() {
    for (item, wrong, right) in [
        ("lema l: 0 = 0;", "lema", "lemma"),
        ("lemma l: 0 <= 0 undr symmetric;", "undr", "under"),
        ("lemma l: 0 <= 0 under symetric;", "symetric", "symmetric"),
        ("lemma l: 0 ||_ 0 = 0 by lm3;", "lm3", "LM3"),
        ("sort R = {r(hops: 0..1)}; fun f(x: R): 0..1 = x.hosp;", "hosp", "hops"),
    ] {
        let mut session = Session::with(&format!("{HEADER}{item}"));
        session.act(&format!("^{wrong}"), "Change").unwrap();
        assert_eq!(session.text(MAIN), format!("{HEADER}{}", item.replace(wrong, right)));
    }
}

#[test]
fn the_errors_are_those_of_the_command_line() {
    let mut session = Session::with(HEADER);
    for file in files_in("tests/cases/invalid") {
        let text = read(&file);
        let report = piped(&["check", "-", "--format", "json"], &text).json();
        let wanted = report["diagnostics"][0]["message"].as_str().unwrap();
        session.write(MAIN, &text);
        let marks = session.marks_when(MAIN, |marks| marks.iter().any(|mark| mark.severity == ERROR));
        assert!(marks.iter().any(|mark| mark.message.contains(wanted)), "{file}: {marks:?}");
    }
}

#[test]
fn an_unfinished_item_does_not_swallow_the_next() {
    let rest = "\nfun f(x: Loc): Loc = x;\nproc Q = snd(n(f(A))).Q;\nnet N = [[Q]]@A;";
    let mut session = Session::with(HEADER);
    for (typed, underlined) in [("proc P = a.0", "0"), ("proc P = snd(", "("), ("fun g(x: Loc,", ",")] {
        for text in
            [format!("{HEADER}{typed}{rest}"), format!("{HEADER}{}", rest.replace("x;", &format!("x;\n{typed}")))]
        {
            session.write(MAIN, &text);
            let errors = session.errors(MAIN);
            assert!(errors.len() == 1 && errors[0].text == underlined, "{text}\n{errors:?}");
        }
    }
    // Here `fun` is a name, at the start of a line.
    session.write(MAIN, "sort J = {idle};\nfun f(fun: J): Bool =\nfun is idle;");
    assert_eq!(session.errors(MAIN), []);
}

#[test]
fn warnings_come_from_the_text_and_from_the_model() {
    let mut session = Session::with(&format!("{HEADER}net N = [[0]]@A || [[a.0]]@A;\nlemma l: forall x . 0 = 0;"));
    let marks = session.marks_when(MAIN, |marks| marks.len() >= 3);
    let warned: Vec<&str> = marks.iter().filter(|mark| mark.severity == WARNING).map(|mark| &*mark.text).collect();
    assert_eq!(warned, ["x", "[[a.0]]@A"]);
}

#[test]
fn an_import_is_read_from_its_buffer_and_then_from_disk_again() {
    const LIBRARY: &str = "my library/é.rcnt";
    let mut session = Session::start(&[(LIBRARY, "actions a; proc P = a.0;")], &[]);
    session.write(MAIN, "import \"my library/é.rcnt\"; locations A; net N = [[P]]@A;");
    assert_eq!(session.errors(MAIN), []);

    // The library has no address of its own: it is read as a part of the script that imports it.
    session.write(LIBRARY, "actions a; proc Other = sense(A, a.0, 0);");
    assert_eq!(session.marks_when(MAIN, |marks| !marks.is_empty())[0].text, "P");
    assert_eq!(session.errors(LIBRARY), []);

    session.close(LIBRARY);
    session.marks_when(MAIN, |marks| marks.is_empty());

    std::fs::write(session.folder.path(LIBRARY), "actions a; proc P = oops.0;").unwrap();
    session.connection.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(session.marks_when(LIBRARY, |marks| !marks.is_empty())[0].text, "oops");
    let at_import = &session.marks_when(MAIN, |marks| !marks.is_empty())[0];
    assert_eq!(at_import.message, "this import has an error: unknown action `oops`");

    session.close(MAIN);
    session.marks_when(LIBRARY, |marks| marks.is_empty());
}

#[test]
fn missing_and_cyclic_imports_are_marked_where_they_stand() {
    let mut session = Session::with("import \"other.rcnt\"; net N = M;");
    let errors = session.errors(MAIN);
    assert!(errors.len() == 1 && errors[0].message.starts_with("there is no file"), "{errors:?}");
    session.write("other.rcnt", "net M = 0;");
    session.marks_when(MAIN, |marks| marks.is_empty());
    session.write("other.rcnt", "import \"main.rcnt\"; net M = 0;");
    assert!(session.errors("other.rcnt")[0].message.starts_with("the imports form a cycle"));
}

#[test]
fn a_buffer_needs_no_file() {
    let mut session = Session::start(&[], &[]);
    session.write("untitled:Untitled-1", "net N = Nope;");
    assert_eq!(session.errors("untitled:Untitled-1")[0].text, "Nope");
}
