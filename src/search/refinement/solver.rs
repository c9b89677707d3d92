//! The greatest refinement relation, with a set of topologies for each pair of states.
//!
//! A pair starts with the topologies on which it can be reached, so that states which only moving nodes
//! could reach are never built. Topologies are then taken away until the kernel's conditions hold.

use crate::search::linearize::Linearizer;
use crate::support::stop::Result;
use crate::support::sweep::Sweep;
use crate::trusted::kernel::refinement::{Claim, Demand, Obligations, Pair, Rows, demands, postponed};
use crate::trusted::topology::{Set, Space};
use std::cmp::Reverse;

pub struct Solver {
    pub space: Space,
    pub rows: Rows,
    /// The first pair is the claim.
    pub held: Obligations,
    /// Beside `held`.
    demands: Vec<Option<Vec<Demand>>>,
    has_specification: bool,
    transitions: usize,
}

impl Solver {
    pub fn explore(linearizer: &mut Linearizer<'_>, space: Space, claim: &Claim) -> Result<Solver> {
        let has_specification = claim.has_specification(linearizer.terms());
        linearizer.watch(&[claim.left, claim.right]);
        let held = Obligations::from_iter([((claim.left, claim.right), space.assumed().clone())]);
        let mut solver =
            Solver { space, rows: Rows::default(), held, demands: vec![None], has_specification, transitions: 0 };
        let mut grown = Sweep::from_iter([0]);
        while let Some(index) = grown.next() {
            let own = match solver.demands[index].take() {
                Some(known) => known,
                None => solver.expand(linearizer, index)?,
            };
            let (pair, reached) = (solver.held.keys()[index], solver.held[index].clone());
            for demand in own.iter().filter(|demand| demand.answers.iter().any(|&(_, next)| next != pair)) {
                let taken = reached.and(&demand.exists)?;
                for (allowed, next) in demand.answers.iter().filter(|_| !taken.is_empty()) {
                    let arriving = solver.space.for_some_sender(&taken.and(allowed)?)?;
                    solver.reach(*next, arriving)?.into_iter().for_each(|next| grown.add(next));
                }
            }
            solver.demands[index] = Some(own);
            linearizer.progress.report("exploring", solver.held.len(), solver.transitions);
        }
        Ok(solver)
    }

    /// Adds topologies to a pair, and gives its index if they are new to it.
    fn reach(&mut self, pair: Pair, arriving: Set) -> Result<Option<usize>> {
        if arriving.is_empty() {
            return Ok(None);
        }
        let Some((index, _, known)) = self.held.get_full_mut(&pair) else {
            self.demands.push(None);
            return Ok(Some(self.held.insert_full(pair, arriving).0));
        };
        let wider = known.or(&arriving)?;
        Ok((std::mem::replace(known, wider.clone()) != wider).then_some(index))
    }

    fn expand(&mut self, linearizer: &mut Linearizer<'_>, index: usize) -> Result<Vec<Demand>> {
        let pair = self.held.keys()[index];
        if self.has_specification {
            self.rows.add_specification(linearizer.terms(), pair.1)?;
        }
        for term in [pair.0, pair.1] {
            if !self.rows.has(term) {
                let mut steps = Vec::new();
                linearizer.steps(term, &mut steps)?;
                self.rows.insert(&linearizer.terms().labels, term, steps);
            }
        }
        let own = demands(linearizer.terms(), &mut self.space, &self.rows, pair, self.has_specification)?;
        self.transitions += own.iter().map(|demand| demand.answers.len().max(1)).sum::<usize>();
        // An answer takes about eight times the room of a transition.
        let most = linearizer.terms().budget.transitions() / 8;
        linearizer.check_size(self.held.len(), self.transitions, most)?;
        Ok(own)
    }

    pub fn solve(&mut self, linearizer: &Linearizer<'_>) -> Result<()> {
        let demands: Vec<Vec<Demand>> =
            std::mem::take(&mut self.demands).into_iter().map(Option::unwrap_or_default).collect();
        let mut dependants: Vec<Vec<(usize, usize)>> = vec![Vec::new(); demands.len()];
        // Failure spreads against the steps, so later pairs go first.
        let mut suspects: Sweep<Reverse<(usize, usize)>> = Sweep::from_iter([]);
        for (index, own) in demands.iter().enumerate() {
            for (number, demand) in own.iter().enumerate() {
                let sure = demand.answers.iter().find(|(allowed, _)| allowed.is_everything());
                if sure.is_some_and(|&(_, next)| next == self.held.keys()[index]) {
                    continue;
                }
                // While all that is reached is held, only a step without a sure answer can fail.
                if sure.is_none() {
                    suspects.add(Reverse((index, number)));
                }
                for next in demand.answers.iter().filter_map(|(_, next)| self.held.get_index_of(next)) {
                    dependants[next].push((index, number));
                }
            }
        }
        let nowhere = self.space.nothing();
        loop {
            while let Some(Reverse((index, number))) = suspects.next() {
                let held = |pair: Pair| self.held.get(&pair).unwrap_or(&nowhere);
                let open = demands[index][number].unanswered(&self.held[index], held)?;
                if !open.is_empty() {
                    self.held[index] = self.held[index].without(&self.space.for_some_sender(&open)?)?;
                    dependants[index].iter().for_each(|&dependant| suspects.add(Reverse(dependant)));
                }
                linearizer.progress.report("solving", self.held.len(), self.transitions);
            }
            let late = match self.has_specification {
                true => postponed(&linearizer.kernel.terms, &mut self.space, &self.rows, &self.held)?,
                false => Vec::new(),
            };
            if late.is_empty() {
                return Ok(());
            }
            for (pair, topologies) in late {
                if let Some((index, _, held)) = self.held.get_full_mut(&pair) {
                    *held = held.without(&topologies)?;
                    dependants[index].iter().for_each(|&dependant| suspects.add(Reverse(dependant)));
                }
            }
        }
    }
}
