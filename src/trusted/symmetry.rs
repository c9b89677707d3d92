//! Which addresses can be swapped without changing a claim.
//!
//! A swap carries each step to a step, and each true formula to a true one, if no code that runs names either
//! address or compares addresses by their order. It leaves the claim as it is if it also keeps the assumed
//! topologies, and only reorders the operands of the first state's `||`.
//!
//! Quantifiers do go through the addresses in order. That shows only in errors, and not under `Quantifiers::TryAll`.

use super::semantics::claim::Claim;
use super::semantics::skeleton::{Shape, Skeleton};
use super::term::{Address, Instance, MessageSet, Op, Term, Terms, Value};
use super::theory::data_code::{Datum, Scalar};
use super::theory::{Lemma, Theory};
use super::topology::Space;
use crate::support::stop::Result;
use rustc_hash::FxHashMap;

/// An operand of the first state's `||`: its address if it is a node, and its call unless it is `0`.
type Operand = (Option<Address>, Option<Instance>);

/// What a swap must keep.
#[derive(Default)]
struct Start {
    operands: Vec<Operand>,
    /// Each of these stays as it is.
    fixed: Vec<Value>,
}

/// Groups of two or more addresses. Any two of one group can be swapped.
pub fn interchangeable(
    theory: &Theory,
    lemma: &Lemma,
    values: Vec<Value>,
    terms: &mut Terms,
    claim: &Claim,
    space: &Space,
) -> Result<Vec<Vec<Address>>> {
    let root = terms.opened(claim.left, &mut FxHashMap::default())?;
    let Some(mut start) = Start::of(terms, root) else { return Ok(Vec::new()) };
    let code = &theory.program.code;
    let calls = start.operands.iter().filter_map(|(_, call)| call.as_ref());
    let templates =
        code.templates_reached(calls.map(|call| code.bodies[call.family]).chain([lemma.sides[1]]).collect());
    for expression in code.expressions_reached(&templates, lemma.formula) {
        match code.data.datum(expression) {
            _ if code.data.ordered_addresses.contains(&expression) => return Ok(Vec::new()),
            Datum::Literal(Scalar::Address(address)) => start.fixed.push(Value::Address(*address)),
            _ => {}
        }
    }
    start.fixed.extend(values);
    let mut groups: Vec<Vec<Address>> = Vec::new();
    'addresses: for address in terms.signature.known_addresses() {
        for group in &mut groups {
            if start.is_kept_by(group[0], address)
                && space.swapped(space.assumed(), group[0], address)? == *space.assumed()
            {
                group.push(address);
                continue 'addresses;
            }
        }
        groups.push(vec![address]);
    }
    groups.retain(|group| group.len() > 1);
    Ok(groups)
}

impl Start {
    /// `None` unless the term is some wrappers around one `||` of nodes and names.
    fn of(terms: &Terms, root: Term) -> Option<Start> {
        let (skeleton, parts) = Skeleton::of(terms, root);
        let mut start = Start::default();
        for vertex in &skeleton.vertices {
            match vertex.shape {
                Shape::Wrapper(..) if vertex.parts.len() < parts.len() => return None,
                Shape::Wrapper(Op::Hide(hidden), _) => start.fixed.push(Value::Address(hidden)),
                Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), _) => start.fix_members(terms, set),
                Shape::Wrapper(..) => return None,
                Shape::Parallel(..) | Shape::Part(_) => {}
            }
        }
        for part in parts {
            let (address, process) = match terms.op(part) {
                Op::Deploy(address) => (Some(address), terms.child(part, 0)),
                _ => (None, part),
            };
            start.operands.push(match terms.op(process) {
                Op::Name(name) => (address, Some(terms.signature.name_instance(name).clone())),
                Op::Zero => (address, None),
                _ => return None,
            });
        }
        start.operands.sort();
        Some(start)
    }

    fn fix_members(&mut self, terms: &Terms, set: MessageSet) {
        let signature = &terms.signature;
        self.fixed
            .extend(signature.messages_in(set).members.iter().map(|&(_, message)| signature.message_value(message)));
        for &(_, action) in &signature.actions_in(set).members {
            self.fixed.extend(signature.internal_instance(action).arguments.iter().cloned());
        }
    }

    fn is_kept_by(&self, first: Address, second: Address) -> bool {
        let swap_call = |call: &Instance| Instance {
            family: call.family,
            arguments: call.arguments.iter().map(|value| value.swapped(first, second)).collect(),
        };
        let swap = |(address, call): &Operand| {
            (address.map(|address| address.swapped(first, second)), call.as_ref().map(swap_call))
        };
        let mut operands: Vec<Operand> = self.operands.iter().map(swap).collect();
        operands.sort();
        operands == self.operands && self.fixed.iter().all(|value| value.swapped(first, second) == *value)
    }
}
