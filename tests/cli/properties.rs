//! Claims with `|=`: their counts, witnesses, warnings and limits.

use crate::{Folder, check, piped, rcnt, read};
use serde_json::json;

const WITNESSES: &str = "tests/cases/witnesses/formulas.rcnt";
/// A counts for ever, and goes wrong at 3 if B is in range.
const ENDLESS: &str = "
    proc P(k: 0..99999999) = tau.P(k + 1) + sense(B, if(k == 3, b.0), 0);
    net N = encap(Msg, [[P(0)]]@A);";
const FLOOD: &str = "
    locations A, B, C, D; messages m(0..3); actions heard;
    proc P(best: 0..3) = sum h: 0..2 . if(h + 1 < best, rcv(m(h)).snd(m(h + 1)).P(h + 1));
    proc Source = snd(m(0)).P(0);
    proc Start(l: Loc) = if(l == A, Source, P(3));
    net Flood = abstract(Msg, encap(Msg, par l: Loc . [[Start(l)]]@l));";

#[test]
fn generated_claims_have_their_known_counts() {
    let file = "tests/cases/properties/generated.rcnt";
    let text = read(file);
    let expected: Vec<&str> = text.lines().filter_map(|line| Some(line.split_once("// fails on ")?.1)).collect();
    let report = rcnt(&["check", file, "--format", "json"]).expect(0, "proved").json();
    let count = |lemma: &serde_json::Value| {
        format!("{} of {}", lemma["failing_topologies"], lemma["topologies"]).replace('"', "")
    };
    assert_eq!(report["lemmas"].as_array().unwrap().iter().map(count).collect::<Vec<String>>(), expected);
    assert_eq!(expected.len(), 80);
}

#[test]
fn each_kind_of_witness() {
    let run = rcnt(&["check", WITNESSES, "--explain"]).expect(0, "8 proved");
    assert_eq!(run.err, "");
    insta::assert_snapshot!(run.out);
}

#[test]
fn json_and_dot_carry_changes_of_topology_and_what_was_read() {
    let witness = |lemma: &str| {
        rcnt(&["check", WITNESSES, "--lemma", lemma, "--format", "json"]).json()["lemmas"][0]["witness"].take()
    };
    let (moved, invariant) = (witness("moved"), witness("invariant"));
    assert_eq!((&moved["run"][2]["links_up"], &moved["run"][2]["links_down"]), (&json!([["B", "A"]]), &json!([])));
    assert_eq!((&moved["fault"]["kind"], &moved["ending"]["kind"]), (&json!("impossible"), &json!("loop")));
    assert_eq!(invariant["fault"]["variables"], json!({"most": 1}));
    assert_eq!(invariant["fault"]["reads"], json!([{"node": "A", "path": ["tries"], "text": "2", "value": 2}]));
    rcnt(&["check", WITNESSES, "--format", "dot"]).expect(0, "The link A - B breaks").expect(0, "A.tries = 2");
}

#[test]
fn a_failure_before_a_limit_stands_with_a_lower_bound() {
    let script = format!(
        "{ENDLESS} lemma l: N !|= always(not can(b)); lemma k: N !|= always(Any + LinkUp, not can(b)) under {{A -/> B}};"
    );
    let run = check(&script, &["--max-states", "500"])
        .expect(3, "fails on at least 32 of 64")
        .expect(3, "more topologies may fail");
    run.expect(3, "limit    k").expect(3, "the parameter `A.k` has most values");
    let lemma = check(&script, &["--max-states", "500", "--format", "json"]).json()["lemmas"][0].take();
    assert_eq!(
        (&lemma["failing_is_lower_bound"], &lemma["witness"]["formula_is_exact"]),
        (&json!(true), &json!(false))
    );
}

#[test]
fn a_limit_proves_nothing_and_refutes_nothing() {
    let formulas = [
        "always(at(A, P))",
        "possibly(not at(A, P))",
        "not possibly(not at(A, P))",
        "inevitably(false)",
        "always(at(A, P)) implies false",
        "always(A.k < 2) or always(at(A, P))",
    ];
    for formula in formulas {
        let script = format!("{ENDLESS} lemma l: N |= {formula} under {{A -/> B}};");
        assert_eq!(check(&script, &["--max-states", "100", "--format", "json"]).statuses(), ["limit"], "{formula}");
    }
}

#[test]
fn an_endless_model_is_explored_only_as_far_as_needed() {
    let claims = "lemma l: N |= possibly(A.k == 7) under {A -/> B}; lemma k: N !|= always(Any + Move, not can(b));";
    check(&format!("{ENDLESS}{claims}"), &[]).expect(0, "holds on 32 of 32").expect(0, "fails on 64 of 64");
}

#[test]
fn parts_without_effect_get_a_warning() {
    let warnings = |formula: &str| {
        let model = "actions c; proc P = 0; proc Q = rcv(m).b.0 + a.Q; net N = abstract(a, encap(Msg, [[Q]]@B));";
        check(&format!("{model} lemma l: N |= {formula};"), &[]).expect(0, "1 proved").err
    };
    assert!(warnings("always(at(B, P) implies false)").contains("the premise of this `implies` is never true"));
    assert!(warnings("always(can(b) implies false)").contains("the premise of this `implies` is never true"));
    assert!(warnings("always(after(b, at(B, P)))").contains("`b` never occurs"));
    assert!(warnings("always(not can(a))").contains("`abstract` makes it silent"));
    assert!(warnings("always(not can(c))").contains("no such step in its text"));
    assert!(warnings("after(LinkUp, at(B, P)) under {A -> B, C}, {B -> C}, symmetric").contains("never has a step"));
    assert!(warnings("false under {A -> B}, {A -/>* B}").contains("no topology meets `under`"));
    assert_eq!(warnings("always(not can(b) and (at(B, Q) implies can(tau)))"), "");
}

#[test]
fn reading_what_a_node_lacks_is_an_error_that_names_it() {
    let model = "proc P(k: 0..1) = a.Q; proc Q = b.0; net N = encap(Msg, [[P(0)]]@A);";
    check(&format!("{model} lemma l: N |= always(A.k == 0);"), &[])
        .expect(2, "the node at A has no `k`")
        .expect(2, "it is in Q");
    check(&format!("{model} lemma l: N |= B.k == 0;"), &[]).expect(2, "not in the network");
    check(&format!("{model} lemma l: N || [[Q]]@A |= at(A, Q);"), &[]).expect(2, "so this could mean either");
    check(&format!("{model} lemma l: ({{}}, b).(N || [[Q]]@B) |= after(b, A.k == 0 and at(B, Q));"), &[])
        .expect(0, "1 proved");
    check("proc P(k: 0..0) = a.P(k + 1); lemma l: [[P(0)]]@A |= can(a);", &[]).expect(2, "outside the sort");
}

#[test]
fn a_certificate_covers_formulas_and_not_their_neighbours() {
    let script = read(WITNESSES);
    let changed = script
        .replace("always(patient(1))", "always(patient(2))")
        .replace("{A -> B, B -> A} implies possibly(can", "possibly(can");
    let folder = Folder::with(&[("s.rcnt", &script), ("changed.rcnt", &changed)]);
    folder.rcnt(&["check", "s.rcnt", "--certificate", "c"]).expect(0, "8 proved");
    folder.rcnt(&["verify", "s.rcnt", "c"]).expect(0, "8 proved");
    folder.rcnt(&["verify", "changed.rcnt", "c"]).expect(1, "6 proved").expect(1, "does not fail on its topology");
}

#[test]
fn the_state_limit_applies_to_each_topology_and_threads_change_nothing() {
    let script = format!(
        "{FLOOD} spec Silent = 0;
         lemma l: Flood |= always(possibly(at(D, P) and D.best < 3));
         lemma k: Flood <= Silent;"
    );
    let run = |options: &[&str]| piped(&[&["check", "-"], options].concat(), &script);
    let whole = run(&[]).expect(1, "2,112 up to symmetry");
    let split = run(&["--max-states", "30", "--threads", "1"]).expect(1, "holds on 4,096 of 4,096");
    assert_eq!(whole.out.lines().next(), split.out.lines().next());
    assert_eq!(split, run(&["--max-states", "30", "--threads", "3"]));
    assert_eq!(
        run(&["--max-states", "6", "--threads", "1"]).expect(1, "at least"),
        run(&["--max-states", "6", "--threads", "3"])
    );
}

#[test]
fn a_sensed_branch_with_an_error_hides_no_step() {
    let claim = |rest: &str| {
        check(&format!("actions v(0..1); lemma l: encap(Msg, [[sense(B, v(2).0, a.0)]]@A) |= {rest};"), &[])
    };
    for formula in ["not can(v)", "always(a, not can(v))", "inevitably(v, false) or true"] {
        claim(formula).expect(2, "the value 2 is outside the sort 0..1").expect(2, "0 proved");
    }
    claim("not can(v) under {A -/> B}").expect(0, "holds on 32 of 32");
}

#[test]
fn operators_of_other_logics_are_translated() {
    check("lemma l: 0 |= eventually(true);", &[]).expect(2, "`inevitably(f)` for every run");
    check("lemma l: 0 |= AG(true);", &[]).expect(2, "write `always(f)`");
    check("prop never(x: Bool) = not x; lemma l: 0 |= never(false);", &[]).expect(0, "1 proved");
}

#[test]
fn a_failure_to_converge_names_what_is_wrong_at_the_end() {
    let run = rcnt(&["check", "proofs/diffusing_election.rcnt", "--lemma", "brief_outage", "--format", "json"]);
    let ending = &run.json()["lemmas"][0]["witness"]["ending"];
    assert_eq!((&ending["kind"], &ending["fault"]["part"]), (&json!("deadlock"), &json!("l.s.phase is settled")));
}

#[test]
fn each_move_is_of_one_kind_even_if_a_link_to_oneself_changes() {
    let claim = |steps: &str| {
        let formula = format!("{{A -> A, A -> B, B -/> A}} implies can({steps}, {{A -/> A, A -/> B, B -/> A}})");
        piped(&["check", "-", "--explain"], format!("locations A, B; lemma l: 0 |= {formula};"))
    };
    for steps in ["Move", "LinkDown", "Move - LinkUp"] {
        claim(steps).expect(0, "holds on 4 of 4");
    }
    for steps in ["LinkUp", "Move - LinkDown"] {
        claim(steps).expect(1, "fails on 1 of 4");
    }
    check("lemma l: 0 |= always(LinkDown, {A -> A}) under {A -> A};", &[]).expect(0, "holds on 64 of 64");
}

/// The words of the first lemma's witness, on one line.
fn told(script: &str) -> String {
    let run = piped(&["check", "-", "--explain"], script).expect(1, "refuted");
    run.out.split_whitespace().collect::<Vec<&str>>().join(" ")
}

#[track_caller]
fn assert_tells(script: &str, wanted: &[&str]) {
    let text = told(script);
    assert!(wanted.iter().all(|part| text.contains(part)), "wanted {wanted:?} in: {text}");
}

#[test]
fn a_chain_of_can_is_followed_as_far_as_it_gets() {
    let claim = |process: &str, formula: &str| {
        format!("locations A, B; actions a, b, c, d; lemma l: [[{process}]]@A |= {formula};")
    };
    let chain = "can(a, can(b, can(d)))";
    for process in ["a.b.(c.0 + a.d.0)", "a.c.0 + a.b.c.0", "a.b.c.0 + a.c.0"] {
        let end = format!(
            "Before the last 2 steps, `{chain}` is false. No other choice gets further. Here `can(d)` is false."
        );
        assert_tells(&claim(process, chain), &["1. A does a.", "2. A does b.", &end]);
    }
    assert_tells(&claim("b.0", chain), &["It fails at once", &format!("Here `{chain}` is false.")]);
    // The chain comes after a run, and only one of the topologies that a move leads to lets it go on.
    assert_tells(
        &claim("c.sense(B, a.0, 0)", "after(c, can(Move, {A -> B} and can(a, can(b)))) under {B -/> A}"),
        &["1. A does c.", "2. The link A -> B comes up.", "3. A does a.", "last 2 steps", "Here `can(b)` is false."],
    );
}

#[test]
fn a_conclusion_that_is_a_negation_is_quoted_with_it() {
    let claim = |formula: &str| {
        format!("locations A; proc P(n: 0..2) = tau.P(min(n + 1, 2)); lemma l: [[P(0)]]@A |= always({formula});")
    };
    assert_tells(&claim("not A.n == 1"), &["Here `not A.n == 1` is false. It reads A.n = 1"]);
    assert_tells(&claim("A.n > 0 implies not A.n == 1"), &["`A.n > 0` is true, but `not A.n == 1` is false."]);
    assert_tells(
        &claim("A.n > 0 implies not exists l: Loc . l.n == 1"),
        &["is true, but `not exists l: Loc . l.n == 1` is false: `l.n == 1` is true for l = A."],
    );
}

#[test]
fn a_silent_step_says_its_branch_and_what_it_sensed() {
    let script = "
        locations A, B, C; messages m(Nat); actions done;
        proc Start = tau.Try(2);
        proc Try(n: 0..2) = sum k: Nat . rcv(m(k)).0 + if(n == 0, done.0) + if(n > 0, Probe(n));
        proc Probe(n: 0..2) =
            sum l: Loc . if(l == B, sense(l, 0, sense(C, if(n - 1 == 0, tau.Try(0), Retry), 0)));
        proc Retry = tau.Try(1);
        net N = encap(Msg, [[Start]]@A);
        lemma l: N |= always(not can(done));";
    let sensed = "it senses that C is in range, and that B is out of range.";
    let steps = [
        "1. A takes a silent step in Start.",
        &format!("2. A takes a silent step in Retry, where `n - 1 == 0` is false; {sensed}"),
        &format!("3. A takes a silent step in Probe, where `n - 1 == 0` is true; {sensed}"),
    ];
    assert_tells(script, &steps);
    let report = piped(&["check", "-", "--format", "json"], script).json();
    let branch = json!({
        "process": "Retry", "condition": "n - 1 == 0", "value": false,
        "sensed_in_range": ["C"], "sensed_out_of_range": ["B"],
    });
    assert_eq!(report["lemmas"][0]["witness"]["run"][1]["branch"], branch);
    piped(&["check", "-", "--format", "html"], script).expect(1, "A takes a silent step in Retry, where");
    let folder = Folder::with(&[("model.rcnt", script)]);
    let random = ["simulate", "model.rcnt", "N", "--topology", "{A -> C}", "--random", "3", "--seed", "1"];
    folder.rcnt(&random).expect(0, "3. A takes a silent step in Probe, where `n - 1 == 0` is true");
}

#[test]
fn normalize_says_that_it_has_one_thread() {
    let notes = |threads: &str| {
        let run = piped(&["normalize", "-", "0", "--format", "stats", "--threads", threads], "locations A;");
        run.expect(0, "states").err
    };
    assert_eq!(notes("1"), "");
    assert_eq!(notes("2"), "Note: `normalize` runs on one thread, so --threads has no effect\n");
    rcnt(&["normalize", "--help"]).expect(0, "Has no effect: `normalize` runs on one thread");
}
