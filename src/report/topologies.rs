//! Telling on which topologies a claim fails.

use super::Page;
use super::print::Printer;
use crate::search::describe::FailingTopologies;
use crate::support::wording::listed;
use crate::trusted::topology::Topology;
use serde::Serialize;

#[derive(Serialize)]
pub struct TopologiesView {
    /// Constraints, of which each failing topology meets one, unless `formula_is_exact` is false.
    formula: Vec<String>,
    formula_is_exact: bool,
    /// No other topology fails.
    #[serde(skip)]
    is_sole: bool,
    /// The links that are up in the one that is shown.
    pub topology: Vec<(String, String)>,
}

impl TopologiesView {
    pub fn new(printer: &Printer<'_>, failing: &FailingTopologies, shown: &Topology) -> TopologiesView {
        TopologiesView {
            formula: failing.formula.iter().map(|cube| printer.literals(cube)).collect(),
            formula_is_exact: failing.is_exact,
            is_sole: failing.is_sole,
            topology: links(printer, shown),
        }
    }

    pub fn write_formula(&self, page: &mut Page, indent: usize) {
        if self.formula == ["{}"] || self.formula.is_empty() || self.is_sole {
            return;
        }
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

    /// A sentence about the one that is shown.
    pub fn introduction(&self) -> String {
        format!(
            "{} has {}.",
            if self.is_sole { "The failing topology" } else { "One with fewest links" },
            links_up(&self.topology)
        )
    }
}

pub fn links(printer: &Printer<'_>, topology: &Topology) -> Vec<(String, String)> {
    topology.links().iter().map(|link| (printer.address(link.from), printer.address(link.to))).collect()
}

/// If every link works both ways, each pair is written once, as `A - B`.
pub fn links_up(links: &[(String, String)]) -> String {
    let reverse = |(from, to): &(String, String)| links.iter().position(|other| (&other.0, &other.1) == (to, from));
    let is_symmetric = links.iter().all(|link| reverse(link).is_some());
    let shown = links.iter().enumerate().filter(|&(index, link)| !is_symmetric || reverse(link) >= Some(index));
    let shown: Vec<String> =
        shown.map(|(_, (from, to))| format!("{from} {} {to}", if is_symmetric { "-" } else { "->" })).collect();
    match shown[..] {
        [] => "no link up".to_owned(),
        _ => format!("only {} up{}", listed(&shown, "and"), if is_symmetric { ", both ways" } else { "" }),
    }
}
