//! Runs to a point where the body of a step operator decides.

use super::{ConclusionKind, Explainer, Hop, Question};
use crate::support::stop::{Rejection, Result};
use crate::trusted::property::{Points, StepSet};
use crate::trusted::semantics::graph::Edge;
use crate::trusted::term::{FxIndexMap, State};
use crate::trusted::theory::data_code::{DataCode, Datum};
use crate::trusted::topology::{Set, Topology};
use rustc_hash::FxHashMap;

type Layer = FxIndexMap<State, Set>;

/// The points by the changes of topology, and then by the moves, of the best run to them.
/// If changes are not counted, there is only one list of layers.
#[derive(Default)]
struct Layers {
    by_changes: Vec<Vec<Layer>>,
    seen: FxHashMap<State, Set>,
}

impl Layers {
    fn get(&self, changes: usize, moves: usize) -> Option<&Layer> {
        self.by_changes.get(changes)?.get(moves)
    }

    /// The layer of those points that are new.
    fn unseen(&mut self, points: Vec<(State, Set)>) -> Result<Layer> {
        let mut layer = Layer::default();
        for (state, set) in points {
            let new = match self.seen.get(&state) {
                Some(seen) => set.without(seen)?,
                None => set,
            };
            if !new.is_empty() {
                for known in [self.seen.entry(state).or_insert(new.clone()), layer.entry(state).or_insert(new.clone())]
                {
                    *known = known.or(&new)?;
                }
            }
        }
        Ok(layer)
    }
}

impl Explainer<'_> {
    pub(super) fn by_one_step(&mut self, question: &Question, steps: &StepSet, body: DataCode) -> Result<Topology> {
        for (edge, topologies) in self.steps_from(steps, question.state, &question.topologies)? {
            let onward = question.onward(body, question.value, edge.1, topologies);
            if let Some(onward) = self.narrowed(&onward, body, question.value)? {
                let topology = self.explain_after_step(question, onward)?;
                self.hops.push_front(Hop::Step(question.state, edge));
                return Ok(topology);
            }
        }
        let changed = self.evaluator.model.changed(steps.changes, &question.topologies)?;
        let onward = question.onward(body, question.value, question.state, changed);
        let onward = self.narrowed(&onward, body, question.value)?.ok_or(Rejection::WitnessFails)?;
        let after = self.explain_after_step(question, onward)?;
        self.change_from(steps, &question.topologies, after)
    }

    /// The `true` of `can(E)` explains nothing, so there the operator itself is the conclusion.
    fn explain_after_step(&mut self, question: &Question, onward: Question) -> Result<Topology> {
        match self.program.code.data.datum(onward.formula) {
            Datum::Literal(_) => {
                self.conclude(&Question { topologies: onward.topologies, ..question.clone() }, ConclusionKind::LastStep)
            }
            _ => self.explain(onward),
        }
    }

    pub(super) fn by_shortest_run(&mut self, question: &Question, steps: &StepSet, body: DataCode) -> Result<Topology> {
        let mut layers = Layers::default();
        let end = self.nearest_end(&mut layers, question, steps, body)?;
        let (mut state, mut changes) = (end.state, layers.by_changes.len() - 1);
        let mut topology = self.explain(end)?;
        for moves in (0..layers.by_changes[changes].len()).rev() {
            let point = self.evaluator.model.space().only(&topology)?;
            if let Some((source, edge)) = self.step_into(steps, layers.get(changes, moves), state, &point)? {
                self.hops.push_front(Hop::Step(source, edge));
                state = source;
            } else {
                changes = changes.saturating_sub(1);
                let sources =
                    layers.get(changes, moves).and_then(|layer| layer.get(&state)).ok_or(Rejection::WitnessFails)?;
                topology = self.change_from(steps, sources, topology)?;
            }
        }
        Ok(topology)
    }

    /// Fills in the layers before the first one that has an end, and gives the question about that end.
    fn nearest_end(
        &mut self,
        layers: &mut Layers,
        question: &Question,
        steps: &StepSet,
        body: DataCode,
    ) -> Result<Question> {
        let mut points = vec![(question.state, question.topologies.clone())];
        layers.by_changes.push(Vec::new());
        loop {
            let layer = layers.unseen(std::mem::take(&mut points))?;
            let (states, sets): (Vec<State>, Vec<Set>) = layer.iter().map(|(&state, set)| (state, set.clone())).unzip();
            let holds =
                self.evaluator.where_true(body, &question.values, Points { states: &states, sets: &sets }, true)?;
            for ((&state, set), holds) in layer.iter().zip(holds) {
                let ends = if question.value { holds } else { set.without(&holds)? };
                if !ends.is_empty() {
                    return Ok(question.onward(body, question.value, state, ends));
                }
            }
            for (&state, set) in &layer {
                points.extend(self.steps_from(steps, state, set)?.into_iter().map(|((_, target), set)| (target, set)));
            }
            let changes = layers.by_changes.len() - 1;
            let moves = layers.by_changes[changes].len();
            layers.by_changes[changes].push(layer);
            let before_change = if self.seeks_fewest_changes { changes.checked_sub(1) } else { Some(changes) };
            let sources = before_change.and_then(|before| layers.get(before, moves));
            for (&state, set) in sources.into_iter().flatten() {
                points.push((state, self.evaluator.model.changed(steps.changes, set)?));
            }
            let has_later_sources = self.seeks_fewest_changes && sources.is_some();
            if points.iter().all(|(_, set)| set.is_empty()) && !has_later_sources {
                if !self.seeks_fewest_changes || layers.by_changes[changes].iter().all(Layer::is_empty) {
                    return Err(Rejection::WitnessFails.into());
                }
                layers.by_changes.push(Vec::new());
            }
        }
    }

    pub(super) fn steps_from(&mut self, steps: &StepSet, state: State, topologies: &Set) -> Result<Vec<(Edge, Set)>> {
        let mut found = Vec::new();
        self.evaluator.model.each_step(steps, state, topologies, |edge, exists| {
            found.push((edge, exists));
            Ok(())
        })?;
        Ok(found)
    }

    /// A step from the layer to `target`, on one topology.
    fn step_into(
        &mut self,
        steps: &StepSet,
        layer: Option<&Layer>,
        target: State,
        topology: &Set,
    ) -> Result<Option<(State, Edge)>> {
        for (&source, set) in layer.into_iter().flatten() {
            let leading =
                self.steps_from(steps, source, &set.and(topology)?)?.into_iter().find(|(edge, _)| edge.1 == target);
            if let Some((edge, _)) = leading {
                return Ok(Some((source, edge)));
            }
        }
        Ok(None)
    }

    /// Puts the smallest change from one of `sources` before the run, and gives that topology.
    pub(super) fn change_from(&mut self, steps: &StepSet, sources: &Set, after: Topology) -> Result<Topology> {
        let model = &mut *self.evaluator.model;
        let point = model.space().only(&after)?;
        let sources = sources.and(&model.changed(steps.changes.reversed(), &point)?)?;
        let before = model.space().nearest(&sources, &after).ok_or(Rejection::WitnessFails)?;
        self.hops.push_front(Hop::To(after));
        Ok(before)
    }
}
