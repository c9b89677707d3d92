//! Small values for the variables of a claim, whose sorts may have no bound.

use crate::trusted::term::data::{pairs, sorted};
use crate::trusted::term::{Declarations, FxIndexSet, Shape, Sort, Value};

/// The weight of a value counts the items of its collections, and how far its numbers are from the plainest.
const HEAVIEST: usize = 6;
const MOST_CHOICES: usize = 64;

/// Choices of one value for each sort, the lightest first.
pub fn choices(declarations: &Declarations, sorts: &[&Sort]) -> Vec<Vec<Value>> {
    let mut all = FxIndexSet::default();
    for weight in 0..=HEAVIEST {
        if all.len() < MOST_CHOICES {
            all.extend(tuples(declarations, sorts, weight));
        }
    }
    all.into_iter().take(MOST_CHOICES).collect()
}

/// Of just this weight, here and below.
fn tuples(declarations: &Declarations, sorts: &[&Sort], weight: usize) -> Vec<Vec<Value>> {
    // By weight, those of the sorts so far.
    let mut known: Vec<Vec<Vec<Value>>> = vec![Vec::new(); weight + 1];
    known[0].push(Vec::new());
    for sort in sorts {
        let own: Vec<Vec<Value>> = (0..=weight).map(|weight| values(declarations, sort, weight)).collect();
        let longer = |total: usize| {
            let splits = (0..=total).map(|last| (&known[total - last], &own[last]));
            let each = splits.flat_map(|(starts, ends)| {
                starts
                    .iter()
                    .flat_map(move |start| ends.iter().map(move |end| [start, std::slice::from_ref(end)].concat()))
            });
            each.take(MOST_CHOICES).collect()
        };
        known = (0..=weight).map(longer).collect();
    }
    known.swap_remove(weight)
}

fn values(declarations: &Declarations, sort: &Sort, weight: usize) -> Vec<Value> {
    let around = |plainest: i64| {
        let numbers = [plainest.checked_add(weight as i64), plainest.checked_sub(weight as i64)];
        numbers.into_iter().flatten().map(Value::Int).collect()
    };
    // The items of a collection, each of which has these sorts and weighs `least` more than its parts.
    let items = |parts: &[&Sort], least: usize| {
        let of_length = |length: usize| tuples(declarations, &parts.repeat(length), weight - least * length);
        (0..=weight).flat_map(of_length).collect::<Vec<Vec<Value>>>().into_iter()
    };
    let all: Vec<Value> = match &*sort.shape {
        Shape::Bool | Shape::Loc if weight == 0 => declarations.values(sort),
        Shape::Bool | Shape::Loc => Vec::new(),
        Shape::Range(low, high) => around(0.min(*high).max(*low)),
        Shape::Nat | Shape::Int => around(0),
        Shape::Constructors(own) => {
            let built_by = |constructor: u32| {
                let fields: Vec<&Sort> = declarations.constructors[constructor as usize].parameters.iter().collect();
                tuples(declarations, &fields, weight).into_iter().map(move |fields| Value::built(constructor, fields))
            };
            own.clone().flat_map(built_by).collect()
        }
        Shape::List(item, _) => items(&[item], 1).map(|items| Value::List(items.into())).collect(),
        Shape::Set(member) => items(&[member], 1).map(|members| Value::Set(sorted(members))).collect(),
        // An empty collection under a key mostly means the same as no entry.
        Shape::Map(key, value) if matches!(*value.shape, Shape::List(..) | Shape::Set(_) | Shape::Map(..)) => {
            let without_empty = |flat: Vec<Value>| Value::map(pairs(&flat).filter(|own| !own.1.is_empty_collection()));
            items(&[key, value], 0).map(without_empty).collect()
        }
        Shape::Map(key, value) => items(&[key, value], 1).map(|flat| Value::map(pairs(&flat))).collect(),
    };
    let distinct: FxIndexSet<Value> = all.into_iter().filter(|value| sort.contains(value)).collect();
    distinct.into_iter().take(MOST_CHOICES).collect()
}
