//! Trying single topologies for a first failure. Some claims fail only once all their states are known, and one
//! topology has far fewer than all.

use super::examiner::Report;
use super::{Plan, STATES_OF_A_SAMPLE, Survey, Surveyor};
use crate::search::hunt::sample_topologies;
use crate::support::limits::Budget;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::coverage::{Coverage, Subject};

/// Up to so many are tried, with this many states between them.
const PROBES: usize = 48;
const STATES_OF_ALL_PROBES: usize = 60_000;

/// `None` if none is seen to fail.
pub fn probe(subject: &Subject, budget: Budget, plan: Plan, progress: &dyn Progress) -> Result<Option<Survey>> {
    let survey = Survey { is_cut_short: true, ..Survey::new(Coverage::new(subject, budget)?) };
    let mut surveyor = Surveyor { subject, budget, plan, progress, survey, examiner: None };
    surveyor.probe()?;
    Ok(Some(surveyor.survey).filter(|survey| !survey.failing.is_empty()))
}

impl Surveyor<'_> {
    /// Ends once a failure is known.
    pub(super) fn probe(&mut self) -> Result<()> {
        let (progress, mut states_left) = (self.progress, STATES_OF_ALL_PROBES);
        for topology in sample_topologies(self.subject, self.budget, PROBES)? {
            if states_left == 0 || !self.survey.failing.is_empty() {
                break;
            }
            let examiner = self.examiner()?;
            let only = examiner.space().only(&topology)?;
            let report = examiner.examine(&only, STATES_OF_A_SAMPLE, progress)?;
            states_left = states_left.saturating_sub(examiner.states());
            self.add(Report { limit: None, ..report })?;
        }
        Ok(())
    }
}
