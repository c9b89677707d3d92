//! Where a formula is true, from the top down.

mod binders;
mod region;
mod runs;
mod sweep;

use super::nodes::{Deployed, Read, StateReader, deployed};
use super::steps::StepSet;
use super::{Model, Occurrences};
use crate::support::diagnostic::Span;
use crate::support::limits::{CALL_DEPTH, EVALUATION_STEPS};
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{FxIndexMap, FxIndexSet, Literal, MessageSet, Quantifiers, State, Value};
use crate::trusted::theory::Program;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Modality, Ranging, StepsItem};
use crate::trusted::theory::machine::{Machine, Memory, calls_too_deep, evaluation_too_long};
use crate::trusted::topology::Set;
use region::Region;
use runs::Operator;
use rustc_hash::FxHashMap;

use std::hash::Hash;
use std::sync::Arc;

/// States, each with a set of topologies, which may be empty.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub states: &'a [State],
    pub sets: &'a [Set],
}

/// The truth value, if there is one, that makes the whole formula false wherever this part has it.
/// Only a part that is asked about the first state alone has one.
pub(super) type Refuting = Option<bool>;

/// How an outermost operator on runs is decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    Full,
    /// It is quick, and gives up unless the nodes move freely and no run gets to an end.
    Sweep,
}

pub struct Evaluator<'a> {
    pub model: &'a mut Model,
    pub(super) search: Search,
    pub(super) progress: &'a dyn Progress,
    pub(super) program: Arc<Program>,
    memory: Memory,
    /// Where the slots of the `prop` in hand begin.
    frame: usize,
    calls: u32,
    /// Calls and quantified values, since the last layer of a search.
    pub(super) work: u32,
    /// Whether an operator on runs is around the part in hand.
    pub(super) is_inside_runs: bool,
    /// What those inside another have decided, by operator and the values of its variables.
    pub(super) decided: FxHashMap<(DataCode, Vec<Value>), Region>,
    /// Under `Quantifiers::TryAll`, the results of inner calls at single states, so that a recursion stays polynomial.
    repeated: FxHashMap<(usize, Vec<Value>, State, Set), Vec<Set>>,
    refuted: Set,
    /// All but the premises that `memory` holds, and the actions.
    occurrences: Occurrences,
    named: FxIndexSet<(Span, MessageSet)>,
    reads: Option<FxIndexSet<Read>>,
}

impl<'a> Points<'a> {
    fn with(self, sets: &'a [Set]) -> Points<'a> {
        Points { states: self.states, sets }
    }
}

/// The operation on each pair of sets.
pub(super) fn each(operation: fn(&Set, &Set) -> Result<Set>, first: &[Set], second: &[Set]) -> Result<Vec<Set>> {
    first.iter().zip(second).map(|(first, second)| operation(first, second)).collect()
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a mut Model, progress: &'a dyn Progress) -> Evaluator<'a> {
        Evaluator {
            program: Arc::clone(&model.subject().theory.program),
            refuted: model.space().nothing(),
            memory: Memory { budget: model.terms.budget, quantifiers: model.terms.quantifiers, ..Memory::default() },
            model,
            search: Search::Full,
            progress,
            frame: 0,
            calls: 0,
            work: 0,
            is_inside_runs: false,
            repeated: FxHashMap::default(),
            decided: FxHashMap::default(),
            occurrences: Occurrences::default(),
            named: FxIndexSet::default(),
            reads: None,
        }
    }

    /// Those of the topologies on which the lemma's formula is true at the first state.
    pub(super) fn whole_formula(&mut self, topologies: &Set) -> Result<Set> {
        self.memory.slots = self.model.subject().values();
        self.model.require_evaluable(0)?;
        let start = Points { states: &[0], sets: std::slice::from_ref(topologies) };
        Ok(self.truth(self.model.formula(), start, Some(false))?.remove(0))
    }

    /// The topologies on which it is known to be false so far.
    pub(super) fn refuted(&self) -> &Set {
        &self.refuted
    }

    pub(super) fn refute(&mut self, topologies: &Set) -> Result<()> {
        self.refuted = self.refuted.or(topologies)?;
        if !topologies.is_empty() {
            self.progress.report_failure();
        }
        Ok(())
    }

    /// For each state, those of its topologies on which the formula is true.
    pub(super) fn truth(&mut self, formula: DataCode, points: Points<'_>, refuting: Refuting) -> Result<Vec<Set>> {
        if points.sets.iter().all(Set::is_empty) {
            return Ok(points.sets.to_vec());
        }
        let holds = deep(|| self.by_form(formula, points, refuting))?;
        match refuting {
            Some(true) => self.refute(&holds[0])?,
            Some(false) => self.refute(&points.sets[0].without(&holds[0])?)?,
            None => {}
        }
        Ok(holds)
    }

    fn by_form(&mut self, formula: DataCode, points: Points<'_>, refuting: Refuting) -> Result<Vec<Set>> {
        let program = Arc::clone(&self.program);
        let (data, needs) = (&program.code.data, program.code.data.needs(formula));
        if !needs.nodes && !needs.steps && points.states.len() > 1 {
            return self.in_any_state(formula, points);
        } else if needs.is_data() {
            return self.condition(formula, points);
        }
        match data.datum(formula) {
            Datum::Apply(builtin, operands) => self.connective(*builtin, operands, points, refuting),
            Datum::Quantified { is_universal, variables, body } => {
                let undecided = self.quantify(
                    *is_universal,
                    variables,
                    *body,
                    points,
                    refuting.filter(|value| value != is_universal),
                )?;
                if *is_universal { Ok(undecided) } else { each(Set::without, points.sets, &undecided) }
            }
            Datum::Acyclic { relation, .. } => self.acyclic(*relation, points),
            Datum::Let(value, _, body) => self.by_cases(
                points,
                |machine| machine.value(*value),
                |evaluator, value, points| {
                    evaluator.memory.slots.push(value);
                    let holds = evaluator.truth(*body, points, refuting);
                    evaluator.memory.slots.pop();
                    holds
                },
            ),
            Datum::Call(prop, arguments) => {
                let arguments = |machine: &mut Machine<'_>| machine.arguments(&data.functions[*prop].header, arguments);
                self.by_cases(points, arguments, |evaluator, values, points| {
                    evaluator.call(formula, *prop, values, points, refuting)
                })
            }
            Datum::Links(links) => {
                self.by_cases(points, |machine| machine.literals(links, false), Evaluator::constraint)
            }
            Datum::Modal(modality, items, body) => {
                let steps = self.step_set(items)?;
                match modality {
                    Modality::Can => self.one_step(formula, &steps, *body, true, points),
                    Modality::After => {
                        each(Set::without, points.sets, &self.one_step(formula, &steps, *body, false, points)?)
                    }
                    _ => self.on_runs(
                        Operator { code: formula, modality: *modality, steps: &steps, body: *body },
                        points,
                        refuting,
                    ),
                }
            }
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    /// For a formula that does not depend on the state.
    fn in_any_state(&mut self, formula: DataCode, points: Points<'_>) -> Result<Vec<Set>> {
        let all = points.sets.iter().try_fold(self.model.space().nothing(), |all, set| all.or(set))?;
        let holds = self.truth(formula, Points { states: &points.states[..1], sets: &[all] }, None)?;
        points.sets.iter().map(|set| set.and(&holds[0])).collect()
    }

    fn condition(&mut self, condition: DataCode, points: Points<'_>) -> Result<Vec<Set>> {
        let (mut holds, nothing) = (Vec::with_capacity(points.sets.len()), self.model.space().nothing());
        for (&state, set) in points.states.iter().zip(points.sets) {
            let is_true = !set.is_empty() && self.in_state(state, |machine| machine.holds_remembered(condition))?;
            holds.push(if is_true { set } else { &nothing }.clone());
        }
        Ok(holds)
    }

    /// A later operand is asked only where the earlier one has left the matter open.
    fn connective(
        &mut self,
        builtin: Builtin,
        operands: &[DataCode],
        points: Points<'_>,
        refuting: Refuting,
    ) -> Result<Vec<Set>> {
        let (if_true, if_false) = (refuting.filter(|&value| value), refuting.filter(|&value| !value));
        let opposite = |refuting: Refuting| refuting.map(|value| !value);
        let rest = |sets: &[Set]| each(Set::without, points.sets, sets);
        match (builtin, operands) {
            (Builtin::Not, &[only]) => rest(&self.truth(only, points, opposite(refuting))?),
            (Builtin::Binary(Binary::And), &[left, right]) => {
                let left = self.truth(left, points, if_false)?;
                self.truth(right, points.with(&left), refuting)
            }
            (Builtin::Binary(Binary::Or), &[left, right]) => {
                let left = self.truth(left, points, if_true)?;
                each(Set::or, &left, &self.truth(right, points.with(&rest(&left)?), refuting)?)
            }
            (Builtin::Binary(Binary::Implies), &[premise, conclusion]) => {
                let met = self.truth(premise, points, opposite(if_true))?;
                *self.memory.premises.entry(premise).or_default() |= !met.iter().all(Set::is_empty);
                each(Set::or, &rest(&met)?, &self.truth(conclusion, points.with(&met), refuting)?)
            }
            (Builtin::If, &[condition, yes, no]) => {
                let met = self.truth(condition, points, None)?;
                let yes = self.truth(yes, points.with(&met), refuting)?;
                each(Set::or, &yes, &self.truth(no, points.with(&rest(&met)?), refuting)?)
            }
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    fn call(
        &mut self,
        call: DataCode,
        prop: usize,
        arguments: Vec<Value>,
        points: Points<'_>,
        refuting: Refuting,
    ) -> Result<Vec<Set>> {
        let data = &self.program.code.data;
        let body = data.functions[prop].body.ok_or(Rejection::IllSorted)?;
        if self.calls == CALL_DEPTH {
            return Err(calls_too_deep(&data.functions[prop].header.name, data.span(call)));
        }
        let may_repeat = self.memory.quantifiers == Quantifiers::TryAll && self.calls > 0 && !data.needs(body).steps;
        let key = match (points.states, points.sets) {
            (&[state], [set]) if may_repeat && refuting.is_none() => {
                Some((prop, arguments.clone(), state, set.clone()))
            }
            _ => None,
        };
        if let Some(known) = key.as_ref().and_then(|key| self.repeated.get(key)) {
            return Ok(known.clone());
        }
        self.spend(call)?;
        let outer = std::mem::replace(&mut self.frame, self.memory.slots.len());
        self.memory.slots.extend(arguments);
        self.calls += 1;
        let holds = self.truth(body, points, refuting);
        self.calls -= 1;
        self.memory.slots.truncate(std::mem::replace(&mut self.frame, outer));
        if self.calls == 0 {
            self.repeated.clear();
        }
        if let (Some(key), Ok(holds)) = (key, &holds) {
            self.repeated.insert(key, holds.clone());
        }
        holds
    }

    fn constraint(&mut self, literals: Vec<Literal>, points: Points<'_>) -> Result<Vec<Set>> {
        let meeting = self.model.space().cube(&literals)?;
        points.sets.iter().map(|set| set.and(&meeting)).collect()
    }

    /// The points from which a step leads to where the body has the value `wanted`.
    fn one_step(
        &mut self,
        operator: DataCode,
        steps: &StepSet,
        body: DataCode,
        wanted: bool,
        points: Points<'_>,
    ) -> Result<Vec<Set>> {
        let nothing = self.model.space().nothing();
        let mut next: FxIndexMap<State, Set> = FxIndexMap::default();
        for (&state, set) in points.states.iter().zip(points.sets) {
            self.model.each_successor(steps, state, set, |target, set| {
                let known = next.entry(target).or_insert_with(|| nothing.clone());
                *known = known.or(&set)?;
                Ok(())
            })?;
        }
        let (states, sets): (Vec<State>, Vec<Set>) = next.iter().map(|(&state, set)| (state, set.clone())).unzip();
        states.iter().try_for_each(|&state| self.model.require_evaluable(state))?;
        let mut goal = self.truth(body, Points { states: &states, sets: &sets }, None)?;
        if !wanted {
            goal = each(Set::without, &sets, &goal)?;
            *self.occurrences.afters.entry(operator).or_default() |= !states.is_empty();
        }
        let goal = |state: State| Ok(next.get_index_of(&state).map_or(&nothing, |index| &goal[index]).clone());
        points
            .states
            .iter()
            .zip(points.sets)
            .map(|(&state, set)| self.model.leading_to(steps, state, set, goal))
            .collect()
    }

    /// Groups the points by a value that each state gives, and evaluates each group with its value.
    fn by_cases<V: Hash + Eq>(
        &mut self,
        points: Points<'_>,
        value: impl Fn(&mut Machine<'_>) -> Result<V>,
        mut truth: impl FnMut(&mut Self, V, Points<'_>) -> Result<Vec<Set>>,
    ) -> Result<Vec<Set>> {
        let mut cases: FxIndexMap<V, Vec<usize>> = FxIndexMap::default();
        for index in (0..points.sets.len()).filter(|&index| !points.sets[index].is_empty()) {
            cases.entry(self.in_state(points.states[index], &value)?).or_default().push(index);
        }
        let mut holds = points.sets.to_vec();
        for (value, indices) in cases {
            let states: Vec<State> = indices.iter().map(|&index| points.states[index]).collect();
            let sets: Vec<Set> = indices.iter().map(|&index| points.sets[index].clone()).collect();
            for (index, set) in indices.into_iter().zip(truth(self, value, Points { states: &states, sets: &sets })?) {
                holds[index] = set;
            }
        }
        Ok(holds)
    }

    #[inline]
    fn in_state<T>(&mut self, state: State, evaluate: impl FnOnce(&mut Machine<'_>) -> Result<T>) -> Result<T> {
        let (terms, parts) = self.model.terms_and_parts(state);
        let nodes: Deployed = deployed(terms, parts)?;
        let data = &self.program.code.data;
        let mut reader = StateReader { terms, data, nodes: &nodes, log: self.reads.as_mut() };
        evaluate(&mut Machine::new(data, &self.program.declarations, &mut self.memory).reading(&mut reader, self.frame))
    }

    fn step_set(&mut self, items: &[StepsItem]) -> Result<StepSet> {
        let values = &self.memory.slots[self.frame..];
        for (selected, span) in StepsItem::selected(items) {
            self.named.insert((span, self.program.selection(&mut self.model.terms, selected, values)?));
        }
        StepSet::new(&self.program, &mut self.model.terms, items, values)
    }

    /// The values of the variables from outside that the formula uses.
    pub(super) fn values_used(&self, formula: DataCode) -> Vec<Value> {
        let values = &self.memory.slots[self.frame..];
        self.program
            .code
            .data
            .slots_below(vec![formula], values.len())
            .into_iter()
            .map(|slot| values[slot].clone())
            .collect()
    }

    fn spend(&mut self, code: DataCode) -> Result<()> {
        self.work += 1;
        if self.work > EVALUATION_STEPS { Err(evaluation_too_long(self.program.code.data.span(code))) } else { Ok(()) }
    }

    pub(super) fn into_occurrences(self) -> Occurrences {
        let mut actions: FxHashMap<Span, bool> = FxHashMap::default();
        for &(span, set) in &self.named {
            *actions.entry(span).or_default() |= self.model.has_taken(set);
        }
        let mut all = Occurrences { premises: self.memory.premises, actions, ..Occurrences::default() };
        all.add(&self.occurrences);
        all
    }
}

/// Questions about a part of a formula, with `values` for the variables in scope. They make no evidence.
impl Evaluator<'_> {
    /// With `remembers`, what is decided on the way is kept for later questions.
    pub fn where_true(
        &mut self,
        formula: DataCode,
        values: &[Value],
        points: Points<'_>,
        remembers: bool,
    ) -> Result<Vec<Set>> {
        (self.memory.slots, self.is_inside_runs, self.work) = (values.to_vec(), remembers, 0);
        self.truth(formula, points, None)
    }

    pub fn value_of(&mut self, code: DataCode, values: &[Value], state: State) -> Result<Value> {
        self.memory.slots = values.to_vec();
        self.in_state(state, |machine| machine.value(code))
    }

    pub fn values_of(&mut self, variable: &Ranging, values: &[Value], state: State) -> Result<Vec<Value>> {
        self.memory.slots = values.to_vec();
        self.in_state(state, |machine| Ok(machine.values_of(variable)?.collect()))
    }

    /// Whether a formula is true at one point, and what it read there.
    pub fn with_reads(
        &mut self,
        formula: DataCode,
        values: &[Value],
        state: State,
        topology: &Set,
    ) -> Result<(bool, Vec<Read>)> {
        self.reads = Some(FxIndexSet::default());
        let holds =
            self.where_true(formula, values, Points { states: &[state], sets: std::slice::from_ref(topology) }, true);
        let reads = self.reads.take().unwrap_or_default();
        Ok((!holds?[0].is_empty(), reads.into_iter().collect()))
    }

    pub fn nodes(&mut self, state: State) -> Result<Deployed> {
        let (terms, parts) = self.model.terms_and_parts(state);
        deployed(terms, parts)
    }
}
