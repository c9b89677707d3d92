//! Where the sides of a stuck step still differ.

use crate::report::print::Printer;
use crate::script::{Prover, Verdict};
use crate::support::diagnostic::Diagnostic;
use crate::support::wording::counted;
use crate::trusted::term::{Term, Terms};

const MOST_SUMMANDS: usize = 4;
const LONGEST_SUMMAND: usize = 240;
const LONGEST_LINE: usize = 80;

/// The diagnostics of the lemma that was checked last, with the remainder of each stuck step.
pub fn diagnostics(prover: &Prover, verdict: &Verdict) -> Vec<Diagnostic> {
    let mut diagnostics = verdict.diagnostics.clone();
    for (place, sides) in &verdict.remainders {
        let [left, right] = sides.map(|side| describe(&prover.kernel.terms, side));
        let note = format!("leaving out what they share, the sides still differ at\n  left:  {left}\n  right: {right}");
        // Its first note says how the search ended.
        let is_own =
            |error: &&mut Diagnostic| error.is_error() && error.span() == Some(*place) && !error.notes.is_empty();
        if let Some(error) = diagnostics.iter_mut().find(is_own) {
            error.notes.insert(1, note);
        }
    }
    diagnostics
}

/// A long sum is shown by its first summands, one on each line.
fn describe(terms: &Terms, remainder: Term) -> String {
    let printer = Printer::new(terms).cutting_at(LONGEST_SUMMAND);
    let (whole, summands) = (printer.term(remainder), terms.summands(remainder));
    if summands.len() < 2 || whole.len() <= LONGEST_LINE {
        return whole;
    }
    let mut lines: Vec<String> = summands.iter().take(MOST_SUMMANDS).map(|&part| printer.operand(part)).collect();
    if summands.len() > MOST_SUMMANDS {
        lines.push(counted(summands.len() - MOST_SUMMANDS, "more summand"));
    }
    lines.join("\n       + ")
}
