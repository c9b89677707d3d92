//! Written recursive arguments: RSP, Fold and Cluster, on the equations that the cited lemmas and named rules give.
//!
//! `equations` finds an equation for each term, and `graph` does so for all that the sides lead to. `blocks` guesses
//! which of them are equal, `pairs` makes one system that both sides solve, and `conclude` hands that to the kernel.
//! If that fails, `missing` seeks the lemmas to add.

mod blocks;
mod conclude;
mod equations;
mod graph;
mod missing;
mod pairs;
mod solve;

pub use equations::is_expanded;
pub use missing::{Completion, completion};
pub use solve::{Argument, Outcome};
