//! Taking the word of a solver that the user has installed.

use super::logic::Problem;
use super::smtlib;
use crate::support::limits::{Budget, SOLVER_SECONDS};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

const MOST_OUTPUT: u64 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    Z3,
    Cvc5,
}

/// Anything but a plain `unsat`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unanswered {
    Satisfiable,
    Unknown,
    OutOfTime,
    Missing,
    /// With what it printed, or what went wrong.
    Failed(String),
}

/// However its owner returns, the process has ended.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Solver::Z3 => "z3",
            Solver::Cvc5 => "cvc5",
        }
    }

    /// It gets a limit of its own too, so that it ends even if rcnt is killed.
    fn command(self) -> Command {
        let mut command = Command::new(self.name());
        match self {
            Solver::Z3 => command.args(["-smt2", "-in", &format!("-T:{}", SOLVER_SECONDS + 1)]),
            Solver::Cvc5 => {
                command.args(["--lang=smt2", "--full-saturate-quant", &format!("--tlimit={}000", SOLVER_SECONDS + 1)])
            }
        };
        command
    }

    pub(super) fn refute(self, problem: &Problem, budget: Budget) -> Result<(), Unanswered> {
        let failed = |error: io::Error| Unanswered::Failed(error.to_string());
        // Files, unlike pipes, never make either side wait for the other.
        let input = file_with(&(smtlib::PREAMBLE.to_owned() + &smtlib::commands(problem))).map_err(failed)?;
        let mut output = tempfile::tempfile().map_err(failed)?;
        let mut command = self.command();
        command.stdin(input).stdout(output.try_clone().map_err(failed)?).stderr(output.try_clone().map_err(failed)?);
        let child = match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(Unanswered::Missing),
            child => child.map_err(failed)?,
        };
        let status = wait(Running(child), budget).map_err(failed)?.ok_or(Unanswered::OutOfTime)?;
        let mut bytes = Vec::new();
        output.rewind().and_then(|()| output.take(MOST_OUTPUT).read_to_end(&mut bytes)).map_err(failed)?;
        match (String::from_utf8_lossy(&bytes).trim(), status.success() && (bytes.len() as u64) < MOST_OUTPUT) {
            ("unsat", true) => Ok(()),
            ("sat", true) => Err(Unanswered::Satisfiable),
            ("unknown", true) => Err(Unanswered::Unknown),
            (text, _) => Err(Unanswered::Failed(format!("it ended with {status}, and printed {text:?}"))),
        }
    }
}

fn file_with(text: &str) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(text.as_bytes())?;
    file.rewind()?;
    Ok(file)
}

/// `None` if it takes too long, or the job is stopped.
fn wait(mut running: Running, budget: Budget) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(SOLVER_SECONDS) && budget.check_memory().is_ok() {
        if let Some(status) = running.0.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(Duration::from_millis(1) + start.elapsed() / 16);
    }
    Ok(None)
}
