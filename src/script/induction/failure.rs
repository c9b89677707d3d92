//! What there is to show for an induction that leaves obligations open: a real run, or else a step that breaks it.

use super::wording::Wording;
use crate::script::verdict::{Breach, InductionWitness};
use crate::script::{Prover, Verdict, mend};
use crate::search::induction::breaking::{self, BreakingState};
use crate::search::induction::runs::{self, Found};
use crate::search::induction::{Doubt, invariant, small};
use crate::search::witness::{Flaw, Witness};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{RUN_WORK, RUN_WORK_ON_MORE_ADDRESSES};
use crate::support::stop::Result;
use crate::support::wording::{counted, grouped, listed};
use crate::trusted::coverage::Subject;
use crate::trusted::induction::{Demand, Obligations, Occasion, Unanswered};
use crate::trusted::kernel::Kernel;
use crate::trusted::property::Model;
use crate::trusted::syntax::Parser;
use crate::trusted::term::{Sort, Terms};
use crate::trusted::theory::Theory;
use std::sync::Arc;

const MOST_OBLIGATIONS_TRIED: usize = 8;
const MOST_FURTHER_ADDRESSES: usize = 3;
/// On more, each state has too many steps. Only the addresses of a proposed state may pass this.
const MOST_ADDRESSES: usize = 6;
const MOST_OTHERS_LISTED: usize = 4;

impl Prover {
    /// Adds its error to the verdict. With a witness, the new kernel has its terms.
    pub(super) fn explain_failure(
        &mut self,
        index: usize,
        obligations: &Obligations,
        open: &[(usize, Doubt)],
        plain_error: Diagnostic,
        verdict: &mut Verdict,
    ) -> Result<Option<InductionWitness>> {
        let seems_broken =
            |doubt: &Doubt| matches!(doubt, Doubt::Broken | Doubt::Unanswered(_, Unanswered::Satisfiable));
        let mut suspects: Vec<&(usize, Doubt)> =
            open.iter().filter(|own| seems_broken(&own.1) || own.1 == Doubt::Undecided).collect();
        suspects.sort_by_key(|own| !seems_broken(&own.1));
        let suspects: Vec<usize> = suspects.iter().map(|own| own.0).take(MOST_OBLIGATIONS_TRIED).collect();
        if suspects.is_empty() || self.with_addresses(index, &[]).is_none() {
            verdict.diagnostics.push(plain_error);
            return Ok(None);
        }
        let (theory, budget) = (Arc::clone(&self.theory), self.settings.budget);
        let any_size = theory.lemmas[index].any_size;
        let (mut proposed, mut replayed) = (None, None);
        for state in breaking::states(&theory.program.declarations, obligations, &suspects, any_size, budget) {
            let Some(subject) = self.subject_of(index, &state) else { continue };
            proposed = Some(subject.clone());
            let Ok(mut model) = Model::new(&subject, budget) else { break };
            if let Ok(witness) = breaking::replayed(&theory, obligations, &mut model, &state) {
                replayed = Some((state.obligation, subject, witness, model.terms));
                break;
            }
        }
        if let Some(found) = self.real_run(index, proposed) {
            return self.show_run(index, found, verdict);
        }
        budget.check_memory()?;
        let Some((obligation, subject, witness, terms)) = replayed else {
            verdict.diagnostics.push(plain_error);
            return Ok(None);
        };
        let breach = self.breach(obligations, obligation);
        verdict.diagnostics.push(self.not_inductive(index, obligations, open, obligation, &breach, &witness));
        Ok(Some(self.show(subject, witness, terms, Some(breach), verdict)))
    }

    /// The script with further addresses at these indices, unless they are too many for the lemma.
    fn with_addresses(&self, index: usize, further: &[usize]) -> Option<Arc<Theory>> {
        let addresses = self.theory.program.declarations.addresses.len() + further.len();
        match further {
            _ if !invariant::is_quick(&self.theory, &self.theory.lemmas[index], addresses) => None,
            [] => Some(Arc::clone(&self.theory)),
            _ => self.theory.enlarged(Parser::new(mend::explain), further),
        }
    }

    fn subject_of(&self, index: usize, state: &BreakingState) -> Option<Subject> {
        let further: Vec<usize> = (0..state.addresses.len()).filter(|&own| state.addresses[own].is_none()).collect();
        Subject::with_values(&self.with_addresses(index, &further)?, index, &state.parameters)
    }

    /// On fewest addresses first. The addresses and values of the `proposed` subject are among those that are tried.
    fn real_run(&self, index: usize, proposed: Option<Subject>) -> Option<Found> {
        let declared = self.theory.program.declarations.addresses.len();
        let most = if self.theory.lemmas[index].any_size { MOST_ADDRESSES.saturating_sub(declared) } else { 0 };
        let mut placings: Vec<Vec<usize>> =
            (0..=most.min(MOST_FURTHER_ADDRESSES)).map(|count| (declared..declared + count).collect()).collect();
        placings.extend((most > 0).then(|| vec![0]));
        let placing_of = |subject: &Subject| Vec::from_iter(subject.theory.further.iter().map(|own| own.0));
        placings.extend(proposed.as_ref().map(placing_of).filter(|own| !placings.contains(own)));
        placings.sort_by_key(Vec::len);
        placings.into_iter().find_map(|placing| {
            let theory = self.with_addresses(index, &placing)?;
            let sorts: Vec<&Sort> = theory.lemmas[index].parameters.iter().map(|(_, sort)| sort).collect();
            let mut choices = small::choices(&theory.program.declarations, &sorts);
            let own = proposed.as_ref().filter(|subject| placing_of(subject) == placing).map(Subject::values);
            if let Some(own) = own.filter(|own| !choices.iter().take(2).any(|choice| choice == own)) {
                choices.retain(|choice| *choice != own);
                choices.insert(choices.len().min(2), own);
            }
            let subjects: Vec<Subject> =
                choices.iter().filter_map(|values| Subject::with_values(&theory, index, values)).collect();
            let work = if placing.is_empty() { RUN_WORK } else { RUN_WORK_ON_MORE_ADDRESSES };
            runs::seek(&subjects, work, self.settings.budget)
        })
    }

    fn show_run(&mut self, index: usize, found: Found, verdict: &mut Verdict) -> Result<Option<InductionWitness>> {
        let theory = Arc::clone(&self.theory);
        let lemma = &theory.lemmas[index];
        match found {
            Found::Violation(violation, witness, terms) => {
                self.judge.weigh_violation(index, &violation)?;
                let subject = violation.subject();
                let shown = self.show(subject.clone(), witness, terms, None, verdict);
                let error = Diagnostic::error(format!("lemma `{}` is false{}", lemma.name, for_values(verdict)));
                verdict.diagnostics.push(error.at(lemma.claim_span, format!("a run on {} breaks it", size(subject))));
                Ok(Some(shown))
            }
            Found::Error(subject, error, run) => {
                verdict.set_values(&subject);
                let addresses =
                    Vec::from_iter(subject.theory.program.declarations.addresses.iter().map(Arc::to_string));
                let label = format!("a run on {} reaches this{}", listed(&addresses, "and"), for_values(verdict));
                verdict.diagnostics.push(error.at(lemma.name_span, label));
                verdict.is_invalid = true;
                Ok(run.map(|(witness, terms)| self.show(subject, witness, terms, None, verdict)))
            }
        }
    }

    fn show(
        &mut self,
        subject: Subject,
        witness: Witness,
        terms: Terms,
        breach: Option<Breach>,
        verdict: &mut Verdict,
    ) -> InductionWitness {
        self.kernel = Kernel::new(terms, false);
        verdict.set_values(&subject);
        InductionWitness { subject, witness, breach }
    }

    fn breach(&self, obligations: &Obligations, index: usize) -> Breach {
        let wording = Wording { theory: &self.theory, sources: &self.sources, obligations };
        let obligation = &obligations.list()[index];
        let occasion = &obligations.occasions()[obligation.occasion];
        let conjunct = match obligation.demand {
            Demand::Soundness => None,
            Demand::Conjunct(own) => {
                Some((wording.conjunct(own), self.theory.program.code.data.span(obligations.conjuncts()[own].code)))
            }
        };
        let is_at_start = matches!(occasion, Occasion::Start);
        Breach { step: wording.occasion(occasion), step_place: wording.place(occasion), conjunct, is_at_start }
    }

    fn not_inductive(
        &self,
        index: usize,
        obligations: &Obligations,
        open: &[(usize, Doubt)],
        shown: usize,
        breach: &Breach,
        witness: &Witness,
    ) -> Diagnostic {
        let lemma = &self.theory.lemmas[index];
        let mut error = Diagnostic::error(format!("lemma `{}` is not inductive: {}", lemma.name, breach.summary()));
        error = error.at(lemma.name_span, "not proved");
        error.places.extend(breach.conjunct.as_ref().map(|own| (own.1, "this is not kept".to_owned())));
        error.places.extend(breach.step_place.map(|span| (span, "by this step".to_owned())));
        let flaw = witness.conclusion.flaw.as_ref();
        if let Some(Flaw::Error(cause)) = flaw {
            error.places.extend(cause.span().map(|span| (span, cause.message.clone())));
        }
        let wording = Wording { theory: &self.theory, sources: &self.sources, obligations };
        let others: Vec<usize> = open.iter().map(|own| own.0).filter(|&own| own != shown).collect();
        for &own in others.iter().take(MOST_OTHERS_LISTED) {
            error = error.note(format!("also not shown: {}", wording.obligation(own)));
        }
        if others.len() > MOST_OTHERS_LISTED {
            error = error.note(format!("and {} more", grouped(others.len() - MOST_OTHERS_LISTED)));
        }
        error.help(match flaw {
            Some(Flaw::Rank { .. }) if breach.is_at_start => "give `acyclic` a rank that rises along its relation",
            Some(Flaw::Rank { .. }) => "mend the rank, or rule the state out: add a conjunct, or cite a lemma",
            _ => "if no run reaches the state that is shown, rule it out: add a conjunct, or cite a lemma",
        })
    }
}

fn size(subject: &Subject) -> String {
    counted(subject.theory.program.declarations.addresses.len(), "node")
}

fn for_values(verdict: &Verdict) -> String {
    if verdict.values.is_empty() { String::new() } else { format!(" for {}", verdict.values_text) }
}
