//! The wall time and peak memory of a child process.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use wait4::Wait4;

/// A job whose first run is shorter than this is run `REPEATS` times.
const SHORT: Duration = Duration::from_secs(3);
const REPEATS: usize = 5;

/// One run that ended by itself.
pub struct Run {
    pub time: Duration,
    pub peak_bytes: u64,
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

pub enum Outcome {
    /// Every run, fastest first. There is at least one.
    Ended(Vec<Run>),
    /// The time limit was reached.
    Stopped { peak_bytes: u64 },
}

pub fn measure(command: &mut Command, limit: Duration) -> io::Result<Outcome> {
    measure_up_to(REPEATS, command, limit)
}

pub fn measure_up_to(repeats: usize, command: &mut Command, limit: Duration) -> io::Result<Outcome> {
    let mut runs: Vec<Run> = Vec::new();
    while runs.first().is_none_or(|first| first.time < SHORT && runs.len() < repeats) {
        // Files, unlike pipes, never block the child while nobody reads.
        let (stdout, stderr): (File, File) = (tempfile::tempfile()?, tempfile::tempfile()?);
        command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        let start: Instant = Instant::now();
        let mut child: Child = command.spawn()?;
        let ended = loop {
            if let Some(ended) = child.try_wait4()? {
                break ended;
            }
            if start.elapsed() > limit {
                child.kill()?;
                return Ok(Outcome::Stopped { peak_bytes: child.wait4()?.rusage.maxrss });
            }
            // The pause grows with the run, so polling takes little from the child and adds about 0.5% at most.
            thread::sleep((start.elapsed() / 200).min(Duration::from_millis(20)));
        };
        runs.push(Run {
            time: start.elapsed(),
            peak_bytes: ended.rusage.maxrss,
            status: ended.status,
            stdout: contents(stdout)?,
            stderr: contents(stderr)?,
        });
    }
    runs.sort_by_key(|run| run.time);
    Ok(Outcome::Ended(runs))
}

fn contents(mut file: File) -> io::Result<String> {
    let mut text: String = String::new();
    file.rewind()?;
    file.read_to_string(&mut text)?;
    Ok(text)
}
