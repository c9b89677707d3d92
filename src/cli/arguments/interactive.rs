//! The options of the simulator and the language server.

use super::shared::{Constants, Memory, Search, Size, links_up};
use crate::simulator::MOST_RANDOM_STEPS;
use clap::{Args, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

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
#[command(mut_arg("threads", |threads| {
    threads.help("Use up to N threads [default: one in the background, and one for each core in a full check]")
}))]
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
