//! The operational rules, and what is decided on them directly. Nothing here knows the axioms or the kernel.
//!
//! | Type | Gives |
//! |---|---|
//! | `Semantics` | The steps of a term: those that are no receives, or the receives of one message |
//! | `Faults` | With every list of steps: the links on which an error leaves it incomplete |
//! | `Graph` | The states of one network as vectors, with their steps, made on demand |
//! | `Exploration` | All states of some terms, as a linear specification |
//! | `Difference` | That two terms are not related by `=` or `~` |
//! | `LossyBisimilarity` | That two terms are related by `=` or `~` `under lossy` |
//! | `Game` | Whether one term refines another on one topology |

pub mod claim;
pub mod compose;
pub mod difference;
pub mod exploration;
mod fault;
pub mod game;
pub mod graph;
mod growth;
mod joint;
pub mod lossy;
pub mod modal;
mod node;
mod numbering;
pub mod skeleton;
mod stepper;
mod summands;

pub use fault::{Fault, Faults};
pub use joint::Joint;
pub use node::NodeStep;
pub use stepper::Semantics;
