//! Derivations, obligations and witnesses.

use crate::{check, command, finish, rcnt};

fn explain(file: &str, lemmas: &[&str]) -> String {
    let file = format!("tests/cases/true/{file}.rcnt");
    let arguments: Vec<&str> =
        ["check", &file, "--explain"].into_iter().chain(lemmas.iter().flat_map(|lemma| ["--lemma", lemma])).collect();
    rcnt(&arguments).expect(0, "proved").out
}

#[test]
fn derivations() {
    insta::assert_snapshot!(explain("sender_receiver", &["sender_step", "sender"]));
}

#[test]
fn derivation_of_an_expansion() {
    let term = "encap(Msg, [[P]]@A || [[Q]]@B)";
    insta::assert_snapshot!(rcnt(&["expand", "tests/cases/true/sender_receiver.rcnt", term, "--explain"]).out);
}

#[test]
fn missing_summand() {
    insta::assert_snapshot!(explain("routing", &["expansion3_as_printed"]));
}

#[test]
fn failing_run() {
    insta::assert_snapshot!(explain("routing", &["scenario"]));
}

#[test]
fn obligations() {
    insta::assert_snapshot!(explain("routing_revised", &["dead_end", "direct"]));
}

#[test]
fn witnesses() {
    insta::assert_snapshot!(
        rcnt(&["check", "tests/cases/false/claims.rcnt"]).out + &explain("recursion", &["root_condition", "not_weak"])
    );
}

#[test]
fn giving_up_is_shown_where_the_spec_allows_it() {
    assert!(explain("routing_revised", &["delivery"]).contains("gives up, as the spec allows, and the rest refines 0"));
}

#[test]
fn the_expansion_law_is_unfolded_into_the_papers_axioms() {
    let script = "proc P = rcv(m).a.0 + snd(m).0 + snd(n(A)).0 + rcv(n(A)).0 + rcv(n(B)).0 + rcv(n(C)).0 + rcv(n(?)).0 + a.0 + b.0;
        locations D; net N = encap(Msg, [[P]]@A || [[P]]@B || [[P]]@C || [[P]]@D);
        lemma l: N ||_ 0 = sum x: Loc . (({}, a).(After(x) || 0) + ({}, b).(After(x) || 0));
        net After(x: Loc) = encap(Msg, [[if(x != A, P)]]@A || [[if(x != B, P)]]@B || [[if(x != C, P)]]@C || [[if(x != D, P)]]@D);";
    let shown = check(script, &["--explain"]).expect(0, "Exp*").out;
    assert!(shown.matches("Exp").count() == 1 && shown.contains("Sync1"));
}

#[test]
fn lines_fit_the_terminal() {
    for width in [72, 120] {
        let arguments = ["check", "tests/cases/true/routing_revised.rcnt", "--explain"];
        let shown = finish(command(&arguments).env("COLUMNS", width.to_string()), b"").out;
        let longest =
            shown.lines().filter(|line| !line.contains(" lemmas: ")).max_by_key(|line| line.chars().count()).unwrap();
        assert!((width - 5..=width).contains(&longest.chars().count()), "{longest}");
    }
}

#[test]
fn json_carries_the_run() {
    let report = rcnt(&["check", "tests/cases/true/routing.rcnt", "--lemma", "scenario", "--format", "json"]).json();
    let (lemma, last) = (&report["lemmas"][0], &report["lemmas"][0]["witness"]["ending"]["loop"][0]);
    assert_eq!(
        (&lemma["topologies"], &lemma["witness"]["fault"]["kind"]),
        (&"1".into(), &"owed_action_impossible".into())
    );
    assert_eq!((&last["action"], &last["in_range_but_not_listening"][0]), (&"nsnd(req, A)".into(), &"C".into()));
    assert_eq!(last["state"]["nodes"][1], serde_json::json!({"address": "C", "process": "M2"}));
}
