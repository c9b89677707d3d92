//! One run that makes an `always` false.

use super::{Evaluator, Model, Points, StepSet};
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result, require};
use crate::trusted::coverage::Subject;
use crate::trusted::term::State;
use crate::trusted::theory::data_code::{Datum, Modality};
use crate::trusted::topology::{Set, Topology};

/// The formula of the subject is false on a topology that meets `under`.
pub struct Violation(Subject);

impl Violation {
    pub fn subject(&self) -> &Subject {
        &self.0
    }
}

impl Model {
    /// The formula is `always(E, f)`. The run starts in the first state, takes steps of `E`, and ends where `f` is false.
    pub fn violation(&mut self, run: &[(State, Topology)]) -> Result<Violation> {
        let subject = self.subject().clone();
        let (program, values) = (&subject.theory.program, subject.values());
        let Datum::Modal(Modality::Always, items, body) = program.code.data.datum(self.formula()) else {
            return Err(Rejection::OtherClaim.into());
        };
        let steps = StepSet::new(program, &mut self.terms, items, &values)?;
        let mut last: Option<(State, Set)> = None;
        for (state, topology) in run {
            let point = self.space().only(topology)?;
            require(!point.is_empty() && point.within(self.topologies())?, Rejection::WitnessFails)?;
            let mut is_reached = last.is_none() && *state == 0;
            if let Some((source, topologies)) = &last {
                self.each_successor(&steps, *source, topologies, |target, reached| {
                    is_reached |= target == *state && point.within(&reached)?;
                    Ok(())
                })?;
            }
            require(is_reached, Rejection::WitnessFails)?;
            last = Some((*state, point));
        }
        let (state, point) = last.ok_or(Rejection::WitnessFails)?;
        let end = Points { states: &[state], sets: &[point] };
        let holds = Evaluator::new(self, &Quiet).where_true(*body, &values, end, true)?;
        require(holds[0].is_empty(), Rejection::WitnessFails)?;
        Ok(Violation(subject))
    }
}
