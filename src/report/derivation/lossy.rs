//! The classes of states that prove an equation `under lossy`.

use super::chain::Detail;
use crate::report::layout::Pane;
use crate::report::print::Printer;
use crate::search::equivalence::lossy::LossyProof;
use crate::support::wording::{counted, grouped};
use crate::trusted::term::Terms;

/// `--explain=full` shows all.
const MOST_CLASSES: usize = 20;
const MOST_MEMBERS: usize = 6;

pub fn remark(proof: &LossyProof) -> String {
    let noun = if proof.class_count == 1 { "class" } else { "classes" };
    format!("by a lossy bisimulation with {} {noun}", grouped(proof.class_count))
}

pub fn write(pane: &mut Pane, indent: usize, terms: &mut Terms, proof: &LossyProof, detail: Detail) {
    let classes = proof.classes(terms);
    let (most_classes, most_members) =
        if detail == Detail::Full { (usize::MAX, usize::MAX) } else { (MOST_CLASSES, MOST_MEMBERS) };
    let printer = Printer::brief(terms);
    pane.prose(indent, "", "The states fall into these classes. Both sides are in the first.");
    for (number, members) in (1..).zip(&classes).take(most_classes) {
        let first = format!("({number}) ");
        for (place, &member) in members.iter().enumerate().take(most_members) {
            let marker = if place == 0 { first.clone() } else { format!("{:>1$}", "~ ", first.len()) };
            pane.term(indent, &marker, &printer.term(member));
        }
        if members.len() > most_members {
            pane.line(
                indent + first.len(),
                &format!("... and {}", counted(members.len() - most_members, "more state")),
            );
        }
    }
    if classes.len() > most_classes {
        let omitted = grouped(classes.len() - most_classes);
        pane.prose(indent, "", &format!("... and {omitted} more. `--explain=full` shows all."));
    }
    let root = if proof.bisimilarity.is_rooted() { " Each first step is matched by a first step." } else { "" };
    let checked =
        "Each state can match every step of its class, other than a `tau` or a receive that stays in the class.";
    pane.prose(indent, "", &format!("{checked}{root}"));
}
