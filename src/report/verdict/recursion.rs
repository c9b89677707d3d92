//! The equations that a recursive argument lacks, as lemmas that can be pasted.

use crate::report::layout::Pane;
use crate::report::print::{Printer, on_one_line};
use crate::report::refinement::leftovers::write_lemma;
use crate::script::{MissingEquations, Prover};
use crate::search::recursion::Completion;
use crate::support::wording::listed;

pub fn write(pane: &mut Pane, indent: usize, prover: &Prover, missing: &MissingEquations) {
    let Completion { equations, rules } = &missing.completion;
    let printer = Printer::new(&prover.kernel.terms);
    let is_free = |name: &String| prover.theory.lemmas.iter().all(|other| *other.name != **name);
    let names = (1..).map(|number| format!("{}_{number}", missing.lemma)).filter(is_free);
    let names: Vec<String> = names.take(equations.len()).collect();
    for (equation, name) in equations.iter().zip(&names) {
        let [left, right] = equation.sides;
        let (left, right) = (printer.operand(left), format!("{};", printer.term(right)));
        let sign = if equation.rooted { "= " } else { "~ " };
        let line = format!("lemma {name}: {left} {sign}{right}");
        if indent + line.chars().count() <= pane.width {
            pane.line(indent, &line);
        } else {
            pane.packed_term(indent, &format!("lemma {name}: "), &left);
            pane.packed_term(indent + 2, sign, &right);
        }
    }
    let names: Vec<&str> = rules.names().into_iter().chain(names.iter().map(String::as_str)).collect();
    match missing.claim_and_hints {
        Some(spans) => {
            let [claim, hints] = spans.map(|span| on_one_line(prover.sources.text(span)));
            write_lemma(pane, indent, &missing.lemma, &claim, Some(format!("by {hints}, {}", names.join(", "))));
        }
        None => {
            pane.comment(indent, |pane| pane.prose(0, "", &format!("Cite {} in the chain.", listed(&names, "and"))));
        }
    }
}
