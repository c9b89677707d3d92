//! The symbolic summands of a network of nodes, read off the checked code. Nothing is evaluated.
//!
//! Expressions are read in a *frame*: the values of the variables in scope, by `Datum::Slot`. The frame of the whole
//! term holds the variables of its claim, and that of a path starts with the parameters of its place.
//!
//! A node takes any step of a path whose stages it passes. A send is one step with a receive of that message by each
//! other node that hears the sender and has one under the links that it senses. The rest stay as they are. A message
//! that no `encap` blocks can also arrive from `?`, with no send. Then the wrappers apply, innermost first.

mod paths;
mod shape;

pub use crate::trusted::theory::code::Effect;

use crate::support::stop::Result;
use crate::trusted::term::Sort;
use crate::trusted::theory::Program;
use crate::trusted::theory::code::{Binders, Call, Selected, TermCode};
use crate::trusted::theory::data_code::DataCode;
use std::sync::Arc;

/// Fails, with the place and the reason, unless the term is nodes under `||` or `par`, inside any `encap` and
/// `abstract`, and its processes have finitely many paths. The error has no `help`: that depends on the caller.
pub fn network(program: &Program, term: TermCode) -> Result<Network<'_>> {
    shape::network(program, term)
}

pub struct Network<'a> {
    /// Outermost first.
    pub wrappers: Vec<Wrapper<'a>>,
    pub groups: Vec<Group<'a>>,
    /// All that the starts of the groups lead to.
    pub places: Vec<Place<'a>>,
}

/// Its stages lead from the frame of the whole term to that of its items. They are `Let`s and `Call`s.
pub struct Wrapper<'a> {
    pub stages: Vec<Stage<'a>>,
    pub effect: Effect,
    pub items: &'a [Selected],
}

/// One `[[p]]@address` of the text. There is a node for every way through the stages, which lead from the frame of the
/// whole term and hold no `Sense`. Two nodes may have one address, and an address may have none.
pub struct Group<'a> {
    pub term: TermCode,
    pub stages: Vec<Stage<'a>>,
    /// It is an error if this is `?`.
    pub address: DataCode,
    pub start: Vec<Arrival<'a>>,
}

/// Where a node can be between two steps.
pub struct Place<'a> {
    pub control: Control,
    pub parameters: Vec<Parameter>,
    /// The length of the frame. Nothing reads a slot that is no parameter's.
    pub slots: usize,
    pub paths: Vec<Path<'a>>,
    /// The ways that end in `0`, but for the `else` of an `if`. They give no step, and can still reach an error.
    pub dead_ends: Vec<Vec<Stage<'a>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    /// A call of this definition.
    Process(usize),
    /// A prefix, `sense`, `sum` or `+` that is written behind a prefix or in a node. To a formula, such a node has
    /// reached a call if its values make the term that call, or a chain of prefixes that ends in it.
    Inside(TermCode),
    /// `0`.
    Stopped,
}

pub struct Parameter {
    pub name: Arc<str>,
    /// It holds every value that arrives without an error. An address here may be `?`.
    pub sort: Sort,
    pub slot: usize,
}

/// One way from a place to a prefix. All is evaluated in the order in which it stands here.
pub struct Path<'a> {
    pub stages: Vec<Stage<'a>>,
    /// The prefix. `Code::owner` gives the name of the handler that holds it.
    pub term: TermCode,
    pub action: Action<'a>,
    pub next: Vec<Arrival<'a>>,
}

/// `term` is where it is written. In its first operand, `Code::scope` names the variables that the stage adds.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub term: TermCode,
    pub kind: StageKind<'a>,
}

#[derive(Clone, Copy)]
pub enum StageKind<'a> {
    /// Adds a slot for each variable: with some value on a path, and in a group with every value, as often as a list has
    /// it. A sort gives `?` only inside a message.
    Choose(&'a Binders),
    /// Adds a slot.
    Let(DataCode),
    /// The arguments become the whole frame. It is an error if one is outside the sort of its parameter.
    Call(&'a Call),
    /// Goes on only if the condition has this value.
    Require(DataCode, bool),
    /// Goes on only if the link from this node to the address is up, or down. It is an error if the address is `?`.
    Sense(DataCode, bool),
}

#[derive(Clone, Copy)]
pub enum Action<'a> {
    Tau,
    /// It is an error if an argument is outside its sort.
    Internal(&'a Call),
    Send(DataCode),
    /// Of just this message. To receive any, the path chooses it first.
    Receive(DataCode),
}

/// One way to the next place. Of a list of arrivals, exactly one passes its stages, or one reaches an error.
/// They go on in the frame of the action or the address, with `Let`s and `Require`s, and with a last `Call` if the
/// place is a `Process`. The place's parameters are then in their slots.
pub struct Arrival<'a> {
    pub stages: Vec<Stage<'a>>,
    /// An index into `Network::places`.
    pub place: usize,
}
