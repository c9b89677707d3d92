//! The scripts on which something is sought to show beside an induction: with further addresses, and with a few
//! numbers for the variables that evaluation cannot list.

use crate::script::mend;
use crate::search::induction::breaking::BreakingState;
use crate::search::induction::runs::{self, Found};
use crate::search::induction::unlisted::{self, Unlisted};
use crate::search::induction::{invariant, small};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::{Budget, RUN_WORK, RUN_WORK_ON_MORE_ADDRESSES};
use crate::support::wording::counted;
use crate::trusted::coverage::Subject;
use crate::trusted::syntax::Parser;
use crate::trusted::term::Sort;
use crate::trusted::theory::{Sample, Theory};
use std::ops::RangeInclusive;
use std::sync::Arc;

const MOST_FURTHER_ADDRESSES: usize = 3;
/// On more, each state has too many steps. Only the addresses of a proposed state may pass this.
const MOST_ADDRESSES: usize = 6;
/// A hunt lets some of the nodes stay out of a run, so one size serves for the smaller ones too.
const ADDRESSES_OF_A_HUNT: usize = 5;
const CHOICES_OF_A_HUNT: usize = 4;
const SMALL_NUMBERS: RangeInclusive<i64> = -1..=4;

pub struct Scenes<'a> {
    theory: &'a Arc<Theory>,
    index: usize,
    unlisted: Vec<Unlisted<'a>>,
}

impl<'a> Scenes<'a> {
    pub fn new(theory: &'a Arc<Theory>, index: usize) -> Scenes<'a> {
        Scenes { theory, index, unlisted: unlisted::find(theory, &theory.lemmas[index]) }
    }

    pub fn has_few_addresses(&self) -> bool {
        invariant::is_quick(self.theory, &self.theory.lemmas[self.index], self.declared())
    }

    fn declared(&self) -> usize {
        self.theory.program.declarations.addresses.len()
    }

    fn sampled(&self) -> impl Iterator<Item = Span> {
        self.unlisted.iter().filter(|own| own.can_be_sampled).map(|own| own.variable.span)
    }

    /// `None` if no variable needs one.
    pub fn sample(&self, state: Option<&BreakingState>) -> Option<Sample> {
        let variables: Vec<Span> = self.sampled().collect();
        let numbers = SMALL_NUMBERS.chain(state.iter().flat_map(|state| state.numbers.iter().copied())).collect();
        (!variables.is_empty()).then_some(Sample { variables, numbers })
    }

    /// The script with further addresses at these indices, unless they are too many for the lemma.
    fn script(&self, further: &[usize], sample: Option<&Sample>) -> Option<Arc<Theory>> {
        let (theory, parser) = (self.theory, Parser::new(mend::explain));
        match sample {
            _ if !invariant::is_quick(theory, &theory.lemmas[self.index], self.declared() + further.len()) => None,
            Some(sample) => theory.sampled(parser, further, sample),
            None if further.is_empty() => Some(Arc::clone(theory)),
            None => theory.enlarged(parser, further),
        }
    }

    pub fn subject_of(&self, state: &BreakingState) -> Option<Subject> {
        let further: Vec<usize> = (0..state.addresses.len()).filter(|&own| state.addresses[own].is_none()).collect();
        let script = self.script(&further, self.sample(Some(state)).as_ref())?;
        Subject::with_values(&script, self.index, &state.parameters)
    }

    /// On fewest addresses first. The addresses and values of the `proposed` subject are among those that are tried.
    pub fn run(&self, proposed: Option<&Subject>, sample: Option<&Sample>, budget: Budget) -> Option<Found> {
        let (declared, index) = (self.declared(), self.index);
        let most = if self.theory.lemmas[index].any_size { MOST_ADDRESSES.saturating_sub(declared) } else { 0 };
        let mut placings: Vec<Vec<usize>> =
            (0..=most.min(MOST_FURTHER_ADDRESSES)).map(|count| (declared..declared + count).collect()).collect();
        placings.extend((most > 0).then(|| vec![0]));
        let placing_of = |subject: &Subject| Vec::from_iter(subject.theory.further.iter().map(|own| own.0));
        placings.extend(proposed.map(placing_of).filter(|own| !placings.contains(own)));
        placings.sort_by_key(Vec::len);
        placings.into_iter().find_map(|placing| {
            let theory = self.script(&placing, sample)?;
            let sorts: Vec<&Sort> = theory.lemmas[index].parameters.iter().map(|(_, sort)| sort).collect();
            let mut choices = small::choices(&theory.program.declarations, &sorts);
            let own = proposed.filter(|subject| placing_of(subject) == placing).map(Subject::values);
            if let Some(own) = own.filter(|own| !choices.iter().take(2).any(|choice| choice == own)) {
                choices.retain(|choice| *choice != own);
                choices.insert(choices.len().min(2), own);
            }
            let subjects: Vec<Subject> =
                choices.iter().filter_map(|values| Subject::with_values(&theory, index, values)).collect();
            runs::seek(&subjects, if placing.is_empty() { RUN_WORK } else { RUN_WORK_ON_MORE_ADDRESSES }, budget)
        })
    }

    /// Only `any_size` allows more addresses than are declared.
    pub fn with_at_least(&self, addresses: usize) -> Arc<Theory> {
        let most = if self.theory.lemmas[self.index].any_size { addresses } else { 0 };
        let further: Vec<usize> = (self.declared()..most).collect();
        self.script(&further, None).unwrap_or_else(|| Arc::clone(self.theory))
    }

    /// What to hunt on: a few choices of small values, from the lightest to the heaviest.
    pub fn hunting_grounds(&self) -> Vec<Subject> {
        let theory = self.with_at_least(ADDRESSES_OF_A_HUNT);
        let sorts: Vec<&Sort> = theory.lemmas[self.index].parameters.iter().map(|(_, sort)| sort).collect();
        let choices = small::choices(&theory.program.declarations, &sorts);
        let spread = choices.iter().rev().step_by(choices.len().div_ceil(CHOICES_OF_A_HUNT).max(1)).rev();
        spread.filter_map(|values| Subject::with_values(&theory, self.index, values)).collect()
    }

    /// For a run or a state that is shown.
    pub fn with_sampled_variables(&self, mut error: Diagnostic) -> Diagnostic {
        for span in self.sampled() {
            error = error.at(span, "only a few numbers were tried for this");
        }
        error
    }

    /// For an error that comes with neither.
    pub fn with_obstacle(&self, error: Diagnostic) -> Diagnostic {
        if !self.has_few_addresses() {
            let (addresses, lemma) = (counted(self.declared(), "node"), &self.theory.lemmas[self.index]);
            let advice = if lemma.any_size { "; `any_size` covers the rest" } else { "" };
            return error.note(format!(
                "no state is sought on as many as {addresses}: to see one, declare fewer `locations`{advice}"
            ));
        }
        match self.unlisted.iter().find(|own| !own.can_be_sampled) {
            Some(own) => error.at(own.variable.span, "to see a run or a state, give this sort bounds for now"),
            None => error,
        }
    }
}
