//! Formulas that move the nodes, beside a checker that is written for one protocol.

use std::env;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use crate::Result;
use crate::aodv::script;
use crate::groups::timed_failing;
use crate::runner::{Runner, expect, expect_exit, rcnt};

/// With this argument the benchmark runs the yardstick alone, so that it is measured as rcnt is.
pub const YARDSTICK: &str = "--yardstick";

const NO_LOOPS: &str = "One |= always(Any + Move, loop_free) under symmetric";

/// The number of nodes, a claim, its topologies, and those that fail. The counts come from independent models.
const OTHER_CLAIMS: [(usize, &str, u64, u64); 4] = [
    (3, "Two |= always(Any + Move, loop_free) under symmetric", 8, 0),
    (3, "Two |= always(Any + Move, inevitably(quiet)) under symmetric", 8, 0),
    (3, "Mistaken |= always(Any + Move, loop_free) under symmetric", 8, 8),
    (3, "Mistaken |= always(after(LinkDown, always(loop_free))) under symmetric", 8, 2),
];

pub fn moving(runner: &mut Runner) -> Result<()> {
    let yardstick: Option<Duration> =
        runner.job("4 nodes, the yardstick", Command::new(env::current_exe()?).arg(YARDSTICK), |run| {
            expect_exit(run, 0)?;
            expect("states, and those with a loop", run.stdout.trim(), "218263 0")?;
            Ok("218,263 states, none with a loop".to_owned())
        })?;
    if let (Some(own), Some(yardstick)) = (claim(runner, 4, NO_LOOPS, 64, 0)?, yardstick) {
        let ratio: f64 = own.div_duration_f64(yardstick);
        runner.note(format!("On four moving nodes, rcnt takes {ratio:.1} times as long as the yardstick."));
    }
    let four_nodes: PathBuf = script(runner, 4, &format!("lemma claim: {NO_LOOPS};"))?;
    timed_failing(runner, "The same, `--threads 1`", rcnt("check", &four_nodes).args(["--threads", "1"]), 64, 0)?;
    five_nodes(runner)?;
    for (nodes, text, topologies, failing) in OTHER_CLAIMS {
        claim(runner, nodes, text, topologies, failing)?;
    }
    Ok(())
}

fn claim(runner: &mut Runner, nodes: usize, claim: &str, topologies: u64, failing: u64) -> Result<Option<Duration>> {
    let script: PathBuf = script(runner, nodes, &format!("lemma claim: {claim};"))?;
    timed_failing(runner, &format!("{nodes} nodes, `{claim}`"), &mut rcnt("check", &script), topologies, failing)
}

/// The states are too many, so this is the time that it takes to say so.
fn five_nodes(runner: &mut Runner) -> Result<()> {
    let script: PathBuf = script(runner, 5, &format!("lemma claim: {NO_LOOPS};"))?;
    runner.job(&format!("5 nodes, `{NO_LOOPS}`"), rcnt("check", &script).args(["--format", "json"]), |run| {
        let report: Value = serde_json::from_str(&run.stdout)?;
        expect("status", &report["lemmas"][0]["status"], &Value::from("limit"))?;
        expect_exit(run, 3)?;
        Ok("limit".to_owned())
    })?;
    Ok(())
}
