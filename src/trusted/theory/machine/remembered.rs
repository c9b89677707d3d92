//! Remembering conditions by what they read. A step changes few nodes, and a condition reads little of each.
//!
//! A condition learns of the state only by *looks*, such as `l.s.rt` or `at(l, P)`. So it has the same value wherever
//! its variables, and all its looks, have the same. Each condition has a decision tree for each value of its variables,
//! and each evaluation that succeeds adds a path with all that it saw. An error is never remembered.

use super::Machine;
use crate::support::stop::{Rejection, Result};
use crate::trusted::term::{Address, FxIndexSet, Term, Value};
use crate::trusted::theory::data_code::{DataCode, Datum, Expressions};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

#[derive(Default)]
pub struct Remembered {
    roots: HashTable<Root>,
    vertices: Vec<Vertex>,
    children: FxHashMap<(VertexId, Fact), VertexId>,
    facts: FxIndexSet<(Look, Value)>,
    facts_of_processes: FxHashMap<(Look, Term), Fact>,
    /// One for each way to look into a node, wherever else it is written.
    paths: Vec<DataCode>,
    /// What the evaluations in hand have seen, outermost first. `None` stands for something that is no `Fact`.
    seen: Vec<Option<Fact>>,
}

struct Root {
    condition: DataCode,
    /// Calls that nest too deep are an error, so it matters how many are open.
    calls: u32,
    variables: Vec<Value>,
    vertex: VertexId,
}

#[derive(Clone, Copy)]
enum Vertex {
    Unknown,
    Asks(Look),
    Holds(bool),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct VertexId(u32);

/// The path is an `at` or an `l.x.y`, with this address in the place of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Look {
    address: Address,
    path: DataCode,
}

/// That a look gives a value: an index into `facts`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fact(u32);

impl Machine<'_> {
    /// The same as `holds`.
    pub fn holds_remembered(&mut self, condition: DataCode) -> Result<bool> {
        if self.nodes.is_none() {
            return self.holds(condition);
        }
        let (needs, remembered) = (self.data.needs(condition), &mut self.memory.remembered);
        let is_full = remembered.size() >= self.memory.budget.most_remembered as usize;
        if is_full && self.first_seen.is_none() {
            *remembered = Remembered::default();
        }
        if is_full || !needs.nodes || !needs.is_data() {
            return self.holds(condition);
        }
        let first = remembered.seen.len();
        let outer = self.first_seen.replace(first);
        let holds = self.recall_or_evaluate(condition);
        self.first_seen = outer;
        self.memory.remembered.hand_on(first, outer);
        holds
    }

    fn recall_or_evaluate(&mut self, condition: DataCode) -> Result<bool> {
        let mut vertex = self.memory.remembered.root(condition, self.calls, &self.memory.slots[self.frame..]);
        loop {
            match self.memory.remembered.vertices[vertex.0 as usize] {
                Vertex::Holds(holds) => return Ok(holds),
                Vertex::Unknown => break,
                Vertex::Asks(look) => {
                    let Some(fact) = self.fact(look) else { return self.holds(condition) };
                    self.memory.remembered.seen.push(Some(fact));
                    vertex = self.memory.remembered.child(vertex, fact);
                }
            }
        }
        let on_the_path = self.memory.remembered.seen.len();
        let holds = self.holds(condition)?;
        self.memory.remembered.add_path(vertex, on_the_path, holds);
        Ok(holds)
    }

    /// Every look at the state goes through here. `address` is the `looked_at` of `path`.
    pub(super) fn look(&mut self, path: DataCode, address: DataCode) -> Result<Value> {
        let address = self.address(address)?;
        let value = self.follow(path, address)?;
        if self.first_seen.is_some() {
            let path = self.memory.remembered.first_like(self.data, path);
            let fact = self.fact(Look { address, path });
            self.note(fact);
        }
        Ok(value)
    }

    /// The evaluations in hand use a result without making its looks, so they cannot be remembered.
    pub(super) fn note_unseen_looks(&mut self) {
        self.note(None);
    }

    fn note(&mut self, fact: Option<Fact>) {
        let seen = &mut self.memory.remembered.seen;
        if self.first_seen.is_some_and(|first| !seen[first..].contains(&fact)) {
            seen.push(fact);
        }
    }

    /// `None` if the look is an error, or must be made anew each time.
    #[inline]
    fn fact(&mut self, look: Look) -> Option<Fact> {
        let process = self.nodes.as_ref()?.process(look.address)?;
        if let Some(&fact) = self.memory.remembered.facts_of_processes.get(&(look, process)) {
            return Some(fact);
        }
        let value = self.follow(look.path, look.address).ok()?;
        let fact = Fact(self.memory.remembered.facts.insert_full((look, value)).0 as u32);
        self.memory.remembered.facts_of_processes.insert((look, process), fact);
        Some(fact)
    }

    fn follow(&mut self, path: DataCode, address: Address) -> Result<Value> {
        match self.data.datum(path) {
            Datum::At(_, process) => self.nodes()?.is_at(address, *process, path).map(Value::Bool),
            Datum::Read(_, field) => self.read(address, field, path),
            Datum::Field(record, field) => {
                let record = self.follow(*record, address)?;
                self.field(&record, field, path)
            }
            _ => Err(Rejection::IllSorted.into()),
        }
    }
}

impl Remembered {
    fn size(&self) -> usize {
        self.vertices.len() + self.facts_of_processes.len()
    }

    #[inline]
    fn root(&mut self, condition: DataCode, calls: u32, variables: &[Value]) -> VertexId {
        let hash = FxBuildHasher.hash_one((condition, calls, variables));
        let is_same = |root: &Root| root.condition == condition && root.calls == calls && root.variables == variables;
        if let Some(root) = self.roots.find(hash, is_same) {
            return root.vertex;
        }
        let vertex = new_vertex(&mut self.vertices);
        let rehash = |root: &Root| FxBuildHasher.hash_one((root.condition, root.calls, &root.variables[..]));
        self.roots.insert_unique(hash, Root { condition, calls, variables: variables.to_vec(), vertex }, rehash);
        vertex
    }

    #[inline]
    fn child(&mut self, vertex: VertexId, fact: Fact) -> VertexId {
        *self.children.entry((vertex, fact)).or_insert_with(|| new_vertex(&mut self.vertices))
    }

    /// Goes on from `vertex` with what was seen from `first` on.
    fn add_path(&mut self, mut vertex: VertexId, first: usize, holds: bool) {
        for index in first..self.seen.len() {
            let Some(fact) = self.seen[index] else { return };
            self.vertices[vertex.0 as usize] = Vertex::Asks(self.facts[fact.0 as usize].0);
            vertex = self.child(vertex, fact);
        }
        self.vertices[vertex.0 as usize] = Vertex::Holds(holds);
    }

    /// What an evaluation has seen, the one around it has seen too.
    #[inline]
    fn hand_on(&mut self, first: usize, outer: Option<usize>) {
        let Some(outer) = outer else { return self.seen.clear() };
        let mut end = first;
        for index in first..self.seen.len() {
            if !self.seen[outer..first].contains(&self.seen[index]) {
                self.seen.swap(end, index);
                end += 1;
            }
        }
        self.seen.truncate(end);
    }

    fn first_like(&mut self, data: &Expressions, path: DataCode) -> DataCode {
        self.paths.iter().copied().find(|&other| is_same_path(data, path, other)).unwrap_or_else(|| {
            self.paths.push(path);
            path
        })
    }
}

fn new_vertex(vertices: &mut Vec<Vertex>) -> VertexId {
    vertices.push(Vertex::Unknown);
    VertexId(vertices.len() as u32 - 1)
}

/// If the expression is a look, the address in it.
pub(super) fn looked_at(data: &Expressions, code: DataCode) -> Option<DataCode> {
    match data.datum(code) {
        Datum::At(address, _) | Datum::Read(address, _) => Some(*address),
        Datum::Field(record, _) => looked_at(data, *record),
        _ => None,
    }
}

fn is_same_path(data: &Expressions, first: DataCode, second: DataCode) -> bool {
    match (data.datum(first), data.datum(second)) {
        (Datum::At(_, own), Datum::At(_, other)) => own == other,
        (Datum::Read(_, own), Datum::Read(_, other)) => own.positions == other.positions,
        (Datum::Field(first, own), Datum::Field(second, other)) => {
            own.positions == other.positions && is_same_path(data, *first, *second)
        }
        _ => false,
    }
}
