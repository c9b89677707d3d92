//! Random runs, for a failure that no search of all states would get to. Only `Violation::replay` turns one into evidence.
//!
//! | File | Job |
//! |---|---|
//! | `formula` | Whether a run can make a formula false, and what that says of other topologies |
//! | `links` | Topologies that meet `under`, without sets of them |
//! | `traits`, `plan` | Steps and runs, told so that any store can take them again |
//! | `stepper`, `walker` | Taking one step, and going along a run with the formula |
//! | `temperament`, `rover` | The habits of a run, and its random moves |
//! | `corpus` | What is new, and from where it pays to go on |
//! | `batches` | The threads |
//! | `shrink` | Making a run smaller |
//! | `catch` | Its replay and its witness |
//! | `errors` | The run to an error that another search has met |

mod batches;
mod catch;
mod corpus;
mod errors;
mod formula;
mod links;
mod plan;
mod rover;
mod shrink;
mod stepper;
mod temperament;
mod traits;
mod walker;

pub use catch::{Catch, Quarry};
pub use formula::{can_fail_on_a_run, is_same_on_all_topologies};

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::{Budget, MOVES_OF_A_BRIEF_HUNT};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::coverage::Subject;
use crate::trusted::term::FxIndexSet;
use crate::trusted::topology::Topology;
use batches::{Round, shorter};
use corpus::Corpus;
use links::{Links, Scope};
use plan::Plan;
use walker::{Fit, Looks, Walker};

const STARTS_TRIED: usize = 256;
const MOVES_OF_A_BATCH: u64 = 1000;
/// Rounds double up to so many batches. Each learns from those before it, and can keep that many threads busy.
const MOST_BATCHES_OF_A_ROUND: u64 = 64;

/// How much was tried.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub seed: u64,
    pub runs: u64,
    /// Steps, and changes of topology.
    pub moves: u64,
    /// The moves that they are charged as.
    pub work: u64,
    /// The runs that ended in an error.
    pub errors: u64,
}

impl Effort {
    pub fn add(&mut self, other: Effort) {
        self.runs += other.runs;
        self.moves += other.moves;
        self.work += other.work;
        self.errors += other.errors;
    }
}

pub struct Hunt {
    pub effort: Effort,
    subject: Subject,
    budget: Budget,
    wanted_error: Option<Span>,
    corpus: Corpus,
    batches: u64,
    found: Option<Plan>,
    shortest_error: Option<Plan>,
}

impl Hunt {
    /// The subject has a formula.
    pub fn new(subject: &Subject, budget: Budget, seed: u64) -> Hunt {
        Hunt {
            effort: Effort { seed, ..Effort::default() },
            subject: subject.clone(),
            budget,
            wanted_error: None,
            corpus: Corpus::default(),
            batches: 0,
            found: None,
            shortest_error: None,
        }
    }

    /// Goes on until a failure is found, or it has made about so many moves in all. Gives whether one is found.
    pub fn go_on(&mut self, moves: u64, progress: &dyn Progress) -> Result<bool> {
        while self.found.is_none() && self.effort.work < moves {
            let left = (moves - self.effort.work).div_ceil(MOVES_OF_A_BATCH);
            let first = self.batches;
            self.batches += first.clamp(2, MOST_BATCHES_OF_A_ROUND).min(left);
            let Hunt { ref subject, budget, ref corpus, wanted_error, effort: before, .. } = *self;
            let round = Round {
                subject,
                budget,
                seed: before.seed,
                moves: MOVES_OF_A_BATCH.min(moves - before.work),
                corpus,
                wanted_error,
            };
            for batch in round.run(first..self.batches, budget.threads_with_room()) {
                let batch = batch?;
                self.effort.add(Effort {
                    runs: batch.runs,
                    moves: batch.moves,
                    work: batch.work,
                    errors: batch.errors,
                    ..before
                });
                self.shortest_error = shorter(self.shortest_error.take(), batch.shortest_error);
                self.found = batch.found;
                self.corpus.add(batch.harvest);
            }
            self.corpus.trim();
            progress.report_hunt(self.effort.runs, self.effort.moves);
            // No topology was found to start from.
            if self.effort.runs == before.runs {
                break;
            }
        }
        Ok(self.found.is_some())
    }

    /// The run that was sought, cut down and replayed.
    pub fn catch(&self) -> Result<Option<Catch>> {
        self.found.as_ref().map(|plan| catch::of(&self.subject, self.budget, plan)).transpose()
    }

    /// The same for a run that ended in an error.
    pub fn error(&self) -> Result<Option<Catch>> {
        self.shortest_error.as_ref().map(|plan| catch::of(&self.subject, self.budget, plan)).transpose()
    }
}

/// A run to an error at the same place as one that a search has met, if one is found without much work.
pub fn run_to_error(subject: &Subject, error: &Diagnostic, budget: Budget, progress: &dyn Progress) -> Option<Catch> {
    let nearest = errors::nearest(subject, error, budget);
    if nearest.is_some() || !can_fail_on_a_run(subject) {
        return nearest;
    }
    let mut hunt = Hunt { wanted_error: Some(error.span()?), ..Hunt::new(subject, budget, 0) };
    hunt.go_on(MOVES_OF_A_BRIEF_HUNT / 10, progress).and_then(|_| hunt.catch()).ok()?
}

/// Whether, on each of many topologies, the formula leaves a run nothing to follow from the first state.
pub fn leads_nowhere(subject: &Subject, budget: Budget) -> Result<bool> {
    let mut terms = subject.store(budget);
    let (mut walker, mut has_start) = (Walker::new(subject, &mut terms)?, false);
    for start in walker.scope.samples(STARTS_TRIED) {
        let walk = walker.walk(&Plan { start, events: Vec::new() }, Fit::SameAction, Looks::Everywhere)?;
        if walk.end.is_some() || !walk.last().watches.is_empty() {
            return Ok(false);
        }
        has_start = true;
    }
    Ok(has_start)
}

fn scope(subject: &Subject, budget: Budget) -> Result<Scope> {
    let mut terms = subject.store(budget);
    let assumption = subject.claim(&mut terms)?.assumption;
    Ok(Scope::new(terms.signature.addresses.len(), &terms.labels, &assumption))
}

/// The most links from one address that `under` leaves open. Each may double the ways of a broadcast.
pub fn most_open_links(subject: &Subject, budget: Budget) -> Result<usize> {
    Ok(scope(subject, budget)?.most_open())
}

/// Up to so many topologies that meet `under`, from sparse to dense. They are the same on each run.
pub fn sample_topologies(subject: &Subject, budget: Budget, count: usize) -> Result<Vec<Topology>> {
    let distinct: FxIndexSet<Topology> = scope(subject, budget)?.samples(count).iter().map(Links::topology).collect();
    Ok(distinct.into_iter().collect())
}
