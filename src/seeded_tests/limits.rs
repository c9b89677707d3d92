//! The edges of the limits that would take gigabytes to reach, under a lowered budget.

use super::open_as;
use crate::script::{Prover, Settings, Status};
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::support::stop::{Result, Stop};
use crate::trusted::semantics::compose::AllSteps;
use crate::trusted::semantics::graph::Graph;
use crate::trusted::term::{Label, Term};

fn with_most_ids(script: &str, most_ids: usize) -> Prover {
    let budget = Budget { most_ids, ..Budget::default() };
    open_as(script, None, Settings { budget, keeps_proofs: true, ..Settings::default() })
}

/// The first lemma is proved with so many ids, and with one less it stops with this message, which has a place.
#[track_caller]
fn needs(most_ids: usize, message: &str, script: &str) {
    let verdict = with_most_ids(script, most_ids).check(0, &Quiet);
    assert_eq!(verdict.status, Status::Proved, "{:?}", verdict.diagnostics);
    let verdict = with_most_ids(script, most_ids - 1).check(0, &Quiet);
    let error = &verdict.diagnostics[0];
    assert_eq!((verdict.status, &*error.message, error.span().is_some()), (Status::Limit, message, true));
}

fn message<T>(result: Result<T>) -> Option<String> {
    if let Err(Stop::Limit(error, _)) = result { Some(error.message) } else { None }
}

#[test]
fn transitions() {
    let script = "actions a(Nat, Nat); net R(i: Nat, x: Bool) = sum k: 1..10 . ({}, a(i, k)).R(i, not x);
        lemma l: encap(Msg, par i: 1..6 . R(i, true)) |= always(true);";
    needs(64 * 60, "the limit of 3,839 transitions was reached", script);
}

#[test]
fn steps_of_nodes_and_names() {
    let script = "actions a(Nat); lemma l: encap(Msg, sum k: 1..1000 . ({}, a(k)).0) |= always(true);";
    needs(2 * 1000, "the limit of 999 steps of single nodes and names was reached", script);
}

#[test]
fn terms() {
    let (terms, mut term) = (&mut with_most_ids("actions a;", 100).kernel.terms, Term::ZERO);
    while terms.count() < 100 {
        term = terms.prefix(Label::TAU, term);
    }
    assert_eq!(terms.check_budget(), Ok(()));
    terms.prefix(Label::TAU, term);
    assert_eq!(message(terms.check_budget()).unwrap(), "there are more terms than can be numbered");
}

#[test]
fn recorded_proof_steps() {
    let kernel = &mut with_most_ids("actions a;", 100).kernel;
    assert!((0..100).all(|_| kernel.reflexivity(Term::ZERO).is_ok()));
    assert_eq!(message(kernel.reflexivity(Term::ZERO)).unwrap(), "there are more proof steps than can be recorded");
}

#[test]
fn limits_grow_with_the_states_up_to_the_ids_and_never_shrink() {
    let limits = |states: usize| {
        let budget = Budget { states, ..Budget::default() };
        [budget.transitions(), budget.steps_of_parts(), budget.decision_nodes()]
    };
    assert_eq!([limits(1), limits(2_000_000)], [[64_000_000, 32_000_000, 32_000_000]; 2]);
    assert_eq!(limits(2_000_001), [64_000_032, 32_000_016, 32_000_016]);
    assert_eq!(limits(1 << 30), [1 << 30, 1 << 29, 1 << 30]);
}

/// The first state has 60 steps. They lead to a layer of six states with 59 each, but the last has an error instead if
/// `last` is 6. Gives what counting that layer finds, and what expanding it does.
fn counted_and_expanded(most_ids: usize, last: u8, is_reversed: bool) -> [Result<()>; 2] {
    let script = format!(
        "actions a(Nat, Nat); fun steps(i: Nat): 9..9 = if(i == {last}, 0, 9);
         net R(i: Nat, x: Bool) = sum k: 1..10 . if(x or k <= steps(i), ({{}}, a(i, k)).R(i, not x));
         lemma l: encap(Msg, par i: 1..6 . R(i, true)) = 0;"
    );
    let Prover { theory, kernel, .. } = &mut with_most_ids(&script, most_ids);
    let terms = &mut kernel.terms;
    let claim = theory.claim(terms, &theory.lemmas[0], &[]).unwrap();
    let mut graph = Graph::new(terms, claim.left, claim.reading()).unwrap();
    graph.expand(terms, &mut AllSteps, 0).unwrap().require_none().unwrap();
    let mut layer = Vec::from_iter(1..=6);
    if is_reversed {
        layer.reverse();
    }
    let counted = graph.require_room_for(terms, &mut AllSteps, &layer, &Quiet);
    assert_eq!(graph.states().len(), 7, "counting stores no target");
    [counted, layer.iter().try_for_each(|&state| graph.expand(terms, &mut AllSteps, state)?.require_none())]
}

#[test]
fn counting_a_layer_gives_the_limit_that_expanding_it_would() {
    assert_eq!(counted_and_expanded(60 + 6 * 59, 0, false), [Ok(()), Ok(())]);
    let limits = counted_and_expanded(60 + 6 * 59 - 1, 0, false).map(message);
    assert_eq!(limits, [(); 2].map(|()| Some("the limit of 413 transitions was reached".to_owned())));
}

#[test]
fn an_error_before_the_limit_wins_over_the_count() {
    let limits = counted_and_expanded(60 + 5 * 59 - 1, 6, false).map(message);
    assert_eq!(limits, [(); 2].map(|()| Some("the limit of 354 transitions was reached".to_owned())));
    assert!(matches!(counted_and_expanded(60 + 5 * 59 - 1, 6, true), [Ok(()), Err(Stop::Invalid(_))]));
}
