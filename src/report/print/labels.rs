//! The parts of a term that are no terms: values, messages, actions and constraints.

use super::Printer;
use crate::trusted::term::{
    Action, Address, Alphabet, Constraint, Family, Instance, Label, Literal, Message, MessageSet, Value,
};

impl Printer<'_> {
    pub fn address(&self, address: Address) -> String {
        self.name(self.signature().address_name(address))
    }

    pub fn value(&self, value: &Value) -> String {
        self.signature().spell(self, value)
    }

    fn set(&self, items: impl Iterator<Item = String>) -> String {
        self.braces(&items.collect::<Vec<String>>().join(", "))
    }

    pub(super) fn instance(&self, family: &Family, instance: &Instance) -> String {
        self.signature().spell_call(self, &family.name, &instance.arguments)
    }

    pub fn message(&self, message: Message) -> String {
        self.value(&self.signature().message_value(message))
    }

    /// For prose: with the names of its fields, which does not parse back.
    pub fn message_with_fields(&self, message: Message) -> String {
        let Instance { family, arguments } = self.signature().message_instance(message);
        let family = &self.signature().constructors[*family];
        let field = |(name, value): (&Option<_>, &Value)| match name.as_deref() {
            Some(name) => format!("{}: {}", self.name(name), self.value(value)),
            None => self.value(value),
        };
        let fields: Vec<String> = family.names.iter().zip(arguments.iter()).map(field).collect();
        if fields.is_empty() {
            self.name(&family.name)
        } else {
            format!("{}({})", self.name(&family.name), fields.join(", "))
        }
    }

    pub fn messages(&self, set: MessageSet) -> String {
        let signature = self.signature();
        let (messages, actions) = (signature.messages_in(set), signature.actions_in(set));
        let mut items: Vec<String> = Vec::new();
        // A set that only a law has made is written as briefly as it can be.
        let says_msg = self.terms.origins.says_msg.get(&set).copied().unwrap_or(!messages.is_empty());
        if says_msg && signature.is_everything(set) {
            items.push(self.name("Msg"));
        } else {
            items.extend(messages.families.iter().map(|&family| self.name(&signature.constructors[family].name)));
            items.extend(messages.members.iter().map(|&(_, message)| self.message(message)));
        }
        items.extend(actions.families.iter().map(|&family| self.name(&signature.actions[family].name)));
        items.extend(actions.members.iter().map(|&(_, internal)| self.action(Action::Internal(internal))));
        if items.len() == 1 { items.remove(0) } else { self.set(items.into_iter()) }
    }

    pub fn action(&self, action: Action) -> String {
        self.signature().spell_action(self, action)
    }

    pub fn literal(&self, literal: Literal) -> String {
        let arrow = match (literal.up, literal.multi_hop) {
            (true, false) => self.pick("->", "\\rightsquigarrow"),
            (false, false) => self.pick("-/>", "\\not\\rightsquigarrow"),
            (true, true) => self.pick("->*", "\\dashrightarrow"),
            (false, true) => self.pick("-/>*", "\\not\\dashrightarrow"),
        };
        format!("{} {arrow} {}", self.address(literal.link.from), self.address(literal.link.to))
    }

    pub fn literals(&self, literals: &[Literal]) -> String {
        self.set(literals.iter().map(|&literal| self.literal(literal)))
    }

    pub fn constraint(&self, constraint: Constraint) -> String {
        self.literals(self.terms.labels.literals(constraint))
    }

    pub fn label(&self, label: Label) -> String {
        let (constraint, action) = self.terms.labels.parts(label);
        format!("({}, {})", self.constraint(constraint), self.action(action))
    }
}

impl Alphabet for Printer<'_> {
    fn name(&self, name: &str) -> String {
        match name {
            "?" => self.pick("?", "{?}").to_owned(),
            "tau" => self.pick("tau", "\\tau").to_owned(),
            _ => self.identifier(name),
        }
    }

    fn braces(&self, inside: &str) -> String {
        format!("{}{inside}{}", self.pick("{", "\\{"), self.pick("}", "\\}"))
    }
}
