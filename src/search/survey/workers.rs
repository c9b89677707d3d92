//! Examining topologies on several threads, each with a store of its own.

use super::examiner::{Examiner, Report};
use super::listing::{Listing, Mask};
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::support::stop::Result;
use crate::trusted::coverage::Subject;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// A store remembers the node states of all its topologies. With this many terms, a new one is begun.
const MOST_TERMS_KEPT: usize = 2_000_000;

pub struct Job<'a> {
    pub subject: &'a Subject,
    pub budget: Budget,
    pub listing: &'a Listing,
    pub masks: &'a [Mask],
}

impl Job<'_> {
    /// Hands over the reports in the order of the masks, up to and with the first that has passed its states.
    /// A part that ends in an error or in another limit has no report, and nor have the later ones.
    pub fn run(&self, threads: usize, take: &mut dyn FnMut(Report) -> Result<()>) -> Result<()> {
        let threads = threads.min(self.masks.len());
        let pool = (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
        // The system may refuse more threads.
        let Some(Ok(pool)) = pool else {
            let mut examiner = None;
            for &mask in self.masks {
                let Some(report) = self.examine(&mut examiner, mask) else { break };
                let is_last = report.limit.is_some();
                take(report)?;
                if is_last {
                    break;
                }
            }
            return Ok(());
        };
        let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
        pool.in_place_scope(|scope| {
            for sender in vec![sender; threads] {
                scope.spawn(move |_| self.work(next, &sender));
            }
            let (mut early, mut awaited) = (BTreeMap::new(), 0);
            for (index, report) in receiver {
                early.insert(index, report);
                while let Some(report) = early.remove(&awaited) {
                    awaited = if report.limit.is_some() { usize::MAX } else { awaited + 1 };
                    take(report)?;
                }
            }
            Ok(())
        })
    }

    fn work(&self, next: &AtomicUsize, sender: &mpsc::Sender<(usize, Report)>) {
        let mut examiner = None;
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let report = self.masks.get(index).and_then(|&mask| self.examine(&mut examiner, mask));
            let is_last = report.as_ref().is_none_or(|report| report.limit.is_some());
            if report.is_none_or(|report| sender.send((index, report)).is_err()) || is_last {
                // No later topology is wanted.
                next.fetch_max(self.masks.len(), Ordering::Relaxed);
                return;
            }
        }
    }

    fn examine(&self, kept: &mut Option<Examiner>, mask: Mask) -> Option<Report> {
        let mut examiner = kept.take().or_else(|| Examiner::new(self.subject, self.budget).ok())?;
        let part = self.listing.part(examiner.space(), mask).ok()?;
        let report = examiner.examine(&part, self.budget.states, &Quiet).ok()?;
        if report.limit.as_ref().is_some_and(|limit| !limit.is_about_states()) {
            return None;
        }
        *kept = (examiner.terms().count() < MOST_TERMS_KEPT).then_some(examiner);
        Some(report)
    }
}
