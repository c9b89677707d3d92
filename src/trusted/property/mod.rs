//! Deciding `|=` on the operational rules.
//!
//! A formula is true or false of a *point*: a state with a topology. Points are kept as a list of states, and
//! a set of topologies beside each. Every part of a formula is asked only about the points where it matters.
//!
//! | File | Job |
//! |---|---|
//! | `model` | The points of one network, and the steps between them |
//! | `steps` | What a set of steps holds |
//! | `nodes` | What a formula reads in a state |
//! | `evaluate` | Conditions, connectives, quantifiers, `can` and `after` |
//! | `runs` | `possibly`, `always` and `inevitably` |
//! | `region` | The points that those have met, and the fixed point over them |
//! | `sweep` | The same operators at less cost and on all threads, where the nodes move freely and nothing is found |

mod evaluate;
mod model;
mod nodes;
mod steps;
#[cfg(test)]
mod tests;

pub use evaluate::{Evaluator, Points};
pub use model::Model;
pub use nodes::{StateReader, deployed};
pub use steps::{Changes, StepSet};

use crate::support::diagnostic::Span;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::coverage::Findings;
use crate::trusted::theory::data_code::DataCode;
use crate::trusted::topology::Set;
use evaluate::Search;
use rustc_hash::FxHashMap;

pub struct Examination {
    pub findings: Findings,
    /// The limit that ended it. The findings then hold only the failures that were known by that time.
    pub limit: Option<Stop>,
    pub occurrences: Occurrences,
}

/// Which parts of a formula had any effect. They decide no verdict, and are there for warnings.
#[derive(Clone, Default)]
pub struct Occurrences {
    /// Each premise of `implies` that was evaluated, with whether it was ever true.
    pub premises: FxHashMap<DataCode, bool>,
    /// Each `after` that was evaluated, with whether it ever had a step.
    pub afters: FxHashMap<DataCode, bool>,
    /// Each action or message that a set of steps names, with whether some step had it.
    pub actions: FxHashMap<Span, bool>,
}

impl Model {
    /// Evaluates the lemma's formula at the first state, on those of the topologies that meet `under`.
    pub fn examine(&mut self, topologies: &Set, progress: &dyn Progress) -> Result<Examination> {
        self.require_all_topologies()?;
        if self.subject().moves() && self.terms.budget.sweeps {
            // In a model of its own, a sweep that gives up leaves no trace in the order of terms or of errors.
            let mut model = Model::new(self.subject(), self.terms.budget)?;
            let own = model.space().import(&self.space().export(topologies))?;
            if let Ok(swept @ Examination { limit: None, .. }) = model.examine_by(Search::Sweep, &own, progress) {
                return Ok(swept);
            }
        }
        self.examine_by(Search::Full, topologies, progress)
    }

    fn examine_by(&mut self, search: Search, topologies: &Set, progress: &dyn Progress) -> Result<Examination> {
        let asked = topologies.and(self.space().assumed())?;
        self.focus(&asked)?;
        let (subject, nothing) = (self.subject().clone(), self.space().nothing());
        let mut evaluator = Evaluator::new(self, progress);
        evaluator.search = search;
        let (holds, fails, limit) = match evaluator.whole_formula(&asked) {
            Ok(holds) => (holds.clone(), asked.without(&holds)?, None),
            Err(limit) if limit.is_limit() => {
                (nothing, evaluator.refuted().clone(), Some(evaluator.model.explained(limit)))
            }
            Err(other) => return Err(other),
        };
        let occurrences = evaluator.into_occurrences();
        Ok(Examination { findings: Findings::new(subject, self.space(), &holds, &fails), limit, occurrences })
    }
}

impl Occurrences {
    pub fn add(&mut self, other: &Occurrences) {
        fn merge<K: Copy + Eq + std::hash::Hash>(own: &mut FxHashMap<K, bool>, other: &FxHashMap<K, bool>) {
            for (&key, &has_occurred) in other {
                *own.entry(key).or_default() |= has_occurred;
            }
        }
        merge(&mut self.premises, &other.premises);
        merge(&mut self.afters, &other.afters);
        merge(&mut self.actions, &other.actions);
    }
}
