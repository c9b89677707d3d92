//! Scripts with an error in a value. Nothing is concluded from it, and no optimisation decides whether it shows.

use crate::{Folder, Run, piped, rcnt, read};
use sha2::{Digest, Sha256};

const OUTSIDE: &str = "the value 2 is outside the sort 0..1";
const BAD: &str = "locations A, B; messages m; actions a(0..1), b; proc Bad = snd(m).0 + a(2).0;
    net Node = [[sense(B, Bad, 0)]]@A; net Hear = ({}, nrcv(m)).0;";

fn path(name: &str) -> String {
    format!("tests/cases/errors/{name}")
}

fn statuses(script: impl AsRef<[u8]>) -> Vec<String> {
    piped(&["check", "-", "--format", "json"], script).statuses()
}

fn verify(name: &str) -> Run {
    rcnt(&["verify", &path(&format!("{name}.rcnt")), &path(&format!("{name}.cert"))])
}

/// A certificate of the present format, with a checksum that fits.
fn sealed(records: &str) -> String {
    let text = format!("{{\"format\":\"rcnt-certificate\",\"version\":3}}\n{}\n", records.trim());
    let checksum: String = Sha256::digest(&text).iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{text}{{\"sha256\":\"{checksum}\"}}\n")
}

#[test]
fn a_chain_through_an_error_proves_nothing() {
    assert_eq!(statuses(read(path("false_equation.rcnt"))), ["unproved", "proved"]);
}

#[test]
fn an_error_in_a_sensed_branch_passes_every_operator() {
    assert_eq!(statuses(read(path("faulty_branch.rcnt"))), ["unproved"; 5]);
    verify("faulty_branch").expect(1, &format!("`differs`: {OUTSIDE}")).expect(1, &format!("`fails`: {OUTSIDE}"));
    for term in [
        "Node | Hear",
        "Hear | Node",
        "Node ||_ 0",
        "0 || Node",
        "{B -> A} |> Node",
        "abstract(Msg, Node)",
        "local(A, 0, sense(B, Bad, 0))",
        "rec X . Node + ({}, b).X",
    ] {
        for claim in ["= 0", "!= 0", "<= 0", "!<= 0", "|= can(a)", "|= always(true) under lossy, {A -> B}"] {
            piped(&["check", "-"], format!("{BAD} lemma l: encap(Msg, {term}) {claim};")).expect(2, OUTSIDE);
        }
        let ruled_out = format!("{BAD} lemma l: encap(Msg, {term}) |= always(not can(a)) under {{A -/> B}};");
        assert_eq!(statuses(ruled_out), ["proved"], "{term}");
    }
}

#[test]
fn an_error_is_ruled_out_only_by_its_links() {
    assert_eq!(statuses(format!("{BAD} lemma l: encap(Msg, {{A -/> B}} |> Node) <= 0;")), ["proved"]);
    // `hide` forgets the link, and loss can take any link down.
    assert_eq!(statuses(format!("{BAD} lemma l: encap(Msg, hide(B, Node)) <= 0 under {{A -/> B}};")), ["unproved"]);
    let down = "lemma l: encap(Msg, [[sense(B, 0, Bad)]]@A) <= 0 under {A -> B}";
    assert_eq!(statuses(format!("{BAD} {down};")), ["proved"]);
    assert_eq!(statuses(format!("{BAD} {down}, lossy;")), ["unproved"]);
}

#[test]
fn local_cannot_drop_a_message_that_a_faulty_branch_may_wait_for() {
    let script = format!("{BAD} lemma l: {{A -/> B}} |> local(A, 0, sense(B, Bad, 0)) = 0;");
    piped(&["check", "-"], script).expect(2, OUTSIDE);
}

#[test]
fn at_and_reads_look_through_sums_of_any_size_and_through_errors() {
    let script = read(path("reached_calls.rcnt"));
    assert_eq!(statuses(&script), ["proved"; 4]);
    assert_eq!(statuses(script.replace("x == 1", "x <= 1")), ["proved", "refuted", "refuted", "proved"]);
    piped(&["check", "-"], script.replace("always(at(A, C))", "always(A.k >= 0)")).expect(2, OUTSIDE);
    let huge = |condition: &str| {
        format!(
            "locations A; sort S = 0..1000000000000; messages m(S); actions a; proc P = a.0;
             lemma l: encap(Msg, [[sum x: S . if({condition}, rcv(m(x)).P)]]@A) |= not at(A, P);"
        )
    };
    assert_eq!(statuses(huge("x > 5000000")), ["proved"]);
    piped(&["check", "-"], huge("x == 5000000")).expect(3, "give the `sum` a name");
}

#[test]
fn an_error_in_a_receiving_sum_counts_only_for_its_message_at_any_size() {
    for top in [3, 63, 64, 5000] {
        let sent = |value: u8| {
            format!(
                "locations A, B; sort S = 0..{top}; messages m(S); proc Wait(x: S) = if(6 % (2 - x) == 0, rcv(m(x)).0);
                 net N = encap(Msg, [[sum x: S . Wait(x)]]@A || [[snd(m({value})).0]]@B);
                 lemma near: N |= always(true); lemma far: N |= always(true) under {{B -/> A}};"
            )
        };
        assert_eq!(statuses(sent(1)), ["proved", "proved"], "{top}");
        assert_eq!(statuses(sent(2)), ["unproved", "proved"], "{top}");
    }
}

#[test]
fn symmetry_neither_hides_an_error_nor_adds_one() {
    let script = read(path("symmetry.rcnt"));
    assert_eq!(statuses(&script), ["unproved"; 3]);
    // On every topology, the first address decides before the second, which is an error, is asked.
    let early = "locations A, B; actions a; proc P(me: Loc) = a.P(me);
        fun second(l: Loc): Bool = exists k: Loc . k == l or head(if(k == l, [true], []));
        lemma l: encap(Msg, par l: Loc . [[P(l)]]@l) |= exists l: Loc . second(l);";
    assert_eq!(statuses(early), ["proved"]);
}

#[test]
fn an_assumption_without_topologies_has_no_example() {
    rcnt(&["check", &path("no_topology.rcnt"), "--explain"]).expect(0, "0 of 0").expect(0, "no topology meets `under`");
}

#[test]
fn verify_takes_only_terms_that_the_script_could_make() {
    const FOREIGN: &str = "it has a term that `P` does not make";
    verify("forged_term").expect(1, FOREIGN);
    let script = "locations A, B; messages m; actions a(0..1); proc P(x: 0..1, y: set(Loc)) = a(x + size(y)).0;
        lemma l: 0 = 0;";
    let with_term = |record: &str| {
        let certificate = sealed(&format!(
            r#"{{"section": ["l", [], 64]}}
            {record}
            {{"step": {{"reflexivity": 0}}}}
            {{"lemma": ["l", {{"theorem": 0}}]}}"#
        ));
        Folder::with(&[("s.rcnt", script), ("c.cert", &certificate)]).rcnt(&["verify", "s.rcnt", "c.cert"])
    };
    let deferred = |values: &str| with_term(&format!(r#"{{"term": [{{"deferred": ["P", 0, [{values}]]}}, []]}}"#));
    // This one is well made, and merely no side of the claim.
    deferred(r#"1, {"set": ["A"]}"#).expect(1, "what it proves is not this claim");
    for values in [r#"0, {"set": ["A"]}"#, r#"2, {"set": []}"#, r#"true, {"set": []}"#, r#"1, {"set": [1]}"#, "1"] {
        deferred(values).expect(1, FOREIGN);
    }
}

#[test]
fn verify_ends_on_a_recursion_that_no_script_may_write() {
    let certificate = sealed(
        r#"{"section": ["l", [], 64]}
        {"term": [{"bound": 0}, []]}
        {"term": ["parallel", [0, 0]]}
        {"term": ["rec", [1]]}
        {"term": ["zero", []]}
        {"step": {"first_steps": [2, 3]}}
        {"lemma": ["l", {"theorem": 0}]}"#,
    );
    let folder = Folder::with(&[("s.rcnt", "lemma l: 0 = 0;"), ("c.cert", &certificate)]);
    folder.rcnt(&["verify", "s.rcnt", "c.cert"]).expect(1, "the recursion is unguarded");
}

/// Never write this fixture anew: it stands for the files that users have stored.
#[test]
fn a_stored_certificate_with_errors_that_are_never_reached_verifies() {
    let script = "tests/fixtures/version_2_errors.rcnt";
    rcnt(&["verify", script, "tests/fixtures/version_2_errors.cert"]).expect(0, "3 lemmas: 3 proved");
    rcnt(&["check", script]).expect(0, "3 lemmas: 3 proved");
}

#[test]
fn a_condition_on_one_node_is_remembered_only_if_it_reads_nothing_else() {
    let with = |formula: &str| {
        statuses(format!(
            "locations A, B; actions a; proc P(x: 0..1) = a.P(1); prop is_ahead(l: Loc) = l.x > B.x;
        lemma l: [[P(0)]]@A || [[P(0)]]@B |= {formula};"
        ))
    };
    assert_eq!(with("always(forall l: Loc . l.x == 0)"), ["refuted"]);
    for formula in [
        "always((exists l: Loc . l.x > B.x) == (A.x > B.x))",
        "always((exists l: Loc . is_ahead(l)) == (A.x > B.x))",
        "always(forall n: 0..1 . (exists l: Loc . l.x == n) == (A.x == n or B.x == n))",
    ] {
        assert_eq!(with(formula), ["proved"], "{formula}");
    }
}

#[test]
fn a_name_has_the_nodes_of_its_definition_at_any_size() {
    let script = |top: u8| {
        format!("locations A, B; sort S = 0..{top}; messages m(S); actions a; proc P = a.P;
        net N = sum x: S . if(x == 0, [[P]]@A, if(x < 0, ({{}}, nrcv(m(x))).0)); net R = {{A -> B}} |> [[P]]@A;
        lemma summed: encap(Msg, N) |= at(A, P); lemma restricted: R |= at(A, P); lemma wrong: encap(Msg, N) !|= at(A, P);")
    };
    for top in [3, 100] {
        assert_eq!(statuses(script(top)), ["proved", "proved", "refuted"]);
    }
    let certificate = sealed(
        r#"{"section": ["wrong", [], 0]}
        {"lemma": ["wrong", {"topology": []}]}"#,
    );
    let folder = Folder::with(&[("s.rcnt", &script(3)), ("c.cert", &certificate)]);
    folder.rcnt(&["verify", "s.rcnt", "c.cert", "--lemma", "wrong"]).expect(1, "the formula does not fail");
}

#[test]
fn two_summands_that_may_be_one_node_are_not_taken_for_a_choice() {
    let script = |top: u8| {
        let node = format!("[[sum x: 0..{top} . if(x == 0, rcv(m(x)).P)]]@A");
        format!("locations A; messages m(0..{top}); proc P = 0; lemma l: encap(Msg, {node} + {node}) |= at(A, P);")
    };
    assert_eq!([statuses(script(3)), statuses(script(100))], [["proved"], ["limit"]]);
}

#[test]
fn at_goes_through_a_sum_with_errors() {
    let at = |process: &str| {
        statuses(format!(
            "locations A; messages m(0..1); actions a; proc P(n: 0..1) = 0; lemma l: [[a.{process}]]@A |= at(A, P);"
        ))
    };
    assert_eq!(at("sum x: 0..0 . P(x + 5)"), ["proved"]);
    assert_eq!(at("sum x: 0..1 . P(x + 5)"), ["refuted"]);
    assert_eq!(at("sum x in {head(tail([0]))} . P(0)"), ["unproved"]);
    assert_eq!(at("sum x: 0..1 . if(1 % x == 5, rcv(m(x)).P(0))"), ["unproved"]);
}

#[test]
fn a_faulty_recursion_in_a_certificate_verifies() {
    let script =
        "actions a, c(0..1); net N(n: 0..1) = ({}, a).(rec X . ({}, a).({}, c(n + 5)).X); lemma l: 0 | N(0) = 0;";
    let folder = Folder::with(&[("s.rcnt", script)]);
    folder.rcnt(&["check", "s.rcnt", "--certificate", "c.cert"]).expect(0, "1 proved");
    assert!(read(folder.path("c.cert")).contains("deferred"));
    folder.rcnt(&["verify", "s.rcnt", "c.cert"]).expect(0, "1 proved");
}
