//! Telling a run that a hunt has found, or that leads to an error.

use super::failure::FailureView;
use super::property;
use super::topologies::TopologiesView;
use crate::report::print::Printer;
use crate::script::{Evidence, RunEvidence, Verdict};
use crate::support::wording::counted;
use crate::trusted::source::Sources;

pub fn view(printer: &Printer<'_>, sources: &Sources, evidence: &RunEvidence) -> FailureView {
    let RunEvidence { violation, witness } = evidence;
    let topologies = TopologiesView::of_one_failure(printer, &witness.topology);
    let run = match violation {
        _ if witness.moves.is_empty() => "It fails at once, in",
        Some(_) => "A random run, cut down, starts from",
        None => "A short run starts from",
    };
    let introduction = format!("Start with {}. {run}", topologies.links_up());
    property::told(printer, sources, witness, topologies, introduction)
}

/// What follows the lemma's name, if there is such a run or a hunt, and no count.
pub fn remark(verdict: &Verdict) -> Option<String> {
    let tried = verdict.hunt.map(|effort| {
        let (runs, moves) = (counted(effort.runs as usize, "run"), counted(effort.moves as usize, "move"));
        format!("{runs} and {moves}, with seed {}", effort.seed)
    });
    match &verdict.evidence {
        _ if verdict.topologies.is_some() && !verdict.is_invalid => None,
        Evidence::Run(run) if run.violation.is_none() => Some("a run reaches an error".to_owned()),
        Evidence::Run(_) => Some(format!("formula fails on a random run, found in {}", tried?)),
        _ => Some(format!("no failure found in {}", tried?)),
    }
}
