//! Written refinements that cite each other, later lemmas and equations.

use crate::{Folder, HEADER, check, fragments, rcnt, read};

const CYCLES: &str = "tests/cases/true/cycles.rcnt";
const PING_PONG: &str = "net X = ({}, a).Y; net Y = ({}, b).X; spec S = ({}, a).T; spec T = ({}, b).S;\n";

fn statuses(items: &str) -> Vec<String> {
    check(items, &["--format", "json"]).statuses()
}

#[test]
fn a_cycle_is_explained_lemma_by_lemma() {
    insta::assert_snapshot!(rcnt(&["check", CYCLES, "--lemma", "serves", "--lemma", "slow", "--explain"]).all());
}

#[test]
fn no_lemma_of_a_cycle_is_proved_unless_all_are() {
    let cycle = "lemma first: X <= S by second; lemma second: Y <= T by first, third;";
    let items = format!("{PING_PONG}{cycle} lemma third: X <= T by first; lemma after: ({{}}, tau).X <= S by first;");
    assert_eq!(statuses(&items), ["unproved", "unproved", "refuted", "unproved"]);
    check(&items, &["--lemma", "first"]).expect(1, "this lemma waits for `third`").expect(1, "1 lemma: 0 proved");
}

#[test]
fn a_cycle_pays_for_no_owed_action_and_settles_no_case() {
    let owes = "spec Owes = ({}, a).0; net U = ({}, tau).V; net V = ({}, tau).U; net Wrong = ({}, b).0;";
    for [first, second] in [["U", "V"], ["Wrong", "Wrong"]] {
        let lemmas = format!("lemma one: {first} <= Owes by other; lemma other: {second} <= Owes by one;");
        assert_eq!(statuses(&format!("{owes}{lemmas}")), ["refuted", "refuted"]);
        // No search tells that they are false.
        let run = check(&format!("{owes}{lemmas}"), &["--max-states", "1", "--format", "json"]);
        assert!(!run.statuses().contains(&"proved".to_owned()));
    }
    let true_cases = format!("{PING_PONG}lemma one: X <= S by other; lemma other: X <= S by one;");
    check(&true_cases, &[]).expect(1, "settles no case").expect(1, "2 unproved");
}

#[test]
fn a_family_is_reported_at_the_instance_that_fails() {
    let items = "net Up(i: 0..5) = if(i == 3, ({}, b).Up(0), ({}, a).Up((i + 1) % 6)); spec S = ({}, a).S;";
    check(&format!("{items} lemma all: forall i: 0..5 . Up(i) <= S by all;"), &[]).expect(1, "is false for i = 3");
}

#[test]
fn a_lemma_is_reported_after_the_later_ones_that_it_cites() {
    let items = "spec S = ({}, a).0; lemma top: ({}, a).0 <= S by end; lemma other: 0 = 0; lemma end: 0 <= 0 by Step;";
    let report = check(items, &["--format", "json"]).expect(0, "proved").json();
    let names: Vec<&str> =
        report["lemmas"].as_array().unwrap().iter().map(|own| own["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["end", "top", "other"]);
    let lemmas = rcnt::Script::from_text(&format!("{HEADER}{items}")).unwrap().check().unwrap();
    assert!(lemmas.iter().all(|lemma| lemma.status == rcnt::Status::Proved) && lemmas[0].name == "top");
}

#[test]
fn a_weak_equation_is_refused_with_the_reason() {
    let items =
        "net Gated = ({}, b).({A -> B}, tau).({}, a).0; net Open = ({}, b).({}, a).0; spec Both = ({}, b).({}, a).0;
lemma alike: Gated = Open by T2;
lemma open: Open <= Both;
lemma gated: Gated <= Both by alike, open;
lemma needless: Open <= Both by alike, open;";
    assert_eq!(statuses(items), ["proved", "proved", "refuted", "unproved"]);
    insta::assert_snapshot!(check(items, &["--lemma", "needless"]).all());
    check(items, &["--lemma", "gated"]).expect(1, "it is unsound to cite `alike`");
    let cycle = "lemma weak: ({}, tau).X ~ X; lemma first: X <= S by second; lemma second: Y <= T by first, weak;";
    assert_eq!(statuses(&format!("{PING_PONG}{cycle}")), ["proved", "unproved", "unproved"]);
}

#[test]
fn leftovers_cite_a_lemma_that_is_there_already() {
    let items = "net X = ({}, a).({}, b).X; spec S = ({}, a).T; spec T = ({}, b).S; lemma main: X <= S by main_1;\n";
    let run = check(&format!("{items}lemma main_1: ({{}}, b).X <= T by Step;"), &[]);
    insta::assert_snapshot!(run.all());
    check(&format!("{items}{}", fragments(&run.out)), &[]).expect(0, "2 proved");
}

#[test]
fn leftovers_pass_over_a_lemma_that_is_false_or_too_narrow() {
    let items = "net Near = ({A -> B}, a).0; spec S = ({}, a).0; net N = ({}, tau).Near;
        lemma wrong: Near <= S; lemma narrow: Near <= S under {A - B};\n";
    let run = check(&format!("{items}lemma l: N <= S under {{A -> B}} by wrong;"), &["--lemma", "l"]);
    assert!(run.out.contains("lemma l: N <= S under {A -> B} by l_1;"), "{}", run.out);
}

#[test]
fn a_restriction_on_the_left_gets_advice() {
    let items = "net Near = ({A -> B}, a).0; spec S = ({}, a).0;";
    let run = check(&format!("{items} lemma l: {{A -> B}} |> Near <= S;"), &[]);
    run.expect(1, "`|>` restricts one step").expect(1, "`under {A -> B}`");
    assert_eq!(check(&format!("{items} lemma l: {{A -> B}} |> Near <= {{A -> B}} |> Near;"), &[]).err, "");
}

#[test]
fn a_certificate_holds_a_cycle_as_a_whole() {
    let script = read(CYCLES);
    let folder = Folder::with(&[
        ("own.rcnt", &script),
        ("bare.rcnt", &script.replace(" by second", "").replace(" by first", "")),
        ("narrow.rcnt", &script.replace("Y <= T by", "Y <= T under {A -> B} by")),
        ("negated.rcnt", &script.replace("X <= S by second", "X <= S").replace("Y <= T by first", "Y !<= T")),
        ("silent.rcnt", &script.replace("({}, up).Slow(n + 1)", "({}, tau).Slow(n)")),
        ("unequal.rcnt", &script.replace("P = a.b.P", "P = a.a.P")),
    ]);
    folder.rcnt(&["check", "own.rcnt", "--certificate", "c"]).expect(0, "7 proved");
    assert_eq!(std::fs::read_to_string(folder.path("c")).unwrap().matches(r#"{"cycle":"#).count(), 3);
    folder.rcnt(&["verify", "own.rcnt", "c"]).expect(0, "7 proved");
    folder.rcnt(&["verify", "bare.rcnt", "c"]).expect(0, "7 proved");
    for (script, lemma) in [("narrow", "second"), ("negated", "first"), ("silent", "slow"), ("unequal", "then_b")] {
        let rejected = format!("rejected for lemma `{lemma}`");
        folder.rcnt(&["verify", &format!("{script}.rcnt"), "c", "--lemma", lemma]).expect(1, &rejected);
    }
    folder.rcnt(&["check", "own.rcnt", "--lemma", "then_b", "--certificate", "one"]).expect(0, "1 proved");
    folder.rcnt(&["verify", "own.rcnt", "one", "--lemma", "then_b"]).expect(0, "1 proved");
}

#[test]
fn a_certificate_holds_the_equations_of_one_step() {
    let items = "spec S = ({}, a).0; lemma unfolds: encap(Msg, [[a.0]]@A) = ({}, a).0; lemma end: 0 <= 0;
        lemma l: encap(Msg, [[a.0]]@A) <= S by unfolds, end;";
    let folder = Folder::with(&[("own.rcnt", &format!("{HEADER}{items}"))]);
    folder.rcnt(&["check", "own.rcnt", "--certificate", "c"]).expect(0, "by unfolds, end");
    folder.rcnt(&["verify", "own.rcnt", "c", "--lemma", "l"]).expect(0, "1 proved");
}

#[test]
fn verify_checks_a_cycle_again_if_it_cites_a_lemma_that_was_decided_in_parts() {
    let lemmas = "lemma base: Observed <= Delivery under symmetric;
        net U = ({}, tau).V; net V = ({}, tau).U + ({}, tau).Observed;
        lemma u: U <= Delivery under symmetric by v; lemma v: V <= Delivery under symmetric by u, base;";
    let folder = Folder::with(&[("relay.rcnt", &(read("benches/models/relay_1.rcnt") + lemmas))]);
    folder.rcnt(&["check", "relay.rcnt", "--max-states", "12", "--certificate", "c"]).expect(0, "3 proved");
    folder.rcnt(&["verify", "relay.rcnt", "c", "--lemma", "v"]).expect(0, "1 proved");
}
