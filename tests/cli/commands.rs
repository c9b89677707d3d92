//! Habits of the command line: exit statuses, colour, output files, pipes and help.

use crate::{Folder, HEADER, check, command, finish, rcnt, read};
use std::io::Read;

const COUNTER: &str = "net Up(k: 0..99) = ({}, a).Up((k + 1) % 100); lemma long: Up(0) = rec X . ({}, a).X;";

#[test]
fn a_limit_counts_only_if_nothing_failed() {
    check(COUNTER, &[]).expect(0, "1 proved");
    check(COUNTER, &["--max-states", "50"]).expect(3, "raise it with `--max-states N`");
    let run = check(
        &format!("{COUNTER} lemma wrong: 0 != 0; lemma right: 0 = 0;"),
        &["--max-states", "50", "--format", "json"],
    );
    assert_eq!(run.expect(1, "").statuses(), ["limit", "refuted", "proved"]);
    rcnt(&["normalize", "benches/models/relay_1.rcnt", "Network", "--max-states", "44"])
        .expect(3, "limit of 44 states");
    rcnt(&["normalize", "benches/models/relay_1.rcnt", "Network", "--max-states", "45"]).expect(0, "45 states");
}

#[test]
fn several_files_are_checked_apart() {
    let folder = Folder::with(&[
        ("one.rcnt", "lemma l: 0 = 0;"),
        ("two.rcnt", "lemma l: 0 = 0; lemma k: 0 ~ 0;"),
        ("bad.rcnt", "lemma"),
    ]);
    folder.rcnt(&["check", "one.rcnt", "two.rcnt"]).expect(0, "two.rcnt:\n").expect(0, "3 lemmas: 3 proved");
    folder.rcnt(&["check", "one.rcnt", "two.rcnt", "--lemma", "k"]).expect(0, "1 lemma: 1 proved");
    folder.rcnt(&["check", "bad.rcnt", "one.rcnt"]).expect(2, "1 lemma: 1 proved");
}

#[test]
fn unusable_arguments_get_a_clear_message() {
    let folder = Folder::with(&[
        ("empty.rcnt", "// nothing\n"),
        ("binary.rcnt", "\x7fELF\x02\x01\x01\0\0\0\x03\0>\0\x01"),
        ("sub/ok.rcnt", "lemma first: 0 = 0;"),
    ]);
    folder.rcnt(&["check", "empty.rcnt"]).expect(2, "`empty.rcnt` is empty");
    folder.rcnt(&["check", "binary.rcnt"]).expect(2, "is a binary file");
    folder.rcnt(&["check", "sub"]).expect(2, "`sub` is a folder");
    folder.rcnt(&["check", "absent.rcnt"]).expect(2, "there is no file `absent.rcnt`");
    folder.rcnt(&["check", "sub/ok.rcnt", "--lemma", "frist"]).expect(2, "did you mean `first`?");
    folder.rcnt(&["expand", "sub/ok.rcnt", "0 +"]).expect(2, "<term>:1:3");
    folder.rcnt(&["expand", "sub/ok.rcnt", ""]).expect(2, "expected a term");
    folder.rcnt(&["normalize", "sub/ok.rcnt", "0", "--silent", "i"]).expect(2, "`--format aut`");
    folder.rcnt(&["axioms", "Unfld"]).expect(2, "did you mean `Unfold`?");
    assert_eq!(
        folder.rcnt(&["check", "absent.rcnt", "--format", "json"]).json()["diagnostics"][0]["file"],
        "absent.rcnt"
    );
}

#[test]
fn an_output_file_is_replaced_whole_or_left_alone() {
    let script = format!("{HEADER}{COUNTER}");
    let folder = Folder::with(&[("s.rcnt", &script), ("out.txt", "old")]);
    folder.rcnt(&["normalize", "s.rcnt", "Up(0)", "--max-states", "5", "-o", "out.txt"]).expect(3, "limit");
    folder.rcnt(&["normalize", "s.rcnt", "Down", "-o", "out.txt"]).expect(2, "unknown name");
    assert_eq!(read(folder.path("out.txt")), "old");
    assert_eq!(
        folder.rcnt(&["normalize", "s.rcnt", "Up(0)", "--format", "stats", "-o", "out.txt"]).expect(0, "").out,
        ""
    );
    assert_eq!(read(folder.path("out.txt")), "{\"states\": 100, \"transitions\": 100}\n");
    folder.rcnt(&["normalize", "s.rcnt", "Up(0)", "-o", "./s.rcnt"]).expect(2, "not overwritten");
    folder.rcnt(&["check", "s.rcnt", "--certificate", "s.rcnt"]).expect(2, "not overwritten");
    folder.rcnt(&["check", "s.rcnt", "-o", "absent/out.txt"]).expect(2, "cannot write `absent/out.txt`");
    assert_eq!(read(folder.path("s.rcnt")), script);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn colour_follows_the_option() {
    let coloured = |options: &[&str]| {
        let run = finish(command(&[&["check", "-"], options].concat()).env("NO_COLOR", "1"), b"lemma l: 0 != 0;");
        (run.out.contains('\x1b'), run.err.contains('\x1b'))
    };
    assert_eq!(
        [coloured(&[]), coloured(&["--color", "never"]), coloured(&["--color=always"])],
        [(false, false), (false, false), (true, true)]
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child =
        command(&["normalize", "benches/models/relay_2.rcnt", "Network", "--format", "json"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn help_version_completions_and_axioms() {
    for name in ["check", "expand", "normalize", "verify", "axioms", "completions"] {
        rcnt(&[name, "--help"]).expect(0, &format!("Examples:\n  rcnt {name}"));
    }
    rcnt(&["--version"]).expect(0, env!("CARGO_PKG_VERSION"));
    rcnt(&["completions", "bash"]).expect(0, "--max-states");
    insta::assert_snapshot!(rcnt(&["axioms"]).out);
}
