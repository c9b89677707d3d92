//! Edits that write a part of a proof. Each is checked before it is given.

use super::salvage::{open, salvage};
use super::worker::Job;
use crate::editor::reading::comments;
use crate::editor::reading::snapshot::{Files, LemmaPlace, Snapshot};
use crate::editor::reading::step::Step;
use crate::report::Look;
use crate::report::derivation::chain::{Detail, rule_names};
use crate::report::layout::Pane;
use crate::report::verdict::text;
use crate::script::{Prover, Status, Verdict};
use crate::support::diagnostic::Span;
use crate::support::progress::Quiet;
use crate::trusted::rules::RuleSet;

/// A list with more axioms names their families.
const MOST_RULES_NAMED: usize = 6;
/// `by` needs a name, and these are free anyway.
const FREE_RULES: &str = "Ch1, Ch2, Ch3, Ch4";
const HAS_ERRORS: &str = "mend the errors of the script first";

/// Replacements in one file, in the order of the text; or why there are none.
pub type Edits = Result<Vec<(Span, String)>, String>;

/// Proves the step as a lemma of its own, and names what that proof used.
pub fn fill_by(snapshot: &Snapshot, step: &Step, job: &Job) -> Edits {
    // If nothing is left of the script, this lemma may be all that it has.
    let files = salvage(snapshot, job).map_or_else(|| snapshot.files.clone(), |(files, _)| files);
    let attempt = |list: &str| {
        let by = if list.is_empty() { String::new() } else { format!(" by {list}") };
        let lemma = format!("lemma {}: {}{by};", step.name, step.claim);
        prove(&files.replaced(step.item, &lemma), &step.name, job)
    };
    let (prover, automatic) = attempt("")?;
    if automatic.status == Status::Refuted {
        return Err("this step is false, so no rules prove it".to_owned());
    }
    let earlier = prover.theory.lemmas.iter().take_while(|lemma| *lemma.name != *step.name);
    let citable: Vec<&str> =
        earlier.filter(|lemma| lemma.is_equation() && !lemma.negated).map(|lemma| &*lemma.name).collect();
    let cited: Vec<&str> = citable.iter().copied().filter(|name| step.by.iter().any(|own| own == name)).collect();
    let with_lemmas = |lemmas: &[&str]| {
        if lemmas.is_empty() {
            return None;
        }
        let list = [lemmas, &RuleSet::all().names()].concat().join(", ");
        attempt(&list).ok().map(|(_, verdict)| verdict)
    };
    let checked_list = |verdict: Option<Verdict>| {
        let verdict = verdict.filter(|verdict| verdict.status == Status::Proved)?;
        // The search may need more of a family than its proof then uses.
        let lists = [MOST_RULES_NAMED, 0].map(|most| by_list(&verdict, most));
        lists.into_iter().find(|list| attempt(list).is_ok_and(|(_, verdict)| verdict.status == Status::Proved))
    };
    // The lemmas that the author named come first, and the other lemmas last.
    let list = checked_list(with_lemmas(&cited))
        .or_else(|| checked_list(Some(automatic)))
        .or_else(|| checked_list(with_lemmas(&citable)));
    let list = list.ok_or("no rules were found that prove this step; try smaller steps")?;
    Ok(vec![(step.list, format!("{}{list}", step.lead))])
}

fn by_list(verdict: &Verdict, most_rules: usize) -> String {
    let rules = rule_names(verdict.rules, most_rules).into_iter().map(|(name, _)| -> &str { name });
    let names: Vec<&str> = rules.chain(verdict.lemmas.iter().map(|name| &**name)).collect();
    if names.is_empty() { FREE_RULES.to_owned() } else { names.join(", ") }
}

/// The claim stays as it is written. The facts and names that the chain needs go above the lemma and its comment.
pub fn write_out(snapshot: &Snapshot, lemma: &LemmaPlace, job: &Job) -> Edits {
    let (files, _) = salvage(snapshot, job).ok_or(HAS_ERRORS)?;
    let (mut prover, mut verdict) = prove(&files, &lemma.name, job)?;
    let loaded = prover.theory.lemmas.iter().find(|own| own.name_span == lemma.name_span).ok_or(HAS_ERRORS)?;
    let after_claim = Span { start: loaded.claim_span.end, ..lemma.span };
    if verdict.status != Status::Proved {
        return Err(format!("`{}` is not proved, so it has no derivation", lemma.name));
    }
    let mut pane = Pane::new(Look::default().width);
    job.watched(None, || text::proof(&mut pane, 0, &mut prover, &mut verdict, Detail::Brief));
    let no_chain = || format!("the derivation of `{}` cannot be written as a `proof` block", lemma.name);
    let derivation = format!("\n{}", pane.text);
    let (facts, claim) = derivation.rsplit_once(&format!("\nlemma {}:", lemma.name)).ok_or_else(no_chain)?;
    let chain = claim[claim.find("\nproof\n").ok_or_else(no_chain)?..].trim_end();

    let mut edits = vec![(after_claim, chain.to_owned())];
    if !facts.is_empty() {
        let above = comments::start_above(snapshot.files.text(lemma.span.file), lemma.span.start as usize);
        edits.insert(0, (Span::new(lemma.span.file, above, above), format!("{}\n\n", facts.trim_start())));
    }
    let edited = edits.iter().rev().fold(files, |files, (span, text)| files.replaced(*span, text));
    match prove(&edited, &lemma.name, job) {
        Ok((_, verdict)) if verdict.status == Status::Proved => Ok(edits),
        _ => Err(no_chain()),
    }
}

/// Checks one lemma, after those that it cites.
fn prove(files: &Files, name: &str, job: &Job) -> Result<(Prover, Verdict), String> {
    let mut prover = open(files, job).map_err(|_| HAS_ERRORS)?;
    let mut verdict = None;
    for (index, _) in prover.plan(&[name.to_owned()]) {
        verdict = Some(job.watched(None, || prover.check(index, &Quiet)).0);
    }
    Ok((prover, verdict.ok_or(HAS_ERRORS)?))
}
