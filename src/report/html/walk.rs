//! A linear specification for the page, to be walked state by state.

use super::run::literal;
use super::states::PartTable;
use crate::report::print::Printer;
use crate::script::Prover;
use crate::script::normalize::NormalForm;
use crate::support::stop::Stop;
use crate::support::wording::grouped;
use crate::trusted::term::{FxIndexSet, Label};
use serde_json::{Value as Json, json};
use std::io::{Result, Write};

pub const MOST_STATES: usize = 20_000;
const MOST_TRANSITIONS: usize = 300_000;

pub fn too_large() -> Stop {
    let (states, transitions) = (grouped(MOST_STATES), grouped(MOST_TRANSITIONS));
    Stop::limit(
        format!("this is too large for a page, which holds up to {states} states and {transitions} transitions"),
        "`rcnt simulate` walks a model of any size; `--minimize` may make this one small enough",
    )
}

pub fn fits(form: &NormalForm) -> bool {
    form.linear.len() <= MOST_STATES && form.linear.steps().len() <= MOST_TRANSITIONS
}

pub fn write_walk(out: &mut dyn Write, prover: &Prover, form: &NormalForm, heading: &str) -> Result<()> {
    let terms = &prover.kernel.terms;
    let printer = Printer::brief(terms);
    let (mut parts, mut labels) = (PartTable::default(), FxIndexSet::<Label>::default());
    let mut states = Vec::new();
    for (state, &member) in form.linear.states().zip(&form.members) {
        let row = form.linear.row(state).iter();
        let steps: Vec<_> = row.map(|&(label, target)| (labels.insert_full(label).0, target)).collect();
        states.push(json!({"name": printer.state(state), "parts": parts.state(terms, member), "steps": steps}));
    }
    let label = |label: Label| {
        let literals = terms.labels.literals(terms.labels.parts(label).0);
        let links: Vec<Json> = literals.iter().map(|&own| literal(&printer, own)).collect();
        json!({"text": printer.label(label), "links": links})
    };
    let page = json!({
        "kind": "walk",
        "title": printer.term(form.subject),
        "summary": heading,
        "states": states,
        "labels": labels.into_iter().map(label).collect::<Vec<Json>>(),
        "parts": parts.finish(&printer),
    });
    super::write_page(out, &page, "")
}
