//! The options of the commands that give a term in another form.

use super::shared::{Constants, Explain, Memory, Size, links_up};
use clap::{Args, ValueEnum};
use std::path::PathBuf;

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
