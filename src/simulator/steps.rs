//! The steps that the present state has on the present topology.

use super::Simulator;
use crate::search::witness::Move;
use crate::support::stop::Result;
use crate::trusted::semantics::compose::{Filter, Parts};
use crate::trusted::semantics::skeleton::Skeleton;
use crate::trusted::term::{Label, Labels, Literal, Message, Query, Term};
use crate::trusted::topology::Topology;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

/// With more messages in the script, an open network is asked only about one that the user names.
const MOST_MESSAGES_FROM_OUTSIDE: u128 = 200;

pub struct Steps {
    pub moves: Vec<Move>,
    /// Messages can come from outside, and are too many to list.
    pub omits_receives: bool,
}

struct OnTopology<'a> {
    topology: &'a Topology,
    is_lossy: bool,
}

impl Filter for OnTopology<'_> {
    fn admits(&mut self, labels: &mut Labels, label: Label) -> Result<bool> {
        let is_met = |literal: &Literal| self.topology.satisfies(*literal) || self.is_lossy && !literal.up;
        Ok(labels.literals(labels.parts(label).0).iter().all(is_met))
    }
}

impl Simulator {
    pub(super) fn steps(&mut self) -> Result<Steps> {
        let mut moves = self.steps_for(Query::Own)?;
        let source = self.source()?;
        let terms = &mut self.prover.kernel.terms;
        let audible = self.storyteller.audible(terms, (source, None))?;
        if !audible.families.is_empty() && !terms.signature.has_at_most_messages(MOST_MESSAGES_FROM_OUTSIDE) {
            return Ok(Steps { moves, omits_receives: true });
        }
        for message in terms.signature.list(&audible)? {
            moves.extend(self.receives(message)?);
        }
        Ok(Steps { moves, omits_receives: false })
    }

    /// Any node lets any message pass it by. Where all do so, there is nothing to try.
    pub(super) fn receives(&mut self, message: Message) -> Result<Vec<Move>> {
        let mut moves = self.steps_for(Query::Receive(message))?;
        moves.retain(
            |own| !matches!(own, Move::Step { story, .. } if story.receivers == 0 && story.deaf | story.missed != 0),
        );
        Ok(moves)
    }

    /// Whether no part of the state can begin a step, whatever its links.
    pub(super) fn is_stuck_everywhere(&mut self) -> Result<bool> {
        let source = self.source()?;
        let terms = &mut self.prover.kernel.terms;
        for part in Skeleton::of(terms, source).1 {
            let (steps, faults) = self.storyteller.steps(terms, (part, None), Query::Own)?;
            if !steps.is_empty() || !faults.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The present state, with the names of networks unfolded.
    fn source(&mut self) -> Result<Term> {
        self.prover.kernel.terms.opened(self.history.point().0, &mut Default::default())
    }

    /// In the order of the nodes that act, and then those with most receivers first.
    fn steps_for(&mut self, query: Query) -> Result<Vec<Move>> {
        let source = self.source()?;
        let (terms, topology) = (&mut self.prover.kernel.terms, self.history.point().1);
        let mut filter = OnTopology { topology, is_lossy: self.assumption.lossy };
        let mut steps = self.storyteller.told_steps(terms, source, query, &mut filter)?;

        steps.sort_by_key(|(_, story)| (story.actor.is_none(), story.actor, Reverse(story.receivers.count_ones())));
        let mut seen = FxHashSet::default();
        steps.retain(|&((_, target), story)| seen.insert((target, story.origin, story.actor, story.receivers)));
        let mut moves = Vec::new();
        for ((label, target), story) in steps {
            terms.check_budget()?;
            moves.push(Move::Step { topology: topology.clone(), source, label, target, story });
        }
        Ok(moves)
    }
}
