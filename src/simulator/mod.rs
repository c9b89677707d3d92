//! Trying a network out, one step at a time, on the operational rules. Only the states of the run are ever made.
//!
//! | File | Job |
//! |---|---|
//! | `start` | The first state and topology |
//! | `steps` | The steps that a state has on a topology |
//! | `history` | The run so far, and the way back and forth along it |
//! | `random` | Runs chosen by a seed |
//! | `expression` | Expressions and formulas in the present state |
//! | `command` | Reading a line |
//! | `dialogue` | Carrying out a command, and answering in words |
//! | `node` | A node's state, laid out |
//!
//! Nothing here touches the terminal, or decides a verdict.

mod command;
mod dialogue;
mod expression;
mod history;
mod node;
mod random;
pub mod start;
mod steps;

pub use command::{Command, MOST_RANDOM_STEPS};

use crate::report::print::Printer;
use crate::report::witness::trace::{Trace, view_of};
use crate::script::{Prover, Unloadable};
use crate::search::normalize::require_evaluable;
use crate::search::story::Storyteller;
use crate::search::witness::Move;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{Declarations, Link};
use crate::trusted::topology::{Assumption, Topology};
use history::History;

pub struct Simulator {
    pub prover: Prover,
    /// The overrides with which the script was read.
    constants: Vec<(String, String)>,
    history: History,
    /// That of the lemma, if the run is one's.
    assumption: Assumption,
    storyteller: Storyteller,
    /// The steps that were listed last.
    choices: Vec<Move>,
    generator: fastrand::Rng,
}

/// Why a command was not carried out.
pub enum Refusal {
    /// Its places are in the prover's sources.
    Stop(Stop),
    /// An expression was at fault.
    Expression(Box<Unloadable>),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stop(stop)
    }
}

impl Simulator {
    /// At the start of `guide`, whose moves `next` follows.
    pub fn new(
        prover: Prover,
        constants: Vec<(String, String)>,
        guide: Trace,
        assumption: Assumption,
        seed: u64,
    ) -> Simulator {
        Simulator {
            prover,
            constants,
            history: History::new(guide),
            assumption,
            storyteller: Storyteller::default(),
            choices: Vec::new(),
            generator: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::brief(&self.prover.kernel.terms)
    }

    /// The run from the start to here.
    pub fn trace(&self) -> &Trace {
        self.history.trace()
    }

    /// A step that reaches an error in the script is not taken.
    fn take(&mut self, chosen: Move) -> Result<()> {
        if let Move::Step { target, .. } = chosen {
            match require_evaluable(&mut self.prover.kernel.terms, target) {
                Err(Stop::Invalid(error)) => {
                    let step = view_of(&self.printer(), &chosen).text;
                    return Err(error.note(format!("this step leads there: {step}")).into());
                }
                other => other?,
            }
        }
        self.history.take(chosen);
        Ok(())
    }

    fn change_topology(&mut self, after: Topology) {
        let (state, before) = self.history.point();
        self.history.take(Move::Change { state, before: before.clone(), after });
    }
}

/// Those between different addresses.
fn all_links(declarations: &Declarations) -> Vec<Link> {
    let addresses = declarations.known_addresses();
    let links = addresses.iter().flat_map(|&from| addresses.iter().map(move |&to| Link { from, to }));
    links.filter(|link| link.from != link.to).collect()
}

fn with_links(topology: &Topology, links: &[Link], up: bool) -> Topology {
    let others = topology.links().iter().filter(|link| !links.contains(link));
    Topology::new(others.chain(links.iter().filter(|_| up)).copied().collect())
}
