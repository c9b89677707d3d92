//! Small scripts whose cost could run away.

use std::path::PathBuf;

use crate::Result;
use crate::groups::all_proved;
use crate::runner::{Runner, expect_exit, in_repository, rcnt};

pub fn growth(runner: &mut Runner) -> Result<()> {
    for (model, constant) in [("sensing_summands", "N=23"), ("many_instances", "K=1000")] {
        let name: String = format!("{model}, {constant}");
        runner.job(&name, rcnt("check", &path(model)).args(["--format", "json", "--set", constant]), all_proved)?;
    }
    for (model, culprit) in [("endless_counter", "`A.sn`"), ("endless_queue", "`B.q`")] {
        runner.job(model, &mut rcnt("check", &path(model)), |run| {
            expect_exit(run, 3)?;
            if !run.stderr.contains(culprit) {
                return Err(format!("the limit does not name {culprit}").into());
            }
            Ok(format!("a limit that names {culprit}"))
        })?;
    }
    Ok(())
}

fn path(model: &str) -> PathBuf {
    in_repository(&format!("benches/models/{model}.rcnt"))
}
