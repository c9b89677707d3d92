//! What a script declares: addresses, messages, actions and the headers of definitions.

use super::data::tuples;
use super::{Address, FxIndexSet, Sort, Value};
use fixedbitset::FixedBitSet;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Message(u32);

impl Message {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An internal action with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Internal(u32);

/// A defined name with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageSet(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Process,
    Network,
    Specification,
}

/// The declaration of a message, an action or a definition.
#[derive(Clone, Debug)]
pub struct Family {
    pub name: Rc<str>,
    pub parameters: Vec<Sort>,
}

/// A member of a family.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instance {
    pub family: usize,
    pub arguments: Vec<Value>,
}

impl Instance {
    fn renamed(&self, old: Address, new: Address) -> Instance {
        let rename = |value: &Value| if *value == Value::Address(old) { Value::Address(new) } else { value.clone() };
        Instance { family: self.family, arguments: self.arguments.iter().map(rename).collect() }
    }
}

#[derive(Default)]
pub struct Signature {
    pub addresses: Vec<Rc<str>>,
    pub constants: Vec<Rc<str>>,
    pub actions: Vec<Family>,
    pub definitions: Vec<(Kind, Family)>,
    /// Every name that the script declares, which generated names must avoid.
    pub taken: rustc_hash::FxHashSet<Rc<str>>,
    /// The names of `forall` variables.
    pub variables: FxIndexSet<Rc<str>>,
    message_families: Vec<(Family, std::ops::Range<u32>)>,
    messages: FxIndexSet<Instance>,
    internals: FxIndexSet<Instance>,
    names: FxIndexSet<Instance>,
    message_sets: FxIndexSet<FixedBitSet>,
}

impl Signature {
    pub fn known_addresses(&self) -> Vec<Address> {
        (0..self.addresses.len() as u8).map(Address).collect()
    }

    /// The declared addresses, then `?`.
    pub fn all_addresses(&self) -> Vec<Address> {
        [self.known_addresses(), vec![Address::UNKNOWN]].concat()
    }

    /// Adds every member of the family to `Msg`. All addresses are declared by now.
    pub fn declare_message(&mut self, family: Family) {
        let addresses = self.all_addresses();
        let first = self.messages.len() as u32;
        let index = self.message_families.len();
        let members = tuples(family.parameters.iter().map(|sort| sort.values(&addresses)));
        self.messages.extend(members.into_iter().map(|arguments| Instance { family: index, arguments }));
        self.message_families.push((family, first..self.messages.len() as u32));
    }

    pub fn message_families(&self) -> impl ExactSizeIterator<Item = &Family> {
        self.message_families.iter().map(|(family, _)| family)
    }

    pub fn message_family(&self, family: usize) -> &Family {
        &self.message_families[family].0
    }

    pub fn messages_of(&self, family: usize) -> impl ExactSizeIterator<Item = Message> + use<> {
        self.message_families[family].1.clone().map(Message)
    }

    pub fn messages(&self) -> impl ExactSizeIterator<Item = Message> + use<> {
        (0..self.messages.len() as u32).map(Message)
    }

    /// `None` if an argument is outside its sort.
    pub fn message(&self, instance: &Instance) -> Option<Message> {
        self.messages.get_index_of(instance).map(|index| Message(index as u32))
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

    pub fn renamed_message(&self, message: Message, old: Address, new: Address) -> Message {
        // `Msg` holds every address, and `?`, in every place of sort `Loc`.
        self.message(&self.message_instance(message).renamed(old, new)).unwrap_or(message)
    }

    pub fn renamed_internal(&mut self, internal: Internal, old: Address, new: Address) -> Internal {
        self.internal(self.internal_instance(internal).renamed(old, new))
    }

    /// The messages that become `message` when `old` is renamed to `new`.
    pub fn preimages(&self, message: Message, old: Address, new: Address) -> Vec<Message> {
        let Instance { family, arguments } = self.message_instance(message);
        let choices = arguments.iter().map(|value| match value {
            Value::Address(address) if *address == old => vec![],
            Value::Address(address) if *address == new => vec![value.clone(), Value::Address(old)],
            _ => vec![value.clone()],
        });
        let member = |arguments: Vec<Value>| self.message(&Instance { family: *family, arguments });
        tuples(choices).into_iter().filter_map(member).collect()
    }

    pub fn message_set(&mut self, members: impl IntoIterator<Item = Message>) -> MessageSet {
        let mut bits = FixedBitSet::new();
        members.into_iter().for_each(|message| bits.grow_and_insert(message.0 as usize));
        MessageSet(self.message_sets.insert_full(bits).0 as u32)
    }

    pub fn has(&self, set: MessageSet, message: Message) -> bool {
        self.message_sets[set.0 as usize].contains(message.0 as usize)
    }

    pub fn members(&self, set: MessageSet) -> impl Iterator<Item = Message> {
        self.message_sets[set.0 as usize].ones().map(|index| Message(index as u32))
    }

    pub fn union(&mut self, first: MessageSet, second: MessageSet) -> MessageSet {
        let bits = &self.message_sets[first.0 as usize] | &self.message_sets[second.0 as usize];
        MessageSet(self.message_sets.insert_full(bits).0 as u32)
    }

    pub fn are_disjoint(&self, first: MessageSet, second: MessageSet) -> bool {
        self.message_sets[first.0 as usize].is_disjoint(&self.message_sets[second.0 as usize])
    }

    pub fn is_everything(&self, set: MessageSet) -> bool {
        let bits = &self.message_sets[set.0 as usize];
        bits.len() == self.messages.len() && bits.is_full()
    }
}
