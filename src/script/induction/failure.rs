//! What there is to show for an induction that leaves obligations open: a real run, or else a step that breaks it.

use super::scenes::Scenes;
use super::wording::Wording;
use crate::script::hunt::tried;
use crate::script::verdict::{Breach, InductionWitness};
use crate::script::{Aim, Prover, Verdict};
use crate::search::hunt::Effort;
use crate::search::induction::breaking::{self, BreakingState};
use crate::search::induction::runs::Found;
use crate::search::induction::{Doubt, hunt};
use crate::search::witness::{Flaw, Witness};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::MOVES_AFTER_AN_INDUCTION;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::support::wording::{counted, grouped, listed};
use crate::trusted::coverage::Subject;
use crate::trusted::induction::{Demand, Obligations, Occasion, Unanswered};
use crate::trusted::judge;
use crate::trusted::kernel::Kernel;
use crate::trusted::linear::Control;
use crate::trusted::property::Model;
use crate::trusted::term::Terms;
use std::sync::Arc;

const MOST_OBLIGATIONS_TRIED: usize = 8;
const MOST_OTHERS_LISTED: usize = 4;

impl Prover {
    /// Adds its error to the verdict. With a witness, the new kernel has its terms.
    pub(super) fn explain_failure(
        &mut self,
        index: usize,
        obligations: &Obligations,
        open: &[(usize, Doubt)],
        plain_error: Diagnostic,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Option<InductionWitness>> {
        let seems_broken =
            |doubt: &Doubt| matches!(doubt, Doubt::Broken | Doubt::Unanswered(_, Unanswered::Satisfiable));
        let mut suspects: Vec<&(usize, Doubt)> =
            open.iter().filter(|own| seems_broken(&own.1) || own.1 == Doubt::Undecided).collect();
        suspects.sort_by_key(|own| !seems_broken(&own.1));
        let suspects: Vec<usize> = suspects.iter().map(|own| own.0).take(MOST_OBLIGATIONS_TRIED).collect();
        let (theory, budget) = (Arc::clone(&self.theory), self.settings.budget);
        let scenes = Scenes::new(&theory, index);
        if suspects.is_empty() || !scenes.has_few_addresses() {
            let error = if suspects.is_empty() { plain_error } else { scenes.with_obstacle(plain_error) };
            match self.hunt_on(&scenes, progress) {
                Ok(found) => return self.show_run(index, found, verdict),
                Err(effort) => verdict.diagnostics.push(self.with_effort(error, effort)),
            }
            return Ok(None);
        }
        let any_size = theory.lemmas[index].any_size;
        let (mut proposed, mut replayed) = (None, None);
        for state in breaking::states(&theory.program.declarations, obligations, &suspects, any_size, budget) {
            let Some(subject) = scenes.subject_of(&state) else { continue };
            proposed = Some(subject.clone());
            let Ok(mut model) = Model::new(&subject, budget) else { break };
            if let Ok(witness) = breaking::replayed(&theory, obligations, &mut model, &state) {
                replayed = Some((state, subject, witness, model.terms));
                break;
            }
        }
        if let Some(found) = scenes.run(proposed.as_ref(), None, budget) {
            return self.show_run(index, found, verdict);
        }
        let effort = match self.hunt_on(&scenes, progress) {
            Ok(found) => return self.show_run(index, found, verdict),
            Err(effort) => effort,
        };
        if let Some(sample) = scenes.sample(replayed.as_ref().map(|replayed| &replayed.0))
            && let Some(Found::Violation(violation, witness, terms)) =
                scenes.run(proposed.as_ref(), Some(&sample), budget)
        {
            let shown = self.show(violation.subject().clone(), witness, terms, None, verdict);
            let lemma = &theory.lemmas[index];
            let error = Diagnostic::error(format!("lemma `{}` seems to be false{}", lemma.name, for_values(verdict)))
                .at(lemma.name_span, format!("a run on {} breaks it", size(&shown.subject)))
                .help("only a run on the script as it stands refutes it: give that variable a range, such as `0..9`");
            verdict.diagnostics.push(scenes.with_sampled_variables(error));
            return Ok(Some(shown));
        }
        budget.check_memory()?;
        let Some((state, subject, witness, terms)) = replayed else {
            verdict.diagnostics.push(self.with_effort(scenes.with_obstacle(plain_error), effort));
            return Ok(None);
        };
        let breach = self.breach(obligations, &state);
        let error = self.not_inductive(index, obligations, open, state.obligation, &breach, &witness);
        verdict.diagnostics.push(self.with_effort(scenes.with_sampled_variables(error), effort));
        Ok(Some(self.show(subject, witness, terms, Some(breach), verdict)))
    }

    /// A run, or else how much was tried.
    fn hunt_on(&self, scenes: &Scenes<'_>, progress: &dyn Progress) -> std::result::Result<Found, Effort> {
        let moves = if let Aim::Hunt { moves } = self.settings.aim { moves } else { MOVES_AFTER_AN_INDUCTION };
        let (new_hunt, mut effort) = (|subject: &Subject| self.settings.hunt(subject), Effort::default());
        hunt::seek(&scenes.hunting_grounds(), new_hunt, moves, &mut effort, progress).ok_or(effort)
    }

    /// Only a hunt that was asked for is spoken of.
    fn with_effort(&self, error: Diagnostic, effort: Effort) -> Diagnostic {
        match self.settings.aim {
            Aim::Hunt { .. } => error.note(format!("the hunt found no failure in {}", tried(effort))),
            _ => error,
        }
    }

    fn show_run(&mut self, index: usize, found: Found, verdict: &mut Verdict) -> Result<Option<InductionWitness>> {
        let theory = Arc::clone(&self.theory);
        let lemma = &theory.lemmas[index];
        match found {
            Found::Violation(violation, witness, terms) => {
                let subject = violation.subject();
                self.judge.weigh(&mut self.kernel, index, &subject.values(), judge::Evidence::Violation(&violation))?;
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

    fn breach(&self, obligations: &Obligations, state: &BreakingState) -> Breach {
        let wording = Wording { theory: &self.theory, sources: &self.sources, obligations };
        let obligation = &obligations.list()[state.obligation];
        let occasion = &obligations.occasions()[obligation.occasion];
        let conjunct = match obligation.demand {
            Demand::Soundness => None,
            Demand::Conjunct(own) => {
                Some((wording.conjunct(own), self.theory.program.code.data.span(obligations.conjuncts()[own].code)))
            }
        };
        let is_at_start = matches!(occasion, Occasion::Start);
        let relevant = state.relevant.clone().filter(|_| !is_at_start);
        Breach {
            step: wording.occasion(occasion),
            step_place: wording.place(occasion),
            conjunct,
            is_at_start,
            relevant,
        }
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
            error = error.note(format!("also not proved: {}", wording.obligation(own)));
        }
        if others.len() > MOST_OTHERS_LISTED {
            error = error.note(format!("and {} more", grouped(others.len() - MOST_OTHERS_LISTED)));
        }
        let occasion = &obligations.occasions()[obligations.list()[shown].occasion];
        error.help(match flaw {
            Some(Flaw::Rank { .. }) if breach.is_at_start => "give `acyclic` a rank that rises along its relation",
            Some(Flaw::Rank { .. }) => "mend the rank, or rule the state out: add a conjunct, or cite a lemma",
            _ if matches!(occasion, Occasion::Path { place: Control::Inside(_), .. }) => {
                "if no run reaches that state, rule it out. To speak of a step that waits behind a prefix, name it: \
                 write `rcv(m).Reply(m)`, and say what holds where `at(l, Reply)`"
            }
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
