//! `rcnt simulate`: lines in, and words out.

use super::arguments::{RunFormat, Simulate};
use super::lines::Lines;
use super::normalize::{exit_for, open};
use super::output::Output;
use super::terminal::Terminal;
use super::{Exit, Outcome, signals};
use crate::report::html;
use crate::report::layout::Pane;
use crate::report::witness::trace::Trace;
use crate::script::{Prover, Status, Verdict, unknown_lemma};
use crate::simulator::{Command, Refusal, Simulator, start};
use crate::support::diagnostic::Diagnostic;
use crate::support::stop::Stop;
use crate::support::wording::counted;
use crate::trusted::theory::Extras;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use unicode_normalization::UnicodeNormalization;

struct Shell<'a> {
    simulator: Simulator,
    title: String,
    terminal: &'a Terminal,
    output: &'a mut Output,
}

pub fn simulate(options: &Simulate, writes_file: bool, terminal: &Terminal, output: &mut Output) -> Outcome {
    if options.random.is_none() && options.file == Path::new("-") {
        let error = Diagnostic::error("standard input cannot hold both the script and the commands");
        return Err(error.help("name the script's file, or add `--random N`"));
    }
    if options.random.is_none() && writes_file && std::io::stdin().is_terminal() {
        let error = Diagnostic::error("with `-o`, the answers to your commands would not be shown");
        return Err(error.help("leave it out, and keep the run with the command `save FILE`"));
    }
    let constants = &options.constants;
    let extras =
        Extras { subject: options.term.as_deref(), topology: options.topology.as_deref(), ..Extras::default() };
    let mut settings = options.size.settings(&options.memory, false);
    (settings.aim, settings.seed) = (options.search.aim(), options.seed.unwrap_or_default());
    let Some(mut prover) = open(&options.file, extras, constants, settings, terminal, output)? else {
        return Ok(Exit::Invalid);
    };
    let opening = match &options.lemma {
        None => start::of_subject(&mut prover),
        Some(name) => {
            let (index, verdict) = check(&mut prover, name.nfc().collect(), terminal)?;
            let opening = start::of_lemma(&mut prover, index, &verdict);
            if opening.is_err() && (verdict.is_invalid || verdict.status == Status::Limit) {
                terminal.show(&prover.sources, &verdict.diagnostics);
                return Ok(if verdict.is_invalid { Exit::Invalid } else { Exit::Limit });
            }
            opening
        }
    };
    let (guide, assumption) = match opening {
        Ok(opening) => opening,
        Err(stop) => return Ok(complain(&prover, stop, terminal)),
    };
    let seed = options.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
    let simulator = Simulator::new(prover, constants.values.clone(), guide, assumption, seed);
    let subject = options.term.as_ref().or(options.lemma.as_ref()).map_or("", String::as_str);
    let mut shell = Shell { simulator, title: format!("A run of {subject}"), terminal, output };
    match options.random {
        Some(moves) => Ok(shell.run_at_random(options, moves as usize, seed)),
        None => shell.converse(),
    }
}

/// Checks the lemma, after those that it cites.
fn check(prover: &mut Prover, name: String, terminal: &Terminal) -> Result<(usize, Verdict), Diagnostic> {
    let plan = prover.plan(std::slice::from_ref(&name));
    for (index, is_asked) in plan {
        let verdict = prover.check(index, terminal);
        if is_asked {
            return Ok((index, verdict));
        }
    }
    let known: Vec<Arc<str>> = prover.theory.lemmas.iter().map(|lemma| Arc::clone(&lemma.name)).collect();
    Err(unknown_lemma(&name, &known))
}

/// An error that has no place of its own gets none, since the command is not in the script.
fn complain(prover: &Prover, stop: Stop, terminal: &Terminal) -> Exit {
    let exit = exit_for(&stop);
    let error = match stop {
        Stop::Invalid(error) | Stop::Limit(error, _) => *error,
        other => prover.diagnose(other, prover.subject_span()),
    };
    terminal.show(&prover.sources, &[error]);
    exit
}

impl Shell<'_> {
    /// A run that meets an error is written as far as it got.
    fn run_at_random(&mut self, options: &Simulate, moves: usize, seed: u64) -> Exit {
        if options.seed.is_none() {
            self.terminal.say(&format!("Note: `--seed {seed}` repeats this run\n"));
        }
        let nodes_move = options.topology.is_none();
        if nodes_move {
            self.simulator.start_anywhere();
        }
        let outcome = self.simulator.run_at_random(moves, nodes_move);
        match options.format {
            RunFormat::Text => self.print_run(),
            format => write_run(self.output, &self.simulator, self.simulator.trace(), &self.title, format),
        }
        outcome.map_or_else(|stop| self.refuse(stop.into()), |()| Exit::Success)
    }

    fn print_run(&mut self) {
        self.answer(|simulator, pane| simulator.write_start(pane));
        for index in 0..self.simulator.trace().moves.len() {
            self.answer(|simulator, pane| simulator.write_move(pane, index));
        }
    }

    fn converse(&mut self) -> Outcome {
        let lines = Lines::open()?;
        if !lines.are_typed() {
            return self.answer_each(lines);
        }
        self.output.print("Type the number of a step to take it, or `help`.\n");
        // A Ctrl-C between two commands must not lose the run either.
        signals::interruptible(|| self.answer_each(lines)).0
    }

    /// A pipe ends at its first error, since its later commands count on the earlier ones.
    fn answer_each(&mut self, mut lines: Lines) -> Outcome {
        let mut outcome = self.answer(Simulator::greet).map_err(Refusal::from);
        loop {
            if let Err(refusal) = outcome {
                let exit = self.refuse(refusal);
                if !lines.are_typed() {
                    return Ok(exit);
                } else if let dropped @ 1.. = lines.drop_pasted() {
                    self.terminal.say(&format!("Note: {} of the paste did not run\n", counted(dropped, "more line")));
                }
            }
            if self.output.has_failed() {
                self.terminal.reader.look_now();
                return Ok(Exit::Success);
            }
            let Some(line) = lines.read(self.output)? else { return Ok(Exit::Success) };
            outcome = match Command::parse(&line, &self.simulator.prover.theory.program.declarations) {
                Ok(Command::Quit) => return Ok(Exit::Success),
                Ok(Command::Save(path)) => self.save(&path).map_err(|error| Stop::from(error).into()),
                Ok(command) if lines.are_typed() => self.execute_until_ctrl_c(&command),
                Ok(command) => self.answer(|simulator, pane| simulator.execute(&command, pane)),
                Err(error) => Err(Stop::from(error).into()),
            };
        }
    }

    /// What a stopped command had to tell is dropped, since it may be very long.
    fn execute_until_ctrl_c(&mut self, command: &Command) -> Result<(), Refusal> {
        let (before, mut pane) = (self.simulator.trace().moves.len(), Pane::new(self.terminal.look.width));
        let (outcome, is_stopped) = signals::interruptible(|| {
            let outcome = self.simulator.execute(command, &mut pane);
            let lines = pane.text.split_inclusive('\n').take_while(|_| !signals::interrupt().load(Relaxed));
            self.output.stream(|out| lines.into_iter().try_for_each(|line| out.write_all(line.as_bytes())));
            outcome
        });
        if !is_stopped {
            return outcome;
        }
        let length = self.simulator.trace().moves.len();
        let undo = if length > before {
            format!(", and `back {}` undoes this command", length - before)
        } else {
            String::new()
        };
        let note = Diagnostic::warning(format!("stopped; the run has {}", counted(length, "move")));
        self.output.print("\n");
        Err(Stop::from(note.help(format!("`steps` lists what can happen next{undo}"))).into())
    }

    fn answer<T>(&mut self, write: impl FnOnce(&mut Simulator, &mut Pane) -> T) -> T {
        let mut pane = Pane::new(self.terminal.look.width);
        let outcome = write(&mut self.simulator, &mut pane);
        self.output.print(&pane.text);
        outcome
    }

    fn refuse(&self, refusal: Refusal) -> Exit {
        match refusal {
            Refusal::Stop(stop) => complain(&self.simulator.prover, stop, self.terminal),
            Refusal::Expression(faulty) => {
                self.terminal.show(&faulty.sources, &faulty.errors);
                Exit::Invalid
            }
        }
    }

    fn save(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let format = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "json" => RunFormat::Json,
            Some(extension) if extension == "html" => RunFormat::Html,
            _ => return Err(Diagnostic::error("the name of the file must end in `.json` or `.html`")),
        };
        let mut file = Output::open(Some(path))?;
        file.spare(&self.simulator.prover.sources)?;
        file.spare_file(Path::new("-"))?;
        self.output.keep_apart(&file).map_err(|error| error.help("save the run to another file"))?;
        let trace = self.simulator.trace_to_save();
        write_run(&mut file, &self.simulator, &trace, &self.title, format);
        file.finish()?;
        self.output.print(&format!("Saved {}.\n", counted(trace.moves.len(), "move")));
        Ok(())
    }
}

fn write_run(output: &mut Output, simulator: &Simulator, trace: &Trace, title: &str, format: RunFormat) {
    let printer = simulator.printer();
    output.stream(|out| match format {
        RunFormat::Html => html::write_run(out, &printer, title, trace),
        _ => trace.write_json(&printer, out),
    });
}
