//! Telling how a refinement fails.

use super::Page;
use super::moves::{MoveView, is_shown, write_moves, write_parts};
use super::print::Printer;
use super::state::StateView;
use super::topologies::TopologiesView;
use crate::search::refinement::Counterexample;
use crate::search::refinement::run::{Fault, FaultKind, Move, Run};
use crate::trusted::term::{Constraint, Term};
use crate::trusted::topology::Topology;
use serde::Serialize;

#[derive(Serialize)]
pub struct FailureView {
    #[serde(flatten)]
    pub topologies: TopologiesView,
    pub start: StateView,
    pub run: Vec<MoveView>,
    pub fault: FaultView,
    pub ending: Option<EndingView>,
}

#[derive(Serialize)]
pub struct FaultView {
    pub kind: &'static str,
    pub action: String,
    pub text: String,
}

#[derive(Serialize)]
pub struct EndingView {
    /// `loop`, `deadlock`, or `stable` if only visible steps are left.
    pub kind: &'static str,
    pub approach: Vec<MoveView>,
    #[serde(rename = "loop")]
    pub cycle: Vec<MoveView>,
}

struct Teller<'a> {
    printer: &'a Printer<'a>,
    topology: &'a Topology,
}

impl FailureView {
    pub fn new(printer: &Printer<'_>, counterexample: &Counterexample) -> FailureView {
        let Counterexample { failure, run: Run { moves, fault, ending }, topologies } = counterexample;
        let teller = Teller { printer, topology: failure.topology() };
        FailureView {
            topologies: TopologiesView::new(printer, topologies, failure.topology()),
            start: StateView::new(printer, failure.claim().left),
            run: teller.moves(moves, 0, failure.claim().right),
            fault: teller.fault(fault),
            ending: ending.as_ref().map(|ending| EndingView {
                kind: match ending.cycle[..] {
                    _ if ending.is_deadlock => "deadlock",
                    [] => "stable",
                    _ => "loop",
                },
                approach: teller.moves(&ending.approach, moves.len(), fault.specification),
                cycle: teller.moves(&ending.cycle, moves.len() + ending.approach.len(), fault.specification),
            }),
        }
    }

    pub fn write(&self, page: &mut Page, indent: usize) {
        self.topologies.write_formula(page, indent);
        let start = if self.run.is_empty() { "It fails at once, in" } else { "A shortest run on it starts from" };
        page.prose(indent, "", &format!("{} {start}", self.topologies.introduction()));
        write_parts(page, indent, &self.start.parts());
        write_moves(page, indent, &self.run);
        page.prose(indent, "", &self.fault.text);
        let Some(ending) = &self.ending else { return };
        if !ending.approach.is_empty() {
            page.line(indent, "It can go on:");
            write_moves(page, indent, &ending.approach);
        }
        page.line(indent, ending.conclusion());
        write_moves(page, indent, &ending.cycle);
    }
}

impl EndingView {
    pub fn conclusion(&self) -> &'static str {
        match self.kind {
            "loop" => "It ends in this loop:",
            "deadlock" => "It ends there, in a deadlock.",
            _ => "There it has no tau step left, only other actions.",
        }
    }
}

impl Teller<'_> {
    fn moves(&self, moves: &[Move], before: usize, mut specification: Term) -> Vec<MoveView> {
        let mut views = Vec::new();
        for (index, step) in moves.iter().enumerate().filter(|&(index, _)| is_shown(index, moves.len())) {
            let has_moved = std::mem::replace(&mut specification, step.specification) != step.specification;
            let specification = has_moved.then(|| self.printer.term(step.specification));
            views.push(MoveView { number: before + index + 1, specification, ..self.step(step) });
        }
        views
    }

    fn step(&self, step: &Move) -> MoveView {
        MoveView::new(self.printer, self.topology, step.source, (step.label, step.target), step.story)
    }

    fn fault(&self, fault: &Fault) -> FaultView {
        let printer = self.printer;
        let (links, action) = printer.terms().labels.parts(fault.label);
        let (action, right, label) =
            (printer.action(action), printer.term(fault.specification), printer.label(fault.label));
        let since =
            if links == Constraint::EMPTY { String::new() } else { format!(", since {}", printer.constraint(links)) };
        let behind = fault.step.filter(|step| step.story.origin.message().is_some());
        let behind = behind.map_or(String::new(), |step| format!(" ({})", self.step(&step).text));
        let owes = format!("Here {right} owes {action}{since}.");
        let (kind, text) = match fault.kind {
            FaultKind::OwedImpossible => (
                "owed_action_impossible",
                format!("{owes} But {action} has become impossible: no tau steps lead to it."),
            ),
            FaultKind::OwedOnlyInVain => (
                "owed_action_in_vain",
                format!("{owes} But every way to do {action} leads to a state that fails later."),
            ),
            FaultKind::NotAllowed => (
                "action_not_allowed",
                format!("Here the left side can do {label}{behind}, which {right} does not allow."),
            ),
            FaultKind::WaitNotCovered => {
                let reason = format!("this topology meets the constraint of no summand of {right}");
                (
                    "wait_not_covered",
                    format!("Here the left side can do {label}{behind}. That wait is not covered: {reason}."),
                )
            }
            FaultKind::NotMatched => {
                let reason = "the left side cannot match it at once";
                ("step_not_matched", format!("Here the right side, {right}, can do {label}, and {reason}."))
            }
        };
        FaultView { kind, action, text }
    }
}
