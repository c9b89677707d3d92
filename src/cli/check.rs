//! `rcnt check` and `rcnt verify`.

use super::arguments::{Check, CheckFormat, Constants, Memory, Search, Size, Verify};
use super::output::Output;
use super::terminal::Terminal;
use super::{Exit, Outcome, signals};
use crate::report::certificate::Writer;
use crate::report::derivation::chain::Detail;
use crate::report::derivation::remainder;
use crate::report::diagnostics::Renderer;
use crate::report::induction::smtlib;
use crate::report::verdict::instances;
use crate::report::verdict::json::{DiagnosticRecord, Document, LemmaRecord};
use crate::report::verdict::text;
use crate::report::verdict::text::Tally;
use crate::report::verdict::{dot, latex};
use crate::report::{Look, html};
use crate::script::{Aim, Prover, Settings, Status, Verdict, nothing_to_check, unknown_lemma};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{Budget, MOVES_OF_A_HUNT};
use crate::support::wording::closest;
use crate::trusted::certificate;
use crate::trusted::source::{self, Sources, display_name};
use crate::trusted::theory::{Extras, Input};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

impl Memory {
    pub fn budget(&self) -> Budget {
        Budget { memory: self.max_memory, interrupt: Some(signals::interrupt()), ..Budget::default() }
    }
}

impl Size {
    pub fn settings(&self, memory: &Memory, keeps_proofs: bool) -> Settings {
        let budget =
            Budget { states: self.max_states as usize, threads: self.threads.map(usize::from), ..memory.budget() };
        Settings { budget, keeps_proofs, ..Settings::default() }
    }
}

impl Search {
    pub fn aim(&self) -> Aim {
        match self.hunt {
            Some(moves) => Aim::Hunt { moves: moves.unwrap_or(MOVES_OF_A_HUNT) },
            None if self.first => Aim::FirstFailure,
            None => Aim::Count,
        }
    }
}

impl Constants {
    /// An error for each name that none of the scripts declares with `const`.
    pub fn unknown<'a>(&self, provers: impl Iterator<Item = &'a Prover>) -> Vec<Diagnostic> {
        let known: Vec<&str> = provers.flat_map(|prover| &prover.theory.constants).map(|name| &**name).collect();
        let mut errors = Vec::new();
        for (name, _) in self.values.iter().filter(|(name, _)| !known.contains(&name.as_str())) {
            let error = Diagnostic::error(format!("`--set` names `{name}`, but there is no such `const`"));
            let error =
                if known.is_empty() { error } else { error.note(format!("the constants are {}", known.join(", "))) };
            errors.push(error.did_you_mean(closest(name, known.iter().copied())));
        }
        errors
    }
}

pub fn check(options: &Check, terminal: &Terminal, output: &mut Output) -> Outcome {
    if options.certificate.is_some() && options.files.len() > 1 {
        return Err(Diagnostic::error("`--certificate` takes one script")
            .help("write a certificate for each, or `import` them all in one"));
    }
    if options.format == CheckFormat::Smtlib {
        return export_obligations(options, terminal, output);
    }
    let mut certificate = options.certificate.as_deref().map(|path| Output::open(Some(path))).transpose()?;
    certificate.iter().try_for_each(|certificate| output.keep_apart(certificate))?;
    let keeps_proofs = options.explain.is_some() || certificate.is_some() || options.format == CheckFormat::Html;
    let mut settings = options.size.settings(&options.memory, keeps_proofs);
    settings.solver = options.solver.map(Into::into);
    (settings.aim, settings.seed) = (options.search.aim(), options.seed);
    if certificate.is_none() && options.format != CheckFormat::Html {
        settings.instances_shown = options.explain.and_then(|explain| instances::most_shown(explain.into()));
    }
    let mut reporter = Reporter::new(options.format, options.explain.map(Detail::from), terminal, output);
    let (provers, names) = reporter.open(&options.files, &options.lemmas, &options.constants, settings)?;
    let mut writer = certificate.is_some().then(Writer::default);
    for (file, mut prover) in provers {
        certificate.iter().try_for_each(|certificate| certificate.spare(&prover.sources))?;
        reporter.begin(&file, &prover, options.files.len() > 1);
        for (index, is_asked) in prover.plan(&names) {
            terminal.reader.look();
            if terminal.reader.has_left() {
                return Ok(Exit::Failure);
            }
            let mut verdict = prover.check_each(index, terminal, &mut |prover, instance| {
                writer.iter_mut().for_each(|writer| writer.add(&mut prover.kernel, instance));
                if is_asked {
                    reporter.instance(prover, instance);
                }
            });
            if is_asked || verdict.is_invalid {
                reporter.verdict(&file, &mut prover, &mut verdict);
            }
        }
    }
    let exit = reporter.finish();
    if let (Some(mut file), Some(writer)) = (certificate.take().filter(|_| exit != Exit::Invalid), writer) {
        file.print(&writer.finish());
        file.finish()?;
        if exit != Exit::Success {
            terminal.complain(&Diagnostic::warning("the certificate holds only the lemmas that were proved"));
        }
    }
    Ok(exit)
}

fn export_obligations(options: &Check, terminal: &Terminal, output: &mut Output) -> Outcome {
    if options.certificate.is_some() || options.solver.is_some() {
        return Err(
            Diagnostic::error("`--format smtlib` proves nothing").help("leave out `--certificate` and `--solver`")
        );
    }
    let mut reporter = Reporter::new(options.format, None, terminal, output);
    let settings = options.size.settings(&options.memory, false);
    let (provers, names) = reporter.open(&options.files, &options.lemmas, &options.constants, settings)?;
    if reporter.is_invalid {
        return Ok(Exit::Invalid);
    }
    let mut has_any = false;
    for (_, prover) in &provers {
        for (index, is_asked) in prover.plan(&names) {
            let lemma = &prover.theory.lemmas[index];
            if !is_asked || !lemma.is_by_induction() {
                continue;
            } else if !std::mem::replace(&mut has_any, true) {
                output.print(smtlib::OPENING);
            }
            if let Err(stop) = smtlib::lemma(prover, index, &mut |text| output.print(text)) {
                let exit = if stop.is_limit() { Exit::Limit } else { Exit::Invalid };
                terminal.show(&prover.sources, &[prover.diagnose(stop, lemma.name_span)]);
                return Ok(exit);
            }
        }
    }
    let error = Diagnostic::error("`--format smtlib` prints the obligations of inductions, and there are none");
    if has_any { Ok(Exit::Success) } else { Err(error.help("end an invariant in `by induction`")) }
}

pub fn verify(options: &Verify, terminal: &Terminal, output: &mut Output) -> Outcome {
    output.spare_file(&options.certificate)?;
    let mut reporter = Reporter::new(CheckFormat::Text, None, terminal, output);
    let (provers, names) = reporter.open(
        std::slice::from_ref(&options.file),
        &options.lemmas,
        &options.constants,
        options.size.settings(&options.memory, false),
    )?;
    for (file, mut prover) in provers {
        let bytes = source::read_bytes(&options.certificate, certificate::MOST_BYTES)?;
        let asked: Vec<usize> =
            prover.plan(&names).into_iter().filter_map(|(index, is_asked)| is_asked.then_some(index)).collect();
        reporter.begin(&file, &prover, false);
        let report = &mut |prover: &mut Prover, mut verdict| reporter.verdict(&file, prover, &mut verdict);
        if let Err(error) = prover.verify_each(&asked, &bytes, terminal, report) {
            let message = format!("`{}` is rejected: {}", display_name(&options.certificate), error.message);
            terminal.complain(&Diagnostic { message, ..error });
            return Ok(Exit::Failure);
        }
    }
    Ok(reporter.finish())
}

/// Sends verdicts and diagnostics where the format wants them, and keeps the score.
struct Reporter<'a> {
    format: CheckFormat,
    explain: Option<Detail>,
    terminal: &'a Terminal,
    output: &'a mut Output,
    renderer: Renderer,
    tally: Tally,
    document: Document,
    page: html::Report,
    /// The number of lemmas reported, once a script has been begun.
    reported: Option<usize>,
    is_invalid: bool,
}

/// The scripts that loaded, each with its name, and the lemmas asked for.
type Opened = (Vec<(String, Prover)>, Vec<String>);

impl<'a> Reporter<'a> {
    fn new(
        format: CheckFormat,
        explain: Option<Detail>,
        terminal: &'a Terminal,
        output: &'a mut Output,
    ) -> Reporter<'a> {
        let (renderer, tally, document) = (terminal.renderer(), Tally::default(), Document::default());
        let page = html::Report::default();
        Reporter {
            format,
            explain,
            terminal,
            output,
            renderer,
            tally,
            document,
            page,
            reported: None,
            is_invalid: false,
        }
    }

    /// Loads all files first, so that an unknown `--lemma` is found before any work is done.
    fn open(
        &mut self,
        files: &[PathBuf],
        lemmas: &[String],
        constants: &Constants,
        settings: Settings,
    ) -> Result<Opened, Diagnostic> {
        let mut provers = Vec::new();
        for path in files {
            match Prover::open(
                Input::File(path.clone()),
                Extras { constants: &constants.values, ..Extras::default() },
                settings,
            ) {
                Ok(prover) => {
                    self.output.spare(&prover.sources)?;
                    provers.push((display_name(path), prover));
                }
                Err(unloadable) => {
                    if let Err(refusal) = self.output.spare_unloadable(&unloadable.sources) {
                        self.terminal.show(&unloadable.sources, &unloadable.errors);
                        return Err(refusal);
                    }
                    self.reject(path, &unloadable.sources, &unloadable.errors);
                }
            }
        }
        let names: Vec<String> = lemmas.iter().map(|name| name.nfc().collect()).collect();
        let known: Vec<Arc<str>> =
            provers.iter().flat_map(|(_, prover)| &prover.theory.lemmas).map(|lemma| Arc::clone(&lemma.name)).collect();
        let unknown = names.iter().filter(|name| !self.is_invalid && known.iter().all(|known| **known != ***name));
        let mut errors: Vec<Diagnostic> = unknown.map(|name| unknown_lemma(name, &known)).collect();
        if !self.is_invalid {
            errors.extend(constants.unknown(provers.iter().map(|(_, prover)| prover)));
        }
        if !errors.is_empty() {
            self.reject(&files[0], &Sources::default(), &errors);
            provers.clear();
        }
        Ok((provers, names))
    }

    fn reject(&mut self, path: &Path, sources: &Sources, errors: &[Diagnostic]) {
        (self.is_invalid, self.renderer) = (true, self.terminal.renderer());
        self.script_diagnostics(&display_name(path), sources, errors);
    }

    /// For those that belong to no lemma.
    fn script_diagnostics(&mut self, file: &str, sources: &Sources, diagnostics: &[Diagnostic]) {
        if self.format == CheckFormat::Html {
            self.page.add_diagnostics(file, sources, diagnostics);
        }
        self.diagnostics(file, sources, diagnostics);
    }

    fn diagnostics(&mut self, file: &str, sources: &Sources, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            match self.format {
                CheckFormat::Json => self.document.diagnostics.push(DiagnosticRecord::new(sources, file, diagnostic)),
                _ => self.terminal.say(&self.renderer.render(sources, diagnostic)),
            }
        }
    }

    fn begin(&mut self, file: &str, prover: &Prover, is_one_of_many: bool) {
        match (self.format, self.reported) {
            (CheckFormat::Text, _) if is_one_of_many => self.output.print(&format!("{file}:\n")),
            (CheckFormat::Dot, None) => self.output.print(dot::OPENING),
            (CheckFormat::Latex, None) => self.output.print(latex::OPENING),
            _ => {}
        }
        self.reported.get_or_insert(0);
        self.renderer = self.terminal.renderer();
        self.script_diagnostics(file, &prover.sources, &prover.warnings);
        self.script_diagnostics(file, &prover.sources, nothing_to_check(&prover.theory, file).as_slice());
    }

    /// An instance that has just been proved can be explained only while its kernel lasts.
    fn instance(&self, prover: &mut Prover, verdict: &mut Verdict) {
        let Some(detail) = self.explain else { return };
        match self.format {
            CheckFormat::Latex => latex::keep_instance(prover, verdict, detail),
            CheckFormat::Text => text::keep_instance(prover, verdict, detail, self.terminal.look),
            _ => text::keep_instance(prover, verdict, detail, Look::default()),
        }
    }

    fn verdict(&mut self, file: &str, prover: &mut Prover, verdict: &mut Verdict) {
        let number = self.reported.get_or_insert(0);
        *number += 1;
        match self.format {
            CheckFormat::Text => self.output.print(&text::verdict(prover, verdict, self.explain, self.terminal.look)),
            CheckFormat::Json => self.document.lemmas.push(LemmaRecord::new(prover, verdict, self.explain)),
            CheckFormat::Dot => self.output.print(&dot::lemma(prover, verdict, *number)),
            CheckFormat::Latex => self.output.print(&latex::lemma(prover, verdict, self.explain)),
            CheckFormat::Html => self.page.add_lemma(prover, verdict),
            CheckFormat::Smtlib => {}
        }
        self.diagnostics(file, &prover.sources, &remainder::diagnostics(prover, verdict));
        self.is_invalid |= verdict.is_invalid;
        self.tally.add(verdict, self.explain.is_some());
    }

    fn finish(self) -> Exit {
        let summary = format!("{}\n", self.tally.summary());
        match (self.format, self.reported) {
            (CheckFormat::Json, _) => self.output.stream(|out| {
                serde_json::to_writer_pretty(&mut *out, &self.document).map_err(Into::into).and_then(|()| writeln!(out))
            }),
            (CheckFormat::Html, _) => self.output.stream(|out| self.page.write(out, summary.trim_end())),
            (CheckFormat::Smtlib, _) | (_, None) => {}
            (CheckFormat::Text, _) => self.output.print(&summary),
            (CheckFormat::Dot, _) => self.output.print(dot::CLOSING),
            (CheckFormat::Latex, _) => self.output.print(&format!(
                "\\bigskip {}\n{}",
                crate::report::print::latex_text::text(summary.trim_end()),
                latex::CLOSING
            )),
        }
        match self.tally {
            _ if self.is_invalid => Exit::Invalid,
            tally if tally.count(Status::Refuted) + tally.count(Status::Unproved) > 0 => Exit::Failure,
            tally if tally.count(Status::Limit) > 0 => Exit::Limit,
            _ => Exit::Success,
        }
    }
}
