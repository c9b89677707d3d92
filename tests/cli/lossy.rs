//! `=` and `~` `under lossy`.

use crate::{Folder, HEADER, check, rcnt, read};

const CASES: &str = "tests/cases/true/lossy.rcnt";
const DIFFERENT: &str = "lemma l: encap(n, [[rcv(m).snd(m).0]]@A) ~ encap(n, [[snd(m).0]]@A) under lossy;";
const EQUAL: &str = "lemma l: ({A -/> B}, a).({}, nrcv(m)).0 = ({}, a).0 under lossy;";

#[test]
fn a_proof_shows_its_classes_and_a_refutation_its_game() {
    insta::assert_snapshot!("classes", check(EQUAL, &["--explain"]).all());
    insta::assert_snapshot!("game", check(DIFFERENT, &[]).all());
    check("lemma l: ({}, nrcv(m)).0 = 0 under lossy;", &[]).expect(1, "Only the root condition fails");
}

#[test]
fn every_format_has_the_evidence() {
    assert_eq!(check(DIFFERENT, &["--format", "json"]).json()["lemmas"][0]["witness"]["lossy"], true);
    assert_eq!(check("lemma l: ({}, a).0 = 0;", &["--format", "json"]).json()["lemmas"][0]["witness"]["lossy"], false);
    check(DIFFERENT, &["--format", "html"]).expect(1, r#""lossy":true"#);
    check(DIFFERENT, &["--format", "latex"]).expect(1, "missing~it");
    check(DIFFERENT, &["--format", "dot"]).expect(1, "l: refuted");
    for format in ["json", "html", "latex"] {
        check(EQUAL, &["--explain", "--format", format]).expect(0, "classes.");
    }
}

#[test]
fn a_lossy_equation_is_never_cited_and_has_no_written_proof() {
    let lossy = "lemma deaf: [[0]]@A ~ [[rcv(m).0]]@A under lossy;";
    for (lemma, message) in [
        ("({}, a).[[0]]@A = ({}, a).[[rcv(m).0]]@A by deaf;", "no congruence"),
        ("[[0]]@A ~ [[rcv(m).0]]@A proof [[0]]@A ~ [[rcv(m).0]]@A by deaf qed", "no congruence"),
        ("[[0]]@A <= [[rcv(m).0]]@A under lossy by deaf;", "no congruence"),
        ("0 = 0 under lossy by Dep;", "no written proof"),
        ("forall x . x = x under lossy;", "`forall` over networks"),
        ("0 = 0 under lossy, symmetric;", "apart from `under lossy`"),
        ("0 != 0 under {A -> B};", "apart from `under lossy`"),
    ] {
        check(&format!("{lossy} lemma l: {lemma}"), &[]).expect(2, message);
    }
}

#[test]
fn data_errors_and_limits_are_as_for_other_claims() {
    check("lemma l: forall k: Loc . ({A -/> k}, a).0 = ({}, a).0 under lossy;", &[]).expect(0, "for 3 values of k");
    check("lemma l: forall k: Loc . ({A -> k}, a).0 = ({A -> A}, a).0 under lossy;", &[]).expect(1, "false for k = B");
    let counter = "net Up(i: 0..99) = ({}, a).Up(i + 1); lemma l: Up(0) ~ Up(1) under lossy;";
    check(counter, &["--max-states", "20"]).expect(3, "limit");
    check(counter, &[]).expect(2, "unproved");
}

#[test]
fn a_certificate_carries_classes_and_witnesses_for_the_lossy_claims_alone() {
    let script = read(CASES);
    let folder = Folder::with(&[("own.rcnt", &script), ("reliable.rcnt", &script.replace(" under lossy", ""))]);
    folder.rcnt(&["check", "own.rcnt", "--certificate", "c"]).expect(0, "64 proved");
    folder.rcnt(&["verify", "own.rcnt", "c"]).expect(0, "64 proved");
    folder.rcnt(&["verify", "reliable.rcnt", "c", "--lemma", "unanswered"]).expect(1, "another kind of claim");
    rcnt(&["check", CASES, "--lemma", "but_not_first"]).expect(0, "by a replayed witness");

    let claim = |claim: &str| format!("{HEADER}lemma l: {claim};");
    let folder = Folder::with(&[
        ("weak.rcnt", &claim("({}, nrcv(m)).0 ~ 0 under lossy")),
        ("rooted.rcnt", &claim("({}, nrcv(m)).0 = 0 under lossy")),
        ("apart.rcnt", &claim("({}, nrcv(m)).0 !~ 0")),
        ("lossy_apart.rcnt", &claim("({}, nrcv(m)).0 !~ 0 under lossy")),
    ]);
    for (own, other) in [("weak.rcnt", "rooted.rcnt"), ("apart.rcnt", "lossy_apart.rcnt")] {
        folder.rcnt(&["check", own, "--certificate", "c"]).expect(0, "1 proved");
        folder.rcnt(&["verify", other, "c"]).expect(1, "does not hold");
    }
}
