//! Verdicts from a certificate.

use super::{Prover, Status, Verdict};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::trusted::certificate;

impl Prover {
    #[cfg(test)]
    pub fn verify(
        &mut self,
        lemmas: &[usize],
        bytes: &[u8],
        progress: &dyn Progress,
    ) -> Result<Vec<Verdict>, Diagnostic> {
        let mut verdicts = Vec::new();
        self.verify_each(lemmas, bytes, progress, &mut |_, verdict| verdicts.push(verdict))?;
        Ok(verdicts)
    }

    /// Reports a verdict for each of `lemmas`, while its kernel lasts. An error rejects the file as a whole.
    pub fn verify_each(
        &mut self,
        lemmas: &[usize],
        bytes: &[u8],
        progress: &dyn Progress,
        report: &mut dyn FnMut(&mut Prover, Verdict),
    ) -> Result<(), Diagnostic> {
        let mut is_wanted = vec![false; self.theory.lemmas.len()];
        lemmas.iter().for_each(|&index| is_wanted[index] = true);
        let mut findings = certificate::read(&self.theory, &mut self.judge, self.settings.budget, &is_wanted, bytes)?;
        let names: Vec<String> = lemmas.iter().map(|&index| self.theory.lemmas[index].name.to_string()).collect();
        for (index, _) in self.plan(&names) {
            if let Some(invariant) = &findings[index].invariant
                && self.judge.weigh_invariant(index, invariant).is_err()
            {
                findings[index].flaw = Some("it cites a lemma that is not verified".into());
            }
            if !is_wanted[index] {
                if findings[index].needs_evaluation {
                    self.check(index, progress);
                }
                continue;
            }
            if findings[index].needs_evaluation {
                let verdict = self.check(index, progress);
                report(self, verdict);
                continue;
            }
            let lemma = &self.theory.lemmas[index];
            let mut verdict = Verdict::new(lemma);
            // Evidence for the opposite means that the script has changed, which is all that `verify` reports.
            if self.judge.status(index) == Status::Proved && lemma.is_by_induction() {
                self.record_induction(index, &mut verdict);
            } else if self.judge.status(index) == Status::Proved {
                (verdict.status, verdict.rules) =
                    (Status::Proved, self.judge.rules(index).union(findings[index].cited_rules));
            } else {
                let reason = findings[index].flaw.as_ref().map_or("it holds no proof of this lemma", |flaw| &flaw.0);
                let error =
                    Diagnostic::error(format!("the certificate is rejected for lemma `{}`: {reason}", lemma.name))
                        .at(lemma.name_span, "not verified")
                        .help("if the script has changed, write a new certificate with `rcnt check --certificate`");
                verdict.diagnostics.push(error);
            }
            report(self, verdict);
        }
        Ok(())
    }
}
