//! SMT-LIB output, and solvers that the user has installed. Scripts stand in for those here.

use super::PROOFS;
use crate::{Folder, Run, command, finish, piped, rcnt};
use std::os::unix::fs::PermissionsExt;

const SCRIPT: &str =
    "locations A; proc P(n: Nat) = tau.P(n + 1); lemma l: [[P(0)]]@A |= always(A.n >= 0) under any_size;";

/// With nothing on the `PATH` but the folder, in which the solver has this body.
fn with_solver(folder: &Folder, name: &str, body: Option<&str>) -> Run {
    if let Some(body) = body {
        std::fs::write(folder.path("body"), format!("#!/bin/sh\nPATH=/bin:/usr/bin\n{body}\n")).unwrap();
        // A file that another thread's child still holds open for writing cannot be run, so a child writes it.
        folder.shell(&format!("cp body {name}")).expect(0, "");
        std::fs::set_permissions(folder.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut command = command(&["check", "-", "--solver", name, "--threads", "1"]);
    finish(command.env("PATH", folder.path("")).current_dir(folder.path("")), SCRIPT.as_bytes())
}

#[test]
fn the_verdict_names_the_solver_that_it_trusts() {
    for name in ["z3", "cvc5"] {
        let run = with_solver(&Folder::with(&[]), name, Some("grep -q check-sat && echo unsat"));
        run.expect(0, &format!("by induction; this trusts {name}"));
    }
    piped(&["check", "-", "--solver", "z3", "--certificate", "out.cert"], SCRIPT).expect(2, "cannot be used with");
}

#[test]
fn nothing_but_a_plain_unsat_counts() {
    with_solver(&Folder::with(&[]), "z3", None).expect(1, "the solver `z3` is not installed");
    for (body, message) in [
        ("echo unknown", "z3 says \"unknown\""),
        ("echo sat", "z3 says that it does not follow"),
        ("echo unsat; exit 1", "z3 failed"),
        ("echo unsat; kill -9 $$", "z3 failed"),
        ("echo '(error \"line 3\")'; echo unsat", "z3 failed"),
        ("true", "z3 failed"),
    ] {
        with_solver(&Folder::with(&[]), "z3", Some(body)).expect(1, message).expect(1, "0 proved");
    }
}

#[test]
fn a_solver_that_hangs_is_stopped_and_not_asked_again() {
    let folder = Folder::with(&[]);
    with_solver(&folder, "z3", Some("echo $$ >> started; exec sleep 60")).expect(1, "gave no answer within 10 s");
    folder.shell("wc -l < started; kill -0 $(cat started) || echo gone").expect(0, "1\ngone");
}

#[test]
fn smtlib_has_a_titled_problem_for_each_obligation() {
    let run = rcnt(&["check", &format!("{PROOFS}/election.rcnt"), "--format", "smtlib", "--lemma", "highest_wins"]);
    let run = run.expect(0, "; highest_wins, 6: `elect(me)` in Node (line 8) keeps");
    assert_eq!(
        [run.out.matches("\n; highest_wins").count(), run.out.matches("(check-sat)\n(reset)").count()],
        [10, 10]
    );
    piped(&["check", "-", "--format", "smtlib"], "lemma l: 0 = 0;").expect(2, "there are none");
}
