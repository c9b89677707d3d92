//! Giving up early on a counter or a queue that nothing bounds.
//!
//! A new state of a node costs ten times as much as a new combination of known ones, and a long list more still.
//! The limit on states would come only after minutes and gigabytes.

use super::census::{Census, Parameter, busiest_part, items};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{DEFAULT_STATES, RUNAWAY_WEIGHT, WEIGHT_OF_A_VALUE};
use crate::support::stop::{Exhausted, Stop};
use crate::support::wording::grouped;
use crate::trusted::term::{Shape, Term, Terms, Value};
use std::ops::RangeInclusive;

const FEWEST_STATES: usize = 1024;
/// The census is taken only if a part is different in a quarter of so many latest states.
const LATEST_STATES: usize = 256;
/// No collection gets this many times larger within the limits.
const FURTHEST_GROWTH: u128 = 32;

pub fn limit(terms: &Terms, states: &[Term], width: usize) -> Option<Stop> {
    let count = states.len() / width;
    if count < FEWEST_STATES {
        return None;
    }
    let (_, latest) = busiest_part(states.chunks_exact(width).rev().take(LATEST_STATES), width);
    // Node states that are combined again and again are far older than the store.
    let newest = latest.iter().max()?.index();
    if latest.len() < LATEST_STATES / 4 || terms.count() < count || newest + 64 * LATEST_STATES < terms.count() {
        return None;
    }

    let Census { stride, parameter, .. } = Census::take(terms, states, width);
    let parameter = parameter?;
    let weight: usize = parameter.values.iter().map(|value| WEIGHT_OF_A_VALUE + items(value)).sum();
    let scale = terms.budget.states.div_ceil(DEFAULT_STATES);
    if weight.saturating_mul(stride) < RUNAWAY_WEIGHT.saturating_mul(scale) {
        return None;
    }

    let (reach, bound) = reach_and_bound(&parameter, terms.budget.states.div_ceil(count))?;
    let numbers = terms.definitions().numbers();
    let may_end = bound <= *reach.end() || numbers.iter().any(|number| reach.contains(&number.unsigned_abs().into()));
    if may_end {
        return None;
    }
    let message = format!(
        "`{}` keeps growing, and nothing bounds it within the limit of {} states",
        parameter.path,
        grouped(terms.budget.states)
    );
    let help = "bound it with a guard, `min` or `%`; or raise `--max-states N` to look further";
    Some(Stop::Limit(Box::new(Diagnostic::error(message).help(help)), Exhausted::States))
}

/// The magnitudes that the parameter may yet pass while the states grow by `factor`, and the most that its sort allows.
fn reach_and_bound(parameter: &Parameter<'_>, factor: usize) -> Option<(RangeInclusive<u128>, u128)> {
    let magnitude = |value: &&Value| match value {
        Value::Int(number) => u128::from(number.unsigned_abs()),
        collection => items(collection) as u128,
    };
    let largest = parameter.values.iter().map(magnitude).max()?;
    let (growth, bound) = match &*parameter.sort.shape {
        Shape::Range(low, high) => (2 * factor as u128, low.unsigned_abs().max(high.unsigned_abs()).into()),
        Shape::Nat | Shape::Int => (2 * factor as u128, u128::MAX),
        Shape::List(_, most) => (FURTHEST_GROWTH, most.map_or(u128::MAX, |most| most as u128)),
        Shape::Set(keys) | Shape::Map(keys, _) => (FURTHEST_GROWTH, keys.size.with_unknown),
        _ => return None,
    };
    Some((largest.saturating_sub(1)..=largest * growth, bound))
}
