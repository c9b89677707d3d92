//! On scripts that have errors: a claim and its negation are never both proved, a verdict holds however the errors
//! are mended, and no optimisation changes one.

use super::faulty_scripts::Script;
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
    let split = Plan { always_splits: true, threads: Some(1), ..Plan::default() };
    [
        ("all sums deferred", with_budget(Budget { most_listed: 0, ..plain().budget })),
        ("inner sums deferred", with_budget(Budget { most_listed: 3, ..plain().budget })),
        ("Step", with_budget(Budget { states_by_axioms: 0, ..plain().budget })),
        ("no symmetry", with_plan(Plan { uses_symmetry: false, ..Plan::default() })),
        ("split", with_plan(split)),
        ("split on threads", with_plan(Plan { threads: Some(2), uses_symmetry: false, ..split })),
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
