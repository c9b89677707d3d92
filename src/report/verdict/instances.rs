//! Explaining a lemma with `forall` over data: each instance is a lemma of its own, and the claim cites them all.

use crate::report::derivation::chain::Detail;
use crate::report::derivation::naming::unused;
use crate::report::layout::Pane;
use crate::report::print::on_one_line;
use crate::report::refinement::leftovers::write_lemma;
use crate::script::{Evidence, Prover, Verdict};
use crate::support::wording::counted;

/// `--explain=full` shows all.
const MOST_SHOWN: usize = 16;

/// `None` if all are.
pub fn most_shown(detail: Detail) -> Option<usize> {
    (detail != Detail::Full).then_some(MOST_SHOWN)
}

/// Whether the instance that has just been proved is to be shown.
pub fn is_shown(verdict: &Verdict, detail: Detail) -> bool {
    !verdict.values.is_empty() && most_shown(detail).is_none_or(|most| verdict.instances < most)
}

/// The name of an instance, by its place. The lemma's own name serves only if it has no data variables.
pub fn name(prover: &Prover, verdict: &Verdict, instance: usize) -> String {
    if verdict.values.is_empty() {
        return verdict.name.to_string();
    }
    let is_taken = |name: &str| prover.theory.lemmas.iter().any(|lemma| *lemma.name == *name);
    unused(format!("{}_{}", verdict.name, instance + 1), is_taken)
}

/// What says that instances were left out, if any were.
pub fn omission(verdict: &Verdict) -> Option<String> {
    let omitted = verdict.instances - verdict.explained.len();
    (omitted > 0).then(|| format!("Not shown: {}. `--explain=full` shows all.", counted(omitted, "more instance")))
}

/// The instances of a proved lemma that were kept, and for an equation the lemma that joins them.
pub fn write(pane: &mut Pane, indent: usize, prover: &Prover, verdict: &Verdict) {
    for line in verdict.explained.iter().flat_map(|text| text.lines()) {
        pane.line(if line.is_empty() { 0 } else { indent }, line);
    }
    if let Some(omission) = omission(verdict) {
        pane.comment(indent, |pane| pane.prose(0, "", &omission));
    } else if matches!(verdict.evidence, Evidence::Equation { .. }) {
        let names: Vec<String> = (0..verdict.instances).map(|instance| name(prover, verdict, instance)).collect();
        let claim = on_one_line(prover.sources.text(verdict.claim_span));
        write_lemma(pane, indent, &verdict.name, &claim, Some(format!("by {}", names.join(", "))));
    }
}
