//! Running a script: lemmas to verdicts, and terms to normal forms. Nothing here touches the terminal.

mod equation;
mod instances;
pub mod normalize;
mod refinement;
mod verdict;
mod warnings;

pub use verdict::{Evidence, Status, Verdict};

use crate::report::print::Printer;
use crate::search::rewrite::Citation;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::support::wording::closest;
use crate::trusted::kernel::Kernel;
use crate::trusted::source::Sources;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::{Op, Term};
use crate::trusted::theory::{self, Extras, Input, Lemma, Theory};
use crate::trusted::topology::Assumption;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub budget: Budget,
    /// Proofs are kept, for a derivation or a certificate.
    pub keeps_proofs: bool,
}

pub struct Prover {
    pub sources: Sources,
    pub theory: Rc<Theory>,
    pub kernel: Kernel,
    pub warnings: Vec<Diagnostic>,
    /// By lemma: what it gives to those that cite it.
    citations: Vec<Option<Citation>>,
}

/// A script with errors.
pub struct Unloadable {
    pub sources: Sources,
    pub errors: Vec<Diagnostic>,
}

impl Prover {
    pub fn open(input: Input, extras: Extras<'_>, settings: Settings) -> std::result::Result<Prover, Unloadable> {
        let mut sources = Sources::default();
        let (theory, mut terms) = match theory::load(&mut sources, input, extras) {
            Ok(loaded) => loaded,
            Err(errors) => return Err(Unloadable { sources, errors }),
        };
        terms.budget = settings.budget;
        let codes: Vec<_> = theory
            .subject
            .map_or_else(|| theory.lemmas.iter().flat_map(|lemma| lemma.sides).collect(), |subject| vec![subject]);
        let roots: Vec<Term> =
            codes.into_iter().filter_map(|code| theory.program.term(&mut terms, code).ok()).collect();
        let warnings = warnings::find(&theory.program, &mut terms, &roots);
        let citations = vec![None; theory.lemmas.len()];
        Ok(Prover {
            sources,
            theory: Rc::new(theory),
            kernel: Kernel::new(terms, settings.keeps_proofs),
            warnings,
            citations,
        })
    }

    /// The lemmas to check, in order, each with whether it was asked for or is only cited. No names ask for all.
    pub fn plan(&self, names: &[String]) -> Vec<(usize, bool)> {
        let lemmas = &self.theory.lemmas;
        let asked: Vec<bool> =
            lemmas.iter().map(|lemma| names.is_empty() || names.iter().any(|name| *name == *lemma.name)).collect();
        let mut needed = asked.clone();
        for index in (0..lemmas.len()).rev() {
            if needed[index] {
                lemmas[index].cited().into_iter().for_each(|cited| needed[cited] = true);
            }
        }
        (0..lemmas.len()).filter(|&index| needed[index]).map(|index| (index, asked[index])).collect()
    }

    /// The lemmas that this one cites have been checked.
    pub fn check(&mut self, index: usize, progress: &dyn Progress) -> Verdict {
        let theory = Rc::clone(&self.theory);
        let lemma = &theory.lemmas[index];
        let mut verdict = Verdict::new(lemma);
        self.kernel.manager.release();
        let outcome = self.sides(lemma).and_then(|sides| match lemma.relation {
            Relation::Refines => self.check_refinement(lemma, sides, progress, &mut verdict),
            _ => self.check_equation(index, sides, progress, &mut verdict),
        });
        progress.finish();
        if let Err(stop) = outcome {
            verdict.is_invalid = matches!(stop, Stop::Invalid(_));
            verdict.status =
                if matches!(stop, Stop::Limit(_) | Stop::Growth { .. }) { Status::Limit } else { Status::Unproved };
            verdict.diagnostics.push(self.diagnose(stop, lemma.name_span));
        }
        verdict
    }

    pub fn sides(&mut self, lemma: &Lemma) -> Result<[Term; 2]> {
        let [left, right] = lemma.sides.map(|side| self.theory.program.term(&mut self.kernel.terms, side));
        Ok([left?, right?])
    }

    pub fn assumption(&mut self, lemma: &Lemma) -> Result<Assumption> {
        let mut constraints = Vec::new();
        for links in &lemma.under {
            let clash = || {
                Diagnostic::error("a constraint after `under` sets a link both up and down")
                    .at(lemma.claim_span, "in this claim")
            };
            constraints.push(self.theory.program.constraint(&mut self.kernel.terms, links)?.ok_or_else(clash)?);
        }
        Ok(Assumption { constraints, symmetric: lemma.symmetric })
    }

    /// The message for a job that stopped. `job` is the lemma's name, or the term.
    pub fn diagnose(&self, stop: Stop, job: Span) -> Diagnostic {
        match stop {
            Stop::Invalid(error) => *error,
            Stop::Limit(error) => error.at(job, "while working on this"),
            Stop::Growth { recursion, operator } => {
                let terms = &self.kernel.terms;
                let operator = match operator {
                    Op::Hide(_) => "hide",
                    Op::Abstract(_) => "abstract",
                    Op::Encap(_) => "encap",
                    Op::LeftMerge => "||_",
                    Op::CommunicationMerge => "|",
                    _ => "||",
                };
                let place = self.theory.program.place(terms, recursion);
                let written = place
                    .filter(|_| terms.op(recursion) == Op::Rec)
                    .and_then(|span| self.sources.text(span).split(['.', '·']).next());
                let name =
                    written.map_or_else(|| Printer::brief(terms).term(recursion), |binder| binder.trim().to_owned());
                let mut error =
                    Diagnostic::error(format!("the states keep growing: `{name}` calls itself inside `{operator}`"));
                error.places.extend(place.map(|span| (span, format!("each round adds one more `{operator}`"))));
                error.at(job, "while working on this").help(format!("move the `{operator}` outside the recursion"))
            }
            Stop::Rejected(rejection) => {
                Diagnostic::error(format!("internal error: a proposed result was rejected, because {rejection}"))
                    .at(job, "while working on this")
                    .help("this is a fault in rcnt, not in the script; please report it")
            }
        }
    }
}

/// The error for a `--lemma` that none of the scripts has.
pub fn unknown_lemma(name: &str, known: &[Rc<str>]) -> Diagnostic {
    const MOST_LISTED: usize = 12;
    let error = Diagnostic::error(format!("there is no lemma `{name}`"));
    let listed: Vec<&str> = known
        .iter()
        .take(MOST_LISTED)
        .map(|name| &**name)
        .chain((known.len() > MOST_LISTED).then_some("..."))
        .collect();
    let error = if known.is_empty() { error } else { error.note(format!("the lemmas are {}", listed.join(", "))) };
    error.did_you_mean(closest(name, known.iter().map(|name| &**name)))
}
