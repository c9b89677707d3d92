//! The operational rules for `||`, `hide`, `abstract` and `encap`: the steps of a skeleton, from those of its parts.
//!
//! A step starts in one part, or with a message from outside, and goes up to the root. At each `||` on its
//! way, a send is joined with the other operand's receives. So a part is asked only about a message that
//! is being sent, or that can come from outside.
//!
//! A fault in a part's own steps goes up as a silent step would, since nothing blocks that. A fault in its receives
//! is joined as a receive would be, so it shows just where the message is sent and all others can take it.

use super::fault::Faults;
use super::joint::{Head, Joint};
use super::skeleton::{Shape, Skeleton};
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::term::{Action, Address, Constraint, Label, Labels, Message, Op, Query, Selection, Terms};
use std::rc::Rc;

/// The steps for one query, and the faults that leave them incomplete.
pub type Answer<'a, L> = (&'a [(Label, L)], Faults);

/// Tells what the parts can do.
pub trait Parts {
    /// The state of one part.
    type Local: Copy + PartialEq;

    fn steps(&mut self, terms: &mut Terms, local: Self::Local, query: Query) -> Result<Answer<'_, Self::Local>>;

    /// Every message that the part can receive, and perhaps more.
    fn audible(&mut self, terms: &mut Terms, local: Self::Local) -> Result<Rc<Selection<Message>>>;
}

/// Leaves out the steps that are not wanted. What it refuses, it also refuses with more links set.
pub trait Filter {
    fn admits(&mut self, labels: &mut Labels, label: Label) -> Result<bool>;
}

pub struct AllSteps;

impl Filter for AllSteps {
    fn admits(&mut self, _: &mut Labels, _: Label) -> Result<bool> {
        Ok(true)
    }
}

/// Works out the steps of one state. Those from `start` on, in its methods, all have one action.
pub struct Composer<'a, P: Parts, F> {
    pub terms: &'a mut Terms,
    pub skeleton: &'a Skeleton,
    pub parts: &'a mut P,
    pub filter: &'a mut F,
    pub state: &'a [P::Local],
    pub joint: &'a mut Joint<P::Local>,
}

impl<P: Parts, F: Filter> Composer<'_, P, F> {
    /// Puts all steps in `joint`, in the place of what it held.
    pub fn all_steps(&mut self) -> Result<Faults> {
        self.joint.clear();
        let own = self.answer(Query::Own)?;
        let root = self.skeleton.root();
        if self.skeleton.vertices[root].is_closed || own.are_everywhere() {
            return Ok(own);
        }
        let audible = self.audible(root)?;
        let mut faults = own.list().to_vec();
        for message in self.terms.signature.list(&audible)? {
            faults.extend_from_slice(self.answer(Query::Receive(message))?.list());
        }
        Ok(Faults::new(faults))
    }

    /// Adds the steps that answer the query.
    pub fn answer(&mut self, query: Query) -> Result<Faults> {
        let start = self.joint.len();
        // `hide` drops links, so the filter cannot judge a step that has yet to pass it.
        let hides = self.skeleton.has_hide;
        match query {
            Query::Receive(message) => self.receive(self.skeleton.root(), message, !hides)?,
            Query::Own => (0..self.skeleton.vertices.len()).try_for_each(|vertex| self.start_at(vertex, !hides))?,
        }
        for index in (start..self.joint.len()).rev() {
            if !self.filter.admits(&mut self.terms.labels, self.joint.heads[index].label)? {
                self.joint.swap_remove(index);
            }
        }
        Ok(self.joint.take_faults(&self.terms.labels))
    }

    /// The steps that start here: a part's own, and the receives that an `abstract` makes silent.
    fn start_at(&mut self, vertex: usize, filters: bool) -> Result<()> {
        match self.skeleton.vertices[vertex].shape {
            Shape::Part(part) => {
                let (steps, faults) = self.parts.steps(self.terms, self.state[part], Query::Own)?;
                let mut own = smallvec::SmallVec::<[_; 8]>::new();
                steps.iter().for_each(|&step| own.push(step));
                for &(label, local) in &own {
                    if !filters || self.filter.admits(&mut self.terms.labels, label)? {
                        let start = self.joint.len();
                        self.joint.push(Head::step(label), self.state)[part] = local;
                        self.go_up(vertex, start, filters)?;
                    }
                }
                for fault in faults.list() {
                    let start = self.joint.len();
                    let head = self.joint.faulty_head(self.terms.labels.silent(fault.links), fault);
                    self.joint.push(head, self.state);
                    self.go_up(vertex, start, filters)?;
                }
            }
            Shape::Wrapper(Op::Abstract(set), inner) if !self.skeleton.vertices[inner].is_closed => {
                let silenced = self.audible(inner)?.intersection(self.terms.signature.messages_in(set));
                for message in self.terms.signature.list(&silenced)? {
                    let start = self.joint.len();
                    self.receive(inner, message, filters)?;
                    self.go_up(inner, start, filters)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes steps of `vertex` to the root.
    fn go_up(&mut self, mut vertex: usize, start: usize, filters: bool) -> Result<()> {
        while let Some(parent) = self.skeleton.vertices[vertex].parent.filter(|_| start < self.joint.len()) {
            match (self.skeleton.vertices[parent].shape, self.terms.labels.action(self.joint.heads[start].label)) {
                (Shape::Parallel(left, right), Action::Send(message, _)) => {
                    self.hear(if vertex == left { right } else { left }, message, start, filters)?;
                }
                (Shape::Wrapper(Op::Abstract(set), _), action) if self.terms.selects(set, action) => {
                    for Head { label, .. } in &mut self.joint.heads[start..] {
                        *label = self.terms.labels.silent(self.terms.labels.parts(*label).0);
                    }
                }
                (Shape::Wrapper(Op::Hide(hidden), _), _) => self.hide(hidden, start)?,
                _ => {}
            }
            vertex = parent;
        }
        Ok(())
    }

    fn hide(&mut self, hidden: Address, start: usize) -> Result<()> {
        for Head { label, .. } in &mut self.joint.heads[start..] {
            *label = self.terms.hidden_label(*label, hidden)?;
        }
        Ok(())
    }

    /// Adds the receives of `message` by `vertex`.
    fn receive(&mut self, vertex: usize, message: Message, filters: bool) -> Result<()> {
        self.terms.check_budget()?;
        let start = self.joint.len();
        let label = self.terms.labels.label(Constraint::EMPTY, Action::Receive(message));
        self.joint.push(Head::step(label), self.state);
        self.hear(vertex, message, start, filters)
    }

    /// Joins steps that carry `message` with its receives by `vertex`.
    fn hear(&mut self, mut vertex: usize, message: Message, start: usize, filters: bool) -> Result<()> {
        while start < self.joint.len() {
            match self.skeleton.vertices[vertex].shape {
                Shape::Part(part) => return self.hear_part(part, message, start, filters),
                Shape::Parallel(left, right) => {
                    match self.skeleton.vertices[right].shape {
                        Shape::Part(part) => self.hear_part(part, message, start, filters)?,
                        _ => deep(|| self.hear(right, message, start, filters))?,
                    }
                    vertex = left;
                }
                Shape::Wrapper(Op::Hide(hidden), inner) => {
                    return deep(|| self.hear_hidden(inner, hidden, message, start));
                }
                Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), _) if self.terms.signature.has(set, message) => {
                    self.joint.truncate(start);
                }
                Shape::Wrapper(_, inner) => vertex = inner,
            }
        }
        Ok(())
    }

    #[inline]
    fn hear_part(&mut self, part: usize, message: Message, start: usize, filters: bool) -> Result<()> {
        let here = &self.state[part..=part];
        let (steps, faults) = self.parts.steps(self.terms, here[0], Query::Receive(message))?;
        let (labels, filter) = (&mut self.terms.labels, &mut *self.filter);
        let only_drops =
            matches!(*steps, [(label, local)] if local == here[0] && labels.parts(label).0 == Constraint::EMPTY);
        if only_drops && faults.is_empty() {
            return Ok(());
        }
        let mut faulty = Vec::new();
        for fault in faults.list() {
            faulty.push(self.joint.faulty_head(labels.label(fault.links, Action::Receive(message)), fault));
        }
        let communicate = |own, receive| match labels.communicate(own, receive) {
            Some(joint) if !filters || filter.admits(labels, joint)? => Ok(Some(joint)),
            _ => Ok(None),
        };
        let receives = steps.iter().map(|(label, local)| (Head::step(*label), std::slice::from_ref(local)));
        if faulty.is_empty() {
            return self.joint.join(start, receives, part, communicate);
        }
        self.joint.join(start, receives.chain(faulty.iter().map(|&head| (head, here))), part, communicate)
    }

    fn hear_hidden(&mut self, inner: usize, hidden: Address, message: Message, start: usize) -> Result<()> {
        let end = self.joint.len();
        for source in self.terms.signature.preimages(message, hidden)? {
            self.receive(inner, source, false)?;
        }
        self.hide(hidden, end)?;
        let parts = self.skeleton.vertices[inner].parts.clone();
        let own = |(head, locals): (Head, &[P::Local])| (head, locals[parts.clone()].to_vec());
        let receives: Vec<(Head, Vec<P::Local>)> = self.joint.entries().skip(end).map(own).collect();
        self.joint.truncate(end);
        let receives = receives.iter().map(|(head, locals)| (*head, &locals[..]));
        self.joint.join(start, receives, parts.start, |own, receive| Ok(self.terms.labels.communicate(own, receive)))
    }

    /// Every message that `vertex` can receive, and perhaps more.
    pub fn audible(&mut self, vertex: usize) -> Result<Rc<Selection<Message>>> {
        Ok(Rc::new(match self.skeleton.vertices[vertex].shape {
            _ if self.skeleton.vertices[vertex].is_closed => Selection::default(),
            Shape::Part(part) => return self.parts.audible(self.terms, self.state[part]),
            Shape::Parallel(left, right) => deep(|| self.audible(left))?.intersection(&*deep(|| self.audible(right))?),
            Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), inner) => {
                deep(|| self.audible(inner))?.without(self.terms.signature.messages_in(set))
            }
            Shape::Wrapper(op, inner) => {
                let mut audible = Rc::unwrap_or_clone(deep(|| self.audible(inner))?);
                if let Op::Hide(hidden) = op {
                    for (_, message) in &mut audible.members {
                        *message = self.terms.signature.hidden_message(*message, hidden)?;
                    }
                }
                Selection::new(audible.families, audible.members)
            }
        }))
    }
}
