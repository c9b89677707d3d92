//! The ways in which a state passes a test of a modal formula, or tries to.

use crate::support::stop::Result;
use crate::trusted::semantics::modal::{Closure, Evaluator, Test};
use crate::trusted::term::{Label, Step, Term};

pub struct Passage {
    pub silent: Vec<Step>,
    /// `None` if it may go unanswered, and is left out.
    pub step: Option<Step>,
}

/// A shortest way to pass the test.
pub fn passage(
    evaluator: &mut Evaluator<'_>,
    tests: &[Test],
    test: usize,
    state: Term,
    rooted: bool,
) -> Result<Option<Passage>> {
    let mut closure = Closure::new(state);
    let mut index = 0;
    while let Some(current) = closure.state(index) {
        if let Some(step) = evaluator.last_step(tests, test, current, rooted)? {
            return Ok(Some(Passage { silent: closure.path(index), step }));
        }
        if !rooted {
            closure.extend(index, evaluator.silent_steps(current)?);
        }
        index += 1;
    }
    Ok(None)
}

/// Each way to take the step `point`: the state before it, and the step.
pub fn attempts(
    evaluator: &mut Evaluator<'_>,
    point: Label,
    state: Term,
    rooted: bool,
) -> Result<Vec<(Term, Option<Step>)>> {
    let mut closure = Closure::new(state);
    let (mut index, mut attempts) = (0, Vec::new());
    while let Some(current) = closure.state(index) {
        attempts.extend(evaluator.last_steps(point, current, rooted)?.into_iter().map(|step| (current, step)));
        if !rooted {
            closure.extend(index, evaluator.silent_steps(current)?);
        }
        index += 1;
    }
    Ok(attempts)
}
