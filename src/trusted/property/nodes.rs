//! What a formula reads in a state: the call that each node has reached.

use crate::support::diagnostic::Diagnostic;
use crate::support::stop::Result;
use crate::trusted::term::{Address, Ending, FxIndexSet, Instance, Op, Term, Terms, Value};
use crate::trusted::theory::data_code::{DataCode, Expressions, Field};
use crate::trusted::theory::machine::Nodes;

use smallvec::SmallVec;

/// The address and the process of each node.
pub type Deployed = SmallVec<[(Address, Term); 8]>;

/// An address, with the `at` or the `l.x` that looked there.
pub type Read = (Address, DataCode);

pub struct StateReader<'a> {
    pub terms: &'a mut Terms,
    pub data: &'a Expressions,
    pub nodes: &'a Deployed,
    pub log: Option<&'a mut FxIndexSet<Read>>,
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
    let mut index = 0;
    while let Some(&network) = networks.get_index(index) {
        match terms.op(network) {
            Op::Deploy(address) => nodes.push((address, terms.child(network, 0))),
            Op::Sum | Op::Deferred(_) => networks.extend(terms.without_choice(network)?),
            Op::Name(_) | Op::Faulty(_) => _ = networks.insert(terms.definition(network)?),
            op if op.is_static() || matches!(op, Op::Restrict(_)) => networks.extend(terms.children(network)),
            _ => {}
        }
        index += 1;
    }
    Ok(())
}

impl StateReader<'_> {
    /// `None` if no node has the address.
    #[inline]
    fn ending(&mut self, address: Address, read: DataCode) -> Result<Option<Ending>> {
        if let Some(log) = &mut self.log {
            log.insert((address, read));
        }
        let mut processes = self.nodes.iter().filter(|node| node.0 == address).map(|node| node.1);
        let Some(process) = processes.next() else { return Ok(None) };
        let ending = self.terms.ending(process)?;
        for other in processes {
            if self.terms.ending(other)? != ending {
                let name = self.terms.signature.address_name(address);
                let error = Diagnostic::error(format!("two nodes have the address {name}"))
                    .at(self.data.span(read), "so this could mean either");
                return Err(error.help("give each node its own address").into());
            }
        }
        Ok(Some(ending))
    }
}

impl Nodes for StateReader<'_> {
    fn is_at(&mut self, address: Address, process: usize, read: DataCode) -> Result<bool> {
        Ok(match self.ending(address, read)? {
            Some(Ending::Term(end)) => self.terms.call_shown(end).is_some_and(|call| call.family == process),
            Some(Ending::FaultyCall(family, _)) => family == process,
            Some(Ending::Choice) | None => false,
        })
    }

    fn argument(&mut self, address: Address, field: &Field, read: DataCode) -> Result<Option<Value>> {
        let argument = |call: &Instance| field.position(call.family).map(|position| call.arguments[position].clone());
        if let Some(call) = self.process(address).and_then(|process| self.terms.call_shown(process)) {
            return Ok(argument(call));
        }
        match self.ending(address, read)? {
            Some(Ending::Term(end)) => Ok(self.terms.call_shown(end).and_then(argument)),
            Some(Ending::FaultyCall(family, mut arguments)) => {
                field.position(family).map(|position| arguments.swap_remove(position)).transpose()
            }
            Some(Ending::Choice) | None => Ok(None),
        }
    }

    #[inline]
    fn process(&self, address: Address) -> Option<Term> {
        let mut nodes = self.nodes.iter().filter(|node| node.0 == address);
        let (_, process) = nodes.next()?;
        (self.log.is_none() && nodes.next().is_none()).then_some(*process)
    }

    fn describe(&self, address: Address) -> String {
        match self.nodes.iter().find(|node| node.0 == address) {
            Some(&(_, process)) => format!("in {}", self.terms.commentary().describe(self.terms, process)),
            None => "not in the network".to_owned(),
        }
    }
}
