//! The simulator's commands: typed, with editing and history, or from a pipe.

use super::output::Output;
use crate::support::diagnostic::Diagnostic;
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};
use std::collections::VecDeque;
use std::io::{BufRead, IsTerminal, Read};

const PROMPT: &str = "> ";
const LONGEST_LINE: u64 = 1 << 20;

pub enum Lines {
    /// With the rest of a paste.
    Typed(Box<DefaultEditor>, VecDeque<String>),
    Piped,
}

impl Lines {
    pub fn open() -> Result<Lines, Diagnostic> {
        if !std::io::stdin().is_terminal() {
            return Ok(Lines::Piped);
        }
        let editor = DefaultEditor::with_config(Config::builder().auto_add_history(true).build());
        Ok(Lines::Typed(Box::new(editor.map_err(unreadable)?), VecDeque::new()))
    }

    pub fn are_typed(&self) -> bool {
        matches!(self, Lines::Typed(..))
    }

    /// Later lines of a paste count on the earlier ones. Gives how many there were.
    pub fn drop_pasted(&mut self) -> usize {
        let Lines::Typed(_, pasted) = self else { return 0 };
        std::mem::take(pasted).len()
    }

    /// `None` at the end. A line from a pipe is echoed, so that the output reads like a dialogue.
    pub fn read(&mut self, output: &mut Output) -> Result<Option<String>, Diagnostic> {
        let Lines::Typed(editor, pasted) = self else {
            let line = piped_line()?;
            line.iter().for_each(|line| echo(output, line));
            return Ok(line);
        };
        if let Some(line) = pasted.pop_front() {
            echo(output, &line);
            return Ok(Some(line));
        }
        match editor.readline(PROMPT) {
            Ok(text) => {
                pasted.extend(text.lines().map(str::to_owned));
                Ok(Some(pasted.pop_front().unwrap_or_default()))
            }
            // Ctrl-C drops the line, as in a shell.
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(unreadable(error)),
        }
    }
}

fn echo(output: &mut Output, line: &str) {
    output.print(&format!("{PROMPT}{}\n", line.replace(char::is_control, " ")));
}

fn piped_line() -> Result<Option<String>, Diagnostic> {
    let mut line = String::new();
    match std::io::stdin().lock().take(LONGEST_LINE).read_line(&mut line).map_err(unreadable)? as u64 {
        0 => Ok(None),
        LONGEST_LINE => Err(Diagnostic::error(format!("a command is longer than {} MiB", LONGEST_LINE >> 20))),
        _ => Ok(Some(line.trim_end().to_owned())),
    }
}

fn unreadable(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot read a command: {error}"))
}
