//! Verdicts and derivations as a LaTeX document, in the paper's notation.
//!
//! Each equation is a paragraph of inline mathematics, so that TeX breaks long terms and pages itself.

use super::Page;
use super::derivation::{Chain, Part};
use super::derive::derive;
use super::obligations::Sheet;
use crate::report::latex_text::text;
use crate::report::print::{Notation, Printer};
use crate::script::{Evidence, Status, Verdict};
use crate::trusted::kernel::Kernel;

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

pub fn lemma(kernel: &mut Kernel, verdict: &mut Verdict, explain: bool) -> String {
    let mut out = format!(
        "\\subsection*{{{}: {}}}\n{}\\par\\medskip\n",
        text(&verdict.name),
        verdict.status.name(),
        text(&super::text::remark(verdict, explain))
    );
    match &mut verdict.evidence {
        Evidence::Equation { steps, rooted, .. } if explain => {
            let derivation = derive(kernel, steps, *rooted);
            let printer = derivation.printer(&kernel.terms, Notation::Latex);
            out += &chain(&printer, "", &derivation.chain);
            out.extend(derivation.appendix(&kernel.terms).into_iter().map(|part| match part {
                Part::Heading(number, heading) => {
                    format!(
                        "\\medskip {}{}\\par\\smallskip\n",
                        number.map_or(String::new(), |number| format!("({number}) ")),
                        text(&heading)
                    )
                }
                Part::Equation(name, body) => step(&printer.term(name), &format!("= {}", printer.term(body)), ""),
                Part::Chain(name, own) => {
                    chain(&printer, &name.map_or(String::new(), |name| format!("{}{{:}}", printer.term(name))), own)
                }
                Part::Omission(omission) => step("", "{}", &text(&omission)),
            }));
        }
        Evidence::Refinement(claim, proof) if explain => {
            let sheet = Sheet::new(&mut kernel.terms, Notation::Latex, claim, proof);
            for (number, row) in (1..).zip(&sheet.rows) {
                out += &step(&format!("({number})"), &row.claim, &text(row.remark.as_deref().unwrap_or("")));
                out.extend(
                    row.cases.iter().map(|(label, outcome)| step("", &format!("\\quad {label}"), &text(outcome))),
                );
            }
            out += &format!("{}\\par\n", text(&sheet.closing));
        }
        evidence if explain || verdict.status != Status::Proved => {
            let mut page = Page::new(WITNESS_WIDTH);
            super::text::witness(&mut page, 0, kernel, evidence);
            out.extend(
                page.text
                    .lines()
                    .map(|line| format!("\\mbox{{\\small\\ttfamily {}}}\\par\n", text(line).replace(' ', "~"))),
            );
        }
        _ => {}
    }
    out
}

fn chain(printer: &Printer<'_>, marker: &str, chain: &Chain) -> String {
    let mut out = step(marker, &printer.term(chain.start), "");
    for (reason, term) in &chain.lines {
        let names = if reason.is_free() { "definition".to_owned() } else { text(&reason.names().join(", ")) };
        out += &step(
            if chain.rooted { "=" } else { "\\simeq" },
            &printer.term(*term),
            format!("by {names} {}", reason.references()).trim_end(),
        );
    }
    out
}
