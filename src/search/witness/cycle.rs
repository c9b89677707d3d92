//! The cycle that makes an `acyclic` false.

use super::{Explainer, Question, Reading};
use crate::support::stop::{Rejection, Result};
use crate::trusted::term::{Address, FxIndexMap, Value};
use crate::trusted::theory::data_code::Datum;

impl Explainer<'_> {
    /// A shortest cycle at the question's one point, and what its pairs read. `None` for any other question.
    pub(super) fn cycle(&mut self, question: &Question) -> Result<Option<(Vec<Address>, Vec<Reading>)>> {
        let (&Datum::Acyclic { relation, .. }, false) =
            (self.program.code.data.datum(question.formula), question.value)
        else {
            return Ok(None);
        };
        let about = |from: Address, to: Address| Question {
            values: [&question.values[..], &[from, to].map(Value::Address)].concat(),
            ..question.clone().about(relation, true)
        };
        let (addresses, mut pairs) = (self.program.declarations.known_addresses(), Vec::new());
        for &from in &addresses {
            for &to in &addresses {
                pairs.extend(self.narrowed(&about(from, to), relation, true)?.map(|_| (from, to)));
            }
        }
        let cycles = addresses.iter().filter_map(|&start| shortest_cycle(start, &pairs));
        let cycle = cycles.min_by_key(Vec::len).ok_or(Rejection::WitnessFails)?;
        let mut reads = Vec::new();
        for (index, &from) in cycle.iter().enumerate() {
            for reading in self.readings(&about(from, cycle[(index + 1) % cycle.len()]))? {
                if !reads.contains(&reading) {
                    reads.push(reading);
                }
            }
        }
        Ok(Some((cycle, reads)))
    }
}

fn shortest_cycle(start: Address, pairs: &[(Address, Address)]) -> Option<Vec<Address>> {
    let (mut paths, mut index) = (FxIndexMap::from_iter([(start, vec![start])]), 0);
    loop {
        let (&last, path) = paths.get_index(index)?;
        let path = path.clone();
        for &(_, next) in pairs.iter().filter(|pair| pair.0 == last) {
            if next == start {
                return Some(path);
            }
            paths.entry(next).or_insert_with(|| [&path[..], &[next]].concat());
        }
        index += 1;
    }
}
