//! What a step of a network does.

use super::{Address, Alphabet, Instance, Internal, Message, Signature};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    Tau,
    Internal(Internal),
    Send(Message, Address),
    Receive(Message),
}

impl Action {
    pub fn message(self) -> Option<Message> {
        match self {
            Action::Send(message, _) | Action::Receive(message) => Some(message),
            Action::Tau | Action::Internal(_) => None,
        }
    }

    /// Whether the constraint of a step with this action may have links from `?`.
    pub fn has_unknown_sender(self) -> bool {
        matches!(self, Action::Tau | Action::Receive(_) | Action::Send(_, Address::UNKNOWN))
    }
}

impl Signature {
    pub fn spell_action(&self, alphabet: &impl Alphabet, action: Action) -> String {
        let message = |message: Message| self.spell(alphabet, &self.message_value(message));
        match action {
            Action::Tau => alphabet.name("tau"),
            Action::Internal(internal) => {
                let Instance { family, arguments } = self.internal_instance(internal);
                self.spell_call(alphabet, &self.actions[*family].name, arguments)
            }
            Action::Send(sent, sender) => {
                format!("{}({}, {})", alphabet.name("nsnd"), message(sent), alphabet.name(self.address_name(sender)))
            }
            Action::Receive(received) => format!("{}({})", alphabet.name("nrcv"), message(received)),
        }
    }
}
