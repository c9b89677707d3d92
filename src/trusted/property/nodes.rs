//! What a formula reads in a state: the call that each node has reached.

use crate::support::diagnostic::Diagnostic;
use crate::support::stop::Result;
use crate::trusted::term::{Address, FxIndexSet, Instance, Op, Term, Terms};
use crate::trusted::theory::data_code::{DataCode, Expressions};
use crate::trusted::theory::machine::Nodes;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::RefCell;

/// The address and the process of each node.
pub type Deployed = SmallVec<[(Address, Term); 8]>;

/// An address, with the `at` or the `l.x` that looked there.
pub type Read = (Address, DataCode);

pub struct StateReader<'a> {
    pub terms: &'a Terms,
    pub data: &'a Expressions,
    pub nodes: &'a Deployed,
    pub log: Option<&'a RefCell<FxIndexSet<Read>>>,
}

/// The nodes among the parts of a state, also those inside a part that has become a network itself.
#[inline]
pub fn deployed(terms: &mut Terms, parts: &[Term]) -> Result<Deployed> {
    let (mut nodes, mut inner) = (Deployed::new(), Vec::new());
    for &part in parts {
        match terms.op(part) {
            Op::Deploy(address) => nodes.push((address, terms.child(part, 0))),
            _ => inner.push(part),
        }
    }
    if !inner.is_empty() {
        add_inner_nodes(terms, inner.into_iter().collect(), &mut nodes)?;
    }
    Ok(nodes)
}

fn add_inner_nodes(terms: &mut Terms, mut networks: FxIndexSet<Term>, nodes: &mut Deployed) -> Result<()> {
    let (mut index, mut opened) = (0, FxHashMap::default());
    while let Some(&network) = networks.get_index(index) {
        let network = terms.opened(network, &mut opened)?;
        match terms.op(network) {
            Op::Deploy(address) => nodes.push((address, terms.child(network, 0))),
            op if op.is_static() || matches!(op, Op::Restrict(_)) => networks.extend(terms.children(network)),
            _ => {}
        }
        index += 1;
    }
    Ok(())
}

impl StateReader<'_> {
    fn processes(&self, address: Address) -> impl Iterator<Item = Term> {
        self.nodes.iter().filter(move |node| node.0 == address).map(|node| node.1)
    }
}

impl Nodes for StateReader<'_> {
    fn call(&self, address: Address, read: DataCode) -> Result<Option<&Instance>> {
        if let Some(log) = self.log {
            log.borrow_mut().insert((address, read));
        }
        let mut processes = self.processes(address);
        let Some(process) = processes.next() else { return Ok(None) };
        if processes.any(|other| other != process) {
            let error =
                Diagnostic::error(format!("two nodes have the address {}", self.terms.signature.address_name(address)));
            return Err(error
                .at(self.data.span(read), "so this could mean either")
                .help("give each node its own address")
                .into());
        }
        Ok(self.terms.call_reached(process))
    }

    fn describe(&self, address: Address) -> String {
        let terms = self.terms;
        let Some(mut process) = self.processes(address).next() else { return "not in the network".to_owned() };
        let mut text = String::from("in ");
        loop {
            let message = |message| terms.signature.brief(&terms.signature.message_value(message));
            match terms.op(process) {
                Op::Send(sent) => text += &format!("snd({}).", message(sent)),
                Op::Receive(received) => text += &format!("rcv({}).", message(received)),
                Op::Do(internal) => {
                    let Instance { family, arguments } = terms.signature.internal_instance(internal);
                    text +=
                        &format!("{}.", terms.signature.brief_call(&terms.signature.actions[*family].name, arguments));
                }
                Op::Silent => text += "tau.",
                Op::Name(name) => return text + &terms.signature.brief_name(name),
                Op::Zero => return text + "0",
                Op::Sense(_) => return text + "sense(...)",
                _ => return text + "(a choice)",
            }
            process = terms.child(process, 0);
        }
    }
}
