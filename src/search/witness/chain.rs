//! How far a chain of `can` gets before it fails.

use super::{Attempt, ConclusionKind, Explainer, Hop, Question};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::property::StepSet;
use crate::trusted::semantics::graph::Edge;
use crate::trusted::term::{State, Value};
use crate::trusted::theory::data_code::{DataCode, Datum, Modality};
use crate::trusted::topology::{Set, Topology};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// With more ways to compare, the witness ends where the chain begins.
const MOST_STAGES: usize = 20_000;

/// A part that fails, with the way on from it that takes most steps.
struct Stage {
    question: Question,
    /// The step is `None` for a change of topology.
    onward: Option<(Option<Edge>, Rc<Stage>)>,
    moves: usize,
}

type Stages = FxHashMap<(DataCode, Vec<Value>, State, Set), Rc<Stage>>;

impl Explainer<'_> {
    /// The question is about a `can` that is false.
    pub(super) fn by_furthest_attempt(&mut self, question: &Question) -> Result<Topology> {
        let point = self.evaluator.model.space().sparsest_member(&question.topologies)?.1;
        let start = Question { topologies: point, ..question.clone() };
        let first = match self.furthest(start, &mut Stages::default()) {
            Ok(first) if first.moves > 0 => first,
            Err(rejected @ Stop::Rejected(_)) => return Err(rejected),
            // Comparing the ways may look further than the verdict had to.
            _ => return self.conclude(question, ConclusionKind::Plain),
        };
        let (mut last, mut passed) = (&first, Vec::new());
        while let Some((edge, next)) = &last.onward {
            passed.push((&last.question, *edge));
            last = next;
        }
        // The run is put together from its end.
        let mut topology = self.conclude(&last.question, ConclusionKind::Plain)?;
        for (question, edge) in passed.into_iter().rev() {
            match edge {
                Some(edge) => self.hops.push_front(Hop::Step(question.state, edge)),
                None => {
                    let (steps, _) = self.step_of_chain(question)?.ok_or(Rejection::WitnessFails)?;
                    topology = self.change_from(&steps, &question.topologies, topology)?;
                }
            }
        }
        let chain = self.conclusion_at(&first.question, ConclusionKind::Plain)?;
        if let Some(conclusion) = &mut self.conclusion {
            conclusion.attempt = Some(Box::new(Attempt { chain, moves: first.moves }));
        }
        Ok(topology)
    }

    /// The question is about a deciding part.
    fn furthest(&mut self, question: Question, known: &mut Stages) -> Result<Rc<Stage>> {
        let key = (question.formula, question.values.clone(), question.state, question.topologies.clone());
        if let Some(stage) = known.get(&key) {
            return Ok(Rc::clone(stage));
        } else if known.len() > MOST_STAGES {
            return Err(Stop::over_budget("stages", MOST_STAGES));
        }
        let (mut onward, mut moves) = (None, 0);
        if let Some((steps, body)) = self.step_of_chain(&question)? {
            let own = self.steps_from(&steps, question.state, &question.topologies)?.into_iter();
            let mut successors: Vec<_> = own.map(|(edge, exists)| (Some(edge), edge.1, exists)).collect();
            successors.push((None, question.state, self.evaluator.model.changed(steps.changes, &question.topologies)?));
            for (edge, state, mut topologies) in successors {
                // Another part may decide on other topologies.
                while !topologies.is_empty() {
                    let part = self.deciding_part(question.onward(body, false, state, topologies.clone()))?;
                    topologies = topologies.without(&part.topologies)?;
                    let next = deep(|| self.furthest(part, known))?;
                    if next.moves >= moves {
                        (moves, onward) = (next.moves + 1, Some((edge, next)));
                    }
                }
            }
        }
        Ok(Rc::clone(known.entry(key).or_insert(Rc::new(Stage { question, onward, moves }))))
    }

    /// The steps and the body of a `can` that is false. A bare `can(E)` has no step to take.
    fn step_of_chain(&mut self, question: &Question) -> Result<Option<(StepSet, DataCode)>> {
        let program = Arc::clone(&self.program);
        let data = &program.code.data;
        match data.datum(question.formula) {
            Datum::Modal(Modality::Can, items, body)
                if !question.value && !matches!(data.datum(*body), Datum::Literal(_)) =>
            {
                Ok(Some((StepSet::new(&program, &mut self.evaluator.model.terms, items, &question.values)?, *body)))
            }
            _ => Ok(None),
        }
    }
}
