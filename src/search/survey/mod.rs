//! Deciding a claim on all its topologies: at once, one by one where they share few states, or in a few large
//! parts where their diagrams are costly.

mod examiner;
mod first;
mod listing;
mod probes;
mod workers;

pub use probes::probe;

use crate::support::limits::Budget;
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::coverage::{Coverage, Subject};
use crate::trusted::property::Occurrences;
use crate::trusted::term::Quantifiers;
use crate::trusted::topology::Set;
use examiner::{Examiner, Report};
use first::UntilFailure;
use listing::{Listing, Mask};
use rustc_hash::FxHashSet;

/// A claim with at most this many states is decided at once, with no plan.
pub const FEW_STATES: usize = 2000;
/// Up to this many topologies, symmetry is used even if they are taken at once.
const FEW_TOPOLOGIES: usize = 4096;
/// Up to this many, they are taken one by one if a single one is large, or if together they reach a limit.
const MOST_TOPOLOGIES_AFTER_LIMIT: usize = 100_000;
const SAMPLES: usize = 6;
const STATES_OF_A_SAMPLE: usize = 20_000;
/// Enough to tell what grew.
const STATES_OF_A_CENSUS: usize = 100_000;
/// Roughly how many states on one topology cost as much as one state with a set of topologies.
const COST_OF_A_SET: usize = 8;
/// With this many decision nodes for each state, most of the time goes to them, and not to the steps.
const COSTLY_NODES_PER_STATE: usize = 8;
/// Large parts repeat much of one another's work, so they pay only if symmetry divides their number by this.
const LEAST_GAIN: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub uses_symmetry: bool,
    /// The topologies are taken one by one even if that is slower.
    pub always_splits: bool,
    /// One failing topology is enough.
    pub stops_at_failure: bool,
}

/// What the caller has tried without deciding the claim, so that a survey need not do it again.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tried {
    /// All topologies at once have over `FEW_STATES` states, with so many decision nodes for each.
    pub nodes_per_state: Option<usize>,
    /// `probe` found no failure.
    pub has_probed: bool,
}

pub struct Survey {
    pub coverage: Coverage,
    /// In the space of `coverage`. For `<=`, only search vouches for them.
    pub failing: Set,
    /// If there is one, some topologies are undecided.
    pub limit: Option<Stop>,
    /// Nobody wanted the rest, so they may be undecided without a limit.
    pub is_cut_short: bool,
    pub occurrences: Occurrences,
    /// For `<=`: the spec owes an action somewhere.
    pub owes: bool,
    pub uses_symmetry: bool,
    /// If one topology of each class was checked, their number.
    pub classes: Option<usize>,
    /// Where it holds, for all that search knows.
    holding: Set,
}

impl Default for Plan {
    fn default() -> Plan {
        Plan { uses_symmetry: true, always_splits: false, stops_at_failure: false }
    }
}

pub fn survey(subject: &Subject, budget: Budget, plan: Plan, tried: Tried, progress: &dyn Progress) -> Result<Survey> {
    if plan.uses_symmetry && !subject.moves() {
        // An error that is met in this way may lie where the claim itself never looks.
        match with_symmetry(subject, budget, plan, tried, progress) {
            Ok(Some(survey)) => return Ok(survey),
            Ok(None) | Err(Stop::Invalid(_) | Stop::Rejected(Rejection::OrderOfAddresses)) => {}
            Err(stop) => return Err(stop),
        }
    }
    cover(Coverage::new(subject, budget)?, budget, plan, tried, progress)
}

/// `None` if there is nothing to gain.
fn with_symmetry(
    subject: &Subject,
    budget: Budget,
    plan: Plan,
    tried: Tried,
    progress: &dyn Progress,
) -> Result<Option<Survey>> {
    let mut coverage = Coverage::new(&Subject { quantifiers: Quantifiers::TryAll, ..subject.clone() }, budget)?;
    let assumed = coverage.space.assumed().clone();
    if coverage.interchangeable().is_empty() || coverage.space.count(&assumed)? < 2u8.into() {
        return Ok(None);
    }
    cover(coverage, budget, plan, tried, progress).map(Some)
}

fn cover(mut coverage: Coverage, budget: Budget, plan: Plan, tried: Tried, progress: &dyn Progress) -> Result<Survey> {
    let subject = &coverage.subject().clone();
    let listing = if subject.moves() { None } else { Listing::fine(&mut coverage)? };
    let until_failure = UntilFailure::new(progress, FEW_STATES);
    let progress = if plan.stops_at_failure { &until_failure } else { progress };
    let mut surveyor = Surveyor { subject, budget, plan, progress, survey: Survey::new(coverage), examiner: None };
    let outcome = match listing {
        _ if subject.moves() => surveyor.at_once(None, budget.states),
        Some(listing) if plan.always_splits => surveyor.in_parts(&listing),
        listing => surveyor.as_suits(listing.as_ref(), tried),
    };
    match outcome {
        Err(stop) if stop.is_limit() && !progress.is_wanted() => {
            (surveyor.survey.limit, surveyor.survey.is_cut_short) = (None, true);
        }
        other => other?,
    }
    surveyor.use_symmetry()?;
    Ok(surveyor.survey)
}

/// Whether, at once, one topology stands for each class.
fn is_taken_by_classes(listing: &Listing) -> bool {
    listing.count <= FEW_TOPOLOGIES && listing.has_symmetry()
}

struct Surveyor<'a> {
    subject: &'a Subject,
    budget: Budget,
    plan: Plan,
    progress: &'a dyn Progress,
    survey: Survey,
    examiner: Option<Examiner>,
}

impl Surveyor<'_> {
    fn as_suits(&mut self, fine: Option<&Listing>, tried: Tried) -> Result<()> {
        let nodes_per_state = match tried.nodes_per_state {
            Some(known) if !fine.is_some_and(is_taken_by_classes) => known,
            _ => {
                self.at_once(fine, FEW_STATES)?;
                if !self.survey.limit.as_ref().is_some_and(Stop::is_about_size) {
                    return Ok(());
                }
                self.examiner()?.nodes_per_state()
            }
        };
        let has_costly_sets = nodes_per_state >= COSTLY_NODES_PER_STATE;
        if self.plan.stops_at_failure && !tried.has_probed {
            self.probe()?;
            if !self.survey.failing.is_empty() {
                (self.survey.limit, self.survey.is_cut_short) = (None, true);
                return Ok(());
            }
        }
        if let Some(fine) = fine
            && !self.shares_states(fine)?
        {
            return self.in_parts(fine);
        }
        self.examiner = None;
        let coverage = &mut self.survey.coverage;
        let coarse = has_costly_sets.then(|| Listing::coarse(coverage)).transpose()?;
        let pays = |coarse: &Listing| LEAST_GAIN * coarse.representatives(&coverage.space).len() <= coarse.count;
        match coarse.filter(pays) {
            Some(coarse) => self.in_parts(&coarse)?,
            None => self.at_once(fine, self.budget.states)?,
        }
        let is_too_large = matches!(self.survey.limit, Some(Stop::Limit(..)));
        match fine.filter(|fine| is_too_large && fine.count <= MOST_TOPOLOGIES_AFTER_LIMIT) {
            Some(fine) => self.in_parts(fine),
            None => Ok(()),
        }
    }

    fn at_once(&mut self, listing: Option<&Listing>, most_states: usize) -> Result<()> {
        let coverage = &mut self.survey.coverage;
        let mut topologies = coverage.space.assumed().clone();
        (self.survey.uses_symmetry, self.survey.classes) = (false, None);
        if let Some(listing) = listing.filter(|listing| is_taken_by_classes(listing)) {
            let representatives = listing.representatives(&coverage.space);
            (self.survey.uses_symmetry, self.survey.classes) = (true, Some(representatives.len()));
            topologies = coverage.space.nothing();
            for mask in representatives {
                topologies = topologies.or(&listing.part(&mut coverage.space, mask)?)?;
            }
        }
        let (topologies, progress) = (coverage.space.export(&topologies), self.progress);
        let examiner = self.examiner()?;
        let topologies = examiner.space().import(&topologies)?;
        let report = examiner.examine(&topologies, most_states, progress)?;
        self.add(report)
    }

    /// Gives a limit if the rest of the survey is not wanted.
    fn add(&mut self, report: Report) -> Result<()> {
        self.survey.add(report)?;
        if !self.survey.failing.is_empty() {
            self.progress.report_failure();
        }
        self.progress.require_wanted()
    }

    /// Whether the topologies are best taken at once, going by how many states a few of them have in common.
    fn shares_states(&mut self, listing: &Listing) -> Result<bool> {
        let (mut known, mut sizes, mut new) = (FxHashSet::default(), Vec::new(), Vec::new());
        for mask in listing.samples(&mut self.survey.coverage.space, SAMPLES)? {
            let report = self.examine(listing, mask, STATES_OF_A_SAMPLE)?;
            if matches!(report.limit, Some(Stop::Growth(_))) {
                return Ok(true);
            }
            let is_large = report.limit.is_some();
            self.add(report)?;
            if is_large && listing.count <= MOST_TOPOLOGIES_AFTER_LIMIT {
                return Ok(false);
            }
            let (before, states) = (known.len(), self.examiner()?.fingerprints());
            sizes.push(states.len());
            known.extend(states);
            new.push(known.len() - before);
        }
        let later_half = |counts: &[usize]| counts[SAMPLES / 2..].iter().sum::<usize>();
        let one_by_one = listing.count * sizes.iter().sum::<usize>() / SAMPLES;
        let is_mostly_new = 2 * later_half(&new) > later_half(&sizes);
        Ok(!is_mostly_new && one_by_one > COST_OF_A_SET * known.len())
    }

    fn in_parts(&mut self, listing: &Listing) -> Result<()> {
        let pending = self.undecided(listing)?;
        let (mut done, mut threads) = (0, self.budget.threads());
        (self.examiner, self.survey.limit) = (None, None);
        while done < pending.len() && self.survey.limit.is_none() {
            let job = workers::Job { subject: self.subject, budget: self.budget, listing, masks: &pending[done..] };
            job.run(threads, &mut |report| {
                done += 1;
                self.progress.report_parts(if listing.is_fine { "topologies" } else { "parts" }, done, pending.len());
                self.add(report)
            })?;
            // A worker's store depends on the parts that it had before. So that the words of a message do not, they
            // come from a new one.
            if self.survey.limit.is_some() {
                let first_states = self.examine(listing, pending[done - 1], STATES_OF_A_CENSUS)?;
                if let (Some(Stop::Limit(limit, _)), Some(Stop::Limit(earlier, _))) =
                    (&mut self.survey.limit, first_states.limit)
                {
                    limit.notes = earlier.notes;
                }
            } else if let Some(&mask) = pending.get(done) {
                let report = self.examine(listing, mask, self.budget.states)?;
                self.add(report)?;
                (done, threads, self.examiner) = (done + 1, 1, None);
            }
        }
        Ok(())
    }

    /// One part of each class that is not decided yet.
    fn undecided(&mut self, listing: &Listing) -> Result<Vec<Mask>> {
        self.use_symmetry()?;
        let Survey { coverage, failing, holding, uses_symmetry, classes, .. } = &mut self.survey;
        let undecided = coverage.space.assumed().without(&holding.or(failing)?)?;
        let representatives = listing.representatives(&coverage.space);
        *uses_symmetry = listing.has_symmetry();
        *classes = (listing.is_fine && *uses_symmetry).then_some(representatives.len());
        let mut pending = Vec::new();
        for mask in representatives {
            pending.extend(listing.part(&mut coverage.space, mask)?.meets(&undecided)?.then_some(mask));
        }
        Ok(pending)
    }

    fn examine(&mut self, listing: &Listing, mask: Mask, most_states: usize) -> Result<Report> {
        let progress = self.progress;
        let examiner = self.examiner()?;
        let part = listing.part(examiner.space(), mask)?;
        examiner.examine(&part, most_states, progress)
    }

    fn examiner(&mut self) -> Result<&mut Examiner> {
        Ok(match &mut self.examiner {
            Some(examiner) => examiner,
            none => none.insert(Examiner::new(self.subject, self.budget)?),
        })
    }

    fn use_symmetry(&mut self) -> Result<()> {
        let survey = &mut self.survey;
        survey.failing = survey.coverage.with_images(survey.failing.clone())?;
        survey.holding = survey.coverage.with_images(survey.holding.clone())?;
        survey.coverage.use_symmetry()
    }
}

impl Survey {
    fn new(coverage: Coverage) -> Survey {
        Survey {
            failing: coverage.space.nothing(),
            holding: coverage.space.nothing(),
            coverage,
            limit: None,
            is_cut_short: false,
            occurrences: Occurrences::default(),
            owes: false,
            uses_symmetry: false,
            classes: None,
        }
    }

    fn add(&mut self, report: Report) -> Result<()> {
        if let Some(findings) = &report.findings {
            self.coverage.add(findings)?;
        }
        self.failing = self.failing.or(self.coverage.fails())?;
        self.holding = self.holding.or(self.coverage.holds())?;
        if let Some([holding, failing]) = &report.unchecked {
            self.holding = self.holding.or(&self.coverage.space.import(holding)?)?;
            self.failing = self.failing.or(&self.coverage.space.import(failing)?)?;
        }
        self.occurrences.add(&report.occurrences);
        self.owes |= report.owes;
        self.limit = report.limit;
        Ok(())
    }

    /// Whether each topology is known to hold or to fail. It can be so after a limit too.
    pub fn is_complete(&self) -> Result<bool> {
        self.coverage.space.assumed().within(&self.holding.or(&self.failing)?)
    }
}
