//! Numbers for the messages, actions and names that one store has met.

use super::data::Value;
use super::declarations::{Declarations, Kind};
use super::selection::Selection;
use super::sort::{Sort, require_short_lists};
use super::{Address, FxIndexSet};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{FEW_VALUES, MESSAGES};
use crate::support::stop::{Result, Stop};
use crate::support::wording::{grouped, size_text};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Message(u32);

/// An internal action with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Internal(u32);

/// A defined name with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

/// The first argument of `encap` or `abstract`. That of `abstract` may hold internal actions too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageSet(u32);

/// A member of a family.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instance {
    pub family: usize,
    pub arguments: Rc<[Value]>,
}

pub struct Signature {
    pub declarations: Arc<Declarations>,
    /// The names of `forall` variables.
    pub variables: FxIndexSet<Arc<str>>,
    messages: FxIndexSet<Instance>,
    /// For each family that had to be listed, its messages.
    listed: FxHashMap<usize, Rc<[Message]>>,
    internals: FxIndexSet<Instance>,
    names: FxIndexSet<Instance>,
    message_sets: FxIndexSet<(Selection<Message>, Selection<Internal>)>,
}

impl std::ops::Deref for Signature {
    type Target = Declarations;

    fn deref(&self) -> &Declarations {
        &self.declarations
    }
}

impl Instance {
    fn renamed(&self, old: Address, new: Address) -> Option<Instance> {
        let arguments = self.arguments.iter().map(|value| value.renamed(old, new)).collect::<Option<_>>()?;
        Some(Instance { family: self.family, arguments })
    }
}

impl Signature {
    pub fn new(declarations: Arc<Declarations>) -> Signature {
        let mut signature = Signature {
            variables: declarations.network_variables.iter().cloned().collect(),
            declarations,
            messages: FxIndexSet::default(),
            listed: FxHashMap::default(),
            internals: FxIndexSet::default(),
            names: FxIndexSet::default(),
            message_sets: FxIndexSet::default(),
        };
        // Messages are shown in the order of their numbers. A few are best shown as they were declared.
        if signature.has_at_most_messages(FEW_VALUES) {
            (0..signature.message_names).for_each(|family| _ = signature.list_family(family));
        }
        signature
    }

    pub fn has_at_most_messages(&self, most: u128) -> bool {
        self.message_names as u128 <= most && self.count(&self.every_message()) <= most
    }

    /// Its arguments are in their sorts.
    pub fn message(&mut self, instance: Instance) -> Message {
        Message(self.messages.insert_full(instance).0 as u32)
    }

    /// The message that a value of sort `Msg` is.
    pub fn message_of(&mut self, value: Value) -> Option<Message> {
        let (family, arguments) = match value {
            Value::Constant(family) => (family as usize, Rc::default()),
            Value::Record(family, arguments) => (family as usize, arguments),
            _ => return None,
        };
        (family < self.message_names).then(|| self.message(Instance { family, arguments }))
    }

    pub fn message_value(&self, message: Message) -> Value {
        let Instance { family, arguments } = self.message_instance(message);
        if arguments.is_empty() {
            Value::Constant(*family as u32)
        } else {
            Value::Record(*family as u32, Rc::clone(arguments))
        }
    }

    pub fn internal(&mut self, instance: Instance) -> Internal {
        Internal(self.internals.insert_full(instance).0 as u32)
    }

    pub fn name(&mut self, instance: Instance) -> Name {
        Name(self.names.insert_full(instance).0 as u32)
    }

    pub fn message_instance(&self, message: Message) -> &Instance {
        &self.messages[message.0 as usize]
    }

    pub fn internal_instance(&self, internal: Internal) -> &Instance {
        &self.internals[internal.0 as usize]
    }

    pub fn name_instance(&self, name: Name) -> &Instance {
        &self.names[name.0 as usize]
    }

    pub fn kind(&self, name: Name) -> Kind {
        self.definitions[self.name_instance(name).family].0
    }

    pub fn brief_name(&self, name: Name) -> String {
        let Instance { family, arguments } = self.name_instance(name);
        self.brief_call(&self.definitions[*family].1.name, arguments)
    }

    /// All of `Msg` if there are few messages, and otherwise those that have occurred.
    #[cfg(test)]
    pub fn messages_met(&self) -> impl ExactSizeIterator<Item = Message> + use<> {
        (0..self.messages.len() as u32).map(Message)
    }

    pub fn every_message(&self) -> Selection<Message> {
        Selection { families: (0..self.message_names).collect(), members: Vec::new() }
    }

    /// A message with its family, as a `Selection` holds it.
    pub fn member(&self, message: Message) -> (usize, Message) {
        (self.message_instance(message).family, message)
    }

    fn count(&self, selection: &Selection<Message>) -> u128 {
        let sizes = selection.families.iter().map(|&family| self.constructors[family].size().with_unknown);
        sizes.fold(selection.members.len() as u128, u128::saturating_add)
    }

    /// In ascending order.
    pub fn list(&mut self, selection: &Selection<Message>) -> Result<Vec<Message>> {
        let count = self.count(selection);
        if count > MESSAGES {
            let mut families = selection.families.iter().map(|&family| &self.constructors[family]);
            let message = match families.find(|family| family.parameters.iter().any(Sort::is_endless)) {
                Some(family) => {
                    format!("this would list all messages from outside, and `{}` has no bound", family.name)
                }
                None => format!(
                    "this would list {} messages from outside, and the limit is {}",
                    size_text(count),
                    grouped(MESSAGES)
                ),
            };
            return Err(Stop::limit(
                message,
                "close the network with `encap(Msg, ...)`, so that a node is asked only about the messages that are sent",
            ));
        }
        require_short_lists(selection.families.iter().flat_map(|&family| &self.constructors[family].parameters))?;
        let mut messages: Vec<Message> = selection.members.iter().map(|&(_, message)| message).collect();
        for &family in &selection.families {
            messages.extend(self.list_family(family).iter());
        }
        messages.sort_unstable();
        Ok(messages)
    }

    fn list_family(&mut self, family: usize) -> Rc<[Message]> {
        if !self.listed.contains_key(&family) {
            let values = self.built_by(family as u32, true);
            let messages = values.into_iter().filter_map(|value| self.message_of(value)).collect();
            self.listed.insert(family, messages);
        }
        Rc::clone(&self.listed[&family])
    }

    /// `None` if that merges two keys of a map.
    pub fn renamed_message(&mut self, message: Message, old: Address, new: Address) -> Option<Message> {
        let renamed = self.message_instance(message).renamed(old, new)?;
        Some(self.message(renamed))
    }

    /// The message outside `hide(hidden, ..)`.
    pub fn hidden_message(&mut self, message: Message, hidden: Address) -> Result<Message> {
        let renamed = self.renamed_message(message, hidden, Address::UNKNOWN);
        renamed.ok_or_else(|| self.merged_keys(self.brief(&self.message_value(message)), hidden))
    }

    pub fn hidden_internal(&mut self, internal: Internal, hidden: Address) -> Result<Internal> {
        let instance = self.internal_instance(internal);
        match instance.renamed(hidden, Address::UNKNOWN) {
            Some(renamed) => Ok(self.internal(renamed)),
            None => {
                Err(self.merged_keys(self.brief_call(&self.actions[instance.family].name, &instance.arguments), hidden))
            }
        }
    }

    fn merged_keys(&self, value: String, hidden: Address) -> Stop {
        let hidden = self.address_name(hidden);
        Diagnostic::error(format!("hiding {hidden} merges two keys of a map in {value}"))
            .note("`hide` renames an address to `?` inside all values")
            .help("make the step silent with `abstract` inside the `hide`, or hide fewer addresses")
            .into()
    }

    /// The messages that become `message` when `hidden` is hidden.
    pub fn preimages(&mut self, message: Message, hidden: Address) -> Result<Vec<Message>> {
        let too_many = || {
            let message = format!("over {} messages become one when an address is hidden", grouped(MESSAGES));
            Stop::limit(message, "close the network with `encap(Msg, ...)` inside the `hide`")
        };
        let values = self.message_value(message).preimages(hidden, MESSAGES as usize).ok_or_else(too_many)?;
        Ok(values.into_iter().filter_map(|value| self.message_of(value)).collect())
    }

    pub fn select(&mut self, messages: Selection<Message>, actions: Selection<Internal>) -> MessageSet {
        let messages = messages.canonical(|family| self.constructors[family].size().with_unknown);
        let actions = actions.canonical(|family| self.actions[family].size().with_unknown);
        MessageSet(self.message_sets.insert_full((messages, actions)).0 as u32)
    }

    pub fn messages_in(&self, set: MessageSet) -> &Selection<Message> {
        &self.message_sets[set.0 as usize].0
    }

    pub fn actions_in(&self, set: MessageSet) -> &Selection<Internal> {
        &self.message_sets[set.0 as usize].1
    }

    pub fn has(&self, set: MessageSet, message: Message) -> bool {
        self.is_everything(set) || self.messages_in(set).has(self.member(message))
    }

    pub fn has_internal(&self, set: MessageSet, internal: Internal) -> bool {
        self.actions_in(set).has((self.internal_instance(internal).family, internal))
    }

    pub fn union(&mut self, first: MessageSet, second: MessageSet) -> MessageSet {
        let messages = self.messages_in(first).union(self.messages_in(second));
        let actions = self.actions_in(first).union(self.actions_in(second));
        self.select(messages, actions)
    }

    /// Whether they share no message.
    pub fn are_disjoint(&self, first: MessageSet, second: MessageSet) -> bool {
        self.messages_in(first).intersection(self.messages_in(second)).is_empty()
    }

    /// Whether it holds all messages.
    pub fn is_everything(&self, set: MessageSet) -> bool {
        self.messages_in(set).families.len() == self.message_names
    }
}
