//! The obligations of a lemma as an SMT-LIB script.

use crate::script::Prover;
use crate::script::induction::wording::Wording;
use crate::support::stop::Result;
use crate::trusted::induction::smtlib::{PREAMBLE, commands};

pub const OPENING: &str = "; Each `check-sat` is one obligation, which holds if the answer is `unsat`.\n";

/// Each obligation stands alone, and ends in `reset`.
pub fn lemma(prover: &Prover, index: usize, write: &mut dyn FnMut(&str)) -> Result<()> {
    let (lemma, obligations) = (&prover.theory.lemmas[index], &prover.obligations(index)?);
    let wording = Wording { theory: &prover.theory, sources: &prover.sources, obligations };
    for own in 0..obligations.list().len() {
        let (title, problem) = (wording.obligation(own), obligations.problem(own)?);
        write(&format!("\n; {}, {}: {title}\n{PREAMBLE}{}(reset)\n", lemma.name, own + 1, commands(&problem)));
    }
    Ok(())
}
