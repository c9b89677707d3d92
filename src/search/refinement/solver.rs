//! The greatest refinement relation, with a set of topologies for each pair of states.
//!
//! A pair starts with the topologies on which it can be reached, so that states which only moving nodes
//! could reach are never built. Topologies are then taken away until the kernel's conditions hold.
//!
//! On a topology where no step has a choice of answers, a pair that fails takes the claim with it. Such a loss
//! is not passed back step by step, so the other pairs are closed only if the claim has lost nothing.

use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::support::sweep::{Sweep, Worklist};
use crate::trusted::kernel::refinement::{Demand, Obligations, Pair, Sides};
use crate::trusted::term::Terms;
use crate::trusted::topology::Set;
use std::cmp::Reverse;

/// The index of a pair, and the number of one of its demands.
type DemandId = (u32, u32);

/// The first pair is the claim.
pub fn solve(terms: &mut Terms, sides: &mut Sides, progress: &dyn Progress) -> Result<Obligations> {
    let held = Obligations::from_iter([((0, 0), sides.topologies().clone())]);
    let (has_choice, doomed) = (sides.space().nothing(), sides.space().nothing());
    let suspects = Sweep::from_iter([]);
    let mut solver = Solver { terms, sides, progress, held, has_choice, doomed, suspects, dependants: Vec::new() };
    if !solver.held[0].is_empty() {
        if let Err(stop) = solver.explore().and_then(|()| solver.narrow()) {
            return Err(solver.sides.left().explained(solver.terms, stop));
        }
        solver.held[0] = solver.held[0].without(&solver.doomed)?;
    }
    Ok(solver.held)
}

struct Solver<'a> {
    terms: &'a mut Terms,
    sides: &'a mut Sides,
    progress: &'a dyn Progress,
    held: Obligations,
    /// At least the topologies on which some step has two answers.
    has_choice: Set,
    /// Those of the others on which some pair fails.
    doomed: Set,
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
            for number in 0..self.sides.expand(self.terms, pair, &reached)? {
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
                    self.sides.require_evaluable(self.terms, &demand)?;
                    self.suspects.add(Reverse((index as u32, number as u32)));
                }
                self.note_choices(&demand)?;
                for (allowed, next) in &demand.answers {
                    let arriving = self.sides.space().for_some_sender(&taken.and(allowed)?)?;
                    self.reach(*next, arriving)?.into_iter().for_each(|next| grown.add(next));
                }
            }
            if self.held.len() > self.terms.budget.states {
                return Err(Stop::over_budget("states", self.terms.budget.states));
            }
            self.progress.report("exploring", self.held.len(), self.sides.left().size().1);
        }
        Ok(())
    }

    fn note_choices(&mut self, demand: &Demand) -> Result<()> {
        if demand.answers.len() < 2 || self.has_choice.is_everything() {
            return Ok(());
        }
        let space = self.sides.space();
        let mut answered = space.nothing();
        for (allowed, _) in &demand.answers {
            let allowed = space.for_some_sender(allowed)?;
            self.has_choice = self.has_choice.or(&answered.and(&allowed)?)?;
            answered = answered.or(&allowed)?;
        }
        Ok(())
    }

    fn has_lost_all(&self) -> Result<bool> {
        self.held[0].within(&self.doomed)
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
            while let Some(Reverse((index, number))) = self.suspects.next() {
                let (index, pair) = (index as usize, self.held.keys()[index as usize]);
                let demand = self.sides.demand(&self.terms.labels, pair, number as usize)?;
                let open = demand.unanswered(&self.held[index], &self.held)?;
                if !open.is_empty() {
                    let lost = self.sides.space().for_some_sender(&open)?;
                    self.give_up(index, &lost)?;
                    if self.has_lost_all()? {
                        return Ok(());
                    }
                }
                self.progress.report("solving", self.held.len(), self.sides.left().size().1);
            }
            let mut has_changed = false;
            for (pair, topologies) in self.sides.postponed(self.terms, &self.held)? {
                if let Some(index) = self.held.get_index_of(&pair) {
                    has_changed |= self.give_up(index, &topologies)?;
                }
            }
            if !has_changed || self.has_lost_all()? {
                return Ok(());
            }
        }
    }

    /// Whether the pair's own set has changed.
    fn give_up(&mut self, index: usize, topologies: &Set) -> Result<bool> {
        let with_choice = topologies.and(&self.has_choice)?;
        self.doomed = self.doomed.or(&topologies.without(&with_choice)?)?;
        if with_choice.is_empty() {
            return Ok(false);
        } else if self.dependants.is_empty() {
            self.find_dependants()?;
        }
        self.held[index] = self.held[index].without(&with_choice)?;
        let own = &self.dependants[self.dependants.partition_point(|&(pair, _)| (pair as usize) < index)..];
        for &(_, demand) in own.iter().take_while(|&&(pair, _)| pair as usize == index) {
            self.suspects.add(Reverse(demand));
        }
        Ok(true)
    }

    fn find_dependants(&mut self) -> Result<()> {
        for (index, &pair) in self.held.keys().enumerate() {
            for number in 0..self.sides.demands(pair) {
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
