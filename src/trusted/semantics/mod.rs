//! The operational rules, and the replay of witnesses on them. Nothing here knows the axioms or the kernel.

pub mod difference;
pub mod formula;
pub mod game;
pub mod run;

use crate::support::limits::STEPS_OF_ONE_STATE;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::data::sorted;
use crate::trusted::term::{Action, Address, Constraint, Label, Labels, Literal, Message, Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    pub label: Label,
    pub target: Term,
    /// The action before `abstract` and `hide`.
    pub origin: Action,
    /// A bit for the address of each node that took the message.
    pub receivers: u64,
    /// A bit for the address of each node that was not listening for it.
    pub deaf: u64,
}

/// A first action of a process, under the links that it senses: `Send`, `Receive` or `Do`.
type Offer = (Constraint, Op, Term);

/// The receives of one message, or with `None` all steps that are no receives.
type Query = Option<Message>;

#[derive(Default)]
pub struct Semantics {
    transitions: FxHashMap<(Term, Query), Rc<[Transition]>>,
    offers: FxHashMap<(Address, Term), Rc<[Offer]>>,
    stored: usize,
}

impl Semantics {
    pub fn steps(&mut self, terms: &mut Terms, term: Term) -> Result<Vec<Transition>> {
        let mut steps = self.active(terms, term)?.to_vec();
        for message in terms.signature.messages() {
            steps.extend(self.query(terms, term, Some(message))?.iter());
        }
        Ok(steps)
    }

    /// Sends, internal actions and `tau` steps.
    pub fn active(&mut self, terms: &mut Terms, term: Term) -> Result<Rc<[Transition]>> {
        self.query(terms, term, None)
    }

    pub fn query(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<Rc<[Transition]>> {
        if is_blocked(terms, term, query) {
            return Ok(Rc::default());
        }
        if let Some(known) = self.transitions.get(&(term, query)) {
            return Ok(Rc::clone(known));
        }
        terms.check_budget()?;
        let mut steps = Vec::new();
        for summand in terms.unfolded_summands(term)? {
            deep(|| self.of_summand(terms, summand, query, &mut steps))?;
        }
        self.stored += 2 + steps.len();
        if self.stored > terms.budget.terms() {
            return Err(Stop::over_budget("steps in the replay of a witness", terms.budget.terms()));
        }
        Ok(Rc::clone(self.transitions.entry((term, query)).or_insert(sorted(steps))))
    }

    fn of_summand(&mut self, terms: &mut Terms, term: Term, query: Query, out: &mut Vec<Transition>) -> Result<()> {
        let op = terms.op(term);
        let operands = terms.children(term).to_vec();
        match (op, &operands[..]) {
            _ if is_blocked(terms, term, query) => {}
            (Op::Prefix(label), &[target]) => {
                let action = terms.labels.action(label);
                if query == action.message().filter(|_| matches!(action, Action::Receive(_))) {
                    out.push(Transition { label, target, origin: action, receivers: 0, deaf: 0 });
                }
            }
            (Op::Deploy(address), &[process]) => self.of_node(terms, address, process, Some(term), query, out)?,
            (Op::Local(address), &[fallback, process]) => {
                let expects = terms.head(process)?.messages.iter().any(|&message| query == Some(message));
                self.of_node(terms, address, process, expects.then_some(fallback), query, out)?;
            }
            (Op::Parallel | Op::LeftMerge | Op::CommunicationMerge, &[left, right]) => {
                self.of_merge(terms, op, [left, right], query, out)?;
            }
            (Op::Restrict(added), &[inner]) => {
                for step in self.query(terms, inner, query)?.iter() {
                    let (links, action) = terms.labels.parts(step.label);
                    let joint = terms.labels.union(links, added);
                    out.extend(joint.map(|links| Transition { label: terms.labels.label(links, action), ..*step }));
                }
            }
            (Op::Hide(_) | Op::Abstract(_) | Op::Encap(_), &[inner]) => {
                let sources: Vec<Query> = match (op, query) {
                    (Op::Hide(hidden), Some(message)) => {
                        terms.signature.preimages(message, hidden, Address::UNKNOWN).into_iter().map(Some).collect()
                    }
                    (Op::Abstract(set), None) => terms.signature.members(set).map(Some).chain([None]).collect(),
                    _ => vec![query],
                };
                for source in sources {
                    for step in self.query(terms, inner, source)?.iter() {
                        let label = seen_through(terms, op, step.label)?;
                        out.push(Transition { label, target: terms.make(op, &[step.target]), ..*step });
                    }
                }
            }
            _ => return Err(Rejection::IllSorted.into()),
        }
        Ok(())
    }

    /// On the points where the process does not receive the message, the node goes to `fallback`.
    fn of_node(
        &mut self,
        terms: &mut Terms,
        address: Address,
        process: Term,
        fallback: Option<Term>,
        query: Query,
        out: &mut Vec<Transition>,
    ) -> Result<()> {
        let in_range = Literal::new(Address::UNKNOWN, address, true);
        let bit = 1 << address.0;
        let mut receiving = Vec::new();
        for &(sensed, offer, next) in self.offers(terms, address, process)?.iter() {
            let (links, action, receivers) = match (offer, query) {
                (Op::Send(message), None) => (sensed, Action::Send(message, address), 0),
                (Op::Do(internal), None) => (sensed, Action::Internal(internal), 0),
                (Op::Receive(message), Some(asked)) if message == asked => {
                    let links = terms.labels.with(sensed, in_range).ok_or(Rejection::IllSorted)?;
                    receiving.push(links);
                    (links, Action::Receive(message), bit)
                }
                _ => continue,
            };
            let (label, target) = (terms.labels.label(links, action), terms.make(Op::Deploy(address), &[next]));
            out.push(Transition { label, target, origin: action, receivers, deaf: 0 });
        }
        if let (Some(message), Some(target)) = (query, fallback) {
            for links in uncovered(&mut terms.labels, Constraint::EMPTY, &receiving) {
                let origin = Action::Receive(message);
                let deaf = if terms.labels.sets(links, in_range.negated()) { 0 } else { bit };
                out.push(Transition { label: terms.labels.label(links, origin), target, origin, receivers: 0, deaf });
            }
        }
        Ok(())
    }

    fn offers(&mut self, terms: &mut Terms, address: Address, process: Term) -> Result<Rc<[Offer]>> {
        if let Some(known) = self.offers.get(&(address, process)) {
            return Ok(Rc::clone(known));
        }
        let mut offers: Vec<Offer> = Vec::new();
        for summand in terms.unfolded_summands(process)? {
            let Op::Sense(other) = terms.op(summand) else {
                offers.push((Constraint::EMPTY, terms.op(summand), terms.child(summand, 0)));
                continue;
            };
            for (branch, up) in [(terms.child(summand, 0), true), (terms.child(summand, 1), false)] {
                for &(links, offer, next) in deep(|| self.offers(terms, address, branch))?.iter() {
                    offers.extend(
                        terms.labels.with(links, Literal::new(address, other, up)).map(|links| (links, offer, next)),
                    );
                }
                terms.check_budget()?;
            }
        }
        Ok(Rc::clone(self.offers.entry((address, process)).or_insert(sorted(offers))))
    }

    fn of_merge(
        &mut self,
        terms: &mut Terms,
        op: Op,
        sides: [Term; 2],
        query: Query,
        out: &mut Vec<Transition>,
    ) -> Result<()> {
        // Two receives need joining only once.
        let movers = if query.is_some() || op == Op::LeftMerge { 0..1 } else { 0..2 };
        for mover in movers {
            let partner = sides[1 - mover];
            let pair = |own: Term, other: Term| if mover == 0 { [own, other] } else { [other, own] };
            for step in self.query(terms, sides[mover], query)?.iter() {
                let (links, action) = terms.labels.parts(step.label);
                let (message, sender) = match (action, op) {
                    (Action::Tau | Action::Internal(_), Op::CommunicationMerge) => continue,
                    (Action::Tau | Action::Internal(_), _) => {
                        out.push(Transition { target: terms.make(Op::Parallel, &pair(step.target, partner)), ..*step });
                        continue;
                    }
                    (_, Op::LeftMerge) => continue,
                    (Action::Send(message, sender), _) => (message, sender),
                    (Action::Receive(message), _) => (message, Address::UNKNOWN),
                };
                for heard in self.query(terms, partner, Some(message))?.iter() {
                    let labels = &mut terms.labels;
                    let needed = labels.moved(labels.parts(heard.label).0, Address::UNKNOWN, sender);
                    let Some(joint) = needed.and_then(|needed| labels.union(links, needed)) else { continue };
                    out.push(Transition {
                        label: labels.label(joint, action),
                        target: terms.make(Op::Parallel, &pair(step.target, heard.target)),
                        origin: step.origin,
                        receivers: step.receivers | heard.receivers,
                        deaf: step.deaf | heard.deaf,
                    });
                }
                if out.len() > STEPS_OF_ONE_STATE {
                    return Err(Stop::too_many_steps());
                }
            }
        }
        terms.check_budget()
    }
}

/// Whether `term` stops, or makes silent, the receives that are asked for.
fn is_blocked(terms: &Terms, term: Term, query: Query) -> bool {
    matches!((terms.op(term), query), (Op::Encap(set) | Op::Abstract(set), Some(message)) if terms.signature.has(set, message))
}

fn seen_through(terms: &mut Terms, op: Op, label: Label) -> Result<Label> {
    let (links, action) = terms.labels.parts(label);
    let hidden = match op {
        Op::Hide(hidden) => hidden,
        Op::Abstract(set) if action.message().is_some_and(|message| terms.signature.has(set, message)) => {
            return Ok(terms.labels.label(links, Action::Tau));
        }
        _ => return Ok(label),
    };
    let unknown = Address::UNKNOWN;
    let signature = &mut terms.signature;
    let (renamed, is_sender) = match action {
        Action::Tau => (action, false),
        Action::Internal(internal) => (Action::Internal(signature.renamed_internal(internal, hidden, unknown)), false),
        Action::Receive(message) => (Action::Receive(signature.renamed_message(message, hidden, unknown)), false),
        Action::Send(message, sender) => {
            let message = signature.renamed_message(message, hidden, unknown);
            (Action::Send(message, if sender == hidden { unknown } else { sender }), sender == hidden)
        }
    };
    let visible = |literal: &Literal| literal.link.to != hidden && literal.link.from != hidden;
    let literals = terms.labels.literals(links).iter();
    let literals =
        literals.map(|&literal| if is_sender { literal.moved(hidden, unknown) } else { literal }).filter(visible);
    let links = terms.labels.constraint(literals.collect()).ok_or(Rejection::IllSorted)?;
    Ok(terms.labels.label(links, renamed))
}

/// Constraints for exactly the points of `within` that meet none of `covered`. Links from `?` are split last.
pub fn uncovered(labels: &mut Labels, within: Constraint, covered: &[Constraint]) -> Vec<Constraint> {
    let relevant: Vec<Constraint> = covered.iter().copied().filter(|&other| !labels.clash(other, within)).collect();
    if relevant.iter().any(|&other| labels.includes(within, other)) {
        return Vec::new();
    }
    let open =
        relevant.iter().flat_map(|&other| labels.literals(other)).filter(|&&literal| !labels.sets(within, literal));
    let Some(&literal) = open.min() else { return vec![within] };
    let halves: Vec<Constraint> =
        [literal, literal.negated()].into_iter().filter_map(|half| labels.with(within, half)).collect();
    halves.into_iter().flat_map(|half| deep(|| uncovered(labels, half, &relevant))).collect()
}
