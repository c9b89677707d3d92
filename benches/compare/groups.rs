//! The jobs that time rcnt, each with its right result.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use crate::Result;
use crate::generate::{self, Step};
use crate::measure::Run;
use crate::relay::{FAILING, MODELS, Relay};
use crate::runner::{Runner, expect, expect_exit, in_repository, rcnt};
use crate::table::count;

/// Whether the kernel checks a normal form.
#[derive(Clone, Copy)]
pub enum Proof {
    Checked,
    Skipped,
}

impl Proof {
    fn label(self) -> &'static str {
        match self {
            Proof::Checked => "with proof",
            Proof::Skipped => "`--no-proof`",
        }
    }
}

pub fn normalize(runner: &mut Runner) -> Result<()> {
    for proof in [Proof::Skipped, Proof::Checked] {
        for model in &MODELS {
            explore(runner, model, proof)?;
        }
    }
    Ok(())
}

/// `normalize` runs on one thread, so these rows should agree.
pub fn threads(runner: &mut Runner) -> Result<()> {
    for model in &MODELS[4..] {
        for threads in ["1", "2"] {
            let name: String = format!("{}, `normalize --threads {threads}`", model.name());
            let mut command: Command = stats(&model.path(), "Network", Proof::Checked);
            states_of(runner, &name, command.args(["--threads", threads]), model.states)?;
        }
    }
    Ok(())
}

pub fn explore(runner: &mut Runner, model: &Relay, proof: Proof) -> Result<Option<Duration>> {
    let name: String = format!("{}, {}", model.name(), proof.label());
    count_states(runner, &name, (&model.path(), "Network"), proof, model.states)
}

pub fn count_states(
    runner: &mut Runner,
    name: &str,
    (script, term): (&Path, &str),
    proof: Proof,
    states: u64,
) -> Result<Option<Duration>> {
    states_of(runner, name, &mut stats(script, term, proof), states)
}

fn states_of(runner: &mut Runner, name: &str, stats: &mut Command, states: u64) -> Result<Option<Duration>> {
    runner.job(name, stats, |run| {
        expect_exit(run, 0)?;
        let stats: Value = serde_json::from_str(&run.stdout)?;
        expect("states", number(&stats, "states")?, states)?;
        // This count depends on how labels are merged, so it has no right value.
        let transitions: u64 = number(&stats, "transitions")?;
        let each: f64 = run.time.as_secs_f64() * 1e6 / transitions as f64;
        Ok(format!("{} states, {} transitions, {each:.2} µs each", count(states), count(transitions)))
    })
}

pub fn minimize(runner: &mut Runner) -> Result<()> {
    for proof in [Proof::Skipped, Proof::Checked] {
        for model in &MODELS[..5] {
            let name: String = format!("{}, {}", model.name(), proof.label());
            quotient(runner, &name, stats(&model.path(), "Network", proof), model.states)?;
        }
    }
    Ok(())
}

pub fn refinement(runner: &mut Runner) -> Result<()> {
    for (model, (all, symmetric)) in MODELS.iter().zip(FAILING) {
        refine(runner, model, "", model.links(), all)?;
        refine(runner, model, " under symmetric", model.links() / 2, symmetric)?;
    }
    // The kernel has work only if a claim holds. This one fixes five links, for a route through R1 both ways.
    for model in &MODELS[2..4] {
        refine(runner, model, " under {A -/> B, A -> R1, R1 -> A, B, B -> R1}", model.links() - 5, 0)?;
    }
    Ok(())
}

pub fn check(runner: &mut Runner) -> Result<()> {
    for name in ["routing.rcnt", "routing_revised.rcnt", "generated_equality.rcnt"] {
        let script: PathBuf = in_repository(&format!("tests/cases/true/{name}"));
        runner.job(name, rcnt("check", &script).args(["--format", "json"]), all_proved)?;
    }
    Ok(())
}

pub fn certificate(runner: &mut Runner) -> Result<()> {
    certify(runner, "generated_equality.rcnt", &in_repository("tests/cases/true/generated_equality.rcnt"))?;
    // The output of `normalize` is a script, whose lemma equates the network with thousands of linear equations.
    let model: &Relay = &MODELS[2];
    let script: PathBuf = runner.scratch("normal_form.rcnt");
    let written = rcnt("normalize", &model.path()).arg("Network").arg("--output").arg(&script).output()?;
    if !written.status.success() {
        return Err(format!("cannot normalize {}: {}", model.name(), String::from_utf8_lossy(&written.stderr)).into());
    }
    certify(runner, &format!("the normal form of {}", model.name()), &script)
}

pub fn rewrite(runner: &mut Runner) -> Result<()> {
    for step in [Step::Encapsulate, Step::Restrict, Step::Absorb] {
        for summands in [5, 20, 100, 1_000] {
            let script: PathBuf = runner.script("step.rcnt", |out| generate::sum_step(out, step, summands))?;
            let name: String = format!("`by {}`, {} summands", step.rules(), count(summands.into()));
            runner.job(&name, rcnt("check", &script).args(["--format", "json"]), all_proved)?;
        }
    }
    Ok(())
}

pub fn linear(runner: &mut Runner) -> Result<()> {
    let chain: PathBuf = runner.script("chain.rcnt", |out| generate::chain(out, 25_000))?;
    quotient(runner, "chain of 25,000 names, with proof", stats(&chain, "X0", Proof::Checked), 25_000)?;
    let random: PathBuf = runner.script("random.rcnt", |out| generate::random_linear(out, 9_000, 25_000))?;
    // A naive signature refinement gives the same number. It depends on the seed and on the generator of `fastrand`.
    let classes: u64 = 7_530;
    let name: &str = "random, 9,000 names, 25,000 transitions, with proof";
    quotient(runner, name, stats(&random, "X0", Proof::Checked), classes)
}

fn stats(script: &Path, term: &str, proof: Proof) -> Command {
    let mut command: Command = rcnt("normalize", script);
    command.args([term, "--format", "stats"]);
    if let Proof::Skipped = proof {
        command.arg("--no-proof");
    }
    command
}

fn quotient(runner: &mut Runner, name: &str, mut stats: Command, classes: u64) -> Result<()> {
    runner.job(name, stats.arg("--minimize"), |run| {
        expect_exit(run, 0)?;
        expect("classes", number(&serde_json::from_str(&run.stdout)?, "classes")?, classes)?;
        Ok(format!("{} classes", count(classes)))
    })?;
    Ok(())
}

/// Times `Observed <= Delivery` with an `under` clause that leaves `free_links` choices open.
fn refine(runner: &mut Runner, model: &Relay, under: &str, free_links: u32, failing: u64) -> Result<()> {
    let claim: String = format!("Observed <= Delivery{under}");
    let script: PathBuf = model.with_claim(runner, &claim)?;
    count_failing(runner, &format!("{}, `{claim}`", model.name()), &script, 1 << free_links, failing)
}

/// The script has one lemma, with `<=` or `|=`.
pub fn count_failing(runner: &mut Runner, name: &str, script: &Path, topologies: u64, failing: u64) -> Result<()> {
    timed_failing(runner, name, &mut rcnt("check", script), topologies, failing).map(drop)
}

pub fn timed_failing(
    runner: &mut Runner,
    name: &str,
    check: &mut Command,
    topologies: u64,
    failing: u64,
) -> Result<Option<Duration>> {
    let (status, exit): (&str, i32) = if failing == 0 { ("proved", 0) } else { ("refuted", 1) };
    runner.job(name, check.args(["--format", "json"]), |run| {
        let report: Value = serde_json::from_str(&run.stdout)?;
        let lemma: &Value = &report["lemmas"][0];
        expect("topologies", number(lemma, "topologies")?, topologies)?;
        let found: u64 = number(lemma, "failing_topologies")?;
        expect("failing topologies", found, failing)?;
        expect("status", &lemma["status"], &Value::from(status))?;
        expect_exit(run, exit)?;
        Ok(format!("{status}: {} of {} topologies fail", count(found), count(topologies)))
    })
}

pub fn certify(runner: &mut Runner, name: &str, script: &Path) -> Result<()> {
    let certificate: PathBuf = runner.scratch("proofs.cert");
    let mut check: Command = rcnt("check", script);
    check.args(["--format", "json", "--certificate"]).arg(&certificate);
    let written: Option<Duration> = runner.job(&format!("`check --certificate`, {name}"), &mut check, |run| {
        let megabytes: f64 = fs::metadata(&certificate)?.len() as f64 / 1e6;
        Ok(format!("{}, {megabytes:.1} MB written", all_proved(run)?))
    })?;
    if written.is_some() {
        runner.job(&format!("`verify`, {name}"), rcnt("verify", script).arg(&certificate), |run| {
            expect_exit(run, 0)?;
            Ok("accepted".to_owned())
        })?;
    }
    Ok(())
}

pub fn all_proved(run: &Run) -> Result<String> {
    expect_exit(run, 0)?;
    let report: Value = serde_json::from_str(&run.stdout)?;
    let lemmas: &[Value] = report["lemmas"].as_array().filter(|all| !all.is_empty()).ok_or("no lemmas")?;
    let proved: usize = lemmas.iter().filter(|lemma| lemma["status"] == "proved").count();
    expect("proved lemmas", proved, lemmas.len())?;
    Ok(format!("{proved} proved"))
}

/// A count in a JSON object. Counts of topologies are decimal strings.
fn number(object: &Value, key: &str) -> Result<u64> {
    let value: &Value = &object[key];
    value.as_u64().or_else(|| value.as_str()?.parse().ok()).ok_or_else(|| format!("no count `{key}`").into())
}
