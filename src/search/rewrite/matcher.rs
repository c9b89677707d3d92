//! Matching a pattern against an e-class, modulo Ch1-4.

use super::compiled::Effort;
use super::graph::World;
use super::redex::parameters;
use super::view::View;
use crate::support::stack::deep;
use crate::trusted::rules::{Argument, Function, Pattern, VariableSort};
use crate::trusted::term::{Action, Constraint, FxIndexMap, Op};
use egg::Id;
use std::rc::Rc;

/// A sum this short is split in every way. A longer one is halved, or gives up one summand.
const MOST_SPLIT_FULLY: usize = 4;
const MOST_SPLIT_SINGLY: usize = 64;

#[derive(Clone, PartialEq)]
pub enum Bound {
    Value(Argument),
    /// The sum of these classes.
    Classes(Rc<[Id]>),
}

#[derive(Clone)]
pub struct Match<'p> {
    pub values: Vec<Option<Bound>>,
    /// Functions that cannot be inverted, with the values that they should have.
    pub deferred: Vec<(&'p Pattern, Argument)>,
    /// The sum, below the root of the pattern, in which a choice was made.
    pub choice: Option<Id>,
}

pub struct Matcher<'a, 'k> {
    pub world: &'a mut World<'k>,
    pub view: &'a View,
    pub sorts: &'a [VariableSort],
}

impl<'p> Matcher<'_, '_> {
    /// At the root, a pattern that is a sum may match a part of a larger sum.
    pub fn root(&mut self, pattern: &'p Pattern, class: Id) -> Vec<Match<'p>> {
        let start = Match { values: vec![None; self.sorts.len()], deferred: Vec::new(), choice: None };
        match pattern {
            Pattern::Node(Op::Sum, parts) => self.sum(parts, class, start, true),
            _ => self.term(pattern, class, start),
        }
    }

    fn spend(&mut self, work: usize) -> bool {
        self.world.spend(work)
    }

    fn term(&mut self, pattern: &'p Pattern, class: Id, state: Match<'p>) -> Vec<Match<'p>> {
        let view = self.view;
        if !self.spend(1) {
            return Vec::new();
        }
        match pattern {
            Pattern::Variable(index) if self.is_name(*index) => {
                let names = view.nodes(class).iter().filter(|node| node.op.is_defined());
                names
                    .filter_map(|node| self.bind(*index, Bound::Value(self.world.term(node.id).into()), state.clone()))
                    .collect()
            }
            Pattern::Variable(index) => {
                self.bind(*index, Bound::Classes(Rc::new([class])), state).into_iter().collect()
            }
            Pattern::Exactly(Argument::Term(term)) => {
                self.world.id(*term).filter(|&id| view.class(id) == class).map(|_| state).into_iter().collect()
            }
            Pattern::Node(Op::Sum, parts) => self.sum(parts, class, state, false),
            Pattern::Node(op, parts) => {
                let nodes = view.nodes(class).iter().filter(|node| node.op == *op);
                nodes.flat_map(|node| self.operands(parts, &node.children, vec![state.clone()])).collect()
            }
            Pattern::Call(Function::If, parts) => {
                parts[1..].iter().flat_map(|branch| self.term(branch, class, state.clone())).collect()
            }
            Pattern::Call(function, parts) => {
                let mut found = Vec::new();
                for node in view.nodes(class) {
                    if let Some(values) = parameters(&self.world.kernel.terms, *function, node.op) {
                        let states = self.values(parts, &values, state.clone());
                        found.extend(self.operands(&parts[values.len()..], &node.children, states));
                    }
                }
                found
            }
            Pattern::Exactly(_) | Pattern::SumOver(..) => Vec::new(),
        }
    }

    fn operands(&mut self, parts: &'p [Pattern], classes: &[Id], states: Vec<Match<'p>>) -> Vec<Match<'p>> {
        parts.iter().zip(classes).fold(states, |states, (part, &class)| {
            states.into_iter().flat_map(|state| deep(|| self.term(part, class, state))).collect()
        })
    }

    fn values(&mut self, parts: &'p [Pattern], values: &[Argument], state: Match<'p>) -> Vec<Match<'p>> {
        parts.iter().zip(values).fold(vec![state], |states, (part, &value)| {
            states.into_iter().flat_map(|state| self.value(part, value, state)).collect()
        })
    }

    fn value(&mut self, pattern: &'p Pattern, value: Argument, mut state: Match<'p>) -> Vec<Match<'p>> {
        let only_if = |condition: bool, state: Match<'p>| if condition { vec![state] } else { Vec::new() };
        match (pattern, value) {
            (Pattern::Variable(index), _) => self.bind(*index, Bound::Value(value), state).into_iter().collect(),
            (Pattern::Exactly(expected), _) => only_if(*expected == value, state),
            (Pattern::Call(Function::NoLinks, _), _) => only_if(value == Constraint::EMPTY.into(), state),
            (Pattern::Call(Function::Nsnd, parts), Argument::Action(Action::Send(message, sender))) => {
                self.values(parts, &[message.into(), sender.into()], state)
            }
            (Pattern::Call(Function::Nrcv, parts), Argument::Action(Action::Receive(message))) => {
                self.values(parts, &[message.into()], state)
            }
            (Pattern::Call(Function::Nsnd | Function::Nrcv, _), _) => Vec::new(),
            (Pattern::Call(function @ (Function::LinkUp | Function::LinkDown), parts), Argument::Constraint(links)) => {
                match *self.world.kernel.terms.labels.literals(links) {
                    [only] if only.up == (*function == Function::LinkUp) => {
                        self.values(parts, &[only.link.from.into(), only.link.to.into()], state)
                    }
                    _ => Vec::new(),
                }
            }
            (Pattern::Call(Function::Union, parts), Argument::Constraint(links))
                if matches!(parts[1], Pattern::Call(Function::LinkUp | Function::LinkDown, _)) =>
            {
                let mut found = Vec::new();
                for literal in self.world.kernel.terms.labels.literals(links).to_vec() {
                    let labels = &mut self.world.kernel.terms.labels;
                    let halves =
                        [false, true].map(|is_it| labels.filtered(links, |other| (other == literal) == is_it).into());
                    found.extend(self.values(parts, &halves, state.clone()));
                }
                found
            }
            _ => {
                state.deferred.push((pattern, value));
                vec![state]
            }
        }
    }

    fn is_name(&self, variable: usize) -> bool {
        matches!(self.sorts[variable], VariableSort::NetName | VariableSort::ProcName)
    }

    fn bind(&self, variable: usize, value: Bound, mut state: Match<'p>) -> Option<Match<'p>> {
        let holds = |outer: &[Id], inner: &[Id]| {
            let below = self.view.below(outer);
            inner.iter().all(|&class| self.view.atoms(class).iter().all(|atom| below.contains(atom)))
        };
        let agrees = match (state.values[variable].get_or_insert_with(|| value.clone()), &value) {
            (old, new) if old == new => true,
            (Bound::Classes(old), Bound::Classes(new)) => {
                old.len() + new.len() != 2 && holds(old, new) && holds(new, old)
            }
            _ => false,
        };
        agrees.then_some(state)
    }

    /// Each summand of the pattern that has a shape picks a summand; the variables share the rest.
    fn sum(&mut self, parts: &'p [Pattern], class: Id, state: Match<'p>, is_root: bool) -> Vec<Match<'p>> {
        let (mut variables, mut shaped): (Vec<usize>, Vec<&'p Pattern>) = (Vec::new(), Vec::new());
        for part in parts {
            match part {
                Pattern::Variable(index) if !self.is_name(*index) => variables.push(*index),
                _ => shaped.push(part),
            }
        }
        let candidates = self.view.below(&[class]);
        let mut by_target: FxIndexMap<Id, Vec<Id>> = FxIndexMap::default();
        for &candidate in &candidates {
            for node in self.view.nodes(candidate).iter().filter(|node| matches!(node.op, Op::Prefix(_))) {
                by_target.entry(node.children[0]).or_default().push(candidate);
            }
        }
        if !self.spend(candidates.len()) || shaped.is_empty() {
            return self.share(&variables, class, &[], state, is_root);
        }
        let mut partial: Vec<(Vec<Id>, Match<'p>)> = vec![(Vec::new(), state)];
        for (number, &pattern) in shaped.iter().enumerate() {
            let mut longer = Vec::new();
            for (picked, state) in partial {
                let pool: Vec<Id> = match known_target(pattern, &state) {
                    Some(target) => by_target.get(&target).cloned().unwrap_or_default(),
                    None => candidates.iter().copied().collect(),
                };
                for candidate in pool.into_iter().filter(|candidate| !picked.contains(candidate)) {
                    if !self.spend(2) {
                        return Vec::new();
                    }
                    let picked = [&picked[..], &[candidate]].concat();
                    // The rest is bound before the last pick is entered, as T2 uses it there.
                    let states = match number + 1 == shaped.len() {
                        true if !variables.is_empty() && !self.could_match(pattern, candidate, &state) => Vec::new(),
                        true => self.share(&variables, class, &picked, state.clone(), is_root),
                        false => vec![state.clone()],
                    };
                    let states = states.into_iter().flat_map(|state| deep(|| self.term(pattern, candidate, state)));
                    longer.extend(states.map(|state| (picked.clone(), state)));
                }
            }
            partial = longer;
        }
        let chosen =
            |(_, state): (Vec<Id>, Match<'p>)| Match { choice: state.choice.or((!is_root).then_some(class)), ..state };
        partial.into_iter().map(chosen).collect()
    }

    /// A cheap look at the top of a pattern, before the rest of a sum is gathered.
    fn could_match(&mut self, pattern: &'p Pattern, class: Id, state: &Match<'p>) -> bool {
        let view = self.view;
        view.nodes(class).iter().any(|node| match pattern {
            Pattern::Node(op, _) => node.op == *op,
            Pattern::Variable(_) => node.op.is_defined(),
            Pattern::Call(function, parts) => parameters(&self.world.kernel.terms, *function, node.op)
                .is_some_and(|values| !self.values(parts, &values, state.clone()).is_empty()),
            _ => !self.term(pattern, class, state.clone()).is_empty(),
        })
    }

    /// Gives the summands of `class` that are not `picked` to the variables.
    fn share(
        &mut self,
        variables: &[usize],
        class: Id,
        picked: &[Id],
        state: Match<'p>,
        is_root: bool,
    ) -> Vec<Match<'p>> {
        let is_wide = self.world.effort == Effort::Wide;
        let free: Vec<usize> = variables.iter().copied().filter(|&variable| state.values[variable].is_none()).collect();
        if free.is_empty() && is_root {
            return vec![state];
        }
        let mut taken = picked.to_vec();
        for &variable in variables {
            if let Some(Bound::Classes(classes)) = &state.values[variable] {
                taken.extend(classes.iter());
            }
        }
        let (taken, available) = (self.view.below(&taken), self.view.below(&[class]));
        let rest: Vec<Id> = self.view.atoms(class).into_iter().filter(|atom| !taken.contains(atom)).collect();
        let fits = taken.iter().all(|part| available.contains(part) || self.view.sums(*part).next().is_some());
        let has_place_for_rest = rest.is_empty() || !free.is_empty();
        let may_match = is_wide || fits && has_place_for_rest;
        if !self.spend(1 + available.len()) || !may_match {
            return Vec::new();
        }
        let mut found = Vec::new();
        if free.len() > 1 && taken.is_empty() {
            let view = self.view;
            for sum in view.sums(class) {
                found.extend(self.deal(
                    &free,
                    &sum.children,
                    Match { choice: state.choice.or(Some(sum.id)), ..state.clone() },
                ));
            }
            if !is_wide && !found.is_empty() {
                return found;
            }
        }
        found.extend(self.deal(&free, &rest, state));
        found
    }

    fn deal(&mut self, variables: &[usize], summands: &[Id], state: Match<'p>) -> Vec<Match<'p>> {
        let Some((&first, others)) = variables.split_first() else { return vec![state] };
        if others.is_empty() {
            return self.bind(first, Bound::Classes(summands.into()), state).into_iter().collect();
        }
        let mut found = Vec::new();
        for takes in splits(summands.len(), self.world.effort) {
            let part = |side: bool| {
                summands.iter().zip(&takes).filter(|(_, takes)| **takes == side).map(|(&class, _)| class).collect()
            };
            let (own, rest): (Vec<Id>, Vec<Id>) = (part(true), part(false));
            if let Some(state) =
                self.bind(first, Bound::Classes(own.into()), state.clone()).filter(|_| self.spend(1 + summands.len()))
            {
                found.extend(deep(|| self.deal(others, &rest, state)));
            }
        }
        found
    }
}

/// The class that the target of a prefix pattern is already bound to.
fn known_target(pattern: &Pattern, state: &Match<'_>) -> Option<Id> {
    let Pattern::Call(Function::Prefix, parts) = pattern else { return None };
    let Pattern::Variable(target) = parts[2] else { return None };
    match &state.values[target] {
        Some(Bound::Classes(classes)) if classes.len() == 1 => Some(classes[0]),
        _ => None,
    }
}

/// Ways to cut a list in two, as marks on the first part. Halving comes first.
fn splits(length: usize, effort: Effort) -> Vec<Vec<bool>> {
    let marks = |takes: &dyn Fn(usize) -> bool| (0..length).map(takes).collect::<Vec<bool>>();
    let mut splits: Vec<Vec<bool>> = Vec::new();
    splits.extend((length > 1).then(|| marks(&|index| index < length / 2)));
    if effort == Effort::Wide && length <= MOST_SPLIT_FULLY {
        splits.extend((0..1 << length).map(|bits: usize| marks(&|index| bits >> index & 1 == 1)));
    } else if (3..=MOST_SPLIT_SINGLY).contains(&length) {
        splits.extend((0..length).map(|single| marks(&|index| index == single)));
    }
    if effort == Effort::Wide && length > MOST_SPLIT_FULLY {
        splits.extend([marks(&|_| true), marks(&|_| false)]);
    }
    splits
}
