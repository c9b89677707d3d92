//! Noticing recursion that wraps itself in a new static operator on each round.
//!
//! Such a cycle may be taken only a few times, or never, so finding one in the text is not enough: many
//! states must have been seen, and they must have outgrown all earlier ones several times.

use super::skeleton::MOST_OPERATORS;
use crate::support::stop::{Growth, Result, Stop};
use crate::trusted::term::linear::components;
use crate::trusted::term::{FxIndexSet, Kind, Op, Term, Terms};

const RECORDS_BEFORE_SEARCH: usize = 5;
const STATES_BEFORE_SEARCH: usize = 10_000;
const MOST_TERMS_SEARCHED: usize = 500_000;

#[derive(Default)]
pub struct GrowthWatch {
    pub roots: Vec<Term>,
    most_operators: usize,
    records: usize,
    states: usize,
    has_searched: bool,
}

impl GrowthWatch {
    /// Takes note of a state with this many static operators.
    pub fn observe(&mut self, terms: &mut Terms, operators: usize) -> Result<()> {
        self.states += 1;
        if operators > self.most_operators {
            (self.most_operators, self.records) = (operators, self.records + 1);
        }
        let is_far = self.states >= STATES_BEFORE_SEARCH || operators >= MOST_OPERATORS;
        if is_far && self.records >= RECORDS_BEFORE_SEARCH && !std::mem::replace(&mut self.has_searched, true) {
            return self.explanation(terms).map_or(Ok(()), Err);
        }
        Ok(())
    }

    /// A name or `rec` that calls itself through a static operator, if states have been seen to grow.
    pub fn explanation(&self, terms: &mut Terms) -> Option<Stop> {
        if self.records < 2 && self.most_operators < MOST_OPERATORS {
            return None;
        }
        let mut reached: FxIndexSet<Term> = self.roots.iter().copied().collect();
        let mut edges: Vec<Vec<u32>> = Vec::new();
        while let Some(&term) = reached.get_index(edges.len()) {
            let next = match terms.op(term) {
                _ if edges.len() > MOST_TERMS_SEARCHED || !terms.is(Kind::Network, term) => Vec::new(),
                // An instance with an error is reported if it is ever reached.
                Op::Name(_) => terms.definition(term).into_iter().collect(),
                _ => terms.children(term).to_vec(),
            };
            if let Some(operator) = (terms.op(term) == Op::Rec).then(|| operator_over_variable(terms, term)).flatten() {
                return Some(growth(terms, term, operator));
            }
            edges.push(next.into_iter().map(|next| reached.insert_full(next).0 as u32).collect());
        }
        components(edges.len(), |index| edges[index as usize].iter().copied()).iter().find_map(|cycle| {
            let mut members = cycle.iter().map(|&index| reached[index as usize]);
            let operator = members.clone().map(|member| terms.op(member)).find(|&op| wraps(op))?;
            let recursion = members.find(|&member| matches!(terms.op(member), Op::Name(_)))?;
            Some(growth(terms, recursion, operator))
        })
    }
}

fn growth(terms: &Terms, recursion: Term, operator: Op) -> Stop {
    let operator = match operator {
        Op::Hide(_) => "hide",
        Op::Abstract(_) => "abstract",
        Op::Encap(_) => "encap",
        Op::LeftMerge => "||_",
        Op::CommunicationMerge => "|",
        _ => "||",
    };
    let name = if let Op::Name(name) = terms.op(recursion) { Some(terms.signature.brief_name(name)) } else { None };
    Stop::Growth(Box::new(Growth { name, place: terms.place(recursion), operator }))
}

fn wraps(op: Op) -> bool {
    op.is_static() || matches!(op, Op::LeftMerge | Op::CommunicationMerge)
}

fn operator_over_variable(terms: &Terms, recursion: Term) -> Option<Op> {
    let mut pending = FxIndexSet::from_iter([(terms.child(recursion, 0), 0, None)]);
    let mut index = 0;
    while let Some(&(term, variable, outer)) = pending.get_index(index) {
        let op = terms.op(term);
        if op == Op::Bound(variable) && outer.is_some() {
            return outer;
        }
        if terms.openness(term) > variable {
            let (variable, outer) = (variable + u32::from(op == Op::Rec), outer.or(wraps(op).then_some(op)));
            pending.extend(terms.children(term).iter().map(|&child| (child, variable, outer)));
        }
        index += 1;
    }
    None
}
