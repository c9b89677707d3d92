//! A replayed difference, told as a game: one side moves, and each answer of the other leads to a pair that
//! differs more plainly.

use super::passages::{attempts, passage};
use crate::support::stop::{Rejection, Result};
use crate::trusted::semantics::difference::Difference;
use crate::trusted::semantics::modal::{Evaluator, Signed, Test};
use crate::trusted::term::{Label, Step, Term};

const MOST_ANSWERS: usize = 4;
const MOST_BRANCHES: usize = 12;
/// Rounds that are kept at each end of a long stretch without branches.
const KEPT_ROUNDS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn other(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }

    pub fn name(self) -> &'static str {
        if self == Side::Left { "left" } else { "right" }
    }
}

/// One side moves, and the other tries to follow.
pub struct Round {
    /// Rounds just before this one that are left out.
    pub skipped: usize,
    pub mover: Side,
    pub silent: Vec<Step>,
    /// The action, and links under which the other side cannot match it.
    pub point: Label,
    /// `None` if the silent steps are the whole move.
    pub step: Option<Step>,
    /// The state of the other side.
    pub follower: Term,
    pub rooted: bool,
    /// How many answers the other side has.
    pub ways: usize,
    /// The first few of them.
    pub answers: Vec<Answer>,
}

pub struct Answer {
    /// The state after the follower's silent steps.
    pub before: Term,
    /// The state after its step, if it takes one.
    pub after: Option<Term>,
    /// The states differ already before the step, and the game goes on from there.
    pub differs_before: bool,
    /// Empty for a sole answer, whose rounds follow in the same list.
    pub rounds: Vec<Round>,
}

/// `evaluator` has seen no other tests than those of the difference.
pub fn rounds(evaluator: Evaluator<'_>, difference: &Difference) -> Result<Vec<Round>> {
    let ([left, right], formula) = (difference.sides(), difference.formula());
    let (mover, passing, failing) =
        if difference.left_passes() { (Side::Left, left, right) } else { (Side::Right, right, left) };
    let start = Position { test: formula.tests.len() - 1, mover, passing, failing, rooted: formula.rooted };
    Narrator { evaluator, tests: &formula.tests, branches: 0 }.play(start)
}

#[derive(Clone, Copy)]
struct Position {
    test: usize,
    mover: Side,
    passing: Term,
    failing: Term,
    rooted: bool,
}

struct Narrator<'a, 't> {
    evaluator: Evaluator<'a>,
    tests: &'t [Test],
    branches: usize,
}

impl Narrator<'_, '_> {
    fn play(&mut self, start: Position) -> Result<Vec<Round>> {
        let mut rounds: Vec<Round> = Vec::new();
        let mut next = Some(start);
        while let Some(position) = next {
            let round;
            (round, next) = self.round(position)?;
            rounds.push(round);
            if rounds.len() > 2 * KEPT_ROUNDS {
                let dropped = rounds.remove(KEPT_ROUNDS);
                rounds[KEPT_ROUNDS].skipped = dropped.skipped + 1;
            }
        }
        Ok(rounds)
    }

    /// The round, and the next position if there is exactly one.
    fn round(&mut self, position: Position) -> Result<(Round, Option<Position>)> {
        let Position { test, mover, passing, failing, rooted } = position;
        let Test { point, before, after } = &self.tests[test];
        let passage =
            passage(&mut self.evaluator, self.tests, test, passing, rooted)?.ok_or(Rejection::WitnessFails)?;
        let ready = passage.silent.last().map_or(passing, |&(_, state)| state);
        let moved = passage.step.map_or(ready, |(_, state)| state);
        let attempts = attempts(&mut self.evaluator, *point, failing, rooted)?;
        let (silent, step, ways) = (passage.silent, passage.step, attempts.len());
        let mut round = Round {
            skipped: 0,
            mover,
            silent,
            point: *point,
            step,
            follower: failing,
            rooted,
            ways,
            answers: Vec::new(),
        };
        for (state, step) in attempts.into_iter().take(MOST_ANSWERS) {
            let target = step.map(|(_, target)| target);
            let (part, own, other, differs_before) =
                match self.evaluator.violated(self.tests, after, target.unwrap_or(state))? {
                    Some(part) => (part, moved, target.unwrap_or(state), false),
                    None => (
                        self.evaluator.violated(self.tests, before, state)?.ok_or(Rejection::WitnessFails)?,
                        ready,
                        state,
                        true,
                    ),
                };
            let next = next_position(part, mover, own, other);
            let mut answer = Answer { before: state, after: target, differs_before, rounds: Vec::new() };
            if ways == 1 {
                round.answers.push(answer);
                return Ok((round, Some(next)));
            }
            if self.branches == MOST_BRANCHES {
                break;
            }
            self.branches += 1;
            answer.rounds = self.play(next)?;
            round.answers.push(answer);
        }
        Ok((round, None))
    }
}

/// `own`, a state of `side`, satisfies `part`, and `other` does not.
fn next_position(part: Signed, side: Side, own: Term, other: Term) -> Position {
    let (mover, passing, failing) = if part.passes { (side, own, other) } else { (side.other(), other, own) };
    Position { test: part.test, mover, passing, failing, rooted: false }
}
