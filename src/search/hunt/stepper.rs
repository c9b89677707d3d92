//! Taking one chosen step. Only the nodes in range are asked about a message, and each answers in just one way, so the
//! cost does not double with each listener.

use super::links::{Links, Nodes};
use super::plan::{Choice, Look};
use super::traits::{self, Prints, mixed};
use crate::support::stop::Result;
use crate::trusted::hunt::Network;
use crate::trusted::semantics::compose::{AllSteps, Answer, Composer, Parts};
use crate::trusted::semantics::skeleton::{Shape, Skeleton};
use crate::trusted::semantics::{Fault, Faults, Joint, Semantics};
use crate::trusted::term::{Action, Constraint, Labels, Literal, Message, Op, Query, Selection, Step, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// An own step of a part.
#[derive(Clone, Copy)]
pub struct Offer {
    pub step: Step,
    pub look: Look,
    /// It senses a link as down that is up, as `lossy` allows.
    pub needs_loss: bool,
}

pub struct Stepper {
    pub prints: Prints,
    /// Whether a message can come from outside, if only to be made silent.
    pub is_open: bool,
    skeleton: Skeleton,
    is_lossy: bool,
    looks: FxHashMap<(Term, Step), Look>,
}

impl Stepper {
    pub fn new(network: &Network) -> Stepper {
        let skeleton = network.skeleton().clone();
        let vertices = &skeleton.vertices;
        let silences = |shape| matches!(shape, Shape::Wrapper(Op::Abstract(_), inner) if !vertices[inner].is_closed);
        Stepper {
            prints: Prints::default(),
            is_open: !vertices[skeleton.root()].is_closed || vertices.iter().any(|vertex| silences(vertex.shape)),
            is_lossy: network.assumption().lossy,
            looks: FxHashMap::default(),
            skeleton,
        }
    }

    /// The own steps that the links allow. A fault that they meet is an error.
    pub fn offers(
        &mut self,
        terms: &mut Terms,
        semantics: &mut Semantics,
        part: Term,
        links: &Links,
    ) -> Result<Vec<Offer>> {
        let (steps, faults) = semantics.steps(terms, part, Query::Own)?;
        let unmet = |constraint| terms.labels.literals(constraint).iter().filter(|&&literal| !links.satisfies(literal));
        let exists = |constraint| unmet(constraint).all(|literal| self.is_lossy && !literal.up);
        faults.require_unmet(|constraint| Ok(exists(constraint)))?;
        let mut offers = Vec::new();
        for &step @ (label, target) in steps {
            let (constraint, action) = terms.labels.parts(label);
            if exists(constraint) {
                let look = *self.looks.entry((part, step)).or_insert_with(|| Look {
                    family: traits::family(terms, action),
                    traits: traits::of_step(terms, part, action, target),
                    action: traits::of_action(terms, action),
                    target: self.prints.of(terms, target),
                });
                offers.push(Offer { step, look, needs_loss: unmet(constraint).next().is_some() });
            }
        }
        // Their order in the store depends on what it met before.
        offers.sort_by_key(|offer| (offer.look.action, offer.look.target, offer.needs_loss));
        Ok(offers)
    }

    /// The action of the whole network, and its next state. `None` if the step is blocked.
    /// `own` is the step of the choice's actor, if it has one.
    pub fn take(
        &mut self,
        terms: &mut Terms,
        semantics: &mut Semantics,
        (parts, links): (&[Term], &Links),
        choice: &Choice,
        own: Option<Step>,
    ) -> Result<Option<(Action, Vec<Term>)>> {
        let (mut listeners, mut own_step) = (Some(!choice.missed), None);
        if let (Some(actor), Some((label, target))) = (choice.actor, own) {
            let (constraint, action) = terms.labels.parts(label);
            listeners = listeners_of(&terms.labels, constraint, action, links).map(|nodes| nodes & !choice.missed);
            own_step = Some((parts[actor], (terms.labels.label(Constraint::EMPTY, action), target)));
        }
        let (skeleton, joint, prints) = (&self.skeleton, &mut Joint::new(&self.skeleton), &mut self.prints);
        let chosen =
            &mut Chosen { semantics, prints, links, own: own_step, listeners, salt: choice.salt, answer: None };
        let mut composer = Composer { terms, skeleton, parts: chosen, filter: &mut AllSteps, state: parts, joint };
        let faults = if own.is_some() { composer.answer(Query::Own)? } else { composer.all_steps()? };
        faults.require_none()?;
        let is_the_actors = |next: &[Term]| choice.actor.zip(own).is_none_or(|(actor, own)| next[actor] == own.1);
        let steps = joint.iter().filter(|(_, next)| is_the_actors(next));
        let steps = steps.map(|(label, next)| (terms.labels.action(label), next));
        let rank = |&(action, next): &(Action, &[Term])| {
            (
                next == parts,
                mixed((
                    choice.salt,
                    traits::of_action(terms, action),
                    next.iter().zip(parts).position(|(new, old)| new != old),
                )),
            )
        };
        Ok(steps.min_by_key(rank).map(|(action, next)| (action, next.to_vec())))
    }
}

/// Those in range of a send, where the step itself does not need them out of range. `None` for any other action.
fn listeners_of(labels: &Labels, constraint: Constraint, action: Action, links: &Links) -> Option<Nodes> {
    let Action::Send(_, sender) = action else { return None };
    let in_range = links.rows().get(usize::from(sender.0)).copied().unwrap_or(Nodes::MAX);
    let excluded = labels.literals(constraint).iter().filter(|literal| literal.link.from == sender && !literal.up);
    Some(excluded.fold(in_range, |nodes, literal| nodes & !(1 << literal.link.to.0)))
}

/// Gives each part at most one step for a query. It has tested their links, and so leaves them out of the labels.
struct Chosen<'a> {
    semantics: &'a mut Semantics,
    prints: &'a mut Prints,
    links: &'a Links,
    /// With the part that it is a step of.
    own: Option<(Term, Step)>,
    /// `None` if nothing is sent.
    listeners: Option<Nodes>,
    salt: u64,
    answer: Option<Step>,
}

impl Chosen<'_> {
    fn receive(&mut self, terms: &mut Terms, part: Term, message: Message, listeners: Nodes) -> Result<Faults> {
        let label = terms.labels.label(Constraint::EMPTY, Action::Receive(message));
        if matches!(terms.op(part), Op::Deploy(address) if listeners >> address.0 & 1 == 0) {
            self.answer = Some((label, part));
            return Ok(Faults::default());
        }
        let (steps, faults) = self.semantics.steps(terms, part, Query::Receive(message))?;
        let is_met = |literal: &Literal| match literal.link.from.is_known() {
            true => self.links.satisfies(*literal),
            false => (listeners >> literal.link.to.0 & 1 == 1) == literal.up,
        };
        let exists = |constraint: Constraint| terms.labels.literals(constraint).iter().all(is_met);
        let targets = steps.iter().filter(|step| exists(terms.labels.parts(step.0).0)).map(|step| step.1);
        let target = targets.reduce(|first, second| {
            std::cmp::min_by_key(first, second, |&target| mixed((self.salt, self.prints.of(terms, target))))
        });
        self.answer = target.map(|target| (label, target));
        let met = faults.list().iter().filter(|fault| exists(fault.links));
        Ok(Faults::new(met.map(|fault: &Fault| fault.on(Constraint::EMPTY)).collect()))
    }
}

impl Parts for Chosen<'_> {
    type Local = Term;

    fn steps(&mut self, terms: &mut Terms, part: Term, query: Query) -> Result<Answer<'_, Term>> {
        let mut faults = Faults::default();
        match (query, self.listeners) {
            (Query::Own, _) => self.answer = self.own.filter(|own| own.0 == part).map(|own| own.1),
            (Query::Receive(message), Some(listeners)) => faults = self.receive(terms, part, message, listeners)?,
            (Query::Receive(_), None) => self.answer = None,
        }
        Ok((self.answer.as_slice(), faults))
    }

    fn audible(&mut self, terms: &mut Terms, part: Term) -> Result<Rc<Selection<Message>>> {
        if self.own.is_some() { Ok(Rc::default()) } else { self.semantics.audible(terms, part) }
    }
}
