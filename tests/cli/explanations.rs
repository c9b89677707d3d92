//! Derivations, obligations and witnesses.

use crate::{check, command, finish, fragments, piped, rcnt, read};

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
    let shown = check(script, &["--explain=full"]).expect(0, "Exp*").out;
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
    assert_eq!(
        last["state"]["nodes"][1],
        serde_json::json!({"address": "C", "process": "M2", "call": "M2", "arguments": {}})
    );
}

#[test]
fn one_axiom_a_step() {
    let arguments = ["check", "--explain=full", "proofs/sender_receiver.rcnt", "--lemma", "sender_step"];
    insta::assert_snapshot!(rcnt(&arguments).expect(0, "proved").out);
}

#[test]
fn a_derivation_by_rsp() {
    insta::assert_snapshot!(explain("sender_receiver", &["pair"]));
}

#[test]
fn the_papers_equations_take_few_lines() {
    let expansions = (1..=6).map(|number| ("tests/cases/true/routing", format!("expansion{number}"), 70));
    let others = [
        ("proofs/sender_receiver", "sender_step", 12),
        ("proofs/sender_receiver", "first_send", 30),
        ("proofs/routing_revised", "hidden", 650),
    ];
    for (file, lemma, most) in expansions.chain(others.map(|(file, lemma, most)| (file, lemma.to_owned(), most))) {
        // A bare `--explain` takes no value, so a file name may follow it.
        let shown = rcnt(&["check", "--explain", &format!("{file}.rcnt"), "--lemma", &lemma]).expect(0, "proved").out;
        assert!(shown.lines().count() <= most, "{shown}");
        assert_eq!(shown.contains("RSP"), lemma == "hidden", "{shown}");
    }
}

#[test]
fn written_expansions_are_short_and_paste_back_together() {
    for file in ["expansions", "long_derivation", "slow_step", "unbound_x"] {
        let script = read(format!("tests/cases/written/{file}.rcnt"));
        let mut items = script.split("\nlemma ");
        let declarations = items.next().unwrap();
        let shown = piped(&["check", "-", "--explain"], &script).expect(0, "proved").out;
        for (claim, derivation) in items.zip(shown.split("\n\n")) {
            assert!(derivation.lines().count() <= 80 + 6 * claim.trim().lines().count(), "{derivation}");
        }
        piped(&["check", "-"], format!("{declarations}\n{}", fragments(&shown))).expect(0, "proved");
    }
}

#[test]
fn a_failed_expansion_shows_only_the_summands_that_differ() {
    insta::assert_snapshot!(rcnt(&["check", "tests/cases/written/residual.rcnt"]).expect(1, "add Ch7").err);
}

#[test]
fn names_are_the_users_own_or_clash_with_none() {
    let declarations = "
        net Sender = [[sense(B, snd(m).a.0, snd(m).b.0)]]@A;
        net l_B = 0;
        net Both = encap(Msg, Sender || [[sense(A, rcv(m).a.0, rcv(m).b.b.0)]]@B);
        lemma l_1: 0 = 0;";
    let lemmas = "
        lemma l: (rec Again . ({}, a).(rec Inner . {} |> ({}, b).Inner + ({}, a).Again) + 0 | Both)
               = rec Again . ({}, a).(rec Inner . ({}, b).Inner + ({}, a).Again + 0 ||_ 0);
        lemma k: Both | 0 + Both ||_ 0 = 0;";
    let shown = check(&format!("{declarations}{lemmas}"), &["--explain=full"]).expect(0, "3 proved").out;
    assert!(shown.contains("rec Again") && !shown.contains("rec X . ({}, a)") && !shown.contains("rec X1"), "{shown}");
    assert!(shown.contains(").Sender") && !shown.contains("net k_A") && shown.contains("net k_B"), "{shown}");
    let clashing = check(&format!("{declarations} lemma l: Both ||_ 0 = 0;"), &["--explain", "--lemma", "l"]).out;
    assert!(clashing.contains("net l_B' =") && clashing.contains("lemma l_1':"), "{clashing}");
    check(&format!("{declarations}{}", fragments(&clashing)), &[]).expect(0, "4 proved");
}
