//! Telling the run, or the one step, that an induction fails on.

use super::excerpt::Excerpt;
use crate::report::print::Printer;
use crate::report::witness::failure::{BreachView, FailureView, PlaceView};
use crate::report::witness::topologies::TopologiesView;
use crate::report::witness::{property, state};
use crate::script::{Breach, InductionWitness};
use crate::search::witness::{Flaw, Move, Reading, Witness};
use crate::support::diagnostic::Span;
use crate::support::wording::listed;
use crate::trusted::source::Sources;
use crate::trusted::term::{Address, Value};

const ADVICE: &str =
    "That state need not be reachable. If it is not, the cure is a stronger invariant, which rules it out.";

pub fn view(printer: &Printer<'_>, sources: &Sources, shown: &InductionWitness) -> FailureView {
    let InductionWitness { subject, witness, breach } = shown;
    let topologies = TopologiesView::new(printer, None, &witness.topology);
    let (links, all) = (topologies.links_up(), &subject.theory.program.declarations.addresses);
    let addresses: Vec<String> = all.iter().map(|name| name.to_string()).collect();
    let scene = match subject.theory.further.is_empty() {
        true => format!("Start with {links}"),
        false => format!("Take the addresses {}, in this order. Start with {links}", listed(&addresses, "and")),
    };
    let introduction = match breach {
        Some(breach) if !breach.is_at_start => {
            let hypotheses = if subject.lemma().cited().is_empty() { "" } else { " and the cited lemmas" };
            format!("Not inductive: {}. {scene}, in a state that meets the invariant{hypotheses}:", breach.summary())
        }
        _ if witness.moves.is_empty() => format!("{scene}. It fails at once, in"),
        _ => format!("{scene}. A short run starts from"),
    };
    let breach = breach.as_ref().map(|breach| breach_view(printer, sources, breach, witness));
    FailureView { addresses, breach, ..property::told(printer, sources, witness, topologies, introduction) }
}

fn breach_view(printer: &Printer<'_>, sources: &Sources, breach: &Breach, witness: &Witness) -> BreachView {
    let place = |span: Span| {
        let (line, column) = sources.file(span.file).position(span.start);
        PlaceView { file: sources.file(span.file).name.clone(), line, column }
    };
    let (involved, mut nodes, mut fields) = (involved(printer, breach, witness), Vec::new(), Vec::new());
    for (address, process) in state::nodes(printer.terms(), witness.start).unwrap_or_default() {
        if involved.contains(&address) {
            let paths = breach.relevant.as_ref().map(|all| &all[address.0 as usize][..]);
            let excerpt = Excerpt::of_node(printer, &printer.address(address), process, paths);
            nodes.push(excerpt.text);
            fields.extend(excerpt.fields);
        }
    }
    BreachView {
        step: breach.step.clone(),
        step_place: breach.step_place.map(place),
        conjunct: breach.conjunct.as_ref().map(|own| own.0.clone()),
        conjunct_place: breach.conjunct.as_ref().map(|own| place(own.1)),
        involved: involved.into_iter().map(|address| printer.address(address)).collect(),
        fields,
        nodes,
        advice: (!breach.is_at_start).then_some(ADVICE),
    }
}

/// The nodes that take part in the step, and those that it or the conclusion reads. All, if that leaves none.
fn involved(printer: &Printer<'_>, breach: &Breach, witness: &Witness) -> Vec<Address> {
    let conclusion = &witness.conclusion;
    let takes_part = |address: Address, own: &Move| match own {
        Move::Step { story, topology, .. } => {
            let is_in_range = story.actor.is_some_and(|actor| topology.has(actor, address));
            story.actor == Some(address)
                || story.receivers >> address.0 & 1 == 1
                || is_in_range && story.deaf >> address.0 & 1 == 1
        }
        Move::Change { .. } => false,
    };
    let is_read =
        |address: Address, (Reading::Argument(node, ..) | Reading::Process(node, _)): &Reading| *node == address;
    let is_involved = |&address: &Address| {
        let acts = witness.moves.iter().any(|own| takes_part(address, own));
        let has_relevant_value = breach.relevant.as_ref().is_some_and(|all| !all[address.0 as usize].is_empty());
        let is_looked_at = conclusion.reads.iter().any(|reading| is_read(address, reading));
        let is_named = conclusion.variables.iter().any(|(_, value)| *value == Value::Address(address));
        let is_ranked = matches!(&conclusion.flaw, Some(Flaw::Rank { ends, .. }) if ends.contains(&address));
        acts || has_relevant_value || is_looked_at || is_named || is_ranked
    };
    let all = printer.terms().signature.known_addresses();
    let involved: Vec<Address> = all.iter().copied().filter(is_involved).collect();
    // An error in a formula does not say what was read.
    let is_unknown = matches!(conclusion.flaw, Some(Flaw::Error(_))) && breach.relevant.is_none();
    if involved.is_empty() || is_unknown { all } else { involved }
}
