//! Checking `<=` by one step and the lemmas after `by`.

use super::verdict::{Citation, Counts, Leftovers, WrittenProof};
use super::{Evidence, Prover, Status, Verdict};
use crate::search::refinement::leftovers::leftovers;
use crate::search::refinement::solver;
use crate::search::refinement::written::Account;
use crate::search::survey::survey;
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::support::wording::grouped;
use crate::trusted::coverage::Subject;
use crate::trusted::kernel::refinement::{Obligations, Sides};
use crate::trusted::kernel::unfolding::Premise;
use crate::trusted::semantics::compose::AllSteps;
use crate::trusted::theory::{Hints, Lemma};

/// The pairs of states that are explored to tell which lemmas a failed proof needs.
const STATES_FOR_LEFTOVERS: usize = 50_000;

impl Prover {
    /// Gives the evidence, and whether a spec owes nothing. `None` if the claim is false.
    pub(super) fn check_written_refinement(
        &mut self,
        subject: &Subject,
        hints: &Hints,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Option<(Evidence, bool)>> {
        let claim = subject.claim(&mut self.kernel.terms)?;
        let (citations, premises) = self.premises(&hints.lemmas)?;
        let mut unfolding = self.kernel.refines_by(&claim, &premises)?;
        let account = Account::new(&mut self.kernel.terms, &unfolding)?;
        let used: Vec<(usize, Citation)> =
            account.premises().into_iter().map(|premise| (premise, citations[premise].clone())).collect();
        let assumed = unfolding.sides.space().assumed().clone();
        if assumed.within(unfolding.refinement.topologies())? {
            verdict.lemmas.extend(used.iter().map(|(_, citation)| citation.name.clone()));
            verdict.topologies = Some(Counts { all: unfolding.sides.space().count(&assumed)?, ..Counts::default() });
            let owes_nothing = match self.owes(subject, &mut unfolding.sides, progress) {
                Err(stop) if stop.is_limit() => {
                    let warning = Diagnostic::warning("the spec owes no action at its start, and perhaps none later")
                        .at(subject.lemma().claim_span, "so `<=` may hold for an empty reason")
                        .note("a limit ended the search for one");
                    verdict.diagnostics.push(warning);
                    false
                }
                owes => !owes?,
            };
            let proof = WrittenProof { refinement: unfolding.refinement, account, cited: used.into_iter().collect() };
            return Ok(Some((Evidence::Written(Box::new(proof)), owes_nothing)));
        }

        let truth = self.true_pairs(&mut unfolding.sides, progress)?;
        if let Some(truth) = &truth
            && !unfolding.sides.topologies().within(&truth[0])?
        {
            return Ok(None);
        }
        let mut error = Diagnostic::error("the lemmas named leave some obligations open")
            .at(subject.lemma().claim_span, "not proved")
            .at(hints.span, "with these lemmas")
            .help("put the lines that are printed in the place of this lemma");
        for &index in &hints.lemmas {
            let is_used = used.iter().any(|(_, citation)| *citation.name == *self.theory.lemmas[index].name);
            error.notes.extend((!is_used).then(|| self.why_unused(subject.lemma(), index)));
        }
        error.notes.push(match truth {
            Some(_) => "the claim is true, and so is each lemma that is left".to_owned(),
            None => format!(
                "whether the claim and the lemmas that are left are true is not known: that takes more than {} states",
                grouped(STATES_FOR_LEFTOVERS.min(self.settings.budget.states))
            ),
        });
        verdict.diagnostics.push(error);
        let lemmas = leftovers(&mut self.kernel.terms, unfolding, truth.as_ref())?;
        Ok(Some((Evidence::Leftovers(Box::new(Leftovers { index: subject.index, claim, lemmas })), false)))
    }

    /// Every instance of each of the lemmas that is proved.
    fn premises(&mut self, lemmas: &[usize]) -> Result<(Vec<Citation>, Vec<Premise>)> {
        let (mut citations, mut premises) = (Vec::new(), Vec::new());
        for &index in lemmas.iter().filter(|&&index| self.judge.status(index) == Status::Proved) {
            let lemma = &self.theory.lemmas[index];
            for values in self.theory.instances(lemma) {
                premises.push(self.judge.cite_refinement(&mut self.kernel, index, &values)?);
                citations.push(Citation { name: (*lemma.name).into(), values });
            }
        }
        Ok((citations, premises))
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
        let survey = survey(subject, self.settings.budget, self.settings.plan, progress)?;
        match survey.limit {
            Some(limit) if !survey.owes => Err(limit),
            _ => Ok(survey.owes),
        }
    }

    /// `None` if there are too many.
    fn true_pairs(&mut self, sides: &mut Sides, progress: &dyn Progress) -> Result<Option<Obligations>> {
        let terms = &mut self.kernel.terms;
        let budget = terms.budget;
        terms.budget = budget.with_most_states(STATES_FOR_LEFTOVERS);
        let solved = solver::solve(terms, sides, progress);
        terms.budget = budget;
        match solved {
            Err(stop) if stop.is_limit() => Ok(None),
            solved => solved.map(Some),
        }
    }

    fn why_unused(&self, lemma: &Lemma, cited: usize) -> String {
        let other = &self.theory.lemmas[cited];
        let reason = if self.judge.status(cited) != Status::Proved {
            "was not proved, so it gives nothing"
        } else if other.lossy != lemma.lossy {
            "gives nothing, as only one of the two lemmas is `lossy`"
        } else {
            "was not used: on its topologies, no step that is open leads to its two sides"
        };
        format!("`{}` {reason}", other.name)
    }
}
