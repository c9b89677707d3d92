//! The greatest refinement relation, with a set of topologies for each pair of states.
//!
//! A pair starts with the topologies on which it can be reached, so that states which only moving nodes
//! could reach are never built. Topologies are then taken away until the kernel's conditions hold.

use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::support::sweep::{Sweep, Worklist};
use crate::trusted::kernel::refinement::{Obligations, Pair, Sides};
use crate::trusted::term::Terms;
use crate::trusted::topology::Set;
use std::cmp::Reverse;

/// The index of a pair, and the number of one of its demands.
type DemandId = (u32, u32);

/// The first pair is the claim.
pub fn solve(terms: &mut Terms, sides: &mut Sides, progress: &dyn Progress) -> Result<Obligations> {
    let held = Obligations::from_iter([((0, 0), sides.topologies().clone())]);
    let mut solver = Solver { terms, sides, progress, held, suspects: Sweep::from_iter([]), dependants: Vec::new() };
    if !solver.held[0].is_empty() {
        solver.explore()?;
        solver.narrow()?;
    }
    Ok(solver.held)
}

struct Solver<'a> {
    terms: &'a mut Terms,
    sides: &'a mut Sides,
    progress: &'a dyn Progress,
    held: Obligations,
    /// The demands that may have lost their answer. Failure spreads against the steps, so later pairs go first.
    suspects: Sweep<Reverse<DemandId>>,
    /// Each pair with the demands that it answers, sorted. It is made when the first pair loses a topology.
    dependants: Vec<(u32, DemandId)>,
}

impl Solver<'_> {
    fn explore(&mut self) -> Result<()> {
        let mut grown = Worklist::ascending([0]);
        while let Some(index) = grown.next() {
            let (pair, reached) = (self.held.keys()[index], self.held[index].clone());
            for number in 0..self.sides.expand(self.terms, pair)? {
                let demand = self.sides.demand(&self.terms.labels, pair, number)?;
                let has_sure_answer = demand.answers.iter().any(|(allowed, _)| allowed.is_everything());
                if has_sure_answer && demand.answers.iter().all(|&(_, next)| next == pair) {
                    continue;
                }
                let taken = reached.and(&demand.exists)?;
                if taken.is_empty() {
                    continue;
                }
                // While all that is reached is held, only a step without a sure answer can fail.
                if !has_sure_answer {
                    self.sides.require_faultless(self.terms, &demand)?;
                    self.suspects.add(Reverse((index as u32, number as u32)));
                }
                for (allowed, next) in &demand.answers {
                    let arriving = self.sides.space().for_some_sender(&taken.and(allowed)?)?;
                    self.reach(*next, arriving)?.into_iter().for_each(|next| grown.add(next));
                }
            }
            if self.held.len() > self.terms.budget.states {
                return Err(self
                    .sides
                    .left()
                    .explained(self.terms, Stop::over_budget("states", self.terms.budget.states)));
            }
            self.progress.report("exploring", self.held.len(), self.sides.left().size().1);
        }
        Ok(())
    }

    /// Adds topologies to a pair, and gives its index if they are new to it.
    fn reach(&mut self, pair: Pair, arriving: Set) -> Result<Option<usize>> {
        if arriving.is_empty() {
            return Ok(None);
        }
        let Some((index, _, known)) = self.held.get_full_mut(&pair) else {
            return Ok(Some(self.held.insert_full(pair, arriving).0));
        };
        let wider = known.or(&arriving)?;
        let is_new = wider != *known;
        *known = wider;
        Ok(is_new.then_some(index))
    }

    fn narrow(&mut self) -> Result<()> {
        loop {
            while let Some(Reverse((index, number))) = self.suspects.next().filter(|_| !self.held[0].is_empty()) {
                let (index, pair) = (index as usize, self.held.keys()[index as usize]);
                let open = self
                    .sides
                    .demand(&self.terms.labels, pair, number as usize)?
                    .unanswered(&self.held[index], &self.held)?;
                if !open.is_empty() {
                    let lost = self.sides.space().for_some_sender(&open)?;
                    self.give_up(index, &lost)?;
                }
                self.progress.report("solving", self.held.len(), self.sides.left().size().1);
            }
            let late =
                if self.held[0].is_empty() { Vec::new() } else { self.sides.postponed(self.terms, &self.held)? };
            if late.is_empty() {
                return Ok(());
            }
            for (pair, topologies) in late {
                if let Some(index) = self.held.get_index_of(&pair) {
                    self.give_up(index, &topologies)?;
                }
            }
        }
    }

    fn give_up(&mut self, index: usize, topologies: &Set) -> Result<()> {
        if self.dependants.is_empty() {
            self.find_dependants()?;
        }
        self.held[index] = self.held[index].without(topologies)?;
        let own = &self.dependants[self.dependants.partition_point(|&(pair, _)| (pair as usize) < index)..];
        for &(_, demand) in own.iter().take_while(|&&(pair, _)| pair as usize == index) {
            self.suspects.add(Reverse(demand));
        }
        Ok(())
    }

    fn find_dependants(&mut self) -> Result<()> {
        for (index, &pair) in self.held.keys().enumerate() {
            for number in 0..self.sides.expand(self.terms, pair)? {
                let demand = self.sides.demand(&self.terms.labels, pair, number)?;
                // A step that can always stay where it is never fails.
                if !demand.answers.iter().any(|(allowed, next)| allowed.is_everything() && *next == pair) {
                    let answering = demand.answers.iter().filter_map(|(_, next)| self.held.get_index_of(next));
                    self.dependants.extend(answering.map(|next| (next as u32, (index as u32, number as u32))));
                }
            }
            self.terms.check_budget()?;
        }
        // One entry that no pair has, so that the list is made only once.
        self.dependants.push((u32::MAX, (0, 0)));
        self.dependants.sort_unstable();
        Ok(())
    }
}
