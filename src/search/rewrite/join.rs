//! Proving two sums equal from given equations between sums.
//!
//! Replacing summands gives the derivation that a reader expects, but may get stuck. Adding summands
//! until nothing is new always succeeds if the equations suffice, so it comes last.

use super::trail::Trail;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::term::{FxIndexSet, Op, Term};
use rustc_hash::FxHashMap;

/// A summand may come up again after it was replaced.
const MOST_USES: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Forwards,
    /// Also backwards, for equations that have not been used.
    Either,
    Accumulate,
}

/// One direction of an equation. Directions come in pairs, the forward one first.
struct Direction {
    source: Vec<Term>,
    target: Vec<Term>,
    uses: u8,
}

struct Joiner<'a> {
    kernel: &'a mut Kernel,
    trail: &'a mut Trail,
    equations: &'a [Theorem],
    directions: Vec<Direction>,
    /// By the first summand of the source, or `0` for an empty one.
    starting_with: FxHashMap<Term, Vec<usize>>,
}

pub fn join(kernel: &mut Kernel, trail: &mut Trail, ends: [Term; 2], equations: &[Theorem]) -> Result<Theorem> {
    let mut sides = [kernel.reflexivity(ends[0])?, kernel.reflexivity(ends[1])?];
    let mut joiner = Joiner { kernel, trail, equations, directions: Vec::new(), starting_with: FxHashMap::default() };
    for (source, target) in
        equations.iter().flat_map(|equation| [(equation.left(), equation.right()), (equation.right(), equation.left())])
    {
        let [source, target] = [source, target].map(|sum| joiner.kernel.terms.summands(sum));
        joiner
            .starting_with
            .entry(source.first().copied().unwrap_or(Term::ZERO))
            .or_default()
            .push(joiner.directions.len());
        joiner.directions.push(Direction { source, target, uses: 0 });
    }
    for (phase, side) in
        [Phase::Forwards, Phase::Either, Phase::Accumulate].into_iter().flat_map(|phase| [(phase, 0), (phase, 1)])
    {
        while sides[0].right() != sides[1].right() {
            let Some(round) = joiner.round(phase, sides[side].right(), sides[1 - side].right())? else { break };
            sides[side] = joiner.trail.transitivity(joiner.kernel, sides[side], round)?;
        }
    }
    let back = joiner.trail.symmetry(joiner.kernel, sides[1])?;
    joiner.trail.transitivity(joiner.kernel, sides[0], back)
}

impl Joiner<'_> {
    /// Applies, side by side, all equations that fit different summands of `sum`.
    fn round(&mut self, phase: Phase, sum: Term, goal: Term) -> Result<Option<Theorem>> {
        let summands = self.kernel.terms.summands(sum);
        let goal = self.kernel.terms.summands(goal);
        let has = |sum: &[Term], parts: &[Term]| parts.iter().all(|part| sum.binary_search(part).is_ok());
        let mut untouched: FxIndexSet<Term> = summands.iter().copied().collect();
        let mut parts = Vec::new();
        for &index in
            summands.iter().chain([&Term::ZERO]).filter_map(|summand| self.starting_with.get(summand)).flatten()
        {
            let Direction { source, target, uses } = &self.directions[index];
            let is_forward = index % 2 == 0;
            let is_fresh = *uses == 0 && self.directions[index ^ 1].uses == 0;
            let is_wanted = match phase {
                Phase::Accumulate => !has(&summands, target),
                _ if has(&goal, source) => {
                    is_fresh && has(&goal, target) && !has(&summands, target) && (is_forward || phase == Phase::Either)
                }
                Phase::Forwards => is_forward && *uses < MOST_USES,
                Phase::Either => is_fresh,
            };
            if is_wanted && source.iter().all(|summand| untouched.contains(summand)) {
                if phase != Phase::Accumulate {
                    source.iter().for_each(|summand| _ = untouched.swap_remove(summand));
                }
                self.directions[index].uses = self.directions[index].uses.saturating_add(1);
                let equation = self.equations[index / 2];
                parts.push(if is_forward { equation } else { self.trail.symmetry(self.kernel, equation)? });
            }
        }
        if parts.is_empty() {
            return Ok(None);
        }
        if !untouched.is_empty() {
            let rest = self.kernel.terms.sum(untouched);
            parts.push(self.kernel.reflexivity(rest)?);
        }
        self.trail.congruence(self.kernel, Op::Sum, &parts).map(Some)
    }
}
