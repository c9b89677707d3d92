//! Reading records into the store of the script in hand. Every name is looked up in that script, and every
//! theorem is made anew by the kernel. A record that fails spoils only those that refer to it.

use super::format::{ARROWS, ActionRecord, ArgumentRecord, Call, Index, LinkText, OpRecord, StepRecord};
use super::names::{Checked, Declared, Names};
use crate::support::limits;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Argument, Rule};
use crate::trusted::term::{
    Action, Constraint, Internal, Label, Linear, Link, Literal, Message, MessageSet, Op, Selection, Signature, System,
    Term,
};
use crate::trusted::theory::Program;
use crate::trusted::topology::{Row, SetTable};
use std::rc::Rc;

pub fn entry<T: Clone>(table: &[Checked<T>], index: Index) -> Checked<T> {
    table
        .get(index as usize)
        .cloned()
        .unwrap_or_else(|| Err("a record refers to one that does not come before it".into()))
}

pub fn entries<T: Clone>(table: &[Checked<T>], indices: &[Index]) -> Checked<Vec<T>> {
    indices.iter().map(|&index| entry(table, index)).collect()
}

pub struct Tables<'a> {
    program: &'a Program,
    pub names: &'a Names<'a>,
    pub constraints: Vec<Checked<Constraint>>,
    pub labels: Vec<Checked<Label>>,
    pub message_sets: Vec<Checked<MessageSet>>,
    pub terms: Vec<Checked<Term>>,
    pub systems: Vec<Checked<System>>,
    pub theorems: Vec<Checked<Theorem>>,
    pub sets: Vec<Checked<Row>>,
    /// What a set means depends on the lemma's assumption, so each lemma builds its own from this.
    pub set_table: SetTable,
}

impl<'a> Tables<'a> {
    pub fn new(program: &'a Program, names: &'a Names<'a>) -> Tables<'a> {
        let (constraints, labels, message_sets, terms, systems, theorems) = Default::default();
        let (sets, set_table) = (vec![Ok(Row::NOTHING), Ok(Row::EVERYTHING)], SetTable::default());
        Tables { program, names, constraints, labels, message_sets, terms, systems, theorems, sets, set_table }
    }

    pub fn set(&mut self, [from, to]: [&str; 2], low: Index, high: Index) -> Checked<Row> {
        let link = self.names.link(from, to)?;
        if low.max(high) as usize >= self.sets.len() {
            return Err("a set refers to one that does not come before it".into());
        }
        Ok(self.set_table.add((link, entry(&self.sets, low)?, entry(&self.sets, high)?)))
    }

    fn message(&self, signature: &mut Signature, call: &Call) -> Checked<Message> {
        Ok(signature.message(self.names.message(call)?))
    }

    fn internal(&self, signature: &mut Signature, call: &Call) -> Checked<Internal> {
        Ok(signature.internal(self.names.action(call)?))
    }

    pub fn selection(&self, signature: &mut Signature, families: &[String], calls: &[Call]) -> Checked<MessageSet> {
        let (mut messages, mut actions) = (Selection::default(), Selection::default());
        for name in families {
            match self.names.number(name, Declared::Action, "action") {
                Ok(family) => actions.families.push(family),
                Err(_) => messages.families.push(self.names.message_family(name)?),
            }
        }
        for call in calls {
            match self.names.number(&call.0, Declared::Action, "action") {
                Ok(family) => actions.members.push((family, self.internal(signature, call)?)),
                Err(_) => messages.members.push((self.names.message_family(&call.0)?, self.message(signature, call)?)),
            }
        }
        Ok(signature.select(
            Selection::new(messages.families, messages.members),
            Selection::new(actions.families, actions.members),
        ))
    }

    pub fn action(&self, signature: &mut Signature, record: &ActionRecord) -> Checked<Action> {
        Ok(match record {
            ActionRecord::Tau => Action::Tau,
            ActionRecord::Internal(call) => Action::Internal(self.internal(signature, call)?),
            ActionRecord::Nsnd(call, sender) => {
                Action::Send(self.message(signature, call)?, self.names.address(sender)?)
            }
            ActionRecord::Nrcv(call) => Action::Receive(self.message(signature, call)?),
        })
    }

    pub fn constraint(&self, kernel: &mut Kernel, links: &[LinkText]) -> Checked<Constraint> {
        let literal = |(from, arrow, to): &LinkText| -> Checked<Literal> {
            let &(_, up, multi_hop) =
                ARROWS.iter().find(|known| known.0 == arrow).ok_or_else(|| "a link has an unknown arrow".to_owned())?;
            let link = if multi_hop {
                self.names.link(from, to)?
            } else {
                Link { from: self.names.address(from)?, to: self.names.address(to)? }
            };
            if multi_hop && link.from == link.to {
                return Err("a path has two different ends".into());
            }
            Ok(Literal { link, multi_hop, up })
        };
        let literals = links.iter().map(literal).collect::<Checked<_>>()?;
        kernel.terms.labels.constraint(literals).ok_or_else(|| "a constraint is ill-formed".into())
    }

    pub fn system(&self, kernel: &mut Kernel, rows: &[Vec<(Index, Index)>]) -> Checked<System> {
        let mut linear = Linear::default();
        for row in rows {
            let step = |&(label, target): &(Index, Index)| Ok((entry(&self.labels, label)?, target));
            linear.push(row.iter().map(step).collect::<Checked<Vec<_>>>()?);
        }
        Ok(kernel.terms.define(Rc::new(linear))?)
    }

    pub fn term(&self, kernel: &mut Kernel, op: &OpRecord, children: &[Index]) -> Checked<Term> {
        let (op, children) = (self.op(kernel, op)?, entries(&self.terms, children)?);
        if op.arity().is_some_and(|arity| arity != children.len()) {
            return Err("an operator has the wrong number of operands".into());
        }
        kernel.terms.check_budget()?;
        Ok(kernel.terms.make(op, &children))
    }

    fn variable(signature: &mut Signature, name: &str) -> u32 {
        signature.variables.insert_full(name.into()).0 as u32
    }

    fn op(&self, kernel: &mut Kernel, record: &OpRecord) -> Checked<Op> {
        let signature = &mut kernel.terms.signature;
        Ok(match record {
            OpRecord::Zero => Op::Zero,
            OpRecord::Bound(index) if *index < limits::NESTING => Op::Bound(*index),
            OpRecord::Bound(_) => return Err("a variable is bound too far away".into()),
            OpRecord::Variable(name) => Op::Variable(Tables::variable(signature, name)),
            OpRecord::Name(call) => Op::Name(signature.name(self.names.definition(call)?)),
            OpRecord::Deferred(item, number, values) => {
                let term = self.program.enclosed(&mut kernel.terms, item, *number, self.names.values(values)?)?;
                let foreign = || format!("it has a term that `{}` does not make in this script", item.escape_debug());
                kernel.terms.op(term.ok_or_else(foreign)?)
            }
            OpRecord::Tau => Op::Silent,
            OpRecord::State(system, state) => {
                let system = entry(&self.systems, *system)?;
                if !kernel.terms.linear(system).states().contains(state) {
                    return Err("a system has no such state".into());
                }
                let name = kernel.terms.generated(system, *state);
                kernel.terms.op(name)
            }
            OpRecord::Sum => Op::Sum,
            OpRecord::Prefix(label) => Op::Prefix(entry(&self.labels, *label)?),
            OpRecord::Snd(call) => Op::Send(self.message(signature, call)?),
            OpRecord::Rcv(call) => Op::Receive(self.message(signature, call)?),
            OpRecord::Do(call) => Op::Do(self.internal(signature, call)?),
            OpRecord::Sense(address) => Op::Sense(self.names.address(address)?),
            OpRecord::Deploy(address) => Op::Deploy(self.names.address(address)?),
            OpRecord::Local(address) => Op::Local(self.names.address(address)?),
            OpRecord::Parallel => Op::Parallel,
            OpRecord::LeftMerge => Op::LeftMerge,
            OpRecord::CommunicationMerge => Op::CommunicationMerge,
            OpRecord::Restrict(links) => Op::Restrict(entry(&self.constraints, *links)?),
            OpRecord::Hide(address) => Op::Hide(self.names.address(address)?),
            OpRecord::Abstract(set) => Op::Abstract(entry(&self.message_sets, *set)?),
            OpRecord::Encap(set) => Op::Encap(entry(&self.message_sets, *set)?),
            OpRecord::Rec => Op::Rec,
        })
    }

    fn argument(&self, signature: &mut Signature, record: &ArgumentRecord) -> Checked<Argument> {
        Ok(match record {
            ArgumentRecord::Term(term) => entry(&self.terms, *term)?.into(),
            ArgumentRecord::Links(links) => entry(&self.constraints, *links)?.into(),
            ArgumentRecord::Action(action) => self.action(signature, action)?.into(),
            ArgumentRecord::Message(call) => self.message(signature, call)?.into(),
            ArgumentRecord::Messages(set) => entry(&self.message_sets, *set)?.into(),
            ArgumentRecord::Address(address) => self.names.address(address)?.into(),
        })
    }

    pub fn step(&self, kernel: &mut Kernel, record: &StepRecord) -> Checked<Vec<Theorem>> {
        let (term, theorem) =
            (|index: &Index| entry(&self.terms, *index), |index: &Index| entry(&self.theorems, *index));
        let made = match record {
            StepRecord::Rsp(system, premises) => {
                return Ok(kernel.rsp(entry(&self.systems, *system)?, &entries(&self.theorems, premises)?)?);
            }
            StepRecord::Cluster(system, members) => return Ok(kernel.cluster(entry(&self.systems, *system)?, members)?),
            StepRecord::ClusterOf(premises) => return Ok(kernel.cluster_of(&entries(&self.theorems, premises)?)?),
            StepRecord::SameSolutions(system, left, right) => {
                let (left, right) = (entries(&self.theorems, left)?, entries(&self.theorems, right)?);
                kernel.same_solutions(entry(&self.systems, *system)?, [&left, &right])
            }
            StepRecord::Reflexivity(own) => kernel.reflexivity(term(own)?),
            StepRecord::Symmetry(premise) => kernel.symmetry(theorem(premise)?),
            StepRecord::Transitivity(first, second) => kernel.transitivity(theorem(first)?, theorem(second)?),
            StepRecord::Congruence(op, premises) => {
                let op = self.op(kernel, op)?;
                kernel.congruence(op, &entries(&self.theorems, premises)?)
            }
            StepRecord::Definition(name) => kernel.definition(term(name)?),
            StepRecord::Axiom(name, arguments) => {
                let rule = Rule::named(name).ok_or_else(|| format!("there is no axiom `{}`", name.escape_debug()))?;
                let arguments = arguments.iter().map(|argument| self.argument(&mut kernel.terms.signature, argument));
                let arguments = arguments.collect::<Checked<Vec<Argument>>>()?;
                kernel.axiom(rule, &arguments)
            }
            StepRecord::Instance(premise, values) => {
                let values = values
                    .iter()
                    .map(|(name, value)| Ok((Tables::variable(&mut kernel.terms.signature, name), term(value)?)));
                let values = values.collect::<Checked<Vec<(u32, Term)>>>()?;
                kernel.instantiate(theorem(premise)?, &values)
            }
            // Seen through, so that the verdict lists every axiom that it rests on.
            StepRecord::Cite(premise, _) => Ok(theorem(premise)?),
            StepRecord::Lemma(..) => return Err("only the judge can cite a lemma".into()),
            StepRecord::FirstSteps(own, sum) => kernel.step(term(own)?, Some(term(sum)?)),
            StepRecord::Fold(premise, recursion) => kernel.fold(theorem(premise)?, term(recursion)?),
            StepRecord::Expansion(own, parts) => kernel.expansion(term(own)?, &entries(&self.theorems, parts)?),
        };
        Ok(vec![made?])
    }
}
