//! Sharing the runs out to threads. A batch has a store and a seed of its own, and sees the corpus as the last round
//! left it. So what it finds does not depend on which thread takes it, or when.

use super::corpus::{Corpus, Harvest};
use super::plan::Plan;
use super::rover::Rover;
use super::traits::mixed;
use super::walker::{End, Walker};
use crate::support::diagnostic::Span;
use crate::support::limits::Budget;
use crate::support::stop::Result;
use crate::trusted::coverage::Subject;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc;

#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub subject: &'a Subject,
    pub budget: Budget,
    pub seed: u64,
    /// A batch starts no further run after so many.
    pub moves: u64,
    pub corpus: &'a Corpus,
    /// With one, only a run to the error at this place is sought.
    pub wanted_error: Option<Span>,
}

#[derive(Default)]
pub struct Batch {
    pub runs: u64,
    pub moves: u64,
    /// In moves, and no fewer.
    pub work: u64,
    /// The runs that ended in an error.
    pub errors: u64,
    pub shortest_error: Option<Plan>,
    /// A run to what is sought. It is the last.
    pub found: Option<Plan>,
    pub harvest: Harvest,
}

impl Round<'_> {
    /// The batches with these numbers in order, up to the first that finds something or stops.
    pub fn run(self, numbers: Range<u64>, threads: usize) -> Vec<Result<Batch>> {
        let (next, end) = (AtomicU64::new(numbers.start), AtomicU64::new(numbers.end));
        let (sender, receiver) = mpsc::channel();
        let work = || {
            while let Some(number) = Some(next.fetch_add(1, Relaxed)).filter(|&number| number < end.load(Relaxed)) {
                let batch = self.batch(number, &|| number < end.load(Relaxed));
                if !batch.as_ref().is_ok_and(|batch| batch.found.is_none()) {
                    end.fetch_min(number + 1, Relaxed);
                }
                _ = sender.send((number, batch));
            }
        };
        std::thread::scope(|scope| {
            // The system may refuse more threads.
            for _ in 1..(threads as u64).min(numbers.end - numbers.start) {
                _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        let mut done = Vec::from_iter(receiver.try_iter().filter(|&(number, _)| number < end.load(Relaxed)));
        done.sort_by_key(|&(number, _)| number);
        done.into_iter().map(|(_, batch)| batch).collect()
    }

    fn batch(self, number: u64, is_wanted: &dyn Fn() -> bool) -> Result<Batch> {
        let mut terms = self.subject.store(self.budget);
        let walker = &mut Walker::new(self.subject, &mut terms)?;
        let mut rover = Rover { walker, random: fastrand::Rng::with_seed(mixed((self.seed, number))) };
        let mut batch = Batch::default();
        while batch.work < self.moves && batch.found.is_none() && is_wanted() {
            let Some(walk) = rover.run(self.corpus, &mut batch.harvest)? else { break };
            (batch.runs, batch.moves, batch.work) = (batch.runs + 1, rover.walker.moves, rover.walker.work());
            match (walk.end, self.wanted_error) {
                (Some(End::Failure(_)), None) => batch.found = Some(walk.plan),
                (Some(End::Error(error)), Some(place)) if error.span() == Some(place) => batch.found = Some(walk.plan),
                (Some(End::Error(_)), None) => {
                    batch.errors += 1;
                    batch.shortest_error = shorter(batch.shortest_error.take(), Some(walk.plan));
                }
                _ => {}
            }
        }
        Ok(batch)
    }
}

pub fn shorter(first: Option<Plan>, second: Option<Plan>) -> Option<Plan> {
    first.into_iter().chain(second).min_by_key(|plan| plan.events.len())
}
