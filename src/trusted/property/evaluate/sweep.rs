//! A quick way to show that no run gets to an end, where the nodes move freely.
//!
//! `Move` leads from any topology that meets `under` to any other. So unless an end stops it, a search looks at each
//! state that it reaches with all of them, and needs no set for a state. The sweep looks at just those points, in
//! another order. If none is an end or an error, the order does not matter. Otherwise the sweep tells nothing.

use super::runs::Operator;
use super::{Evaluator, Points};
use crate::support::stop::{Rejection, Result, require};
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
        let assumed = self.model.space().assumed().clone();
        let everywhere = vec![assumed.clone(); BATCH];
        let (mut reached, mut done) = (Reached::default(), 0);
        for (&state, _) in points.states.iter().zip(points.sets).filter(|(_, set)| !set.is_empty()) {
            reached.add(state);
        }
        while done < reached.states.len() {
            let batch = reached.states[done..reached.states.len().min(done + BATCH)].to_vec();
            let ends = self.ends_among(operator, Points { states: &batch, sets: &everywhere[..batch.len()] })?;
            require(ends.iter().all(Set::is_empty), Rejection::NeedsFullSearch)?;
            for &state in &batch {
                self.model.each_step(operator.steps, state, &assumed, |(_, target), _| {
                    reached.add(target);
                    Ok(())
                })?;
            }
            done += batch.len();
        }
        Ok(())
    }
}

#[derive(Default)]
struct Reached {
    states: Vec<State>,
    is_among_them: FixedBitSet,
}

impl Reached {
    #[inline]
    fn add(&mut self, state: State) {
        self.is_among_them.grow((state as usize + 1).next_power_of_two());
        if !self.is_among_them.put(state as usize) {
            self.states.push(state);
        }
    }
}
