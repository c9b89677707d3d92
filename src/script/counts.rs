//! What a survey of topologies adds to the verdict of `<=` or `|=`.

use super::Prover;
use super::verdict::{Counts, Verdict};
use crate::search::survey::Survey;
use crate::support::diagnostic::Diagnostic;
use crate::support::stop::Result;
use crate::trusted::term::Address;

impl Prover {
    /// A limit is an error unless a failure was found before it.
    pub(super) fn count_topologies(&self, survey: &mut Survey, verdict: &mut Verdict) -> Result<()> {
        let subject = survey.coverage.subject().clone();
        let is_lower_bound = !survey.is_complete()?;
        if is_lower_bound && let Some(limit) = survey.limit.clone() {
            if survey.failing.is_empty() {
                return Err(limit);
            }
            let span = subject.lemma().name_span;
            let Diagnostic { message, notes, help, .. } = self.diagnose(limit, span);
            let warning = Diagnostic::warning(format!("more topologies may fail: {message}"));
            verdict.diagnostics.push(Diagnostic { notes, help, ..warning.at(span, "the verdict stands") });
        }
        let mut symmetry = None;
        if survey.uses_symmetry {
            let groups = survey.coverage.interchangeable().iter().map(|group| self.address_names(group)).collect();
            symmetry = Some((survey.classes, groups));
        }
        let space = &mut survey.coverage.space;
        let all = space.count(&space.assumed().clone())?;
        let failing = space.count(&survey.failing)?;
        verdict.topologies = Some(Counts { all, failing, is_lower_bound, moves: subject.moves(), symmetry });
        Ok(())
    }

    fn address_names(&self, addresses: &[Address]) -> Vec<String> {
        let declarations = &self.theory.program.declarations;
        addresses.iter().map(|&address| declarations.address_name(address).to_owned()).collect()
    }
}
