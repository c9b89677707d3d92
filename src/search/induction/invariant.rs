//! What replaying needs to know about an invariant and its errors.

use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::property::{Model, StepSet};
use crate::trusted::term::Sort;
use crate::trusted::theory::code::Template;
use crate::trusted::theory::data_code::{DataCode, Datum, Ranging, StepsItem};
use crate::trusted::theory::{Assumed, Lemma, LinkCode, Theory};

/// On more, one state has too many steps to list quickly.
const MOST_ADDRESSES: usize = 10;
/// With more links, the topologies that have a path take too long to work out.
const MOST_LINKS_FOR_PATHS: usize = 30;

/// Whether a model of the lemma on so many addresses is quick to make and to step through.
pub fn is_quick(theory: &Theory, lemma: &Lemma, addresses: usize) -> bool {
    let code = &theory.program.code;
    let has_path = |links: &[LinkCode]| links.iter().any(|link| link.arrow.multi_hop);
    let reads_path = |part: DataCode| matches!(code.data.datum(part), Datum::Links(links) if has_path(links));
    let needs_paths = lemma.connected
        || lemma.under.iter().any(|(Assumed::Links(links) | Assumed::Only(links))| has_path(links))
        || code.expressions_reached(&[], lemma.formula).into_iter().any(reads_path);
    let links = addresses * addresses.saturating_sub(1) / if lemma.symmetric { 2 } else { 1 };
    addresses <= MOST_ADDRESSES && (links <= MOST_LINKS_FOR_PATHS || !needs_paths)
}

/// The `f` of `always(f)`.
pub fn body(theory: &Theory, lemma: &Lemma) -> Result<DataCode> {
    match lemma.formula.map(|formula| theory.program.code.data.datum(formula)) {
        Some(Datum::Modal(_, _, body)) => Ok(*body),
        _ => Err(Rejection::OtherClaim.into()),
    }
}

/// The variables without a bound whose values evaluation may have to list, for the lemma or for one that it cites.
pub fn unlisted<'a>(theory: &'a Theory, lemma: &Lemma) -> Vec<&'a Ranging> {
    let (program, mut variables) = (&theory.program, Vec::new());
    let templates = program.code.templates_reached(vec![lemma.sides[0]]);
    for &template in &templates {
        if let Template::Sum(binders, _) = &program.code.entry(template).template
            && !program.has_plan(template)
        {
            variables.extend(&binders.variables);
        }
    }
    let mut expressions = program.code.expressions_reached(&templates, lemma.formula);
    for cited in lemma.cited() {
        expressions.extend(program.code.expressions_reached(&[], theory.lemmas[cited].formula));
    }
    for expression in expressions {
        if let Datum::Quantified { variables: bound, .. } = program.code.data.datum(expression) {
            variables.extend(bound);
        }
    }
    variables.retain(|variable| variable.listed_sort().is_some_and(Sort::is_endless));
    variables.sort_by_key(|variable| variable.span);
    variables.dedup_by_key(|variable| variable.span);
    variables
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
