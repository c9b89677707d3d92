//! The witness of a run that is given by its states, with no graph that numbers them.

use super::{Conclusion, Move, Witness};
use crate::search::story::Storyteller;
use crate::support::stop::{Rejection, Result, require};
use crate::trusted::hunt::labels_between;
use crate::trusted::semantics::Semantics;
use crate::trusted::term::{Action, Term, Terms};
use crate::trusted::topology::Topology;

pub enum Leg {
    Step(Action, Term),
    To(Topology),
}

impl Witness {
    /// One without moves.
    pub fn at((start, topology): &(Term, Topology), conclusion: Conclusion) -> Witness {
        let (start, topology) = (*start, topology.clone());
        Witness { start, topology, moves: Vec::new(), has_fewest_changes: false, conclusion, ending: None }
    }

    /// The same, after legs that lead to its start. Each is taken again on the operational rules.
    pub fn after(self, terms: &mut Terms, start: &(Term, Topology), legs: Vec<Leg>, is_lossy: bool) -> Result<Witness> {
        let (mut semantics, mut storyteller) = (Semantics::default(), Storyteller::default());
        let ((mut state, mut topology), mut moves) = (start.clone(), Vec::new());
        for leg in legs {
            moves.push(match leg {
                Leg::To(after) => {
                    Move::Change { state, before: std::mem::replace(&mut topology, after.clone()), after }
                }
                Leg::Step(action, target) => {
                    let source = std::mem::replace(&mut state, target);
                    let labels = labels_between(terms, &mut semantics, [source, target], &topology, is_lossy)?;
                    let label = labels.into_iter().find(|&label| terms.labels.action(label) == action);
                    let label = label.ok_or(Rejection::WitnessFails)?;
                    let story = storyteller.tell(terms, source, (label, target), &topology)?;
                    Move::Step { topology: topology.clone(), source, label, target, story }
                }
            });
        }
        require((state, &topology) == (self.start, &self.topology), Rejection::WitnessFails)?;
        moves.extend(self.moves);
        Ok(Witness { start: start.0, topology: start.1.clone(), moves, has_fewest_changes: false, ..self })
    }

    /// Its moves that are no changes of topology.
    pub fn steps(&self) -> usize {
        self.moves.iter().filter(|own| matches!(own, Move::Step { .. })).count()
    }
}
