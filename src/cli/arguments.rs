//! The command line's grammar.

use crate::report::derivation::chain::Detail;
use crate::simulator::MOST_RANDOM_STEPS;
use crate::support::limits::DEFAULT_STATES;
use crate::support::memory;
use crate::trusted::induction::Solver;
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;
use unicode_normalization::UnicodeNormalization;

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
  3  a limit was reached, and nothing is refuted or unproved"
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
  rcnt check routing.rcnt --lemma no_loops --hunt --seed 7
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

#[derive(Args)]
pub struct Size {
    /// Give up after N states
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STATES as u32, value_parser = clap::value_parser!(u32).range(1..=1 << 30))]
    pub max_states: u32,

    /// Use up to N threads; the output is the same for any N [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args)]
pub struct Memory {
    /// Give up at this much memory, such as 500M or 2G [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<usize>,
}

#[derive(Args)]
pub struct Constants {
    /// Give a `const` of the script another value, as in `--set Room=4`; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub values: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() && !value.trim().is_empty() => {
            Ok((name.trim().nfc().collect(), value.to_owned()))
        }
        _ => Err("write a name, `=` and a value, as in Room=4".to_owned()),
    }
}

/// Units are powers of 1024, however they are spelt.
fn bytes(text: &str) -> Result<usize, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[number.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let (Some(number), Some(shift)) = (number.trim().parse::<f64>().ok().filter(|number| number.is_finite()), shift)
    else {
        return Err("write a number and one of the units K, M, G and T, as in 500M or 1.5G".to_owned());
    };
    match (number * (1u64 << shift) as f64) as usize {
        bytes if bytes < memory::LEAST => Err(format!("the least is {}M; mind the unit", memory::LEAST >> 20)),
        bytes => Ok(bytes),
    }
}

#[derive(Args)]
pub struct Check {
    /// The scripts; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Check only this lemma, and those that it cites; may be repeated
    #[arg(long = "lemma", value_name = "NAME")]
    pub lemmas: Vec<String>,

    /// Show each derivation, set of obligations or witness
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

#[derive(Args)]
pub struct Search {
    /// Stop at the first failure of a claim with `|=` or `<=`, without counting the topologies that fail
    #[arg(long)]
    pub first: bool,

    /// Seek the failure of each formula in random runs alone, with up to MOVES moves [default: 1000000]
    #[arg(long, value_name = "MOVES", num_args = 0..=1, require_equals = true, value_parser = clap::value_parser!(u64).range(1..=1 << 48))]
    pub hunt: Option<Option<u64>>,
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
pub enum Explain {
    /// Each node is expanded once, and steps of one kind are one line
    Brief,
    /// One axiom a step, with what it was applied to
    Full,
}

impl From<Explain> for Detail {
    fn from(explain: Explain) -> Detail {
        match explain {
            Explain::Brief => Detail::Brief,
            Explain::Full => Detail::Full,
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
pub struct Expand {
    /// The script; `-` is standard input
    pub file: PathBuf,

    /// A network term, such as a `net` name
    pub term: String,

    /// Show the derivation
    #[arg(long, value_enum, value_name = "DETAIL", num_args = 0..=1, require_equals = true, default_missing_value = "brief")]
    pub explain: Option<Explain>,

    #[command(flatten)]
    pub memory: Memory,

    #[command(flatten)]
    pub constants: Constants,
}

#[derive(Args)]
#[command(mut_arg("threads", |threads| threads.help("Has no effect: `normalize` runs on one thread")))]
pub struct Normalize {
    #[command(flatten)]
    pub subject: Expand,

    /// Give the smallest linear specification
    #[arg(long, alias = "minimise")]
    pub minimize: bool,

    /// Skip the kernel: faster, but the result is not proved
    #[arg(long, conflicts_with = "explain")]
    pub no_proof: bool,

    /// The form of the result
    #[arg(long, value_enum, default_value = "rcnt")]
    pub format: NormalFormat,

    /// With `--format aut`: the name of the unconstrained silent step; mCRL2 reads `tau` (the default), CADP `i`
    #[arg(long, value_name = "NAME")]
    pub silent: Option<String>,

    /// With `--format aut`: keep one topology, whose other links are down, and print plain actions
    #[arg(long, value_name = "CONSTRAINT", value_parser = links_up)]
    pub topology: Option<String>,

    #[command(flatten)]
    pub size: Size,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum NormalFormat {
    /// A whole script that `check` accepts
    Rcnt,
    /// One closed term of 0, prefix, + and rec
    Term,
    /// The numbers of states and transitions, as JSON
    Stats,
    /// States and transitions, as JSON
    Json,
    /// For mCRL2 and CADP
    Aut,
    /// For Graphviz
    Dot,
    /// A document for pdflatex
    Latex,
    /// One page for a browser, to walk the states and switch links
    Html,
}

#[derive(Args)]
pub struct Linearize {
    /// The script; `-` is standard input
    pub file: PathBuf,

    /// Nodes under `||` or `par`, inside any `encap` and `abstract`; or a `net` name for such a term
    pub term: String,

    /// Give one linear process for each kind of node, and their composition
    #[arg(long)]
    pub nodes: bool,

    /// The form of the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: LinearFormat,

    /// With `--format mcrl2`: keep these links up and all others down, where the nodes would move freely
    #[arg(long, value_name = "CONSTRAINT", value_parser = links_up)]
    pub topology: Option<String>,

    #[command(flatten)]
    pub memory: Memory,

    #[command(flatten)]
    pub constants: Constants,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LinearFormat {
    /// A script, with a lemma that `check` can prove
    #[value(alias = "rcnt")]
    Text,
    /// A document for pdflatex
    Latex,
    /// A specification for mcrl22lps
    Mcrl2,
}

#[derive(Args)]
pub struct Simulate {
    /// The script; with `--random`, `-` is standard input
    pub file: PathBuf,

    /// A network term, such as a `net` name
    #[arg(required_unless_present = "lemma", conflicts_with_all = ["first", "hunt"])]
    pub term: Option<String>,

    /// Check this lemma, and open its counterexample
    #[arg(long, value_name = "NAME", conflicts_with_all = ["term", "topology", "random"])]
    pub lemma: Option<String>,

    #[command(flatten)]
    pub search: Search,

    /// The links that are up at the start [default: all; with `--random`, the nodes move]
    #[arg(long, value_name = "CONSTRAINT", value_parser = links_up)]
    pub topology: Option<String>,

    /// Print a run of N random moves, and read no commands
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=MOST_RANDOM_STEPS as i64))]
    pub random: Option<u32>,

    /// The same seed gives the same random choices [default: a new one; for a hunt, 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,

    /// With `--random`: the form of the run
    #[arg(long, value_enum, default_value = "text", requires = "random")]
    pub format: RunFormat,

    #[command(flatten)]
    pub size: Size,

    #[command(flatten)]
    pub memory: Memory,

    #[command(flatten)]
    pub constants: Constants,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum RunFormat {
    /// Each move in words, with what it changed
    Text,
    /// The start, and each move with the state after it
    Json,
    /// One page for a browser
    Html,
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

#[derive(Args)]
pub struct Lsp {
    /// The time that each lemma gets in the background; with 0, lemmas are checked only on request
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    pub budget: Duration,

    /// Exit when this process has gone; many editors pass it
    #[arg(long = "clientProcessId", value_name = "ID")]
    pub editor_process: Option<u32>,

    /// Has no effect; many editors pass it
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,

    #[command(flatten)]
    pub size: Size,

    #[command(flatten)]
    pub memory: Memory,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "write a number of seconds, as in 2 or 0.5".to_owned())
}

/// `--topology` leaves all other links down, so it may be written as after `under`: `only {A - B}`.
fn links_up(text: &str) -> std::result::Result<String, std::convert::Infallible> {
    let links = text.trim_start().strip_prefix("only").map(str::trim_start);
    Ok(links.filter(|links| links.starts_with('{')).unwrap_or(text).to_owned())
}
