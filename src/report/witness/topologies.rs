//! Telling on which topologies a claim fails.

use crate::report::layout::Pane;
use crate::report::print::Printer;
use crate::search::describe::FailingTopologies;
use crate::support::wording::listed;
use crate::trusted::topology::Topology;
use serde::Serialize;

const SOLE: &str = "The failing topology";

#[derive(Serialize)]
pub struct TopologiesView {
    /// Constraints, of which each failing topology meets one, unless `formula_is_exact` is false.
    formula: Vec<String>,
    formula_is_exact: bool,
    /// What to call the one that is shown.
    #[serde(skip)]
    shown: &'static str,
    /// The links that are up in the one that is shown.
    pub topology: Vec<(String, String)>,
}

impl TopologiesView {
    /// Without failing topologies, `shown` is that of an example.
    pub fn new(printer: &Printer<'_>, failing: Option<&FailingTopologies>, shown: &Topology) -> TopologiesView {
        TopologiesView {
            formula: failing.iter().flat_map(|failing| &failing.formula).map(|cube| printer.literals(cube)).collect(),
            formula_is_exact: failing.is_none_or(|failing| failing.is_exact),
            shown: match failing {
                Some(failing) if failing.is_sole => SOLE,
                Some(failing) if failing.is_complete => "One with fewest links",
                _ => "One failing topology",
            },
            topology: links(printer, shown),
        }
    }

    /// Nothing is known of the other topologies.
    pub fn of_one_failure(printer: &Printer<'_>, shown: &Topology) -> TopologiesView {
        TopologiesView { formula_is_exact: false, ..TopologiesView::new(printer, None, shown) }
    }

    pub fn write_formula(&self, pane: &mut Pane, indent: usize) {
        if self.formula == ["{}"] || self.formula.is_empty() || self.shown == SOLE {
            return;
        }
        let scope = if self.formula_is_exact {
            "The failing topologies are those with"
        } else {
            "Among the failing topologies are those with"
        };
        pane.line(indent, scope);
        for (index, cube) in self.formula.iter().enumerate() {
            pane.term(indent + 1, if index == 0 { "   " } else { "or " }, cube);
        }
    }

    /// A sentence about the one that is shown.
    pub fn introduction(&self) -> String {
        match self.topology[..] {
            [] if self.shown != SOLE => "One failing topology has no link up.".to_owned(),
            _ => format!("{} has {}.", self.shown, self.links_up()),
        }
    }

    pub fn links_up(&self) -> String {
        links_up(&self.topology)
    }
}

pub fn links(printer: &Printer<'_>, topology: &Topology) -> Vec<(String, String)> {
    topology.links().iter().map(|link| (printer.address(link.from), printer.address(link.to))).collect()
}

/// If every link works both ways, which the flag tells, each pair is written once, as `A - B`.
pub fn link_names(links: &[(String, String)]) -> (Vec<String>, bool) {
    let reverse = |(from, to): &(String, String)| links.iter().position(|other| (&other.0, &other.1) == (to, from));
    let is_symmetric = links.iter().all(|link| reverse(link).is_some());
    let arrow = if is_symmetric { "-" } else { "->" };
    let mut names = Vec::new();
    for (index, link @ (from, to)) in links.iter().enumerate() {
        let is_repeated = is_symmetric && reverse(link) < Some(index);
        if !is_repeated {
            names.push(format!("{from} {arrow} {to}"));
        }
    }
    (names, is_symmetric)
}

pub fn links_up(links: &[(String, String)]) -> String {
    match link_names(links) {
        (names, _) if names.is_empty() => "no link up".to_owned(),
        (names, is_symmetric) => {
            format!("only {} up{}", listed(&names, "and"), if is_symmetric { ", both ways" } else { "" })
        }
    }
}
