//! Bringing the evidence in a certificate before the judge, with the kernel and the operational rules alone.

use super::envelope;
use super::format::{Datum, EvidenceRecord, Index, Record, StepRecord, TestRecord};
use super::names::{Checked, Flaw, Names};
use super::tables::{Tables, entries, entry};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{Budget, SUM_INSTANCES};
use crate::support::progress::Quiet;
use crate::trusted::coverage::{Coverage, Subject};
use crate::trusted::hunt::Violation;
use crate::trusted::induction::checker::Refutation;
use crate::trusted::induction::{Invariant, Obligations};
use crate::trusted::judge::{Citing, Evidence, Judge, Status, bisimilarity};
use crate::trusted::kernel::premises::Cited;
use crate::trusted::kernel::refinement::{Sides, WrittenObligations};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::property::Model;
use crate::trusted::rules::RuleSet;

use crate::trusted::semantics::claim::Claim;
use crate::trusted::semantics::difference::Difference;
use crate::trusted::semantics::game::Game;
use crate::trusted::semantics::lossy::{Class, LossyStates};
use crate::trusted::semantics::modal::{Formula, Signed, Test};
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::{Listing, Term, Value};
use crate::trusted::theory::Theory;
use crate::trusted::topology::{Assumption, Topology};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const OTHER_KIND: &str = "its evidence is for another kind of claim";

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
        version,
        lemmas: theory.lemmas.iter().enumerate().map(|(index, lemma)| (&*lemma.name, index)).collect(),
        findings: vec![Findings::default(); theory.lemmas.len()],
    };
    let cites_refinements = theory.lemmas.iter().zip(wanted).any(|(lemma, &wanted)| wanted && lemma.is_refinement());
    let mut is_cited = vec![false; wanted.len()];
    for (index, lemma) in theory.lemmas.iter().enumerate().rev() {
        if wanted[index] || is_cited[index] {
            lemma.cited().into_iter().for_each(|cited| is_cited[cited] = true);
        }
    }
    // Version 1 has one section for all lemmas, in which every `sum` is written out.
    let mut section = Some(Section::new(theory, &names, budget, (version, u32::MAX), Ok(Vec::new())));
    for (number, line) in (2..).zip(lines) {
        let invalid = |_| Diagnostic::error(format!("line {number} of the certificate is not a valid record"));
        match (serde_json::from_str(line).map_err(invalid)?, &mut section) {
            (Record::Section(name, values, most_listed), _) => {
                let is_needed = |&index: &usize| {
                    let lemma = &theory.lemmas[index];
                    wanted[index]
                        || is_cited[index]
                        || !lemma.negated && (lemma.is_equation() || lemma.is_refinement() && cites_refinements)
                };

                section = None;
                if reader.lemmas.get(&*name).is_some_and(is_needed) {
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
    version: u64,
    lemmas: FxHashMap<&'a str, usize>,
    findings: Vec<Findings>,
}

/// The records that share one store.
struct Section<'a> {
    kernel: Kernel,
    tables: Tables<'a>,
    /// Those of the lemma's data variables.
    values: Checked<Vec<Value>>,
    refutations: Vec<Refutation>,
    cited_rules: RuleSet,
}

impl Reader<'_> {
    fn read(&mut self, section: &mut Section<'_>, record: Record) {
        let Section { kernel, tables, .. } = section;
        match record {
            Record::Links(links) => tables.constraints.push(tables.constraint(kernel, &links)),
            Record::Label(links, action) => {
                let action = tables.action(&mut kernel.terms.signature, &action);
                let label = |action| Ok(kernel.terms.labels.label(entry(&tables.constraints, links)?, action));
                tables.labels.push(action.and_then(label));
            }
            Record::Messages(calls) => {
                tables.message_sets.push(tables.selection(&mut kernel.terms.signature, &[], &calls))
            }
            Record::Selection(families, calls) => {
                tables.message_sets.push(tables.selection(&mut kernel.terms.signature, &families, &calls))
            }
            Record::Term(op, children) => tables.terms.push(tables.term(kernel, &op, &children)),
            Record::System(rows) => tables.systems.push(tables.system(kernel, &rows)),
            Record::Step(StepRecord::Lemma(name, values)) => {
                let theorem = self.cite(section, &name, &values);
                section.tables.theorems.push(theorem);
            }
            Record::Step(step) => match tables.step(kernel, &step) {
                Ok(theorems) => tables.theorems.extend(theorems.into_iter().map(Ok)),
                Err(flaw) => tables.theorems.extend(std::iter::repeat_n(Err(flaw), step.conclusions())),
            },
            Record::Set(from, to, low, high) => {
                let set = tables.set([&from, &to], low, high);
                tables.sets.push(set);
            }
            Record::Refutation(refutation) => section.refutations.push(refutation),
            Record::Lemma(name, EvidenceRecord::Induction) => {
                let Some(&index) = self.lemmas.get(&*name) else { return };
                match invariant(self.theory, index, self.budget, &section.refutations) {
                    Ok(invariant) => self.findings[index].invariant = Some(invariant),
                    Err(flaw) => self.findings[index].flaw = Some(flaw),
                }
            }
            Record::Lemma(_, EvidenceRecord::Cycle(members)) => self.read_cycle(section, &members),
            Record::Lemma(name, evidence) if self.needs_evaluation(&evidence) => {
                let index = self.lemmas.get(&*name).filter(|&&index| {
                    let lemma = &self.theory.lemmas[index];
                    bisimilarity(lemma.relation).is_none() && !lemma.is_by_induction()
                });
                index.into_iter().for_each(|&index| self.findings[index].needs_evaluation = true);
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
            Record::Section(..) => {}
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
        let mut weigh =
            |kernel: &mut Kernel, evidence: Evidence<'_>| Ok(self.judge.weigh(kernel, index, values, evidence)?);
        match evidence {
            EvidenceRecord::Theorem(theorem) => weigh(kernel, Evidence::Theorem(entry(&tables.theorems, *theorem)?)),
            EvidenceRecord::Formula { rooted, tests } => {
                let formula = Formula {
                    tests: tests.iter().map(|own| test(tables, own)).collect::<Checked<_>>()?,
                    rooted: *rooted,
                    medium: bisimilarity(lemma.relation).ok_or(OTHER_KIND)?.0,
                };
                let difference = Difference::replay(&mut kernel.terms, formula, [claim.left, claim.right])?;
                weigh(kernel, Evidence::Difference(&difference, &[]))
            }
            EvidenceRecord::Classes(classes) => {
                let Relation::Lossy { rooted } = lemma.relation else { return Err(OTHER_KIND.into()) };
                let states = LossyStates::new(&mut kernel.terms, [claim.left, claim.right], &Quiet)?;
                let class_of = class_of_each(tables, classes, &states.terms(&mut kernel.terms))?;
                let related = states.relate(&mut kernel.terms, &class_of, rooted)?;
                weigh(kernel, Evidence::Lossy(&related))
            }
            EvidenceRecord::Obligations { obligations, expansions } => {
                let mut sides = sides(kernel, &claim, entries(&tables.theorems, expansions), self.version)?;
                let space = &*sides.space();
                let mut built = FxHashMap::default();
                let mut written = WrittenObligations::default();
                for &(left, right, topologies) in obligations {
                    let pair = (entry(&tables.terms, left)?, entry(&tables.terms, right)?);
                    let row = entry(&tables.sets, topologies)?;
                    written.insert(pair, tables.set_table.read(space, row, &mut built)?);
                }
                let obligations = sides.numbered(&mut kernel.terms, &written)?;
                let refinement = kernel.refines(&mut sides, &obligations)?;
                weigh(kernel, Evidence::Refinement(&refinement))
            }
            EvidenceRecord::Unfolding(_) => {
                let (refinement, _) = kernel.refines_by(&claim, &premises)?;
                weigh(kernel, Evidence::Refinement(&refinement))
            }
            EvidenceRecord::Topology(links) => {
                let topology = topology(tables, links)?;
                if lemma.formula.is_some() {
                    let instance = self.theory.instances(lemma).iter().position(|own| own == values);
                    let subject = Subject::new(self.theory, index, instance.ok_or("the claim has no such instance")?);
                    let coverage = evaluated(&subject, self.budget, &topology, &claim.assumption)?;
                    return weigh(kernel, Evidence::Coverage(&coverage));
                }
                let (failure, _) = Game::refute(&mut kernel.terms, &claim, topology)?;
                weigh(kernel, Evidence::Failure(&failure))
            }
            EvidenceRecord::Run(points) => {
                let point =
                    |(term, links): &(Index, Vec<_>)| Ok((entry(&tables.terms, *term)?, topology(tables, links)?));
                let run = points.iter().map(point).collect::<Checked<Vec<_>>>()?;
                let subject =
                    Subject::with_values(self.theory, index, values).ok_or("the claim has no such instance")?;
                let violation = Violation::replay(&subject, &mut kernel.terms, &run)?;
                weigh(kernel, Evidence::Violation(&violation))
            }
            EvidenceRecord::Evaluation | EvidenceRecord::Induction | EvidenceRecord::Cycle(_) => Ok(Status::Unproved),
        }
    }
}

impl<'a> Section<'a> {
    fn new(
        theory: &'a Theory,
        names: &'a Names<'a>,
        budget: Budget,
        (version, most_listed): (u64, u32),
        values: Checked<Vec<Value>>,
    ) -> Section<'a> {
        let mut terms = theory.store(Budget { most_listed: most_listed.min(SUM_INSTANCES as u32), ..budget });
        terms.listing = if version < 3 { Listing::Evaluable } else { Listing::Faultless };
        let tables = Tables::new(&theory.program, names);
        Section {
            kernel: Kernel::new(terms, false),
            tables,
            values,
            refutations: Vec::new(),
            cited_rules: RuleSet::default(),
        }
    }
}

/// The sides of a refinement, with the steps of the expansions, or without any those of the operational rules.
fn sides(kernel: &mut Kernel, claim: &Claim, expansions: Checked<Vec<Theorem>>, version: u64) -> Checked<Sides> {
    Ok(match expansions {
        Ok(expansions) if !expansions.is_empty() => kernel.expanded_sides(claim, &expansions)?,
        Err(flaw) if version >= 3 => return Err(flaw),
        // Format 2 expands a state even if it has a fault that `under` rules out, which Step does not accept.
        _ => kernel.sides(claim)?,
    })
}

fn topology(tables: &Tables<'_>, links: &[(String, String)]) -> Checked<Topology> {
    Ok(Topology::new(links.iter().map(|(from, to)| tables.names.link(from, to)).collect::<Checked<_>>()?))
}

/// What the formula gives on one topology.
fn evaluated(subject: &Subject, budget: Budget, topology: &Topology, assumption: &Assumption) -> Checked<Coverage> {
    let (mut model, mut coverage) = (Model::new(subject, budget)?, Coverage::new(subject, budget)?);
    let only = model.space().only(topology)?;
    let examination = model.examine(&only, &Quiet)?;
    coverage.add(&examination.findings)?;
    match examination.limit {
        Some(limit) if coverage.fails().is_empty() => Err(limit.into()),
        _ if coverage.fails().is_empty() || assumption.symmetric && !topology.is_symmetric() => {
            Err("the formula does not fail on its topology".into())
        }
        _ => Ok(coverage),
    }
}

fn class_of_each(tables: &Tables<'_>, classes: &[Vec<Index>], states: &[Term]) -> Checked<Vec<Class>> {
    let mut class_of = FxHashMap::default();
    for (class, members) in (0..).zip(classes) {
        class_of.extend(entries(&tables.terms, members)?.into_iter().map(|member| (member, class)));
    }
    states
        .iter()
        .map(|state| Ok(*class_of.get(state).ok_or("a state of this claim is in none of its classes")?))
        .collect()
}

fn test(tables: &Tables<'_>, (point, before, after): &TestRecord) -> Checked<Test> {
    let parts =
        |parts: &[(Index, bool)]| parts.iter().map(|&(test, passes)| Signed { test: test as usize, passes }).collect();
    Ok(Test { point: entry(&tables.labels, *point)?, before: parts(before), after: parts(after) })
}

/// The obligations come from the script.
fn invariant(theory: &Arc<Theory>, index: usize, budget: Budget, refutations: &[Refutation]) -> Checked<Invariant> {
    let obligations = Obligations::new(theory, index, budget)?;
    if refutations.len() != obligations.list().len() {
        return Err("it refutes more or fewer obligations than this induction has".into());
    }
    let mut discharged = Vec::new();
    for (own, refutation) in refutations.iter().enumerate() {
        let refused = |_| format!("its inferences do not refute obligation {} of this induction", own + 1);
        discharged.push(obligations.check(own, refutation).map_err(refused)?);
    }
    Ok(obligations.conclude(&discharged)?)
}
