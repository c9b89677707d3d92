//! Evidence counts for the claim that it is about, and for no neighbour of it.

use super::{Evidence, Judge, Status};
use crate::seeded_tests::open;
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result};
use crate::trusted::coverage::{Coverage, Subject};
use crate::trusted::hunt::Violation;
use crate::trusted::kernel::Kernel;
use crate::trusted::property::Model;
use crate::trusted::syntax::Parser;
use crate::trusted::term::{Address, Link, Literal, Term, Value};
use crate::trusted::theory::Theory;
use crate::trusted::topology::Topology;
use std::sync::Arc;

const DECLARATIONS: &str = "
    locations A, B; messages m; actions a, b;
    net Near = ({A -> B}, a).0;
    spec Once = ({}, a).0;
    spec Twice = ({}, a).({}, a).0;
";

/// What a fresh judge says about the second claim, given the evidence about the first.
fn offered(about: &str, claim: &str) -> Result<Status> {
    let mut prover = open(&format!("{DECLARATIONS} lemma about: {about}; lemma claim: {claim};"), None);
    let verdict = prover.check(0, &Quiet);
    let mut judge = Judge::new(Arc::clone(&prover.theory));
    let outcome = judge.weigh(&mut prover.kernel, 1, &[], verdict.evidence.for_judge().expect("there is evidence"));
    assert_eq!(judge.status(1), *outcome.as_ref().unwrap_or(&Status::Unproved));
    outcome
}

#[test]
fn evidence_settles_its_claim_and_the_negation() {
    for (claim, negation) in [
        ("Near = ({A -> B}, a).0", "Near != ({A -> B}, a).0"),
        ("({}, tau).Near ~ Near", "({}, tau).Near !~ Near"),
        ("Near != 0", "Near = 0"),
        ("Near !~ 0", "Near ~ 0"),
        ("({}, nrcv(m)).0 ~ 0 under lossy", "({}, nrcv(m)).0 !~ 0 under lossy"),
        ("({A -/> B}, a).0 = ({}, a).0 under lossy", "({A -/> B}, a).0 != ({}, a).0 under lossy"),
        ("({}, nrcv(m)).0 != 0 under lossy", "({}, nrcv(m)).0 = 0 under lossy"),
        ("Near <= Once under {A -> B}", "Near !<= Once under {A -> B}"),
        ("Near !<= Once", "Near <= Once"),
    ] {
        assert_eq!(offered(claim, claim), Ok(Status::Proved), "{claim}");
        assert_eq!(offered(claim, negation), Ok(Status::Refuted), "{claim}");
    }
}

#[test]
fn evidence_about_another_claim_relation_or_assumption_is_refused() {
    for (about, claim) in [
        ("Near = ({A -> B}, a).0", "Near = ({}, a).0"),
        ("Near = ({A -> B}, a).0", "({A -> B}, a).0 = 0"),
        ("({}, tau).Near ~ Near", "({}, tau).Near = Near"),
        ("({}, tau).Near != Near", "({}, tau).Near !~ Near"),
        ("Near != 0", "Near != ({A -> B}, a).0"),
        ("({}, nrcv(m)).0 ~ 0 under lossy", "({}, nrcv(m)).0 ~ 0"),
        ("({}, nrcv(m)).0 ~ 0 under lossy", "({}, nrcv(m)).0 = 0 under lossy"),
        ("({}, nrcv(m)).0 ~ 0 under lossy", "Near ~ 0 under lossy"),
        ("({}, nrcv(m)).0 !~ 0", "({}, nrcv(m)).0 !~ 0 under lossy"),
        ("({}, nrcv(m)).0 != 0 under lossy", "({}, nrcv(m)).0 !~ 0 under lossy"),
        ("Near = Near under lossy", "Near <= Near under lossy"),
        ("Near = Near", "Near <= Near"),
        ("Near <= Near", "Near = Near"),
        ("Near <= Once under {A -> B}", "Near <= Once"),
        ("Near <= Once under {A -> B}", "Near <= Twice under {A -> B}"),
        ("Near <= Once under {A -> B}, symmetric", "Near <= Once under {A -> B}"),
        ("Near <= Once under {A -> B}", "Near <= Once under {A -> B}, lossy"),
        ("Near !<= Once", "Near !<= Once under {A -> B}"),
        ("Near |= can(a) under {A -> B}", "Near |= can(a)"),
        ("Near |= can(a) under {A -> B}", "Near |= can(b) under {A -> B}"),
        ("Near |= can(a) under {A -> B}", "Near <= Once under {A -> B}"),
        ("Near <= Once under {A -> B}", "Near |= can(a) under {A -> B}"),
        ("Near !|= can(a)", "Near !|= can(a) under {A -> B}"),
    ] {
        assert_eq!(offered(about, claim), Err(Rejection::OtherClaim.into()), "{about} for {claim}");
    }
}

#[test]
fn a_lemma_with_data_variables_needs_every_instance() {
    let claim = "lemma each: forall v: Bool . if(v, Near, 0) + 0 = if(v, Near, 0);";
    let mut prover = open(&format!("{DECLARATIONS}{claim}"), None);
    let mut judge = Judge::new(Arc::clone(&prover.theory));
    let mut statuses = Vec::new();
    prover.check_each(0, &Quiet, &mut |prover, instance| {
        let kernel = &mut prover.kernel;
        let (evidence, values) = (instance.evidence.for_judge().unwrap(), instance.instance());
        let other = [Value::Bool(values[0] == Value::Bool(false))];
        assert!(judge.cite(kernel, 0, &values).is_err());
        assert_eq!(judge.weigh(kernel, 0, &other, evidence), Err(Rejection::OtherClaim.into()));
        assert_eq!(judge.weigh(kernel, 0, &[Value::Int(0)], evidence), Err(Rejection::OtherClaim.into()));
        // The same instance twice counts once.
        (0..2).for_each(|_| _ = judge.weigh(kernel, 0, &values, evidence).unwrap());
        statuses.push(judge.status(0));
    });
    assert_eq!(statuses, [Status::Unproved, Status::Proved]);
}

#[test]
fn only_a_proved_refinement_is_a_premise() {
    let claims = ["Near <= Once under {A -> B}", "Near <= Once", "Near !<= Once", "Near = Near"];
    for (claim, is_premise) in claims.into_iter().zip([true, false, false, false]) {
        let mut prover = open(&format!("{DECLARATIONS} lemma l: {claim};"), None);
        let (verdict, mut judge) = (prover.check(0, &Quiet), Judge::new(Arc::clone(&prover.theory)));
        assert!(judge.cite_refinement(&mut prover.kernel, 0, &[]).is_err(), "{claim}");
        judge.weigh(&mut prover.kernel, 0, &[], verdict.evidence.for_judge().unwrap()).unwrap();
        assert_eq!(judge.cite_refinement(&mut prover.kernel, 0, &[]).is_ok(), is_premise, "{claim}");
        assert!(judge.cite_refinement(&mut prover.kernel, 0, &[Value::Int(0)]).is_err(), "{claim}");
    }
}

#[test]
fn a_lossy_equation_is_no_theorem_and_no_premise() {
    let mut prover = open(&format!("{DECLARATIONS} lemma l: ({{}}, nrcv(m)).0 ~ 0 under lossy;"), None);
    let (verdict, mut judge) = (prover.check(0, &Quiet), Judge::new(Arc::clone(&prover.theory)));
    let kernel = &mut prover.kernel;
    assert_eq!(judge.weigh(kernel, 0, &[], verdict.evidence.for_judge().unwrap()), Ok(Status::Proved));
    assert_eq!(judge.cite(kernel, 0, &[]), Err(Rejection::OtherClaim.into()));
    assert!(judge.cite_into(&mut Default::default(), kernel, 0, &[]).is_err());
}

#[test]
fn a_cycle_has_only_refinements_and_cites_nothing_else_that_is_not_proved() {
    let lemmas = "lemma l: Near <= Once; lemma k: 0 <= 0; lemma equal: Near = 0;";
    let mut prover = open(&format!("{DECLARATIONS}{lemmas}"), None);
    let judge = Judge::new(Arc::clone(&prover.theory));
    assert!(judge.cycle(&mut prover.kernel, &[(0, vec![0, 1]), (1, vec![0])]).is_ok());
    for wrong in [vec![(0, vec![0, 1])], vec![(0, vec![2])], vec![(0, vec![2]), (2, vec![0])]] {
        assert_eq!(judge.cycle(&mut prover.kernel, &wrong).err(), Some(Rejection::OtherClaim.into()), "{wrong:?}");
    }
}

#[test]
fn findings_count_once_they_cover_every_topology_of_their_own_lemma() {
    let mut prover = open(&format!("{DECLARATIONS} lemma l: Near |= not can(b); lemma k: Near |= not can(b);"), None);
    let [own, other] = [0, 1].map(|index| Subject::new(&prover.theory, index, 0));
    let (mut judge, mut coverage) =
        (Judge::new(Arc::clone(&prover.theory)), Coverage::new(&own, Budget::default()).unwrap());
    let half = |subject: &Subject, up: bool| {
        let mut model = Model::new(subject, Budget::default()).unwrap();
        let half = model.space().cube(&[Literal::new(Address(0), Address(1), up)]).unwrap();
        model.examine(&half, &Quiet).unwrap().findings
    };
    coverage.add(&half(&own, true)).unwrap();
    assert_eq!(
        judge.weigh(&mut prover.kernel, 0, &[], Evidence::Coverage(&coverage)),
        Err(Rejection::OtherClaim.into())
    );
    assert_eq!(coverage.add(&half(&other, false)), Err(Rejection::OtherClaim.into()));
    coverage.add(&half(&own, false)).unwrap();
    assert_eq!(judge.weigh(&mut prover.kernel, 0, &[], Evidence::Coverage(&coverage)), Ok(Status::Proved));
}

const COUNTER: &str = "locations A, B; proc P(n: Nat) = sense(B, tau.P(n + 1), 0);";

/// The first state, and those of the next steps, on the topology with just `A -> B`.
fn counting(subject: &Subject, steps: usize) -> (Model, Vec<(Term, Topology)>) {
    let mut model = Model::new(subject, Budget::default()).unwrap();
    let topology = Topology::new(vec![Link { from: Address(0), to: Address(1) }]);
    let mut run = vec![(0, topology.clone())];
    for index in 0..steps {
        model.expand(run[index].0).unwrap();
        run.push((model.graph().row(run[index].0)[0].1, topology.clone()));
    }
    let run = run.into_iter().map(|(state, topology)| (model.term(state), topology)).collect();
    (model, run)
}

#[test]
fn a_violation_proves_a_negated_claim_and_no_other() {
    let claim = "[[P(0)]]@A !|= always(A.n < 1)";
    let mut prover = open(&format!("{COUNTER} lemma l: {claim}; lemma k: {claim};"), None);
    let subject = Subject::new(&prover.theory, 0, 0);
    let (mut model, run) = counting(&subject, 1);
    let violation = Violation::replay(&subject, &mut model.terms, &run).unwrap();
    let mut judge = Judge::new(Arc::clone(&prover.theory));
    let mut weigh = |index: usize| judge.weigh(&mut prover.kernel, index, &[], Evidence::Violation(&violation));
    assert_eq!([weigh(1), weigh(0)], [Err(Rejection::OtherClaim.into()), Ok(Status::Proved)]);
}

#[test]
fn a_violation_on_more_addresses_counts_only_under_any_size_and_for_its_own_script() {
    let claim = "[[P(0)]]@A |= always(A.n < 1)";
    let script = format!("{COUNTER} lemma any: {claim} under any_size; lemma declared: {claim} by induction;");
    let [own, other] = [(); 2].map(|()| open(&script, None).theory);
    let enlarged = |theory: &Arc<Theory>| theory.enlarged(Parser::new(|_, _, _| None), &[2]).unwrap();
    let status = |theory: &Arc<Theory>, about: usize, claim: usize| {
        let subject = Subject::new(theory, about, 0);
        let (mut model, run) = counting(&subject, 1);
        let mut judge = Judge::new(Arc::clone(&own));
        let violation = Violation::replay(&subject, &mut model.terms, &run).unwrap();
        let mut kernel = Kernel::new(own.store(Budget::default()), false);
        let outcome = judge.weigh(&mut kernel, claim, &[], Evidence::Violation(&violation));
        assert_eq!(outcome.is_ok(), judge.status(claim) == Status::Refuted);
        judge.status(claim)
    };
    assert_eq!([status(&own, 1, 1), status(&enlarged(&own), 0, 0)], [Status::Refuted; 2]);
    let misses =
        [status(&enlarged(&own), 1, 1), status(&enlarged(&other), 0, 0), status(&other, 0, 0), status(&own, 0, 1)];
    assert_eq!(misses, [Status::Unproved; 4]);
}

#[test]
fn a_subject_takes_only_values_of_its_sorts() {
    let script = "locations A; sort S = {s(Nat, Loc)}; lemma l: forall x: S . [[0]]@A |= always(true) by induction;";
    let theory = open(script, None).theory;
    let value = |number: i64, address: u8| Value::built(0, vec![Value::Int(number), Value::Address(Address(address))]);
    assert_eq!(Subject::with_values(&theory, 0, &[value(7, 0)]).unwrap().values(), [value(7, 0)]);
    for wrong in [vec![], vec![value(-1, 0)], vec![value(7, 1)], vec![Value::Int(0)]] {
        assert!(Subject::with_values(&theory, 0, &wrong).is_none(), "{wrong:?}");
    }
}
