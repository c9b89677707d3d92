//! Removing the parameters that never change, and the summands of places that are never reached.
//!
//! All is assumed constant or unreached until a summand that is alive on those assumptions says otherwise.

use super::draft::Draft;
use super::expression::{Expr, Variable};
use super::facts::Facts;
use super::form::{Change, Process, Summand};
use super::tidy::tidied;
use super::vocabulary::Vocabulary;
use crate::trusted::term::{FxIndexMap, Shape, Value};
use fixedbitset::FixedBitSet;

/// A larger constant keeps its name.
const LARGEST_REPEATED_CONSTANT: usize = 6;

enum Seen {
    Nothing,
    One(Value, Expr),
    Several,
}

/// What is known of one parameter, at the places that have it.
struct Watch {
    whole: Seen,
    /// For a record: each field's read, with its values.
    fields: Vec<(Expr, Seen)>,
    /// For a parameter of control.
    places: Option<FixedBitSet>,
}

struct Watches<'a> {
    words: &'a Vocabulary<'a>,
    all: FxIndexMap<Variable, Watch>,
}

/// Gives also what then holds in every state.
pub fn without_constants<'a>(
    words: &'a Vocabulary<'a>,
    process: Process,
    starts: &[Vec<Change>],
) -> (Process, Facts<'a>) {
    let watch = |parameter: &Variable| (parameter.clone(), Watch::new(words, parameter));
    let mut watches = Watches { words, all: process.parameters.iter().map(watch).collect() };
    for start in starts {
        watches.observe(&Facts::new(words), start);
    }
    let (mut facts, mut has_changed) = (watches.facts(), true);
    while std::mem::take(&mut has_changed) {
        for summand in &process.summands {
            if Draft::of(&facts, summand).is_some_and(|draft| watches.observe(&draft.facts, &draft.summand.changes)) {
                (facts, has_changed) = (watches.facts(), true);
            }
        }
    }
    let varies = |parameter: &Variable| matches!(watches.all[parameter].whole, Seen::Several);
    let settled = |summand: &Summand| {
        let mut summand = Draft::of(&facts, summand)?.summand;
        summand.changes.retain(|change| varies(&change.parameter));
        Some(tidied(summand))
    };
    let mut constants = process.constants;
    for (parameter, watch) in &watches.all {
        if let Seen::One(_, value) = &watch.whole
            && value.size > LARGEST_REPEATED_CONSTANT
        {
            constants.push((parameter.clone(), value.clone()));
        }
    }
    let summands: Vec<Summand> = process.summands.iter().filter_map(settled).collect();
    let listening = process.listening.iter().filter_map(settled).collect();
    let parameters = process.parameters.into_iter().filter(varies).collect();
    (Process { name: process.name, parameters, constants, summands, listening }, facts)
}

impl Seen {
    /// Gives whether that is news.
    fn add(&mut self, words: &Vocabulary<'_>, expr: &Expr) -> bool {
        *self = match (&*self, words.value(expr)) {
            (Seen::Several, _) => return false,
            (Seen::One(known, _), Some(value)) if *known == value => return false,
            (Seen::Nothing, Some(value)) => Seen::One(value, expr.clone()),
            _ => Seen::Several,
        };
        true
    }
}

impl Watch {
    fn new(words: &Vocabulary<'_>, parameter: &Variable) -> Watch {
        let fields = match &*parameter.sort.shape {
            Shape::Constructors(own) if own.len() == 1 => words.fields(own.start, &parameter.read()),
            _ => Vec::new(),
        };
        let is_control = parameter.sort == words.places.sort;
        Watch {
            whole: Seen::Nothing,
            fields: fields.into_iter().map(|read| (read, Seen::Nothing)).collect(),
            places: is_control.then(|| FixedBitSet::with_capacity(words.constructors.len())),
        }
    }
}

impl<'a> Watches<'a> {
    /// Gives whether that is news.
    fn observe(&mut self, facts: &Facts<'a>, changes: &[Change]) -> bool {
        let mut is_news = false;
        for change in changes.iter().filter(|change| !change.is_reset) {
            let watch = &mut self.all[&change.parameter];
            is_news |= watch.whole.add(self.words, &change.value);
            for (read, seen) in &mut watch.fields {
                is_news |= seen.add(self.words, &facts.simplified(&read.with_operands(vec![change.value.clone()])));
            }
            if let Some(places) = &mut watch.places {
                let reached = facts.constructors_of(&change.value);
                is_news |= !reached.is_subset(places);
                places.union_with(&reached);
            }
        }
        is_news
    }

    fn facts(&self) -> Facts<'a> {
        let mut facts = Facts::new(self.words);
        for (parameter, watch) in &self.all {
            if let Some(places) = &watch.places {
                facts.narrow(parameter.read(), places.clone());
            }
            let fields = watch.fields.iter().map(|(read, seen)| (read.clone(), seen));
            for (read, seen) in fields.chain([(parameter.read(), &watch.whole)]) {
                if let Seen::One(_, value) = seen
                    && value.size <= LARGEST_REPEATED_CONSTANT
                {
                    facts.equate(read, value.clone());
                }
            }
        }
        facts
    }
}
