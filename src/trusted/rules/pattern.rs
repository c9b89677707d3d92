//! The language in which axioms are stated.

use crate::trusted::term::{Action, Address, Constraint, Message, MessageSet, Op, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableSort {
    Net,
    NetName,
    Proc,
    ProcName,
    Constraint,
    Action,
    Message,
    Messages,
    Address,
}

/// The value of a variable, or of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    Term(Term),
    Constraint(Constraint),
    Action(Action),
    Message(Message),
    Messages(MessageSet),
    Address(Address),
}

macro_rules! conversions {
    ($($variant:ident($type:ty)),*) => {$(
        impl From<$type> for Argument {
            fn from(value: $type) -> Argument {
                Argument::$variant(value)
            }
        }
    )*};
}

conversions!(
    Term(Term),
    Constraint(Constraint),
    Action(Action),
    Message(Message),
    Messages(MessageSet),
    Address(Address)
);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Variable(usize),
    Exactly(Argument),
    /// An operator that has no variable among its parameters.
    Node(Op, Vec<Pattern>),
    Call(Function, Vec<Pattern>),
    /// `sum m: messages . body`, where `m` is the variable after the axiom's own.
    SumOver(Box<Pattern>, Box<Pattern>),
}

/// `kernel::instance` gives each its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    // Operators, with their parameters before their operands.
    Prefix,
    Snd,
    Rcv,
    Do,
    Sense,
    Deploy,
    Local,
    Restrict,
    Hide,
    Abstract,
    Encap,
    // Parts of labels.
    Nsnd,
    Nrcv,
    NoLinks,
    LinkUp,
    LinkDown,
    // Functions.
    Union,
    Known,
    Hidden,
    HiddenLinks,
    MessagesOf,
    Outside,
    Minus,
    Definition,
    Substitute,
    If,
    // Conditions.
    And,
    Or,
    Not,
    Equal,
    WellFormed,
    Includes,
    NoLinkFrom,
    Communicates,
    Has,
    Disjoint,
    OnlyActions,
    BlindTo,
    Senses,
    OccursIn,
    AllInclude,
    SilentlyReaches,
    Serial,
}

impl Function {
    pub fn named(name: &str) -> Option<Function> {
        Some(match name {
            "sense" => Function::Sense,
            "local" => Function::Local,
            "hide" => Function::Hide,
            "abstract" => Function::Abstract,
            "encap" => Function::Encap,
            "nsnd" => Function::Nsnd,
            "nrcv" => Function::Nrcv,
            "union" => Function::Union,
            "known" => Function::Known,
            "hidden" => Function::Hidden,
            "hidden_links" => Function::HiddenLinks,
            "Message" => Function::MessagesOf,
            "outside" => Function::Outside,
            "minus" => Function::Minus,
            "definition" => Function::Definition,
            "substitute" => Function::Substitute,
            "if" => Function::If,
            "well_formed" => Function::WellFormed,
            "includes" => Function::Includes,
            "no_link_from" => Function::NoLinkFrom,
            "communicates" => Function::Communicates,
            "has" => Function::Has,
            "disjoint" => Function::Disjoint,
            "only_actions" => Function::OnlyActions,
            "blind_to" => Function::BlindTo,
            "senses" => Function::Senses,
            "occurs_in" => Function::OccursIn,
            "all_include" => Function::AllInclude,
            "silently_reaches" => Function::SilentlyReaches,
            "serial" => Function::Serial,
            _ => return None,
        })
    }
}
