//! Runs jobs, has their results checked, and remembers the wrong ones.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use crate::Result;
use crate::measure::{Outcome, Run, measure, measure_up_to};
use crate::table;

pub struct Runner {
    limit: Duration,
    scratch: TempDir,
    group: &'static str,
    wrong: Vec<String>,
    notes: Vec<String>,
}

impl Runner {
    pub fn new(limit: Duration) -> Result<Runner> {
        Ok(Runner { limit, scratch: tempfile::tempdir()?, group: "", wrong: Vec::new(), notes: Vec::new() })
    }

    pub fn start_group(&mut self, name: &'static str) {
        self.group = name;
    }

    /// A path in a folder that is removed at the end.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Writes a script straight to disk. On Linux a child's peak memory starts at its parent's, which must stay small.
    pub fn script(&self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<PathBuf> {
        let path: PathBuf = self.scratch(name);
        let mut file: BufWriter<File> = BufWriter::new(File::create(&path)?);
        write(&mut file)?;
        file.flush()?;
        Ok(path)
    }

    /// Measures a command and prints its row. `judge` describes a right result and rejects a wrong one.
    /// Gives the median time, unless the job was stopped or wrong.
    pub fn job(
        &mut self,
        name: &str,
        command: &mut Command,
        judge: impl Fn(&Run) -> Result<String>,
    ) -> Result<Option<Duration>> {
        let runs: Vec<Run> = match measure(command, self.limit)? {
            Outcome::Ended(runs) => runs,
            Outcome::Stopped { peak_bytes } => {
                let time: String = format!("over {} s", self.limit.as_secs());
                table::print_row(self.group, name, &time, 1, peak_bytes, "stopped");
                return Ok(None);
            }
        };
        let mut results: Vec<String> = Vec::new();
        for run in &runs {
            match judge(run) {
                Ok(result) => results.push(result),
                Err(error) => {
                    self.wrong.push(format!("{}, {name}: {error} ({})\n{}", self.group, run.status, run.stderr));
                    break;
                }
            }
        }
        let right: bool = results.len() == runs.len();
        let middle: usize = runs.len() / 2;
        let peak_bytes: u64 = runs.iter().map(|run| run.peak_bytes).max().unwrap_or(0);
        let result: &str = if right { &results[middle] } else { "**wrong**" };
        table::print_row(self.group, name, &table::time(runs[middle].time), runs.len(), peak_bytes, result);
        Ok(right.then_some(runs[middle].time))
    }

    /// Runs a command once, and prints nothing.
    pub fn once(&self, command: &mut Command) -> Result<Run> {
        match measure_up_to(1, command, self.limit)? {
            Outcome::Ended(mut runs) => Ok(runs.remove(0)),
            Outcome::Stopped { .. } => Err(format!("{command:?} took over {} s", self.limit.as_secs()).into()),
        }
    }

    /// Prints the row of a job that has measured and checked itself.
    pub fn row(&self, name: &str, median: Duration, runs: usize, peak_bytes: u64, result: &str) {
        table::print_row(self.group, name, &table::time(median), runs, peak_bytes, result);
    }

    /// Keeps a paragraph for below the table.
    pub fn note(&mut self, text: String) {
        self.notes.push(text);
    }

    pub fn finish(self) -> Result<()> {
        for note in &self.notes {
            println!("\n{note}");
        }
        if self.wrong.is_empty() { Ok(()) } else { Err(format!("wrong results\n{}", self.wrong.join("\n")).into()) }
    }
}

/// `rcnt SUBCOMMAND FILE`
pub fn rcnt(subcommand: &str, file: &Path) -> Command {
    let mut command: Command = Command::new(env!("CARGO_BIN_EXE_rcnt"));
    command.arg(subcommand).arg(file);
    command
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn expect<T: PartialEq + Display>(what: &str, found: T, right: T) -> Result<()> {
    if found == right { Ok(()) } else { Err(format!("{what}: found {found}, expected {right}").into()) }
}

pub fn expect_exit(run: &Run, code: i32) -> Result<()> {
    if run.status.code() == Some(code) { Ok(()) } else { Err(format!("expected exit status {code}").into()) }
}
