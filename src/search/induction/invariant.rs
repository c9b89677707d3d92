//! What replaying needs to know about an invariant and its errors.

use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::property::{Model, StepSet};

use crate::trusted::theory::data_code::{DataCode, Datum, StepsItem};
use crate::trusted::theory::{Assumed, Lemma, LinkCode, Theory};

/// On more, one state has too many steps to list quickly.
const MOST_ADDRESSES: usize = 10;
/// With more links, the topologies that have a path take too long to work out.
const MOST_LINKS_FOR_PATHS: usize = 30;

/// Whether a model of the lemma on so many addresses is quick to make and to step through.
pub fn is_quick(theory: &Theory, lemma: &Lemma, addresses: usize) -> bool {
    let links = addresses * addresses.saturating_sub(1) / if lemma.symmetric { 2 } else { 1 };
    addresses <= MOST_ADDRESSES && (links <= MOST_LINKS_FOR_PATHS || !needs_paths(theory, lemma))
}

pub fn needs_paths(theory: &Theory, lemma: &Lemma) -> bool {
    let code = &theory.program.code;
    let has_path = |links: &[LinkCode]| links.iter().any(|link| link.arrow.multi_hop);
    let reads_path = |part: DataCode| matches!(code.data.datum(part), Datum::Links(links) if has_path(links));
    lemma.connected
        || lemma.under.iter().any(|(Assumed::Links(links) | Assumed::Only(links))| has_path(links))
        || code.expressions_reached(&[], lemma.formula).into_iter().any(reads_path)
}

/// The `f` of `always(f)`.
pub fn body(theory: &Theory, lemma: &Lemma) -> Result<DataCode> {
    match lemma.formula.map(|formula| theory.program.code.data.datum(formula)) {
        Some(Datum::Modal(_, _, body)) => Ok(*body),
        _ => Err(Rejection::OtherClaim.into()),
    }
}

pub fn any_step(model: &mut Model) -> Result<StepSet> {
    let subject = model.subject().clone();
    StepSet::new(&subject.theory.program, &mut model.terms, &[StepsItem::Any], &[])
}

/// The error, if the script is at fault also as induction reads it. Any other reason to stop is handed on.
pub fn script_error(stop: Stop) -> Result<Diagnostic> {
    match stop {
        Stop::Invalid(error) if !error.is_beyond_evaluation => Ok(*error),
        other => Err(other),
    }
}
