//! The sweep on several threads, with symmetry.

use super::Model;
use crate::seeded_tests::open;
use crate::support::limits::Budget;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::coverage::{Coverage, Subject};
use crate::trusted::term::{Address, Renaming};
use std::cell::Cell;
use std::collections::BTreeSet;

const COUNTERS: &str = "locations A, B, C; actions a;
    proc P(n: 0..3) = if(n < 3, a.P(n + 1));
    net N = encap(Msg, par l: Loc . [[P(0)]]@l);";

/// Each node remembers whom it heard, and is at times inside a prefix, a `sense` or a `sum` that is not written out.
const GREETERS: &str = "locations A, B, C; messages hi(Loc, 0..99); actions met(set(Loc));
    proc P(me: Loc, heard: set(Loc), due: Bool) =
        if(due, snd(hi(me, 0)).sum k: Loc, n: 0..99 . if(k != me, rcv(hi(k, n)).Done(me, heard + {k}, k)))
      + sum k: Loc . if(k != me, rcv(hi(k, 0)).P(me, heard + {k}, due));
    proc Done(me: Loc, heard: set(Loc), last: Loc) = tau.sense(last, met(heard).0, tau.P(me, {}, false));
    net N = encap(Msg, par l: Loc . [[P(l, {}, true)]]@l);";

fn team(threads: usize, most_renamings: u32) -> Budget {
    Budget { threads: Some(threads), most_renamings, widest_lone_sweep: 0, ..Budget::default() }
}

#[derive(Default)]
struct MostStates(Cell<usize>);

impl Progress for MostStates {
    fn report(&self, _: &'static str, states: usize, _: usize) {
        self.0.set(self.0.get().max(states));
    }
}

/// Whether the formula holds, and the states that it took.
fn examine(script: &str, formula: &str, budget: Budget) -> Result<(bool, usize)> {
    let theory = open(&format!("{script} lemma l: N |= {formula};"), None).theory;
    let subject = Subject::new(&theory, 0, 0);
    let (mut model, most) = (Model::new(&subject, budget)?, MostStates::default());
    let topologies = model.space().everything();
    let mut coverage = Coverage::new(&subject, budget)?;
    coverage.add(&model.examine(&topologies, &most)?.findings)?;
    Ok((coverage.fails().is_empty(), most.0.get()))
}

#[test]
fn a_sweep_takes_one_state_of_each_orbit_and_keeps_apart_what_the_claim_tells_apart() {
    for (formula, states) in [
        ("always(Any + Move, forall l: Loc . l.n <= 3)", 20),
        ("always(Any + Move, forall l: Loc . l.n <= 3) under symmetric, connected", 20),
        ("always(Any + Move, B.n <= 3)", 40),
        ("forall l: Loc . always(Any + Move, l.n <= 3)", 40),
        ("always(Any + Move, forall l: Loc . l.n <= 3) under {A -> B}", 64),
        ("always(Any + Move, forall k: Loc, l: Loc . k < l implies l.n <= 3)", 64),
    ] {
        assert_eq!(examine(COUNTERS, formula, team(3, 24)), Ok((true, states)), "{formula}");
        assert_eq!(examine(COUNTERS, formula, team(3, 1)), Ok((true, 64)), "{formula}");
    }
}

#[test]
fn no_end_is_lost_in_the_image_of_a_state() {
    for [own, other] in [["A", "B"], ["B", "A"], ["B", "C"], ["C", "B"], ["A", "C"], ["C", "A"]] {
        let formula =
            format!("forall x: Loc, y: Loc . x != {own} or y != {other} or always(Any + Move, x.n < y.n + 3)");
        assert_eq!(examine(COUNTERS, &formula, team(3, 24)).map(|found| found.0), Ok(false), "{formula}");
    }
    // The first step is made before the sweep, so it starts from states that no renaming keeps.
    let one_step_in = "after(Any, forall l: Loc . l.n == 1 or always(Any + Move, l.n < 3))";
    assert_eq!(examine(COUNTERS, one_step_in, team(3, 24)).map(|found| found.0), Ok(false));
}

#[test]
fn an_error_that_depends_on_the_order_of_the_addresses_is_met_as_without_symmetry() {
    // The quantifier is decided by a node at 3 or at 1, and only one at 2 can be an error.
    let reached = "always(Any + Move, (exists l: Loc . l.n == 3 or (exists k: Loc . k.n == 3) and get([true, true], l.n)) or true)";
    assert!(matches!(examine(COUNTERS, reached, team(3, 24)), Err(Stop::Invalid(_))));
    // The first address always decides this one, so no other is asked.
    let script = format!("{COUNTERS} prop odd(l: Loc, first: Loc) = l == first or get([true], 1 + l.n);");
    let unreached = "always(Any + Move, exists first: Loc . exists l: Loc . odd(l, first))";
    assert_eq!(examine(&script, unreached, team(3, 24)), Ok((true, 64)));
}

#[test]
fn every_kind_of_node_state_is_the_same_to_all_threads() {
    let formula = "always(Any + Move, forall l: Loc . at(l, P) implies not has(l.heard, l))";
    // A formula that names an action is swept by one thread, in one store.
    let (_, states) = examine(GREETERS, "always(Any + met + Move, true)", team(3, 24)).unwrap();
    let orbits = examine(GREETERS, formula, team(3, 24)).unwrap().1;
    assert!(states > 500 && orbits >= states / 6 && orbits < states / 5, "{orbits} orbits of {states} states");
    for threads in [1, 2, 5] {
        assert_eq!(examine(GREETERS, formula, team(threads, 1)), Ok((true, states)));
        assert_eq!(examine(GREETERS, formula, team(threads, 24)), Ok((true, orbits)));
    }
}

#[test]
fn the_renamings_are_distinct_and_stay_within_their_groups() {
    let groups = [vec![Address(0), Address(2), Address(3)], vec![Address(1), Address(5)]];
    for (most, count) in [(1, 1), (2, 2), (5, 4), (6, 6), (24, 12)] {
        let image = |renaming: &Renaming| (0..6).map(|own| renaming.address(Address(own)).0).collect::<Vec<u8>>();
        let all = Renaming::all_within(&groups, most);
        let images: BTreeSet<Vec<u8>> = all.iter().map(image).collect();
        assert_eq!((all.len(), images.len()), (count, count));
        assert!(images.iter().all(|image| image[4] == 4 && [1, 5].contains(&image[1]) && [1, 5].contains(&image[5])));
    }
}
