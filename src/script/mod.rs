//! Running a script: lemmas to verdicts, and terms to normal forms. Nothing here touches the terminal.

mod commentary;
mod counts;
mod empty_reasons;
mod equation;
mod goal;
mod hunt;
mod idle_parts;
pub mod induction;
pub mod inspection;
mod lookout;
mod lossy;
mod mend;
pub mod normalize;
mod order;
mod property;
mod refinement;
mod sharing;
mod verdict;
mod verify;
mod warnings;
pub mod watchdog;
mod written_refinement;

pub use crate::search::survey::Plan;
pub use crate::trusted::judge::Status;
pub use verdict::{
    Breach, Citation, Counts, Evidence, Generality, InductionEvidence, InductionWitness, Leftovers, MissingEquations,
    PropertyEvidence, RunEvidence, Verdict, WrittenProof,
};
pub use warnings::nothing_to_check;

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::{Budget, SUM_INSTANCES};
use crate::support::progress::Progress;
use crate::support::stop::{Growth, Result, Stop};
use crate::support::wording::closest;
use crate::trusted::coverage::Subject;
use crate::trusted::induction::Solver;
use crate::trusted::judge::Judge;
use crate::trusted::kernel::Kernel;
use crate::trusted::source::Sources;
use crate::trusted::syntax::Parser;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::{Label, Term, Value};
use crate::trusted::theory::{self, Extras, Input, Lemma, Method, Theory};
use empty_reasons::EmptyReasons;
use order::Order;
use sharing::Sharing;
use std::ops::Range;
use std::sync::Arc;
use written_refinement::CheckedCycle;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub budget: Budget,
    /// Proofs are kept, for a derivation or a certificate.
    pub keeps_proofs: bool,
    /// Of a lemma with `forall` over data, only so many instances need theirs kept, and the last.
    pub instances_shown: Option<usize>,
    pub plan: Plan,
    /// For inductions, instead of the built-in one.
    pub solver: Option<Solver>,
    pub aim: Aim,
    /// That of every hunt.
    pub seed: u64,
}

/// What is wanted of a claim with `|=` or `<=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aim {
    /// All topologies on which it fails.
    #[default]
    Count,
    FirstFailure,
    /// The same, by random runs alone if one can show it.
    Hunt {
        moves: u64,
    },
}

pub struct Prover {
    pub sources: Sources,
    pub theory: Arc<Theory>,
    /// That of the last job. Each lemma or cycle gets a new one, so that it neither helps nor hinders the next.
    pub kernel: Kernel,
    pub warnings: Vec<Diagnostic>,
    pub settings: Settings,
    judge: Judge,
    order: Order,
    /// The last one that was checked.
    cycle: Option<Result<CheckedCycle>>,
}

/// A script with errors.
pub struct Unloadable {
    pub sources: Sources,
    pub errors: Vec<Diagnostic>,
}

impl Prover {
    pub fn open(input: Input, extras: Extras<'_>, settings: Settings) -> std::result::Result<Prover, Unloadable> {
        let mut sources = Sources::default();
        let theory =
            match theory::load(&mut sources, Parser::new(mend::explain), &commentary::Commentator, input, extras) {
                Ok(theory) => Arc::new(theory),
                Err(errors) => return Err(Unloadable { sources, errors }),
            };
        let warnings = [theory.warnings.clone(), warnings::about_models(&theory, settings.budget)].concat();
        let kernel = Kernel::new(theory.store(settings.budget), settings.keeps_proofs);
        let (judge, order) = (Judge::new(Arc::clone(&theory)), Order::new(&theory.lemmas));
        Ok(Prover { sources, judge, order, theory, kernel, warnings, settings, cycle: None })
    }

    /// The lemmas to check, in order, each with whether it was asked for or is only cited. No names ask for all.
    pub fn plan(&self, names: &[String]) -> Vec<(usize, bool)> {
        let lemmas = &self.theory.lemmas;
        let asked: Vec<bool> =
            lemmas.iter().map(|lemma| names.is_empty() || names.iter().any(|name| *name == *lemma.name)).collect();
        self.order.needed_for(&asked).into_iter().map(|index| (index, asked[index])).collect()
    }

    /// The lemmas that this one cites have been checked, other than those of its own cycle.
    pub fn check(&mut self, index: usize, progress: &dyn Progress) -> Verdict {
        self.check_each(index, progress, &mut |_, _| {})
    }

    /// The same, showing each instance to `on_proved` while its kernel lasts. It ends at the first that is not proved.
    pub fn check_each(
        &mut self,
        index: usize,
        progress: &dyn Progress,
        on_proved: &mut dyn FnMut(&mut Prover, &mut Verdict),
    ) -> Verdict {
        let theory = Arc::clone(&self.theory);
        let lemma = &theory.lemmas[index];
        if lemma.is_by_induction() {
            let mut verdict = self.check_induction(index, progress);
            if verdict.status == Status::Proved {
                on_proved(self, &mut verdict);
            }
            return verdict;
        } else if let Some(moves) = self.moves_to_hunt(index).filter(|_| !lemma.negated) {
            return self.check_by_hunt(index, moves, progress);
        }
        let mut verdict = Verdict::new(lemma);
        let mut is_stopped = false;
        let choices = theory.instances(lemma);
        let (mut sharing, mut empty_reasons) = (Sharing::default(), EmptyReasons::new(&theory, self.settings.budget));
        let shareable = self.shareable(lemma, choices.len());
        let first = self.enter_cycle(index);
        for (instance, values) in choices.iter().enumerate().skip(first) {
            let Verdict { diagnostics: mut warnings, topologies: counted, lemmas, instances, explained, .. } = verdict;
            verdict = Verdict { lemmas, instances, explained, ..Verdict::new(lemma) };
            let subject = Subject::new(&theory, index, instance);
            verdict.set_values(&subject);
            let mut shared = None;
            if shareable.contains(&instance) {
                shared = sharing.next(self, lemma, &choices[instance..shareable.end], instance, progress);
            }
            let evidence = match shared {
                Some(evidence) => Ok(evidence),
                None => self
                    .find_evidence(&subject, values, progress, &mut verdict)
                    .inspect(|found| sharing.note(&self.kernel, found)),
            };
            verdict.diagnostics.extend(empty_reasons.about_claim(lemma, values));
            let outcome = evidence.and_then(|evidence| self.weigh(index, values, evidence, &mut verdict));
            progress.finish();
            if let Err(stop) = &outcome {
                verdict.is_invalid = matches!(stop, Stop::Invalid(_));
                is_stopped = stop.is_limit();
                verdict.diagnostics.push(self.diagnose(stop.clone(), lemma.name_span));
            }
            warnings.retain(|warning| !verdict.diagnostics.contains(warning));
            verdict.diagnostics.extend(warnings);
            if outcome != Ok(Status::Proved) {
                break;
            }
            on_proved(self, &mut verdict);
            verdict.instances += 1;
            if let (Some(sum), Some(earlier)) = (&mut verdict.topologies, counted) {
                sum.add(&earlier);
            }
        }
        if lemma.instances() == 0 {
            let warning = Diagnostic::warning("a variable of this claim has no values");
            verdict.diagnostics.push(warning.at(lemma.claim_span, "so it holds for an empty reason"));
        }
        verdict.status = if is_stopped { Status::Limit } else { self.judge.status(index) };
        verdict.rules = self.judge.rules(index);
        verdict
    }

    /// The instances that may be proved together, with no proof kept.
    fn shareable(&self, lemma: &Lemma, instances: usize) -> Range<usize> {
        match self.settings.instances_shown {
            _ if !lemma.is_equation() || lemma.negated || is_written(lemma, &self.theory) => 0..0,
            _ if !self.settings.keeps_proofs => 0..instances,
            Some(shown) => shown..instances.saturating_sub(1),
            None => 0..0,
        }
    }

    fn find_evidence(
        &mut self,
        subject: &Subject,
        values: &[Value],
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let (theory, lemma) = (&*subject.theory, subject.lemma());
        if self.order.cycle(subject.index).is_none() {
            self.kernel = Kernel::new(theory.store(self.settings.budget), self.settings.keeps_proofs);
        }
        if is_written(lemma, theory) {
            // The axioms speak of summands that are written out.
            self.kernel.terms.budget.most_listed = SUM_INSTANCES as u32;
        }
        match lemma.relation {
            Relation::Rooted | Relation::Branching => match self.check_equation(lemma, values, progress, verdict) {
                Err(error @ Stop::Invalid(_)) if !is_written(lemma, theory) => {
                    self.equal_when_listed(lemma, values, progress).ok_or(error)
                }
                outcome => outcome,
            },
            Relation::Lossy { rooted } => self.check_lossy_equation(lemma, values, rooted, progress),
            Relation::Refines => self.check_refinement(subject, progress, verdict),
            Relation::Satisfies => self.check_property(subject, progress, verdict),
        }
        .map_err(|stop| self.with_run(subject, stop, progress, verdict))
    }

    fn weigh(&mut self, index: usize, values: &[Value], evidence: Evidence, verdict: &mut Verdict) -> Result<Status> {
        let lemma = &self.theory.lemmas[index];
        verdict.evidence = evidence;
        let Some(evidence) = verdict.evidence.for_judge() else { return Ok(Status::Unproved) };
        let status = self.judge.weigh(&mut self.kernel, index, values, evidence)?;
        if status == Status::Refuted && !verdict.diagnostics.iter().any(Diagnostic::is_error) {
            let values = if values.is_empty() { String::new() } else { format!(" for {}", verdict.values_text) };
            let mut error = Diagnostic::error(format!("lemma `{}` is false{values}", lemma.name))
                .at(lemma.claim_span, verdict.evidence.refutation());
            error.help = refinement::help_for(&verdict.evidence);
            verdict.diagnostics.insert(0, error);
        }
        Ok(status)
    }

    /// The two sides of the theorem that proves a claim.
    pub fn equation(&mut self, sides: [Term; 2], rooted: bool) -> [Term; 2] {
        if rooted { sides } else { sides.map(|side| self.kernel.terms.prefix(Label::TAU, side)) }
    }

    /// The message for a job that stopped. `job` is the lemma's name, or the term.
    pub fn diagnose(&self, stop: Stop, job: Span) -> Diagnostic {
        match stop {
            Stop::Invalid(error) if error.places.is_empty() => error.at(job, "while working on this"),
            Stop::Invalid(error) => *error,
            Stop::Limit(error, _) => error.at(job, "while working on this"),
            Stop::Growth(growth) => {
                let Growth { name, place, operator } = *growth;
                let binder = place.and_then(|span| self.sources.text(span).split(['.', '·']).next());
                let name = name.unwrap_or_else(|| binder.unwrap_or("rec").trim().to_owned());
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

/// Whether the lemma is proved by rewriting.
fn is_written(lemma: &Lemma, theory: &Theory) -> bool {
    let has_variable = lemma.sides.iter().any(|&side| !theory.program.code.is_closed(side));
    let names_rules = match &lemma.method {
        Method::Step(hints) => hints.is_some(),
        Method::Chain(..) => true,
        Method::Induction(_) => false,
    };
    lemma.is_equation() && (names_rules || has_variable)
}

/// The error for a `--lemma` that none of the scripts has.
pub fn unknown_lemma(name: &str, known: &[Arc<str>]) -> Diagnostic {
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
