//! The witness of a run that another search has found.

use super::{Conclusion, ConclusionKind, Explainer, Flaw, Hop, Question, Run, Witness, replay};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Quiet;
use crate::support::stop::Result;
use crate::trusted::property::{Evaluator, Model};
use crate::trusted::term::{State, Value};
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

impl Conclusion {
    /// Why a formula without step operators fails at a point. `None` if it does not.
    pub fn of_invariant(
        model: &mut Model,
        (formula, values): (DataCode, &[Value]),
        (state, topology): &(State, Topology),
        ranks: Ranks,
    ) -> Result<Option<Conclusion>> {
        let question = Question {
            formula,
            values: values.to_vec(),
            value: false,
            state: *state,
            topologies: model.space().only(topology)?,
            is_after_steps: true,
            whole: Some((formula, false)),
            premise: None,
            negation: None,
        };
        let mut explainer = Explainer {
            program: Arc::clone(&model.subject().theory.program),
            evaluator: Evaluator::new(model, &Quiet),
            seeks_fewest_changes: false,
            follows_chains: false,
            hops: VecDeque::new(),
            conclusion: None,
            ending: None,
        };
        if explainer.narrowed(&question, formula, false)?.is_some() {
            explainer.explain(question)?;
            return Ok(explainer.conclusion);
        }
        if ranks == Ranks::MustRise { explainer.fallen_rank(Question { whole: None, ..question }) } else { Ok(None) }
    }

    pub fn of_error(error: &Diagnostic) -> Conclusion {
        Conclusion {
            part: error.span().unwrap_or_default(),
            value: false,
            kind: ConclusionKind::Plain,
            whole: None,
            premise: None,
            negation: None,
            attempt: None,
            variables: Vec::new(),
            cycle: Vec::new(),
            reads: Vec::new(),
            flaw: Some(Flaw::Error(Box::new(error.clone()))),
        }
    }
}
