//! `rcnt expand` and `rcnt normalize`.

use super::arguments::{Expand, Explain, NormalFormat, Normalize};
use super::output::Output;
use super::terminal::Terminal;
use super::{Exit, Outcome};
use crate::report::export::Export;
use crate::report::print::Printer;
use crate::report::{Page, text};
use crate::script::normalize::Request;
use crate::script::{Prover, Settings};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budget;
use crate::support::stop::Stop;
use crate::trusted::kernel::Theorem;
use crate::trusted::term::Op;
use crate::trusted::theory::{Extras, Input};

pub fn expand(options: &Expand, terminal: &Terminal, output: &mut Output) -> Outcome {
    let budget = Budget { memory: options.memory.max_memory, ..Budget::default() };
    let settings = Settings { budget, keeps_proofs: options.explain.is_some(), ..Settings::default() };
    let Some(mut prover) = open(options, None, settings, terminal, output)? else { return Ok(Exit::Invalid) };
    let theorem = match prover.expand(terminal) {
        Ok(theorem) => theorem,
        Err(stop) => return Ok(give_up(&prover, stop, terminal)),
    };
    let mut page = Page::new(terminal.look.width);
    let (terms, printer) = (&prover.kernel.terms, Printer::new(&prover.kernel.terms));
    page.term(0, "  ", &printer.term(theorem.left()));
    let summands =
        if terms.op(theorem.right()) == Op::Sum { terms.summands(theorem.right()) } else { vec![theorem.right()] };
    for (index, summand) in summands.into_iter().enumerate() {
        page.term(0, if index == 0 { "= " } else { "+ " }, &printer.term(summand));
    }
    if let Some(detail) = options.explain {
        page.line(0, "");
        explain(&mut page, &mut prover, "step", theorem, detail);
    }
    output.print(&page.text);
    Ok(Exit::Success)
}

pub fn normalize(options: &Normalize, terminal: &Terminal, output: &mut Output) -> Outcome {
    let silent = silent_name(options)?;
    let settings = options.size.settings(&options.subject.memory, options.subject.explain.is_some());
    let Some(mut prover) = open(&options.subject, options.topology.as_deref(), settings, terminal, output)? else {
        return Ok(Exit::Invalid);
    };
    let request = Request {
        minimize: options.minimize,
        skips_proof: options.no_proof,
        as_term: options.format == NormalFormat::Term,
        skips_members: !matches!(options.format, NormalFormat::Rcnt | NormalFormat::Json | NormalFormat::Dot),
    };
    let form = match prover.normalize(request, terminal) {
        Ok(form) => form,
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
    });
    let mut page = Page::new(terminal.look.width);
    match (form.theorem, options.subject.explain) {
        (None, _) => terminal.say("Note: the kernel was skipped (--no-proof), so this result is not checked\n"),
        (_, None) => {}
        (Some(theorem), Some(detail)) if matches!(options.format, NormalFormat::Rcnt | NormalFormat::Term) => {
            page.line(0, "");
            page.comment(0, |page| explain(page, &mut prover, "normal_form", theorem, detail));
            output.print(&page.text);
        }
        // The other formats are read by tools, and have no room for it.
        (Some(theorem), Some(detail)) => {
            explain(&mut page, &mut prover, "normal_form", theorem, detail);
            terminal.say(&page.text);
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
fn open(
    options: &Expand,
    topology: Option<&str>,
    settings: Settings,
    terminal: &Terminal,
    output: &Output,
) -> Result<Option<Prover>, Diagnostic> {
    let extras = Extras { subject: Some(&options.term), topology, constants: &options.constants.values };
    match Prover::open(Input::File(options.file.clone()), extras, settings) {
        Ok(prover) => {
            if let Some(error) = options.constants.unknown(std::iter::once(&prover)).into_iter().next() {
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

fn give_up(prover: &Prover, stop: Stop, terminal: &Terminal) -> Exit {
    let exit = match stop {
        Stop::Invalid(_) => Exit::Invalid,
        Stop::Limit(_) | Stop::Growth { .. } => Exit::Limit,
        Stop::Rejected(_) => Exit::Failure,
    };
    terminal.show(&prover.sources, &[prover.diagnose(stop, prover.subject_span())]);
    exit
}

fn explain(page: &mut Page, prover: &mut Prover, name: &str, theorem: Theorem, detail: Explain) {
    page.line(0, "Derivation:");
    text::derivation(page, prover, name, theorem, detail.into());
}
