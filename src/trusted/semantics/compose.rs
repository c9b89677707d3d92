//! The operational rules for `||`, `hide`, `abstract` and `encap`: the steps of a skeleton, from those of its parts.
//!
//! A step starts in one part, or with a message from outside, and goes up to the root. At each `||` on its
//! way, a send is joined with the other operand's receives. So a part is asked only about a message that
//! is being sent, or that can come from outside.

use super::skeleton::{Shape, Skeleton};
use crate::support::limits::STEPS_OF_ONE_STATE;
use crate::support::stack::deep;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{Action, Address, Constraint, Label, Labels, Message, Op, Query, Selection, Terms};
use std::rc::Rc;

/// Tells what the parts can do.
pub trait Parts {
    /// The state of one part.
    type Local: Copy + PartialEq;

    fn steps(&mut self, terms: &mut Terms, local: Self::Local, query: Query) -> Result<&[(Label, Self::Local)]>;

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

/// Steps, each with a label and a state for every part.
pub struct Joint<L> {
    labels: Vec<Label>,
    locals: Vec<L>,
    width: usize,
}

impl<L: Copy> Joint<L> {
    pub fn new(skeleton: &Skeleton) -> Joint<L> {
        Joint { labels: Vec::new(), locals: Vec::new(), width: skeleton.parts() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Label, &[L])> {
        self.labels.iter().copied().zip(self.locals.chunks_exact(self.width))
    }

    fn len(&self) -> usize {
        self.labels.len()
    }

    #[inline]
    fn push(&mut self, label: Label, locals: &[L]) {
        self.labels.push(label);
        self.locals.extend_from_slice(locals);
    }

    /// Gives the index of the copy.
    #[inline]
    fn duplicate(&mut self, index: usize) -> usize {
        self.labels.push(self.labels[index]);
        self.locals.extend_from_within(index * self.width..(index + 1) * self.width);
        self.len() - 1
    }

    #[inline]
    fn swap_remove(&mut self, index: usize) {
        self.labels.swap_remove(index);
        let last = self.len() * self.width;
        self.locals.copy_within(last.., index * self.width);
        self.truncate(self.len());
    }

    fn truncate(&mut self, length: usize) {
        self.labels.truncate(length);
        self.locals.truncate(length * self.width);
    }

    /// Joins each step from `start` on with each of the receives, which change the parts from `first_part` on.
    fn join<'r>(
        &mut self,
        start: usize,
        receives: impl Iterator<Item = (Label, &'r [L])> + Clone,
        first_part: usize,
        mut communicate: impl FnMut(Label, Label) -> Result<Option<Label>>,
    ) -> Result<()>
    where
        L: 'r,
    {
        // From the end, so that what `swap_remove` moves has been dealt with.
        for index in (start..self.len()).rev() {
            let (own, mut is_kept) = (self.labels[index], false);
            for (receive, locals) in receives.clone() {
                let Some(label) = communicate(own, receive)? else { continue };
                let place = if std::mem::replace(&mut is_kept, true) { self.duplicate(index) } else { index };
                self.labels[place] = label;
                self.locals[place * self.width + first_part..][..locals.len()].copy_from_slice(locals);
            }
            if !is_kept {
                self.swap_remove(index);
            } else if self.len() - start > STEPS_OF_ONE_STATE {
                return Err(Stop::too_many_steps());
            }
        }
        Ok(())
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
    pub fn all_steps(&mut self) -> Result<()> {
        self.joint.truncate(0);
        self.answer(None)?;
        let root = self.skeleton.root();
        if !self.skeleton.vertices[root].is_closed {
            let audible = self.audible(root)?;
            for message in self.terms.signature.list(&audible)? {
                self.answer(Some(message))?;
            }
        }
        Ok(())
    }

    /// Adds the steps that answer the query.
    pub fn answer(&mut self, query: Query) -> Result<()> {
        let start = self.joint.len();
        // `hide` drops links, so the filter cannot judge a step that has yet to pass it.
        let hides = self.skeleton.has_hide;
        match query {
            Some(message) => self.receive(self.skeleton.root(), message, !hides)?,
            None => (0..self.skeleton.vertices.len()).try_for_each(|vertex| self.start_at(vertex, !hides))?,
        }
        for index in (start..self.joint.len()).rev() {
            if !self.filter.admits(&mut self.terms.labels, self.joint.labels[index])? {
                self.joint.swap_remove(index);
            }
        }
        Ok(())
    }

    /// The steps that start here: a part's own, and the receives that an `abstract` makes silent.
    fn start_at(&mut self, vertex: usize, filters: bool) -> Result<()> {
        match self.skeleton.vertices[vertex].shape {
            Shape::Part(part) => {
                let own = self.parts.steps(self.terms, self.state[part], None)?;
                for (label, local) in smallvec::SmallVec::<[_; 8]>::from_slice(own) {
                    if !filters || self.filter.admits(&mut self.terms.labels, label)? {
                        let start = self.joint.len();
                        self.joint.push(label, self.state);
                        self.joint.locals[start * self.joint.width + part] = local;
                        self.go_up(vertex, start, filters)?;
                    }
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
            match (self.skeleton.vertices[parent].shape, self.terms.labels.action(self.joint.labels[start])) {
                (Shape::Parallel(left, right), Action::Send(message, _)) => {
                    self.hear(if vertex == left { right } else { left }, message, start, filters)?;
                }
                (Shape::Wrapper(Op::Abstract(set), _), action) if self.terms.selects(set, action) => {
                    for label in &mut self.joint.labels[start..] {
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
        for label in &mut self.joint.labels[start..] {
            *label = self.terms.hidden_label(*label, hidden)?;
        }
        Ok(())
    }

    /// Adds the receives of `message` by `vertex`.
    fn receive(&mut self, vertex: usize, message: Message, filters: bool) -> Result<()> {
        self.terms.check_budget()?;
        let start = self.joint.len();
        self.joint.push(self.terms.labels.label(Constraint::EMPTY, Action::Receive(message)), self.state);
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
        let receives = self.parts.steps(self.terms, self.state[part], Some(message))?;
        let (labels, filter) = (&mut self.terms.labels, &mut *self.filter);
        if matches!(*receives, [(label, local)] if local == self.state[part] && labels.parts(label).0 == Constraint::EMPTY)
        {
            return Ok(());
        }
        let receives = receives.iter().map(|(label, local)| (*label, std::slice::from_ref(local)));
        self.joint.join(start, receives, part, |own, receive| match labels.communicate(own, receive) {
            Some(joint) if !filters || filter.admits(labels, joint)? => Ok(Some(joint)),
            _ => Ok(None),
        })
    }

    fn hear_hidden(&mut self, inner: usize, hidden: Address, message: Message, start: usize) -> Result<()> {
        let end = self.joint.len();
        for source in self.terms.signature.preimages(message, hidden)? {
            self.receive(inner, source, false)?;
        }
        self.hide(hidden, end)?;
        let parts = self.skeleton.vertices[inner].parts.clone();
        let own = |(label, locals): (Label, &[P::Local])| (label, locals[parts.clone()].to_vec());
        let receives: Vec<(Label, Vec<P::Local>)> = self.joint.iter().skip(end).map(own).collect();
        self.joint.truncate(end);
        let receives = receives.iter().map(|(label, locals)| (*label, &locals[..]));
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
