//! A derivation for the page: the brief one, whose steps point into the full one to unfold.

use crate::report::derivation::chain::{Chain, Derivation, Detail, Support};
use crate::report::derivation::derive::derive;
use crate::report::derivation::presentation::{Part, Proof, Step, present};
use crate::report::print::Notation;
use crate::script::Prover;
use crate::trusted::kernel::Theorem;
use crate::trusted::term::{FxIndexSet, Term};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value as Json, json};

/// Of the terms of finer steps, for one lemma. Those nearest to the brief steps are kept.
const MOST_FINER_BYTES: usize = 500_000;

pub fn derivation(prover: &mut Prover, name: &str, links: &[Theorem], rooted: bool) -> Json {
    let brief = derive(&mut prover.kernel, links, rooted, Detail::Brief);
    let brief_parts = present(prover, &brief, name, Notation::Script);
    let full = derive(&mut prover.kernel, links, rooted, Detail::Full);
    let full_parts = present(prover, &full, &format!("{name}_fine"), Notation::Script);
    let mut finer = Finer::new(&full, &full_parts);
    let mut chains = brief.chains();
    let mut parts = Vec::new();
    for part in &brief_parts {
        parts.push(match part {
            Part::Definition(name, body, solution) => {
                json!({"kind": "definition", "name": name, "body": body, "solution": solution})
            }
            Part::Equality(left, right) => json!({"kind": "definition", "name": left, "body": right, "solution": null}),
            Part::Meanings(pairs) => json!({"kind": "meanings", "pairs": pairs}),
            Part::Note(number, text) => {
                let support = number.as_deref().and_then(|number| support_numbered(&brief, number));
                let premises = support.map(|support| finer.premises(support)).unwrap_or_default();
                json!({"kind": "note", "number": number, "text": text, "premises": premises})
            }
            Part::Proof(own) => {
                let stretches = chains.next().map(|chain| finer.stretches(chain, own)).unwrap_or_default();
                proof(own, &stretches)
            }
        });
    }
    let (proofs, is_cut) = finer.wanted_proofs();
    let definitions = full_parts.iter().filter_map(|part| match part {
        Part::Definition(own, body, None) if own.starts_with(&format!("{name}_fine")) => Some((own, body)),
        _ => None,
    });
    let definitions: Vec<_> = definitions.filter(|_| !proofs.is_empty()).collect();
    json!({"kind": "derivation", "parts": parts, "finer": proofs, "finer_names": definitions, "is_cut": is_cut})
}

fn support_numbered<'a>(derivation: &'a Derivation, label: &str) -> Option<&'a Support> {
    let number: usize = label.trim_matches(['(', ')']).parse().ok()?;
    derivation.supports.get(number.checked_sub(1)?)
}

fn proof(proof: &Proof, stretches: &[Json]) -> Json {
    let step = |(index, step): (usize, &Step)| {
        let finer = stretches.get(index);
        json!({"term": step.term, "by": step.by, "notes": step.notes, "redex": step.redex, "finer": finer})
    };
    json!({
        "kind": "proof",
        "name": proof.name,
        "is_claim": proof.is_claim,
        "rooted": proof.rooted,
        "start": proof.start,
        "steps": proof.steps.iter().enumerate().map(step).collect::<Vec<Json>>(),
    })
}

/// The proofs of the full derivation, and which of them the page needs.
struct Finer<'a> {
    full: &'a Derivation,
    proofs: Vec<(&'a Chain, &'a Proof)>,
    wanted: FxIndexSet<usize>,
}

impl<'a> Finer<'a> {
    fn new(full: &'a Derivation, parts: &'a [Part]) -> Finer<'a> {
        let proofs = parts.iter().filter_map(|part| if let Part::Proof(proof) = part { Some(proof) } else { None });
        Finer { full, proofs: full.chains().zip(proofs).collect(), wanted: FxIndexSet::default() }
    }

    fn index_of(&self, chain: &Chain) -> Option<usize> {
        self.proofs.iter().rposition(|(own, _)| (own.start, own.end()) == (chain.start, chain.end()))
    }

    /// For each brief step, the steps of the full proof that it stands for. A brief step may rewrite several
    /// operands at once, and so reach a term that the full proof does not. It then shares a stretch with the next.
    fn stretches(&mut self, chain: &Chain, brief: &Proof) -> Vec<Json> {
        let Some(index) = self.index_of(chain) else { return Vec::new() };
        let fine = self.proofs[index].1;
        let position = |term: Term, from: usize| fine.steps[from..].iter().position(|step| step.end == term);
        let (mut stretches, mut from) = (Vec::new(), 0);
        for (number, step) in (1..).zip(&brief.steps) {
            let to = match position(step.end, from) {
                _ if number == brief.steps.len() => fine.steps.len(),
                Some(offset) => from + offset + 1,
                None => continue,
            };
            let sharing = number - stretches.len();
            let is_finer = to - from > sharing || (to - from == 1 && sharing == 1 && fine.steps[from].by != step.by);
            let stretch = json!({"proof": fine.name, "from": from, "to": to, "steps": sharing});
            // The notes of the brief derivation explain RSP and Cluster, and those of the full one are left out.
            let has_notes = fine.steps[from..to].iter().all(|own| !own.notes.is_empty() || own.by.is_empty());
            let is_shown = is_finer && !has_notes;
            self.wanted.extend(is_shown.then_some(index));
            stretches.resize(number, if is_shown { stretch } else { Json::Null });
            from = to;
        }
        stretches
    }

    /// For a use of RSP: the names of the proofs that its terms solve the equations.
    fn premises(&mut self, brief: &Support) -> Vec<&'a str> {
        let Support::Rsp { system, solutions, .. } = brief else { return Vec::new() };
        let reason = self.full.supports.iter().find_map(|support| match support {
            Support::Rsp { system: own, solutions: terms, reason } if (own, terms) == (system, solutions) => {
                Some(reason)
            }
            _ => None,
        });
        let mut names = Vec::new();
        for &support in reason.iter().flat_map(|reason| reason.supports.iter()) {
            if let Support::Fact(chain) = &self.full.supports[support]
                && let Some(index) = self.index_of(chain)
            {
                self.wanted.insert(index);
                names.push(self.proofs[index].1.name.as_str());
            }
        }
        names
    }

    /// By name: those that were asked for, and those that they cite. Also whether some had to be left out.
    fn wanted_proofs(mut self) -> (Map<String, Json>, bool) {
        let indices: FxHashMap<&str, usize> =
            self.proofs.iter().enumerate().map(|(index, (_, proof))| (proof.name.as_str(), index)).collect();
        let (mut kept, mut room, mut next) = (Map::new(), MOST_FINER_BYTES, 0);
        while let Some(&index) = self.wanted.get_index(next) {
            next += 1;
            let own = self.proofs[index].1;
            let Some(rest) = room.checked_sub(own.steps.iter().map(|step| step.term.len()).sum()) else { continue };
            room = rest;
            kept.insert(own.name.clone(), proof(own, &[]));
            let cited = own.steps.iter().flat_map(|step| &step.by);
            self.wanted.extend(cited.filter_map(|name| indices.get(name.as_str())));
        }
        let is_cut = kept.len() < self.wanted.len();
        (kept, is_cut)
    }
}
