//! What `hide` and `abstract` make of a label.

use super::{Action, Address, Constraint, Label, MessageSet, Terms};
use crate::support::stop::{Rejection, Result};

impl Terms {
    /// The label outside `hide(hidden, ..)`, as in Res2.
    pub fn hidden_label(&mut self, label: Label, hidden: Address) -> Result<Label> {
        let (links, action) = self.labels.parts(label);
        let links = self.hidden_links(links, action, hidden).ok_or(Rejection::IllSorted)?;
        let action = self.hidden_action(action, hidden)?;
        Ok(self.labels.label(links, action))
    }

    /// Whether the set holds the action, or the message that it sends or receives.
    pub fn selects(&self, set: MessageSet, action: Action) -> bool {
        match action {
            Action::Tau => false,
            Action::Internal(internal) => self.signature.has_internal(set, internal),
            Action::Send(message, _) | Action::Receive(message) => self.signature.has(set, message),
        }
    }

    pub fn hidden_action(&mut self, action: Action, hidden: Address) -> Result<Action> {
        let signature = &mut self.signature;
        Ok(match action {
            Action::Tau => Action::Tau,
            Action::Send(message, sender) => {
                let sender = if sender == hidden { Address::UNKNOWN } else { sender };
                Action::Send(signature.hidden_message(message, hidden)?, sender)
            }
            Action::Receive(message) => Action::Receive(signature.hidden_message(message, hidden)?),
            Action::Internal(internal) => Action::Internal(signature.hidden_internal(internal, hidden)?),
        })
    }

    pub fn hidden_links(&mut self, links: Constraint, action: Action, hidden: Address) -> Option<Constraint> {
        let is_sender = matches!(action, Action::Send(_, sender) if sender == hidden);
        let labels = &mut self.labels;
        let kept =
            labels.filtered(links, |literal| literal.link.to != hidden && (is_sender || literal.link.from != hidden));
        labels.moved(kept, hidden, Address::UNKNOWN)
    }
}
