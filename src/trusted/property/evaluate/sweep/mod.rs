//! A quick way to show that no run gets to an end, where the nodes move freely.
//!
//! `Move` leads from any topology that meets `under` to any other. So unless an end stops it, a search looks at each
//! state that it reaches with all of them, and needs no set for a state. The sweep looks at just those points, in
//! another order. If none is an end or an error, the order does not matter. Otherwise the sweep tells nothing.
//!
//! A sweep that grows wide starts again in `team`, on all threads, with one state of each of the `orbits`.

mod member;
mod orbits;
mod team;

use super::runs::Operator;
use super::{Evaluator, Points};
use crate::support::stop::{Rejection, Result, Stop, require};
use crate::trusted::property::steps::Changes;
use crate::trusted::term::State;
use crate::trusted::topology::Set;
use fixedbitset::FixedBitSet;

/// States are taken so many at a time, to stay in the processor's cache from their steps to their targets.
const BATCH: usize = 512;

impl Evaluator<'_> {
    pub(super) fn require_no_end(&mut self, operator: Operator<'_>, points: Points<'_>) -> Result<()> {
        require(operator.steps.changes == Changes::ALL, Rejection::NeedsFullSearch)?;
        // An operator in the body might search without end, from a point that the full search would never come to.
        require(!self.program.code.data.needs(operator.body).steps, Rejection::NeedsFullSearch)?;
        let mut reached = Reached::default();
        for (&state, _) in points.states.iter().zip(points.sets).filter(|(_, set)| !set.is_empty()) {
            reached.add(state);
        }
        let starts = reached.states.clone();
        let mut widest = Some(self.model.terms.budget.widest_lone_sweep as usize);
        while !reached.waiting().is_empty() {
            require(!self.progress.knows_failure(), Rejection::NeedsFullSearch)?;
            if widest.take_if(|widest| reached.waiting().len() > *widest).is_some() {
                match self.sweep_as_a_team(operator, &starts) {
                    // This thread alone may get past it: a term that cannot be shared, or an error that only symmetry meets.
                    Err(stop) if stop != Stop::from(Rejection::NeedsFullSearch) && !stop.is_about_states() => {}
                    outcome => return outcome,
                }
            }
            self.sweep_batch(operator, &mut reached, BATCH)?;
        }
        Ok(())
    }

    /// Takes up to so many of the waiting states, requires that none is an end, and reaches their targets.
    fn sweep_batch(&mut self, operator: Operator<'_>, reached: &mut Reached, most: usize) -> Result<()> {
        let batch: Vec<State> = reached.waiting().iter().copied().take(most).collect();
        let assumed = self.model.space().assumed().clone();
        let ends = self.ends_among(operator, Points { states: &batch, sets: &vec![assumed.clone(); batch.len()] })?;
        require(ends.iter().all(Set::is_empty), Rejection::NeedsFullSearch)?;
        for &state in &batch {
            self.model.each_step(operator.steps, state, &assumed, |(_, target), _| {
                reached.add(target);
                Ok(())
            })?;
        }
        reached.swept += batch.len();
        Ok(())
    }
}

#[derive(Default)]
struct Reached {
    states: Vec<State>,
    is_among_them: FixedBitSet,
    /// How many of the first are done with.
    swept: usize,
}

impl Reached {
    #[inline]
    fn add(&mut self, state: State) {
        self.is_among_them.grow((state as usize + 1).next_power_of_two());
        if !self.is_among_them.put(state as usize) {
            self.states.push(state);
        }
    }

    fn waiting(&self) -> &[State] {
        &self.states[self.swept..]
    }
}
