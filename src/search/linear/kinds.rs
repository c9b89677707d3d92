//! One linear process for each kind of node, and their composition. Nodes that share code are of one kind.

use super::constants::without_constants;
use super::deployment::{Node, Wrapper, symbolic};
use super::expression::{Expr, Variable};
use super::form::{Change, Process};
use super::node::{Layout, reached};
use super::vocabulary::Vocabulary;
use crate::support::stop::Result;
use crate::trusted::linear::{Control, Network};
use crate::trusted::term::{FxIndexSet, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Composition {
    pub kinds: Vec<Process>,
    pub wrappers: Vec<Wrapper>,
    pub groups: Vec<Deployment>,
}

pub struct Deployment {
    /// The variable of each `par`, with its domain and its condition.
    pub binders: Vec<(Variable, Expr, Expr)>,
    pub address: Expr,
    /// The first whose condition holds applies.
    pub starts: Vec<Start>,
}

pub struct Start {
    pub condition: Expr,
    pub kind: usize,
    pub arguments: Vec<Change>,
}

pub fn composition<'a>(
    words: &'a Vocabulary<'a>,
    network: &'a Network<'a>,
    nodes: &[Node],
    wrappers: Vec<Wrapper>,
) -> Result<Composition> {
    let here = Variable::new("here", &Sort::loc(words.program.declarations.addresses.len())).read();
    let (mut kinds, mut layouts, mut kind_of) = (Vec::new(), Vec::new(), FxHashMap::default());
    for starts in starts_by_kind(words, network, nodes) {
        let layout = Layout::new(words, network, &starts, None);
        let own = nodes.iter().filter(|node| starts.contains(&node.place));
        let firsts = own.map(|node| layout.arrival(node.place, &node.arguments, None));
        let firsts: Vec<Vec<Change>> = firsts.collect::<Result<_>>()?;
        kind_of.extend(starts.iter().map(|&start| (start, kinds.len())));
        let mut process = without_constants(words, layout.process(&here)?, &firsts).0;
        process.name.take_if(|_| starts.len() > 1);
        kinds.push(process);
        layouts.push(layout);
    }
    let used: FxHashSet<(usize, usize)> = nodes.iter().map(|node| (node.group, node.arrival)).collect();
    let mut groups = Vec::new();
    for (index, group) in network.groups.iter().enumerate() {
        let (own, mut starts) = (symbolic(words, network, group)?, Vec::new());
        for (number, (arrival, (condition, arguments))) in group.start.iter().zip(own.arrivals).enumerate() {
            if used.contains(&(index, number)) {
                let kind = kind_of[&arrival.place];
                starts.push(Start {
                    condition,
                    kind,
                    arguments: layouts[kind].arrival(arrival.place, &arguments, None)?,
                });
            }
        }
        if !starts.is_empty() {
            groups.push(Deployment { binders: own.binders, address: own.address, starts });
        }
    }
    Ok(Composition { kinds, wrappers, groups })
}

fn starts_by_kind(words: &Vocabulary<'_>, network: &Network<'_>, nodes: &[Node]) -> Vec<Vec<usize>> {
    let mut kinds: Vec<(Vec<usize>, FxIndexSet<usize>)> = Vec::new();
    for start in nodes.iter().map(|node| node.place).collect::<FxIndexSet<usize>>() {
        let mut places = reached(words, network, &[start]);
        places.retain(|&place| network.places[place].control != Control::Stopped);
        let first = kinds.iter().position(|(_, others)| !others.is_disjoint(&places));
        let mut starts = Vec::new();
        for (others, shared) in kinds.extract_if(.., |(_, others)| !others.is_disjoint(&places)).collect::<Vec<_>>() {
            starts.extend(others);
            places.extend(shared);
        }
        starts.push(start);
        kinds.insert(first.unwrap_or(kinds.len()), (starts, places));
    }
    kinds.into_iter().map(|(starts, _)| starts).collect()
}
