//! Which values of a state make its step possible and its goal false.

use super::structure::{Evaluator, Rows, Structure};
use crate::search::induction::solver::Element;
use crate::support::limits::BREAKING_WORK;
use crate::trusted::induction::logic::{Symbol, Term};
use crate::trusted::induction::{Layout, Obligations, Occasion};
use crate::trusted::term::{Declarations, Value};
use rustc_hash::FxHashSet;

/// The position of a parameter, and then those of the fields that lead into it.
pub type FieldPath = Vec<usize>;

pub struct Relevance<'a> {
    declarations: &'a Declarations,
    rows: Rows,
}

impl<'a> Relevance<'a> {
    /// `None` if it is too costly to tell.
    pub fn new(
        declarations: &'a Declarations,
        obligations: &Obligations,
        index: usize,
        structure: &Structure,
    ) -> Option<Relevance<'a>> {
        let obligation = &obligations.list()[index];
        let is_possible = match obligations.occasions()[obligation.occasion] {
            Occasion::Path { is_possible, .. } => is_possible,
            _ => Term::TRUE,
        };
        let mut evaluator = Evaluator::new(obligations.logic(), structure, BREAKING_WORK);
        let (mut rows, mut seen) = Default::default();
        evaluator.reasons(obligation.goal, &mut rows, &mut seen);
        if evaluator.value(is_possible) == 1 {
            evaluator.reasons(is_possible, &mut rows, &mut seen);
        }
        (evaluator.work_left > 0).then_some(Relevance { declarations, rows })
    }

    /// Of the node at this address, which has these values.
    pub fn paths(&self, address: Element, layouts: &[Layout], values: &[Value]) -> Vec<FieldPath> {
        let own = self.rows.iter().filter(|(_, arguments)| arguments.first() == Some(&address));
        self.among(&own.map(|row| row.0).collect(), layouts, values)
    }

    fn among(&self, read: &FxHashSet<Symbol>, layouts: &[Layout], values: &[Value]) -> Vec<FieldPath> {
        let mut paths = Vec::new();
        for (position, (layout, value)) in layouts.iter().zip(values).enumerate() {
            let inner = match (layout, value) {
                (Layout::Built { cases, .. }, Value::Record(constructor, fields))
                    if cases.len() == 1 && self.has_names(*constructor) =>
                {
                    self.among(read, &cases[0], fields)
                }
                _ => Vec::from_iter(is_read(read, layout).then(Vec::new)),
            };
            paths.extend(inner.into_iter().map(|inner| [vec![position], inner].concat()));
        }
        paths
    }

    fn has_names(&self, constructor: u32) -> bool {
        self.declarations.constructors[constructor as usize].names.iter().all(Option::is_some)
    }
}

fn is_read(read: &FxHashSet<Symbol>, layout: &Layout) -> bool {
    match layout {
        Layout::Scalar(symbol) => read.contains(symbol),
        Layout::Built { selectors, cases, .. } => {
            let is_case_read = selectors.iter().any(|own| read.contains(own));
            is_case_read || cases.iter().flatten().any(|field| is_read(read, field))
        }
        Layout::List(length, items) => read.contains(length) || is_read(read, items),
        Layout::Keyed(table) => read.contains(&table.has) || table.values.iter().any(|values| is_read(read, values)),
    }
}
