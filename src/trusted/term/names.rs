//! What names stand for: the script's definitions, made on demand, and generated linear specifications.

use super::{Linear, Message, Name, Op, State, Term, Terms};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub trait Definitions {
    /// The right side of a definition: closed, and of the name's kind.
    fn body(&self, terms: &mut Terms, name: Name) -> Result<Term>;
}

/// A linear specification whose states have names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct System(usize);

pub struct Names {
    definitions: Rc<dyn Definitions>,
    /// Each with the number of its first name.
    systems: Vec<(u32, Rc<Linear>)>,
    bodies: FxHashMap<Term, Term>,
    heads: FxHashMap<Term, Head>,
}

/// What a process can do before its first action.
#[derive(Clone)]
pub struct Head {
    /// The paper's Message(p), ascending.
    pub messages: Rc<[Message]>,
    pub senses: bool,
}

impl Names {
    pub fn new(definitions: Rc<dyn Definitions>) -> Names {
        Names { definitions, systems: Vec::new(), bodies: FxHashMap::default(), heads: FxHashMap::default() }
    }
}

impl Terms {
    /// Gives fresh names to the states of `linear`.
    pub fn define(&mut self, linear: Rc<Linear>) -> Result<System> {
        if !linear
            .steps()
            .iter()
            .all(|&(label, target)| (target as usize) < linear.len() && self.is_network_label(label))
        {
            return Err(Rejection::IllSorted.into());
        }
        let systems = &mut self.names.systems;
        let first = systems.last().map_or(0, |(first, last)| first + last.len() as u32);
        systems.push((first, linear));
        Ok(System(systems.len() - 1))
    }

    pub fn linear(&self, system: System) -> Rc<Linear> {
        Rc::clone(&self.names.systems[system.0].1)
    }

    /// The name of a state that `system` has.
    pub fn generated(&mut self, system: System, state: State) -> Term {
        self.make(Op::Generated(self.names.systems[system.0].0 + state), &[])
    }

    /// The state that `Op::Generated(number)` names.
    pub fn generated_state(&self, number: u32) -> (System, State) {
        let index = self.names.systems.partition_point(|&(first, _)| first <= number) - 1;
        (System(index), number - self.names.systems[index].0)
    }

    /// A row of a linear specification, with `targets[s]` for each state `s`.
    pub fn row_term(&mut self, row: &[(super::Label, State)], targets: &[Term]) -> Term {
        self.sum_of_steps(row.iter().map(|&(label, target)| (label, targets[target as usize])))
    }

    /// The right side of a definition, if it has been made.
    pub fn known_definition(&self, name: Term) -> Option<Term> {
        self.names.bodies.get(&name).copied()
    }

    /// The right side of the definition of `name`.
    pub fn definition(&mut self, name: Term) -> Result<Term> {
        if let Some(&body) = self.names.bodies.get(&name) {
            return Ok(body);
        }
        self.check_budget()?;
        let body = match self.op(name) {
            Op::Name(name) => Rc::clone(&self.names.definitions).body(self, name)?,
            Op::Generated(number) => {
                let (system, state) = self.generated_state(number);
                let linear = self.linear(system);
                let steps: Vec<_> =
                    linear.row(state).iter().map(|&(label, target)| (label, self.generated(system, target))).collect();
                self.sum_of_steps(steps)
            }
            _ => return Err(Rejection::IllSorted.into()),
        };
        self.names.bodies.insert(name, body);
        Ok(body)
    }

    /// The summands of a closed term, looking through names and `rec`. One that is met again adds nothing.
    pub fn unfolded_summands(&mut self, term: Term) -> Result<Vec<Term>> {
        let mut seen: FxHashSet<Term> = FxHashSet::default();
        let (mut pending, mut summands) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            match self.op(term) {
                _ if !seen.insert(term) => {}
                Op::Zero | Op::Sum => pending.extend(self.children(term).iter().rev()),
                Op::Name(_) | Op::Generated(_) => pending.push(self.definition(term)?),
                Op::Rec => {
                    self.check_budget()?;
                    pending.push(self.substitute(self.child(term, 0), term));
                }
                _ => summands.push(term),
            }
        }
        Ok(summands)
    }

    /// Looks through `+`, `sense` and names. Every cycle of names passes a prefix, so this ends.
    pub fn head(&mut self, process: Term) -> Result<Head> {
        let op = self.op(process);
        let parts = match op {
            Op::Receive(message) => return Ok(Head { messages: Rc::new([message]), senses: false }),
            _ if self.names.heads.contains_key(&process) => return Ok(self.names.heads[&process].clone()),
            Op::Sum | Op::Sense(_) => self.children(process).to_vec(),
            Op::Name(_) => vec![self.definition(process)?],
            _ => Vec::new(),
        };
        let heads = parts.into_iter().map(|part| deep(|| self.head(part))).collect::<Result<Vec<Head>>>()?;
        let head = Head {
            messages: super::data::sorted(heads.iter().flat_map(|head| head.messages.iter().copied())),
            senses: matches!(op, Op::Sense(_)) || heads.iter().any(|head| head.senses),
        };
        self.names.heads.insert(process, head.clone());
        Ok(head)
    }
}
