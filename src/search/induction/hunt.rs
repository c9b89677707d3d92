//! Hunting for a run that breaks an invariant, where a search breadth first has not got far enough.

use super::invariant::script_error;
use super::runs::Found;
use crate::search::hunt::{Catch, Effort, Hunt, Quarry};
use crate::support::progress::Progress;
use crate::support::stop::Stop;
use crate::trusted::coverage::Subject;

/// The subjects share the moves. What stops the hunt of one is no news about the lemma, and is passed over.
pub fn seek(
    subjects: &[Subject],
    new_hunt: impl Fn(&Subject) -> Hunt,
    moves: u64,
    effort: &mut Effort,
    progress: &dyn Progress,
) -> Option<Found> {
    let mut error = None;
    for subject in subjects {
        let mut hunt = new_hunt(subject);
        let catch = hunt.go_on(moves.div_ceil(subjects.len() as u64), progress).and_then(|_| hunt.catch());
        effort.add(hunt.effort);
        if let Ok(Some(catch)) = catch {
            return found(subject, catch);
        }
        error = error.or_else(|| found(subject, hunt.error().ok()??));
    }
    error
}

fn found(subject: &Subject, Catch { quarry, witness, terms }: Catch) -> Option<Found> {
    Some(match quarry {
        Quarry::Failure(violation) => Found::Violation(violation, witness, terms),
        Quarry::Error(error) => {
            Found::Error(subject.clone(), script_error(Stop::Invalid(error)).ok()?, Some((witness, terms)))
        }
    })
}
