//! `rcnt linearize`.

use super::arguments::{LinearFormat, Linearize};
use super::normalize::{give_up, open};
use super::output::Output;
use super::terminal::Terminal;
use super::{Exit, Outcome};
use crate::report::linear;
use crate::report::linear::Format;
use crate::script::Settings;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budget;
use crate::trusted::theory::Extras;

pub fn linearize(options: &Linearize, terminal: &Terminal, output: &mut Output) -> Outcome {
    let format = match (options.format, options.nodes) {
        (LinearFormat::Mcrl2, false) => Format::Mcrl2,
        (LinearFormat::Mcrl2, true) => {
            return Err(Diagnostic::error("`--nodes` does not go with `--format mcrl2`")
                .help("leave `--nodes` out: mcrl22lps would only multiply the nodes out again"));
        }
        _ if options.topology.is_some() => {
            return Err(Diagnostic::error("`--topology` goes with `--format mcrl2` only")
                .help("add `--format mcrl2`; in the other formats, each step shows the links that it needs"));
        }
        (LinearFormat::Text, by_nodes) => Format::Script { by_nodes },
        (LinearFormat::Latex, by_nodes) => Format::Latex { by_nodes },
    };
    let budget = Budget { memory: options.memory.max_memory, ..Budget::default() };
    let settings = Settings { budget, ..Settings::default() };
    let extras = Extras { subject: Some(&options.term), topology: options.topology.as_deref(), ..Extras::default() };
    let Some(mut prover) = open(&options.file, extras, &options.constants, settings, terminal, output)? else {
        return Ok(Exit::Invalid);
    };
    match linear::write(&mut prover, format) {
        Ok(written) => output.print(&written.text),
        Err(stop) => return Ok(give_up(&prover, stop, terminal)),
    }
    Ok(Exit::Success)
}
