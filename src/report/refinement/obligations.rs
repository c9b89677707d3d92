//! The obligations of a proved refinement, as numbered rows.

use super::leftovers::under;
use crate::report::layout::Pane;
use crate::report::print::{Notation, Printer};
use crate::script::{Citation, WrittenProof};
use crate::search::refinement::Proof;
use crate::search::refinement::outline::{CaseRule, Obligation, outline};
use crate::support::wording::{counted, grouped, listed};
use crate::trusted::kernel::premises::Source;
use crate::trusted::term::{Constraint, Term, Terms};

const NO_STEP: &str = "has no step on these topologies";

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

    /// One row, whose cases name the lemmas that were cited.
    pub fn of_written(terms: &Terms, notation: Notation, proof: &WrittenProof) -> Sheet {
        let (printer, plain) = (Printer::with_notation(terms, notation).cutting_at(2000), Printer::brief(terms));
        let (claim, account) = (proof.refinement.claim(), &proof.account);
        let name = |cited: &Citation| match &cited.values[..] {
            [] => cited.name.to_string(),
            values => {
                let values: Vec<String> = values.iter().map(|value| plain.value(value)).collect();
                format!("{} (for {})", cited.name, values.join(", "))
            }
        };
        let reason = |source: &Source| proof.cited.get(source).map_or("the claim itself".to_owned(), name);
        let names =
            |sources: &mut dyn Iterator<Item = &Source>| listed(&sources.map(reason).collect::<Vec<_>>(), "and");
        let mut cases = Vec::new();
        for answer in &account.answers {
            let outcome = outcome(&plain, answer.rule, answer.right);
            cases.push((printer.label(answer.label), format!("{outcome}: {}", names(&mut answer.reasons.iter()))));
        }
        let mut remarks = Vec::new();
        if !proof.equations.is_empty() {
            let equations: Vec<String> = proof.equations.iter().map(name).collect();
            remarks.push(format!("takes terms as equal by {}", listed(&equations, "and")));
        }
        if !account.cases.is_empty() {
            remarks.push(format!("holds by {} where that applies", names(&mut account.cases.iter())));
        }
        for (&action, paid) in &account.owed {
            let mut ways = Vec::new();
            ways.extend((!paid.at_once.is_empty()).then(|| "at once".to_owned()));
            ways.extend((!paid.later.is_empty()).then(|| format!("through {}", names(&mut paid.later.iter()))));
            remarks.push(format!("reaches {} {} wherever that is owed", plain.action(action), ways.join(" or ")));
        }
        if cases.is_empty() && remarks.is_empty() {
            remarks.push(NO_STEP.to_owned());
        }
        let claim = spell(&printer, (claim.left, claim.right), under(terms, &printer, &claim.assumption, &[]));
        let row = Row { claim, cases, remark: (!remarks.is_empty()).then(|| remarks.join("; ")) };
        let closing = match proof.cycle.as_deref() {
            None => "No obligation is left. The kernel checked this one step.".to_owned(),
            Some([_]) => "No obligation is left. The kernel checked all instances of this lemma together.".to_owned(),
            Some(cycle) => format!(
                "No obligation is left. The kernel checked the {} lemmas of this cycle together.",
                grouped(cycle.len())
            ),
        };
        Sheet { rows: vec![row], closing }
    }

    pub fn write(&self, pane: &mut Pane, indent: usize) {
        for (number, row) in (1..).zip(&self.rows) {
            pane.term(indent, &format!("({number}) "), &row.claim);
            for (step, outcome) in &row.cases {
                pane.term(indent + 6, "", step);
                pane.append(indent + 10, outcome);
            }
            row.remark.iter().for_each(|remark| pane.prose(indent + 6, "", remark));
        }
        pane.prose(indent, "", &self.closing);
    }
}

fn spell(printer: &Printer<'_>, (left, right): (Term, Term), under: Option<String>) -> String {
    let claim = format!("{} {} {}", printer.term(left), printer.pick("<=", "\\sqsubseteq"), printer.term(right));
    match under {
        Some(under) => format!("{claim} {} {under}", printer.pick("under", "\\;\\mathrm{under}\\;\\allowbreak")),
        None => claim,
    }
}

/// What becomes of a step, after which the right side is `right`.
fn outcome(plain: &Printer<'_>, rule: CaseRule, right: Term) -> String {
    match rule {
        CaseRule::Wait => "waits".to_owned(),
        CaseRule::MoveOn if right == Term::ZERO => "gives up, as the spec allows, and the rest refines 0".to_owned(),
        CaseRule::MoveOn => format!("moves on to {}", plain.term(right)),
        CaseRule::Match => "is matched".to_owned(),
        CaseRule::MatchBack => "of the right side is matched".to_owned(),
    }
}

fn row(printer: &Printer<'_>, all: &[Obligation], obligation: &Obligation) -> Row {
    let plain = Printer::brief(printer.terms());
    let under = (obligation.under != Constraint::EMPTY).then(|| printer.constraint(obligation.under));
    let claim = spell(printer, obligation.sides, under);
    let cases = obligation.cases.iter().flatten().map(|case| {
        let mut step = printer.label(case.label);
        if !case.split.is_empty() {
            step += &format!(" {} {}", printer.pick("with", "\\;\\mathrm{with}\\;"), printer.literals(&case.split));
        }
        let rule = outcome(&plain, case.rule, all[case.next].sides.1);
        (step, format!("{rule}: ({}){}", case.next + 1, if case.is_reference { ", already met" } else { "" }))
    });
    let owed: Vec<String> = obligation.owed.iter().map(|&action| plain.action(action)).collect();
    let remark = match &obligation.cases {
        Some(cases) if cases.is_empty() => Some(NO_STEP.to_owned()),
        _ if !owed.is_empty() => Some(format!("can reach {} wherever that is owed", listed(&owed, "and"))),
        _ => None,
    };
    Row { claim, cases: cases.collect(), remark }
}
