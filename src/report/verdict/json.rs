//! Verdicts and diagnostics as JSON. `docs/formats.md` describes the fields.

use super::text;
use crate::report::derivation::chain::Detail;
use crate::report::layout::Pane;
use crate::report::print::Printer;
use crate::report::witness::difference::DifferenceView;
use crate::report::witness::exact;
use crate::report::witness::failure::FailureView;
use crate::report::witness::state::structured;
use crate::script::{Evidence, Prover, Status, Verdict};
use crate::search::hunt::Effort;
use crate::support::diagnostic::{Diagnostic, Severity};
use crate::trusted::source::Sources;
use serde::Serialize;
use serde_json::{Map, Value as Json};

#[derive(Default, Serialize)]
pub struct Document {
    pub lemmas: Vec<LemmaRecord>,
    pub diagnostics: Vec<DiagnosticRecord>,
}

#[derive(Serialize)]
pub struct LemmaRecord {
    name: String,
    file: String,
    status: &'static str,
    rules: Vec<String>,
    rules_not_in_paper: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    topologies: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failing_topologies: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failing_is_lower_bound: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    symmetry: Option<SymmetryRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    any_size: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hunt: Option<HuntRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trusts: Option<&'static str>,
    /// For a lemma with data variables: how many choices of values are proved, and the first that is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    instances_proved: Option<usize>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    values: Map<String, Json>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    exact: Map<String, Json>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Witness>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<String>,
    /// For a written refinement that is not complete: the items to put in its place.
    #[serde(skip_serializing_if = "Option::is_none")]
    leftovers: Option<String>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Witness {
    Difference(DifferenceView),
    Run(FailureView),
    Example(FailureView),
    BreakingStep(FailureView),
}

#[derive(Serialize)]
struct HuntRecord {
    /// It may be too large for a reader's numbers.
    seed: String,
    runs: u64,
    moves: u64,
    errors: u64,
}

#[derive(Serialize)]
struct SymmetryRecord {
    classes: Option<usize>,
    addresses: Vec<Vec<String>>,
}

#[derive(Serialize)]
pub struct DiagnosticRecord {
    severity: &'static str,
    message: String,
    file: String,
    line: usize,
    column: usize,
    notes: Vec<String>,
    help: Option<String>,
}

impl LemmaRecord {
    pub fn new(prover: &mut Prover, verdict: &mut Verdict, detail: Option<Detail>) -> LemmaRecord {
        let mut pane = Pane::new(crate::report::Look::default().width);
        if let Some(detail) = detail {
            text::proof(&mut pane, 0, prover, verdict, detail);
        }
        let mut items = Pane::new(pane.width);
        if let Evidence::Leftovers(_) | Evidence::MissingEquations(_) = &verdict.evidence {
            text::witness(&mut items, 0, prover, &verdict.evidence);
        }
        let printer = Printer::brief(&prover.kernel.terms);
        let counts = verdict.topologies.as_ref();
        let values = verdict.values.iter().filter(|_| verdict.status != Status::Proved);
        let signature = &prover.kernel.terms.signature;
        let values = values.map(|(name, value)| (name.to_string(), structured(signature, value))).collect();
        LemmaRecord {
            name: verdict.name.to_string(),
            file: prover.sources.file(verdict.file).name.clone(),
            status: verdict.status.name(),
            rules: verdict.used().into_iter().map(str::to_owned).collect(),
            rules_not_in_paper: verdict
                .rules
                .iter()
                .filter(|rule| !rule.is_in_paper())
                .map(|rule| rule.name())
                .collect(),
            topologies: counts.map(|counts| counts.all.to_string()),
            failing_topologies: counts.map(|counts| counts.failing.to_string()),
            failing_is_lower_bound: counts.and_then(|counts| counts.is_lower_bound.then_some(true)),
            symmetry: counts
                .and_then(|counts| counts.symmetry.clone())
                .map(|(classes, addresses)| SymmetryRecord { classes, addresses }),
            hunt: verdict.hunt.map(|Effort { seed, runs, moves, errors, .. }| HuntRecord {
                seed: seed.to_string(),
                runs,
                moves,
                errors,
            }),
            any_size: verdict.induction.map(|proved| proved.any_size),
            trusts: verdict.induction.and_then(|proved| Some(proved.trusts?.name())),
            instances_proved: (!verdict.values.is_empty()).then_some(verdict.instances),
            exact: exact::named("values", &values),
            values,
            witness: match &verdict.evidence {
                Evidence::Difference { sides, inequality, instance, is_about_step } => Some(Witness::Difference(
                    DifferenceView::new(&printer, *sides, inequality, instance, *is_about_step),
                )),
                Evidence::Property(evidence) if evidence.failing.is_none() => {
                    FailureView::of(prover, &verdict.evidence).map(Witness::Example)
                }
                evidence => FailureView::of(prover, evidence)
                    .map(|view| if view.breach.is_some() { Witness::BreakingStep(view) } else { Witness::Run(view) }),
            },
            explanation: (!pane.text.is_empty()).then_some(pane.text),
            leftovers: (!items.text.is_empty()).then_some(items.text),
        }
    }
}

impl DiagnosticRecord {
    /// One without a place is put at the start of `file`.
    pub fn new(sources: &Sources, file: &str, diagnostic: &Diagnostic) -> DiagnosticRecord {
        let place = diagnostic.span().map(|span| (sources.file(span.file), span.start));
        let (line, column) = place.map_or((1, 1), |(source, offset)| source.position(offset));
        DiagnosticRecord {
            severity: if diagnostic.severity == Severity::Error { "error" } else { "warning" },
            message: diagnostic.message.clone(),
            file: place.map_or(file, |(source, _)| &source.name).to_owned(),
            line,
            column,
            notes: diagnostic.notes.clone(),
            help: diagnostic.help.clone(),
        }
    }
}
