//! From the history of partition refinement to a formula that tells two states apart.
//!
//! States that were separated in round k differ in one step into the blocks of round k - 1. Each way to
//! answer that step leads to a pair that was separated earlier, so the formula is as shallow as can be.

use super::partition::Block;
use super::passages::attempts;
use super::quotient::{Classes, Mode, Moves};
use super::rounds::{Round, rounds};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::semantics::difference::Difference;
use crate::trusted::semantics::modal::{Evaluator, Formula, Signed, Test};
use crate::trusted::term::{Action, FxIndexSet, Label, State, Term, Terms};
use rustc_hash::FxHashMap;

pub struct Inequality {
    pub difference: Difference,
    pub rounds: Vec<Round>,
    /// The sides are related by `~`.
    pub only_at_root: bool,
}

/// A step, with the state that takes it.
type Move = (State, Label, State);

/// `states` has the term of each state, and `roots` the states of the sides.
pub fn witness(
    terms: &mut Terms,
    states: &[Term],
    roots: [State; 2],
    classes: &mut Classes,
    sides: [Term; 2],
    rooted: bool,
) -> Result<Inequality> {
    let (medium, only_at_root) = (classes.mode.medium(), classes.of(roots[0]) == classes.of(roots[1]));
    let mut builder = Builder {
        evaluator: Evaluator::new(terms, medium),
        classes,
        states,
        numbers: (0..).zip(states).map(|(state, &term)| (term, state)).collect(),
        tests: Vec::new(),
        known: FxHashMap::default(),
    };
    if rooted {
        builder.by_first_step(roots)?;
    } else {
        builder.apart(roots)?;
    }
    let formula = Formula { tests: builder.tests, rooted, medium };
    let evaluator = builder.evaluator;
    let difference = Difference::replay(evaluator.terms, formula, sides)?;
    let rounds = rounds(evaluator, &difference)?;
    Ok(Inequality { difference, rounds, only_at_root })
}

struct Builder<'a> {
    evaluator: Evaluator<'a>,
    classes: &'a mut Classes,
    states: &'a [Term],
    numbers: FxHashMap<Term, State>,
    tests: Vec<Test>,
    known: FxHashMap<[State; 2], Signed>,
}

impl Builder<'_> {
    /// A formula that the first state satisfies and the second does not.
    fn apart(&mut self, pair: [State; 2]) -> Result<Signed> {
        if let Some(&known) = self.known.get(&pair) {
            return Ok(known);
        }
        let round = self.separation(pair).ok_or(Rejection::WitnessFails)? - 1;
        let moves = pair.map(|state| self.moves_after_inert_steps(state, round));
        let signed = self.by_some_move(pair, &moves, round, false)?;
        self.known.insert(pair, signed);
        Ok(signed)
    }

    fn by_first_step(&mut self, pair: [State; 2]) -> Result<Signed> {
        let moves = pair
            .map(|state| self.classes.steps(state).into_iter().map(|(label, target)| (state, label, target)).collect());
        // The earliest round that shows the difference gives the shortest witness.
        let (mut early, mut late) = (0, u32::MAX);
        while early < late {
            let middle = early + (late - early) / 2;
            if self.unmatched(&moves, middle)?.is_some() { late = middle } else { early = middle + 1 }
        }
        self.by_some_move(pair, &moves, early, true)
    }

    fn by_some_move(&mut self, pair: [State; 2], moves: &[Vec<Move>; 2], round: u32, rooted: bool) -> Result<Signed> {
        let (mover, (source, point, target)) = self.unmatched(moves, round)?.ok_or(Rejection::WitnessFails)?;
        let mut test = Test { point, before: Vec::new(), after: Vec::new() };
        for (ready, step) in attempts(&mut self.evaluator, point, self.states[pair[1 - mover] as usize], rooted)? {
            let moved = step.map_or(ready, |(_, moved)| moved);
            if self.evaluator.violated(&self.tests, &test.after, moved)?.is_some()
                || self.evaluator.violated(&self.tests, &test.before, ready)?.is_some()
            {
                continue;
            }
            let number = |term: Term| self.numbers.get(&term).copied().ok_or(Rejection::WitnessFails);
            let (before, after) = ([source, number(ready)?], [target, number(moved)?]);
            let lateness = |pair: [State; 2]| self.separation(pair).unwrap_or(u32::MAX);
            if rooted || lateness(after) <= round {
                test.after.push(deep(|| self.apart(after))?);
            } else if lateness(before) <= round {
                test.before.push(deep(|| self.apart(before))?);
            } else {
                return Err(Rejection::WitnessFails.into());
            }
        }
        self.tests.push(test);
        Ok(Signed { test: self.tests.len() - 1, passes: mover == 0 })
    }

    /// A side, and a move of it narrowed to points on which the other side cannot reach the same block.
    fn unmatched(&mut self, moves: &[Vec<Move>; 2], round: u32) -> Result<Option<(usize, Move)>> {
        let mut found: Option<(usize, Move)> = None;
        for mover in 0..2 {
            let answers: Vec<(Label, Block)> =
                moves[1 - mover].iter().map(|&(_, label, target)| (label, self.block(target, round))).collect();
            let answers: Moves = self.classes.moves(&self.evaluator.terms.labels, answers)?;
            for &(source, label, target) in &moves[mover] {
                let block = self.block(target, round);
                let labels = &mut self.evaluator.terms.labels;
                let (links, action) = labels.parts(label);
                let mut points = self.classes.space.meeting(labels, links)?;
                if let Some(matched) = answers.get(&(action, block)) {
                    points = points.without(matched)?;
                }
                let Some(links) = self.classes.space.short_cube(&points).and_then(|cube| labels.constraint(cube))
                else {
                    continue;
                };
                let candidate = (mover, (source, labels.label(links, action), target));
                // A visible action says more than a `tau`, which the other side may always leave out.
                if !labels.is_tau(label) {
                    return Ok(Some(candidate));
                }
                found = found.or(Some(candidate));
            }
        }
        Ok(found)
    }

    /// Nearest first.
    fn moves_after_inert_steps(&self, start: State, round: u32) -> Vec<Move> {
        let home = self.block(start, round);
        let (mut reached, mut moves, mut index) = (FxIndexSet::from_iter([start]), Vec::new(), 0);
        while let Some(&state) = reached.get_index(index) {
            for (label, target) in self.classes.steps(state) {
                let (mode, action) = (self.classes.mode, self.evaluator.terms.labels.action(label));
                let may_be_unseen = mode != Mode::Strong && mode.medium().may_go_unanswered(action);
                if !may_be_unseen || self.block(target, round) != home {
                    moves.push((state, label, target));
                } else if action == Action::Tau {
                    reached.insert(target);
                }
            }
            index += 1;
        }
        moves
    }

    fn block(&self, state: State, round: u32) -> Block {
        self.classes.partition.block_after_round(self.classes.component_of[state as usize], round)
    }

    fn separation(&self, pair: [State; 2]) -> Option<u32> {
        let [first, second] = pair.map(|state| self.classes.component_of[state as usize]);
        self.classes.partition.separation(first, second)
    }
}
