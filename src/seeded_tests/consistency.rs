//! On scripts that have errors: a claim and its negation are never both proved, a verdict holds however the errors
//! are mended, and no optimisation changes one.

use super::faulty_scripts::{RecursiveProof, Script};
use super::{open_as, seeds};
use crate::report::certificate::Writer;
use crate::script::{Plan, Settings, Status};
use crate::support::limits::Budget;
use crate::support::progress::Quiet;

const CLAIMS: usize = 8;
const WITH_ERRORS: u8 = 3;

fn plain() -> Settings {
    Settings { budget: Budget { states: 3000, ..Budget::default() }, ..Settings::default() }
}

/// The settings with one optimisation switched.
fn switches() -> [(&'static str, Settings); 7] {
    let with_budget = |budget: Budget| Settings { budget, ..plain() };
    let with_plan = |plan: Plan| Settings { plan, ..plain() };
    let split = |threads: usize, uses_symmetry: bool| Settings {
        plan: Plan { always_splits: true, uses_symmetry, ..Plan::default() },
        ..with_budget(Budget { threads: Some(threads), ..plain().budget })
    };
    [
        ("all sums deferred", with_budget(Budget { most_listed: 0, ..plain().budget })),
        ("inner sums deferred", with_budget(Budget { most_listed: 3, ..plain().budget })),
        ("Step", with_budget(Budget { states_by_axioms: 0, ..plain().budget })),
        ("no symmetry", with_plan(Plan { uses_symmetry: false, ..Plan::default() })),
        ("split", split(1, true)),
        ("split on threads", split(2, false)),
        ("proofs kept", Settings { keeps_proofs: true, ..plain() }),
    ]
}

/// Of each lemma, or of every second one: the claims without their negations.
fn statuses(text: &str, settings: Settings, stride: usize) -> Vec<Status> {
    let mut prover = open_as(text, None, settings);
    let mut statuses = Vec::new();
    for index in (0..2 * CLAIMS).step_by(stride) {
        let verdict = prover.check(index, &Quiet);
        let internal = verdict.diagnostics.iter().find(|error| error.message.contains("internal error"));
        assert!(internal.is_none(), "l{index}: {internal:?}\n{text}");
        statuses.push(verdict.status);
    }
    statuses
}

/// A limit says nothing, and may come sooner or later.
fn agree(one: Status, other: Status) -> bool {
    one == other || one == Status::Limit || other == Status::Limit
}

fn opposite(status: Status) -> Status {
    match status {
        Status::Proved => Status::Refuted,
        Status::Refuted => Status::Proved,
        other => other,
    }
}

#[test]
fn a_verdict_agrees_with_that_of_the_negation_and_holds_however_the_errors_are_mended() {
    let (mut claims, mut errors, mut decided) = (0, 0, 0);
    for seed in seeds(100) {
        let script = Script::new(seed, CLAIMS);
        let text = script.text(WITH_ERRORS);
        let faulty = statuses(&text, plain(), 1);
        let mended = statuses(&script.text((seed % 3) as u8), plain(), 2);
        for (index, claim) in script.claims.iter().enumerate() {
            let (own, negated) = (faulty[2 * index], faulty[2 * index + 1]);
            let lacks_proof = |status: Status| claim.is_written && status == Status::Unproved;
            assert!(
                agree(own, opposite(negated)) || lacks_proof(own),
                "seed {seed}: l{} is {own:?}, and its negation {negated:?}\n{text}",
                2 * index
            );
            let is_decided = matches!(own, Status::Proved | Status::Refuted);
            if is_decided && !claim.reads_nodes {
                assert!(
                    agree(own, mended[index]) || lacks_proof(mended[index]),
                    "seed {seed}: l{} is {own:?}, and {:?} once mended\n{text}",
                    2 * index,
                    mended[index]
                );
            }
            claims += 1;
            decided += usize::from(is_decided);
            errors += usize::from(negated == Status::Unproved);
        }
    }
    println!("{claims} claims: {decided} decided, {errors} with an error");
    assert!(
        errors * 8 > claims && decided * 3 > claims,
        "of {claims} claims, {decided} were decided and {errors} had an error"
    );
}

#[test]
fn no_optimisation_changes_a_verdict() {
    let seeds = seeds(20);
    println!("{} claims", (seeds.end - seeds.start) as usize * CLAIMS);
    for seed in seeds {
        let text = Script::new(seed, CLAIMS).text(WITH_ERRORS);
        let expected = statuses(&text, plain(), 2);
        for (switch, settings) in switches() {
            for (index, (&wanted, found)) in expected.iter().zip(statuses(&text, settings, 2)).enumerate() {
                assert!(
                    agree(wanted, found),
                    "seed {seed}: l{} is {wanted:?}, but {found:?} with {switch}\n{text}",
                    2 * index
                );
            }
        }
    }
}

#[test]
fn a_certificate_verifies_just_the_lemmas_that_were_proved() {
    let (lemmas, settings) = (Vec::from_iter(0..2 * CLAIMS), Settings { keeps_proofs: true, ..plain() });
    for seed in seeds(25) {
        let text = Script::new(seed, CLAIMS).text(WITH_ERRORS);
        let (mut prover, mut writer) = (open_as(&text, None, settings), Writer::default());
        let mut checked = Vec::new();
        for &index in &lemmas {
            let verdict =
                prover.check_each(index, &Quiet, &mut |prover, instance| writer.add(&mut prover.kernel, instance));
            checked.push(verdict.status == Status::Proved);
        }
        let verdicts = open_as(&text, None, plain()).verify(&lemmas, writer.finish().as_bytes(), &Quiet).unwrap();
        let verified: Vec<bool> = verdicts.iter().map(|verdict| verdict.status == Status::Proved).collect();
        assert_eq!(verified, checked, "seed {seed}\n{text}");
    }
}

/// Of all lemmas. Their certificate verifies just those that are proved.
fn certified_statuses(text: &str) -> Vec<Status> {
    let (mut prover, mut writer) = (open_as(text, None, Settings { keeps_proofs: true, ..plain() }), Writer::default());
    let lemmas = Vec::from_iter(0..prover.theory.lemmas.len());
    let mut statuses = vec![Status::Unproved; lemmas.len()];
    for (index, _) in prover.plan(&[]) {
        let verdict = prover.check_each(index, &Quiet, &mut |prover, own| writer.add(&mut prover.kernel, own));
        let internal = verdict.diagnostics.iter().find(|error| error.message.contains("internal error"));
        assert!(internal.is_none(), "l{index}: {internal:?}\n{text}");
        statuses[index] = verdict.status;
    }
    let verdicts = open_as(text, None, plain()).verify(&lemmas, writer.finish().as_bytes(), &Quiet).unwrap();
    for (verdict, &status) in verdicts.iter().zip(&statuses) {
        assert_eq!(verdict.status == Status::Proved, status == Status::Proved, "{}\n{text}", verdict.name);
    }
    statuses
}

/// What a written proof decides in spite of errors, the automatic prover finds too, however they are mended.
fn assert_holds_once_mended(proof_of: fn(u64) -> RecursiveProof) {
    let (mut scripts, mut proved_beside_error, mut stopped_by_error, mut refuted) = (0, 0, 0, 0);
    for seed in seeds(120) {
        let proof = proof_of(seed);
        let text = proof.written(WITH_ERRORS);
        let written = certified_statuses(&text);
        for beyond in 0..WITH_ERRORS {
            let mended = certified_statuses(&proof.automatic(beyond));
            for (index, (&own, &truth)) in written.iter().zip(&mended).enumerate() {
                let is_right = own == Status::Unproved || agree(own, truth);
                assert!(is_right, "seed {seed}: l{index} is {own:?}, and {truth:?} with Beyond = {beyond}\n{text}");
            }
        }
        let has_error = certified_statuses(&proof.without_errors(WITH_ERRORS)) == [Status::Unproved];
        let works_once_mended = certified_statuses(&proof.written(1)).iter().all(|&status| status == Status::Proved);
        scripts += 1;
        proved_beside_error += usize::from(has_error && written.contains(&Status::Proved));
        stopped_by_error += usize::from(works_once_mended && written.contains(&Status::Unproved));
        refuted += usize::from(written.contains(&Status::Refuted));
    }
    let counts =
        format!("{proved_beside_error} proved beside an error, {stopped_by_error} stopped by one, {refuted} refuted");
    println!("{scripts} scripts: {counts}");
    assert!([proved_beside_error, stopped_by_error, refuted].iter().all(|count| count * 20 > scripts), "{counts}");
}

#[test]
fn a_cyclic_proof_holds_however_the_errors_are_mended() {
    assert_holds_once_mended(RecursiveProof::cyclic);
}

#[test]
fn a_proof_by_rsp_holds_however_the_errors_are_mended() {
    assert_holds_once_mended(RecursiveProof::by_rsp);
}
