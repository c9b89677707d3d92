//! The steps of a run, in plain words.

use super::changes;
use super::changes::Change;
use super::state::{StateView, nodes};
use super::topologies::{link_names, links};
use crate::report::layout::Pane;
use crate::report::print::{Printer, on_one_line};
use crate::search::story::{Branch, Story};
use crate::support::wording::{counted, listed};
use crate::trusted::semantics::skeleton::{Shape, Skeleton};
use crate::trusted::term::{Action, Address, Label, Op, Term};
use crate::trusted::topology::Topology;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

/// Of a longer run, half as many are shown at each end.
const MOST_MOVES: usize = 100;
const LONGEST_STATE_IN_PROSE: usize = 24;
const LONGEST_QUOTE: usize = 200;
const STATE_INDENT: usize = 7;

#[derive(Serialize)]
pub struct MoveView {
    /// From 1, through the run and its ending.
    pub number: usize,
    pub label: String,
    /// The action before `abstract` and `hide`.
    pub action: String,
    pub sender: Option<String>,
    /// The node that sent, or that took an internal or silent step.
    pub node: Option<String>,
    pub received_by: Vec<String>,
    pub in_range_but_not_listening: Vec<String>,
    /// For a node's own silent step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub branch: Option<BranchView>,
    pub text: String,
    pub changes: Vec<Change>,
    pub state: StateView,
    /// The right side after this step, if it has moved.
    pub specification: Option<String>,
    /// If it is a change of topology.
    #[serde(flatten)]
    pub links: Option<LinksView>,
}

#[derive(Serialize)]
pub struct BranchView {
    process: Option<String>,
    /// Of the last `if` on the way to the `tau`.
    condition: Option<String>,
    value: Option<bool>,
    sensed_in_range: Vec<String>,
    sensed_out_of_range: Vec<String>,
}

#[derive(Serialize)]
pub struct LinksView {
    pub links_down: Vec<(String, String)>,
    pub links_up: Vec<(String, String)>,
    /// All links that are up afterwards.
    pub topology: Vec<(String, String)>,
}

/// Whether the move with this index is among those that are shown.
pub fn is_shown(index: usize, length: usize) -> bool {
    index < MOST_MOVES / 2 || index + MOST_MOVES / 2 >= length
}

/// A piece of the script on one line, and cut short if it is long.
pub fn quoted_script(text: &str) -> String {
    let text = on_one_line(text);
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}

impl MoveView {
    pub fn new(
        printer: &Printer<'_>,
        topology: &Topology,
        source: Term,
        (label, target): (Label, Term),
        story: Story,
    ) -> MoveView {
        let teller = Teller { printer, topology, source, story };
        let names = |addresses: Vec<Address>| addresses.into_iter().map(|address| printer.address(address)).collect();
        MoveView {
            number: 0,
            label: printer.label(label),
            action: printer.action(story.origin),
            sender: teller.sender().map(|sender| printer.address(sender)),
            node: story.actor.map(|actor| printer.address(actor)),
            received_by: names(teller.among(story.receivers)),
            in_range_but_not_listening: names(teller.in_range(story.deaf)),
            branch: story.branch.map(|branch| BranchView::new(printer, branch)),
            text: teller.text(),
            changes: changes::between(printer, source, target),
            state: StateView::new(printer, target),
            specification: None,
            links: None,
        }
    }

    pub fn of_change(printer: &Printer<'_>, state: Term, before: &Topology, after: &Topology) -> MoveView {
        let (before, topology) = (links(printer, before), links(printer, after));
        let only = |own: &[(String, String)], other: &[(String, String)]| {
            own.iter().filter(|link| !other.contains(link)).cloned().collect()
        };
        let links = LinksView { links_down: only(&before, &topology), links_up: only(&topology, &before), topology };
        MoveView {
            number: 0,
            label: "Move".to_owned(),
            action: "Move".to_owned(),
            sender: None,
            node: None,
            received_by: Vec::new(),
            in_range_but_not_listening: Vec::new(),
            branch: None,
            text: links.text(),
            changes: Vec::new(),
            state: StateView::new(printer, state),
            specification: None,
            links: Some(links),
        }
    }
}

impl BranchView {
    fn new(printer: &Printer<'_>, Branch { process, decision, sensed }: Branch) -> BranchView {
        let terms = printer.terms();
        let sensed = |up: bool| {
            let own = terms.labels.literals(sensed).iter().filter(|literal| literal.up == up);
            own.map(|literal| printer.address(literal.link.to)).collect()
        };
        BranchView {
            process: process.map(|family| terms.signature.definitions[family].1.name.to_string()),
            condition: decision.and_then(|decision| decision.condition(terms)).map(|text| quoted_script(&text)),
            value: decision.map(|decision| decision.value),
            sensed_in_range: sensed(true),
            sensed_out_of_range: sensed(false),
        }
    }

    /// It follows "A takes a silent step".
    fn text(&self) -> String {
        let mut text = self.process.as_ref().map_or(String::new(), |process| format!(" in {process}"));
        if let (Some(condition), Some(value)) = (&self.condition, self.value) {
            text += &format!(", where `{condition}` is {value}");
        }
        let near = clause(&self.sensed_in_range, "is in range", "are in range");
        let far = clause(&self.sensed_out_of_range, "is out of range", "are out of range");
        let sensed: Vec<String> = near.into_iter().chain(far).collect();
        if !sensed.is_empty() {
            text += &format!("; it senses that {}", sensed.join(", and that "));
        }
        text
    }
}

impl LinksView {
    fn text(&self) -> String {
        let clause = |links: &[(String, String)], singular: &str, plural: &str| {
            let names = link_names(links).0;
            clause(&names, singular, plural)
                .map(|clause| format!("{} {clause}", if names.len() == 1 { "link" } else { "links" }))
        };
        match (clause(&self.links_down, "breaks", "break"), clause(&self.links_up, "comes up", "come up")) {
            (Some(down), Some(up)) => format!("The {down}, and the {up}"),
            (Some(only), None) | (None, Some(only)) => format!("The {only}"),
            (None, None) => "The topology stays as it is".to_owned(),
        }
    }
}

/// On one line if they fit, and otherwise each on its own.
pub fn write_parts(pane: &mut Pane, indent: usize, parts: &[String]) {
    let line = parts.join(",  ");
    if indent + STATE_INDENT + line.width() <= pane.width && !parts.is_empty() {
        pane.line(indent + STATE_INDENT, &line);
    } else {
        parts.iter().for_each(|part| pane.term(indent + STATE_INDENT, "", part));
    }
}

pub fn write_moves(pane: &mut Pane, indent: usize, moves: &[MoveView]) {
    for (index, step) in moves.iter().enumerate() {
        let skipped = index.checked_sub(1).map_or(0, |before| step.number - moves[before].number - 1);
        if skipped > 0 {
            pane.line(indent + 2, &format!("... {} ...", counted(skipped, "more step")));
        }
        let moved =
            step.specification.as_ref().map_or(String::new(), |state| format!(" The right side becomes {state}."));
        pane.prose(indent, &format!("{:>3}. ", step.number), &format!("{}.{moved}", step.text));
        write_parts(pane, indent, &changes::lines(&step.changes));
    }
}

struct Teller<'a> {
    printer: &'a Printer<'a>,
    topology: &'a Topology,
    source: Term,
    story: Story,
}

impl Teller<'_> {
    fn sender(&self) -> Option<Address> {
        if let Action::Send(_, sender) = self.story.origin { Some(sender) } else { None }
    }

    fn among(&self, mask: u64) -> Vec<Address> {
        self.printer
            .terms()
            .signature
            .known_addresses()
            .into_iter()
            .filter(|address| mask >> address.0 & 1 == 1)
            .collect()
    }

    /// Those of the nodes to which the topology has a link from the sender.
    fn in_range(&self, mask: u64) -> Vec<Address> {
        let is_in_range = |&address: &Address| self.sender().is_some_and(|sender| self.topology.has(sender, address));
        self.among(mask).into_iter().filter(is_in_range).collect()
    }

    fn text(&self) -> String {
        let (printer, story) = (self.printer, self.story);
        let actor = story.actor.map_or("The network".to_owned(), |actor| printer.address(actor));
        let mut clauses = vec![match story.origin {
            Action::Send(message, Address::UNKNOWN) => {
                format!("An unknown node sends {}", printer.message_with_fields(message))
            }
            Action::Send(message, sender) => {
                format!("{} sends {}", printer.address(sender), printer.message_with_fields(message))
            }
            Action::Receive(message) => format!("{} comes from outside", printer.message_with_fields(message)),
            Action::Tau if let Some(branch) = story.branch => {
                return format!("{actor} takes a silent step{}", BranchView::new(printer, branch).text());
            }
            other => return format!("{actor} does {}", printer.action(other)),
        }];
        let name = |address: &Address| printer.address(*address);
        let receivers: Vec<String> = self.among(story.receivers).iter().map(name).collect();
        let ignorers: Vec<String> = self.in_range(story.deaf).iter().map(|&address| self.with_state(address)).collect();
        clauses.extend(clause(&receivers, "receives it", "receive it"));
        clauses.extend(clause(&ignorers, "ignores it", "ignore it"));
        if receivers.is_empty()
            && ignorers.is_empty()
            && self.in_range(story.missed).iter().all(|&to| self.is_hidden(to))
        {
            clauses.push("no node receives it".to_owned());
        }
        let is_in_range = self.in_range(story.receivers);
        let (mut hidden, lost): (Vec<Address>, Vec<Address>) =
            self.in_range(story.missed).into_iter().partition(|&to| self.is_hidden(to));
        for receiver in self.among(story.receivers) {
            if !is_in_range.contains(&receiver) && self.is_hidden(receiver) {
                hidden.push(receiver);
            }
        }
        let link = |to: &Address| format!("{} -> {}", self.sender().iter().map(name).collect::<String>(), name(to));
        let removed: Vec<String> = hidden.iter().map(link).collect();
        if !removed.is_empty() {
            let (links, them) = if removed.len() == 1 { ("link", "it") } else { ("links", "them") };
            clauses.push(format!(
                "`hide` has removed the {links} {}, so the topology does not decide {them}",
                listed(&removed, "and")
            ));
        }
        if !lost.is_empty() {
            clauses.push(format!(
                "it is lost on the way to {}",
                listed(&lost.iter().map(name).collect::<Vec<String>>(), "and")
            ));
        }
        clauses.join("; ")
    }

    /// Whether a `hide` takes the link from the sender to this node out of the topology.
    fn is_hidden(&self, receiver: Address) -> bool {
        let hides = |shape: Shape| match shape {
            Shape::Wrapper(Op::Hide(hidden), _) => hidden == receiver || Some(hidden) == self.sender(),
            _ => false,
        };
        let skeleton = Skeleton::of(self.printer.terms(), self.source).0;
        self.sender().is_some_and(Address::is_known) && skeleton.vertices.iter().any(|vertex| hides(vertex.shape))
    }

    /// The node's address, and what it runs if that is short.
    fn with_state(&self, address: Address) -> String {
        let name = self.printer.address(address);
        let node = nodes(self.printer.terms(), self.source).into_iter().flatten().find(|node| node.0 == address);
        match node.map(|(_, process)| self.printer.term(process)) {
            Some(process) if process.len() <= LONGEST_STATE_IN_PROSE => format!("{name} (in {process})"),
            _ => name,
        }
    }
}

fn clause(subjects: &[String], singular: &str, plural: &str) -> Option<String> {
    (!subjects.is_empty())
        .then(|| format!("{} {}", listed(subjects, "and"), if subjects.len() == 1 { singular } else { plural }))
}
