//! Proofs by induction.

mod aodv;
mod claims;
mod explanations;
mod failures;
#[cfg(unix)]
mod solvers;

use crate::{Folder, files_in, piped, rcnt, read};

const CASES: &str = "tests/cases/induction";
const PROOFS: &str = "proofs/any_size";

#[test]
fn the_small_protocols_are_proved_and_their_certificates_verify() {
    let folder = Folder::with(&[]);
    let certificate = folder.path("out.cert").display().to_string();
    for file in files_in(PROOFS).into_iter().filter(|file| !file.ends_with("/aodv.rcnt")) {
        let checked = rcnt(&["check", &file, "--certificate", &certificate]).expect(0, "holds for any number of nodes");
        assert_eq!(checked.err, "", "{file}");
        assert_eq!(rcnt(&["verify", &file, &certificate]).expect(0, "proved").out, checked.out);
    }
}

/// Once a release has this fixture, never write it anew: it stands for the files that users have stored.
#[test]
fn a_stored_certificate_verifies() {
    rcnt(&["verify", "tests/fixtures/induction.rcnt", "tests/fixtures/induction.cert"]).expect(0, "2 lemmas: 2 proved");
}

#[test]
fn what_is_false_or_not_inductive_is_not_proved() {
    let script = read(format!("{CASES}/not_shown.rcnt"));
    let run = piped(&["check", "-", "--format", "json"], &script);
    assert_eq!(run.statuses().iter().filter(|status| *status != "proved").count(), 6);
    let reliable = script.replace("any_size, lossy", "any_size");
    piped(&["check", "-", "--lemma", "in_step"], reliable).expect(0, "1 proved");
    let fixed = script.replace("Any + Move, forall l: Loc . l.me", "forall l: Loc . l.me");
    piped(&["check", "-", "--lemma", "still_near"], fixed).expect(0, "1 proved");
}

#[test]
fn neither_the_output_nor_the_certificate_depends_on_the_threads() {
    let script = read(format!("{PROOFS}/distance_vector.rcnt"));
    let naive =
        "lemma naive: Mesh(naive) |= always(forall l: Loc . l != A implies l.s.least <= l.s.seq) under any_size;";
    let folder = Folder::with(&[("mesh.rcnt", &format!("{script}{naive}"))]);
    let [one, three] = ["1", "3"].map(|threads| {
        let run = folder.rcnt(&["check", "mesh.rcnt", "--threads", threads, "--certificate", "out.cert"]);
        (run.expect(1, "1 proved"), read(folder.path("out.cert")))
    });
    assert_eq!(one, three);
}

#[test]
fn a_certificate_holds_for_its_own_claim_and_needs_the_cited_lemmas() {
    let (folder, script) = (Folder::with(&[]), read(format!("{PROOFS}/flooding.rcnt")));
    let certificate = folder.path("out.cert").display().to_string();
    piped(&["check", "-", "--certificate", &certificate], &script).expect(0, "5 proved");
    let verify = |script: String, lemma: &str| piped(&["verify", "-", &certificate, "--lemma", lemma], script);
    verify(format!("// A comment.\n{script}"), "at_most_once").expect(0, "by induction, bookkeeping");
    verify(script.replace("i < A.next) under", "i + 1 < A.next) under"), "none_invented").expect(1, "do not refute");
    verify(script.replace("under any_size", "under any_size, lossy"), "neighbours_have_all").expect(1, "is rejected");
    verify(script.replace("bookkeeping", "renamed"), "at_most_once").expect(1, "cites a lemma that is not verified");
}

#[test]
fn an_exploration_never_stands_in_for_an_induction() {
    let folder = Folder::with(&[]);
    let certificate = folder.path("out.cert").display().to_string();
    let script = "locations A, B; proc P(n: 0..1) = tau.P(n); net N = par l: Loc . [[P(0)]]@l;
        lemma few: N |= always(forall l: Loc . l == A or l == B) under symmetric;
        lemma zero: N |= always(A.n == 0) under symmetric by induction, few;";
    piped(&["check", "-", "--certificate", &certificate], script).expect(0, "2 proved");
    piped(&["verify", "-", &certificate, "--lemma", "zero"], script).expect(0, "holds on the declared addresses");
    piped(&["verify", "-", &certificate], script.replace("symmetric", "any_size")).expect(1, "0 proved");
}
