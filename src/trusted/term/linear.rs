//! Linear specifications: a row of summands for each state.

use super::{Label, Labels};
use petgraph::graph::{DiGraph, NodeIndex};

pub type State = u32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    ends: Vec<u32>,
    steps: Vec<(Label, State)>,
}

impl Linear {
    /// `ends` says where the row of each state ends in `steps`.
    pub fn from_rows(ends: Vec<u32>, steps: Vec<(Label, State)>) -> Linear {
        Linear { ends, steps }
    }

    /// Adds the next state.
    pub fn push(&mut self, row: impl IntoIterator<Item = (Label, State)>) {
        self.steps.extend(row);
        self.ends.push(self.steps.len() as u32);
    }

    /// Adds the states of `other`, with the next numbers.
    pub fn append(&mut self, other: Linear) {
        if self.ends.is_empty() {
            *self = other;
            return;
        }
        let first = self.len() as State;
        for state in other.states() {
            self.push(other.row(state).iter().map(|&(label, target)| (label, first + target)));
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn states(&self) -> std::ops::Range<State> {
        0..self.len() as State
    }

    pub fn row(&self, state: State) -> &[(Label, State)] {
        let start = state.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.steps[start as usize..self.ends[state as usize] as usize]
    }

    /// All rows, one after the other.
    pub fn steps(&self) -> &[(Label, State)] {
        &self.steps
    }

    pub fn tau_targets(&self, state: State, labels: &Labels) -> impl Iterator<Item = State> {
        self.row(state).iter().filter(|(label, _)| labels.is_tau(*label)).map(|&(_, target)| target)
    }

    /// The sets of states that reach each other by `tau` steps. A `tau` step never leads to a later set.
    pub fn tau_components(&self, labels: &Labels) -> Vec<Vec<State>> {
        components(self.len(), |state| self.tau_targets(state, labels))
    }

    pub fn is_tau_cycle(&self, component: &[State], labels: &Labels) -> bool {
        component.len() > 1 || self.tau_targets(component[0], labels).any(|target| target == component[0])
    }
}

/// The strongly connected components of a graph, each in ascending order. No edge leads to a later one.
pub fn components<I: Iterator<Item = u32>>(size: usize, successors: impl Fn(u32) -> I) -> Vec<Vec<u32>> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(size, 0);
    let nodes: Vec<NodeIndex> = (0..size).map(|_| graph.add_node(())).collect();
    for (source, &node) in nodes.iter().enumerate() {
        for target in successors(source as u32) {
            graph.add_edge(node, nodes[target as usize], ());
        }
    }
    let ascending = |component: Vec<NodeIndex>| {
        let mut members: Vec<u32> = component.into_iter().map(|node| node.index() as u32).collect();
        members.sort_unstable();
        members
    };
    // Kosaraju's algorithm is the one in petgraph that does not recurse.
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(ascending).collect()
}
