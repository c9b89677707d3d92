use super::unfolding::cited;
use crate::seeded_tests::open;
use crate::support::stop::{Result, Stop};
use crate::trusted::kernel::cycle::Member;

const DECLARATIONS: &str = "locations A, B; actions a, b;
    spec S = ({}, a).T; spec T = ({}, b).S; spec Again = ({}, a).Again; spec Either = ({}, a).Either + ({}, b).Either;
    net X = ({}, a).Y; net Y = ({}, b).X;";

/// `Bad` cannot be evaluated, and neither can what `Count(1)` leads to.
const FAULTY: &str = "sort Bit = 0..1; net Count(x: Bit) = ({}, a).Count(x + 1); fun up(x: Bit): Bit = x + 1;
    net Broken(x: Bit) = if(up(x) == 0, ({}, a).0); net Bad = Broken(1);";

#[track_caller]
fn hold_together(items: &str, claims: &[&str], premises: &[&str]) -> bool {
    outcome(items, claims, premises).unwrap()
}

/// Whether the rule stops at an error of the script.
#[track_caller]
fn meet_an_error(items: &str, claims: &[&str]) -> bool {
    matches!(outcome(items, claims, &[]), Err(Stop::Invalid(_)))
}

/// Whether the rule gives the claims, if each may cite all of them and the premises.
#[track_caller]
fn outcome(items: &str, claims: &[&str], premises: &[&str]) -> Result<bool> {
    let lemma = |(index, claim): (usize, &&str)| format!("lemma l{index}: {claim};\n");
    let lemmas: String = premises.iter().chain(claims).enumerate().map(lemma).collect();
    let mut prover = open(&format!("{DECLARATIONS}{items}{lemmas}"), None);
    let cited = cited(&mut prover, premises.len());
    let (theory, kernel) = (&prover.theory, &mut prover.kernel);
    let claims = theory.lemmas[premises.len()..].iter().map(|own| theory.claim(&mut kernel.terms, own, &[]).unwrap());
    let member = Member { claims: claims.collect(), cited, assumed: vec![0] };
    Ok(kernel.refines_together(&[member])?.refinements.is_some())
}

#[test]
fn claims_answer_each_others_steps_and_all_must_hold() {
    assert!(hold_together("", &["X <= S", "Y <= T"], &[]));
    assert!(!hold_together("", &["X <= S"], &[]));
    assert!(!hold_together("", &["X <= S", "Y <= T", "X <= T"], &[]));
    assert!(hold_together("", &["X <= X", "Y <= Y"], &[]));
    assert!(!hold_together("", &["X <= Y", "Y <= X"], &[]));
}

#[test]
fn a_claim_counts_only_under_its_own_assumption() {
    let (up, down) = ("Y <= T under {A -> B}", "Y <= T under {A -/> B}");
    assert!(hold_together("", &["X <= S", up, down], &[]));
    assert!(hold_together("", &["X <= S", up], &[down]));
    assert!(!hold_together("", &["X <= S", up], &[]));
    assert!(!hold_together("", &["X <= S", "Y <= T under symmetric"], &[]));
    assert!(!hold_together("", &["X <= S", "Y <= T under lossy"], &[]));
    assert!(hold_together("", &["X <= S under lossy", "Y <= T under lossy"], &[]));
}

#[test]
fn a_cycle_of_silent_steps_pays_only_where_one_of_its_states_does_the_action() {
    let claims = ["U <= Again", "V <= Again"];
    assert!(hold_together("net U = ({}, tau).V; net V = ({}, tau).U + ({}, a).U;", &claims, &[]));
    assert!(!hold_together("net U = ({}, tau).V; net V = ({}, tau).U;", &claims, &[]));
    assert!(!hold_together("net U = ({}, tau).V; net V = ({}, tau).U + ({A -> B}, a).U;", &claims, &[]));
    assert!(!hold_together("net U = ({A -> B}, tau).V; net V = ({}, a).U;", &claims, &[]));
    let each_on_a_half = "net U = ({}, tau).V + ({A -> B}, a).U; net V = ({}, tau).U + ({A -/> B}, a).U;";
    assert!(hold_together(each_on_a_half, &claims, &[]));
}

#[test]
fn each_owed_action_has_its_own_way() {
    let claims = ["U <= Either", "V <= Either"];
    assert!(hold_together("net U = ({}, tau).V + ({}, a).U; net V = ({}, tau).U + ({}, b).U;", &claims, &[]));
    assert!(!hold_together("net U = ({}, tau).V + ({}, a).U; net V = ({}, tau).U + ({}, a).U;", &claims, &[]));
    let forks =
        "spec Forks = ({}, a).Forks + ({}, a).End; spec End = 0; net U = ({}, tau).V; net V = ({}, tau).U + ({}, a).U;";
    assert!(!hold_together(forks, &["U <= Forks", "V <= Forks"], &[]));
}

#[test]
fn a_case_counts_only_if_it_ends_in_a_step() {
    assert!(!hold_together("", &["Y <= S", "Y <= S"], &[]));
    assert!(!hold_together("", &["X <= 0", "X <= 0 under {A -> B}", "X <= 0 under {A -/> B}"], &[]));
    assert!(!hold_together("", &["0 <= S", "0 <= S"], &[]));
}

#[test]
fn a_member_may_leave_its_topologies_to_a_case() {
    let lemmas = "lemma all: X <= S; lemma own: X <= S; lemma next: Y <= T;";
    let mut prover = open(&format!("{DECLARATIONS}{lemmas}"), None);
    let (theory, kernel) = (&prover.theory, &mut prover.kernel);
    let mut hold = |cites: [usize; 3]| {
        let member = |(lemma, other)| {
            let claims = vec![theory.claim(&mut kernel.terms, lemma, &[]).unwrap()];
            Member { claims, cited: Default::default(), assumed: vec![other] }
        };
        let members: Vec<Member> = theory.lemmas.iter().zip(cites).map(member).collect();
        kernel.refines_together(&members).unwrap().refinements.is_some()
    };
    assert!(hold([1, 2, 0]));
    assert!(!hold([1, 0, 0]));
}

#[test]
fn what_is_paid_on_symmetric_topologies_is_paid_on_no_others() {
    let items = "net U = ({}, tau).V; net V = ({}, tau).U + ({B -> A}, a).U;";
    let (both_ways, symmetric) = ("under {A - B}", "under {A -> B}, symmetric");
    let hold = |first: &str, second: &str| {
        hold_together(items, &[&format!("U <= Again {first}"), &format!("V <= Again {second}")], &[])
    };
    assert!(hold(both_ways, symmetric) && hold(symmetric, both_ways));
    assert!(!hold("under {A -> B}", symmetric) && !hold(symmetric, "under {A -> B}"));
}

#[test]
fn a_fault_counts_on_just_the_topologies_that_meet_it() {
    let items = &format!("{FAULTY} net U = ({{}}, tau).V; net V = ({{}}, a).U + encap(Msg, {{A -> B}} |> Bad);");
    assert!(hold_together(items, &["U <= Again under {A -/> B}", "V <= Again under {A -/> B}"], &[]));
    assert!(meet_an_error(items, &["U <= Again", "V <= Again"]));
    assert!(meet_an_error(items, &["U <= Again under {A -/> B}", "V <= Again under {B -/> A}"]));
    assert!(!hold_together(items, &["U <= Again", "V <= Again under {A -/> B}"], &[]));
}

#[test]
fn a_fault_is_no_lack_of_steps_and_no_case_of_itself() {
    for claim in ["Bad <= 0", "Bad <= Again", "Bad <= Bad", "0 <= Bad"] {
        assert!(meet_an_error(FAULTY, &[claim, claim]), "{claim}");
    }
    let items = &format!("{FAULTY} net U = ({{}}, a).U + ({{}}, tau).Bad;");
    assert!(meet_an_error(items, &["U <= Again"]));
    assert!(meet_an_error(items, &["U <= Again", "Bad <= Again"]));
}

#[test]
fn no_member_stands_for_a_target_with_an_error() {
    let claims = ["Count(0) <= Again", "Count(1) <= Again"];
    assert!(hold_together(&FAULTY.replace("Count(x + 1)", "Count(1 - x)"), &claims, &[]));
    assert!(!hold_together(FAULTY, &claims, &[]));
}

#[test]
fn a_fault_of_the_spec_may_hide_an_owed_action() {
    let specification = |value: u8| {
        format!(
            "{FAULTY} net U = ({{}}, a).U; spec Hazy(x: Bit) = ({{}}, a).Hazy(x) + if(up({value} * x) == 0, ({{}}, b).0);"
        )
    };
    assert!(hold_together(&specification(0), &["U <= Hazy(1)"], &[]));
    assert!(meet_an_error(&specification(1), &["U <= Hazy(1)"]));
}
