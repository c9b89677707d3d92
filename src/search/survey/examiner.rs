//! Deciding one claim on part after part of its topologies, in a store of its own.

use crate::search::refinement::{owes_nothing, solver};
use crate::support::limits::{Budget, Budgeted};
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::coverage::{Findings, Subject};
use crate::trusted::kernel::Kernel;
use crate::trusted::kernel::refinement::Sides;
use crate::trusted::property::{Model, Occurrences};
use crate::trusted::semantics::graph::Graph;
use crate::trusted::term::{State, Terms};
use crate::trusted::topology::{Portable, Set, Space};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

pub enum Examiner {
    Property(Box<Model>),
    Refinement(Subject, Box<Kernel>, Box<Sides>),
}

#[derive(Default)]
pub struct Report {
    pub findings: Option<Findings>,
    /// For a part on which `<=` fails somewhere, and which the kernel has not seen: where it holds, and where not.
    pub unchecked: Option<[Portable; 2]>,
    pub limit: Option<Stop>,
    pub occurrences: Occurrences,
    pub owes: bool,
}

impl Budgeted for Examiner {
    fn budget_mut(&mut self) -> &mut Budget {
        &mut self.terms().budget
    }
}

impl Examiner {
    pub fn new(subject: &Subject, budget: Budget) -> Result<Examiner> {
        if subject.lemma().formula.is_some() {
            return Ok(Examiner::Property(Box::new(Model::new(subject, budget)?)));
        }
        let mut kernel = Kernel::new(subject.store(budget), false);
        let claim = subject.claim(&mut kernel.terms)?;
        let sides = kernel.sides(&claim)?;
        Ok(Examiner::Refinement(subject.clone(), Box::new(kernel), Box::new(sides)))
    }

    pub fn terms(&mut self) -> &mut Terms {
        match self {
            Examiner::Property(model) => &mut model.terms,
            Examiner::Refinement(_, kernel, _) => &mut kernel.terms,
        }
    }

    pub fn space(&mut self) -> &mut Space {
        match self {
            Examiner::Property(model) => model.space(),
            Examiner::Refinement(_, _, sides) => sides.space(),
        }
    }

    pub fn examine(&mut self, topologies: &Set, most_states: usize, progress: &dyn Progress) -> Result<Report> {
        let report = self.within_states(most_states, |examiner| match examiner {
            Examiner::Property(model) => model.examine(topologies, progress).map(|examination| Report {
                findings: Some(examination.findings),
                limit: examination.limit,
                occurrences: examination.occurrences,
                ..Report::default()
            }),
            Examiner::Refinement(subject, kernel, sides) => refinement(subject, kernel, sides, topologies, progress),
        });
        match report {
            Err(limit) if limit.is_limit() => Ok(Report { limit: Some(limit), ..Report::default() }),
            report => report,
        }
    }

    /// How many decision nodes there are for each state of the last part.
    pub fn nodes_per_state(&mut self) -> usize {
        self.space().nodes() / self.states().max(1)
    }

    /// How many states of the last part were expanded.
    pub fn states(&self) -> usize {
        self.graph().size().0
    }

    fn graph(&self) -> &Graph {
        match self {
            Examiner::Property(model) => model.graph(),
            Examiner::Refinement(_, _, sides) => sides.left(),
        }
    }

    /// A hash of each state of the last part. Equal states of other parts have the same.
    pub fn fingerprints(&self) -> Vec<u64> {
        let states = self.graph().states();
        (0..states.len() as State).map(|state| FxBuildHasher.hash_one(states.parts(state))).collect()
    }
}

fn refinement(
    subject: &Subject,
    kernel: &mut Kernel,
    sides: &mut Sides,
    topologies: &Set,
    progress: &dyn Progress,
) -> Result<Report> {
    sides.focus(topologies)?;
    let mut obligations = solver::solve(&mut kernel.terms, sides, progress)?;
    let failing = sides.topologies().without(&obligations[0])?;
    if !failing.is_empty() {
        let unchecked = [&obligations[0], &failing].map(|set| sides.space().export(set));
        return Ok(Report { unchecked: Some(unchecked), ..Report::default() });
    }
    obligations.retain(|_, topologies| !topologies.is_empty());
    let refinement =
        kernel.refines(sides, &obligations).map_err(|stop| sides.left().explained(&mut kernel.terms, stop))?;
    let owes = !owes_nothing(&kernel.terms, sides, &obligations)?;
    let findings = Findings::of_refinement(subject, &mut kernel.terms, sides.space(), &refinement)?;
    Ok(Report { findings: Some(findings), owes, ..Report::default() })
}
