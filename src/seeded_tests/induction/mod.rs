//! Induction against exploration, against z3, and against damaged refutations.

mod generate;
mod referee;
mod steps;
mod translation;

use crate::script::{Prover, Settings};
use crate::search::induction::solver;
use crate::support::limits::Budget;
use crate::trusted::induction::Obligations;
use crate::trusted::theory::{Extras, Input};

/// A small part of the real budget, since many of these obligations fail.
const WORK: u64 = 400_000;

fn open(text: &str) -> Prover {
    let mut settings = Settings { budget: Budget { states: 300, ..Budget::default() }, ..Settings::default() };
    settings.budget.threads = Some(1);
    Prover::open(Input::Text(text.to_owned()), Extras::default(), settings)
        .unwrap_or_else(|unloadable| panic!("{:?} in\n{text}", unloadable.errors[0]))
}

/// Whatever the solver finds, the checker must accept.
fn is_discharged(obligations: &Obligations, index: usize) -> bool {
    let refutation = solver::refute(&obligations.problem(index).unwrap(), WORK, Budget::default());
    refutation.inspect(|refutation| _ = obligations.check(index, refutation).unwrap()).is_some()
}

/// Given the lemmas that it cites.
fn is_inductive(prover: &Prover, lemma: usize) -> bool {
    let obligations = prover.obligations(lemma).unwrap();
    (0..obligations.list().len()).all(|index| is_discharged(&obligations, index))
}
