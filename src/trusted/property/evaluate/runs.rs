//! `possibly`, `always` and `inevitably`.
//!
//! Each follows the steps from its points, up to the *ends*: where the body is true, or for `always` false.
//! Then a least fixed point finds the points from which some run, or for `inevitably` every run, gets to an end.

use super::{Evaluator, Points, Refuting, each};
use crate::support::stop::{Result, Stop};
use crate::support::sweep::Worklist;
use crate::trusted::property::StepSet;
use crate::trusted::term::{FxIndexMap, State};
use crate::trusted::theory::data_code::{DataCode, Modality};
use crate::trusted::topology::Set;

/// What is known of one operator. Between two questions, each point that was seen is decided.
pub struct Runs {
    seen: Table,
    ending: Table,
}

/// A set of topologies for each state.
struct Table {
    sets: Vec<Set>,
    nothing: Set,
}

type Layer = FxIndexMap<State, Set>;

struct Search<'a> {
    modality: Modality,
    steps: &'a StepSet,
    body: DataCode,
    runs: Runs,
    /// The states whose steps were followed, with repeats.
    passed: Vec<State>,
    /// The one state, with its topologies, about which an outermost operator is asked. Nothing else needs to
    /// be decided then, so the search ends for each topology as soon as that has its answer.
    start: Option<(State, Set)>,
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

impl Runs {
    fn new(nothing: Set) -> Runs {
        let table = || Table { sets: Vec::new(), nothing: nothing.clone() };
        Runs { seen: table(), ending: table() }
    }

    /// Puts the points in the layer, unless they were seen before.
    #[inline]
    fn reach(&mut self, layer: &mut Layer, state: State, topologies: &Set) -> Result<()> {
        let new = self.seen.add(state, topologies)?;
        if !new.is_empty() {
            let known = layer.entry(state).or_insert_with(|| new.clone());
            *known = known.or(&new)?;
        }
        Ok(())
    }
}

impl Evaluator<'_> {
    pub(super) fn on_runs(
        &mut self,
        operator: DataCode,
        modality: Modality,
        steps: &StepSet,
        body: DataCode,
        points: Points<'_>,
        refuting: Refuting,
    ) -> Result<Vec<Set>> {
        let key = (operator, self.values_used(operator));
        let is_outermost = self.depth == 0;
        let stops_early = is_outermost && points.states.len() == 1 && modality != Modality::Inevitably;
        let start = stops_early.then(|| (points.states[0], points.sets[0].clone()));
        let known = if is_outermost { None } else { self.decided.remove(&key) };
        let runs = known.unwrap_or_else(|| Runs::new(self.model.space().nothing()));
        let mut search = Search { modality, steps, body, runs, passed: Vec::new(), start };
        self.depth += 1;
        let outcome = self.follow_steps(&mut search, points);
        self.depth -= 1;
        if is_outermost {
            self.decided.clear();
        }
        let is_cut_short = outcome.as_ref().is_err_and(Stop::is_limit) && stops_early;
        if is_cut_short && refuting == Some(modality != Modality::Always) {
            // A run to an end is one, however much is left to explore.
            _ = self.work_backwards(&mut search);
            self.refute(&points.sets[0].and(search.runs.ending.get(points.states[0]))?)?;
        }
        outcome?;
        self.work_backwards(&mut search)?;
        let ending: Vec<Set> = points.states.iter().map(|&state| search.runs.ending.get(state).clone()).collect();
        if !is_outermost {
            self.decided.insert(key, search.runs);
        }
        each(if modality == Modality::Always { Set::without } else { Set::and }, points.sets, &ending)
    }

    /// Breadth first, so that what is found does not depend on how the states are numbered.
    fn follow_steps(&mut self, search: &mut Search<'_>, points: Points<'_>) -> Result<()> {
        let (mut layer, mut works_backwards_at) = (Layer::default(), 0);
        for (&state, set) in points.states.iter().zip(points.sets) {
            search.runs.reach(&mut layer, state, set)?;
        }
        while !layer.is_empty() {
            let (states, sets): (Vec<State>, Vec<Set>) = layer.drain(..).unzip();
            let mut open = self.short_of_an_end(search, Points { states: &states, sets: &sets })?;
            if let Some((start, asked)) = search.start.clone() {
                if search.steps.changes.is_empty() {
                    let answered = search.runs.ending.get(start).clone();
                    open = open.iter().map(|set| set.without(&answered)).collect::<Result<Vec<Set>>>()?;
                } else if !search.runs.ending.sets.is_empty() && search.passed.len() >= works_backwards_at {
                    works_backwards_at = 2 * search.passed.len();
                    self.work_backwards(search)?;
                    if asked.within(search.runs.ending.get(start))? {
                        return Ok(());
                    }
                }
            }
            for (&state, set) in states.iter().zip(&open).filter(|(_, set)| !set.is_empty()) {
                self.each_successor(search.steps, state, set, |target, set| {
                    search.runs.reach(&mut layer, target, &set)
                })?;
                search.passed.push(state);
            }
            self.model.terms.check_budget()?;
        }
        Ok(())
    }

    /// Marks the ends among the points, and gives the others.
    fn short_of_an_end(&mut self, search: &mut Search<'_>, points: Points<'_>) -> Result<Vec<Set>> {
        // An error in a state comes before what the body says about it.
        for &state in points.states.iter().filter(|_| search.steps.has_actions()) {
            self.model.expand(state)?;
            let (states, steps) = self.model.graph().size();
            self.progress.report("exploring", states, steps);
        }
        self.work = 0;
        let holds = self.truth(search.body, points, None)?;
        let fails = each(Set::without, points.sets, &holds)?;
        let (ends, open) = if search.modality == Modality::Always { (fails, holds) } else { (holds, fails) };
        // On a fixed topology, the run that led to an end started on the same one.
        let start = search.start.as_ref().map(|start| start.0).filter(|_| search.steps.changes.is_empty());
        for (&state, set) in points.states.iter().zip(&ends).filter(|(_, set)| !set.is_empty()) {
            search.runs.ending.add(start.unwrap_or(state), set)?;
        }
        Ok(open)
    }

    fn work_backwards(&mut self, search: &mut Search<'_>) -> Result<()> {
        let Search { modality, steps, runs: Runs { seen, ending }, passed, start, .. } = search;
        if ending.sets.is_empty() || start.is_some() && steps.changes.is_empty() {
            return Ok(());
        }
        passed.sort_unstable();
        passed.dedup();
        let mut sources: Vec<(State, u32)> = Vec::new();
        for (index, &state) in (0..).zip(passed.iter()).filter(|_| steps.has_actions()) {
            sources.extend(self.model.graph().row(state).iter().map(|&(_, target)| (target, index)));
            self.model.terms.check_budget()?;
        }
        sources.sort_unstable();
        let (mut pending, everything) = (Worklist::descending(0..passed.len()), self.model.space().everything());
        while let Some(index) = pending.next() {
            let state = passed[index];
            let open = seen.get(state).without(ending.get(state))?;
            let mut gained = self.model.leading_to(steps, state, &open, |target| Ok(ending.get(target).clone()))?;
            if *modality == Modality::Inevitably {
                let escapes =
                    self.model.leading_to(steps, state, &gained, |target| everything.without(ending.get(target)))?;
                gained = gained.without(&escapes)?;
            }
            if !ending.add(state, &gained)?.is_empty() {
                let own = &sources[sources.partition_point(|&(target, _)| target < state)..];
                own.iter()
                    .take_while(|&&(target, _)| target == state)
                    .for_each(|&(_, source)| pending.add(source as usize));
                if !steps.changes.is_empty() {
                    pending.add(index);
                }
            }
        }
        Ok(())
    }
}
