use crate::script::Status;
use crate::seeded_tests::open;
use crate::support::progress::Quiet;
use crate::support::stop::Rejection;
use crate::trusted::kernel::Kernel;
use crate::trusted::kernel::unfolding::Premise;

const DECLARATIONS: &str = "locations A, B, C; messages m; actions a, b;
    spec Once = ({}, a).End; spec End = 0; spec Again = ({}, a).Again; spec Near = ({A ->* B}, a).End;
    spec Far = ({A ->* B}, a).End + ({A -/>* B}, tau).End; spec Plain = ({}, a).0; spec Then = ({}, b).({}, a).0;
    net Idle = ({}, tau).Idle; net Later = ({}, tau).Later + ({}, a).0; net Busy = ({}, a).Busy;
    net Link = ({A -> B}, a).0; net Back = ({B -> A}, a).0; net Node = encap(m, [[a.0]]@A);";

/// Whether the rule gives the claim on all its topologies. Each premise has to be true.
#[track_caller]
fn follows(claim: &str, premises: &[&str]) -> bool {
    let lemma = |(index, claim): (usize, &&str)| format!("lemma l{index}: {claim};\n");
    let lemmas: String = premises.iter().chain([&claim]).enumerate().map(lemma).collect();
    let mut prover = open(&format!("{DECLARATIONS}{lemmas}"), None);
    for (index, premise) in premises.iter().enumerate() {
        assert_eq!(prover.check(index, &Quiet).status, Status::Proved, "{premise}");
    }
    let (theory, kernel) = (prover.theory, &mut prover.kernel);
    let mut claims: Vec<_> =
        theory.lemmas.iter().map(|own| theory.claim(&mut kernel.terms, own, &[]).unwrap()).collect();
    let claim = claims.pop().unwrap();
    let premises: Vec<Premise> = claims.into_iter().map(Premise).collect();
    let unfolding = kernel.refines_by(&claim, &premises).unwrap();
    unfolding.refinement.topologies() == unfolding.sides.view_space().assumed()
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
fn a_premise_of_another_store_is_rejected() {
    let mut prover = open(&format!("{DECLARATIONS} lemma l: 0 <= End;"), None);
    let theory = prover.theory;
    let mut other = Kernel::new(theory.store(prover.kernel.terms.budget), false);
    let [own, foreign] =
        [&mut prover.kernel, &mut other].map(|kernel| theory.claim(&mut kernel.terms, &theory.lemmas[0], &[]).unwrap());
    super::assert_rejected(prover.kernel.refines_by(&own, &[Premise(foreign)]), Rejection::IllSorted);
}
