//! Hunting for the failure of a formula on request, and making a verdict of what a hunt has caught.

use super::verdict::{Counts, RunEvidence};
use super::{Aim, Evidence, Prover, Settings, Status, Verdict, is_written};
use crate::search::hunt::{self, Catch, Effort, Hunt, Quarry};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::{Exhausted, Result, Stop};
use crate::support::wording::{counted, grouped};
use crate::trusted::coverage::{Coverage, Subject};
use crate::trusted::judge::bisimilarity;
use crate::trusted::kernel::Kernel;
use std::sync::Arc;

/// Of a claim's choices of values, to see whether a hunt has anything to follow.
const MOST_INSTANCES_TRIED: u128 = 64;

impl Settings {
    pub(super) fn hunt(&self, subject: &Subject) -> Hunt {
        Hunt::new(subject, self.budget, self.seed)
    }
}

impl Prover {
    /// The moves that a hunt for this lemma may make, if the user has asked for one and a run can make its formula false.
    pub(super) fn moves_to_hunt(&self, index: usize) -> Option<u64> {
        let Aim::Hunt { moves } = self.settings.aim else { return None };
        let is_worth_it = |instance: usize| {
            let subject = Subject::new(&self.theory, index, instance);
            hunt::can_fail_on_a_run(&subject) && hunt::leads_nowhere(&subject, self.settings.budget) != Ok(true)
        };
        let instances = self.theory.lemmas[index].instances().min(MOST_INSTANCES_TRIED) as usize;
        (0..instances).any(is_worth_it).then_some(moves)
    }

    /// For a claim with `|=`, which one run refutes. The choices of values for its variables share the moves.
    pub(super) fn check_by_hunt(&mut self, index: usize, moves: u64, progress: &dyn Progress) -> Verdict {
        let theory = Arc::clone(&self.theory);
        let (lemma, mut verdict) = (&theory.lemmas[index], Verdict::new(&theory.lemmas[index]));
        let subjects: Vec<Subject> =
            (0..lemma.instances() as usize).map(|own| Subject::new(&theory, index, own)).collect();
        let outcome = self
            .hunt_among(&subjects, moves, progress, &mut verdict)
            .and_then(|evidence| self.weigh(index, &verdict.instance(), evidence, &mut verdict));
        progress.finish();
        verdict.status = self.judge.status(index);
        if let Err(stop) = outcome {
            verdict.is_invalid = matches!(stop, Stop::Invalid(_));
            verdict.status = if stop.is_limit() { Status::Limit } else { verdict.status };
            verdict.diagnostics.push(self.diagnose(stop, lemma.name_span));
        }
        verdict
    }

    /// A failure is worth more than an error, so an error is given only if all moves are made without one.
    pub(super) fn hunt_among(
        &mut self,
        subjects: &[Subject],
        moves: u64,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let (mut all, mut tried) = (Effort { seed: self.settings.seed, ..Effort::default() }, 0);
        let mut with_error: Option<(&Subject, Hunt)> = None;
        while let Some(subject) = subjects.get(tried).filter(|_| all.work < moves) {
            let mut hunt = self.settings.hunt(subject);
            let outcome = hunt.go_on((moves - all.work).div_ceil((subjects.len() - tried) as u64), progress);
            all.add(hunt.effort);
            (verdict.hunt, tried) = (Some(all), tried + 1);
            if outcome != Ok(false) {
                verdict.set_values(subject);
            }
            if let Some(catch) = outcome.and_then(|_| hunt.catch())? {
                verdict.diagnostics.extend(self.errors_on_the_way(subject, &hunt));
                return self.caught(catch, verdict);
            } else if hunt.effort.errors > 0 {
                with_error.get_or_insert((subject, hunt));
            }
        }
        if let Some((subject, hunt)) = with_error
            && let Some(catch) = hunt.error()?
        {
            verdict.set_values(subject);
            return self.caught(catch, verdict);
        }
        Err(nothing_found(all, tried, subjects.len()))
    }

    fn errors_on_the_way(&self, subject: &Subject, hunt: &Hunt) -> Option<Diagnostic> {
        let Quarry::Error(error) = hunt.error().ok()??.quarry else { return None };
        let runs = counted(hunt.effort.errors as usize, "other run");
        let warning = Diagnostic::warning(format!("{runs} of the hunt reached an error, such as: {}", error.message));
        Some(Diagnostic { places: error.places, ..warning }.at(subject.lemma().name_span, "the verdict stands"))
    }

    /// The new kernel has the terms of the witness. An error is given as such, and leaves its run in the verdict.
    pub(super) fn caught(
        &mut self,
        Catch { quarry, witness, terms }: Catch,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        self.kernel = Kernel::new(terms, false);
        match quarry {
            Quarry::Failure(violation) => {
                Ok(Evidence::Run(Box::new(RunEvidence { violation: Some(violation), witness })))
            }
            Quarry::Error(error) => {
                verdict.evidence = Evidence::Run(Box::new(RunEvidence { violation: None, witness }));
                Err(Stop::Invalid(error))
            }
        }
    }

    /// For a catch beside a search that has ended at the limit. The topologies are counted if a set can hold them.
    pub(super) fn caught_by_the_way(
        &mut self,
        subject: &Subject,
        (catch, effort): (Catch, Effort),
        limit: Stop,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let count = |Coverage { mut space, .. }| space.count(&space.assumed().clone());
        verdict.topologies = Coverage::new(subject, self.settings.budget).and_then(count).ok().map(|all| {
            let failing = if hunt::is_same_on_all_topologies(subject) { all.clone() } else { 1u8.into() };
            let is_lower_bound = failing != all;
            let is_cut_short = is_lower_bound && self.settings.aim != Aim::Count;
            Counts { all, failing, is_lower_bound, is_cut_short, moves: subject.moves(), symmetry: None }
        });
        if verdict.topologies.as_ref().is_some_and(|counts| counts.is_lower_bound && !counts.is_cut_short) {
            verdict.diagnostics.push(self.more_may_fail(subject, limit));
        }
        verdict.hunt = Some(effort);
        self.caught(catch, verdict)
    }

    /// Gives the error back, and puts a run to it in the verdict if there is anything to tell of one.
    pub(super) fn with_run(
        &mut self,
        subject: &Subject,
        stop: Stop,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Stop {
        let (Stop::Invalid(error), Evidence::None) = (&stop, &verdict.evidence) else { return stop };
        // A written equation takes no steps. The lemmas of a cycle share their kernel, so it cannot be replaced.
        let is_equation = bisimilarity(subject.lemma().relation).is_some();
        if is_equation && is_written(subject.lemma(), &subject.theory) || self.order.cycle(subject.index).is_some() {
            return stop;
        }
        let catch = hunt::run_to_error(subject, error, self.settings.budget, progress);
        let tells = |catch: &Catch| !catch.witness.moves.is_empty() || !catch.witness.topology.links().is_empty();
        catch.filter(tells).and_then(|catch| self.caught(catch, verdict).err()).unwrap_or(stop)
    }
}

pub(super) fn tried(effort: Effort) -> String {
    format!("{}, with {} in all", counted(effort.runs as usize, "run"), counted(effort.moves as usize, "move"))
}

fn nothing_found(effort: Effort, hunted: usize, choices: usize) -> Stop {
    let mut error = match effort.runs {
        0 => Diagnostic::error("the hunt found no topology that meets `under`").help("check that its parts agree"),
        _ => Diagnostic::error(format!("the hunt found no failure in {}", tried(effort)))
            .note("that proves nothing")
            .help("try another `--seed`, or more moves with `--hunt=MOVES`; without `--hunt`, all states are searched"),
    };
    if choices > 1 {
        error = error.note(format!("it tried {} of {} of values", grouped(hunted), counted(choices, "choice")));
    }
    Stop::Limit(Box::new(error), Exhausted::Other)
}
