//! `possibly`, `always` and `inevitably`.
//!
//! An *end* is a point where the body is true, or for `always` false. Each operator asks from which points some
//! run, or for `inevitably` every run, gets to an end. Steps are followed breadth first, and never past an end.
//!
//! | Search | For | Looks at |
//! |---|---|---|
//! | `all_ends` | `inevitably`, and any operator inside another | All points short of an end |
//! | `first_end_fixed` | An outermost `possibly` or `always` on fixed topologies | For each topology, the layers up to its first end |
//! | `first_end_moving` | The same, where the topology changes | The layers until every topology that is asked about has a run to an end |
//!
//! What a search looks at decides which errors it meets, so it depends on nothing but where it starts: on the
//! point if the topology is fixed, and otherwise on the state and the topologies asked about, which are never split.

use super::region::{Region, Runs};
use super::{Evaluator, Points, Refuting, Search, each};
use crate::support::stop::{Result, Stop};
use crate::trusted::property::StepSet;
use crate::trusted::term::State;
use crate::trusted::theory::data_code::{DataCode, Modality};
use crate::trusted::topology::Set;

#[derive(Clone, Copy)]
pub(super) struct Operator<'a> {
    pub code: DataCode,
    pub modality: Modality,
    pub steps: &'a StepSet,
    pub body: DataCode,
}

/// A search from one state.
struct Question<'a> {
    start: State,
    asked: &'a Set,
    /// Those of `asked` on which a run to an end is known. It stays right if the search is stopped.
    answered: Set,
    /// The whole formula is false on those.
    refutes: bool,
}

impl Evaluator<'_> {
    pub(super) fn on_runs(
        &mut self,
        operator: Operator<'_>,
        points: Points<'_>,
        refuting: Refuting,
    ) -> Result<Vec<Set>> {
        let ending = if self.is_inside_runs {
            self.all_ends_remembered(operator, points)?
        } else {
            self.is_inside_runs = true;
            let ending = self.outermost(operator, points, refuting);
            self.is_inside_runs = false;
            self.decided.clear();
            ending?
        };
        match operator.modality {
            Modality::Always => each(Set::without, points.sets, &ending),
            _ => each(Set::and, points.sets, &ending),
        }
    }

    /// An inner operator is asked once for each layer of the outer one, and goes on from what it has decided.
    fn all_ends_remembered(&mut self, operator: Operator<'_>, points: Points<'_>) -> Result<Vec<Set>> {
        let key = (operator.code, self.values_used(operator.code));
        let mut region = self.decided.remove(&key).unwrap_or_else(|| self.new_region());
        let ending = self.all_ends(operator, &mut region, points)?;
        self.decided.insert(key, region);
        Ok(ending)
    }

    fn outermost(&mut self, operator: Operator<'_>, points: Points<'_>, refuting: Refuting) -> Result<Vec<Set>> {
        if self.search == Search::Sweep {
            self.require_no_end(operator, points)?;
            return Ok(vec![self.model.space().nothing(); points.states.len()]);
        }
        let mut region = self.new_region();
        if operator.modality == Modality::Inevitably {
            return self.all_ends(operator, &mut region, points);
        }
        if points.states.len() > 1 {
            // One search for all is quicker, but an error that it meets may lie past the first ends.
            match self.all_ends(operator, &mut region, points) {
                Err(Stop::Invalid(_)) => {}
                outcome => return outcome,
            }
        }
        let refutes = refuting == Some(operator.modality == Modality::Possibly);
        let mut ending = Vec::new();
        for (&start, asked) in points.states.iter().zip(points.sets) {
            let mut question = Question { start, asked, answered: self.model.space().nothing(), refutes };
            let outcome = match operator.steps.changes.is_empty() {
                true => self.first_end_fixed(operator, &mut question),
                false => self.first_end_moving(operator, &mut question),
            };
            self.note_answers(&question)?;
            outcome?;
            ending.push(question.answered);
        }
        Ok(ending)
    }

    fn all_ends(&mut self, operator: Operator<'_>, region: &mut Region, points: Points<'_>) -> Result<Vec<Set>> {
        for (&state, set) in points.states.iter().zip(points.sets) {
            region.reach(state, set)?;
        }
        while let Some((states, sets)) = region.next_layer() {
            self.pass(operator, region, Points { states: &states, sets: &sets })?;
        }
        let runs = if operator.modality == Modality::Inevitably { Runs::Every } else { Runs::Some };
        region.work_backwards(self.model, operator.steps, runs, self.progress)?;
        region.close();
        Ok(points.states.iter().map(|&state| region.ending(state).clone()).collect())
    }

    /// The run that leads to an end started on the same topology, so there is no need to work backwards.
    fn first_end_fixed(&mut self, operator: Operator<'_>, question: &mut Question<'_>) -> Result<()> {
        let mut region = self.new_region();
        region.reach(question.start, question.asked)?;
        while let Some((states, mut sets)) = region.next_layer() {
            let ends = self.ends_among(operator, Points { states: &states, sets: &sets })?;
            for end in ends.iter().filter(|end| !end.is_empty()) {
                question.answered = question.answered.or(end)?;
            }
            if !question.answered.is_empty() {
                self.note_answers(question)?;
                for set in &mut sets {
                    *set = set.without(&question.answered)?;
                }
            }
            region.follow(self.model, operator.steps, &states, &sets, self.progress)?;
        }
        Ok(())
    }

    fn first_end_moving(&mut self, operator: Operator<'_>, question: &mut Question<'_>) -> Result<()> {
        let mut region = self.new_region();
        region.reach(question.start, question.asked)?;
        // Working backwards is costly, so it waits until the region has doubled.
        let mut next_look = 0;
        while let Some((states, sets)) = region.next_layer() {
            if let Err(stop) = self.pass(operator, &mut region, Points { states: &states, sets: &sets }) {
                // The answer may have been there already, had we looked.
                region.put_back(&states, &sets)?;
                return match self.is_answered(operator, &mut region, question) {
                    Ok(true) => Ok(()),
                    Err(cut_short) if !self.progress.is_wanted() => Err(cut_short),
                    _ => Err(stop),
                };
            }
            if region.has_ends() && region.passed() >= next_look {
                next_look = 2 * region.passed();
                if self.is_answered(operator, &mut region, question)? {
                    return Ok(());
                }
            }
        }
        self.is_answered(operator, &mut region, question)?;
        Ok(())
    }

    /// Marks the ends in a layer, and follows the steps from its other points.
    fn pass(&mut self, operator: Operator<'_>, region: &mut Region, layer: Points<'_>) -> Result<()> {
        let ends = self.ends_among(operator, layer)?;
        region.mark_ends(layer.states, &ends)?;
        let others = each(Set::without, layer.sets, &ends)?;
        region.follow(self.model, operator.steps, layer.states, &others, self.progress)
    }

    fn is_answered(
        &mut self,
        operator: Operator<'_>,
        region: &mut Region,
        question: &mut Question<'_>,
    ) -> Result<bool> {
        let outcome = region.work_backwards(self.model, operator.steps, Runs::Some, self.progress);
        question.answered = question.asked.and(region.ending(question.start))?;
        outcome?;
        self.note_answers(question)?;
        Ok(question.answered == *question.asked)
    }

    fn note_answers(&mut self, question: &Question<'_>) -> Result<()> {
        if question.refutes { self.refute(&question.answered) } else { Ok(()) }
    }

    pub(super) fn ends_among(&mut self, operator: Operator<'_>, layer: Points<'_>) -> Result<Vec<Set>> {
        if operator.steps.has_actions() {
            self.model.require_room_for(layer.states, self.progress)?;
            // A state that is an error says so before the body is asked about it.
            for &state in layer.states {
                self.model.expand(state)?;
                let (states, steps) = self.model.graph().size();
                self.progress.report("exploring", states, steps);
                self.progress.require_wanted()?;
            }
        }
        self.work = 0;
        let holds = self.truth(operator.body, layer, None)?;
        if operator.modality == Modality::Always { each(Set::without, layer.sets, &holds) } else { Ok(holds) }
    }

    fn new_region(&mut self) -> Region {
        Region::new(self.model.space().nothing())
    }
}
