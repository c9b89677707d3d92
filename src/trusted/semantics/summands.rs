//! The summands of a term or a process that bear on a query.

use crate::support::stop::Result;
use crate::trusted::term::{Op, Query, Term, Terms};
use rustc_hash::FxHashMap;

/// A longer sum is indexed, so that a query does not pass all its summands.
const MOST_SUMMANDS_SCANNED: usize = 32;

#[derive(Default)]
pub struct Summands {
    long_sums: FxHashMap<Term, LongSum>,
}

struct LongSum {
    /// Sorted by the query that they answer.
    prefixes: Vec<(Query, Term)>,
    others: Vec<Term>,
}

impl Summands {
    /// At least those that bear on the query. None is a name, a `rec`, deferred or faulty.
    pub fn bearing_on(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<Vec<Term>> {
        let mut summands = match self.long_sums.get(&term) {
            Some(sum) => sum.bearing_on(query),
            None => terms.unfolded_summands(term)?,
        };
        if summands.len() > MOST_SUMMANDS_SCANNED {
            self.long_sums.entry(term).or_insert_with(|| LongSum::new(terms, &summands));
        }
        let deferred: Vec<Term> =
            summands.extract_if(.., |summand| matches!(terms.op(*summand), Op::Deferred(_))).collect();
        for sum in deferred {
            summands.extend(terms.summands_for(sum, query)?);
        }
        Ok(summands)
    }
}

impl LongSum {
    fn new(terms: &Terms, summands: &[Term]) -> LongSum {
        let mut sum = LongSum { prefixes: Vec::new(), others: Vec::new() };
        for &summand in summands {
            match query_of(terms, terms.op(summand)) {
                Some(query) => sum.prefixes.push((query, summand)),
                None => sum.others.push(summand),
            }
        }
        sum.prefixes.sort_unstable();
        sum
    }

    fn bearing_on(&self, query: Query) -> Vec<Term> {
        let from = &self.prefixes[self.prefixes.partition_point(|&(own, _)| own < query)..];
        let answering = from.iter().take_while(|&&(own, _)| own == query).map(|&(_, prefix)| prefix);
        answering.chain(self.others.iter().copied()).collect()
    }
}

/// The query that a prefix answers; `None` for any other operator.
pub fn query_of(terms: &Terms, op: Op) -> Option<Query> {
    match op {
        Op::Prefix(label) => Some(Query::of(terms.labels.action(label))),
        Op::Receive(message) => Some(Query::Receive(message)),
        Op::Send(_) | Op::Do(_) | Op::Silent => Some(Query::Own),
        _ => None,
    }
}
