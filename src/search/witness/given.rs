//! The witness of a run that another search has found.

use super::{Conclusion, ConclusionKind, Explainer, Flaw, Hop, Move, Question, Run, Witness, replay};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result};
use crate::trusted::hunt::Goal;
use crate::trusted::property::{Evaluator, Model};
use crate::trusted::term::{State, Term, Value};
use crate::trusted::theory::data_code::DataCode;
use crate::trusted::topology::Topology;
use std::collections::VecDeque;
use std::sync::Arc;

/// Whether an `acyclic` is also at fault where its rank does not rise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ranks {
    Ignored,
    MustRise,
}

impl Run {
    /// The start, and the point after each hop.
    pub fn points(&self) -> Vec<(State, Topology)> {
        let mut points = vec![(self.start, self.topology.clone())];
        for (index, hop) in self.hops.iter().enumerate() {
            points.push(match hop {
                Hop::Step(_, (_, target)) => (*target, points[index].1.clone()),
                Hop::To(topology) => (points[index].0, topology.clone()),
            });
        }
        points
    }

    pub fn end(&self) -> (State, Topology) {
        self.points().swap_remove(self.hops.len())
    }

    pub fn replayed(self, model: &mut Model, conclusion: Conclusion) -> Result<Witness> {
        replay::replayed(model, self, conclusion, None)
    }
}

impl Witness {
    /// Why a point meets a goal, in a model of its one topology. Nothing moves there, so for a goal with changes of
    /// topology the witness only says that it is met. So it does if the reason takes too long to tell.
    pub fn of_part(model: &mut Model, goal: &Goal, point: &(Term, Topology)) -> Result<Witness> {
        let data = &model.subject().theory.program.code.data;
        let plain = Witness::at(point, Conclusion::plain(data.span(goal.formula), goal.value));
        if data.needs(goal.formula).moves {
            return Ok(plain);
        }
        let start = model.state_of(point.0).ok_or(Rejection::WitnessFails)?;
        let question = Question::at(model, goal, start, &point.1)?;
        let mut explainer = Explainer::of_one_point(model);
        match (explainer.explain(question), explainer) {
            (Ok(topology), Explainer { hops, conclusion: Some(conclusion), ending, .. }) => {
                replay::replayed(model, Run { start, topology, hops: hops.into() }, conclusion, ending)
            }
            _ => Ok(plain),
        }
    }

    /// The start, and the point after each move.
    pub fn points(&self) -> impl Iterator<Item = (Term, &Topology)> {
        let moves = self.moves.iter().map(|own| match own {
            Move::Step { target, topology, .. } => (*target, topology),
            Move::Change { state, after, .. } => (*state, after),
        });
        std::iter::once((self.start, &self.topology)).chain(moves)
    }
}

impl Question {
    fn at(model: &mut Model, goal: &Goal, state: State, topology: &Topology) -> Result<Question> {
        let Goal { formula, values, value } = goal.clone();
        let (topologies, whole) = (model.space().only(topology)?, Some((formula, value)));
        Ok(Question {
            formula,
            values,
            value,
            state,
            topologies,
            is_after_steps: true,
            whole,
            premise: None,
            negation: None,
        })
    }
}

impl Explainer<'_> {
    fn of_one_point(model: &mut Model) -> Explainer<'_> {
        Explainer {
            program: Arc::clone(&model.subject().theory.program),
            evaluator: Evaluator::new(model, &Quiet),
            seeks_fewest_changes: false,
            follows_chains: true,
            hops: VecDeque::new(),
            conclusion: None,
            ending: None,
        }
    }
}

impl Conclusion {
    /// Why a formula without step operators fails at a point. `None` if it does not.
    pub fn of_invariant(
        model: &mut Model,
        (formula, values): (DataCode, &[Value]),
        (state, topology): &(State, Topology),
        ranks: Ranks,
    ) -> Result<Option<Conclusion>> {
        let question = Question::at(model, &Goal { formula, values: values.to_vec(), value: false }, *state, topology)?;
        let mut explainer = Explainer::of_one_point(model);
        if explainer.narrowed(&question, formula, false)?.is_some() {
            explainer.explain(question)?;
            return Ok(explainer.conclusion);
        }
        if ranks == Ranks::MustRise { explainer.fallen_rank(Question { whole: None, ..question }) } else { Ok(None) }
    }

    pub fn of_error(error: &Diagnostic) -> Conclusion {
        let flaw = Some(Flaw::Error(Box::new(error.clone())));
        Conclusion { flaw, ..Conclusion::plain(error.span().unwrap_or_default(), false) }
    }

    fn plain(part: Span, value: bool) -> Conclusion {
        Conclusion {
            part,
            value,
            kind: ConclusionKind::Plain,
            whole: None,
            premise: None,
            negation: None,
            attempt: None,
            variables: Vec::new(),
            cycle: Vec::new(),
            reads: Vec::new(),
            flaw: None,
        }
    }
}
