//! Writing and verifying certificates.

use crate::{Folder, files_in, piped, rcnt, read};

const SCRIPT: &str = "tests/fixtures/version_1.rcnt";
const CERTIFICATE: &str = "tests/fixtures/version_1.cert";

/// Never write this fixture anew: it stands for the files that users have stored.
#[test]
fn a_stored_version_1_certificate_verifies() {
    rcnt(&["verify", SCRIPT, CERTIFICATE]).expect(0, "12 lemmas: 12 proved");
}

/// Nor this one.
#[test]
fn a_stored_version_2_certificate_verifies() {
    let (script, certificate) = (read("tests/fixtures/version_2.rcnt"), "tests/fixtures/version_2.cert");
    let verify = |script: &str| piped(&["verify", "-", certificate], script);
    verify(&script).expect(0, "7 lemmas: 7 proved");
    verify(&script.replace("x > low", "x > low + 5")).expect(1, "rejected for lemma `rooted`");
    verify(&script.replace("j: 0..1", "j: 0..2")).expect(1, "rejected for lemma `each`");
}

/// Nor this one, once a release has it.
#[test]
fn a_stored_version_3_certificate_verifies() {
    let script = read("tests/fixtures/version_3.rcnt");
    let verify = |script: &str| piped(&["verify", "-", "tests/fixtures/version_3.cert"], script);
    verify(&script).expect(0, "10 lemmas: 10 proved");
    verify(&script.replace("A.n < 2", "A.n < 3")).expect(1, "rejected for lemma `by_run`");
    verify(&script.replace("Q <= T", "Q <= S")).expect(1, "rejected for lemma `first`");
}

#[test]
fn every_true_case_verifies_from_its_certificate() {
    let folder = Folder::with(&[]);
    let certificate = folder.path("out.cert").display().to_string();
    for file in files_in("tests/cases/true") {
        let checked = rcnt(&["check", &file, "--certificate", &certificate]).expect(0, "proved");
        let summary = checked.out.lines().last().unwrap().split(" (").next().unwrap();
        rcnt(&["verify", &file, &certificate]).expect(0, summary);
    }
}

#[test]
fn a_certificate_proves_nothing_about_another_script() {
    let verify = |script: String| piped(&["verify", "-", CERTIFICATE], script);
    let script = read(SCRIPT);
    verify(format!("// A comment, and one more definition.\nnet Unused = 0;\n{script}")).expect(0, "12 proved");
    verify(script.replace("rcv(m).a.Q", "rcv(m).b.Q")).expect(1, "rejected for lemma `silent`");
    verify(script.replace("N <= S;", "N <= Eager;")).expect(1, "rejected for lemma `delivers`");
    verify(script.replace("N !<= Eager;", "N !<= Eager under {A -> B};")).expect(1, "rejected for lemma `lazy`");
    verify(format!("{script}lemma extra: 0 = 0;"))
        .expect(1, "it holds no proof of this lemma")
        .expect(1, "12 proved, 1 unproved");
    verify(script.replace("messages m,", "messages m, extra,")).expect(1, "is rejected");
}

#[test]
fn a_damaged_or_newer_file_is_rejected() {
    let (script, whole) = (read(SCRIPT), read(CERTIFICATE));
    for (text, reason) in [
        (whole[..whole.len() / 2].to_owned(), "cut short"),
        (whole.replacen("\"A\"", "\"B\"", 1), "has been altered"),
        (whole.replacen("\"version\":1", "\"version\":4", 1), "written by a newer rcnt"),
        (script.clone(), "not an rcnt certificate"),
        (String::new(), "empty"),
    ] {
        Folder::with(&[("s.rcnt", &script), ("c.cert", &text)]).rcnt(&["verify", "s.rcnt", "c.cert"]).expect(1, reason);
    }
}

#[test]
fn only_proved_lemmas_are_written_and_an_invalid_script_writes_nothing() {
    let folder = Folder::with(&[
        ("s.rcnt", "lemma yes: 0 = 0; lemma no: 0 != 0;"),
        ("bad.rcnt", "lemma l: X = 0;"),
        ("c.cert", "old"),
    ]);
    folder.rcnt(&["check", "bad.rcnt", "--certificate", "c.cert"]).expect(2, "unknown name");
    assert_eq!(read(folder.path("c.cert")), "old");
    folder.rcnt(&["check", "s.rcnt", "--certificate", "c.cert"]).expect(1, "holds only the lemmas that were proved");
    folder.rcnt(&["verify", "s.rcnt", "c.cert"]).expect(1, "1 proved, 1 unproved");
    folder.rcnt(&["verify", "s.rcnt", "c.cert", "--lemma", "yes"]).expect(0, "1 proved");
}

#[test]
fn a_formula_that_has_become_false_is_shown_with_its_own_run() {
    let script = "locations A; actions a; proc P = a.P; lemma l: [[P]]@A |= always(can(a)); lemma k: 0 |= true;";
    let folder = Folder::with(&[("s.rcnt", script), ("t.rcnt", &script.replace("a.P", "a.0"))]);
    folder.rcnt(&["check", "s.rcnt", "--certificate", "c.cert"]).expect(0, "2 proved");
    folder.rcnt(&["verify", "t.rcnt", "c.cert"]).expect(1, "1 proved, 1 refuted").expect(1, "A does a");
}
