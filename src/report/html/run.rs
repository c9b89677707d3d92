//! A run for the page: its steps, their states and topologies, and the topologies on which a claim fails.

use super::states::PartTable;
use crate::report::print::Printer;
use crate::report::witness::changes;
use crate::report::witness::topologies::{links, links_up};
use crate::report::witness::trace::Trace;
use crate::search::describe::FailingTopologies;
use crate::search::story::Story;
use crate::search::witness::Move;
use crate::trusted::term::{Action, Address, FxIndexSet, Literal};
use crate::trusted::topology::Topology;
use serde_json::{Value as Json, json};
use std::io::{Result, Write};

/// Of a longer run, half as many are kept at each end, and those at which there is something to say.
const MOST_STEPS: usize = 5_000;

/// A page with this run alone.
pub fn write_run(out: &mut dyn Write, printer: &Printer<'_>, title: &str, trace: &Trace) -> Result<()> {
    super::write_page(out, &json!({"kind": "run", "title": title, "run": run(printer, trace)}), "")
}

pub fn run(printer: &Printer<'_>, trace: &Trace) -> Json {
    let (mut parts, mut topologies) = (PartTable::default(), FxIndexSet::<&Topology>::default());
    let mut point = |moves: usize| {
        let (state, topology) = trace.point(moves);
        json!({
            "state": parts.state(printer.terms(), state),
            "topology": topologies.insert_full(topology).0,
            "right_side": trace.right_sides.get(moves).map(|&side| printer.term(side)),
        })
    };
    let start = point(0);
    let mut steps = Vec::new();
    for index in (0..trace.moves.len()).filter(|&index| is_kept(trace, index)) {
        let view = trace.view(printer, index);
        let mut step = json!({
            "number": view.number,
            "text": view.text,
            "changes": changes::lines(&view.changes),
            "before": point(index),
            "after": point(index + 1),
            "action": null,
        });
        if let Move::Step { topology, label, story, .. } = &trace.moves[index] {
            step["action"] = action(printer, topology, story, printer.terms().labels.is_tau(*label));
        }
        steps.push(step);
    }
    json!({
        "introduction": format!("The run starts with {}.", links_up(&links(printer, &trace.topology))),
        "start": start,
        "steps": steps,
        "remarks": trace.remarks,
        "loop_start": trace.loop_start,
        "parts": parts.finish(printer),
        "topologies": topologies.into_iter().map(|topology| links(printer, topology)).collect::<Vec<_>>(),
    })
}

fn is_kept(trace: &Trace, index: usize) -> bool {
    let is_near_an_end = index < MOST_STEPS / 2 || index + MOST_STEPS / 2 >= trace.moves.len();
    is_near_an_end || trace.loop_start == Some(index) || trace.remarks.iter().any(|remark| remark.after == index + 1)
}

fn action(printer: &Printer<'_>, topology: &Topology, story: &Story, is_silent: bool) -> Json {
    let is_in_range = |&to: &Address| matches!(story.origin, Action::Send(_, from) if topology.has(from, to));
    let among = |mask: u64| {
        printer.terms().signature.known_addresses().into_iter().filter(move |address| mask >> address.0 & 1 == 1)
    };
    let name = |address: Address| printer.address(address);
    let (kind, label) = match story.origin {
        Action::Send(message, _) | Action::Receive(message) => ("send", printer.message(message)),
        other => ("act", printer.action(other)),
    };
    json!({
        "kind": kind,
        "label": label,
        "is_silent": is_silent,
        "node": story.actor.map(name),
        "receivers": among(story.receivers).map(name).collect::<Vec<String>>(),
        "ignorers": among(story.deaf).filter(is_in_range).map(name).collect::<Vec<String>>(),
        "losers": among(story.missed).filter(is_in_range).map(name).collect::<Vec<String>>(),
    })
}

pub fn failing(printer: &Printer<'_>, failing: &FailingTopologies, is_symmetric: bool) -> Json {
    let cube = |cube: &Vec<Literal>| {
        let links: Vec<Json> = cube.iter().map(|&own| literal(printer, own)).collect();
        json!({"text": printer.literals(cube), "links": links})
    };
    let cubes: Vec<Json> = failing.formula.iter().map(cube).collect();
    json!({"cubes": cubes, "is_exact": failing.is_exact, "is_sole": failing.is_sole, "is_symmetric": is_symmetric})
}

pub fn literal(printer: &Printer<'_>, literal: Literal) -> Json {
    json!([printer.address(literal.link.from), printer.address(literal.link.to), literal.up])
}
