//! Verdicts as text.

use super::instances;
use super::recursion;
use crate::report::derivation::chain::{Detail, rule_names};
use crate::report::derivation::derive::derive;
use crate::report::derivation::presentation::present;
use crate::report::derivation::{fragment, lossy};
use crate::report::layout::Pane;
use crate::report::print::{Notation, Printer};
use crate::report::refinement::leftovers;
use crate::report::refinement::obligations::Sheet;
use crate::report::witness::difference::DifferenceView;
use crate::report::witness::failure::FailureView;
use crate::report::witness::hunt;
use crate::report::{Look, induction};
use crate::script::{Counts, Evidence, Prover, Status, Verdict};
use crate::support::wording::{counted, grouped, listed};
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::RuleSet;
use anstyle::AnsiColor;
use num_bigint::BigUint;

pub const SURVEYED: &str = "The kernel checked the obligations part by part, and they were too many to keep.";
const STATUS_WIDTH: usize = 9;
const DETAIL_INDENT: usize = 4;
/// A verdict with more rules names their families.
const MOST_RULES_NAMED: usize = 6;

/// One line, followed by the witness if the lemma failed. With `explain`, by any evidence.
pub fn verdict(prover: &mut Prover, verdict: &mut Verdict, detail: Option<Detail>, look: Look) -> String {
    let explain = detail.is_some();
    let mut pane = Pane::new(look.width);
    let status = verdict.status.name();
    pane.prose(
        0,
        &format!("{status:STATUS_WIDTH$}"),
        format!("{}  {}", verdict.name, remark(verdict, explain)).trim_end(),
    );
    if look.color {
        let color = match verdict.status {
            Status::Proved => AnsiColor::Green,
            Status::Refuted => AnsiColor::Red,
            Status::Unproved | Status::Limit => AnsiColor::Yellow,
        };
        let style = color.on_default().bold();
        pane.text.replace_range(..status.len(), &format!("{style}{status}{style:#}"));
    }
    let before = pane.text.len();
    if let Some(detail) = detail {
        proof(&mut pane, DETAIL_INDENT, prover, verdict, detail);
    }
    if explain && verdict.values.is_empty() || verdict.status != Status::Proved {
        witness(&mut pane, DETAIL_INDENT, prover, &verdict.evidence);
    }
    if pane.text.len() > before {
        pane.line(0, "");
    }
    pane.text
}

/// Explains an instance of a lemma with data variables that has just been proved, and keeps the text for `proof`.
pub fn keep_instance(prover: &mut Prover, verdict: &mut Verdict, detail: Detail, look: Look) {
    if instances::is_shown(verdict, detail) {
        let mut pane = Pane::new(look.width.saturating_sub(DETAIL_INDENT));
        pane.comment(0, |pane| pane.prose(0, "", &format!("For {}:", verdict.values_text)));
        let name = instances::name(prover, verdict, verdict.instances);
        proof_of_instance(&mut pane, 0, prover, verdict, &name, detail);
        witness(&mut pane, 0, prover, &verdict.evidence);
        verdict.explained.push(pane.text);
    }
}

/// Writes nothing if the evidence is a witness, except for the instances that were kept.
pub fn proof(pane: &mut Pane, indent: usize, prover: &mut Prover, verdict: &mut Verdict, detail: Detail) {
    if !verdict.values.is_empty() && verdict.status == Status::Proved {
        return instances::write(pane, indent, prover, verdict);
    }
    let name = instances::name(prover, verdict, verdict.instances);
    proof_of_instance(pane, indent, prover, verdict, &name, detail);
}

fn proof_of_instance(
    pane: &mut Pane,
    indent: usize,
    prover: &mut Prover,
    verdict: &mut Verdict,
    name: &str,
    detail: Detail,
) {
    match &mut verdict.evidence {
        Evidence::Equation { steps, rooted, .. } => {
            let derivation = derive(&mut prover.kernel, steps, *rooted, detail);
            fragment::write(pane, indent, &present(prover, &derivation, name, Notation::Script));
        }
        Evidence::Refinement(proof) => {
            Sheet::new(&mut prover.kernel.terms, Notation::Script, proof).write(pane, indent)
        }
        Evidence::Written(proof) => {
            Sheet::of_written(&prover.kernel.terms, Notation::Script, proof).write(pane, indent)
        }
        Evidence::Lossy(proof) => lossy::write(pane, indent, &mut prover.kernel.terms, proof, detail),
        Evidence::Induction(evidence) => induction::table::write(pane, indent, prover, evidence),
        Evidence::Surveyed(_) => pane.prose(indent, "", SURVEYED),
        _ => {}
    }
}

/// The derivation of an equation that is no lemma of the script, under this name.
pub fn derivation(pane: &mut Pane, prover: &mut Prover, name: &str, theorem: Theorem, detail: Detail) {
    let derivation = derive(&mut prover.kernel, &[theorem], true, detail);
    fragment::write(pane, 0, &present(prover, &derivation, name, Notation::Script));
}

/// Writes nothing if the evidence is a proof.
pub fn witness(pane: &mut Pane, indent: usize, prover: &Prover, evidence: &Evidence) {
    let printer = Printer::brief(&prover.kernel.terms);
    match evidence {
        Evidence::Difference { sides, inequality, instance, is_about_step } => {
            DifferenceView::new(&printer, *sides, inequality, instance, *is_about_step).write(pane, indent);
        }
        Evidence::Leftovers(open) => leftovers::write(pane, indent, prover, open),
        Evidence::MissingEquations(missing) => recursion::write(pane, indent, prover, missing),
        _ => FailureView::of(prover, evidence).iter().for_each(|view| view.write(pane, indent)),
    }
}

/// What follows the lemma's name.
pub fn remark(verdict: &Verdict, explain: bool) -> String {
    let names: Vec<&str> = verdict.values.iter().map(|(name, _)| &**name).collect();
    let scope = match verdict.status {
        _ if names.is_empty() => return result(verdict, explain),
        Status::Proved => format!("for {} of {}", counted(verdict.instances, "value"), names.join(", ")),
        _ => format!("for {}", verdict.values_text),
    };
    match result(verdict, explain) {
        result if result.is_empty() => scope,
        result => format!("{scope}: {result}"),
    }
}

fn result(verdict: &Verdict, explain: bool) -> String {
    if let Some(remark) = induction::remark(verdict).or_else(|| hunt::remark(verdict)) {
        return remark;
    }
    let marked = |(name, rules): (&str, RuleSet)| {
        format!("{name}{}", if rules.iter().all(|rule| rule.is_in_paper()) { "" } else { "*" })
    };
    let rules = rule_names(verdict.rules, MOST_RULES_NAMED).into_iter().map(marked);
    let names: Vec<String> = rules.chain(verdict.lemmas.iter().map(|name| name.to_string())).collect();
    let by = if names.is_empty() { String::new() } else { format!("by {}", names.join(", ")) };
    match (&verdict.evidence, &verdict.topologies) {
        (Evidence::Property(_) | Evidence::Run(_), Some(counts)) => format!("formula {}", tally_of(counts)),
        (Evidence::MissingEquations(missing), _) => {
            format!("needs {}", counted(missing.completion.equations.len(), "more lemma"))
        }
        (Evidence::Leftovers(open), _) => leftovers::remark(open),
        (Evidence::Lossy(proof), _) if verdict.status == Status::Refuted => {
            format!("the sides are equal {}", lossy::remark(proof))
        }
        (Evidence::Lossy(proof), _) => lossy::remark(proof),
        (Evidence::Written(_), Some(counts)) if !explain && !verdict.lemmas.is_empty() => {
            format!("refinement {}, by {}", tally_of(counts), names[names.len() - verdict.lemmas.len()..].join(", "))
        }
        // Every expansion uses much the same rules, so they say little here.
        (Evidence::Refinement(_) | Evidence::Written(_) | Evidence::Surveyed(_), Some(counts))
            if explain && !by.is_empty() =>
        {
            format!("refinement {}, {by}", tally_of(counts))
        }
        (_, Some(counts)) => format!("refinement {}", tally_of(counts)),
        (Evidence::Equation { .. }, _) if verdict.status == Status::Refuted => format!("the sides are equal {by}"),
        (Evidence::Difference { .. }, _) if verdict.status == Status::Proved => "by a replayed witness".to_owned(),
        _ => by,
    }
}

fn tally_of(counts: &Counts) -> String {
    let Counts { all, failing, is_lower_bound, is_cut_short, moves, symmetry } = counts;
    let outcome = match () {
        () if *failing == BigUint::ZERO => format!("holds on {}", grouped(all)),
        () if *is_lower_bound => format!("fails on at least {}", grouped(failing)),
        () => format!("fails on {}", grouped(failing)),
    };
    let topologies = match (*all == BigUint::from(1u8), moves) {
        (true, false) => "topology, held fixed",
        (false, false) => "topologies, each held fixed",
        (true, true) => "topology to start from",
        (false, true) => "topologies to start from",
    };
    let symmetry = symmetry.as_ref().map_or(String::new(), |(classes, groups)| {
        let groups: Vec<String> = groups.iter().map(|group| format!("{{{}}}", group.join(", "))).collect();
        let used = classes.map_or("by".to_owned(), |classes| format!("{} up to", grouped(classes)));
        format!(" ({used} symmetry in {})", listed(&groups, "and"))
    });
    let rest = if *is_cut_short { "; the count is not known" } else { "" };
    format!("{outcome} of {} {topologies}{symmetry}{rest}", grouped(all))
}

/// The counts for the summary and the exit status.
#[derive(Default)]
pub struct Tally {
    statuses: Vec<Status>,
    /// Those that were shown.
    rules: RuleSet,
}

impl Tally {
    pub fn add(&mut self, verdict: &Verdict, explain: bool) {
        self.statuses.push(verdict.status);
        if explain || verdict.topologies.is_none() {
            self.rules = self.rules.union(verdict.rules);
        }
    }

    pub fn count(&self, status: Status) -> usize {
        self.statuses.iter().filter(|&&other| other == status).count()
    }

    pub fn summary(&self) -> String {
        let others =
            [(Status::Refuted, "refuted"), (Status::Unproved, "unproved"), (Status::Limit, "stopped at a limit")];
        let others = others.into_iter().filter(|&(status, _)| self.count(status) > 0);
        let others: String = others.map(|(status, word)| format!(", {} {word}", grouped(self.count(status)))).collect();
        let legend = if self.rules.iter().all(|rule| rule.is_in_paper()) {
            ""
        } else {
            " (* marks a rule that the paper lacks)"
        };
        format!(
            "{}: {} proved{others}{legend}",
            counted(self.statuses.len(), "lemma"),
            grouped(self.count(Status::Proved))
        )
    }
}
