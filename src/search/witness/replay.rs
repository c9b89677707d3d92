//! Taking a run again, on whole terms and plain topologies, before it is shown.

use super::{Conclusion, Ending, Hop, Move, Run, Witness};
use crate::search::story::Storyteller;
use crate::support::stop::{Rejection, Result, require};
use crate::trusted::hunt::labels_between;
use crate::trusted::property::Model;
use crate::trusted::semantics::Semantics;
use crate::trusted::semantics::graph::Edge;
use crate::trusted::term::{State, Term};
use crate::trusted::topology::{Assumption, Topology};

struct Replayer<'a> {
    model: &'a mut Model,
    assumption: Assumption,
    semantics: Semantics,
    storyteller: Storyteller,
    state: Term,
    topology: Topology,
}

pub(super) fn replayed(
    model: &mut Model,
    Run { start, topology, hops }: Run,
    conclusion: Conclusion,
    ending: Option<Ending<Hop>>,
) -> Result<Witness> {
    let assumption = model.subject().clone().claim(&mut model.terms)?.assumption;
    let start = model.term(start);
    let (semantics, storyteller) = Default::default();
    let mut replayer = Replayer { model, assumption, semantics, storyteller, state: start, topology: topology.clone() };
    replayer.require_assumed()?;
    let moves = replayer.take(hops)?;
    let ending = ending.map(|ending| replayer.end(ending)).transpose()?;
    Ok(Witness { start, topology, moves, has_fewest_changes: false, conclusion, ending })
}

impl Replayer<'_> {
    fn end(&mut self, Ending { approach, cycle, is_deadlock, conclusion }: Ending<Hop>) -> Result<Ending<Move>> {
        let approach = self.take(approach)?;
        let entry = (self.state, self.topology.clone());
        let cycle = self.take(cycle)?;
        require((self.state, &self.topology) == (entry.0, &entry.1), Rejection::WitnessFails)?;
        Ok(Ending { approach, cycle, is_deadlock, conclusion })
    }

    fn take(&mut self, hops: Vec<Hop>) -> Result<Vec<Move>> {
        let mut moves = Vec::new();
        for hop in hops {
            moves.push(match hop {
                Hop::Step(source, edge) => self.step(source, edge)?,
                Hop::To(after) => {
                    let before = std::mem::replace(&mut self.topology, after.clone());
                    self.require_assumed()?;
                    Move::Change { state: self.state, before, after }
                }
            });
        }
        Ok(moves)
    }

    fn step(&mut self, source: State, (label, target): Edge) -> Result<Move> {
        let (source, target) = (self.model.term(source), self.model.term(target));
        let terms = &mut self.model.terms;
        let labels =
            labels_between(terms, &mut self.semantics, [source, target], &self.topology, self.assumption.lossy)?;
        require(source == self.state && labels.contains(&label), Rejection::WitnessFails)?;
        self.state = target;
        let story = self.storyteller.tell(terms, source, (label, target), &self.topology)?;
        Ok(Move::Step { topology: self.topology.clone(), source, label, target, story })
    }

    fn require_assumed(&self) -> Result<()> {
        require(self.assumption.is_met_by(&self.model.terms.labels, &self.topology), Rejection::WitnessFails)
    }
}
