//! Checking the lemmas of a snapshot, and putting each result into words while its kernel lasts.

use super::salvage::salvage_noting;
use super::worker::{Job, without_panic};
use crate::editor::reading::snapshot::{Anchored, Fingerprint, LemmaPlace, Snapshot};
use crate::report::Look;
use crate::report::derivation::chain::Detail;
use crate::report::derivation::remainder;
use crate::report::verdict::text;
use crate::script::{Evidence, Prover, Status, Verdict};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::progress::Quiet;
use crate::support::wording::counted;
use rustc_hash::{FxHashMap, FxHashSet};
use std::time::Duration;

const REPORT_LOOK: Look = Look { width: 90, color: false };
const MOST_REPORT_LINES: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// As `rcnt check` gives it.
    Checked(Status),
    OverBudget,
    /// It has an error, or depends on an item that has one.
    Skipped,
}

pub struct Outcome {
    pub standing: Standing,
    /// One line.
    pub summary: String,
    /// What `--explain` prints. It is empty if nothing was checked.
    pub report: String,
    pub diagnostics: Vec<Anchored>,
    /// Whether its derivation can be written as a `proof` block.
    pub has_chain: bool,
    /// A full check would tell more. One failing topology decides a claim, long before all are counted.
    pub is_cut_short: bool,
}

pub enum Finding {
    Lemma(Fingerprint, Outcome),
    /// Those about the script that take evaluation to find. After a costly constant, errors are among them.
    Warnings(Vec<Anchored>),
}

/// Checks the `wanted` lemmas, and those that they cite, each within `time`.
pub fn check(snapshot: &Snapshot, wanted: &[LemmaPlace], time: Option<Duration>, job: &Job, tell: &dyn Fn(Finding)) {
    let mut found = Vec::new();
    let salvaged = without_panic(|| salvage_noting(snapshot, job, &mut found)).ok().flatten();
    let loaded = salvaged.iter().flat_map(|(_, prover)| &prover.theory.lemmas);
    let loaded: FxHashSet<Span> = loaded.map(|lemma| lemma.name_span).collect();
    let mut names = Vec::new();
    for lemma in wanted {
        if loaded.contains(&lemma.name_span) {
            names.push(lemma.name.clone());
        } else {
            let summary = "not checked, because of an error in it or in what it uses".to_owned();
            tell(Finding::Lemma(lemma.fingerprint, Outcome::bare(Standing::Skipped, summary)));
        }
    }
    if let Some((_, prover)) = &salvaged {
        found.extend(prover.warnings.iter().filter(|warning| !prover.theory.warnings.contains(warning)).cloned());
    }
    tell(Finding::Warnings(found.into_iter().map(|own| snapshot.anchor(own)).collect()));
    let Some((_, mut prover)) = salvaged.filter(|_| !names.is_empty()) else { return };
    let places: FxHashMap<Span, &LemmaPlace> = snapshot.lemmas.iter().map(|lemma| (lemma.name_span, lemma)).collect();
    let mut over_budget: FxHashSet<usize> = FxHashSet::default();
    for (index, _) in prover.plan(&names) {
        if job.cancellation.is_cancelled() {
            return;
        }
        let lemma = &prover.theory.lemmas[index];
        let place = places[&lemma.name_span];
        let lacks_citation = lemma.cited().iter().any(|cited| over_budget.contains(cited));
        let outcome = without_panic(|| {
            if time == Some(Duration::ZERO) {
                return Outcome::bare(Standing::OverBudget, "not checked".to_owned());
            }
            let keep = &mut |prover: &mut Prover, instance: &mut Verdict| {
                text::keep_instance(prover, instance, Detail::Brief, REPORT_LOOK)
            };
            let (mut verdict, was_interrupted) = job.watched(time, || prover.check_each(index, &Quiet, keep));
            let is_decided = matches!(verdict.status, Status::Proved | Status::Refuted);
            if !is_decided && (was_interrupted || lacks_citation) {
                let seconds = time.unwrap_or_default().as_secs_f64();
                return Outcome::bare(Standing::OverBudget, format!("not decided within {seconds} s"));
            }
            let (outcome, _) = job.watched(None, || Outcome::of(snapshot, &mut prover, &mut verdict));
            let is_uncounted = verdict.topologies.is_some_and(|counts| counts.is_cut_short);
            Outcome { is_cut_short: was_interrupted || is_uncounted, ..outcome }
        });
        let outcome = outcome.unwrap_or_else(|fault| Outcome::bare(Standing::Checked(Status::Unproved), fault));
        if outcome.standing == Standing::OverBudget {
            over_budget.insert(index);
        }
        tell(Finding::Lemma(place.fingerprint, outcome));
    }
}

impl Outcome {
    fn bare(standing: Standing, summary: String) -> Outcome {
        let is_cut_short = standing == Standing::OverBudget;
        Outcome { standing, summary, report: String::new(), diagnostics: Vec::new(), has_chain: false, is_cut_short }
    }

    fn of(snapshot: &Snapshot, prover: &mut Prover, verdict: &mut Verdict) -> Outcome {
        let (status, remark) = (verdict.status.name(), text::remark(verdict, false));
        let summary = match remark.as_str() {
            "" => status.to_owned(),
            _ if remark.starts_with("by ") => format!("{status} {remark}"),
            _ => format!("{status}: {remark}"),
        };
        let is_one_equation = matches!(verdict.evidence, Evidence::Equation { .. }) && verdict.values.is_empty();
        let anchor = |diagnostic: &Diagnostic| snapshot.anchor(diagnostic.clone());
        Outcome {
            standing: Standing::Checked(verdict.status),
            summary,
            diagnostics: remainder::diagnostics(prover, verdict).iter().map(anchor).collect(),
            has_chain: verdict.status == Status::Proved && is_one_equation,
            is_cut_short: false,
            report: shortened(&text::verdict(prover, verdict, Some(Detail::Brief), REPORT_LOOK), &verdict.name),
        }
    }
}

fn shortened(report: &str, name: &str) -> String {
    let lines: Vec<&str> = report.trim_end().lines().collect();
    if lines.len() <= MOST_REPORT_LINES {
        return lines.join("\n");
    }
    let (shown, omitted) =
        (lines[..MOST_REPORT_LINES].join("\n"), counted(lines.len() - MOST_REPORT_LINES, "more line"));
    format!("{shown}\n// ... and {omitted}, which `rcnt check --lemma {name} --explain` prints")
}
