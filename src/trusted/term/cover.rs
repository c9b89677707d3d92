//! Lists of constraints, read as the points that any of them meets.

use super::label::{Constraint, Labels};
use crate::support::stack::deep;

/// Merging compares every two constraints, so longer lists are left as they are.
const MOST_MERGED: usize = 64;

impl Labels {
    /// Constraints for exactly the points of `within` that meet none of `covered`. Links from `?` are split last.
    pub fn uncovered(&mut self, within: Constraint, covered: &[Constraint]) -> Vec<Constraint> {
        let relevant: Vec<Constraint> = covered.iter().copied().filter(|&other| !self.clash(other, within)).collect();
        if relevant.iter().any(|&other| self.includes(within, other)) {
            return Vec::new();
        }
        let literals = relevant.iter().flat_map(|&other| self.literals(other));
        let Some(&literal) = literals.filter(|&&literal| !self.sets(within, literal)).min() else {
            return vec![within];
        };
        let mut uncovered = Vec::new();
        for half in [literal, literal.negated()] {
            if let Some(half) = self.with(within, half) {
                uncovered.extend(deep(|| self.uncovered(half, &relevant)));
            }
        }
        uncovered
    }

    /// Makes the constraints fewer and shorter, without changing the points that they cover together.
    pub fn merge(&mut self, constraints: &mut Vec<Constraint>) {
        while constraints.len() <= MOST_MERGED && self.merge_one(constraints) {}
    }

    /// Drops one constraint, or one link of one.
    fn merge_one(&mut self, constraints: &mut Vec<Constraint>) -> bool {
        for index in 0..constraints.len() {
            for other in (0..constraints.len()).filter(|&other| other != index) {
                let (larger, smaller) = (constraints[index], constraints[other]);
                let mut unshared =
                    self.literals(smaller).iter().copied().filter(|&literal| !self.sets(larger, literal));
                match (unshared.next(), unshared.next()) {
                    (None, _) => _ = constraints.remove(index),
                    (Some(literal), None) if self.sets(larger, literal.negated()) => {
                        constraints[index] = self.filtered(larger, |kept| kept != literal.negated());
                    }
                    _ => continue,
                }
                return true;
            }
        }
        false
    }
}
