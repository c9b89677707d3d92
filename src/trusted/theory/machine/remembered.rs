//! Remembering conditions by what they read. A step changes few nodes, and a condition reads little of each.
//!
//! A condition learns of the state only by looks, such as `l.s.rt` or `at(l, P)`. So it has the same value wherever
//! its variables, and all its looks, have the same. Each condition has a decision tree for each value of its variables,
//! and each evaluation that succeeds adds a path with all that it saw. An error is never remembered.

use super::Machine;
use super::looks::{Look, Query, is_local, is_same_path};
use crate::support::stop::Result;
use crate::trusted::term::{FxIndexSet, Term, Value};
use crate::trusted::theory::data_code::{DataCode, Expressions};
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
    /// Of the paths that are the same, the first that was met stands for all.
    paths: Vec<DataCode>,
    /// By the body of a quantifier.
    is_local: FxHashMap<DataCode, bool>,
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
                    // An error is told in the words of the place, and of the calls, where the condition meets it.
                    let Ok(Some(fact)) = self.fact(look) else { return self.holds(condition) };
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

    /// For the body of a quantifier with one variable. Inside an evaluation that is remembered, it may count as one look.
    pub(super) fn local_query(&mut self, body: DataCode, slot: usize) -> Option<Query> {
        self.first_seen?;
        let is_local = *self.memory.remembered.is_local.entry(body).or_insert_with(|| is_local(self.data, body, slot));
        is_local.then_some(Query::Local { body, slot: slot as u32, calls: self.calls })
    }

    /// The same as `holds`, with the body's `local_query`, and its variable in the last slot.
    pub(super) fn holds_locally(&mut self, body: DataCode, query: Query) -> Result<bool> {
        let Some(&Value::Address(address)) = self.memory.slots.last() else { return self.holds(body) };
        let Some(fact) = self.fact(Look { address, query })? else { return self.holds(body) };
        self.note(Some(fact));
        Ok(matches!(self.memory.remembered.facts[fact.0 as usize].1, Value::Bool(true)))
    }

    /// All reading of the state goes through here. `address` is the `looked_at` of `path`.
    pub(super) fn look(&mut self, path: DataCode, address: DataCode) -> Result<Value> {
        let address = self.address(address)?;
        let value = self.follow(path, address)?;
        if self.first_seen.is_some() {
            let path = self.memory.remembered.first_like(self.data, path);
            let fact = self.fact(Look { address, query: Query::Path(path) })?;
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

    /// `None` if the look must be made anew each time.
    #[inline]
    fn fact(&mut self, look: Look) -> Result<Option<Fact>> {
        let Some(process) = self.nodes.as_ref().and_then(|nodes| nodes.process(look.address)) else { return Ok(None) };
        match self.memory.remembered.facts_of_processes.get(&(look, process)) {
            Some(&fact) => Ok(Some(fact)),
            None => self.new_fact(look, process).map(Some),
        }
    }

    #[cold]
    fn new_fact(&mut self, look: Look, process: Term) -> Result<Fact> {
        let before = self.memory.remembered.seen.len();
        let value = self.answer(look);
        // The fact stands for all that was seen on the way to it.
        let remembered = &mut self.memory.remembered;
        remembered.seen.truncate(before);
        let fact = Fact(remembered.facts.insert_full((look, value?)).0 as u32);
        remembered.facts_of_processes.insert((look, process), fact);
        Ok(fact)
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
