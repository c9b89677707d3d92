//! One given run that makes a formula false. It is read point by point, so no set of topologies is ever built.
//!
//! | File | Job |
//! |---|---|
//! | `network` | The steps of a state on one topology |
//! | `reader` | What a condition reads at a point |
//! | `goals` | What one point shows of a formula, and what is left for the next |

mod goals;
mod network;
mod reader;
#[cfg(test)]
mod tests;

pub use goals::{Form, Goal, Monitor, Outcome, Watch};
pub use network::{Network, Point, labels_between};
pub use reader::PointReader;

use crate::support::stop::{Rejection, Result, require};
use crate::trusted::coverage::Subject;
use crate::trusted::term::{FxIndexSet, Term, Terms};
use crate::trusted::topology::Topology;

/// The formula of the subject is false on a topology that meets `under`.
pub struct Violation(Subject);

impl Violation {
    /// The run starts in the first state, stays within `under`, and gets to a point where the formula is seen to be
    /// false. Each point follows from the last by a step, or a change of topology, that the formula asks about there.
    pub fn replay(subject: &Subject, terms: &mut Terms, run: &[(Term, Topology)]) -> Result<Violation> {
        let mut monitor = Monitor::new(subject, terms)?;
        let mut last: Option<((Term, &Topology), Vec<Watch>)> = None;
        for (state, topology) in run {
            let network = &mut monitor.network;
            let parts = network.skeleton().parts_of(terms, *state).ok_or(Rejection::WitnessFails)?;
            require(network.assumption().is_met_by(&terms.labels, topology), Rejection::WitnessFails)?;
            let goals = match last {
                None if parts == network.start() => FxIndexSet::from_iter([Goal::of(subject)?]),
                None => FxIndexSet::default(),
                Some((source, watches)) => carried(network, terms, watches, source, (*state, topology))?,
            };
            require(!goals.is_empty(), Rejection::WitnessFails)?;
            network.require_evaluable(terms, &parts)?;
            let mut watches = Vec::new();
            for goal in &goals {
                match monitor.outcome(terms, goal, Point { parts: &parts, topology })? {
                    Outcome::Met => return Ok(Violation(subject.clone())),
                    Outcome::Missed => {}
                    Outcome::Open(own) => watches.extend(own),
                }
            }
            last = Some(((*state, topology), watches));
        }
        Err(Rejection::WitnessFails.into())
    }

    pub fn subject(&self) -> &Subject {
        &self.0
    }
}

/// The goals of the watches that have a step, or a change of topology, from the one point to the other.
fn carried(
    network: &mut Network,
    terms: &mut Terms,
    watches: Vec<Watch>,
    (source, before): (Term, &Topology),
    (target, after): (Term, &Topology),
) -> Result<FxIndexSet<Goal>> {
    let change = (source == target).then(|| network.change(before, after));
    let mut labels = Vec::new();
    if before == after {
        let is_lossy = network.assumption().lossy;
        labels = labels_between(terms, &mut network.semantics, [source, target], before, is_lossy)?;
    }
    let is_followed = |watch: &Watch| {
        let by_change = change.is_some_and(|change| watch.steps.changes.meet(change));
        let mut actions = labels.iter().map(|&label| terms.labels.action(label));
        by_change || actions.any(|action| watch.steps.has(terms, action))
    };
    Ok(watches.into_iter().filter(is_followed).map(|watch| watch.goal).collect())
}
