//! Finding faults: the first failure, and random runs where no search of all states can finish.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use crate::Result;
use crate::measure::Run;
use crate::runner::{Runner, expect_exit, in_repository, rcnt};

const SEEDS: u64 = 20;
const SEEDS_OF_A_RARE_FAULT: u64 = 5;

pub fn hunt(runner: &mut Runner) -> Result<()> {
    let model = |name: &str| -> PathBuf { in_repository(&format!("benches/models/hunt/{name}.rcnt")) };
    let waiting: PathBuf = in_repository("tests/cases/hunt/waits_for_count.rcnt");
    runner.job("`waits_for_count --first`", check(&waiting).arg("--first"), told)?;
    for name in ["aodv_8", "tree_10", "tree_20"] {
        runner.job(&format!("`{name}`, plain"), &mut check(&model(name)), told)?;
        seeds(runner, name, &model(name))?;
    }
    for seed in 1..=SEEDS_OF_A_RARE_FAULT {
        let mut command: Command = check(&model("self_entry"));
        command.args(["--hunt", "--seed", &seed.to_string()]);
        runner.job(&format!("`self_entry --hunt`, seed {seed}"), &mut command, |run| {
            told(run).or_else(|_| not_found(run))
        })?;
    }
    Ok(())
}

fn check(script: &Path) -> Command {
    let mut command: Command = rcnt("check", script);
    command.args(["--format", "json"]);
    command
}

/// One row for all seeds, with the median time. The result names the slowest, and the lengths of the witnesses.
fn seeds(runner: &mut Runner, name: &str, script: &Path) -> Result<()> {
    let (mut times, mut lengths, mut peak_bytes): (Vec<Duration>, Vec<usize>, u64) = Default::default();
    for seed in 1..=SEEDS {
        let run: Run = runner.once(check(script).args(["--hunt", "--seed", &seed.to_string()]))?;
        lengths.push(witness_length(&run).map_err(|error| format!("{name}, seed {seed}: {error}"))?);
        times.push(run.time);
        peak_bytes = peak_bytes.max(run.peak_bytes);
    }
    times.sort();
    lengths.sort();
    let (slowest, shortest, longest) = (times[times.len() - 1].as_secs_f64(), lengths[0], lengths[lengths.len() - 1]);
    let result: String = format!("all found, in at most {slowest:.1} s; witnesses of {shortest} to {longest} moves");
    runner.row(&format!("`{name} --hunt`, {SEEDS} seeds"), times[times.len() / 2], times.len(), peak_bytes, &result);
    Ok(())
}

fn first_lemma(run: &Run) -> Result<Value> {
    Ok(serde_json::from_str::<Value>(&run.stdout)?["lemmas"][0].take())
}

/// The scripts state their failures with `!|=`.
fn witness_length(run: &Run) -> Result<usize> {
    expect_exit(run, 0)?;
    Ok(first_lemma(run)?["witness"]["run"].as_array().ok_or("no witness")?.len())
}

fn told(run: &Run) -> Result<String> {
    let after: Option<String> =
        first_lemma(run)?["hunt"]["moves"].as_u64().map(|moves| format!(", after {moves} tried"));
    Ok(format!("a witness of {} moves{}", witness_length(run)?, after.unwrap_or_default()))
}

/// A hunt may miss a fault, and that is a result too.
fn not_found(run: &Run) -> Result<String> {
    expect_exit(run, 3)?;
    Ok(first_lemma(run)?["hunt"]["moves"]
        .as_u64()
        .map_or("`limit`".to_owned(), |moves| format!("not found in {moves} moves")))
}
