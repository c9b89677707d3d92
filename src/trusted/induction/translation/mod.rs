//! From checked code to the logic. In the model that a real state gives, each term has the value that its code has.
//!
//! Evaluation gives a value and a *check*: a formula that is false if the evaluation may reach an error. Past an
//! error, and in a branch that is not taken, values are arbitrary. No value holds `?`: what could make one is refused.
//!
//! | File | Job |
//! |---|---|
//! | `context` | Fresh symbols, their axioms, quantifiers, and the addresses with their order |
//! | `value`, `collections` | Values as terms |
//! | `sorts`, `layout` | All values of a sort, and an unknown one |
//! | `frame`, `expression`, `operators`, `binders` | Expressions and formulas |
//! | `topology` | Links, paths and `under` |
//! | `passage` | The stages of a summand |
//! | `nodes`, `steps`, `reading` | States, steps, and what a formula sees of a state |
//! | `premises` | Where each premise was asked, for the warnings |

mod binders;
mod collections;
mod context;
mod expression;
mod frame;
mod layout;
mod nodes;
mod operators;
mod passage;
mod premises;
mod reading;
mod sorts;
mod steps;
mod topology;
mod value;

pub use context::{Context, Vocabulary, refusal};
pub use frame::{Frame, Stance};
pub use layout::Layout;
pub use nodes::{Nodes, State};
pub use premises::Premise;
pub use reading::Point;
pub use steps::{Step, Stepper};
pub use topology::{Radio, Topology};
pub use value::Symbolic;
