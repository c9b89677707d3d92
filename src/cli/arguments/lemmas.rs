//! The options of the commands that give verdicts.

use super::shared::{Constants, Explain, Memory, Search, Size};
use crate::trusted::induction::Solver;
use clap::{Args, ValueEnum};
use std::path::PathBuf;

#[derive(Args)]
pub struct Check {
    /// The scripts; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Check only this lemma, and those that it cites; may be repeated
    #[arg(long = "lemma", value_name = "NAME")]
    pub lemmas: Vec<String>,

    /// Show each derivation, witness, or table of obligations
    #[arg(long, value_enum, value_name = "DETAIL", num_args = 0..=1, require_equals = true, default_missing_value = "brief")]
    pub explain: Option<Explain>,

    /// The form of the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: CheckFormat,

    #[command(flatten)]
    pub search: Search,

    /// The same seed gives the same hunt, on any number of threads
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,

    /// Trust this installed solver with the obligations of inductions [default: the built-in one, which is checked]
    #[arg(long, value_enum, value_name = "NAME", conflicts_with = "certificate")]
    pub solver: Option<SolverName>,

    /// Write the proofs of one script to OUT, for `rcnt verify`
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,

    #[command(flatten)]
    pub size: Size,

    #[command(flatten)]
    pub memory: Memory,

    #[command(flatten)]
    pub constants: Constants,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SolverName {
    Z3,
    Cvc5,
}

impl From<SolverName> for Solver {
    fn from(name: SolverName) -> Solver {
        match name {
            SolverName::Z3 => Solver::Z3,
            SolverName::Cvc5 => Solver::Cvc5,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CheckFormat {
    /// A line for each lemma
    Text,
    /// One object, with lemmas and diagnostics
    Json,
    /// For Graphviz: each failing topology, and the run on it
    Dot,
    /// A document for pdflatex
    Latex,
    /// One page for a browser, with all derivations and counterexamples
    Html,
    /// For an SMT solver: the obligations of each induction. Nothing is checked
    Smtlib,
}

#[derive(Args)]
pub struct Verify {
    /// The script; `-` is standard input
    pub file: PathBuf,

    /// A file written by `rcnt check --certificate`
    pub certificate: PathBuf,

    /// Verify only this lemma; may be repeated
    #[arg(long = "lemma", value_name = "NAME")]
    pub lemmas: Vec<String>,

    #[command(flatten)]
    pub size: Size,

    #[command(flatten)]
    pub memory: Memory,

    #[command(flatten)]
    pub constants: Constants,
}
