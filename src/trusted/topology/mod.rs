//! Sets of topologies, as binary decision diagrams over links.

pub mod describe;

use crate::support::limits::{BDD_NODES, BDD_NODES_OF_PATHS};
use crate::support::stop::{Result, Stop};
use crate::support::sweep::Sweep;
use crate::trusted::term::{Address, Constraint, Labels, Link, Literal};

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, BooleanFunctionQuant, Function, HasLevel, Manager as _, ManagerRef, Node};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// What follows `under`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assumption {
    pub constraints: Vec<Constraint>,
    pub symmetric: bool,
}

/// The store of diagrams, which is started on first use.
pub struct Manager {
    addresses: usize,
    store: OnceCell<BDDManagerRef>,
}

impl Manager {
    pub fn new(addresses: usize) -> Manager {
        Manager { addresses, store: OnceCell::new() }
    }

    fn store(&self) -> &BDDManagerRef {
        self.store.get_or_init(|| {
            // Clearing a large cache would take longer than all the work on a small network.
            let cache_entries = 1 << (4 * self.addresses).clamp(12, 22);
            let store =
                oxidd::bdd::new_manager(if self.addresses < 4 { BDD_NODES / 8 } else { BDD_NODES }, cache_entries, 1);
            store.with_manager_exclusive(|manager| manager.add_vars((self.addresses * (self.addresses + 1)) as u32));
            store
        })
    }
}

/// A set of points: values for all links, those from `?` included.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Set(BDDFunction);

fn checked(result: AllocResult<BDDFunction>) -> Result<Set> {
    result.map(Set).map_err(|_| too_complex())
}

fn too_complex() -> Stop {
    Stop::limit(
        "the sets of topologies need more decision nodes than the limit allows",
        "declare fewer addresses, or narrow the claim with `under symmetric` or `under {...}`",
    )
}

impl Set {
    pub fn and(&self, other: &Set) -> Result<Set> {
        checked(self.0.and(&other.0))
    }

    pub fn or(&self, other: &Set) -> Result<Set> {
        checked(self.0.or(&other.0))
    }

    pub fn without(&self, other: &Set) -> Result<Set> {
        checked(other.0.imp_strict(&self.0))
    }

    pub fn within(&self, other: &Set) -> Result<bool> {
        Ok(self.without(other)?.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        !self.0.satisfiable()
    }

    pub fn is_everything(&self) -> bool {
        self.0.valid()
    }

    /// The first variable that the set depends on, and the set with it false and true.
    fn split(&self) -> Option<(u32, Set, Set)> {
        let (high, low) = self.0.cofactors()?;
        let variable = self.0.with_manager_shared(|manager, edge| match manager.get_node(edge) {
            Node::Inner(node) => Some(node.level()),
            Node::Terminal(_) => None,
        })?;
        Some((variable, Set(low), Set(high)))
    }
}

/// The topologies that meet an assumption. Under `symmetric`, a link and its reverse share a variable.
pub struct Space {
    store: BDDManagerRef,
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
        let store = manager.store().clone();
        let everything = Set(store.with_manager_shared(BDDFunction::t));
        let mut space = Space {
            store,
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
        Set(self.store.with_manager_shared(BDDFunction::t))
    }

    pub fn nothing(&self) -> Set {
        Set(self.store.with_manager_shared(BDDFunction::f))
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
        checked(set.0.exists(&self.sender_links.0))
    }

    pub fn cube(&mut self, literals: &[Literal]) -> Result<Set> {
        literals.iter().rev().try_fold(self.everything(), |cube, literal| {
            let up = if literal.multi_hop { self.path(literal.link)? } else { self.link(literal.link)? };
            if literal.up { cube.and(&up) } else { cube.without(&up) }
        })
    }

    /// `high` where the link is up, and `low` where it is down.
    pub fn branch(&self, link: Link, low: &Set, high: &Set) -> Result<Set> {
        checked(self.link(link)?.0.ite(&high.0, &low.0))
    }

    /// The inverse of `branch`; `None` for the empty and the full set.
    pub fn split(&self, set: &Set) -> Option<(Link, Set, Set)> {
        set.split().map(|(variable, low, high)| (self.link_of(variable), low, high))
    }

    /// The variables for links between different addresses.
    fn links(&self) -> usize {
        self.addresses * self.addresses.saturating_sub(1) / if self.symmetric { 2 } else { 1 }
    }

    fn known(&self) -> impl Iterator<Item = Address> + use<> {
        (0..self.addresses as u8).map(Address)
    }

    fn link(&self, link: Link) -> Result<Set> {
        checked(self.store.with_manager_shared(|manager| BDDFunction::var(manager, self.variable(link))))
    }

    /// Links from `?` come first. Then each address brings its links with those declared before it.
    fn variable(&self, link: Link) -> u32 {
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
        let open = self.links().saturating_sub(self.fixed.0.node_count());
        let is_wide_open = open > if self.symmetric { 40 } else { 60 };
        let mut room = if is_wide_open { BDD_NODES_OF_PATHS / 32 } else { BDD_NODES_OF_PATHS };
        // Until there are no more paths, or the end is reached on all topologies.
        while let Some(from) = pending.next().filter(|_| reached[ends.to.0 as usize] != self.fixed) {
            for to in self.known() {
                let wider = reached[to.0 as usize].or(&reached[from.0 as usize].and(&self.link(Link { from, to })?)?)?;
                room = room.checked_sub(wider.0.node_count()).ok_or_else(too_complex)?;
                if std::mem::replace(&mut reached[to.0 as usize], wider.clone()) != wider {
                    pending.add(to);
                }
            }
        }
        Ok(self.paths.entry(ends.from).insert_entry(reached).get()[ends.to.0 as usize].clone())
    }
}
