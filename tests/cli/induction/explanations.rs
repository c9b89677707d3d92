//! The warnings for empty reasons, and the table of `--explain`.

use crate::piped;

/// `n` stays even, so no node ever gets to `Odd`. `seen` holds only `tick`s.
const MODEL: &str = "locations A, B;
messages tick(n: Nat), stop;
proc Count(n: Nat, seen: list(Msg)) =
    snd(tick(n)).Count(n + 2, seen)
  + sum m: Msg . rcv(m).Count(n, seen + [m])
  + if(n % 2 == 1, tau.Odd(n, seen));
proc Odd(n: Nat, seen: list(Msg)) = snd(stop).Odd(n, seen);
net N = encap(Msg, par l: Loc . [[Count(0, [])]]@l);
prop even = forall l: Loc . at(l, Count) and l.n % 2 == 0;
";

const IDLE_PREMISE: &str = "the premise of this `implies` is never true";

fn warnings(lemmas: &str) -> String {
    piped(&["check", "-"], format!("{MODEL}{lemmas}")).expect(0, "proved").err
}

fn warnings_beside_even(formula: &str) -> String {
    warnings(&format!("lemma claim: N |= always(even and {formula}) under any_size;"))
}

#[test]
fn assumptions_that_contradict_each_other_get_a_warning() {
    let lemma = |formula: &str, under: &str| warnings(&format!("lemma claim: N |= always({formula}) under {under};"));
    assert!(lemma("false", "any_size, connected, {A -/>* B}").contains("no topology meets `under`"));
    assert!(lemma("false", "any_size, symmetric, {A -> B, B -/> A}").contains("no topology meets `under`"));
    assert_eq!(lemma("even", "any_size, connected, {A -/> B}"), "");
}

#[test]
fn a_network_without_steps_gets_a_warning() {
    let script = |first: u32| {
        warnings(&format!(
            "proc Wait(n: Nat) = if(n > 0, tau.Wait(n));
             net Waiting = encap(Msg, par l: Loc . [[Wait({first})]]@l);
             lemma claim: Waiting |= always(forall l: Loc . l.n == {first}) under any_size;"
        ))
    };
    assert!(script(0).contains("the network can never take a step"));
    assert_eq!(script(1), "");
}

#[test]
fn a_premise_that_never_applies_gets_one_warning() {
    for formula in [
        "forall l: Loc . l.n < 0 implies false",
        "forall l: Loc . at(l, Odd) implies (l.n > 3 implies false)",
        "forall l: Loc . l.n > 4 implies (l.n == 2 implies false)",
        "forall l: Loc . l.n > 4 or (l.n == 6 implies false)",
        // The invariant allows such a message. Only the steps show that there is none.
        "forall l: Loc, m in l.seen . m is stop implies l.n >= 0",
    ] {
        assert_eq!(warnings_beside_even(formula).matches(IDLE_PREMISE).count(), 1, "{formula}");
    }
}

#[test]
fn a_premise_that_applies_late_or_in_one_call_gets_none() {
    for formula in [
        "forall l: Loc . l.n == 0 implies l.n < 1",
        "forall l: Loc . l.n > 1000 implies l.n > 1001",
        "forall l: Loc, m in l.seen . m is tick implies m.n % 2 == 0",
        "forall l: Loc . l != A and l != B implies l.n >= 0",
    ] {
        assert_eq!(warnings_beside_even(formula), "", "{formula}");
    }
    let calls = "prop large(n: Int) = n > 5 implies n > 4;
        lemma claim: N |= always(large(0) and large(A.n)) under any_size;";
    assert_eq!(warnings(calls), "");
}

#[test]
fn an_empty_relation_or_collection_gets_a_warning() {
    let acyclic = |relation: &str| warnings_beside_even(&format!("acyclic(x, y . {relation}, [x.n])"));
    assert!(acyclic("x.n + 1 == y.n").contains("the relation of this `acyclic` is always empty"));
    assert_eq!(acyclic("x.n + 2 == y.n"), "");
    let members = |under: &str| {
        warnings(&format!(
            "lemma claim: N |= always(even and forall l: Loc, m in l.seen . m is tick) under any_size, {under};"
        ))
    };
    assert!(members("only {}").contains("a collection that is always empty"));
    assert!(!members("only {A -> B}").contains("always empty"));
}

#[test]
fn a_part_that_under_makes_true_gets_a_warning() {
    let lemma = |formula: &str| warnings(&format!("lemma claim: N |= always({formula}) under any_size, {{A -> B}};"));
    assert!(lemma("even and (A.n == 1 or {A ->* B})").contains("follows from `under` alone"));
    assert_eq!(lemma("even and A.n >= 0 and (A.n != 1 or {B -> A})"), "");
}

#[test]
fn a_cited_lemma_can_rule_a_premise_out() {
    let shown = warnings(
        "lemma first: N |= always(even) under any_size;
         prop never = A.n == 7 implies false;
         lemma second: N |= always(never) under any_size by induction, first;",
    );
    assert!(shown.contains(IDLE_PREMISE) && shown.contains("in this claim"), "{shown}");
}

#[test]
fn a_slip_that_keeps_the_protocol_from_starting_gets_a_warning() {
    let script = |first: &str, under: &str| {
        warnings(&format!(
            "sort Role = {{free, member, head}};
             proc Node(role: Role) = if(role == free, tau.Node({first}) + rcv(stop).Node(member))
                                   + if(role == head, snd(stop).Node(head));
             net Cluster = encap(Msg, par l: Loc . [[Node(free)]]@l);
             lemma claim: Cluster |= always(Any + Move, A.role == member implies exists l: Loc . l.role == head) {under};"
        ))
    };
    assert!(script("free", "under any_size").contains(&format!("on 4 nodes, {IDLE_PREMISE}")));
    assert!(script("free", "by induction").contains(&format!("Warning: {IDLE_PREMISE}")));
    assert_eq!(script("head", "under any_size"), "");
    // No address lies before A in the network that is explored, though one may.
    let first = "proc Once(n: 0..1) = tau.Once(1);
        lemma claim: encap(Msg, par l: Loc . [[Once(0)]]@l) |= always(forall l: Loc . l < A implies l.n < 2) under any_size;";
    assert_eq!(warnings(first), "");
}

#[test]
fn further_addresses_that_take_no_part_get_a_warning() {
    let lemma =
        |nodes: &str, rest: &str| warnings(&format!("lemma claim: encap(Msg, {nodes}) |= always(A.n >= 0) {rest};"));
    let [listed, of_a_set, all] =
        ["[[Count(0, [])]]@A", "par l in {A, B} . [[Count(0, [])]]@l", "par l: Loc . [[Count(0, [])]]@l"];
    assert!(lemma(listed, "under any_size").contains("this network gets no further nodes"));
    assert!(lemma(of_a_set, "under any_size").contains("this network gets no further nodes"));
    assert!(lemma(all, "under any_size, only {A - B}").contains("`only` leaves them without links"));
    assert_eq!(lemma(all, "under any_size, {A - B}"), "");
    assert_eq!(lemma(listed, "under only {A - B} by induction"), "");
}

#[test]
fn the_table_is_the_same_in_every_format() {
    let script = format!("{MODEL}lemma claim: N |= always(Any + Move, even and A.n >= 0) under any_size;");
    let shown = |format: &str| piped(&["check", "-", "--explain", "--format", format], &script).expect(0, "");
    let json = shown("json").json();
    let table = json["lemmas"][0]["explanation"].as_str().unwrap();
    let marks = |step: &str| table.lines().find_map(|line| Some(line.split_once(step)?.0.trim()));
    assert_eq!(marks("a move"), Some(". . ."));
    assert_eq!(marks("`snd(tick(n))` in Count").map(|marks| &marks[2..3]), Some("+"));
    assert_eq!(marks("`snd(stop)` in Odd").map(|marks| &marks[2..]), Some("- -"));
    let (text, page) = (shown("text").out, shown("html").out);
    assert!(table.lines().all(|line| text.contains(line) && (!line.contains("snd") || page.contains(line))));
    assert!(shown("latex").out.contains("a~move"));
    assert!(!piped(&["check", "-"], &script).out.contains("a move"));
}

#[test]
fn the_table_marks_what_does_not_follow() {
    let script = format!("{MODEL}lemma claim: N |= always(A.n != 3) under any_size;");
    let shown = piped(&["check", "-", "--explain"], script).expect(1, "`x` does not follow").out;
    assert!(shown.contains(" x  `snd(tick(n))` in Count"), "{shown}");
}
