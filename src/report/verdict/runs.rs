//! The run that a piece of evidence has to show.

use crate::report::induction;
use crate::report::print::Printer;
use crate::report::witness::failure::FailureView;
use crate::report::witness::{hunt, property};
use crate::script::{Evidence, Prover};

impl FailureView {
    /// That of a refinement or of a formula, if the evidence has a run.
    pub fn of(prover: &Prover, evidence: &Evidence) -> Option<FailureView> {
        let printer = Printer::brief(&prover.kernel.terms);
        match evidence {
            Evidence::Failure(counterexample) => Some(FailureView::new(&printer, counterexample)),
            Evidence::Property(evidence) => property::view(&printer, &prover.sources, evidence),
            Evidence::Run(run) => Some(hunt::view(&printer, &prover.sources, run)),
            _ => Some(induction::witness::view(&printer, &prover.sources, evidence.induction_witness()?)),
        }
    }
}
