//! Checking `|=`.

use super::lookout::Lookout;
use super::verdict::PropertyEvidence;
use super::{Evidence, Prover, Verdict, idle_parts};
use crate::search::hunt::can_fail_on_a_run;
use crate::search::survey::{Survey, Tried};
use crate::search::witness::{self, Witness};
use crate::support::diagnostic::Diagnostic;
use crate::support::memory::Shortage;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::kernel::Kernel;
use crate::trusted::property::Model;
use crate::trusted::theory::data_code::{Datum, Modality};

impl Prover {
    pub(super) fn check_property(
        &mut self,
        subject: &Subject,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        if let Some(moves) = self.moves_to_hunt(subject.index) {
            return self.hunt_among(std::slice::from_ref(subject), moves, progress, verdict);
        }
        let lookout = Lookout::new(subject, self.settings, progress);
        let mut surveyed = lookout.require_wanted().and_then(|()| self.survey(subject, Tried::default(), &lookout));
        if let Ok(survey) = &surveyed
            && (survey.failing.is_empty() || lookout.knows_count())
            && !survey.is_complete()?
        {
            surveyed = Err(survey.limit.clone().unwrap_or(Shortage::Time.into()));
        }
        let mut survey = match surveyed {
            Err(limit) if limit.is_limit() => {
                let Some(catch) = lookout.into_catch() else { return Err(with_other_ways(subject, limit)) };
                return self.caught_by_the_way(subject, catch, limit, verdict);
            }
            other => other?,
        };
        self.count_topologies(&mut survey, verdict)?;
        if survey.limit.is_none() && !survey.is_cut_short {
            verdict.diagnostics.extend(idle_parts::warnings(subject, &self.sources, &survey, self.settings.budget));
        }
        let witness = match self.witness(subject, &survey, progress) {
            // The search for a run may look further than the verdict had to.
            Err(stop @ (Stop::Limit(..) | Stop::Growth(_) | Stop::Invalid(_))) => {
                if !survey.failing.is_empty()
                    && let Some((catch, effort)) = Lookout::new(subject, self.settings, progress).into_catch()
                {
                    verdict.hunt = Some(effort);
                    return self.caught(catch, verdict);
                }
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

/// Names what needs no search of all states.
fn with_other_ways(subject: &Subject, mut stop: Stop) -> Stop {
    let data = &subject.theory.program.code.data;
    let is_invariant =
        |formula| matches!(data.datum(formula), Datum::Modal(Modality::Always, _, body) if !data.needs(*body).steps);
    if let Stop::Limit(limit, _) = &mut stop {
        if subject.lemma().formula.is_some_and(is_invariant) && !subject.lemma().negated {
            limit.notes.push("an invariant can be proved without a search: end the lemma in `by induction`".to_owned());
        }
        if can_fail_on_a_run(subject) {
            limit.notes.push("`--hunt` seeks a failure in random runs, however many states there are".to_owned());
        }
    }
    stop
}
