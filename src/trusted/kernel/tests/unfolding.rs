use crate::script::{Prover, Status};
use crate::seeded_tests::open;
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result};
use crate::trusted::judge::Judge;
use crate::trusted::kernel::Kernel;
use crate::trusted::kernel::premises::{Cited, Premise};
use std::sync::Arc;

const DECLARATIONS: &str = "locations A, B, C; messages m; actions a, b;
    spec Once = ({}, a).End; spec End = 0; spec Again = ({}, a).Again; spec Near = ({A ->* B}, a).End;
    spec Far = ({A ->* B}, a).End + ({A -/>* B}, tau).End; spec Plain = ({}, a).0; spec Then = ({}, b).({}, a).0;
    net Idle = ({}, tau).Idle; net Later = ({}, tau).Later + ({}, a).0; net Busy = ({}, a).Busy;
    net Link = ({A -> B}, a).0; net Back = ({B -> A}, a).0; net Node = encap(m, [[a.0]]@A);";

/// Whether the rule gives the claim on all its topologies. Each premise has to be true.
#[track_caller]
fn follows(claim: &str, premises: &[&str]) -> bool {
    outcome(claim, premises).unwrap()
}

#[track_caller]
fn outcome(claim: &str, premises: &[&str]) -> Result<bool> {
    let lemma = |(index, claim): (usize, &&str)| format!("lemma l{index}: {claim};\n");
    let lemmas: String = premises.iter().chain([&claim]).enumerate().map(lemma).collect();
    let mut prover = open(&format!("{DECLARATIONS}{lemmas}"), None);
    let cited = cited(&mut prover, premises.len());
    let claim = prover.theory.claim(&mut prover.kernel.terms, &prover.theory.lemmas[premises.len()], &[]).unwrap();
    let (refinement, unfolding) = prover.kernel.refines_by(&claim, &cited)?;
    Ok(refinement.topologies() == unfolding.sides.view_space().assumed())
}

/// The first lemmas of the script. Each has to be true.
#[track_caller]
pub(super) fn cited(prover: &mut Prover, count: usize) -> Cited {
    let (mut judge, mut cited) = (Judge::new(Arc::clone(&prover.theory)), Cited::default());
    for index in 0..count {
        let verdict = prover.check(index, &Quiet);
        let status = judge.weigh(&mut prover.kernel, index, &[], verdict.evidence.for_judge().unwrap());
        assert_eq!(status, Ok(Status::Proved), "{}", verdict.name);
    }
    (0..count).for_each(|index| judge.cite_into(&mut cited, &mut prover.kernel, index, &[]).unwrap());
    cited
}

#[test]
fn each_step_needs_a_premise_with_its_sides() {
    assert!(follows("({}, a).Idle <= Once", &["Idle <= End"]));
    assert!(!follows("({}, a).Idle <= Once", &[]));
    assert!(!follows("({}, a).Idle <= Once", &["0 <= End"]));
    assert!(!follows("({}, a).Busy <= Once", &["Busy <= Again"]));
    assert!(!follows("({}, a).Idle + ({}, b).Idle <= Once", &["Idle <= End"]));
}

#[test]
fn a_name_is_its_definition() {
    assert!(follows("({}, tau).Node <= Once", &["encap(m, [[a.0]]@A) <= Once"]));
    assert!(follows("({}, tau).({A -> B}, a).0 <= Once under {A -> B}", &["Link <= Once under {A -> B}"]));
    assert!(follows("({}, a).Idle <= Once", &["Idle <= 0"]));
}

#[test]
fn a_loop_answers_a_step_and_pays_only_by_doing_the_action() {
    assert!(follows("Idle <= End", &[]));
    assert!(follows("Busy <= Again", &[]));
    assert!(follows("Later <= Once", &["0 <= End"]));
    assert!(!follows("Idle <= Once", &["Idle <= End", "0 <= End", "Later <= Once"]));
    assert!(!follows("(rec X . ({}, tau).X) <= Once", &[]));
    assert!(!follows("(rec X . ({}, tau).X + ({A -> B}, tau).Later) <= Once", &["Later <= Once"]));
    assert!(follows("(rec X . ({}, tau).X + ({}, tau).Later) <= Once", &["Later <= Once"]));
}

#[test]
fn an_action_is_owed_just_where_its_constraint_is_met() {
    assert!(follows("0 <= Near under {A -/> B, A -/> C}", &[]));
    assert!(!follows("0 <= Near under {A -/> B}", &[]));
    assert!(!follows("Link <= Near", &["0 <= End"]));
}

#[test]
fn waiting_and_giving_up_need_the_spec_to_allow_them() {
    let isolated = "under {A -/> B, A -/> C}";
    assert!(follows(&format!("({{}}, tau).0 <= Far {isolated}"), &["0 <= 0"]));
    assert!(!follows("({}, tau).0 + ({}, a).0 <= Far", &["0 <= 0"]));
    assert!(!follows(&format!("({{}}, tau).0 <= Near {isolated}"), &[&format!("0 <= Near {isolated}")]));
}

#[test]
fn a_premise_counts_only_under_its_own_assumption() {
    let link = "Link <= Once under {A -> B}";
    assert!(follows("({A -> B}, tau).Link <= Once under {A -> B, B -> C}", &[link]));
    assert!(!follows("({}, tau).Link <= Once", &[link]));
    assert!(!follows("({}, tau).Link <= Once under {A ->* B}", &[link]));
    let path = "Later <= Once under {A ->* B}";
    assert!(follows("({}, tau).Later <= Once under {A -> C, C -> B}", &[path]));
    assert!(!follows("({}, tau).Later <= Once under {A -> C}", &[path]));
}

#[test]
fn a_symmetric_premise_says_nothing_about_one_way_links() {
    let back = "Back <= Once under {A -> B}, symmetric";
    assert!(follows("({}, tau).Back <= Once under {B -> A}, symmetric", &[back]));
    assert!(follows("({}, tau).Back <= Once under {A -> B, C, B -> A, C, C -> A, B}", &[back]));
    assert!(!follows("({}, tau).Back <= Once under {A -> B}", &[back]));
    assert!(follows("({}, tau).Back <= Once under {A -> B}, symmetric", &["Back <= Once under {B -> A}"]));
}

#[test]
fn a_premise_is_lossy_just_if_the_claim_is() {
    let (drops, needs) = ("({A -/> B}, b).0", "({A -/> B}, a).0");
    assert!(follows("({}, tau).Later <= Once under lossy", &["Later <= Once under lossy"]));
    assert!(!follows(
        &format!("({{}}, tau).{drops} <= 0 under {{A -> B}}, lossy"),
        &[&format!("{drops} <= 0 under {{A -> B}}")]
    ));
    assert!(!follows(&format!("({{}}, tau).{needs} <= Once"), &[&format!("{needs} <= Once under lossy")]));
}

#[test]
fn premises_about_the_claim_are_cases() {
    let (up, down) = ("Later <= Once under {A -> B}", "Later <= Once under {A -/> B}");
    assert!(follows("Later <= Once", &[up, down]));
    assert!(!follows("Later <= Once", &[up]));
    assert!(!follows("Link <= Once", &["Link <= Once under {A -> B}", "0 <= End"]));
}

#[test]
fn premises_are_not_chained() {
    let isolated = "under {A -/> B, A -/> C}";
    assert!(!follows(
        &format!("({{}}, tau).0 <= Near {isolated}"),
        &["({}, tau).0 <= 0", &format!("0 <= Near {isolated}")]
    ));
}

#[test]
fn a_spec_does_not_stand_for_a_network_of_the_same_shape() {
    let (slow, premise) = ("({}, b).({}, tau).({}, a).0", "({}, tau).({}, a).0 <= Plain");
    assert!(follows(&format!("{slow} <= Then"), &[premise]));
    assert!(!follows(&format!("{slow} <= ({{}}, b).({{}}, a).0"), &[premise]));
}

#[test]
fn each_step_of_a_network_on_the_right_must_be_matched_at_once() {
    assert!(!follows("({}, tau).({}, a).0 <= ({}, a).0", &["({}, a).0 <= ({}, a).0", "0 <= 0"]));
    assert!(!follows("({? -> A}, nrcv(m)).0 <= ({}, nrcv(m)).0", &["0 <= 0"]));
    assert!(follows("({? -> A}, nrcv(m)).0 + ({? -/> A}, nrcv(m)).0 <= ({}, nrcv(m)).0", &["0 <= 0"]));
}

#[test]
fn a_strong_equation_makes_terms_the_same_side() {
    let (padded, later) = ("Later + 0 ||_ 0", "Later <= Once");
    let equation = format!("{padded} = Later");
    for claim in [format!("{padded} <= Once"), format!("({{}}, tau).({padded}) <= Once")] {
        assert!(follows(&claim, &[&equation, later]));
        assert!(follows(&claim, &[&format!("Later ~ {padded}"), later]));
        assert!(!follows(&claim, &[&equation]));
    }
    assert!(!follows(&format!("({{}}, tau).({padded}) <= Once"), &[later]));
    assert!(follows(&format!("({{}}, b).Later <= ({{}}, b).({padded})"), &[&equation, "Later <= Later"]));
    assert!(follows("({}, a).(0 | 0) <= Once", &["0 | 0 = 0", "0 <= 0"]));
}

#[test]
fn an_expansion_gives_the_first_steps() {
    assert!(follows("Node <= Once", &["Node = ({}, a).0", "0 <= End"]));
    assert!(follows("Node <= Once", &["({}, a).0 = Node", "0 <= End"]));
    assert!(!follows("Node <= Once", &["0 <= End"]));
    assert!(!follows("Node <= Again", &["Node = ({}, a).0", "0 <= End"]));
}

#[test]
fn a_weaker_equation_is_rejected() {
    let (gated, open) = ("({}, b).({A -> B}, tau).({}, a).0", "({}, b).({}, a).0");
    let premises = [&format!("{gated} = {open}")[..], &format!("{open} <= Then")];
    super::assert_rejected(outcome(&format!("{gated} <= Then"), &premises), Rejection::NotStrong);
    super::assert_rejected(outcome("0 <= 0", &["({A -> B}, tau).Link ~ Link"]), Rejection::NotStrong);
}

#[test]
fn a_premise_of_another_store_is_rejected() {
    let mut prover = open(&format!("{DECLARATIONS} lemma l: 0 <= End;"), None);
    let theory = prover.theory;
    let mut other = Kernel::new(theory.store(prover.kernel.terms.budget), false);
    let [own, foreign] =
        [&mut prover.kernel, &mut other].map(|kernel| theory.claim(&mut kernel.terms, &theory.lemmas[0], &[]).unwrap());
    let cited = Cited { refinements: vec![Premise(foreign)], ..Cited::default() };
    super::assert_rejected(prover.kernel.refines_by(&own, &cited), Rejection::IllSorted);
}
