//! For each rule, a use that the kernel accepts and near misses that it rejects, each for the right reason.

mod axioms;
mod cycle;
mod equality;
mod quotient;
mod recursion;
mod refinement;
mod steps;
mod unfolding;

use crate::search::rewrite::{Permitted, prove};
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::Term;

/// A premise for a test.
fn by(kernel: &mut Kernel, left: Term, right: Term, rules: &[Rule]) -> Theorem {
    let permitted = Permitted { rules: rules.iter().copied().collect(), lemmas: Vec::new() };
    prove(kernel, [left, right], &permitted).unwrap().ok().expect("the premise follows from the rules").theorem
}

#[track_caller]
fn assert_rejected<T>(result: Result<T>, reason: Rejection) {
    assert_eq!(result.err(), Some(Stop::Rejected(reason)));
}
