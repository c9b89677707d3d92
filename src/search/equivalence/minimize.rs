//! The smallest linear specification of a state space. It is only proposed here, and proved apart.

use super::prove::roots_to_classes;
use super::quotient::{Classes, Mode, distinct};
use crate::search::normalize::{Normalizer, StateSpace};
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::term::{Action, Constraint, FxIndexSet, Label, Labels, Linear, State};
use crate::trusted::topology::{Assumption, Space};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Minimal {
    /// Its first state is the root.
    pub linear: Rc<Linear>,
    /// For each state, one of its class in the state space.
    pub members: Vec<State>,
    pub classes: usize,
    /// For each state of the space, one of `linear`.
    class_of: Vec<State>,
    mode: Mode,
}

impl Minimal {
    /// That the root of the space equals the first state, if the space is large enough for a proof in bulk.
    pub fn proof_in_bulk(&self, normalizer: &mut Normalizer<'_>, space: &StateSpace) -> Result<Option<Theorem>> {
        if !normalizer.proves_in_bulk(space) || self.mode == Mode::Anonymous {
            return Ok(None);
        }
        Ok(roots_to_classes(normalizer, space, (Rc::clone(&self.linear), &self.class_of), self.mode, &[Some(0)])?.pop())
    }
}

pub fn minimize(kernel: &mut Kernel, space: &StateSpace) -> Result<Minimal> {
    let classes = Classes::new(kernel, &space.linear, Mode::needed(&space.linear, &kernel.terms.labels))?;
    let mut merger = LabelMerger::new(kernel)?;
    let labels = &mut kernel.terms.labels;
    let quotient = classes.quotient(labels);
    let root = space.roots[0].0;
    let home = classes.of(root);
    let first_steps = distinct(space.linear.row(root).iter().map(|&(label, target)| (label, classes.of(target))));
    let first_steps = merger.row(labels, &first_steps, |label| classes.poses(label))?;
    let visible: Vec<(Label, State)> =
        first_steps.iter().copied().filter(|&(label, target)| !labels.is_tau(label) || target != home).collect();
    // An inert first step must be kept. If the root has all the steps of its class too, that step can be a loop.
    let can_share = visible == merger.row(labels, quotient.row(home), |label| classes.poses(label))?;
    let start = if can_share { home } else { quotient.len() as State };

    let mut members = vec![root; quotient.len() + 1];
    // A member that acts says more about its class than one that only waits.
    let acts = |&state: &State| space.linear.row(state).iter().any(|&(label, _)| !labels.is_tau(label));
    let states = space.linear.states().rev();
    states.clone().chain(states.filter(acts)).for_each(|state| members[classes.of(state) as usize] = state);
    let (mut order, mut linear) = (FxIndexSet::from_iter([start]), Linear::default());
    while let Some(&class) = order.get_index(linear.len()) {
        let row = if class == start {
            first_steps.clone()
        } else {
            merger.row(labels, quotient.row(class), |label| classes.poses(label))?
        };
        linear.push(row.into_iter().map(|(label, target)| (label, order.insert_full(target).0 as State)));
    }
    // Only the class of the root can be one that no step leads to.
    let position = |state: State| order.get_index_of(&classes.of(state)).unwrap_or(0) as State;
    Ok(Minimal {
        class_of: space.linear.states().map(position).collect(),
        mode: classes.mode,
        linear: Rc::new(linear),
        members: order.iter().map(|&class| members[class as usize]).collect(),
        classes: quotient.len(),
    })
}

/// Joins the constraints of steps with one action and one target into few.
pub struct LabelMerger {
    space: Space,
    known: FxHashMap<(Vec<Constraint>, Vec<Constraint>), Vec<Constraint>>,
}

impl LabelMerger {
    pub fn new(kernel: &Kernel) -> Result<LabelMerger> {
        Ok(LabelMerger {
            space: Space::new(&kernel.manager, &kernel.terms.labels, &Assumption::default())?,
            known: FxHashMap::default(),
        })
    }

    /// Sorted by action and target. An anonymous send is left out where a known one `poses` as it.
    pub fn row<'a, T: Copy + Ord>(
        &mut self,
        labels: &mut Labels,
        row: &[(Label, T)],
        poses: impl Fn(Label) -> &'a [Label],
    ) -> Result<Vec<(Label, T)>> {
        let mut keyed: Vec<((Action, T), bool, Constraint)> = Vec::with_capacity(row.len());
        for &(label, target) in row {
            for (label, is_posed) in
                std::iter::once((label, false)).chain(poses(label).iter().map(|&pose| (pose, true)))
            {
                let (links, action) = labels.parts(label);
                keyed.push(((action, target), is_posed, links));
            }
        }
        keyed.sort_unstable();
        let mut merged = Vec::with_capacity(row.len());
        for group in keyed.chunk_by(|first, second| first.0 == second.0) {
            let (action, target) = group[0].0;
            if let [(_, false, links)] = *group {
                merged.push((labels.label(links, action), target));
                continue;
            }
            let (mut own, mut posed) = (Vec::new(), Vec::new());
            for &(_, is_posed, links) in group {
                if is_posed {
                    posed.push(links);
                } else {
                    own.push(links);
                }
            }
            for links in self.merge(labels, own, posed)? {
                merged.push((labels.label(links, action), target));
            }
        }
        Ok(merged)
    }

    fn merge(&mut self, labels: &mut Labels, own: Vec<Constraint>, posed: Vec<Constraint>) -> Result<Vec<Constraint>> {
        let key = (own, posed);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let own = self.space.union(labels, key.0.iter().copied())?;
        let posed = self.space.union(labels, key.1.iter().copied())?;
        let merged = match self.space.cover(&own.without(&posed)?, &own.or(&posed)?, key.0.len())? {
            Some(cubes) => cubes.into_iter().filter_map(|cube| labels.constraint(cube)).collect(),
            None => key.0.clone(),
        };
        Ok(self.known.entry(key).or_insert(merged).clone())
    }
}
