//! Checking `|=`.

use super::verdict::PropertyEvidence;
use super::{Evidence, Prover, Verdict, idle_parts};
use crate::search::survey::{Survey, survey};
use crate::search::witness::{self, Witness};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::kernel::Kernel;
use crate::trusted::property::Model;

impl Prover {
    pub(super) fn check_property(
        &mut self,
        subject: &Subject,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let mut survey = survey(subject, self.settings.budget, self.settings.plan, progress)?;
        self.count_topologies(&mut survey, verdict)?;
        if survey.limit.is_none() {
            verdict.diagnostics.extend(idle_parts::warnings(subject, &self.sources, &survey, self.settings.budget));
        }
        let witness = match self.witness(subject, &survey, progress) {
            // The search for a run may look further than the verdict had to.
            Err(stop @ (Stop::Limit(..) | Stop::Growth(_) | Stop::Invalid(_))) => {
                let reason = self.diagnose(stop, subject.lemma().name_span).message;
                let warning = Diagnostic::warning(format!("no run is shown, since {reason} in the search for one"));
                verdict.diagnostics.push(warning.at(subject.lemma().name_span, "the verdict stands"));
                None
            }
            other => other?,
        };
        let is_complete = survey.is_complete()?;
        let Survey { mut coverage, failing, .. } = survey;
        let failing = match coverage.space.sparsest(&failing) {
            Some(sparsest) => Some((coverage.space.describe_failing(&failing, is_complete)?, sparsest)),
            None => None,
        };
        Ok(Evidence::Property(Box::new(PropertyEvidence { failing, coverage, witness })))
    }

    /// The terms of the witness are those of the new kernel.
    fn witness(&mut self, subject: &Subject, survey: &Survey, progress: &dyn Progress) -> Result<Option<Witness>> {
        if survey.failing.is_empty() && !self.settings.keeps_proofs {
            return Ok(None);
        }
        let mut model = Model::new(subject, self.settings.budget)?;
        let failing = model.space().import(&survey.coverage.space.export(&survey.failing))?;
        let witness = match failing.is_empty() {
            true => witness::example(&mut model, progress)?,
            false => Some(witness::of_failure(&mut model, &failing, progress)?),
        };
        self.kernel = Kernel::new(model.terms, false);
        Ok(witness)
    }
}
