//! Verdicts and derivations as a LaTeX document, in the paper's notation.
//!
//! Each equation is a paragraph of inline mathematics, so that TeX breaks long terms and pages itself.

use super::instances;
use crate::report::derivation::chain::Detail;
use crate::report::derivation::derive::derive;
use crate::report::derivation::presentation::{Part, Proof, present};
use crate::report::layout::Pane;
use crate::report::print::Notation;
use crate::report::print::latex_text::text;
use crate::report::refinement::obligations::Sheet;
use crate::script::{Evidence, Prover, Status, Verdict};

pub const OPENING: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb}
\setlength{\parindent}{0pt}
\raggedright
% A line of a derivation: what stands before the term, the term, and its reason.
\newcommand{\step}[3]{\par\hangindent=3.5em\makebox[2.5em][r]{$#1$\ }$#2$\quad\penalty0{\footnotesize #3}\par\smallskip}
\begin{document}
";
pub const CLOSING: &str = "\\end{document}\n";
const WITNESS_WIDTH: usize = 90;

/// TeX reads a line at a time into a buffer of fixed size.
pub fn step(before: &str, term: &str, reason: &str) -> String {
    let term =
        term.replace(" + ", "\n  + ").replace(", ", ",\\allowbreak ").replace(".\\allowbreak ", ".\\allowbreak\n  ");
    format!("\\step{{{before}}}{{{term}}}{{{reason}}}\n")
}

pub fn lemma(prover: &mut Prover, verdict: &mut Verdict, detail: Option<Detail>) -> String {
    let explain = detail.is_some();
    let mut out = format!(
        "\\subsection*{{{}: {}}}\n{}\\par\\medskip\n",
        text(&verdict.name),
        verdict.status.name(),
        text(&super::text::remark(verdict, explain))
    );
    if explain && !verdict.values.is_empty() && verdict.status == Status::Proved {
        out.extend(verdict.explained.iter().map(String::as_str));
        out.extend(instances::omission(verdict).map(|omission| format!("\\medskip {}\\par\n", text(&omission))));
        return out;
    }
    out + &evidence(prover, verdict, detail)
}

/// Explains an instance of a lemma with data variables that has just been proved, and keeps the text for `lemma`.
pub fn keep_instance(prover: &mut Prover, verdict: &mut Verdict, detail: Detail) {
    if instances::is_shown(verdict, detail) {
        let heading = format!("\\medskip For {}:\\par\\smallskip\n", text(&verdict.values_text));
        let explained = heading + &evidence(prover, verdict, Some(detail));
        verdict.explained.push(explained);
    }
}

fn evidence(prover: &mut Prover, verdict: &mut Verdict, detail: Option<Detail>) -> String {
    let (explain, name) = (detail.is_some(), instances::name(prover, verdict, verdict.instances));
    let mut out = String::new();
    match &mut verdict.evidence {
        Evidence::Equation { steps, rooted, .. } if let Some(detail) = detail => {
            let derivation = derive(&mut prover.kernel, steps, *rooted, detail);
            out.extend(present(prover, &derivation, &name, Notation::Latex).iter().map(part));
        }
        Evidence::Refinement(proof) if explain => {
            out += &sheet(&Sheet::new(&mut prover.kernel.terms, Notation::Latex, proof));
        }
        Evidence::Written(proof) if explain => {
            out += &sheet(&Sheet::of_written(&prover.kernel.terms, Notation::Latex, proof));
        }
        evidence if explain || verdict.status != Status::Proved => {
            let mut pane = Pane::new(WITNESS_WIDTH);
            if let (Evidence::Induction(induction), true) = (&*evidence, explain) {
                crate::report::induction::table::write(&mut pane, 0, prover, induction);
            }
            if let (Evidence::Lossy(proof), Some(detail)) = (&*evidence, detail) {
                crate::report::derivation::lossy::write(&mut pane, 0, &mut prover.kernel.terms, proof, detail);
            }
            super::text::witness(&mut pane, 0, prover, evidence);
            out.extend(
                pane.text
                    .lines()
                    .map(|line| format!("\\mbox{{\\small\\ttfamily {}}}\\par\n", text(line).replace(' ', "~"))),
            );
        }
        _ => {}
    }
    out
}

fn sheet(sheet: &Sheet) -> String {
    let mut out = String::new();
    for (number, row) in (1..).zip(&sheet.rows) {
        out += &step(&format!("({number})"), &row.claim, &text(row.remark.as_deref().unwrap_or("")));
        out.extend(row.cases.iter().map(|(label, outcome)| step("", &format!("\\quad {label}"), &text(outcome))));
    }
    out + &format!("{}\\par\n", text(&sheet.closing))
}

fn part(part: &Part) -> String {
    let meaning = |(name, term): &(String, String)| step("", &format!("{name} : {term}"), "");
    match part {
        Part::Definition(name, body, None) | Part::Equality(name, body) => step("", &format!("{name} = {body}"), ""),
        Part::Definition(name, body, Some(solution)) => {
            step("", &format!("{name} = {body}"), &format!("for ${solution}$"))
        }
        Part::Proof(proof) => chain(proof),
        Part::Note(number, prose) => {
            format!("\\medskip {} {}\\par\\smallskip\n", number.as_deref().unwrap_or(""), text(prose))
        }
        Part::Meanings(pairs) => pairs.iter().map(meaning).collect(),
    }
}

fn chain(proof: &Proof) -> String {
    let mut out = format!("\\medskip\n{}", step(if proof.is_claim { "" } else { &proof.name }, &proof.start, ""));
    for line in &proof.steps {
        let names = if line.by.is_empty() { "definition".to_owned() } else { text(&line.by.join(", ")) };
        let redex = line.redex.as_ref().map_or(String::new(), |(redex, is_backwards)| {
            format!("{} ${redex}$", if *is_backwards { "backwards, to" } else { "on" })
        });
        let reason = [format!("by {names}"), line.notes.join(", "), redex];
        let reason: Vec<String> = reason.into_iter().filter(|words| !words.is_empty()).collect();
        out += &step(if proof.rooted { "=" } else { "\\simeq" }, &line.term, &reason.join(" "));
    }
    out
}
