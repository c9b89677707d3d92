//! Telling why a formula is false, or how it comes true.

use super::exact;
use super::failure::{EndingView, FailureView, FaultView};
use super::moves::{MoveView, is_shown, quoted_script};
use super::part::{PartView, ReadView};
use super::state::{StateView, structured};
use super::topologies::TopologiesView;
use crate::report::print::Printer;
use crate::script::PropertyEvidence;
use crate::search::witness::{Conclusion, ConclusionKind, Ending, Flaw, Move, Reading, Witness};
use crate::support::diagnostic::Span;
use crate::support::wording::{counted, listed};
use crate::trusted::source::Sources;
use crate::trusted::term::Value;

/// `None` if there is no run to show.
pub fn view(printer: &Printer<'_>, sources: &Sources, evidence: &PropertyEvidence) -> Option<FailureView> {
    let witness = evidence.witness.as_ref()?;
    let topologies =
        TopologiesView::new(printer, evidence.failing.as_ref().map(|failing| &failing.0), &witness.topology);
    let introduction = introduction(evidence, witness, &topologies);
    Some(told(printer, sources, witness, topologies, introduction))
}

pub fn told(
    printer: &Printer<'_>,
    sources: &Sources,
    witness: &Witness,
    topologies: TopologiesView,
    introduction: String,
) -> FailureView {
    let teller = Teller { printer, sources };
    FailureView {
        introduction,
        addresses: Vec::new(),
        breach: None,
        topologies,
        start: StateView::new(printer, witness.start),
        run: teller.moves(&witness.moves, 0),
        fault: teller.conclusion("Here", &witness.conclusion),
        ending: witness.ending.as_ref().map(|ending| teller.ending(ending, witness)),
    }
}

fn introduction(evidence: &PropertyEvidence, witness: &Witness, topologies: &TopologiesView) -> String {
    let moves = evidence.coverage.subject().moves();
    let topology = match (&evidence.failing, moves) {
        (None, _) => format!("For example, take the topology with {}.", topologies.links_up()),
        (Some(_), true) => format!("Start with {}.", topologies.links_up()),
        (Some(_), false) => topologies.introduction(),
    };
    let run = match () {
        () if witness.moves.is_empty() && evidence.failing.is_none() => "It holds at once, in",
        () if witness.moves.is_empty() && witness.conclusion.kind == ConclusionKind::Avoidable => "The first state is",
        () if witness.moves.is_empty() => "It fails at once, in",
        () if moves && witness.has_fewest_changes => "A short run with fewest changes of topology starts from",
        () if moves => "A short run starts from",
        () => "A short run on it starts from",
    };
    format!("{topology} {run}")
}

struct Teller<'a> {
    printer: &'a Printer<'a>,
    sources: &'a Sources,
}

impl Teller<'_> {
    fn moves(&self, moves: &[Move], before: usize) -> Vec<MoveView> {
        // Changes of topology are few, and the steps after one make no sense without it.
        let is_kept =
            |&(index, own): &(usize, &Move)| is_shown(index, moves.len()) || matches!(own, Move::Change { .. });
        let view = |(index, own): (usize, &Move)| {
            let view = match own {
                Move::Step { topology, source, label, target, story } => {
                    MoveView::new(self.printer, topology, *source, (*label, *target), *story)
                }
                Move::Change { state, before, after } => MoveView::of_change(self.printer, *state, before, after),
            };
            MoveView { number: before + index + 1, ..view }
        };
        moves.iter().enumerate().filter(is_kept).map(view).collect()
    }

    fn ending(&self, ending: &Ending<Move>, witness: &Witness) -> EndingView {
        let (kind, text) = match ending.cycle[..] {
            [] if ending.is_deadlock => ("deadlock", "It ends there, in a deadlock."),
            [] => ("stable", "It ends there, since no step of the set is left."),
            _ => ("loop", "It ends in this loop:"),
        };
        EndingView {
            kind,
            text,
            approach: self.moves(&ending.approach, witness.moves.len()),
            cycle: self.moves(&ending.cycle, witness.moves.len() + ending.approach.len()),
            fault: Some(self.conclusion("There", &ending.conclusion)),
        }
    }

    fn text(&self, span: Span) -> String {
        quoted_script(self.sources.text(span))
    }

    /// That the part has its value, and what it was asked for.
    fn claim(&self, conclusion: &Conclusion) -> String {
        let printer = self.printer;
        let binding =
            |(span, value): &(Span, Value)| format!("{} = {}", self.sources.text(*span), printer.value(value));
        let values: Vec<String> = conclusion.variables.iter().map(binding).collect();
        let with = if values.is_empty() { String::new() } else { format!(" for {}", listed(&values, "and")) };
        let because = |(outer, value): (Span, bool)| format!("`{}` is {value}: ", self.text(outer));
        let whole = conclusion.whole.map_or(String::new(), because);
        let premise =
            conclusion.premise.map_or(String::new(), |premise| format!("`{}` is true, but ", self.text(premise)));
        let negation = conclusion.negation.map_or(String::new(), |negation| because((negation, false)));
        let cycle: Vec<String> = conclusion.cycle.iter().map(|&address| printer.address(address)).collect();
        let round =
            cycle.first().map_or(String::new(), |first| format!(", by the cycle {} -> {first}", cycle.join(" -> ")));
        format!("{whole}{premise}{negation}`{}` is {}{with}{round}", self.text(conclusion.part), conclusion.value)
    }

    fn conclusion(&self, place: &str, conclusion: &Conclusion) -> FaultView {
        if let Some(Flaw::Error(error)) = &conclusion.flaw {
            let text = format!("{place} the script reaches an error: {}.", error.message);
            return FaultView { kind: "error", action: None, text, part: None };
        }
        let (printer, part, value) = (self.printer, self.text(conclusion.part), conclusion.value);
        let name = |span: &Span| self.sources.text(*span).to_owned();
        let cycle: Vec<String> = conclusion.cycle.iter().map(|&address| printer.address(address)).collect();
        let claim = self.claim(conclusion);
        let place = match &conclusion.attempt {
            Some(attempt) => {
                let last = if attempt.moves == 1 { "step".to_owned() } else { counted(attempt.moves, "step") };
                format!("Before the last {last}, {}. No other choice gets further. {place}", self.claim(&attempt.chain))
            }
            None => place.to_owned(),
        };
        let (kind, text) = match conclusion.kind {
            _ if let Some(Flaw::Rank { ends, ranks, falls }) = &conclusion.flaw => {
                let [from, to] = ends.map(|end| printer.address(end));
                let [low, high] = ranks.each_ref().map(|rank| self.rank(rank, falls));
                let reads = if conclusion.reads.is_empty() { "" } else { " It reads" };
                let fall = format!("the rank does not rise: it is {low} at {from}, and {high} at {to}");
                ("rank", format!("{place} {claim}, but {fall}.{reads}"))
            }
            ConclusionKind::Plain if conclusion.reads.is_empty() => ("formula", format!("{place} {claim}.")),
            ConclusionKind::Plain => ("formula", format!("{place} {claim}. It reads")),
            ConclusionKind::LastStep => ("formula", format!("So before that step, {claim}.")),
            ConclusionKind::Impossible => ("impossible", format!("{place} {claim}: no run leads to its goal.")),
            ConclusionKind::Avoidable => ("avoidable", format!("{place} {claim}: a run can miss its goal.")),
        };
        let signature = &printer.terms().signature;
        let variables =
            conclusion.variables.iter().map(|(span, value)| (name(span), structured(signature, value))).collect();
        let reads = conclusion.reads.iter().map(|reading| self.read(reading)).collect();
        FaultView {
            kind,
            action: None,
            text,
            part: Some(PartView { part, value, exact: exact::named("variables", &variables), variables, cycle, reads }),
        }
    }

    fn rank(&self, values: &[Value], falls: &[bool]) -> String {
        let part = |(value, &falls): (&Value, &bool)| match *value {
            Value::Int(number) if falls => (-i128::from(number)).to_string(),
            _ => format!("{}{}", if falls { "-" } else { "" }, self.printer.value(value)),
        };
        let parts: Vec<String> = values.iter().zip(falls).map(part).collect();
        format!("[{}{}]", parts.join(", "), if values.len() < falls.len() { ", .." } else { "" })
    }

    fn read(&self, reading: &Reading) -> ReadView {
        let printer = self.printer;
        match reading {
            Reading::Argument(node, path, value) => {
                let json = structured(&printer.terms().signature, value);
                ReadView {
                    node: printer.address(*node),
                    path: path.iter().map(|name| name.to_string()).collect(),
                    text: printer.value(value),
                    exact: exact::fields([("value", &json)]),
                    value: json,
                }
            }
            Reading::Process(node, process) => {
                let text = process.map(|process| printer.term(process));
                ReadView {
                    node: printer.address(*node),
                    path: Vec::new(),
                    value: text.clone().into(),
                    exact: Default::default(),
                    text: text.unwrap_or("no node".to_owned()),
                }
            }
        }
    }
}
