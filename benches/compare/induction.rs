//! Proofs for any number of nodes: by the built-in solver, from a certificate, and by z3 and cvc5 where installed.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::Result;
use crate::groups::{all_proved, certify};
use crate::measure::Run;
use crate::runner::{Runner, in_repository, rcnt};

const SCRIPTS: [&str; 7] = [
    "aodv.rcnt",
    "distance_vector.rcnt",
    "election.rcnt",
    "flooding.rcnt",
    "dsdv.rcnt",
    "spanning_tree.rcnt",
    "token.rcnt",
];

pub fn induction(runner: &mut Runner) -> Result<()> {
    let path = |name: &str| -> PathBuf { in_repository(&format!("proofs/any_size/{name}")) };
    for name in SCRIPTS {
        runner.job(&format!("{name}, built in"), rcnt("check", &path(name)).args(["--format", "json"]), all_proved)?;
    }
    certify(runner, SCRIPTS[0], &path(SCRIPTS[0]))?;
    for solver in ["z3", "cvc5"] {
        if Command::new(solver).arg("--version").output().is_err() {
            runner.note(format!("{solver} is not installed, so its jobs were left out."));
            continue;
        }
        for name in SCRIPTS {
            let mut command: Command = rcnt("check", &path(name));
            runner.job(&format!("{name}, {solver}"), command.args(["--format", "json", "--solver", solver]), tally)?;
        }
    }
    Ok(())
}

/// Another solver may leave a lemma open, and that is a result too.
fn tally(run: &Run) -> Result<String> {
    let document: Value = serde_json::from_str(&run.stdout)?;
    let lemmas: &Vec<Value> = document["lemmas"].as_array().ok_or("no lemmas")?;
    if lemmas.iter().any(|lemma| lemma["status"] == "refuted") {
        return Err("a true lemma is refuted".into());
    }
    Ok(format!("{} of {} proved", lemmas.iter().filter(|lemma| lemma["status"] == "proved").count(), lemmas.len()))
}
