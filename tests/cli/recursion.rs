//! RSP, Fold and Cluster on cited equations.

use crate::{Folder, check, fragments, piped, rcnt, read};

const CASES: [&str; 3] =
    ["tests/cases/written/recursion.rcnt", "tests/cases/written/named_rsp.rcnt", "proofs/textbook.rcnt"];

fn statuses(items: &str) -> Vec<String> {
    check(items, &["--format", "json"]).statuses()
}

/// The script up to a lemma, with what is printed for that in its place.
fn pasted(script: &str, lemma: &str, shown: &str) -> String {
    format!("{}{}", &script[..script.find(&format!("lemma {lemma}:")).unwrap()], fragments(shown))
}

#[test]
fn textbook_arguments_are_proved_and_certified() {
    for file in CASES {
        let folder = Folder::with(&[("case.rcnt", &read(file))]);
        assert_eq!(folder.rcnt(&["check", "case.rcnt", "--certificate", "case.cert"]).expect(0, "RSP*").err, "");
        folder.rcnt(&["verify", "case.rcnt", "case.cert"]).expect(0, "proved");
    }
    rcnt(&["check", CASES[0]]).expect(0, "game  by RSP*, ping, pong\n").expect(0, "names  by Fold\n");
}

#[test]
fn derivations_by_rsp_paste_back() {
    let others =
        [(CASES[1], "auto"), ("proofs/sender_receiver.rcnt", "pair"), ("proofs/alternating_bit.rcnt", "correct")];
    let own =
        ["game", "counts", "names", "nested", "shared", "inside", "unrooted", "split"].map(|lemma| (CASES[0], lemma));
    for (file, lemma) in own.into_iter().chain(others) {
        let shown = rcnt(&["check", file, "--explain", "--lemma", lemma]).expect(0, "proved").out;
        piped(&["check", "-", "--lemma", lemma], pasted(&read(file), lemma, &shown)).expect(0, "1 proved");
    }
}

#[test]
fn a_missing_equation_is_printed_as_a_lemma() {
    let script = read("tests/cases/false/missing_equation.rcnt");
    let shown =
        piped(&["check", "-"], &script).expect(1, "game  needs 1 more lemma").expect(1, "it lacks 1 equation").out;
    piped(&["check", "-"], pasted(&script, "game", &shown)).expect(0, "game  by RSP*, ping, game_1");
    let record = piped(&["check", "-", "--format", "json"], &script).out;
    assert!(record.contains("lemma game_1: abstract("), "{record}");

    let chain = script.replace("by RSP, ping;", "proof abstract(k, Ping) = X by RSP, ping qed");
    piped(&["check", "-"], chain).expect(1, "lemma game_1: ").expect(1, "// Cite game_1 in the chain.");
}

#[test]
fn a_missing_state_of_a_cluster_is_printed_with_its_first_steps() {
    let script = read("proofs/alternating_bit.rcnt").replace("by Cluster, T2, s1, w1;", "by Cluster, T2, s1;");
    piped(&["check", "-", "--lemma", "arrives"], script)
        .expect(1, "lemma arrives_1: W1(1, false) = ({}, tau).S1(1, false);");
}

#[test]
fn a_hint_names_the_rule_that_concludes() {
    let script = read("proofs/alternating_bit.rcnt");
    for (lemma, written, damaged, help) in [
        ("correct", "by RSP, round;", "by round;", "add RSP\n"),
        ("arrives", "by Cluster, T2, s1, w1;", "by Cluster, s1, w1;", "add T2\n"),
        ("written", "by Cluster, s2, w2;", "by s2, w2;", "add Cluster\n"),
    ] {
        piped(&["check", "-", "--lemma", lemma], script.replace(written, damaged)).expect(1, help);
    }
}

#[test]
fn weak_equations_guard_no_tau_cycle_and_form_no_cluster() {
    let script = "
        net Idle = ({}, tau).Idle;
        net Once = ({}, tau).({}, a).0;
        lemma stutter: Once = ({}, tau).Once by T2;
        lemma unrooted: Once ~ ({}, tau).Once by T2;
        lemma by_rsp: Once = Idle by RSP, stutter;
        lemma by_fold: Once = Idle by Fold, stutter;
        lemma by_unrooted: Once ~ Idle by RSP, T2, unrooted;
        lemma by_cluster: Once ~ 0 by Cluster, stutter;";
    assert_eq!(statuses(script), ["proved", "proved", "refuted", "refuted", "refuted", "refuted"]);
    check(script, &["--lemma", "by_rsp"]).expect(1, "unguarded").expect(1, "`stutter` is not strong");
}

#[test]
fn a_lemma_gives_no_more_than_its_grade() {
    let script = "
        net Waits = ({}, tau).({}, a).Waits;
        net Loop = ({}, a).Loop;
        net Posing = ({}, nsnd(m, A)).Posing + ({? -> B}, nsnd(m, ?)).Posing;
        net Known = ({}, nsnd(m, A)).Known;
        lemma waits: Waits ~ ({}, a).Waits by T2;
        lemma at_root: Waits = Loop by RSP, waits;
        lemma posing: Posing = Known by RSP, Ch;
        lemma abstracted: abstract(m, {A -/> B} |> Posing) = abstract(m, {A -/> B} |> Known) by RSP, posing;
        lemma restricted: {A -/> B} |> Posing = {A -/> B} |> Known by RSP, Ch;";
    let shown = statuses(script);
    assert_eq!(shown[..3], ["proved", "refuted", "proved"]);
    assert!(shown[3..].iter().all(|status| status != "proved"), "{shown:?}");
}

#[test]
fn an_error_equals_only_itself() {
    let declarations = "net Bad(k: 0..1) = ({}, b).Bad(k + 2); net X = ({}, a).X + Bad(0);";
    check(&format!("{declarations} net Y = ({{}}, a).Y + Bad(0); lemma l: X = Y by RSP;"), &[]).expect(0, "by RSP*");
    let other = check(&format!("{declarations} net Y = ({{}}, a).Y + Bad(1); lemma l: X = Y by RSP;"), &[]).all();
    assert!(other.contains("unproved l") && other.contains("outside the sort"), "{other}");
}

#[test]
fn recursion_through_parallel_composition_is_not_solved() {
    let script = "net G = ({}, a).(G || ({}, b).0); net H = ({}, a).(H || ({}, b).0); lemma l: G = H by RSP;";
    check(script, &["--max-states", "200"]).expect(1, "passes through prefixes and `+` alone");
}

#[test]
fn a_name_that_calls_itself_inside_an_operator_ends_the_search() {
    for (parameter, argument, start) in [("", "", ""), ("(k: Nat)", "(k + 1)", "(0)")] {
        let net = |name: &str| format!("net {name}{parameter} = encap(m, ({{}}, nrcv(m)).{name}{argument});");
        let script = format!("{} {} lemma l: P{start} = Q{start} by RSP;", net("P"), net("Q"));
        check(&script, &["--max-states", "200"]).expect(1, "unproved l");
    }
}
