//! A prover for RCNT, Ghassemi and Fokkink's process algebra of mobile ad hoc networks with reliable local
//! broadcast. Load a [`Script`], then [`check`](Script::check) its lemmas, or
//! [`normalize`](Script::normalize) or [`linearize`](Script::linearize) a term.
//!
//! ```
//! use rcnt::{Script, Status};
//!
//! let script = Script::from_text(
//!     "locations A, B;  messages data;  actions deliver;
//!      proc P = sense(B, snd(data).P, 0);
//!      proc Q = rcv(data).deliver.Q;
//!      net Pair = abstract(Msg, encap(Msg, [[P]]@A || [[Q]]@B));
//!      lemma pair: Pair = rec X . ({A -> B}, tau).({}, deliver).X;",
//! )?;
//!
//! let lemmas = script.check()?;
//! assert_eq!(lemmas[0].name, "pair");
//! assert_eq!(lemmas[0].status, Status::Proved);
//!
//! let form = script.normalize("Pair")?;
//! assert_eq!((form.states, form.transitions), (2, 3));
//!
//! let equation = script.linearize("Pair")?;
//! assert_eq!(equation.summands, 3);
//! assert_eq!(Script::from_text(&equation.script)?.check()?[0].status, Status::Proved);
//! # Ok::<(), rcnt::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod api;
mod cli;
mod editor;
mod report;
mod script;
mod search;
#[cfg(test)]
mod seeded_tests;
mod simulator;
mod support;
mod trusted;

pub use api::{Error, Lemma, LinearForm, NormalForm, Script};
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use script::Status;
