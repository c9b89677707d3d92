//! Lemmas in the background.

use super::ENDLESS;
use super::session::{ERROR, HINT, INFORMATION, MAIN, Session, strings};
use crate::{HEADER, rcnt, read};

fn lenses(session: &mut Session) -> Vec<String> {
    let lenses = session.list("textDocument/codeLens", session.document(MAIN));
    lenses.iter().map(|lens| lens["command"]["title"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_lemma_has_the_verdict_of_the_command_line() {
    for file in ["proofs/sender_receiver.rcnt", "tests/cases/false/claims.rcnt"] {
        let mut session = Session::with(&read(file));
        let report = rcnt(&["check", file, "--format", "json"]).json();
        let lemmas = report["lemmas"].as_array().unwrap();
        let mut shown = Vec::new();
        for (name, status) in strings(lemmas, "name").into_iter().zip(strings(lemmas, "status")) {
            let verdict = session.verdict(name);
            assert!(verdict.message.starts_with(status), "{name}: {verdict:?}");
            shown.push(verdict.message);
        }
        assert_eq!(lenses(&mut session), shown);
    }
}

#[test]
fn a_failing_step_is_underlined_where_it_stands_also_after_the_text_has_moved() {
    let chain = "lemma chain: 0 ||_ 0 + ({}, a).(0 | 0) = ({}, a).0
        proof 0 ||_ 0 + ({}, a).(0 | 0)
            = ({}, a).(0 | 0)  by LM3
            = ({}, a).0        by LM3
        qed";
    let mut session = Session::with(&format!("{HEADER}{chain}"));
    assert_eq!(session.verdict("chain").message, "unproved");
    let errors = session.errors(MAIN);
    assert!(errors.len() == 1 && errors[0].text == "({}, a).0" && errors[0].message.contains("add S3"), "{errors:?}");
    // The outcome is kept, so the very first diagnostics for the new text have it.
    session.replace("lemma chain", "// A comment.\nlemma other: 0 = 0;\n\nlemma chain");
    assert_eq!(session.errors(MAIN), errors);
}

#[test]
fn a_verdict_goes_with_the_declarations_and_the_lemmas_that_it_rests_on() {
    let items = "net N = ({}, a).0;\nlemma first: 0 ||_ N = 0 by LM3;\nlemma second: N = ({}, a).0 + 0 ||_ N by first;";
    let mut session = Session::with(&format!("{HEADER}{items}"));
    assert_eq!(session.verdict("second").message, "proved by first");
    session.replace("by LM3", "by S3");
    assert_eq!(session.verdict("second").message, "unproved");
    session.replace("({}, a).0;", "({}, b).0;");
    assert_eq!(session.verdict("second").message, "refuted");
}

#[test]
fn the_lemmas_of_a_cycle_stand_and_fall_together() {
    let items = "net X = ({}, a).Y; net Y = ({}, b).X; spec S = ({}, a).T; spec T = ({}, b).S;
        lemma first: X <= S by second;\nlemma second: Y <= T by first;";
    let mut session = Session::with(&format!("{HEADER}{items}"));
    assert!(session.verdict("first").message.starts_with("proved"));
    session.replace("Y <= T by first", "Y <= T under {A -> B} by first");
    assert!(session.verdict("first").message.starts_with("unproved: needs 1 more lemma"));
    assert_eq!(session.verdict("second").message, "unproved");
    session.replace("X <= S by", "X <= S under {A -> B} by");
    assert!(session.verdict("second").message.starts_with("proved"));
}

#[test]
fn an_error_stops_only_the_lemmas_that_it_touches() {
    let items = "net Bad = ({}, a).;\nnet Worse = Bad;\nnet Odd = Nope;\nlemma touched: Worse = 0;\nlemma apart: 0 | 0 = 0 by S3;";
    let mut session = Session::with(&format!("{HEADER}{items}"));
    assert_eq!(session.verdict("apart").message, "proved by S3");
    assert!(session.verdict("touched").message.starts_with("not checked"));
    assert!(session.hover("lemma ^apart").contains("qed"));
    // Every claim depends on the addresses.
    session.replace("A, B, C;", "A, B C;");
    assert!(session.verdict("apart").message.starts_with("not checked"));
}

#[test]
fn a_value_outside_its_sort_is_marked_in_the_definition_and_at_the_lemma() {
    let mut session = Session::with("actions a; net N(n: 0..1) = ({}, a).N(n + 1);\nlemma l: N(0) = N(1);");
    let verdict = session.verdict("l");
    assert!(verdict.severity == ERROR && verdict.message.starts_with("unproved: "), "{verdict:?}");
    assert!(session.errors(MAIN).iter().any(|error| error.text == "n + 1"));
}

#[test]
fn an_edit_cancels_work_that_would_never_end() {
    let mut session = Session::start(&[], &["--budget", "100000", "--max-states", "1000000000"]);
    session.write(MAIN, &ENDLESS.replace("lemma endless", "lemma quick: 0 = 0;\nlemma endless"));
    session.verdict("quick");
    assert!(session.hover("= ^G(1)").contains("net G(n: N)"));
    assert_eq!(lenses(&mut session), ["proved", "checking"]);
    session.replace("G(0) = G(1)", "G(0) = G(0)");
    assert_eq!(session.verdict("endless").message, "proved");
}

#[test]
fn a_lemma_over_the_budget_holds_up_no_other_and_blames_none() {
    let mut session = Session::start(&[], &["--budget", "0.05"]);
    session.write(MAIN, &format!("{ENDLESS}lemma cites: G(1) = G(0) by endless;"));
    for lemma in ["endless", "cites"] {
        let verdict = session.verdict(lemma);
        assert_eq!((verdict.severity, &*verdict.message), (INFORMATION, "not decided within 0.05 s"));
    }
    assert_eq!(session.errors(MAIN), []);
    session.act("lemma ^endless", "Check `endless` in full").unwrap();
    assert_eq!(lenses(&mut session)[0], "checking in full: stop");
    session.act("lemma ^endless", "Stop checking `endless`").unwrap();
    assert_eq!(lenses(&mut session)[0], "not decided within 0.05 s: check in full");
}

#[test]
fn a_failure_is_shown_without_waiting_for_its_count() {
    let mut session = Session::start(&[], &["--budget", "100000"]);
    session.write(MAIN, &crate::read("tests/cases/hunt/waits_for_count.rcnt"));
    assert!(session.verdict("slow").message.ends_with("the count is not known"));
    assert!(lenses(&mut session)[0].ends_with(": check in full"));
}

#[test]
fn the_budget_ends_formulas_and_long_evaluations_too() {
    let items = "fun slow(n: 0..99): Bool = n == 0 or slow(n - 1) and slow(n - 1);
        lemma formula: G(0) |= always(can(a));
        lemma in_term: if(slow(99), 0) = 0;
        lemma in_formula: 0 |= slow(99);";
    let mut session = Session::start(&[], &["--budget", "0.05"]);
    session.write(MAIN, &ENDLESS.replace("lemma endless: G(0) = G(1);", items));
    for lemma in ["formula", "in_term", "in_formula"] {
        assert_eq!(session.verdict(lemma).message, "not decided within 0.05 s", "{lemma}");
    }
}

#[test]
fn a_full_check_decides_and_outlives_edits_elsewhere() {
    let mut session = Session::start(&[], &["--budget", "0", "--max-states", "50"]);
    session.write(MAIN, &format!("{ENDLESS}lemma first: 0 | 0 = 0 by S3;\nlemma second: 0 = 0 | 0 by first;"));
    assert_eq!(session.verdict("second").message, "not checked");
    session.act("lemma ^second", "Check `second` in full").unwrap();
    session.replace("lemma first", "// Moved.\nlemma first");
    session.marks_when(MAIN, |marks| marks.iter().any(|mark| mark.text == "second" && mark.severity == HINT));
    assert_eq!(lenses(&mut session), ["not checked: check in full", "proved by S3", "proved by first"]);

    session.act("lemma ^endless", "Check `endless` in full").unwrap();
    session.marks_when(MAIN, |marks| marks.iter().any(|mark| mark.message.contains("the limit of 50 states")));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_grow_with_edits() {
    let mut session = Session::with(&format!("{}net Edited0 = 0;", super::MODEL));
    let mut edit = |rounds: std::ops::Range<usize>| {
        for round in rounds {
            // A leaked copy of the text or of a lemma's name would show.
            let padding = format!("net Edited{round} = 0; // {}", "x".repeat(100_000));
            session.write(MAIN, &format!("{}{padding}", super::MODEL));
            session.hover("further(^m.hops)");
            if round % 10 == 0 {
                session.verdict("turned");
            }
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", session.connection.server.id())).unwrap();
        let resident = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        resident.trim().trim_end_matches(" kB").parse::<usize>().unwrap()
    };
    let (warm, later) = (edit(1..51), edit(51..251));
    assert!(later < warm + 8_000, "{warm} kB grew to {later} kB, with 20,000 kB of edits");
}

#[test]
fn an_induction_that_fails_shows_its_run_or_its_step() {
    let items = "proc P(i: Nat, k: Nat) = if(k > 0, a.P(i + 1, k));
        lemma weak: encap(Msg, [[P(0, 0)]]@A) |= always(A.i == 0) by induction;
        lemma wrong: encap(Msg, [[P(0, 1)]]@A) |= always(A.i < 2) by induction;";
    let mut session = Session::with(&format!("{HEADER}{items}"));
    assert!(session.verdict("weak").message.starts_with("unproved"));
    assert!(session.verdict("wrong").message.starts_with("refuted"));
    assert!(session.errors(MAIN)[0].message.contains("`a` in P (line 4) does not keep `A.i == 0`"));
    assert!(session.hover("^weak").contains("need not be reachable"));
    assert!(session.hover("^wrong").contains("2. A does a"));
}
