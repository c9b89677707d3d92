//! Quantifiers and `acyclic`, where the body speaks of links or steps.

use super::{Evaluator, Points, Refuting, each};
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::term::{Quantifiers, Value};
use crate::trusted::theory::data_code::{DataCode, Ranging};
use crate::trusted::theory::machine::Machine;
use crate::trusted::topology::Set;

impl Evaluator<'_> {
    /// The points where the body has the value `is_universal` for all values of the variables.
    pub(super) fn quantify(
        &mut self,
        is_universal: bool,
        variables: &[Ranging],
        body: DataCode,
        points: Points<'_>,
        refuting: Refuting,
    ) -> Result<Vec<Set>> {
        let Some((variable, later)) = variables.split_first() else {
            let holds = self.truth(body, points, refuting)?;
            return if is_universal { Ok(holds) } else { each(Set::without, points.sets, &holds) };
        };
        let tries_all = self.memory.quantifiers == Quantifiers::TryAll
            && variables.iter().any(|variable| variable.sort().may_hold_addresses());
        let over = |evaluator: &mut Self, values: &mut dyn Iterator<Item = Value>, points: Points<'_>| {
            let mut undecided = points.sets.to_vec();
            for value in values {
                evaluator.spend(body)?;
                evaluator.memory.slots.push(value);
                let asked = if tries_all { points } else { points.with(&undecided) };
                let narrowed = deep(|| evaluator.quantify(is_universal, later, body, asked, refuting));
                evaluator.memory.slots.pop();
                undecided = if tries_all { each(Set::and, &undecided, &narrowed?)? } else { narrowed? };
                if !tries_all && undecided.iter().all(Set::is_empty) {
                    break;
                }
            }
            Ok(undecided)
        };
        match variable.collection() {
            Some(collection) => self.by_cases(
                points,
                |machine| machine.value(collection),
                |evaluator, collection, points| over(evaluator, &mut collection.members().into_iter(), points),
            ),
            None => {
                let mut machine = Machine::new(&self.program.code.data, &self.program.declarations, &mut self.memory);
                let mut values = machine.values_of(variable)?;
                over(self, &mut values, points)
            }
        }
    }

    /// Every pair is asked about at every point, so the order of the addresses hides no error.
    pub(super) fn acyclic(&mut self, relation: DataCode, points: Points<'_>) -> Result<Vec<Set>> {
        let addresses = self.program.declarations.known_addresses();
        // For each pair: where a path leads from the one to the other, through the addresses taken so far.
        let mut paths: Vec<Vec<Vec<Set>>> = vec![Vec::new(); addresses.len()];
        for (&from, own) in addresses.iter().zip(&mut paths) {
            for &to in &addresses {
                self.spend(relation)?;
                self.memory.slots.extend([from, to].map(Value::Address));
                let related = self.truth(relation, points, None);
                self.memory.slots.truncate(self.memory.slots.len() - 2);
                own.push(related?);
            }
        }
        // Each cycle shows as a loop on its last address.
        let mut acyclic = points.sets.to_vec();
        for via in 0..addresses.len() {
            acyclic = each(Set::without, &acyclic, &paths[via][via])?;
            for from in via + 1..addresses.len() {
                for to in via + 1..addresses.len() {
                    let through = each(Set::and, &paths[from][via], &paths[via][to])?;
                    paths[from][to] = each(Set::or, &paths[from][to], &through)?;
                }
            }
        }
        Ok(acyclic)
    }
}
