//! What names stand for: the script's definitions, made on demand, and generated linear specifications.

use super::{Action, Ending, Label};
use super::{FxIndexSet, Kind, Linear, Message, MessageSet, Name, Op, State, Term, Terms, Value};
use crate::support::diagnostic::Span;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

/// Which steps are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Query {
    /// All that are no receives.
    Own,
    Receive(Message),
}

/// Which of the small `sum`s that receive are written out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    /// Those whose first actions have no error. Such a sum then has the same faults at any size.
    Faultless,
    /// Also those with an error behind a name or a `sense`, as in the certificates of formats 1 and 2.
    Evaluable,
}

/// What a quantifier over addresses does once a value has decided it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantifiers {
    #[default]
    StopEarly,
    /// It tries the others too, and gives up if any is an error. A result then holds for any order of the addresses.
    TryAll,
}

impl Query {
    /// The one that a step with this action answers.
    pub fn of(action: Action) -> Query {
        if let Action::Receive(message) = action { Query::Receive(message) } else { Query::Own }
    }
}

pub trait Definitions {
    /// The right side of a name, or all that a deferred term stands for.
    fn body(&self, terms: &mut Terms, defined: Op) -> Result<Term>;

    /// For a deferred `sum`, a sum of some of its summands that answers the query as the whole does.
    fn summands(&self, terms: &mut Terms, closure: u32, query: Query) -> Result<Term>;
    /// For a deferred `sum`, how many choices of values its variables over sorts have.
    fn size(&self, closure: &Closure) -> Result<u128>;
    /// For a deferred `sum`, its summands for one of those.
    fn instance(&self, terms: &mut Terms, closure: u32, index: usize) -> Result<Term>;
    /// For a faulty process, what follows its prefixes.
    fn ending(&self, terms: &mut Terms, closure: u32) -> Result<Ending>;

    fn spelling(&self, closure: &Closure) -> Spelling;

    /// Where a definition is named.
    fn header(&self, family: usize) -> Span;
    /// All that are written in expressions.
    fn numbers(&self) -> Vec<i64>;
}

/// A piece of the script, with the values of the variables that it uses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    pub code: u32,
    pub kind: Kind,
    pub values: Rc<[Value]>,
}

/// How the script writes a closure.
pub struct Spelling {
    /// The item that holds it, and its number among the item's terms in the order of the text.
    pub place: (Arc<str>, u32),
    pub text: String,
    /// Beside the closure's values: each variable's name and sort.
    pub variables: Vec<(Arc<str>, Arc<str>)>,
}

/// Where terms came from, for messages.
#[derive(Default)]
pub struct Origins {
    /// For each name and closure, the name whose body first held it.
    pub callers: FxHashMap<Op, Option<Name>>,
    /// Where each node, `sense`, `rec`, `abstract` and merge was first made.
    pub places: FxHashMap<Term, Span>,
    /// For each set that the script writes, whether it had `Msg` in it when it was first made.
    pub says_msg: FxHashMap<MessageSet, bool>,
}

/// A linear specification whose states have names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct System(usize);

pub struct Names {
    definitions: Arc<dyn Definitions>,
    /// Each with the number of its first name.
    systems: Vec<(u32, Rc<Linear>)>,
    closures: FxIndexSet<Closure>,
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

impl Origins {
    /// The name itself, or the one in whose body the closure was made.
    pub fn name_around(&self, defined: Op) -> Option<Name> {
        if let Op::Name(name) = defined { Some(name) } else { *self.callers.get(&defined)? }
    }
}

impl Names {
    pub fn new(definitions: Arc<dyn Definitions>) -> Names {
        Names {
            definitions,
            systems: Vec::new(),
            closures: FxIndexSet::default(),
            bodies: FxHashMap::default(),
            heads: FxHashMap::default(),
        }
    }
}

impl Terms {
    /// Gives fresh names to the states of `linear`.
    pub fn define(&mut self, linear: Rc<Linear>) -> Result<System> {
        let mut is_checked = FixedBitSet::with_capacity(self.labels.count());
        let mut is_well_formed = |label: Label| is_checked.put(label.index()) || self.is_network_label(label);
        if !linear.steps().iter().all(|&(label, target)| (target as usize) < linear.len() && is_well_formed(label)) {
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
    pub fn row_term(&mut self, row: &[(Label, State)], targets: &[Term]) -> Term {
        self.sum_of_steps(row.iter().map(|&(label, target)| (label, targets[target as usize])))
    }

    /// `op` is `Op::Deferred` or `Op::Faulty`. Only the evaluator knows which of the two a closure is.
    pub(in crate::trusted) fn enclose(&mut self, op: fn(u32) -> Op, closure: Closure) -> Term {
        let number = self.names.closures.insert_full(closure).0 as u32;
        self.make(op(number), &[])
    }

    pub fn definitions(&self) -> Arc<dyn Definitions> {
        Arc::clone(&self.names.definitions)
    }

    /// What `Op::Deferred(number)` or `Op::Faulty(number)` stands for.
    pub fn closure(&self, number: u32) -> &Closure {
        &self.names.closures[number as usize]
    }

    pub fn spelling(&self, number: u32) -> Spelling {
        self.names.definitions.spelling(self.closure(number))
    }

    /// Where a name is defined, or where one of the terms in `Origins::places` is written.
    pub fn place(&self, term: Term) -> Option<Span> {
        match self.op(term) {
            Op::Name(name) => Some(self.names.definitions.header(self.signature.name_instance(name).family)),
            _ => self.origins.places.get(&term).copied(),
        }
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
            op @ (Op::Name(_) | Op::Deferred(_) | Op::Faulty(_)) => self.definitions().body(self, op)?,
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

    /// The term with the names of whole networks and nodes unfolded, since no step leads back to such a name.
    pub fn opened(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Result<Term> {
        if let Some(&known) = done.get(&term) {
            return Ok(known);
        }
        let (op, mut result) = (self.op(term), term);
        if op.is_static() {
            let mut operands = self.children(term).to_vec();
            for operand in &mut operands {
                *operand = deep(|| self.opened(*operand, done))?;
            }
            result = self.make(op, &operands);
        } else if let Op::Name(_) = op {
            let body = self.definition(term)?;
            let top = self.op(body);
            if top.is_static() || matches!(top, Op::Name(_) | Op::Deploy(_) | Op::Rec) {
                result = deep(|| self.opened(body, done))?;
            }
        }
        done.insert(term, result);
        Ok(result)
    }

    /// The summands of a closed term, looking through names and `rec`. One that is met again adds nothing.
    /// A deferred `sum` stays as it is.
    pub fn unfolded_summands(&mut self, term: Term) -> Result<Vec<Term>> {
        self.unfold(term, None)
    }

    /// The same, with those summands of each deferred `sum` that bear on the query.
    pub fn summands_for(&mut self, term: Term, query: Query) -> Result<Vec<Term>> {
        self.unfold(term, Some(query))
    }

    fn unfold(&mut self, term: Term, query: Option<Query>) -> Result<Vec<Term>> {
        let mut seen: FxHashSet<Term> = FxHashSet::default();
        let (mut pending, mut summands) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            match self.op(term) {
                _ if !seen.insert(term) => {}
                Op::Zero | Op::Sum => pending.extend(self.children(term).iter().rev()),
                Op::Name(_) | Op::Generated(_) | Op::Faulty(_) => pending.push(self.definition(term)?),
                Op::Deferred(number) if let Some(query) = query => {
                    pending.push(self.definitions().summands(self, number, query)?);
                }
                Op::Rec => {
                    self.check_budget()?;
                    pending.push(self.substitute(self.child(term, 0), term));
                }
                _ => summands.push(term),
            }
        }
        Ok(summands)
    }

    /// Looks through `+`, `sense` and names. A name has a definition only if its calls come to prefixes, so this ends.
    pub fn head(&mut self, process: Term) -> Result<Head> {
        let op = self.op(process);
        let parts = match op {
            Op::Receive(message) => return Ok(Head { messages: Rc::new([message]), senses: false }),
            _ if self.names.heads.contains_key(&process) => return Ok(self.names.heads[&process].clone()),
            Op::Sum | Op::Sense(_) => self.children(process).to_vec(),
            Op::Name(_) | Op::Deferred(_) | Op::Faulty(_) => vec![self.definition(process)?],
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
