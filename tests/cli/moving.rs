//! Formulas that move the nodes, where the sweep is wide enough for threads and symmetry.

use crate::{Folder, piped};

/// 28,561 states, in 1,820 orbits.
const COUNTERS: &str = "locations A, B, C, D; actions a;
    proc P(n: 0..12) = if(n < 12, a.P(n + 1));
    net N = encap(Msg, par l: Loc . [[P(0)]]@l);
    prop bounded = always(Any + Move, forall l: Loc . l.n <= 12);";
const FEWER_STATES: [&str; 2] = ["--max-states", "10000"];

fn check(claim: &str, options: &[&str]) -> crate::Run {
    piped(&[&["check", "-"], options].concat(), format!("{COUNTERS} lemma l: N {claim};"))
}

#[test]
fn verify_needs_no_more_states_than_check() {
    let script = format!("{COUNTERS} lemma l: N !|= possibly(Any + Move, exists l: Loc . l.n > 12);");
    let folder = Folder::with(&[("s.rcnt", &script)]);
    folder.rcnt(&[&["check", "s.rcnt", "--certificate", "c"], &FEWER_STATES[..]].concat()).expect(0, "1 proved");
    folder.rcnt(&[&["verify", "s.rcnt", "c"], &FEWER_STATES[..]].concat()).expect(0, "1 proved");
}

#[test]
fn a_failure_beside_a_sweep_has_its_witness() {
    let found = check("|= bounded and can(tau)", &FEWER_STATES).expect(1, "`can(tau)` is false");
    assert!(!found.err.contains("no run is shown"), "{}", found.err);
}

#[test]
fn symmetry_hides_no_premise_that_is_never_true() {
    check("|= always(Any + Move, exists x: Loc, y: Loc . x != y implies x.n >= 0)", &[]).expect(0, "is never true");
}

#[test]
fn threads_change_no_verdict_where_memory_is_tight() {
    check("|= bounded", &["--threads", "64", "--max-memory", "48M"]).expect(0, "1 proved");
}

#[test]
fn a_wide_sweep_still_stops_early_at_a_number_that_keeps_growing() {
    let script = "locations A; actions a;
        proc S = sum k: 1..1500 . a.P(k);
        proc P(n: Nat) = a.P(n + 1500);
        lemma l: encap(Msg, [[S]]@A) |= not possibly(Any + Move, false);";
    piped(&["check", "-"], script).expect(3, "keeps growing");
}
