//! What an induction that fails shows: a real run, or a step from a state that may be unreachable.

use super::CASES;
use crate::page::block;
use crate::{Folder, Run, piped, rcnt};
use serde_json::{Value, json};

fn not_shown(lemma: &str, options: &[&str]) -> Run {
    rcnt(&[&["check", &format!("{CASES}/not_shown.rcnt"), "--lemma", lemma], options].concat())
}

fn simulate(lemma: &str, commands: &str) -> Run {
    piped(&["simulate", &format!("{CASES}/not_shown.rcnt"), "--lemma", lemma], commands)
}

/// The record of the last lemma.
fn record(items: &str) -> Value {
    let script = format!("locations A, B; messages ping; actions a, b; {items}");
    piped(&["check", "-", "--format", "json"], script).json()["lemmas"].as_array().unwrap().last().unwrap().clone()
}

#[test]
fn each_case_has_the_verdict_of_its_comment() {
    let report = rcnt(&["check", &format!("{CASES}/not_shown.rcnt"), "--format", "json"]).json();
    let row = |lemma: &Value| {
        let witness = &lemma["witness"];
        let addresses = witness["addresses"].as_array().unwrap().len();
        json!([lemma["name"], lemma["status"], witness["kind"], witness["fault"]["kind"], addresses])
    };
    let wanted = json!([
        ["two_others", "refuted", "run", "formula", 4],
        ["still_near", "refuted", "run", "formula", 3],
        ["never_myself", "unproved", "breaking_step", "formula", 3],
        ["wrong_rank", "unproved", "breaking_step", "rank", 3],
        ["overflows", "unproved", "run", "error", 6],
        ["in_step", "refuted", "run", "formula", 3],
    ]);
    assert_eq!(Value::from_iter(report["lemmas"].as_array().unwrap().iter().map(row)), wanted);
}

#[test]
fn the_text_shows_a_run_or_the_step_with_the_nodes_that_matter() {
    not_shown("two_others", &[]).expect(1, "a run on 4 nodes breaks it").expect(1, "A, B, C and N1");
    not_shown("still_near", &[]).expect(1, "2. The link");
    not_shown("in_step", &[]).expect(1, "it is lost on the way to");
    not_shown("overflows", &[]).expect(2, "the value 5 is outside the sort 0..4").expect(2, "n + 1");
    not_shown("wrong_rank", &[]).expect(1, "the rank does not rise");
    let run = not_shown("never_myself", &[]).expect(1, "`snd(hello(me))` in Greeter (line 6) does not keep");
    assert_eq!(run.expect(1, "need not be reachable").out.matches(": Greeter(").count(), 2);
}

#[test]
fn json_has_the_places_of_the_step_and_the_conjunct() {
    let witness = &not_shown("never_myself", &["--format", "json"]).json()["lemmas"][0]["witness"];
    assert_eq!([&witness["step_place"]["line"], &witness["conjunct_place"]["line"]], [6, 17]);
    assert_eq!(witness["conjunct"], "`forall l: Loc . not has(l.met, l)`");
    let step = &witness["run"][0];
    let sender = witness["start"]["nodes"].as_array().unwrap().iter().find(|node| node["address"] == step["sender"]);
    assert_eq!(sender.unwrap()["arguments"]["me"], step["received_by"][0]);
}

#[test]
fn the_page_has_both() {
    let evidence = |lemma: &str| block(&not_shown(lemma, &["--format", "html"]).out, "evidence-0");
    let (run, step) = (evidence("two_others"), evidence("never_myself"));
    assert_eq!([&run["kind"], &step["kind"]], ["counterexample", "breaking_step"]);
    assert_eq!([&run, &step].map(|own| own["run"]["steps"].as_array().unwrap().len()), [3, 1]);
    assert_eq!([&step["run"]["remarks"][0]["kind"], &step["run"]["remarks"][1]["kind"]], ["note", "fault"]);
}

#[test]
fn the_simulator_opens_both_and_knows_the_further_addresses() {
    let run = simulate("two_others", "next 3\nshow N1\neval A.n + B.n + C.n + N1.n + 100\n");
    run.expect(0, "`l.n <= 2` is false").expect(0, "\n103\n");
    simulate("never_myself", "next\n")
        .expect(0, "need not be reachable")
        .expect(0, "`not has(l.met, l)` is false for l =");
}

#[test]
fn a_run_has_small_values_for_variables_without_a_bound() {
    let lemma = record(
        "proc P(q: list(Nat), n: Nat) = if(q != [], tau.P(tail(q), n + head(q)));
         lemma l: forall m: map(Loc, list(Nat)) . encap(Msg, [[P(get(m, B, []), 0)]]@A) |= always(A.n < 2) by induction;",
    );
    assert_eq!([&lemma["status"], &lemma["values"]], [&json!("refuted"), &json!({"m": {"map": [["B", [2]]]}})]);
}

#[test]
fn further_addresses_lie_where_they_must_and_only_under_any_size() {
    let claim = "proc P(n: Nat) = 0; lemma l: encap(Msg, par l: Loc . [[P(0)]]@l) |= always";
    let between = record(&format!("const N1 = 0; {claim}(not exists x: Loc . A < x and x < B) under any_size;"));
    assert_eq!([&between["status"], &between["witness"]["addresses"]], [&json!("refuted"), &json!(["A", "N2", "B"])]);
    let counting = "proc P(n: Nat, said: Bool) = if(not said, snd(ping).P(n, true)) + rcv(ping).P(n + 1, said);
        lemma l: encap(Msg, par l: Loc . [[P(0, false)]]@l) |= always(A.n <= 1)";
    assert_eq!(record(&format!("{counting} by induction;"))["status"], "unproved");
    assert_eq!(record(&format!("{counting} under any_size;"))["status"], "refuted");
}

#[test]
fn more_addresses_go_with_imports_overrides_and_under() {
    let model = "locations A; const Most = 9; messages ping;
        proc P(n: Nat, said: Bool) = if(not said, snd(ping).P(n, true)) + rcv(ping).P(n + 1, said);";
    let claim = "import \"model.rcnt\"; locations B;
        lemma l: encap(Msg, par l: Loc . [[P(0, false)]]@l) |= always(A.n < Most) under any_size, symmetric, connected;";
    let folder = Folder::with(&[("model.rcnt", model), ("claim.rcnt", claim)]);
    folder.rcnt(&["check", "claim.rcnt", "--set", "Most=2"]).expect(1, "a run on 3 nodes").expect(1, "A - N1");
}

#[test]
fn the_step_that_is_shown_is_the_one_that_is_named_and_meets_the_cited_lemmas() {
    let lemma = record(
        "proc Q(n: Nat, k: Nat) = if(k == 1, a.Q(n + 1, k)) + if(k == 7, b.Q(n + 1, k));
         lemma c: encap(Msg, [[Q(0, 2)]]@A) |= always(A.k > 1) by induction;
         lemma l: encap(Msg, [[Q(0, 2)]]@A) |= always(A.n == 0) by induction, c;",
    );
    let witness = &lemma["witness"];
    assert!(witness["step"].as_str().unwrap().starts_with("`b` in Q"), "{witness}");
    assert_eq!([&witness["run"][0]["action"], &witness["start"]["nodes"][0]["process"]], ["b", "Q(0, 7)"]);
    assert_eq!(witness["fields"], json!(["A.n", "A.k"]));
}

#[test]
fn an_error_from_a_state_that_is_not_reached_is_no_error_of_the_script() {
    for step in ["a.P(n + 1, k)", "if(get([n], k) > 0, a.0)", "a.b.P(n + 1, k)"] {
        let items = format!(
            "proc P(n: 0..1, k: Nat) = if(k > 0, {step}); lemma l: encap(Msg, [[P(0, 0)]]@A) |= always(true) by induction;"
        );
        let lemma = record(&items);
        assert_eq!(
            [&lemma["witness"]["kind"], &lemma["witness"]["fault"]["kind"]],
            ["breaking_step", "error"],
            "{step}"
        );
    }
}

#[test]
fn a_state_is_shown_with_only_the_fields_that_the_step_and_the_conjunct_read() {
    let script = "locations A, B; messages m(n: Nat); sort S = {state(n: Nat, name: Loc, log: list(Nat), limit: Nat)};
        proc P(s: S, spare: Nat) = snd(m(s.n)).P + sum k: Nat . if(k <= s.limit, rcv(m(k)).P(s + {n: k}, spare));
        lemma l: encap(Msg, par l: Loc . [[P(state(0, l, [], 9), 0)]]@l) |= always(A.s.n != 5) by induction;";
    let run = piped(&["check", "-"], script).expect(1, "B: P(s: state(n: 5, ..), ..)");
    run.expect(1, "A: P(s: state(limit: 5, ..), ..)");
    let witness = &piped(&["check", "-", "--format", "json"], script).json()["lemmas"][0]["witness"];
    assert_eq!(witness["fields"], json!(["A.s.limit", "B.s.n"]));
}

#[test]
fn a_rank_can_fall_on_an_address() {
    let script = |rank: &str| {
        format!(
            "locations A, B; messages hello(from: Loc);
             proc P(me: Loc, up: Loc) = snd(hello(me)).P + sum l: Loc . if(l < me, rcv(hello(l)).P(me, l));
             lemma l: encap(Msg, par l: Loc . [[P(l, l)]]@l)
               |= always((forall l: Loc . l.me == l) and acyclic(x, y . x.up == y and x != y, [{rank}])) under any_size;"
        )
    };
    piped(&["check", "-"], script("-x")).expect(0, "proved");
    let fault = |script: String| {
        piped(&["check", "-", "--format", "json"], script).json()["lemmas"][0]["witness"]["fault"]["text"].to_string()
    };
    assert!(fault(script("x, -x")).contains("it is [B, ..] at B, and [A, ..] at A"));
    assert!(
        fault(script("-x").replace("x.up == y and x != y", "x == A and y == B"))
            .contains("it is [-A] at A, and [-B] at B")
    );
}

#[test]
fn a_run_names_the_conjunct_that_it_breaks() {
    let lemma = record(
        "proc P(n: Nat) = a.P(n + 1); prop sane = A.n >= 0; prop small = A.n < 2;
         lemma l: encap(Msg, [[P(0)]]@A) |= always(sane and small) by induction;",
    );
    assert!(lemma["witness"]["fault"]["text"].as_str().unwrap().contains("`small` is false"), "{lemma}");
}

#[test]
fn a_step_that_waits_behind_a_prefix_gets_advice_on_naming_it() {
    let script = "locations A, B; messages ask(n: Nat), ack(n: Nat);
        proc Boss(n: Nat, acked: Nat) = snd(ask(n + 1)).Boss(n: n + 1) + sum k: Nat . rcv(ack(k)).Boss(acked: k);
        proc Part = sum k: Nat . rcv(ask(k)).snd(ack(k)).Part;
        lemma l: encap(Msg, [[Boss(0, 0)]]@A || [[Part]]@B) |= always(A.acked <= A.n) by induction;";
    piped(&["check", "-"], script).expect(1, "at(l, Reply)");
}

#[test]
fn a_variable_over_all_numbers_is_sampled_and_never_refutes() {
    const SAMPLED: &str = "only a few numbers were tried for this";
    let check = |process: &str, formula: &str| {
        let script = format!(
            "locations A; proc P(n: Nat) = {process}; lemma l: encap(Msg, [[P(0)]]@A) |= always({formula}) by induction;"
        );
        piped(&["check", "-"], script).expect(1, "0 proved, 1 unproved").expect(1, SAMPLED)
    };
    check("sum k: Nat . tau.P(k)", "A.n < 5000").expect(1, "seems to be false").expect(1, "A.n: 5000 (was 0)");
    check("tau.P(n + 1)", "forall i: Nat . i < A.n implies i != 2").expect(1, "is false for i = 2");
    check("if(n > 0, sum k: Nat . tau.P(k))", "A.n < 5").expect(1, "is not inductive");
}

#[test]
fn no_run_is_shown_that_only_the_sample_makes() {
    for (process, formula) in [
        ("tau.P(n + 1)", "exists k: Nat . k * 2 == A.n or k * 2 + 1 == A.n"),
        ("tau.P(n + 1)", "not forall k: Nat . k * 2 != A.n and k * 2 + 1 != A.n"),
        ("tau.P(if(forall k: Nat . k < 100, 1, n * 2))", "A.n != 1 and A.n != 8"),
    ] {
        let script = format!(
            "locations A; proc P(n: Nat) = {process}; lemma l: encap(Msg, [[P(0)]]@A) |= always({formula}) by induction;"
        );
        let report = piped(&["check", "-", "--format", "json"], script).json();
        assert_eq!(report["lemmas"][0]["witness"], Value::Null, "{formula}");
    }
}

#[test]
fn where_nothing_can_be_shown_the_error_says_why() {
    let claim = "lemma l: encap(Msg, par l: Loc . [[P([])]]@l) |= always(size(A.q) < 2) under any_size;";
    let lists = format!("locations A; proc P(q: list(Nat)) = sum r: list(Nat) . tau.P(r); {claim}");
    piped(&["check", "-"], lists).expect(1, "give this sort bounds");
    let many = format!(
        "locations A, B, C, D, E, F, G, H, I, J, K; proc P(q: list(Nat)) = if(size(q) == 1, tau.P(q + [1])); {claim}"
    );
    piped(&["check", "-"], many).expect(1, "declare fewer `locations`");
}

#[test]
fn a_hunt_finds_the_run_where_the_nodes_are_many_and_says_what_it_tried() {
    let script = |addresses: &str, most: u32| {
        format!(
            "locations {addresses}; messages tick(Nat);
             proc P(n: Nat) = snd(tick(n)).P(n) + sum k: Nat . if(k >= n, rcv(tick(k)).P(k + 1));
             lemma l: encap(Msg, par l: Loc . [[P(0)]]@l) |= always(Any + Move, A.n < {most}) under any_size;"
        )
    };
    piped(&["check", "-"], script("A, B, C, D, E, F, G, H, I, J, K, L", 3)).expect(1, "a run on 12 nodes breaks it");
    let never = script("A, B", 100_000);
    piped(&["check", "-", "--hunt=500"], &never).expect(1, "not inductive").expect(1, "the hunt found no failure in");
    assert!(!piped(&["check", "-"], &never).expect(1, "not inductive").err.contains("hunt"));
}

#[test]
fn a_number_that_is_too_large_to_evaluate_is_no_error_of_the_script() {
    let script = "locations A; proc P(n: Nat) = tau.P(1000 * n); lemma l: encap(Msg, [[P(1)]]@A) |= always(A.n != 2000) by induction;";
    piped(&["check", "-"], script).expect(1, "is not inductive");
}
