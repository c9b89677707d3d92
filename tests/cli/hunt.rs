//! `--first`, `--hunt`, the hunt beside a search, and the run to an error.

use crate::{Folder, Run, check, piped, rcnt};
use serde_json::{Value, json};

const VALUE_ERROR: &str = "tests/cases/hunt/value_error.rcnt";
const COUNTER: &str = "proc P(x: 0..1000000000) = a.P(x + 1); net N = encap(Msg, [[P(0)]]@A);";

/// A floods a message, and each node notes its hops. No node can have more than there are others.
fn flood(addresses: usize, claims: &str) -> String {
    let names: Vec<String> = (1..addresses).map(|index| format!("L{index}")).collect();
    format!(
        "locations A, {}; messages hello(Nat); actions done;
        proc Node(hops: Nat, has: Bool, due: Bool) =
            sum h: Nat . if(not has, rcv(hello(h)).Node(h + 1, true, true)) + if(due, snd(hello(hops)).Node(due: false));
        net N = encap(Msg, par l: Loc . [[Node(0, l == A, l == A)]]@l);
        prop near(most: Nat) = forall l: Loc . l.hops <= most;
        {claims}",
        names.join(", ")
    )
}

fn run(script: &str, options: &[&str]) -> Run {
    piped(&[&["check", "-"], options].concat(), script)
}

fn lemma(script: &str, options: &[&str]) -> Value {
    run(script, &[options, &["--format", "json"]].concat()).json()["lemmas"][0].take()
}

fn moves(lemma: &Value) -> Vec<&str> {
    lemma["witness"]["run"].as_array().unwrap().iter().map(|own| own["text"].as_str().unwrap()).collect()
}

#[test]
fn the_first_failure_does_not_wait_for_the_count() {
    let file = "tests/cases/hunt/waits_for_count.rcnt";
    rcnt(&["check", file, "--first"])
        .expect(0, "fails on at least 2 of 4 topologies, each held fixed; the count is not known");
    let slow = rcnt(&["check", file, "--first", "--format", "json"]).json();
    assert_eq!((&slow["lemmas"][0]["failing_is_lower_bound"], &slow["diagnostics"]), (&json!(true), &json!([])));
    assert_eq!(moves(&slow["lemmas"][0]).len(), 2);
}

#[test]
fn the_first_failure_serves_refinement_and_formulas_that_need_all_states() {
    let model = "proc P(x: 0..1000000000) = sense(B, b.0, tau.P(x + 1) + a.0); net N = encap(Msg, [[P(0)]]@A); spec S = ({}, a).0;";
    for claim in ["N <= S", "N |= always(possibly(Any - b, not can(b)))"] {
        for options in [&["--first"][..], &["--first", "--explain"]] {
            check(&format!("{model} lemma l: {claim};"), options).expect(1, "; the count is not known");
        }
    }
}

#[test]
fn a_claim_that_holds_or_is_small_has_its_count_under_first() {
    let items = "lemma l: [[snd(m).0]]@A || [[rcv(m).a.0]]@B |= possibly(can(a)); lemma k: [[a.0]]@A |= always(true);";
    assert_eq!(check(items, &["--first"]), check(items, &[]));
}

#[test]
fn a_hunt_keeps_to_under_on_twenty_addresses_and_cuts_its_run_down() {
    let script = flood(20, "lemma l: N |= always(near(2)) under symmetric, connected, {A -/> L1};");
    let found = lemma(&script, &["--hunt"]);
    assert_eq!((&found["status"], moves(&found).len()), (&json!("refuted"), 3));
    // A tree has fewest links.
    let links = found["witness"]["topology"].as_array().unwrap();
    assert!(links.len() == 2 * 19 && !links.contains(&json!(["A", "L1"])), "{links:?}");
    let free = lemma(&flood(20, "lemma l: N |= always(Any + Move, near(2)) under lossy;"), &["--hunt"]);
    assert_eq!((moves(&free).len(), free["witness"]["topology"].as_array().unwrap().len()), (3, 3));
}

#[test]
fn a_broadcast_to_twenty_listeners_is_replayed_and_told() {
    let all: Vec<String> = (1..20).map(|index| format!("L{index}")).collect();
    let claim = format!("lemma l: N |= always(not L7.has or L8.has) under lossy, {{A -> {}}};", all.join(", "));
    let found = lemma(&flood(20, &claim), &["--hunt"]);
    assert_eq!((moves(&found).len(), found["witness"]["run"][0]["received_by"].as_array().unwrap().len()), (1, 18));
}

#[test]
fn a_seed_gives_one_witness_on_any_number_of_threads() {
    let script = flood(9, "lemma l: N |= always(Any + LinkDown + LinkUp, L3.hops < 5) under symmetric;");
    let with = |seed: &str, threads: &str| lemma(&script, &["--hunt", "--seed", seed, "--threads", threads]);
    let alone = with("7", "1");
    assert!(alone["status"] == "refuted" && alone["hunt"]["moves"].as_u64() > Some(2000), "{}", alone["hunt"]);
    assert_eq!(alone, with("7", "3"));
    assert_ne!(alone["hunt"]["moves"], with("8", "3")["hunt"]["moves"]);
}

#[test]
fn finding_nothing_proves_nothing_and_says_what_was_tried() {
    for relation in ["|=", "!|="] {
        let script = flood(4, &format!("lemma l: N {relation} always(Any + Move, near(3));"));
        run(&script, &["--hunt=500"]).expect(3, "limit    l  no failure found in ").expect(3, "that proves nothing");
        let tried = lemma(&script, &["--hunt=500", "--seed", "9"]);
        assert!(tried["hunt"]["seed"] == "9" && tried["hunt"]["moves"].as_u64() >= Some(500), "{tried}");
    }
    let impossible = flood(4, "lemma l: N |= always(near(0)) under {A ->* L1, L1 ->* L2, A -/>* L2};");
    run(&impossible, &["--hunt"]).expect(3, "the hunt found no topology that meets `under`");
}

#[test]
fn a_hunt_follows_nested_operators_to_deadlocks_and_missed_goals() {
    for (formula, end) in [
        ("always(can(Any) or L1.has)", "`can(Any)` is false"),
        ("inevitably(L2.has) under {A -> L1}", "It ends there, in a deadlock."),
        ("always(near(1) or possibly(L3.has))", "no run leads to its goal"),
        ("always(after(LinkDown, always(near(1)))) and always(Any + Move, near(9))", "breaks"),
        ("forall l: Loc . {A -> l} implies not possibly(can(hello(2)))", "`can(hello(2))` is true"),
    ] {
        run(&flood(4, &format!("lemma l: N |= {formula};")), &["--hunt"]).expect(1, "on a random run").expect(1, end);
    }
}

#[test]
fn other_claims_are_decided_as_ever_under_hunt() {
    let items = "lemma e: 0 = 0; lemma r: 0 <= 0; lemma p: [[a.0]]@A |= possibly(can(a));";
    check(items, &["--hunt"]).expect(0, "3 lemmas: 3 proved");
}

const STEPS: &str =
    "proc P(x: 0..2) = if(x < 2, a.P(x + 1)); proc Q(k: 0..1) = b.Q(k); net N = encap(Msg, [[P(0)]]@A || [[Q(0)]]@B);";

#[test]
fn so_is_a_formula_that_leaves_a_run_nothing_to_follow() {
    for formula in ["always(A.x < 2) or always(A.x < 1)", "if(possibly(A.x == 2), always(A.x < 1), true)"] {
        check(&format!("{STEPS} lemma l: N |= {formula};"), &["--hunt"]).expect(1, "fails on 64 of 64");
    }
}

#[test]
fn a_part_that_moves_the_nodes_is_not_explained_as_if_they_stood_still() {
    let formula = "after(a, possibly(LinkUp, {A -> B}) and A.x == 0)";
    for formula in [formula, "always(a, can(Move, {A -> B}) and A.x == 0)"] {
        let found = check(&format!("{STEPS} lemma l: N |= {formula};"), &["--hunt", "--format", "json"]).json();
        let part = found["lemmas"][0]["witness"]["fault"]["part"].as_str().unwrap();
        assert!(part.contains("A.x == 0"), "{part}");
    }
}

#[test]
fn a_hunt_reports_no_error_that_the_formula_does_not_reach() {
    for claim in [
        "N |= always(possibly(A.x == 5) implies A.k == 0)",
        "N |= always(not (possibly(A.x == 2) or A.k == 0) implies A.x > 2)",
        "[[sense(B, P(head(tail([0]))), 0)]]@A || [[Q(0)]]@B |= always(Move, B.k == 0)",
    ] {
        let items = format!("{STEPS} lemma l: {claim};");
        check(&items, &[]).expect(0, "1 proved");
        check(&items, &["--hunt=300"]).expect(3, "no failure found");
    }
}

#[test]
fn each_choice_of_values_is_hunted() {
    let script = flood(4, "lemma l: forall k: 0..2 . N |= always(near(4 - k));");
    run(&script, &["--hunt=3000"]).expect(1, "refuted  l  for k = 2: formula fails on a random run");
    let negated = flood(4, "lemma l: forall k: 0..3 . N !|= always(near(k));");
    run(&negated, &["--hunt=3000"]).expect(3, "limit    l  for k = 3: no failure found");
}

#[test]
fn a_run_goes_into_a_certificate_and_proves_no_other_claim() {
    let script = flood(20, "lemma l: N !|= always(Any + Move, near(2)) under symmetric, connected;");
    let other = script.replace("near(2))", "near(3))");
    let folder = Folder::with(&[("s.rcnt", &script), ("other.rcnt", &other)]);
    folder.rcnt(&["check", "s.rcnt", "--hunt", "--certificate", "c"]).expect(0, "1 proved");
    folder.rcnt(&["verify", "s.rcnt", "c"]).expect(0, "1 proved");
    folder.rcnt(&["verify", "other.rcnt", "c"]).expect(1, "the witness does not hold");
}

#[test]
fn a_plain_check_hunts_where_its_search_is_too_large() {
    let wide = lemma(&flood(14, "lemma l: N |= always(Any + Move, near(2)) under symmetric;"), &[]);
    assert_eq!((&wide["status"], &wide["failing_topologies"]), (&json!("refuted"), &wide["topologies"]));
    assert_eq!(wide["topologies"], (1u128 << 91).to_string());
    // On nine addresses the states are few, and it is the sets of topologies that make the search large.
    let costly = lemma(&flood(9, "lemma l: N |= always(Any + Move, near(2)) under symmetric;"), &[]);
    assert!(costly["status"] == "refuted" && costly["hunt"].is_object(), "{costly}");
    let deep = format!("{COUNTER} lemma l: N |= always(A.x < 30);");
    check(&deep, &["--max-states", "10"]).expect(1, "fails on at least 1 of 64 topologies").expect(1, "A random run");
    check(&deep, &[]).expect(1, "fails on 64 of 64 topologies").expect(1, "A short run");
}

#[test]
fn the_hunt_of_a_plain_check_hides_no_error_that_the_search_meets() {
    // The hunt comes first, and soon counts to 30. Just one way of few steps leads to the error, past many states.
    let idle: String = (0..11).map(|index| format!(", L{index}")).collect();
    let script = format!(
        "locations A, B{idle};
        proc P(n: 0..40, code: 0..3) = if(code == 0 and n < 40, tau.P(n + 1, 0))
            + if(n == 0, sum key: 0..99 . if(key == 7, tau.P(0, code + 1), tau.Lost(key, code, 0)));
        proc Lost(key: 0..99, code: 0..3, turn: 0..99) = if(turn == 0, sum next: 1..99 . tau.Lost(key, code, next));
        lemma l: encap(Msg, [[P(0, 0)]]@A) |= always(Any + Move, at(A, P) implies A.n < 30);"
    );
    run(&script, &[]).expect(2, "outside the sort").expect(2, "unproved");
    run(&script, &["--first"]).expect(1, "refuted");
}

#[test]
fn a_search_that_is_ended_for_its_catch_has_the_whole_count() {
    let found =
        rcnt(&["check", "tests/cases/hunt/ended_backwards.rcnt", "--format", "json"]).expect(1, "refuted").json();
    assert_eq!(found["lemmas"][0]["failing_topologies"], found["lemmas"][0]["topologies"]);
}

#[test]
fn one_step_among_thousands_is_found_and_told_with_its_branch() {
    let script = "locations A;
        proc P = sum k: 0..4999 . if(k % 2 == 0, tau.Bad(k));
        proc Bad(k: Nat) = 0;
        lemma l: encap(Msg, [[P]]@A) |= always(not at(A, Bad));";
    for options in [&[][..], &["--hunt=1000"]] {
        run(script, options).expect(1, "in P, where `k % 2 == 0` is true");
    }
}

#[test]
fn a_search_that_ends_at_the_limit_names_the_other_ways() {
    let limit =
        |claim: &str| check(&format!("{COUNTER} lemma l: {claim};"), &["--max-states", "10"]).expect(3, "limit").err;
    let [invariant, progress] = ["N |= always(A.x >= 0)", "N |= possibly(A.x < 0)"].map(limit);
    assert!(invariant.contains("`by induction`") && invariant.contains("`--hunt`"), "{invariant}");
    assert!(!progress.contains("`by induction`") && !progress.contains("`--hunt`"), "{progress}");
}

#[test]
fn an_error_comes_with_the_links_and_the_run_that_reach_it() {
    for options in [&[][..], &["--hunt=2000"]] {
        let found =
            rcnt(&[&["check", VALUE_ERROR, "--format", "json"], options].concat()).expect(2, "outside the sort").json();
        let (lemma, witness) = (&found["lemmas"][0], &found["lemmas"][0]["witness"]);
        assert_eq!((&lemma["status"], &witness["fault"]["kind"]), (&json!("unproved"), &json!("error")));
        assert_eq!((&witness["topology"], moves(lemma).len()), (&json!([["B", "A"], ["C", "A"]]), 2));
    }
    piped(&["simulate", VALUE_ERROR, "--lemma", "l"], "next 2\n").expect(2, "Here the script reaches an error");
    rcnt(&["check", VALUE_ERROR, "--format", "html"])
        .expect(2, "\"counterexample\"")
        .expect(2, "Here the script reaches");
}

#[test]
fn so_does_one_in_an_equation_a_refinement_or_a_formula() {
    let model = "proc P(x: 0..2) = if(x == 0, sense(B, tau.P(1), 0), sense(B, 0, tau.P(x + 1))); net N = encap(Msg, [[P(0)]]@A);
        net M = encap(Msg, [[P(1)]]@A);";
    for (claim, count) in [
        ("M <= 0", 2),
        ("N = 0", 4),
        ("0 !~ N", 4),
        ("N ~ 0 under lossy", 3),
        ("N |= always(Any + Move, true)", 4),
        ("N |= always(get([true], A.x))", 1),
        ("N |= always(after(LinkDown, always(get([true, true], A.x))))", 3),
    ] {
        let found = check(&format!("{model} lemma l: {claim};"), &["--format", "json"]).expect(2, "").json();
        assert_eq!(moves(&found["lemmas"][0]).len(), count, "{claim}");
    }
}

#[test]
fn the_simulator_opens_what_a_hunt_finds() {
    let folder = Folder::with(&[("s.rcnt", &flood(20, "lemma l: N |= always(near(0)) under connected;"))]);
    let script = folder.path("s.rcnt").display().to_string();
    piped(&["simulate", &script, "--lemma", "l", "--hunt"], "next\n").expect(0, "`l.hops <= most` is false");
    rcnt(&["simulate", &script, "N", "--hunt"]).expect(2, "cannot be used with");
}
