//! The page of `rcnt check`: the lemmas, each with its evidence.

use super::derivation::derivation;
use super::diagnostics::{diagnostic, start_of};
use super::{block, run, write_page};
use crate::report::derivation::chain::Detail;
use crate::report::derivation::{lossy, remainder};
use crate::report::layout::Pane;
use crate::report::print::{Notation, Printer, on_one_line};
use crate::report::refinement::obligations::Sheet;
use crate::report::verdict::text;
use crate::report::witness::difference::DifferenceView;
use crate::report::witness::trace::Trace;
use crate::report::{Look, induction};
use crate::script::{Evidence, Prover, Verdict};
use crate::support::diagnostic::Diagnostic;
use crate::trusted::rules::Rule;
use crate::trusted::source::Sources;
use crate::trusted::term::FxIndexSet;
use serde_json::{Value as Json, json};
use std::io::{Result, Write};

const LONGEST_CLAIM: usize = 4_000;

#[derive(Default)]
pub struct Report {
    files: FxIndexSet<String>,
    lemmas: Vec<Json>,
    /// Those that belong to no lemma.
    diagnostics: Vec<Json>,
    evidence_blocks: String,
}

impl Report {
    /// Also to be called with no diagnostics, for the file's name.
    pub fn add_diagnostics(&mut self, file: &str, sources: &Sources, diagnostics: &[Diagnostic]) {
        self.files.insert(file.to_owned());
        self.diagnostics.extend(diagnostics.iter().map(|own| diagnostic(sources, own)));
    }

    /// The prover has kept the proof.
    pub fn add_lemma(&mut self, prover: &mut Prover, verdict: &mut Verdict) {
        let Some(lemma) = prover.theory.lemmas.iter().find(|lemma| *lemma.name == *verdict.name) else { return };
        let (claim, is_symmetric) = (on_one_line(prover.sources.text(lemma.claim_span)), lemma.symmetric);
        let evidence = evidence(prover, verdict, is_symmetric);
        self.evidence_blocks += &block(&format!("evidence-{}", self.lemmas.len()), &evidence);
        let diagnostics: Vec<Json> =
            remainder::diagnostics(prover, verdict).iter().map(|own| diagnostic(&prover.sources, own)).collect();
        self.lemmas.push(json!({
            "name": *verdict.name,
            "file": prover.sources.file(verdict.file).name,
            "status": verdict.status.name(),
            "claim": start_of(&claim, LONGEST_CLAIM),
            "remark": text::remark(verdict, false),
            "values": verdict.values_text,
            "evidence": evidence["kind"],
            "diagnostics": diagnostics,
        }));
    }

    pub fn write(&self, out: &mut dyn Write, summary: &str) -> Result<()> {
        let pane = json!({
            "kind": "report",
            "title": Vec::from_iter(self.files.iter().map(String::as_str)).join(", "),
            "summary": summary,
            "lemmas": self.lemmas,
            "diagnostics": self.diagnostics,
            "axioms": Rule::ALL.iter().map(|&rule| axiom(rule)).collect::<Vec<Json>>(),
        });
        write_page(out, &pane, &self.evidence_blocks)
    }
}

fn evidence(prover: &mut Prover, verdict: &mut Verdict, is_symmetric: bool) -> Json {
    match &mut verdict.evidence {
        Evidence::Equation { steps, rooted, .. } => derivation(prover, &verdict.name, steps, *rooted),
        Evidence::Refinement(proof) => obligations(Sheet::new(&mut prover.kernel.terms, Notation::Script, proof)),
        Evidence::Difference { sides, inequality, instance, is_about_step } => {
            let printer = Printer::brief(&prover.kernel.terms);
            let view = DifferenceView::new(&printer, *sides, inequality, instance, *is_about_step);
            json!({"kind": "difference", "difference": view})
        }
        Evidence::Failure(_) | Evidence::Property(_) | Evidence::Run(_) => {
            witness(prover, &verdict.evidence, is_symmetric)
        }
        Evidence::Induction(evidence) if let Some(shown) = &evidence.witness => {
            let kind = if shown.breach.is_some() { "breaking_step" } else { "counterexample" };
            let printer = Printer::brief(&prover.kernel.terms);
            let run = Trace::of(prover, &verdict.evidence).map(|trace| run::run(&printer, &trace));
            json!({"kind": kind, "failing": null, "run": run})
        }
        Evidence::Written(proof) => obligations(Sheet::of_written(&prover.kernel.terms, Notation::Script, proof)),
        Evidence::Lossy(proof) => {
            let mut pane = Pane::new(Look::default().width);
            lossy::write(&mut pane, 0, &mut prover.kernel.terms, proof, Detail::Brief);
            json!({"kind": "text", "text": pane.text})
        }
        Evidence::Surveyed(_) => json!({"kind": "text", "text": text::SURVEYED}),
        Evidence::Induction(evidence) => {
            let mut pane = Pane::new(Look::default().width);
            induction::table::write(&mut pane, 0, prover, evidence);
            json!({"kind": "text", "text": pane.text})
        }
        Evidence::Leftovers(_) | Evidence::MissingEquations(_) | Evidence::None => {
            let mut pane = Pane::new(Look::default().width);
            text::witness(&mut pane, 0, prover, &verdict.evidence);
            json!({"kind": "text", "text": pane.text})
        }
    }
}

fn witness(prover: &Prover, evidence: &Evidence, is_symmetric: bool) -> Json {
    let printer = Printer::brief(&prover.kernel.terms);
    let failing = match evidence {
        Evidence::Failure(counterexample) => Some(&counterexample.topologies),
        Evidence::Property(property) => property.failing.as_ref().map(|failing| &failing.0),
        _ => None,
    };
    let trace = Trace::of(prover, evidence);
    if failing.is_none() && trace.is_none() {
        return json!({"kind": "text", "text": "The formula was evaluated on the operational rules."});
    }
    json!({
        "kind": if failing.is_some() || matches!(evidence, Evidence::Run(_)) { "counterexample" } else { "example" },
        "failing": failing.map(|failing| run::failing(&printer, failing, is_symmetric)),
        "run": trace.map(|trace| run::run(&printer, &trace)),
    })
}

fn obligations(sheet: Sheet) -> Json {
    let rows = sheet.rows.iter().map(|row| json!({"claim": row.claim, "cases": row.cases, "remark": row.remark}));
    json!({"kind": "obligations", "rows": rows.collect::<Vec<Json>>(), "closing": sheet.closing})
}

fn axiom(rule: Rule) -> Json {
    let entry = rule.entry();
    json!({
        "name": rule.name(),
        "family": rule.family(),
        "equation": entry.axiom.as_ref().map(|axiom| &axiom.equation_text),
        "condition": entry.axiom.as_ref().and_then(|axiom| axiom.condition_text.as_ref()),
        "remark": entry.remark,
        "is_in_paper": rule.is_in_paper(),
    })
}
