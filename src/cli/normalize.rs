//! `rcnt expand` and `rcnt normalize`.

use super::arguments::{Constants, Expand, Explain, NormalFormat, Normalize};
use super::output::Output;
use super::terminal::Terminal;
use super::{Exit, Outcome};
use crate::report::html;
use crate::report::layout::Pane;
use crate::report::normalize::Export;
use crate::report::print::Printer;
use crate::report::verdict::text;
use crate::script::normalize::Request;
use crate::script::{Prover, Settings};
use crate::support::diagnostic::Diagnostic;

use crate::support::stop::Stop;
use crate::trusted::kernel::Theorem;
use crate::trusted::term::Op;
use crate::trusted::theory::{Extras, Input};
use std::path::Path;

pub fn expand(options: &Expand, terminal: &Terminal, output: &mut Output) -> Outcome {
    let budget = options.memory.budget();
    let settings = Settings { budget, keeps_proofs: options.explain.is_some(), ..Settings::default() };
    let extras = Extras { subject: Some(&options.term), ..Extras::default() };
    let Some(mut prover) = open(&options.file, extras, &options.constants, settings, terminal, output)? else {
        return Ok(Exit::Invalid);
    };
    let theorem = match prover.expand(terminal) {
        Ok(theorem) => theorem,
        Err(stop) => return Ok(give_up(&prover, stop, terminal)),
    };
    let mut pane = Pane::new(terminal.look.width);
    let (terms, printer) = (&prover.kernel.terms, Printer::new(&prover.kernel.terms));
    pane.term(0, "  ", &printer.term(theorem.left()));
    let summands =
        if terms.op(theorem.right()) == Op::Sum { terms.summands(theorem.right()) } else { vec![theorem.right()] };
    for (index, summand) in summands.into_iter().enumerate() {
        pane.term(0, if index == 0 { "= " } else { "+ " }, &printer.term(summand));
    }
    if let Some(detail) = options.explain {
        pane.line(0, "");
        explain(&mut pane, &mut prover, "step", theorem, detail);
    }
    output.print(&pane.text);
    Ok(Exit::Success)
}

pub fn normalize(options: &Normalize, terminal: &Terminal, output: &mut Output) -> Outcome {
    let silent = silent_name(options)?;
    let Expand { file, term, constants, .. } = &options.subject;
    let mut settings = options.size.settings(&options.subject.memory, options.subject.explain.is_some());
    let is_page = options.format == NormalFormat::Html;
    // What will not fit on the page is refused before it is all explored.
    let stops_at_page = is_page && !options.minimize && settings.budget.states > html::MOST_STATES;
    if stops_at_page {
        settings.budget.states = html::MOST_STATES;
    }
    let extras = Extras { subject: Some(term), topology: options.topology.as_deref(), ..Extras::default() };
    let Some(mut prover) = open(file, extras, constants, settings, terminal, output)? else {
        return Ok(Exit::Invalid);
    };
    if options.size.threads.is_some_and(|threads| threads > 1) {
        terminal.say("Note: `normalize` runs on one thread, so --threads has no effect\n");
    }
    let request = Request {
        minimize: options.minimize,
        skips_proof: options.no_proof,
        as_term: options.format == NormalFormat::Term,
        skips_members: !is_page
            && !matches!(options.format, NormalFormat::Rcnt | NormalFormat::Json | NormalFormat::Dot),
    };
    let form = match prover.normalize(request, terminal) {
        Ok(form) if is_page && !html::fits(&form) => return Ok(give_up(&prover, html::too_large(), terminal)),
        Ok(form) => form,
        Err(stop @ Stop::Limit(..)) if stops_at_page && stop.is_about_size() => {
            return Ok(give_up(&prover, html::too_large(), terminal));
        }
        Err(stop) => return Ok(give_up(&prover, stop, terminal)),
    };
    let export = Export { prover: &prover, form: &form, width: terminal.look.width };
    let is_plain = options.topology.is_some();
    if is_plain && export.has_plain_label(silent) {
        return Err(Diagnostic::error(format!("the action `{silent}` would be read as the silent step"))
            .help("rename it, or choose another `--silent`"));
    }
    output.stream(|out| match options.format {
        NormalFormat::Rcnt => export.script(out),
        NormalFormat::Term => export.term(out),
        NormalFormat::Stats => export.stats(out),
        NormalFormat::Json => export.json(out),
        NormalFormat::Aut => export.aut(out, silent, is_plain),
        NormalFormat::Dot => export.dot(out),
        NormalFormat::Latex => export.latex(out),
        NormalFormat::Html => html::write_walk(out, &prover, &form, &export.heading()),
    });
    let mut pane = Pane::new(terminal.look.width);
    match (form.theorem, options.subject.explain) {
        (None, _) => terminal.say("Note: the kernel was skipped (--no-proof), so this result is not checked\n"),
        (_, None) => {}
        (Some(theorem), Some(detail)) if matches!(options.format, NormalFormat::Rcnt | NormalFormat::Term) => {
            pane.line(0, "");
            pane.comment(0, |pane| explain(pane, &mut prover, "normal_form", theorem, detail));
            output.print(&pane.text);
        }
        // The other formats are read by tools, and have no room for it.
        (Some(theorem), Some(detail)) => {
            explain(&mut pane, &mut prover, "normal_form", theorem, detail);
            terminal.say(&pane.text);
        }
    }
    Ok(Exit::Success)
}

fn silent_name(options: &Normalize) -> Result<&str, Diagnostic> {
    if options.format != NormalFormat::Aut && (options.silent.is_some() || options.topology.is_some()) {
        return Err(
            Diagnostic::error("`--silent` and `--topology` go with `--format aut` only").help("add `--format aut`")
        );
    }
    let name = options.silent.as_deref().unwrap_or("tau");
    if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'"') {
        return Err(Diagnostic::error("`--silent` takes an ASCII name without quotes or spaces")
            .help("mCRL2 reads `tau`, and CADP `i`"));
    }
    Ok(name)
}

/// `None` if the script has errors, which have been shown.
pub fn open(
    file: &Path,
    extras: Extras<'_>,
    constants: &Constants,
    settings: Settings,
    terminal: &Terminal,
    output: &Output,
) -> Result<Option<Prover>, Diagnostic> {
    let extras = Extras { constants: &constants.values, ..extras };
    match Prover::open(Input::File(file.to_owned()), extras, settings) {
        Ok(prover) => {
            if let Some(error) = constants.unknown(std::iter::once(&prover)).into_iter().next() {
                return Err(error);
            }
            output.spare(&prover.sources)?;
            terminal.show(&prover.sources, &prover.warnings);
            Ok(Some(prover))
        }
        Err(unloadable) => {
            terminal.show(&unloadable.sources, &unloadable.errors);
            Ok(None)
        }
    }
}

pub fn exit_for(stop: &Stop) -> Exit {
    match stop {
        Stop::Invalid(_) => Exit::Invalid,
        Stop::Limit(..) | Stop::Growth { .. } => Exit::Limit,
        Stop::Rejected(_) => Exit::Failure,
    }
}

pub fn give_up(prover: &Prover, stop: Stop, terminal: &Terminal) -> Exit {
    let exit = exit_for(&stop);
    terminal.show(&prover.sources, &[prover.diagnose(stop, prover.subject_span())]);
    exit
}

fn explain(pane: &mut Pane, prover: &mut Prover, name: &str, theorem: Theorem, detail: Explain) {
    pane.line(0, "Derivation:");
    text::derivation(pane, prover, name, theorem, detail.into());
}
