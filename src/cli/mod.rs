//! The command line.

mod arguments;
mod check;
mod linear;
mod lines;
mod lsp;
mod normalize;
mod output;
mod reader;
mod signals;
mod simulate;
mod terminal;

use crate::report::derivation::axioms;
use crate::support::diagnostic::Diagnostic;
use crate::support::wording::closest;
use crate::trusted::rules::{FAMILIES, Rule, RuleSet};
use arguments::{Arguments, Command};
use clap::{CommandFactory, FromArgMatches};
use output::Output;
use reader::Reader;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use terminal::Terminal;

/// Later ones take precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success,
    Limit,
    Failure,
    Invalid,
}

/// A command gives up with an error that has no place in a script.
type Outcome = Result<Exit, Diagnostic>;

/// Runs the `rcnt` command with the arguments of this process.
pub fn run() -> ExitCode {
    let command = Arguments::command().color(terminal::color_of_usage());
    let arguments = Arguments::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit());
    let writes_certificate = matches!(&arguments.command, Command::Check(options) if options.certificate.is_some());
    let is_on_standard_output = arguments.output.as_deref().is_none_or(|path| path == Path::new("-"));
    let reader = Reader::new(is_on_standard_output && !writes_certificate);
    let terminal = Terminal::new(arguments.color, arguments.output.is_some(), reader);
    let exit = execute(&arguments, &terminal).unwrap_or_else(|error| {
        terminal.complain(&error);
        Exit::Invalid
    });
    ExitCode::from(match exit {
        // As a shell reports a command that SIGPIPE has ended.
        _ if terminal.reader.has_left() => 141,
        Exit::Success => 0,
        Exit::Failure => 1,
        Exit::Invalid => 2,
        Exit::Limit => 3,
    })
}

fn execute(arguments: &Arguments, terminal: &Terminal) -> Outcome {
    let mut output = Output::open(arguments.output.as_deref())?;
    let exit = match &arguments.command {
        Command::Check(options) => check::check(options, terminal, &mut output)?,
        Command::Verify(options) => check::verify(options, terminal, &mut output)?,
        Command::Expand(options) => normalize::expand(options, terminal, &mut output)?,
        Command::Normalize(options) => normalize::normalize(options, terminal, &mut output)?,
        Command::Linearize(options) => linear::linearize(options, terminal, &mut output)?,
        Command::Simulate(options) => simulate::simulate(options, arguments.output.is_some(), terminal, &mut output)?,
        Command::Axioms { name } => {
            let rules = name.as_deref().map_or(Ok(RuleSet::all()), named_rules)?;
            output.print(&axioms::table(rules, terminal.look.width));
            Exit::Success
        }
        Command::Lsp(options) => lsp::serve(options, arguments.output.is_some())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "rcnt", &mut script);
            output.stream(|out: &mut dyn Write| out.write_all(&script));
            Exit::Success
        }
    };
    output.finish()?;
    Ok(exit)
}

fn named_rules(name: &str) -> Result<RuleSet, Diagnostic> {
    RuleSet::named(name).ok_or_else(|| {
        let known = Rule::ALL.iter().map(|rule| rule.name()).chain(FAMILIES);
        Diagnostic::error(format!("there is no axiom `{name}`"))
            .help("`rcnt axioms` lists them all")
            .did_you_mean(closest(name, known))
    })
}
