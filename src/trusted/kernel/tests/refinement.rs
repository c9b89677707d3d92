use super::{assert_rejected, by};
use crate::script::Prover;
use crate::search::normalize::Normalizer;
use crate::seeded_tests::open;
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::Theorem;
use crate::trusted::kernel::refinement::WrittenObligations;
use crate::trusted::rules::Rule;
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::{Address, Literal, Term};
use crate::trusted::topology::Space;

/// A claim, and obligations that are each offered on all topologies.
struct Offer {
    prover: Prover,
    claim: Claim,
    obligations: WrittenObligations,
    expansions: Vec<Theorem>,
}

impl Offer {
    fn new(claims: &[&str]) -> Offer {
        let lemmas: String =
            claims.iter().enumerate().map(|(index, claim)| format!("lemma l{index}: {claim};\n")).collect();
        let declarations = "locations A, B; messages m; actions a;
            spec Once = ({}, a).End; spec End = 0; spec Near = ({A ->* B}, a).End; spec Far = ({}, a).End + ({A -/>* B}, tau).End;
            net Idle = ({}, tau).Idle; net Later = ({}, tau).Later + ({}, a).0;";
        let mut prover = open(&format!("{declarations}{lemmas}"), None);
        let theory = prover.theory.clone();
        let kernel = &mut prover.kernel;
        let pairs: Vec<[Term; 2]> =
            theory.lemmas.iter().map(|lemma| theory.sides(&mut kernel.terms, lemma, &[]).unwrap()).collect();
        let claim = theory.claim(&mut kernel.terms, &theory.lemmas[0], &[]).unwrap();
        let everything =
            Space::new(&kernel.manager, &kernel.terms.labels, &claim.assumption).unwrap().assumed().clone();
        let obligations = pairs.iter().map(|&pair| (pair.into(), everything.clone())).collect();
        let expansions = pairs
            .iter()
            .flatten()
            .filter_map(|&term| Normalizer::new(kernel, &Quiet).head_normal_form(term).ok())
            .collect();
        Offer { prover, claim, obligations, expansions }
    }

    fn check(mut self) -> Result<()> {
        let kernel = &mut self.prover.kernel;
        let mut sides = kernel.expanded_sides(&self.claim, &self.expansions)?;
        let obligations = sides.numbered(&mut kernel.terms, &self.obligations)?;
        let is_whole = kernel.refines(&mut sides, &obligations)?.topologies() == sides.topologies();
        if is_whole { Ok(()) } else { Err(Rejection::MissingObligation.into()) }
    }
}

#[test]
fn a_closed_set_is_accepted() {
    assert_eq!(Offer::new(&["Later <= Once", "0 <= End"]).check(), Ok(()));
    assert_eq!(Offer::new(&["({A -> B}, a).0 <= Once under {A -> B}", "0 <= End"]).check(), Ok(()));
    assert_eq!(Offer::new(&["({}, a).({}, tau).0 <= ({}, a).0", "({}, tau).0 <= 0", "0 <= 0"]).check(), Ok(()));
}

#[test]
fn an_obligation_may_not_be_left_out() {
    assert_rejected(Offer::new(&["Later <= Once"]).check(), Rejection::MissingObligation);
    let mut without_claim = Offer::new(&["Later <= Once", "0 <= End"]);
    without_claim.obligations.shift_remove_index(0);
    assert_rejected(without_claim.check(), Rejection::MissingObligation);
    let mut too_narrow = Offer::new(&["({A -> B}, a).0 <= Once under {A -> B}", "0 <= End"]);
    too_narrow.claim.assumption.constraints.clear();
    assert_rejected(too_narrow.check(), Rejection::MissingObligation);
}

#[test]
fn an_owed_action_may_not_be_put_off_around_a_tau_loop() {
    assert_rejected(Offer::new(&["Idle <= Once", "0 <= End"]).check(), Rejection::OwedActionPostponed);
    assert_rejected(Offer::new(&["({A -> B}, a).0 <= Once", "0 <= End"]).check(), Rejection::OwedActionPostponed);
}

#[test]
fn waiting_and_giving_up_need_the_spec_to_allow_them() {
    assert_rejected(
        Offer::new(&["({}, tau).0 <= Near under {A -/> B}", "0 <= Near"]).check(),
        Rejection::MissingObligation,
    );
    assert_eq!(Offer::new(&["({}, a).0 + ({A -/> B}, tau).0 <= Far", "0 <= End"]).check(), Ok(()));
    assert_rejected(Offer::new(&["({}, a).0 + ({}, tau).0 <= Far", "0 <= End"]).check(), Rejection::MissingObligation);
}

#[test]
fn each_step_of_a_network_on_the_right_must_be_matched_at_once() {
    assert_rejected(
        Offer::new(&["({}, tau).({}, a).0 <= ({}, a).0", "({}, a).0 <= ({}, a).0", "0 <= 0"]).check(),
        Rejection::MissingObligation,
    );
    assert_rejected(
        Offer::new(&["({? -> A}, nrcv(m)).0 <= ({}, nrcv(m)).0", "0 <= 0"]).check(),
        Rejection::MissingObligation,
    );
}

#[test]
fn a_branching_equation_may_not_be_used() {
    let mut offer = Offer::new(&["({}, a).({A -> B}, tau).0 <= Once", "0 <= End", "({}, a).0 <= Once"]);
    let shorter = offer.obligations.keys()[2].0;
    offer.expansions[0] = by(&mut offer.prover.kernel, offer.claim.left, shorter, &[Rule::T2]);
    assert_rejected(offer.check(), Rejection::NotStrong);
}

#[test]
fn each_network_needs_its_head_normal_form() {
    let mut offer = Offer::new(&["Later <= Once", "0 <= End"]);
    offer.expansions.remove(0);
    assert_rejected(offer.check(), Rejection::NotHeadNormal);
}

#[test]
fn an_obligation_may_not_fix_the_links_from_the_sender() {
    let mut offer = Offer::new(&["({? -> A}, tau).0 <= End", "0 <= End"]);
    let kernel = &offer.prover.kernel;
    let mut space = Space::new(&kernel.manager, &kernel.terms.labels, &offer.claim.assumption).unwrap();
    offer.obligations[1] = space.cube(&[Literal::new(Address::UNKNOWN, Address(0), true)]).unwrap();
    assert_rejected(offer.check(), Rejection::IllSorted);
}
