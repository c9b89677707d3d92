//! A run into a failure, and how that of a refinement is told.

use super::moves::{MoveView, is_shown, write_moves, write_parts};
use super::part::PartView;
use super::state::StateView;
use super::topologies::TopologiesView;
use crate::report::layout::Pane;
use crate::report::print::Printer;
use crate::search::refinement::Counterexample;
use crate::search::refinement::run::{Ending, Fault, FaultKind, Move, Run};
use crate::trusted::term::{Constraint, Term};
use crate::trusted::topology::Topology;
use serde::Serialize;

#[derive(Serialize)]
pub struct FailureView {
    #[serde(flatten)]
    pub topologies: TopologiesView,
    /// The sentence that leads to the start.
    #[serde(skip)]
    pub introduction: String,
    /// For an induction: all of them, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub addresses: Vec<String>,
    #[serde(flatten)]
    pub breach: Option<BreachView>,
    pub start: StateView,
    pub run: Vec<MoveView>,
    pub fault: FaultView,
    pub ending: Option<EndingView>,
}

/// The obligation of an induction that the run breaks.
#[derive(Serialize)]
pub struct BreachView {
    pub step: String,
    pub step_place: Option<PlaceView>,
    pub conjunct: Option<String>,
    pub conjunct_place: Option<PlaceView>,
    /// The addresses of the nodes that matter.
    pub involved: Vec<String>,
    /// Their values that matter, as a formula would read them.
    pub fields: Vec<String>,
    /// Those nodes, with just those values. It is empty if the first state is no network of nodes.
    #[serde(skip)]
    pub nodes: Vec<String>,
    /// `None` if the run starts in the first state.
    pub advice: Option<&'static str>,
}

#[derive(Serialize)]
pub struct PlaceView {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

#[derive(Serialize)]
pub struct FaultView {
    pub kind: &'static str,
    /// For a refinement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    pub text: String,
    /// For a formula.
    #[serde(flatten)]
    pub part: Option<PartView>,
}

#[derive(Serialize)]
pub struct EndingView {
    /// `loop`, `deadlock`, or `stable` if only visible steps are left.
    pub kind: &'static str,
    pub approach: Vec<MoveView>,
    #[serde(rename = "loop")]
    pub cycle: Vec<MoveView>,
    #[serde(skip)]
    pub text: &'static str,
    /// For a formula: why its goal is not met at the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<FaultView>,
}

struct Teller<'a> {
    printer: &'a Printer<'a>,
    topology: &'a Topology,
}

impl FailureView {
    pub fn new(printer: &Printer<'_>, counterexample: &Counterexample) -> FailureView {
        let Counterexample { failure, run: Run { moves, fault, ending }, topologies } = counterexample;
        let teller = Teller { printer, topology: failure.topology() };
        let topologies = TopologiesView::new(printer, Some(topologies), failure.topology());
        let start = if moves.is_empty() { "It fails at once, in" } else { "A shortest run on it starts from" };
        FailureView {
            introduction: format!("{} {start}", topologies.introduction()),
            topologies,
            addresses: Vec::new(),
            breach: None,
            start: StateView::new(printer, failure.claim().left),
            run: teller.moves(moves, 0, failure.claim().right),
            fault: teller.fault(fault),
            ending: ending.as_ref().map(|ending| teller.ending(ending, moves.len(), fault.specification)),
        }
    }

    pub fn advice(&self) -> Option<&'static str> {
        self.breach.as_ref()?.advice
    }

    fn parts_that_matter(&self) -> Vec<String> {
        match &self.breach {
            Some(breach) if !breach.nodes.is_empty() => breach.nodes.clone(),
            _ => self.start.parts(),
        }
    }

    pub fn write(&self, pane: &mut Pane, indent: usize) {
        self.topologies.write_formula(pane, indent);
        pane.prose(indent, "", &self.introduction);
        write_parts(pane, indent, &self.parts_that_matter());
        write_moves(pane, indent, &self.run);
        self.fault.write(pane, indent);
        self.advice().iter().for_each(|advice| pane.prose(indent, "", advice));
        let Some(ending) = &self.ending else { return };
        if !ending.approach.is_empty() {
            pane.line(indent, "It can go on:");
            write_moves(pane, indent, &ending.approach);
        }
        pane.line(indent, ending.text);
        write_moves(pane, indent, &ending.cycle);
        ending.fault.iter().for_each(|fault| fault.write(pane, indent));
    }
}

impl FaultView {
    /// The values that were read from nodes.
    pub fn lines(&self) -> Vec<String> {
        self.part.iter().flat_map(PartView::lines).collect()
    }

    fn write(&self, pane: &mut Pane, indent: usize) {
        pane.prose(indent, "", &self.text);
        write_parts(pane, indent, &self.lines());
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

    fn ending(&self, ending: &Ending, before: usize, specification: Term) -> EndingView {
        let (kind, text) = match ending.cycle[..] {
            _ if ending.is_deadlock => ("deadlock", "It ends there, in a deadlock."),
            [] => ("stable", "There it has no tau step left, only other actions."),
            _ => ("loop", "It ends in this loop:"),
        };
        let approach = self.moves(&ending.approach, before, specification);
        let cycle = self.moves(&ending.cycle, before + ending.approach.len(), specification);
        EndingView { kind, approach, cycle, text, fault: None }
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
        FaultView { kind, action: Some(action), text, part: None }
    }
}
