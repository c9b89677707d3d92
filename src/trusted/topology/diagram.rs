//! Reduced ordered binary decision diagrams, after Brace, Rudell and Bryant. Lower variables are tested first.
//!
//! The store starts no thread and reserves nothing ahead, and the budget can stop it inside one operation.

use crate::support::limits::Budget;
use crate::support::stack::deep;
use crate::support::stop::{Result, Stop};
use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cell::RefCell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

/// Equal functions have equal ids.
type Id = u32;

const FALSE: Id = 0;
const TRUE: Id = 1;

const FIRST_CACHE_SIZE: usize = 1 << 10;
const LARGEST_CACHE_SIZE: usize = 1 << 20;
/// A larger cache costs more in misses of the processor's own than it saves.
const NODES_PER_CACHE_ENTRY: usize = 8;
/// A collection empties the cache, so a little garbage is left alone.
const NODES_BETWEEN_COLLECTIONS: usize = 1 << 18;
const LEVELS_PER_STACK_CHECK: u32 = 64;

/// A shared store.
#[derive(Clone)]
pub struct Diagrams(Rc<RefCell<Store>>);

/// A set of points: values for all links, those from `?` included. It keeps its nodes from being collected.
pub struct Set {
    diagrams: Diagrams,
    id: Id,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Decision {
    variable: u32,
    low: Id,
    high: Id,
}

#[derive(Clone, Copy)]
struct Node {
    decision: Decision,
    /// How many `Set`s are this node.
    handles: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    And,
    Or,
    Without,
    /// Gives a constant, and makes no nodes.
    Within,
    /// The second operand is a conjunction of the variables to quantify.
    Exists,
}

type Call = (Operation, Id, Id);

struct Store {
    budget: Budget,
    /// The two constants come first.
    nodes: Vec<Node>,
    /// Every node in use but the constants, by its decision.
    unique: HashTable<Id>,
    free: Vec<Id>,
    /// Results by the hash of their call; a later one replaces an earlier. The length is a power of two.
    cache: Vec<Option<(Call, Id)>>,
    collects_at: usize,
    /// The calls that the cache has not answered.
    expansions: u64,
}

pub fn too_complex() -> Stop {
    Stop::limit(
        "the sets of topologies need more decision nodes than the limit allows",
        "declare fewer addresses, or narrow the claim with `under symmetric` or `under {...}`",
    )
}

impl Diagrams {
    pub fn new(budget: Budget) -> Diagrams {
        // The constants come after all variables.
        let constant = |id: Id| Node { decision: Decision { variable: u32::MAX, low: id, high: id }, handles: 0 };
        Diagrams(Rc::new(RefCell::new(Store {
            budget,
            nodes: vec![constant(FALSE), constant(TRUE)],
            unique: HashTable::new(),
            free: Vec::new(),
            cache: vec![None; FIRST_CACHE_SIZE],
            collects_at: NODES_BETWEEN_COLLECTIONS,
            expansions: 0,
        })))
    }

    pub fn constant(&self, value: bool) -> Set {
        self.hold(Id::from(value))
    }

    pub fn variable(&self, variable: u32) -> Result<Set> {
        let id = self.0.borrow_mut().node(Decision { variable, low: FALSE, high: TRUE })?;
        Ok(self.hold(id))
    }

    pub fn nodes(&self) -> usize {
        self.0.borrow().nodes.len()
    }

    pub fn expansions(&self) -> u64 {
        self.0.borrow().expansions
    }

    #[cfg(test)]
    pub fn collect(&self) {
        self.0.borrow_mut().collect();
    }

    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.0.borrow().nodes.capacity()
    }

    #[inline]
    fn hold(&self, id: Id) -> Set {
        self.0.borrow_mut().nodes[id as usize].handles += 1;
        Set { diagrams: self.clone(), id }
    }
}

impl Set {
    #[inline]
    pub fn and(&self, other: &Set) -> Result<Set> {
        self.apply(Operation::And, other)
    }

    #[inline]
    pub fn or(&self, other: &Set) -> Result<Set> {
        self.apply(Operation::Or, other)
    }

    #[inline]
    pub fn without(&self, other: &Set) -> Result<Set> {
        self.apply(Operation::Without, other)
    }

    pub fn within(&self, other: &Set) -> Result<bool> {
        Ok(self.apply(Operation::Within, other)?.is_everything())
    }

    /// Whether the two have a point in common.
    pub fn meets(&self, other: &Set) -> Result<bool> {
        Ok(!self.within(&self.diagrams.constant(true).without(other)?)?)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.id == FALSE
    }

    pub fn is_everything(&self) -> bool {
        self.id == TRUE
    }

    /// The points that are in the set for some values of the variables, which are given as their conjunction.
    pub(super) fn exists(&self, variables: &Set) -> Result<Set> {
        self.apply(Operation::Exists, variables)
    }

    /// The first variable that the set depends on, and the set with it false and true.
    pub(super) fn split(&self) -> Option<(u32, Set, Set)> {
        let Decision { variable, low, high } = self.diagrams.0.borrow().decision(self.id);
        (self.id > TRUE).then(|| (variable, self.diagrams.hold(low), self.diagrams.hold(high)))
    }

    /// The constants count too.
    pub(super) fn node_count(&self) -> usize {
        let mut seen = FxHashSet::default();
        self.diagrams.0.borrow().visit(self.id, |id| seen.insert(id));
        seen.len()
    }

    /// Most operations of a search are immediate, and the choice among them is made when compiling.
    #[inline(always)]
    fn apply(&self, operation: Operation, other: &Set) -> Result<Set> {
        assert!(Rc::ptr_eq(&self.diagrams.0, &other.diagrams.0), "the sets belong to different managers");
        let id = match immediate(operation, self.id, other.id) {
            Some(id) => id,
            None => self.apply_in_store(operation, other)?,
        };
        Ok(self.diagrams.hold(id))
    }

    fn apply_in_store(&self, operation: Operation, other: &Set) -> Result<Id> {
        let mut store = self.diagrams.0.borrow_mut();
        // Only between operations is every node that matters held by a set.
        if store.unique.len() >= store.collects_at {
            store.collect();
        }
        store.apply(operation, self.id, other.id, 0)
    }
}

impl Clone for Set {
    #[inline]
    fn clone(&self) -> Set {
        self.diagrams.hold(self.id)
    }
}

impl Drop for Set {
    #[inline]
    fn drop(&mut self) {
        self.diagrams.0.borrow_mut().nodes[self.id as usize].handles -= 1;
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Set) -> bool {
        self.id == other.id && Rc::ptr_eq(&self.diagrams.0, &other.diagrams.0)
    }
}

impl Eq for Set {}

impl Hash for Set {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.id.hash(hasher);
    }
}

/// The result, if it takes no look inside the operands.
#[inline(always)]
fn immediate(operation: Operation, first: Id, second: Id) -> Option<Id> {
    use Operation::*;
    match (operation, first, second) {
        (And, FALSE, _) | (And, _, FALSE) => Some(FALSE),
        (Or, TRUE, _) | (Or, _, TRUE) => Some(TRUE),
        (And, TRUE, other) | (And, other, TRUE) | (Or, FALSE, other) | (Or, other, FALSE) => Some(other),
        (And | Or, ..) if first == second => Some(first),
        (Without, FALSE, _) | (Without, _, TRUE) => Some(FALSE),
        (Without, ..) if first == second => Some(FALSE),
        (Without, _, FALSE) => Some(first),
        (Within, FALSE, _) | (Within, _, TRUE) => Some(TRUE),
        (Within, ..) if first == second => Some(TRUE),
        (Within, TRUE, _) | (Within, _, FALSE) => Some(FALSE),
        (Exists, FALSE | TRUE, _) | (Exists, _, TRUE) => Some(first),
        _ => None,
    }
}

impl Store {
    fn decision(&self, id: Id) -> Decision {
        self.nodes[id as usize].decision
    }

    fn apply(&mut self, operation: Operation, first: Id, second: Id, depth: u32) -> Result<Id> {
        if let Some(result) = immediate(operation, first, second) {
            return Ok(result);
        }
        let commutes = matches!(operation, Operation::And | Operation::Or);
        let call = if commutes && first > second { (operation, second, first) } else { (operation, first, second) };
        let hash = FxBuildHasher.hash_one(call) as usize;
        if let Some((cached, result)) = self.cache[hash & (self.cache.len() - 1)]
            && cached == call
        {
            return Ok(result);
        }
        self.expansions += 1;
        let result = match (depth + 1).is_multiple_of(LEVELS_PER_STACK_CHECK) || depth == 0 {
            true => deep(|| self.expand(call, depth + 1))?,
            false => self.expand(call, depth + 1)?,
        };
        let slot = hash & (self.cache.len() - 1);
        self.cache[slot] = Some((call, result));
        Ok(result)
    }

    /// Shannon's expansion on the first variable of the operands.
    fn expand(&mut self, (operation, first, second): Call, depth: u32) -> Result<Id> {
        let (left, right) = (self.decision(first), self.decision(second));
        let variable = left.variable.min(right.variable);
        let (first_low, first_high) = if left.variable == variable { (left.low, left.high) } else { (first, first) };
        let (second_low, second_high) =
            if right.variable == variable { (right.low, right.high) } else { (second, second) };
        if operation == Operation::Exists && right.variable == variable {
            let low = self.apply(operation, first_low, second_high, depth)?;
            let high = self.apply(operation, first_high, second_high, depth)?;
            return self.apply(Operation::Or, low, high, depth);
        }
        let low = self.apply(operation, first_low, second_low, depth)?;
        if operation == Operation::Within && low == FALSE {
            return Ok(FALSE);
        }
        let high = self.apply(operation, first_high, second_high, depth)?;
        if operation == Operation::Within || low == high {
            return Ok(high);
        }
        // Often the result is an operand, which saves a search of the table.
        match (Decision { variable, low, high }) {
            decision if decision == left => Ok(first),
            decision if decision == right => Ok(second),
            decision => self.node(decision),
        }
    }

    fn node(&mut self, decision: Decision) -> Result<Id> {
        let hash = FxBuildHasher.hash_one(decision);
        if let Some(&id) = self.unique.find(hash, |&id| self.decision(id) == decision) {
            return Ok(id);
        }
        if self.unique.len() >= self.budget.decision_nodes() {
            return Err(too_complex());
        }
        self.budget.check_memory()?;
        let node = Node { decision, handles: 0 };
        let id = self.free.pop().unwrap_or(self.nodes.len() as Id);
        match self.nodes.get_mut(id as usize) {
            Some(slot) => *slot = node,
            None => self.nodes.push(node),
        }
        self.unique.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(self.nodes[id as usize].decision));
        if self.nodes.len() > NODES_PER_CACHE_ENTRY * self.cache.len() && self.cache.len() < LARGEST_CACHE_SIZE {
            // Each entry now has one of two slots, and a copy in the other does no harm.
            self.cache.extend_from_within(..);
        }
        Ok(id)
    }

    /// Walks down from `root`, and past each node for which `is_new` holds.
    fn visit(&self, root: Id, mut is_new: impl FnMut(Id) -> bool) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if is_new(id) {
                pending.extend([self.decision(id).low, self.decision(id).high]);
            }
        }
    }

    /// Marks and sweeps. No node moves, so all sets keep their ids.
    fn collect(&mut self) {
        let mut live = FixedBitSet::with_capacity(self.nodes.len());
        live.insert_range(..TRUE as usize + 1);
        for root in 0..self.nodes.len() {
            if self.nodes[root].handles > 0 && !live.contains(root) {
                self.visit(root as Id, |id| !live.put(id as usize));
            }
        }
        self.nodes.truncate(live.maximum().map_or(0, |last| last + 1));
        // The lowest ids are used first, so that the end of the vector can be given back.
        self.free.clear();
        self.free.extend((0..self.nodes.len() as Id).rev().filter(|&id| !live.contains(id as usize)));
        self.unique.clear();
        let hash = |id: &Id| FxBuildHasher.hash_one(self.nodes[*id as usize].decision);
        for id in live.ones().map(|id| id as Id).filter(|&id| id > TRUE) {
            self.unique.insert_unique(hash(&id), id, hash);
        }
        self.cache.fill(None);
        let kept = self.unique.len();
        let half_of_room = self.budget.decision_nodes().saturating_sub(kept) / 2;
        self.collects_at = kept + (2 * kept).min(half_of_room).max(NODES_BETWEEN_COLLECTIONS);
    }
}
