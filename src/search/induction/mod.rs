//! Discharging the obligations of an induction.
//!
//! | Part | Job |
//! |---|---|
//! | `solver` | Finds refutations |
//! | `breaking` | Finds small states in which an obligation fails, and replays them |
//! | `runs` | Seeks a real run that breaks the invariant |
//! | `small` | Small values for the claim's variables |
//! | `unlisted` | The variables that evaluation cannot list, and which of them can be sampled |
//! | `invariant` | What `breaking` and `runs` share |
//! | `idle` | Finds steps and premises that never apply |
//! | `workers` | Shares the obligations among threads |

pub mod breaking;
pub mod hunt;
pub mod idle;
pub mod invariant;
pub mod runs;
pub mod small;
pub mod solver;
pub mod unlisted;
mod workers;

use crate::support::limits::{Budget, REFUTING_WORK};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::induction::checker::Refutation;
use crate::trusted::induction::{Discharged, Invariant, Obligations, Solver, Unanswered};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Nearly every obligation that holds is refuted within this much work.
const QUICK_WORK: u64 = REFUTING_WORK / 20;

/// Why an obligation is open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// It seems to fail in a small state.
    Broken,
    /// The built-in solver found neither a refutation nor such a state.
    Undecided,
    Unanswered(Solver, Unanswered),
    /// The solver is missing, failed or ran out of time on an earlier one.
    NotTried,
}

pub struct Attempt {
    /// It is there just when nothing is open.
    pub invariant: Option<Invariant>,
    /// Those that the built-in solver found, in order. They are kept only on request.
    pub refutations: Vec<Refutation>,
    /// Indices of obligations, ascending.
    pub open: Vec<(usize, Doubt)>,
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub obligations: &'a Obligations,
    /// `None` is the built-in one.
    pub solver: Option<Solver>,
    pub budget: Budget,
    pub keeps_refutations: bool,
}

enum Outcome<'a> {
    Discharged(Discharged<'a>, Option<Refutation>),
    Open(Doubt),
}

impl Outcome<'_> {
    fn ends_the_job(&self) -> bool {
        use Unanswered::{Failed, Missing, OutOfTime};
        matches!(self, Outcome::Open(Doubt::Unanswered(_, Missing | Failed(_) | OutOfTime)))
    }
}

impl<'a> Job<'a> {
    pub fn run(self, progress: &dyn Progress) -> Result<Attempt> {
        let last_tried = AtomicUsize::new(usize::MAX);
        let outcomes =
            workers::map(self.obligations.list().len(), self.budget.threads_with_room(), progress, &|index| {
                let outcome = (index <= last_tried.load(Relaxed)).then(|| self.attempt(index))?;
                if outcome.as_ref().map_or(true, Outcome::ends_the_job) {
                    last_tried.fetch_min(index, Relaxed);
                }
                Some(outcome)
            });
        let (mut discharged, mut refutations, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for (index, outcome) in outcomes.into_iter().enumerate() {
            // Which of the later ones were begun depends on the threads.
            let outcome = outcome.filter(|_| index <= last_tried.load(Relaxed));
            match outcome.unwrap_or(Ok(Outcome::Open(Doubt::NotTried)))? {
                Outcome::Discharged(own, refutation) => {
                    discharged.push(own);
                    refutations.extend(refutation);
                }
                Outcome::Open(doubt) => open.push((index, doubt)),
            }
        }
        let invariant = open.is_empty().then(|| self.obligations.conclude(&discharged)).transpose()?;
        Ok(Attempt { invariant, refutations, open })
    }

    fn attempt(self, index: usize) -> Result<Outcome<'a>> {
        self.budget.check_memory()?;
        let outcome = match self.solver {
            Some(solver) => match self.obligations.ask(index, solver, self.budget)? {
                Ok(discharged) => Outcome::Discharged(discharged, None),
                Err(answer) => Outcome::Open(Doubt::Unanswered(solver, answer)),
            },
            None => self.refute(index)?,
        };
        self.budget.check_memory()?;
        Ok(outcome)
    }

    /// An obligation that fails would use up any budget, so a small state is sought before the long search.
    fn refute(self, index: usize) -> Result<Outcome<'a>> {
        let problem = self.obligations.problem(index)?;
        let mut refutation = solver::refute(&problem, QUICK_WORK, self.budget);
        if refutation.is_none() && breaking::exists(self.obligations, index, self.budget) {
            return Ok(Outcome::Open(Doubt::Broken));
        }
        refutation = refutation.or_else(|| solver::refute(&problem, REFUTING_WORK, self.budget));
        let Some(refutation) = refutation else { return Ok(Outcome::Open(Doubt::Undecided)) };
        let discharged = self.obligations.check(index, &refutation)?;
        Ok(Outcome::Discharged(discharged, self.keeps_refutations.then_some(refutation)))
    }
}
