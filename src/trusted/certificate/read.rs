//! Going through a certificate: which lemma each record is about, what it may cite, and what is found about it.

use super::envelope;
use super::evidence::{Instance, invariant};
use super::format::{Datum, EvidenceRecord, Record, StepRecord};
use super::names::{Checked, Flaw, Names};
use super::section::Section;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budget;
use crate::trusted::induction::Invariant;
use crate::trusted::judge::{Citing, Evidence, Judge, Status, bisimilarity};
use crate::trusted::kernel::Theorem;
use crate::trusted::kernel::premises::Cited;
use crate::trusted::rules::RuleSet;
use crate::trusted::theory::Theory;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// What was found about a lemma, beside its status, which the judge has.
#[derive(Clone, Default)]
pub struct Findings {
    /// Why a piece of evidence for it was refused.
    pub flaw: Option<Flaw>,
    /// Those of the lemmas that it cites.
    pub cited_rules: RuleSet,
    /// The certificate says that it is to be decided again.
    pub needs_evaluation: bool,
    /// The judge can take it once the lemmas that it cites are proved, which may need evaluation.
    pub invariant: Option<Invariant>,
}

/// Reads the evidence for the lemmas that are `wanted`, and for those that they may cite.
/// An error rejects the file as a whole.
pub fn read(
    theory: &Arc<Theory>,
    judge: &mut Judge,
    budget: Budget,
    wanted: &[bool],
    bytes: &[u8],
) -> Result<Vec<Findings>, Diagnostic> {
    let names = Names::new(&theory.program.declarations);
    let (version, lines) = envelope::open(bytes).map_err(Diagnostic::error)?;
    let mut reader = Reader {
        theory,
        judge,
        budget,
        lemmas: theory.lemmas.iter().enumerate().map(|(index, lemma)| (&*lemma.name, index)).collect(),
        findings: vec![Findings::default(); theory.lemmas.len()],
    };
    let is_needed = needed(theory, wanted);
    // Version 1 has one section for all lemmas, in which every `sum` is written out.
    let mut section = Some(Section::new(theory, &names, budget, (version, u32::MAX), Ok(Vec::new())));
    for (number, line) in (2..).zip(lines) {
        let invalid = |_| Diagnostic::error(format!("line {number} of the certificate is not a valid record"));
        match (serde_json::from_str(line).map_err(invalid)?, &mut section) {
            (Record::Section(name, values, most_listed), _) => {
                section = None;
                if reader.lemmas.get(&*name).is_some_and(|&index| is_needed[index]) {
                    section = Some(Section::new(theory, &names, budget, (version, most_listed), names.values(&values)));
                }
            }
            (record, Some(section)) => reader.read(section, record),
            (_, None) => {}
        }
    }
    Ok(reader.findings)
}

struct Reader<'a> {
    theory: &'a Arc<Theory>,
    judge: &'a mut Judge,
    /// The verifier's own, which no record changes.
    budget: Budget,
    lemmas: FxHashMap<&'a str, usize>,
    findings: Vec<Findings>,
}

impl Reader<'_> {
    fn read(&mut self, section: &mut Section<'_>, record: Record) {
        match record {
            Record::Step(StepRecord::Lemma(name, values)) => {
                let theorem = self.cite(section, &name, &values);
                section.tables.theorems.push(theorem);
            }
            Record::Lemma(name, EvidenceRecord::Induction) => {
                let Some(&index) = self.lemmas.get(&*name) else { return };
                match invariant(self.theory, index, self.budget, &section.refutations) {
                    Ok(invariant) => self.findings[index].invariant = Some(invariant),
                    Err(flaw) => self.findings[index].flaw = Some(flaw),
                }
            }
            Record::Lemma(_, EvidenceRecord::Cycle(members)) => self.read_cycle(section, &members),
            Record::Lemma(name, evidence) if self.needs_evaluation(&evidence) => {
                let Some(&index) = self.lemmas.get(&*name) else { return };
                let lemma = &self.theory.lemmas[index];
                let can_be_decided = bisimilarity(lemma.relation).is_none() && !lemma.is_by_induction();
                self.findings[index].needs_evaluation |= can_be_decided;
            }
            Record::Lemma(name, evidence) => {
                let Some(&index) = self.lemmas.get(&*name) else { return };
                let outcome = self.weigh(section, index, &evidence);
                let findings = &mut self.findings[index];
                findings.cited_rules = findings.cited_rules.union(section.cited_rules);
                match outcome {
                    Ok(Status::Proved) => {}
                    Ok(_) => findings.flaw = Some("what it proves is the opposite of this claim".into()),
                    Err(flaw) => findings.flaw = Some(flaw),
                }
            }
            other => section.add(other),
        }
    }

    /// A lemma that cites one that is to be decided again has to wait for it.
    fn needs_evaluation(&self, evidence: &EvidenceRecord) -> bool {
        match evidence {
            EvidenceRecord::Unfolding(cited) => cited.iter().any(|(name, _)| self.is_put_off(name)),
            other => matches!(other, EvidenceRecord::Evaluation),
        }
    }

    fn is_put_off(&self, name: &str) -> bool {
        self.lemmas.get(name).is_some_and(|&index| self.findings[index].needs_evaluation)
    }

    /// What is found about one member is found about all.
    fn read_cycle(&mut self, section: &mut Section<'_>, members: &[(String, Vec<String>)]) {
        let is_put_off = members.iter().flat_map(|(_, cited)| cited).any(|name| self.is_put_off(name));
        let flaw = if is_put_off { None } else { self.weigh_cycle(section, members).err() };
        for &index in members.iter().filter_map(|(name, _)| self.lemmas.get(&**name)) {
            let findings = &mut self.findings[index];
            findings.needs_evaluation |= is_put_off && self.theory.lemmas[index].is_refinement();
            findings.cited_rules = findings.cited_rules.union(section.cited_rules);
            findings.flaw = flaw.clone().or(findings.flaw.take());
        }
    }

    fn weigh_cycle(&mut self, section: &mut Section<'_>, members: &[(String, Vec<String>)]) -> Checked<()> {
        let mut indices = FxHashMap::default();
        for (name, _) in members {
            let index = self.lemmas.get(&**name).copied().filter(|&index| !self.theory.lemmas[index].negated);
            let gone = || format!("its cycle has the refinement `{}`, which the script lacks", name.escape_debug());
            indices.insert(name, index.ok_or_else(gone)?);
        }
        let mut lemmas: Vec<Citing> = Vec::new();
        for (name, cited) in members {
            let index = |name: &String| match indices.get(name) {
                Some(&member) => Ok(member),
                None => self.verified(name, &mut section.cited_rules),
            };
            lemmas.push((indices[name], cited.iter().map(index).collect::<Checked<_>>()?));
        }
        let kernel = &mut section.kernel;
        let claims = self.judge.cycle(kernel, &lemmas)?;
        let refinements = kernel.refines_together(&claims)?.refinements;
        let mut refinements = refinements.ok_or("the lemmas of its cycle leave an obligation open")?.into_iter();
        for &(index, _) in &lemmas {
            for (values, refinement) in self.theory.instances(&self.theory.lemmas[index]).iter().zip(&mut refinements) {
                self.judge.weigh(kernel, index, values, Evidence::Refinement(&refinement))?;
            }
        }
        Ok(())
    }

    /// The index of a cited lemma, whose rules are added to `cited_rules`.
    fn verified(&self, name: &str, cited_rules: &mut RuleSet) -> Checked<usize> {
        let index = self.lemmas.get(name).copied().filter(|&index| self.judge.status(index) == Status::Proved);
        let index =
            index.ok_or_else(|| format!("it cites the lemma `{}`, which is not verified", name.escape_debug()))?;
        *cited_rules = cited_rules.union(self.judge.rules(index)).union(self.findings[index].cited_rules);
        Ok(index)
    }

    fn cite(&self, section: &mut Section<'_>, name: &str, values: &[Datum]) -> Checked<Theorem> {
        let index = self.verified(name, &mut section.cited_rules)?;
        Ok(self.judge.cite(&mut section.kernel, index, &section.tables.names.values(values)?)?)
    }

    /// The claim comes from the script; the certificate only offers evidence for it.
    fn weigh(&mut self, section: &mut Section<'_>, index: usize, evidence: &EvidenceRecord) -> Checked<Status> {
        let Section { kernel, tables, values, cited_rules, .. } = section;
        let (lemma, values) = (&self.theory.lemmas[index], &values.clone()?);
        if !self.theory.has_instance(&kernel.terms, lemma, values) {
            return Err("it gives other values than the variables of this claim take".into());
        }
        let claim = self.theory.claim(&mut kernel.terms, lemma, values)?;
        let mut premises = Cited::default();
        if let EvidenceRecord::Unfolding(cited) = evidence {
            for (name, values) in cited {
                let cited = self.verified(name, cited_rules)?;
                self.judge.cite_into(&mut premises, kernel, cited, &tables.names.values(values)?)?;
            }
        }
        let (theory, budget) = (self.theory, self.budget);
        let mut instance = Instance { theory, judge: self.judge, budget, index, values, claim, premises };
        instance.weigh(section, evidence)
    }
}

/// For each lemma, whether its sections are read.
fn needed(theory: &Theory, wanted: &[bool]) -> Vec<bool> {
    let mut is_needed = wanted.to_vec();
    for (index, lemma) in theory.lemmas.iter().enumerate().rev() {
        if is_needed[index] {
            lemma.cited().into_iter().for_each(|cited| is_needed[cited] = true);
        }
    }
    let wants_refinement = theory.lemmas.iter().zip(wanted).any(|(lemma, &wanted)| wanted && lemma.is_refinement());
    for (lemma, is_needed) in theory.lemmas.iter().zip(&mut is_needed) {
        let may_be_cited = lemma.is_equation() || lemma.is_refinement() && wants_refinement;
        *is_needed |= may_be_cited && !lemma.negated;
    }
    is_needed
}
