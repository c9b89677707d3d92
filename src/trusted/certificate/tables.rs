//! Reading records into the store of the script in hand. Every name is looked up in that script, and every
//! theorem is made anew by the kernel. A record that fails spoils only those that refer to it.

use super::format::{ARROWS, ActionRecord, ArgumentRecord, Call, Datum, Index, LinkText, OpRecord, StepRecord};
use crate::support::limits;
use crate::support::stop::Stop;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Argument, Rule};
use crate::trusted::term::data::sorted;
use crate::trusted::term::{
    Action, Address, Constraint, Family, Instance, Internal, Label, Linear, Link, Literal, Message, MessageSet, Op,
    Signature, System, Term, Value,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Why a record cannot be used.
#[derive(Clone)]
pub struct Flaw(pub Rc<str>);

pub type Checked<T> = Result<T, Flaw>;

impl From<String> for Flaw {
    fn from(reason: String) -> Flaw {
        Flaw(reason.into())
    }
}

impl From<Stop> for Flaw {
    fn from(stop: Stop) -> Flaw {
        match stop {
            Stop::Invalid(error) | Stop::Limit(error) => error.message.into(),
            Stop::Growth { .. } => "the states never end".to_owned().into(),
            Stop::Rejected(rejection) => rejection.to_string().into(),
        }
    }
}

pub fn entry<T: Clone>(table: &[Checked<T>], index: Index) -> Checked<T> {
    table
        .get(index as usize)
        .cloned()
        .unwrap_or_else(|| Err("a record refers to one that does not come before it".to_owned().into()))
}

pub fn entries<T: Clone>(table: &[Checked<T>], indices: &[Index]) -> Checked<Vec<T>> {
    indices.iter().map(|&index| entry(table, index)).collect()
}

#[derive(Clone, Copy)]
enum Declared {
    Address(Address),
    Constant(u32),
    Message(usize),
    Action(usize),
    Definition(usize),
}

#[derive(Default)]
pub struct Tables {
    names: FxHashMap<Rc<str>, Declared>,
    pub constraints: Vec<Checked<Constraint>>,
    pub labels: Vec<Checked<Label>>,
    pub message_sets: Vec<Checked<MessageSet>>,
    pub terms: Vec<Checked<Term>>,
    pub systems: Vec<Checked<System>>,
    pub theorems: Vec<Checked<Theorem>>,
}

impl Tables {
    pub fn new(signature: &Signature) -> Tables {
        let mut names: FxHashMap<Rc<str>, Declared> =
            FxHashMap::from_iter([("?".into(), Declared::Address(Address::UNKNOWN))]);
        let name = |family: &Family| Rc::clone(&family.name);
        names.extend(
            signature.addresses.iter().cloned().zip(signature.known_addresses().into_iter().map(Declared::Address)),
        );
        names.extend(signature.constants.iter().cloned().zip((0..).map(Declared::Constant)));
        names.extend(signature.message_families().map(name).zip((0..).map(Declared::Message)));
        names.extend(signature.actions.iter().map(name).zip((0..).map(Declared::Action)));
        names.extend(signature.definitions.iter().map(|(_, family)| name(family)).zip((0..).map(Declared::Definition)));
        Tables { names, ..Tables::default() }
    }

    fn declared<T>(&self, name: &str, what: &str, pick: impl Fn(Declared) -> Option<T>) -> Checked<T> {
        self.names
            .get(name)
            .copied()
            .and_then(pick)
            .ok_or_else(|| format!("the script has no {what} `{}`", name.escape_debug()).into())
    }

    pub fn address(&self, name: &str) -> Checked<Address> {
        self.declared(
            name,
            "address",
            |found| if let Declared::Address(address) = found { Some(address) } else { None },
        )
    }

    /// A link between declared addresses.
    pub fn link(&self, from: &str, to: &str) -> Checked<Link> {
        let link = Link { from: self.address(from)?, to: self.address(to)? };
        if link.from.is_known() && link.to.is_known() {
            Ok(link)
        } else {
            Err("a topology has no links of `?`".to_owned().into())
        }
    }

    fn value(&self, datum: &Datum) -> Checked<Value> {
        Ok(match datum {
            Datum::Bool(truth) => Value::Bool(*truth),
            Datum::Number(number) => Value::Int(*number),
            Datum::Name(name) => self.declared(name, "value", |found| match found {
                Declared::Address(address) => Some(Value::Address(address)),
                Declared::Constant(constant) => Some(Value::Constant(constant)),
                _ => None,
            })?,
            Datum::Set { set } => {
                Value::Set(sorted(set.iter().map(|member| self.value(member)).collect::<Checked<Vec<Value>>>()?))
            }
            Datum::Map { map } => {
                let entries = map.iter().map(|(key, value)| Ok((self.value(key)?, self.value(value)?)));
                Value::Map(entries.collect::<Checked<BTreeMap<Value, Value>>>()?.into_iter().collect())
            }
        })
    }

    fn instance(&self, index: usize, family: &Family, data: &[Datum]) -> Checked<Instance> {
        let arguments = data.iter().map(|datum| self.value(datum)).collect::<Checked<Vec<Value>>>()?;
        if arguments.len() != family.parameters.len()
            || !family.parameters.iter().zip(&arguments).all(|(sort, value)| sort.contains(value))
        {
            return Err(format!(
                "in the script, `{}` does not take the arguments that the certificate gives it",
                family.name
            )
            .into());
        }
        Ok(Instance { family: index, arguments })
    }

    pub fn message(&self, signature: &Signature, (name, data): &Call) -> Checked<Message> {
        let family =
            self.declared(
                name,
                "message",
                |found| if let Declared::Message(family) = found { Some(family) } else { None },
            )?;
        let instance = self.instance(family, signature.message_family(family), data)?;
        signature.message(&instance).ok_or_else(|| format!("the script has no such `{name}`").into())
    }

    fn internal(&self, signature: &mut Signature, (name, data): &Call) -> Checked<Internal> {
        let family = self
            .declared(name, "action", |found| if let Declared::Action(family) = found { Some(family) } else { None })?;
        Ok(signature.internal(self.instance(family, &signature.actions[family], data)?))
    }

    pub fn action(&self, signature: &mut Signature, record: &ActionRecord) -> Checked<Action> {
        Ok(match record {
            ActionRecord::Tau => Action::Tau,
            ActionRecord::Internal(call) => Action::Internal(self.internal(signature, call)?),
            ActionRecord::Nsnd(call, sender) => Action::Send(self.message(signature, call)?, self.address(sender)?),
            ActionRecord::Nrcv(call) => Action::Receive(self.message(signature, call)?),
        })
    }

    pub fn constraint(&self, kernel: &mut Kernel, links: &[LinkText]) -> Checked<Constraint> {
        let literal = |(from, arrow, to): &LinkText| -> Checked<Literal> {
            let &(_, up, multi_hop) =
                ARROWS.iter().find(|known| known.0 == arrow).ok_or_else(|| "a link has an unknown arrow".to_owned())?;
            let link = if multi_hop {
                self.link(from, to)?
            } else {
                Link { from: self.address(from)?, to: self.address(to)? }
            };
            Ok(Literal { link, multi_hop, up })
        };
        let literals = links.iter().map(literal).collect::<Checked<_>>()?;
        kernel.terms.labels.constraint(literals).ok_or_else(|| "a constraint is ill-formed".to_owned().into())
    }

    pub fn system(&self, kernel: &mut Kernel, rows: &[Vec<(Index, Index)>]) -> Checked<System> {
        let mut linear = Linear::default();
        for row in rows {
            linear.push(
                row.iter()
                    .map(|&(label, target)| Ok((entry(&self.labels, label)?, target)))
                    .collect::<Checked<Vec<_>>>()?,
            );
        }
        Ok(kernel.terms.define(Rc::new(linear))?)
    }

    pub fn term(&self, kernel: &mut Kernel, op: &OpRecord, children: &[Index]) -> Checked<Term> {
        let (op, children) = (self.op(kernel, op)?, entries(&self.terms, children)?);
        if op.arity().is_some_and(|arity| arity != children.len()) {
            return Err("an operator has the wrong number of operands".to_owned().into());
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
            OpRecord::Bound(_) => return Err("a variable is bound too far away".to_owned().into()),
            OpRecord::Variable(name) => Op::Variable(Tables::variable(signature, name)),
            OpRecord::Name((name, data)) => {
                let family = self.declared(name, "definition", |found| {
                    if let Declared::Definition(family) = found { Some(family) } else { None }
                })?;
                Op::Name(signature.name(self.instance(family, &signature.definitions[family].1, data)?))
            }
            OpRecord::State(system, state) => {
                let system = entry(&self.systems, *system)?;
                if !kernel.terms.linear(system).states().contains(state) {
                    return Err("a system has no such state".to_owned().into());
                }
                let name = kernel.terms.generated(system, *state);
                kernel.terms.op(name)
            }
            OpRecord::Sum => Op::Sum,
            OpRecord::Prefix(label) => Op::Prefix(entry(&self.labels, *label)?),
            OpRecord::Snd(call) => Op::Send(self.message(signature, call)?),
            OpRecord::Rcv(call) => Op::Receive(self.message(signature, call)?),
            OpRecord::Do(call) => Op::Do(self.internal(signature, call)?),
            OpRecord::Sense(address) => Op::Sense(self.address(address)?),
            OpRecord::Deploy(address) => Op::Deploy(self.address(address)?),
            OpRecord::Local(address) => Op::Local(self.address(address)?),
            OpRecord::Parallel => Op::Parallel,
            OpRecord::LeftMerge => Op::LeftMerge,
            OpRecord::CommunicationMerge => Op::CommunicationMerge,
            OpRecord::Restrict(links) => Op::Restrict(entry(&self.constraints, *links)?),
            OpRecord::Hide(address) => Op::Hide(self.address(address)?),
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
            ArgumentRecord::Address(address) => self.address(address)?.into(),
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
            StepRecord::Fold(premise, recursion) => kernel.fold(theorem(premise)?, term(recursion)?),
            StepRecord::Expansion(own, parts) => kernel.expansion(term(own)?, &entries(&self.theorems, parts)?),
        };
        Ok(vec![made?])
    }
}
