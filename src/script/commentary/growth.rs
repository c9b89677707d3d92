//! Finding the recursion that wraps itself in a new static operator on each round.

use crate::support::stop::Growth;
use crate::trusted::term::linear::components;
use crate::trusted::term::{FxIndexSet, Kind, Op, Term, Terms};

const MOST_TERMS_SEARCHED: usize = 500_000;

pub fn recursion(terms: &mut Terms, roots: &[Term]) -> Option<Growth> {
    let mut reached: FxIndexSet<Term> = roots.iter().copied().collect();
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

fn growth(terms: &Terms, recursion: Term, operator: Op) -> Growth {
    let operator = match operator {
        Op::Hide(_) => "hide",
        Op::Abstract(_) => "abstract",
        Op::Encap(_) => "encap",
        Op::LeftMerge => "||_",
        Op::CommunicationMerge => "|",
        _ => "||",
    };
    let name = if let Op::Name(name) = terms.op(recursion) { Some(terms.signature.brief_name(name)) } else { None };
    Growth { name, place: terms.place(recursion), operator }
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
