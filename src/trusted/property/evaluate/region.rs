//! The points that an operator on runs has met, and the least fixed point over them.

use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::support::sweep::Worklist;
use crate::trusted::property::{Model, StepSet};
use crate::trusted::term::{FxIndexMap, State};
use crate::trusted::topology::Set;

/// A set of topologies for each state.
struct Table {
    sets: Vec<Set>,
    nothing: Set,
}

pub struct Region {
    seen: Table,
    /// The ends, and the points that are known to get to one.
    ending: Table,
    /// The points that were seen last, and are yet to be looked at.
    frontier: FxIndexMap<State, Set>,
    /// The states whose steps were followed, with repeats.
    passed: Vec<State>,
}

/// Which runs from a point have to get to an end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runs {
    Some,
    Every,
}

impl Table {
    #[inline]
    fn get(&self, state: State) -> &Set {
        self.sets.get(state as usize).unwrap_or(&self.nothing)
    }

    /// Gives those of the topologies that are new to the state.
    #[inline]
    fn add(&mut self, state: State, topologies: &Set) -> Result<Set> {
        let new = topologies.without(self.get(state))?;
        if !new.is_empty() {
            if self.sets.len() <= state as usize {
                self.sets.resize(state as usize + 1, self.nothing.clone());
            }
            self.sets[state as usize] = self.sets[state as usize].or(&new)?;
        }
        Ok(new)
    }
}

impl Region {
    pub fn new(nothing: Set) -> Region {
        let table = || Table { sets: Vec::new(), nothing: nothing.clone() };
        Region { seen: table(), ending: table(), frontier: FxIndexMap::default(), passed: Vec::new() }
    }

    /// Puts the points in the next layer, unless they were seen before.
    #[inline]
    pub fn reach(&mut self, state: State, topologies: &Set) -> Result<()> {
        let new = self.seen.add(state, topologies)?;
        if !new.is_empty() {
            let known = self.frontier.entry(state).or_insert_with(|| new.clone());
            *known = known.or(&new)?;
        }
        Ok(())
    }

    /// The points that were reached since the last layer was taken, if any.
    pub fn next_layer(&mut self) -> Option<(Vec<State>, Vec<Set>)> {
        (!self.frontier.is_empty()).then(|| self.frontier.drain(..).unzip())
    }

    /// Reaches all that one step leads to from these points.
    pub fn follow(
        &mut self,
        model: &mut Model,
        steps: &StepSet,
        states: &[State],
        sets: &[Set],
        progress: &dyn Progress,
    ) -> Result<()> {
        for (&state, set) in states.iter().zip(sets) {
            if !set.is_empty() {
                model.each_successor(steps, state, set, |target, exists| self.reach(target, &exists))?;
                self.passed.push(state);
                model.space().report_to(progress)?;
            }
        }
        model.terms.check_budget()
    }

    pub fn mark_ends(&mut self, states: &[State], ends: &[Set]) -> Result<()> {
        for (&state, set) in states.iter().zip(ends).filter(|(_, set)| !set.is_empty()) {
            self.ending.add(state, set)?;
        }
        Ok(())
    }

    pub fn has_ends(&self) -> bool {
        !self.ending.sets.is_empty()
    }

    /// For a layer whose steps could not all be followed.
    pub fn put_back(&mut self, states: &[State], sets: &[Set]) -> Result<()> {
        for (&state, set) in states.iter().zip(sets) {
            let known = self.frontier.entry(state).or_insert_with(|| set.clone());
            *known = known.or(set)?;
        }
        Ok(())
    }

    pub fn ending(&self, state: State) -> &Set {
        self.ending.get(state)
    }

    pub fn passed(&self) -> usize {
        self.passed.len()
    }

    /// Once all points are decided, a later fixed point need not come back to them.
    pub fn close(&mut self) {
        self.passed.clear();
    }

    /// Marks a point as ending if some step leads from it to an ending point and, for `Runs::Every`, no step leads
    /// elsewhere; until there is no more to mark. All that is marked is right, however little has been explored.
    pub fn work_backwards(
        &mut self,
        model: &mut Model,
        steps: &StepSet,
        runs: Runs,
        progress: &dyn Progress,
    ) -> Result<()> {
        if !self.has_ends() {
            return Ok(());
        }
        self.passed.sort_unstable();
        self.passed.dedup();
        let edges = self.edges_by_target(model, steps)?;
        let mut pending = Worklist::descending(0..self.passed.len());
        while let Some(index) = pending.next() {
            model.space().report_to(progress)?;
            let state = self.passed[index];
            let gained = self.newly_ending(model, steps, runs, state)?;
            if self.ending.add(state, &gained)?.is_empty() {
                continue;
            }
            let first = edges.partition_point(|&(target, _)| target < state);
            for &(_, source) in edges[first..].iter().take_while(|&&(target, _)| target == state) {
                pending.add(source as usize);
            }
            // A change of topology leads from a state to itself.
            if !steps.changes.is_empty() {
                pending.add(index);
            }
        }
        Ok(())
    }

    /// For each step of a state that was passed: its target, and the place of its source in `passed`.
    fn edges_by_target(&self, model: &Model, steps: &StepSet) -> Result<Vec<(State, u32)>> {
        let mut edges = Vec::new();
        if steps.has_actions() {
            for (source, &state) in (0..).zip(&self.passed) {
                edges.extend(model.graph().row(state).iter().map(|&(_, target)| (target, source)));
                model.terms.check_budget()?;
            }
        }
        edges.sort_unstable();
        Ok(edges)
    }

    fn newly_ending(&self, model: &mut Model, steps: &StepSet, runs: Runs, state: State) -> Result<Set> {
        let mut open = self.seen.get(state).without(self.ending.get(state))?;
        // Nobody has looked at these yet, so their steps may be errors.
        if let Some(waiting) = self.frontier.get(&state) {
            open = open.without(waiting)?;
        }
        let to_an_end = model.leading_to(steps, state, &open, |target| Ok(self.ending.get(target).clone()))?;
        if runs == Runs::Some {
            return Ok(to_an_end);
        }
        let everything = model.space().everything();
        let elsewhere =
            model.leading_to(steps, state, &to_an_end, |target| everything.without(self.ending.get(target)))?;
        to_an_end.without(&elsewhere)
    }
}
