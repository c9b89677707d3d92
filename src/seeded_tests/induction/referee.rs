//! The built-in solver against z3, and the checker against damaged refutations.

use super::generate::Generator;
use super::{WORK, is_discharged, open};
use crate::search::induction::{breaking, solver};
use crate::support::limits::Budget;
use crate::trusted::induction::checker::{Inference, Refutation};
use crate::trusted::induction::logic::Term;
use crate::trusted::induction::{Obligations, smtlib};
use fastrand::Rng;
use std::io::{Seek, Write};
use std::process::Command;

fn random_obligations(generator: &mut Generator) -> Obligations {
    let may_fail = generator.random.bool();
    let (protocol, invariant) = (generator.protocol(may_fail), generator.invariant());
    let script = format!("locations A, B; {protocol} lemma l: N |= always({invariant}) under any_size, lossy;");
    open(&script).obligations(0).unwrap()
}

/// `.ci/run` installs z3, and sets the variable so that this cannot be skipped.
#[test]
fn z3_agrees_with_the_built_in_solver() {
    if Command::new("z3").arg("--version").output().is_err() {
        return assert!(std::env::var_os("RCNT_NEEDS_Z3").is_none(), "z3 is not installed");
    }
    let (mut generator, mut input, mut refuted) = (Generator::new(4), tempfile::tempfile().unwrap(), Vec::new());
    write!(input, "(set-option :rlimit 300000)\n{}", smtlib::PREAMBLE).unwrap();
    for _ in 0..40 {
        let obligations = random_obligations(&mut generator);
        for index in 0..obligations.list().len() {
            write!(input, "(push 1)\n{}(pop 1)\n", smtlib::commands(&obligations.problem(index).unwrap())).unwrap();
            refuted.push(is_discharged(&obligations, index));
        }
    }
    input.rewind().unwrap();
    let output =
        String::from_utf8(Command::new("z3").args(["-smt2", "-in"]).stdin(input).output().unwrap().stdout).unwrap();
    let count = |answer: &str, own: bool| output.lines().zip(&refuted).filter(|pair| *pair == (answer, &own)).count();
    assert_eq!(output.lines().count(), refuted.len(), "{output}");
    assert_eq!(count("sat", true), 0);
    let (both, neither, missed) = (count("unsat", true), count("sat", false), count("unsat", false));
    assert!(
        both > 200 && neither > 20 && missed * 50 <= both,
        "{both} refuted, {neither} satisfiable, {missed} missed"
    );
}

fn damaged(random: &mut Rng, Refutation(inferences): &Refutation) -> Refutation {
    let (mut inferences, place) = (inferences.clone(), random.usize(..inferences.len()));
    let mut change = |term: Term| {
        Ok::<Term, ()>(match random.u8(..4) {
            0 => !term,
            1 => Term::at(random.usize(..=term.node() + 2)),
            _ => term,
        })
    };
    let changed = inferences[place].map_terms(&mut change).unwrap();
    match (random.u8(..4), &mut inferences[place]) {
        (0, _) => _ = inferences.remove(place),
        (1, Inference::Propagation(terms) | Inference::Transitivity(terms) | Inference::Term(_, terms)) => {
            _ = terms.pop()
        }
        (1, Inference::Arithmetic(multiples)) => multiples[0].0 += random.i128(-2..=2),
        (_, own) => *own = changed,
    }
    Refutation(inferences)
}

/// Damage may leave a refutation valid, but nothing refutes an obligation that fails in some state.
#[test]
fn a_damaged_refutation_is_mostly_rejected_and_never_fits_a_false_obligation() {
    let (mut generator, mut tried, mut rejected, mut misapplied) = (Generator::new(5), 0, 0, 0);
    for _ in 0..25 {
        let obligations = random_obligations(&mut generator);
        let (mut refutations, mut broken) = (Vec::new(), Vec::new());
        for index in 0..obligations.list().len() {
            match solver::refute(&obligations.problem(index).unwrap(), WORK, Budget::default()) {
                Some(refutation) => refutations.extend((!refutation.0.is_empty()).then_some((index, refutation))),
                None => broken.extend(breaking::exists(&obligations, index, Budget::default()).then_some(index)),
            }
        }
        for (index, refutation) in refutations.iter().flat_map(|own| [own; 10]) {
            let damaged = damaged(&mut generator.random, refutation);
            if damaged != *refutation {
                (tried, rejected) = (tried + 1, rejected + usize::from(obligations.check(*index, &damaged).is_err()));
            }
            assert!(broken.iter().all(|&other| obligations.check(other, &damaged).is_err()));
            misapplied += broken.len();
        }
    }
    assert!(
        tried > 500 && rejected * 10 > tried * 8 && misapplied > 500,
        "{rejected} of {tried}; {misapplied} misapplied"
    );
}
