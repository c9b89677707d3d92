//! The obligations of a proved refinement, as numbered rows.

use super::Page;
use crate::report::print::{Notation, Printer};
use crate::search::refinement::Proof;
use crate::search::refinement::outline::{CaseRule, Obligation, outline};
use crate::support::wording::{counted, listed};
use crate::trusted::term::{Constraint, Terms};

pub struct Row {
    pub claim: String,
    /// Each step, and what becomes of it.
    pub cases: Vec<(String, String)>,
    pub remark: Option<String>,
}

pub struct Sheet {
    pub rows: Vec<Row>,
    pub closing: String,
}

impl Sheet {
    pub fn new(terms: &mut Terms, notation: Notation, proof: &mut Proof) -> Sheet {
        let obligations = outline(terms, proof).unwrap_or_default();
        let printer = Printer::with_notation(terms, notation).cutting_at(2000);
        let open = obligations.iter().filter(|obligation| obligation.cases.is_none()).count();
        let checked = format!(
            "The kernel checked a closed set of {} of states, each with its topologies.",
            counted(proof.obligations.len(), "pair")
        );
        let closing = match open {
            _ if proof.obligations.is_empty() => {
                "No topology meets the assumption, so there is nothing to show.".to_owned()
            }
            0 => format!("No obligation is left. {checked}"),
            _ => format!("The listing stops here, with {} not unfolded. {checked}", counted(open, "obligation")),
        };
        let shown = obligations.iter().filter(|_| !proof.obligations.is_empty());
        Sheet { rows: shown.map(|obligation| row(&printer, &obligations, obligation)).collect(), closing }
    }

    pub fn write(&self, page: &mut Page, indent: usize) {
        for (number, row) in (1..).zip(&self.rows) {
            page.term(indent, &format!("({number}) "), &row.claim);
            for (step, outcome) in &row.cases {
                page.term(indent + 6, "", step);
                page.append(indent + 10, outcome);
            }
            row.remark.iter().for_each(|remark| page.prose(indent + 6, "", remark));
        }
        page.prose(indent, "", &self.closing);
    }
}

fn row(printer: &Printer<'_>, all: &[Obligation], obligation: &Obligation) -> Row {
    let plain = Printer::brief(printer.terms());
    let (left, right) = (printer.term(obligation.sides.0), printer.term(obligation.sides.1));
    let mut claim = format!("{left} {} {right}", printer.pick("<=", "\\sqsubseteq"));
    if obligation.under != Constraint::EMPTY {
        claim += &format!(
            " {} {}",
            printer.pick("under", "\\;\\mathrm{under}\\;\\allowbreak"),
            printer.constraint(obligation.under)
        );
    }
    let cases = obligation.cases.iter().flatten().map(|case| {
        let mut step = printer.label(case.label);
        if !case.split.is_empty() {
            step += &format!(" {} {}", printer.pick("with", "\\;\\mathrm{with}\\;"), printer.literals(&case.split));
        }
        let rule = match case.rule {
            CaseRule::Wait => "waits".to_owned(),
            CaseRule::MoveOn if all[case.next].sides.1 == crate::trusted::term::Term::ZERO => {
                "gives up, as the spec allows, and the rest refines 0".to_owned()
            }
            CaseRule::MoveOn => format!("moves on to {}", plain.term(all[case.next].sides.1)),
            CaseRule::Match => "is matched".to_owned(),
            CaseRule::MatchBack => "of the right side is matched".to_owned(),
        };
        (step, format!("{rule}: ({}){}", case.next + 1, if case.is_reference { ", already met" } else { "" }))
    });
    let owed: Vec<String> = obligation.owed.iter().map(|&action| plain.action(action)).collect();
    let remark = match &obligation.cases {
        Some(cases) if cases.is_empty() => Some("has no step on these topologies".to_owned()),
        _ if !owed.is_empty() => Some(format!("can reach {} wherever that is owed", listed(&owed, "and"))),
        _ => None,
    };
    Row { claim, cases: cases.collect(), remark }
}
