//! A set of topologies that is in hand, and where on it each step exists.

use super::{Assumption, Manager, Set, Space};
use crate::support::stop::Result;
use crate::trusted::term::{Constraint, Label, Labels};

/// A part of the topologies that meet an assumption. At first it is all of them.
pub struct Part {
    pub space: Space,
    topologies: Set,
    is_lossy: bool,
    /// By constraint.
    points: Vec<Option<Set>>,
}

impl Part {
    pub fn new(manager: &Manager, labels: &Labels, assumption: &Assumption) -> Result<Part> {
        let space = Space::new(manager, labels, assumption)?;
        Ok(Part { topologies: space.assumed().clone(), space, is_lossy: assumption.lossy, points: Vec::new() })
    }

    pub fn topologies(&self) -> &Set {
        &self.topologies
    }

    pub fn focus(&mut self, topologies: Set) {
        self.topologies = topologies;
        self.points.clear();
    }

    /// A set that, within the part, has just the points that meet the constraint.
    #[inline]
    pub fn meeting(&mut self, labels: &Labels, constraint: Constraint) -> Result<&Set> {
        if self.points.len() <= constraint.index() {
            self.points.resize(constraint.index() + 1, None);
        }
        Ok(match &mut self.points[constraint.index()] {
            Some(known) => known,
            unknown => {
                let points = self.space.meeting(labels, constraint)?;
                // Operations on the empty and the full set cost nothing.
                unknown.insert(if !self.topologies.meets(&points)? {
                    self.space.nothing()
                } else if self.topologies.within(&points)? {
                    self.space.everything()
                } else {
                    points
                })
            }
        })
    }

    /// The same for the points that meet any of the constraints.
    pub fn union(&mut self, labels: &Labels, constraints: impl IntoIterator<Item = Constraint>) -> Result<Set> {
        let mut union = self.space.nothing();
        for constraint in constraints {
            union = union.or(self.meeting(labels, constraint)?)?;
        }
        Ok(union)
    }

    /// Whether a step with this label exists anywhere on the part.
    #[inline]
    pub fn has_step(&mut self, labels: &mut Labels, label: Label) -> Result<bool> {
        let label = if self.is_lossy { labels.lossy(label) } else { label };
        Ok(!self.meeting(labels, labels.parts(label).0)?.is_empty())
    }
}
