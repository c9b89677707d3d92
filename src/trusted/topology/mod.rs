//! Sets of topologies, as binary decision diagrams over links.

mod diagram;
mod part;
mod reshape;
mod single;
mod table;
#[cfg(test)]
mod tests;

pub use diagram::Set;
pub use part::Part;
pub use single::Topology;
pub use table::{Portable, Row, SetTable};

use crate::support::limits::{BDD_NODES_OF_PATHS, Budget};
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::support::sweep::Sweep;
use crate::trusted::term::{Address, Constraint, Labels, Link, Literal};
use diagram::{Diagrams, too_complex};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

/// What follows `under`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assumption {
    pub constraints: Vec<Constraint>,
    pub symmetric: bool,
    /// Any link may be down for a single step.
    pub lossy: bool,
}

impl Assumption {
    pub fn is_met_by(&self, labels: &Labels, topology: &Topology) -> bool {
        self.constraints.iter().all(|&part| topology.meets(labels, part))
            && (!self.symmetric || topology.is_symmetric())
    }
}

/// A handle on a store of diagrams, for one thread. Clones share the store, which starts empty and grows on demand.
#[derive(Clone)]
pub struct Manager {
    addresses: usize,
    diagrams: Diagrams,
}

impl Manager {
    pub fn new(addresses: usize, budget: Budget) -> Manager {
        Manager { addresses, diagrams: Diagrams::new(budget) }
    }
}

/// The topologies that meet an assumption. Under `symmetric`, a link and its reverse share a variable.
pub struct Space {
    diagrams: Diagrams,
    addresses: usize,
    symmetric: bool,
    /// The one-hop part of the assumption. Multi-hop links are worked out only inside it.
    fixed: Set,
    assumed: Set,
    sender_links: Set,
    constraints: FxHashMap<Constraint, Set>,
    /// For a start, the topologies on which a path to each address has been found so far.
    paths: FxHashMap<Address, Vec<Set>>,
}

impl Space {
    pub fn new(manager: &Manager, labels: &Labels, assumption: &Assumption) -> Result<Space> {
        let everything = manager.diagrams.constant(true);
        let mut space = Space {
            diagrams: manager.diagrams.clone(),
            addresses: manager.addresses,
            symmetric: assumption.symmetric,
            fixed: everything.clone(),
            assumed: everything.clone(),
            sender_links: everything,
            constraints: FxHashMap::default(),
            paths: FxHashMap::default(),
        };
        let from_sender: Vec<Literal> = space.known().map(|to| Literal::new(Address::UNKNOWN, to, true)).collect();
        space.sender_links = space.cube(&from_sender)?;
        let literals: Vec<Literal> =
            assumption.constraints.iter().flat_map(|&part| labels.literals(part)).copied().collect();
        let one_hop: Vec<Literal> = literals.iter().copied().filter(|literal| !literal.multi_hop).collect();
        space.fixed = space.cube(&one_hop)?;
        space.assumed = space.cube(&literals)?;
        Ok(space)
    }

    pub fn everything(&self) -> Set {
        self.diagrams.constant(true)
    }

    pub fn nothing(&self) -> Set {
        self.diagrams.constant(false)
    }

    pub fn assumed(&self) -> &Set {
        &self.assumed
    }

    pub fn meeting(&mut self, labels: &Labels, constraint: Constraint) -> Result<Set> {
        if let Some(known) = self.constraints.get(&constraint) {
            return Ok(known.clone());
        }
        let set = self.cube(labels.literals(constraint))?;
        self.constraints.insert(constraint, set.clone());
        Ok(set)
    }

    /// The points that meet any of the constraints.
    pub fn union(&mut self, labels: &Labels, constraints: impl IntoIterator<Item = Constraint>) -> Result<Set> {
        constraints
            .into_iter()
            .try_fold(self.nothing(), |union, constraint| union.or(&self.meeting(labels, constraint)?))
    }

    /// The topologies that are in `set` for some choice of the links from `?`.
    pub fn for_some_sender(&self, set: &Set) -> Result<Set> {
        set.exists(&self.sender_links)
    }

    pub fn cube(&mut self, literals: &[Literal]) -> Result<Set> {
        literals.iter().rev().try_fold(self.everything(), |cube, literal| {
            let up = if literal.multi_hop { self.path(literal.link)? } else { self.link(literal.link)? };
            if literal.up { cube.and(&up) } else { cube.without(&up) }
        })
    }

    /// `high` where the link is up, and `low` where it is down.
    pub fn branch(&self, link: Link, low: &Set, high: &Set) -> Result<Set> {
        let up = self.link(link)?;
        high.and(&up)?.or(&low.without(&up)?)
    }

    /// The inverse of `branch`; `None` for the empty and the full set.
    pub fn split(&self, set: &Set) -> Option<(Link, Set, Set)> {
        set.split().map(|(variable, low, high)| (self.link_of(variable), low, high))
    }

    /// How many ways there are to set the links between different addresses so that the set can be met.
    pub fn count(&mut self, set: &Set) -> Result<BigUint> {
        let ignored = self.loops()?.and(&self.sender_links)?;
        let ends = [BigUint::ZERO, BigUint::from(1u8) << self.links()];
        let mut mean = |_, low: BigUint, high: BigUint| (low + high) >> 1;
        Ok(self.fold(&set.exists(&ignored)?, &ends, &mut mean, &mut FxHashMap::default()))
    }

    /// Works a value up from the empty and the full set, whose values are `ends`.
    pub fn fold<T: Clone>(
        &self,
        set: &Set,
        ends: &[T; 2],
        join: &mut impl FnMut(Link, T, T) -> T,
        known: &mut FxHashMap<Set, T>,
    ) -> T {
        if let Some(value) = known.get(set) {
            return value.clone();
        }
        let Some((link, low, high)) = self.split(set) else { return ends[usize::from(set.is_everything())].clone() };
        let low = deep(|| self.fold(&low, ends, join, known));
        let high = deep(|| self.fold(&high, ends, join, known));
        let value = join(link, low, high);
        known.insert(set.clone(), value.clone());
        value
    }

    /// How many decision nodes the store holds, those of dropped sets included.
    pub fn nodes(&self) -> usize {
        self.diagrams.nodes()
    }

    /// Tells how much work the sets have been so far, and ends a search that is no longer wanted.
    pub fn report_to(&self, progress: &dyn Progress) -> Result<()> {
        progress.report_diagrams(self.diagrams.expansions());
        progress.require_wanted()
    }

    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The variables for links between different addresses.
    fn links(&self) -> usize {
        self.addresses * self.addresses.saturating_sub(1) / if self.symmetric { 2 } else { 1 }
    }

    fn known(&self) -> impl Iterator<Item = Address> + use<> {
        (0..self.addresses as u8).map(Address)
    }

    /// Where each address has its link to itself.
    fn loops(&self) -> Result<Set> {
        self.known().try_fold(self.everything(), |all, from| all.and(&self.link(Link { from, to: from })?))
    }

    fn link(&self, link: Link) -> Result<Set> {
        self.diagrams.variable(self.variable(link))
    }

    /// Where diagrams test a link. Links from `?` come first. Then each address brings its links with those declared before it.
    pub fn variable(&self, link: Link) -> u32 {
        let (from, to) = (u32::from(link.from.0), u32::from(link.to.0));
        if !link.from.is_known() {
            return to;
        }
        let is_reversed = from > to && !self.symmetric;
        self.addresses as u32 + from.max(to).pow(2) + 2 * from.min(to) + u32::from(is_reversed)
    }

    fn link_of(&self, variable: u32) -> Link {
        let Some(index) = variable.checked_sub(self.addresses as u32) else {
            return Link { from: Address::UNKNOWN, to: Address(variable as u8) };
        };
        let (later, offset) = (index.isqrt(), index - index.isqrt().pow(2));
        let (earlier, later) = (Address((offset / 2) as u8), Address(later as u8));
        if offset % 2 == 0 { Link { from: earlier, to: later } } else { Link { from: later, to: earlier } }
    }

    fn path(&mut self, ends: Link) -> Result<Set> {
        let start = |address: Address| if address == ends.from { self.fixed.clone() } else { self.nothing() };
        let mut reached: Vec<Set> =
            self.paths.get(&ends.from).cloned().unwrap_or_else(|| self.known().map(start).collect());
        let mut pending: Sweep<Address> =
            self.known().filter(|address| !reached[address.0 as usize].is_empty()).collect();
        // With this many links open, the diagrams stay small or are hopeless, and one operation can take minutes.
        let open = self.links().saturating_sub(self.fixed.node_count());
        let is_wide_open = open > if self.symmetric { 40 } else { 60 };
        let mut room = if is_wide_open { BDD_NODES_OF_PATHS / 32 } else { BDD_NODES_OF_PATHS };
        // Until there are no more paths, or the end is reached on all topologies.
        while let Some(from) = pending.next().filter(|_| reached[ends.to.0 as usize] != self.fixed) {
            for to in self.known() {
                let wider = reached[to.0 as usize].or(&reached[from.0 as usize].and(&self.link(Link { from, to })?)?)?;
                room = room.checked_sub(wider.node_count()).ok_or_else(too_complex)?;
                if std::mem::replace(&mut reached[to.0 as usize], wider.clone()) != wider {
                    pending.add(to);
                }
            }
        }
        Ok(self.paths.entry(ends.from).insert_entry(reached).get()[ends.to.0 as usize].clone())
    }
}
