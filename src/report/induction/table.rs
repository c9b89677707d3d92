//! The explanation of an induction: a table of the steps against the parts of the invariant.

use crate::report::layout::Pane;
use crate::script::induction::wording::Wording;
use crate::script::{InductionEvidence, Prover};
use crate::search::induction::Doubt;
use crate::search::induction::idle::Idle;
use crate::support::limits::Budget;
use crate::trusted::induction::logic::Term;
use crate::trusted::induction::{Demand, Obligation, Occasion};
use crate::trusted::term::FxIndexMap;
use std::collections::BTreeSet;

/// Where several ways share a row, the last of their marks is shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Impossible,
    Trivial,
    Proved,
    Open,
    Broken,
}

impl Mark {
    fn sign_and_meaning(self) -> (&'static str, &'static str) {
        match self {
            Mark::Impossible => ("-", "the step cannot be taken"),
            Mark::Trivial => (".", "nothing to prove"),
            Mark::Proved => ("+", "proved"),
            Mark::Open => ("?", "open"),
            Mark::Broken => ("x", "does not follow"),
        }
    }
}

pub fn write(pane: &mut Pane, indent: usize, prover: &Prover, evidence: &InductionEvidence) {
    let wording = Wording { theory: &prover.theory, sources: &prover.sources, obligations: &evidence.obligations };
    let conjuncts = evidence.obligations.conjuncts().len();
    let width = conjuncts.to_string().len();
    let cells = |signs: &[&str]| signs.iter().map(|sign| format!("{sign:>width$} ")).collect::<String>();

    let numbers: Vec<String> = (1..=conjuncts).map(|number| number.to_string()).collect();
    let heads: Vec<&str> = std::iter::once("E").chain(numbers.iter().map(String::as_str)).collect();
    pane.prose(indent, "", "What must hold at the start, and after each step:");
    for (column, &head) in heads.iter().enumerate() {
        let demand = column.checked_sub(1).map_or("no error is reached".to_owned(), |own| wording.conjunct(own));
        pane.prose(indent + 2, &format!("{} ", cells(&[head])), &demand);
    }

    pane.line(indent, cells(&heads).trim_end());
    let rows = rows(&wording, evidence, prover.settings.budget);
    for (step, marks) in &rows {
        let signs: Vec<&str> = marks.iter().map(|mark| mark.sign_and_meaning().0).collect();
        pane.prose(indent, &format!("{} ", cells(&signs)), step);
    }

    let used: BTreeSet<Mark> = rows.values().flatten().copied().collect();
    let key =
        used.iter().rev().map(|mark| mark.sign_and_meaning()).map(|(sign, meaning)| format!("`{sign}` {meaning}"));
    pane.prose(indent, "Key: ", &key.collect::<Vec<String>>().join(", "));
}

/// Ways that differ only in the branches that they pass have one name, and share a row.
fn rows(wording: &Wording, evidence: &InductionEvidence, budget: Budget) -> FxIndexMap<String, Vec<Mark>> {
    let (obligations, open) = (&evidence.obligations, &evidence.attempt.open);
    let idle = Idle::new(obligations, budget);
    let numbered: Vec<(usize, &Obligation)> = obligations.list().iter().enumerate().collect();
    let mut rows = FxIndexMap::default();
    for group in numbered.chunk_by(|one, next| one.1.occasion == next.1.occasion) {
        let position = group[0].1.occasion;
        let occasion = &obligations.occasions()[position];
        if matches!(occasion, Occasion::Citation(_)) {
            continue;
        }
        let is_impossible = idle.is_impossible(position);
        let row = rows
            .entry(wording.occasion(occasion))
            .or_insert_with(|| [vec![Mark::Trivial], vec![Mark::Impossible; obligations.conjuncts().len()]].concat());
        for &(index, obligation) in group {
            let column = match obligation.demand {
                Demand::Soundness => 0,
                Demand::Conjunct(own) => own + 1,
            };
            let mark = match open.iter().find(|(own, _)| *own == index) {
                Some((_, Doubt::Broken)) => Mark::Broken,
                Some(_) => Mark::Open,
                None if is_impossible && column > 0 => Mark::Impossible,
                None if obligation.goal == Term::TRUE || obligation.hypotheses.contains(&obligation.goal) => {
                    Mark::Trivial
                }
                None => Mark::Proved,
            };
            row[column] = row[column].max(mark);
        }
    }
    rows
}
