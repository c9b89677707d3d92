//! The library interface.

use crate::report::Look;
use crate::report::derivation::remainder;
use crate::report::diagnostics::Renderer;
use crate::report::linear;
use crate::report::linear::Format;
use crate::report::normalize::Export;
use crate::report::verdict::text;
use crate::script::normalize::Request;
use crate::script::{Prover, Settings, Status};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Quiet;
use crate::support::stop::Stop;
use crate::trusted::source::Sources;
use crate::trusted::theory::{Extras, Input};
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

/// A script that has loaded without errors. Each call reads it anew and starts from an empty store.
#[derive(Clone, Debug)]
pub struct Script {
    input: Input,
    settings: Settings,
}

/// The verdict on one lemma.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lemma {
    /// Its name in the script.
    pub name: String,
    /// Whether it is proved.
    pub status: Status,
    /// The axioms and lemmas that its proof uses.
    pub rules: Vec<String>,
    /// What `rcnt check` prints about it: its line, a witness if it failed, and its diagnostics.
    pub report: String,
}

/// A linear specification that the kernel has proved equal to a term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NormalForm {
    /// The number of its names.
    pub states: usize,
    /// The number of its summands.
    pub transitions: usize,
    /// A whole script that defines it, and states the equality as the lemma `normal_form`.
    pub script: String,
}

/// A network as one equation with parameters, or as one for each kind of node. No state was explored to make it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinearForm {
    /// The number of its summands.
    pub summands: usize,
    /// A whole script that defines it, and states the equality as the lemma `linear_form`, which is not yet checked.
    pub script: String,
}

/// Invalid input, or a limit that was reached. It displays as the diagnostics that `rcnt` prints.
#[derive(Clone, Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Error {}

fn rendered(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let mut renderer = Renderer::new(false);
    diagnostics.iter().map(|diagnostic| renderer.render(sources, diagnostic)).collect()
}

fn about_the_term(prover: &Prover, stop: Stop) -> Error {
    Error(rendered(&prover.sources, &[prover.diagnose(stop, prover.subject_span())]))
}

impl Script {
    /// Loads a file, with the files that it imports.
    pub fn load(path: impl AsRef<Path>) -> Result<Script, Error> {
        // Standard input could not be read twice.
        let path = if path.as_ref() == Path::new("-") { Path::new("./-") } else { path.as_ref() };
        Script::new(Input::File(path.to_owned()))
    }

    /// Loads a script from memory. Its imports are relative to the working directory.
    pub fn from_text(text: &str) -> Result<Script, Error> {
        Script::new(Input::Text(text.to_owned()))
    }

    /// Sets how many states one lemma or term may have, as `--max-states` does.
    #[must_use]
    pub fn with_max_states(mut self, states: usize) -> Script {
        self.settings.budget.states = states.min(1 << 30);
        self
    }

    /// Sets how many bytes the whole process may hold before work stops, as `--max-memory` does.
    #[must_use]
    pub fn with_max_memory(mut self, bytes: usize) -> Script {
        self.settings.budget.memory = Some(bytes.max(crate::support::memory::LEAST));
        self
    }

    /// Checks every lemma, going on after a failure. It is an error if a value leaves its sort.
    pub fn check(&self) -> Result<Vec<Lemma>, Error> {
        let mut prover = self.open(Extras::default())?;
        let plan = prover.plan(&[]);
        let check = |(index, _): (usize, bool)| {
            let mut verdict = prover.check(index, &Quiet);
            let diagnostics = rendered(&prover.sources, &remainder::diagnostics(&prover, &verdict));
            if verdict.is_invalid {
                return Err(Error(diagnostics));
            }
            let report = text::verdict(&mut prover, &mut verdict, None, Look::default()) + &diagnostics;
            let lemma = Lemma {
                name: verdict.name.to_string(),
                status: verdict.status,
                rules: verdict.used().into_iter().map(str::to_owned).collect(),
                report,
            };
            Ok((index, lemma))
        };
        let by_index: BTreeMap<usize, Lemma> = plan.into_iter().map(check).collect::<Result<_, _>>()?;
        Ok(by_index.into_values().collect())
    }

    /// Gives the normal form of a network term, such as a `net` name, with one name for each state.
    pub fn normalize(&self, term: &str) -> Result<NormalForm, Error> {
        self.normal_form(term, Request::default())
    }

    /// Gives the smallest linear specification of a network term.
    pub fn minimize(&self, term: &str) -> Result<NormalForm, Error> {
        self.normal_form(term, Request { minimize: true, ..Request::default() })
    }

    /// Gives one equation with parameters for nodes under `||` or `par`, inside any `encap` and `abstract`.
    pub fn linearize(&self, term: &str) -> Result<LinearForm, Error> {
        self.linear_form(term, Format::Script { by_nodes: false })
    }

    /// The same with one equation for each kind of node, as `--nodes` does.
    pub fn linearize_nodes(&self, term: &str) -> Result<LinearForm, Error> {
        self.linear_form(term, Format::Script { by_nodes: true })
    }

    /// Gives the one equation as an mCRL2 specification, in which the nodes move freely.
    pub fn to_mcrl2(&self, term: &str) -> Result<String, Error> {
        self.linear_form(term, Format::Mcrl2).map(|form| form.script)
    }

    fn linear_form(&self, term: &str, format: Format) -> Result<LinearForm, Error> {
        let mut prover = self.open(Extras { subject: Some(term), ..Extras::default() })?;
        let written = linear::write(&mut prover, format).map_err(|stop| about_the_term(&prover, stop))?;
        Ok(LinearForm { summands: written.summands, script: written.text })
    }

    fn new(input: Input) -> Result<Script, Error> {
        let script = Script { input, settings: Settings::default() };
        script.open(Extras::default())?;
        Ok(script)
    }

    fn open(&self, extras: Extras<'_>) -> Result<Prover, Error> {
        Prover::open(self.input.clone(), extras, self.settings)
            .map_err(|unloadable| Error(rendered(&unloadable.sources, &unloadable.errors)))
    }

    fn normal_form(&self, term: &str, request: Request) -> Result<NormalForm, Error> {
        let mut prover = self.open(Extras { subject: Some(term), ..Extras::default() })?;
        let form = prover.normalize(request, &Quiet).map_err(|stop| about_the_term(&prover, stop))?;
        let mut script = Vec::new();
        Export { prover: &prover, form: &form, width: Look::default().width }
            .script(&mut script)
            .map_err(|error| Error(error.to_string()))?;
        Ok(NormalForm {
            states: form.linear.len(),
            transitions: form.linear.steps().len(),
            script: String::from_utf8_lossy(&script).into_owned(),
        })
    }
}
