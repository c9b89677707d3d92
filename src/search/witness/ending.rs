//! How a run can go on without ever meeting its goal: to a dead end, or round a loop.

use super::{ConclusionKind, Ending, Explainer, Hop, Question};
use crate::support::stop::{Rejection, Result};
use crate::trusted::property::StepSet;
use crate::trusted::term::linear::components;
use crate::trusted::term::{FxIndexMap, FxIndexSet, State};
use crate::trusted::theory::data_code::{DataCode, Datum, Modality, StepsItem};
use crate::trusted::topology::Topology;

/// After a `possibly` has failed, the ending is only an illustration, and is not sought among more points.
const MOST_POINTS_TO_ILLUSTRATE: usize = 50_000;

/// The points that miss the goal, in the order of their distance, and the moves between them.
#[derive(Default)]
struct Region {
    points: FxIndexSet<(State, Topology)>,
    moves: Vec<Vec<(Hop, u32)>>,
}

impl Explainer<'_> {
    /// The question is about a `possibly` or an `inevitably` that is false.
    pub(super) fn by_ending(
        &mut self,
        question: &Question,
        steps: &StepSet,
        body: DataCode,
        kind: ConclusionKind,
    ) -> Result<Topology> {
        let topology = self.conclude(question, kind)?;
        let is_illustration = kind == ConclusionKind::Impossible;
        if is_illustration && !steps.changes.is_empty() {
            return Ok(topology);
        }
        let mut region = Region::default();
        region.points.insert((question.state, topology.clone()));
        let mut dead_end = None;
        while let Some((state, here)) =
            region.points.get_index(region.moves.len()).cloned().filter(|_| dead_end.is_none())
        {
            if is_illustration && region.moves.len() > MOST_POINTS_TO_ILLUSTRATE {
                return Ok(topology);
            }
            let moves = self.moves_that_miss(question, steps, (state, &here), is_illustration)?;
            dead_end = moves.is_empty().then_some(region.moves.len() as u32);
            let numbered =
                moves.into_iter().map(|(hop, point)| (hop, region.points.insert_full(point).0 as u32)).collect();
            region.moves.push(numbered);
        }
        let end = dead_end.or_else(|| region.nearest_on_a_loop()).ok_or(Rejection::WitnessFails)?;
        let (state, last) = &region.points[end as usize];
        let point = self.evaluator.model.space().only(last)?;
        let any = StepSet::new(&self.program, &mut self.evaluator.model.terms, &[StepsItem::Any], &[])?;
        let is_deadlock = dead_end.is_some() && self.steps_from(&any, *state, &point)?.is_empty();
        let unmet = self.unmet_part(question.onward(body, false, *state, point))?;
        self.ending = Some(Ending {
            approach: if end == 0 { Vec::new() } else { region.path(0, end) },
            cycle: if dead_end.is_some() { Vec::new() } else { region.path(end, end) },
            is_deadlock,
            conclusion: self.conclusion_at(&unmet, ConclusionKind::Plain)?,
        });
        Ok(topology)
    }

    /// Also looks inside an `always` whose body is false at this very point.
    fn unmet_part(&mut self, question: Question) -> Result<Question> {
        let mut unmet = self.deciding_part(question)?;
        while let &Datum::Modal(Modality::Always, _, body) = self.program.code.data.datum(unmet.formula)
            && let Some(inner) = self.narrowed(&unmet, body, false)?
        {
            unmet = self.deciding_part(inner)?;
        }
        Ok(unmet)
    }

    /// The steps to points where the operator is still false. Only if there is none, a change of topology.
    fn moves_that_miss(
        &mut self,
        question: &Question,
        steps: &StepSet,
        (state, topology): (State, &Topology),
        all_miss: bool,
    ) -> Result<Vec<(Hop, (State, Topology))>> {
        let (point, operator, mut moves) = (self.evaluator.model.space().only(topology)?, question.formula, Vec::new());
        for (edge, exists) in self.steps_from(steps, state, &point)? {
            if all_miss || self.narrowed(&question.onward(operator, false, edge.1, exists), operator, false)?.is_some()
            {
                moves.push((Hop::Step(state, edge), (edge.1, topology.clone())));
            }
        }
        if moves.is_empty() {
            let changed = self.evaluator.model.changed(steps.changes, &point)?;
            let missing = self.narrowed(&question.onward(operator, false, state, changed), operator, false)?;
            let next = missing.and_then(|missing| self.evaluator.model.space().nearest(&missing.topologies, topology));
            moves.extend(next.map(|next| (Hop::To(next.clone()), (state, next))));
        }
        Ok(moves)
    }
}

impl Region {
    /// All points have their moves.
    fn nearest_on_a_loop(&self) -> Option<u32> {
        let targets = |point: u32| self.moves[point as usize].iter().map(|&(_, target)| target);
        let is_loop = |members: &Vec<u32>| members.len() > 1 || targets(members[0]).any(|target| target == members[0]);
        components(self.moves.len(), targets).into_iter().filter(is_loop).map(|members| members[0]).min()
    }

    /// A shortest one of at least one move.
    fn path(&self, from: u32, to: u32) -> Vec<Hop> {
        let mut reached_by: FxIndexMap<u32, (u32, &Hop)> = FxIndexMap::default();
        let (mut source, mut next) = (Some(from), 0);
        while let Some(point) = source.filter(|_| !reached_by.contains_key(&to)) {
            for (hop, target) in self.moves.get(point as usize).into_iter().flatten() {
                reached_by.entry(*target).or_insert((point, hop));
            }
            (source, next) = (reached_by.get_index(next).map(|(&point, _)| point), next + 1);
        }
        let (mut hops, mut point) = (Vec::new(), to);
        while let Some(&(before, hop)) = reached_by.get(&point).filter(|_| hops.is_empty() || point != from) {
            hops.push(hop.clone());
            point = before;
        }
        hops.reverse();
        hops
    }
}
