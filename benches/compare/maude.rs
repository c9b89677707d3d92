//! The baseline: Maude explores the same networks, with the model in `benches/maude`.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use crate::Result;
use crate::groups::{Proof, explore};
use crate::relay::{MODELS, Relay};
use crate::runner::{Runner, expect, expect_exit, in_repository};
use crate::table::{count, time};

pub fn compare(runner: &mut Runner) -> Result<()> {
    let version: String = match Command::new("maude").arg("--version").output() {
        Ok(output) => String::from_utf8_lossy(&output.stdout).trim().to_owned(),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            runner.note("The baseline was skipped: Maude is missing. Install it with `apt-get install maude`.".into());
            return Ok(());
        }
        Err(error) => return Err(format!("cannot run maude: {error}").into()),
    };
    let mut largest: Option<(&Relay, Duration)> = None;
    for model in &MODELS {
        let Some(time) = search(runner, model)? else { break };
        largest = Some((model, time));
    }
    // rcnt runs again here, so that both figures of the ratio are taken under the same load.
    if let Some((model, maude)) = largest
        && let Some(rcnt) = explore(runner, model, Proof::Skipped)?
    {
        runner.note(format!(
            "On {}, the largest model that Maude {version} finished, it took {:.1} times as long as rcnt with \
             `--no-proof`: {} against {}.",
            model.name(),
            maude.div_duration_f64(rcnt),
            time(maude),
            time(rcnt),
        ));
    }
    Ok(())
}

fn search(runner: &mut Runner, model: &Relay) -> Result<Option<Duration>> {
    let query: PathBuf = runner
        .script("search.maude", |out| writeln!(out, "search in RELAY-{} : network =>* never .\nquit", model.relays))?;
    let mut command: Command = Command::new("maude");
    command.args(["-no-banner", "-no-wrap", "-batch"]).arg(in_repository("benches/maude/relay.maude")).arg(query);
    runner.job(&format!("{}, Maude `search`", model.name()), &mut command, |run| {
        expect_exit(run, 0)?;
        expect("states", statistic(&run.stdout, "states:")?, model.states)?;
        Ok(format!("{} states, {} rewrites", count(model.states), count(statistic(&run.stdout, "rewrites:")?)))
    })
}

/// Reads a number from a line such as `states: 45  rewrites: 3091 in 0ms cpu`.
fn statistic(output: &str, label: &str) -> Result<u64> {
    let word: Option<&str> = output.split_whitespace().skip_while(|word| *word != label).nth(1);
    Ok(word.ok_or_else(|| format!("Maude printed no `{label}`"))?.parse()?)
}
