//! Checking a lemma `by induction`.

mod census;
mod empty_reasons;
mod failure;
mod open;
mod scenes;
pub mod wording;

use super::verdict::InductionEvidence;
use super::{Evidence, Prover, Status, Verdict};
use crate::search::induction::Job;
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::induction::Obligations;
use crate::trusted::kernel::Kernel;
use std::sync::Arc;

impl Prover {
    pub fn obligations(&self, index: usize) -> Result<Obligations> {
        Obligations::new(&self.theory, index, self.settings.budget)
    }

    /// One proof covers all values of the lemma's variables.
    pub(super) fn check_induction(&mut self, index: usize, progress: &dyn Progress) -> Verdict {
        let theory = Arc::clone(&self.theory);
        let lemma = &theory.lemmas[index];
        let mut verdict = Verdict::new(lemma);
        self.kernel = Kernel::new(theory.store(self.settings.budget), false);
        let outcome = self.induce(index, progress, &mut verdict);
        progress.finish();
        self.record_induction(index, &mut verdict);
        if let Err(stop) = outcome {
            verdict.is_invalid = matches!(stop, Stop::Invalid(_));
            verdict.status = if stop.is_limit() { Status::Limit } else { verdict.status };
            verdict.diagnostics.push(self.diagnose(stop, lemma.name_span));
        }
        verdict
    }

    /// Copies what the judge has found.
    pub(super) fn record_induction(&self, index: usize, verdict: &mut Verdict) {
        let lemma = &self.theory.lemmas[index];
        verdict.status = self.judge.status(index);
        if verdict.status == Status::Proved {
            verdict.lemmas = lemma.cited().iter().map(|&cited| (*self.theory.lemmas[cited].name).into()).collect();
            verdict.induction = Some(super::Generality { any_size: lemma.any_size, trusts: self.judge.trusts(index) });
        }
    }

    fn induce(&mut self, index: usize, progress: &dyn Progress, verdict: &mut Verdict) -> Result<()> {
        let (obligations, lemmas) = (self.obligations(index)?, &self.theory.lemmas);
        if let Some(&cited) = lemmas[index].cited().iter().find(|&&cited| self.judge.status(cited) != Status::Proved) {
            let message = format!("lemma `{}` cites `{}`, which is not proved", lemmas[index].name, lemmas[cited].name);
            verdict.diagnostics.push(Diagnostic::error(message).at(lemmas[index].name_span, "so it was not tried"));
            return Ok(());
        }
        let super::Settings { budget, solver, keeps_proofs, .. } = self.settings;
        let job = Job { obligations: &obligations, solver, budget, keeps_refutations: keeps_proofs };
        let attempt = job.run(progress)?;
        let mut witness = None;
        match &attempt.invariant {
            Some(invariant) => {
                self.judge.weigh_invariant(index, invariant)?;
                verdict.diagnostics.extend(empty_reasons::warnings(&self.theory, index, &obligations, budget));
            }
            None => {
                let error = open::error(&self.theory, &self.sources, index, &obligations, &attempt.open)?;
                witness = self.explain_failure(index, &obligations, &attempt.open, error, progress, verdict)?;
            }
        }
        verdict.evidence = Evidence::Induction(Box::new(InductionEvidence { obligations, attempt, witness }));
        Ok(())
    }
}
