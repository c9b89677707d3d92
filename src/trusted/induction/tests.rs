//! Obligations that are discharged count for their own lemma, in their own place, and only all together.

use super::logic::{Declaration, Flaw, Logic, Sort};
use super::translation::Context;
use super::{Discharged, Invariant, Obligations};
use crate::search::induction::solver;
use crate::seeded_tests::open;
use crate::support::limits::{Budget, REFUTING_WORK, TRANSLATION_STEPS};
use crate::support::stop::Rejection;
use crate::trusted::judge::{Judge, Status};
use crate::trusted::syntax::Parser;
use crate::trusted::theory::{Sample, Theory};
use std::sync::Arc;

const SCRIPT: &str = "
    locations A;
    proc P(n: Int) = tau.P(n + 1);
    net N = encap(Msg, [[P(1)]]@A);
    lemma positive: N |= always(A.n > 0) under any_size;
    lemma twin: N |= always(A.n > 0) under any_size;
    lemma citing: N |= always(A.n != 0) under any_size by induction, positive;
";

fn theory() -> Arc<Theory> {
    open(SCRIPT, None).theory
}

fn obligations(theory: &Arc<Theory>, lemma: usize) -> Obligations {
    Obligations::new(theory, lemma, Budget::default()).unwrap()
}

fn discharged(obligations: &Obligations) -> Vec<Discharged<'_>> {
    let discharge = |index| {
        let refutation = solver::refute(&obligations.problem(index).unwrap(), REFUTING_WORK, Budget::default());
        obligations.check(index, &refutation.unwrap()).unwrap()
    };
    (0..obligations.list().len()).map(discharge).collect()
}

fn invariant(theory: &Arc<Theory>, lemma: usize) -> Invariant {
    let obligations = obligations(theory, lemma);
    obligations.conclude(&discharged(&obligations)).unwrap()
}

#[test]
fn an_invariant_needs_each_of_its_own_obligations_in_its_place() {
    let theory = theory();
    let [own, twin] = [0, 1].map(|lemma| obligations(&theory, lemma));
    assert!(own.conclude(&discharged(&own)).is_ok());

    let (mut short, mut repeated, mut borrowed) = (discharged(&own), discharged(&own), discharged(&own));
    let last = short.len() - 1;
    short.pop();
    repeated[last] = discharged(&own).remove(0);
    borrowed[last] = discharged(&twin).remove(last);
    for near_miss in [short, repeated, borrowed, Vec::new()] {
        assert_eq!(own.conclude(&near_miss).err(), Some(Rejection::OpenObligation.into()));
    }
}

#[test]
fn an_invariant_proves_its_own_lemma_once_those_that_it_cites_are_proved() {
    let (theory, other) = (theory(), theory());
    let mut judge = Judge::new(Arc::clone(&theory));
    assert_eq!(judge.weigh_invariant(0, &invariant(&theory, 1)), Err(Rejection::OtherClaim.into()));
    assert_eq!(judge.weigh_invariant(0, &invariant(&other, 0)), Err(Rejection::OtherClaim.into()));
    assert_eq!(judge.weigh_invariant(2, &invariant(&theory, 2)), Err(Rejection::OpenObligation.into()));
    assert_eq!([0, 1, 2].map(|lemma| judge.status(lemma)), [Status::Unproved; 3]);

    for lemma in [0, 2] {
        judge.weigh_invariant(lemma, &invariant(&theory, lemma)).unwrap();
    }
    assert_eq!([0, 1, 2].map(|lemma| judge.status(lemma)), [Status::Proved, Status::Unproved, Status::Proved]);
}

#[test]
fn a_sampled_script_is_no_enlargement_and_leads_to_none() {
    let (theory, parser) = (theory(), || Parser::new(|_, _, _| None));
    let sampled = theory.sampled(parser(), &[], &Sample { variables: Vec::new(), numbers: vec![0] }).unwrap();
    assert!(theory.enlarged(parser(), &[1]).unwrap().enlarges(&theory));
    assert!(!sampled.enlarges(&theory) && sampled.enlarged(parser(), &[1]).is_none());
}

#[test]
fn the_translation_takes_as_many_steps_as_the_limit_allows() {
    let theory = theory();
    let mut context = Context::new(&theory.program, Budget::default(), theory.lemmas[0].claim_span).unwrap();
    assert_eq!(context.spend_many(TRANSLATION_STEPS as usize), Ok(()));
    assert_eq!(context.spend(), Err(Flaw::TooLarge.into()));
}

#[test]
fn the_obligations_have_room_for_four_million_terms() {
    let mut logic = Logic::default();
    let symbols = Vec::from_iter((0..249_999).map(|_| logic.declare(Declaration::new("x", &[], Sort::Int))));
    // Each symbol counts as 16 terms, and the store starts with one.
    for &symbol in &symbols[..15] {
        logic.apply(symbol, &[]);
    }
    assert_eq!(logic.require_room(), Ok(()));
    logic.apply(symbols[15], &[]);
    assert_eq!(logic.require_room(), Err(Flaw::TooLarge));
}
