//! The expansion law: the first steps of a network, from those of its parts.
//!
//! It is derivable from Br, LM, S, Sync, Res, Abs and Ecp, and a property test holds the two equal. It is
//! much faster, because it asks a part only for the receives of a message that is being sent.

use super::instance::{hidden_action, hidden_links};
use super::{Inference, Kernel, Theorem, require};
use crate::support::limits::STEPS_OF_ONE_STATE;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::rules::{Grade, Rule};
use crate::trusted::term::{Action, Address, FxIndexMap, Label, Message, Op, Step, Term, Terms};

impl Kernel {
    /// ```text
    /// t1 = h1  ...  tn = hn     strong, each hi a sum of prefixes
    /// ----------------------    f is built from `||`, `hide`, `abstract` and `encap`
    /// f(t1..tn) = the sum of its first steps
    /// ```
    pub fn expansion(&mut self, term: Term, parts: &[Theorem]) -> Result<Theorem> {
        let mut steps = Vec::new();
        self.composer.compose(&mut self.terms, term, parts, &mut steps)?;
        let sum = self.terms.sum_of_steps(steps);
        self.conclude(term, sum, Some(Rule::Exp), parts, || Inference::Expansion(term, parts.into()))
    }
}

/// The summands of a head normal form, with the receives sorted by message.
struct Menu {
    active: Vec<Step>,
    messages: Vec<Message>,
    receives: Vec<Step>,
}

#[derive(Clone, Copy)]
enum Shape {
    Part { menu: usize },
    Parallel(usize, usize),
    Wrapper(Op, usize),
}

#[derive(Default)]
pub struct Composer {
    menus: FxIndexMap<Term, Menu>,
    /// The term in hand, operands first.
    tree: Vec<(Term, Shape)>,
}

impl Composer {
    /// Puts the first steps of `term` in `steps`. This alone proves nothing.
    pub fn compose(
        &mut self,
        terms: &mut Terms,
        term: Term,
        mut parts: &[Theorem],
        steps: &mut Vec<Step>,
    ) -> Result<()> {
        self.tree.clear();
        let root = self.read(terms, term, &mut parts)?;
        require(parts.is_empty(), Rejection::Mismatch)?;
        steps.clear();
        self.active(terms, root, steps)?;
        for message in self.audible(terms, root) {
            self.receives(terms, root, message, steps)?;
        }
        Ok(())
    }

    fn read(&mut self, terms: &Terms, term: Term, parts: &mut &[Theorem]) -> Result<usize> {
        let shape = match (terms.op(term), terms.children(term), parts.split_first()) {
            (_, _, Some((&part, rest))) if part.left == term => {
                *parts = rest;
                Shape::Part { menu: self.menu(terms, part)? }
            }
            (Op::Parallel, &[left, right], _) => {
                Shape::Parallel(deep(|| self.read(terms, left, parts))?, deep(|| self.read(terms, right, parts))?)
            }
            (op, &[inner], _) if op.is_static() => Shape::Wrapper(op, deep(|| self.read(terms, inner, parts))?),
            _ => return Err(Rejection::Mismatch.into()),
        };
        self.tree.push((term, shape));
        Ok(self.tree.len() - 1)
    }

    fn menu(&mut self, terms: &Terms, part: Theorem) -> Result<usize> {
        require(part.grade == Grade::Strong, Rejection::NotStrong)?;
        if let Some(index) = self.menus.get_index_of(&part.right) {
            return Ok(index);
        }
        let steps = terms.steps(part.right).ok_or(Rejection::NotHeadNormal)?;
        let action = |step: &Step| terms.labels.action(step.0);
        let (mut receives, active): (Vec<Step>, Vec<Step>) =
            steps.iter().partition(|step| matches!(action(step), Action::Receive(_)));
        receives.sort_by_key(action);
        let messages = receives.iter().filter_map(|step| action(step).message()).collect();
        Ok(self.menus.insert_full(part.right, Menu { active, messages, receives }).0)
    }

    /// Every message that the node can receive, and perhaps more.
    fn audible(&self, terms: &Terms, node: usize) -> Vec<Message> {
        let mut messages = match self.tree[node].1 {
            Shape::Part { menu } => self.menus[menu].messages.clone(),
            Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), _) if terms.signature.is_everything(set) => Vec::new(),
            Shape::Wrapper(Op::Hide(hidden), inner) => deep(|| self.audible(terms, inner))
                .into_iter()
                .map(|message| terms.signature.renamed_message(message, hidden, Address::UNKNOWN))
                .collect(),
            Shape::Parallel(inner, _) | Shape::Wrapper(_, inner) => deep(|| self.audible(terms, inner)),
        };
        messages.sort_unstable();
        messages.dedup();
        messages
    }

    /// Appends the sends, internal actions and `tau` steps of the node.
    fn active(&self, terms: &mut Terms, node: usize, out: &mut Vec<Step>) -> Result<()> {
        let start = out.len();
        match self.tree[node].1 {
            Shape::Part { menu } => out.extend(&self.menus[menu].active),
            Shape::Wrapper(op, inner) => {
                deep(|| self.active(terms, inner, out))?;
                if let Op::Abstract(set) = op {
                    for message in self.audible(terms, inner) {
                        if terms.signature.has(set, message) {
                            self.receives(terms, inner, message, out)?;
                        }
                    }
                }
                wrap(terms, op, &mut out[start..])?;
            }
            Shape::Parallel(left, right) => {
                deep(|| self.active(terms, left, out))?;
                let middle = out.len();
                deep(|| self.active(terms, right, out))?;
                let end = out.len();
                for index in start..end {
                    let (label, target) = out[index];
                    let other = if index < middle { right } else { left };
                    let pair = |partner: Term| if index < middle { [target, partner] } else { [partner, target] };
                    match terms.labels.action(label) {
                        Action::Send(message, _) => self.heard_by(terms, other, message, label, pair, out)?,
                        _ => out.push((label, terms.make(Op::Parallel, &pair(self.tree[other].0)))),
                    }
                }
                out.drain(start..end);
            }
        }
        Ok(())
    }

    /// Appends the node's receives of `message`.
    fn receives(&self, terms: &mut Terms, node: usize, message: Message, out: &mut Vec<Step>) -> Result<()> {
        let start = out.len();
        match self.tree[node].1 {
            Shape::Part { menu } => {
                let Menu { messages, receives, .. } = &self.menus[menu];
                let range = messages.partition_point(|&other| other < message)
                    ..messages.partition_point(|&other| other <= message);
                out.extend(&receives[range]);
            }
            Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), _) if terms.signature.has(set, message) => {}
            Shape::Wrapper(op, inner) => {
                let sources = match op {
                    Op::Hide(hidden) => terms.signature.preimages(message, hidden, Address::UNKNOWN),
                    _ => vec![message],
                };
                for source in sources {
                    deep(|| self.receives(terms, inner, source, out))?;
                }
                wrap(terms, op, &mut out[start..])?;
            }
            Shape::Parallel(left, right) => {
                deep(|| self.receives(terms, left, message, out))?;
                let end = out.len();
                for index in start..end {
                    let (label, target) = out[index];
                    deep(|| self.heard_by(terms, right, message, label, |partner| [target, partner], out))?;
                }
                out.drain(start..end);
            }
        }
        Ok(())
    }

    /// Appends `label` joined with each of the node's receives of `message` (Sync1, Sync2).
    fn heard_by(
        &self,
        terms: &mut Terms,
        node: usize,
        message: Message,
        label: Label,
        pair: impl Fn(Term) -> [Term; 2],
        out: &mut Vec<Step>,
    ) -> Result<()> {
        let start = out.len();
        self.receives(terms, node, message, out)?;
        let mut kept = start;
        for index in start..out.len() {
            let (receive, target) = out[index];
            if let Some(joint) = terms.labels.communicate(label, receive) {
                out[kept] = (joint, terms.make(Op::Parallel, &pair(target)));
                kept += 1;
            }
        }
        out.truncate(kept);
        if kept > STEPS_OF_ONE_STATE {
            return Err(Stop::too_many_steps());
        }
        Ok(())
    }
}

fn wrap(terms: &mut Terms, op: Op, steps: &mut [Step]) -> Result<()> {
    for step in steps {
        *step = (seen_through(terms, op, step.0)?, terms.make(op, &[step.1]));
    }
    Ok(())
}

/// A label outside `hide` (Res2), `abstract` (Abs1, Abs2, Abs5), or an `encap` that lets it pass.
pub fn seen_through(terms: &mut Terms, op: Op, label: Label) -> Result<Label> {
    let (links, action) = terms.labels.parts(label);
    Ok(match op {
        Op::Hide(hidden) => {
            let links = hidden_links(terms, links, action, hidden).ok_or(Rejection::IllSorted)?;
            let action = hidden_action(terms, action, hidden);
            terms.labels.label(links, action)
        }
        Op::Abstract(set) if action.message().is_some_and(|message| terms.signature.has(set, message)) => {
            terms.labels.label(links, Action::Tau)
        }
        _ => label,
    })
}
