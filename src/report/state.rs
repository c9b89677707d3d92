//! A state of a network, in the user's own names.

use crate::report::print::Printer;
use crate::trusted::term::{Op, Term};
use serde::Serialize;

const MOST_NODES: usize = 256;

#[derive(Serialize)]
pub struct NodeState {
    pub address: String,
    pub process: String,
}

#[derive(Serialize)]
pub struct StateView {
    pub term: String,
    /// Empty unless the term is a network of nodes.
    pub nodes: Vec<NodeState>,
}

impl StateView {
    pub fn new(printer: &Printer<'_>, state: Term) -> StateView {
        StateView { term: printer.term(state), nodes: nodes(printer, state).unwrap_or_default() }
    }

    /// What each node runs, or else the whole term.
    pub fn parts(&self) -> Vec<String> {
        match self.nodes.is_empty() {
            true => vec![self.term.clone()],
            false => self.nodes.iter().map(|node| format!("{}: {}", node.address, node.process)).collect(),
        }
    }

    pub fn summary(&self) -> String {
        self.parts().join(",  ")
    }
}

fn nodes(printer: &Printer<'_>, state: Term) -> Option<Vec<NodeState>> {
    let terms = printer.terms();
    let (mut pending, mut nodes) = (vec![state], Vec::new());
    while let Some(term) = pending.pop() {
        match terms.op(term) {
            _ if nodes.len() == MOST_NODES => return None,
            Op::Deploy(address) => {
                nodes.push(NodeState { address: printer.address(address), process: printer.term(terms.child(term, 0)) })
            }
            Op::Name(_) => pending.push(terms.known_definition(term)?),
            op if op.is_static() => pending.extend(terms.children(term).iter().rev()),
            _ => return None,
        }
    }
    Some(nodes)
}
