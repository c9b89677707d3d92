//! Checking `<=` by one step and the lemmas after `by`.

mod attempt;
mod cycle;
mod failure;

pub(super) use cycle::CheckedCycle;

use super::verdict::{Counts, WrittenProof};
use super::{Evidence, Prover, Verdict};
use crate::search::survey::{Tried, survey};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::coverage::Subject;
use crate::trusted::kernel::refinement::Sides;
use crate::trusted::semantics::compose::AllSteps;
use crate::trusted::theory::Hints;

impl Prover {
    /// Gives the evidence, and whether a spec owes nothing. `None` if the claim is false.
    pub(super) fn check_written_refinement(
        &mut self,
        subject: &Subject,
        hints: &Hints,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Option<(Evidence, bool)>> {
        verdict.diagnostics.extend(self.errors_for_weak_equations(hints));
        let attempt = match self.order.cycle(subject.index) {
            Some(_) => self.attempt_on_cycle(subject)?,
            None => self.attempt_alone(subject)?,
        };
        let Some(refinement) = attempt.refinement else {
            let evidence = self.what_is_missing(subject, hints, &attempt, progress, verdict)?;
            return Ok(evidence.map(|evidence| (evidence, false)));
        };
        let used = attempt.equations.iter().chain(attempt.cited.values());
        verdict.lemmas.extend(used.map(|citation| citation.name.clone()));
        let mut sides = self.kernel.sides(refinement.claim())?;
        let all = sides.space().count(refinement.topologies())?;
        verdict.topologies = Some(Counts { all, ..Counts::default() });
        let owes_nothing = match self.owes(subject, &mut sides, progress) {
            Err(stop) if stop.is_limit() => {
                let warning = Diagnostic::warning("the spec owes no action at its start, and perhaps none later")
                    .at(subject.lemma().claim_span, "so `<=` may hold for an empty reason")
                    .note("a limit ended the search for one");
                verdict.diagnostics.push(warning);
                false
            }
            owes => !owes?,
        };
        let (account, cited, equations, cycle) = (attempt.account, attempt.cited, attempt.equations, attempt.cycle);
        let proof = WrittenProof { refinement, account, cited, equations, cycle };
        Ok(Some((Evidence::Written(Box::new(proof)), owes_nothing)))
    }

    /// False only for a spec that owes no action anywhere. If it owes none at its start, that takes exploring.
    fn owes(&mut self, subject: &Subject, sides: &mut Sides, progress: &dyn Progress) -> Result<bool> {
        let terms = &mut self.kernel.terms;
        let assumed = sides.space().assumed().clone();
        if !sides.claim().has_specification(terms) || assumed.is_empty() {
            return Ok(true);
        }
        let mut specification = sides.claim().right_graph(terms)?;
        specification.expand(terms, &mut AllSteps, 0)?.require_none()?;
        let labels = &terms.labels;
        for &(summand, _) in specification.row(0) {
            if !labels.is_tau(summand) && sides.space().meeting(labels, labels.parts(summand).0)?.meets(&assumed)? {
                return Ok(true);
            }
        }
        let survey = survey(subject, self.settings.budget, self.settings.plan, Tried::default(), progress)?;
        match survey.limit {
            Some(limit) if !survey.owes => Err(limit),
            _ => Ok(survey.owes),
        }
    }
}
