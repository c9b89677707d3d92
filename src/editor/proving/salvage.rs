//! Loading a script without the items that have errors, so that the other lemmas can still be checked.

use super::worker::Job;
use crate::editor::reading::snapshot::{Files, Snapshot};
use crate::editor::reading::tokens::is_needed_by_all;
use crate::script::{Prover, Unloadable};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::theory::Extras;
use std::time::Duration;

/// Each round drops the items that use those of the round before.
const MOST_ROUNDS: usize = 32;
/// Loading evaluates a little, to find warnings. Running out of this time only loses some of those.
const TIME_FOR_WARNINGS: Duration = Duration::from_secs(2);

pub fn open(files: &Files, job: &Job) -> Result<Prover, Unloadable> {
    let extras = Extras { interrupt: Some(job.abandoned), ..Extras::default() };
    job.watched(Some(TIME_FOR_WARNINGS), || Prover::open(files.input(), extras, job.settings)).0
}

/// What is left of the script, and its prover. Blanks stand for the dropped items, so that all spans stay right.
pub fn salvage(snapshot: &Snapshot, job: &Job) -> Option<(Files, Prover)> {
    salvage_noting(snapshot, job, &mut Vec::new())
}

/// The same. `missed` gets the errors that a partial inspection could not find.
pub fn salvage_noting(snapshot: &Snapshot, job: &Job, missed: &mut Vec<Diagnostic>) -> Option<(Files, Prover)> {
    let mut files = snapshot.files.clone();
    let mut faulty: Vec<Span> = snapshot.items.iter().filter(|item| item.is_broken).map(|item| item.span).collect();
    for round in 0..MOST_ROUNDS {
        let is_whole = round == 0 && faulty.is_empty();
        for item in faulty {
            if is_needed_by_all(&files.text(item.file)[item.range()]) {
                return None;
            }
            files = files.replaced(item, &" ".repeat(item.range().len()));
        }
        let errors = match open(&files, job) {
            Ok(prover) => return Some((files, prover)),
            Err(unloadable) => unloadable.errors,
        };
        if is_whole && snapshot.is_partial {
            missed.clone_from(&errors);
        }
        let places = errors.iter().filter_map(Diagnostic::span);
        faulty = places.filter_map(|place| Some(snapshot.item_around(place)?.span)).collect();
        if faulty.is_empty() || job.cancellation.is_cancelled() {
            return None;
        }
    }
    None
}
