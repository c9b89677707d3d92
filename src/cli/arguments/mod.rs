//! The command line's grammar.

mod interactive;
mod lemmas;
mod shared;
mod terms;

pub use interactive::{Lsp, RunFormat, Simulate};
pub use lemmas::{Check, CheckFormat, Verify};
pub use shared::{Constants, Explain, Memory, Search, Size};
pub use terms::{Expand, LinearFormat, Linearize, NormalFormat, Normalize};

use clap::{ColorChoice, Parser, Subcommand};
use std::path::PathBuf;

/// A prover for RCNT, the process algebra of mobile ad hoc networks with reliable local broadcast
#[derive(Parser)]
#[command(
    name = "rcnt",
    version,
    after_help = "\
Examples:
  rcnt check proofs/routing.rcnt
  rcnt check proofs/routing.rcnt --lemma no_delivery --explain
  rcnt normalize proofs/routing.rcnt N --minimize

Exit status:
    0  all proved
    1  a lemma is refuted or unproved, or a certificate is rejected
    2  invalid input or usage
    3  a limit was reached, and nothing is refuted or unproved
  141  the reader of the output has left"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// When to use colour; `auto` also heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub color: ColorChoice,

    /// Write the result to FILE, all at once, instead of to standard output
    #[arg(short, long, global = true, value_name = "FILE", display_order = 99)]
    pub output: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check every lemma of the scripts, going on after a failure
    #[command(after_help = "\
Examples:
  rcnt check routing.rcnt
  rcnt check routing.rcnt --lemma scenario --explain
  rcnt check tree.rcnt --hunt --seed 7
  rcnt check routing.rcnt --lemma scenario --format dot | dot -Tsvg > run.svg
  rcnt check routing.rcnt --format html -o report.html
  rcnt check routing.rcnt --certificate routing.cert")]
    Check(Check),

    /// Print the first steps of a term as one equation
    #[command(after_help = "Examples:\n  rcnt expand routing.rcnt N\n  rcnt expand routing.rcnt '[[P]]@A' --explain")]
    Expand(Expand),

    /// Give the normal form of a term, with one equation for each state
    #[command(
        alias = "normalise",
        after_help = "\
Examples:
  rcnt normalize routing.rcnt N --minimize
  rcnt normalize routing.rcnt N --no-proof --format stats
  rcnt normalize routing.rcnt N --format aut --topology '{A -> C, C -> B}' -o n.aut"
    )]
    Normalize(Normalize),

    /// Linearise a network of nodes: one equation with parameters, whatever the size of its sorts
    #[command(
        alias = "linearise",
        after_help = "\
Examples:
  rcnt linearize routing.rcnt N
  rcnt linearize routing.rcnt N --nodes
  rcnt linearize routing.rcnt N --format mcrl2 --topology '{A - C, C - B}' -o n.mcrl2"
    )]
    Linearize(Linearize),

    /// Try a network out step by step, or step through a lemma's counterexample
    #[command(after_help = "\
Examples:
  rcnt simulate routing.rcnt N
  rcnt simulate routing.rcnt N --topology '{A -> C, C -> B}'
  rcnt simulate routing.rcnt --lemma no_delivery
  rcnt simulate routing.rcnt N --random 30 --seed 1 --format html -o run.html

Commands are typed, or read from a pipe; `help` lists them.")]
    Simulate(Simulate),

    /// Recheck the lemmas of a script from a certificate, with no search
    #[command(after_help = "Examples:\n  rcnt verify routing.rcnt routing.cert")]
    Verify(Verify),

    /// Show the axioms, their side conditions, and how each differs from the paper
    #[command(after_help = "Examples:\n  rcnt axioms\n  rcnt axioms Dep3\n  rcnt axioms TRes")]
    Axioms {
        /// An axiom, or a family such as Dep
        name: Option<String>,
    },

    /// Serve an editor, by the Language Server Protocol on standard input and output
    #[command(after_help = "Examples:\n  rcnt lsp\n  rcnt lsp --budget 10")]
    Lsp(Lsp),

    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  rcnt completions bash > ~/.local/share/bash-completion/completions/rcnt")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
