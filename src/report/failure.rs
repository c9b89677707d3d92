//! Telling on which topologies a refinement fails, and how.

use super::Page;
use super::state::StateView;
use crate::report::print::Printer;
use crate::search::refinement::Counterexample;
use crate::support::wording::{counted, listed};
use crate::trusted::kernel::refinement::Claim;
use crate::trusted::semantics::Transition;
use crate::trusted::semantics::game::Topology;
use crate::trusted::semantics::run::{Fault, Move};
use crate::trusted::term::{Action, Address, Constraint, Term};
use serde::Serialize;

/// Of a longer run, half as many are shown at each end.
const MOST_MOVES: usize = 100;
const LONGEST_STATE_IN_PROSE: usize = 24;

#[derive(Serialize)]
pub struct FailureView {
    /// Constraints, of which each failing topology meets one, unless `formula_is_exact` is false.
    pub formula: Vec<String>,
    pub formula_is_exact: bool,
    /// No other topology fails.
    #[serde(skip)]
    is_sole: bool,
    /// The links that are up.
    pub topology: Vec<(String, String)>,
    pub start: StateView,
    pub run: Vec<MoveView>,
    pub fault: FaultView,
    pub ending: Option<EndingView>,
}

#[derive(Serialize)]
pub struct MoveView {
    /// From 1, through the run and its ending.
    pub number: usize,
    pub label: String,
    /// The action before `abstract` and `hide`.
    pub action: String,
    pub sender: Option<String>,
    pub received_by: Vec<String>,
    pub in_range_but_not_listening: Vec<String>,
    pub text: String,
    pub state: StateView,
    /// The right side after this step, if it has moved.
    pub specification: Option<String>,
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
    pub fn new(printer: &Printer<'_>, claim: &Claim, counterexample: &Counterexample) -> FailureView {
        let failure = &counterexample.failure;
        let teller = Teller { printer, topology: &failure.topology };
        FailureView {
            formula: counterexample.formula.iter().map(|cube| printer.literals(cube)).collect(),
            formula_is_exact: counterexample.is_exact,
            is_sole: counterexample.is_sole,
            topology: failure
                .topology
                .links()
                .iter()
                .map(|link| (printer.address(link.from), printer.address(link.to)))
                .collect(),
            start: StateView::new(printer, claim.left),
            run: teller.moves(&failure.run, 0, claim.right),
            fault: teller.fault(failure.fault, failure.place),
            ending: failure.ending.as_ref().map(|ending| EndingView {
                kind: if ending.is_deadlock {
                    "deadlock"
                } else if ending.cycle.is_empty() {
                    "stable"
                } else {
                    "loop"
                },
                approach: teller.moves(&ending.approach, failure.run.len(), failure.place.1),
                cycle: teller.moves(&ending.cycle, failure.run.len() + ending.approach.len(), failure.place.1),
            }),
        }
    }

    pub fn write(&self, page: &mut Page, indent: usize) {
        if self.formula != ["{}"] && !self.is_sole {
            let scope = if self.formula_is_exact {
                "The failing topologies are those with"
            } else {
                "Among the failing topologies are those with"
            };
            page.line(indent, scope);
            for (index, cube) in self.formula.iter().enumerate() {
                page.term(indent + 1, if index == 0 { "   " } else { "or " }, cube);
            }
        }
        let links: Vec<String> = self.topology.iter().map(|(from, to)| format!("{from} -> {to}")).collect();
        let up = if links.is_empty() { "no link up".to_owned() } else { format!("only {} up", listed(&links, "and")) };
        let topology = if self.is_sole { "The failing topology" } else { "One with fewest links" };
        let start = if self.run.is_empty() { "It fails at once, in" } else { "A shortest run on it starts from" };
        page.prose(indent, "", &format!("{topology} has {up}. {start}"));
        page.term(indent + 7, "", &self.start.summary());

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

fn write_moves(page: &mut Page, indent: usize, moves: &[MoveView]) {
    for (index, step) in moves.iter().enumerate() {
        let skipped = index.checked_sub(1).map_or(0, |before| step.number - moves[before].number - 1);
        if skipped > 0 {
            page.line(indent + 2, &format!("... {} ...", counted(skipped, "more step")));
        }
        let moved =
            step.specification.as_ref().map_or(String::new(), |state| format!(" The right side becomes {state}."));
        page.prose(indent, &format!("{:>3}. ", step.number), &format!("{}.{moved}", step.text));
        page.term(indent + 7, "", &step.state.summary());
    }
}

impl Teller<'_> {
    fn moves(&self, moves: &[Move], before: usize, mut specification: Term) -> Vec<MoveView> {
        let hidden = MOST_MOVES / 2..moves.len().saturating_sub(MOST_MOVES / 2);
        let view = |(index, step): (usize, &Move)| MoveView {
            number: before + index + 1,
            specification: (std::mem::replace(&mut specification, step.specification) != step.specification)
                .then(|| self.printer.term(step.specification)),
            ..self.step(step.source, step.step)
        };
        moves.iter().enumerate().filter(|(index, _)| !hidden.contains(index)).map(view).collect()
    }

    fn step(&self, source: Term, step: Transition) -> MoveView {
        let printer = self.printer;
        let addresses = printer.terms().signature.known_addresses();
        let among = |mask: u64| addresses.iter().copied().filter(move |address| mask >> address.0 & 1 == 1);
        let sender = if let Action::Send(_, sender) = step.origin { Some(sender) } else { None };
        let received_by: Vec<String> = among(step.receivers).map(|address| printer.address(address)).collect();
        let is_in_range = |&address: &Address| sender.is_some_and(|sender| self.topology.has(sender, address));
        let deaf: Vec<String> = among(step.deaf).filter(is_in_range).map(|address| printer.address(address)).collect();
        let mut text = match step.origin {
            Action::Send(message, Address::UNKNOWN) => format!("An unknown node sends {}", printer.message(message)),
            Action::Send(message, sender) => format!("{} sends {}", printer.address(sender), printer.message(message)),
            Action::Receive(message) => format!("{} comes from outside", printer.message(message)),
            other => format!("The network does {}", printer.action(other)),
        };
        if step.origin.message().is_some() {
            text += &match received_by.len() {
                0 => "; no node receives it".to_owned(),
                count => format!("; {} receive{} it", listed(&received_by, "and"), if count == 1 { "s" } else { "" }),
            };
        }
        let before = StateView::new(printer, source);
        for address in &deaf {
            let state = before
                .nodes
                .iter()
                .find(|node| node.address == *address && node.process.len() <= LONGEST_STATE_IN_PROSE)
                .map_or(String::new(), |node| format!(", in {},", node.process));
            text += &format!("; {address}{state} is in range but not listening");
        }
        MoveView {
            number: 0,
            label: printer.label(step.label),
            action: printer.action(step.origin),
            sender: sender.map(|sender| printer.address(sender)),
            received_by,
            in_range_but_not_listening: deaf,
            text,
            state: StateView::new(printer, step.target),
            specification: None,
        }
    }

    fn fault(&self, fault: Fault, (state, right): (Term, Term)) -> FaultView {
        let (Fault::OwedImpossible(step)
        | Fault::OwedOnlyInVain(step)
        | Fault::NotAllowed(step)
        | Fault::WaitNotCovered(step)
        | Fault::NotMatched(step)) = fault;
        let (links, action) = self.printer.terms().labels.parts(step.label);
        let (action, right, label) =
            (self.printer.action(action), self.printer.term(right), self.printer.label(step.label));
        let since = if links == Constraint::EMPTY {
            String::new()
        } else {
            format!(", since {}", self.printer.constraint(links))
        };
        let behind = || {
            if step.origin.message().is_some() { format!(" ({})", self.step(state, step).text) } else { String::new() }
        };
        let (kind, text) = match fault {
            Fault::OwedImpossible(_) => (
                "owed_action_impossible",
                format!(
                    "Here {right} owes {action}{since}. But {action} has become impossible: no tau steps lead to it."
                ),
            ),
            Fault::OwedOnlyInVain(_) => (
                "owed_action_in_vain",
                format!(
                    "Here {right} owes {action}{since}. But every way to do {action} leads to a state that fails later."
                ),
            ),
            Fault::NotAllowed(_) => (
                "action_not_allowed",
                format!("Here the left side can do {label}{}, which {right} does not allow.", behind()),
            ),
            Fault::WaitNotCovered(_) => (
                "wait_not_covered",
                format!(
                    "Here the left side can do {label}{}. That wait is not covered: this topology meets the constraint of no summand of {right}.",
                    behind()
                ),
            ),
            Fault::NotMatched(_) => (
                "step_not_matched",
                format!("Here the right side, {right}, can do {label}, and the left side cannot match it at once."),
            ),
        };
        FaultView { kind, action, text }
    }
}
