//! `rcnt linearize`, and checking what it prints.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::aodv;
use crate::groups::all_proved;
use crate::runner::{Runner, expect, expect_exit, in_repository, rcnt};
use crate::table::count;

pub fn linearize(runner: &mut Runner) -> Result<()> {
    let queue: PathBuf = in_repository("tests/cases/linear/queue.rcnt");
    print(runner, "queue, `Room` 1000", &queue, &["N", "--set", "Room=1000"], 3)?;
    let form: PathBuf = print(runner, "queue, `Room` 9", &queue, &["N"], 3)?;
    check(runner, &form)?;

    // The numbers of summands are rcnt's own. It is the lemmas that show the forms right.
    let three: PathBuf = aodv::script(runner, 3, "")?;
    let form: PathBuf = print(runner, "AODV, 3 nodes", &three, &["Two"], 172)?;
    check(runner, &form)?;
    let form: PathBuf = print(runner, "AODV, 3 nodes, `--nodes`", &three, &["Two", "--nodes"], 26)?;
    check(runner, &form)?;
    print(runner, "AODV, 3 nodes, `--format mcrl2`", &three, &["Two", "--format", "mcrl2"], 172)?;
    let six: PathBuf = aodv::script(runner, 6, "")?;
    print(runner, "AODV, 6 nodes", &six, &["Two"], 1_682)?;
    Ok(())
}

/// Gives the file that holds the output.
fn print(runner: &mut Runner, name: &str, script: &Path, options: &[&str], summands: u64) -> Result<PathBuf> {
    let form: PathBuf = runner.scratch("linear_form");
    runner.job(name, rcnt("linearize", script).args(options).arg("-o").arg(&form), |run| {
        expect_exit(run, 0)?;
        let text: String = fs::read_to_string(&form)?;
        let heading: &str = text.lines().find(|line| line.contains("The linear form")).ok_or("no heading")?;
        let found: &str = heading.rsplit(' ').nth(1).ok_or("no count")?;
        expect("summands", found, &count(summands))?;
        Ok(format!("{found} summands, {} lines", count(text.lines().count() as u64)))
    })?;
    Ok(form)
}

fn check(runner: &mut Runner, form: &Path) -> Result<()> {
    runner.job("`check` of that", rcnt("check", form).args(["--format", "json"]), all_proved).map(drop)
}
