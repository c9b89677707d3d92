//! Times `rcnt` and a Maude baseline, checks each result, and prints a Markdown table.
//!
//! `cargo bench` runs every group, and `cargo bench -- WORD...` those whose name contains one of the words.
//! `RCNT_BENCH_LIMIT` gives the seconds after which a job is stopped; the default is 300.

mod aodv;
#[path = "../../tests/cli/editor/connection.rs"]
mod connection;
mod editor;
mod generate;
mod groups;
mod growth;
mod hunt;
mod induction;
mod linear;
mod maude;
mod measure;
mod moving;
mod relay;
mod runner;
mod table;
mod yardstick;

use std::env;
use std::error::Error;
use std::process::ExitCode;
use std::time::Duration;

use runner::Runner;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Group = (&'static str, fn(&mut Runner) -> Result<()>);

const GROUPS: [Group; 16] = [
    ("normalize", groups::normalize),
    ("threads", groups::threads),
    ("minimize", groups::minimize),
    ("linearize", linear::linearize),
    ("refinement", groups::refinement),
    ("aodv", aodv::aodv),
    ("moving", moving::moving),
    ("hunt", hunt::hunt),
    ("induction", induction::induction),
    ("check", groups::check),
    ("certificate", groups::certificate),
    ("rewrite", groups::rewrite),
    ("linear", groups::linear),
    ("growth", growth::growth),
    ("editor", editor::editor),
    ("maude", maude::compare),
];

const LIMIT_VARIABLE: &str = "RCNT_BENCH_LIMIT";
const DEFAULT_LIMIT: Duration = Duration::from_secs(300);

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    if arguments == [moving::YARDSTICK] {
        let (states, loops) = yardstick::explore();
        println!("{states} {loops}");
        return ExitCode::SUCCESS;
    }
    // `cargo test --all-targets` runs this target too, but only `cargo bench` passes the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let words: Vec<&str> = arguments.iter().map(String::as_str).filter(|word| !word.starts_with('-')).collect();
    match run(&words) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(words: &[&str]) -> Result<()> {
    let names: [&str; GROUPS.len()] = GROUPS.map(|(name, _)| name);
    if let Some(word) = words.iter().find(|word| !names.iter().any(|name| name.contains(**word))) {
        return Err(format!("no group matches `{word}`; the groups are {}", names.join(", ")).into());
    }
    let mut runner: Runner = Runner::new(limit()?)?;
    table::print_header();
    for (name, group) in GROUPS {
        if words.is_empty() || words.iter().any(|word| name.contains(word)) {
            runner.start_group(name);
            group(&mut runner)?;
        }
    }
    runner.finish()
}

fn limit() -> Result<Duration> {
    let Some(value) = env::var_os(LIMIT_VARIABLE) else { return Ok(DEFAULT_LIMIT) };
    match value.to_str().and_then(|text| text.parse::<u64>().ok()) {
        Some(seconds @ 1..) => Ok(Duration::from_secs(seconds)),
        _ => Err(format!("{LIMIT_VARIABLE} must be a whole number of seconds, at least 1").into()),
    }
}
