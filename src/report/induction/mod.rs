//! What is printed about an induction.

mod excerpt;
pub mod smtlib;
pub mod table;
pub mod witness;

use crate::script::{Evidence, Status, Verdict};
use crate::support::wording::{counted, grouped};

/// What follows the lemma's name, if it is by induction and something was found out.
pub fn remark(verdict: &Verdict) -> Option<String> {
    let Some(generality) = verdict.induction else {
        let Evidence::Induction(evidence) = &verdict.evidence else { return None };
        if let Some(shown) = evidence.witness.as_ref().filter(|shown| shown.breach.is_none()) {
            let size = counted(shown.subject.theory.program.declarations.addresses.len(), "node");
            let end = match verdict.status {
                _ if verdict.is_invalid => "reaches an error",
                Status::Refuted => "breaks it",
                _ => "breaks it, with a few numbers in the place of all",
            };
            return Some(format!("a run on {size} {end}"));
        }
        let all = counted(evidence.obligations.list().len(), "obligation");
        return Some(format!("induction leaves {} of {all} open", grouped(evidence.attempt.open.len())));
    };
    let scope = if generality.any_size { "for any number of nodes" } else { "on the declared addresses" };
    let cited: String = verdict.lemmas.iter().map(|name| format!(", {name}")).collect();
    let trust = generality.trusts.map_or(String::new(), |solver| format!("; this trusts {}", solver.name()));
    Some(format!("holds {scope}, by induction{cited}{trust}"))
}
