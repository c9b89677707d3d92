//! The steps of a node or a `local`, from what its process offers.

use super::fault::{Fault, Faults};
use super::summands::{Summands, query_of};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::data::sorted;
use crate::trusted::term::{Action, Address, Constraint, Literal, Op, Query, Step, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct NodeStep {
    pub step: Step,
    /// The process takes no part: the node lets a message pass.
    pub is_drop: bool,
}

/// A first action of a process, under the links that it senses.
type Offer = (Constraint, Op, Term);

/// What a process has for one query.
#[derive(Clone)]
struct Offers {
    possible: Rc<[Offer]>,
    faults: Faults,
    written: Written,
}

/// Whether it has an offer at all, if only in a branch that no topology takes.
#[derive(Clone)]
enum Written {
    No,
    Unknown(Fault),
    Yes,
}

impl Written {
    fn or(self, other: Written) -> Written {
        match (self, other) {
            (Written::Yes, _) | (_, Written::Yes) => Written::Yes,
            (Written::No, other) => other,
            (unknown, _) => unknown,
        }
    }
}

/// Where the process does not receive a message, a node stays as it is. A `local` goes to its fallback, if the
/// process has a receive for the message in any branch.
pub fn steps(terms: &mut Terms, summands: &mut Summands, node: Term, query: Query) -> Result<(Vec<NodeStep>, Faults)> {
    let (address, fallback, process) = match (terms.op(node), terms.children(node)) {
        (Op::Deploy(address), &[process]) => (address, None, process),
        (Op::Local(address), &[fallback, process]) => (address, Some(fallback), process),
        _ => return Err(Rejection::IllSorted.into()),
    };
    let offers = Finder { terms, summands, address, query, branches: FxHashMap::default() }.offers(process)?;

    let in_range = |terms: &mut Terms, sensed: Constraint| match query {
        Query::Own => Ok(sensed),
        Query::Receive(_) => {
            terms.labels.with(sensed, Literal::new(Address::UNKNOWN, address, true)).ok_or(Rejection::IllSorted)
        }
    };
    let (mut steps, mut faults, mut taken) = (Vec::new(), Vec::new(), Vec::new());
    for &(sensed, offer, next) in offers.possible.iter() {
        let links = in_range(terms, sensed)?;
        let action = match offer {
            Op::Send(message) => Action::Send(message, address),
            Op::Receive(message) => Action::Receive(message),
            Op::Do(internal) => Action::Internal(internal),
            Op::Silent => Action::Tau,
            _ => return Err(Rejection::IllSorted.into()),
        };
        let step = (terms.labels.label(links, action), terms.make(Op::Deploy(address), &[next]));
        steps.push(NodeStep { step, is_drop: false });
        taken.push(links);
    }
    for fault in offers.faults.list() {
        let links = in_range(terms, fault.links)?;
        faults.push(fault.on(links));
        taken.push(links);
    }

    if let Query::Receive(message) = query {
        let drops = if fallback.is_some() { offers.written } else { Written::Yes };
        for links in terms.labels.uncovered(Constraint::EMPTY, &taken) {
            match &drops {
                Written::Yes => {
                    let step = (terms.labels.label(links, Action::Receive(message)), fallback.unwrap_or(node));
                    steps.push(NodeStep { step, is_drop: true });
                }
                Written::Unknown(fault) => faults.push(fault.on(links)),
                Written::No => {}
            }
        }
    }
    Ok((steps, Faults::new(faults)))
}

struct Finder<'a> {
    terms: &'a mut Terms,
    summands: &'a mut Summands,
    address: Address,
    query: Query,
    branches: FxHashMap<Term, Offers>,
}

impl Finder<'_> {
    fn offers(&mut self, process: Term) -> Result<Offers> {
        let summands = match self.summands.bearing_on(self.terms, process, self.query) {
            Ok(summands) => summands,
            Err(stop) => return self.unknown(stop),
        };
        let (mut possible, mut faults, mut written) = (Vec::new(), Vec::new(), Written::No);
        for summand in summands {
            let op = self.terms.op(summand);
            if query_of(self.terms, op) == Some(self.query) {
                possible.push((Constraint::EMPTY, op, self.terms.child(summand, 0)));
                written = Written::Yes;
            }
            let Op::Sense(other) = op else { continue };
            for (index, up) in [(0, true), (1, false)] {
                let inner = self.offers_of_branch(self.terms.child(summand, index))?;
                let mut sensing = |links| self.terms.labels.with(links, Literal::new(self.address, other, up));
                for &(links, offer, next) in inner.possible.iter() {
                    possible.extend(sensing(links).map(|links| (links, offer, next)));
                }
                for fault in inner.faults.list() {
                    faults.extend(sensing(fault.links).map(|links| fault.on(links)));
                }
                written = written.or(inner.written);
                self.terms.check_budget()?;
            }
        }
        Ok(Offers { possible: sorted(possible), faults: Faults::new(faults), written })
    }

    fn offers_of_branch(&mut self, branch: Term) -> Result<Offers> {
        if let Some(known) = self.branches.get(&branch) {
            return Ok(known.clone());
        }
        let offers = deep(|| self.offers(branch))?;
        self.branches.insert(branch, offers.clone());
        Ok(offers)
    }

    /// The offers of a process whose evaluation has stopped.
    fn unknown(&self, mut stop: Stop) -> Result<Offers> {
        if let Stop::Invalid(error) = &mut stop {
            error.notes.push(format!("this is the node at {}", self.terms.signature.address_name(self.address)));
        }
        let fault = Fault::everywhere(stop)?;
        let faults = Faults::new(vec![fault.clone()]);
        Ok(Offers { possible: Rc::default(), faults, written: Written::Unknown(fault) })
    }
}
