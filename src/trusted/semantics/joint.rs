//! The steps of one state while they are put together, and the faults that go the same way.

use super::fault::{Fault, Faults};
use super::skeleton::Skeleton;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::STEPS_OF_ONE_STATE;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{Label, Labels};
use std::rc::Rc;

#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Step,
    /// An index into `Joint::errors`.
    Fault(u32),
}

/// The label of a fault has its links, and the action by which it is joined with other parts.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub label: Label,
    pub outcome: Outcome,
}

/// Entries, each with a head and a state for every part. Outside a `Composer`, all are steps.
pub struct Joint<L> {
    pub(super) heads: Vec<Head>,
    locals: Vec<L>,
    width: usize,
    errors: Vec<Rc<Diagnostic>>,
}

impl Head {
    pub fn step(label: Label) -> Head {
        Head { label, outcome: Outcome::Step }
    }
}

impl<L: Copy> Joint<L> {
    pub fn new(skeleton: &Skeleton) -> Joint<L> {
        Joint { heads: Vec::new(), locals: Vec::new(), width: skeleton.parts(), errors: Vec::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Label, &[L])> {
        self.entries().map(|(head, locals)| (head.label, locals))
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (Head, &[L])> {
        self.heads.iter().copied().zip(self.locals.chunks_exact(self.width))
    }

    pub(super) fn len(&self) -> usize {
        self.heads.len()
    }

    pub(super) fn clear(&mut self) {
        self.truncate(0);
        self.errors.clear();
    }

    /// Gives the states of its parts.
    #[inline]
    pub(super) fn push(&mut self, head: Head, locals: &[L]) -> &mut [L] {
        let start = self.locals.len();
        self.heads.push(head);
        self.locals.extend_from_slice(locals);
        &mut self.locals[start..]
    }

    pub(super) fn faulty_head(&mut self, label: Label, fault: &Fault) -> Head {
        self.errors.push(Rc::clone(&fault.error));
        Head { label, outcome: Outcome::Fault(self.errors.len() as u32 - 1) }
    }

    /// Leaves only the steps.
    #[inline]
    pub(super) fn take_faults(&mut self, labels: &Labels) -> Faults {
        if self.errors.is_empty() {
            return Faults::default();
        }
        let mut faults = Vec::new();
        for index in (0..self.len()).rev() {
            if let Head { label, outcome: Outcome::Fault(error) } = self.heads[index] {
                faults.push(Fault { links: labels.parts(label).0, error: Rc::clone(&self.errors[error as usize]) });
                self.swap_remove(index);
            }
        }
        self.errors.clear();
        faults.reverse();
        Faults::new(faults)
    }

    /// Gives the index of the copy.
    #[inline]
    fn duplicate(&mut self, index: usize) -> usize {
        self.heads.push(self.heads[index]);
        self.locals.extend_from_within(index * self.width..(index + 1) * self.width);
        self.len() - 1
    }

    #[inline]
    pub(super) fn swap_remove(&mut self, index: usize) {
        self.heads.swap_remove(index);
        let last = self.len() * self.width;
        self.locals.copy_within(last.., index * self.width);
        self.truncate(self.len());
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.heads.truncate(length);
        self.locals.truncate(length * self.width);
    }

    /// Joins each entry from `start` on with each of the receives, which change the parts from `first_part` on.
    /// The result is a fault if either is.
    pub(super) fn join<'r>(
        &mut self,
        start: usize,
        receives: impl Iterator<Item = (Head, &'r [L])> + Clone,
        first_part: usize,
        mut communicate: impl FnMut(Label, Label) -> Result<Option<Label>>,
    ) -> Result<()>
    where
        L: 'r,
    {
        // From the end, so that what `swap_remove` moves has been dealt with.
        for index in (start..self.len()).rev() {
            let (own, mut is_kept) = (self.heads[index], false);
            for (receive, locals) in receives.clone() {
                let Some(label) = communicate(own.label, receive.label)? else { continue };
                let outcome = match own.outcome {
                    Outcome::Step => receive.outcome,
                    fault @ Outcome::Fault(_) => fault,
                };
                let place = if is_kept { self.duplicate(index) } else { index };
                is_kept = true;
                self.heads[place] = Head { label, outcome };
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
