//! Applying an axiom from left to right at the root of a term, by its pattern in the rule table.

use crate::support::stop::{Result, Stop};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Argument, Function, Pattern, Rule, VariableSort};
use crate::trusted::term::{Action, Constraint, FxIndexMap, Message, Op, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// `None` if the left side does not match, or the side condition fails.
pub fn apply(kernel: &mut Kernel, rule: Rule, term: Term) -> Result<Option<Theorem>> {
    let Some(axiom) = &rule.entry().axiom else { return Ok(None) };
    let values = smallvec![None; axiom.variables.len()];
    let mut binding = Binding { terms: &mut kernel.terms, variables: &axiom.variables, values };
    if !binding.matches(&axiom.left, term.into()) {
        return Ok(None);
    }
    let arguments: SmallVec<[Argument; 8]> = binding.values.into_iter().flatten().collect();
    optional(kernel.axiom(rule, &arguments))
}

/// A guess that is no instance, or that reaches a faulty definition, is simply dropped.
pub fn optional(guess: Result<Theorem>) -> Result<Option<Theorem>> {
    match guess {
        Ok(theorem) => Ok(Some(theorem)),
        Err(Stop::Rejected(_) | Stop::Invalid(_)) => Ok(None),
        Err(stop) => Err(stop),
    }
}

/// The values of the parameters of `op`, if `function` makes it.
pub fn parameters(terms: &Terms, function: Function, op: Op) -> Option<SmallVec<[Argument; 2]>> {
    Some(match (function, op) {
        (Function::Prefix, Op::Prefix(label)) => {
            let (links, action) = terms.labels.parts(label);
            smallvec![links.into(), action.into()]
        }
        (Function::Snd, Op::Send(message)) | (Function::Rcv, Op::Receive(message)) => smallvec![message.into()],
        (Function::Do, Op::Do(internal)) => smallvec![Action::Internal(internal).into()],
        (Function::Sense, Op::Sense(address))
        | (Function::Deploy, Op::Deploy(address))
        | (Function::Local, Op::Local(address))
        | (Function::Hide, Op::Hide(address)) => smallvec![address.into()],
        (Function::Restrict, Op::Restrict(links)) => smallvec![links.into()],
        (Function::Abstract, Op::Abstract(set)) | (Function::Encap, Op::Encap(set)) => smallvec![set.into()],
        _ => return None,
    })
}

struct Binding<'a> {
    terms: &'a mut Terms,
    variables: &'a [(String, VariableSort)],
    values: SmallVec<[Option<Argument>; 8]>,
}

impl Binding<'_> {
    fn matches(&mut self, pattern: &Pattern, value: Argument) -> bool {
        match (pattern, value) {
            (Pattern::Variable(index), _) => *self.values[*index].get_or_insert(value) == value,
            (Pattern::Exactly(expected), _) => *expected == value,
            (Pattern::Call(Function::NoLinks, _), _) => value == Constraint::EMPTY.into(),
            (Pattern::Call(Function::Nsnd, parts), Argument::Action(Action::Send(message, sender))) => {
                self.all_match(parts, &[message.into(), sender.into()])
            }
            (Pattern::Call(Function::Nrcv, parts), Argument::Action(Action::Receive(message))) => {
                self.all_match(parts, &[message.into()])
            }
            (Pattern::Node(Op::Sum, parts), Argument::Term(sum)) => match self.split(&parts[0], sum) {
                Some((first, rest)) => self.all_match(parts, &[first.into(), rest.into()]),
                None => false,
            },
            (Pattern::Node(op, parts), Argument::Term(term)) => {
                *op == self.terms.op(term) && self.operands_match(parts, term)
            }
            (Pattern::Call(function, parts), Argument::Term(term)) => {
                let Some(values) = parameters(self.terms, *function, self.terms.op(term)) else { return false };
                self.all_match(parts, &values) && self.operands_match(&parts[values.len()..], term)
            }
            _ => false,
        }
    }

    fn all_match(&mut self, parts: &[Pattern], values: &[Argument]) -> bool {
        parts.iter().zip(values).all(|(part, &value)| self.matches(part, value))
    }

    fn operands_match(&mut self, parts: &[Pattern], term: Term) -> bool {
        parts.iter().enumerate().all(|(index, part)| self.matches(part, self.terms.child(term, index).into()))
    }

    /// The one way in which a sum is cut for a pattern `first + rest`.
    fn split(&mut self, first: &Pattern, sum: Term) -> Option<(Term, Term)> {
        let terms = &mut *self.terms;
        let is_sum = terms.op(sum) == Op::Sum;
        let sort = if let Pattern::Variable(index) = first { Some(self.variables[*index].1) } else { None };
        let mut summands = terms.summands(sum);
        let position = match sort {
            // The newest name first: it is the likeliest to hold the others.
            Some(VariableSort::ProcName) => summands.iter().rposition(|&part| terms.op(part).is_defined()),
            _ if !is_sum => None,
            Some(VariableSort::Proc) => return independent_halves(terms, sum),
            Some(_) => return Some(terms.halves(sum)),
            None => summands.iter().position(|&part| matches!(terms.op(part), Op::Sense(_))),
        };
        let chosen = summands.remove(position?);
        Some((chosen, terms.sum(summands)))
    }
}

/// Two parts of a sum of processes that meet the side condition of Dep3.
fn independent_halves(terms: &mut Terms, sum: Term) -> Option<(Term, Term)> {
    if !terms.head(sum).ok()?.senses {
        return Some(terms.halves(sum));
    }
    let summands = terms.summands(sum);
    let mut rivals: UnionFind<usize> = UnionFind::new(summands.len());
    let mut first_receiver: FxHashMap<Message, usize> = FxHashMap::default();
    for (index, &summand) in summands.iter().enumerate() {
        for &message in terms.head(summand).ok()?.messages.iter() {
            rivals.union(index, *first_receiver.entry(message).or_insert(index));
        }
    }
    let mut groups: FxIndexMap<usize, Vec<Term>> = FxIndexMap::default();
    for (index, &summand) in summands.iter().enumerate() {
        groups.entry(rivals.find_mut(index)).or_default().push(summand);
    }
    let half = groups.len() / 2;
    let first = terms.sum(groups.values().take(half).flatten().copied());
    let second = terms.sum(groups.values().skip(half).flatten().copied());
    (half > 0).then_some((first, second))
}
