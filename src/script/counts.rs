//! What a survey of topologies adds to the verdict of `<=` or `|=`.

use super::verdict::{Counts, Verdict};
use super::{Aim, Prover};
use crate::search::survey::{Plan, Survey, Tried, survey};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::term::Address;

impl Prover {
    pub(super) fn survey(&self, subject: &Subject, tried: Tried, progress: &dyn Progress) -> Result<Survey> {
        let plan = Plan { stops_at_failure: self.settings.aim != Aim::Count, ..self.settings.plan };
        survey(subject, self.settings.budget, plan, tried, progress)
    }

    /// A limit is an error unless a failure was found before it.
    pub(super) fn count_topologies(&self, survey: &mut Survey, verdict: &mut Verdict) -> Result<()> {
        let subject = survey.coverage.subject().clone();
        let is_lower_bound = !survey.is_complete()?;
        if is_lower_bound && let Some(limit) = survey.limit.clone() {
            if survey.failing.is_empty() {
                return Err(limit);
            }
            verdict.diagnostics.push(self.more_may_fail(&subject, limit));
        }
        let mut symmetry = None;
        if survey.uses_symmetry && !(is_lower_bound && survey.is_cut_short) {
            let groups = survey.coverage.interchangeable().iter().map(|group| self.address_names(group)).collect();
            symmetry = Some((survey.classes, groups));
        }
        let space = &mut survey.coverage.space;
        let all = space.count(&space.assumed().clone())?;
        let failing = space.count(&survey.failing)?;
        let is_cut_short = is_lower_bound && survey.is_cut_short;
        verdict.topologies =
            Some(Counts { all, failing, is_lower_bound, is_cut_short, moves: subject.moves(), symmetry });
        Ok(())
    }

    pub(super) fn more_may_fail(&self, subject: &Subject, limit: Stop) -> Diagnostic {
        let span = subject.lemma().name_span;
        let Diagnostic { message, notes, help, .. } = self.diagnose(limit, span);
        let warning = Diagnostic::warning(format!("more topologies may fail: {message}"));
        Diagnostic { notes, help, ..warning.at(span, "the verdict stands") }
    }

    fn address_names(&self, addresses: &[Address]) -> Vec<String> {
        let declarations = &self.theory.program.declarations;
        addresses.iter().map(|&address| declarations.address_name(address).to_owned()).collect()
    }
}
