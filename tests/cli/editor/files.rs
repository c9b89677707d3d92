//! Files that change behind the editor's back, files under two names, and constants that take long.

use super::session::{ERROR, MAIN, Mark, Session};

const SAME: &str = "actions a, b; net N = ({}, a).0;";
const CLAIM: &str = "import \"model.rcnt\"; lemma l: N = ({}, a).0;";

fn says(marks: &[Mark], words: &str) -> bool {
    marks.iter().any(|mark| mark.message.contains(words))
}

#[test]
fn an_import_that_changes_on_disk_is_noticed_without_an_event() {
    let mut session = Session::start(&[("model.rcnt", SAME)], &["--budget", "1000"]);
    let path = session.folder.path("model.rcnt");
    session.write(MAIN, CLAIM);
    assert!(session.verdict("l").message.starts_with("proved"));

    // It keeps its size and its time.
    let time = path.metadata().unwrap().modified().unwrap();
    std::fs::write(&path, SAME.replace("a).0", "b).0")).unwrap();
    std::fs::File::options().write(true).open(&path).unwrap().set_modified(time).unwrap();
    assert!(!session.hover("lemma ^l").contains("proved"));
    session.marks_when(MAIN, |marks| says(marks, "refuted"));

    std::fs::remove_file(&path).unwrap();
    session.marks_when(MAIN, |marks| says(marks, "there is no file"));
    std::fs::write(&path, SAME).unwrap();
    session.marks_when(MAIN, |marks| says(marks, "proved"));

    std::fs::remove_file(&path).unwrap();
    std::fs::create_dir(&path).unwrap();
    assert!(!session.hover("lemma ^l").contains("proved"));
}

#[test]
fn a_broken_item_that_all_claims_need_takes_their_verdicts_away() {
    let mut session = Session::start(&[("model.rcnt", SAME)], &["--budget", "1000"]);
    session.write(MAIN, CLAIM);
    assert!(session.verdict("l").message.starts_with("proved"));
    std::fs::write(session.folder.path("model.rcnt"), format!("{SAME} locations C D;")).unwrap();
    assert!(!session.hover("lemma ^l").contains("proved"));
}

#[test]
#[cfg(unix)]
fn each_name_of_a_file_gets_the_diagnostics_of_its_own_text() {
    let (right, wrong) = ("lemma l: 0 = 0;", "actions a;\nlemma l: 0 = ({}, a).0;");
    let mut session = Session::start(&[(MAIN, right)], &["--budget", "1000"]);
    std::os::unix::fs::symlink(MAIN, session.folder.path("link.rcnt")).unwrap();
    let names = [MAIN, "link.rcnt", "./main.rcnt"];
    names.iter().for_each(|name| session.write(name, right));
    for name in names {
        session.marks_when(name, |marks| says(marks, "proved"));
    }

    session.write("link.rcnt", wrong);
    session.marks_when("link.rcnt", |marks| says(marks, "refuted"));
    assert!(session.hover("lemma ^l").contains("proved"));
    assert_eq!(session.errors(MAIN), []);

    session.close("link.rcnt");
    session.write(MAIN, wrong);
    session.marks_when(MAIN, |marks| says(marks, "refuted"));
    assert_eq!(session.errors("./main.rcnt"), []);
}

#[test]
#[cfg(unix)]
fn no_verdict_outlives_a_link_that_moves_or_the_import_of_a_second_buffer() {
    use std::os::unix::fs::symlink;
    let other = SAME.replace("a).0", "b).0");
    let files = [("old/model.rcnt", SAME), ("old/m.rcnt", CLAIM), ("new/model.rcnt", &other), ("new/m.rcnt", CLAIM)];
    let mut session = Session::start(&files, &["--budget", "1000"]);
    let link = session.folder.path("current");
    symlink("old", &link).unwrap();
    session.write("current/m.rcnt", CLAIM);
    session.marks_when("current/m.rcnt", |marks| says(marks, "proved"));
    std::fs::remove_file(&link).unwrap();
    symlink("new", &link).unwrap();
    session.marks_when("current/m.rcnt", |marks| says(marks, "refuted"));

    session.write("new/m.rcnt", "lemma unrelated: 0 = 0;");
    session.marks_when("new/m.rcnt", |marks| says(marks, "proved"));
    std::fs::write(session.folder.path("new/model.rcnt"), SAME).unwrap();
    session.marks_when("current/m.rcnt", |marks| says(marks, "proved"));
}

#[test]
fn a_costly_constant_holds_up_no_request_and_an_edit_cancels_it() {
    // Each call compares two large sets, so the limit on calls is hours away.
    let script =
        "fun again(s: set(Nat), n: Nat): Bool = n == 0 or s + {n} == s and again(s, n - 1) and again(s, n - 1);
        const Costly = again({x for x: 0..999}, 60);
        actions a; // one action
        lemma l: ({}, a).0 = ({}, a).0;";
    let mut session = Session::with(script);
    assert!(session.hover("({}, ^a).0 =").contains("one action"));
    assert_eq!(session.errors(MAIN), []);
    session.replace(", 60)", ", 1)");
    assert!(session.verdict("l").message.starts_with("proved"));
}

#[test]
fn an_error_behind_a_costly_constant_comes_from_the_background() {
    let script = "fun count(n: Nat): Nat = if(n == 0, 1, count(n - 1) + count(n - 1));
        const Costly = count(22);
        sort Small = 0..3;
        const Wrong = let x: Small = Costly in x;";
    let marks = Session::with(script).marks_when(MAIN, |marks| says(marks, "outside the sort"));
    assert_eq!(marks.iter().filter(|mark| mark.severity == ERROR).count(), 1, "{marks:?}");
}
