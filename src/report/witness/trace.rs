//! A whole run with what there is to say along it, for the page and the simulator.

use super::failure::{FailureView, FaultView};
use super::moves::MoveView;
use super::state::StateView;
use super::topologies::links;
use crate::report::print::Printer;
use crate::script::{Evidence, Prover};
use crate::search::refinement::Counterexample;
use crate::search::witness::{Move, Witness};
use crate::trusted::term::Term;
use crate::trusted::topology::Topology;
use serde::Serialize;
use serde_json::json;
use std::io::{Result, Write};

#[derive(Clone)]
pub struct Trace {
    pub start: Term,
    pub topology: Topology,
    pub moves: Vec<Move>,
    pub remarks: Vec<Remark>,
    /// The moves from this index on lead back to where they began.
    pub loop_start: Option<usize>,
    /// For a refinement: the right side at the start, and after each move.
    pub right_sides: Vec<Term>,
}

#[derive(Clone, Serialize)]
pub struct Remark {
    /// The number of moves before it.
    pub after: usize,
    pub kind: RemarkKind,
    pub text: String,
    /// The values that a formula read there.
    pub lines: Vec<String>,
    /// Where it read them: a node, an argument, and the fields inside that.
    pub places: Vec<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RemarkKind {
    Fault,
    /// An example has reached what the formula asks for.
    Goal,
    Ending,
    /// About a start that may be unreachable.
    Note,
}

impl Trace {
    pub fn new(start: Term, topology: Topology) -> Trace {
        Trace { start, topology, moves: Vec::new(), remarks: Vec::new(), loop_start: None, right_sides: Vec::new() }
    }

    /// `None` if the evidence has no run.
    pub fn of(prover: &Prover, evidence: &Evidence) -> Option<Trace> {
        let view = FailureView::of(prover, evidence)?;
        match evidence {
            Evidence::Failure(counterexample) => Some(Trace::of_refinement(counterexample, &view)),
            Evidence::Property(property) => {
                let kind = if property.failing.is_some() { RemarkKind::Fault } else { RemarkKind::Goal };
                Some(Trace::of_formula(property.witness.as_ref()?, &view, kind))
            }
            Evidence::Run(run) => Some(Trace::of_formula(&run.witness, &view, RemarkKind::Fault)),
            _ => {
                let shown = evidence.induction_witness()?;
                let mut trace = Trace::of_formula(&shown.witness, &view, RemarkKind::Fault);
                if let (Some(breach), Some(advice)) = (&shown.breach, view.advice()) {
                    let text = format!("This state meets the invariant, but {}. {advice}", breach.summary());
                    trace.remarks.insert(0, Remark { kind: RemarkKind::Note, ..Remark::ending(0, &text) });
                }
                Some(trace)
            }
        }
    }

    fn of_refinement(Counterexample { failure, run, .. }: &Counterexample, view: &FailureView) -> Trace {
        let mut trace = Trace::new(failure.claim().left, failure.topology().clone());
        trace.right_sides.push(failure.claim().right);
        let ending = run.ending.iter().flat_map(|ending| ending.approach.iter().chain(&ending.cycle));
        for step in run.moves.iter().chain(&run.fault.step).chain(ending) {
            let (source, label, target, story) = (step.source, step.label, step.target, step.story);
            trace.moves.push(Move::Step { topology: trace.topology.clone(), source, label, target, story });
            trace.right_sides.push(step.specification);
        }
        trace.remarks.push(Remark::of(&view.fault, run.moves.len(), RemarkKind::Fault));
        trace.end(view, run.ending.as_ref().map_or(0, |ending| ending.cycle.len()));
        trace
    }

    fn of_formula(witness: &Witness, view: &FailureView, kind: RemarkKind) -> Trace {
        let mut trace = Trace::new(witness.start, witness.topology.clone());
        let ending = witness.ending.iter().flat_map(|ending| ending.approach.iter().chain(&ending.cycle));
        trace.moves = witness.moves.iter().chain(ending).cloned().collect();
        trace.remarks.push(Remark::of(&view.fault, witness.moves.len(), kind));
        trace.end(view, witness.ending.as_ref().map_or(0, |ending| ending.cycle.len()));
        trace
    }

    fn end(&mut self, view: &FailureView, loop_length: usize) {
        let Some(ending) = &view.ending else { return };
        let after = self.moves.len();
        if loop_length > 0 {
            self.loop_start = Some(after - loop_length);
        } else {
            self.remarks.push(Remark::ending(after, ending.text));
        }
        self.remarks.extend(ending.fault.iter().map(|fault| Remark::of(fault, after, RemarkKind::Ending)));
    }

    /// The state and the topology after this many moves.
    pub fn point(&self, moves: usize) -> (Term, &Topology) {
        match self.moves[..moves].last() {
            None => (self.start, &self.topology),
            Some(Move::Step { target, topology, .. }) => (*target, topology),
            Some(Move::Change { state, after, .. }) => (*state, after),
        }
    }

    /// The move with this index, in words.
    pub fn view(&self, printer: &Printer<'_>, index: usize) -> MoveView {
        let right_side = self.right_sides.get(index + 1).filter(|&&after| after != self.right_sides[index]);
        let specification = right_side.map(|&side| printer.term(side));
        MoveView { number: index + 1, specification, ..view_of(printer, &self.moves[index]) }
    }

    /// `docs/formats.md` describes the fields. The run may be long, so it is streamed.
    pub fn write_json(&self, printer: &Printer<'_>, out: &mut dyn Write) -> Result<()> {
        let (topology, start) = (json!(links(printer, &self.topology)), json!(StateView::new(printer, self.start)));
        write!(out, "{{\"topology\": {topology},\n\"start\": {start},\n\"run\": [")?;
        for index in 0..self.moves.len() {
            writeln!(out, "{}", if index == 0 { "" } else { "," })?;
            serde_json::to_writer(&mut *out, &self.view(printer, index))?;
        }
        writeln!(out, "]}}")
    }
}

impl Remark {
    pub fn ending(after: usize, text: &str) -> Remark {
        Remark { after, kind: RemarkKind::Ending, text: text.to_owned(), lines: Vec::new(), places: Vec::new() }
    }

    fn of(fault: &FaultView, after: usize, kind: RemarkKind) -> Remark {
        let reads = fault.part.iter().flat_map(|part| &part.reads);
        let places = reads.map(|read| [std::slice::from_ref(&read.node), &read.path].concat()).collect();
        Remark { after, kind, text: fault.text.clone(), lines: fault.lines(), places }
    }
}

pub fn view_of(printer: &Printer<'_>, own: &Move) -> MoveView {
    match own {
        Move::Step { topology, source, label, target, story } => {
            MoveView::new(printer, topology, *source, (*label, *target), *story)
        }
        Move::Change { state, before, after } => MoveView::of_change(printer, *state, before, after),
    }
}
