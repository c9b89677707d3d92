//! One thread of a sweep, with a store of its own.

use super::super::Evaluator;
use super::super::runs::Operator;
use super::Reached;
use super::orbits::{Entrance, Orbits, PortableState};
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result};
use crate::trusted::coverage::Subject;
use crate::trusted::property::{Model, Occurrences};
use crate::trusted::term::{Importer, PortableValue};
use crate::trusted::theory::data_code::{DataCode, Datum};
use crate::trusted::theory::machine::Memory;

/// An operator with all that its body depends on, in no particular store.
pub struct Task {
    pub subject: Subject,
    pub budget: Budget,
    pub operator: DataCode,
    pub variables: Vec<PortableValue>,
    /// Those that are open around the operator.
    pub calls: u32,
    pub orbits: Orbits,
}

/// What sweeping some states has given.
#[derive(Default)]
pub struct Yield {
    pub transitions: usize,
    /// Those of their targets whose orbits were new.
    pub reached: Vec<PortableState>,
    pub occurrences: Occurrences,
}

pub struct Member<'a> {
    task: &'a Task,
    model: Model,
    /// It is about the terms of the store, and outlives the numbers of states.
    memory: Memory,
    importer: Importer<'a>,
    entrance: Entrance<'a>,
}

impl<'a> Member<'a> {
    pub fn new(task: &'a Task) -> Result<Member<'a>> {
        let mut model = Model::new(&task.subject, task.budget)?;
        let assumed = model.space().assumed().clone();
        model.focus(&assumed)?;
        let slots = task.variables.iter().map(PortableValue::value).collect();
        let memory = Memory { slots, ..Evaluator::new(&mut model, &Quiet).memory };
        Ok(Member {
            task,
            model,
            memory,
            importer: Importer::new(&task.orbits.terms),
            entrance: task.orbits.entrance(),
        })
    }

    /// The model holds only these states and their targets, so it stays small.
    pub fn sweep(&mut self, batch: &[PortableState]) -> Result<Yield> {
        self.model.forget_states();
        let (mut reached, mut parts) = (Reached::default(), Vec::new());
        for state in batch {
            parts.clear();
            for &part in state {
                parts.push(self.importer.import(&mut self.model.terms, part)?);
            }
            reached.add(self.model.state_with(&parts));
        }
        self.sweep_in_own_store(&mut reached)?;

        let mut found = Yield { transitions: self.model.graph().size().1, ..Yield::default() };
        for &target in reached.waiting() {
            let (terms, parts) = self.model.terms_and_parts(target);
            found.reached.extend(self.entrance.reach(terms, parts)?);
        }
        found.occurrences.premises = self.memory.premises.clone();
        Ok(found)
    }

    fn sweep_in_own_store(&mut self, reached: &mut Reached) -> Result<()> {
        let code = self.task.operator;
        let Datum::Modal(modality, items, body) = self.task.subject.theory.program.code.data.datum(code) else {
            return Err(Rejection::IllSorted.into());
        };
        let memory = std::mem::take(&mut self.memory);
        let mut evaluator = Evaluator { memory, calls: self.task.calls, ..Evaluator::new(&mut self.model, &Quiet) };
        let steps = &evaluator.step_set(items)?;
        evaluator.sweep_batch(Operator { code, modality: *modality, steps, body: *body }, reached, usize::MAX)?;
        self.memory = evaluator.memory;
        Ok(())
    }
}
